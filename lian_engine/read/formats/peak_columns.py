"""What the columns of a peak table are for, by their headings or their numbers, and the peaks that they give.

Tables with and without headings both end in `read_columns`. To have a new heading understood, add it to the patterns
below, which see headings in lower case and without spaces.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress
from typing import Literal

import numpy as np

from lian_engine.errors import Notice
from lian_engine.identify.by_name import axes_named, experiments_named
from lian_engine.identify.by_shifts import find_axes, fitting_experiments, share_in
from lian_engine.maths import Floats
from lian_engine.model.atoms import CA, C
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.read.cells import (
    columns_not_used,
    is_error,
    is_height,
    is_missing,
    rows_not_read,
    sample_of,
    to_heights,
    to_numbers,
)
from lian_engine.read.contents import MAX_PPM, Contents, RawList, make_peaks
from lian_engine.read.text import Line, TextFile, on_lines, quote

Kind = Literal["axis", "height", "label", "note", "text", "serial", "number", "unknown"]
"""A column is of one of these kinds. "text" and "number" are well-known columns that LIAN has no use for."""

LABELS = ("assignments?", "assign", "ass", "label", "name", "annotation", "res(?:idue)?")
"""These head a column of labels, the best first."""
AXIS_LABEL = r"assign(?:ment)?f?[0-9]"
RESIDUE_TYPE = r"type|res(?:idue)?_?(?:name|type)|aa"

_NUCLEUS = r"1?hn?|h1|(?:15)?nh?|n15|(?:13)?c|c13|c(?:[abo']|acb)(?:i?1)?|proton|nitrogen|carbon"
_AROUND_AN_AXIS = r"^(?!lw).{0,2}(?=\(f[0-9])|ppm|chem(?:ical)?|shifts?|pos(?:ition)?|\u03b4|[^\w#']|_"
_NUMBERED_AXIS = rf"(?:w|\u03c9|omega|f|dim(?:ension)?|axis)([0-9])(?:{_NUCLEUS})?|([0-9])(?:dim)?"
_HEIGHTS = (
    "dataheight",
    "(?!fit).*(?:height|hgt|intens|amplit).*|(?:peak)?(?:int|ampl?)\\.?",
    "fit.*(?:height|intens).*",
    ".*(?:volume|integral).*|vol|area",
    r"s/?nr?(?:\W.*|ratio)?|signal.*noise.*",
)
"""These head the heights, the best first. A volume or a signal-to-noise ratio stands in, a probability does not."""
_KINDS: dict[Kind, str] = {
    "note": "notes?|details|comments?|remarks?",
    "label": "|".join((*LABELS, AXIS_LABEL)),
    "text": f"spectrum|user|workbook|pid|colou?r|.*method|{RESIDUE_TYPE}",
    "serial": r"|#|(?:peak)?_?(?:id|index|n|no|nr|num|number|serial|list|#)?\.?",
    "number": r".*(?:err|uncert|sigma|rms|width|hz|prob|merit|score|quality|confidence|chi2).*|lw.*|fwh.*|dev.*|f\d#"
    r"|d[xyza]|[xyza]_?(?:axis|w|\d)|dheight|noise|distance|flags?|status|clustid|memcnt|res(?:id|no|num).*",
    "height": "|".join(_HEIGHTS),
}

_FIGURE = re.compile(r"\W*[0-9].*|[^\W\d]{2,3}[-\s.]+[0-9][0-9\W]*")
"""A cell that starts with a digit, or with a month or a currency: 12 a.u., 1/5/2024, 5-Jan, Jan-24 and CHF 12."""

MANY_ERRORS = 0.2
"""Errors in this share of the heights come from the column's format, and not from a few failed fits."""
NEARLY_ALL = 0.9
"""This share of a 4D list's carbon axis must lie where CA can, or where carbonyls can. The rest may be junk."""


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    """The heading as the file has it, which may be empty."""
    cells: Sequence[str]

    @property
    def has_numbers(self) -> bool:
        """Whether at least half of the filled cells are numbers."""
        filled = [cell for cell in sample_of(list(filter(None, self.cells))) if not is_missing(cell)]
        return sum(map(is_height, filled)) >= max(1, len(filled) / 2)

    @property
    def has_figures(self) -> bool:
        """Whether at least half of the filled cells hold a number in some form, if only as a date or with a unit."""
        filled = [cell for cell in sample_of(list(filter(None, self.cells))) if not is_missing(cell)]
        return sum(bool(is_height(cell) or _FIGURE.fullmatch(cell)) for cell in filled) >= max(1, len(filled) / 2)


@dataclass(frozen=True, kw_only=True)
class ColumnRoles:
    """A table's rows, and its columns sorted by what they are for."""

    file: TextFile
    rows: Sequence[Line]
    axes: list[Column]
    heights: list[Column]
    """The columns that are headed as heights, the best first."""
    unknown: list[Column]
    """Any of these columns may be the heights, where no other column is."""
    spare: list[Column]
    labels: list[Sequence[str]]
    notes: Sequence[str]
    titles: tuple[str, ...]


def read_columns(roles: ColumnRoles) -> Contents:
    """The peak list in a table's columns, with notices of all that is left out."""
    file = roles.file
    positions = np.array([to_numbers(axis.cells) for axis in roles.axes]).T
    is_peak, notices = _rows_with_peaks(roles, positions)
    column, heights = _heights(roles, is_peak)
    _refuse_heights_as_shifts(roles, positions, heights)
    notices += _lost_heights(roles, column, is_peak)
    if column in roles.unknown:
        which = f"the column {quote(column.heading)}" if column.heading else "a column without a heading"
        notices.append(Notice("info", f"{file.name}: {which} is read as the heights."))
    others = [other for other in (*roles.heights, *roles.unknown, *roles.spare) if other is not column]
    notices += columns_not_used(file, [other.heading for other in others if other.has_figures])
    numbers = [number for number, _ in roles.rows]
    notices += rows_not_read(file, numbers)
    roles = _without_experiment_in_notes(roles)
    peaks = make_peaks(numbers, positions, heights, roles.labels, roles.notes).where(is_peak)
    raw = RawList(file.name, file.path, peaks, titles=roles.titles)
    return Contents(lists=(raw,), notices=tuple(notices))


def axis_columns(headings: list[str]) -> list[int]:
    """The columns of the shifts, by axis number if the headings have one, and else as they stand."""
    return _numbered_axes(headings) or _named_axes(headings, "[xyza]", "ppm") or _named_axes(headings, _NUCLEUS)


def kinds_of(headings: list[str]) -> list[Kind]:
    axes = axis_columns(headings)
    return ["axis" if index in axes else _kind(heading) for index, heading in enumerate(headings)]


def height_columns(headings: list[str]) -> list[int]:
    """The columns that are headed as heights, the best first."""
    columns = [index for index, heading in enumerate(headings) if _kind(heading) == "height"]
    return sorted(columns, key=lambda index: [not re.fullmatch(pattern, headings[index]) for pattern in _HEIGHTS])


def is_header(headings: list[str]) -> bool:
    if any(re.fullmatch(r"[-+.,0-9]+", heading) and heading.strip("-+.,") for heading in headings):
        return False
    if in_hertz(headings):
        return True
    # A title such as "1H 15N HSQC of ubiquitin" names nuclei too, so those need company that is mostly known.
    unknown = [heading for heading, kind in zip(headings, kinds_of(headings), strict=True) if kind == "unknown"]
    is_title = len(unknown) > len(headings) / 2 or any(re.search("hsqc|trosy|hnc|conh|noe", name) for name in unknown)
    return bool(_numbered_axes(headings) or (axis_columns(headings) and not is_title))


def may_be_prose(headings: list[str]) -> bool:
    """Whether nuclei stand among unknown words, as in "15N 13C labelled". Only shifts below make such headings."""
    return not (_numbered_axes(headings) or in_hertz(headings)) and "unknown" in kinds_of(headings)


def in_hertz(headings: list[str]) -> bool:
    hertz = [heading for heading in headings if re.fullmatch(r"(?:w|f|\u03bd\(f)[0-9]\)?[(\[]hz[)\]]", heading)]
    return bool(hertz) and not axis_columns(headings)


def may_be_4d(name: str) -> bool:
    return any(len(EXPERIMENTS[each].axes) == 4 for each in experiments_named(name) if each in EXPERIMENTS)


def are_four_axes(columns: Floats, name: str) -> bool:
    """Whether four columns are a 4D list's shifts, and not a 3D list's with its heights or line widths."""
    shifts = columns[np.isfinite(columns).all(axis=1)]
    axes = find_axes(shifts)
    carbons = [shifts[:, column] for column, letter in enumerate(axes) if letter == "C"]
    if not fitting_experiments(shifts, axes) or any(
        max(share_in(atom.possible, each) for atom in (CA, C)) < NEARLY_ALL for each in carbons
    ):
        return False
    # Line widths in Hz may pass for CA. After a carbonyl's shifts, it takes a name that no such 3D list has.
    could_be_widths = CA.possible.holds(np.median(shifts[:, -1]))
    return not could_be_widths or axes_named(name) == 4 or "4D HNCOCA" in experiments_named(name)


def _rows_with_peaks(roles: ColumnRoles, positions: Floats) -> tuple[np.ndarray, list[Notice]]:
    """Which rows are peaks. One may have no shifts, or a failed formula, but to lack just one is an error."""
    file, is_peak = roles.file, np.isfinite(positions.sum(axis=1))
    empty, failed = [], []
    for row in np.flatnonzero(~is_peak).tolist():
        number, line = roles.rows[row]
        if any(is_error(axis.cells[row]) for axis in roles.axes):
            failed.append(number)
        elif np.isfinite(positions[row]).any() or re.search(r"[0-9][.,][0-9]", line):
            raise _lacks_shifts(roles, row, int(np.isfinite(positions[row]).sum()))
        elif len(re.findall(r"\bw[1-9]\b", line, re.IGNORECASE)) > 1 and number < file.lines[-1][0]:
            raise file.error(number, "a second list starts here. Keep one list to a file, or remove this line.")
        else:
            empty.append(number)
    notices = [Notice("info", f"{file.name}: no shifts, and so no peak, on {on_lines(empty)}.")] if empty else []
    if failed:
        text = f"{file.name}: no peak is read from {on_lines(failed)}, where a spreadsheet's error stands for a shift."
        notices.append(Notice("warning", f"{text} Correct the formula."))
    return is_peak, notices


def _refuse_heights_as_shifts(roles: ColumnRoles, positions: Floats, heights: Floats) -> None:
    """Refuse a row that lacks a shift with nothing to mark the gap, so that its height has slid into it."""
    too_large = (np.abs(np.nan_to_num(positions)) > MAX_PPM).any(axis=1)
    if np.isfinite(heights).sum() > len(heights) / 2 > too_large.sum():
        for row in np.flatnonzero(too_large & np.isnan(heights))[:1].tolist():
            raise _lacks_shifts(roles, row, len(roles.axes) - 1)


def _lacks_shifts(roles: ColumnRoles, row: int, found: int) -> Exception:
    number, line = roles.rows[row]
    text = f"expected {len(roles.axes)} shifts but found {found} ({quote(line)})."
    return roles.file.error(number, f"{text} Complete the line, or remove it.")


def _heights(roles: ColumnRoles, is_peak: np.ndarray) -> tuple[Column | None, Floats]:
    """The best column of heights, and its numbers. Columns are never mixed, since their scales differ."""
    decimal_comma = any("," in "".join(axis.cells) for axis in roles.axes)
    named = ((column, to_heights(column.cells, decimal_comma)) for column in roles.heights if column.has_numbers)
    found = next((each for each in named if np.nan_to_num(each[1]).any()), None)
    if found is None:
        others = [(column, to_heights(column.cells, decimal_comma)) for column in roles.unknown if column.has_numbers]
        likely = [(column, values) for column, values in others if _could_be_heights(values[is_peak])]
        found = max(likely, key=lambda each: _height_likeness(each[1]), default=None)
    unread = (column for column in roles.heights if column.has_figures and not column.has_numbers)
    found = found or next(((column, to_heights(column.cells, decimal_comma)) for column in unread), None)
    if found is None:
        return None, np.full(len(is_peak), np.nan)
    column, heights = found
    for row in np.flatnonzero(np.isnan(heights) & is_peak).tolist():
        if (cell := column.cells[row]) and not is_missing(cell) and re.search("[0-9]", cell):
            cure = "Correct or remove it. In a spreadsheet, give its column the format General."
            raise roles.file.error(roles.rows[row][0], f"the height {quote(cell)} is no number. {cure}")
    return found


def _lost_heights(roles: ColumnRoles, used: Column | None, is_peak: np.ndarray) -> list[Notice]:
    """A warning if many heights are a spreadsheet's errors, as when their column was too narrow to show them."""
    for column in [used] if used else roles.heights[:1]:
        if (lost := sum(map(is_error, compress(column.cells, is_peak)))) > max(1, MANY_ERRORS * is_peak.sum()):
            text = f"{roles.file.name}: {lost} of its heights are a spreadsheet's errors, and their signs are lost."
            return [Notice("warning", f"{text} Give the column the format General, widen it, and save it again.")]
    return []


def _height_likeness(values: Floats) -> tuple[bool, float]:
    """A rank for a column as heights: both signs are their surest mark, and size is the next."""
    return bool(np.nanmin(values) < 0 < np.nanmax(values)), float(np.nanmedian(np.abs(values)))


def _could_be_heights(values: Floats) -> bool:
    """Whether values differ from peak to peak, unlike flags, and do not count up, unlike serial numbers."""
    seen = values[np.isfinite(values)][:200]
    counts_up = len(seen) > 2 and (seen == seen.round()).all() and np.isin(np.diff(seen), range(10)).mean() > 0.8
    return np.isfinite(values).sum() > len(values) / 2 and len(set(seen)) > len(seen) / 2 and not counts_up


def _without_experiment_in_notes(roles: ColumnRoles) -> ColumnRoles:
    """Make a title of the experiment's name, with which AutoAssign ends every row."""
    notes = set(roles.notes) - {""}
    if len(notes) == 1 and all(roles.notes) and len((note := notes.pop()).split()) == 1 and experiments_named(note):
        return replace(roles, notes=(), titles=(note, *roles.titles))
    return roles


@lru_cache(maxsize=1024)
def _kind(heading: str) -> Kind:
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, heading)), "unknown")


@lru_cache(maxsize=1024)
def _axis_name(heading: str) -> str:
    """The part of a heading that names an axis: "f1" for "Position F1 (ppm)", and "15n" for "15N shift"."""
    return re.sub(_AROUND_AN_AXIS, "", heading)


def _numbered_axes(headings: list[str]) -> list[int]:
    matches = [re.search(r"[^\W\d]", name) and re.fullmatch(_NUMBERED_AXIS, _axis_name(name)) for name in headings]
    found = [(match[1] or match[2], index) for index, match in enumerate(matches) if match]
    in_ppm = [(number, index) for number, index in found if "ppm" in headings[index]]
    if {number for number, _ in in_ppm} == {number for number, _ in found}:
        found = in_ppm  # The others are the same axes in points.
    return [index for _, index in sorted(found)] if len({number for number, _ in found}) > 1 else []


def _named_axes(headings: list[str], name: str, unit: str = "") -> list[int]:
    found = [
        index for index, heading in enumerate(headings) if re.fullmatch(name, _axis_name(heading)) and unit in heading
    ]
    return found if len({headings[index] for index in found}) > 1 else []
