"""Put the side chains' lists on the backbone's scale, and set aside those that are not what they are taken for.

A list with amides is laid over the assigned ones. A list without goes by landmarks: the assigned CA and CB, each with
where its proton should be. That also shows which proton and carbon of an HCCH list are the bonded pair.

A list of methyls alone shows no landmark, so its carbons are taken as they are. The protons' scale is found last, in
`proton_scale.py`.

Some lists seem to fit, and are set aside all the same: one whose strips show the other residue than its name says, and
an HCCH of another protein.
"""

from collections.abc import Sequence
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from lian_engine.lists.aligned import ROOT_AXES, AlignedList, as_given, cleaned
from lian_engine.lists.alignment import laid_over
from lian_engine.lists.offsets import matched
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum, join, near
from lian_engine.model.atoms import Range
from lian_engine.model.peaks import RELIABLE
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.landmarks import (
    Landmarks,
    backbone_landmarks,
    in_assigned_strips,
    landmarks_at,
    usual_bonded_pairs,
)
from lian_engine.side_chains.peak_sets import carbon_images, carbon_roots, is_diagonal, root_images
from lian_engine.side_chains.proton_scale import on_one_proton_scale

# The landmarks.
ALIPHATIC_CARBON = Range(-20, 100)  # ppm: aromatic carbons are left out
LANDMARK_REACH = 0.3  # ppm: a root whose carbon is this close to a landmark's may be that landmark
AS_USUAL = (3.0, 0.4)  # ppm in C and H, within which most C-H pairs lie of their usual place

# The lists that are set aside.
JOINED = {"C": 0.2, "h": 0.03}  # ppm within which a cross peak joins two shifts
BESIDE = (-0.45, 0.45)  # ppm, added to CA and to CB, for pairs that are joined only by chance
LEAST_BY_CHANCE = 2.0  # a list that joins fewer pairs by chance is picked too thinly to tell
LEAST_EXCESS = 2.0  # standard deviations by which a protein's own HCCH joins more pairs than by chance
CLEARLY_BETTER = 2.0  # standard deviations by which the other residue must suit the strips better


def placed_lists(lists: Sequence[AlignedList], anchors: Anchors) -> list[AlignedList]:
    """Those of the lists that fit the backbone, on its scale."""
    if not lists or not anchors.types_seen:
        return []
    marks = backbone_landmarks(anchors)
    orders = [each for each in map(_in_each_axis_order, lists) if len(each[0])]
    orders.sort(key=lambda each: (-len(each[0]), each[0].name))  # The user's order changes nothing.
    found = [_by_amides(each[0], anchors, marks) for each in orders if each[0].experiment.has_amides]
    found += _without_amides([each for each in orders if not each[0].experiment.has_amides], marks)
    fitting = [each for each in found if not each.is_odd and not _shows_the_other_residue(each, anchors, marks)]
    on_one_scale = on_one_proton_scale(fitting, anchors, marks)
    return [each for each in on_one_scale if not _is_of_another_protein(each, anchors)]


def without_doubtful_picks(peaks: AlignedList) -> AlignedList:
    """The list without LIAN's unreliable picks, since the side chains do not weigh a pick's reliability."""
    return peaks.take(peaks.reliabilities >= RELIABLE)


def _in_each_axis_order(peaks: AlignedList) -> list[AlignedList]:
    """The list's aliphatic peaks, in every order that its axes may have. Two protons may stand either way round."""
    letters, wanted = peaks.peak_list.axes or "", peaks.experiment.axes
    orders = [order for order in permutations(range(len(letters))) if "".join(letters[c] for c in order) == wanted]
    lists = [
        peaks if order == peaks.columns else cleaned(as_given(peaks.peak_list, peaks.index, columns=order))
        for order in orders
    ]
    is_carbon = np.array(list(wanted)) == "C"
    return [
        without_doubtful_picks(each.take(ALIPHATIC_CARBON.holds(each.picked[:, is_carbon]).all(axis=1)))
        for each in lists
    ]


def _by_amides(peaks: AlignedList, anchors: Anchors, marks: Landmarks) -> AlignedList:
    """A list with amides laid over the backbone's, and with any carbon axis matched to its strips' CA and CB."""
    peaks = laid_over(peaks, anchors.all_amides)
    if peaks.is_odd or peaks.experiment.axes[ROOT_AXES] != "C":
        return peaks
    peak, residue = in_assigned_strips(peaks, anchors)
    return _with_third_carbon(peaks, _InStrips(peak, residue, np.ones(len(peak))), marks)


def _without_amides(orders: list[list[AlignedList]], marks: Landmarks) -> list[AlignedList]:
    """The lists without amides that fit, on the scale. Each is given in all its axis orders, the largest first.

    A list with few CA and CB strips fits the backbone poorly, or by the wrong carbon. The larger lists then decide.
    """
    found: list[AlignedList] = []
    for each in orders:
        fitted = each[0] if each[0].holds_only_methyls else _by_carbons(each, marks)
        if found and (len(each) > 1 or not fitted):
            roots = carbon_roots(np.vstack([root_images(larger)[1] for larger in found]))[1]
            by_roots = _by_carbons(each, landmarks_at(roots))
            if by_roots and not (fitted and fitted.columns == by_roots.columns):
                fitted = by_roots
        found += [fitted] if fitted else []
    return [_with_relayed_carbon(each, marks) if each.experiment.axes[ROOT_AXES:] == "C" else each for each in found]


def _by_carbons(orders: list[AlignedList], marks: Landmarks) -> AlignedList | None:
    """The list in its best axis order, with its root's carbon matched to the landmarks, or None if no order fits.

    The bonded pair of axes is the one that lines the peaks up in strips, that shows the landmarks, and whose protons
    suit their carbons. In a thinly picked list, only the last tells the orders apart.
    """
    best, most = None, 0.0
    for peaks in orders:
        _, roots = carbon_roots(peaks.roots)
        root, mark = np.indices((len(roots), len(marks.carbon))).reshape(2, -1)
        gaps, weights = roots[root, 0] - marks.carbon[mark], marks.fit(mark, roots[root, 1])
        fitted = peaks.with_axis(0, matched(peaks.axes[0], gaps, weights, np.ptp(peaks.picked[:, 0])))
        if fitted.axes[0].is_matched and (merit := fitted.axes[0].clarity * _share_bonded(fitted) / len(roots)) > most:
            best, most = fitted, merit
    return best


def _share_bonded(peaks: AlignedList) -> float:
    """The share of the peaks whose root lies where some residue usually has a carbon with its proton."""
    peak, roots = root_images(peaks)
    return len(np.unique(peak[near(roots, usual_bonded_pairs(), AS_USUAL)[0]])) / len(peaks)


def _with_relayed_carbon(peaks: AlignedList, marks: Landmarks) -> AlignedList:
    """An HCCH list with its second carbon axis on the scale too.

    That goes by the peaks whose root may be a CA or CB. Without those, both carbons are taken to share a scale.
    """
    peak, roots = root_images(peaks)
    image, mark = near(roots[:, :1], marks.carbon[:, None], LANDMARK_REACH)
    in_strips = _InStrips(peak[image], marks.residue[mark], marks.fit(mark, roots[image, 1]))
    found = _with_third_carbon(peaks, in_strips, marks)
    axis = found.axes[ROOT_AXES]
    return found if axis.is_matched else found.with_axis(ROOT_AXES, axis.moved(peaks.axes[0].offset))


class _InStrips(NamedTuple):
    """Peaks, each with a residue whose strip it may be in, and with a weight for that."""

    peak: Ints
    residue: Ints
    weight: Floats


def _with_third_carbon(peaks: AlignedList, in_strips: _InStrips, marks: Landmarks) -> AlignedList:
    """The list with its third axis matched to the CA and CB of the residues in whose strips its peaks may be."""
    pair, mark = join(in_strips.residue, marks.residue)
    gaps = peaks.shifts[in_strips.peak[pair]] - marks.carbon[mark]
    axis = matched(peaks.axes[ROOT_AXES], gaps, in_strips.weight[pair], np.ptp(peaks.shifts))
    return peaks.with_axis(ROOT_AXES, axis)


def _shows_the_other_residue(peaks: AlignedList, anchors: Anchors, marks: Landmarks) -> bool:
    """Whether the strips' HA and HB suit the preceding residue where the name says the amide's own, or the reverse."""
    if peaks.experiment.axes != "NHh":
        return False
    peak, named = in_assigned_strips(peaks, anchors)
    other = named + (1 if peaks.experiment.peaks[0].roles[0].offset else -1)

    def fits(residue: Ints) -> Floats:
        """For each strip, how well this residue's CA and CB find their protons in it."""
        pair, mark = join(residue, marks.residue)
        by_mark = group_max(mark, marks.fit(mark, peaks.positions[peak[pair], 2]), len(marks.carbon), 0.0)
        by_residue = group_sum(marks.residue + 1, by_mark, len(anchors.sequence) + 2)
        return by_residue[np.unique(residue) + 1]

    gains = fits(other) - fits(named)
    return bool(gains.sum() > CLEARLY_BETTER * np.sqrt(1 + gains @ gains))


def _is_of_another_protein(peaks: AlignedList, anchors: Anchors) -> bool:
    """Whether an HCCH list joins the residues' CA and CB no more often than by chance.

    Any two proteins' carbons crowd at the same shifts. But only in its own HCCH do cross peaks join a residue's CA to
    its CB far more often than they join a pair of shifts a little beside them.
    """
    if peaks.experiment.has_amides or not peaks.experiment.further_axes:
        return False
    residues = anchors.carbons[np.isfinite(anchors.carbons).all(axis=1)]
    joined = _joined_carbons(peaks)

    def found(step: tuple[float, ...]) -> int:
        return len(np.unique(near(residues + step, joined, JOINED["C"])[0]))

    by_chance = np.mean([found(step) for step in product(BESIDE, repeat=2)])
    if by_chance < LEAST_BY_CHANCE:
        return False
    spread = np.sqrt(1 + by_chance * (1 - by_chance / len(residues)))
    return bool(found((0, 0)) - by_chance < LEAST_EXCESS * spread)


def _joined_carbons(peaks: AlignedList) -> Floats:
    """The pairs of carbons that an HCCH list joins, each both ways round.

    Where the third axis is a proton's, that takes two peaks that mirror each other.
    """
    _, positions = carbon_images(peaks)
    positions = positions[~is_diagonal(positions, peaks.experiment.axes)]
    if peaks.experiment.axes[2] == "C":
        return np.vstack([positions[:, [0, 2]], positions[:, [2, 0]]])
    one, other = near(positions[:, [1, 2]], positions[:, [2, 1]], JOINED["h"])
    return np.column_stack([positions[one, 0], positions[other, 0]])
