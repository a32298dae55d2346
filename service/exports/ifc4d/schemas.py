"""How the classes and attributes of IFC2X3 correspond to those of IFC4."""

from functools import cache
from typing import Any

import ifcopenshell
from ifcopenshell import ifcopenshell_wrapper as express

Declaration = Any  # of a class, a type or an attribute

OLD, NEW = ifcopenshell.schema_by_name("IFC2X3"), ifcopenshell.schema_by_name("IFC4")
# For something with a GlobalId that IFC4 cannot express at all.
STAND_IN = "IfcGroup"

# Classes that IFC4 dropped, retired or made abstract. An entry also serves its subclasses that are gone.
# Without one, the nearest superclass serves.
_SUCCESSORS = {
    "IfcBezierCurve": "IfcBSplineCurveWithKnots",
    "IfcRationalBezierCurve": "IfcRationalBSplineCurveWithKnots",
    "IfcControl": "IfcActionRequest",
    "IfcDoorStyle": "IfcDoorType",
    "IfcEdgeFeature": "IfcVoidingFeature",
    "IfcElectricHeaterType": "IfcSpaceHeaterType",
    "IfcElement": "IfcBuildingElementProxy",
    "IfcGasTerminalType": "IfcBurnerType",
    "IfcProductRepresentation": "IfcProductDefinitionShape",
    "IfcPropertySetDefinition": "IfcPropertySet",
    "IfcRelConnectsStructuralElement": "IfcRelAssignsToProduct",
    "IfcRepresentation": "IfcShapeRepresentation",
    "IfcRoot": STAND_IN,
    "IfcWindowStyle": "IfcWindowType",
}
# What an attribute may be called in a class that no longer has its name.
_RENAMED = {
    **dict.fromkeys(
        ("Id", "ID", "Identifier", "ItemReference", "TaskId", "DocumentId", "AssetID", "PermitID", "ProcedureID",
         "RequestID", "ResourceIdentifier"),
        "Identification",
    ),
    **dict.fromkeys(
        ("ShapeType", "BarRole", "InteriorOrExteriorSpace", "OperationType", "InventoryType", "ProcedureType",
         "WorkControlType"),
        "PredefinedType",
    ),
    **{f"LinearStiffness{by}{axis}": f"TranslationalStiffness{by}{axis}"
       for by in ("", "ByLength", "ByArea") for axis in "XYZ"},
    **{f"DeltaT_{part}": f"DeltaT{part}" for part in ("Constant", "Y", "Z")},
    "ApprovalDateTime": "TimeOfApproval", "ApprovalLevel": "Level", "ApprovalQualifier": "Qualifier",
    "ApprovalStatus": "Status", "ControlElementId": "Tag", "CostType": "Category", "ExtendedProperties": "Properties",
    "FilletRadius": "BottomFlangeFilletRadius", "FlangeThickness": "BottomFlangeThickness",
    "NumberOfRiser": "NumberOfRisers", "OverallWidth": "BottomFlangeWidth", "ProfileName": "Name",
    "RelatedApproval": "RelatedApprovals", "RelatedElement": "RelatingObject", "RelatedSpace": "RelatingSpace",
    "RelatedStructuralMember": "RelatedObjects", "RelatingElement": "RelatingProduct", "RelatingPort": "RelatedObjects",
    "UrlReference": "URLReference",
}  # fmt: skip
_RENAMED_IN = {"IfcWindowStyle": {"OperationType": "PartitioningType"}}
_NEW_CLASSES = {each.name(): each for each in NEW.declarations() if each.as_entity()}


@cache
def successor(ifc_class: str) -> str | None:
    """The IFC4 class for an IFC2X3 class, if there is one."""
    declaration = OLD.declaration_by_name(ifc_class)
    while declaration is not None:
        name = str(declaration.name())
        if name in _SUCCESSORS:
            return _SUCCESSORS[name]
        if name in _NEW_CLASSES and not _NEW_CLASSES[name].is_abstract():
            return name
        declaration = declaration.supertype()
    return None


@cache
def attributes(ifc_class: str) -> list[tuple[Declaration, bool]]:
    """Each attribute of an IFC4 class, and whether it is derived and so never written."""
    declaration = _NEW_CLASSES[ifc_class]
    return list(zip(declaration.all_attributes(), declaration.derived(), strict=True))


@cache
def places(old_class: str, new_class: str) -> list[tuple[Declaration, int | None]]:
    """Each attribute of an IFC2X3 class, and its index in an IFC4 class."""
    index = {attribute.name(): position for position, (attribute, _) in enumerate(attributes(new_class))}
    renamed = _RENAMED | _RENAMED_IN.get(old_class, {})
    return [
        (attribute, index.get(attribute.name(), index.get(renamed.get(attribute.name()))))
        for attribute in OLD.declaration_by_name(old_class).all_attributes()
    ]


@cache
def padding(ifc_class: str) -> int | None:
    """How many empty attributes make any entity of this class valid in IFC4. None if it takes more than that."""
    if successor(ifc_class) != ifc_class:
        return None
    old, new = places(ifc_class, ifc_class), [attribute for attribute, _ in attributes(ifc_class)]
    for position, (attribute, index) in enumerate(old):
        if index != position or (attribute.optional() and not new[position].optional()):
            return None
        if not _values(attribute.type_of_attribute()) <= _values(new[position].type_of_attribute()):
            return None
    return len(new) - len(old) if all(attribute.optional() for attribute in new[len(old) :]) else None


def underlying(kind: Declaration) -> Declaration:
    """A type without the names that stand for it."""
    while isinstance(kind, express.named_type | express.type_declaration):
        kind = kind.declared_type()
    return kind


def _values(kind: Declaration) -> set[str]:
    """What an attribute of this type may hold, in a form that can be compared between the schemas."""
    kind = underlying(kind)
    if isinstance(kind, express.aggregation_type):
        return {f"[{each}]" for each in _values(kind.type_of_element())}
    if isinstance(kind, express.enumeration_type):
        return {f".{each}." for each in kind.enumeration_items()}
    if isinstance(kind, express.select_type):
        members = (_values(each) if not each.as_type_declaration() else {each.name()} for each in kind.select_list())
        return set().union(*members)
    if isinstance(kind, express.entity):
        # What refers to an entity whose class changes is rebuilt anyway.
        own = {kind.name()} if kind.name() in _NEW_CLASSES else set()
        return own.union(*map(_values, kind.subtypes()))
    return {"real", "number"} if kind.declared_type() == "number" else {kind.declared_type()}
