"""The noise where a peak lies. No one figure holds for a whole spectrum.

t1 noise, water and the artefacts of non-uniform sampling each fill the planes at some points of the direct axis, and
above all the columns of strong peaks. So a point's noise is its plane's, or a column's through it if that is more.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import ndtri

from lian_engine.maths import Floats, Ints
from lian_engine.pick.maxima import traces_through
from lian_engine.spectra.data import Points

SAMPLE = 3000  # about so many points of each plane are enough
BULK = 0.4  # the quantile that gives the deviation, which is low since peaks may fill half of a 2D spectrum's column
TAILS = (0.9, 0.99)  # noise with longer tails than a Gaussian's is judged by these
MOST_TAIL = 0.03  # of a plane's tallest peak: a longer tail is of peaks that are not picked yet
CHANCE_SPREAD = 3.0  # over the root of its number of points: how far an estimate may be high by chance
LEAST_NOISE, TALL_PLANE = 1e-5, 0.9  # of the tallest point of the plane at this quantile, for a spectrum without noise
MANY_ZEROS = 0.2


@dataclass(frozen=True, eq=False)
class Noise:
    points: Points
    planes: Floats
    """The deviation at each point of the direct axis."""

    def at(self, index: Ints) -> Floats:
        noise = self.planes[index[:, -1]]
        for axis in range(self.points.ndim - 1) if self.points.ndim > 2 else ():
            sizes = np.abs(traces_through(self.points, index, axis))
            noise = np.maximum(noise, _deviation(np.sort(sizes).T, BULK) / _by_chance(sizes.shape[1]))
        return noise


class Bounds(NamedTuple):
    """What the points say of the noise before any peak is taken out."""

    least: float
    most_tail: Floats
    """For each plane."""


def bounds_of(points: Points) -> Bounds:
    planes = points.reshape(-1, points.shape[-1])
    tallest = np.maximum(planes.max(axis=0), -planes.min(axis=0)).astype(float)
    least = max(LEAST_NOISE * float(np.quantile(tallest, TALL_PLANE)), float(np.finfo(np.float32).tiny))
    # Where the low points were set to zero or rounded, only those that are left tell of the noise.
    if _has_many_zeros(rows := _some_rows(points)) and rows.any():
        side = max(rows, -rows, key=lambda each: np.count_nonzero(each > 0))
        share = 1 - (1 - BULK) * min(float(np.mean(side > 0)), 0.5)
        least = max(least, float(np.quantile(side, share) / ndtri(share)))
    return Bounds(least, MOST_TAIL * tallest)


def noise_in(points: Points, bounds: Bounds) -> Noise:
    sizes = np.sort(np.abs(_some_rows(points)).T.copy()).T
    bulk = uniform_filter1d(_deviation(sizes, BULK), 3)
    # In 2D a plane is one column, and a single peak would make its tail.
    tail = np.max([_deviation(sizes, share) for share in TAILS], axis=0) if points.ndim > 2 else bulk
    own = np.maximum(bulk, np.minimum(tail, bounds.most_tail)) / _by_chance(len(sizes))
    return Noise(points, np.maximum(own, max(float(np.median(bulk)), bounds.least)))


def baseline_of(points: Points) -> Points:
    """For each plane. A 2D spectrum has one for all, since peaks may fill most of a column."""
    rows = _some_rows(points)
    return np.asarray(0 if _has_many_zeros(rows) else np.median(rows, 0 if points.ndim > 2 else None), np.float32)


def _has_many_zeros(rows: Points) -> bool:
    return bool(np.mean(rows == 0) > MANY_ZEROS)


def _some_rows(points: Points) -> Points:
    """Along the direct axis, and always the same ones."""
    rows = points.reshape(-1, points.shape[-1])
    return rows[np.sort(np.random.default_rng(0).permutation(len(rows))[:SAMPLE])]


def _deviation(ordered: Points, share: float) -> Floats:
    """Of a Gaussian that has the same quantile as each column of these sizes, which are in rising order."""
    return ordered[int(share * (len(ordered) - 1))].astype(float) / ndtri((1 + share) / 2)


def _by_chance(count: int) -> float:
    return 1 + CHANCE_SPREAD / math.sqrt(count)
