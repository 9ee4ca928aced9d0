"""Atoms' names: between the engine's [residue, type, name] and the host's pairs of group and atom name.

The side-chain atoms come from the engine's table. People spell them in several ways, and LIAN follows the project's.
"""

import re
from collections import Counter, namedtuple

from lian_sparky import installation
from lian_sparky.sequence import ONE_LETTER

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Optional, Sequence, Tuple

    Atoms = Tuple[Optional[Tuple[str, str]], ...]
    Label = List[Any]


SYNONYMS = {"HN": "H", "CO": "C", "C'": "C"}
GROUP = re.compile(r"([A-Za-z]+)(-?\d+)$")
ATOM = re.compile(r"[HNCMQ][A-Z0-9]*[*#%]?$")

ProtonGroup = namedtuple("ProtonGroup", "heavy protons")
"""A carbon or a nitrogen, and the protons that it bears. A methyl's three are one, such as MB."""

SIDE_CHAINS = {
    letter: [ProtonGroup(text.split()[0], tuple(text.split()[1:])) for text in groups]
    for letter, groups in installation.read_table("side_chains.json").items()
}
NH2 = {
    atom for each in SIDE_CHAINS.values() for heavy, protons in each if heavy[0] == "N" for atom in (heavy,) + protons
}
TWIN_METHYLS = {"V": "G", "L": "D"}
WILDCARD = re.compile(r"^H(\w+)[*#%]$")


class Names(object):
    """The names of one protein's atoms, spelled as the project already spells them."""

    def __init__(self, letters, first, spectra=()):
        # type: (str, int, Sequence[Any]) -> None
        self.types = dict(enumerate(letters, first))
        named = [
            (resonance.group.name, resonance.atom.name)
            for condition in {spectrum.condition for spectrum in spectra}
            for resonance in condition.resonance_list()
        ]
        self.groups = {self._residue(name): name for name in _commonest_last(group for group, _ in named)}
        self.atoms = {SYNONYMS.get(name, name): name for name in _commonest_last(name for _, name in named)}
        ours = [(self._atom(group, name), name) for group, name in named]
        spellings = [(atom[1], atom[2], name) for atom, name in ours if atom and members(*atom[1:])]
        self.side_chains = {(letter, usual): name for letter, usual, name in _commonest_last(spellings)}
        """The project's spellings, by residue type and usual name, since HB is a methyl in Ala, and one H in Val."""

    def label(self, atoms):
        # type: (Atoms) -> Optional[Label]
        """The engine's label for these atoms. None if there are none, or if one is not of this sequence."""
        if not any(atoms):
            return None
        label = [atom and self._atom(*atom) for atom in atoms]
        fits = all(ours for ours, theirs in zip(label, atoms) if theirs)
        return label if fits else None

    def host_atoms(self, label):
        # type: (Label) -> Atoms
        return tuple(atom and self._host_atom(*atom) for atom in label)

    def _host_atom(self, number, letter, name):
        # type: (int, str, str) -> Tuple[str, str]
        spelled = self.side_chains.get((letter, name), name) if members(letter, name) else None
        return self.groups.get(number, "%s%d" % (letter, number)), spelled or self.atoms.get(name, name)

    def _atom(self, group, name):
        # type: (str, str) -> Optional[List[Any]]
        number = self._residue(group)
        if number is None:
            return None
        name = usual_name(self.types[number], SYNONYMS.get(name.upper(), name.upper()))
        return [number, self.types[number], name] if ATOM.match(name) else None

    def _residue(self, group):
        # type: (str) -> Optional[int]
        """A group's name is free text. It counts only if both its type and its number match the sequence."""
        match = GROUP.match(group)
        if not match:
            return None
        code, number = match.group(1).upper(), int(match.group(2))
        return number if self.types.get(number) == ONE_LETTER.get(code, code) else None


def of_amino_acids(atoms):
    # type: (Atoms) -> Atoms
    """The atoms that are of amino acids, with None for any other, such as a ligand's or water's in a NOESY peak."""
    codes = [atom and GROUP.match(atom[0]) for atom in atoms]
    known = set(ONE_LETTER) | set(ONE_LETTER.values())
    return tuple(atom if code and code.group(1).upper() in known else None for atom, code in zip(atoms, codes))


def _commonest_last(things):
    # type: (Iterable[Any]) -> List[Any]
    counts = Counter(things)
    return sorted(counts, key=lambda thing: (counts[thing], thing))


def assignment_text(atoms):
    # type: (Atoms) -> str
    """Sparky's convention, as in G23N-A22CA-G23H: a group that repeats the one before it is dropped."""
    parts = []
    for before, atom in zip((None,) + atoms, atoms):
        parts.append("?" if not atom else atom[1] if before and before[0] == atom[0] else atom[0] + atom[1])
    return "-".join(parts)


def pseudo_atom(group):
    # type: (ProtonGroup) -> str
    """One name for all the group's protons, such as QB where HB2 and HB3 give one peak."""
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
    pair = next((group.protons for group in SIDE_CHAINS[letter] if atom in group.protons), ())
    return next((other for other in pair if other != atom), None)


def carrier_of(letter, name):
    # type: (str, str) -> Optional[str]
    """The carbon or nitrogen that bears this proton or pseudo-atom. None for any other atom."""
    return next((group.heavy for group in SIDE_CHAINS[letter] if name in group.protons + (pseudo_atom(group),)), None)


def element_of(atom):
    # type: (str) -> str
    """H, C or N. Pseudo-atoms, such as MB and QB, are protons."""
    return atom[0] if atom[0] in "CN" else "H"


def role_of(atom):
    # type: (str) -> str
    """The atom's name in the table of experiments, which has HS and CX for all beyond HB and CB.

    An NH2's atoms have none.
    """
    element = element_of(atom)
    return "" if atom in NH2 else element + (atom[1] if atom[1] in "AB" else {"H": "S", "C": "X"}[element])


def usual_name(letter, name):
    # type: (str, str) -> str
    """MB for an Ala's HB, HB* or QB, and QB for a Ser's."""
    name = WILDCARD.sub(r"Q\1", name)
    return _SPELLINGS[letter].get(name, name)


def _members(letter):
    # type: (str) -> Dict[str, Tuple[str, ...]]
    found = {pseudo_atom(group): group.protons for group in SIDE_CHAINS[letter]}
    found.update({atom: (atom,) for group in SIDE_CHAINS[letter] for atom in (group.heavy,) + group.protons})
    return found


def _spellings(letter):
    # type: (str) -> Dict[str, str]
    found = {}
    for group in SIDE_CHAINS[letter]:
        place = group.heavy[1:]
        if group.protons[0].startswith("M"):
            names = [start + place for start in "HQM"] + ["H" + place + digit for digit in "123"]
            found.update(dict.fromkeys(names, group.protons[0]))
        elif len(group.protons) == 2:
            found["H" + place] = pseudo_atom(group)
            if group.heavy.startswith("C"):  # X-PLOR counts a CH2's protons from 1.
                found["H" + place + "1"] = group.protons[1]
    return found


_MEMBERS = {letter: _members(letter) for letter in SIDE_CHAINS}
_SPELLINGS = {letter: _spellings(letter) for letter in SIDE_CHAINS}
