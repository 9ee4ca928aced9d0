"""Peak lists without headings: a label, a peak number, both or neither, and then the shifts."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.errors import Notice
from lian_engine.identify.by_name import axes_named, experiments_named
from lian_engine.model.experiments import EXPERIMENTS, ROOT
from lian_engine.read.cells import (
    BLANK,
    FIT_METHODS,
    cut_columns,
    is_decimal,
    is_error,
    is_height,
    is_missing,
    sample_of,
    to_number,
    to_numbers,
)
from lian_engine.read.contents import MAX_PPM, Contents, Format
from lian_engine.read.formats.peak_columns import Column, ColumnRoles, are_four_axes, read_columns
from lian_engine.read.headed_tables import only_rows
from lian_engine.read.nomenclature import split_label
from lian_engine.read.text import HEAD_LINES, Line, TextFile

MAX_TITLE_LINES = 5
_MOST_LEADING = 3
_MOST_COLUMNS = 30


@dataclass(frozen=True)
class _Layout:
    """How the rows of a list without headings are laid out."""

    leading: int
    """This many words stand before the shifts."""
    values: int
    """This many columns of numbers follow the leading words."""

    def places(self, line: str) -> list[slice]:
        """Where a line has its label, each of its values, and its note."""
        words = _words(line)
        start = _words_before_shifts([line[word] for word in words], self.leading)
        label = next((word for word in words[:start] if to_number(line[word]) is None), BLANK)
        rest = [word for word in words[start:] if line[word].lower() not in FIT_METHODS]
        count = next((i for i, word in enumerate(rest[: self.values]) if not _is_value(line[word])), self.values)
        note = slice(rest[count].start, rest[-1].stop) if rest[count:] else BLANK
        return [label, *(rest[:count] + [BLANK] * self.values)[: self.values], note]

    def columns(self, rows: Sequence[Line]) -> list[Sequence[str]]:
        return cut_columns(rows, self.places)


def _is_bare_list(file: TextFile) -> bool:
    lines = _body(file.lines[: 10 * HEAD_LINES])[:HEAD_LINES]
    rows = [row for row in lines if _is_peak(row[1])]
    if len(rows) < max(1, 0.8 * len(lines)):
        return False
    layout = _layout(rows)
    labels, *values, _ = layout.columns(rows)
    # Without labels, any table of numbers would pass. One with an amide's N and H is a peak list. Many numbers lie
    # where aliphatic shifts do, so those count only under the name of such an experiment.
    medians = _shift_medians(values[_counts_rows(values[0]) :])[:4]
    called = [*experiments_named(file.name), *experiments_named(file.path.absolute().parent.name)]
    roots = {ROOT} | {EXPERIMENTS[name].root for name in called if name in EXPERIMENTS}
    has_root = any(all(any(map(role.atom.median.holds, medians)) for role in root) for root in roots)
    return has_root or (layout.leading == 1 and all("-" in label for label in labels))


def _read(file: TextFile) -> Contents:
    rows = _body(file.lines)
    labels, *values, notes = _layout(sample_of(rows)).columns(rows)
    values = values[_counts_rows(sample_of(values[0])) :]
    count = _dimensions(file, rows[0][0], labels, values)
    columns = [Column("", cells) for cells in values]
    roles = ColumnRoles(
        file=file,
        rows=rows,
        axes=columns[:count],
        heights=columns[count : count + 1],
        unknown=[],
        spare=columns[count + 1 :],
        labels=[labels],
        notes=notes,
        titles=tuple(line for number, line in file.lines[:MAX_TITLE_LINES] if number < rows[0][0]),
    )
    contents = read_columns(roles)
    heights = ", and the next as heights" if np.isfinite(contents.lists[0].peaks.heights).any() else ""
    notice = Notice("info", f"{file.name} has no headings. {count} columns are read as shifts{heights}.")
    return replace(contents, notices=(notice, *contents.notices))


def _words(line: str) -> list[slice]:
    commas = '","' in line or ("," in line and "." in line and not re.search(r"\.[0-9]+(?:[eE]\S+)?\s+[-0-9]", line))
    between = ";" if ";" in line else "," if commas else r"\s"
    words = re.finditer(rf'"([^"]+)"|([^\s"|{between}](?:[^"|{between}]*[^\s"|{between}])?)', line.replace('""', "  "))
    return [slice(*word.span(word.lastindex or 0)) for word in words]


def _words_before_shifts(words: list[str], usual: int) -> int:
    """How many words lead a row. A spreadsheet writes 120.000 as 120, so a whole number leads only as `usual`."""
    for index, word in enumerate(words[:_MOST_LEADING]):
        is_shift = is_decimal(word) or (index >= usual and (to_number(word) is not None or is_error(word)))
        if is_shift:
            return index
    return min(len(words), _MOST_LEADING)


def _is_value(word: str) -> bool:
    return is_height(word) or is_missing(word)


def _texts(line: str) -> list[str]:
    return [line[word] for word in _words(line)]


def _is_peak(line: str) -> bool:
    words = _texts(line)
    shifts = words[max(0, min(_words_before_shifts(words, _MOST_LEADING), len(words) - 2)) :][:2]
    return len(shifts) == 2 and None not in map(to_number, shifts) and any(map(is_decimal, shifts))


def _body(lines: list[Line]) -> list[Line]:
    rows = only_rows(lines)
    start = next((index for index, (_, line) in enumerate(rows[: MAX_TITLE_LINES + 1]) if _is_peak(line)), len(rows))
    return rows[start:]


def _layout(sample: Sequence[Line]) -> _Layout:
    leading = Counter(_words_before_shifts(_texts(line), _MOST_LEADING) for _, line in sample).most_common(1)[0][0]
    values = _Layout(leading, _MOST_COLUMNS).columns(sample)[1:-1]
    return _Layout(leading, max(2, sum(sum(map(bool, cells)) >= len(sample) / 2 for cells in values)))


def _counts_rows(cells: Sequence[str]) -> bool:
    """Whether a column numbers the rows. numpy writes even a peak's number as 1.000e+00."""
    numbers = to_numbers(cells)
    return len(numbers) > 2 and bool((numbers == numbers.round()).all() and (np.diff(numbers) > 0).all())


def _shift_medians(values: Sequence[Sequence[str]]) -> list[float]:
    """The medians of the first columns that could be shifts: mostly filled, with decimals, and not too large."""
    medians: list[float] = []
    in_exponents = any("e" in cell.lower() for cell in values[0])
    for cells in values:
        numbers = to_numbers(cells)
        numbers = numbers[np.isfinite(numbers)]
        like_heights = all(not is_decimal(cell) or ("e" in cell.lower() and not in_exponents) for cell in cells)
        if len(numbers) < 0.8 * len(cells) or like_heights or np.median(np.abs(numbers)) > MAX_PPM:
            break
        if len(medians) >= 2 and np.mean(numbers < -2) > 0.2:
            break
        medians.append(float(np.median(numbers)))
    return medians


def _dimensions(file: TextFile, line: int, labels: Sequence[str], values: list[Sequence[str]]) -> int:
    could_be = len(_shift_medians([sample_of(cells) for cells in values]))
    parts = Counter(len(split_label(label)) for label in sample_of(labels)).most_common(1)[0][0]
    if 2 <= parts <= could_be:
        return parts
    if could_be >= 4 and are_four_axes(np.array([to_numbers(sample_of(cells)) for cells in values[:4]]).T, file.name):
        return 4
    if could_be == 4 and (named := axes_named(file.name)):
        return named
    if not 2 <= could_be <= 3:
        raise file.error(line, 'it is unclear which columns are shifts. Add headings, such as "Assignment w1 w2 w3".')
    return could_be


BARE_LIST = Format(_is_bare_list, _read)
