"""Cross peaks between amide protons in a 15N-edited NOESY, as evidence that two amides are neighbours.

A contact shows in both amides' strips, each at the other's proton. It does not say which of the two comes first, and
amides that are close in space show it too. So it is weighed against the other cross peaks that the strips have.

A structure says which neighbours are near enough to show one. Only between those does a missing peak count for much.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from lian_engine.evidence.log_odds import Evidence
from lian_engine.evidence.neighbours import Neighbours, matched_to_neighbours, refined_by_neighbours
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.detection import Detection, junk_density
from lian_engine.lists.strips import Strips, find_strips
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import group_sum
from lian_engine.model.atoms import H
from lian_engine.priors.residue_priors import Spacing

AMIDES_FROM = 6.0  # ppm: a cross peak below goes to an aliphatic proton
DIAGONAL_WIDTH_H = 0.04  # ppm: a cross peak between two protons this close is lost under the diagonal
FIRST_CONTACT_RATE, MOST_CONTACT_RATE = 0.55, 0.8  # the share of neighbouring amides that show a cross peak
# What each Spacing adds to the log odds of that. In real lists, 58% of the near show one, and 13% of the far.
BY_SPACING = np.array([0.0, 0.6, -1.6])
IN_BOTH_STRIPS = 0.7  # of those, as a contact shows in both strips or in neither, as a rule
# Each strip has contacts to other amides too, which fall where amide protons do.
LEAST_OTHERS, OTHERS_SHARE = 0.5, 0.6  # how many: at least so many, and this share of its cross peaks


def contact_evidence(lists: list[AlignedList], amides: Floats) -> Evidence | None:
    """The evidence of the NOESYs, or None without one. Several show the same contacts, so their mean counts."""
    if not lists:
        return None
    odds = np.mean([_log_odds(_amide_strips(peaks, amides)) for peaks in lists], axis=0)
    return Evidence.of(len(amides), pairs=odds[Spacing.UNKNOWN], by_spacing=odds - odds[Spacing.UNKNOWN])


def first_contact_detection(peaks: AlignedList) -> Detection:
    """A guess at how a NOESY was picked, before any peaks are grouped."""
    return Detection.guessed(peaks.count, np.array([FIRST_CONTACT_RATE]), most=MOST_CONTACT_RATE)


def learn_contacts(peaks: AlignedList, amides: Floats, neighbours: Neighbours) -> AlignedList:
    """The NOESY with its offsets, its noise, and how often neighbours show a cross peak."""
    protons = amides[:, H.column]
    peaks = matched_to_neighbours(_amide_strips(peaks, amides), protons, neighbours, may_fold=False)
    if not peaks.axes[ROOT_AXES].is_matched:
        return peaks
    peaks = refined_by_neighbours(_amide_strips(peaks, amides), protons, neighbours)
    (seen,), if_seen = peaks.detection.rate, _odds_if_seen(_amide_strips(peaks, amides))
    looked_for = neighbours.beside / 2 * _are_apart(protons)
    found = looked_for * seen * if_seen / (1 - seen + seen * if_seen)
    rate = first_contact_detection(peaks).rate_from(found.sum(), looked_for.sum())
    return replace(peaks, detection=replace(peaks.detection, rate=rate))


def _amide_strips(peaks: AlignedList, amides: Floats) -> Strips:
    """The strips, without their peaks to aliphatic protons."""
    strips = find_strips(peaks, amides)
    return strips.take(strips.shifts > AMIDES_FROM)


def _log_odds(strips: Strips) -> Floats:
    """At [spacing, a, b], the log odds that the two roots are neighbours of that Spacing."""
    seen = expit(logit(strips.peaks.detection.rate) + BY_SPACING)[:, None, None]
    return np.log(1 - seen + seen * _odds_if_seen(strips)) * _are_apart(strips.roots[:, H.column])


def _odds_if_seen(strips: Strips) -> Floats:
    """At [a, b], how much likelier the two strips are if they show a contact between the two roots."""
    protons, axis = strips.roots[:, H.column], strips.peaks.axes[ROOT_AXES]
    cross = strips.take(np.abs(strips.shifts - protons[strips.root]) > DIAGONAL_WIDTH_H)
    is_own, match = cross.ownership(), np.zeros((len(protons), len(protons)))
    np.add.at(match, cross.root, is_own[:, None] * axis.density(cross.shifts[:, None] - protons))
    others = LEAST_OTHERS + OTHERS_SHARE * group_sum(cross.root, is_own, len(protons))
    ratio = match / np.outer(others, junk_density(protons[:, None], np.array([axis.nucleus.crowd_width])))
    return IN_BOTH_STRIPS * ratio * ratio.T + (1 - IN_BOTH_STRIPS) * (ratio + ratio.T) / 2


def _are_apart(protons: Floats) -> Bools:
    """At [a, b], whether a cross peak between the two protons would lie clear of the diagonal."""
    return np.abs(protons[:, None] - protons) > DIAGONAL_WIDTH_H
