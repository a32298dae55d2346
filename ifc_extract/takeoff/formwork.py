"""Formwork as contact area: the faces of cast concrete that neither the ground nor other concrete holds.

A point of a face needs no form if other concrete lies just outside it. It is another's to form if concrete with a
stronger claim lies just inside it. Both are sections through the neighbours, parallel to the face, so the answer does
not hang on faces being exactly flush.
"""

import math

import numpy as np
from manifold3d import CrossSection

from ifc_extract.takeoff.arrays import Flags, Floats, Integers, batches, dot, groups, ranges
from ifc_extract.takeoff.facets import Facets, facets_of
from ifc_extract.takeoff.kinds import CONCRETE, FOOTING, SPANNING
from ifc_extract.takeoff.overlaps import CONTACT, Claims
from ifc_extract.takeoff.pieces import of_kind, of_material
from ifc_extract.takeoff.settings import TakeoffSettings
from ifc_extract.takeoff.small_openings import closed_over

_SOFFIT = -math.cos(math.radians(50))  # a face that looks down more than this is propped: a stair's soffit is
_SLIVER = 1e-4  # metres
_PAIRS_AT_ONCE = 200_000


def measure_formwork(claims: Claims, settings: TakeoffSettings) -> None:
    """Set the formwork of each cast piece."""
    pieces = claims.pieces
    formed = [
        i
        for i, piece in enumerate(pieces)
        if piece.material == "cast_concrete" and piece.kind != "pile" and piece.body.volume - piece.shared_volume > 1e-7
    ]
    if not formed:
        return
    headings = claims.boxes.heading[formed]
    solids = [pieces[i].body.vertices[pieces[i].body.faces] for i in formed]
    facets = facets_of(closed_over(solids, headings, settings.small_opening_area), headings)
    owner = np.array(formed)[facets.owner]

    rise = facets.frame[:, 2, 2]
    is_top = rise >= math.cos(math.radians(settings.max_open_slope)) - 1e-6
    is_soffit = rise < _SOFFIT
    at_grade = np.array([piece.at_grade for piece in pieces])[owner]
    is_base = facets.origin[:, 2] < claims.boxes.low[owner, 2] + 0.05
    lies_on_ground = at_grade & (of_kind(pieces, FOOTING | SPANNING)[owner] | (is_base & (rise < -0.99)))
    area = _Covers(claims, facets, owner).open_areas(np.flatnonzero(~is_top & ~(is_soffit & lies_on_ground)))

    sides = np.bincount(owner, area * ~is_soffit, len(pieces)).tolist()
    soffits = np.bincount(owner, area * is_soffit, len(pieces)).tolist()
    for i in formed:
        pieces[i].formwork_sides, pieces[i].formwork_soffit = sides[i], soffits[i]


class _Covers:
    """Finds what the neighbours cover of each facet."""

    def __init__(self, claims: Claims, facets: Facets, owner: Integers) -> None:
        self._claims, self._facets, self._owner = claims, facets, owner
        is_concrete = of_material(claims.pieces, CONCRETE)[claims.other]
        self._neighbours = claims.other[is_concrete]
        self._counts = np.bincount(claims.one[is_concrete], minlength=len(claims.pieces))
        self._starts = np.cumsum(self._counts) - self._counts
        self._is_box = np.array([piece.body.volume for piece in claims.pieces]) > claims.boxes.volume * (1 - 1e-5)
        self._is_rectangle = facets.is_rectangle

    def open_areas(self, wanted: Integers) -> Floats:
        """The area of each wanted facet that nothing covers, and 0 for the others."""
        area = np.zeros(len(self._owner))
        area[wanted] = self._facets.area[wanted]
        counts, starts = self._counts[self._owner[wanted]], self._starts[self._owner[wanted]]
        for batch in batches(counts, _PAIRS_AT_ONCE):
            facet = np.repeat(wanted[batch], counts[batch])
            self._deduct(area, facet, self._neighbours[ranges(starts[batch], counts[batch])])
        return np.maximum(area, 0)

    def _deduct(self, area: Floats, facet: Integers, neighbour: Integers) -> None:
        facets, boxes = self._facets, self._claims.boxes
        frame = facets.frame[facet]
        cosines = np.abs(frame @ boxes.axes[neighbour].transpose(0, 2, 1))
        centre = dot(frame, (boxes.centre[neighbour] - facets.origin[facet])[:, None])
        reach = dot(cosines, boxes.half[neighbour][:, None])
        low = np.maximum((centre - reach)[:, :2], facets.low[facet])
        high = np.minimum((centre + reach)[:, :2], facets.high[facet])
        outside = np.abs(centre[:, 2] - CONTACT) < reach[:, 2]
        inside = (np.abs(centre[:, 2] + CONTACT) < reach[:, 2]) & (neighbour < self._owner[facet])
        meets = (high - low > _SLIVER).all(axis=1) & (outside | inside)
        # A box that is square to the facet covers just the rectangle from `low` to `high`.
        is_plain = self._is_box[neighbour] & (cosines.max(axis=2) > 1 - 1e-10).all(axis=1)

        hides = meets & is_plain & (high - low > (facets.high - facets.low)[facet] - _SLIVER).all(axis=1)
        area[facet[hides]] = 0
        meets &= area[facet] > 0
        alone: Flags = meets & is_plain & self._is_rectangle[facet]
        alone &= np.bincount(facet[meets], minlength=len(area))[facet] == 1
        area[facet[alone]] -= (high - low)[alone].prod(axis=1)

        rest = np.flatnonzero(meets & ~alone)
        rectangles = np.hstack([low, high])[:, (0, 1, 2, 1, 2, 3, 0, 3)].reshape(-1, 4, 2)
        for number, places in groups(facet[rest]):
            outlines = []
            for pair in rest[places].tolist():
                if is_plain[pair]:
                    outlines.append(rectangles[pair])
                else:
                    outlines += self._sections(number, neighbour[pair], outside[pair], inside[pair])
            if outlines:
                area[number] = (self._section(number) - CrossSection(outlines)).area()

    def _section(self, facet: int) -> CrossSection:
        if not self._is_rectangle[facet]:
            return self._facets.section(facet)
        (u0, v0), (u1, v1) = self._facets.low[facet].tolist(), self._facets.high[facet].tolist()
        return CrossSection([np.array(((u0, v0), (u1, v0), (u1, v1), (u0, v1)))])

    def _sections(self, facet: int, neighbour: int, outside: bool, inside: bool) -> list[Floats]:
        frame = self._facets.frame[facet]
        into_frame = np.column_stack([frame, -frame @ self._facets.origin[facet]])
        solid = self._claims.pieces[neighbour].body.solid.transform(into_frame)
        heights = [CONTACT] * bool(outside) + [-CONTACT] * bool(inside)
        return [outline for height in heights for outline in solid.slice(height).to_polygons()]
