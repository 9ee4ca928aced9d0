"""The peaks that side chains are matched with, and how easily each is met by chance.

A peak of a 3D list is evidence only by its place along its strip. That the strip is there at all is counted once, by
its root, however many lists show it. Diagonal peaks say no more than that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.axes import NOISE_TAIL, Axis
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_sum
from lian_engine.model.atoms import AtomName

WIDENING = 1.25  # of a list's noise, as a side chain's shifts are fixed before all their peaks are known
ADDED_NOISE = {"N": 0.05, "H": 0.005, "C": 0.08, "h": 0.008}  # ppm: peaks placed by hand agree more than is true
REACH = 4.0  # in units of the noise
DIAGONAL = {"h": 0.03, "C": 0.35}  # ppm: a cross peak so close to the diagonal is lost under it


@dataclass(frozen=True, eq=False)
class PeakSet:
    """The cross peaks of one list, or the roots of all lists without amides. A folded peak has several images."""

    letters: str
    axes: tuple[Axis, ...]
    """Their offsets are what was left when the lists were aligned."""
    peak: Ints
    found_at: Floats
    """For each image, its peak and its position when the lists were aligned."""
    crowd: Floats
    """For each peak, the density of peaks around it: along its strip, or for a root over the plane."""
    strength: Floats
    """For each peak, its height, or for a root the number of its peaks. NaN if unknown."""

    def __len__(self) -> int:
        return len(self.crowd)

    @cached_property
    def positions(self) -> Floats:
        return self.found_at - [axis.offset for axis in self.axes]

    @cached_property
    def noise(self) -> Floats:
        return widened_noise(self.letters, self.axes)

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
    base = NOISE_TAIL / (NOISE_TAIL + squared_distance)
    return base * base * base


def widened_noise(letters: str, axes: Sequence[Axis]) -> Floats:
    """For each axis, how far a peak may usually lie from the shift that the search has given its atom."""
    return np.hypot([WIDENING * axis.noise for axis in axes], [ADDED_NOISE[letter] for letter in letters])


def no_peaks(letters: str) -> PeakSet:
    axes = tuple(map(Axis.of, letters))
    return PeakSet(letters, axes, np.zeros(0, dtype=np.int64), np.zeros((0, len(axes))), np.zeros(0), np.zeros(0))


def carbon_images(peaks: AlignedList) -> tuple[Ints, Floats]:
    """Each place that each peak may have if its carbons are folded: the peak, and its position."""
    carbons = [axis for axis, letter in enumerate(peaks.experiment.axes) if letter == "C"]
    return peaks.images(carbons, AtomName.CALI.possible)


def root_images(peaks: AlignedList) -> tuple[Ints, Floats]:
    """Each place that the C-H root of each peak may have: the peak, and the root's position."""
    peak, positions = peaks.images([0], AtomName.CALI.possible)
    return peak, positions[:, :ROOT_AXES]


def cross_peaks(peaks: AlignedList) -> PeakSet:
    """A 13C-HSQC has none."""
    letters = peaks.experiment.axes
    if len(letters) == ROOT_AXES:
        return no_peaks(letters)
    peak, positions = carbon_images(peaks)
    is_cross = ~np.isin(peak, peak[is_diagonal(positions, letters)])
    axes = tuple(replace(axis, offset=0.0) for axis in peaks.axes)

    noise = widened_noise(letters, axes)[:ROOT_AXES]
    strips = find_strips(peaks.take(np.unique(peak[is_cross])), peaks.roots, REACH * noise)
    in_strip = group_sum(strips.root, closeness(((strips.gaps / noise) ** 2).sum(axis=1)), len(peaks))
    crowd = in_strip.clip(1) * peaks.junk_density()
    return PeakSet(letters, axes, peak[is_cross], positions[is_cross], crowd, np.abs(peaks.heights))


def is_diagonal(positions: Floats, axes: str) -> Bools:
    same_nucleus = axes.upper().find(axes[2].upper(), 0, 2)
    return (same_nucleus >= 0) & (np.abs(positions[:, 2] - positions[:, same_nucleus]) < DIAGONAL[axes[2]])
