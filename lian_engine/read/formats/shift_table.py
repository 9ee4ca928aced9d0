"""Shifts by residue: LIAN's shifts.tsv, Sparky's resonance list, CYANA's .prot, SHIFTX2's and UCBShift's tables."""

import os
import re

from lian_engine.protein import BACKBONE
from lian_engine.read.contents import AtomShift, Contents, Format, ShiftTable
from lian_engine.read.formats.sequence import THREE_LETTER_NAMES
from lian_engine.read.formats.spin_systems import PLACEHOLDERS, atom_columns
from lian_engine.read.names import atom_name, parse_residue, residue_letter
from lian_engine.read.table import NUMBER, Table, find_table, is_missing, shift_in, split_cells, to_integer
from lian_engine.read.text import TextFile, quote, read_text

_RESIDUES = ("residue_?n(?:umber|o|r)|res_?(?:id|num|no)|seq_?id|sequence_code|num", "group|residue|res")
_TYPES = ("type|res(?:idue)?_?(?:name|type)|comp_id|aa", "residue", "res")
"""The plainest headings first: "residue" is the number only where no other column is."""
_RESIDUE = "|".join(_RESIDUES)
_ATOM = "atom(?:_?name|_id)?"
_SHIFT = r"(?:chemical_?)?shift(?:[(\[]ppm[)\]])?|val(?:ue)?|ppm"
_RESONANCE = rf"\S+[ \t]+\S+[ \t]+(?:1H|13C|15N)[ \t]+{NUMBER}"
_PROT = r"[0-9]+[ \t]+-?[0-9]+\.[0-9]+[ \t]+[0-9]+\.[0-9]+[ \t]+[HCNQM]\w*[ \t]+-?[0-9]+"


def atom_shift(file: TextFile, line: int, residue: str, name: str, atom: str, ppm: str) -> list[AtomShift]:
    """The shift in these cells, or none if it is missing, of a side chain, or of a spin system without a residue."""
    whole = to_integer(residue)
    parsed = parse_residue(residue) if whole is None else (whole, "")
    if parsed is None or atom_name(atom) not in BACKBONE or is_missing(ppm) or set(ppm) == {"*"}:
        return []
    letter = parsed[1] if is_missing(name) else "C" if name == "B" else residue_letter(name)  # SHIFTX's B is cystine.
    if letter is None:
        raise file.error(line, f"{quote(name)} is no amino acid. Correct it, or remove the line.")
    value = shift_in(file, line, ppm)
    return [] if value in PLACEHOLDERS else [AtomShift(line, parsed[0], letter, atom_name(atom), value)]


def _has(headings: list[str], *patterns: str) -> bool:
    return all(any(re.fullmatch(pattern, heading) for heading in headings) for pattern in patterns)


def _is_long(headings: list[str]) -> bool:
    """One row an atom."""
    return _has(headings, _RESIDUE, _ATOM, _SHIFT)


def _is_wide(headings: list[str]) -> bool:
    """One row a residue. With columns for the preceding residue, it is a table of spin systems."""
    roles = [role for role, _ in _wide_columns(headings)]
    only_amides = set(roles) == {"N", "H"} and _has(headings, _TYPES[0])
    return _has(headings, _RESIDUE) and (len(roles) > 2 or only_amides) and set(roles) <= set(BACKBONE)


def _wide_columns(headings: list[str]) -> list[tuple[str, int]]:
    return atom_columns([heading.removesuffix("_ucbshift") for heading in headings])


def _read_table(file: TextFile) -> Contents:
    table = find_table(file, lambda headings: _is_long(headings) or _is_wide(headings))
    assert table
    residue = next(index for index in map(table.column, _RESIDUES) if index is not None)
    kind = next((index for index in map(table.column, _TYPES) if index not in (None, residue)), None)
    predicted = (
        _has(table.headings, ".*_ucbshift") or _has(table.headings, "num", "res") or "shiftx" in file.head.lower()
    )
    atom, ppm, status = map(table.column, (_ATOM, _SHIFT, "status"))
    wide = _wide_columns(table.headings)
    shifts: list[AtomShift] = []
    for number, line in table.body():
        if _ends_the_table(table, line):
            break
        cells = split_cells(line, table.delimiter)
        # A stray value at the end of a row of predictions is harmless, unless decimal commas made it.
        cells = cells if len(cells) > len(table.headings) and "." in line and predicted else table.cells(number, line)
        if status is not None and cells[status] == "candidate":
            continue  # LIAN's residues.tsv also shows amides that it did not assign.
        name = "" if kind is None else cells[kind]
        pairs = wide if atom is None or ppm is None else [(cells[atom], ppm)]
        for each, column in pairs:
            shifts += atom_shift(file, number, cells[residue], name, each, cells[column])
    return Contents(shifts=(ShiftTable(file.name, "prediction" if predicted else "assignment", shifts),))


def _ends_the_table(table: Table, line: str) -> bool:
    """SHIFTX2 follows its table of backbone atoms with one of side chains."""
    return any(word.lower() in ("side", "sidechain") for word in split_cells(line, table.delimiter)[:1])


def _read_resonances(file: TextFile) -> Contents:
    """A Sparky resonance list without its headings: group, atom, nucleus, shift."""
    shifts: list[AtomShift] = []
    for number, (group, atom, _, ppm) in _rows(file, 4):
        shifts += atom_shift(file, number, group, "", atom, ppm)
    return Contents(shifts=(ShiftTable(file.name, "assignment", shifts),))


def _read_prot(file: TextFile) -> Contents:
    """A .prot file has no residue types. CYANA keeps them in the .seq file of the same name."""
    shifts: list[AtomShift] = []
    for number, (_, ppm, _, atom, residue) in _rows(file, 5):
        shifts += atom_shift(file, number, residue, "", atom, ppm)
    beside = file.path.with_name(file.path.stem + ".seq")
    if os.path.isfile(beside) and THREE_LETTER_NAMES.recognises(names := read_text(beside)):
        sequence = THREE_LETTER_NAMES.read(names).chains[0].by_number
        return Contents(shifts=(ShiftTable(file.name, "assignment", shifts, sequence),))
    return Contents(shifts=(ShiftTable(file.name, "assignment", shifts),))


def _rows(file: TextFile, columns: int) -> list[tuple[int, list[str]]]:
    rows: list[tuple[int, list[str]]] = []
    for number, line in file.without_comments():
        if not rows and not re.search(r"[0-9][.,][0-9]", line):
            continue  # A title.
        if len(line.split()) < columns:
            raise file.error(
                number, f"expected {columns} columns but found {quote(line)}. Complete or remove the line."
            )
        rows.append((number, line.split()[:columns]))
    return rows


SHIFT_TABLE = Format(lambda file: bool(find_table(file, lambda names: _is_long(names) or _is_wide(names))), _read_table)
BARE_RESONANCES = Format(lambda file: file.has(_RESONANCE), _read_resonances)
PROT = Format(lambda file: file.has(_PROT), _read_prot)
