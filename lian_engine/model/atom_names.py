"""A residue's atoms, which of them come in pairs, and what users and other programs call them.

LIAN's own names are IUPAC's, with one name such as MB or MG1 for the three protons of a methyl, and QZ for Lys's.
"""

import re
from functools import cache

from lian_engine.model.atoms import BACKBONE
from lian_engine.model.molecule import GROUPS, Group, atoms_of, element_of, twin_of
from lian_engine.model.protein import Atom

_RING = "CG, CD1 HD1, CD2 HD2, CE1 HE1, CE2 HE2"
_BEYOND = {
    "C": "SG HG", "D": "CG, OD2 HD2", "E": "CD, OE2 HE2", "F": f"{_RING}, CZ HZ", "K": "NZ QZ", "N": "CG", "Q": "CD",
    "H": "CG, ND1 HD1, CD2 HD2, CE1 HE1, NE2 HE2", "R": "NE HE, CZ, NH1 HH11 HH12, NH2 HH21 HH22", "S": "OG HG",
    "T": "OG1 HG1", "W": "CG, CD1 HD1, CD2, NE1 HE1, CE2, CE3 HE3, CZ2 HZ2, CZ3 HZ3, CH2 HH2", "X": "CA HA",
    "Y": f"{_RING}, CZ, OH HH",
}  # fmt: skip
"""The groups that are not in the side chains' table, but whose carbons, nitrogens and protons labels may name."""
_ABSENT = {"G": "CB", "P": "H"}
_SPELLING = re.compile(r"(?P<element>QQ|[CHMNQ])(?P<place>[ABGDEZH]\d{0,2})(?P<member>[ABXY]?)[*#%]?")
"""This matches the names of atoms in labels, such as QB, HB*, HBx or HGa*."""


@cache
def _groups(letter: str) -> tuple[Group, ...]:
    """Each heavy atom with its protons, whether LIAN assigns them or not."""
    beyond = (text.split() for text in _BEYOND.get(letter, "").split(",") if text)
    return Group("N", ("H",)), *GROUPS[letter], *(Group(heavy, tuple(protons)) for heavy, *protons in beyond)


@cache
def known_atoms(letter: str) -> tuple[str, ...]:
    """The atoms that a label may name in a residue of this type, in the order in which they are exported."""
    names = (*map(str, BACKBONE), *(name for group in _groups(letter) for name in (group.heavy, *group.protons)))
    return tuple(name for name in dict.fromkeys(names) if name != _ABSENT.get(letter) and name[0] not in "OS")


def is_never_assigned(atom: Atom) -> bool:
    """Whether a name is of atoms that only the user can assign, such as a ring's or Arg's NE."""
    names = [each.name for each in atoms_meant(atom)]
    return bool(names) and names[0] not in (*BACKBONE, *atoms_of(atom.type))


def is_on_ring_side(atom: Atom) -> bool:
    """Whether an atom is on one of the two sides of a Phe's or Tyr's ring, which shifts cannot tell apart."""
    return atom.type in "FY" and atom.name[1:] in ("D1", "D2", "E1", "E2")


def twin(atom: Atom) -> Atom | None:
    """The other proton of a CH2 or NH2, Arg's other NH, or the same atom of the other methyl or side of the ring."""
    if is_on_ring_side(atom) or (atom.type == "R" and re.fullmatch(r"(NH|HH[12])[12]", atom.name)):
        return atom._replace(name=atom.name[:-1] + {"1": "2", "2": "1"}[atom.name[-1]])
    name = twin_of(atom.type, atom.name)
    return atom._replace(name=name) if name else None


def are_bonded(heavy: Atom | None, proton: Atom | None) -> bool:
    if not heavy or not proton or heavy.residue != proton.residue:
        return False
    return any(group.heavy == heavy.name and proton.name in group.protons for group in _groups(heavy.type))


def iupac_names(atom: Atom) -> tuple[str, ...]:
    """An atom's IUPAC names: three for the protons of a methyl or an NH3, and else one."""
    if atom.name[0] not in "MQ":
        return (atom.name,)
    heavy = next(group.heavy for group in _groups(atom.type) if atom.name in group.protons)
    return tuple(f"H{heavy[1:]}{number}" for number in (1, 2, 3))


@cache
def nef_name(atom: Atom, shares_shift: bool) -> str:
    """An atom's name in NEF: HBx and HBy for a pair with two shifts, HB% for one with one, and % for a methyl's."""
    other, is_methyl = twin(atom), atom.name[0] in "MQ"
    stem = iupac_names(atom)[0][:-1] if is_methyl else atom.name
    if other and shares_shift:
        return stem[:-1] + "%"
    if other:
        stem = stem[:-1] + ("x" if atom < other else "y")
    return stem + "%" * is_methyl


def sparky_name(atom: Atom, shares_shift: bool) -> str:
    """The name in LIAN's labels: QB for two protons with one shift."""
    return "Q" + atom.name[1:-1] if shares_shift and atom.name[0] == "H" else atom.name


@cache
def atoms_meant(atom: Atom) -> tuple[Atom, ...]:
    """What a name in a label stands for, in LIAN's names: one atom, both of a pair, or none if it is unknown.

    Arg's HH* stands for two pairs.
    """
    known = [atom._replace(name=name) for name in known_atoms(atom.type)]
    if atom in known:
        return (atom,)
    spelling = _SPELLING.fullmatch(atom.name.upper())
    if not spelling:
        return ()
    stem = element_of(spelling["element"]) + spelling["place"]
    meant = [each for each in known if any(name.startswith(stem) for name in iupac_names(each))]
    if not meant and stem[0] == "H" and stem[-1] == "1":  # X-PLOR and NMRPipe count a CH2's protons from 1
        return tuple(each for each in known if each.name == stem[:-1] + "3" and twin(each))
    methyls = [each for each in meant if each.name[0] in "MQ"]
    if spelling["element"] == "M" or (methyls and atom.type == "T"):  # Thr's HG* is its methyl, without its OH
        meant = methyls
    elif methyls != meant:  # and Ile's QG is its CH2
        meant = [each for each in meant if each not in methyls]
    if _is_pair(meant):
        return tuple({"": meant, "A": meant[:1], "X": meant[:1]}.get(spelling["member"], meant[1:]))
    return tuple(meant) if len(meant) == 1 or (atom.type, stem) == ("R", "HH") else ()


def _is_pair(atoms: list[Atom]) -> bool:
    return len(atoms) == 2 and twin(atoms[0]) == atoms[1]
