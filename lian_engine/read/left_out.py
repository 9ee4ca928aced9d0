"""Notices of the rows and columns that a reader passes over, so that no numbers are dropped in silence."""

import re
from collections.abc import Iterable, Sequence

from lian_engine.errors import Notice
from lian_engine.read.table import is_decimal, to_number
from lian_engine.read.text import TextFile, quote

_MOST_NAMED = 8
_NOT_USED = "not used."


def some_of(names: Sequence[object]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(str, names[:_MOST_NAMED])) + more


def on_lines(numbers: Sequence[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {some_of(numbers)}"


def rows_left_out(file: TextFile, numbers: Sequence[int], why: str) -> list[Notice]:
    """For rows that the file itself marks as no peaks."""
    count = f"{len(numbers)} rows are" if len(numbers) > 1 else "1 row is"
    return [Notice("info", f"{file.name}: {count} left out, {why} ({on_lines(numbers)}).")] if numbers else []


def rows_not_read(file: TextFile, read: Iterable[int]) -> list[Notice]:
    """For lines that are mostly numbers, but were taken for comments, titles or totals."""
    seen = set(read)
    numbers = [row[0] for row in file.lines if row[0] not in seen and _is_mostly_numbers(row[1])]
    return rows_left_out(file, numbers, "as a comment, a title or a total")


def columns_not_used(file: TextFile, headings: Sequence[str]) -> list[Notice]:
    """A column without a heading is given as an empty one."""
    names = some_of([quote(heading) if heading else "(no heading)" for heading in headings])
    text = f"the columns {names} are" if len(headings) > 1 else f"the column {names} is"
    return [Notice("info", f"{file.name}: {text} {_NOT_USED}")] if headings else []


def said_once(notices: Iterable[Notice]) -> list[Notice]:
    """The lists of one project have the same spare columns, and one notice does for them all."""
    files: dict[Notice, list[str]] = {}
    for notice in notices:
        name, _, text = notice.text.partition(": ")
        if notice.level == "info" and text.endswith(_NOT_USED):
            files.setdefault(Notice("info", text), []).append(name)
        else:
            files[notice] = []
    return [Notice(each.level, f"{some_of(names)}: {each.text}") if names else each for each, names in files.items()]


def _is_mostly_numbers(line: str) -> bool:
    words = re.findall(r'[^\s#;|",]+' if "." in line else r'[^\s#;|"]+', line)
    return sum(map(is_decimal, words)) > 1 and sum(to_number(word) is not None for word in words) >= len(words) / 2
