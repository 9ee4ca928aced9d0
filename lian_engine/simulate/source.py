"""One NH group, and all that its strips can show."""

from dataclasses import dataclass, field

import numpy as np

from lian_engine.model.atoms import AtomName, H, Role
from lian_engine.model.protein import Atom, Label
from lian_engine.simulate.side_chains import Chain, Spin

DIAGONAL_HEIGHT = 3.0
"""Of the amide proton's own peak in a strip of protons, relative to HA's."""


@dataclass(frozen=True)
class Source:
    """`kind` is "amide" for the backbone's main form, and otherwise as in Leftover."""

    kind: str
    residue: int
    n: float
    h: float
    intensity: float
    carbons: dict[str, float] = field(default_factory=dict)
    """What its strips show, by the role that the pulse sequence takes it for."""
    spins: dict[str, list[Spin]] = field(default_factory=dict)
    """The same for the side chains' protons and further carbons, where a role may have several."""
    atoms: dict[str, Atom] = field(default_factory=dict)
    """What N, H and each of `carbons` truly are."""
    strip_intensity: float = 1.0
    """How strong its 3D peaks are, for its intensity in the HSQC."""

    def seen_as(self, role: Role) -> list[Spin]:
        name = str(role)
        if role == H(0):
            return [Spin(self.atoms.get(name), self.h, DIAGONAL_HEIGHT)]
        return [Spin(self.atoms.get(name), self.carbons[name])] if name in self.carbons else self.spins.get(name, [])

    def is_glycine_ca(self, role: str) -> bool:
        return role in self.atoms and self.atoms[role][1:] == ("G", "CA")

    def labels(self, *further: Atom | None) -> tuple[Label, ...]:
        """The label of one of its peaks, or none if it is not a group that LIAN should assign."""
        return ((self.atoms["N"], self.atoms["H"], *further),) if self.kind in ("amide", "side-chain NH2") else ()


def known(carbons: dict[str, float]) -> dict[str, float]:
    return {role: float(shift) for role, shift in carbons.items() if np.isfinite(shift)}


def spins_of(chain: Chain, offset: int, start: str = "CA") -> dict[str, list[Spin]]:
    spins: dict[str, list[Spin]] = {}
    for atom, spin in chain.spins_by_role(start):
        spins.setdefault(str(AtomName(atom)(offset)), []).append(spin)
    return spins
