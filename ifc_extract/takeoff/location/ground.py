"""What is cast against the ground. Models rarely show the ground, so it is inferred from what is beneath."""

from collections.abc import Sequence

import numpy as np
import shapely

from ifc_extract.takeoff.kinds import DECKS, FOOTING, SPANNING, STANDING, STRUCTURE
from ifc_extract.takeoff.pieces import Piece, boxes_of, of_kind

_ABOVE_GROUND = 0.5  # metres: an underside up to this far above the ground lies on fill
_VOID = 1.2  # metres of clear height beneath that make a floor suspended
_BASEMENT_WALL = 2.2  # metres: shorter walls and columns beneath a floor are foundation stubs
_BESIDE = 1.0  # metres in plan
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
    is_deck, is_raft, is_standing = of_kind(pieces, DECKS), of_kind(pieces, {"foundation"}), of_kind(pieces, STANDING)

    for height in np.unique(underside[asked].round(1)).tolist():
        members = asked[underside[asked].round(1) == height]
        lower_floors = is_deck & (boxes.high[:, 2] < height - _VOID)
        lower_floors |= is_raft & (boxes.high[:, 2] < height - _BASEMENT_WALL)
        walls = is_standing & (boxes.low[:, 2] < height - _BASEMENT_WALL)
        rooms = list(plans[lower_floors])
        if walls.any():
            rooms.append(shapely.convex_hull(shapely.linestrings(boxes.plan_corners[walls].reshape(-1, 2))))
        if rooms:
            over_room = shapely.area(shapely.intersection(plans[members], shapely.union_all(rooms)))
            at_grade[members] = over_room < _COVERED * shapely.area(plans[members])
    for piece, flag in zip(pieces, at_grade.tolist(), strict=True):
        piece.at_grade = flag


def follow_terraces(pieces: Sequence[Piece]) -> None:
    """On a sloping site the ground is higher in places: wherever a floor, wall or column is the lowest thing there is.

    This needs `rests_on`.
    """
    boxes = boxes_of(pieces)
    feet = boxes.low[of_kind(pieces, STANDING), 2]
    plans = shapely.polygons(boxes.plan_corners)
    frame = np.flatnonzero(of_kind(pieces, STANDING | SPANNING))
    loose = [i for i in frame.tolist() if not pieces[i].at_grade and _is_founded(pieces[i])]
    # A terrace has walls or columns on it. A lone slab in the air is only that.
    asked = np.array([i for i in loose if (np.abs(feet - boxes.low[i, 2]) < _BASEMENT_WALL).any()], np.int64)
    if len(asked):
        above, below = shapely.STRtree(plans[frame]).query(plans[asked], "dwithin", _BESIDE)
        is_over_room = boxes.low[frame[below], 2] < boxes.low[asked[above], 2] - _BASEMENT_WALL
        for i in np.setdiff1d(asked, asked[above[is_over_room]]).tolist():
            pieces[i].at_grade = True


def _is_founded(piece: Piece) -> bool:
    """Whether it rests on nothing but foundations. A beam or a roof on nothing is more likely astray."""
    if not piece.rests_on:
        return piece.kind in STANDING or piece.kind == "slab"
    return all(support.kind == "foundation" for support in piece.rests_on)
