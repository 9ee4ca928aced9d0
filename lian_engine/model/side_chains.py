"""The atoms of each side chain that LIAN assigns: the aliphatic ones from CA on, and the NH2 of Asn and Gln.

They are in side_chains.json, which the dialog reads too. Names are the BMRB's, with M for a methyl's three protons.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lian_engine.model.atoms import CA, CB, CX, HA, HB, HS, AtomName

_DEPTHS = {CA: (0,), HA: (0,), CB: (1,), HB: (1,), CX: (2, 3, 4), HS: (2, 3, 4)}
_GREEK = "ABGDE"
_TWIN_METHYLS = {"V": "G", "L": "D"}


class Group(NamedTuple):
    """A carbon or a nitrogen, and the protons that it bears."""

    heavy: str
    protons: tuple[str, ...]

    @property
    def depth(self) -> int:
        """How far along the side chain it is: 0 for alpha, 1 for beta."""
        return _GREEK.index(self.heavy[1])

    @property
    def pseudo_atom(self) -> str:
        """One name for all its protons, such as QB where HB2 and HB3 give one peak."""
        return self.protons[0] if len(self.protons) == 1 else "Q" + self.protons[0][1:-1]


GROUPS = {
    letter: tuple(Group(text.split()[0], tuple(text.split()[1:])) for text in groups)
    for letter, groups in json.loads(Path(__file__).with_name("side_chains.json").read_text(encoding="utf-8")).items()
}


@cache
def aliphatic_groups(letter: str) -> tuple[Group, ...]:
    return tuple(group for group in GROUPS[letter] if group.heavy[0] == "C")


@cache
def nh2_group(letter: str) -> Group | None:
    return next((group for group in GROUPS[letter] if group.heavy[0] == "N"), None)


@cache
def atoms_of(letter: str) -> tuple[str, ...]:
    return tuple(atom for group in GROUPS[letter] for atom in (group.heavy, *group.protons))


def bonded_before(letter: str, group: Group) -> Group | None:
    """The carbon that leads from this one towards CA. Met's methyl has none, as the sulphur lies between."""
    return next((other for other in aliphatic_groups(letter) if other.depth == group.depth - 1), None)


@cache
def bonds_between(letter: str, one: Group, other: Group) -> int | None:
    """How many carbon-carbon bonds lie between two groups, or None if no chain of carbons joins them."""
    if one == other:
        return 0
    nearer, further = sorted((one, other), key=lambda group: group.depth)
    before = bonded_before(letter, further)
    rest = bonds_between(letter, nearer, before) if before else None
    return None if rest is None else rest + 1


def groups_seen_from_amide(letter: str, atom: AtomName) -> list[Group]:
    """Those that an atom of the table of experiments stands for, such as HB, or HS for all beyond."""
    groups, depths = aliphatic_groups(letter), _DEPTHS.get(atom, ())
    return [group for group in groups if group.depth in depths and bonds_between(letter, groups[0], group) is not None]


@cache
def twin_of(letter: str, atom: str) -> str | None:
    """The atom that LIAN cannot tell this one from: the other proton of a CH2 or NH2, or the other methyl's atom."""
    if atom in atoms_of(letter) and atom[1:2] == _TWIN_METHYLS.get(letter):
        return atom[:2] + {"1": "2", "2": "1"}[atom[2]]
    pair = next((group.protons for group in GROUPS[letter] if atom in group.protons), ())
    return next((other for other in pair if other != atom), None)


def element_of(atom: str) -> str:
    """H, C or N. Pseudo-atoms, such as MB and QB, are protons."""
    return "H" if atom[0] in "MQ" else atom[0]
