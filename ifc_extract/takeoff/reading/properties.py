"""The values of a few chosen properties. A model may hold millions, so the others are never read."""

from collections import defaultdict
from collections.abc import Iterable

from ifc_extract.takeoff.reading.attributes import Entity, many, text, value
from ifc_extract.takeoff.reading.model import Model

PropertyValue = str | bool | int | float


class Properties:
    """Properties by "name" and by "pset.name", in lower case. An element's own value overrides its type's."""

    def __init__(self, model: Model, names: Iterable[str]) -> None:
        """Each of `names` is "Name" or "Pset.Name", in any case."""
        self._relations = model.relations
        # Either part may itself hold a dot, so all that follows any dot may be the property's name.
        wanted = {name.casefold().split(".", dots)[-1] for name in names for dots in range(name.count(".") + 1)}
        self._by_set: dict[int, dict[str, PropertyValue]] = defaultdict(dict)
        for ifc_class in ("IfcPropertySingleValue", "IfcPropertyEnumeratedValue"):
            for prop in model.ifc.by_type(ifc_class):
                if (name := text(prop, 0).casefold()) in wanted and (found := _value(prop)) is not None:
                    for holder in model.ifc.get_inverse(prop, allow_duplicate=True):
                        if holder.is_a("IfcPropertySet"):
                            self._by_set[holder.id()] |= {name: found, f"{text(holder, 2).casefold()}.{name}": found}

    def of(self, element: Entity) -> dict[str, PropertyValue]:
        """The chosen properties that an element has."""
        found: dict[str, PropertyValue] = {}
        if self._by_set:
            for owner in (self._relations.type_of.get(element.id()), element):
                for definition in self._relations.definitions_of.get(owner.id(), ()) if owner is not None else ():
                    found.update(self._by_set.get(definition.id(), ()))
        return found


def _value(prop: Entity) -> PropertyValue | None:
    values = [found for wrapped in many(prop, 2) if isinstance(found := value(wrapped, 0), PropertyValue)]
    if len(values) > 1:
        return ", ".join(map(str, values))
    return values[0] if values and values[0] not in ("", "UNKNOWN") else None
