"""The report's strips, as plain data for its scripts.

A series is one list's strips: where each residue's lies, and which of its peaks have labels. Series with the same kind
of upright axis share a panel.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan
from statistics import median, median_low
from typing import Any, Literal, get_args

import numpy as np

from lian_engine.errors import LianError
from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import ROLES, C, Range, Role
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job
from lian_engine.model.peaks import RELIABLE, PeakList
from lian_engine.model.protein import Atom
from lian_engine.model.result import Candidate, ListHealth, PeakUse, Result
from lian_engine.spectra import spectrum_of
from lian_engine.spectra.data import Spectrum
from lian_engine.write.report.strip_points import folded, strip_points

STRIP_WIDTH = 0.2  # ppm of 1H: some five line widths, so that an overlapping amide is seen as one
STRIP_DEPTH = 0.4  # ppm of 15N on either side of the plane, within which a peak still shows on it
POINTS_BUDGET = 6_000_000  # characters for all spectra together, which leaves the rest of the page 4 of its 10 MB
OUTLIERS = 0.01  # the share of a list's peaks, at either end, that may lie outside its panel if they are unassigned
MARGIN = 0.06  # of a panel's span, at either end, for the outermost contours and labels
LEAST_MARGIN = 0.5  # ppm, so that a panel with one peak has an axis

CARBONYLS_ABOVE = 120.0  # ppm, midway between them and the aliphatic carbons

PanelKind = Literal["aliphatic", "carbonyl", "nitrogen", "proton"]
Strip = tuple[int, int]
"""A residue's number, and which of its amides: 0 for the best, and then its rivals from 1."""
StripLabels = dict[Strip, list[tuple[int, Atom]]]
"""The rows of each strip's labelled peaks, each with its atom on the upright axis."""


@dataclass(frozen=True, eq=False)
class Series:
    """One list's strips. Every shift is where the spectrum shows it, folded or not, less the list's offset."""

    name: str
    source: str
    panel: PanelKind
    roles: tuple[Role, ...]
    """The atoms that the upright axis can show."""
    centres: dict[Strip, tuple[float, float]]
    """The N and H of each strip. A candidate has one too, and so has every rival."""
    labels: StripLabels
    shifts: Floats
    """The peaks' positions, shape (peaks, 3): N, H and the upright axis."""
    is_negative: Bools
    reliabilities: Floats
    is_sought: Bools
    lines: tuple[int, ...]
    list_index: int | None = None
    """The list's place among the job's lists. None for a table of spin systems."""
    sweep_width_n: float | None = None
    spectrum: Spectrum | None = None
    """The list's spectrum, with the axes and the scale of `shifts`."""


def strips(job: Job, result: Result) -> dict[str, Any]:
    """The panels of strips. A spectrum that cannot be read costs only its contours, and `faults` says why."""
    all_series, faults = list(_table_series(result)) if job.spin_systems else [], []
    for index, (peaks, health) in enumerate(zip(job.lists, result.lists, strict=True)):
        if not _has_strips(health):
            continue
        spectrum: Spectrum | None = None
        try:
            spectrum = spectrum_of(peaks) if peaks.spectrum and peaks.positions.shape[1] == 3 else None
        except (LianError, OSError) as error:
            faults.append(_fault(peaks.name, error))
        all_series += _list_series(index, peaks, result, spectrum)

    budget, panels = POINTS_BUDGET // max(sum(series.spectrum is not None for series in all_series), 1), []
    for kind in get_args(PanelKind):
        members = [series for series in all_series if series.panel == kind and series.centres and len(series.shifts)]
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
    """The range of a panel's upright axis. It is the same for every residue, and so stands still as one steps on."""
    shifts: list[float] = []
    for series in members:
        upright = series.shifts[:, 2]
        shifts += [upright[row] for labels in series.labels.values() for row, _ in labels]
        if len(shown := upright[_shown_rows(series)]):
            shifts += np.quantile(shown, [OUTLIERS, 1 - OUTLIERS]).tolist()
    low, high = min(shifts, default=0.0), max(shifts, default=0.0)
    margin = max(MARGIN * (high - low), LEAST_MARGIN)
    return Range(round(float(low - margin), 2), round(float(high + margin), 2))


def _shown_rows(series: Series) -> list[int]:
    """The rows of all peaks but the picks that no strip uses and that are probably noise."""
    used = {row for labels in series.labels.values() for row, _ in labels}
    is_doubtful = (series.reliabilities < RELIABLE).tolist()
    return [row for row, doubtful in enumerate(is_doubtful) if row in used or not doubtful]


def _described(series: Series) -> dict[str, Any]:
    """A series as plain data. Each peak is stored once, as a short row, and the page finds those near a strip."""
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


def _has_strips(health: ListHealth) -> bool:
    return bool(health.experiment and EXPERIMENTS[health.experiment].has_amides and len(health.axes or "") > 2)


def _list_series(index: int, peaks: PeakList, result: Result, spectrum: Spectrum | None) -> Iterator[Series]:
    """A series for each axis beyond the amide's, so a 4D list gives two. `spectrum` has the list's axes and scale."""
    health, count = result.lists[index], len(peaks.positions)
    experiment, letters, uses = EXPERIMENTS[health.experiment or ""], health.axes or "", _uses(result, index)
    for column in (column for column, letter in enumerate(letters) if letter not in "NH"):
        order = (letters.index("N"), letters.index("H"), column)
        further = _further_axis(health, peaks.positions[:, column])
        offsets = np.array([health.offsets.get(letters[axis], 0.0) for axis in order])
        offsets[2] *= further == 0  # Only the first of two carbon axes has its offset in the result.
        shifts = peaks.positions[:, order] - offsets
        shown = spectrum and spectrum.in_order(order).referenced(tuple(-offsets))
        if shown:  # The user may have moved a folded peak to its true shift.
            shifts[:, 0], shifts[:, 2] = folded(shifts[:, 0], shown.axes[0]), folded(shifts[:, 2], shown.axes[2])
        labels = {
            strip: [(use.row, atom) for use in mine if (atom := use.label[column])] for strip, mine in uses.items()
        }
        roles = experiment.roles_on(further)
        yield Series(
            name=experiment.name,
            source=peaks.name,
            panel=_panel(roles[0]),
            roles=roles,
            centres=dict(_centres(result, uses, shifts, shown)),
            labels=labels,
            shifts=shifts,
            is_negative=np.zeros(count, bool) if peaks.heights is None else peaks.heights < 0,
            reliabilities=np.full(count, np.nan) if peaks.reliabilities is None else peaks.reliabilities,
            is_sought=np.array(peaks.sought or [False] * count, dtype=bool),
            lines=peaks.lines or (0,) * count,
            list_index=index,
            sweep_width_n=shown.axes[0].sweep_width if shown else health.sweep_widths.get("N"),
            spectrum=shown,
        )


def _table_series(result: Result) -> Iterator[Series]:
    """The series of a table of spin systems. It has no peaks, so each carbon of a residue's row stands for one."""
    amides = _amides(result)
    for name, is_carbonyl in (("CA, CB", False), ("C", True)):
        roles = tuple(role for role in ROLES if (role.atom is C) == is_carbonyl)
        labels: StripLabels = defaultdict(list)
        shifts: dict[tuple[float, float, float], int] = {}  # A row may be one residue's, and another's rival.
        for (number, rank), amide in amides.items():
            for role in roles:
                if str(role) in amide.carbons and (owner := number + role.offset) in result.protein.numbers:
                    row = shifts.setdefault((amide.n, amide.h, amide.carbons[str(role)]), len(shifts))
                    labels[number, rank].append((row, Atom(owner, result.protein.type_of(owner), str(role.atom))))
        yield Series(
            name=name,
            source="",
            panel=_panel(roles[0]),
            roles=roles,
            centres={strip: (amide.n, amide.h) for strip, amide in amides.items()},
            labels=labels,
            shifts=np.reshape(list(shifts), (-1, 3)),
            is_negative=np.zeros(len(shifts), bool),
            reliabilities=np.full(len(shifts), np.nan),
            is_sought=np.zeros(len(shifts), bool),
            lines=(0,) * len(shifts),
        )


def _panel(role: Role) -> PanelKind:
    if role.atom.axis == "C":
        return "carbonyl" if role.atom is C else "aliphatic"
    return "nitrogen" if role.atom.axis == "N" else "proton"


def _further_axis(health: ListHealth, shifts: Floats) -> int:
    """Which of its experiment's further axes has these shifts. Those of a 4D list are a carbonyl and a CA."""
    experiment = EXPERIMENTS[health.experiment or ""]
    is_carbonyl = bool(len(shifts) and np.median(shifts) > CARBONYLS_ABOVE)
    fitting = (axis for axis in experiment.further_axes if (experiment.roles_on(axis)[0].atom is C) == is_carbonyl)
    return next(fitting, 0)


def _amides(result: Result) -> dict[Strip, Candidate]:
    return {
        (residue.number, rank): amide
        for residue in result.residues
        for rank, amide in enumerate((residue.best, *residue.alternatives))
        if amide
    }


def _uses(result: Result, index: int) -> dict[Strip, list[PeakUse]]:
    """A list's labelled peaks, by the strip of their amide. A side chain may repeat a label of the backbone."""
    uses: dict[Strip, list[PeakUse]] = defaultdict(list)
    for strip, amide in _amides(result).items():
        uses[strip] = [use for use in amide.peaks if use.list == index]
    column = (result.lists[index].axes or "").index("H")
    for use in (use for chain in result.side_chains for use in chain.peaks if use.list == index):
        proton = use.label[column]
        if proton and proton.name == "H" and all(use.label != other.label for other in uses[proton.residue, 0]):
            uses[proton.residue, 0].append(use)
    return uses


def _centres(
    result: Result, uses: dict[Strip, list[PeakUse]], shifts: Floats, spectrum: Spectrum | None
) -> Iterator[tuple[Strip, tuple[float, float]]]:
    """The N and H of each strip: on the amide's peaks if the list has any, and else where they would be."""
    n, h = shifts[:, :2].T.tolist()
    for strip, amide in _amides(result).items():
        if rows := [use.row for use in uses[strip]]:
            # Between two folds of N there is no peak.
            yield strip, (median_low([n[row] for row in rows]), median([h[row] for row in rows]))
        else:
            plane = folded(np.array(amide.n + amide.unfolding), spectrum.axes[0]) if spectrum else amide.n
            yield strip, (float(plane), amide.h)
