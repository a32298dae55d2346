"""Decides the kind and the material of each element of one model."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import cast

from ifc_extract.quantities import Finding, Kind, Material
from ifc_extract.takeoff.classification.facts import FactFinder, Facts
from ifc_extract.takeoff.classification.kind import KindReader, WhatItIs
from ifc_extract.takeoff.classification.knowledge import knowledge
from ifc_extract.takeoff.classification.reconcile import (
    assume_substance,
    is_credible,
    kind_for_substance,
    substance_for_shape,
)
from ifc_extract.takeoff.classification.rules import Rules, as_text
from ifc_extract.takeoff.classification.settings import ClassificationSettings
from ifc_extract.takeoff.classification.shape import Shape
from ifc_extract.takeoff.classification.substance import MadeOf, SubstanceReader
from ifc_extract.takeoff.classification.verdict import Classification
from ifc_extract.takeoff.classification.words import Vocabulary
from ifc_extract.takeoff.reading import Model
from ifc_extract.takeoff.reading.attributes import Entity

__all__ = ["Classification", "Classifier", "Shape"]

_FLAGS = {"true": True, "yes": True, "1": True, "load-bearing element": True, "load-bearing": True}
_FLAGS |= {"false": False, "no": False, "0": False, "non-load-bearing element": False}
_SUBSTANCE_OF = {"cast_concrete": "concrete", "precast": "concrete", "other": "lightweight"}
# Steel sheeting and decks are often drawn solid at their overall depth, which would weigh tonnes a square metre.
_THICKEST_SHEET = 0.04
_Remark = tuple[str, str]  # a finding's topic and message


class Classifier:
    """Weighs the user's rules, then class, materials, properties, names and shape."""

    def __init__(self, model: Model, settings: ClassificationSettings, keep_properties: Sequence[str] = ()) -> None:
        self._model, self._keep, self._known = model, keep_properties, knowledge()
        self._property_names = {use: [n.casefold() for n in names] for use, names in self._known.properties.items()}
        wanted = [name for names in self._property_names.values() for name in names]
        wanted += [*keep_properties, *(name for rule in settings.rules for name in rule.properties)]
        self._finder = FactFinder(model, wanted)
        self._vocabulary = Vocabulary(settings.words)
        self._kinds, self._substances = KindReader(self._vocabulary), SubstanceReader(self._vocabulary)
        self._rules = Rules(settings.rules, model.name)
        self._densities = {name: found.density for name, found in self._known.substances.items()} | settings.densities
        self._facts: dict[int, Facts] = {}
        self._remarks: dict[int, list[_Remark]] = {}

    @property
    def rules_used(self) -> set[int]:
        """The numbers, from 1, of the rules that some element has met."""
        return self._rules.used

    def classify(self, element: Entity, shape: Shape | None = None) -> Classification:
        """Classify one element. Without its shape, a misleading class is put right by names alone."""
        family = [self._facts_of(member) for member in (element, *self._model.relations.wholes(element))]
        facts, ruled = family[0], self._rules.decisions(family)
        load_bearing = ruled["load_bearing"][0] if "load_bearing" in ruled else self._flag(family, "load_bearing")
        what, made_of = self._weigh(family, shape, load_bearing, ruled)
        kind = cast(Kind, "other" if what.term in ("", "marker", "not_built") else what.term)
        material = ruled["material"][0] if "material" in ruled else self._material(what, made_of)
        told = made_of is not None and (material != "other" or not self._known.substances[made_of.substance].structural)
        evidence = made_of if told else None
        skip = None
        if "skip" in ruled:
            skip = f"rule {ruled['skip'][1]} of the settings leaves it out" if ruled["skip"][0] else None
        elif what.term == "marker":
            skip = f"it is a marker or a placeholder, not something to build ({what.why})"
        self._remarks[element.id()] = [] if skip else list(self._remark(facts, what, evidence, material))
        return Classification(
            name=facts.name or None,
            type_name=facts.type_name or None,
            kind=kind,
            material=material,
            material_names=list(dict.fromkeys(layer.name for layer in facts.layers if layer.name)),
            load_bearing=load_bearing,
            external=self._flag(family, "external"),
            decided_by=f"Kind: {what.why}." + (f" Material: {evidence.why}." if evidence else ""),
            guessed=what.guessed or not what.term or (evidence is not None and evidence.guessed),
            codes=next((member.codes for member in family if member.codes), []),
            properties=self._kept(family),
            density=self._density(kind, evidence, shape),
            structural_share=evidence.share if evidence else 1.0,
            template_precast=material == "precast" and evidence is not None and evidence.from_template,
            skip=skip,
        )

    def findings(self) -> list[Finding]:
        """What was guessed or contradictory in the elements classified so far, as each was last classified."""
        groups: dict[_Remark, list[str]] = defaultdict(list)
        for element_id, remarks in self._remarks.items():
            for remark in remarks:
                groups[remark].append(self._facts[element_id].global_id)
        return [
            Finding(topic=topic, message=message, file=self._model.name, global_ids=global_ids)
            for (topic, message), global_ids in sorted(groups.items())
        ]

    def _facts_of(self, element: Entity) -> Facts:
        key = element.id()
        if key not in self._facts:
            self._facts[key] = self._finder.facts(element)
        return self._facts[key]

    def _weigh(
        self, family: list[Facts], shape: Shape | None, load_bearing: bool | None, ruled: dict[str, tuple[str, int]]
    ) -> tuple[WhatItIs, MadeOf | None]:
        by_class = self._kinds.by_class(family[0]).term
        if "material" in ruled:
            material, number = ruled["material"]
            made_of: MadeOf | None = MadeOf(_SUBSTANCE_OF.get(material, material), f"rule {number}")
        else:
            made_of = self._substances.read(family, is_floor=by_class in ("slab", "roof", "foundation"))
            made_of = made_of if made_of and is_credible(made_of, by_class, shape, load_bearing) else None
        if "kind" in ruled:
            what = WhatItIs(ruled["kind"][0], f"rule {ruled['kind'][1]}")
        else:
            structural = made_of.substance if made_of and self._known.substances[made_of.substance].structural else None
            what = self._kinds.read(family, shape, structural)
        made_of = made_of or assume_substance(what.term, family[0], shape, load_bearing)
        if made_of is None:
            return what, None
        if "kind" not in ruled and "material" not in ruled:
            what = kind_for_substance(what, made_of, shape)
        return what, substance_for_shape(what.term, made_of, shape)

    def _material(self, what: WhatItIs, made_of: MadeOf | None) -> Material:
        if made_of is None or what.term in (*self._known.fitted_kinds, "not_built"):
            return "other"
        if made_of.substance != "concrete":
            return self._known.substances[made_of.substance].material
        if what.term in ("fixing", "reinforcement"):
            return "other"
        return "precast" if made_of.method == "precast" else "cast_concrete"

    def _density(self, kind: Kind, made_of: MadeOf | None, shape: Shape | None) -> float | None:
        if made_of is None or kind in self._known.fitted_kinds or not (density := self._densities[made_of.substance]):
            return None
        sheeting = made_of.substance in ("steel", "aluminium") and kind in ("wall", "slab", "roof")
        if sheeting and shape is not None and shape.thickness * made_of.share > _THICKEST_SHEET:
            return None
        return density * made_of.share

    def _flag(self, family: list[Facts], use: str) -> bool | None:
        values = (facts.properties.get(name) for facts in family for name in self._property_names[use])
        flags = (_FLAGS.get(as_text(value).casefold()) for value in values if value is not None)
        return next((flag for flag in flags if flag is not None), None)

    def _kept(self, family: list[Facts]) -> dict[str, str]:
        found = ((name, facts.properties.get(name.casefold())) for facts in reversed(family) for name in self._keep)
        return {name: as_text(value) for name, value in found if value is not None}

    def _remark(self, facts: Facts, what: WhatItIs, made_of: MadeOf | None, material: Material) -> Iterator[_Remark]:
        ifc_class, kind = facts.lineage[0], what.term.replace("_", " ")
        if not what.term:
            yield "unclassified", f"Nothing tells what these {ifc_class} are. Give them a class, or add a rule."
        elif what.term == "not_built":
            yield "misleading-class", f"{ifc_class} named as formwork or as voids are listed as 'other'."
        elif what.despite_class or what.guessed:
            by = "shape" if what.guessed else "name"
            yield "misleading-class", f"{ifc_class} taken as {kind}, going by their {by}. Check their class."
        if made_of is not None and made_of.guessed:
            names = ", ".join(f"'{name}'" for name in dict.fromkeys(layer.name for layer in facts.layers) if name)
            given = f"with the material {names}" if names else "without a material"
            message = f"Elements of kind {kind} {given} were taken as {material.replace('_', ' ')}."
            yield "guessed-material", f"{message} Name their material in the model, or add a word or a rule."
        for name in self._property_names["status"]:
            if isinstance(status := facts.properties.get(name), str) and "existing" in self._vocabulary.terms(status):
                message = f"Elements whose {name} is '{status}' are measured as new work."
                yield "existing-work", f"{message} To leave them out, add a rule with skip = true."
