"""What is known of the side chains of one residue type before any peak is looked at."""

from dataclasses import dataclass

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.side_chains.anchors import CARBONS, Anchors
from lian_engine.side_chains.decisions import Decided
from lian_engine.side_chains.expected import Expected

ANCHOR_NOISE = 0.15  # ppm, between the backbone's CA or CB and that in the side chain's spectra
LEAST_DOUBT = 0.01  # that the backbone has a wrong CA or CB, however sure it is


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
