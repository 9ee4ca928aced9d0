"""Find the amides: the HSQC's peaks, and those that only the other lists give away."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, near
from lian_engine.model.atoms import SCATTER
from lian_engine.register.noise import TAIL, Noise
from lian_engine.register.table import RegisteredPeaks

REACH_SIGMAS = 3  # the peaks of one amide lie within so many times their noise
FEWEST_PEAKS = 2  # one peak alone may be junk, and makes no root
SPARSE_STRIP = 3  # unless a whole strip has fewer peaks than this, and there is no HSQC
SIDE_CHAIN_WORTH = 0.25  # of a backbone peak, since side-chain carbons are always left over
CLUSTER_WIDTH = 0.5  # in reaches: of the Gaussian by which the most central peak is found, to start a cluster from
HSQC_REACH = 1.3  # in reaches: an overlapped amide lies a little off its HSQC peak
UNMATCHED = 3  # in squared reaches: what pairing a root with no HSQC peak costs


@dataclass(frozen=True, eq=False)
class Roots:
    """Amide positions. Two overlapped amides are two roots, and may share an HSQC peak."""

    position: Floats
    """N and H, shape (roots, 2)."""
    peak: Ints
    """The HSQC peak, or -1 for none."""

    def __len__(self) -> int:
        return len(self.peak)


def first_roots(peaks: RegisteredPeaks, noise: Noise) -> Roots:
    hsqc = _first_hsqc(peaks)
    roots, unclaimed = Roots(peaks.amide[hsqc], hsqc), peaks.has_carbon
    unclaimed[near(peaks.amide, roots.position, _reach(noise))[0]] = False
    return add_roots(peaks, noise, roots, unclaimed, FEWEST_PEAKS)


def add_roots(peaks: RegisteredPeaks, noise: Noise, roots: Roots, is_leftover: Bools, least: float) -> Roots:
    """Make a root of each cluster of `least` or more leftover peaks: an amide overlapped, or not in the HSQC."""
    leftover = np.flatnonzero(is_leftover & peaks.has_carbon & peaks.is_reliable & ~peaks.is_shadowed)
    reach = _reach(noise)
    amides, source = peaks.amide[leftover], peaks.source[leftover]
    shares = peaks.shares
    # A list counts for no more peaks than one amide gives it.
    room = np.bincount(peaks.slots.source, minlength=len(peaks.sources)).astype(float)
    room[[each.shows_side_chains for each in peaks.sources]] *= SIDE_CHAIN_WORTH
    if room @ shares < SPARSE_STRIP:
        least = min(least, FEWEST_PEAKS if len(roots) else 1)
    seed, member = near(amides, amides, reach)
    starts = np.searchsorted(seed, np.arange(len(amides) + 1))
    closeness = np.exp(-(((amides[seed] - amides[member]) / (CLUSTER_WIDTH * reach)) ** 2).sum(axis=1) / 2)
    is_free, found = np.ones(len(amides), dtype=bool), []
    for index in np.argsort(-group_sum(seed, closeness, len(amides)), kind="stable"):
        cluster = member[starts[index] : starts[index + 1]]
        cluster = cluster[is_free[cluster]]
        if is_free[index] and np.minimum(np.bincount(source[cluster], minlength=len(room)), room) @ shares >= least:
            found.append(np.median(amides[cluster], axis=0))
            is_free[cluster] = False
    return with_roots(peaks, noise, roots, np.array(found).reshape(-1, 2))


def with_roots(peaks: RegisteredPeaks, noise: Noise, roots: Roots, positions: Floats) -> Roots:
    """Add roots at these positions, each with the HSQC peak that it lies under, if any."""
    is_hsqc = np.array([each.is_root_list and not each.is_odd for each in peaks.sources])
    hsqc, reach = np.flatnonzero(is_hsqc[peaks.source]), _reach(noise)
    new, peak = near(positions, peaks.amide[hsqc], HSQC_REACH * reach)
    nearest = best_of_each(new, -np.hypot(*((positions[new] - peaks.amide[hsqc[peak]]) / reach).T))
    under = np.full(len(positions), -1)
    under[new[nearest]] = hsqc[peak[nearest]]
    return Roots(np.vstack([roots.position, positions]), np.concatenate([roots.peak, under]))


def match_hsqc(peaks: RegisteredPeaks, noise: Noise, roots: Roots) -> Roots:
    """Pair roots with HSQC peaks one to one where that is possible, and make a root of each peak that is left."""
    hsqc = _first_hsqc(peaks)
    by_axis = zip(roots.position.T, peaks.amide[hsqc].T, _reach(noise), strict=True)
    in_n, in_h = (((mine[:, None] - theirs) / reach) ** 2 for mine, theirs, reach in by_axis)
    distance = in_n + in_h
    root, peak = linear_sum_assignment(np.minimum(distance, UNMATCHED))
    paired, close = roots.peak.copy(), distance[root, peak] < UNMATCHED
    paired[root[close]] = hsqc[peak[close]]
    spare = np.setdiff1d(hsqc, paired)
    return Roots(np.vstack([roots.position, peaks.amide[spare]]), np.concatenate([paired, spare]))


def amide_positions(peaks: RegisteredPeaks, noise: Noise, roots: Roots, root: Ints, members: Ints) -> Floats:
    """The mean N and H of each row of `members` (-1 for no peak) and of its root's HSQC peak, weighted by noise."""
    members = np.column_stack([members, roots.peak[root]])
    gaps = peaks.amide[members] - roots.position[root, None]
    share = (members >= 0) * peaks.shares[peaks.source[members]]
    own_noise = noise.amide[peaks.source[members]] * peaks.blur[members, None]
    weight = share[..., None] / (own_noise**2 + gaps**2 / TAIL)
    return roots.position[root] + (weight * gaps).sum(axis=1) / np.maximum(weight.sum(axis=1), 1e-9)


def _first_hsqc(peaks: RegisteredPeaks) -> Ints:
    return np.flatnonzero((peaks.source == 0) & peaks.sources[0].is_root_list)


def _reach(noise: Noise) -> Floats:
    """How far apart two peaks of one amide usually are, at most."""
    return np.maximum(REACH_SIGMAS * noise.usual_amide, SCATTER.amide)
