"""The report's strips, as plain data for its scripts. Series with the same kind of upright axis share a panel."""

from math import isnan
from typing import Any, get_args

import numpy as np

from lian_engine.errors import LianError
from lian_engine.model.atoms import Range
from lian_engine.model.job import Job
from lian_engine.model.peaks import RELIABLE
from lian_engine.model.result import Result
from lian_engine.spectra import spectrum_of
from lian_engine.spectra.data import Spectrum
from lian_engine.write.report.strip_points import strip_points
from lian_engine.write.report.strip_series import Panel, Series, Strip, has_strips, list_series, table_series

STRIP_WIDTH = 0.2  # ppm of 1H: some five line widths, so that an overlapping amide is seen as one
STRIP_DEPTH = 0.4  # ppm of 15N on either side of the plane, within which a peak still shows on it
POINTS_BUDGET = 6_000_000  # characters for all spectra together, which leaves the rest of the page 4 of its 10 MB
STRAYS = 0.01  # the share of a list's peaks, at either end, that may lie outside its panel if they are unassigned
MARGIN = 0.06  # of a panel's span, at either end, for the outermost contours and labels
LEAST_MARGIN = 0.5  # ppm, so that a panel with one peak has an axis


def strips(job: Job, result: Result) -> dict[str, Any]:
    """A spectrum that cannot be read costs only its contours, and `faults` says why."""
    every, faults = list(table_series(result)) if job.spin_systems else [], []
    for index, (peaks, health) in enumerate(zip(job.lists, result.lists, strict=True)):
        if not has_strips(health):
            continue
        spectrum: Spectrum | None = None
        try:
            spectrum = spectrum_of(peaks) if peaks.spectrum and peaks.positions.shape[1] == 3 else None
        except (LianError, OSError) as error:
            faults.append(_fault(peaks.name, error))
        every += list_series(index, peaks, result, spectrum)

    budget, panels = POINTS_BUDGET // max(sum(series.spectrum is not None for series in every), 1), []
    for kind in get_args(Panel):
        members = [series for series in every if series.panel == kind and series.centres and len(series.shifts)]
        if not members:
            continue
        # With the preceding residue's atoms on the left and the amide's own on the right, the links are short.
        members.sort(key=lambda series: max(role.offset for role in series.roles))
        span, described = _span(members), [_described(series) for series in members]
        for series, entry in zip(members, described, strict=True):
            try:
                if series.spectrum:
                    centres = np.array(list(series.centres.values()))
                    entry["points"] = strip_points(series.spectrum, centres, STRIP_WIDTH, span, budget)
            except (LianError, OSError) as error:
                faults.append(_fault(series.source, error))
        panels.append({"kind": kind, "span": span, "series": described})
    return {"width": STRIP_WIDTH, "depth": STRIP_DEPTH, "reliable": RELIABLE, "panels": panels, "faults": faults}


def _fault(name: str, error: Exception) -> str:
    return f"The strips of {name} show only its peaks, as its spectrum could not be drawn. {error}"


def _span(members: list[Series]) -> Range:
    """It is the same for every residue, so that the axis stands still as the user steps along."""
    shifts: list[float] = []
    for series in members:
        upright = series.shifts[:, 2]
        shifts += [upright[row] for labels in series.labels.values() for row, _ in labels]
        if len(shown := upright[_shown_rows(series)]):
            shifts += np.quantile(shown, [STRAYS, 1 - STRAYS]).tolist()
    low, high = min(shifts, default=0.0), max(shifts, default=0.0)
    margin = max(MARGIN * (high - low), LEAST_MARGIN)
    return Range(round(float(low - margin), 2), round(float(high + margin), 2))


def _shown_rows(series: Series) -> list[int]:
    """All but the picks that no strip uses and that are probably noise."""
    used = {row for labels in series.labels.values() for row, _ in labels}
    is_doubtful = (series.reliabilities < RELIABLE).tolist()
    return [row for row, doubtful in enumerate(is_doubtful) if row in used or not doubtful]


def _described(series: Series) -> dict[str, Any]:
    """Each peak is stored once, as a short row, and the page finds those near a strip."""
    rows = _shown_rows(series)
    place = {row: place for place, row in enumerate(rows)}
    columns = (
        *series.shifts[rows].round(3).T.tolist(),
        np.where(series.is_negative[rows], -1, 1).tolist(),
        [None if isnan(chance) else chance for chance in series.reliabilities[rows].round(2).tolist()],
        series.is_sought[rows].astype(int).tolist(),
        rows,
        [series.lines[row] for row in rows],
    )

    def labels(strip: Strip) -> list[tuple[int, int, str]]:
        return [(place[row], atom.residue, atom.name) for row, atom in series.labels.get(strip, ())]

    return {
        "name": series.name,
        "source": series.source,
        "list": series.list_index,
        "roles": [str(role) for role in series.roles],
        "foldsBy": series.sweep_width_n,
        "peaks": list(zip(*columns, strict=True)),
        "strips": [(*strip, round(n, 3), round(h, 3), labels(strip)) for strip, (n, h) in series.centres.items()],
    }
