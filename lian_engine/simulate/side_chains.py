"""The true shifts of the side chains, and the signals that their atoms give."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.side_chains import GROUPS, Group, aliphatic_groups, bonded_before, element_of
from lian_engine.simulate.sample import CA, CB

SideChainShifts = Mapping[str, float]
"""One residue's shifts by atom name, such as HA, HB2, MB, CG and ND2."""

METHYL_HEIGHT, METHYLENE_HEIGHT = 2.5, 0.7
"""Relative to the proton of a CH. A methyl has three protons and sharp lines, and a CH2 relaxes fast."""
FALL = 0.75
"""The share of a signal that gets across each further carbon-carbon bond."""


class Spin(NamedTuple):
    """An atom, or several protons of one shift, as a spectrum shows it."""

    atom: Atom | None
    shift: float
    height: float = 1.0

    def after(self, bonds: int) -> "Spin":
        return self._replace(height=self.height * FALL**bonds)


class Chain(NamedTuple):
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
) -> list[Chain]:
    """Each side chain on the spectrometer's scale. `shifts` is on that scale already, and gives CA and CB."""
    chains = []
    for number, letter, backbone, given in zip(protein.numbers, protein.sequence, shifts, side_chains, strict=True):
        observed = {atom: shift + referencing * (element_of(atom) == "C") for atom, shift in given.items()}
        observed |= {"CA": backbone[CA], "CB": backbone[CB]}
        chains.append(Chain(number, letter, {atom: float(ppm) for atom, ppm in observed.items() if np.isfinite(ppm)}))
    return chains
