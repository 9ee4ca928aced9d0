"""Operations on rows that come in groups, and the densities that the steps share."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import cKDTree

from lian_engine import tuning
from lian_engine.clock import check_time
from lian_engine.model.peaks import Floats

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
TINY = 1e-300


def join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Indices of every pair with equal keys. `right` must be sorted."""
    check_time()
    start, stop = np.searchsorted(right, left), np.searchsorted(right, left, side="right")
    rows = np.repeat(np.arange(len(left)), stop - start)
    return rows, np.arange(len(rows)) + (stop - np.cumsum(stop - start))[rows]


def best_of_each(groups: Ints, scores: Floats, count: int = 1, margin: float = np.inf) -> Ints:
    """Indices of each group's `count` best rows within `margin` of its best, by group and then best first."""
    check_time()
    order = np.lexsort((-scores, groups))
    first = np.searchsorted(groups[order], groups[order])
    return order[(np.arange(len(order)) - first < count) & (scores[order] >= scores[order][first] - margin)]


def group_max(groups: Ints, values: Floats, size: int, empty: float = -np.inf) -> Floats:
    largest = np.full(size, empty, dtype=float)
    np.maximum.at(largest, groups, values)
    return largest


def group_sum(groups: Ints, values: ArrayLike, size: int) -> Floats:
    return np.bincount(groups, np.asarray(values, dtype=float), size).astype(float, copy=False)


def group_logsumexp(groups: Ints, values: Floats, size: int) -> Floats:
    largest = group_max(groups, values, size, -1e9)
    return largest + log(group_sum(groups, np.exp(values - largest[groups]), size))


def near(first: Floats, second: Floats, reach: ArrayLike) -> tuple[Ints, Ints]:
    """Indices of every pair of points within `reach` on each axis, in order."""
    check_time()
    unit = np.asarray(reach, dtype=float)
    pairs = cKDTree(first / unit).sparse_distance_matrix(cKDTree(second / unit), 1, p=np.inf, output_type="ndarray")
    keys = np.sort(pairs["i"].astype(np.int64) * max(len(second), 1) + pairs["j"])
    return keys // max(len(second), 1), keys % max(len(second), 1)


def log(values: ArrayLike) -> Floats:
    """A logarithm that stays finite at zero."""
    return np.log(np.maximum(values, TINY))


def student(residual: Floats, scale: Floats | float, nu: float = tuning.TAIL) -> Floats:
    peak = math.gamma((nu + 1) / 2) / math.gamma(nu / 2) / math.sqrt(nu * math.pi)
    return peak / scale * (1 + (residual / scale) ** 2 / nu) ** (-(nu + 1) / 2)


def agreement(residual: Floats, variance: Floats | float, axis: int, tidy: bool = False) -> Floats:
    """Density of the difference between two measurements of one shift, on axis N (0), H (1) or C (2)."""
    nu, widening, share = tuning.TIDY_SCATTER if tidy else (tuning.TAIL, 1.0, tuning.WIDE_SHARE)
    wide = student(residual, np.sqrt(variance + tuning.WIDE_NOISE[axis] ** 2))
    return (1 - share) * student(residual, widening * np.sqrt(variance), nu) + share * wide


def is_tidy(residuals: Floats, variance: Floats, axis: int) -> bool:
    """Whether the scatter is clearly closer to a Gaussian than to Student's t."""
    seen = np.isfinite(residuals)
    light, heavy = (log(agreement(residuals[seen], variance[seen], axis, tidy)).sum() for tidy in (True, False))
    return bool(light - heavy > tuning.TIDY_EVIDENCE)


def robust_scale(residuals: Floats, start: float) -> float:
    """The scale of Student's t from the median residual, drawn towards `start` when there are few."""
    if not len(residuals):
        return start
    share = len(residuals) / (len(residuals) + tuning.PSEUDO_COUNT)
    typical = (np.median(np.abs(residuals)) / 0.741 + np.quantile(np.abs(residuals), 0.85) / 1.778) / 2
    return float(share * typical + (1 - share) * start)
