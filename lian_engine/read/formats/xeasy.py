"""XEASY's and CYANA's peak lists, and the table that XEASY exports as text."""

import re
from collections.abc import Sequence

import numpy as np

from lian_engine.maths import Floats
from lian_engine.read.contents import Contents, Format, Spectrum
from lian_engine.read.left_out import rows_not_read
from lian_engine.read.names import residue_letter
from lian_engine.read.peak_columns import make_peaks
from lian_engine.read.table import BLANK, NUMBER, Line, by_shape, cut_columns, is_decimal, shifts_in, to_numbers
from lian_engine.read.text import TextFile, quote

_ROW = rf"[0-9]+(?:[ \t]+{NUMBER}){{2,4}}[ \t]+[0-9]+[ \t]+[A-Z?][ \t]+{NUMBER}[ \t]+{NUMBER}[ \t]+[a-z-][ \t]"
_TEXT_HEADINGS = r"#?[ \t]*No\.?[ \t]+Colou?r[ \t]+w1[ \t].*ass\.?[ \t]+in[ \t]+w1"
_ATOM = re.compile(r"([A-Za-z]\S*)\s+(-?[0-9]+)\s+([A-Za-z]\S*)")
"""In the text table: an atom, its residue's number, and the residue's name."""


def _read(file: TextFile) -> Contents:
    """A row is a number, the shifts, a colour, a letter, the volume, and more."""
    stated = re.search(r"number\s+of\s+dimensions\s+([1-9])\b", file.head, re.IGNORECASE)
    lines = list(file.without_comments())
    has_shifts = by_shape(lines, lambda line: any(is_decimal(line[word]) for word in _words(line)[1:3]))
    first = has_shifts.index(True) if True in has_shifts else len(lines)  # A title may stand on top.
    dimensions = int(stated[1]) if stated else next(((_letter_at(line) or 2) - 2 for _, line in lines[first:]), 2)
    # CYANA puts a peak's further assignments on lines of their own.
    are_long = by_shape(lines, lambda line: len(_words(line)) > dimensions + 1)
    rows = [row for row, *marks in list(zip(lines, has_shifts, are_long, strict=True))[first:] if any(marks)]
    are_whole = by_shape(rows, lambda line: _is_whole(line, dimensions))
    for number, line in (row for row, is_whole in zip(rows, are_whole, strict=True) if not is_whole):
        raise file.error(number, f"expected a peak's number and {dimensions or 'its'} shifts, not {quote(line)}.")

    def places(line: str) -> list[slice]:
        words, letter = _words(line), _letter_at(line)
        volume = words[letter + 1] if letter and words[letter + 1 :] else BLANK
        return [*words[1 : dimensions + 1], volume, slice(line.index("#") + 1, None) if "#" in line else BLANK]

    *axes, volumes, notes = cut_columns(rows, places) or [()] * (dimensions + 2)
    numbers = [number for number, _ in rows]
    peaks = make_peaks(numbers, shifts_in(file, numbers, axes), _volumes(volumes), (), list(map(str.strip, notes)))
    header = [line.strip("# \t").split() for line in file.head.split("\n") if line.lstrip().startswith("#")]
    names = {words[1]: words[2] for words in header if len(words) == 3 and words[0].upper() == "INAME"}
    nuclei = tuple(names.get(str(axis + 1), "") for axis in range(dimensions)) if names else None
    titles = tuple(words[1] for words in header if len(words) > 1 and words[0].upper() == "SPECTRUM")
    understood = [number for number, _ in lines[first:]] + list(range(numbers[0] if numbers else 0))
    spectrum = Spectrum(file.name, file.path, dimensions, peaks, nuclei, titles=titles)
    return Contents(spectra=(spectrum,), notices=tuple(rows_not_read(file, understood)))


def _words(line: str) -> list[slice]:
    return [slice(*word.span()) for word in re.finditer(r"\S+", line.partition("#")[0])]


def _letter_at(line: str) -> int | None:
    return next((index for index, word in enumerate(_words(line)) if re.fullmatch("[A-Za-z?]", line[word])), None)


def _is_whole(line: str, dimensions: int) -> bool:
    return 0 < dimensions < len(_words(line)) and _letter_at(line) in (None, dimensions + 2)


def _volumes(cells: Sequence[str]) -> Floats:
    """A peak that has not been integrated has a volume of zero."""
    volumes = to_numbers(cells)
    return np.where(volumes == 0, np.nan, volumes)


def _read_text(file: TextFile) -> Contents:
    """A row is a number, a colour, the shifts, an atom for each, the volume, its error, a method and a comment."""
    start, headings = next(row for row in file.lines if re.match(rf"\s*{_TEXT_HEADINGS}", row[1], re.IGNORECASE))
    dimensions = len(set(re.findall(r"\bw[1-9]\b", headings.lower())))
    rows: list[Line] = [row for row in file.without_comments() if row[0] > start and re.search("[0-9]", row[1])]

    def places(line: str) -> list[slice]:
        words = [slice(*word.span()) for word in re.finditer(r"\S+", line)] + [BLANK] * (dimensions + 2)
        after = [word for word in words[2 + dimensions :] if word != BLANK]
        at = next((index for index, word in enumerate(after) if is_decimal(line[word])), len(after))
        atoms = slice(after[0].start, after[at - 1].stop) if at else BLANK
        comment = slice(after[at + 3].start, after[-1].stop) if after[at + 3 :] else BLANK
        return [*words[2 : 2 + dimensions], atoms, after[at] if after[at:] else BLANK, comment]

    *axes, atoms, volumes, notes = cut_columns(rows, places) or [()] * (dimensions + 3)
    numbers = [number for number, _ in rows]
    peaks = make_peaks(numbers, shifts_in(file, numbers, axes), _volumes(volumes), [list(map(_label, atoms))], notes)
    spectrum = Spectrum(file.name, file.path, dimensions, peaks)
    return Contents(spectra=(spectrum,), notices=tuple(rows_not_read(file, numbers)))


def _label(atoms: str) -> str:
    """As Sparky spells it."""
    return "-".join(f"{residue_letter(name) or name}{number}{atom}" for atom, number, name in _ATOM.findall(atoms))


XEASY = Format(lambda file: file.has(rf"#\s*number\s+of\s+dimensions\s+[1-9]|#\s*INAME\s|{_ROW}"), _read)
XEASY_TEXT = Format(lambda file: file.has(_TEXT_HEADINGS), _read_text)
