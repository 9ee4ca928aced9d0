"""Shifts by residue, assigned or predicted.

With headings: LIAN's shifts.tsv, Sparky's resonance list, and SHIFTX2's and UCBShift's tables. Without headings:
Sparky's resonances, CYANA's .prot and NMRView's ppm.out.
"""

import os
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from lian_engine.errors import LianError
from lian_engine.identify.by_name import axes_named
from lian_engine.model.atoms import BACKBONE
from lian_engine.read.cells import NUMBER, is_missing, rows_left_out, shift_in, split_cells, to_integer, to_number
from lian_engine.read.contents import AtomShift, Contents, Format, ShiftTable
from lian_engine.read.formats.peak_columns import height_columns
from lian_engine.read.formats.peak_table import PEAK_TABLE
from lian_engine.read.formats.sequences import THREE_LETTER_NAMES
from lian_engine.read.formats.spin_system_tables import PLACEHOLDERS, atom_columns
from lian_engine.read.headed_tables import Table, find_table
from lian_engine.read.nomenclature import atom_name, parse_residue, residue_letter, split_chain
from lian_engine.read.text import TextFile, quote, read_text

_RESIDUES = ("residue_?n(?:umber|o|r)|res_?(?:id|num|no)|seq_?id|sequence_code|num", "group|residue|res")
_TYPES = ("type|res(?:idue)?_?(?:name|type)|comp_id|aa", "residue", "res")
"""The plainest headings first: "residue" is the number only where no other column is."""
_RESIDUE = "|".join(_RESIDUES)
_ATOM = "atom(?:_?name|_id)?"
_SHIFT = r"(?:chemical_?)?shift(?:[(\[]ppm[)\]])?|val(?:ue)?|ppm"

_RESONANCE = rf"\S+[ \t]+\S+[ \t]+(?:1H|13C|15N)[ \t]+{NUMBER}(?!\S)"
_PROT = r"[0-9]+[ \t]+-?[0-9]+[.,][0-9]+[ \t]+-?[0-9]+[.,][0-9]+[ \t]+[HCNQM]\w*[ \t]+[A-Z]?-?[0-9]+\b"
_PPM_OUT = rf"(?:\w+:)?-?[0-9]+\.[HCNQM][\w']*[ \t]+{NUMBER}(?:[ \t]+-?[0-9]+)?[ \t]*$"

_ShiftRow = tuple[int, str, str, str, str]
"""Such a row is a line's number, and its residue number with any chain, residue name, atom and shift."""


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


def _read_table(file: TextFile) -> Contents:
    table = find_table(file, _is_header)
    assert table
    if not _is_peak_list_too(table):
        return _shifts(table)
    try:
        return replace(PEAK_TABLE.read(file), shifts=_shifts(table).shifts)
    except LianError:
        # A proline's row lacks a shift, as no peak does. And a peak list may have any word for a residue's type.
        with suppress(LianError):
            return PEAK_TABLE.read(file)
        return _shifts(table)


def _has(headings: list[str], *patterns: str) -> bool:
    return all(any(re.fullmatch(pattern, heading) for heading in headings) for pattern in patterns)


def _has_a_row_an_atom(headings: list[str]) -> bool:
    return _has(headings, _RESIDUE, _ATOM, _SHIFT)


def _has_a_row_a_residue(headings: list[str]) -> bool:
    """Whether each atom has a column. A table with columns for the preceding residue is of spin systems."""
    roles = [role for role, _ in _wide_columns(headings)]
    only_amides = set(roles) == {"N", "H"} and _has(headings, _TYPES[0])
    return _has(headings, _RESIDUE) and (len(roles) > 2 or only_amides) and set(roles) <= set(BACKBONE)


def _wide_columns(headings: list[str]) -> list[tuple[str, int]]:
    return atom_columns([heading.removesuffix("_ucbshift") for heading in headings])


def _is_header(headings: list[str]) -> bool:
    return _has_a_row_an_atom(headings) or _has_a_row_a_residue(headings)


def _is_peak_list_too(table: Table) -> bool:
    """Whether a table with a row for each residue is an assigned HSQC, as its heights or its name show."""
    is_spectrum = height_columns(table.headings) or axes_named(table.file.name)
    return bool(is_spectrum and 2 <= len(_wide_columns(table.headings)) <= 3 and PEAK_TABLE.recognises(table.file))


def _shifts(table: Table) -> Contents:
    file = table.file
    residue = next(index for index in map(table.column, _RESIDUES) if index is not None)
    kind = next((index for index in map(table.column, _TYPES) if index not in (None, residue)), None)
    predicted = (
        _has(table.headings, ".*_ucbshift") or _has(table.headings, "num", "res") or "shiftx" in file.head.lower()
    )
    atom, ppm, status, confidence = map(table.column, (_ATOM, _SHIFT, "status", "confidence"))
    wide = _wide_columns(table.headings)
    shifts: list[AtomShift] = []
    unnumbered = []
    for number, line in table.body():
        if _ends_the_table(table, line):
            break
        cells = split_cells(line, table.delimiter)
        # A stray value at the end of a row of predictions is harmless, unless decimal commas made it.
        cells = cells if len(cells) > len(table.headings) and "." in line and predicted else table.cells(number, line)
        if status is not None and cells[status] == "candidate":
            continue  # LIAN's residues.tsv also shows amides that it did not assign.
        if to_integer(cells[residue]) is None and not parse_residue(cells[residue]) and re.search("[0-9]", line):
            unnumbered.append(number)
        name = "" if kind is None else cells[kind]
        pairs = wide if atom is None or ppm is None else [(cells[atom], ppm)]
        chance = None if confidence is None else _probability(cells[confidence])
        for each, column in pairs:
            found = atom_shift(file, number, cells[residue], name, each, cells[column])
            shifts += [shift._replace(confidence=chance) for shift in found]
    return Contents(
        shifts=(ShiftTable(file.name, "prediction" if predicted else "assignment", shifts),),
        notices=tuple(rows_left_out(file, unnumbered, "for want of a residue number")),
    )


def _probability(cell: str) -> float | None:
    """A confidence, which a spreadsheet may show as per cent."""
    value = to_number(cell.removesuffix("%"))
    return value / 100 if value and cell.endswith("%") else value


def _ends_the_table(table: Table, line: str) -> bool:
    """Whether a line starts the table of side chains that follows SHIFTX2's backbone atoms."""
    return any(word.lower() in ("side", "sidechain") for word in split_cells(line, table.delimiter)[:1])


def _read_resonances(file: TextFile) -> Contents:
    """Read Sparky's resonances, whose row is a group, an atom, its nucleus and its shift."""
    shifts: list[AtomShift] = []
    unnumbered = []
    for number, (group, atom, _, ppm, *_) in _rows_of_words(file, 4):
        shifts += atom_shift(file, number, group, "", atom, ppm)
        unnumbered += [] if parse_residue(group) else [number]
    notices = rows_left_out(file, unnumbered, "for want of a residue number")
    return Contents(shifts=(ShiftTable(file.name, "assignment", shifts),), notices=tuple(notices))


def _read_prot(file: TextFile) -> Contents:
    """Read a .prot: an atom's number, shift, error and name, and its residue's number. Rosetta adds the type."""
    rows = [
        (number, residue, name if residue_letter(name := "".join(more[:1])) else "", atom, ppm)
        for number, (_, ppm, _, atom, residue, *more) in _rows_of_words(file, 5)
    ]
    return _by_chain(file, rows)


def _read_ppm_out(file: TextFile) -> Contents:
    """Read a ppm.out: residue number and atom with a point between them, shift, and a stereo-assignment flag."""
    rows = []
    for number, (name, ppm, *_) in _rows_of_words(file, 2):
        residue, _, atom = name.rpartition(".")
        rows.append((number, re.sub(r"^\w\w+:", "", residue), "", atom, ppm))
    return _by_chain(file, rows)


def _by_chain(file: TextFile, rows: list[_ShiftRow]) -> Contents:
    chains: dict[str, list[AtomShift]] = defaultdict(list)
    for number, residue, name, atom, ppm in rows:
        if not (parts := split_chain(residue)):
            raise file.error(number, f"expected a residue number but found {quote(residue)}. Correct the line.")
        chains[parts[0]] += atom_shift(file, number, str(parts[1]), name, atom, ppm)
    sequences = _sequences_beside(file)
    tables = []
    for code, shifts in chains.items():
        name = f"{file.name} (chain {code})" if len(chains) > 1 else file.name
        own = [letters for source, letters in sequences.items() if len(sequences) == 1 or f"(chain {code})" in source]
        tables.append(ShiftTable(name, "assignment", shifts, own[0] if own else {}))
    return Contents(shifts=tuple(tables))


def _sequences_beside(file: TextFile) -> dict[str, dict[int, str]]:
    """The chains in the .seq file of the same name, where these programs keep the types that a list lacks."""
    beside = file.path.with_name(file.path.stem + ".seq")
    if os.path.isfile(beside) and THREE_LETTER_NAMES.recognises(names := read_text(beside)):
        return {chain.source: chain.by_number for chain in THREE_LETTER_NAMES.read(names).chains}
    return {}


def _rows_of_words(file: TextFile, columns: int) -> list[tuple[int, list[str]]]:
    rows: list[tuple[int, list[str]]] = []
    for number, line in file.without_comments():
        if not rows and not re.search(r"[0-9][.,][0-9]", line):
            continue  # A title.
        if len(line.split()) < columns:
            raise file.error(number, f"expected {columns} columns but found {quote(line)}. Complete or remove it.")
        rows.append((number, line.split()))
    return rows


SHIFT_TABLE = Format(lambda file: find_table(file, _is_header) is not None, _read_table)
BARE_RESONANCES = Format(lambda file: file.has(_RESONANCE), _read_resonances)
PROT = Format(lambda file: file.has(_PROT), _read_prot)
PPM_OUT = Format(lambda file: file.has(_PPM_OUT), _read_ppm_out)
