"""The local extremes of an array, of either sign, and their positions between its points."""

from itertools import product

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.spectra.data import Points


def find_maxima(points: Points, least: Floats) -> Ints:
    """Those beyond `least`, which has a value for each point of the last axis. Shape (maxima, axes)."""
    least = least.astype(np.float32)
    is_beyond = points > least
    is_beyond |= points < -least
    flat, values = np.flatnonzero(is_beyond), points.reshape(-1)
    strides = np.cumprod([1, *points.shape[:0:-1]])[::-1]
    # At an edge, the neighbour is some point of the opposite edge, or the point itself.
    for step in sorted(product((-1, 0, 1), repeat=points.ndim), key=np.count_nonzero)[1:]:
        heights, beside = values[flat], np.clip(flat + strides @ step, 0, points.size - 1)
        excess = (heights - values[beside]) * np.sign(heights)
        flat = flat[(excess > 0) | ((excess == 0) & (beside >= flat))]  # Of two equal neighbours, the first counts.
    return np.column_stack(np.unravel_index(flat, points.shape))


def at(points: np.ndarray, index: Ints) -> np.ndarray:
    return points[tuple(index.T)]


def nearest_points(points: np.ndarray, positions: Floats | Ints) -> Ints:
    return np.clip(np.round(positions).astype(np.int64), 0, np.array(points.shape) - 1)


def summits(points: Points, index: Ints) -> tuple[Floats, Floats]:
    """The position and height of a parabola through each maximum and its two neighbours on each axis."""
    top = at(points, index).astype(float)
    positions, heights = index.astype(float), top.copy()
    for axis, step in enumerate(np.eye(points.ndim, dtype=np.int64)):
        before, after = (at(points, nearest_points(points, index + sign * step)) / top for sign in (-1, 1))
        is_inside = (index[:, axis] > 0) & (index[:, axis] < points.shape[axis] - 1)
        move = is_inside * np.clip((after - before) / np.maximum(2 * (2 - before - after), 1e-9), -0.5, 0.5)
        positions[:, axis] += move
        heights += top * (after - before) * move / 4
    return positions, heights


def traces_through(points: Points, index: Ints, axis: int) -> Points:
    """The whole line along an axis through each point. Shape (points, that axis)."""
    return np.moveaxis(points, axis, -1)[tuple(np.delete(index, axis, axis=1).T)]
