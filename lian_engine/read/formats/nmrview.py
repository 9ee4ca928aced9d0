"""NMRView's .xpk and NMRFx's .xpk2 peak lists, which have the same columns under different headers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from lian_engine.errors import LianError
from lian_engine.read.contents import Contents, Format, Spectrum, sweep_in_ppm
from lian_engine.read.formats.folding import Axis, sweep_widths
from lian_engine.read.left_out import rows_left_out
from lian_engine.read.peak_columns import make_peaks
from lian_engine.read.table import BLANK, Line, best_heights, by_shape, cut_columns, shifts_in, to_number, to_numbers
from lian_engine.read.text import TextFile, quote

Places = Callable[[str], list[slice]]
_WORD = re.compile(r'\{\s*((?:[^{}]|\{[^{}]*\})*?)\s*\}|"([^"]*)"|(\S+)')
_HEIGHTS = ("INT", "INTENSITY", "VOL", "VOLUME")
_NO_PEAKS = ("4", "8", "256")
"""NMRFx's types for solvent, artefact and water."""


def _read_xpk(file: TextFile) -> Contents:
    """The first line names the lines that follow it. The peaks' numbers have no heading."""
    lines = list(file.without_comments())
    start = _headings_at(file, lines)
    line, first = next((row for row in lines if row[1].lower().split()[:1] == ["label"]), lines[0])
    keys = first.lower().split()
    # A field may be blank, so its line counts even then.
    below = file.text.split("\n", lines[start][0])[line : lines[start][0] - 1]
    values = below if len(below) == len(keys) else [text for text in below if text.strip()]
    header = dict(zip(keys, map(_tcl_words, values), strict=False)) if len(values) == len(keys) else {}
    axes = [Axis(_ppm(sw, sf)) for sw, sf in zip(header.get("sw", ()), header.get("sf", ()), strict=False)]
    headings = _tcl_words(lines[start][1])
    headings = headings if headings[0].lower() == "id" else ["id", *headings]
    return _contents(file, headings, lines[start + 1 :], _tcl_places, axes, header.get("dataset", []))


def _read_xpk2(file: TextFile) -> Contents:
    """Three tab-separated tables: the list, its axes, and its peaks."""
    lines = list(file.without_comments())
    start = _headings_at(file, lines)
    *above, headings = ([line[place] for place in _tab_places(line)] for _, line in lines[: start + 1])
    top = next((index for index, cells in enumerate(above) if cells[0].lower() == "label"), len(above))
    rows = [dict(zip(map(str.lower, above[top]), cells, strict=False)) for cells in above[top + 1 :]]
    axes = [
        Axis(_ppm(row.get("sw", ""), row.get("sf", "")), row.get("folding", ""), row.get("abspos", "")) for row in rows
    ]
    return _contents(file, headings, lines[start + 1 :], _tab_places, axes, above[top - 1][:2] if top else [])


def _contents(
    file: TextFile, headings: list[str], rows: list[Line], places: Places, axes: list[Axis], titles: list[str]
) -> Contents:
    # Two axes may differ only in the case of their names, as H and h do.
    headings = [heading.upper() for heading in headings]
    headings = [heading.replace(".", "'" * headings[:at].count(heading) + ".") for at, heading in enumerate(headings)]
    names = [heading[:-2] for heading in headings if heading.endswith(".P")]
    if not names:
        raise LianError(f"{file.name}: its headings are not separated as NMRFx does it, by tabs. Save it again.")
    for (number, line), row in zip(rows, by_shape(rows, places), strict=True):
        if len(row) < len(headings) - 1 or any(line[place] for place in row[len(headings) :]):
            found = f"{len(row)} values under {len(headings)} headings ({quote(line)})."
            raise file.error(number, f"{found} Save the list again, or remove the line.")

    def columns(lines: list[Line], *wanted: str) -> list[Sequence[str]]:
        at = [headings.index(name) if name in headings else -1 for name in wanted]
        cells = cut_columns(lines, lambda line: [*map([*places(line), BLANK].__getitem__, at), BLANK])
        return cells[:-1] or [()] * len(wanted)

    marks = zip(rows, *columns(rows, "STAT", "STATUS", "TYPE"), strict=True)
    deleted = {row[0] for row, stat, status, kind in marks if (stat + status).startswith("-") or kind in _NO_PEAKS}
    rows = [row for row in rows if row[0] not in deleted]
    numbers = [number for number, _ in rows]
    comments, *cells = columns(rows, "COMMENT", *(name + part for part in (".P", ".L") for name in names), *_HEIGHTS)
    positions, labels = shifts_in(file, numbers, cells[: len(names)]), cells[len(names) : 2 * len(names)]
    heights = best_heights(*map(to_numbers, cells[2 * len(names) :]))
    peaks = make_peaks(numbers, positions, heights, labels, [comment.strip("?") for comment in comments])
    spectrum = Spectrum(file.name, file.path, len(names), peaks, tuple(names), titles=tuple(titles))
    notices = rows_left_out(file, sorted(deleted), "as deleted or marked as no peak")
    if len(axes) == len(names):
        spectrum = replace(spectrum, sweep_widths=sweep_widths(file.name, axes, notices))
    return Contents(spectra=(spectrum,), notices=tuple(notices))


def _headings_at(file: TextFile, lines: list[Line]) -> int:
    for index, (_, line) in enumerate(lines):
        if any(word.upper().endswith(".P") for word in _tcl_words(line)):
            return index
    raise file.error(file.lines[-1][0], 'the file ends before its headings ("HN.L HN.P" and so on). Save it again.')


def _tcl_places(line: str) -> list[slice]:
    return [slice(*word.span(word.lastindex or 0)) for word in _WORD.finditer(line)]


def _tab_places(line: str) -> list[slice]:
    return [slice(*cell.span(1)) for cell in re.finditer(r'[ "]*([^\t]*?)[ "]*\t', line + "\t")]


def _tcl_words(line: str) -> list[str]:
    return [line[place] for place in _tcl_places(line)]


def _ppm(hertz: str, megahertz: str) -> float | None:
    return sweep_in_ppm(to_number(hertz) or 0, to_number(megahertz) or 0)


NMRVIEW = Format(lambda file: file.has(r"label[ \t]+dataset\b"), _read_xpk)
NMRFX = Format(lambda file: file.has(r'"?peaklist"?\s+"?dataset\b'), _read_xpk2)
