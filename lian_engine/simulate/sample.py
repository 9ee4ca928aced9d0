"""The protein in the tube: its shifts as the spectrometer sees them, and which amides it shows."""

from dataclasses import replace

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.protein import Protein
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.shifts import sample_shifts

N, H, CA, CB, C = (atom.column for atom in BACKBONE)
NH_COUPLING_HZ = 93.0
N_TO_H_FREQUENCY = 0.10133
DEUTERIUM_CA = -0.45
DEUTERIUM_CB = {"DHNT": -0.63, "CS": -0.71, "AEFMPQWY": -0.87, "IKLRV": -1.03}
"""Isotope shifts in ppm. They grow with the number of deuterons near the carbon."""
DISULFIDE_CA, DISULFIDE_CB = (55.5, 2.5), (40.7, 3.0)
"""Mean and standard deviation in ppm."""


def add_tag(protein: Protein, shifts: Floats, tag: str, rng: np.random.Generator) -> tuple[Protein, Floats]:
    """The construct with a flexible tag in front. The protein's own residues keep their numbers."""
    if not tag:
        return protein, shifts
    tag_shifts = sample_shifts(tag + protein.sequence[0], rng, disordered=True)[:-1]
    exchanging = [index < 2 or letter == "H" for index, letter in enumerate(tag)]
    tag_shifts[exchanging, :CA] = np.nan
    construct = Protein(tag + protein.sequence, protein.first_residue - len(tag), protein.phosphorylated, protein.name)
    return construct, np.vstack([tag_shifts, shifts])


def add_tail(protein: Protein, shifts: Floats, tail: str, rng: np.random.Generator) -> tuple[Protein, Floats]:
    """The construct with flexible residues after its end."""
    if not tail:
        return protein, shifts
    tail_shifts = sample_shifts(protein.sequence[-1] + tail, rng, disordered=True)[1:]
    return replace(protein, sequence=protein.sequence + tail), np.vstack([shifts, tail_shifts])


def observed_shifts(sequence: str, shifts: Floats, settings: Settings, rng: np.random.Generator) -> Floats:
    """Shifts (residues, 5) on the spectrometer's scale. An amide that gives no peaks has NaN for N and H."""
    shifts = np.array(shifts, dtype=float)
    letters = np.array(list(sequence))
    shifts[letters == "G", CB] = np.nan
    if settings.oxidised:
        cysteines = letters == "C"
        shifts[cysteines, CA] = rng.normal(*DISULFIDE_CA, cysteines.sum())
        shifts[cysteines, CB] = rng.normal(*DISULFIDE_CB, cysteines.sum())
    if settings.deuterated:
        shifts[:, CA] += DEUTERIUM_CA
        for types, change in DEUTERIUM_CB.items():
            shifts[np.isin(letters, list(types)), CB] += change
    if settings.trosy_mhz:
        half_coupling = NH_COUPLING_HZ / 2 / settings.trosy_mhz
        shifts[:, :CA] += half_coupling / N_TO_H_FREQUENCY, -half_coupling
    shifts[:, CA:] += settings.referencing
    silent = (letters == "P") | np.isnan(shifts[:, :CA]).any(axis=1) | _broadened(len(sequence), settings, rng)
    shifts[silent, :CA] = np.nan
    return shifts


def _broadened(length: int, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    broadened = rng.random(length) < settings.invisible
    for stretch in settings.invisible_stretches:
        start = rng.integers(max(1, length - stretch + 1))
        broadened[start : start + stretch] = True
    return broadened


def intensities(length: int, spread: float, rng: np.random.Generator) -> Floats:
    """Each amide's relative intensity. Neighbours move together, so half of the variance is shared among three."""
    shared = np.convolve(rng.normal(size=length + 2), np.ones(3) / np.sqrt(3), "valid")
    return np.exp(spread * (shared + rng.normal(size=length)) / np.sqrt(2))
