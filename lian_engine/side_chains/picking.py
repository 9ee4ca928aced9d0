"""How each list was picked: which peaks it has, how much junk, and how far its peaks lie from their atoms."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import group_sum, near
from lian_engine.maths.estimates import PSEUDO_COUNT, robust_scale
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.expected import KINDS
from lian_engine.side_chains.lists import SideList
from lian_engine.side_chains.peak_sets import START_NOISE, PeakSet, cross_peaks
from lian_engine.side_chains.readings import NO_PEAK
from lian_engine.side_chains.rivalry import Weighed
from lian_engine.side_chains.roots import find_roots

START_DETECTION = np.array([0.7, 0.3])[:, None, None]  # of strong peaks, and of weak ones
DETECTION_LIMITS = 0.03, 0.95
START_UNEXPLAINED, LEAST_UNEXPLAINED = 0.15, 0.03
STRENGTH_CLASSES = 4  # junk is commoner among the weak peaks, so each quarter has its own share
IN_STRIP = 2.0  # in units of the noise
LEAST_NOISE = {"N": 0.05, "H": 0.005, "C": 0.08, "h": 0.008}  # ppm: peaks placed by hand agree more than is true
WIDENING = 1.25  # of the noise, as a reading's shifts are fixed before all their peaks are known


def first_evidence(lists: list[SideList], anchors: Anchors) -> Evidence:
    sets = [cross_peaks(each) for each in lists]
    roots = find_roots(lists, sets)
    has_amide = np.array([_has_strips(each, anchors) for each in sets])
    peaks, detection = sum(map(len, sets)) + len(roots.peaks), np.broadcast_to(START_DETECTION, (len(sets) + 1, *KINDS))
    unexplained, use = np.full(peaks, START_UNEXPLAINED), csr_array((len(anchors.sequence), peaks))
    return Evidence([*sets, roots.peaks], roots.has_strip, has_amide, detection, unexplained, use)


def _has_strips(peaks: PeakSet, anchors: Anchors) -> Bools:
    assigned = np.flatnonzero(np.isfinite(anchors.amide[:, 0]))
    amide, _ = near(anchors.amide[assigned], peaks.positions[:, :2], IN_STRIP * peaks.noise[:2])
    return np.isin(np.arange(len(anchors.amide)), assigned[amide])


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
        place = expected.peak_set, *expected.kind.T
        np.add.at(looked_for, place, best.looked_for(evidence, np.arange(len(expected))).sum(axis=0))
        np.add.at(met, place, (best.image != NO_PEAK).sum(axis=0))
    return found


def _detection(evidence: Evidence, types: list[Weighed]) -> Floats:
    """A rare kind of peak is taken to be like the others over the same distance, and those like all in their list."""
    (looked_for, met), rate = counts(evidence, types), START_DETECTION
    for pooled in (2, 3), (3,), ():
        found, sought = met.sum(pooled, keepdims=True), looked_for.sum(pooled, keepdims=True)
        rate = (found + PSEUDO_COUNT * rate) / (sought + PSEUDO_COUNT)
    return rate.clip(*DETECTION_LIMITS)


def _unexplained(peaks: PeakSet, used: Floats) -> Floats:
    """Of a 3D list, only the strips that are in use count."""
    counted = np.unique(peaks.peak)
    if len(peaks.axes) == 3:
        roots = peaks.positions[:, :2]
        counted = np.unique(peaks.peak[near(roots, roots[used[peaks.peak] > 0.5], IN_STRIP * peaks.noise[:2])[0]])
    strength = np.nan_to_num(peaks.strength)
    shares = np.arange(1, STRENGTH_CLASSES) / STRENGTH_CLASSES
    kind = np.searchsorted(np.quantile(strength[counted], shares) if len(counted) else np.zeros(0), strength)
    left = group_sum(kind[counted], 1 - used[counted], STRENGTH_CLASSES)
    count = np.bincount(kind[counted], minlength=STRENGTH_CLASSES)
    return ((left + PSEUDO_COUNT * START_UNEXPLAINED) / (count + PSEUDO_COUNT))[kind].clip(LEAST_UNEXPLAINED)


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
    drift, noise = peaks.drift.copy(), peaks.noise.copy()
    for axis, letter in enumerate(peaks.axes):
        mine = residuals[np.isfinite(residuals[:, axis]), axis]
        step = np.median(mine) if len(mine) > PSEUDO_COUNT else 0.0
        drift[axis] += step
        noise[axis] = np.hypot(WIDENING * robust_scale(mine - step, START_NOISE[letter]), LEAST_NOISE[letter])
    return replace(peaks, drift=drift, noise=noise)
