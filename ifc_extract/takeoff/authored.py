"""The quantities that a model's author wrote into it: a cross-check, and a fallback where there is no solid."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ifc_extract.quantities import Finding
from ifc_extract.takeoff.reading import Model
from ifc_extract.takeoff.reading.attributes import Entity, many, number, one, text
from ifc_extract.takeoff.reading.units import unit_scale

TOLERANCE = 0.05
_ROUNDING = 0.001  # m3
# Larger than any one element, in m3 and in m2: such a figure is in a smaller unit than it claims.
_ABSURD = 1e5

_UNIT_KINDS = {
    "IfcQuantityVolume": "VOLUMEUNIT",
    "IfcQuantityArea": "AREAUNIT",
    "IfcQuantityLength": "LENGTHUNIT",
    "IfcQuantityWeight": "MASSUNIT",
}
# The standard names of each quantity, in lower case without spaces, the best first.
_NAMES = {
    "volume": ("netvolume", "volume", "grossvolume"),
    "area": ("netsidearea", "netarea", "area", "grosssidearea", "grossarea"),
    "length": ("length", "nominallength"),
    "mass": ("netweight", "weight", "grossweight"),
    "thickness": ("thickness", "depth", "width", "nominalwidth"),
    "height": ("height", "nominalheight"),
}
# What exporters' volumes come out multiplied by, and why.
_UNIT_ERRORS = {
    1e9: "cubic millimetres",
    1e6: "cubic centimetres",
    1e3: "litres, or one length in millimetres",
    1e-3: "one length converted from millimetres twice",
    1e-6: "two lengths converted from millimetres twice",
    1e-9: "converted from cubic millimetres twice",
    0.3048**-3: "cubic feet",
    0.3048**-2: "two lengths in feet",
    0.3048**-1: "one length in feet",
    0.3048: "one length converted from feet twice",
    0.3048**2: "two lengths converted from feet twice",
    0.3048**3: "converted from cubic feet twice",
}


@dataclass(frozen=True)
class Authored:
    """In SI units. None where the author gave none."""

    volume: float | None = None
    area: float | None = None
    length: float | None = None
    mass: float | None = None
    thickness: float | None = None
    height: float | None = None


class _Pair(NamedTuple):
    global_id: str
    authored: float
    measured: float
    may_exceed: bool  # a gross volume includes the openings

    def agrees(self, factor: float) -> bool:
        return _close(self.authored / factor, self.measured)


class AuthoredQuantities:
    """Compares one model's authored volumes with those measured, and learns each class's errors of unit from that."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._has_any = bool(model.ifc.by_type("IfcElementQuantity"))
        self._pairs: dict[str, list[_Pair]] = defaultdict(list)

    def compare(self, element: Entity, solid_volume: float) -> None:
        """Note an element's measured volume, in m3."""
        volumes = self._read(element, ("IfcQuantityVolume",)) if self._has_any else {}
        if name := next((name for name in _NAMES["volume"] if name in volumes), None):
            gross = name == "grossvolume" and bool(element.HasOpenings)
            self._pairs[_family(element)].append(_Pair(text(element, 0), volumes[name], solid_volume, gross))

    def fallback(self, element: Entity) -> Authored | None:
        """An element's authored quantities, corrected for its class's error of unit. Call it after all comparisons."""
        given = self._read(element, tuple(_UNIT_KINDS))
        found = {field: next((given[n] for n in names if n in given), None) for field, names in _NAMES.items()}
        if element.is_a("IfcDoor") or element.is_a("IfcWindow"):
            height, width = ((number(element, index) or 0) * self._model.length_scale for index in (8, 9))
            found |= {"thickness": None, "area": found["area"] or height * width or None}
        if volume := found["volume"]:
            found["volume"] = self._plausible(volume / self._factors.get(_family(element), 1), 3)
        if area := found["area"]:
            found["area"] = self._plausible(area, 2)
        return Authored(**found) if any(found.values()) else None

    def findings(self) -> list[Finding]:
        """Wrong units, volumes repeated on each piece of a split element, and other disagreements, class by class."""
        return [
            Finding(
                topic="authored-quantities",
                message=f"{message} The geometry was used.",
                file=self._model.name,
                global_ids=[pair.global_id for pair in concerned],
            )
            for family, pairs in sorted(self._pairs.items())
            for message, concerned in _disagreements(family, pairs, self._factors[family])
        ]

    @cached_property
    def _factors(self) -> dict[str, float]:
        return {family: _likeliest_factor(pairs) for family, pairs in self._pairs.items()}

    def _plausible(self, amount: float, power: int) -> float | None:
        readings = (amount, amount * self._model.length_scale**power)
        return next((reading for reading in readings if reading < _ABSURD), None)

    def _read(self, element: Entity, classes: tuple[str, ...]) -> dict[str, float]:
        found: dict[str, float] = {}
        for definition in self._model.relations.definitions_of.get(element.id(), ()):
            for quantity in many(definition, 5) if definition.is_a() == "IfcElementQuantity" else ():
                if (ifc_class := quantity.is_a()) in classes and 0 < (amount := number(quantity, 3) or 0) < math.inf:
                    scale = unit_scale(one(quantity, 2)) or self._model.scales.get(_UNIT_KINDS[ifc_class], 1.0)
                    found.setdefault(text(quantity, 0).replace(" ", "").casefold(), amount * scale)
        return found


def _family(element: Entity) -> str:
    return str(element.is_a()).removesuffix("StandardCase")


def _close(authored: float, measured: float) -> bool:
    return abs(authored - measured) <= TOLERANCE * measured + min(_ROUNDING, measured / 2)


def _likeliest_factor(pairs: list[_Pair]) -> float:
    """The factor that explains the most elements of a class. It is 1 unless another explains a good part of them."""
    if sum(pair.agrees(1) for pair in pairs) * 2 >= len(pairs):
        return 1.0
    explained = Counter(
        {
            factor: sum(pair.agrees(factor) for pair in pairs) + len(_split(pairs, factor))
            for factor in (1.0, *_UNIT_ERRORS)
        }
    )
    factor, count = explained.most_common(1)[0]
    return factor if count * 4 >= len(pairs) else 1.0


def _split(pairs: list[_Pair], factor: float) -> list[_Pair]:
    """The pieces that each carry their whole's volume. Like floors share that figure, so it may fit several times."""
    groups = defaultdict(list)
    for pair in pairs:
        if pair.authored / factor > pair.measured and not pair.agrees(factor):
            groups[f"{pair.authored:.6g}"].append(pair)
    pieces = []
    for group in groups.values():
        whole, total = group[0].authored / factor, sum(pair.measured for pair in group)
        if 1 <= (wholes := round(total / whole)) <= len(group) / 2 and _close(whole, total / wholes):
            pieces += group
    return pieces


def _disagreements(family: str, pairs: list[_Pair], factor: float) -> Iterator[tuple[str, list[_Pair]]]:
    left = [pair for pair in pairs if not pair.agrees(1) and not pair.agrees(factor)]
    if factor != 1:
        times = f"{factor:,.0f}" if factor > 100 else f"{factor:.3g}"
        message = f"The authored volumes of {family} are in the wrong unit: {times} times what is drawn"
        yield f"{message} ({_UNIT_ERRORS[factor]}).", [pair for pair in pairs if not pair.agrees(1)]
    if pieces := _split(left, factor):
        yield f"Each piece of a split {family} carries the volume of the whole: {_totals(pieces, factor)}.", pieces
    explained = set(pieces)
    if others := [
        p for p in left if p not in explained and not (p.may_exceed and 1 < p.authored / factor / p.measured < 5)
    ]:
        message = f"The authored volumes of these {family} differ from their geometry by more than {TOLERANCE:.0%}"
        yield f"{message}: {_totals(others, factor)}.", others


def _totals(pairs: list[_Pair], factor: float) -> str:
    authored, measured = sum(pair.authored for pair in pairs) / factor, sum(pair.measured for pair in pairs)
    return f"{authored:,.3f} m³ authored{' (in the right unit)' * (factor != 1)} against {measured:,.3f} m³ drawn"
