"""Where the peaks would put one more atom, and what they are worth there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import spans
from lian_engine.model.atoms import Range
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.peak_sets import REACH, PeakSet, closeness
from lian_engine.side_chains.readings import Readings, gains

_APART = 1000.0  # ppm between the readings, when all their shifts are laid along one line


class Met(NamedTuple):
    """The peaks that trial shifts meet."""

    trial: Ints
    expected: Ints
    image: Ints
    gain: Floats


class Piles(NamedTuple):
    """Shifts on which matches agree."""

    reading: Ints
    shift: Floats
    error: Floats
    gain: Floats
    """Roughly what those matches would bring."""

    def take(self, rows: Bools) -> "Piles":
        return Piles(self.reading[rows], self.shift[rows], self.error[rows], self.gain[rows])


@dataclass(frozen=True, eq=False)
class Matches:
    """Peaks that fit an expected one on all axes but the atom's own, in the order of reading and then shift."""

    reading: Ints
    shift: Floats
    expected: Ints
    image: Ints
    peak: Ints
    distance: Floats
    """Squared and in units of the noise, on the other axes."""
    is_free: Floats
    """The chance that neither this reading nor another residue accounts for the peak already."""
    noise: Floats
    """On the atom's axis."""
    odds: Floats
    """That the expected peak is detected."""
    weight: Floats
    worth: Floats

    def piles(self, step: float) -> Piles:
        """From the cells of `step` that hold more than both their neighbours."""
        cell = np.round((self.reading * _APART + self.shift) / step)
        starts, fit = np.flatnonzero(np.diff(cell, prepend=-np.inf)), closeness(self.distance)
        if_shared, if_alone = gains(self.odds, self.distance, self.worth, self.weight)
        weights = if_shared + self.is_free * if_alone, fit / self.noise**2, fit / self.noise**2 * self.shift
        sums = np.add.reduceat(weights, starts, axis=1) if len(starts) else np.zeros((3, 0))
        adjoins, (before, after) = np.diff(cell[starts]) == 1, np.zeros((2, *sums.shape))
        before[:, 1:], after[:, :-1] = sums[:, :-1] * adjoins, sums[:, 1:] * adjoins
        is_top = (sums[0] > before[0]) & (sums[0] >= after[0])
        gain, precision, total = (sums + (before + after) / 2)[:, is_top]
        error = np.minimum(precision**-0.5, self.noise.max(initial=0))
        return Piles(self.reading[starts[is_top]], total / precision, error, gain)

    def met(self, reading: Ints, shift: Floats) -> Met:
        """Each expected peak meets its best match. A peak that two meet is new evidence only once."""
        line, places = self.reading * _APART + self.shift, reading * _APART + shift
        reach = REACH * self.noise.max(initial=0)
        trial, match = spans(np.searchsorted(line, places - reach), np.searchsorted(line, places + reach))
        distance = self.distance[match] + ((self.shift[match] - shift[trial]) / self.noise[match]) ** 2
        within = np.flatnonzero(distance < REACH**2)
        trial, match = trial[within], match[within]
        if_shared, if_alone = gains(self.odds[match], distance[within], self.worth[match], self.weight[match])
        if_alone *= self.is_free[match]
        best = _best(trial, self.expected[match], if_shared + if_alone)
        trial, match, gain, if_alone = trial[best], match[best], if_shared[best], if_alone[best]
        first = _best(trial, self.peak[match], if_alone)
        gain[first] += if_alone[first]
        return Met(trial, self.expected[match], self.image[match], gain)


def _best(trial: Ints, item: Ints, gain: Floats) -> Ints:
    """The row of most gain for each item of each trial. One sort of nearly sorted numbers does it."""
    key = trial * (item.max(initial=0) + 1.0) + item
    order = np.argsort(key + 1 / (2 + gain), kind="stable")
    return order[np.diff(key[order], prepend=-1) > 0]


def find_matches(readings: Readings, evidence: Evidence, atom: int, among: Ints, limits: Range) -> Matches:
    """For these expected peaks, whose other atoms are placed."""
    expected, none = readings.expected, np.zeros(0, dtype=np.int64)
    axis_of, parts = (expected.on_axis == atom).argmax(axis=1), [(none, none, none, np.zeros(0))]
    shifts = np.where(readings.is_echo, np.nan, readings.shifts)
    for index, axis in sorted(set(zip(expected.peak_set[among].tolist(), axis_of[among].tolist(), strict=True))):
        chosen = among[(expected.peak_set[among] == index) & (axis_of[among] == axis)]
        peaks = evidence.sets[index]
        known = shifts[:, np.delete(expected.on_axis[chosen, : len(peaks.axes)], axis, axis=1)]
        reading, column, image, distance = _in_one_set(peaks, axis, known, limits)
        parts.append((reading, chosen[column], evidence.first_image[index] + image, distance))
    reading, row, image, distance = map(np.concatenate, zip(*parts, strict=True))
    shift = evidence.positions[image, axis_of[row]]
    order = np.argsort(reading * _APART + shift)
    reading, shift, row, image, distance = reading[order], shift[order], row[order], image[order], distance[order]
    peak = evidence.peak_of[image]
    is_free = evidence.is_free(readings.residue[reading], peak) * ~_is_met(readings, evidence, reading, peak)
    noise, odds = evidence.noise[expected.peak_set, axis_of][row], expected.odds(evidence)[row]
    weight, worth = expected.weight[row], evidence.worth[peak]
    return Matches(reading, shift, row, image, peak, distance, is_free, noise, odds, weight, worth)


def _in_one_set(peaks: PeakSet, axis: int, known: Floats, limits: Range) -> tuple[Ints, Ints, Ints, Floats]:
    """`known` has the shifts on the other axes, by reading and expected peak. Each match is those two, the image and
    the distance. Readings share most of their shifts, which are looked up once.
    """
    as_one_number = known[..., 0] * _APART**2 + known[..., -1]
    reading, column = np.nonzero(np.isfinite(as_one_number))
    _, first, which = np.unique(as_one_number[reading, column], return_index=True, return_inverse=True)
    distinct, image, distance = peaks.meeting(axis, known[reading[first], column[first]])
    inside = np.flatnonzero(limits.holds(peaks.positions[image, axis]))
    counts = np.bincount(distinct[inside], minlength=len(first))
    query, pair = spans((counts.cumsum() - counts)[which], counts.cumsum()[which])
    return reading[query], column[query], image[inside[pair]], distance[inside[pair]]


def _is_met(readings: Readings, evidence: Evidence, reading: Ints, peak: Ints) -> Bools:
    """Whether each of these readings has met its peak already."""
    is_asked = np.zeros(evidence.first_peak[-1] + 1, dtype=bool)
    is_asked[peak] = True
    column = np.cumsum(is_asked) * is_asked
    table = np.zeros((len(readings), is_asked.sum() + 1), dtype=bool)
    table[np.arange(len(readings))[:, None], column[evidence.peak_of][readings.image]] = True
    return table[reading, column[peak]]
