"""The syntax that NMR-STAR and NEF share, through pynmrstar, which is imported late because it is slow to load."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from lian_engine.write.text import ascii_line

Row = Mapping[str, object]


def saveframe(name: str, prefix: str, tags: Row, loops: Mapping[str, Sequence[Row]]) -> Any:
    """Each loop takes its columns from its first row, so one without rows is left out."""
    import pynmrstar

    frame = pynmrstar.Saveframe.from_scratch(name, prefix)
    frame.add_tags([[tag, _value(value)] for tag, value in tags.items()])
    for category, rows in loops.items():
        if rows:
            frame.add_loop(loop(category, list(rows[0]), rows))
    return frame


def loop(category: str, columns: Sequence[str], rows: Sequence[Row] = ()) -> Any:
    import pynmrstar

    table = pynmrstar.Loop.from_scratch(category)
    table.add_tag(list(columns))
    table.data = [[_value(row[column]) for column in columns] for row in rows]
    return table


def document(name: str, remarks: Iterable[str], frames: Iterable[Any]) -> str:
    comments = "".join(f"# {remark}\n" for remark in remarks)
    body = "\n".join(frame.format(skip_empty_loops=False, show_comments=False) for frame in frames)
    return f"data_{name}\n\n{comments}\n{body}"


def _value(value: object) -> str:
    return "." if value is None else ascii_line(str(value)) or "."
