"""A carbon axis's offset and sweep width, from the gaps between its peaks and the carbons that they may be.

Most such pairs are wrong, and their gaps lie anywhere. The right ones pile up at the offset, and again at whole sweep
widths from it.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from lian_engine.maths import Floats

STEP, WIDEST_GAP = 0.04, 100.0  # ppm, of the histogram
PILE, SURROUNDINGS = 0.13, 1.0  # ppm: the width of a pile, and the width over which chance is averaged
LARGEST_OFFSET = 4.5  # ppm: covers TMS taken for DSS, at 2.7
SWEEP_WIDTHS = np.arange(14.0, 85.0, 2 * STEP)
FOLDS = np.array([-3, -2, -1, 1, 2, 3])
CLEAR_FOLDING = 5.0  # standard deviations: among so many widths, chance reaches about 4
LIKELY_FOLDING, EMPTY_EDGES = 2.5, 6.0
"""The same, among the few widths that the peaks fill but for so many ppm."""
LEAST_VARIANCE = 0.5  # in squared pairs, so that one or two alone in an empty stretch make no pile


class CarbonAxis(NamedTuple):
    offset: float
    sweep_width: float
    clarity: float
    """By how many standard deviations the piles stand out from chance."""


def carbon_axis(gaps: Floats, weights: Floats, span: float, offset: float, sweep_width: float) -> CarbonAxis:
    """`weights` are at most 1, and `span` is from the lowest peak to the highest.

    The offset and the sweep width are what the user gave, or NaN.
    """
    excess, variance = _piles(gaps, weights)
    offsets = np.arange(-LARGEST_OFFSET, LARGEST_OFFSET, STEP) if np.isnan(offset) else np.array([offset])
    widths = SWEEP_WIDTHS if np.isnan(sweep_width) else np.array([sweep_width])
    centre, folded = _bins(offsets), _bins(offsets[:, None, None] + widths[:, None] * FOLDS)
    side_excess, side_variance = excess[folded].sum(axis=2), variance[folded].sum(axis=2)
    with_folds = (excess[centre, None] + side_excess) / np.sqrt(variance[centre, None] + side_variance + LEAST_VARIANCE)
    folding = side_excess / np.sqrt(side_variance + LEAST_VARIANCE)
    fills_window = (widths > span - PILE) & (widths < span + EMPTY_EDGES)
    for allowed, least in (widths > 0, CLEAR_FOLDING), (fills_window, LIKELY_FOLDING):
        best, width = np.unravel_index(np.where(allowed, with_folds, -np.inf).argmax(), with_folds.shape)
        if len(widths) == 1 or (allowed[width] and folding[best, width] > least):
            return CarbonAxis(float(offsets[best]), float(widths[width]), with_folds[best, width])
    clarity = excess[centre] / np.sqrt(variance[centre] + LEAST_VARIANCE)
    return CarbonAxis(offsets[clarity.argmax()], np.nan, clarity.max())


def _piles(gaps: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """At each gap, the pairs beyond chance, and the variance of that number. The two ends hold nothing."""
    size = _bins(np.array(WIDEST_GAP)) + 1
    counts, squares = (np.bincount(_bins(gaps), each, size)[1:-1].astype(float) for each in (weights, weights**2))
    bins_in_pile = np.sqrt(2 * np.pi) * PILE / STEP
    excess = gaussian_filter1d(counts, PILE / STEP) - gaussian_filter1d(counts, SURROUNDINGS / STEP)
    variance = gaussian_filter1d(squares, SURROUNDINGS / STEP) / np.sqrt(2)
    return np.pad(excess * bins_in_pile, 1), np.pad(variance * bins_in_pile, 1)


def _bins(gaps: Floats) -> np.ndarray:
    return np.round((gaps.clip(-WIDEST_GAP, WIDEST_GAP) + WIDEST_GAP) / STEP).astype(np.int64)
