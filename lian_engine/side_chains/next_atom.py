"""Where the peaks would put one more atom, and what they are worth there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, spans
from lian_engine.model.atoms import Range
from lian_engine.model.molecule import element_of, twin_of
from lian_engine.priors.side_chain_priors import COINCIDE, SideChainPrior, aliphatic_prior
from lian_engine.side_chains.candidates import ANCHOR_NOISE, Readings, Start, gains
from lian_engine.side_chains.decisions import is_same
from lian_engine.side_chains.expected_in_lists import Expected
from lian_engine.side_chains.peak_sets import REACH, Evidence, PeakSet, closeness

_APART = 1000.0  # ppm between the readings, when all their shifts are laid along one line

STEP = {"H": 0.015, "C": 0.15}  # ppm between trial shifts
FURTHEST = {"H": 2.2, "C": 6.0}  # ppm beyond the means of the prior's parts, where an atom is still looked for
ANCHOR_STEPS = np.array([0.0, -0.15, 0.15, -0.3, 0.3, -0.5, 0.5, -0.7, 0.7])
"""In ppm. The HCCH spectra may show CA and CB a little apart from the backbone's value."""

OUT_OF_ORDER = 1e-6  # the chance given to a fixed shift that puts its twins in the wrong order
WORKED_OUT = 100.0  # a gain that no other trial beats, so that a fixed shift is never dropped unseen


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


class Trials(NamedTuple):
    reading: Ints
    shift: Floats
    chance: Floats
    gain: Floats
    """Roughly what its peaks would bring."""


def limits_of(letter: str, atom: int, start: Start) -> Range:
    prior = aliphatic_prior(letter)
    means, furthest = prior.mean[:, atom] + start.error[:, atom].mean(), FURTHEST[element_of(prior.atoms[atom])]
    fixed = [shift for each in start.decided.values() for shift in each.fixed_for(letter, prior.atoms[atom])]
    given = np.append(start.shifts[np.isfinite(start.shifts[:, atom]), atom], fixed)
    return Range(min([means.min() - furthest, *(given - 1)]), max([means.max() + furthest, *(given + 1)]))


def trials_for(readings: Readings, start: Start, atom: int, matches: Matches, is_again: bool) -> tuple[Trials, Floats]:
    """Also, for each reading, the chance left for the atom's lying where no peak shows it."""
    prior, own = aliphatic_prior(readings.expected.letter), np.searchsorted(start.residues, readings.residue)
    every, unseen = np.arange(len(readings)), np.ones(len(readings))
    piles = matches.piles(STEP[element_of(prior.atoms[atom])])
    piles = piles.take(_is_in_order(prior, atom, readings.shifts, piles))

    may_coincide = prior.twin[atom] >= 0 and not is_again
    asked = every if may_coincide else np.union1d(piles.reading, every[:1])
    outlook = prior.expect(atom, (readings.shifts - start.error[own])[asked][:, ~readings.expected.is_amide])
    by_part = outlook.parts_at(
        np.searchsorted(asked, piles.reading), piles.shift - start.error[own, atom][piles.reading]
    )
    is_apart = 1 - prior.unresolved[:, atom] * may_coincide
    found = [Trials(piles.reading, piles.shift, by_part @ is_apart * np.sqrt(2 * np.pi) * piles.error, piles.gain)]
    if is_again:
        return found[0], unseen

    ample = group_max(piles.reading, piles.gain, len(readings), 0.0)  # so that the trials below are worked out
    if may_coincide:
        first = readings.shifts[:, prior.twin[atom]]
        coinciding = np.where(np.isnan(first), 0, outlook.share @ prior.unresolved[:, atom])
        found, unseen = [*found, Trials(every, first, coinciding, ample)], 1 - coinciding
    given, doubt = start.shifts[own, atom], start.doubt[own, atom]
    found, unseen = [each._replace(chance=each.chance * doubt[each.reading]) for each in found], unseen * doubt
    if np.isfinite(given).any():
        for step in ANCHOR_STEPS if (readings.expected.root >= 0).any() else ANCHOR_STEPS[:1]:
            found.append(Trials(every, given + step, (1 - doubt) * closeness((step / ANCHOR_NOISE) ** 2), ample))
    return Trials(*map(np.concatenate, zip(*found, strict=True))), unseen


def _is_in_order(prior: SideChainPrior, atom: int, shifts: Floats, piles: Piles) -> Bools:
    """A first twin lies above the second."""
    least_gap = COINCIDE[element_of(prior.atoms[atom])]
    if prior.twin[atom] >= 0:
        return ~(piles.shift > shifts[piles.reading, prior.twin[atom]] - least_gap)
    if atom in prior.twin:
        return ~(piles.shift < shifts[piles.reading, np.argmax(prior.twin == atom)] + least_gap)
    return np.ones(len(piles.shift), dtype=bool)


def as_decided(
    trials: Trials, unseen: Floats, readings: Readings, start: Start, atom: int, is_again: bool
) -> tuple[Trials, Floats]:
    """Without forbidden shifts, and with fixed ones. The first of two twins may leave a fixed shift to the second."""
    letter, atoms = readings.expected.letter, readings.expected.atoms
    name, twin = atoms[atom], atoms.index(twin_of(letter, atoms[atom]) or atoms[atom])
    chance, more = trials.chance.copy(), []
    for residue, decided in start.decided.items():
        is_mine, rows = readings.residue[trials.reading] == residue, np.flatnonzero(readings.residue == residue)
        for shift in decided.forbidden_for(letter, name):
            chance[is_mine & is_same(name, trials.shift, shift)] = 0
        fixed = sorted(decided.fixed_for(letter, name), reverse=True)
        if is_again or not fixed:
            continue
        shift, others = fixed[0 if twin >= atom else -1], readings.shifts[rows, twin]
        is_due = np.full(len(rows), twin == atom or len(fixed) == 2) | ((twin < atom) & (others != shift))
        chance[np.isin(trials.reading, rows[is_due])], unseen[rows[is_due]] = 0, 0
        rows, others = (each[is_due | (twin > atom)] for each in (rows, others))
        odds = np.where((others < shift) & (name[0] != "M"), OUT_OF_ORDER, 1.0)
        more.append(Trials(rows, np.full(len(rows), shift), odds, np.full(len(rows), WORKED_OUT)))
    trials = Trials(*map(np.concatenate, zip(trials._replace(chance=chance), *more, strict=True)))
    kept = trials.chance > 0
    return Trials(trials.reading[kept], trials.shift[kept], trials.chance[kept], trials.gain[kept]), unseen


def without_forbidden(expected: Expected, residue: Ints, shifts: Floats, start: Start) -> Floats:
    """Its peaks can draw a shift that was found beside a forbidden one onto that. The reading then loses it."""
    shifts = shifts.copy()
    for k, decided in start.decided.items():
        for atom, name in enumerate(expected.atoms):
            for shift in decided.forbidden_for(expected.letter, name):
                shifts[(residue == k) & is_same(name, shifts[:, atom], shift), atom] = np.nan
    return shifts
