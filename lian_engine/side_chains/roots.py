"""The C-H pairs that the 13C-HSQC and the strips of the HCCH spectra show, each once."""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum, near
from lian_engine.side_chains.lists import SideList
from lian_engine.side_chains.peak_sets import PeakSet, density, peak_set

NARROWEST_ROOT, WIDEST_ROOT = np.array([0.2, 0.015]), np.array([0.4, 0.035])
"""In ppm of C and H: how far from a strip's middle its peaks may lie. Between these, the lists' own scatter decides."""
RADIUS_BY_QUARTILE = 6.0  # about 2.7 standard deviations


class Roots(NamedTuple):
    peaks: PeakSet
    has_strip: Bools
    """At [list, root], whether the list has cross peaks there."""


def find_roots(lists: list[SideList], cross_peaks: list[PeakSet]) -> Roots:
    """A folded root has an image at each shift that it may have."""
    found = [_root_images(index, each) for index, each in enumerate(lists) if not each.experiment.has_amides]
    if not found:
        none = peak_set("Ch", np.zeros(0, dtype=np.int64), np.zeros((0, 2)), np.zeros(0), np.zeros(0))
        return Roots(none, np.zeros((len(lists), 0), dtype=bool))
    source, peak, points = map(np.concatenate, zip(*found, strict=True))
    image, positions = cluster(points)
    last_member = group_max(image, source * (peak.max() + 1.0) + peak, len(positions))
    root = np.unique(last_member, return_inverse=True)[1]  # Images of one root are made of the same peaks.
    crowd = group_sum(root, density(positions, "Ch"), root.max() + 1) / np.bincount(root)
    has_strip = np.zeros((len(lists), len(crowd)), dtype=bool)
    for index, crosses in enumerate(cross_peaks):
        has_strip[index, root[image[(source == index) & np.isin(peak, crosses.peak)]]] = True
    strength = group_max(root, np.bincount(image).astype(float), len(crowd))
    return Roots(peak_set("Ch", root, positions, crowd, strength), has_strip)


def _root_images(index: int, peaks: SideList) -> tuple[Ints, Ints, Floats]:
    peak, positions = peaks.images(axes=1)
    return np.full(len(peak), index), peak, positions[:, :2]


def cluster(points: Floats) -> tuple[Ints, Floats]:
    """The cluster of each point, and the clusters' middles. The most crowded places take their points first."""
    radius = _strip_radius(points)
    one, other = near(points, points, radius)
    nearness = np.exp(-2 * (((points[one] - points[other]) / radius) ** 2).sum(axis=1))
    crowd = group_sum(one, nearness, len(points))
    middles = (
        np.column_stack([group_sum(one, nearness * each, len(points)) for each in points[other].T]) / crowd[:, None]
    )
    one, other = near(middles, points, radius)
    starts, taken_by, count = np.searchsorted(one, np.arange(len(points) + 1)), np.full(len(points), -1), 0
    for point in np.argsort(-crowd, kind="stable").tolist():
        if taken_by[point] < 0:
            around = other[starts[point] : starts[point + 1]]
            taken_by[around[taken_by[around] < 0]] = taken_by[point] = count
            count += 1
    sums = np.column_stack([np.bincount(taken_by, column) for column in points.T])
    return taken_by, sums / np.bincount(taken_by)[:, None]


def _strip_radius(points: Floats) -> Floats:
    """From the lower quartile of the gaps between close points, most of which are in one strip."""
    one, other = near(points, points, WIDEST_ROOT)
    gaps = np.abs(points[one] - points[other])[one != other]
    return np.clip(
        RADIUS_BY_QUARTILE * np.quantile(gaps, 0.25, axis=0) if len(gaps) else 0, NARROWEST_ROOT, WIDEST_ROOT
    )
