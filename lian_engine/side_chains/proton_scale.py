"""Put the aliphatic protons of all lists on one scale, and say so if it is not clear which scale is the right one.

The backbone has no aliphatic protons, so only the lists themselves can say how they lie to each other. Each shows
protons with their carbons: an HCCH by its strips, and a list with amides by the CA and CB of the residue. Those are
laid over each other.

Where the axes disagree, each scale that some of them are on gets a chance of being right. That goes by those axes, of
which a detected one counts for more than an indirect one, and by how well HA and HB then lie on their priors.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.axes import NUCLEI, Axis
from lian_engine.lists.offsets import best_referencing, matched
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import group_sum, join, log, near
from lian_engine.model.atoms import H
from lian_engine.model.result import SURE
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.landmarks import PROTON_SLACK, Landmarks, in_assigned_strips
from lian_engine.side_chains.peak_sets import carbon_roots, root_images

SAME_CARBON = 0.15  # ppm within which two lists' protons are at one carbon
SAME_SUM = 0.02  # ppm within which two peaks' protons add up alike, as they do if the peaks mirror each other
SAME_SCALE = 0.03  # ppm within which two axes are on one scale

# The log odds that a list gives to its scale. One without amides has a detected proton axis, though of two LIAN does
# not know which, so they share its vote.
DETECTED_VOTE = 3.5
INDIRECT_VOTE = 2.0  # such an axis is off whenever its carrier was entered wrongly
MOVED_INDIRECT_VOTE = 1.0  # a list whose amide protons are off may well have its other protons off too
STATED_VOTE = 1000.0  # an offset that the user gave outvotes all else

# How far HA and HB lie from their priors as a whole, in the tuning proteins, as Student's t.
USUAL_GAP, GAP_SPREAD, GAP_TAIL = 0.01, 0.035, 3.0
TRIAL_STEP = 0.02  # ppm between the gaps that are tried
STRAY_PROTON = 0.2  # per ppm: the density of a proton that is not where its landmark expects it


class _Voter(NamedTuple):
    """One proton axis of one list."""

    list: int
    axis: int
    offset: float
    """How much higher the axis's protons lie than those of the largest list."""
    vote: float


def on_one_proton_scale(lists: list[AlignedList], anchors: Anchors, marks: Landmarks) -> list[AlignedList]:
    """The lists with their protons on the likeliest scale. One that shares too few protons stays as it is."""
    if not (voters := _voters(lists, anchors, marks)):
        return lists
    scales, votes = _scales(voters)
    if len(scales) > 1:
        gaps = _gap_from_the_priors(lists, voters, anchors, marks) + scales
        votes += log(student.density(gaps - USUAL_GAP, GAP_SPREAD, GAP_TAIL))
    scale, is_clear = scales[votes.argmax()], softmax(votes).max() >= SURE
    doubt = "" if is_clear else _dispute(lists, voters, scale)
    found = list(lists)
    for each in voters:
        axis = found[each.list].axes[each.axis].moved(each.offset - scale)
        found[each.list] = found[each.list].with_axis(each.axis, replace(axis, doubt=doubt or axis.doubt))
    return found


def _scales(voters: list[_Voter]) -> tuple[Floats, Floats]:
    """The offset of each scale that some axes are on, and their votes for it."""
    offsets, votes = np.array([(each.offset, each.vote) for each in voters]).T
    found = []
    while len(offsets):
        agreeing = (np.abs(offsets[:, None] - offsets) < SAME_SCALE) * votes
        most = agreeing[agreeing.sum(axis=1).argmax()]
        found.append((np.average(offsets, weights=most), most.sum()))
        offsets, votes = offsets[most == 0], votes[most == 0]
    scales, totals = np.array(found).T
    return scales, totals


def _dispute(lists: list[AlignedList], voters: list[_Voter], scale: float) -> str:
    furthest = max(voters, key=lambda each: abs(each.offset - scale))
    kept = " and ".join(sorted({lists[each.list].name for each in voters if abs(each.offset - scale) < SAME_SCALE}))
    return (
        f"A proton axis of {lists[furthest.list].name} reads {furthest.offset - scale:+.2f} ppm from the protons of "
        f"{kept}, and LIAN cannot tell which is right. It has moved that axis, and no aliphatic proton is sure. Give "
        "the --offset of one proton axis, which is 0 for one that is right."
    )


def _voters(lists: list[AlignedList], anchors: Anchors, marks: Landmarks) -> list[_Voter]:
    """The proton axes with their offsets. A list's protons are paired with the larger lists' at the same carbon."""
    pairs = {i: _bonded_pairs(peaks, anchors, marks) for i, peaks in enumerate(lists) if "h" in peaks.experiment.axes}
    known, voters = np.zeros((0, 3)), list[_Voter]()
    for index in sorted(pairs, key=lambda index: (-pairs[index][:, 2].sum(), lists[index].name)):
        mine, peaks = pairs[index], lists[index]
        one, other = near(mine[:, :2], known[:, :2], (SAME_CARBON, 2 * NUCLEI["h"].usual_offset))
        found = matched(Axis.of("h"), mine[one, 1] - known[other, 1], mine[one, 2] * known[other, 2])
        if voters and not found.is_matched:
            continue
        known = np.vstack([known, mine - (0, found.offset, 0)])
        first = peaks.experiment.axes.index("h")
        voters.append(_Voter(index, first, found.offset, _vote(peaks, first)))
        if peaks.experiment.axes == "Chh":
            voters.append(_Voter(index, ROOT_AXES, found.offset + _between_own_axes(peaks), _vote(peaks, ROOT_AXES)))
    return voters


def _bonded_pairs(peaks: AlignedList, anchors: Anchors, marks: Landmarks) -> Floats:
    """A row for each carbon and proton that may be bonded, with a weight for that."""
    if not peaks.experiment.has_amides:
        roots = carbon_roots(root_images(peaks)[1])[1]
        return np.column_stack([roots, np.ones(len(roots))])
    mark, protons = _at_landmarks(peaks, anchors, marks)
    return np.column_stack([marks.carbon[mark], protons, marks.fit(mark, protons)])


def _at_landmarks(peaks: AlignedList, anchors: Anchors, marks: Landmarks) -> tuple[Ints, Floats]:
    """Each landmark with each of the list's protons that may be its own."""
    if peaks.experiment.has_amides:
        peak, residue = in_assigned_strips(peaks, anchors)
        pair, mark = join(residue, marks.residue)
        return mark, peaks.shifts[peak[pair]]
    roots = carbon_roots(root_images(peaks)[1])[1]
    root, mark = near(roots[:, :1], marks.carbon[:, None], SAME_CARBON)
    return mark, roots[root, 1]


def _between_own_axes(peaks: AlignedList) -> float:
    """The offset between an HCCH's two protons, from the diagonal and from peaks that mirror each other."""
    bonded, relayed = peaks.positions[:, 1], peaks.shifts
    one, other = near((bonded + relayed)[:, None], (bonded + relayed)[:, None], SAME_SUM)
    return matched(Axis.of("h"), relayed[one] - bonded[other], np.ones(len(one))).offset


def _vote(peaks: AlignedList, axis: int) -> float:
    if peaks.axes[axis].is_offset_given:
        return STATED_VOTE
    if peaks.experiment.has_amides:
        return INDIRECT_VOTE if abs(peaks.axes[H.column].offset) < SAME_SCALE else MOVED_INDIRECT_VOTE
    return DETECTED_VOTE / peaks.experiment.axes.count("h")


def _gap_from_the_priors(lists: list[AlignedList], voters: list[_Voter], anchors: Anchors, marks: Landmarks) -> float:
    """How much higher HA and HB lie than their priors, on the scale of the largest list."""
    reach = NUCLEI["h"].usual_offset
    trials = np.arange(-reach, reach, TRIAL_STEP)
    fits = np.zeros(len(trials))
    for each in (each for each in voters if each.axis == lists[each.list].experiment.axes.index("h")):
        mark, protons = _at_landmarks(lists[each.list], anchors, marks)
        gaps, spread = protons - each.offset - marks.proton[mark], marks.spread[mark] - PROTON_SLACK
        by_mark = (group_sum(mark, student.density(gaps - trial, spread, GAP_TAIL), 0) for trial in trials)
        fits += [np.log(density + STRAY_PROTON).sum() for density in by_mark]
    return best_referencing(trials, fits)
