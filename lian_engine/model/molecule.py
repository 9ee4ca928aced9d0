"""The atoms and bonds of each side chain, and from those the peaks that a residue should show in any experiment.

LIAN assigns the aliphatic atoms from CA on, and the NH2 of Asn and Gln. They are in side_chains.json, which the dialog
reads too. Names are the BMRB's, with M for a methyl's three protons.
"""

import json
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from lian_engine.model.atoms import CA, CB, CX, HA, HB, HS, HX, AtomName, C, H, N, Role
from lian_engine.model.experiments import Experiment

_DEPTHS = {CA: (0,), HA: (0,), CB: (1,), HB: (1,), CX: (2, 3, 4), HS: (2, 3, 4)}
_FURTHEST = {AtomName.CCOSY: 1, AtomName.HCOSY: 1, AtomName.CTOCSY: 4, AtomName.HTOCSY: 4}
"""Over how many carbon-carbon bonds a cross peak may go."""
OWN_AMIDE, NEXT_AMIDE = ("N", "H"), ("N+1", "H+1")
"""The names of the two amides from which a side chain is seen."""
NH2_CARBONYL = {"N": "CG", "Q": "CD"}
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
    """The groups that an atom of the table of experiments stands for, such as HB, or HS for all beyond."""
    groups, depths = aliphatic_groups(letter), _DEPTHS.get(atom, ())
    return [group for group in groups if group.depth in depths and bonds_between(letter, groups[0], group) is not None]


@cache
def atoms_meant(letter: str, atom: AtomName) -> tuple[str, ...]:
    """The names of the residue's atoms that an atom of the table of experiments stands for. HX stands for none."""
    if atom in (N, H, C):
        return (str(atom),)
    groups = groups_seen_from_amide(letter, atom) if atom in (*_DEPTHS, HX) else aliphatic_groups(letter)
    return tuple(name for group in groups for name in ((group.heavy,) if atom.axis == "C" else group.protons))


@cache
def atoms_named(letter: str, name: str) -> tuple[str, ...]:
    """The atoms that a label's name stands for: both protons for a pseudo-atom such as QB, and else the one."""
    return next((group.protons for group in GROUPS[letter] if group.pseudo_atom == name), (name,))


@cache
def twin_of(letter: str, atom: str) -> str | None:
    """The atom that LIAN cannot tell this one from: the other proton of a CH2 or NH2, or the other methyl's atom."""
    if atom in atoms_of(letter) and atom[1:2] == _TWIN_METHYLS.get(letter):
        return atom[:2] + {"1": "2", "2": "1"}[atom[2]]
    pair = next((group.protons for group in GROUPS[letter] if atom in group.protons), ())
    return next((other for other in pair if other != atom), None)


def element_of(atom: str) -> str:
    """The element of an atom: H, C or N. Pseudo-atoms, such as MB and QB, are protons."""
    return "H" if atom[0] in "MQ" else atom[0]


class PeakClass(NamedTuple):
    """Peaks of one class are detected about equally often in a list."""

    is_weak: bool
    bonds: int
    """How many carbon-carbon bonds the magnetisation crosses within the side chain."""
    protons: int
    """How many protons the group that it reaches has: 1 for a CH, 2 for a CH2, 3 for a CH3."""

    @classmethod
    def of(cls, group: Group, bonds: int, is_weak: bool = False) -> "PeakClass":
        return cls(is_weak, bonds, 3 if any(name[0] == "M" for name in group.protons) else len(group.protons))


class ResiduePeak(NamedTuple):
    """A cross peak that shows one of a residue's atoms."""

    atoms: tuple[str, ...]
    """The two atoms of the root, and then the one that is seen."""
    role: Role
    """The entry in the table of experiments that it stands for."""
    peak_class: PeakClass

    @property
    def is_from_nh2(self) -> bool:
        return self.atoms[0][0] == "N" and self.atoms[:2] not in (OWN_AMIDE, NEXT_AMIDE)


@cache
def expected_peaks(experiment: Experiment, letter: str) -> tuple[ResiduePeak, ...]:
    """The cross peaks that a residue's CA and side chain should give in an experiment, from every root."""
    reached = _reached_from_nitrogens if experiment.has_amides else _reached_from_carbons
    return tuple(
        ResiduePeak((*root, atom), role, PeakClass.of(group, bonds, peak.is_weak))
        for peak in experiment.peaks
        for role in peak.roles
        for root, group, bonds in reached(letter, role)
        for atom in ((group.heavy,) if role.atom.axis == "C" else group.protons)
        if atom not in root
    )


def _reached_from_nitrogens(letter: str, role: Role) -> Iterator[tuple[tuple[str, str], Group, int]]:
    """Each root, the group that the role means from there, and the bonds on the way.

    An NH2 sees its side chain as an amide sees the preceding residue, but from the chain's end. In a NOESY it sees
    the nearest CH2.
    """
    seen, groups = groups_seen_from_amide(letter, role.atom), aliphatic_groups(letter)
    yield from ((NEXT_AMIDE if role.offset else OWN_AMIDE, group, group.depth) for group in seen)
    if nh2 := nh2_group(letter):
        from_the_end = [(groups[-1 - group.depth], group.depth) for group in seen if role.offset < 0]
        from_the_end += [(Group(NH2_CARBONYL[letter], ()), 0)] * (role == C(-1)) + [(groups[-1], 0)] * (role.atom is HX)
        yield from (((nh2.heavy, proton), *each) for proton in nh2.protons for each in from_the_end)


def _reached_from_carbons(letter: str, role: Role) -> Iterator[tuple[tuple[str, str], Group, int]]:
    for root, group in product(aliphatic_groups(letter), repeat=2):
        if (bonds := bonds_between(letter, root, group)) is not None and bonds <= _FURTHEST[role.atom]:
            yield from (((root.heavy, proton), group, bonds) for proton in root.protons)
