"""The C-H pairs that the 13C-HSQC and the strips of the HCCH spectra show, each once."""

from typing import NamedTuple

import numpy as np

from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.axes import Axis
from lian_engine.lists.detection import junk_density
from lian_engine.lists.strips import find_roots
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum, near
from lian_engine.side_chains.peak_sets import PeakSet, no_peaks, root_images

NARROWEST_ROOT, WIDEST_ROOT = np.array([0.2, 0.015]), np.array([0.4, 0.035])
"""In ppm of C and H: how far from a strip's middle its peaks may lie. Between these, the lists' own scatter decides."""
RADIUS_BY_QUARTILE = 6.0  # about 2.7 standard deviations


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
