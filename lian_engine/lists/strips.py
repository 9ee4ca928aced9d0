"""Roots and their strips. A root is where the peaks of one group of atoms agree, such as an amide's N and H.

Its strip is the peaks of one list that lie there. A peak between two close roots is in both strips, with a share in
each. Nothing here depends on which atoms the root is made of: the list's first two axes say that.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.detection import Tally, amide_density
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, near

NO_ROOT = 0.02  # how well a peak fits a root that was not found, against its fit at the very centre of one that was
CLUSTER_WIDTH = 0.5  # of a cluster's reach: the width of the Gaussian by which the most crowded place is found
NO_CLUSTER = -1


@dataclass(frozen=True, eq=False)
class Strips:
    """The arrays have a row for each peak of a list at each root that it lies near. They are sorted by root."""

    peaks: AlignedList
    roots: Floats
    """The position of each root."""
    root: Ints
    peak: Ints

    def __len__(self) -> int:
        return len(self.root)

    def take(self, rows: Ints | Bools) -> "Strips":
        return Strips(self.peaks, self.roots, self.root[rows], self.peak[rows])

    @cached_property
    def gaps(self) -> Floats:
        """From the root to the peak, along the root's two axes."""
        return self.peaks.roots[self.peak] - self.roots[self.root]

    @cached_property
    def shifts(self) -> Floats:
        """Where the peak lies along its strip."""
        return self.peaks.shifts[self.peak]

    @cached_property
    def fit(self) -> Floats:
        """The density of the peak's position across the strip, were it this root's."""
        first, second = self.peaks.root_axes
        blur = self.peaks.blur[self.peak]
        return first.density(self.gaps[:, 0], blur) * second.density(self.gaps[:, 1], blur)

    @cached_property
    def closeness(self) -> Floats:
        """The fit over that of a usual peak right at the root."""
        return self.fit / np.prod([axis.density(np.zeros(1)) for axis in self.peaks.root_axes])

    @cached_property
    def share(self) -> Floats:
        """The chance that the peak is this root's, if it is any root's."""
        return self.fit / self.over_roots(self.fit)

    @cached_property
    def nearest(self) -> Ints:
        """The row at which each peak fits best."""
        return best_of_each(self.peak, self.fit)

    def over_roots(self, values: Floats) -> Floats:
        """For each row, the sum of the values over all the rows of its peak."""
        return group_sum(self.peak, values, len(self.peaks))[self.peak]

    def ownership(self, is_real: Floats | float = 1.0) -> Floats:
        """The chance that the peak is this root's, by position alone. `is_real` is the chance of each row's root."""
        weight = self.closeness * is_real
        return weight / (self.over_roots(weight) + NO_ROOT)

    @cached_property
    def as_strip_junk(self) -> Floats:
        """The density of the peak's position across the strip, as a false peak in the strip of any root."""
        return self.peaks.detection.strip_junk / len(self.roots) * self.over_roots(self.fit)

    @cached_property
    def as_junk(self) -> Floats:
        """The density of that position as any false peak: in a strip, scattered, or noise that LIAN picked."""
        peaks = self.peaks
        scattered = peaks.detection.scattered_junk * amide_density(peaks.roots[self.peak])
        # A pick's reliability is its odds against noise, as a peak of some root or other.
        as_noise = (1 / peaks.reliabilities[self.peak] - 1) * peaks.count / len(self.roots) * self.over_roots(self.fit)
        return self.as_strip_junk + scattered + as_noise

    def tally(self, real: Floats, junk: Floats, looked_for: Floats, height: Ints, sign: Floats) -> Tally:
        """Count what an assignment makes of the list. `junk` is the chance for each peak; the rest is as in Tally."""
        by_row = junk[self.peak] * self.share
        in_strips = float(by_row @ (self.as_strip_junk / self.as_junk))
        return Tally(height, sign, real, by_row, looked_for, junk.sum() - in_strips, in_strips, self.peaks.count)

    def with_root_axes_refined(self, rows: Ints | Bools) -> AlignedList:
        """The list, centred on the roots and with its noise across the strips, as these rows show them."""
        gaps = self.gaps[rows].T
        return self.peaks.with_root_axes([axis.refined(gaps[k]) for k, axis in enumerate(self.peaks.root_axes)])


def find_strips(peaks: AlignedList, roots: Floats, reach: Floats | None = None) -> Strips:
    """The peaks within the list's own tolerance of each root, or else within `reach`. A root of NaN has none."""
    reach = np.array([axis.tolerance for axis in peaks.root_axes]) if reach is None else reach
    known = np.flatnonzero(np.isfinite(roots).all(axis=1))
    root, peak = near(roots[known], peaks.roots, reach)
    return Strips(peaks, roots, known[root], peak)


def centred_strips(peaks: AlignedList, roots: Floats) -> Strips:
    """The strips, once the list is centred on the roots and its noise is learned from each peak's nearest root."""
    first = find_strips(peaks, roots)
    return find_strips(first.with_root_axes_refined(first.nearest), roots)


def find_roots(points: Floats, reach: Floats, is_enough: Callable[[Ints], bool] | None = None) -> tuple[Ints, Floats]:
    """Cluster peaks by their positions on the root's axes. The most crowded places take their peaks first.

    `is_enough` says whether the peaks of a cluster make a root. Returns each peak's root, or NO_CLUSTER, and the
    roots' positions.
    """
    one, other = near(points, points, reach)
    nearness = np.exp(-(((points[one] - points[other]) / (CLUSTER_WIDTH * reach)) ** 2).sum(axis=1) / 2)
    crowd = group_sum(one, nearness, len(points))
    middles = np.column_stack([group_sum(one, nearness * ppm, len(points)) / crowd for ppm in points[other].T])
    one, other = near(middles, points, reach)
    starts, root_of, roots = np.searchsorted(one, np.arange(len(points) + 1)), np.full(len(points), NO_CLUSTER), 0
    for point in np.argsort(-crowd, kind="stable").tolist():
        if root_of[point] == NO_CLUSTER:
            around = other[starts[point] : starts[point + 1]]
            members = around[root_of[around] == NO_CLUSTER]
            if is_enough is None or is_enough(members):
                root_of[members] = root_of[point] = roots
                roots += 1
    taken = root_of != NO_CLUSTER
    sums = np.column_stack([group_sum(root_of[taken], ppm[taken], roots) for ppm in points.T])
    return root_of, sums / np.bincount(root_of[taken], minlength=roots)[:, None]
