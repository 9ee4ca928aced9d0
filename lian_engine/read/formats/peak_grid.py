"""From a table's columns to its peaks, whether the file has headings or not."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.errors import Notice
from lian_engine.identify.by_name import experiments_named
from lian_engine.maths import Floats
from lian_engine.read.contents import MAX_PPM, Contents, Spectrum
from lian_engine.read.left_out import columns_not_used, on_lines, rows_not_read
from lian_engine.read.peak_columns import make_peaks
from lian_engine.read.table import Line, is_error, is_height, is_missing, sample_of, to_heights, to_numbers
from lian_engine.read.text import TextFile, quote


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    """As written, or empty."""
    cells: Sequence[str]

    @property
    def has_numbers(self) -> bool:
        """Whether at least half of what it holds are numbers."""
        filled = [cell for cell in sample_of(list(filter(None, self.cells))) if not is_missing(cell)]
        return sum(map(is_height, filled)) >= max(1, len(filled) / 2)


@dataclass(frozen=True, kw_only=True)
class Grid:
    """A table's rows, and its columns sorted by what they are for."""

    file: TextFile
    rows: Sequence[Line]
    axes: list[Column]
    heights: list[Column]
    """Best first."""
    unknown: list[Column]
    """Any of them may be the heights, where no other column is."""
    spare: list[Column]
    labels: list[Sequence[str]]
    notes: Sequence[str]
    titles: tuple[str, ...]


def read_grid(grid: Grid) -> Contents:
    file = grid.file
    positions = np.array([to_numbers(axis.cells) for axis in grid.axes]).T
    is_peak, notices = _rows_with_peaks(grid, positions)
    column, heights = _heights(grid, is_peak)
    _refuse_heights_as_shifts(grid, positions, heights)
    if column in grid.unknown:
        which = f"the column {quote(column.heading)}" if column.heading else "a column without a heading"
        notices.append(Notice("info", f"{file.name}: {which} is read as the heights."))
    others = [other for other in (*grid.heights, *grid.unknown, *grid.spare) if other is not column]
    notices += columns_not_used(file, [other.heading for other in others if other.has_numbers])
    numbers = [number for number, _ in grid.rows]
    notices += rows_not_read(file, numbers)
    grid = _without_experiment_in_notes(grid)
    peaks = make_peaks(numbers, positions, heights, grid.labels, grid.notes).where(is_peak)
    spectrum = Spectrum(file.name, file.path, len(grid.axes), peaks, titles=grid.titles)
    return Contents(spectra=(spectrum,), notices=tuple(notices))


def _rows_with_peaks(grid: Grid, positions: Floats) -> tuple[np.ndarray, list[Notice]]:
    """A row may have no shifts at all, or a formula that failed. One that merely lacks a shift is an error."""
    file, is_peak = grid.file, np.isfinite(positions.sum(axis=1))
    empty, failed = [], []
    for row in np.flatnonzero(~is_peak).tolist():
        number, line = grid.rows[row]
        if any(is_error(axis.cells[row]) for axis in grid.axes):
            failed.append(number)
        elif np.isfinite(positions[row]).any() or re.search(r"[0-9][.,][0-9]", line):
            raise _lacks_shifts(grid, row, int(np.isfinite(positions[row]).sum()))
        elif len(re.findall(r"\bw[1-9]\b", line, re.IGNORECASE)) > 1 and number < file.lines[-1][0]:
            raise file.error(number, "a second list starts here. Keep one list to a file, or remove this line.")
        else:
            empty.append(number)
    notices = [Notice("info", f"{file.name}: no shifts, and so no peak, on {on_lines(empty)}.")] if empty else []
    if failed:
        text = f"{file.name}: no peak is read from {on_lines(failed)}, where a spreadsheet's error stands for a shift."
        notices.append(Notice("warning", f"{text} Correct the formula."))
    return is_peak, notices


def _refuse_heights_as_shifts(grid: Grid, positions: Floats, heights: Floats) -> None:
    """Where a row lacks a shift and nothing marks the gap, its height slides into it."""
    too_large = (np.abs(np.nan_to_num(positions)) > MAX_PPM).any(axis=1)
    if np.isfinite(heights).sum() > len(heights) / 2 > too_large.sum():
        for row in np.flatnonzero(too_large & np.isnan(heights))[:1].tolist():
            raise _lacks_shifts(grid, row, len(grid.axes) - 1)


def _lacks_shifts(grid: Grid, row: int, found: int) -> Exception:
    number, line = grid.rows[row]
    text = f"expected {len(grid.axes)} shifts but found {found} ({quote(line)})."
    return grid.file.error(number, f"{text} Complete the line, or remove it.")


def _heights(grid: Grid, is_peak: np.ndarray) -> tuple[Column | None, Floats]:
    """The best column that has any. Columns are never mixed, since their scales differ."""
    decimal_comma = any("," in "".join(axis.cells) for axis in grid.axes)
    named = ((column, to_heights(column.cells, decimal_comma)) for column in grid.heights if column.has_numbers)
    found = next((each for each in named if np.nan_to_num(each[1]).any()), None)
    if found is None:
        others = [(column, to_heights(column.cells, decimal_comma)) for column in grid.unknown if column.has_numbers]
        likely = [(column, values) for column, values in others if _could_be_heights(values[is_peak])]
        found = max(likely, key=lambda each: _likeness(each[1]), default=None)
    if found is None:
        return None, np.full(len(is_peak), np.nan)
    column, heights = found
    for row in np.flatnonzero(np.isnan(heights) & is_peak).tolist():
        if (cell := column.cells[row]) and not is_missing(cell) and re.search("[0-9]", cell):
            raise grid.file.error(grid.rows[row][0], f"the height {quote(cell)} is no number. Correct or remove it.")
    return found


def _likeness(values: Floats) -> tuple[bool, float]:
    """Both signs are the surest mark of heights, and size is the next."""
    return bool(np.nanmin(values) < 0 < np.nanmax(values)), float(np.nanmedian(np.abs(values)))


def _could_be_heights(values: Floats) -> bool:
    """Heights differ from peak to peak, unlike flags, and do not count up, unlike the numbers of rows or residues."""
    seen = values[np.isfinite(values)][:200]
    counts_up = len(seen) > 2 and (seen == seen.round()).all() and np.isin(np.diff(seen), range(10)).mean() > 0.8
    return np.isfinite(values).sum() > len(values) / 2 and len(set(seen)) > len(seen) / 2 and not counts_up


def _without_experiment_in_notes(grid: Grid) -> Grid:
    """AutoAssign ends every row with the name of the experiment."""
    notes = set(grid.notes) - {""}
    if len(notes) == 1 and all(grid.notes) and len((note := notes.pop()).split()) == 1 and experiments_named(note):
        return replace(grid, notes=(), titles=(note, *grid.titles))
    return grid
