"""Find an offset among the gaps between two sets of shifts. Most pairs are wrong, and the right ones pile up at it."""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, Ints

BINS_IN_PILE, BINS_AROUND = 3.25, 25.0  # the width of a pile, and the width over which chance is averaged
BINS_EACH_WAY = 2500
LEAST_VARIANCE = 0.5  # in squared pairs, so that one or two alone in an empty stretch make no pile


class Histogram(NamedTuple):
    """At each gap, the pairs beyond chance, and the variance of that number. The two ends hold nothing."""

    step: float
    excess: Floats
    variance: Floats

    def clarity(self, gaps: Floats) -> Floats:
        """By how many standard deviations the piles at these gaps stand out, together along the last axis."""
        bins = _bins(gaps, self.step)
        return self.excess[bins].sum(axis=-1) / np.sqrt(self.variance[bins].sum(axis=-1) + LEAST_VARIANCE)

    def clearest(self, gaps: Floats) -> tuple[float, float]:
        """The one of these gaps with the clearest pile, and its clarity."""
        clarity = self.clarity(gaps[:, None])
        return float(gaps[clarity.argmax()]), float(clarity.max())


def histogram(gaps: Floats, weights: Floats, step: float) -> Histogram:
    """`weights` are at most 1."""
    from scipy.ndimage import gaussian_filter1d  # It is slow to load, and most runs have no side-chain list.

    bins, size = _bins(gaps, step), 2 * BINS_EACH_WAY + 1
    counts, squares = (np.bincount(bins, each, size)[1:-1].astype(float) for each in (weights, weights**2))
    excess = gaussian_filter1d(counts, BINS_IN_PILE) - gaussian_filter1d(counts, BINS_AROUND)
    variance = gaussian_filter1d(squares, BINS_AROUND) / np.sqrt(2)
    area = np.sqrt(2 * np.pi) * BINS_IN_PILE
    return Histogram(step, np.pad(excess * area, 1), np.pad(variance * area, 1))


def _bins(gaps: Floats, step: float) -> Ints:
    return np.round(gaps / step).clip(-BINS_EACH_WAY, BINS_EACH_WAY).astype(np.int64) + BINS_EACH_WAY
