"""Where false peaks lie. A peak is evidence only as far as it would be unlikely as junk."""

import numpy as np

from lian_engine.maths import Floats
from lian_engine.register.table import RegisteredPeaks

# In N and H, junk lies mostly among the amides, since that is where people pick.
AMONG_AMIDES = 0.7
AMIDE_CENTRE, AMIDE_SPREAD = np.array([119.0, 8.2]), np.array([6.0, 0.8])
PLANE_AREA = 36 * 5.0  # ppm of N times ppm of H, over which the rest is spread

# In carbon, it lies where the list's other peaks do, or anywhere in their range.
AMONG_CARBONS = 0.5
BIN_WIDTH, BLUR_BINS = 0.25, 8  # ppm, and how many bins the peaks are blurred over
RANGE_QUANTILES, LEAST_RANGE = (0.01, 0.99), 10  # the range leaves out strays, and is at least so many ppm


def amide_density(amides: Floats) -> Floats:
    distance = (((amides - AMIDE_CENTRE) / AMIDE_SPREAD) ** 2).sum(axis=1)
    return AMONG_AMIDES * np.exp(-distance / 2) / (2 * np.pi * AMIDE_SPREAD.prod()) + (1 - AMONG_AMIDES) / PLANE_AREA


def carbon_density(peaks: RegisteredPeaks) -> Floats:
    """At each peak's carbon, and 1 for a peak without one."""
    density, half = np.ones(len(peaks)), 3 * BLUR_BINS
    kernel = np.exp(-0.5 * (np.arange(-half, half + 1) / BLUR_BINS) ** 2)
    for source in np.unique(peaks.slots.source):
        shifts = peaks.shift[peaks.source == source]
        bins = ((shifts - shifts.min()) / BIN_WIDTH).astype(int)
        blurred = np.convolve(np.bincount(bins), kernel / kernel.sum())[half + bins] / (BIN_WIDTH * len(shifts))
        width = max(np.ptp(np.quantile(shifts, RANGE_QUANTILES)), LEAST_RANGE)
        density[peaks.source == source] = AMONG_CARBONS * blurred + (1 - AMONG_CARBONS) / width
    return density
