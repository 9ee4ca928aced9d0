"""The names of residues and atoms, and assignment labels, in the spellings of the common programs.

`parse_label` turns a label's text into atoms, and `on_axes` puts each atom on its axis of the list.
"""

import re
from collections.abc import Callable, Iterable
from itertools import product

from lian_engine.errors import Notice
from lian_engine.model.atom_names import atoms_meant, is_never_assigned
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.molecule import GROUPS, aliphatic_groups, element_of
from lian_engine.model.protein import PHOSPHORYLATED, THREE_LETTER, Atom, Label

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
"""These residue names stand for a protonation state, a disulphide, a cis bond or a modification."""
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
    """The residue types in a word: one for "Ile" or "isoleucine", and else one for each letter, as in "ILV"."""
    word = word.upper()
    return {_LETTERS[word]} if word in THREE_LETTER.values() else set(_FULL_NAMES.get(word, word))


def is_phosphorylated(name: str) -> bool:
    return name.upper() in ("PSER", "PTHR", "PS", "PT", *PHOSPHORYLATED.values())


def simplified_residues(source: str, names: Iterable[str]) -> list[Notice]:
    """A notice for each modified residue among these names that LIAN has no shifts for."""
    upper = {name.upper() for name in names}
    return [Notice("info", f"{source}: {text}.") for text, modified in _SIMPLIFIED.items() if upper & modified]


def split_chain(text: str) -> tuple[str, int] | None:
    """The chain and the residue number of CYANA's "A23" or NMRFx's "A:23". The chain of a bare "23" is empty."""
    match = re.fullmatch(r"(?:([A-Za-z]):?)?([-+]?[0-9]{1,9})(?:[.,]0+)?", text)
    return (match[1] or "", int(match[2])) if match else None


def atom_name(name: str) -> str:
    """An atom's IUPAC name: H for HN, and C for CO."""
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


def parse_span(text: str) -> list[tuple[int, str]] | None:
    """The first and last residue of a range such as 1-5, M1-K5 or -3-0. A single residue is both."""
    span = None if parse_residue(text) else re.fullmatch(r"(.*?[0-9][A-Za-z]*)-(.+)", text)
    ends = [residue for word in (span.groups() if span else (text, text)) if (residue := parse_residue(word))]
    return ends if len(ends) == 2 else None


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


def on_axes(atoms: list[Atom | None], axes: str) -> Label | None:
    """The atoms in the order of the axes, or None. Programs write them in any order, so the elements decide."""
    atoms = [atom and _with_usual_name(atom) for atom in atoms]
    named = [atom for atom in atoms if atom]
    if not named or len(named) > len(axes):
        return None
    if len(atoms) == 1 and not named[0].name:
        return tuple(named[0]._replace(name=axis) if axis in "NH" else None for axis in axes)
    return _placed(atoms, axes, _fits) or _placed(atoms, axes, _may_fit)


def _placed(atoms: list[Atom | None], axes: str, fits: Callable[[Atom, str, str], bool]) -> Label | None:
    """The atoms in the order written if that fits the axes, or else in the only order that does."""
    if len(atoms) == len(axes) and all(
        not atom or fits(atom, axis, axes) for atom, axis in zip(atoms, axes, strict=True)
    ):
        return tuple(atoms)
    named = [atom for atom in atoms if atom]
    places = ([column for column, axis in enumerate(axes) if fits(atom, axis, axes)] for atom in named)
    orders = (dict(zip(order, named, strict=True)) for order in product(*places) if len(set(order)) == len(order))
    labels = {tuple(map(order.get, range(len(axes)))) for order in orders}
    return labels.pop() if len(labels) == 1 else None


def _may_fit(atom: Atom, axis: str, axes: str) -> bool:
    """Whether an atom may be on an axis, as a ring's carbons pass for nitrogens, and Arg's NE for a carbon."""
    are_heavy = axis.upper() != "H" and element_of(atom.name) != "H"
    return (are_heavy and is_never_assigned(atom)) or _fits(atom, axis, axes)


def _fits(atom: Atom, axis: str, axes: str) -> bool:
    """Whether an atom is of an axis's element. Beside a second proton axis, the amide's takes no aliphatic proton."""
    if axis == "H" and "h" in axes and "N" in axes:
        aliphatic = (name for group in aliphatic_groups(atom.type) for name in (*group.protons, group.pseudo_atom))
        return element_of(atom.name) == "H" and atom.name not in aliphatic
    return element_of(atom.name) == axis.upper()


def _with_usual_name(atom: Atom) -> Atom:
    """The atom under LIAN's name: HB2 for HBx, QB for HB*, MD1 for Leu's HD1%. A name for two methyls stays."""
    if not atom.name or atom.name in BACKBONE:
        return atom
    names = tuple(each.name for each in atoms_meant(atom))
    pairs = (group.pseudo_atom for group in GROUPS[atom.type] if group.protons == names)
    return atom._replace(name=names[0] if len(names) == 1 else next(pairs, atom.name))
