"""The peaks that side chains are matched with, and how easily each is met by chance.

A peak of a 3D list is evidence only by its place along its strip. That the strip is there at all is counted once, by
its root, however many lists show it. Diagonal peaks say no more than that.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_sum, near
from lian_engine.side_chains.lists import SideList

START_NOISE = {"N": 0.1, "H": 0.01, "C": 0.14, "h": 0.015}
"""By axis, in ppm: about how far a peak lies from its atom's shift, until the list has shown its own."""
TAIL = 4.0  # degrees of freedom of that distance: overlapping peaks pull each other aside
REACH = 4.0  # in units of the noise
DIAGONAL = {"h": 0.03, "C": 0.35}  # ppm: a cross peak so close to the diagonal is lost under it
CROWD_WIDTH = {"h": 0.2, "C": 2.0}  # ppm over which the density of peaks is taken
EVEN_SHARE = 0.4  # of the peaks that are met by chance may lie anywhere, and the rest where peaks mostly do


@dataclass(frozen=True, eq=False)
class PeakSet:
    """The cross peaks of one list, or the roots of all lists without amides. A folded peak has several images."""

    axes: str
    peak: Ints
    found_at: Floats
    """For each image, its peak and its position when the lists were aligned."""
    crowd: Floats
    """For each peak, the density of peaks around it: along its strip, or for a root over the plane."""
    strength: Floats
    """For each peak, its height, or for a root the number of its peaks. NaN if unknown."""
    drift: Floats
    """For each axis, what is left of its offset."""
    noise: Floats

    def __len__(self) -> int:
        return len(self.crowd)

    @cached_property
    def positions(self) -> Floats:
        return self.found_at - self.drift

    @property
    def against_chance(self) -> Floats:
        """For each peak, its density right at its atoms' shifts, relative to that of the crowd."""
        telling = self.noise if len(self.axes) == 2 else self.noise[2:]
        return 1 / (np.prod(np.sqrt(2 * np.pi) * telling) * self.crowd)

    def meeting(self, axis: int, known: Floats) -> tuple[Ints, Ints, Floats]:
        """Images that agree with `known` on all axes but one: the row of `known`, the image, the squared distance."""
        tree = cKDTree(known / np.delete(self.noise, axis), leafsize=32, compact_nodes=False, balanced_tree=False)
        pairs = tree.sparse_distance_matrix(self._trees[axis], REACH, output_type="ndarray")
        pairs = pairs[np.argsort(pairs["i"], kind="stable")]
        return pairs["i"], pairs["j"], pairs["v"] ** 2

    def nearest(self, places: Floats, count: int) -> tuple[Ints, Ints, Floats]:
        """Up to so many images within reach of each place: the place, the image and the squared distance."""
        distance, image = self._whole_tree.query(places / self.noise, count, distance_upper_bound=REACH)
        place, rank = np.nonzero(np.isfinite(distance))
        return place, image[place, rank], distance[place, rank] ** 2

    @cached_property
    def _whole_tree(self) -> cKDTree:
        return cKDTree(self.positions / self.noise, leafsize=8, balanced_tree=False)

    @cached_property
    def _trees(self) -> list[cKDTree]:
        return [cKDTree(np.delete(self.positions / self.noise, axis, axis=1)) for axis in range(len(self.axes))]


def closeness(squared_distance: Floats) -> Floats:
    """A peak's density, relative to that right at its atoms' shifts. It is Student's t in two dimensions."""
    base = TAIL / (TAIL + squared_distance)
    return base * base * base


def peak_set(axes: str, peak: Ints, positions: Floats, crowd: Floats, strength: Floats) -> PeakSet:
    return PeakSet(axes, peak, positions, crowd, strength, np.zeros(len(axes)), start_noise(axes))


def start_noise(axes: str) -> Floats:
    return np.array([START_NOISE[letter] for letter in axes])


def cross_peaks(peaks: SideList) -> PeakSet:
    """A 13C-HSQC has none."""
    axes = peaks.experiment.axes
    if len(axes) == 2:
        return peak_set(axes, np.zeros(0, dtype=np.int64), np.zeros((0, 2)), np.zeros(0), np.zeros(0))
    peak, positions = peaks.images()
    is_cross = ~np.isin(peak, peak[is_diagonal(positions, axes)])
    roots, crosses = peaks.positions[:, :2] / start_noise(axes[:2]), np.unique(peak[is_cross])
    one, other = near(roots, roots[crosses], REACH)
    in_strip = group_sum(one, closeness(((roots[one] - roots[crosses[other]]) ** 2).sum(axis=1)), len(roots))
    crowd = in_strip.clip(1) * density(peaks.positions[:, 2:], axes[2]) / len(roots)
    return peak_set(axes, peak[is_cross], positions[is_cross], crowd, peaks.heights)


def is_diagonal(positions: Floats, axes: str) -> Bools:
    same_nucleus = axes.upper().find(axes[2].upper(), 0, 2)
    return (same_nucleus >= 0) & (np.abs(positions[:, 2] - positions[:, same_nucleus]) < DIAGONAL[axes[2]])


def density(points: Floats, axes: str) -> Floats:
    """Of the points, at each of them."""
    from scipy.ndimage import gaussian_filter  # It is slow to load, and most runs have no side-chain list.

    cell = np.array([CROWD_WIDTH[letter] for letter in axes]) / 3
    cells = np.round((points - points.min(axis=0)) / cell).astype(np.int64)
    counts = np.zeros(cells.max(axis=0) + 1)
    np.add.at(counts, tuple(cells.T), 1)
    smooth = (1 - EVEN_SHARE) * gaussian_filter(counts, 3, mode="constant") + EVEN_SHARE * counts.mean()
    return smooth[tuple(cells.T)] / cell.prod()
