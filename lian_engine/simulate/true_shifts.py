"""The protein in the tube: the true shifts of its backbone and side chains, and how the spectrometer sees them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CA, CB
from lian_engine.model.molecule import GROUPS, Group, aliphatic_groups, bonded_before, element_of
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.structure import Structure
from lian_engine.predict.network import predict_shifts
from lian_engine.priors.fitted import RANDOM_COIL, neighbour_effects, table, type_indices
from lian_engine.priors.side_chain_priors import draw
from lian_engine.simulate.conditions import Settings

NH_COUPLING_HZ = 93.0
N_TO_H_FREQUENCY = 0.10133
DEUTERIUM_CA = -0.45
DEUTERIUM_CB = {"DHNT": -0.63, "CS": -0.71, "AEFMPQWY": -0.87, "IKLRV": -1.03}
"""Isotope shifts in ppm. They grow with the number of deuterons near the carbon."""
DISULFIDE_CA, DISULFIDE_CB = (55.5, 2.5), (40.7, 3.0)
"""The mean and standard deviation, in ppm, of the carbons of a Cys in a disulfide."""

SideChainShifts = Mapping[str, float]
"""One residue's shifts by atom name, such as HA, HB2, MB, CG and ND2."""

METHYL_HEIGHT, METHYLENE_HEIGHT = 2.5, 0.7
"""Heights relative to the proton of a CH. A methyl has three protons and sharp lines, and a CH2 relaxes fast."""
TRANSFER_PER_BOND = 0.75
"""The share of a signal that gets across each further carbon-carbon bond."""


def sample_shifts(sequence: str, rng: np.random.Generator, disordered: bool = False) -> Floats:
    """Plausible shifts for a made-up protein, shape (residues, BACKBONE), with NaN for atoms that give no peak."""
    priors, effects = table(), neighbour_effects(sequence)
    shifts, odds = np.empty((len(sequence), len(BACKBONE))), priors.start
    for k, kind in enumerate(type_indices(sequence.replace("X", "A"))):
        odds = odds * priors.propensity[kind]
        state = RANDOM_COIL if disordered else rng.choice(len(odds), p=odds / odds.sum())
        amide, carbons = (
            np.linalg.cholesky(scale[kind, state]) @ rng.standard_normal(scale.shape[-1])
            for scale in (priors.amide_scale, priors.carbon_scale)
        )
        shifts[k] = priors.mean[kind, state] + effects[k, state] + np.concatenate([amide, carbons])
        odds = priors.transition[state]
    letters = np.array(list(sequence))
    shifts[letters == "P", AMIDE_COLUMNS] = shifts[0, AMIDE_COLUMNS] = shifts[letters == "G", CB.column] = np.nan
    return shifts


def shifts_of(structure: Structure, protein: Protein, rng: np.random.Generator) -> Floats:
    """Shifts that go with a structure: LIAN's prediction, with independent errors of the predicted widths.

    They are shaped as those of `sample_shifts`. What the structure does not predict is as in a disordered chain.
    """
    prediction = predict_shifts(structure, protein)
    drawn = (prediction.shifts + prediction.widths * rng.standard_normal(prediction.shifts.shape))[:, : len(BACKBONE)]
    disordered = sample_shifts(protein.sequence, rng, disordered=True)
    return np.where(np.isnan(drawn) | np.isnan(disordered), disordered, drawn)


def sample_side_chains(sequence: str, rng: np.random.Generator, shifts: Floats | None = None) -> list[dict[str, float]]:
    """Plausible shifts of each residue's HA and all beyond CB, which go with its CA and CB in `shifts`."""
    shifts = sample_shifts(sequence, rng) if shifts is None else shifts
    return [draw(letter, own[CA.column], own[CB.column], rng) for letter, own in zip(sequence, shifts, strict=True)]


def add_tag(protein: Protein, shifts: Floats, tag: str, rng: np.random.Generator) -> tuple[Protein, Floats]:
    """The construct with a flexible tag in front. The protein's own residues keep their numbers."""
    if not tag:
        return protein, shifts
    tag_shifts = sample_shifts(tag + protein.sequence[0], rng, disordered=True)[:-1]
    exchanging = [index < 2 or letter == "H" for index, letter in enumerate(tag)]
    tag_shifts[exchanging, AMIDE_COLUMNS] = np.nan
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
    shifts[letters == "G", CB.column] = np.nan
    if settings.oxidised:
        cysteines = letters == "C"
        shifts[cysteines, CA.column] = rng.normal(*DISULFIDE_CA, cysteines.sum())
        shifts[cysteines, CB.column] = rng.normal(*DISULFIDE_CB, cysteines.sum())
    if settings.deuterated:
        shifts[:, CA.column] += DEUTERIUM_CA
        for types, change in DEUTERIUM_CB.items():
            shifts[np.isin(letters, list(types)), CB.column] += change
    if settings.trosy_mhz:
        half_coupling = NH_COUPLING_HZ / 2 / settings.trosy_mhz
        shifts[:, AMIDE_COLUMNS] += half_coupling / N_TO_H_FREQUENCY, -half_coupling
    shifts[:, CA.column :] += settings.referencing
    silent = (
        (letters == "P") | np.isnan(shifts[:, AMIDE_COLUMNS]).any(axis=1) | _broadened(len(sequence), settings, rng)
    )
    shifts[silent, AMIDE_COLUMNS] = np.nan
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


class Spin(NamedTuple):
    """An atom, or several protons of one shift, as a spectrum shows it."""

    atom: Atom | None
    shift: float
    height: float = 1.0

    def after(self, bonds: int) -> "Spin":
        return self._replace(height=self.height * TRANSFER_PER_BOND**bonds)


class SideChain(NamedTuple):
    """One residue's side chain, with whatever shifts of it are known."""

    residue: int
    letter: str
    shifts: SideChainShifts

    def atom(self, name: str) -> Atom:
        return Atom(self.residue, self.letter, name)

    def protons(self, group: Group) -> list[Spin]:
        known = {name: self.shifts[name] for name in group.protons if name in self.shifts}
        height = METHYLENE_HEIGHT if len(group.protons) > 1 else METHYL_HEIGHT if _is_methyl(group) else 1.0
        if len(known) == 2 and len(set(known.values())) == 1:
            return [Spin(self.atom(group.pseudo_atom), known[group.protons[0]], 2 * height)]
        return [Spin(self.atom(name), shift, height) for name, shift in known.items()]

    def carbons(self, group: Group) -> list[Spin]:
        """The group's carbon, if its shift is known."""
        height = METHYL_HEIGHT if _is_methyl(group) else 1.0
        return [Spin(self.atom(group.heavy), self.shifts[group.heavy], height)] if group.heavy in self.shifts else []

    def reach(self, start: Group) -> dict[Group, int]:
        """The groups that a carbon TOCSY reaches from one, each with the number of bonds to it."""
        bonds, queue = {start: 0}, [start]
        for group in queue:
            for other in aliphatic_groups(self.letter):
                is_bonded = bonded_before(self.letter, group) == other or bonded_before(self.letter, other) == group
                if is_bonded and other not in bonds:
                    bonds[other] = bonds[group] + 1
                    queue.append(other)
        return bonds

    def spins_by_role(self, start: str = "CA") -> Iterator[tuple[str, Spin]]:
        """What a pulse sequence shows that takes the carbon `start` for a CA: HA, HB, HS and CX."""
        first = next((group for group in GROUPS[self.letter] if group.heavy == start), None)
        for group, bonds in self.reach(first).items() if first else ():
            yield from ((("HA", "HB", "HS")[min(bonds, 2)], spin.after(bonds)) for spin in self.protons(group))
            yield from (("CX", spin.after(bonds)) for spin in self.carbons(group) if bonds > 1)


def _is_methyl(group: Group) -> bool:
    return group.protons[0].startswith("M")


def observed_chains(
    protein: Protein, shifts: Floats, side_chains: Sequence[SideChainShifts], referencing: float
) -> list[SideChain]:
    """Each side chain on the spectrometer's scale. `shifts` is on that scale already, and gives CA and CB."""
    chains = []
    for number, letter, backbone, given in zip(protein.numbers, protein.sequence, shifts, side_chains, strict=True):
        observed = {atom: shift + referencing * (element_of(atom) == "C") for atom, shift in given.items()}
        observed |= {"CA": backbone[CA.column], "CB": backbone[CB.column]}
        chains.append(
            SideChain(number, letter, {atom: float(ppm) for atom, ppm in observed.items() if np.isfinite(ppm)})
        )
    return chains
