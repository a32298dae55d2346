"""Which packages a sequence rule's `where` pairs with a given one."""

import math
from collections import defaultdict
from itertools import pairwise

from ifc_extract.planning.packages import Package
from ifc_extract.planning.storeys import plan_box, shared_area

# A gang takes up to this many zones of a storey in turn. A larger floor is worked on several fronts.
ZONES_FOR_A_GANG = 4
_OVERLAP = 0.25


class Places:
    def __init__(self, packages: list[Package]) -> None:
        self.package_of = {piece: package for package in packages for piece in package.members}
        self.boxes = {package: plan_box(piece.portion for piece in package.members) for package in packages}
        self.in_building: dict[str, list[Package]] = defaultdict(list)
        self.in_storey: dict[int, list[Package]] = defaultdict(list)
        self.in_zone: dict[tuple[int, str], list[Package]] = defaultdict(list)
        zones: dict[int, set[tuple[int, str]]] = defaultdict(set)
        for package in packages:
            self.in_building[package.level.building].append(package)
            self.in_storey[package.level.tier].append(package)
            zones[package.level.tier].add(package.turn.zone)
            for zone in self._zones(package):
                self.in_zone[package.level.tier, zone].append(package)
        self.above: dict[int, int] = {}
        for members in self.in_building.values():
            self.above.update(pairwise(sorted({package.level.tier for package in members})))
        self.below = {upper: lower for lower, upper in self.above.items()}
        self.next_zone: dict[tuple[int, str], str] = {}
        for tier, names in zones.items():
            in_turn, fronts = [name for _, name in sorted(names)], math.ceil(len(names) / ZONES_FOR_A_GANG)
            self.next_zone |= {(tier, zone): later for zone, later in zip(in_turn, in_turn[fronts:], strict=False)}

    @staticmethod
    def _zones(package: Package) -> list[str]:
        """Following work waits in each zone that it reaches into. Structure is held back by its supports."""
        reached = {piece.portion.zone for piece in package.members} if package.turn.follows_structure else set()
        return sorted({package.zone, *reached})

    def related(self, package: Package, where: str) -> list[Package]:
        tier = package.level.tier
        match where:
            case "package":
                return [package]
            case "carried":
                over = {self.package_of[carried] for piece in package.members for carried in piece.carried}
                return sorted(over - {package}, key=lambda other: other.turn)
            case "zone":
                return list(dict.fromkeys(other for zone in self._zones(package) for other in self.in_zone[tier, zone]))
            case "storey":
                return self.in_storey[tier]
            case "next zone":
                zone = self.next_zone.get((tier, package.zone))
                return [
                    other
                    for other in (self.in_zone[tier, zone] if zone is not None else [])
                    if other.zone == zone and other.turn.stage == package.turn.stage
                ]
            case "storey above" | "storey below":
                other_tier = (self.above if where == "storey above" else self.below).get(tier, -1)
                return [other for other in self.in_storey[other_tier] if self.overlap(package, other)]
        return self.in_building[package.level.building]

    def overlap(self, one: Package, other: Package) -> bool:
        """Whether one is over the other. Storeys that are not divided always are."""
        undivided = len(one.level.zone_areas) == len(other.level.zone_areas) == 1
        return undivided or shared_area(self.boxes[one], self.boxes[other]) >= _OVERLAP
