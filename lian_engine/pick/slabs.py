"""A spectrum's points: in slabs that fit in memory, with their noise and their local extremes.

A spectrum is cut along its direct axis. Wiggles, t1 noise and the artefacts of sampling all run along the indirect
axes, which a slab has whole.

No one figure for the noise holds for a whole spectrum. t1 noise, water and the artefacts of non-uniform sampling each
fill the planes at some points of the direct axis, and above all the columns of strong peaks. So a point's noise is its
plane's, or that of a column through it if that is more.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import ndtri

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.spectra.data import Points, Spectrum

SLAB_POINTS = 22_000_000  # with its margins; picking takes about three copies of it
CLEAR_OF_WATER = 5.3  # ppm: an amide spectrum is picked only above this
FEWEST_POINTS = 16  # unless that would leave so few

SAMPLE_POINTS = 3000  # about so many points of each plane are enough
BULK = 0.4  # the quantile that gives the deviation, which is low since peaks may fill half of a 2D spectrum's column
TAILS = (0.9, 0.99)  # noise with longer tails than a Gaussian's is judged by these
MOST_TAIL = 0.03  # of a plane's tallest peak: a longer tail is of peaks that are not picked yet
CHANCE_SPREAD = 3.0  # over the square root of its number of points: how far an estimate may be high by chance
LEAST_NOISE, TALL_PLANE = 1e-5, 0.9  # of the tallest point of the plane at this quantile, for a spectrum without noise
MANY_ZEROS = 0.2


@dataclass(frozen=True, eq=False)
class Slab:
    """A part of a spectrum, less its baseline, with all of each indirect axis."""

    points: Points
    start: int
    """The spectrum's point on the direct axis that is the slab's first."""
    core: range
    """The slab's own part of the direct axis. The rest is a margin, and another slab's."""
    done: float
    """The share of the spectrum that lies before it."""

    def owns(self, positions: Floats) -> Bools:
        """Whether each position lies in the slab's core. One beyond an edge shows at the opposite edge too."""
        low, high = np.zeros(positions.shape[1]), np.array(self.points.shape, dtype=float)
        low[-1], high[-1] = self.core.start - self.start, self.core.stop - self.start
        return ((positions >= low - 0.5) & (positions < high - 0.5)).all(axis=1)


def direct_last(spectrum: Spectrum) -> tuple[int, ...]:
    """An order of the axes that ends with the direct one, which is the most finely digitised 1H axis."""
    axes = spectrum.axes
    direct = min(range(len(axes)), key=lambda axis: (axes[axis].nucleus != "1H", axes[axis].step, -axis))
    return (*(axis for axis in range(len(axes)) if axis != direct), direct)


def slabs_of(spectrum: Spectrum, margin: int) -> Iterator[Slab]:
    """The fewest slabs that fit in memory, which overlap by `margin` points either way."""
    length = useful_length(spectrum)
    room = SLAB_POINTS // math.prod(spectrum.shape[:-1])
    margin = min(margin, max(room // 3, 1))
    count = 1 if length <= room else math.ceil(length / max(room - 2 * margin, 1))
    for number in range(count):
        core = range(number * length // count, (number + 1) * length // count)
        box = slice(max(core.start - margin, 0), min(core.stop + margin, length))
        yield Slab(_levelled(spectrum.read((*spectrum.whole[:-1], box))), box.start, core, number / count)


def _levelled(points: Points) -> Points:
    points = np.ascontiguousarray(points)
    points -= baseline_of(points)
    return points


def useful_length(spectrum: Spectrum) -> int:
    """How many points of the direct axis are searched. An amide spectrum is cut off short of the water."""
    direct = spectrum.axes[-1]
    above_water = int(direct.point(CLEAR_OF_WATER))
    is_cut = is_of_amides([axis.nucleus for axis in spectrum.axes]) and above_water > FEWEST_POINTS
    return min(above_water, direct.points) if is_cut else direct.points


def is_of_amides(nuclei: Sequence[str]) -> bool:
    """Whether a spectrum with these nuclei shows no proton but the amide's."""
    return "15N" in nuclei and nuclei.count("1H") == 1


@dataclass(frozen=True, eq=False)
class LocalNoise:
    """The noise of an array of points, place by place."""

    points: Points
    planes: Floats
    """The deviation at each point of the direct axis."""

    def at(self, index: Ints) -> Floats:
        """The deviation at each of these points."""
        noise = self.planes[index[:, -1]]
        for axis in range(self.points.ndim - 1) if self.points.ndim > 2 else ():
            sizes = np.abs(traces_through(self.points, index, axis))
            noise = np.maximum(noise, _deviation(np.sort(sizes).T, BULK) / _by_chance(sizes.shape[1]))
        return noise


class NoiseBounds(NamedTuple):
    """What the points say of the noise before any peak is taken out."""

    least: float
    """The least deviation anywhere."""
    most_tail: Floats
    """For each plane, the most deviation that a long tail can show."""


def noise_bounds(points: Points) -> NoiseBounds:
    planes = points.reshape(-1, points.shape[-1])
    tallest = np.maximum(planes.max(axis=0), -planes.min(axis=0)).astype(float)
    least = max(LEAST_NOISE * float(np.quantile(tallest, TALL_PLANE)), float(np.finfo(np.float32).tiny))
    # Where the low points were set to zero or rounded, only those that are left tell of the noise.
    if _has_many_zeros(rows := _some_rows(points)) and rows.any():
        side = max(rows, -rows, key=lambda each: np.count_nonzero(each > 0))
        share = 1 - (1 - BULK) * min(float(np.mean(side > 0)), 0.5)
        least = max(least, float(np.quantile(side, share) / ndtri(share)))
    return NoiseBounds(least, MOST_TAIL * tallest)


def noise_in(points: Points, bounds: NoiseBounds) -> LocalNoise:
    sizes = np.sort(np.abs(_some_rows(points)).T.copy()).T
    bulk = uniform_filter1d(_deviation(sizes, BULK), 3)
    # In 2D a plane is one column, and a single peak would make its tail.
    tail = np.max([_deviation(sizes, share) for share in TAILS], axis=0) if points.ndim > 2 else bulk
    own = np.maximum(bulk, np.minimum(tail, bounds.most_tail)) / _by_chance(len(sizes))
    return LocalNoise(points, np.maximum(own, max(float(np.median(bulk)), bounds.least)))


def baseline_of(points: Points) -> Points:
    """The baseline of each plane. A 2D spectrum has one for all, since peaks may fill most of a column."""
    rows = _some_rows(points)
    return np.asarray(0 if _has_many_zeros(rows) else np.median(rows, 0 if points.ndim > 2 else None), np.float32)


def _has_many_zeros(rows: Points) -> bool:
    return bool(np.mean(rows == 0) > MANY_ZEROS)


def _some_rows(points: Points) -> Points:
    """A sample of the rows that run along the direct axis, the same one every time."""
    rows = points.reshape(-1, points.shape[-1])
    return rows[np.sort(np.random.default_rng(0).permutation(len(rows))[:SAMPLE_POINTS])]


def _deviation(ordered: Points, share: float) -> Floats:
    """The deviation of a Gaussian that has the same quantile as each column of sizes, which are in rising order."""
    return ordered[int(share * (len(ordered) - 1))].astype(float) / ndtri((1 + share) / 2)


def _by_chance(count: int) -> float:
    """The factor by which a deviation that is estimated from so many points may be too high."""
    return 1 + CHANCE_SPREAD / math.sqrt(count)


def find_maxima(points: Points, least: Floats) -> Ints:
    """The local extremes of either sign beyond `least`, which is given along the last axis. Shape (maxima, axes)."""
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


def heights_at(points: np.ndarray, index: Ints) -> np.ndarray:
    return points[tuple(index.T)]


def nearest_points(points: np.ndarray, positions: Floats | Ints) -> Ints:
    return np.clip(np.round(positions).astype(np.int64), 0, np.array(points.shape) - 1)


def interpolated_tops(points: Points, index: Ints) -> tuple[Floats, Floats]:
    """The position and height of a parabola through each maximum and its two neighbours on each axis."""
    top = heights_at(points, index).astype(float)
    positions, heights = index.astype(float), top.copy()
    for axis, step in enumerate(np.eye(points.ndim, dtype=np.int64)):
        before, after = (heights_at(points, nearest_points(points, index + sign * step)) / top for sign in (-1, 1))
        is_inside = (index[:, axis] > 0) & (index[:, axis] < points.shape[axis] - 1)
        move = is_inside * np.clip((after - before) / np.maximum(2 * (2 - before - after), 1e-9), -0.5, 0.5)
        positions[:, axis] += move
        heights += top * (after - before) * move / 4
    return positions, heights


def traces_through(points: Points, index: Ints, axis: int) -> Points:
    """The whole line along an axis through each point. Shape (points, that axis)."""
    return np.moveaxis(points, axis, -1)[tuple(np.delete(index, axis, axis=1).T)]
