"""Peak lists with a row of headings: Sparky's in all its layouts, CcpNmr's, TopSpin's export, and any like them."""

import re
from dataclasses import dataclass

from lian_engine.errors import Notice
from lian_engine.read.contents import Contents, Format, Peak, Spectrum
from lian_engine.read.table import Table, find_table, is_missing, split_cells, to_height, to_number
from lian_engine.read.text import TextFile, quote

_PPM = r"(?:[(\[_]?ppm[)\]]?)?"
_NUMBERED_AXIS = rf"(?:w|\u03c9|f|pos(?:ition)?_?f?|ppm_?|shift_?|dim_?|.{{0,2}}\(f)([1-9])\)?{_PPM}"
_NAMED_AXIS = rf"([xyza])_?ppm|(1?hn?|h1|(?:15)?nh?|n15|(?:13)?c|c13|c[abo']){_PPM}"
_HERTZ = r"w[1-9]\(hz\)"
_HEIGHTS = ("dataheight", r"heights?|intensity(?:\[abs\])?|int|amplitude", "fitheight", "volumes?|vol", "s/?n|snr")
"""Best first. A volume or a signal-to-noise ratio stands in for a height, and a probability does not."""
_LABEL = "assignments?|assign|ass|label|name|annotation"
_NOTE = "notes?|details|comments?"
_TEXT = f"{_LABEL}|{_NOTE}|spectrum|user|assignf[1-9]"
_OTHER = r"|#|id|index|peak.*|n(?:o\.?|r|umber)|res.*|l.*w.*"
_FIT_METHODS = ("ga", "lo", "bx", "el", "ma", "pv")
"""Sparky writes one of these after a volume, under no heading."""


@dataclass(frozen=True)
class _Columns:
    axes: list[int]
    height: list[int]
    label: list[int]
    note: list[int]
    texts: list[int]
    """All that hold no number."""
    last_note: int | None
    """Between spaces, the column that takes the rest of the line."""


def _axis_columns(headings: list[str]) -> list[int]:
    """The columns of the shifts, by axis number if the headings have one, and else as they stand."""
    numbered = [(match[1], i) for i, name in enumerate(headings) if (match := re.fullmatch(_NUMBERED_AXIS, name))]
    named = [index for index, name in enumerate(headings) if re.fullmatch(_NAMED_AXIS, name)]
    return [index for _, index in sorted(numbered)] or named


def _is_header(headings: list[str]) -> bool:
    axes = [headings[index] for index in _axis_columns(headings)]
    if any(re.fullmatch(_HERTZ, name) for name in headings):
        return True
    # A title such as "1H 15N HSQC of ubiquitin" names nuclei too, so bare nuclei need known company.
    known = all(re.fullmatch("|".join((_NAMED_AXIS, _TEXT, *_HEIGHTS, _OTHER)), name) for name in headings)
    numbered = any(re.fullmatch(_NUMBERED_AXIS, name) for name in axes)
    return len(set(axes)) >= 2 and (numbered or known) and not any(map(to_number, headings))


def _columns(table: Table) -> _Columns:
    def found(*patterns: str) -> list[int]:
        return [index for index in map(table.column, patterns) if index is not None]

    axes = _axis_columns(table.headings)
    if len(axes) < 2:
        raise table.file.error(table.line, "the shifts are in Hz. Save the list again with its shifts in ppm.")
    if len({table.headings[index] for index in axes}) < len(axes):
        raise table.file.error(table.line, "two columns of shifts have the same heading. Keep one list to a file.")
    by_axis = found(*(f"assign(?:ment)?f?{axis + 1}" for axis in range(len(axes))))
    label = by_axis if len(by_axis) == len(axes) else found(*_LABEL.split("|"), "residue|res")[:1]
    note = [index for index in found(_NOTE, "annotation") if index not in label]
    texts = [index for index, heading in enumerate(table.headings) if re.fullmatch(_TEXT, heading)]
    return _Columns(axes, found(*_HEIGHTS), label, note, texts, table.column(_NOTE))


def _read(file: TextFile) -> Contents:
    table = find_table(file, _is_header)
    assert table
    if 0 in _axis_columns(table.headings):
        table = table.with_row_names(
            "id" if table.body() and re.match(r"\s*[0-9]+\b", table.body()[0][1]) else "assignment"
        )
    columns = _columns(table)
    rows, skipped = [], []
    for number, line in table.body():
        cells = _cells(table, columns, number, line)
        if any(to_number(cells[index]) is not None for index in columns.axes) or re.search(r"[0-9][.,][0-9]", line):
            rows.append((number, _position(table, columns, number, line, cells), cells))
        else:
            _refuse_second_list(table, number, line)
            skipped.append(number)
    decimal_comma = any("," in cells[index] for _, _, cells in rows for index in columns.axes)
    heights = _heights(table, columns, rows, decimal_comma)
    peaks = [
        Peak(number, position, height, tuple(cells[index] for index in columns.label), _note(cells, columns))
        for (number, position, cells), height in zip(rows, heights, strict=True)
    ]
    spectrum = Spectrum(file.name, file.path, len(columns.axes), peaks, titles=_titles(table, [row[2] for row in rows]))
    lines = ", ".join(map(str, skipped[:10])) + (" and more" if len(skipped) > 10 else "")
    notices = (Notice("info", f"{file.name}: no shifts, and so no peak, on line {lines}."),) if skipped else ()
    return Contents(spectra=(spectrum,), notices=notices)


def _refuse_second_list(table: Table, number: int, line: str) -> None:
    """Headings again, with peaks below them, are where two lists were joined into one file."""
    if len(re.findall(r"\bw[1-9]\b", line, re.IGNORECASE)) > 1 and number < table.file.lines[-1][0]:
        raise table.file.error(number, "a second list starts here. Keep one list to a file, or remove this line.")


def _cells(table: Table, columns: _Columns, number: int, line: str) -> list[str]:
    if table.delimiter is None:
        return _spaced_cells(table, columns, line)
    cells, count = split_cells(line, table.delimiter), len(table.headings)
    if table.delimiter == "\t" and len(cells) > count == sum(map(bool, cells)):
        return list(filter(None, cells))  # Padded with a further tab, to line it up.
    ends_in_note = re.fullmatch(_NOTE, table.headings[-1])
    if table.delimiter == "," and not (ends_in_note and "." in "".join(cells[: count - 1])):
        return table.cells(number, line)
    if ends_in_note:
        cells[count - 1 :] = [f"{table.delimiter} ".join(filter(None, cells[count - 1 :]))]
    return cells + [""] * (count - len(cells))


def _spaced_cells(table: Table, columns: _Columns, line: str) -> list[str]:
    """Sparky leaves a missing value blank and a note is free text, so it matters where a word stands."""
    line = line.expandtabs()
    words = list(re.finditer(r"\S+", line))
    cells, drift = [], 0
    for index, (_, end) in enumerate(table.spans):
        word = words[0] if words else None
        if word is None or index == columns.last_note:
            cells.append("")
            continue
        if index in columns.texts:
            blank = index < max(columns.axes) and re.fullmatch(r"-?\d+[.,]\d+", word[0]) is not None
        else:
            is_prose = not re.search("[0-9]", word[0]) and not is_missing(word[0])
            blank = index not in columns.axes and index > 0 and (is_prose or word.start() >= end + drift)
        cells.append("" if blank else words.pop(0)[0].strip('"'))
        if not blank:
            if words and words[0][0].lower() in _FIT_METHODS and index not in columns.axes:
                word = words.pop(0)
            drift = max(0, word.end() - end)
    if words and columns.last_note is not None:
        cells[columns.last_note] = line[words[0].start() :].strip()
    return cells


def _position(table: Table, columns: _Columns, number: int, line: str, cells: list[str]) -> tuple[float, ...]:
    shifts = [shift for index in columns.axes if (shift := to_number(cells[index])) is not None]
    if len(shifts) < len(columns.axes):
        raise table.file.error(
            number,
            f"expected {len(columns.axes)} shifts but found {len(shifts)} ({quote(line)}). "
            "Complete the line, or remove it.",
        )
    return tuple(shifts)


def _heights(
    table: Table, columns: _Columns, rows: list[tuple[int, tuple[float, ...], list[str]]], decimal_comma: bool
) -> list[float | None]:
    """The best column that has any. Columns are never mixed, since their scales differ."""
    for index in columns.height:
        heights = [to_height(cells[index], decimal_comma) for _, _, cells in rows]
        for (number, _, cells), height in zip(rows, heights, strict=True):
            if height is None and not is_missing(cells[index]) and re.search("[0-9]", cells[index]):
                raise table.file.error(number, f"the height {quote(cells[index])} is no number. Correct or remove it.")
        if any(heights):
            return heights
    return [None] * len(rows)


def _note(cells: list[str], columns: _Columns) -> str:
    return " ".join(cells[index] for index in columns.note if cells[index] != "None").strip()


def _titles(table: Table, rows: list[list[str]]) -> tuple[str, ...]:
    """The lines above the headings, and what CcpNmr calls the spectrum."""
    above = [line for number, line in table.file.lines[:5] if number < table.line]
    column = table.column("spectrum")
    return (*(cells[column] for cells in rows[:1] if column is not None), *above)


PEAK_TABLE = Format(lambda file: find_table(file, _is_header) is not None, _read)
