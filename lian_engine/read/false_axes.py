"""Columns that a file gives as an axis, though they hold no shifts: a plane's number, or an HSQC's heights."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from lian_engine.errors import Notice
from lian_engine.identify.by_name import axes_named
from lian_engine.identify.by_shifts import find_axes, has_root, has_strips
from lian_engine.read.contents import Spectrum
from lian_engine.read.peak_columns import PeakColumns

Item = TypeVar("Item")
_FEWEST_PEAKS = 3


def without_false_axis(spectrum: Spectrum, notices: list[Notice]) -> Spectrum:
    peaks = spectrum.columns
    if spectrum.dimensions < 3 or len(peaks) < _FEWEST_PEAKS:
        return spectrum
    for axis, column in enumerate(peaks.positions.T):
        if _numbers_planes(column) and has_root(find_axes(np.delete(peaks.positions, axis, axis=1))):
            first = peaks.where(column == column.min())
            text = f"{spectrum.name}: axis {axis + 1} only numbers the planes of a series, and is left out."
            others = f" The first plane's {len(first)} peaks are read, of {len(peaks)}." if np.ptp(column) else ""
            notices.append(Notice("info", text + others))
            return _without_axis(spectrum, first, axis)
    if not _is_hsqc_with_a_third_column(spectrum):
        return spectrum
    if np.nan_to_num(peaks.heights).any():
        notices.append(Notice("info", f"{spectrum.name} is an HSQC, so its third axis is not used."))
        return _without_axis(spectrum, peaks, 2)
    notices.append(Notice("info", f"{spectrum.name} is an HSQC, so its third column is read as the heights."))
    return _without_axis(spectrum, replace(peaks, heights=peaks.positions[:, 2]), 2)


def _numbers_planes(column: np.ndarray) -> bool:
    """One value throughout, or 1, 2, 3 and so on."""
    if np.ptp(column) and (column != column.round()).any():
        return False
    planes = np.unique(column)
    counts_up = planes[0] in (0, 1) and (np.diff(planes) == 1).all() and len(column) >= _FEWEST_PEAKS * len(planes)
    return len(planes) == 1 or bool(counts_up)


def _is_hsqc_with_a_third_column(spectrum: Spectrum) -> bool:
    """Whether the list is called an HSQC, and has one peak to an amide or CH, whose two shifts come first."""
    called = spectrum.experiment or spectrum.name
    # Any 3D spectrum may be a TROSY.
    if spectrum.dimensions != 3 or axes_named(called) != 2 or not (spectrum.experiment or "hsqc" in called.lower()):
        return False
    roots = spectrum.columns.positions[:, :2]
    axes = find_axes(roots)
    return has_root(axes) and not has_strips(roots, axes.translate(str.maketrans("Ch", "NH")))


def _without_axis(spectrum: Spectrum, peaks: PeakColumns, axis: int) -> Spectrum:
    def without(items: tuple[Item, ...]) -> tuple[Item, ...]:
        return items[:axis] + items[axis + 1 :] if len(items) == spectrum.dimensions else items

    return replace(
        spectrum,
        dimensions=spectrum.dimensions - 1,
        peaks=replace(
            peaks, positions=np.delete(peaks.positions, axis, axis=1), labels=list(map(without, peaks.labels))
        ),
        nuclei=spectrum.nuclei and without(spectrum.nuclei),
        sweep_widths=spectrum.sweep_widths and without(spectrum.sweep_widths),
        referencing=spectrum.referencing and without(spectrum.referencing),
    )
