"""Crew limits from the size of the building and of the work face."""

from collections.abc import Iterable

from ifc_extract.planning.quotas.model import ANY, SITE, Quotas
from ifc_extract.planning.site import Site
from ifc_extract.planning.storeys import Level
from ifc_extract.planning.tasks import Task

# Up to this floor area the workforce grows in proportion, and beyond it with the square root.
_FULLY_MANNED = 300.0  # m2
# The least, the most and the floor for each, for a trade or machine that the table of crews does not name.
_UNLISTED = {
    (SITE, "labour"): (4, 60, 35.0),
    (ANY, "labour"): (1, 20, 25.0),
    (SITE, "equipment"): (1, 4, 900.0),
    (ANY, "equipment"): (1, 2, 900.0),
}


class Crews:
    def __init__(self, quotas: Quotas, site: Site, levels: Iterable[Level]) -> None:
        self.quotas, self.site = quotas, site
        largest: dict[str, float] = {}
        for level in levels:
            largest[level.building] = max(largest.get(level.building, 0), level.area)
        self.footprint = sum(largest.values())
        self.manned_area = (self.footprint * min(self.footprint, _FULLY_MANNED * len(largest))) ** 0.5

    def on_site(self, resource: str) -> int:
        """The most of a trade or machine that the site can count on."""
        if amounts := [amount for amount in self.site.amounts(resource) if amount >= 1]:
            return int(min(amounts))
        return self._range(resource, self.manned_area, SITE)[1]

    def in_task(self, resource: str, task: Task) -> tuple[int, int]:
        """The smallest gang, and the largest that the task's zone has room for."""
        level = task.package.level
        face = level.zone_areas.get(task.package.zone, level.area / len(level.zone_areas))
        return self._range(resource, face, task.step.id, ANY)

    def _range(self, resource: str, area: float, *steps: str) -> tuple[int, int]:
        rows = [self.quotas.crews[step, resource] for step in steps if (step, resource) in self.quotas.crews]
        least, most, floor = _UNLISTED[steps[-1], self.quotas.resources[resource].kind]
        for row in reversed(rows):
            least, floor = row.min if row.min is not None else least, row.floor_per_person or floor
            most = row.max or max(most, least)
        least = max(min(least, most), 1)
        # A row that gives a largest crew and no floor for each means that crew, whatever the room.
        is_outright = bool(rows) and rows[0].max is not None and rows[0].floor_per_person is None
        return least, most if is_outright else max(least, min(most, round(area / floor)))
