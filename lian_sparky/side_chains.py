"""The side-chain atoms that LIAN assigns, from the engine's table, and the other ways in which people spell them."""

import re
from collections import namedtuple

from lian_sparky import tables

MYPY = False
if MYPY:
    from typing import Dict, Optional, Tuple

Group = namedtuple("Group", "heavy protons")
"""A carbon or a nitrogen, and the protons that it bears. A methyl's three are one, such as MB."""

GROUPS = {
    letter: [Group(text.split()[0], tuple(text.split()[1:])) for text in groups]
    for letter, groups in tables.read("side_chains.json").items()
}
NH2 = {atom for each in GROUPS.values() for heavy, protons in each if heavy[0] == "N" for atom in (heavy,) + protons}
TWIN_METHYLS = {"V": "G", "L": "D"}
WILDCARD = re.compile(r"^H(\w+)[*#%]$")


def pseudo_atom(group):
    # type: (Group) -> str
    """One name for all its protons, such as QB where HB2 and HB3 give one peak."""
    return group.protons[0] if len(group.protons) == 1 else "Q" + group.protons[0][1:-1]


def members(letter, name):
    # type: (str, str) -> Tuple[str, ...]
    """The atoms that a name in a label stands for. There are none for an atom that is not in the table."""
    return _MEMBERS[letter].get(name, ())


def twin_of(letter, atom):
    # type: (str, str) -> Optional[str]
    """The atom that LIAN cannot tell this one from: the other proton of a CH2 or NH2, or the other methyl's atom."""
    if members(letter, atom) and atom[1] == TWIN_METHYLS.get(letter):
        return atom[:2] + {"1": "2", "2": "1"}[atom[2]]
    pair = next((group.protons for group in GROUPS[letter] if atom in group.protons), ())
    return next((other for other in pair if other != atom), None)


def carrier_of(letter, name):
    # type: (str, str) -> Optional[str]
    """The carbon or nitrogen that bears this proton or pseudo-atom. None for any other atom."""
    return next((group.heavy for group in GROUPS[letter] if name in group.protons + (pseudo_atom(group),)), None)


def element_of(atom):
    # type: (str) -> str
    """H, C or N. Pseudo-atoms, such as MB and QB, are protons."""
    return atom[0] if atom[0] in "CN" else "H"


def role_of(atom):
    # type: (str) -> str
    """Its name in the table of experiments, which has HS and CX for all beyond HB and CB. An NH2's atoms have none."""
    element = element_of(atom)
    return "" if atom in NH2 else element + (atom[1] if atom[1] in "AB" else {"H": "S", "C": "X"}[element])


def usual_name(letter, name):
    # type: (str, str) -> str
    """MB for an Ala's HB, HB* or QB, and QB for a Ser's."""
    name = WILDCARD.sub(r"Q\1", name)
    return _SPELLINGS[letter].get(name, name)


def _members(letter):
    # type: (str) -> Dict[str, Tuple[str, ...]]
    found = {pseudo_atom(group): group.protons for group in GROUPS[letter]}
    found.update({atom: (atom,) for group in GROUPS[letter] for atom in (group.heavy,) + group.protons})
    return found


def _spellings(letter):
    # type: (str) -> Dict[str, str]
    found = {}
    for group in GROUPS[letter]:
        place = group.heavy[1:]
        if group.protons[0].startswith("M"):
            names = [start + place for start in "HQM"] + ["H" + place + digit for digit in "123"]
            found.update(dict.fromkeys(names, group.protons[0]))
        elif len(group.protons) == 2:
            found["H" + place] = pseudo_atom(group)
            if group.heavy.startswith("C"):  # X-PLOR counts a CH2's protons from 1.
                found["H" + place + "1"] = group.protons[1]
    return found


_MEMBERS = {letter: _members(letter) for letter in GROUPS}
_SPELLINGS = {letter: _spellings(letter) for letter in GROUPS}
