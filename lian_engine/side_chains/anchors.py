"""What the backbone gives each side chain to start from. Residues count from 0."""

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import CA, CB
from lian_engine.model.result import Result
from lian_engine.priors.fitted import isotope_shifts
from lian_engine.side_chains.decisions import Decided

CARBONS = (CA, CB)
FAR_FROM_ANCHOR = 0.8  # ppm: a CA or CB further than this from the backbone's is another


@dataclass(frozen=True, eq=False)
class Anchors:
    """On the result's scale, with NaN for what is not assigned."""

    sequence: str
    amide: Floats
    """N and H, where the peaks are. There is one more row than residues, so that the last has a next one too."""
    amide_confidence: Floats
    carbons: Floats
    """CA and CB."""
    carbon_confidence: Floats
    carbon_error: Floats
    """How much higher each residue's CA and CB read than in the priors, by referencing and deuteration."""
    isotope: Floats
    """The part of that which is due to deuteration."""
    all_amides: Floats
    """Those of the residues, and those left over."""
    decided: dict[int, Decided] = field(default_factory=dict)

    @property
    def is_seen(self) -> Bools:
        """Whether the backbone, or the user, knows anything of each residue."""
        is_fixed = np.isin(np.arange(len(self.sequence)), [k for k, each in self.decided.items() if each.fixed])
        return is_fixed | np.isfinite(np.column_stack([self.carbons, self.amide[:-1], self.amide[1:]])).any(axis=1)

    @property
    def types_seen(self) -> list[str]:
        return sorted(set(compress(self.sequence, self.is_seen)) - {"X"})

    def protonated(self) -> "Anchors":
        """As they would be in a sample without deuterium."""
        carbons, error = self.carbons - self.isotope, self.carbon_error - self.isotope
        return replace(self, carbons=carbons, carbon_error=error, isotope=np.zeros(self.isotope.shape))


def anchors_of(result: Result) -> Anchors:
    sequence, first = result.protein.sequence, result.protein.first_residue
    amide, amide_confidence = np.full((len(sequence) + 1, 2), np.nan), np.zeros(len(sequence) + 1)
    for k, residue in enumerate(result.residues):
        if residue.best and residue.is_assigned:
            amide[k], amide_confidence[k] = (residue.best.n, residue.best.h), residue.confidence
    carbons, confidence = np.full((len(sequence), len(CARBONS)), np.nan), np.zeros((len(sequence), len(CARBONS)))
    for shift in result.shifts:
        if shift.atom in CARBONS:
            place = shift.residue - first, CARBONS.index(shift.atom)
            carbons[place], confidence[place] = shift.value, shift.confidence
    referencing = result.referencing.get(CA, result.referencing.get(CB, 0.0))
    isotope = result.deuterated * isotope_shifts(sequence)[:, [atom.column for atom in CARBONS]]
    left_over = np.reshape([(each.n, each.h) for each in result.leftovers], (-1, 2))
    all_amides = np.vstack([amide[np.isfinite(amide[:, 0])], left_over])
    return Anchors(sequence, amide, amide_confidence, carbons, confidence, referencing + isotope, isotope, all_amides)
