"""What can be told about a list's peaks from that list alone. Positions have the columns N, H, then the others."""

import numpy as np
from scipy.spatial import cKDTree

from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import group_max, near
from lian_engine.model.atoms import SCATTER, H, N, Ppm, Range
from lian_engine.model.peaks import RELIABLE, PeakList
from lian_engine.model.protein import Label

ANY_CARBON = Range(-20, 230)  # wide, since a carbon may be folded
ANY_NITROGEN = Range(50, 190)  # likewise, for the second nitrogen of an N-N list
DUPLICATE = Ppm(n=0.01, h=0.001, c=0.01)  # two picks this close are one peak, picked twice
SHADOW = Ppm(n=1.0, h=0.06, c=1.6)  # how far truncation wiggles reach
SHADOW_RATIO = 5.0  # and how many times taller their parent is, at least
BY_NOISE, MOST_BLUR = 0.5, 2.5  # the noise's share in the variance of the usual pick's position, and the most blur

# Shifts picked on a spectrum's points lie whole steps apart.
LEAST_GAP = 0.015  # ppm: values closer than this differ only by rounding
FEWEST_GAPS, MOST_DISTINCT = 8, 0.85  # a grid shows only in enough values, of which no more than this share differ
SINGLE_STEPS, STEP_SLACK = 0.2, 1.3  # the smallest fifth of the gaps, and those nearly as small, are one step
LEAST_STEP = 0.06  # ppm: a finer grid is within the noise
OFF_GRID, ON_GRID_SHARE, FURTHEST_STEPS = 0.15, 0.85, 4.5  # most short gaps must be this close to whole steps


def heights_of(peaks: PeakList) -> Floats:
    """NaN where a peak has no usable height."""
    if peaks.heights is None:
        return np.full(len(peaks.positions), np.nan)
    return np.where(np.isfinite(peaks.heights) & (peaks.heights != 0), peaks.heights, np.nan)


def is_possible(positions: Floats, axes: str) -> Bools:
    ranges = {"N": N.possible, "H": H.possible, "C": ANY_CARBON, "n": ANY_NITROGEN}
    return np.all([ranges[axis].holds(ppm) for axis, ppm in zip(axes, positions.T, strict=True) if axis in ranges], 0)


def is_repeated(positions: Floats, heights: Floats, labels: list[Label | None]) -> Bools:
    """Peaks that repeat an earlier one of the same sign. One with a label that the earlier lacks is kept."""
    points = np.column_stack([positions / _by_axis(DUPLICATE, positions), 2 * (heights < 0)])
    repeated = np.zeros(len(points), dtype=bool)
    for earlier, later in cKDTree(points, balanced_tree=False).query_pairs(1, p=np.inf):
        repeated[later] |= not any(labels[later] or ()) or labels[later] == labels[earlier]
    return repeated


def is_shadowed(positions: Floats, heights: Floats) -> Bools:
    """Peaks beside a far taller one, as its truncation wiggles are."""
    peak, other = near(positions, positions, _by_axis(SHADOW, positions))
    # A wiggle runs along one axis, and keeps its parent's position on the others.
    in_line = (np.abs(positions[peak] - positions[other]) > _by_axis(SCATTER, positions)).sum(axis=1) <= 1
    size = np.nan_to_num(np.abs(heights))
    tallest = group_max(peak[in_line], size[other[in_line]], len(size))
    return tallest > SHADOW_RATIO * np.where(size, size, np.inf)


def blurs(heights: Floats, reliabilities: Floats) -> Floats:
    """How much less exactly each pick lies than the usual one. Noise moves a peak half as high twice as far."""
    is_picked = np.isfinite(reliabilities * heights)
    sizes = np.abs(heights[is_picked & (reliabilities >= RELIABLE)])
    if not len(sizes):
        return np.ones(len(heights))
    blur = np.sqrt(1 - BY_NOISE + BY_NOISE * (np.median(sizes) / heights) ** 2)
    return np.where(is_picked, np.minimum(blur, MOST_BLUR), 1)


def grid_step(shifts: Floats) -> float:
    """The spacing of the points that the shifts were picked on, or 0 if they lie anywhere."""
    gaps = np.diff(np.unique(np.round(shifts[np.isfinite(shifts)], 2)))
    gaps = gaps[gaps > LEAST_GAP]
    if not FEWEST_GAPS <= len(gaps) <= MOST_DISTINCT * len(shifts):
        return 0.0
    step = np.median(gaps[gaps < STEP_SLACK * np.quantile(gaps, SINGLE_STEPS)])
    steps = gaps[gaps < FURTHEST_STEPS * step] / step
    is_grid = step > LEAST_STEP and (np.abs(steps - np.round(steps)) < OFF_GRID).mean() > ON_GRID_SHARE
    return float(step) if is_grid else 0.0


def _by_axis(sizes: Ppm, positions: Floats) -> Floats:
    return np.pad(sizes.amide, (0, positions.shape[1] - len(sizes.amide)), constant_values=sizes.c)
