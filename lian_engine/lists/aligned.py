"""A peak list as the engine sees it: cleaned, with its axes in the experiment's order, and on the result's scale.

The user's PeakList never changes. Whatever is learned of it goes into a new AlignedList, which remembers the row and
the column that each number came from. Its peaks are sorted, so the order of the user's rows has no say in a result.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from lian_engine.identify.by_shifts import columns_of
from lian_engine.lists.axes import NUCLEI, Axis
from lian_engine.lists.detection import STRONG_DETECTION, WEAK_DETECTION, Detection, junk_density
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, near
from lian_engine.model.atoms import Range
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.job import Options
from lian_engine.model.peaks import RELIABLE, PeakList
from lian_engine.model.protein import Label

ROOT_AXES = 2
"""A list's first two axes are its root's. Any others are its further axes."""

DUPLICATE = 1 / 15  # of the scatter between lists: two peaks this close are one peak, picked twice
WIGGLE_RATIO = 5.0  # a peak is at least so many times taller than its truncation wiggles
BY_NOISE, MOST_BLUR = 0.5, 2.5  # the noise's share in the variance of the usual pick's position, and the most blur
METHYL_PROTONS, ONLY_METHYLS = Range(-2, 2.4), 0.9  # ppm, and the share of its protons that a list of methyls has there
_NO_OPTIONS = Options()


@dataclass(frozen=True, eq=False)
class AlignedList:
    """The arrays have a row for each peak. A peak whose root may be folded from two places has two rows."""

    peak_list: PeakList
    index: int
    """Its place in the job's lists."""
    experiment: Experiment
    columns: tuple[int, ...]
    """The user's column for each axis."""
    axes: tuple[Axis, ...]
    detection: Detection
    rows: Ints
    """The user's row for each peak."""
    picked: Floats
    """Where the peaks are in the user's list, but for the unfolding of their roots."""
    blur: Floats
    """The noise of each position over the list's. It is more for a lower pick of LIAN's, and otherwise 1."""
    is_wiggle: Bools
    """The peak lies beside a far taller one, as a truncation wiggle does."""
    is_odd: bool = False
    """Its roots are not where the other lists have theirs."""
    deuterium: int = 0
    """1 if its sample has turned out to be more deuterated than the backbone's, and -1 if less."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def name(self) -> str:
        return self.peak_list.name

    @property
    def offsets(self) -> Floats:
        return np.array([axis.offset for axis in self.axes])

    @property
    def sweep_widths(self) -> Floats:
        return np.array([axis.sweep_width for axis in self.axes])

    @property
    def noise(self) -> Floats:
        return np.array([axis.noise for axis in self.axes])

    @property
    def root_axes(self) -> tuple[Axis, ...]:
        return self.axes[:ROOT_AXES]

    @cached_property
    def positions(self) -> Floats:
        """Where the peaks are on the result's scale."""
        return self.picked - self.offsets

    @property
    def roots(self) -> Floats:
        """The positions on the root's two axes."""
        return self.positions[:, :ROOT_AXES]

    @property
    def shifts(self) -> Floats:
        """The positions on the third axis."""
        return self.positions[:, ROOT_AXES]

    @cached_property
    def heights(self) -> Floats:
        """NaN where a peak has no usable height."""
        return heights_of(self.peak_list)[self.rows]

    @property
    def signs(self) -> Floats:
        """1 or -1, and 0 where a peak has no height or the user has said to ignore the signs."""
        return np.sign(np.nan_to_num(self.heights)) * (self.peak_list.signs != "ignore")

    @cached_property
    def reliabilities(self) -> Floats:
        """The chance that a peak is no noise if LIAN picked it, and otherwise 1."""
        given = self.peak_list.reliabilities
        return np.ones(len(self)) if given is None else np.nan_to_num(given[self.rows], nan=1)

    @property
    def count(self) -> float:
        """The number of peaks, less those that are expected to be noise."""
        return float(self.reliabilities.sum())

    @property
    def holds_only_methyls(self) -> bool:
        """Whether its one axis of aliphatic protons shows no HA, as if the sample had no others than its methyls'."""
        is_such_a_list = self.experiment.is_for_side_chains and self.experiment.axes in ("Ch", "NHh")
        return is_such_a_list and METHYL_PROTONS.holds(self.picked[:, -1]).sum() > ONLY_METHYLS * len(self)

    def junk_density(self, axis: int = ROOT_AXES) -> Floats:
        """The density of junk along one axis, at each peak."""
        return junk_density(self.positions[:, [axis]], np.array([self.axes[axis].nucleus.crowd_width]))

    def images(self, axes: Iterable[int], possible: Range) -> tuple[Ints, Floats]:
        """Each `possible` place that each peak may truly have, if these axes are folded: the peak, and its position."""
        peak, positions = np.arange(len(self)), self.positions
        for axis in (each for each in axes if np.isfinite(self.axes[each].sweep_width)):
            places = self.axes[axis].unfolded(positions[:, axis])
            fold, row = np.nonzero(possible.holds(places.T))
            peak, positions = peak[row], positions[row]
            positions[:, axis] = places[row, fold]
        return peak, positions

    def take(self, peaks: Ints | Bools) -> "AlignedList":
        by_peak = {name: getattr(self, name)[peaks] for name in ("rows", "picked", "blur", "is_wiggle")}
        return replace(self, **by_peak)

    def axis_of(self, letter: str) -> Axis:
        """The first of its axes with this letter."""
        return self.axes[self.experiment.axes.index(letter)]

    def with_axis(self, number: int, axis: Axis) -> "AlignedList":
        return replace(self, axes=(*self.axes[:number], axis, *self.axes[number + 1 :]))

    def with_root_axes(self, axes: list[Axis]) -> "AlignedList":
        return replace(self, axes=(*axes, *self.axes[ROOT_AXES:]))

    def with_roots_moved(self, steps: Floats) -> "AlignedList":
        """The list with more taken off its root's axes, but for those whose offsets the user gave."""
        return self.with_root_axes([axis.moved(step) for axis, step in zip(self.root_axes, steps, strict=True)])


def as_given(
    peaks: PeakList,
    index: int,
    options: Options = _NO_OPTIONS,
    columns: tuple[int, ...] | None = None,
    experiment: Experiment | None = None,
) -> AlignedList:
    """An identified list with only the user's own offsets taken off, and with every one of its peaks."""
    experiment = experiment or EXPERIMENTS[peaks.experiment or ""]
    columns = columns or columns_of(peaks.positions, peaks.axes or experiment.axes, experiment)
    picked, heights = peaks.positions[:, columns], heights_of(peaks)
    axes = [_axis(peaks, column, letter, options) for column, letter in zip(columns, experiment.axes, strict=True)]
    axes[ROOT_AXES:] = map(Axis.on_the_grid_of, axes[ROOT_AXES:], picked.T[ROOT_AXES:])
    rows = np.lexsort(np.column_stack([picked, np.nan_to_num(heights)]).T[::-1])
    rate = np.array([WEAK_DETECTION if peak.is_weak else STRONG_DETECTION for peak in experiment.peaks])
    detection, blur, is_wiggle = Detection.guessed(len(rows), rate), np.ones(len(rows)), np.zeros(len(rows), dtype=bool)
    return AlignedList(peaks, index, experiment, columns, tuple(axes), detection, rows, picked[rows], blur, is_wiggle)


def _axis(peaks: PeakList, column: int, letter: str, options: Options) -> Axis:
    tolerances = {
        "N": options.tolerance_n,
        "n": options.tolerance_n,
        "H": options.tolerance_h,
        "C": options.tolerance_c,
    }
    axis = Axis.of(letter, tolerances.get(letter))
    if peaks.offsets and (offset := peaks.offsets[column]) is not None and np.isfinite(offset):
        axis = replace(axis, offset=offset, is_offset_given=True)
    if peaks.sweep_widths and (width := peaks.sweep_widths[column]) is not None:
        axis = replace(axis, sweep_width=width, is_width_given=True)
    return axis


def is_possible(peaks: AlignedList) -> Bools:
    """Whether each peak lies where its nuclei can."""
    return np.all([axis.nucleus.possible.holds(ppm) for axis, ppm in zip(peaks.axes, peaks.picked.T, strict=True)], 0)


def cleaned(peaks: AlignedList) -> AlignedList:
    """The list without impossible peaks and those that were picked twice, and with its doubtful ones marked."""
    peaks = peaks.take(is_possible(peaks))
    peaks = peaks.take(~_is_repeated(peaks))
    given = peaks.peak_list.reliabilities
    is_lians = np.zeros(len(peaks), dtype=bool) if given is None else np.isfinite(given[peaks.rows])
    # LIAN's picker has seen the wiggles themselves, and has left them out.
    return replace(peaks, blur=_blurs(peaks, is_lians), is_wiggle=_is_wiggle(peaks) & ~is_lians)


def heights_of(peaks: PeakList) -> Floats:
    """NaN where a peak has no usable height."""
    if peaks.heights is None:
        return np.full(len(peaks.positions), np.nan)
    return np.where(np.isfinite(peaks.heights) & (peaks.heights != 0), peaks.heights, np.nan)


def scatter_of(letters: str) -> Floats:
    """About how far apart two lists show one peak, along each of these axes."""
    return np.array([NUCLEI[letter].scatter for letter in letters])


def _is_repeated(peaks: AlignedList) -> Bools:
    """Which peaks repeat an earlier one of the same sign. One with a label that the earlier lacks is kept."""
    given = peaks.peak_list.labels
    labels: list[Label | None] = [given[row] if given else None for row in peaks.rows.tolist()]
    points = np.column_stack([peaks.picked / (DUPLICATE * scatter_of(peaks.experiment.axes)), 2 * (peaks.heights < 0)])
    repeated = np.zeros(len(points), dtype=bool)
    for earlier, later in cKDTree(points, balanced_tree=False).query_pairs(1, p=np.inf):
        repeated[later] |= not any(labels[later] or ()) or labels[later] == labels[earlier]
    return repeated


def _is_wiggle(peaks: AlignedList) -> Bools:
    picked, size = peaks.picked, np.nan_to_num(np.abs(peaks.heights))
    if not size.any():
        return np.zeros(len(peaks), dtype=bool)
    peak, other = near(picked, picked, [axis.nucleus.wiggle_reach for axis in peaks.axes])
    # A wiggle runs along one axis, and keeps its parent's position on the others.
    in_line = (np.abs(picked[peak] - picked[other]) > scatter_of(peaks.experiment.axes)).sum(axis=1) <= 1
    tallest = group_max(peak[in_line], size[other[in_line]], len(size))
    return tallest > WIGGLE_RATIO * np.where(size, size, np.inf)


def _blurs(peaks: AlignedList, is_lians: Bools) -> Floats:
    """How much less exactly each of LIAN's picks lies than the usual one. Noise moves a low peak further."""
    has_height = is_lians & np.isfinite(peaks.heights)
    sizes = np.abs(peaks.heights[has_height & (peaks.reliabilities >= RELIABLE)])
    if not len(sizes):
        return np.ones(len(peaks))
    blur = np.sqrt(1 - BY_NOISE + BY_NOISE * (np.median(sizes) / peaks.heights) ** 2)
    return np.where(has_height, np.minimum(blur, MOST_BLUR), 1)
