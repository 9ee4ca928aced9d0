"""Pick a job's spectra together: find each one's maxima, and judge them by the amides that all of them show.

A user's own peaks stay as they are, and picks are added only beside them.

After a first assignment, `sought_picks` goes back to the spectra where it predicts a peak that was not picked. Such a
peak keeps the low reliability that it has by itself, and the rivals of each amide are looked for as well. So the
assignment decides only which maxima are weighed, and never how much they count.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lian_engine.errors import Notice
from lian_engine.identify.by_shifts import find_axes, stated_axes
from lian_engine.identify.identification import SKIP
from lian_engine.lists.aligned import heights_of
from lian_engine.lists.offsets import find_offset
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, near
from lian_engine.model.atoms import H, Role
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import is_to_be_picked, list_with
from lian_engine.model.peaks import RELIABLE, PeakList
from lian_engine.model.result import ListHealth, Pick, Residue, Result
from lian_engine.pick.maxima import Maxima, are_many_below_water, search_spectra
from lian_engine.pick.reliability import (
    IN_A_STRIP,
    AmidePlane,
    folded_beside,
    is_satellite,
    lies_as_a_satellite,
    on_amides,
    reliabilities,
)
from lian_engine.pick.slabs import CLEAR_OF_WATER, is_of_amides
from lian_engine.read import read_spectra
from lian_engine.read.input_files import Files
from lian_engine.run import Progress, Run
from lian_engine.spectra import spectrum_of

CLEAR = 0.3  # a maximum this reliable by itself shows an amide
WORTH_PASSING = 0.04  # the backbone's costs weigh each pick's reliability, and bear junk far better than a lost peak
BACKBONE_AXES = ("HN", "CHN")  # of the lists that they are weighed in, in the order of the alphabet
LEAST_RELIABILITY = 0.01  # since a list has two decimals for it
MAXIMA_FOR_AXES = 200  # so many tell which axis is which

# Picks beside the user's own peaks
SAME_PEAK = 0.7  # in widths: a maximum this close to one of the user's peaks on every axis is that peak
FURTHEST_OFFSET = 8.0  # in widths: how far a list's referencing may be from its spectrum's
AGREEING = 0.3  # in widths: how closely the list's peaks must agree on that offset
LEAST_MATCHED = 0.4  # of the list's peaks or of the spectrum's, whichever are fewer

# Picks where the assignment predicts a peak
LEAST_RIVAL = 0.01  # a rival amide that is less likely is not looked at
PREDICTION_ERROR = {"N": 0.06, "H": 0.006, "C": 0.12}  # ppm
WORTH_ADDING = 0.005  # a less reliable maximum could tip no balance
FURTHEST = 3.0  # in deviations, over all three axes


@dataclass(frozen=True, eq=False)
class Survey:
    """The maxima in the spectrum of `lists[index]` that the list lacks, and how reliable each is."""

    index: int
    axes: str
    maxima: Maxima
    reliabilities: Floats
    notices: tuple[Notice, ...]

    @property
    def is_passed_on(self) -> Bools:
        """Whether each maximum is reliable enough to go into the first assignment."""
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


def pick_peaks(*paths: Files, progress: Progress | None = None) -> tuple[PeakList, ...]:
    """A list for each spectrum, of the peaks that are more likely real than not, with their `reliabilities`.

    Give all of a sample's spectra at once, since a faint peak is known by its amide in the others.
    An argument may also be a list of paths. Raises LianError for a file that is no whole processed spectrum.
    """
    return picked_lists(read_spectra(*paths), Run(progress))[0]


def picked_lists(lists: Sequence[PeakList], run: Run) -> tuple[tuple[PeakList, ...], list[Notice]]:
    """The lists of `pick_peaks`, for spectra that have been opened already, and what to warn of."""
    surveys = survey_spectra(lists, run)
    picked = tuple(
        list_with(lists[each.index], each.picks(np.flatnonzero(each.reliabilities >= RELIABLE), first_row=0))
        for each in surveys
    )
    return picked, [notice for survey in surveys for notice in survey.notices]


def survey_spectra(lists: Sequence[PeakList], run: Run) -> list[Survey]:
    """A survey for each list whose spectrum is to be picked. The other lists help to say where the amides are."""
    found = _all_maxima(lists, run)
    axes = {index: _axes_of(lists[index], maxima) for index, maxima in found.items()}
    planes = {}
    for index, peaks in enumerate(lists):
        letters = axes[index] if index in found else find_axes(peaks.positions)
        if not {"N", "H"} <= set(letters) or peaks.experiment == SKIP:
            continue
        columns = [letters.index(letter) for letter in "NH"]
        if (maxima := found.get(index)) is None:
            planes[index] = AmidePlane.of(columns, peaks.positions, heights_of(peaks))
            continue
        if len(letters) == len(columns):
            maxima = found[index] = maxima.take(~is_satellite(maxima.positions[:, columns], maxima.heights))
        clear = maxima.take(reliabilities(maxima) > CLEAR)
        planes[index] = AmidePlane.of(columns, clear.positions, clear.heights)
    return [_survey(index, lists[index], axes[index], maxima, planes) for index, maxima in found.items()]


def first_picks(lists: Sequence[PeakList], surveys: list[Survey]) -> list[Pick]:
    """The picks that are made before there is any assignment."""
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
    """A spectrum's axes, told by its clearest maxima. They suffice even if none is sure to be a peak."""
    found = find_axes(maxima.positions[np.argsort(-maxima.signals)[:MAXIMA_FOR_AXES]])
    return stated_axes(peaks.axes, found) if peaks.axes and peaks.axes.upper() == found.upper() else found


def _survey(index: int, peaks: PeakList, axes: str, maxima: Maxima, planes: dict[int, AmidePlane]) -> Survey:
    """Judge one spectrum's maxima by the amides of all the lists."""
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
    notices += _misplaced_protons(peaks, maxima.positions[chances >= RELIABLE])
    return Survey(index, axes, maxima.take(is_new), chances[is_new], notices)


def _misplaced_protons(peaks: PeakList, positions: Floats) -> tuple[Notice, ...]:
    """A warning if an amide spectrum has its peaks, at these positions, where no amides lie."""
    nuclei = [axis.nucleus for axis in spectrum_of(peaks).axes]
    if not (is_of_amides(nuclei) and len(positions)):
        return ()
    protons = positions[:, nuclei.index("1H")]
    if H.median.holds(np.median(protons)) and not are_many_below_water(protons):
        return ()
    below = int((protons < CLEAR_OF_WATER).sum())
    where = f"{below} of its {len(protons)} peaks lie below {CLEAR_OF_WATER} ppm in 1H, and " if below else ""
    text = f"{peaks.name}: {where}its peaks centre on {np.median(protons):.1f} ppm, but amide protons on about 8.2."
    return (Notice("warning", f"{text} Check the referencing of its 1H axis, and that the axis is not reversed."),)


def beside_own_peaks(peaks: PeakList, maxima: Maxima, is_reliable: Bools) -> tuple[Maxima, Bools, tuple[Notice, ...]]:
    """The maxima on the list's scales of shift and of height, and which of them the list lacks."""
    if not len(peaks.positions) or not is_reliable.any():
        return maxima, np.ones(len(maxima), dtype=bool), ()
    widths = np.array([width or np.inf for width in peaks.sweep_widths or [None] * len(maxima.widths)])
    own, reliable = folded_beside(peaks.positions, maxima.positions, widths), maxima.take(is_reliable)
    fewest = LEAST_MATCHED * min(len(own), len(reliable))
    peak, maximum = near(own, reliable.positions, FURTHEST_OFFSET * maxima.widths)
    gaps = own[peak] - reliable.positions[maximum]
    found = find_offset(gaps, AGREEING * maxima.widths, FURTHEST_OFFSET * maxima.widths)
    offset = found.ppm if found.is_supported_by(fewest) else None
    if offset is None and len(set(near(own, reliable.positions, AGREEING * maxima.widths)[0])) >= fewest:
        offset = np.zeros(len(widths))  # A few peaks show no offset, but may lie where they should.
    if offset is None:
        text = f"No peaks are added to {peaks.name}: its own do not lie on those of its spectrum."
        notice = Notice("warning", f"{text} Check that the two belong together, and their referencing.")
        return maxima, np.zeros(len(maxima), dtype=bool), (notice,)
    maxima = replace(maxima, positions=maxima.positions + offset)
    peak, maximum = near(own, maxima.positions, SAME_PEAK * maxima.widths)
    is_new = ~np.isin(np.arange(len(maxima)), maximum)
    if peaks.heights is not None:
        tallest = best_of_each(peak, np.abs(maxima.heights[maximum]))
        ratios = peaks.heights[peak[tallest]] / maxima.heights[maximum[tallest]]
        if len(ratios := ratios[np.isfinite(ratios) & (ratios != 0)]):
            maxima = replace(maxima, heights=maxima.heights * (np.median(ratios) or 1))
    return maxima, is_new, ()


class _Prediction(NamedTuple):
    """A peak that the assignment predicts: an amide, and a carbon in its strip."""

    n: float
    h: float
    role: Role
    carbon: float


def sought_picks(first: Result, surveys: list[Survey]) -> list[Pick]:
    """Further picks where the `first` result predicts a peak. Their rows follow those of its lists."""
    predictions = list(dict.fromkeys(_predictions(first)))
    picks = []
    for survey in surveys:
        health = first.lists[survey.index]
        if health.experiment and health.axes and sorted(health.axes) == sorted("NHC"):
            roles = EXPERIMENTS[health.experiment].roles
            places = [(each.n, each.h, each.carbon) for each in predictions if each.role in roles]
            picks += survey.picks(_found(survey, health, np.reshape(places, (-1, 3))), health.peaks, is_sought=True)
    return picks


def _predictions(result: Result) -> Iterator[_Prediction]:
    """Each amide that a residue may have should show its own carbons in every list, and its neighbours' too."""
    no_carbons: dict[str, float] = {}
    spare = [(left.n, left.h, no_carbons) for left in result.leftovers if left.kind in ("unplaced", "lone peak")]
    residues: list[Residue | None] = [None, *result.residues, None]
    for before, residue, after in zip(residues, result.residues, residues[2:], strict=False):
        if residue.type == "P":
            continue
        rivals = (each for each in (residue.best, *residue.alternatives) if each and each.confidence >= LEAST_RIVAL)
        amides = [(each.n, each.h, each.carbons) for each in rivals] + ([] if residue.is_assigned else spare)
        expected = [*_seen_by(before, 0, -1), *_seen_by(after, -1, 0)]
        for n, h, carbons in amides:
            own = ((Role.named(role), ppm) for role, ppm in carbons.items())
            yield from (_Prediction(n, h, role, ppm) for role, ppm in (*own, *expected))


def _seen_by(neighbour: Residue | None, offset: int, as_offset: int) -> Iterator[tuple[Role, float]]:
    """The carbons that a neighbour's strip shows at one offset, in the roles that they have for the residue."""
    for name, ppm in neighbour.best.carbons.items() if neighbour and neighbour.best else ():
        if (role := Role.named(name)).offset == offset:
            yield role.atom(as_offset), ppm


def _found(survey: Survey, health: ListHealth, places: Floats) -> Ints:
    """The maxima that fit predictions in N, H and C better than any that was picked."""
    maxima, axes = survey.maxima, health.axes or ""
    if not len(places) or not len(maxima):
        return np.zeros(0, dtype=np.int64)
    places = places[:, ["NHC".index(axis) for axis in axes]] + [health.offsets.get(axis, 0) for axis in axes]
    widths = np.array([health.sweep_widths.get(axis, np.inf) for axis in axes])
    places = folded_beside(places, maxima.positions, widths)
    errors = np.hypot(maxima.errors, [PREDICTION_ERROR[axis] for axis in axes])
    place, maximum = near(places, maxima.positions, FURTHEST * errors.max(axis=0))
    distances = np.linalg.norm((places[place] - maxima.positions[maximum]) / errors[maximum], axis=1)
    place, maximum = place[distances < FURTHEST], maximum[distances < FURTHEST]
    best = maximum[best_of_each(place, survey.reliabilities[maximum])]
    return np.unique(best[~survey.is_passed_on[best] & (survey.reliabilities[best] >= WORTH_ADDING)])
