"""Tables with a row of headings, separated by tabs, semicolons, commas or spaces."""

import csv
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, pairwise

from lian_engine.read.text import HEAD_LINES, MAX_LINE, TextFile, quote

MISSING = ("", "-", "--", ".", "?", "*", "none", "null", "na", "n/a", "#n/a", "nan", "n.d.", "nd")
NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?"

_NUMBER = re.compile(NUMBER)
_SPACED_HEADING = re.compile(
    r"(?:(?:data|fit) height|volume error|fit rms %|dev w\d|spin system|(?:line width|pos|position|assign|lw) f\d"
    r"|\S+)"
    r"(?: ?[(\[](?:hz|ppm|abs|rel|i|i ?- ?1)[)\]])?",
    re.IGNORECASE,
)
"""One heading of a row that has only spaces between them. Some headings have spaces within."""
_NO_ROW = re.compile(r'[\s"]*(?:#(?!\d+[\t,;])|(?:totals?|sum|mean|average)\b)|[\s=_|:-]*$', re.IGNORECASE)
_LINES_IN_A_CELL = 10
_UNDER_HEADINGS = 5
"""A row of numbers comes within this many lines of the headings."""


@dataclass(frozen=True)
class Table:
    """Where a table starts, and how it is cut into cells. `delimiter` is None for runs of spaces."""

    file: TextFile
    line: int
    headings: list[str]
    """In lower case and without spaces."""
    delimiter: str | None
    spans: list[tuple[int, int]]
    """With spaces for a delimiter, where each heading starts and ends."""

    def body(self) -> list[tuple[int, str]]:
        """The rows below the headings, without comments, rulers and a spreadsheet's totals."""
        lines = [(number, line) for number, line in self.file.lines if number > self.line]
        rows = _join_quoted(lines, self.delimiter) if self.delimiter else lines
        return [(number, line) for number, line in rows if not _NO_ROW.match(line)]

    def column(self, pattern: str) -> int | None:
        return next((index for index, heading in enumerate(self.headings) if re.fullmatch(pattern, heading)), None)

    def with_row_names(self, heading: str) -> "Table":
        """MARS and R put no heading over a first column of names. For a table whose first heading is a shift's."""
        rows = [cells for _, line in self.body() if (cells := split_cells(line, self.delimiter))]
        if any(re.fullmatch(r"-?[0-9]+[.,][0-9]+", cells[0]) for cells in rows):
            return self
        if any(len(cells) > len(self.headings) or re.search("[A-Za-z?]", cells[0]) for cells in rows):
            return replace(self, headings=[heading, *self.headings], spans=[(0, 1), *self.spans])
        return self

    def cells(self, number: int, line: str) -> list[str]:
        """One cell a heading. Between spaces, a blank cell shows only by where the others stand."""
        cells = split_cells(line, self.delimiter)
        if self.delimiter is None and len(cells) < len(self.headings):
            return self._aligned_cells(number, line)
        if any(cells[len(self.headings) :]):
            cure = "Are there decimal commas between commas?" if self.delimiter == "," else "Give each a heading."
            raise self.file.error(number, f"{len(cells)} values under {len(self.headings)} headings. {cure}")
        return (cells + [""] * len(self.headings))[: len(self.headings)]

    def _aligned_cells(self, number: int, line: str) -> list[str]:
        cells = [""] * len(self.headings)
        for word in re.finditer(r"\S+", line.expandtabs()):
            under = [i for i, (start, end) in enumerate(self.spans) if start < word.end() and word.start() < end]
            if len(under) != 1 or cells[under[0]]:
                raise self.file.error(
                    number,
                    f"{len(line.split())} values under {len(self.headings)} headings ({quote(line)}). "
                    'Write "-" for a missing value.',
                )
            cells[under[0]] = word[0]
        return cells


def find_table(file: TextFile, is_wanted: Callable[[list[str]], bool]) -> Table | None:
    """The first table with wanted headings. Titles may stand above it, and units between it and its numbers."""
    lines = file.lines[:HEAD_LINES]
    starts = [index for index, (_, line) in enumerate(lines) if _is_numbers(line)]
    above = (
        range(start - 1, max(previous, start - 1 - _UNDER_HEADINGS), -1) for previous, start in pairwise([-1, *starts])
    )
    # A table without rows is its headings and little else.
    candidates = chain.from_iterable(above) if starts or len(lines) > _UNDER_HEADINGS else [len(lines) - 1]
    return next(filter(None, (_table_at(file, *lines[index], is_wanted) for index in candidates)), None)


@lru_cache(maxsize=HEAD_LINES)
def _is_numbers(line: str) -> bool:
    words = re.findall(r'[^\s,;|"]+', line[:MAX_LINE])
    numbers = [word for word in words if to_number(word) is not None]
    if all(word in ("1", "-1") for word in numbers) and len(numbers) < len(words) / 2:
        return False  # As in the heading "CA -1".
    return len(numbers) > 1 or len(numbers) >= len(words) / 4


def _table_at(file: TextFile, number: int, line: str, is_wanted: Callable[[list[str]], bool]) -> Table | None:
    line = re.sub(r"^\s*#(?= *[^\s,;|])", lambda mark: " " * len(mark[0]), line[:MAX_LINE])
    for delimiter in ("\t", ";", ",", "|", None):
        if delimiter and delimiter not in line:
            continue
        words = [] if delimiter else list(_SPACED_HEADING.finditer(line.expandtabs()))
        cells = split_cells(line, delimiter) if delimiter else [word[0].strip('"') for word in words]
        headings = ["".join(cell.lower().split()) for cell in cells]
        if is_wanted(headings):
            table = Table(file, number, headings, delimiter, [word.span() for word in words])
            if delimiter != "\t" or not _tabs_only_pad(table):
                return table
    return None


def split_cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [word.strip('"') for word in line.split()]
    cells = (
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else line.split(delimiter)
    )
    return [cell.strip() for cell in cells]


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def to_number(text: str) -> float | None:
    """A finite number with a decimal point or comma, or None. No shift is large enough to have thousands marked."""
    if not _NUMBER.fullmatch(text := text.strip()):
        return None
    value = float(text.replace(",", ".").lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def to_integer(text: str) -> int | None:
    return int(match[1]) if (match := re.fullmatch(r"\s*([-+]?[0-9]{1,9})(?:[.,]0+)?\s*", text)) else None


def to_height(text: str, decimal_comma: bool = False) -> float | None:
    """A height or a volume, which a spreadsheet may have written with its thousands marked."""
    mark = r"[. ']" if decimal_comma else r"[, ']"
    if re.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+(?:[.,][0-9]*)?", text):
        text = re.sub(mark, "", text)
    return to_number(text)


def shift_in(file: TextFile, line: int, text: str) -> float:
    value = to_number(text)
    if value is None:
        raise file.error(line, f"expected a shift in ppm but found {quote(text)}. Correct it, or remove the line.")
    return value


def _join_quoted(lines: list[tuple[int, str]], delimiter: str) -> list[tuple[int, str]]:
    """A spreadsheet writes a cell with line breaks in it between quotes."""
    rows = []
    end = 0
    for start, (number, line) in enumerate(lines):
        if start < end:
            continue
        end = start + 1
        if line.count('"') % 2 and re.search(rf'(?:^|[{delimiter}])"[^"]', line):
            following = range(end, min(len(lines), end + _LINES_IN_A_CELL))
            end = next((index + 1 for index in following if lines[index][1].count('"') % 2), end)
        rows.append((number, " ".join(text for _, text in lines[start:end])[:MAX_LINE]))
    return rows


def _tabs_only_pad(table: Table) -> bool:
    """Whether tabs merely line the columns up, as spaces would, so that their number means nothing."""
    rows = [split_cells(line, "\t") for _, line in table.body()[:HEAD_LINES]]
    filled = sum(map(bool, table.headings))
    return any(
        (len(row) == 1 and len(row[0].split()) >= filled > 1 and re.search(r"\d[.,]\d", row[0]))
        or any(cell and not heading for cell, heading in zip(row[1:], table.headings[1:filled], strict=False))
        for row in rows
    )
