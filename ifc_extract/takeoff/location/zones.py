"""Zones: the parts of a floor that the trades move through one after another."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from manifold3d import CrossSection

from ifc_extract.takeoff.arrays import Floats
from ifc_extract.takeoff.body import Body
from ifc_extract.takeoff.kinds import DIVISIBLE, FRAME
from ifc_extract.takeoff.location.levels import by_level
from ifc_extract.takeoff.location.zone_layout import lay_out_zones
from ifc_extract.takeoff.meshing.surfaces import prism_of
from ifc_extract.takeoff.pieces import Piece, boxes_of, footprints
from ifc_extract.takeoff.settings import ZoneSettings

Zones = dict[str, shapely.Geometry]

_LEAST_ZONE = 0.25  # of the largest zone on the level: the trades do not move for less
_LEAST_POUR = 10.0  # m² of slab that is worth a construction joint
_LEAST_RUN = 4.0  # metres of wall or beam, likewise
_LONG = 12.0  # metres. A shorter wall or beam is never divided.


def divide_into_zones(pieces: list[Piece], plans: dict[int, shapely.Geometry], settings: ZoneSettings) -> list[Piece]:
    """Set the `zone` of one building's pieces, and split those that are large and are built in place."""
    if settings.property:
        _by_property(pieces, settings.property)
        return pieces
    if settings.polygons:
        return _by_polygons(pieces, {name: shapely.Polygon(corners) for name, corners in settings.polygons.items()})
    largest = max(plans.values(), key=lambda plan: round(plan.area))
    count = min(math.ceil(largest.area / settings.max_area - 1e-3), settings.max_count)
    zones = lay_out_zones(pieces, largest, max(count, 1))
    divided = []
    for level, members in by_level(pieces).items():
        divided += _by_polygons(members, _in_use(zones, plans[level], settings.max_area))
    return divided


def _in_use(zones: Zones, plan: shapely.Geometry, max_area: float) -> Zones:
    """The zones that have enough of this level, so that a tower is not cut up as its podium is."""
    areas = dict(zip(zones, shapely.area(shapely.intersection(list(zones.values()), plan)).round(1), strict=True))
    main = max(areas, key=lambda name: areas[name])
    if plan.area <= max_area / 2:
        return {main: zones[main]}
    return {name: zone for name, zone in zones.items() if areas[name] >= _LEAST_ZONE * areas[main]}


def _by_property(pieces: Sequence[Piece], name: str) -> None:
    """A piece without the property goes with the nearest that has it, on its own level if there is one."""
    for piece in pieces:
        piece.zone = piece.element.classification.properties.get(name, "").strip()
    named = [piece for piece in pieces if piece.zone]
    for members in by_level(pieces).values():
        unnamed = [piece for piece in members if not piece.zone]
        guides = [piece for piece in members if piece.zone] or named
        if unnamed and guides:
            nearest = _nearest(shapely.polygons(boxes_of(guides).plan_corners), boxes_of(unnamed).centre)
            for piece, i in zip(unnamed, nearest, strict=True):
                piece.zone = guides[i].zone


def _nearest(shapes: Sequence[shapely.Geometry], points: Floats) -> list[int]:
    """For each point, the first of the shapes that are nearest to it in plan."""
    asking, found = shapely.STRtree(shapes).query_nearest(shapely.points(points[:, :2].round(3)))
    nearest = np.full(len(points), len(shapes))
    np.minimum.at(nearest, asking, found)
    return nearest.tolist()  # type: ignore[no-any-return]


def _by_polygons(pieces: list[Piece], zones: Zones) -> list[Piece]:
    names, boxes = list(zones), boxes_of(pieces)
    for piece, i in zip(pieces, _nearest(list(zones.values()), boxes.centre), strict=True):
        piece.zone = names[i]
    if len(zones) == 1:
        return pieces
    is_large = (boxes.plan_size[:, 0] > _LONG) | (boxes.plan_area > 2 * _LEAST_POUR)
    divided = []
    for piece, large in zip(pieces, is_large.tolist(), strict=True):
        divided += _split(piece, zones) if large and piece.kind in FRAME else [piece]
    return divided


def _split(piece: Piece, zones: Zones) -> list[Piece]:
    """The piece goes to the zone that has most of it, less the parts that are worth building with other zones."""
    plan = footprints([piece], np.ones(1, bool))[0]
    overlaps = dict(zip(zones, shapely.intersection(list(zones.values()), plan), strict=True))
    main, *others = sorted(zones, key=lambda name: -round(overlaps[name].area, 3))
    if not overlaps[main].area:
        return [piece]
    piece.zone = main
    if piece.material not in DIVISIBLE or not piece.body.is_solid:
        return [piece]
    boxes = boxes_of([piece])
    least = min(_LEAST_POUR, _LEAST_RUN * plan.area / max(boxes.plan_size[0, 0], _LEAST_RUN))
    rest, solids = piece.body.solid, {}
    for name in others:
        if overlaps[name].area >= max(least, 0.03 * plan.area):
            outline = CrossSection.even_odd([shapely.get_coordinates(zones[name].exterior)])
            prism = prism_of(outline, boxes.height[0] + 2).translate((0, 0, boxes.low[0, 2] - 1))
            inside, outside = rest.split(prism)
            if min(inside.volume(), outside.volume()) > 0.01 * piece.body.volume:
                solids[name], rest = inside, outside
    if not solids:
        return [piece]
    solids[main] = rest
    parts = {name: piece.part(Body.of_solid(solids[name])) for name in zones if name in solids}
    for name, part in parts.items():
        part.zone = name
    return list(parts.values())
