"""A file's bytes as lines of text, however it was saved, and the ways in which a message quotes a file."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from io import BufferedReader
from pathlib import Path

from charset_normalizer import from_bytes

from lian_engine.errors import LianError

MAX_BYTES = 32_000_000
"""This is many times a whole project in one NEF file. Anything larger is a spectrum, or no NMR data at all."""
MAX_LINES = 300_000
MAX_RESIDUES_READ = 5000
"""A longer sequence is not read to its end. A homologue's may be longer than the engine's limit."""
MAX_LINE = 20_000
"""A line has at most so many characters, except in JSON and XML."""
HEAD_LINES = 200
"""A format is told from this many lines, not counting blank ones."""
ZIP = b"PK\x03\x04"
GZIP = b"\x1f\x8b"
ERROR_CELL = r"#(?:N/?[ADV]|\u041d/\u0414|[\u00a1\u00bf]?[^\W\d][\w/]*[!?])|Err:[0-9]{3}"
"""What a spreadsheet shows for a formula that failed, in its common languages: #N/A, #DIV/0!, #NAME?, #WERT!."""

Line = tuple[int, str]
"""A line of a file is its number and its text."""

_STARTS_WITH_ERROR_CELL = re.compile(rf'[\s"]*(?:{ERROR_CELL})(?![^\s,;|"])', re.IGNORECASE)
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
"""Shifts, labels and headings are ASCII in every code page, so taking any for a Western one can touch only a note."""
_UNMARKED_UTF_16 = ["utf_16_le", "utf_16_be"]
"""Almost any bytes decode in these, so they are offered only for a file that starts with the zero bytes of ASCII."""
_NOT_TEXT = {
    b"UCSF NMR": "a spectrum, where a list or a table is wanted. Give spectra beside the sequence",
    ZIP: "a zip archive, a Word file or a spreadsheet that is not .xlsx. Unpack it, or save it as text or CSV",
    b"\xd0\xcf\x11\xe0": "an old Excel or Word file, or one with a password. Save it as .xlsx or CSV, without one",
    GZIP: "compressed. Unpack it first",
    b"%PDF": "a PDF file. Give the data as plain text",
    b"{\\rtf": "rich text. Save it as plain text",
}
_TYPOGRAPHY = {0xFEFF: "", 0x200B: "", 0x1A: "", 0x0C: " ", 0xA0: " ", 0x202F: " ", 0x2009: " ", 0x3000: " "}


_TYPOGRAPHY |= dict.fromkeys((0x2212, 0x2010, 0x2011, 0x2013), "-")
_TYPOGRAPHY |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # As East Asian keyboards type them.
_CONTROLS = [chr(code) for code in range(0x20) if chr(code) not in "\t\n"]
_MOST_NAMED = 8


class UnknownFile(LianError):
    """A file that is none of LIAN's formats, as opposed to a faulty one. In a folder, it is passed over."""


class Unreadable(LianError):
    """A file that the system cannot open. In a folder, it is passed over with a warning."""


class TooLarge(UnknownFile):
    """A file over the limits. Its `start` tells whether it is data, or something else that lies in the folder."""

    def __init__(self, excess: str, path: Path, data: bytes) -> None:
        name = name_of(path)
        cure = "If it is a peak list, pick at a higher threshold."
        super().__init__(f"{name} {excess}, the most that LIAN reads. {cure}")
        self.start = TextFile(path, name, "" if data.startswith(ZIP) else as_text(data[:100_000], name))


@dataclass(frozen=True)
class TextFile:
    """A decoded file. `name` is what messages and the result call it."""

    path: Path
    name: str
    text: str
    sheet: str | None = None
    """The title of the workbook's sheet that the text was made from."""

    @cached_property
    def lines(self) -> list[Line]:
        """The lines that are not blank, each with its number."""
        lines = [row for row in enumerate(self.text.split("\n"), 1) if row[1].strip(' \t,;"')]
        return [row for row in lines if not row[1].startswith("```")] if "```" in self.text else lines

    @cached_property
    def head(self) -> str:
        return "\n".join(line[:MAX_LINE] for _, line in self.lines[:HEAD_LINES])

    def has(self, pattern: str) -> bool:
        """Whether a line near the top starts with this regular expression, in any case."""
        return re.search(rf"^[ \t]*(?:{pattern})", self.head, re.IGNORECASE | re.MULTILINE) is not None

    def starts_with(self, marks: str) -> bool:
        return self.text[:MAX_LINE].lstrip().startswith(tuple(marks))

    def without_comments(self, marks: str = "#") -> Iterator[Line]:
        starts = tuple(marks)
        return (row for row in self.lines if not row[1].lstrip().startswith(starts) or starts_with_error_cell(row[1]))

    def error(self, line: int, text: str) -> LianError:
        return LianError(f"{self.name}, line {line}: {text}")


def read_text(path: Path) -> TextFile:
    """Read a text in any usual encoding, with "\\n" for its line ends. Raises LianError for any other file."""
    return text_of(path, read_bytes(path))


def read_bytes(path: Path) -> bytes:
    """The file's bytes, or just enough to show that it is too large. A binary file is refused by its start."""
    with opened(path) as stream:
        start = stream.read(4096)
        if not start.startswith(ZIP):
            as_text(start, name_of(path))
        return start + stream.read(MAX_BYTES)


@contextmanager
def opened(path: Path) -> Iterator[BufferedReader]:
    """The file, open for its bytes. Whatever the system cannot do with it is raised as `Unreadable`."""
    try:
        with path.open("rb") as stream:
            yield stream
    except FileNotFoundError:
        if os.path.islink(path):
            raise Unreadable(f"{printable(str(path))} is a link that leads nowhere. Restore its target.") from None
        raise Unreadable(f"There is no file {printable(str(path))}. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        raise Unreadable(f"{printable(str(path))} cannot be read: {getattr(error, 'strerror', error)}.") from None


def text_of(path: Path, data: bytes) -> TextFile:
    """Decode a file's bytes, and refuse a text that is empty or over the limits."""
    name = name_of(path)
    if len(data) > MAX_BYTES:
        raise TooLarge(f"is larger than {MAX_BYTES // 10**6} MB", path, data)
    file = TextFile(path, name, as_text(data, name))
    if file.text.count("\n") > MAX_LINES and not file.starts_with("{"):
        raise TooLarge(f"has over {MAX_LINES:,} lines", path, data)
    if not file.lines:
        raise UnknownFile(f"{name} is empty. Save it again, or leave it out.")
    if not file.starts_with("{<") and max([len(line) for _, line in file.lines]) > MAX_LINE:
        raise UnknownFile(f"{name} has a line of over {MAX_LINE} characters, so it is no peak list or sequence.")
    return file


def name_of(path: Path) -> str:
    return printable(path.name or str(path))


def starts_with_error_cell(line: str) -> bool:
    """Whether a row starts with a cell such as #N/A, and so only looks like a comment."""
    return _STARTS_WITH_ERROR_CELL.match(line) is not None


def quote(text: str) -> str:
    """A piece of a file, short enough for a message."""
    text = printable(" ".join(text.split()))
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def printable(text: str) -> str:
    """The text without control characters, or the stand-ins for bytes of a file name that are not UTF-8."""
    return "".join(character if character.isprintable() else "?" for character in text)


def some_of(names: Sequence[object]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(str, names[:_MOST_NAMED])) + more


def on_lines(numbers: Sequence[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {some_of(numbers)}"


def as_text(data: bytes, name: str) -> str:
    """Decode bytes, with "\\n" for the line ends. Raises `UnknownFile` if they are no text."""
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise UnknownFile(f"{name} is {what}.")
    text = _decode(data).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for typed, plain in _TYPOGRAPHY.items():
        text = text.replace(chr(typed), plain)
    if any(control in text for control in _CONTROLS):
        raise UnknownFile(f"{name} is a binary file, or a damaged one. Give a peak list or a sequence as text.")
    return text


def _decode(data: bytes) -> str:
    """The text in the encoding that needs the fewest characters: UTF-8's minus sign is three in a code page.

    charset-normalizer's own score is the likeness to prose, which a table lacks, and so must rule no encoding out.
    """
    encodings = _ENCODINGS + _UNMARKED_UTF_16 if data[:100].count(0) > 1 else _ENCODINGS
    matches = from_bytes(data, cp_isolation=encodings, threshold=math.inf, preemptive_behaviour=False)
    return min(map(str, matches), key=len)
