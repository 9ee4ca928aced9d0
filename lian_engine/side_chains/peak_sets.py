"""The observed peaks that side chains are matched with, and what each is worth as evidence.

Each list gives one `PeakSet` of cross peaks. One more set holds the C-H roots that the 13C-HSQC and the strips of the
HCCH lists show, each once. A peak of a 3D list is evidence only by its place along its strip. That the strip is there
at all is counted once, by its root, however many lists show it. Diagonal peaks say no more than that.

`ObservedPeaks` joins the sets. A peak is worth less where peaks are crowded, where its list has much junk, and if
another residue has it. The last two are learned between the rounds of the search.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.axes import NOISE_TAIL, Axis
from lian_engine.lists.detection import junk_density
from lian_engine.lists.strips import find_roots, find_strips
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum, near
from lian_engine.model.atoms import AtomName

NO_PEAK = -1

WIDENING = 1.25  # of a list's noise, as a side chain's shifts are fixed before all their peaks are known
ADDED_NOISE = {"N": 0.05, "H": 0.005, "C": 0.08, "h": 0.008}  # ppm: peaks placed by hand agree more than is true
REACH = 4.0  # in units of the noise: a peak that lies further from its atoms' shifts does not match them
DIAGONAL = {"h": 0.03, "C": 0.35}  # ppm: a cross peak so close to the diagonal is lost under it

# How far from a strip's middle its peaks may lie, in ppm of C and H. Between these, the lists' own scatter decides.
NARROWEST_ROOT, WIDEST_ROOT = np.array([0.2, 0.015]), np.array([0.4, 0.035])
RADIUS_BY_QUARTILE = 6.0  # times the lower quartile of the gaps within strips, which is about 2.7 standard deviations


@dataclass(frozen=True, eq=False)
class ObservedPeaks:
    """The peaks of all the sets. Peaks and their images are numbered through each list's set, and then the roots."""

    sets: list["PeakSet"]
    has_carbon_strip: Bools
    """At [list, root], whether the list has cross peaks at that C-H root."""
    has_amide_strip: Bools
    """At [list, residue], whether the list has cross peaks at that residue's amide."""
    detection: Floats
    """At [set, fields of a PeakClass], the chance that an expected peak is there, if its strip is."""
    unexplained: Floats
    """For each peak, the share of those like it that belong to no assigned atom."""
    ownership: csr_array
    """At [residue, peak], the chance that the residue has the peak."""
    avoidance: float = 0.0
    """How far a search leaves other residues' peaks to them, from 0 to nearly 1."""

    @property
    def peak_count(self) -> int:
        return self.first_peak[-1]

    @cached_property
    def first_peak(self) -> Ints:
        """The number of each set's first peak, and then the count of all peaks."""
        return np.cumsum([0, *map(len, self.sets)])

    @cached_property
    def first_image(self) -> Ints:
        """The number of each set's first image, and then the count of all images."""
        return np.cumsum([0, *(len(each.peak) for each in self.sets)])

    @cached_property
    def peak_of(self) -> Ints:
        """Each image's peak. One more entry at the end makes NO_PEAK give NO_PEAK."""
        peaks = (each.peak + first for each, first in zip(self.sets, self.first_peak, strict=False))
        return np.concatenate([*peaks, [NO_PEAK]]).astype(np.int32)

    def root_of(self, image: NDArray[np.int32]) -> Ints:
        """Which C-H root each image of the last set shows. NO_PEAK gives 0."""
        return (self.peak_of[image] - self.first_peak[-2]).clip(0)

    @cached_property
    def positions(self) -> Floats:
        """Each image's position, with 0 on the third axis of a root."""
        return np.vstack([np.pad(each.positions, ((0, 0), (0, 3 - len(each.axes)))) for each in self.sets])

    @cached_property
    def noise(self) -> Floats:
        """The noise at [set, axis]. It is infinite on a root's third axis, which then does not count."""
        return np.array([[*each.noise, np.inf][:3] for each in self.sets])

    @cached_property
    def likelihood_ratio(self) -> Floats:
        """How much likelier each peak is with atoms right at it than with none. A second pair of atoms adds nothing."""
        return (np.concatenate([each.against_chance for each in self.sets]) / self.unexplained).clip(1)

    def chance_free(self, residue: Ints, peak: Ints) -> Floats:
        """The chance that each peak is had by no residue but this one, as far as the search avoids others' peaks."""
        if not self.ownership.nnz or not len(peak):
            return np.ones(len(peak))
        return np.exp(self._log_chance_unowned[peak] - np.log1p(-self.avoidance * self.ownership[residue, peak]))

    @cached_property
    def _log_chance_unowned(self) -> Floats:
        return group_sum(self.ownership.indices, np.log1p(-self.avoidance * self.ownership.data), self.peak_count)


@dataclass(frozen=True, eq=False)
class PeakSet:
    """The cross peaks of one list, or the roots of all lists without amides. A folded peak has several images."""

    letters: str
    axes: tuple[Axis, ...]
    """The offsets of these axes are only what was left when the lists had been aligned."""
    peak: Ints
    """Each image's peak."""
    aligned_at: Floats
    """Each image's position when the lists had been aligned."""
    crowd: Floats
    """For each peak, the density of peaks around it: along its strip, or for a root over the plane."""
    strength: Floats
    """For each peak, its height, or for a root the number of its peaks. It is NaN if unknown."""

    @classmethod
    def empty(cls, letters: str) -> "PeakSet":
        axes = tuple(map(Axis.of, letters))
        return cls(letters, axes, np.zeros(0, dtype=np.int64), np.zeros((0, len(axes))), np.zeros(0), np.zeros(0))

    def __len__(self) -> int:
        return len(self.crowd)

    @cached_property
    def positions(self) -> Floats:
        return self.aligned_at - [axis.offset for axis in self.axes]

    @cached_property
    def noise(self) -> Floats:
        return widened_noise(self.letters, self.axes)

    @property
    def against_chance(self) -> Floats:
        """For each peak, its density right at its atoms' shifts, relative to that of the crowd."""
        noise = self.noise if len(self.axes) == ROOT_AXES else self.noise[ROOT_AXES:]
        return 1 / (np.prod(np.sqrt(2 * np.pi) * noise) * self.crowd)

    def along(self, axis: int, others: Floats) -> tuple[Ints, Ints, Floats]:
        """The images that lie at `others` on all axes but one: the row of `others`, the image, the squared distance."""
        tree = cKDTree(others / np.delete(self.noise, axis), leafsize=32, compact_nodes=False, balanced_tree=False)
        pairs = tree.sparse_distance_matrix(self._trees_without_an_axis[axis], REACH, output_type="ndarray")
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
    def _trees_without_an_axis(self) -> list[cKDTree]:
        return [cKDTree(np.delete(self.positions / self.noise, axis, axis=1)) for axis in range(len(self.axes))]


def cross_peak_set(peaks: AlignedList) -> PeakSet:
    """The peaks of one list that lie off its diagonal. A 13C-HSQC has none, as its peaks are all roots."""
    letters = peaks.experiment.axes
    if len(letters) == ROOT_AXES:
        return PeakSet.empty(letters)
    peak, positions = carbon_images(peaks)
    is_cross = ~np.isin(peak, peak[is_diagonal(positions, letters)])
    axes = tuple(replace(axis, offset=0.0) for axis in peaks.axes)

    noise = widened_noise(letters, axes)[:ROOT_AXES]
    strips = find_strips(peaks.take(np.unique(peak[is_cross])), peaks.roots, REACH * noise)
    in_strip = group_sum(strips.root, closeness(((strips.gaps / noise) ** 2).sum(axis=1)), len(peaks))
    crowd = in_strip.clip(1) * peaks.junk_density()
    return PeakSet(letters, axes, peak[is_cross], positions[is_cross], crowd, np.abs(peaks.heights))


def carbon_root_set(lists: list[AlignedList], cross_peaks: list[PeakSet]) -> tuple[PeakSet, Bools]:
    """The C-H roots of the lists without amides, and at [list, root] whether the list has cross peaks there."""
    images = {index: root_images(each) for index, each in enumerate(lists) if not each.experiment.has_amides}
    if not images:
        return PeakSet.empty("Ch"), np.zeros((len(lists), 0), dtype=bool)
    source = np.concatenate([np.full(len(peak), index) for index, (peak, _) in images.items()])
    peak, points = map(np.concatenate, zip(*images.values(), strict=True))
    image, positions = carbon_roots(points)
    # The images of a folded root are made of the same peaks, so they are known by the last of those.
    last_member = group_max(image, source * (peak.max() + 1.0) + peak, len(positions))
    root = np.unique(last_member, return_inverse=True)[1]

    axes = tuple(map(Axis.of, "Ch"))
    widths = np.array([axis.nucleus.crowd_width for axis in axes])
    crowd = group_sum(root, len(positions) * junk_density(positions, widths), root.max() + 1) / np.bincount(root)
    strength = group_max(root, np.bincount(image).astype(float), len(crowd))
    has_strip = np.zeros((len(lists), len(crowd)), dtype=bool)
    for index, crosses in enumerate(cross_peaks):
        has_strip[index, root[image[(source == index) & np.isin(peak, crosses.peak)]]] = True
    return PeakSet("Ch", axes, root, positions, crowd, strength), has_strip


def carbon_roots(points: Floats) -> tuple[Ints, Floats]:
    """The root of each of these carbons with its proton, and the roots' positions."""
    one, other = near(points, points, WIDEST_ROOT)  # Most points that are so close are in one strip.
    gaps = np.abs(points[one] - points[other])[one != other]
    radius = RADIUS_BY_QUARTILE * np.quantile(gaps, 0.25, axis=0) if len(gaps) else 0
    return find_roots(points, np.clip(radius, NARROWEST_ROOT, WIDEST_ROOT))


def carbon_images(peaks: AlignedList) -> tuple[Ints, Floats]:
    """Each place that each peak may have if its carbons are folded: the peak, and its position."""
    carbons = [axis for axis, letter in enumerate(peaks.experiment.axes) if letter == "C"]
    return peaks.images(carbons, AtomName.CALI.possible)


def root_images(peaks: AlignedList) -> tuple[Ints, Floats]:
    """Each place that the C-H root of each peak may have: the peak, and the root's position."""
    peak, positions = peaks.images([0], AtomName.CALI.possible)
    return peak, positions[:, :ROOT_AXES]


def is_diagonal(positions: Floats, letters: str) -> Bools:
    """Whether each peak of a 3D list has its root's own shift on its third axis."""
    third = letters[ROOT_AXES]
    same_nucleus = letters.upper().find(third.upper(), 0, ROOT_AXES)
    return (same_nucleus >= 0) & (np.abs(positions[:, ROOT_AXES] - positions[:, same_nucleus]) < DIAGONAL[third])


def widened_noise(letters: str, axes: Sequence[Axis]) -> Floats:
    """For each axis, how far a peak may usually lie from the shift that the search has given its atom."""
    return np.hypot([WIDENING * axis.noise for axis in axes], [ADDED_NOISE[letter] for letter in letters])


def closeness(squared_distance: Floats) -> Floats:
    """A peak's density, relative to that right at its atoms' shifts. It is Student's t in two dimensions."""
    base = NOISE_TAIL / (NOISE_TAIL + squared_distance)
    return base * base * base  # The power is (NOISE_TAIL + 2) / 2, and products are quicker.
