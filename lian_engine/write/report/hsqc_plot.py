"""What a plot of the 15N-HSQC shows: its peaks, their labels, and the contours of its spectrum.

The report's plot and hsqc.svg both draw this.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from lian_engine.errors import LianError
from lian_engine.maths import Floats
from lian_engine.model.atoms import Range
from lian_engine.model.job import Job
from lian_engine.model.molecule import nh2_group
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom
from lian_engine.model.result import SURE, Candidate, ListHealth, PeakUse, Result, grade
from lian_engine.spectra import Spectrum, spectrum_of
from lian_engine.write import findings
from lian_engine.write.labelled_lists import spell
from lian_engine.write.report.strip_points import MEDIAN_OF_NOISE, folded, points_within, thinned
from lian_engine.write.safe_text import probability

PLAUSIBLE_H, PLAUSIBLE_N = Range(5, 13), Range(95, 140)  # an unexplained peak beyond must not squeeze the others
USUAL_H, USUAL_N = Range(6, 10), Range(102, 134)  # for a plot without peaks
PADDING_H, PADDING_N = 0.2, 1.2  # ppm around the outermost peaks

ABOVE_NOISE = 4.5  # deviations: the lowest contour of a figure should show next to no specks
OF_USUAL_PEAK = 0.15  # of the median peak's height: it also lies above the wiggles and tails of the peaks
CONTOUR_FACTOR, CONTOURS = 1.6, 8
MOST_POINTS, ENOUGH_POINTS = 1024, 400  # on an axis: more are thinned, and fewer are interpolated
MOST_CORNERS = 50_000  # of all contours together, which keeps the figure near a megabyte

ContourPlaces = dict[tuple[int, int], list[float]]
"""The N and H at which the contours show each peak, by its list and row."""


@dataclass(frozen=True)
class PlotPeak:
    """One mark of the plot. `note` says what a peak without a residue is, or else which atoms it is of."""

    n: float
    h: float
    shape: Literal["other", "leftover", "candidate", "nh2", "assigned"]
    note: str = ""
    residue: int | None = None
    label: str = ""
    """The label ends in a question mark unless it is sure."""
    kind: str = ""
    """The peak's colour goes by this, which is one of `findings.CLASSES`."""
    confidence: str = ""

    @property
    def is_assigned(self) -> bool:
        return self.shape in ("assigned", "nh2")


class Contours(NamedTuple):
    """The contour lines of either sign. Each has shape (corners, 2): H and N, in ppm."""

    positive: list[Floats]
    negative: list[Floats]


class View(NamedTuple):
    """The shifts that a plot spans."""

    h: Range
    n: Range


@dataclass(frozen=True, eq=False)
class HsqcPlot:
    """All that the plot shows. `fault` says why a spectrum that the job names gave no contours."""

    peaks: list[PlotPeak]
    view: View
    contours: Contours | None = None
    fault: str = ""


def plot_of(job: Job, result: Result) -> HsqcPlot:
    """The plot of a result. If several HSQCs have spectra, it has the contours of the best explained."""
    indices = [index for index in _hsqc_lists(result) if job.lists[index].spectrum]
    index, fault = max(indices, key=lambda index: result.lists[index].explained, default=None), ""
    if index is not None:
        try:
            return _with_contours(job, result, index)
        except (LianError, OSError) as error:
            fault = f"The HSQC shows only peaks, as the spectrum of {job.lists[index].name} could not be drawn. {error}"
    peaks = list(_peaks(job, result, {}))
    return HsqcPlot(peaks, _view(peaks), fault=fault)


def _with_contours(job: Job, result: Result, index: int) -> HsqcPlot:
    """Each label goes where this spectrum has its peak, which may be folded, or apart from the 3D lists' peaks."""
    health = result.lists[index]
    order = tuple((health.axes or "").index(axis) for axis in "NH")
    offsets = tuple(-health.offsets.get(axis, 0.0) for axis in "NH")
    spectrum = spectrum_of(job.lists[index]).in_order(order).referenced(offsets)
    n, h = positions_on("NH", job.lists[index], health).T
    shown = np.column_stack([folded(n, spectrum.axes[0]), h]).tolist()
    places = {(index, row): place for row, place in enumerate(shown)}
    peaks = list(_peaks(job, result, places))
    view = _view(peaks)
    return HsqcPlot(peaks, view, _contours(spectrum, view, peaks))


def _hsqc_lists(result: Result) -> list[int]:
    return [index for index, health in enumerate(result.lists) if health.experiment == "HSQC" and health.axes]


def positions_on(letters: str, peaks: PeakList, health: ListHealth) -> Floats:
    """A list's peaks on the axes with these letters, on the result's scale. Shape (peaks, letters)."""
    columns = [(health.axes or "").index(letter) for letter in letters]
    return peaks.positions[:, columns] - [health.offsets.get(letter, 0.0) for letter in letters]


def _peaks(job: Job, result: Result, places: ContourPlaces) -> Iterator[PlotPeak]:
    """Every mark of the plot, in the order of drawing, so that the assigned peaks lie on top."""
    amides = [_amide(residue.number, residue.best, result, places) for residue in result.residues if residue.best]
    amides.sort(key=lambda peak: (peak.is_assigned, peak.confidence))
    for peak in (*_unexplained(job, result), *_leftovers(result), *_nh2_peaks(result, places), *amides):
        if math.isfinite(peak.n + peak.h):
            yield replace(peak, n=round(peak.n, 3), h=round(peak.h, 3))


def _unexplained(job: Job, result: Result) -> Iterator[PlotPeak]:
    """HSQC peaks that no residue, side chain or leftover accounts for, so that the plot is the whole spectrum."""
    shown = {(use.list, use.row) for residue in result.residues if residue.best for use in residue.best.peaks}
    shown |= {(use.list, use.row) for chain in result.side_chains for use in chain.peaks}
    shown |= {place for left in result.leftovers for place in left.peaks}
    for index in _hsqc_lists(result):
        peaks = job.lists[index]
        for row, (n, h) in enumerate(positions_on("NH", peaks, result.lists[index]).tolist()):
            if (index, row) not in shown and not peaks.is_doubtful[row]:
                yield PlotPeak(n, h, "other", f"Unexplained: {peaks.where(row)}")


def _leftovers(result: Result) -> Iterator[PlotPeak]:
    for left in findings.leftovers(result):
        echoes = "" if left.residue is None else f" of {result.protein.type_of(left.residue)}{left.residue}"
        yield PlotPeak(left.n, left.h, "leftover", left.kind + echoes)


def _amide(number: int, amide: Candidate, result: Result, places: ContourPlaces) -> PlotPeak:
    residue = result.residues[number - result.protein.first_residue]
    is_sure = residue.status == "fixed" or (residue.is_assigned and amide.confidence >= SURE)
    return PlotPeak(
        *_place_of(amide.peaks, places, (amide.n, amide.h)),
        shape="assigned" if residue.is_assigned else "candidate",
        residue=number,
        label=findings.name(residue) + ("" if is_sure else "?"),
        kind=findings.class_of(residue, result),
        confidence=probability(amide.confidence, 2),
    )


def _nh2_peaks(result: Result, places: ContourPlaces) -> Iterator[PlotPeak]:
    """A mark for each assigned proton of an NH2, at its shifts, so that a run without an HSQC shows them too."""
    for chain in result.side_chains:
        letter, shifts = result.protein.type_of(chain.residue), {shift.atom: shift for shift in chain.shifts}
        group = nh2_group(letter)
        if not (group and (nitrogen := shifts.get(group.heavy))):
            continue
        for proton in (shifts[name] for name in group.protons if name in shifts):
            atoms = tuple(Atom(chain.residue, letter, shift.atom) for shift in (nitrogen, proton))
            uses = [use for use in chain.peaks if atoms[1] in use.label]
            confidence = min(nitrogen.confidence, proton.confidence)
            yield PlotPeak(
                *_place_of(uses, places, (nitrogen.value, proton.value)),
                shape="nh2",
                note=spell(atoms),
                residue=chain.residue,
                label=f"{letter}{chain.residue}{'δ' if letter == 'N' else 'ε'}{'' if confidence >= SURE else '?'}",
                kind=grade(confidence).name,
                confidence=probability(confidence, 2),
            )


def _place_of(uses: Sequence[PeakUse], places: ContourPlaces, otherwise: tuple[float, float]) -> tuple[float, float]:
    n, h = next((places[use.list, use.row] for use in uses if (use.list, use.row) in places), otherwise)
    return n, h


def _view(peaks: list[PlotPeak]) -> View:
    kept = [
        peak for peak in peaks if peak.shape != "other" or (PLAUSIBLE_H.holds(peak.h) and PLAUSIBLE_N.holds(peak.n))
    ]
    if not kept:
        return View(USUAL_H, USUAL_N)
    h, n = [peak.h for peak in kept], [peak.n for peak in kept]
    return View(Range(min(h) - PADDING_H, max(h) + PADDING_H), Range(min(n) - PADDING_N, max(n) + PADDING_N))


def _contours(spectrum: Spectrum, view: View, peaks: list[PlotPeak]) -> Contours:
    """The contours within the view, of a spectrum whose axes are N and H."""
    from contourpy import contour_generator  # Only a run with a spectrum should wait for it to load.

    n, h, heights = _grid(spectrum, view)
    sizes = np.abs(heights)
    rows, columns = np.searchsorted(n, [peak.n for peak in peaks]), np.searchsorted(h, [peak.h for peak in peaks])
    at_peaks = sizes[rows.clip(0, len(n) - 1), columns.clip(0, len(h) - 1)]
    usual = float(np.median(at_peaks)) if peaks else 0.0
    lowest = max(ABOVE_NOISE * float(np.median(sizes)) / MEDIAN_OF_NOISE, OF_USUAL_PEAK * usual)
    lowest = lowest or OF_USUAL_PEAK * float(sizes.max()) or 1.0
    tracer = contour_generator(h, n, heights, line_type="Separate")

    def traced(level: float) -> list[Floats]:
        return [np.asarray(line) for step in range(CONTOURS) for line in tracer.lines(level * CONTOUR_FACTOR**step)]

    while True:
        contours = Contours(traced(lowest), traced(-lowest))
        if sum(len(line) for lines in contours for line in lines) <= MOST_CORNERS:
            return contours
        lowest *= CONTOUR_FACTOR**0.5


def _grid(spectrum: Spectrum, view: View) -> tuple[Floats, Floats, Floats]:
    """The rising shifts of N and of H within the view, and the heights there, fine enough for round contours."""
    from scipy.ndimage import zoom

    box = tuple(map(points_within, spectrum.axes, (view.n, view.h)))
    if any(part.stop - part.start < 2 for part in box):
        raise LianError(f"No peak lies within {spectrum.name}. Check that it is the list's own spectrum.")
    heights, ends = spectrum.read(box), []
    for number, (axis, part) in enumerate(zip(spectrum.axes, box, strict=True)):
        factor = math.ceil(heights.shape[number] / MOST_POINTS)
        heights = thinned(heights, factor, number)
        ends.append(axis.ppm(part.start + (factor - 1) / 2 + factor * np.array([heights.shape[number] - 1, 0])))
    heights = zoom(
        heights[::-1, ::-1].astype(float), [min(math.ceil(ENOUGH_POINTS / size), 4) for size in heights.shape]
    )
    n, h = (np.linspace(low, high, size) for (low, high), size in zip(ends, heights.shape, strict=True))
    return n, h, heights
