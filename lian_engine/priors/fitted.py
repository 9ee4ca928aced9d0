"""The table of backbone shifts that was fitted to BMRB depositions, and what is known of them from the literature.

A hidden state runs along the sequence, and sets each residue's means and scales. The states are backbone conformations,
and the last is the random coil of a disordered chain. Arrays of shifts have the columns of BACKBONE.
benchmarks/fit_priors.py makes the table.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np

from lian_engine.maths import Floats, Ints

TABLE = Path(__file__).with_name("priors.json")
TYPES = "ACDEFGHIKLMNPQRSTVWYXc"
"""The amino acids, the unknown residue, and Cys in a disulfide."""
UNKNOWN, OXIDISED = TYPES.index("X"), TYPES.index("c")
OXIDISED_ABOVE = 34.0
"""A Cys CB above this many ppm is in a disulfide."""
OXIDISED_SHARE = 0.33
"""This share of the Cys in the depositions is in a disulfide."""
NEIGHBOURS = (-2, -1, 1, 2)
"""The residues that move a residue's shifts, by their distance along the chain."""
CHAIN_END, PROLINE_AFTER_GLYCINE = UNKNOWN + 1, UNKNOWN + 2
"""These are two more kinds of neighbour, after the amino acids and the unknown residue."""
NEIGHBOUR_TYPES = PROLINE_AFTER_GLYCINE + 1
RANDOM_COIL = -1
Structure = Literal["helix", "strand", "coil"]
STRUCTURES: dict[Structure, list[int]] = {
    "helix": [0, 1],
    "strand": [3, 4],
    "coil": [2, 5, 6, 7],
}
"""The states that each secondary structure is made of."""
BACKBONE_TAIL = 7.0
"""The degrees of freedom of Student's t. Depositions hold more far-out shifts than a Gaussian allows."""

DEUTERIUM = {
    "A": (-0.47, -0.88), "C": (-0.45, -0.71), "D": (-0.39, -0.66), "E": (-0.49, -0.88), "F": (-0.43, -0.85),
    "G": (-0.48, 0.0), "H": (-0.45, -0.67), "I": (-0.47, -1.02), "K": (-0.46, -1.03), "L": (-0.45, -1.10),
    "M": (-0.44, -0.89), "N": (-0.39, -0.62), "P": (-0.45, -0.91), "Q": (-0.48, -0.86), "R": (-0.46, -1.03),
    "S": (-0.45, -0.71), "T": (-0.43, -0.57), "V": (-0.51, -0.96), "W": (-0.43, -0.85), "Y": (-0.44, -0.86),
    "X": (-0.45, -0.85),
}  # fmt: skip
"""What perdeuteration adds to CA and CB (Maltsev, Ying and Bax, J. Biomol. NMR 54, 181, 2012)."""
PHOSPHATE = {"S": (2.2, 0.5, -0.8, 1.8, -0.7), "T": (5.0, 0.65, -0.4, 2.9, -0.8)}
"""What phosphorylation adds: BMRB's means for SEP and TPO less those for Ser and Thr, rounded."""
TROSY = (0.65, -0.066)
"""What TROSY adds to N and H at about 700 MHz: half the one-bond coupling."""


@dataclass(frozen=True, eq=False)
class Table:
    """The fitted priors. Arrays go by type, then state, then atom."""

    start: Floats
    """The share of residues in each state."""
    transition: Floats
    """The chance of state t after state s, at [s, t]."""
    propensity: Floats
    """How much each type favours each state."""
    mean: Floats
    amide_scale: Floats
    carbon_scale: Floats
    neighbour: Floats
    """What a neighbour adds to the mean, by its distance along the chain, its type, the state and the atom."""
    plain_mean: Floats
    plain_sd: Floats
    """`plain_mean` and this describe each type's atoms as Gaussians, whatever the state and the neighbours."""
    side_chains: dict[str, list[list[float]]]


@cache
def table() -> Table:
    stored = json.loads(TABLE.read_text(encoding="utf-8"))
    arrays = {name: np.array(values) for name, values in stored.items() if isinstance(values, list)}
    return Table(**arrays, side_chains=stored["side_chains"])


def kinds_of(letter: str) -> list[tuple[int, float]]:
    """Which of TYPES a letter of the sequence may stand for, with the chance of each."""
    if letter == "X":
        return [(kind, 1 / UNKNOWN) for kind in range(UNKNOWN)]
    if letter == "C":
        return [(TYPES.index("C"), 1 - OXIDISED_SHARE), (OXIDISED, OXIDISED_SHARE)]
    return [(TYPES.index(letter), 1.0)]


def type_indices(sequence: str) -> Ints:
    return np.array([TYPES.index(letter) for letter in sequence])


def neighbour_indices(sequence: str) -> Ints:
    """The kind of each residue's neighbours, shape (residues, len(NEIGHBOURS))."""
    types = type_indices(sequence)
    padded = np.pad(types, 2, constant_values=CHAIN_END)
    neighbours = np.stack([padded[2 + step : 2 + step + len(types)] for step in NEIGHBOURS], axis=1)
    following = neighbours[:, NEIGHBOURS.index(1)]
    following[(types == TYPES.index("G")) & (following == TYPES.index("P"))] = PROLINE_AFTER_GLYCINE
    return neighbours


def neighbour_effects(sequence: str) -> Floats:
    """What each residue's neighbours add to its means, shape (residues, states, BACKBONE)."""
    return table().neighbour[np.arange(len(NEIGHBOURS)), neighbour_indices(sequence)].sum(axis=1)


def isotope_shifts(sequence: str) -> Floats:
    """What perdeuteration adds to each residue's shifts, shape (residues, BACKBONE)."""
    return np.array([[0, 0, *DEUTERIUM[letter], 0] for letter in sequence])
