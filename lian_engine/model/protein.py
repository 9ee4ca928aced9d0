"""The sequence, in the user's numbering, and the names of its atoms."""

from dataclasses import dataclass
from typing import NamedTuple

from lian_engine.errors import LianError

THREE_LETTER = {
    "A": "ALA", "C": "CYS", "D": "ASP", "E": "GLU", "F": "PHE", "G": "GLY", "H": "HIS",
    "I": "ILE", "K": "LYS", "L": "LEU", "M": "MET", "N": "ASN", "P": "PRO", "Q": "GLN",
    "R": "ARG", "S": "SER", "T": "THR", "V": "VAL", "W": "TRP", "Y": "TYR", "X": "UNK",
}  # fmt: skip
PHOSPHORYLATED = {"S": "SEP", "T": "TPO"}


class Atom(NamedTuple):
    """One axis of a label: `G23N` is Atom(23, "G", "N"). Names are IUPAC's, so H and C, not HN and CO."""

    residue: int
    type: str
    name: str


Label = tuple[Atom | None, ...]
"""A peak's assignment: one atom, or None, for each axis of its list."""


@dataclass(frozen=True)
class Protein:
    """A one-letter sequence (X is an unknown residue), its first residue's number, and its pSer and pThr numbers."""

    sequence: str
    first_residue: int = 1
    phosphorylated: tuple[int, ...] = ()
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "sequence", "".join(self.sequence.split()).upper())
        object.__setattr__(self, "phosphorylated", tuple(sorted(set(self.phosphorylated))))
        if len(self.sequence) < 2:
            raise LianError("The sequence needs at least two residues. Give it in one-letter code.")
        for number, letter in zip(self.numbers, self.sequence, strict=True):
            if letter not in THREE_LETTER:
                raise LianError(f'Residue {number} of the sequence is "{letter}", no amino acid. Write X if unknown.')
        for number in self.phosphorylated:
            if number not in self.numbers or self.type_of(number) not in PHOSPHORYLATED:
                raise LianError(f"Residue {number} is marked phosphorylated but is no Ser or Thr. Check the numbering.")

    @property
    def numbers(self) -> range:
        return range(self.first_residue, self.first_residue + len(self.sequence))

    def type_of(self, number: int) -> str:
        return self.sequence[self.numbers.index(number)]

    def has_amide(self, number: int) -> bool:
        """Whether a residue counts among the amides. Proline does not, and nor does the first, which is an amine."""
        return number != self.first_residue and self.type_of(number) != "P"

    def three_letter(self, number: int) -> str:
        return (PHOSPHORYLATED if number in self.phosphorylated else THREE_LETTER)[self.type_of(number)]
