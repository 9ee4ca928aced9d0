"""A carbon axis's offset and sweep width, from the gaps between its peaks and the carbons that they may be.

The right pairs pile up at the offset, and again at whole sweep widths from it.
"""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.side_chains.piles import histogram

STEP = 0.04  # ppm
LARGEST_OFFSET = 4.5  # ppm: covers TMS taken for DSS, at 2.7
SWEEP_WIDTHS = np.arange(14.0, 85.0, 2 * STEP)
FOLDS = np.array([0, -1, 1, -2, 2, -3, 3])
CLEAR_FOLDING = 5.0  # standard deviations: among so many widths, chance reaches about 4
LIKELY_FOLDING, EMPTY_EDGES = 2.5, 6.0
"""The same, among the few widths that the peaks fill but for so many ppm."""


class CarbonAxis(NamedTuple):
    offset: float
    sweep_width: float
    clarity: float
    """By how many standard deviations the piles stand out from chance."""


def carbon_axis(gaps: Floats, weights: Floats, span: float, offset: float, sweep_width: float) -> CarbonAxis:
    """`weights` are at most 1, and `span` is from the lowest peak to the highest.

    The offset and the sweep width are what the user gave, or NaN.
    """
    piles = histogram(gaps, weights, STEP)
    offsets = np.arange(-LARGEST_OFFSET, LARGEST_OFFSET, STEP) if np.isnan(offset) else np.array([offset])
    widths = SWEEP_WIDTHS if np.isnan(sweep_width) else np.array([sweep_width])
    places = offsets[:, None, None] + widths[:, None] * FOLDS
    clarity, fills_window = piles.clarity(places), (widths > span - 3 * STEP) & (widths < span + EMPTY_EDGES)
    for allowed, least in (widths > 0, CLEAR_FOLDING), (fills_window, LIKELY_FOLDING):
        best, width = np.unravel_index(np.where(allowed, clarity, -np.inf).argmax(), clarity.shape)
        if len(widths) == 1 or (allowed[width] and piles.clarity(places[best, width, 1:]) > least):
            return CarbonAxis(float(offsets[best]), float(widths[width]), float(clarity[best, width]))
    offset, unfolded_clarity = piles.clearest(offsets)
    return CarbonAxis(offset, np.nan, unfolded_clarity)
