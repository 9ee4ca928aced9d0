"""How each list was picked: which peaks it has, how much junk, and how far its peaks lie from their atoms."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.detection import QUARTERS, detection_rate, height_quarters
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, near
from lian_engine.maths.student import PSEUDO_COUNT
from lian_engine.priors.side_chain_priors import aliphatic_prior
from lian_engine.run import Run
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.candidate_search import polished, search, variants_of
from lian_engine.side_chains.candidates import NO_PEAK, Readings, Start, start_of
from lian_engine.side_chains.competition import Weighed, settle
from lian_engine.side_chains.expected_in_lists import CLASSES, Expected, expected_in_lists
from lian_engine.side_chains.peak_sets import Evidence, PeakSet, cross_peaks, find_carbon_roots

START_DETECTION = np.array([0.7, 0.3])[:, None, None]  # of strong peaks, and of weak ones
DETECTION_LIMITS = 0.03, 0.95
START_UNEXPLAINED, LEAST_UNEXPLAINED = 0.15, 0.03
IN_STRIP = 2.0  # in units of the noise


def first_evidence(lists: list[AlignedList], anchors: Anchors) -> Evidence:
    sets = [cross_peaks(each) for each in lists]
    roots = find_carbon_roots(lists, sets)
    has_amide = np.array([_has_strips(*each, anchors) for each in zip(lists, sets, strict=True)])
    peaks, detection = (
        sum(map(len, sets)) + len(roots.peaks),
        np.broadcast_to(START_DETECTION, (len(sets) + 1, *CLASSES)),
    )
    unexplained, use = np.full(peaks, START_UNEXPLAINED), csr_array((len(anchors.sequence), peaks))
    return Evidence([*sets, roots.peaks], roots.has_strip, has_amide, detection, unexplained, use)


def _has_strips(peaks: AlignedList, crosses: PeakSet, anchors: Anchors) -> Bools:
    """Whether the list has a cross peak at each residue's amide."""
    strips = find_strips(peaks.take(np.unique(crosses.peak)), anchors.amide, IN_STRIP * crosses.noise[:ROOT_AXES])
    return np.isin(np.arange(len(anchors.amide)), strips.root)


def learned(evidence: Evidence, types: list[Weighed], use: csr_array) -> Evidence:
    used = np.split(use.sum(axis=0).clip(0, 1), evidence.first_peak[1:-1])
    unexplained = np.concatenate([_unexplained(*each) for each in zip(evidence.sets, used, strict=True)])
    peak_set, residuals = map(np.concatenate, zip(*map(_residuals, types), strict=True))
    sets = [_refined(peaks, residuals[peak_set == index]) for index, peaks in enumerate(evidence.sets)]
    return replace(evidence, sets=sets, detection=_detection(evidence, types), unexplained=unexplained, use=use)


def counts(evidence: Evidence, types: list[Weighed]) -> Floats:
    """By set and kind, how many peaks were looked for, and how many met."""
    looked_for, met = found = np.zeros((2, *evidence.detection.shape))
    for each in types:
        best, expected = each.readings.take(each.best), each.readings.expected
        place = expected.peak_set, *expected.peak_class.T
        np.add.at(looked_for, place, best.looked_for(evidence, np.arange(len(expected))).sum(axis=0))
        np.add.at(met, place, (best.image != NO_PEAK).sum(axis=0))
    return found


def _detection(evidence: Evidence, types: list[Weighed]) -> Floats:
    """A rare kind of peak is taken to be like the others over the same distance, and those like all in their list."""
    (looked_for, met), rate = counts(evidence, types), START_DETECTION
    for pooled in (2, 3), (3,), ():
        found, sought = met.sum(pooled, keepdims=True), looked_for.sum(pooled, keepdims=True)
        rate = detection_rate(found, sought, rate, PSEUDO_COUNT)
    return rate.clip(*DETECTION_LIMITS)


def _unexplained(peaks: PeakSet, used: Floats) -> Floats:
    """Of a 3D list, only the strips that are in use count."""
    counted = np.unique(peaks.peak)
    if len(peaks.axes) == 3:
        roots = peaks.positions[:, :2]
        counted = np.unique(peaks.peak[near(roots, roots[used[peaks.peak] > 0.5], IN_STRIP * peaks.noise[:2])[0]])
    strength = np.nan_to_num(peaks.strength)
    quarter = height_quarters(strength, strength[counted])  # Junk is commoner among the weak peaks.
    left, count = (group_sum(quarter[counted], each, QUARTERS) for each in (1 - used[counted], np.ones(len(counted))))
    return detection_rate(left, count, START_UNEXPLAINED, PSEUDO_COUNT)[quarter].clip(LEAST_UNEXPLAINED)


def _residuals(weighed: Weighed) -> tuple[np.ndarray, Floats]:
    """Each peak of the best readings: its set, and on each axis its gap from the atom's other peaks, or NaN."""
    expected, meetings = weighed.readings.expected, weighed.meetings
    chosen = np.isin(meetings.reading, weighed.best) & (meetings.if_alone > 0)
    atoms, gaps = expected.on_axis[meetings.expected[chosen]], meetings.gaps[chosen]
    keys = meetings.reading[chosen, None] * (len(expected.atoms) + 1) + atoms
    _, group, count = np.unique(keys, return_inverse=True, return_counts=True)
    group, others = group.reshape(gaps.shape), np.where(count > 1, count - 1, np.nan)
    of_others = (group_sum(group.ravel(), gaps.ravel(), len(count))[group] - gaps) / others[group]
    return expected.peak_set[meetings.expected[chosen]], np.where(expected.is_amide[atoms], gaps, gaps - of_others)


def _refined(peaks: PeakSet, residuals: Floats) -> PeakSet:
    return replace(peaks, axes=tuple(axis.refined(residuals[:, k]) for k, axis in enumerate(peaks.axes)))


class Round(NamedTuple):
    respect: float
    """That of the Evidence."""
    searched: float
    """The share of the residues that are searched: those with the fewest peaks of their own."""
    kept: int
    """The readings that the search keeps of each."""


ROUNDS = Round(0.0, 1.0, 18), Round(0.5, 0.3, 30), Round(0.95, 0.2, 30), Round(0.9, 0.0, 0)
"""The first finds what each residue would like best, the second rival claims, and the third what the others have left.
The last only tries variants."""
CARRIED_OVER, FAR_BEHIND = 12, 20.0  # so many readings of a residue go on to the next round, within these log odds


class Found(NamedTuple):
    evidence: Evidence
    types: list[Weighed]


def run_rounds(lists: list[AlignedList], anchors: Anchors, run: Run) -> Found:
    evidence, experiments, proton_error = first_evidence(lists, anchors), [each.experiment for each in lists], 0.0
    kinds = [expected_in_lists(letter, experiments) for letter in anchors.types_seen]
    types: list[Weighed] = []
    for each in ROUNDS:
        searched = _least_shown(types, evidence, each.searched) if types else np.flatnonzero(anchors.is_seen)
        last, pools = replace(evidence, respect=each.respect), []
        for expected, earlier in zip_longest(kinds, types):
            run.check_time()
            start = start_of(expected, anchors, proton_error)
            pools.append(_pool(expected, last, start, start.only(searched), each.kept, earlier))
        types, use = settle(pools, last)
        evidence, proton_error = learned(last, types, use), _proton_error(types, anchors)
    return Found(last, types)


def _pool(
    expected: Expected, evidence: Evidence, start: Start, searched: Start, kept: int, earlier: Weighed | None
) -> Readings:
    """The readings of one type that compete in a round."""
    found = list(_from_earlier(earlier, start)) if earlier else []
    if len(searched.residues):
        readings = search(expected, evidence, searched, kept)
        found.append((readings.residue, readings.shifts))
    residue, shifts = map(np.concatenate, zip(*found, strict=True))
    return polished(expected, residue, shifts, evidence, start)


def _from_earlier(earlier: Weighed, start: Start) -> Iterator[tuple[Ints, Floats]]:
    """The residues and shifts of the better readings, of those that each residue would like, and of variants."""
    readings = earlier.readings
    better = best_of_each(readings.residue, earlier.score, CARRIED_OVER, FAR_BEHIND)
    rows = np.union1d(better, best_of_each(readings.residue, earlier.score_alone))
    yield readings.residue[rows], readings.shifts[rows]
    yield variants_of(readings.take(earlier.best), start)


def _least_shown(types: list[Weighed], evidence: Evidence, share: float) -> Ints:
    """The residues that have the smallest part of their expected peaks to themselves."""
    residues, parts = [], []
    for each in types:
        best, meetings, expected = each.readings.take(each.best), each.meetings, each.readings.expected
        own = group_sum(meetings.reading, each.is_free * (meetings.if_alone > 0), len(each.readings))[each.best]
        due = ~(best.is_echo @ expected.involves.T) @ expected.detection(evidence)
        residues.append(best.residue)
        parts.append((own + 1) / (due + 1) - np.isnan(best.shifts[:, ~expected.is_amide]).mean(axis=1))
    order = np.argsort(np.concatenate(parts), kind="stable")
    return np.concatenate(residues)[order[: int(np.ceil(share * len(order)))]]


def _proton_error(types: list[Weighed], anchors: Anchors) -> float:
    """How much higher the protons read than in the priors, from those that have no twin."""
    gaps = [np.zeros(int(PSEUDO_COUNT))]
    for each in types:
        best, expected = each.readings.take(each.best), each.readings.expected
        prior, own = aliphatic_prior(expected.letter), ~expected.is_amide
        carbons = np.where(expected.is_carbon, best.shifts - anchors.carbon_error[best.residue, 1:], np.nan)[:, own]
        has_twin = expected.is_second | np.roll(expected.is_second, -1)
        singles = np.flatnonzero(own & ~expected.is_carbon & ~has_twin).tolist()
        gaps += [best.shifts[:, atom] - prior.expect(atom, carbons).centre for atom in singles]
    return float(np.nanmedian(np.concatenate(gaps)))
