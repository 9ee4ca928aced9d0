"""Estimate an offset: how much higher one list reads than shifts that are known. This is how it is done for every axis.

Nobody knows yet which peak is which atom's. So each peak is paired with every known shift that it might be, and the
gaps of all those pairs go into a histogram. The wrong pairs spread out smoothly. The right ones all have the same
gap, and make a narrow spike at the offset. The tallest spike wins, and its clarity says by how many standard
deviations it stands out from the pairs around it. Folded peaks make further spikes whole sweep widths away, so the
same histogram gives the sweep width.

The callers differ only in how they pair:

    a root's two axes       with every root of the reference list                 lists/alignment.py
    a backbone carbon       with another list's carbons in the same strip         backbone/registration.py
    a neighbour's N or H    with the strip's own root, and those linked to it     evidence/neighbours.py
    an HA or an HB          with those of the root that the carbons link it to    evidence/protons.py
    a side chain's carbon   with the assigned CA and CB, or another list's        side_chains/placing_lists.py
    a side chain's proton   with another list's protons at the same carbon        side_chains/proton_scale.py

Once peaks are assigned, `Axis.refined` takes off what is left. An error that all lists share has no gaps to show it.
That is the referencing, which is fitted to the priors instead: see `best_referencing`. So is the offset of a list that
shares no atom with any other.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lian_engine.lists.axes import CLEAR_MATCH, Axis
from lian_engine.maths import Floats
from lian_engine.maths.arrays import blurred
from lian_engine.model.atoms import FOLDS

SPIKE_WIDTH = 0.65  # of the scatter between two lists, as a standard deviation
SURROUNDINGS = 7.7  # in widths of a spike: the distance over which the wrong pairs are averaged
BINS_PER_SPIKE = 3  # along a single axis. A plane has too many cells to be cut so finely, and gets one.
LEAST_VARIANCE = 0.5  # in squared pairs, so that one or two alone in an empty stretch make no spike
SUPPORTED_CLARITY, FEWEST_PAIRS = 3.0, 3.0  # the least for an offset that enough of a list's peaks agree on
CENTRING_ROUNDS = 3  # in which the offset moves from its bin to the median of the pairs around it

CLEAR_FOLDING = 5.0  # the clarity that the folded peaks need: among so many widths, chance reaches about 4
LIKELY_FOLDING, EMPTY_EDGES = 2.5, 8.0  # and among the few widths that the peaks fill but for so many ppm
BEYOND_THE_EDGES = 0.5  # ppm by which noise spreads the outermost peaks wider than their window
FILLED_WINDOW = 1.0  # the clarity that a width gains if the peaks fill it to its edges, as folded ones do
FURTHEST_FOLD = 100.0  # ppm


class Offset(NamedTuple):
    """The clearest spike among the gaps."""

    ppm: Floats
    """Where it is, along each axis."""
    clarity: float
    pairs: float
    """How many pairs lie within the scatter of it, beyond those that chance puts there."""

    def is_supported_by(self, fewest_pairs: float) -> bool:
        """A test for a list of any length. In a long one, chance makes clear spikes of a few strips' peaks. In a short
        one, even a spike of all its peaks is not very clear.
        """
        return self.clarity > SUPPORTED_CLARITY and self.pairs >= max(fewest_pairs, FEWEST_PAIRS)


class GapHistogram:
    """The gaps of pairs, of the shape (pairs, axes), out to `reach` either way. Doubtful pairs weigh less than 1."""

    def __init__(self, gaps: Floats, weights: Floats, scatter: Floats, reach: Floats | float, repeats: int = 1) -> None:
        axes, spike = len(scatter), BINS_PER_SPIKE if len(scatter) == 1 else 1
        self.step, self.scatter = SPIKE_WIDTH * scatter / spike, scatter
        self._middle = np.ceil(reach / self.step + 2 * SURROUNDINGS * spike).astype(np.int64)
        is_inside = (np.abs(gaps) < (self._middle - 1) * self.step).all(axis=1)
        self.gaps, self.weights = gaps[is_inside], weights[is_inside]

        shape = tuple(2 * self._middle + 1)
        cells = np.ravel_multi_index(self._bins(self.gaps), shape)
        counts, squares = (
            np.bincount(cells, each, np.prod(shape)).reshape(shape) for each in (self.weights, self.weights**2)
        )
        area = (np.sqrt(2 * np.pi) * spike) ** axes
        around = blurred(counts, SURROUNDINGS * spike)
        self._by_chance = around * np.prod(2 * scatter / self.step)
        self._excess = area * (blurred(counts, spike) - around)
        around_squares = around if (self.weights == 1).all() else blurred(squares, SURROUNDINGS * spike)
        self._variance = repeats * area * around_squares / np.sqrt(2) ** axes

    def clarity(self, places: Floats) -> Floats:
        """How clear the spikes at several places are, taken together. `places` has the shape (..., several, axes)."""
        bins = self._bins(places)
        return self._excess[bins].sum(axis=-1) / np.sqrt(self._variance[bins].sum(axis=-1) + LEAST_VARIANCE)

    def clearest(self, reach: Floats | float) -> Offset:
        """The clearest single spike within `reach` of no offset."""
        each_way = np.floor(reach / self.step).astype(np.int64)
        inside = tuple(map(slice, self._middle - each_way, self._middle + each_way + 1))
        clarity = self._excess[inside] / np.sqrt(self._variance[inside] + LEAST_VARIANCE)
        best = np.unravel_index(clarity.argmax(), clarity.shape)
        centre, pairs = self.centred((best - each_way) * self.step)
        return Offset(centre, float(clarity[best]), pairs - float(self._by_chance[inside][best]))

    def centred(self, place: Floats) -> tuple[Floats, float]:
        """The median of the gaps around a place, and the number of those pairs."""
        is_nearby = (np.abs(self.gaps - place) <= (CENTRING_ROUNDS + 1) * self.scatter).all(axis=1) & (self.weights > 0)
        gaps, weights, pairs = self.gaps[is_nearby], self.weights[is_nearby], 0.0
        for _ in range(CENTRING_ROUNDS):
            inside = (np.abs(gaps - place) <= self.scatter).all(axis=1)
            if inside.any():
                place = np.quantile(gaps[inside], 0.5, axis=0, weights=weights[inside], method="inverted_cdf")
                pairs = float(weights[inside].sum())
        return place, pairs

    def _bins(self, gaps: Floats) -> tuple[np.ndarray, ...]:
        """A gap beyond the reach gets a bin at the edge, which holds no pairs."""
        bins = np.round(gaps / self.step).astype(np.int64).clip(-self._middle, self._middle) + self._middle
        return tuple(np.moveaxis(bins, -1, 0))


def find_offset(gaps: Floats, scatter: Floats | float, reach: Floats | float, weights: Floats | None = None) -> Offset:
    """The offset, up to `reach`, that the right pairs share. `gaps` has a row for each pair, and any number of axes."""
    scatter = np.atleast_1d(np.asarray(scatter, dtype=float))
    weights = np.ones(len(gaps)) if weights is None else weights
    return GapHistogram(gaps.reshape(len(gaps), len(scatter)), weights, scatter, reach).clearest(reach)


def matched(axis: Axis, gaps: Floats, weights: Floats, span: float | None = None, repeats: int = 1) -> Axis:
    """The axis with the offset that the gaps show, and with its clarity. What the user gave stays as it is.

    `gaps` are from known shifts to peaks, which have the axis's present offset off already. Given the `span` from the
    lowest peak to the highest, a sweep width is looked for too. If no spike is clear, only the clarity changes.
    If each shift has several peaks, chance makes taller spikes: `repeats` says how many.
    """
    may_fold = span is not None or axis.is_width_given
    reach = 0.0 if axis.is_offset_given else axis.nucleus.usual_offset
    scatter = np.array([axis.nucleus.scatter])
    histogram = GapHistogram(gaps[:, None], weights, scatter, FURTHEST_FOLD if may_fold else reach, repeats)
    offset, width = histogram.clearest(reach), np.nan
    if may_fold:
        # Where most peaks are folded, the offset may show only together with the sweep width.
        step = histogram.step[0]
        trials = offset.ppm if offset.clarity > CLEAR_MATCH else step * np.arange(-(reach // step), reach // step + 1)
        offset, width = _folded(histogram, axis, trials, span or 0.0) or (offset, width)
    found = replace(axis.moved(offset.ppm[0]), sweep_width=width, clarity=offset.clarity)
    return found if found.is_matched else replace(axis, clarity=offset.clarity)


def _folded(histogram: GapHistogram, axis: Axis, offsets: Floats, span: float) -> tuple[Offset, float] | None:
    """The offset and the sweep width at which the spikes are clearest together, or None if nothing looks folded."""
    step = float(histogram.step[0])
    widths = np.array([axis.sweep_width]) if axis.is_width_given else np.arange(*axis.nucleus.sweep_widths, 2 * step)
    places = (offsets[:, None, None] + widths[:, None] * FOLDS)[..., None]
    clarity, empty = histogram.clarity(places), widths - span
    fills_the_window = (empty > -BEYOND_THE_EDGES) & (empty < EMPTY_EDGES)
    merit = clarity + fills_the_window * FILLED_WINDOW * (1 - empty / EMPTY_EDGES)
    for is_allowed, least in (widths > 0, CLEAR_FOLDING), (fills_the_window, LIKELY_FOLDING):
        best, width = np.unravel_index(np.where(is_allowed, merit, -np.inf).argmax(), clarity.shape)
        if axis.is_width_given or (is_allowed[width] and histogram.clarity(places[best, width, 1:]) > least):
            of_one = histogram.clarity(places[best, width, :1])
            return Offset(offsets[[best]], float(max(clarity[best, width], of_one)), np.nan), float(widths[width])
    return None


def best_referencing(trials: Floats, fits: Floats) -> float:
    """The error in referencing that fits the priors best, from the shifts' log density at evenly spaced trials."""
    best = int(np.clip(fits.argmax(), 1, len(fits) - 2))
    around = slice(best - 1, best + 2)
    parabola, finely = np.polyfit(trials[around], fits[around], 2), np.linspace(*trials[around][::2])
    return float(finely[np.polyval(parabola, finely).argmax()])
