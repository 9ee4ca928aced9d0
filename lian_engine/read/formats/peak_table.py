"""Peak lists with a row of headings: Sparky's, CcpNmr's, TopSpin's, VNMR's, AutoAssign's, and any like them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lian_engine.identify.by_name import axes_named
from lian_engine.identify.by_shifts import find_axes, has_root
from lian_engine.read.contents import MAX_PPM, Contents, Format
from lian_engine.read.formats import peak_headings
from lian_engine.read.formats.delimited_cells import delimited_columns
from lian_engine.read.formats.four_axes import are_four_axes, may_be_4d
from lian_engine.read.formats.peak_grid import Column, Grid, read_grid
from lian_engine.read.formats.spaced_cells import spaced_columns
from lian_engine.read.headings import Table, find_table, only_rows
from lian_engine.read.names import residue_letter
from lian_engine.read.table import Line, is_decimal, sample_of, split_cells, to_integer, to_numbers
from lian_engine.read.text import HEAD_LINES, TextFile


def _is_peak_table(file: TextFile) -> bool:
    table = find_table(file, peak_headings.is_header)
    if table is None or not peak_headings.may_be_prose(table.headings):
        return table is not None
    sample = only_rows([row for row in file.lines[:HEAD_LINES] if row[0] > table.line])
    return _fit(_with_unheaded_first_column(table, sample), sample)[1]


def _read(file: TextFile) -> Contents:
    table = find_table(file, peak_headings.is_header)
    assert table
    if peak_headings.in_hertz(table.headings):
        raise file.error(table.line, "the shifts are in Hz. Save the list again with its shifts in ppm.")
    axes = [table.headings[index] for index in peak_headings.axis_columns(table.headings)]
    if len(axes) > 3 and len(set(axes)) < len(axes) and (len(axes), len(set(axes))) != (4, 3):  # 4D has 13C twice.
        raise file.error(table.line, "two columns of shifts have the same heading. Keep one list to a file.")
    rows = table.body()
    return read_grid(_grid(_with_unheaded_first_column(table, sample_of(rows)), rows))


def _with_unheaded_first_column(table: Table, sample: Sequence[Line]) -> Table:
    """Labels or peak numbers often stand under no heading, or under a "#". Then every heading is one further on."""
    rows = [cells for _, line in sample if (cells := split_cells(line, table.delimiter))]
    kinds = peak_headings.kinds_of(table.headings)
    if not rows or any(is_decimal(cells[0]) for cells in rows):
        return table
    counted = all(to_integer(cells[0]) is not None for cells in rows)
    if counted and max(map(len, rows)) <= len(kinds) - kinds.count("note") - (kinds[-1] == "label"):
        return table
    moved = table.with_first_heading("#" if counted else "Assignment")
    heads_numbers = table.marked and counted and kinds[0] in ("axis", "number")
    return max((moved, table) if heads_numbers else (table, moved), key=lambda each: _fit(each, sample))


def _fit(table: Table, sample: Sequence[Line]) -> tuple[bool, bool]:
    """Whether the columns headed as axes hold shifts, and whether an amide's or a CH's are among them."""
    if table.delimiter:
        written, rows = table.written, [split_cells(line, table.delimiter) for _, line in sample]
    else:
        written, columns = spaced_columns(table, sample)
        rows = [list(row) for row in zip(*columns, strict=True)]
    axes = peak_headings.axis_columns(replace(table, written=written).headings)
    shifts = np.array([to_numbers(["".join(row[axis : axis + 1]) for row in rows]) for axis in axes]).T
    shifts = shifts[(np.abs(shifts) < MAX_PPM).all(axis=1)]
    if len(shifts) < len(rows) / 2 or (shifts[:, 0] == shifts[:, 0].round()).all():
        return False, False
    return True, has_root(find_axes(shifts))


def _grid(table: Table, rows: list[Line]) -> Grid:
    written, cells = delimited_columns(table, rows) if table.delimiter else spaced_columns(table, rows)
    columns = [Column(*each) for each in zip(written, cells, strict=True)]
    headings = replace(table, written=written).headings
    kinds = peak_headings.kinds_of(headings)
    order = peak_headings.axis_columns(headings)
    # Before the shifts these head the peaks' numbers. After them, they may head anything.
    kinds = ["unknown" if headings[i] in ("", "peak") and i > min(order) else kind for i, kind in enumerate(kinds)]

    def of_kind(*wanted: str) -> list[Column]:
        return [column for column, kind in zip(columns, kinds, strict=True) if kind in wanted]

    def headed(pattern: str) -> list[Column]:
        return [column for column, name in zip(columns, headings, strict=True) if re.fullmatch(pattern, name)]

    axes, unknown = [columns[index] for index in order], of_kind("unknown")
    if further := _unheaded_axes(axes, unknown, table.file.name):
        axes = sorted(axes + further, key=columns.index) if further[0].heading else axes + further
    labels = headed(peak_headings.AXIS_LABEL)
    if len(labels) != len(axes):
        labels = [column for pattern in peak_headings.LABELS for column in headed(pattern)][:1]
    notes = [column for column in (*headed("annotation"), *of_kind("note")) if column not in labels]
    above = [line for number, line in table.file.lines[:5] if number < table.line]
    return Grid(
        file=table.file,
        rows=rows,
        axes=axes,
        heights=[columns[index] for index in peak_headings.height_columns(headings)],
        unknown=[column for column in unknown if column not in axes],
        spare=[column for column in of_kind("number", "text", "label") if column not in (*labels, *notes)],
        labels=_with_residue_types([column.cells for column in labels], headed(peak_headings.RESIDUE_TYPE)),
        notes=_joined([column.cells for column in notes if any(column.cells)]),
        titles=(*(cell for column in headed("spectrum|workbook") for cell in column.cells[:1]), *above),
    )


def _unheaded_axes(axes: list[Column], unknown: list[Column], name: str) -> list[Column]:
    """The columns under unknown headings, such as HA or N(i+1), that make up the axes which the name calls for."""
    spare = [column for column in unknown if _holds_shifts(column)]
    four = (axes + spare)[:4]
    if len(axes) < len(four) == 4 and may_be_4d(name):
        shifts = np.array([to_numbers(sample_of(column.cells)) for column in four]).T
        if are_four_axes(shifts, name):
            return four[len(axes) :]
    return spare[:1] if len(axes) == 2 and axes_named(name) == 3 else []


def _holds_shifts(column: Column) -> bool:
    shifts = to_numbers(sample_of(column.cells))
    return bool(len(shifts) and np.mean((shifts > -2) & (shifts < MAX_PPM) & (shifts != shifts.round())) > 0.8)


def _with_residue_types(labels: list[Sequence[str]], types: list[Column]) -> list[Sequence[str]]:
    """A residue's number in one column and its type in another make one label."""
    if len(labels) != 1 or not types:
        return labels
    pairs = zip(types[0].cells, labels[0], strict=True)
    return [[name + text if residue_letter(name) and to_integer(text) is not None else text for name, text in pairs]]


def _joined(notes: list[Sequence[str]]) -> Sequence[str]:
    texts = {
        cells: " ".join(cell for cell in cells if cell != "None").strip() for cells in set(zip(*notes, strict=True))
    }
    return [texts[cells] for cells in zip(*notes, strict=True)]


PEAK_TABLE = Format(_is_peak_table, _read)
