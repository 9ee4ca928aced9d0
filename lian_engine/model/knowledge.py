"""What the user knows beforehand. Residue numbers are the user's own."""

from dataclasses import dataclass
from typing import Literal

from lian_engine.errors import LianError
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.protein import THREE_LETTER


@dataclass(frozen=True)
class Placement:
    """A residue paired with the amide at this position, in ppm on the scale of the result."""

    residue: int
    n: float
    h: float
    source: str = ""
    """Where the user said so ("fixed.txt, line 3"), for messages."""
    yields: bool = False
    """If it clashes with a label, or its amide has gone, it is set aside with a warning and the run goes on."""


@dataclass(frozen=True)
class TypeRestriction:
    """The amide at this position belongs to one of these residue types or, if `preceding`, follows one."""

    n: float
    h: float
    types: str
    preceding: bool = False
    source: str = ""

    def __post_init__(self) -> None:
        if not (self.types.isupper() or self.types.islower()) or not set(self.types.upper()) <= THREE_LETTER.keys():
            where = self.source or "A type restriction"
            raise LianError(f'{where}: "{self.types}" names no residue types. Give one-letter codes, as "ILV".')


@dataclass(frozen=True)
class ExpectedShifts:
    """Shifts from an earlier assignment or predicted from a structure, already aligned to this protein."""

    name: str
    kind: Literal["assignment", "prediction"]
    shifts: tuple[tuple[int, str, float], ...]
    """Residue number, atom (N, H, CA, CB or C) and ppm."""

    def __post_init__(self) -> None:
        if self.kind not in ("assignment", "prediction"):
            raise LianError(f'{self.name}: its kind is "{self.kind}". Give "assignment" or "prediction".')
        for residue, atom, _ in self.shifts:
            if atom not in BACKBONE:
                raise LianError(f'{self.name}: residue {residue} has the atom "{atom}". Use {", ".join(BACKBONE)}.')


@dataclass(frozen=True)
class Knowledge:
    """Everything that narrows the assignment down besides the peaks."""

    keep_labels: bool = False
    """Hold the labels in the peak lists fixed."""
    fixed: tuple[Placement, ...] = ()
    forbidden: tuple[Placement, ...] = ()
    types: tuple[TypeRestriction, ...] = ()
    invisible: tuple[int, ...] = ()
    """Residues known to give no peaks."""
    expected: tuple[ExpectedShifts, ...] = ()
    fixed_shifts: tuple[tuple[int, str, float], ...] = ()
    """Side-chain atoms, as residue number, atom and ppm on the scale of the result."""
    forbidden_shifts: tuple[tuple[int, str, float], ...] = ()
    """The same, for shifts that an atom does not have."""
