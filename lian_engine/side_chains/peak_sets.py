"""The peaks that side chains are matched with, and how easily each is met by chance.

A peak of a 3D list is evidence only by its place along its strip. That the strip is there at all is counted once, by
its root, however many lists show it. Diagonal peaks say no more than that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.axes import NOISE_TAIL, Axis
from lian_engine.lists.detection import junk_density
from lian_engine.lists.strips import find_roots, find_strips
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum, near
from lian_engine.model.atoms import AtomName

WIDENING = 1.25  # of a list's noise, as a side chain's shifts are fixed before all their peaks are known
ADDED_NOISE = {"N": 0.05, "H": 0.005, "C": 0.08, "h": 0.008}  # ppm: peaks placed by hand agree more than is true
REACH = 4.0  # in units of the noise
DIAGONAL = {"h": 0.03, "C": 0.35}  # ppm: a cross peak so close to the diagonal is lost under it

NARROWEST_ROOT, WIDEST_ROOT = np.array([0.2, 0.015]), np.array([0.4, 0.035])
"""In ppm of C and H: how far from a strip's middle its peaks may lie. Between these, the lists' own scatter decides."""
RADIUS_BY_QUARTILE = 6.0  # about 2.7 standard deviations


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


class CarbonRoots(NamedTuple):
    peaks: PeakSet
    has_strip: Bools
    """At [list, root], whether the list has cross peaks there."""


def find_carbon_roots(lists: list[AlignedList], cross_peaks: list[PeakSet]) -> CarbonRoots:
    """A folded root has an image at each shift that it may have."""
    found = [_root_images(index, each) for index, each in enumerate(lists) if not each.experiment.has_amides]
    if not found:
        return CarbonRoots(no_peaks("Ch"), np.zeros((len(lists), 0), dtype=bool))
    source, peak, points = map(np.concatenate, zip(*found, strict=True))
    image, positions = carbon_roots(points)
    last_member = group_max(image, source * (peak.max() + 1.0) + peak, len(positions))
    root = np.unique(last_member, return_inverse=True)[1]  # Images of one root are made of the same peaks.
    axes = tuple(map(Axis.of, "Ch"))
    widths = np.array([axis.nucleus.crowd_width for axis in axes])
    crowd = group_sum(root, len(positions) * junk_density(positions, widths), root.max() + 1) / np.bincount(root)
    has_strip = np.zeros((len(lists), len(crowd)), dtype=bool)
    for index, crosses in enumerate(cross_peaks):
        has_strip[index, root[image[(source == index) & np.isin(peak, crosses.peak)]]] = True
    strength = group_max(root, np.bincount(image).astype(float), len(crowd))
    return CarbonRoots(PeakSet("Ch", axes, root, positions, crowd, strength), has_strip)


def _root_images(index: int, peaks: AlignedList) -> tuple[Ints, Ints, Floats]:
    peak, positions = root_images(peaks)
    return np.full(len(peak), index), peak, positions


def carbon_roots(points: Floats) -> tuple[Ints, Floats]:
    """The root of each of these carbons with its proton, and the roots' positions."""
    return find_roots(points, _strip_radius(points))


def _strip_radius(points: Floats) -> Floats:
    """From the lower quartile of the gaps between close points, most of which are in one strip."""
    one, other = near(points, points, WIDEST_ROOT)
    gaps = np.abs(points[one] - points[other])[one != other]
    return np.clip(
        RADIUS_BY_QUARTILE * np.quantile(gaps, 0.25, axis=0) if len(gaps) else 0, NARROWEST_ROOT, WIDEST_ROOT
    )


@dataclass(frozen=True, eq=False)
class Evidence:
    """Peaks, and their images, are numbered through all the sets: each list's cross peaks, and then the roots."""

    sets: list[PeakSet]
    has_strip: Bools
    """At [list, root], whether the list has cross peaks at that root."""
    has_amide: Bools
    """At [list, residue], whether it has any at that residue's amide."""
    detection: Floats
    """At [set, kind], the chance that an expected peak is there, if its strip is."""
    unexplained: Floats
    """For each peak, the share of those like it that belong to no assigned atom."""
    use: csr_array
    """At [residue, peak], the chance that the residue has it."""
    respect: float = 0.0
    """How far a search leaves other residues' peaks to them, from 0 to nearly 1."""

    @cached_property
    def first_peak(self) -> Ints:
        """Of each set."""
        return np.cumsum([0, *map(len, self.sets)])

    @cached_property
    def first_image(self) -> Ints:
        return np.cumsum([0, *(len(each.peak) for each in self.sets)])

    @cached_property
    def peak_of(self) -> Ints:
        """Each image's peak. The last is for the image -1, which stands for none."""
        peaks = (each.peak + first for each, first in zip(self.sets, self.first_peak, strict=False))
        return np.concatenate([*peaks, [-1]]).astype(np.int32)

    @cached_property
    def positions(self) -> Floats:
        """Of each image, with 0 on the third axis of a root."""
        return np.vstack([np.pad(each.positions, ((0, 0), (0, 3 - len(each.axes)))) for each in self.sets])

    @cached_property
    def noise(self) -> Floats:
        """At [set, axis]. A root's third axis does not count."""
        return np.array([[*each.noise, np.inf][:3] for each in self.sets])

    @cached_property
    def worth(self) -> Floats:
        """How much likelier each peak is with atoms right at it than with none. A second pair of atoms adds nothing."""
        return (np.concatenate([each.against_chance for each in self.sets]) / self.unexplained).clip(1)

    def is_free(self, residue: Ints, peak: Ints) -> Floats:
        """The chance that no other residue has the peak."""
        if not self.use.nnz or not len(peak):
            return np.ones(len(peak))
        return np.exp(self._all_leave[peak] - np.log1p(-self.respect * self.use[residue, peak]))

    @cached_property
    def _all_leave(self) -> Floats:
        return group_sum(self.use.indices, np.log1p(-self.respect * self.use.data), self.first_peak[-1])
