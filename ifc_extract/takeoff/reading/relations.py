"""A model's relations, each indexed once by entity id. Asking element by element is many times slower."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import ifcopenshell

from ifc_extract.takeoff.reading.attributes import Entity, many, one


class Relations:
    """Each index is built when it is first used."""

    def __init__(self, ifc: ifcopenshell.file) -> None:
        self._ifc = ifc

    @cached_property
    def whole_of(self) -> dict[int, Entity]:
        """The element that each element is part of. Following it always comes to an end, even in a faulty file."""
        wholes: dict[int, Entity] = {}
        for relation in (*self._ifc.by_type("IfcRelAggregates"), *self._ifc.by_type("IfcRelNests")):
            whole = one(relation, 4)
            if whole is not None and whole.is_a("IfcElement"):
                above = {whole.id(), *(entity.id() for entity in _chain(wholes, whole))}
                for part in many(relation, 5):
                    if part.is_a("IfcElement") and part.id() not in above:
                        wholes.setdefault(part.id(), whole)
        return wholes

    @cached_property
    def parts_of(self) -> dict[int, list[Entity]]:
        """The parts of each element that has any."""
        parts = defaultdict(list)
        for part_id, whole in self.whole_of.items():
            parts[whole.id()].append(self._ifc.by_id(part_id))
        return dict(parts)

    def wholes(self, element: Entity) -> list[Entity]:
        """All that an element is part of, the nearest first."""
        return list(_chain(self.whole_of, element))

    @cached_property
    def type_of(self) -> dict[int, Entity]:
        """The type of each element that has one."""
        return {owner: types[0] for owner, types in self._related("IfcRelDefinesByType").items()}

    @cached_property
    def materials_of(self) -> dict[int, list[Entity]]:
        """The materials, layer sets and the like that are given to each element or type."""
        return self._related("IfcRelAssociatesMaterial")

    @cached_property
    def references_of(self) -> dict[int, list[Entity]]:
        """The classification references of each element or type."""
        return self._related("IfcRelAssociatesClassification")

    @cached_property
    def definitions_of(self) -> dict[int, list[Entity]]:
        """The property sets and quantity sets of each element or type."""
        definitions = self._related("IfcRelDefinesByProperties")
        for element_type in self._ifc.by_type("IfcTypeObject"):
            definitions.setdefault(element_type.id(), []).extend(many(element_type, 5))
        return definitions

    def _related(self, ifc_class: str) -> dict[int, list[Entity]]:
        related = defaultdict(list)
        for relation in self._ifc.by_type(ifc_class):
            targets = many(relation, 5)
            if targets and not targets[0].id():  # IfcPropertySetDefinitionSet wraps a list
                targets = many(targets[0], 0)
            for owner in many(relation, 4) if targets else ():
                related[owner.id()] += targets
        return dict(related)


def _chain(wholes: dict[int, Entity], element: Entity) -> Iterator[Entity]:
    while (element := wholes.get(element.id())) is not None:
        yield element
