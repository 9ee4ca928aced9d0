"""What is known of the side chains before any of their peaks is looked at.

The finished backbone anchors each side chain by its CA and CB, and by the two amides from which it is seen: its own
and the next residue's. `Anchors` holds these for the whole protein, with the user's decisions. The search takes one
residue type at a time, and `KnownShifts` lays the same facts out by the atoms of that type.
"""

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import CA, CB
from lian_engine.model.result import Result
from lian_engine.priors.fitted import isotope_shifts
from lian_engine.side_chains.decisions import ResidueDecisions
from lian_engine.side_chains.expected_in_lists import ExpectedPeaks

ANCHOR_CARBONS = (CA, CB)
ANCHOR_NOISE = 0.15  # ppm, between the backbone's CA or CB and that in the side chain's spectra
FAR_FROM_ANCHOR = 0.8  # ppm: a CA or CB further than this from the backbone's is another atom
LEAST_DOUBT = 0.01  # the chance that the backbone has a wrong CA or CB, however sure it is


@dataclass(frozen=True, eq=False)
class Anchors:
    """The backbone's shifts by residue, on the result's scale, with NaN for what is not assigned."""

    sequence: str
    amide: Floats
    """N and H, where the peaks are. There is one more row than residues, so that the last has a next one too."""
    amide_confidence: Floats
    carbons: Floats
    """The shifts of CA and CB."""
    carbon_errors: Floats
    carbon_confidence: Floats
    carbon_offset: Floats
    """How much higher each residue's CA and CB lie than in the priors, by referencing and deuteration."""
    referencing: float
    """The part of the carbons' offset that is due to referencing."""
    all_amides: Floats
    """N and H of the assigned amides, and of the leftover ones."""
    decisions: dict[int, ResidueDecisions] = field(default_factory=dict)
    deuterium: float = 0.0
    """How much more deuterated a sample the carbons are of than the backbone's, as a share of perdeuteration."""

    @property
    def is_seen(self) -> Bools:
        """Whether the backbone, or the user, knows anything of each residue."""
        is_fixed = np.isin(np.arange(len(self.sequence)), [k for k, each in self.decisions.items() if each.fixed])
        return is_fixed | np.isfinite(np.column_stack([self.carbons, self.amide[:-1], self.amide[1:]])).any(axis=1)

    @property
    def types_seen(self) -> list[str]:
        return sorted(set(compress(self.sequence, self.is_seen)) - {"X"})

    def with_deuterium(self, share: float) -> "Anchors":
        """The anchors in a sample with so much more deuterium, or less if it is negative."""
        steps = share * isotope_shifts_of_anchors(self.sequence)
        carbons, offset = self.carbons + steps, self.carbon_offset + steps
        return replace(self, carbons=carbons, carbon_offset=offset, deuterium=self.deuterium + share)


def isotope_shifts_of_anchors(sequence: str) -> Floats:
    """What perdeuteration adds to each residue's CA and CB."""
    return isotope_shifts(sequence)[:, [atom.column for atom in ANCHOR_CARBONS]]


def anchors_of(result: Result) -> Anchors:
    """The anchors that a backbone's result gives, as yet without the user's decisions."""
    sequence = result.protein.sequence
    amide = np.full((len(sequence) + 1, 2), np.nan)
    amide_confidence = np.zeros(len(amide))
    for k, residue in enumerate(result.residues):
        if residue.best and residue.is_assigned:
            amide[k] = residue.best.n, residue.best.h
            amide_confidence[k] = residue.confidence

    carbons, errors = np.full((2, len(sequence), len(ANCHOR_CARBONS)), np.nan)
    confidence = np.zeros(carbons.shape)
    for shift in result.shifts:
        if shift.atom in ANCHOR_CARBONS:
            place = shift.residue - result.protein.first_residue, ANCHOR_CARBONS.index(shift.atom)
            carbons[place], errors[place], confidence[place] = shift.value, shift.error, shift.confidence

    referencing = result.referencing.get(CA, result.referencing.get(CB, 0.0))
    offset = referencing + result.deuterated * isotope_shifts_of_anchors(sequence)
    left_over = np.reshape([(each.n, each.h) for each in result.leftovers], (-1, 2))
    all_amides = np.vstack([amide[np.isfinite(amide[:, 0])], left_over])
    return Anchors(sequence, amide, amide_confidence, carbons, errors, confidence, offset, referencing, all_amides)


@dataclass(frozen=True, eq=False)
class KnownShifts:
    """The anchors of one residue type. The arrays have a row for each residue, and a column for each expected atom."""

    expected: ExpectedPeaks
    residues: Ints
    shifts: Floats
    """The shifts of the two amides, CA and CB. The other atoms have NaN."""
    doubt: Floats
    """The chance that a carbon is not at its known shift. It is 1 for an atom that has none."""
    offset: Floats
    """How much higher each atom lies than in the priors."""
    is_fixed: Bools
    """Whether the user has fixed the atom, or its twin."""
    decisions: dict[int, ResidueDecisions]

    def rows_of(self, residues: Ints) -> Ints:
        return np.searchsorted(self.residues, residues)

    def only(self, residues: Ints) -> "KnownShifts":
        rows = np.isin(self.residues, residues)
        by_residue = {name: getattr(self, name)[rows] for name in ("residues", "shifts", "doubt", "offset", "is_fixed")}
        return replace(self, **by_residue)


def known_shifts(expected: ExpectedPeaks, anchors: Anchors, proton_offset: float) -> KnownShifts:
    """The known shifts of those residues of one type of which anything is known."""
    residues = np.flatnonzero(anchors.is_seen & (np.array(list(anchors.sequence)) == expected.letter))
    shifts = np.full((len(residues), len(expected.atoms)), np.nan)
    shifts[:, expected.is_amide] = np.hstack([anchors.amide[residues], anchors.amide[residues + 1]])
    doubt = np.ones(shifts.shape)
    offset = np.where(expected.is_carbon, anchors.carbon_offset[residues, 1:], proton_offset)  # Carbons go by CB.
    for column, name in enumerate(ANCHOR_CARBONS):
        if name in expected.atoms:
            atom = expected.atoms.index(name)
            shifts[:, atom] = anchors.carbons[residues, column]
            offset[:, atom] = anchors.carbon_offset[residues, column]
            doubt[:, atom] = np.maximum(1 - anchors.carbon_confidence[residues, column], LEAST_DOUBT)

    decisions = {k: each for k, each in anchors.decisions.items() if k in residues}
    is_fixed = np.zeros(shifts.shape, dtype=bool)
    for k, each in decisions.items():
        is_fixed[residues == k] = [bool(each.fixed_for(expected.letter, atom)) for atom in expected.atoms]
    return KnownShifts(expected, residues, shifts, doubt, offset, is_fixed, decisions)
