"""Rival proposals for the side chains of one residue type, and what their scores are made of.

A proposal gives each aliphatic atom of one residue a shift, or none, and matches each of the residue's expected peaks
with an observed one, or with none. Its score is in log odds, and is the sum of three things:

- the prior of its shifts;
- the chance of missing every peak that it should have (`Proposals.if_all_missed`);
- what each match gains over that (`match_gains`).

Peaks overlap, so a match gains a little even if other atoms account for its peak anyway. It gains far more if none do.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each
from lian_engine.side_chains.expected_in_lists import NO_ATOM, ExpectedPeaks
from lian_engine.side_chains.peak_sets import DIAGONAL, NO_PEAK, ObservedPeaks, closeness

OVERLAP = 3.0  # in units of the noise: two peaks this far apart are picked as one half the time

# A residue's peaks are weak or strong together. One of these is added to the log odds of detecting each, so often.
STRENGTHS, STRENGTH_SHARES = np.array([-1.4, 0.0, 1.2]), np.array([0.2, 0.5, 0.3])
INVISIBLE = 0.015  # the chance that an atom gives no peak at all, however many are expected of it
INVISIBLE_TOO = 0.07  # that chance if the atom before it gives none: whole stretches are broad, or were not picked


@dataclass(frozen=True, eq=False)
class Proposals:
    """Proposals for the residues of one type. Each array has a row for each proposal."""

    expected: ExpectedPeaks
    residue: Ints
    shifts: Floats
    """The shift of each of the expected atoms, or NaN for one that gives no peak."""
    image: NDArray[np.int32]
    """For each expected peak, the image of the observed one that it matches, or NO_PEAK."""
    prior: Floats
    """The log of the shifts' chance."""

    @classmethod
    def unmatched(cls, expected: ExpectedPeaks, residue: Ints, shifts: Floats) -> "Proposals":
        """Proposals of these shifts that match no peak yet, and have no prior."""
        image = np.full((len(residue), len(expected)), NO_PEAK, dtype=np.int32)
        return cls(expected, residue, shifts, image, np.zeros(len(residue)))

    def __len__(self) -> int:
        return len(self.residue)

    def take(self, rows: Ints) -> "Proposals":
        return Proposals(self.expected, self.residue[rows], self.shifts[rows], self.image[rows], self.prior[rows])

    def distinct(self, scores: Floats) -> Ints:
        """The rows that are left when only the best is kept of those that match the same peaks with the same atoms."""
        marks = np.column_stack([self.residue, self.image, np.isnan(self.shifts)])
        return best_of_each(marks @ self.expected.hash_weights, scores)

    @property
    def is_degenerate(self) -> Bools:
        """At [proposal, atom], whether it is a CH2's second proton at the first's shift, with no peaks of its own."""
        is_as_before = np.zeros(self.shifts.shape, dtype=bool)
        is_as_before[:, 1:] = self.shifts[:, 1:] == self.shifts[:, :-1]
        return is_as_before & self.expected.is_second_proton

    @property
    def resolved_shifts(self) -> Floats:
        """The shifts that give peaks of their own, with NaN for a degenerate proton."""
        return np.where(self.is_degenerate, np.nan, self.shifts)

    def shared_with_degenerate(self, values: Floats) -> Floats:
        """Values at [proposal, atom], in which each degenerate proton has been given its twin's."""
        return np.where(self.is_degenerate, np.roll(values, 1, axis=1), values)

    def agree(self, one: Ints, other: Ints) -> Bools:
        """For each atom of the first proposals, whether the second have its shift. Twins count either way round."""
        return np.abs(self.shifts[one] - self.named_like(one, other)) < self.expected.same_shift

    def named_like(self, one: Ints, other: Ints) -> Floats:
        """The shifts of the second proposals, with twins the way round that agrees better with the first."""
        twins = self.expected.twins
        mine, theirs = self.shifts[one], self.shifts[other]
        straight = np.abs(mine - theirs) < self.expected.same_shift
        crossed = np.abs(mine - theirs[:, twins]) < self.expected.same_shift
        return np.where(straight * 1 + straight[:, twins] >= crossed * 1 + crossed[:, twins], theirs, theirs[:, twins])

    def looked_for(self, observed: ObservedPeaks, among: Ints | None = None) -> Bools:
        """Which expected peaks each proposal should match: those in a picked strip, and off its diagonal.

        There is a column for each peak in `among`, or else for every one.
        """
        expected = self.expected
        among = np.arange(len(expected)) if among is None else among
        should = np.ones((len(self), len(among)), dtype=bool)
        peak_set = expected.peak_set[among]
        first, second, third = expected.on_axis[among].T
        if len(amide := np.flatnonzero(expected.is_amide[first])):
            seen_from = self.residue[:, None] + expected.is_next_amide[first[amide]]
            should[:, amide] = observed.has_amide_strip[peak_set[amide], seen_from]
        if len(hcch := np.flatnonzero(expected.is_hcch[among])):
            is_carbon = expected.is_carbon[third[hcch]]
            gap = self.shifts[:, third[hcch]] - self.shifts[:, np.where(is_carbon, first[hcch], second[hcch])]
            is_hidden = np.abs(gap) < np.where(is_carbon, DIAGONAL["C"], DIAGONAL["h"])
            root_image = self.image[:, expected.root[among[hcch]]]
            has_strip = observed.has_carbon_strip[peak_set[hcch], observed.root_of(root_image)]
            should[:, hcch] = (root_image != NO_PEAK) & has_strip & ~is_hidden
        degenerate_atoms = self.is_degenerate @ expected.involves[among].T.astype(np.float32)
        return (should & (degenerate_atoms == 0)) | (self.image[:, among] != NO_PEAK)

    def if_all_missed(self, observed: ObservedPeaks, is_placed: Bools) -> Floats:
        """The log chance that no peak of the placed atoms is found. What the matches gain is counted from here."""
        expected = self.expected
        among = np.flatnonzero(expected.is_complete(is_placed))
        odds = np.outer(np.exp(STRENGTHS), expected.detection_odds(observed)[among])
        if_missed = -np.log1p(odds)[:, :, None] * (expected.weight[:, None] * expected.ends_at)[among]
        # This is at [strength, proposal, atom]. Each peak is counted under the atom on its last axis.
        by_atom = self.looked_for(observed, among).astype(np.float32) @ if_missed.astype(np.float32)

        is_unseen = np.isnan(self.shifts) & is_placed
        follows_unseen = is_unseen[:, expected.atom_before] & (expected.atom_before != NO_ATOM)
        invisible = np.where(follows_unseen, INVISIBLE_TOO, INVISIBLE)[is_unseen]
        by_atom[:, is_unseen] = np.log(invisible + (1 - invisible) * np.exp(by_atom[:, is_unseen]))

        matched = (self.image[:, among] != NO_PEAK) @ expected.weight[among]
        by_strength = by_atom.sum(axis=2) + np.outer(STRENGTHS, matched) + np.log(STRENGTH_SHARES)[:, None]
        return np.logaddexp.reduce(by_strength, axis=0)

    def gaps_to_peaks(self, observed: ObservedPeaks) -> tuple[Ints, Ints, Floats]:
        """For each match: its proposal, its expected peak, and the gaps from the atoms' shifts to the observed one."""
        proposal, expected_peak = np.nonzero(self.image != NO_PEAK)
        atoms = self.expected.on_axis[expected_peak]
        gaps = observed.positions[self.image[proposal, expected_peak]] - self.shifts[proposal[:, None], atoms]
        gaps[atoms == NO_ATOM] = 0
        return proposal, expected_peak, gaps

    def matches(self, observed: ObservedPeaks) -> "Matches":
        expected = self.expected
        proposal, expected_peak, gaps = self.gaps_to_peaks(observed)
        peak = observed.peak_of[self.image[proposal, expected_peak]]
        distance = ((gaps / observed.noise[expected.peak_set[expected_peak]]) ** 2).sum(axis=1)
        odds, weight = expected.detection_odds(observed)[expected_peak], expected.weight[expected_peak]
        if_shared, extra = match_gains(odds, distance, observed.likelihood_ratio[peak], weight)
        best = best_of_each(proposal * observed.peak_count + peak, extra)
        if_alone = np.zeros(len(peak))
        if_alone[best] = extra[best]
        return Matches(proposal, expected_peak, peak, gaps, if_shared, if_alone)


class Matches(NamedTuple):
    """The arrays have a row for each expected peak of each proposal that matches an observed peak."""

    proposal: Ints
    expected_peak: Ints
    peak: Ints
    gaps: Floats
    """The gaps from the atoms' shifts to the observed peak, on three axes."""
    if_shared: Floats
    """The log odds of the peak's being there, against its being missed, if other atoms account for it anyway."""
    if_alone: Floats
    """What is added if no other atoms account for the peak. Of a proposal's matches with one peak, the best has it."""


def match_gains(odds: Floats, squared_distance: Floats, ratio: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """What each match gains `if_shared`, and what more `if_alone`. An overlapped peak may be well off centre.

    The odds of detection and the weight are the expected peak's, and the likelihood ratio is the observed peak's.
    """
    overlap = squared_distance / OVERLAP**2
    if_shared = weight * np.log1p(odds / (1 + overlap * overlap))
    return if_shared, np.maximum(weight * np.log1p(odds * closeness(squared_distance) * ratio) - if_shared, 0)
