"""The user's structure, as far as it is of this protein: one chain of one model, laid along the sequence."""

from dataclasses import dataclass

import numpy as np

from lian_engine.errors import LianError
from lian_engine.maths import Floats
from lian_engine.model.protein import THREE_LETTER, Protein

NOT_MODELLED = "-"


@dataclass(frozen=True, eq=False)
class Structure:
    """The heavy atoms of the residues that a model has, and can be trusted for. Residue numbers are the protein's."""

    name: str
    sequence: str
    """The model's own letter at each residue of the protein, which differs in a homologue, or "-" where it has none."""
    atoms: tuple[tuple[int, str], ...]
    """Each atom's residue number, and its name as in the PDB."""
    positions: Floats
    """Each atom's x, y and z, in Ångström."""

    def __post_init__(self) -> None:
        try:
            positions = np.array(self.positions, dtype=float)
        except (TypeError, ValueError):
            positions = np.zeros(0)
        if positions.shape != (len(self.atoms), 3) or not np.isfinite(positions).all():
            raise LianError(f"{self.name}: give a row of x, y and z for each of its {len(self.atoms)} atoms.")
        if not set(self.sequence) <= {*THREE_LETTER, NOT_MODELLED}:
            raise LianError(f'{self.name}: give its sequence in capital letters, with "-" for a residue that it lacks.')
        object.__setattr__(self, "positions", positions)

    def check_against(self, protein: Protein) -> None:
        """Refuse a structure that was laid along another sequence."""
        letters = dict(zip(protein.numbers, self.sequence, strict=False))
        has_strays = any(letters.get(number, NOT_MODELLED) == NOT_MODELLED for number, _ in self.atoms)
        if has_strays or len(self.sequence) != len(protein.sequence):
            raise LianError(f"{self.name} is not laid along this sequence. Read its file again, with the sequence.")
