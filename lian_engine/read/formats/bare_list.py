"""Peak lists without headings: a Sparky label, or nothing, and then the shifts."""

import re
from collections import Counter
from statistics import median

from lian_engine.errors import Notice
from lian_engine.read.contents import MAX_PPM, Contents, Format, Peak, Spectrum
from lian_engine.read.names import split_label
from lian_engine.read.table import split_cells, to_height, to_number
from lian_engine.read.text import HEAD_LINES, TextFile, quote

MAX_TITLE_LINES = 5


def _split(line: str) -> tuple[str, list[str]]:
    """The label, or the peak's number, and the words after it."""
    commas = "," in line and "." in line and not re.search(r"\.[0-9]+\s+[-0-9]", line)
    words = [word for word in split_cells(line, ";" if ";" in line else "," if commas else None) if word]
    if not words or (to_number(words[0]) is not None and not words[0].isdigit()):
        return "", words
    return "" if words[0].isdigit() else words[0], words[1:]


def _is_peak(line: str) -> bool:
    shifts = _split(line)[1][:2]
    return len(shifts) == 2 and None not in map(to_number, shifts) and bool(re.search("[.,]", "".join(shifts)))


def _body(file: TextFile) -> list[tuple[int, str]]:
    lines = list(file.without_comments())
    start = next((index for index, (_, line) in enumerate(lines[: MAX_TITLE_LINES + 1]) if _is_peak(line)), len(lines))
    return lines[start:]


def _is_bare_list(file: TextFile) -> bool:
    lines = _body(file)[:HEAD_LINES]
    rows = [_split(line) for _, line in lines if _is_peak(line)]
    if len(rows) < max(1, 0.8 * len(lines)):
        return False
    # Without labels, any table of numbers would pass. One with an amide's N and H is a peak list.
    centres = _medians([words for _, words in rows])[:3]
    amide = any(100 < centre < 135 for centre in centres) and any(6 < centre < 10.5 for centre in centres)
    return amide or all("-" in label for label, _ in rows)


def _medians(rows: list[list[str]]) -> list[float]:
    """Of the leading columns that could be shifts: mostly filled, with decimals, and not too large."""
    centres = []
    for column in range(max(map(len, rows))):
        cells = [words[column] for words in rows if column < len(words)]
        values = [value for value in map(to_number, cells) if value is not None]
        whole = all(re.fullmatch("[-+]?[0-9]+|.*[eE].*", cell) for cell in cells)
        if len(values) < 0.8 * len(rows) or whole or median(map(abs, values)) > MAX_PPM:
            break
        centres.append(median(values))
    return centres


def _dimensions(file: TextFile, line: int, rows: list[tuple[str, list[str]]]) -> int:
    could_be = len(_medians([words for _, words in rows]))
    parts = Counter(len(split_label(label)) for label, _ in rows).most_common(1)[0][0]
    if 2 <= parts <= could_be:
        return parts
    if not 2 <= could_be <= 3:
        raise file.error(line, 'it is unclear which columns are shifts. Add headings, such as "Assignment w1 w2 w3".')
    return could_be


def _read(file: TextFile) -> Contents:
    lines = _body(file)
    rows = [_split(line) for _, line in lines]
    dimensions = _dimensions(file, lines[0][0], rows[:HEAD_LINES])
    decimal_comma = any("," in word for _, words in rows for word in words[:dimensions])
    peaks = []
    for (number, line), (label, words) in zip(lines, rows, strict=True):
        shifts = tuple(shift for shift in map(to_number, words[:dimensions]) if shift is not None)
        if len(shifts) < dimensions:
            found = f"expected {dimensions} shifts but found {len(shifts)} ({quote(line)})."
            raise file.error(number, f"{found} Complete the line, or remove it.")
        height = to_height(words[dimensions], decimal_comma) if words[dimensions:] else None
        note = " ".join(word for word in words[dimensions:] if to_height(word, decimal_comma) is None)
        peaks.append(Peak(number, shifts, height, (label,), note))
    heights = ", and the next as heights" if any(peak.height for peak in peaks) else ""
    notice = Notice("info", f"{file.name} has no headings. {dimensions} columns are read as shifts{heights}.")
    titles = tuple(line for number, line in file.lines[:MAX_TITLE_LINES] if number < lines[0][0])
    return Contents(spectra=(Spectrum(file.name, file.path, dimensions, peaks, titles=titles),), notices=(notice,))


BARE_LIST = Format(_is_bare_list, _read)
