"""Residue and atom names, and assignment labels, in the spellings of the common programs."""

import re
from collections.abc import Iterable

from lian_engine.errors import Notice
from lian_engine.model.protein import PHOSPHORYLATED, THREE_LETTER, Atom

_VARIANTS = {
    "C": "CYSS CSS CYX CYM CYO CYZ",
    "D": "ASH ASPH",
    "E": "GLH GLUH",
    "H": "HIST HISH HISD HISE HID HIE HIP HSD HSE HSP HIH",
    "K": "LYN",
    "M": "MSE",
    "P": "CPRO",
    "S": "PSER",
    "T": "PTHR",
    "Y": "PTR PTYR",
    "X": "XAA XXX",
}
"""Names for a protonation state, a disulphide, a cis bond or a modification."""
_LETTERS = (
    {name: letter for letter, name in (*THREE_LETTER.items(), *PHOSPHORYLATED.items())}
    | {name: letter for letter, names in _VARIANTS.items() for name in names.split()}
    | {letter: letter for letter in THREE_LETTER}
    | {"PS": "S", "PT": "T", "PY": "Y"}
)
_FULL_NAMES = {
    "ALANINE": "A", "CYSTEINE": "C", "ASPARTATE": "D", "GLUTAMATE": "E", "PHENYLALANINE": "F", "GLYCINE": "G",
    "HISTIDINE": "H", "ISOLEUCINE": "I", "LYSINE": "K", "LEUCINE": "L", "METHIONINE": "M", "ASPARAGINE": "N",
    "PROLINE": "P", "GLUTAMINE": "Q", "ARGININE": "R", "SERINE": "S", "THREONINE": "T", "VALINE": "V",
    "TRYPTOPHAN": "W", "TYROSINE": "Y",
}  # fmt: skip
_SIMPLIFIED = {"phosphotyrosine is read as Tyr": {"PTR", "PTYR", "PY"}, "selenomethionine is read as Met": {"MSE"}}
_ATOM_SYNONYMS = {"HN": "H", "NH": "N", "CO": "C", "C'": "C"}

_NUMBER = r"(?P<number>-?[0-9]{1,6})"
_ATOM = r"(?P<atom>[HCNQM][A-Z]{0,2}(?:[0-9]{1,2}[AB]?)?['*#%XY]?)"
_LABEL_PARTS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<type>[A-Z]{{1,4}}){_NUMBER}{_ATOM}?",  # Sparky: G23N, Gly23N, or the residue alone
        rf"(?:\w+:|[A-Z])?{_NUMBER}(?P<type>[A-Z]{{3}}){_ATOM}?",  # CcpNmr 2: 23GlyN
        rf"(?:NA:)?\w*\.{_NUMBER}\.(?P<type>[A-Z]{{3}})\.{_ATOM}",  # CcpNmr 3: A.23.GLY.N
        rf"(?:\w+:)?(?P<type>[A-Z]{{1,3}}){_NUMBER}\.{_ATOM}",  # NMRFx: G23.N
    )
]


def residue_letter(name: str) -> str | None:
    """The one-letter code for "G", "Gly", "ARG+" or "SEP", or None if it is no amino acid."""
    return _LETTERS.get(name.upper().rstrip("+-"))


def residue_types(word: str) -> set[str]:
    """One type for "Ile" or "isoleucine", and else each letter of the word, as in "ILV"."""
    word = word.upper()
    return {_LETTERS[word]} if word in THREE_LETTER.values() else set(_FULL_NAMES.get(word, word))


def is_phosphorylated(name: str) -> bool:
    return name.upper() in ("PSER", "PTHR", "PS", "PT", *PHOSPHORYLATED.values())


def simplified_residues(source: str, names: Iterable[str]) -> list[Notice]:
    """A notice for each modification among these that LIAN has no shifts for."""
    upper = {name.upper() for name in names}
    return [Notice("info", f"{source}: {text}.") for text, modified in _SIMPLIFIED.items() if upper & modified]


def split_chain(text: str) -> tuple[str, int] | None:
    """The chain and the residue number of CYANA's "A23" or NMRFx's "A:23". The chain of a bare "23" is empty."""
    match = re.fullmatch(r"(?:([A-Za-z]):?)?([-+]?[0-9]{1,9})(?:[.,]0+)?", text)
    return (match[1] or "", int(match[2])) if match else None


def atom_name(name: str) -> str:
    """The IUPAC name: H for HN, and C for CO."""
    name = name.upper().rstrip(".")
    return _ATOM_SYNONYMS.get(name, name)


def parse_residue(text: str) -> tuple[int, str] | None:
    """The number and letter of "G23", "Gly23" or "23Gly". The letter of a bare "23" is empty."""
    match = re.fullmatch(r"([A-Za-z]*)(-?[0-9]{1,6})([A-Za-z]*)", text.strip())
    if not match:
        return None
    name = match[1] + match[3]
    letter = residue_letter(name) if name else ""
    return None if letter is None else (int(match[2]), letter)


def split_label(text: str) -> list[str]:
    """The parts of a Sparky label. The dash of a negative residue number, as in `M-1N-H`, separates nothing."""
    parts: list[str] = []
    for piece in re.sub(r"\([^()]*\)|\{[^{}]*\}", lambda group: group[0].replace("-", "~"), text).split("-"):
        if parts and parts[-1].isalpha() and residue_letter(parts[-1]) and re.match(r"[0-9]+([A-Za-z]|$)", piece):
            parts[-1] += "-" + piece
        else:
            parts.append(piece)
    return parts


def parse_label(texts: tuple[str, ...]) -> list[Atom | None]:
    """An atom for each part of a label that names a residue by type and number. A residue alone has no atom name."""
    parts = split_label(texts[0]) if len(texts) == 1 else texts
    atoms: list[Atom | None] = []
    previous = None
    for part in (part.strip().upper() for part in parts):
        atom = _parse_part(part)
        if atom is None and previous and re.fullmatch(_ATOM, part):
            atom = previous._replace(name=atom_name(part))
        # "HD21" after "N29ND2" is an atom of that residue, never a residue of its own.
        if atom and not atom.name and len(parts) > 1:
            atom = previous._replace(name=part) if previous and re.fullmatch(_ATOM, part) else None
        atoms.append(atom)
        previous = atom
    return atoms


def _parse_part(part: str) -> Atom | None:
    for pattern in _LABEL_PARTS:
        if (match := pattern.fullmatch(part)) and (letter := residue_letter(match["type"])):
            return Atom(int(match["number"]), letter, atom_name(match["atom"] or ""))
    return None
