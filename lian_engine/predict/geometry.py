"""A structure's atoms by residue, with the hydrogens that a model lacks, and the geometry that is measured on them.

Residues count from 0 along the protein's sequence. A position is NaN where there is no such atom, and so is all that is
worked out from it. Lengths are in Ångström, and angles in radians.
"""

from functools import cached_property

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.protein import Protein
from lian_engine.model.structure import Structure

LONGEST_PEPTIDE_BOND = 2.0  # beyond this, the model's chain is broken, or has residues that the protein lacks
NH_BOND, CH_BOND, CC_BOND = 1.01, 1.09, 1.53
TILT = np.radians(54.0)  # of CB and HA, on either side of the plane of N, CA and C


class Coordinates:
    """The atoms of a structure, both as one list and by name."""

    def __init__(self, structure: Structure, protein: Protein) -> None:
        self.sequence, self.own_letters = np.array(list(protein.sequence)), np.array(list(structure.sequence))
        self.residue = np.array([number for number, _ in structure.atoms], dtype=np.int64) - protein.first_residue
        self.names, self.positions = np.array([name for _, name in structure.atoms], dtype=str), structure.positions

    def __len__(self) -> int:
        return len(self.sequence)

    def of(self, *names: str) -> Floats:
        """Each residue's atom of one of these names, shape (residues, 3)."""
        found, rows = np.full((len(self), 3), np.nan), np.isin(self.names, names)
        found[self.residue[rows]] = self.positions[rows]
        return found

    @cached_property
    def is_joined(self) -> Bools:
        """Whether each residue is bonded to the one before it."""
        return np.append(False, length(self.of("N")[1:] - self.of("C")[:-1]) < LONGEST_PEPTIDE_BOND)

    def before(self, positions: Floats) -> Floats:
        """The positions of each residue's predecessor."""
        return np.where(self.is_joined[:, None], np.roll(positions, 1, axis=0), np.nan)

    def after(self, positions: Floats) -> Floats:
        """The positions of each residue's successor."""
        return np.roll(np.where(self.is_joined[:, None], positions, np.nan), -1, axis=0)

    @cached_property
    def amide_protons(self) -> Floats:
        """Each H, in the plane of its peptide bond."""
        n = self.of("N")
        outwards = unit(unit(n - self.of("CA")) + unit(n - self.before(self.of("C"))))
        return np.where((self.sequence == "P")[:, None], np.nan, n + NH_BOND * outwards)

    @cached_property
    def alpha_protons(self) -> Floats:
        return self._on_alpha(CH_BOND, -TILT)

    @cached_property
    def beta_carbons(self) -> Floats:
        """Each CB where the backbone puts it, which gives a Gly one too."""
        return self._on_alpha(CC_BOND, TILT)

    def _on_alpha(self, bond: float, tilt: float) -> Floats:
        alpha = self.of("CA")
        from_n, from_c = unit(alpha - self.of("N")), unit(alpha - self.of("C"))
        return alpha + bond * (np.cos(tilt) * unit(from_n + from_c) + np.sin(tilt) * unit(np.cross(from_n, from_c)))


def length(vectors: Floats) -> Floats:
    return np.sqrt(np.vecdot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(length(vectors), 1e-6)[..., None]


def cosine(first: Floats, second: Floats) -> Floats:
    """The cosine of the angle between two vectors."""
    return np.vecdot(unit(first), unit(second))


def torsion(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """The dihedral angle about the bond from b to c."""
    near_plane, far_plane = np.cross(b - a, c - b), np.cross(c - b, d - c)
    return np.arctan2(np.vecdot(np.cross(near_plane, far_plane), unit(c - b)), np.vecdot(near_plane, far_plane))
