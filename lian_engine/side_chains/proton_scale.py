"""Put the aliphatic protons of all lists on one scale: the one that most of them are on already.

The backbone has no such protons, so only the lists themselves can say. Each shows protons with their carbons: an
HCCH by its strips, and a list with amides by the CA and CB of the residue. Those are laid over each other.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.maths.arrays import join, near
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.landmarks import Landmarks, in_strips
from lian_engine.side_chains.lists import SideList
from lian_engine.side_chains.piles import histogram
from lian_engine.side_chains.roots import cluster

STEP, LARGEST_OFFSET = 0.004, 0.6  # ppm
SAME_CARBON, SAME_SUM = 0.15, 0.02  # ppm
LEAST_CLARITY = 4.0  # standard deviations
SAME_SCALE = 0.03  # ppm
AMIDE_VOTE, MOVED_AMIDE_VOTE, STATED_VOTE = 1.1, 0.6, 100.0
"""A list without amides has one vote. One whose amide protons are off may well have its other protons off too."""
CLEAR_MAJORITY = 0.6


class _Axis(NamedTuple):
    list: int
    axis: int
    offset: float
    """From the largest list's."""
    vote: float


def on_one_proton_scale(lists: list[SideList], anchors: Anchors, marks: Landmarks) -> list[SideList]:
    """A list that shares too few protons with the others stays as it is."""
    axes = _compared(lists, anchors, marks)
    if not axes:
        return lists
    offsets, votes = np.array([each.offset for each in axes]), np.array([each.vote for each in axes])
    agreeing = (np.abs(offsets[:, None] - offsets) < SAME_SCALE) * votes
    majority = agreeing[agreeing.sum(axis=1).argmax()]
    scale, found = np.average(offsets, weights=majority), list(lists)
    for each, is_outvoted in zip(axes, majority == 0, strict=True):
        peaks = found[each.list].moved(np.eye(len(found[each.list].columns))[each.axis] * (each.offset - scale))
        is_close_vote = is_outvoted and majority.sum() < CLEAR_MAJORITY * votes.sum()
        found[each.list] = replace(peaks, is_disputed=True) if is_close_vote else peaks
    return found


def _compared(lists: list[SideList], anchors: Anchors, marks: Landmarks) -> list[_Axis]:
    pairs = {index: _pairs(peaks, anchors, marks) for index, peaks in enumerate(lists) if "h" in peaks.experiment.axes}
    known, axes = np.zeros((0, 3)), list[_Axis]()
    for index in sorted(pairs, key=lambda index: (-pairs[index][:, 2].sum(), lists[index].peak_list.name)):
        mine, peaks = pairs[index], lists[index]
        one, other = near(mine[:, :2], known[:, :2], (SAME_CARBON, 2 * LARGEST_OFFSET))
        offset = _offset(mine[one, 1] - known[other, 1], mine[one, 2] * known[other, 2]) if axes else 0.0
        if offset is None:
            continue
        known = np.vstack([known, mine - (0, offset, 0)])
        first = peaks.experiment.axes.index("h")
        axes.append(_Axis(index, first, offset, _vote(peaks, first)))
        if peaks.experiment.axes == "Chh":
            axes.append(_Axis(index, 2, offset + _between_own_axes(peaks), _vote(peaks, 2)))
    return axes


def _pairs(peaks: SideList, anchors: Anchors, marks: Landmarks) -> Floats:
    """A row for each carbon and proton that may be bonded, with a weight for that."""
    if not peaks.experiment.has_amides:
        roots = cluster(peaks.images(axes=1)[1][:, :2])[1]
        return np.column_stack([roots, np.ones(len(roots))])
    peak, residue = in_strips(peaks, anchors)
    pair, mark = join(residue, marks.residue)
    protons = peaks.positions[peak[pair], 2]
    return np.column_stack([marks.carbon[mark], protons, marks.fit(mark, protons)])


def _between_own_axes(peaks: SideList) -> float:
    """Of an HCCH, from the diagonal and from peaks that mirror each other, whose protons have the same sum."""
    bonded, relayed = peaks.positions[:, 1], peaks.positions[:, 2]
    one, other = near((bonded + relayed)[:, None], (bonded + relayed)[:, None], SAME_SUM)
    return _offset(relayed[one] - bonded[other], np.ones(len(one))) or 0.0


def _offset(gaps: Floats, weights: Floats) -> float | None:
    offset, clarity = histogram(gaps, weights, STEP).clearest(np.arange(-LARGEST_OFFSET, LARGEST_OFFSET, STEP))
    return offset if clarity > LEAST_CLARITY else None


def _vote(peaks: SideList, axis: int) -> float:
    if np.isfinite(peaks.given(peaks.peak_list.offsets)[axis]):
        return STATED_VOTE
    if peaks.experiment.has_amides:
        return AMIDE_VOTE if abs(peaks.offsets[1]) < SAME_SCALE else MOVED_AMIDE_VOTE
    return 1 / peaks.experiment.axes.count("h")
