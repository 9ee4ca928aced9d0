"""Lay lists over one another by their roots: find each one's offset, unfold it, and see whether it then agrees.

A list that agrees with no other is odd. It may be of another sample, pH or temperature. Nothing here depends on
which atoms the root is made of, but only its first axis is taken to be folded, as the N of an amide is.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from lian_engine.lists.aligned import ROOT_AXES, AlignedList, scatter_of
from lian_engine.lists.axes import NUCLEI
from lian_engine.lists.offsets import EMPTY_EDGES, find_offset
from lian_engine.maths import Floats
from lian_engine.maths.arrays import best_of_each, distinct_pairs, group_max, near
from lian_engine.model.atoms import Range

# Agreement between two lists.
MATCH_REACH = 1.5  # in units of the scatter between lists: two peaks this close are of the same atoms
BY_CHANCE = 4 * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])  # in units of MATCH_REACH: moves that undo any agreement
GOOD_AGREEMENT = 0.6  # with this much, no larger offset is looked for
LEAST_AGREEMENT, ODD_RATIO = 0.2, 0.5  # a list is odd below the first, or below this share of the usual agreement
FEWEST_PEAKS = 20  # fewer may disagree by chance
TRIAL_PEAKS = 400  # about so many are enough to tell
SUPPORT = 0.15  # the share of a list's peaks that must agree on an offset
LEAST_GAIN = 0.15  # in agreement: an offset that is not a small one must bring so much
RIVAL_REFERENCES = 2  # so many more lists are tried in the place of the first

# Folded roots.
FOLDED_REACH = 1.7  # in units of the scatter: how far from its root an unfolded peak is looked for
TIGHTER = 1.5  # along the second axis, which is all that a folded peak has to go by until the width is known
EDGES = (0.005, 0.995)  # the quantiles that stand for a list's edges, past its strays
EDGE_SLACK = 1.0  # ppm inside those edges, where the window may already have ended
CLEARLY_WIDER = 3.0  # ppm: junk widens a list, so the first counts as the widest unless another beats it by this
NO_PARTNER = 1.5  # in reaches: the distance given to a peak that meets no root
MOST_PLACES, AS_GOOD = 2, 0.4  # a peak goes to so many roots, if they fit within so many reaches of the best
TELLING_ROOTS = 3  # so many roots must be folded by one width, for it to count as the list's sweep width

# A reversed axis.
WELL_MATCHED = 0.6  # a list that meets the first in this share of its peaks is the right way round
MIRROR_GAIN, MIRROR_EXTRA = 1.5, 10  # mirrored, it must meet so many times more peaks, and so many beyond that
MIRROR_SHARE, PEAKS_PER_ROOT = 0.4, 3  # and this share of its peaks, of which so many count for each root


class OneScale(NamedTuple):
    """Lists whose roots are on one scale."""

    lists: list[AlignedList]
    """The first is the reference, which sets the scale."""
    agreement: Floats
    """Of each of the others with the first."""
    sweep_width: float
    """Of the window that the roots are now in, or NaN if it is not known."""

    @property
    def usual_agreement(self) -> float:
        return float(np.median(self.agreement)) if len(self.agreement) else 1.0


def laid_over(peaks: AlignedList, roots: Floats) -> AlignedList:
    """The list on the scale of roots that are known already. It is odd if it does not fit them."""
    if not len(peaks) or not len(roots):
        return replace(peaks, is_odd=True)
    peaks = _unfolded(_moved_onto(peaks, roots), roots)
    return replace(peaks, is_odd=_agreement(peaks, roots) < LEAST_AGREEMENT)


def on_one_scale(lists: list[AlignedList]) -> OneScale:
    """Put lists on the scale of the first, or on that of another if the first agrees with too few."""
    best = _with_reference(lists, 0)
    if best.agreement.min(initial=1) >= GOOD_AGREEMENT or reversed_roots(best.lists):
        return best  # A reversed axis is a fault, and is reported as one.
    if best.usual_agreement < GOOD_AGREEMENT and min(each.count for each in lists) >= FEWEST_PEAKS:
        best = _with_a_better_reference(lists, best)
    least, (reference, *others) = max(LEAST_AGREEMENT, ODD_RATIO * best.usual_agreement), best.lists
    marked = (
        replace(each, is_odd=agreement < least and min(each.count, reference.count) >= FEWEST_PEAKS)
        for each, agreement in zip(others, best.agreement.tolist(), strict=True)
    )
    return best._replace(lists=[reference, *marked])


def _with_a_better_reference(lists: list[AlignedList], first: OneScale) -> OneScale:
    """Where no two lists agree, one with carbons still sets the scale, since an HSQC alone assigns nothing."""
    with_carbons = [number for number, each in enumerate(lists) if number and each.experiment.roles]
    rivals = [_with_reference(lists, number) for number in with_carbons[:RIVAL_REFERENCES]]
    rival = max(rivals, key=lambda scale: scale.agreement.max(), default=first)
    is_clearly_better = first.agreement.max() < ODD_RATIO * rival.agreement.max()
    is_lone_hsqc = not lists[0].experiment.further_axes and first.agreement.max() < LEAST_AGREEMENT
    return rival if is_clearly_better or is_lone_hsqc else first


def _with_reference(lists: list[AlignedList], number: int) -> OneScale:
    """Each list is moved onto this one, and its folded peaks to where the widest list shows their roots."""
    reference = lists[number]
    lists = [reference, *(_moved_onto(each, reference.roots) for each in lists if each is not reference)]
    spans = np.array([np.ptp(np.quantile(each.roots[:, 0], EDGES)) for each in lists])
    widest = int(np.argmax([spans[0] + CLEARLY_WIDER, *spans[1:]]))
    lists = [_without_whole_widths(each, span) for each, span in zip(lists, spans.tolist(), strict=True)]
    lists = [each if each is lists[widest] else _unfolded(each, lists[widest].roots) for each in lists]

    widths = np.array([each.axes[0].sweep_width for each in lists])
    as_wide = widths[np.isfinite(widths) & (spans > spans[widest] - CLEARLY_WIDER)]
    window = widths[widest] if np.isfinite(widths[widest]) or not len(as_wide) else np.median(as_wide)
    return OneScale(lists, np.array([_agreement(each, lists[0].roots) for each in lists[1:]]), float(window))


def root_offset(mine: Floats, roots: Floats, letters: str) -> Floats:
    """How much higher some peaks read than the roots, along the two axes with these letters.

    Any two lists have some commonest gap, so it counts only if it makes them agree. The usual offsets are tried
    first, and then those as large as a sweep width.
    """
    scatter, nuclei = scatter_of(letters), [NUCLEI[letter] for letter in letters]
    usual, largest = np.array([(each.usual_offset, each.sweep_widths.high) for each in nuclei]).T
    best, agreed = np.zeros(ROOT_AXES), agreement(mine, roots, scatter)
    for reach, trial, targets in (usual, mine, roots), (largest, _some_of(mine), _some_of(roots)):
        peak, partner = near(trial, targets, reach)
        gaps = trial[peak] - targets[partner]
        found = find_offset(gaps, scatter, np.abs(gaps).max(axis=0, initial=0))
        if found.is_supported_by(SUPPORT * min(len(trial), len(targets))):
            then = agreement(mine - found.ppm, roots, scatter)
            if (np.abs(found.ppm) < MATCH_REACH * scatter).all() or then > agreed + LEAST_GAIN:
                best, agreed = found.ppm, then
        if agreed >= GOOD_AGREEMENT:
            break
    return best


def _moved_onto(peaks: AlignedList, roots: Floats) -> AlignedList:
    if all(axis.is_offset_given for axis in peaks.root_axes):
        return peaks
    return peaks.with_roots_moved(root_offset(peaks.roots, roots, peaks.experiment.axes[:ROOT_AXES]))


def agreement(one: Floats, other: Floats, scatter: Floats) -> float:
    """The share of peaks that meet the other list, beyond chance: 1 for the same roots, and 0 for another protein's.

    A list may be incomplete or full of junk, so it is taken from the side on which it is higher.
    """
    one, other = one / (MATCH_REACH * scatter), other / (MATCH_REACH * scatter)
    return max(_share_met(one, other), _share_met(other, one))


def _agreement(peaks: AlignedList, roots: Floats) -> float:
    return agreement(peaks.roots, roots, _root_scatter(peaks))


def _share_met(mine: Floats, theirs: Floats) -> float:
    points = _some_of(mine)
    moved = points + np.vstack([(0, 0), BY_CHANCE])[:, None]
    met, *by_chance = np.isfinite(cKDTree(theirs).query(moved, p=np.inf, distance_upper_bound=1)[0]).mean(axis=1)
    return float((met - np.mean(by_chance)) / max(1 - np.mean(by_chance), 1 / len(points)))


def count_met(points: Floats, others: Floats, letters: str) -> int:
    """How many of the points have one of the others at the same shifts."""
    return len(np.unique(near(points, others, MATCH_REACH * scatter_of(letters))[0]))


def _some_of(points: Floats) -> Floats:
    return points[:: 1 + len(points) // TRIAL_PEAKS]


def _root_scatter(peaks: AlignedList) -> Floats:
    return scatter_of(peaks.experiment.axes[:ROOT_AXES])


def _without_whole_widths(peaks: AlignedList, span: float) -> AlignedList:
    """No slip in referencing moves a list by more than its span. Such an offset is whole sweep widths."""
    axis = peaks.axes[0]
    narrowest, width = max(span, axis.nucleus.usual_offset), axis.sweep_width
    if axis.is_offset_given or (np.isnan(width) and abs(axis.offset) < narrowest):
        return peaks
    width = width if np.isfinite(width) else abs(axis.offset) / (abs(axis.offset) // narrowest)
    whole = round(axis.offset / width) * width
    return _with_steps(peaks, np.full(len(peaks), -whole)).with_axis(0, replace(axis.moved(-whole), sweep_width=width))


def _unfolded(peaks: AlignedList, wider: Floats) -> AlignedList:
    """Move peaks by sweep widths, where that brings them to roots of a wider window that this list lacks.

    A peak that fits two roots gets a row at each. The list keeps the sweep width if it was given or has shown.
    """
    mine, axis, reach = peaks.roots, peaks.axes[0], FOLDED_REACH * _root_scatter(peaks)
    peak, met = near(mine, wider, reach)
    closest = -group_max(peak, -np.hypot(*((mine[peak] - wider[met]) / reach).T), len(mine), -NO_PARTNER)
    window, unmet = Range(*np.quantile(mine[:, 0], EDGES)), np.delete(wider, met, axis=0)
    unmet = unmet[~Range(window.low + EDGE_SLACK, window.high - EDGE_SLACK).holds(unmet[:, 0])]

    peak, target = near(mine[:, 1:], unmet[:, 1:], reach[1] / TIGHTER)
    (along, across), is_orphan = (unmet[target] - mine[peak]).T, closest[peak] > 1
    width = axis.sweep_width
    if np.isnan(width):
        width = _commonest_width(peaks, np.abs(along[is_orphan & ~window.holds(unmet[target, 0])]), np.ptp(window))
    whole = np.sign(along) * np.maximum(np.round(np.abs(along) / width), 1) * width
    misfit = np.hypot((along - whole) / reach[0], across / reach[1])
    fits = misfit < 1
    roots_gained = len(np.unique(np.round(unmet[target[fits & is_orphan], 1] / reach[1])))
    is_known = np.isfinite(axis.sweep_width) or roots_gained >= TELLING_ROOTS

    # Each peak may stay, or take any step that fits.
    peak, steps = np.append(np.arange(len(mine)), peak[fits]), np.append(np.zeros(len(mine)), whole[fits])
    best = best_of_each(peak, -np.append(closest, misfit[fits]), MOST_PLACES if is_known else 1, AS_GOOD)
    places, steps, _ = distinct_pairs(peak[best].astype(float), steps[best])
    unfolded = _with_steps(peaks.take(places.astype(np.int64)), steps)
    return unfolded.with_axis(0, replace(axis, sweep_width=width)) if is_known else unfolded


def _commonest_width(peaks: AlignedList, steps: Floats, span: float) -> float:
    """The sweep width that most of the steps agree on, among those that the list's span allows, or NaN."""
    nucleus = peaks.axes[0].nucleus
    steps = steps[(steps > max(span, nucleus.usual_offset)) & (steps < span + EMPTY_EDGES)]
    return span + float(find_offset(steps - span, nucleus.scatter, EMPTY_EDGES).ppm[0]) if len(steps) else np.nan


def _with_steps(peaks: AlignedList, steps: Floats) -> AlignedList:
    return replace(peaks, picked=peaks.picked + np.outer(steps, np.eye(len(peaks.axes))[0]))


def reversed_roots(lists: list[AlignedList]) -> list[tuple[AlignedList, str]]:
    """Each list that meets the others' roots only when one of its axes is mirrored, with that axis's letter."""
    reference, *others = lists
    letters, anchor = reference.experiment.axes[:ROOT_AXES], reference.picked[:, :ROOT_AXES]
    found: list[list[AlignedList]] = [[] for _ in letters]
    for each in others:
        # Aligning a reversed list gives it a false offset, so the mirror is tried on the list as it came.
        mine = each.picked[:, :ROOT_AXES]
        direct = max(count_met(mine, anchor, letters), count_met(each.roots, reference.roots, letters))
        if direct < WELL_MATCHED * len(mine):
            met = [count_met(_mirrored(mine, anchor, axis, letters), anchor, letters) for axis in range(ROOT_AXES)]
            least = MIRROR_SHARE * min(len(mine), PEAKS_PER_ROOT * len(anchor))
            if max(met) > max(MIRROR_GAIN * direct + MIRROR_EXTRA, least):
                found[int(np.argmax(met))].append(each)
    return [
        (each, letter)
        for letter, mirrored in zip(letters, found, strict=True)
        for each in ([reference] if len(mirrored) == len(others) > 1 else mirrored)
    ]


def _mirrored(mine: Floats, anchor: Floats, axis: int, letters: str) -> Floats:
    """Reverse one axis, and lay the peaks over the others again by the pairs that agree on the other axis."""
    mirrored, scatter, other = mine.copy(), scatter_of(letters), 1 - axis
    mirrored[:, axis] = np.median(mine[:, axis]) + np.median(anchor[:, axis]) - mine[:, axis]
    a, b = near(mine[:, [other]], anchor[:, [other]], scatter[other])
    mirrored[:, axis] -= find_offset(mirrored[a, axis] - anchor[b, axis], scatter[axis], np.ptp(anchor[:, axis])).ppm
    return mirrored
