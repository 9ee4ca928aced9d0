"""Peak lists with a row of headings: Sparky's, CcpNmr's, TopSpin's, VNMR's, AutoAssign's, and any like them.

Most of the work is cutting rows that have only spaces between their cells. Sparky leaves a missing value blank and a
note is free text, so it can matter where a word stands. But scripts and editors pad rows as they like, so that counts
only where the rows line up with each other.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile
from statistics import median_low

import numpy as np

from lian_engine.identify.by_name import axes_named
from lian_engine.identify.by_shifts import find_axes, has_root
from lian_engine.read.cells import (
    BLANK,
    FIT_METHODS,
    cut_columns,
    is_decimal,
    is_height,
    is_missing,
    per_layout,
    sample_of,
    split_cells,
    split_rows,
    to_integer,
    to_numbers,
)
from lian_engine.read.contents import MAX_PPM, Contents, Format
from lian_engine.read.formats.peak_columns import (
    AXIS_LABEL,
    LABELS,
    RESIDUE_TYPE,
    Column,
    ColumnRoles,
    Kind,
    are_four_axes,
    axis_columns,
    height_columns,
    in_hertz,
    is_header,
    kinds_of,
    may_be_4d,
    may_be_prose,
    read_columns,
)
from lian_engine.read.headed_tables import Span, Table, find_table, only_rows
from lian_engine.read.nomenclature import residue_letter
from lian_engine.read.text import HEAD_LINES, Line, TextFile

_WORD = re.compile(r'"[^"]*"|\S+')
_QUOTED = re.compile('"[^"]*"')
_LAST_WORDS = re.compile(r"(?:\s+[^\s0-9]+)++\s*$")
_WORDS_ONLY = ("label", "text", "serial")
_MOST_UNHEADED = 20


@dataclass(frozen=True)
class _SpacedLayout:
    """How the words of a row, with only spaces between them, are shared out among the columns."""

    kinds: list[Kind]
    spans: list[Span] | None = None
    """Where each column lies. Without spans, the words fill the columns in order."""

    def places(self, line: str) -> list[slice]:
        """Where a line has each column's cell, and then where the rest of it is."""
        words = list(_WORD.finditer(line))
        places, drift = [], 0
        for index, kind in enumerate(self.kinds):
            if not words or kind == "note" or self._is_blank(index, words, drift):
                places.append(BLANK)
                continue
            word = words.pop(0)
            places.append(_unquoted(line, *word.span()))
            if self.spans:  # A long label pushes the rest of its row to the right.
                drift = 0 if word.start() == self.spans[index][0] else word.end() - self.spans[index][1]
            if words and words[0][0].lower() in FIT_METHODS and kind != "axis":
                words.pop(0)
        return [*places, _unquoted(line, words[0].start(), words[-1].end()) if words else BLANK]

    def _is_blank(self, index: int, words: list[re.Match[str]], drift: int) -> bool:
        kind, later = self.kinds[index], self.kinds[index + 1 :]
        if kind == "axis":
            return False
        if "axis" in later:
            return kind in _WORDS_ONLY and is_decimal(words[0][0])
        if kind in ("height", "number") and _is_prose(words[0][0]):
            return True
        values = sum(word[0].lower() not in FIT_METHODS for word in words)
        has_room = "note" in self.kinds or values <= len(later)
        return self.spans is not None and has_room and words[0].start() >= self.spans[index][1] + drift


def _is_peak_table(file: TextFile) -> bool:
    table = find_table(file, is_header)
    if table is None or not may_be_prose(table.headings):
        return table is not None
    sample = only_rows([row for row in file.lines[:HEAD_LINES] if row[0] > table.line])
    return _axes_fit(_with_unheaded_first_column(table, sample), sample)[1]


def _read(file: TextFile) -> Contents:
    table = find_table(file, is_header)
    assert table
    if in_hertz(table.headings):
        raise file.error(table.line, "the shifts are in Hz. Save the list again with its shifts in ppm.")
    axes = [table.headings[index] for index in axis_columns(table.headings)]
    if len(axes) > 3 and len(set(axes)) < len(axes) and (len(axes), len(set(axes))) != (4, 3):  # 4D has 13C twice.
        raise file.error(table.line, "two columns of shifts have the same heading. Keep one list to a file.")
    rows = table.body()
    return read_columns(_column_roles(_with_unheaded_first_column(table, sample_of(rows)), rows))


def _with_unheaded_first_column(table: Table, sample: Sequence[Line]) -> Table:
    """The table with its headings moved one on, if labels or peak numbers stand first, under none or under "#"."""
    rows = [cells for _, line in sample if (cells := split_cells(line, table.delimiter))]
    kinds = kinds_of(table.headings)
    if not rows or any(is_decimal(cells[0]) for cells in rows):
        return table
    counted = all(to_integer(cells[0]) is not None for cells in rows)
    if counted and max(map(len, rows)) <= len(kinds) - kinds.count("note") - (kinds[-1] == "label"):
        return table
    moved = table.with_first_heading("#" if counted else "Assignment")
    heads_numbers = table.marked and counted and kinds[0] in ("axis", "number")
    return max((moved, table) if heads_numbers else (table, moved), key=lambda each: _axes_fit(each, sample))


def _axes_fit(table: Table, sample: Sequence[Line]) -> tuple[bool, bool]:
    """Whether the columns headed as axes hold shifts, and whether an amide's or a CH's are among them."""
    if table.delimiter:
        written, rows = table.written, [split_cells(line, table.delimiter) for _, line in sample]
    else:
        written, columns = _spaced_columns(table, sample)
        rows = [list(row) for row in zip(*columns, strict=True)]
    axes = axis_columns(replace(table, written=written).headings)
    shifts = np.array([to_numbers(["".join(row[axis : axis + 1]) for row in rows]) for axis in axes]).T
    shifts = shifts[(np.abs(shifts) < MAX_PPM).all(axis=1)]
    if len(shifts) < len(rows) / 2 or (shifts[:, 0] == shifts[:, 0].round()).all():
        return False, False
    return True, has_root(find_axes(shifts))


def _column_roles(table: Table, rows: list[Line]) -> ColumnRoles:
    written, cells = _delimited_columns(table, rows) if table.delimiter else _spaced_columns(table, rows)
    columns = [Column(*each) for each in zip(written, cells, strict=True)]
    headings = replace(table, written=written).headings
    kinds = kinds_of(headings)
    order = axis_columns(headings)
    # Before the shifts these head the peaks' numbers. After them, they may head anything.
    kinds = ["unknown" if headings[i] in ("", "peak") and i > min(order) else kind for i, kind in enumerate(kinds)]

    def of_kind(*wanted: str) -> list[Column]:
        return [column for column, kind in zip(columns, kinds, strict=True) if kind in wanted]

    def headed(pattern: str) -> list[Column]:
        return [column for column, name in zip(columns, headings, strict=True) if re.fullmatch(pattern, name)]

    axes, unknown = [columns[index] for index in order], of_kind("unknown")
    if further := _unheaded_axes(axes, unknown, table.file.name):
        axes = sorted(axes + further, key=columns.index) if further[0].heading else axes + further
    labels = headed(AXIS_LABEL)
    if len(labels) != len(axes):
        labels = [column for pattern in LABELS for column in headed(pattern)][:1]
    notes = [column for column in (*headed("annotation"), *of_kind("note")) if column not in labels]
    above = [line for number, line in table.file.lines[:5] if number < table.line]
    return ColumnRoles(
        file=table.file,
        rows=rows,
        axes=axes,
        heights=[columns[index] for index in height_columns(headings)],
        unknown=[column for column in unknown if column not in axes],
        spare=[column for column in of_kind("number", "text", "label") if column not in (*labels, *notes)],
        labels=_with_residue_types([column.cells for column in labels], headed(RESIDUE_TYPE)),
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
    """Join a residue's number in one column and its type in another into one label."""
    if len(labels) != 1 or not types:
        return labels
    pairs = zip(types[0].cells, labels[0], strict=True)
    return [[name + text if residue_letter(name) and to_integer(text) is not None else text for name, text in pairs]]


def _joined(notes: list[Sequence[str]]) -> Sequence[str]:
    texts = {
        cells: " ".join(cell for cell in cells if cell != "None").strip() for cells in set(zip(*notes, strict=True))
    }
    return [texts[cells] for cells in zip(*notes, strict=True)]


def _delimited_columns(table: Table, rows: list[Line]) -> tuple[list[str], list[Sequence[str]]]:
    """The headings, with an empty one for each further column, and the cells under each."""
    count = len(table.headings)
    split = split_rows([line for _, line in rows], table.delimiter or "")
    if table.delimiter == "\t" and split:
        split = _without_padding(table, split)
    for index, cells in enumerate(split):
        if len(cells) > count:
            split[index] = _long_row(table, rows[index], [cell.strip() for cell in cells])
    width = max(count, max(map(len, split), default=0))
    even = [cells + [""] * (width - len(cells)) if len(cells) < width else cells for cells in split]
    columns: list[Sequence[str]] = [list(map(str.strip, column)) for column in zip(*even, strict=True)]
    return table.written + [""] * (width - count), columns or [()] * width


def _without_padding(table: Table, rows: list[list[str]]) -> list[list[str]]:
    """Close up a row whose further tabs only align it: one that lacks no value, yet has a gap or runs over."""
    count, axes = len(table.headings), axis_columns(table.headings)
    usual = median_low(sum(map(bool, cells)) for cells in sample_of(rows))

    def closed_up(cells: list[str]) -> list[str]:
        filled = list(filter(None, cells))
        is_out_of_place = any(cells[count:]) or not all(cells[axis] for axis in axes if axis < len(cells))
        if is_out_of_place and max(usual, max(axes) + 1) <= len(filled) <= count:
            return filled if all(is_decimal(filled[axis].strip()) for axis in axes) else cells
        return cells

    return [closed_up(cells) if "" in cells else cells for cells in rows]


def _long_row(table: Table, row: Line, cells: list[str]) -> list[str]:
    """The cells of a row with more than its headings: it has a delimiter in its note, or values under no heading."""
    count = len(table.headings)
    if table.delimiter == "," and "." not in "".join(cells[:count]):
        return table.cells(*row)  # This refuses decimal commas between commas.
    if kinds_of(table.headings[-1:]) == ["note"]:
        return [*cells[: count - 1], f"{table.delimiter} ".join(filter(None, cells[count - 1 :]))]
    if table.delimiter == "," and re.fullmatch(
        r"-?[0-9]{1,3},[0-9]{3}(?:\.[0-9]*)?", ",".join(cells[count - 1 : count + 1])
    ):
        return table.cells(*row)  # The thousands of a height, or a further column: there is no telling.
    return cells


def _spaced_columns(table: Table, rows: Sequence[Line]) -> tuple[list[str], list[Sequence[str]]]:
    """The headings, with more for columns that have none, and the cells under each."""
    rows = [(number, line.expandtabs()) for number, line in rows] if "\t" in table.file.text else rows
    sample = sample_of(rows)
    table = _with_whole_headings(table, sample)
    layout = _spaced_layout(table, sample)
    *columns, rest = cut_columns(rows, layout.places) or [()] * (len(layout.kinds) + 1)
    written = table.written + [""] * (len(layout.kinds) - len(table.written))
    if "note" not in layout.kinds:
        return [*written, "Note"], [*columns, rest]
    columns[layout.kinds.index("note")] = rest
    return written, columns


def _with_whole_headings(table: Table, sample: Sequence[Line]) -> Table:
    """Join two words with one space between them into one heading, while there are more headings than values."""
    # The words of a note are no values, and cannot be told from those of the text columns before it.
    wordy = ("note", "text") if "note" in kinds_of(table.headings) else ()
    counts = per_layout(sample, lambda line: len(_WORD.findall(_LAST_WORDS.sub("", line) if wordy else line)))
    values = max(counts, default=len(table.written))
    for index in reversed(range(len(table.written) - 1)):
        kinds = kinds_of(table.headings)
        (start, end), (next_start, next_end) = table.spans[index : index + 2]
        pair = set(kinds[index : index + 2])
        is_spare = len(list(dropwhile(wordy.__contains__, reversed(kinds)))) > values
        if is_spare and next_start == end + 1 and "unknown" in pair and not pair & {"axis", "note"}:
            written, spans = table.written.copy(), table.spans.copy()
            written[index : index + 2] = [" ".join(written[index : index + 2])]
            spans[index : index + 2] = [(start, next_end)]
            table = replace(table, written=written, spans=spans)
    return table


def _spaced_layout(table: Table, sample: Sequence[Line]) -> _SpacedLayout:
    kinds = kinds_of(table.headings)
    rows = per_layout(sample, _SpacedLayout(kinds).places)
    for _ in range(0 if "note" in kinds else _MOST_UNHEADED):
        rests = [line[row[-1]].split() for row, (_, line) in zip(rows, sample, strict=True)]
        if sum(is_height(words[0]) for words in rests if words) <= len(sample) / 2:
            break
        kinds = [*kinds, "number"]
        rows = per_layout(sample, _SpacedLayout(kinds).places)
    rows = [row[:-1] for row in rows]
    if not _line_up(rows, [index for index, kind in enumerate(kinds) if kind == "axis"]):
        return _SpacedLayout(kinds)
    full = [row for row in rows if row.count(BLANK) == kinds.count("note")]
    # Where full rows are few, their last number may be the start of a note.
    if len(full) > (len(rows) / 2 if "note" in kinds else 0):
        spans = Counter(tuple((place.start, place.stop) for place in row) for row in full).most_common(1)[0][0]
        return _SpacedLayout(kinds, list(spans))
    return _SpacedLayout(kinds, table.spans if len(kinds) == len(table.spans) else None)


def _line_up(rows: list[list[slice]], axes: list[int]) -> bool:
    """Whether the shifts are as far apart in nearly every row, by their first digits or by their last."""
    by_start = Counter(row[axes[-1]].start - row[axes[0]].start for row in rows)
    by_end = Counter(row[axes[-1]].stop - row[axes[0]].stop for row in rows)
    return max((*by_start.values(), *by_end.values()), default=0) >= 0.8 * len(rows)


def _is_prose(word: str) -> bool:
    return not re.search("[0-9]", word) and not is_missing(word)


def _unquoted(line: str, start: int, end: int) -> slice:
    return slice(start + 1, end - 1) if _QUOTED.fullmatch(line, start, end) else slice(start, end)


PEAK_TABLE = Format(_is_peak_table, _read)
