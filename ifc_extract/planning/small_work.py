"""Keeps a few small elements from adding days of their own. A package moves only between its supports and its load."""

from collections import defaultdict

from ifc_extract.planning.packages import Package
from ifc_extract.planning.quotas.model import Quotas
from ifc_extract.planning.rates import Rates
from ifc_extract.planning.supports import Piece

# A package is small if it is under both of these.
SMALL_PERSON_DAYS = 3.0
SMALL_SHARE_OF_A_STOREY = 0.08


def fold_in_small_work(packages: list[Package], quotas: Quotas, rates: Rates) -> list[Package]:
    """Each small package joins one of its sort, or else the gang next to it, or else is done in one activity."""
    neighbours = _Neighbours(packages, quotas, rates)
    for package in packages:
        if neighbours.is_small(package):
            if host := neighbours.of_its_sort(package):
                neighbours.move(package, host, host.pieces)
            elif host := neighbours.gang_next_to(package):
                neighbours.move(package, host, host.guests)
    left = [package for package in packages if package.pieces]
    for package in left:
        package.is_small = neighbours.is_small(package)
    return left


class _Neighbours:
    def __init__(self, packages: list[Package], quotas: Quotas, rates: Rates) -> None:
        self.quotas = quotas
        self.package_of = {piece: package for package in packages for piece in package.pieces}
        self.labour = {package: sum(rates.labour(piece.work) for piece in package.pieces) for package in packages}
        self.alike: dict[tuple[str, str, int], list[Package]] = defaultdict(list)
        storeys: dict[int, float] = defaultdict(float)
        for package in packages:
            self.alike[package.sort, package.level.building, package.level.level].append(package)
            storeys[package.level.tier] += self.labour[package]
        # Weighted by their own size, so that odd little levels do not lower it.
        typical_storey = sum(days**2 for days in storeys.values()) / max(sum(storeys.values()), 1e-9)
        self.limit = min(SMALL_PERSON_DAYS, SMALL_SHARE_OF_A_STOREY * typical_storey)

    def is_small(self, package: Package) -> bool:
        return self.labour[package] <= self.limit

    def _span(self, package: Package) -> tuple[Package | None, Package | None]:
        """The last package that it stands on, and the first that it carries."""
        under = {self.package_of[support] for piece in package.members for support in piece.supports} - {package}
        over = {self.package_of[carried] for piece in package.members for carried in piece.carried} - {package}
        return max(under, key=lambda it: it.turn, default=None), min(over, key=lambda it: it.turn, default=None)

    def of_its_sort(self, package: Package) -> Package | None:
        """One in its storey or, for what stands on top of its storey, in the next."""
        under, over = self._span(package)
        level = package.level
        near = [
            other
            for above in ((0, 1) if package.turn.stage else (0,))
            for other in self.alike[package.sort, level.building, level.level + above]
            if other is not package and other.pieces
            if (under is None or under.turn <= other.turn) and (over is None or other.turn <= over.turn)
        ]
        return min(
            near,
            key=lambda other: (
                other.level.level,
                other.zone != package.zone,
                self.is_small(other),
                other.turn < package.turn,
            ),
            default=None,
        )

    def gang_next_to(self, package: Package) -> Package | None:
        """Lintels go in with their masonry, and a steel beam with its planks. Concrete needs its own time to harden."""
        if package.turn.follows_structure or not self._is_dry(package):
            return None
        for other in self._span(package):
            if other and other.level is package.level and not other.turn.follows_structure:
                if self._is_dry(other) and self.labour[other] >= self.labour[package]:
                    return other
        return None

    def _is_dry(self, package: Package) -> bool:
        return self.quotas.packages[package.sort][0].role == "build"

    def move(self, package: Package, host: Package, into: list[Piece]) -> None:
        self.package_of.update(dict.fromkeys(package.members, host))
        self.labour[host] += self.labour[package]
        into += package.pieces
        host.guests += package.guests
        package.pieces, package.guests = [], []
