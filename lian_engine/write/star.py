"""The syntax that NMR-STAR and NEF share, through pynmrstar, which is imported late because it is slow to load."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from lian_engine.write.text import ascii_line

Row = Mapping[str, object]
NULL = "."


def saveframe(name: str, prefix: str, tags: Row, loops: Mapping[str, Sequence[Row]]) -> Any:
    """Each loop takes its columns from its first row, so one without rows is left out."""
    import pynmrstar

    frame = pynmrstar.Saveframe.from_scratch(name, prefix)
    frame.add_tags([list(pair) for pair in zip(tags, cells(tags.values()), strict=True)])
    for category, rows in loops.items():
        if rows:
            frame.add_loop(loop(category, list(rows[0]), [cells(map(row.get, rows[0])) for row in rows]))
    return frame


def loop(category: str, columns: Sequence[str], rows: list[list[str]]) -> Any:
    """Its cells are as `cells` makes them."""
    import pynmrstar

    table = pynmrstar.Loop.from_scratch(category)
    table.add_tag(list(columns))
    table.data = rows
    return table


def document(name: str, remarks: Iterable[str], frames: Iterable[Any]) -> str:
    comments = "".join(f"# {remark}\n" for remark in remarks)
    body = "\n".join(frame.format(skip_empty_loops=False, show_comments=False) for frame in frames)
    return f"data_{name}\n\n{comments}\n{body}"


def cells(values: Iterable[object]) -> list[str]:
    return [NULL if value is None else _cell(str(value)) for value in values]


@lru_cache(maxsize=4096)
def _cell(text: str) -> str:
    """Most cells of a loop repeat others."""
    return ascii_line(text) or NULL
