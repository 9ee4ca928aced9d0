"""Between the engine's atoms, [residue, type, name], and the host's pairs of group and atom name."""

import re
from collections import Counter

from lian_sparky import side_chains
from lian_sparky.sequence import ONE_LETTER

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Optional, Sequence, Tuple

    Atoms = Tuple[Optional[Tuple[str, str]], ...]
    Label = List[Any]

SYNONYMS = {"HN": "H", "CO": "C", "C'": "C"}
GROUP = re.compile(r"([A-Za-z]+)(-?\d+)$")
ATOM = re.compile(r"[HNCMQ][A-Z0-9]*[*#%]?$")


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
        spellings = [(atom[1], atom[2], name) for atom, name in ours if atom and side_chains.members(*atom[1:])]
        self.side_chains = {(letter, usual): name for letter, usual, name in _commonest_last(spellings)}
        """By residue type and usual name, since HB is a methyl in Ala, and one proton in Val."""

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
        spelled = self.side_chains.get((letter, name), name) if side_chains.members(letter, name) else None
        return self.groups.get(number, "%s%d" % (letter, number)), spelled or self.atoms.get(name, name)

    def _atom(self, group, name):
        # type: (str, str) -> Optional[List[Any]]
        number = self._residue(group)
        if number is None:
            return None
        name = side_chains.usual_name(self.types[number], SYNONYMS.get(name.upper(), name.upper()))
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
    """Without the atoms of anything else, such as those of a ligand or of water in a NOESY peak."""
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
