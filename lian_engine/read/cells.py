"""The cells of a table: how a line is cut into them, the numbers that they hold, and notices of those left out.

No reader drops a number in silence, so each passes the rows and columns that it does not use through here.
"""

import csv
import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from operator import itemgetter
from typing import TypeVar

import numpy as np

from lian_engine.errors import Notice
from lian_engine.maths import Floats
from lian_engine.read.text import ERROR_CELL, HEAD_LINES, Line, TextFile, on_lines, quote, some_of

MISSING = ("", "-", "--", ".", "?", "*", "none", "null", "na", "n/a", "nan", "n.d.", "nd")
NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?"
FIT_METHODS = ("ga", "lo", "bx", "el", "ma", "pv")
"""Sparky writes one of these after a volume, under no heading."""
BLANK = slice(0, 0)

Item = TypeVar("Item")

_NUMBER = re.compile(NUMBER)
_ERROR_CELL = re.compile(rf"{ERROR_CELL}|###+", re.IGNORECASE)
_AROUND = r"[-+()%$\u00a3\u00a5\u20ac\u20b9\u20a9='\" ]*"
_FORMATTED = re.compile(rf"({_AROUND})([0-9.,](?:[0-9.,' ]*[0-9.,])?(?:[eE][-+]?[0-9]+)?)({_AROUND})")
"""A number as accounts, money or per cent, as in (1,234) or -$12, or one that is marked as text, as in '12 or ="12"."""
_PLAIN_SIGNS = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_ALL_ONES = bytes.maketrans(b"0123456789", b"1111111111")
_UNUSED_COLUMNS = "not used."


def split_cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [word.strip('"') for word in line.split()]
    cells = (
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else line.split(delimiter)
    )
    return [cell.strip() for cell in cells]


def split_rows(lines: list[str], delimiter: str) -> list[list[str]]:
    """Cut many lines as `split_cells` cuts one, but leave the spaces around the cells on."""
    with suppress(csv.Error):
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        if len(rows) == len(lines):  # If not, a stray quote has joined some.
            return rows
    return [split_cells(line, delimiter) for line in lines]


def word_places(line: str) -> list[slice]:
    """Where each of a line's words lies."""
    return [slice(*word.span()) for word in re.finditer(r"\S+", line)]


def per_layout(lines: Sequence[Line], judge: Callable[[str], Item]) -> list[Item]:
    """What `judge` says of each line, with every digit written as 1.

    The rows of a long list differ in little but their digits, so this asks it a few hundred times, not 100,000.
    """
    if not lines:
        return []
    layouts = "\n".join([line for _, line in lines]).encode().translate(_ALL_ONES).decode().split("\n")
    verdicts = {layout: judge(layout) for layout in set(layouts)}
    return [verdicts[layout] for layout in layouts]


def cut_columns(lines: Sequence[Line], places: Callable[[str], list[slice]]) -> list[Sequence[str]]:
    """Cut the lines into columns. `places` says where a line's cells lie: two or more, and as many for each."""
    cutters = per_layout(lines, lambda layout: itemgetter(*places(layout)))
    return list(zip(*[cut(line) for cut, (_, line) in zip(cutters, lines, strict=True)], strict=True))


def sample_of(rows: Sequence[Item]) -> Sequence[Item]:
    """Enough rows to tell a table's layout by, from all over it."""
    return rows[:: 1 + len(rows) // HEAD_LINES]


def is_error(cell: str) -> bool:
    return _ERROR_CELL.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING or is_error(cell)


def is_decimal(text: str) -> bool:
    """Whether the text is a number that is written as a shift is, and not as a count."""
    return _NUMBER.fullmatch(text) is not None and not text.lstrip("+-").isdigit()


def to_number(text: str) -> float | None:
    """A finite number with a decimal point or comma, or None. No shift is large enough to have thousands marked."""
    if not _NUMBER.fullmatch(text := text.strip()):
        return None
    value = float(text.replace(",", ".").lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def to_numbers(cells: Sequence[str]) -> Floats:
    """Read each cell as `to_number` does, with NaN in place of None."""
    if re.fullmatch(r"[-+.,0-9eE]*", "".join(cells)):
        with suppress(ValueError):
            values = np.array([float(cell.replace(",", ".") or "nan") for cell in cells])
            return np.where(np.isfinite(values), values, np.nan)
    numbers = {cell: to_number(cell) for cell in set(cells)}
    return np.array([numbers[cell] for cell in cells], dtype=float)


def to_integer(text: str) -> int | None:
    """A whole number, which a spreadsheet may have written as 101.0 or 1.01E+02."""
    if match := re.fullmatch(r"\s*([-+]?[0-9]{1,9})(?:[.,]0+)?\s*", text):
        return int(match[1])
    value = to_number(text) if re.fullmatch(r"-?[0-9](?:[.,][0-9]*)?[eE]\+0[0-5]", text) else None
    return int(value) if value is not None and value.is_integer() else None


def to_height(text: str, decimal_comma: bool = False) -> float | None:
    """A height or a volume, which a spreadsheet may have written in any of its formats for numbers."""
    text = _without_format(text)
    mark = r"[. ']" if decimal_comma else r"[, ']"
    if re.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+(?:[.,][0-9]*)?", text):
        text = re.sub(mark, "", text)
    return to_number(text)


def is_height(text: str) -> bool:
    """Whether the text could be a height, with either decimal mark."""
    return to_height(text) is not None or to_height(text, decimal_comma=True) is not None


def to_heights(cells: Sequence[str], decimal_comma: bool = False) -> Floats:
    """Read each cell as `to_height` does, with NaN in place of None."""
    plain = r"[-+]?[0-9]*+,?[0-9]*+" if decimal_comma else r"[-+]?[0-9]*+\.?[0-9]*+"
    if re.fullmatch(rf"(?:{plain}(?:[eE][-+]?[0-9]+)?\n)*+", "\n".join((*cells, ""))):
        return to_numbers(cells)
    return np.array([to_height(cell, decimal_comma) for cell in cells], dtype=float)


def _without_format(text: str) -> str:
    """A number without what a spreadsheet puts around it. The heights of a list all have one unit, whichever it is."""
    if not (found := _FORMATTED.fullmatch(text.translate(_PLAIN_SIGNS))):
        return text
    before, number, after = found.groups()
    if ("(" in before) != (")" in after):
        return text
    return "-" * bool({"-", "("} & set(before + after)) + number


def best_heights(*columns: Floats) -> Floats:
    """The first column that has any heights. Heights and volumes are never mixed, since their scales differ."""
    return next((column for column in columns if np.nan_to_num(column).any()), np.full(len(columns[0]), np.nan))


def shift_in(file: TextFile, line: int, text: str) -> float:
    value = to_number(text)
    if value is None:
        raise file.error(line, f"expected a shift in ppm but found {quote(text)}. Correct it, or remove the line.")
    return value


def shifts_in(file: TextFile, lines: Sequence[int], columns: Sequence[Sequence[str]]) -> Floats:
    """The shifts in these columns, shape (lines, columns). A cell without one is an error."""
    shifts = np.array([to_numbers(cells) for cells in columns]).reshape(len(columns), len(lines)).T
    for row, column in np.argwhere(np.isnan(shifts))[:1]:
        shift_in(file, lines[row], columns[column][row])
    return shifts


def rows_left_out(file: TextFile, numbers: Sequence[int], why: str) -> list[Notice]:
    """A notice of the rows on these lines, with the reason why they give no peaks or shifts."""
    count = f"{len(numbers)} rows are" if len(numbers) > 1 else "1 row is"
    return [Notice("info", f"{file.name}: {count} left out, {why} ({on_lines(numbers)}).")] if numbers else []


def rows_not_read(file: TextFile, read: Iterable[int]) -> list[Notice]:
    """A notice of the lines that are mostly numbers, but were taken for comments, titles or totals."""
    seen = set(read)
    numbers = [row[0] for row in file.lines if row[0] not in seen and _is_mostly_numbers(row[1])]
    return rows_left_out(file, numbers, "as a comment, a title or a total")


def columns_not_used(file: TextFile, headings: Sequence[str]) -> list[Notice]:
    """A notice of the columns under these headings. An empty heading stands for a column without one."""
    names = some_of([quote(heading) if heading else "(no heading)" for heading in headings])
    text = f"the columns {names} are" if len(headings) > 1 else f"the column {names} is"
    return [Notice("info", f"{file.name}: {text} {_UNUSED_COLUMNS}")] if headings else []


def merge_column_notices(notices: Iterable[Notice]) -> list[Notice]:
    """The notices, with one for all lists that have the same unused columns, as a project's lists do."""
    files: dict[Notice, list[str]] = {}
    for notice in notices:
        name, _, text = notice.text.partition(": ")
        if notice.level == "info" and text.endswith(_UNUSED_COLUMNS):
            files.setdefault(Notice("info", text), []).append(name)
        else:
            files[notice] = []
    return [Notice(each.level, f"{some_of(names)}: {each.text}") if names else each for each, names in files.items()]


def _is_mostly_numbers(line: str) -> bool:
    words = re.findall(r'[^\s#;|",]+' if "." in line else r'[^\s#;|"]+', line)
    return sum(map(is_decimal, words)) > 1 and sum(to_number(word) is not None for word in words) >= len(words) / 2
