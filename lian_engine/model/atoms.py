"""The atoms that LIAN knows, where their shifts lie, and the roles in which an amide sees them.

The ranges are in atoms.json, which the dialog reads too. All shifts are in ppm.
"""

import json
import re
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lian_engine.maths import Floats

_FACTS = json.loads(Path(__file__).with_name("atoms.json").read_text(encoding="utf-8"))


class Range(NamedTuple):
    """The shifts between two limits."""

    low: float
    high: float

    def holds(self, shifts: Any) -> Any:
        """Whether a shift, or each of an array of them, lies within the limits."""
        return (shifts >= self.low) & (shifts <= self.high)


class AtomName(StrEnum):
    """An atom of any residue. Calling it gives its role: `CA(-1)` is the CA of the residue before an amide."""

    N = "N"
    H = "H"
    CA = "CA"
    CB = "CB"
    C = "C"
    CX = "CX"
    """CX is any aliphatic carbon beyond CB."""
    HX = "HX"
    """HX is any proton that is near in space."""
    HA = "HA"
    HB = "HB"
    HS = "HS"
    """HS is any aliphatic proton beyond HB."""
    CALI = "Cali"
    HALI = "Hali"
    """Cali is any aliphatic carbon, and Hali a proton that it bears."""
    CCOSY = "Ccosy"
    HCOSY = "Hcosy"
    """Ccosy is the root's carbon or one bonded to it, and Hcosy any proton of those."""
    CTOCSY = "Ctocsy"
    HTOCSY = "Htocsy"
    """Ctocsy is any carbon of the root's chain of carbons, and Htocsy any proton of those."""

    def __call__(self, offset: int) -> "Role":
        return Role(self, offset)

    @property
    def axis(self) -> str:
        """The letter of an axis that shows it: N, C, H for the amide proton, or h for any other."""
        return _FACTS[self]["axis"]

    @property
    def typical(self) -> float:
        return _FACTS[self]["typical"]

    @property
    def possible(self) -> Range:
        """Where it can lie at all. That of N takes in Arg NE, near 85, so that it can be reported."""
        return Range(*_FACTS[self]["possible"])

    @property
    def median(self) -> Range:
        """Where the median over a protein lies, with room for bad referencing."""
        return Range(*_FACTS[self]["median"])

    @property
    def unmistakable(self) -> Range:
        """Where a backbone carbon can hardly be another."""
        return Range(*_FACTS[self]["unmistakable"])

    @property
    def column(self) -> int:
        """The atom's place in BACKBONE."""
        return BACKBONE.index(self)


class Role(NamedTuple):
    """An atom as one amide sees it: of the amide's own residue (offset 0), the preceding (-1) or the next (+1)."""

    atom: AtomName
    offset: int

    def __str__(self) -> str:
        return f"{self.atom}{self.offset:+d}" if self.offset else str(self.atom)

    @classmethod
    def named(cls, text: str) -> "Role":
        """The role with this name, such as CA or CA-1."""
        atom, *offset = re.split("(?=[-+])", text)
        return cls(AtomName(atom), int(offset[0]) if offset else 0)

    @property
    def column(self) -> int:
        """The role's place in ROLES."""
        return ROLES.index(self)


N, H, CA, CB, C = AtomName.N, AtomName.H, AtomName.CA, AtomName.CB, AtomName.C
CX, HX = AtomName.CX, AtomName.HX
HA, HB, HS = AtomName.HA, AtomName.HB, AtomName.HS

CARBONS = (CA, CB, C)
BACKBONE: tuple[AtomName, ...] = (N, H, *CARBONS)
"""The columns of an array of residues' shifts."""
AMIDE_COLUMNS, CARBON_COLUMNS = slice(0, 2), slice(2, len(BACKBONE))

OWN_ROLES = tuple(atom(0) for atom in CARBONS)
PRECEDING_ROLES = tuple(atom(-1) for atom in CARBONS)
ROLES = OWN_ROLES + PRECEDING_ROLES
"""The columns of an array of the carbons that amides see."""
OWN_COLUMNS, PRECEDING_COLUMNS = slice(0, len(CARBONS)), slice(len(CARBONS), len(ROLES))


class Ppm(NamedTuple):
    """A distance or a width for each nucleus: the amide's N and H, and carbon."""

    n: float
    h: float
    c: float = np.nan

    @property
    def amide(self) -> Floats:
        return np.array([self.n, self.h])


SCATTER = Ppm(n=0.15, h=0.015, c=0.2)
"""About how far apart two lists show one shift."""
MATCH = Ppm(*(1.5 * ppm for ppm in SCATTER))
"""Two aligned lists' peaks this close are of the same atoms."""
STRIP_REACH = Ppm(*(1.7 * ppm for ppm in SCATTER))
"""How far from its amide a peak is looked for, while its list's noise is not known."""
SAME_AMIDE = Ppm(n=0.15, h=0.012)
"""Two amides this close cannot be told apart, so a label on one is as good as a label on the other."""
SAME_SHIFTS = Ppm(n=0.4, h=0.04, c=0.35)
"""Two values this close count as one shift. For N and H these are the usual bounds of a right assignment."""
FOLDS = np.array([0, 1, -1, 2, -2, 3, -3])
"""The numbers of sweep widths that a shift may lie from its peak."""

GLYCINE_SHARE = 0.08
"""The chance that an unknown residue is a Gly."""
GLYCINE_CA_BELOW = 48.5
"""No other residue's CA lies so low."""
