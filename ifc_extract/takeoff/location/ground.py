"""What is cast against the ground. Models rarely show the ground, so it is inferred from what is beneath."""

from collections.abc import Sequence

import numpy as np
import shapely

from ifc_extract.takeoff.kinds import DECKS, FOOTING, SPANNING, STANDING, STRUCTURE
from ifc_extract.takeoff.pieces import Piece, boxes_of, of_kind

_ABOVE_GROUND = 0.5  # metres: an underside up to this far above the ground lies on fill
_VOID = 1.2  # metres of clear height beneath that make a floor suspended
_BASEMENT_WALL = 2.2  # metres: shorter walls and columns beneath a floor are foundation stubs
_COVERED = 0.4  # the share in plan that must lie over a void


def ground_level(pieces: Sequence[Piece], floors: Sequence[float], drawn: Sequence[float]) -> float:
    """The building's lowest floor or, if it has a basement, the floor that is next to the model's zero."""
    boxes = boxes_of(pieces)
    bottom, top = float(boxes.low[:, 2].min()), float(boxes.high[:, 2].max())
    lowest = floors[0] if floors else bottom
    # A model of the upper floors alone has nothing on the ground, and only its storeys show that.
    if not of_kind(pieces, FOOTING).any() and bottom > _ABOVE_GROUND and any(abs(z) <= _ABOVE_GROUND for z in drawn):
        return 0.0 if bottom < 50 and not of_kind(pieces, STANDING).any() else lowest
    return max(lowest, 0.0) if top > 0 else lowest


def mark_at_grade(pieces: Sequence[Piece], ground: float) -> None:
    """Set `at_grade` on foundations, and on what is no higher than the ground and has no room beneath it."""
    boxes = boxes_of(pieces)
    is_footing, is_spanning = of_kind(pieces, FOOTING), of_kind(pieces, SPANNING)
    underside = np.where(is_spanning, np.maximum(boxes.low[:, 2], boxes.high[:, 2] - boxes.depth), boxes.low[:, 2])
    at_grade = is_footing | (underside <= ground + _ABOVE_GROUND)
    asked = np.flatnonzero(at_grade & ~is_footing & of_kind(pieces, STRUCTURE))
    plans = shapely.polygons(boxes.plan_corners)

    for height in np.unique(underside[asked].round(1)).tolist():
        members = asked[underside[asked].round(1) == height]
        lower_floors = of_kind(pieces, DECKS) & (boxes.high[:, 2] < height - _VOID)
        walls = of_kind(pieces, STANDING) & (boxes.low[:, 2] < height - _BASEMENT_WALL)
        rooms = list(plans[lower_floors])
        if walls.any():
            rooms.append(shapely.convex_hull(shapely.linestrings(boxes.plan_corners[walls].reshape(-1, 2))))
        if rooms:
            over_room = shapely.area(shapely.intersection(plans[members], shapely.union_all(rooms)))
            at_grade[members] = over_room < _COVERED * shapely.area(plans[members])
    for piece, flag in zip(pieces, at_grade.tolist(), strict=True):
        piece.at_grade = flag
