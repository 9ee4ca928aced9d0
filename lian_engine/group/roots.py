"""Find the amides: the HSQC's peaks, and those that only the 3D peaks give away."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from lian_engine import tuning
from lian_engine.clock import in_time
from lian_engine.group.strips import Roots
from lian_engine.maths.arrays import Bools, Ints, best_of_each, group_sum, near
from lian_engine.model.peaks import Floats
from lian_engine.register.noise import Quality
from lian_engine.register.table import Data


def first_roots(data: Data, quality: Quality) -> Roots:
    if data.systems is not None:
        rows = np.flatnonzero(np.isfinite(data.systems.shifts[:, :2]).all(axis=1))
        rows = rows[np.lexsort(np.nan_to_num(data.systems.shifts[rows]).T[::-1])]
        return Roots(data.systems.shifts[rows, :2], rows)
    amides = quality.shifts(data)[:, :2]
    peaks = np.flatnonzero(data.source == 0) if data.sources[0].is_root_list else np.zeros(0, dtype=np.int64)
    roots = Roots(amides[peaks], peaks)
    unclaimed = data.has_carbon.copy()
    unclaimed[near(amides, roots.position, _reach(quality))[0]] = False
    return add_roots(data, quality, roots, unclaimed, 2)


def add_roots(data: Data, quality: Quality, roots: Roots, leftover: Bools, least: float) -> Roots:
    """Make a root of each cluster of `least` or more leftover peaks: an amide overlapped, or not in the HSQC."""
    amides, reach = quality.shifts(data)[:, :2], _reach(quality)
    backbone = np.array([not source.experiment.side_chain for source in data.sources])
    peaks = np.flatnonzero(leftover & data.has_carbon & ~data.shadowed)
    seed, member = near(amides[peaks], amides[peaks], reach)
    # A list counts for no more peaks than one amide gives it, and side-chain carbons are always left over.
    room = np.bincount(data.slots[:, 0], minlength=len(data.sources)) * np.where(backbone, 1, 0.25)
    if room.sum() < 3:
        least = min(least, 1 if not len(roots) else 2)
    free = np.ones(len(peaks), dtype=bool)
    starts = np.searchsorted(seed, np.arange(len(peaks) + 1))
    found = []
    closeness = np.exp(-2 * (((amides[peaks[seed]] - amides[peaks[member]]) / reach) ** 2).sum(axis=1))
    for index in in_time(np.argsort(-group_sum(seed, closeness, len(peaks)), kind="stable")):
        cluster = member[starts[index] : starts[index + 1]]
        cluster = cluster[free[cluster]]
        counts = np.bincount(data.source[peaks[cluster]], minlength=len(room))
        if free[index] and np.minimum(counts, room).sum() >= least:
            found.append(np.median(amides[peaks[cluster]], axis=0))
            free[cluster] = False
    return with_roots(data, quality, roots, np.array(found).reshape(-1, 2))


def with_roots(data: Data, quality: Quality, roots: Roots, positions: Floats) -> Roots:
    """Add roots at these positions, each with the HSQC peak that it lies under, if any."""
    amides, reach = quality.shifts(data)[:, :2], _reach(quality)
    hsqc = np.flatnonzero(np.array([source.is_root_list for source in data.sources])[data.source])
    new, peak = near(positions, amides[hsqc], 1.3 * reach)
    nearest = best_of_each(new, -np.hypot(*((positions[new] - amides[hsqc[peak]]) / reach).T))
    peaks = np.full(len(positions), -1)
    peaks[new[nearest]] = hsqc[peak[nearest]]
    return Roots(np.vstack([roots.position, positions]), np.concatenate([roots.peak, peaks]))


def match_hsqc(data: Data, quality: Quality, roots: Roots) -> Roots:
    """Pair roots with HSQC peaks one to one where that is possible, and make a root of each peak that is left."""
    amides, reach = quality.shifts(data)[:, :2], _reach(quality)
    hsqc = np.flatnonzero((data.source == 0) & data.sources[0].is_root_list)
    distance = (((roots.position[:, None] - amides[hsqc]) / reach) ** 2).sum(axis=2)
    root, peak = linear_sum_assignment(np.minimum(distance, 3))
    peaks, close = roots.peak.copy(), distance[root, peak] < 3
    peaks[root[close]] = hsqc[peak[close]]
    spare = np.setdiff1d(hsqc, peaks)
    return Roots(np.vstack([roots.position, amides[spare]]), np.concatenate([peaks, spare]))


def amide_positions(data: Data, quality: Quality, roots: Roots, root: Ints, peaks: Ints) -> Floats:
    """The mean N and H of each row of `peaks` (-1 for none) and of its root's HSQC peak, weighted by their noise."""
    if data.systems is not None:
        return roots.position[root]
    peaks = np.column_stack([peaks, roots.peak[root]])
    gaps = data.shifts[peaks, :2] - quality.offsets[data.source[peaks], :2] - roots.position[root, None]
    noise = quality.amide_noise[data.source[peaks]]
    weight = (peaks >= 0)[..., None] / (noise**2 + gaps**2 / tuning.TAIL)
    return roots.position[root] + (weight * gaps).sum(axis=1) / np.maximum(weight.sum(axis=1), 1e-9)


def _reach(quality: Quality) -> Floats:
    """How far apart two peaks of one amide usually are, at most."""
    return np.maximum(3 * np.median(quality.amide_noise, axis=0), tuning.MODE_WIDTH[:2])
