"""Tables of spin systems: MARS's, and any other whose headings name the atoms."""

import re
from collections import Counter

import numpy as np

from lian_engine.errors import Notice
from lian_engine.maths import Floats
from lian_engine.model.atoms import CARBONS, Role
from lian_engine.model.job import check_amides
from lian_engine.model.peaks import SPIN_SYSTEM_COLUMNS, SpinSystems
from lian_engine.read.cells import (
    columns_not_used,
    is_error,
    is_missing,
    rows_not_read,
    shift_in,
    split_cells,
    to_number,
)
from lian_engine.read.contents import Contents, Format
from lian_engine.read.formats.peak_columns import may_be_4d
from lian_engine.read.headed_tables import Table, as_headings, find_table
from lian_engine.read.text import TextFile, printable

_ATOMS = {"N": "(?:15)?nh?|n15", "H": "1?hn?|h1", "CA": "(?:13)?c(?:a|alpha|\u03b1)", "CB": "(?:13)?c(?:b|beta|\u03b2)"}
_ATOMS["C"] = "(?:13)?c[o'\u2019\u2032]?"
_PRECEDING = r"[_(\[]?(?:i?-1|[._]?1|i?_?m(?:inus)?_?1|prev(?:ious)?|preceding|p|-)[)\]]?"
_OWN = r"(?:[_(\[]?i[)\]]?)?"
_PPM = r"(?:[_(\[]?ppm[)\]]?)?"
_ID = r"id|spin_?system(?:_?id)?|ss|name|label|peak.*|root|strip|system|number|no\.?|nr|#|index|res.*|assignment|"
PLACEHOLDERS = (0, 999, 9999, -999, -9999, 999.999, 9999.99, 9999.999)
"""Programs write these numbers for a shift that was not seen."""


def atom_columns(headings: list[str]) -> list[tuple[str, int]]:
    """The columns whose headings name one of SPIN_SYSTEM_COLUMNS."""
    return [
        (atom + suffix, index)
        for index, heading in enumerate(headings)
        for atom, pattern in _ATOMS.items()
        for suffix, ending in (("", _OWN), ("-1", _PRECEDING))
        if re.fullmatch(f"(?:{pattern}){ending}{_PPM}", heading) and atom + suffix in SPIN_SYSTEM_COLUMNS
    ]


def _is_header(headings: list[str]) -> bool:
    roles = [role for role, _ in atom_columns(headings)]
    carbons = [role for role in roles if role.startswith("C")]
    is_prose = len(set(roles)) < 3 or len(headings) > 3 * len(roles) or any(map(to_number, headings))
    return len(carbons) > 1 and not is_prose


def _is_spin_systems(file: TextFile) -> bool:
    """Whether a table has spin systems. A 4D list has two carbons too, but shows by its name or vague headings."""
    table = find_table(file, _is_header)
    if table is None:
        return False
    columns = atom_columns(table.headings)
    atoms = sorted(role.removesuffix("-1") for role, _ in columns)
    if atoms == ["C", "C", "H", "N"]:
        return not all(re.match(r"13c(?![o'])", table.headings[index]) for role, index in columns if role[0] == "C")
    return not (atoms == ["C", "CA", "H", "N"] and may_be_4d(file.name))


def _read(file: TextFile) -> Contents:
    table = find_table(file, _is_header)
    assert table
    if atom_columns(table.headings[:1]):
        table = table.with_row_names("id")
    columns = _columns(table)
    id_column = next((index for index in map(table.column, _ID.split("|")) if index is not None), None)
    rows: list[list[float]] = []
    ids, lines, amides = [], [], 0
    body = table.body()
    for number, line in body:
        if not re.search("[0-9][.,][0-9]", line) and _is_header(as_headings(split_cells(line, table.delimiter))):
            raise file.error(number, "a second table starts here. Join the two under one row of headings.")
        cells = table.cells(number, line)
        row = [_shift(file, number, cells[columns[role]] if role in columns else "") for role in SPIN_SYSTEM_COLUMNS]
        if not np.isnan(row).all():
            name = "" if id_column is None else re.sub(r"^([0-9]+)[.,]0$", r"\1", cells[id_column])
            ids.append(printable("" if is_error(name) else name) or str(len(rows) + 1))
            rows.append(row)
            lines.append(number)
            amides += not np.isnan(row[0] + row[1])
            check_amides(file.name, amides)
    if not rows:
        raise file.error(table.line, "no spin systems follow these headings.")
    shifts = np.array(rows)
    _check_columns(table, shifts)
    notices = [*_unused(table, columns, id_column), *_impossible(file, shifts, lines)]
    notices += rows_not_read(file, (number for number, _ in body))
    return Contents(spin_systems=SpinSystems(file.name, shifts, _distinct(ids, file, notices)), notices=tuple(notices))


def _columns(table: Table) -> dict[str, int]:
    found = atom_columns(table.headings)
    for role, count in Counter(role for role, _ in found).items():
        if count > 1:
            raise table.file.error(
                table.line, f'two columns are headed {role}. Mark the preceding residue\'s with "-1".'
            )
    columns = dict(found)
    if "N" not in columns or "H" not in columns:
        raise table.file.error(table.line, "a table of spin systems needs the columns N and H. Add or rename them.")
    return columns


def _shift(file: TextFile, line: int, cell: str) -> float:
    value = 0.0 if is_missing(cell) else shift_in(file, line, cell)
    return np.nan if value in PLACEHOLDERS else value


def _check_columns(table: Table, shifts: Floats) -> None:
    for role, column in zip(SPIN_SYSTEM_COLUMNS, shifts.T, strict=True):
        seen = np.sort(column[~np.isnan(column)])
        low, high = Role.named(role).atom.median
        if len(seen) >= 5 and not low <= seen[len(seen) // 2] <= high:
            raise table.file.error(
                table.line,
                f"the column {role} lies around {seen[len(seen) // 2]:.4g} ppm, not between {low} and {high}. "
                "Check that each heading stands over its own column.",
            )


def _impossible(file: TextFile, shifts: Floats, lines: list[int]) -> list[Notice]:
    low, high = np.array([Role.named(role).atom.possible for role in SPIN_SYSTEM_COLUMNS]).T
    strays = np.argwhere((shifts < low) | (shifts > high))
    if not len(strays):
        return []
    row, column = strays[0]
    text = f"{file.name}, line {lines[row]}: no {SPIN_SYSTEM_COLUMNS[column]} lies at {shifts[row, column]:g} ppm"
    more = f" ({len(strays)} values are like this)" if len(strays) > 1 else ""
    return [Notice("warning", f"{text}{more}. Is it folded, or in the wrong column?")]


def _unused(table: Table, columns: dict[str, int], id_column: int | None) -> list[Notice]:
    used = {*columns.values(), id_column}
    rows = [split_cells(line, table.delimiter) for _, line in table.body()]
    filled = {index for row in rows for index, cell in enumerate(row) if cell} if table.delimiter else set()
    names = [name for index, name in enumerate(table.written) if (name or index in filled) and index not in used]
    notices = columns_not_used(table.file, names)
    if not any(atom in columns and str(atom(-1)) in columns for atom in CARBONS):
        text = f"{table.file.name} has no pair of columns like CA and CA-1, so nothing links its spin systems."
        notices.append(Notice("warning", f"{text} Check its headings."))
    return notices


def _distinct(ids: list[str], file: TextFile, notices: list[Notice]) -> tuple[str, ...]:
    counts: Counter[str] = Counter()
    distinct = []
    for name in ids:
        counts[name] += 1
        distinct.append(name if counts[name] == 1 else f"{name}#{counts[name]}")
    if repeated := [name for name, count in counts.items() if count > 1]:
        text = f'{file.name}: several rows are called {repeated[0]}. The second is reported as "{repeated[0]}#2".'
        notices.append(Notice("info", text))
    return tuple(distinct)


SPIN_SYSTEMS = Format(_is_spin_systems, _read)
