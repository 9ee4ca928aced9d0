"""Pick a job's spectra together: find each one's maxima, and judge them by the amides that all of them show."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lian_engine.errors import Notice
from lian_engine.identify.by_shifts import find_axes, stated_axes
from lian_engine.identify.identification import SKIP
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.peaks import RELIABLE, PeakList
from lian_engine.model.picks import is_to_be_picked
from lian_engine.model.result import Pick
from lian_engine.pick.amides import Plane, on_amides
from lian_engine.pick.own_peaks import beside_own_peaks
from lian_engine.pick.reliability import IN_A_STRIP, reliabilities
from lian_engine.pick.satellites import is_satellite, lies_as_a_satellite
from lian_engine.pick.search import Maxima, search_spectra
from lian_engine.register.cleaning import heights_of
from lian_engine.run import Run
from lian_engine.spectra import spectrum_of

CLEAR = 0.3  # a maximum this reliable by itself shows an amide
WORTH_PASSING = 0.04  # the backbone's costs weigh each pick's reliability, and bear junk far better than a lost peak
BACKBONE_AXES = ("HN", "CHN")  # of the lists that they are weighed in, in the order of the alphabet
LEAST_RELIABILITY = 0.01  # since a list has two decimals for it
TELLING_MAXIMA = 200  # so many tell which axis is which


@dataclass(frozen=True, eq=False)
class Survey:
    """What the spectrum of `lists[index]` may show beyond that list's own peaks."""

    index: int
    axes: str
    maxima: Maxima
    reliabilities: Floats
    notices: tuple[Notice, ...]

    @property
    def is_passed_on(self) -> Bools:
        return self.reliabilities >= (WORTH_PASSING if "".join(sorted(self.axes)) in BACKBONE_AXES else RELIABLE)

    def picks(self, rows: Ints, first_row: int, is_sought: bool = False) -> list[Pick]:
        """The maxima in these rows, rounded so that a list of them reads back the same."""
        rows = rows[np.lexsort(self.maxima.positions[rows].T[::-1])]
        positions = self.maxima.positions[rows].round(4).tolist()
        heights = [float(f"{height:.5g}") for height in self.maxima.heights[rows]]
        chances = np.maximum(self.reliabilities[rows], LEAST_RELIABILITY).round(2).tolist()
        return [
            Pick(self.index, row, tuple(position), height, chance, is_sought)
            for row, (position, height, chance) in enumerate(zip(positions, heights, chances, strict=True), first_row)
        ]


def survey_spectra(lists: Sequence[PeakList], run: Run) -> list[Survey]:
    """One for each list that is to be picked."""
    found = _all_maxima(lists, run)
    axes = {index: _axes_of(lists[index], maxima) for index, maxima in found.items()}
    planes = {}
    for index, peaks in enumerate(lists):
        letters = axes[index] if index in found else find_axes(peaks.positions)
        if not {"N", "H"} <= set(letters) or peaks.experiment == SKIP:
            continue
        columns = [letters.index(letter) for letter in "NH"]
        if (maxima := found.get(index)) is None:
            planes[index] = Plane.of(columns, peaks.positions, heights_of(peaks))
            continue
        if len(letters) == len(columns):
            maxima = found[index] = maxima.take(~is_satellite(maxima.positions[:, columns], maxima.heights))
        clear = maxima.take(reliabilities(maxima) > CLEAR)
        planes[index] = Plane.of(columns, clear.positions, clear.heights)
    return [_survey(index, lists[index], axes[index], maxima, planes) for index, maxima in found.items()]


def first_picks(lists: Sequence[PeakList], surveys: list[Survey]) -> list[Pick]:
    """Those that are found blind."""
    return [
        pick
        for survey in surveys
        for pick in survey.picks(np.flatnonzero(survey.is_passed_on), len(lists[survey.index].positions))
    ]


def picking_notices(surveys: list[Survey], picks: list[Pick]) -> list[Notice]:
    reliable, sought = sum(pick.reliability >= RELIABLE for pick in picks), sum(pick.is_sought for pick in picks)
    text = (
        f"Peaks that LIAN picked: {reliable}. It also weighed {len(picks) - reliable} maxima that are more likely "
        f"noise, {sought} of them where a first assignment predicted a peak. The lists' counts include these."
    )
    return [*(notice for survey in surveys for notice in survey.notices), Notice("info", text)]


def _all_maxima(lists: Sequence[PeakList], run: Run) -> dict[int, Maxima]:
    wanted = (index for index, peaks in enumerate(lists) if is_to_be_picked(peaks) and peaks.experiment != SKIP)
    spectra = {index: spectrum_of(lists[index]) for index in wanted}  # A faulty file stops the run at once.
    return dict(zip(spectra, search_spectra(list(spectra.values()), run), strict=True))


def _axes_of(peaks: PeakList, maxima: Maxima) -> str:
    """By its clearest maxima, which are enough to tell even if none of them is sure to be a peak."""
    found = find_axes(maxima.positions[np.argsort(-maxima.signals)[:TELLING_MAXIMA]])
    return stated_axes(peaks.axes, found) if peaks.axes and peaks.axes.upper() == found.upper() else found


def _survey(index: int, peaks: PeakList, axes: str, maxima: Maxima, planes: dict[int, Plane]) -> Survey:
    found, own = None, planes.get(index)
    known = own and own.with_others([plane for other, plane in planes.items() if other != index])
    if own and known and len(known.amides) and len(maxima):
        found = on_amides(maxima, known, peaks.sweep_widths[own.columns[0]] if peaks.sweep_widths else None)
        if len(axes) > len(own.columns):  # An NHD's peak stays only if it has a strip, which can name its residue.
            places, of_others = maxima.positions[:, own.columns], known.amides[len(own.amides) :]
            stays = (found.density > IN_A_STRIP) | ~lies_as_a_satellite(places, of_others)
            maxima, found = maxima.take(stays), found.take(stays)
    chances = reliabilities(maxima, found)
    maxima, is_new, notices = beside_own_peaks(peaks, maxima, chances >= RELIABLE)
    if not (chances >= RELIABLE).any():
        notices += (Notice("warning", f"Nothing in {peaks.name} stands out from its noise. Check its processing."),)
    return Survey(index, axes, maxima.take(is_new), chances[is_new], notices)
