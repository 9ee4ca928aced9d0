"""The STAR syntax that NEF and NMR-STAR share, read by pynmrstar."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass

from lian_engine.errors import LianError
from lian_engine.read.contents import Peak
from lian_engine.read.names import residue_letter
from lian_engine.read.table import to_integer, to_number
from lian_engine.read.text import TextFile, printable, quote

Row = dict[str, str]
"""Values by tag, in lower case and without its prefix. A null value is left out."""


@dataclass(frozen=True)
class Frame:
    """A saveframe. Its loops go by their prefix in lower case, such as "_nef_peak"."""

    name: str
    tags: Row
    loops: dict[str, list[Row]]


def is_star(file: TextFile) -> bool:
    return file.has(r"save_\S+[ \t]*$") and file.has(r"_\w+\.\w|_Saveframe_category")


def read_frames(file: TextFile) -> list[Frame]:
    import pynmrstar

    text = file.text
    if not file.has("data_"):  # A saveframe cut out of an entry.
        text = "data_cut " + text
    logger = logging.getLogger("pynmrstar")
    level = logger.level
    logger.setLevel(logging.ERROR)  # It remarks on every empty loop.
    try:
        entry = pynmrstar.Entry.from_string(text)
    except (ValueError, KeyError, IndexError) as error:
        problem = printable(" ".join(str(error).split()))[:300]
        raise LianError(f"{file.name} is not valid NEF or NMR-STAR 3. Export it again. {problem}") from None
    finally:
        logger.setLevel(level)
    return [
        Frame(
            printable(frame.name),
            _row(frame.tags),
            {
                loop.category.lower(): [_row(zip(loop.tags, values, strict=False)) for values in loop.data]
                for loop in frame
                if loop.category
            },
        )
        for frame in entry
    ]


def first_of(row: Row, *tags: str) -> str:
    return next((row[tag] for tag in tags if tag in row), "")


def ppm_in(text: str, where: str) -> float:
    value = to_number(text)
    if value is None:
        raise LianError(f"{where}: expected a shift in ppm but found {quote(text or '.')}. Correct or remove the row.")
    return value


def label_part(number: str, name: str, atom: str) -> str:
    """One axis of a label as Sparky spells it, or for a spin system without a residue as CcpNmr does."""
    if to_integer(number) is not None and (letter := residue_letter(name)) and atom:
        return f"{letter}{number}{atom}"
    return f"{number}.{atom}" if number else ""


def one_row_a_peak(rows: Iterable[tuple[str, Peak]]) -> list[Peak]:
    """Further rows with a peak's id hold rival assignments, which leave it with none that is certain."""
    peaks: dict[tuple[str, tuple[float, ...]], Peak] = {}
    for name, peak in rows:
        earlier = peaks.setdefault((name, peak.position), peak)
        if earlier.label != peak.label:
            label = tuple(
                ours if ours == theirs else "" for ours, theirs in zip(earlier.label, peak.label, strict=True)
            )
            peaks[name, peak.position] = earlier._replace(label=label)
    return list(peaks.values())


def best_heights(*columns: list[str]) -> list[float | None]:
    """The first column that has any. Heights and volumes are never mixed, since their scales differ."""
    numbers = [[to_number(cell) for cell in column] for column in columns]
    return next((column for column in numbers if any(column)), numbers[0])


def sweep_width(width: str, unit: str, megahertz: str) -> float | None:
    value, frequency = to_number(width) or 0, to_number(megahertz) or 0
    ppm = value if unit.lower() == "ppm" else value / frequency if unit.lower() == "hz" and frequency > 1 else 0
    return ppm if 0 < ppm < 1000 else None


def _row(pairs: Iterable[Iterable[object]]) -> Row:
    return {str(tag).lower(): str(value) for tag, value in pairs if not re.fullmatch(r"[.?]?|None", str(value))}
