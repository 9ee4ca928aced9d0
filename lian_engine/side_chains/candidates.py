"""What is known of the side chains of one residue type before any peak is looked at."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each
from lian_engine.side_chains.anchors import CARBONS, Anchors
from lian_engine.side_chains.decisions import Decided
from lian_engine.side_chains.expected_in_lists import NO_ATOM, Expected
from lian_engine.side_chains.peak_sets import DIAGONAL, Evidence, closeness

ANCHOR_NOISE = 0.15  # ppm, between the backbone's CA or CB and that in the side chain's spectra
LEAST_DOUBT = 0.01  # that the backbone has a wrong CA or CB, however sure it is

NO_PEAK = -1
OVERLAP = 3.0  # in units of the noise: two peaks this far apart are picked as one half the time
STRENGTHS, STRENGTH_SHARES = np.array([-1.4, 0.0, 1.2]), np.array([0.2, 0.5, 0.3])
"""A residue's peaks are weak or strong together. This is added to the log odds of detecting each, so often."""
INVISIBLE = 0.015  # the chance that an atom gives no peak at all, however many are expected of it
INVISIBLE_TOO = 0.07  # the same, if the atom before it gives none: whole stretches are broad, or were not picked


@dataclass(frozen=True, eq=False)
class Start:
    """The arrays have a row for each residue, and a column for each of the Expected's atoms."""

    residues: Ints
    shifts: Floats
    doubt: Floats
    """The chance that an atom is not at that shift: 1 where there is none."""
    error: Floats
    """How much higher each atom reads than in the priors."""
    decided: dict[int, Decided]
    is_fixed: Bools
    """The user has fixed the atom, or its twin."""

    def only(self, residues: Ints) -> "Start":
        rows = np.isin(self.residues, residues)
        return Start(
            self.residues[rows],
            self.shifts[rows],
            self.doubt[rows],
            self.error[rows],
            self.decided,
            self.is_fixed[rows],
        )


def start_of(expected: Expected, anchors: Anchors, proton_error: float) -> Start:
    """For the residues of which the backbone knows anything."""
    residues = np.flatnonzero(anchors.is_seen & (np.array(list(anchors.sequence)) == expected.letter))
    shifts, doubt = np.full((len(residues), len(expected.atoms)), np.nan), np.ones((len(residues), len(expected.atoms)))
    shifts[:, expected.is_amide] = np.hstack([anchors.amide[residues], anchors.amide[residues + 1]])
    error = np.where(expected.is_carbon, anchors.carbon_error[residues, 1:], proton_error)
    for column, name in enumerate(CARBONS):
        if name in expected.atoms:
            atom = expected.atoms.index(name)
            shifts[:, atom], error[:, atom] = anchors.carbons[residues, column], anchors.carbon_error[residues, column]
            doubt[:, atom] = np.maximum(1 - anchors.carbon_confidence[residues, column], LEAST_DOUBT)
    decided = {k: each for k, each in anchors.decided.items() if k in residues}
    is_fixed = np.zeros(shifts.shape, dtype=bool)
    for k, each in decided.items():
        is_fixed[residues == k] = [bool(each.fixed_for(expected.letter, atom)) for atom in expected.atoms]
    return Start(residues, shifts, doubt, error, decided, is_fixed)


class Meetings(NamedTuple):
    """Each peak that a reading meets."""

    reading: Ints
    expected: Ints
    peak: Ints
    gaps: Floats
    """From the atoms' shifts to the peak, on three axes."""
    if_shared: Floats
    """The log odds of its being there, against its being missed, if other atoms account for it anyway."""
    if_alone: Floats
    """What is added if none do. Of a reading's several meetings with one peak, only the best has this."""


@dataclass(frozen=True, eq=False)
class Readings:
    """Each array has a row for each reading."""

    expected: Expected
    residue: Ints
    shifts: Floats
    """Of each of the Expected's atoms. NaN for one that gives no peak."""
    image: NDArray[np.int32]
    """For each expected peak, the image of the one that it meets, or NO_PEAK."""
    prior: Floats
    """The log of the shifts' chance."""

    def __len__(self) -> int:
        return len(self.residue)

    def take(self, rows: Ints) -> "Readings":
        return Readings(self.expected, self.residue[rows], self.shifts[rows], self.image[rows], self.prior[rows])

    def followed_by(self, more: "Readings") -> "Readings":
        columns = ((getattr(self, name), getattr(more, name)) for name in ("residue", "shifts", "image", "prior"))
        return Readings(self.expected, *map(np.concatenate, columns))

    def distinct(self, scores: Floats) -> Ints:
        """Readings that meet the same peaks with the same atoms are one, found twice. These are the best of each."""
        marks = np.column_stack([self.residue, self.image, np.isnan(self.shifts)])
        return best_of_each(marks @ self.expected.salt, scores)

    @property
    def is_echo(self) -> Bools:
        """At [reading, atom], whether it is a second proton at its twin's very shift, with no peaks of its own."""
        found = np.zeros(self.shifts.shape, dtype=bool)
        found[:, 1:] = self.shifts[:, 1:] == self.shifts[:, :-1]
        return found & self.expected.is_second

    def agree(self, one: Ints, other: Ints) -> Bools:
        """For each atom of the first readings, whether the second have its shift. Twins count either way round."""
        return np.abs(self.shifts[one] - self.named_like(one, other)) < self.expected.same_shift

    def named_like(self, one: Ints, other: Ints) -> Floats:
        """The shifts of the second readings, with twins the way round that agrees better with the first."""
        twins, reach, mine, theirs = self.expected.twins, self.expected.same_shift, self.shifts[one], self.shifts[other]
        straight, crossed = np.abs(mine - theirs) < reach, np.abs(mine - theirs[:, twins]) < reach
        return np.where(straight * 1 + straight[:, twins] >= crossed * 1 + crossed[:, twins], theirs, theirs[:, twins])

    def looked_for(self, evidence: Evidence, among: Ints) -> Bools:
        """Which of these expected peaks each reading should meet: those in a picked strip, and off its diagonal."""
        expected, should = self.expected, np.ones((len(self), len(among)), dtype=bool)
        peak_set, root = expected.peak_set[among], expected.root[among]
        first, second, third = expected.on_axis[among].T
        if len(amide := np.flatnonzero(expected.is_amide[first])):
            seen_from = self.residue[:, None] + expected.is_next[first[amide]]
            should[:, amide] = evidence.has_amide[peak_set[amide], seen_from]
        if len(cross := np.flatnonzero(root >= 0)):
            is_carbon, met = expected.is_carbon[third[cross]], self.image[:, root[cross]]
            gap = self.shifts[:, third[cross]] - self.shifts[:, np.where(is_carbon, first[cross], second[cross])]
            is_hidden = np.abs(gap) < np.where(is_carbon, DIAGONAL["C"], DIAGONAL["h"])
            has_strip = evidence.has_strip[peak_set[cross], (evidence.peak_of[met] - evidence.first_peak[-2]).clip(0)]
            should[:, cross] = (met != NO_PEAK) & has_strip & ~is_hidden
        should &= self.is_echo @ expected.involves[among].T.astype(np.float32) == 0
        return should | (self.image[:, among] != NO_PEAK)

    def if_all_missed(self, evidence: Evidence, placed: Bools) -> Floats:
        """The log chance that no peak of the `placed` atoms is found. What the peaks met gain is counted from here."""
        expected = self.expected
        among = np.flatnonzero(~expected.involves[:, ~placed].any(axis=1))
        odds = np.outer(np.exp(STRENGTHS), expected.odds(evidence)[among])
        costs = -np.log1p(odds)[:, :, None] * (expected.weight[:, None] * expected.ends_at)[among]
        by_atom = self.looked_for(evidence, among).astype(np.float32) @ costs.astype(np.float32)
        is_unseen = np.isnan(self.shifts) & placed
        invisible = np.where(is_unseen[:, expected.before] & (expected.before != NO_ATOM), INVISIBLE_TOO, INVISIBLE)
        by_atom[:, is_unseen] = np.log(
            invisible[is_unseen] + (1 - invisible[is_unseen]) * np.exp(by_atom[:, is_unseen])
        )
        met = (self.image[:, among] != NO_PEAK) @ expected.weight[among]
        by_strength = by_atom.sum(axis=2) + np.outer(STRENGTHS, met) + np.log(STRENGTH_SHARES)[:, None]
        return np.logaddexp.reduce(by_strength, axis=0)

    def meetings(self, evidence: Evidence) -> Meetings:
        expected, (reading, row) = self.expected, np.nonzero(self.image != NO_PEAK)
        image = self.image[reading, row]
        gaps = evidence.positions[image] - self.shifts[reading[:, None], expected.on_axis[row]]
        gaps[expected.on_axis[row] == NO_ATOM] = 0
        odds, peak = expected.odds(evidence)[row], evidence.peak_of[image]
        distance = ((gaps / evidence.noise[expected.peak_set[row]]) ** 2).sum(axis=1)
        if_shared, extra = gains(odds, distance, evidence.worth[peak], expected.weight[row])
        if_alone, best = np.zeros(len(peak)), best_of_each(reading * evidence.first_peak[-1] + peak, extra)
        if_alone[best] = extra[best]
        return Meetings(reading, row, peak, gaps, if_shared, if_alone)


def gains(odds: Floats, squared_distance: Floats, worth: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """`if_shared` and `if_alone`, from the odds of detecting a peak. An overlapped one may be well off centre."""
    overlap = squared_distance / OVERLAP**2
    if_shared = weight * np.log1p(odds / (1 + overlap * overlap))
    return if_shared, np.maximum(weight * np.log1p(odds * closeness(squared_distance) * worth) - if_shared, 0)
