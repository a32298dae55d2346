"""Whether the files of one building agree on where it is."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ifc_extract.quantities import Finding
from ifc_extract.takeoff.arrays import Floats
from ifc_extract.takeoff.boxes import Boxes
from ifc_extract.takeoff.pieces import Element

_LEAST_SHIFT = 0.1  # metres
_LEAST_VOTES = 4
_MOST_ALIKE = 12  # a size that is more common than this says little about where things are
_FIX = (
    'If they are one building, export them from one origin, or move one in the settings: [takeoff.offsets] "{}" = {}.'
)


def report_misalignment(files: Sequence[Sequence[Element]]) -> list[Finding]:
    """Compare each file with those that are larger."""
    located = [[e for e in elements if e.body and e.classification.kind != "site"] for elements in files]
    located = [elements for elements in located if elements]
    boxes = [Boxes.around([e.body for e in elements if e.body]) for elements in located]
    order = sorted(range(len(located)), key=lambda i: -round(float(boxes[i].surface.sum())))
    findings = []
    for place, i in enumerate(order[1:], 1):
        name = located[i][0].file
        for j in order[:place]:
            if match := _common_shift(boxes[i], boxes[j]):
                shift, members = match
                message = (
                    f"{len(members)} of its elements seem to repeat those of {located[j][0].file}, but lie "
                    f"{np.linalg.norm(shift):,.2f} m from them, so both are counted. "
                ) + _FIX.format(name, (shift.round(3) + 0).tolist())
                ids = [located[i][member].global_id for member in members]
                findings.append(Finding(topic="misaligned-files", message=message, file=name, global_ids=ids))
                break
        else:
            if not any(_share_ground(boxes[i], boxes[j]) for j in order[:place]):
                apart = np.linalg.norm(np.median(boxes[i].centre, axis=0) - np.median(boxes[order[0]].centre, axis=0))
                message = (
                    f"It lies mostly outside {located[order[0]][0].file}: their middles are {apart:,.1f} m apart. "
                ) + _FIX.format(name, "[x, y, z]")
                findings.append(Finding(topic="misaligned-files", message=message, file=name))
    return findings


def _common_shift(moved: Boxes, fixed: Boxes) -> tuple[Floats, list[int]] | None:
    """The shift that lays many elements on others of their size, if there is one and it is not next to none."""
    theirs = _by_size(fixed)
    pairs = [
        (i, j)
        for size, members in _by_size(moved).items()
        if max(len(members), len(theirs.get(size, ()))) <= _MOST_ALIKE
        for i in members
        for j in theirs.get(size, ())
    ]
    if not pairs:
        return None
    a, b = np.array(pairs).T
    shifts = fixed.centre[b] - moved.centre[a]
    cells = [tuple(cell) for cell in np.rint(shifts / _LEAST_SHIFT).tolist()]
    near = np.abs(shifts - shifts[cells.index(Counter(cells).most_common(1)[0][0])]).max(axis=1) <= _LEAST_SHIFT
    shift = np.median(shifts[near], axis=0)
    in_place = (np.abs(shifts).max(axis=1) <= _LEAST_SHIFT).sum()
    members = np.unique(a[near]).tolist()
    is_stacked = np.hypot(*shift[:2]) <= _LEAST_SHIFT and abs(shift[2]) > 2 and _share_ground(moved, fixed)
    if len(members) < max(min(_LEAST_VOTES, len(moved)), 2, 2 * in_place, len(set(a)) / 10) or is_stacked:
        return None
    return shift, members


def _by_size(boxes: Boxes) -> dict[tuple[float, ...], list[int]]:
    members: dict[tuple[float, ...], list[int]] = {}
    for i, size in enumerate(np.rint((boxes.high - boxes.low) / 0.02 + 0.13).tolist()):
        members.setdefault(tuple(size), []).append(i)
    return members


def _share_ground(one: Boxes, other: Boxes) -> bool:
    """Whether most of either lies within the other in plan, and they meet in height. Strays are left out."""

    def extent(boxes: Boxes) -> tuple[Floats, Floats]:
        return np.quantile(boxes.low, 0.01, axis=0) - 2, np.quantile(boxes.high, 0.99, axis=0) + 2

    (low, high), (other_low, other_high) = extent(one), extent(other)
    common = np.maximum(np.minimum(high, other_high) - np.maximum(low, other_low), 0)
    least = min((high - low)[:2].prod(), (other_high - other_low)[:2].prod())
    return bool(common[2] > 0 and common[:2].prod() >= 0.6 * least)
