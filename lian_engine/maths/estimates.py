"""Estimates from few and unruly values."""

import numpy as np

from lian_engine.maths import Floats

PSEUDO_COUNT = 6.0
"""How many observations a starting value is worth, and the fewest that anything is learned from."""
_QUANTILES = {0.5: 0.741, 0.85: 1.778}
"""Of the size of a residual that follows Student's t with 4 degrees of freedom, in units of its scale."""

_STARTS, _CENTRING_ROUNDS = 6, 3  # a mode may straddle cells of the histogram, so several are tried, and moved
_SURROUNDINGS = (2, 5)  # in widths from the mode: where chance agreement is counted
_CONTRAST = 2.5  # a mode is believed if this many times more agree on it than chance gives
_SIGMAS = 2  # and more again, by so many standard deviations of that count
_LEAST_SUPPORT = 4  # fewer agree by chance, even where there is nothing around


def robust_scale(residuals: Floats, start: float) -> float:
    """The scale of Student's t from the residuals' quantiles, drawn towards `start` when there are few."""
    if not len(residuals):
        return start
    share = len(residuals) / (len(residuals) + PSEUDO_COUNT)
    typical = np.mean(np.quantile(np.abs(residuals), list(_QUANTILES)) / list(_QUANTILES.values()))
    return float(share * typical + (1 - share) * start)


def mode(gaps: Floats, width: Floats, least: float) -> Floats | None:
    """The row of `gaps` that most agree on within `width`, if at least `least` do and it stands out from the rest."""
    if not len(gaps):
        return None
    gaps = np.asfortranarray(gaps)  # There may be a million rows, and the work goes column by column.
    best, support = np.zeros(len(width)), 0
    for centre in _fullest_cells(gaps, width):
        # Each round moves the centre by a width at most.
        nearby = gaps[np.abs(gaps[:, 0] - centre[0]) <= (_CENTRING_ROUNDS + 1) * width[0]]
        for _ in range(_CENTRING_ROUNDS):
            inside = (np.abs(nearby - centre) <= width).all(axis=1)
            centre = np.median(nearby[inside], axis=0)
        if inside.sum() > support:
            best, support = centre, int(inside.sum())
    inner, outer = _SURROUNDINGS
    reach = (np.abs(gaps - best) / width).max(axis=1)
    around = ((reach > inner) & (reach <= outer)).sum() / (outer ** len(width) - inner ** len(width))
    return best if support >= max(least, _LEAST_SUPPORT, _CONTRAST * around + _SIGMAS * np.sqrt(around)) else None


def _fullest_cells(gaps: Floats, width: Floats) -> Floats:
    cells = np.round(gaps / width).astype(np.int64)
    lowest, shape = cells.min(axis=0), tuple(np.ptp(cells, axis=0) + 1)
    counts = np.bincount(np.ravel_multi_index(tuple((cells - lowest).T), shape))
    fullest = np.argsort(-counts, kind="stable")[: min(_STARTS, np.count_nonzero(counts))]
    return (np.column_stack(np.unravel_index(fullest, shape)) + lowest) * width
