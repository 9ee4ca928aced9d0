"""Cut the rows of a peak table that has only spaces between its cells.

Sparky leaves a missing value blank and a note is free text, so it can matter where a word stands. But scripts and
editors pad rows as they like, so that counts only where the rows line up with each other.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile

from lian_engine.read.formats.peak_headings import Kind, kinds_of
from lian_engine.read.headings import Span, Table
from lian_engine.read.table import (
    BLANK,
    FIT_METHODS,
    Line,
    by_shape,
    cut_columns,
    is_decimal,
    is_height,
    is_missing,
    sample_of,
)

_WORD = re.compile(r'"[^"]*"|\S+')
_QUOTED = re.compile('"[^"]*"')
_LAST_WORDS = re.compile(r"(?:\s+[^\s0-9]+)++\s*$")
_WORDS_ONLY = ("label", "text", "serial")
_MOST_UNHEADED = 20


@dataclass(frozen=True)
class _Layout:
    kinds: list[Kind]
    spans: list[Span] | None = None
    """Where each column lies. Without them, the words fill the columns in order."""

    def places(self, line: str) -> list[slice]:
        """Of each column's cell, and then of the rest of the line."""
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


def spaced_columns(table: Table, rows: Sequence[Line]) -> tuple[list[str], list[Sequence[str]]]:
    """The headings, with more for columns that have none, and the cells under each."""
    rows = [(number, line.expandtabs()) for number, line in rows] if "\t" in table.file.text else rows
    sample = sample_of(rows)
    table = _with_whole_headings(table, sample)
    layout = _layout(table, sample)
    *columns, rest = cut_columns(rows, layout.places) or [()] * (len(layout.kinds) + 1)
    written = table.written + [""] * (len(layout.kinds) - len(table.written))
    if "note" not in layout.kinds:
        return [*written, "Note"], [*columns, rest]
    columns[layout.kinds.index("note")] = rest
    return written, columns


def _with_whole_headings(table: Table, sample: Sequence[Line]) -> Table:
    """Where there are more headings than values, two words with one space between them may be one heading."""
    # The words of a note are no values, and cannot be told from those of the text columns before it.
    wordy = ("note", "text") if "note" in kinds_of(table.headings) else ()
    counts = by_shape(sample, lambda shape: len(_WORD.findall(_LAST_WORDS.sub("", shape) if wordy else shape)))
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


def _layout(table: Table, sample: Sequence[Line]) -> _Layout:
    kinds = kinds_of(table.headings)
    rows = by_shape(sample, _Layout(kinds).places)
    for _ in range(0 if "note" in kinds else _MOST_UNHEADED):
        rests = [line[row[-1]].split() for row, (_, line) in zip(rows, sample, strict=True)]
        if sum(is_height(words[0]) for words in rests if words) <= len(sample) / 2:
            break
        kinds = [*kinds, "number"]
        rows = by_shape(sample, _Layout(kinds).places)
    rows = [row[:-1] for row in rows]
    if not _line_up(rows, [index for index, kind in enumerate(kinds) if kind == "axis"]):
        return _Layout(kinds)
    full = [row for row in rows if row.count(BLANK) == kinds.count("note")]
    # Where full rows are few, their last number may be the start of a note.
    if len(full) > (len(rows) / 2 if "note" in kinds else 0):
        spans = Counter(tuple((place.start, place.stop) for place in row) for row in full).most_common(1)[0][0]
        return _Layout(kinds, list(spans))
    return _Layout(kinds, table.spans if len(kinds) == len(table.spans) else None)


def _line_up(rows: list[list[slice]], axes: list[int]) -> bool:
    """Whether the shifts are as far apart in nearly every row, by their first digits or by their last."""
    by_start = Counter(row[axes[-1]].start - row[axes[0]].start for row in rows)
    by_end = Counter(row[axes[-1]].stop - row[axes[0]].stop for row in rows)
    return max((*by_start.values(), *by_end.values()), default=0) >= 0.8 * len(rows)


def _is_prose(word: str) -> bool:
    return not re.search("[0-9]", word) and not is_missing(word)


def _unquoted(line: str, start: int, end: int) -> slice:
    return slice(start + 1, end - 1) if _QUOTED.fullmatch(line, start, end) else slice(start, end)
