"""Find a table's row of headings and its delimiter: tabs, semicolons, commas, bars or spaces.

Peak tables, spin systems, shift tables and sequence tables all start here, each with its own test of the headings.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, pairwise

from lian_engine.read.cells import is_decimal, is_error, per_layout, sample_of, split_cells, to_number
from lian_engine.read.text import HEAD_LINES, MAX_LINE, Line, TextFile, quote, starts_with_error_cell

Span = tuple[int, int]

_SPACED_HEADING = re.compile(
    r'"[^"]*"|'
    r"(?:(?:data|fit|peak|(?:rel|abs|max)\.?) (?:height|int\S*|amp\S*|vol\S*)|fit rms %|spin system"
    r"|(?:volume|vol\.?|height) err(?:or|\.)?|peak (?:#|(?:id|no|nr|number)\b\.?)|(?:dim|dev|axis)\.? \d\b"
    r"|(?:line width|pos|position|shift|assign|lw|dev) [fw]\d|line width|\d{0,2}[HNC][ABON]? (?:shift|ppm)\b|\S+)"
    r"(?: ?[(\[][^()\[\]]{1,12}[)\]])?",
    re.IGNORECASE,
)
"""One heading of a row that has only spaces between them. Some headings have spaces within, or units after."""
_COMMENT_MARK = re.compile(r"^\s*#(?: *format:)?(?= *[^\s,;|])", re.IGNORECASE)
_SUMMARY = r"totals?|sum|mean|average|avg|median|min(?:imum)?|max(?:imum)?|sd|std? ?dev\w*|std|standard dev\w*"
_NO_ROW = re.compile(rf'[\s"]*(?:#(?!\d+[\t,;])|(?:{_SUMMARY})\b)|[\s=_|:*-]*$', re.IGNORECASE)
_TWO_SHIFTS = re.compile(r"(?:[\s,;|]-?[0-9]{1,3}\.[0-9]++\s*?){2}(?![^\s,;|])")
_LINES_IN_A_CELL = 10
_MOST_COLUMNS = 500
_UNDER_HEADINGS = 5
"""A row of numbers comes within this many lines of the headings."""


@dataclass(frozen=True)
class Table:
    """Where a table starts, and how it is cut into cells. `delimiter` is None for runs of spaces."""

    file: TextFile
    line: int
    written: list[str]
    """The headings as the file has them."""
    delimiter: str | None
    spans: list[Span]
    """Where each heading starts and ends, if spaces are the delimiter."""
    marked: bool = False
    """Whether a "#" stands before the headings, as a comment mark or as the heading of the rows' numbers."""

    @cached_property
    def headings(self) -> list[str]:
        return as_headings(self.written)

    def body(self) -> list[Line]:
        """The rows below the headings, without comments, rulers, end marks and a spreadsheet's totals."""
        lines = [row for row in self.file.lines if row[0] > self.line]
        return only_rows(_join_quoted(lines, self.delimiter) if self.delimiter and '"' in self.file.text else lines)

    def column(self, pattern: str) -> int | None:
        return next((index for index, heading in enumerate(self.headings) if re.fullmatch(pattern, heading)), None)

    def with_first_heading(self, heading: str) -> "Table":
        return replace(self, written=[heading, *self.written], spans=[(0, 1), *self.spans])

    def with_row_names(self, heading: str) -> "Table":
        """The table with this heading over a first column of names, if it has one. MARS and R leave it unheaded."""
        rows = [cells for _, line in sample_of(self.body()) if (cells := split_cells(line, self.delimiter))]
        firsts = [cells[0] for cells in rows if not is_error(cells[0])]
        if any(map(is_decimal, firsts)):
            return self
        named = any(re.search("[A-Za-z?]", first) for first in firsts)
        return self.with_first_heading(heading) if named or any(len(row) > len(self.written) for row in rows) else self

    def cells(self, number: int, line: str) -> list[str]:
        """Cut a row into one cell for each heading. Between spaces, a blank shows only by where the others stand."""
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
            under = [index for index, span in enumerate(self._column_spans) if _overlap(span, word.span())]
            if len(under) != 1 or cells[under[0]]:
                raise self.file.error(
                    number,
                    f"{len(line.split())} values under {len(self.headings)} headings ({quote(line)}). "
                    'Write "-" for a missing value.',
                )
            cells[under[0]] = word[0]
        return cells

    @cached_property
    def _column_spans(self) -> list[Span]:
        """Where the columns lie: under their headings, or where the full rows have them. Ragged rows give none."""
        lines = [line.expandtabs() for _, line in sample_of(self.body()) if len(line.split()) == len(self.written)]
        rows = [[word.span() for word in re.finditer(r"\S+", line)] for line in lines]
        if sum(all(map(_overlap, row[1:], self.spans[1:])) for row in rows) >= len(rows) / 2:
            return self.spans
        spans = [(min(column)[0], max(end for _, end in column)) for column in zip(*rows, strict=True)]
        padded = all("  " in line.strip() for line in lines)
        return spans if padded and not any(_overlap(*pair) for pair in pairwise(spans)) else []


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


def as_headings(cells: list[str]) -> list[str]:
    """The cells in lower case and without spaces, as all patterns of headings expect them."""
    return ["".join(cell.lower().split()) for cell in cells]


def only_rows(lines: list[Line]) -> list[Line]:
    """The lines that are no comments, rulers, end marks or a spreadsheet's totals."""
    are_rows = per_layout(lines, lambda line: not _NO_ROW.match(line) or starts_with_error_cell(line))
    return [line for line, is_row in zip(lines, are_rows, strict=True) if is_row]


@lru_cache(maxsize=HEAD_LINES)
def _is_numbers(line: str) -> bool:
    if _TWO_SHIFTS.search(line, 0, MAX_LINE):  # As nearly every row has, and it is quickly seen.
        return True
    words = re.findall(r'[^\s,;|"]+', line[:MAX_LINE])
    numbers = [word for word in words if to_number(word) is not None]
    in_heading = "-?1" if numbers[:1] == words[:1] else "-1|[0-4]"
    if all(re.fullmatch(in_heading, word) for word in numbers) and len(numbers) < len(words) / 2:
        return False  # As in the headings "CA -1" and "Dim 0".
    return len(numbers) > 1 or len(numbers) >= len(words) / 4


def _table_at(file: TextFile, number: int, line: str, is_wanted: Callable[[list[str]], bool]) -> Table | None:
    line, marks = _COMMENT_MARK.subn(lambda mark: " " * len(mark[0]), line[:MAX_LINE])
    for delimiter in ("\t", ";", ",", "|", None):
        if delimiter and delimiter not in line:
            continue
        words = [] if delimiter else list(_SPACED_HEADING.finditer(line.expandtabs()))
        cells = split_cells(line, delimiter) if delimiter else [word[0].strip('"') for word in words]
        table = Table(file, number, cells, delimiter, [word.span() for word in words], bool(marks))
        if len(cells) <= _MOST_COLUMNS and is_wanted(table.headings) and not (delimiter and _only_pads(table)):
            return table
    return None


def _join_quoted(lines: list[Line], delimiter: str) -> list[Line]:
    """Join the lines of a quoted cell, which is how a spreadsheet writes one with line breaks."""
    rows = []
    end = 0
    for start, (number, line) in enumerate(lines):
        if start < end:
            continue
        end = start + 1
        if line.count('"') % 2 and re.search(rf'(?:^|[{delimiter}])"[^"]', line):
            following = range(end, min(len(lines), end + _LINES_IN_A_CELL))
            end = next((index + 1 for index in following if lines[index][1].count('"') % 2), end)
            line = " ".join(text for _, text in lines[start:end])[:MAX_LINE]
        rows.append((number, line))
    return rows


def _only_pads(table: Table) -> bool:
    """Whether the delimiter is a tab that merely lines the columns up, as spaces would."""
    if table.delimiter != "\t":
        return False
    below = only_rows([row for row in table.file.lines[: 2 * HEAD_LINES] if row[0] > table.line])
    rows = [split_cells(line, "\t") for _, line in below]
    filled = [index for index, heading in enumerate(table.headings) if heading]
    gaps = set(range(1, filled[-1])) - set(filled)
    for row in rows:
        if any(len(words := cell.split()) > 1 and all(map(is_decimal, words[-2:])) for cell in row[: len(filled) - 1]):
            return True
        if len(row) == 1 and len(row[0].split()) >= len(filled) > 1 and re.search(r"\d[.,]\d", row[0]):
            return True
        if any(row[index] for index in gaps if index < min(len(row), len(filled))):
            return True
    return False


def _overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]
