"""Operations on rows that come in groups."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from lian_engine.clock import check_time
from lian_engine.maths import Floats, Ints

TINY = 1e-300


def join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Indices of every pair with equal keys. `right` must be sorted."""
    return spans(np.searchsorted(right, left), np.searchsorted(right, left, side="right"))


def spans(start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """For every index from each start up to its stop: which span it is in, and the index."""
    check_time()
    rows = np.repeat(np.arange(len(start)), stop - start)
    return rows, np.arange(len(rows)) + (stop - np.cumsum(stop - start)).take(rows)


def best_of_each(groups: Ints, scores: Floats, count: int = 1, margin: float = np.inf) -> Ints:
    """Indices of each group's `count` best rows within `margin` of its best, by group and then best first."""
    check_time()
    order = np.lexsort((-scores, groups))
    first = np.searchsorted(groups[order], groups[order])
    return order[(np.arange(len(order)) - first < count) & (scores[order] >= scores[order][first] - margin)]


def best_of_each_run(groups: Ints, scores: Floats) -> Ints:
    """The same for the one best row of groups that are sorted already, and far quicker."""
    is_start = np.diff(groups, prepend=-1) != 0
    run = np.cumsum(is_start) - 1
    best = np.flatnonzero(scores == np.maximum.reduceat(scores, np.flatnonzero(is_start))[run])
    return best[np.diff(run[best], prepend=-1) > 0]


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


def distinct_pairs(first: Floats, second: Floats) -> tuple[Floats, Floats, Ints]:
    """The distinct pairs of values, none of which may be NaN, and which of them each pair is."""
    pairs, index = np.unique(first + 1j * second, return_inverse=True)  # Far quicker than sorting rows.
    return pairs.real, pairs.imag, index


def distinct(numbers: Ints, limit: int) -> tuple[Ints, Ints]:
    """Of whole numbers below a limit: the distinct ones in order, and which of them each is. It needs no sorting."""
    is_there, place = np.zeros(limit, dtype=bool), np.empty(limit, dtype=np.int64)
    is_there[numbers] = True
    found = is_there.nonzero()[0]
    place[found] = np.arange(len(found))
    return found, place.take(numbers)


def lookup(values: np.ndarray, index: Ints, missing: float) -> np.ndarray:
    """`values[index]`, with `missing` where the index is -1."""
    return np.concatenate([values, np.full((1, *values.shape[1:]), missing, dtype=values.dtype)])[index]


def log(values: ArrayLike) -> Floats:
    """A logarithm that stays finite at zero."""
    return np.log(np.maximum(values, TINY))
