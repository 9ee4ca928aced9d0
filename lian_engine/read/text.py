"""A file's bytes as lines of text, however it was saved."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lian_engine.errors import LianError

MAX_BYTES = 32_000_000
"""Many times a whole project in one NEF file. Anything larger is a spectrum, or no NMR data at all."""
MAX_LINES = 300_000
MAX_LINE = 20_000
"""Only JSON and XML come as one endless line."""
HEAD_LINES = 200
"""A format is told from this many lines, not counting blank ones."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"UCSF NMR": "a spectrum. Pick its peaks, and give the peak list or the .save file",
    b"PK\x03\x04": "a zip archive, a spreadsheet or a Word file. Unpack it, or save it as text or CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file. Save it as text or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF file. Give the data as plain text",
    b"{\\rtf": "rich text. Save it as plain text",
}
_TYPOGRAPHY = {0xFEFF: "", 0x200B: "", 0x1A: "", 0x0C: " ", 0xA0: " ", 0x202F: " ", 0x2009: " ", 0x3000: " "}
_TYPOGRAPHY |= dict.fromkeys((0x2212, 0x2010, 0x2011, 0x2013), "-")
_TYPOGRAPHY |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # As East Asian keyboards type them.


class UnknownFile(LianError):
    """A file that is none of LIAN's formats, as opposed to a faulty one. In a folder, it is passed over."""


@dataclass(frozen=True)
class TextFile:
    """A decoded file. `name` is what messages and the result call it."""

    path: Path
    name: str
    text: str

    @cached_property
    def lines(self) -> list[tuple[int, str]]:
        """The lines that are not blank, each with its number."""
        lines = enumerate(self.text.split("\n"), 1)
        return [(number, line) for number, line in lines if line.strip(' \t,;"') and not line.startswith("```")]

    @cached_property
    def head(self) -> str:
        return "\n".join(line[:MAX_LINE] for _, line in self.lines[:HEAD_LINES])

    def has(self, pattern: str) -> bool:
        """Whether a line near the top starts with this regular expression, in any case."""
        return re.search(rf"^[ \t]*(?:{pattern})", self.head, re.IGNORECASE | re.MULTILINE) is not None

    def without_comments(self, marks: str = "#") -> Iterator[tuple[int, str]]:
        return ((number, line) for number, line in self.lines if not line.lstrip().startswith(tuple(marks)))

    def error(self, line: int, text: str) -> LianError:
        return LianError(f"{self.name}, line {line}: {text}")


def read_text(path: Path) -> TextFile:
    name = printable(path.name or str(path))
    try:
        with path.open("rb") as stream:
            data = stream.read(4096)
            _as_text(data, name)  # A spectrum is refused before it is read.
            data += stream.read(MAX_BYTES)
    except FileNotFoundError:
        raise LianError(f"There is no file {printable(str(path))}. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        raise LianError(f"{printable(str(path))} cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(data) > MAX_BYTES:
        raise UnknownFile(f"{name} is larger than {MAX_BYTES // 10**6} MB, which no peak list is. Is it a spectrum?")
    text = _as_text(data, name)
    if text.count("\n") > MAX_LINES and not text.lstrip().startswith("{"):
        raise UnknownFile(f"{name} has over {MAX_LINES:,} lines, which no peak list has. Pick with a higher threshold.")
    file = TextFile(path, name, text)
    if not file.lines:
        raise UnknownFile(f"{name} is empty. Save it again, or leave it out.")
    if not text.lstrip().startswith(("{", "<")) and any(len(line) > MAX_LINE for _, line in file.lines):
        raise UnknownFile(f"{name} has a line of over {MAX_LINE} characters, so it is no peak list or sequence.")
    return file


def quote(text: str) -> str:
    """A piece of a file, short enough for a message."""
    text = printable(" ".join(text.split()))
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def printable(text: str) -> str:
    """Without control characters, or the stand-ins for bytes of a file name that are not UTF-8."""
    return "".join(character if character.isprintable() else "?" for character in text)


def _as_text(data: bytes, name: str) -> str:
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise UnknownFile(f"{name} is {what}.")
    text = _decode(data).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").translate(_TYPOGRAPHY)
    if re.search(r"[\x00-\x08\x0b\x0e-\x1f]", text):
        raise UnknownFile(f"{name} is a binary file, or a damaged one. Give a peak list or a sequence as text.")
    return text


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    for half, encoding in ((data[1:400:2], "utf-16-le"), (data[0:400:2], "utf-16-be")):
        if half.count(0) > 0.7 * len(half) > 0:
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Shifts, labels and headings are ASCII in every code page, so a wrong guess can touch only a note.
        return data.decode("cp1252", errors="replace")
