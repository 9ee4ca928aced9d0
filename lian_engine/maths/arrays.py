"""Operations on long tables, each of which is an array with a value for each row.

The engine has no Python object for each peak or grouping, since there are millions. A row says which group it is in by
a number, such as its root's, and it points into another table by an index, with -1 for nothing. These functions do for
such tables what a database would: join them, sum them by group, and find the best or the distinct rows.
"""

from collections.abc import Iterable
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from lian_engine.maths import Floats, Ints

TINY = 1e-300
"""This stands in for zero where a logarithm or a division needs a number above it."""


def lookup(values: np.ndarray, index: Ints, missing: float) -> np.ndarray:
    """The values at these indices, with `missing` where the index is -1."""
    if len(values) <= np.size(index):
        return np.concatenate([values, np.full((1, *values.shape[1:]), missing, dtype=values.dtype)])[index]
    found = np.array(values[index])  # A few rows of a long table are not worth a copy of it.
    found[np.less(index, 0)] = missing
    return found[()]


def join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """The indices of every pair with equal keys. `right` must be sorted."""
    return spans(np.searchsorted(right, left), np.searchsorted(right, left, side="right"))


def spans(start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every index from each start up to its stop. Returns which span each is in, and the index."""
    rows = np.repeat(np.arange(len(start)), stop - start)
    return rows, np.arange(len(rows)) + (stop - np.cumsum(stop - start)).take(rows)


def near(first: Floats, second: Floats, reach: ArrayLike) -> tuple[Ints, Ints]:
    """The indices of every pair of points that are within `reach` on each axis, in order."""
    unit = np.asarray(reach, dtype=float)
    pairs = cKDTree(first / unit).sparse_distance_matrix(cKDTree(second / unit), 1, p=np.inf, output_type="ndarray")
    keys = np.sort(pairs["i"].astype(np.int64) * max(len(second), 1) + pairs["j"])
    return keys // max(len(second), 1), keys % max(len(second), 1)


def group_sum(groups: Ints, values: ArrayLike, size: int) -> Floats:
    """The sum of the values in each of `size` groups."""
    return np.bincount(groups, np.asarray(values, dtype=float), size).astype(float, copy=False)


def group_max(groups: Ints, values: Floats, size: int, empty: float = -np.inf) -> Floats:
    """The largest value in each of `size` groups, and never less than `empty`."""
    largest = np.full(size, empty, dtype=float)
    np.maximum.at(largest, groups, values)
    return largest


def group_logsumexp(groups: Ints, values: Floats, size: int) -> Floats:
    """The log of the sum of the exponentials in each of `size` groups, without overflow."""
    largest = group_max(groups, values, size, -1e9)
    return largest + log(group_sum(groups, np.exp(values - largest[groups]), size))


def best_of_each(groups: Ints, scores: Floats, count: int = 1, margin: float = np.inf) -> Ints:
    """The indices of each group's `count` best rows within `margin` of its best, by group and then best first."""
    if not len(groups):
        return np.zeros(0, dtype=np.int64)
    order = np.argsort(groups, kind="stable")
    starts, run = _runs(groups[order])
    scores = scores[order]
    # Sorting by score is the slow part, so only the rows that can be among the best are sorted.
    kept = np.flatnonzero(scores >= np.fmax.reduceat(scores, starts)[run] - (margin if count > 1 else 0))
    if count > 1:
        kept = kept[np.argsort(_as_pairs(run[kept], -scores[kept]), kind="stable")]
    starts, run = _runs(run[kept])
    return order[kept[np.arange(len(kept)) - starts[run] < count]]


def best_of_each_run(groups: Ints, scores: Floats) -> Ints:
    """The index of each group's best row, for groups that are sorted already. It is far quicker so."""
    starts, run = _runs(groups)
    best = np.flatnonzero(scores == np.maximum.reduceat(scores, starts)[run])
    return best[_runs(run[best])[0]]


def distinct(numbers: Ints, limit: int) -> tuple[Ints, Ints]:
    """The distinct ones among whole numbers below a limit, in order, and which of them each is. It needs no sorting."""
    is_there, place = np.zeros(limit, dtype=bool), np.empty(limit, dtype=np.int64)
    is_there[numbers] = True
    found = is_there.nonzero()[0]
    place[found] = np.arange(len(found))
    return found, place.take(numbers)


def distinct_pairs(first: Floats, second: Floats) -> tuple[Floats, Floats, Ints]:
    """The distinct pairs of values, none of which may be NaN, and which of them each pair is."""
    pairs, index = np.unique(_as_pairs(first, second), return_inverse=True)
    return pairs.real, pairs.imag, index


def distinct_rows(rows: Floats) -> tuple[Ints, Ints]:
    """The first row of each distinct kind, in sorted order, and each row's kind. No value may be NaN."""
    kind = np.zeros(len(rows), dtype=np.int64)
    order = np.arange(len(rows))
    for column in rows.T:  # Each column splits the kinds so far, which leaves little to sort.
        pairs = _as_pairs(kind, column[order])
        within = np.argsort(pairs, kind="stable")
        order, (starts, kind) = order[within], _runs(pairs[within])
    kinds = np.empty_like(kind)
    kinds[order] = kind
    return order[starts], kinds


def _runs(keys: np.ndarray) -> tuple[Ints, Ints]:
    """Where each run of equal keys starts, and which run each key is in."""
    is_start = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=is_start[1:])
    return is_start.nonzero()[0], is_start.cumsum() - 1


def _as_pairs(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Pairs as complex numbers, which sort by one part and then by the other, and far quicker than rows do."""
    pairs = first.astype(complex)
    pairs.imag = second
    return pairs


def log(values: ArrayLike) -> Floats:
    """A logarithm that stays finite at zero."""
    return np.log(np.maximum(values, TINY))


def blurred(counts: np.ndarray, width: float) -> Floats:
    """A histogram of any number of axes, smoothed by a Gaussian whose standard deviation is so many bins."""
    for axis, size in enumerate(counts.shape):
        padded = 16 * int(np.ceil((size + 4 * width) / 16))  # Else each end would spill over into the other.
        damping = np.exp(-2 * (np.pi * width * np.fft.rfftfreq(padded)) ** 2)
        spectrum = np.fft.rfft(np.moveaxis(counts, axis, -1), padded)
        counts = np.moveaxis(np.fft.irfft(spectrum * damping, padded)[..., :size], -1, axis)
    return np.maximum(counts, 0)


def consecutive_runs(numbers: Iterable[int]) -> list[list[int]]:
    """Rising whole numbers, split wherever one is skipped."""
    return [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0])]
