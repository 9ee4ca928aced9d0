"""Where each atom of an assigned protein is expected, going only by its residue's type and by the CA and CB.

Those two say what the conformation is, and that says where the other atoms should lie. So an axis that shows any other
atom can be held against these shifts, since it had no part in them.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.model.atoms import BACKBONE, CA, CB, AtomName, C
from lian_engine.model.molecule import atoms_meant
from lian_engine.priors.conformations import NO_STEP, AssignedChain
from lian_engine.priors.fitted import isotope_shifts
from lian_engine.priors.residue_priors import ResiduePrior, Sample
from lian_engine.priors.side_chain_priors import aliphatic_prior

STRAIGHTENING, STRAIGHT = 6, 0.004  # the most rounds in which a stretch is taken off, and what is too little for that
FEWEST_CARBONS = 20  # to tell a stretch by

_CA_AND_CB = [CA.column, CB.column]


@dataclass(frozen=True, eq=False)
class ExpectedAtoms:
    """The arrays have a row for each atom, in the order of the residues, which count from 0."""

    sequence: str
    residue: Ints
    name: tuple[str, ...]
    mean: Floats
    scale: Floats
    _meant: dict[AtomName, Ints] = field(default_factory=dict, init=False)

    @cached_property
    def rows(self) -> dict[tuple[int, str], int]:
        """Each atom's row, by its residue and its name."""
        return {key: row for row, key in enumerate(zip(self.residue.tolist(), self.name, strict=True))}

    def rows_of(self, atom: AtomName) -> Ints:
        """The rows of all the atoms that one of the table of experiments stands for, such as HB."""
        if atom not in self._meant:
            keys = ((k, name) for k, letter in enumerate(self.sequence) for name in atoms_meant(letter, atom))
            self._meant[atom] = np.array([self.rows[key] for key in keys if key in self.rows], dtype=np.int64)
        return self._meant[atom]


def expected_atoms(priors: list[ResiduePrior], sample: Sample, carbons: Floats, side_chains: bool) -> ExpectedAtoms:
    """The backbone's atoms, and the aliphatic ones if `side_chains`. `carbons` are each residue's CA and CB, or NaN.

    All carbons are expected on the scale of CA and CB, and the aliphatic protons on the true one.
    """
    chain = _straightened(priors, carbons)
    carbons = chain.shifts[:, _CA_AND_CB]
    mean, scale = chain.expected()
    mean[:, C.column] += sample.referencing[CA.column] - sample.referencing[C.column]
    rows = [
        (k, str(atom), mean[k, atom.column], scale[k, atom.column])
        for k, letter in enumerate(chain.sequence)
        for atom in BACKBONE
        if letter != "X" and atoms_meant(letter, atom)
    ]
    if side_chains:
        offsets = (sample.referencing + sample.deuterated * isotope_shifts(chain.sequence))[:, _CA_AND_CB]
        for letter in sorted(set(chain.sequence) - {"X"}):
            rows += _aliphatic(letter, chain.sequence, carbons, offsets)
    residue, name, means, scales = zip(*sorted(rows), strict=True)
    return ExpectedAtoms(chain.sequence, np.array(residue), name, np.array(means), np.array(scales))


def _straightened(priors: list[ResiduePrior], carbons: Floats) -> AssignedChain:
    """The chain of CA and CB alone, less any stretch. That would else pass for helix, and so hide itself."""
    shifts, is_seen = np.full((len(carbons), len(BACKBONE)), np.nan), np.isfinite(carbons)
    shifts[:, _CA_AND_CB] = carbons
    chain = AssignedChain(priors, shifts)
    for _ in range(STRAIGHTENING if is_seen.sum() >= FEWEST_CARBONS else 0):
        gaps, weights = (each[:, _CA_AND_CB][is_seen] for each in chain.residuals(NO_STEP))
        stretch, offset = np.polyfit(chain.shifts[:, _CA_AND_CB][is_seen], gaps, 1, w=np.sqrt(weights))
        if abs(stretch) < STRAIGHT:
            break
        chain = AssignedChain(priors, chain.shifts * (1 - stretch) - offset)
    return chain


def _aliphatic(letter: str, sequence: str, carbons: Floats, offsets: Floats) -> list[tuple[int, str, float, float]]:
    """The rows of one type's atoms beyond CA and CB. `offsets` are how far those two lie from the priors' scale."""
    prior, residues = aliphatic_prior(letter), [k for k, each in enumerate(sequence) if each == letter]
    given = np.full((len(residues), len(prior.atoms)), np.nan)
    for column, atom in enumerate((CA, CB)):
        if atom in prior.atoms:
            given[:, prior.atoms.index(atom)] = (carbons - offsets)[residues, column]
    others = [place for place, name in enumerate(prior.atoms) if name not in (CA, CB)]
    rows = []
    for place, parts in zip(others, prior.expect_each(others, given), strict=True):
        name = prior.atoms[place]
        variance = (parts.share * (parts.scale**2 + (parts.mean - parts.centre[:, None]) ** 2)).sum(axis=1)
        means = parts.centre + offsets[residues, 1] * name.startswith("C")  # Carbons go by CB.
        rows += [(k, name, mean, scale) for k, mean, scale in zip(residues, means, np.sqrt(variance), strict=True)]
    return rows
