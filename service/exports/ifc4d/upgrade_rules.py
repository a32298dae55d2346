"""What IFC4 says in another way than IFC2X3, beyond the names of classes and attributes."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import ifcopenshell

from service.exports.ifc4d import schemas
from service.exports.ifc4d.entities import Entity, global_id_from
from service.exports.ifc4d.schemas import Declaration

_DATE_CLASSES = ("IfcCalendarDate", "IfcLocalTime", "IfcDateAndTime", "IfcCoordinatedUniversalTimeOffset")
_TASK_DATES = [f"{kind}{end}" for kind in ("Schedule", "Early", "Late", "Actual") for end in ("Start", "Finish")]
_TASK_DURATIONS = ["ScheduleDuration", "ActualDuration", "RemainingTime", "FreeFloat", "TotalFloat"]


def new_class(old: Entity) -> str | None:
    # IFC4 connects ports only to building services. Any other element nests them.
    if old.is_a("IfcRelConnectsPortToElement") and not (old[5] and old[5].is_a("IfcDistributionElement")):
        return "IfcRelNests"
    return schemas.successor(old.is_a())


def is_date(entity: Entity) -> bool:
    """Dates are text in IFC4, so they live on where they were used."""
    return entity.is_a() in _DATE_CLASSES


def converted(value: Any, name: str, kind: Declaration, new: ifcopenshell.file) -> Any:
    """A date, a duration or a lag as IFC4 writes it. None for any other value."""
    named = kind.as_named_type()
    type_name = named.declared_type().name() if named else None
    if type_name in ("IfcDate", "IfcDateTime") and isinstance(value, ifcopenshell.entity_instance):
        moment = _date_time(value)
        return moment and (moment[:10] if type_name == "IfcDate" else moment)
    if type_name == "IfcDuration" and isinstance(value, float):
        return _duration(value)
    if name == "TimeLag" and isinstance(value, float):
        length = new.create_entity("IfcDuration", _duration(value))
        return new.create_entity("IfcLagTime", LagValue=length, DurationType="NOTDEFINED")
    return None


def complete(old: Entity, entity: Entity, new: ifcopenshell.file) -> None:
    """Add what IFC4 demands of an entity, or keeps elsewhere."""
    for ifc_class, rule in _RULES.items():
        if old.is_a(ifc_class):
            rule(old, entity, new)


def tidy(new: ifcopenshell.file, losses: Counter[str]) -> None:
    """Meet IFC4's stricter limits on how often an entity is referred to."""
    for usage in new.by_type("IfcMaterialLayerSetUsage"):
        if not new.get_total_inverses(usage):
            new.remove(usage)
    placed: set[int] = set()
    for layer in new.by_type("IfcPresentationLayerAssignment"):
        items = layer.AssignedItems or ()
        kept = [item for item in items if item.id() not in placed or item.is_a("IfcRepresentation")]
        placed.update(item.id() for item in kept)
        if len(kept) < len(items):
            losses["an item's second layer"] += len(items) - len(kept)
            if kept:
                layer.AssignedItems = kept
            else:
                new.remove(layer)


def _date_time(value: Entity) -> str | None:
    day, clock = (value[0], value[1]) if value.is_a("IfcDateAndTime") else (value, None)
    if day is None or not day.is_a("IfcCalendarDate") or None in tuple(day):
        return None
    hour, minute, second = (int(part or 0) for part in tuple(clock)[:3]) if clock else (0, 0, 0)
    return f"{day[2]:04}-{day[1]:02}-{day[0]:02}T{hour:02}:{minute:02}:{second:02}"


def _duration(seconds: float) -> str:
    minutes, second = divmod(round(abs(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{'-' if seconds < 0 else ''}P{hours // 24}DT{hours % 24}H{minute}M{second}S"


def _task_time(old: Entity, task: Entity, new: ifcopenshell.file) -> None:
    controls = [rel.TimeForTask for rel in old.HasAssignments if rel.is_a("IfcRelAssignsTasks") and rel.TimeForTask]
    for control in controls[:1]:
        dates = {name: _date_time(day) for name in [*_TASK_DATES, "StatusTime"] if (day := getattr(control, name))}
        spans = {name: _duration(span) for name in _TASK_DURATIONS if (span := getattr(control, name)) is not None}
        state = {"IsCritical": control.IsCritical, "Completion": control.Completion}
        task.TaskTime = new.create_entity("IfcTaskTime", **dates, **spans, **state)


def _owner_history(old: Entity, history: Entity, new: ifcopenshell.file) -> None:
    # IFC4 wants the date of any change that it is told of.
    if history.ChangeAction not in (None, "NOCHANGE") and history.LastModifiedDate is None:
        history.LastModifiedDate = history.CreationDate


def _space_boundary(old: Entity, boundary: Entity, new: ifcopenshell.file) -> None:
    if boundary.RelatedBuildingElement is None:
        boundary.RelatedBuildingElement = new.create_entity("IfcVirtualElement", global_id_from(old.GlobalId, old.id()))
        if boundary.PhysicalOrVirtualBoundary == "PHYSICAL":
            boundary.PhysicalOrVirtualBoundary = "NOTDEFINED"


def _bezier_curve(old: Entity, curve: Entity, new: ifcopenshell.file) -> None:
    degree = max(curve.Degree or 1, 1)
    pieces = max((len(curve.ControlPointsList or ()) - 1) // degree, 1)
    curve.KnotMultiplicities = [degree + 1, *[degree] * (pieces - 1), degree + 1]
    curve.Knots, curve.KnotSpec = [float(knot) for knot in range(pieces + 1)], "PIECEWISE_BEZIER_KNOTS"


def _member_axis(old: Entity, member: Entity, new: ifcopenshell.file) -> None:
    member.Axis = new.create_entity("IfcDirection", (0.0, 0.0, 1.0))


def _font(old: Entity, font: Entity, new: ifcopenshell.file) -> None:
    font.FontFamily = font.FontFamily or [font.Name or "sans-serif"]


_RULES: dict[str, Callable[[Entity, Entity, ifcopenshell.file], None]] = {
    "IfcBezierCurve": _bezier_curve,
    "IfcOwnerHistory": _owner_history,
    "IfcRelSpaceBoundary": _space_boundary,
    "IfcStructuralCurveConnection": _member_axis,
    "IfcStructuralCurveMember": _member_axis,
    "IfcTask": _task_time,
    "IfcTextStyleFontModel": _font,
}
