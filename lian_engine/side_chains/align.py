"""Bring each list onto the backbone's scale, and find which proton and carbon of an HCCH list are bonded."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import join, near
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.peaks import PeakList
from lian_engine.model.result import Result
from lian_engine.register.agreement import agreement, amide_offset
from lian_engine.register.table import PeakTable
from lian_engine.register.unfold import nitrogen_steps
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.carbon_axis import CarbonAxis, carbon_axis
from lian_engine.side_chains.landmarks import Landmarks, backbone_landmarks, in_strips, landmarks_at
from lian_engine.side_chains.lists import SideList, side_list
from lian_engine.side_chains.misfits import is_of_another_protein, shows_the_other_residue
from lian_engine.side_chains.proton_scale import on_one_proton_scale
from lian_engine.side_chains.roots import cluster

LEAST_AGREEMENT = 0.15  # of a list's amides with the backbone's; below this it is of another sample
LEAST_CLARITY = 4.5  # of a carbon axis's offset; a list of another protein seldom reaches 4
CARBON_REACH = 0.3  # ppm


def backbone_lists(peaks: PeakTable, result: Result) -> list[SideList]:
    """The backbone's own 2D and 3D lists, as it has aligned them."""
    found = []
    for _, source in peaks.lists:
        if source.origin and len(source.origin.columns) <= 3 and not source.shows_neighbours:
            mine = side_list(source.origin.peak_list, source.origin.index, source.origin.columns)
            health = result.lists[source.origin.index]
            offsets = np.array([health.offsets.get(axis, 0.0) for axis in source.experiment.axes])
            found.append(replace(mine, offsets=offsets))
    return found


def aligned(lists: Sequence[tuple[int, PeakList]], anchors: Anchors) -> list[SideList]:
    """Those of the lists, each given with its place in the job, that fit the backbone."""
    if not lists or not anchors.types_seen:
        return []
    marks = backbone_landmarks(anchors)
    every = ([side_list(peaks, index, columns) for columns in _axis_orders(peaks)] for index, peaks in lists)
    orders = [each for each in every if len(each[0].rows)]
    orders.sort(key=lambda each: (-len(each[0].rows), each[0].peak_list.name))  # The user's order changes nothing.
    found = [_by_amides(each[0], anchors, marks) for each in orders if each[0].experiment.has_amides]
    found += _without_amides([each for each in orders if not each[0].experiment.has_amides], marks)
    fitting = [each for each in found if each and not shows_the_other_residue(each, anchors, marks)]
    on_one_scale = on_one_proton_scale(fitting, anchors, marks)
    return [each for each in on_one_scale if not is_of_another_protein(each, anchors)]


def _axis_orders(peaks: PeakList) -> list[tuple[int, ...]]:
    axes, wanted = peaks.axes or "", EXPERIMENTS[peaks.experiment or ""].axes
    return [order for order in permutations(range(len(axes))) if "".join(axes[c] for c in order) == wanted]


def _by_amides(peaks: SideList, anchors: Anchors, marks: Landmarks) -> SideList | None:
    peaks = peaks.moved(np.append(amide_offset(peaks.positions[:, :2], anchors.all_amides), 0))
    peak, steps, width = nitrogen_steps(peaks.positions[:, :2], anchors.all_amides, peaks.sweep_widths[0])
    picked, widths = peaks.picked[peak] + np.outer(steps, (1, 0, 0)), np.append(width, peaks.sweep_widths[1:])
    peaks = replace(peaks, rows=peaks.rows[peak], picked=picked, sweep_widths=widths)
    if agreement(peaks.positions[:, :2], anchors.all_amides) < LEAST_AGREEMENT:
        return None
    if peaks.experiment.axes[-1] != "C":
        return peaks
    peak, residue = in_strips(peaks, anchors)
    return _with_third_carbon(peaks, peak, residue, np.ones(len(peak)), marks)


def _without_amides(orders: list[list[SideList]], marks: Landmarks) -> list[SideList]:
    """Each list is given in all its axis orders, and the largest comes first.

    One with few CA and CB strips fits the backbone poorly, or by the wrong carbon. The larger lists then decide.
    """
    found: list[SideList] = []
    for each in orders:
        fitted = _by_carbons(each, marks)
        if found and (len(each) > 1 or not fitted):
            roots = cluster(np.vstack([larger.images(axes=1)[1][:, :2] for larger in found]))[1]
            by_roots = _by_carbons(each, landmarks_at(roots))
            if by_roots and not (fitted and fitted.columns == by_roots.columns):
                fitted = by_roots
        found += [fitted] if fitted else []
    return [_with_relayed_carbon(each, marks) if each.experiment.axes[2:] == "C" else each for each in found]


def _by_carbons(orders: list[SideList], marks: Landmarks) -> SideList | None:
    """The bonded pair is the one that lines the peaks up in strips, and that shows the landmarks."""
    best, most = None, 0.0
    for peaks in orders:
        _, roots = cluster(peaks.picked[:, :2])
        root, mark = np.indices((len(roots), len(marks.carbon))).reshape(2, -1)
        gaps, weights = roots[root, 0] - marks.carbon[mark], marks.fit(mark, roots[root, 1])
        axis = _carbon_axis(peaks, 0, gaps, weights)
        if axis.clarity > LEAST_CLARITY and axis.clarity / len(roots) > most:
            best, most = _with_axis(peaks, 0, axis.offset, axis.sweep_width), axis.clarity / len(roots)
    return best


def _with_relayed_carbon(peaks: SideList, marks: Landmarks) -> SideList:
    peak, mark, weights = _at_landmarks(peaks, marks)
    return _with_third_carbon(peaks, peak, marks.residue[mark], weights, marks)


def _with_third_carbon(peaks: SideList, peak: Ints, residue: Ints, weights: Floats, marks: Landmarks) -> SideList:
    """From peaks that may be in these residues' strips. A list without CA and CB is taken to be on one scale."""
    pair, mark = join(residue, marks.residue)
    axis = _carbon_axis(peaks, 2, peaks.picked[peak[pair], 2] - marks.carbon[mark], weights[pair])
    if axis.clarity > LEAST_CLARITY:
        return _with_axis(peaks, 2, axis.offset, axis.sweep_width)
    return peaks if peaks.experiment.has_amides else peaks.moved(np.array([0, 0, peaks.offsets[0]]))


def _carbon_axis(peaks: SideList, axis: int, gaps: Floats, weights: Floats) -> CarbonAxis:
    given = peaks.given(peaks.peak_list.offsets)[axis], peaks.sweep_widths[axis]
    return carbon_axis(gaps, weights, np.ptp(peaks.picked[:, axis]), *given)


def _with_axis(peaks: SideList, axis: int, offset: float, sweep_width: float) -> SideList:
    offsets, widths = peaks.offsets.copy(), peaks.sweep_widths.copy()
    offsets[axis], widths[axis] = offset, sweep_width
    return replace(peaks, offsets=offsets, sweep_widths=widths)


def _at_landmarks(peaks: SideList, marks: Landmarks) -> tuple[Ints, Ints, Floats]:
    """Peaks whose root may be a CA or CB with its proton: the peak, the landmark, and how well the proton fits."""
    peak, positions = peaks.images()
    image, mark = near(positions[:, :1], marks.carbon[:, None], CARBON_REACH)
    return peak[image], mark, marks.fit(mark, positions[image, 1])
