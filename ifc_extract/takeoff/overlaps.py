"""Concrete counts once: where solids overlap, the one with the strongest claim gets the shared part."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold, OpType

from ifc_extract.quantities import Kind
from ifc_extract.takeoff.arrays import Flags, Floats, Integers, groups
from ifc_extract.takeoff.boxes import Boxes
from ifc_extract.takeoff.kinds import BULK, STRUCTURE
from ifc_extract.takeoff.pieces import Piece, boxes_of

# Faces closer than this many metres touch. It is not a round figure, which a modelled gap might equal.
CONTACT = 0.0023
_LEAST_OVERLAP = 1e-5  # metres
_UNLISTED: tuple[Kind, ...] = ("foundation", "column", "wall", "beam", "slab", "pile", "roof", "ramp", "stair")


@dataclass(frozen=True)
class Claims:
    """The solids of concrete and masonry, strongest claim first, and the ordered pairs of them that may touch."""

    pieces: list[Piece]
    boxes: Boxes
    is_box: Flags
    one: Integers
    other: Integers
    gap: Floats


def rank_claims(pieces: Sequence[Piece], priority: Sequence[Kind]) -> Claims:
    """Kinds that `priority` leaves out follow those that it lists. Among equals, the load-bearing one comes first."""
    kinds = list(dict.fromkeys([*priority, *_UNLISTED]))

    def claim(piece: Piece) -> tuple[bool, int, int, bool, float, str]:
        kind = kinds.index(piece.kind) if piece.kind in kinds else len(kinds)
        bearing = piece.element.classification.load_bearing is True
        size = round(piece.body.volume / piece.share, 4)
        return piece.kind not in STRUCTURE, BULK.index(piece.material), kind, not bearing, -size, piece.element.id

    ranked = sorted((p for p in pieces if p.material in BULK and p.body.is_solid), key=claim)
    boxes = boxes_of(ranked)
    everyone = np.arange(len(ranked))
    one, other = boxes.near(everyone, everyone, CONTACT)
    gap = boxes.gap(one, other)
    close = gap <= CONTACT
    is_box = np.array([piece.body.volume for piece in ranked]) > boxes.volume * (1 - 1e-5)
    return Claims(ranked, boxes, is_box, one[close], other[close], gap[close])


def deduct_overlaps(claims: Claims) -> None:
    """Set each piece's `shared_volume`."""
    yields = (claims.other < claims.one) & (claims.gap < -_LEAST_OVERLAP)
    stronger = claims.other[yields]
    for i, places in groups(claims.one[yields]):
        piece = claims.pieces[i]
        others = [claims.pieces[j] for j in stronger[places].tolist()]
        cutters = [other.body.solid for other in others if other.element is not piece.element]
        if cutters:
            net = Manifold.batch_boolean([piece.body.solid, *cutters], OpType.Subtract).volume()
            piece.shared_volume = min(max(piece.body.volume - net, 0), piece.body.volume)
