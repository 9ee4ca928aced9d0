"""The shifts of a residue drawn at random from the protein: what a spin system of no known place looks like.

Peaks are grouped before the sequence is used, and a grouping is plausible if some residue could have its shifts. This
prior is the mixture of all types in the protein's own proportions, widened for the unknown neighbours. It depends on
the sequence's make-up, and not on its order.
"""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.maths.arrays import log
from lian_engine.model.atoms import AMIDE_COLUMNS, CARBON_COLUMNS, CARBONS, CB, AtomName
from lian_engine.model.protein import Protein
from lian_engine.priors.fitted import TYPES, UNKNOWN, kinds_of, table
from lian_engine.priors.folded_shifts import with_images
from lian_engine.priors.mixtures import Mixture, ShiftRows, normalised
from lian_engine.priors.residue_priors import Sample

LEAST_SHARE = 0.002  # of a type that the sequence lacks, which a tag or an impurity may have
NEIGHBOUR_SPREAD = np.array([1.5, 0.1, 0.4, 0.2, 0.4])  # N, H, CA, CB, C: what unknown neighbours add to the width
LETTERS = TYPES[:UNKNOWN]
"""The twenty amino acids."""
_GRID = np.arange(0.0, 200.0, 0.2)
"""The density of a single atom is worked out at these ppm, and interpolated between them."""


class ByGlycine(NamedTuple):
    """A density in two parts. That of Gly is kept apart, since a Gly has no CB peak to miss."""

    other: Floats
    glycine: Floats

    @property
    def total(self) -> Floats:
        return self.other + self.glycine


class AnyResidue:
    """The prior of a residue of this protein whose type is not known."""

    def __init__(self, protein: Protein, sample: Sample) -> None:
        self.residues = len(protein.sequence)
        share = np.full(len(TYPES), LEAST_SHARE)
        for letter in sorted(protein.sequence):  # So not even the rounding depends on the order.
            for kind, weight in kinds_of(letter):
                share[kind] += weight / self.residues
        share[UNKNOWN] = 0
        mean = np.vstack([table().mean[kind] + sample.added_to(kind) for kind in range(len(TYPES))])
        states = normalised(table().propensity * sample.states)
        weights = normalised((share[:, None] * states).ravel())
        is_glycine = np.repeat(np.array(list(TYPES)) == "G", len(sample.states))
        slack = sample.slack**2 + NEIGHBOUR_SPREAD**2
        amide_scale = np.concatenate(table().amide_scale) + np.diag(slack[AMIDE_COLUMNS])
        carbon_scale = np.concatenate(table().carbon_scale) + np.diag(slack[CARBON_COLUMNS])
        self._amide = Mixture(mean[:, AMIDE_COLUMNS], amide_scale, weights[None])
        carbons = Mixture(mean[:, CARBON_COLUMNS], carbon_scale, weights * [~is_glycine, is_glycine])
        self._carbons = with_images(carbons, sample.folding).mixture
        self._unfolded, self._states, self._folding = carbons, states, sample.folding
        self._curves: dict[AtomName, Floats] = {}

    @cached_property
    def _by_type(self) -> Mixture:
        is_type = np.array(list(LETTERS))[:, None] == np.repeat(list(TYPES.upper()), self._states.shape[1])
        by_type = replace(self._unfolded, weights=normalised(is_type * self._states.ravel()))
        return with_images(by_type, self._folding).mixture

    @cached_property
    def _nitrogen_curve(self) -> Floats:
        return np.exp(self.log_amide(np.column_stack([_GRID, _GRID * np.nan])))

    def nitrogen(self, shifts: Floats) -> Floats:
        """The density of N alone."""
        return np.interp(shifts, _GRID, self._nitrogen_curve)

    def carbon(self, atom: AtomName, shifts: Floats) -> Floats:
        """The density of one carbon alone, and 1 at a gap."""
        if atom not in self._curves:
            self._curves[atom] = self.carbons(carbon_rows({atom: _GRID})).total
        return np.where(np.isnan(shifts), 1.0, np.interp(shifts, _GRID, self._curves[atom]))

    def carbons(self, rows: Floats) -> ByGlycine:
        """The joint density of rows of CARBONS."""
        other, glycine = self._carbons.density(ShiftRows(rows))
        glycine[np.isfinite(rows[:, CARBONS.index(CB)])] = 0
        return ByGlycine(other, glycine)

    def carbons_by_type(self, rows: Floats) -> Floats:
        """The joint density of rows of CARBONS in a residue of each of LETTERS, shape (rows, LETTERS)."""
        return self._by_type.density(ShiftRows(rows)).T

    def log_amide(self, amides: Floats) -> Floats:
        """The log density of rows of N and H."""
        return log(self._amide.density(ShiftRows(amides))[0])


@lru_cache(maxsize=1)
def any_residue_of(protein: Protein, sample: Sample) -> AnyResidue:
    """The prior for this protein and sample. The latest is kept, as several passes in a row go by one sample."""
    return AnyResidue(protein, sample)


def carbon_rows(shifts: dict[AtomName, Floats]) -> Floats:
    """Rows of CARBONS, with gaps for the atoms that are not given."""
    gaps = np.full(len(next(iter(shifts.values()))), np.nan)
    return np.column_stack([shifts.get(atom, gaps) for atom in CARBONS])
