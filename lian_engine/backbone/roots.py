"""Find the amides: the HSQC's peaks, and those that only the other lists give away.

The first roots are the HSQC's peaks, and clusters of 3D peaks that lie under none of them. The roots are revised after
each pass. Each moves to the centre of the peaks that it took, and one that took none is dropped. Peaks that are left
over make new roots, which is how two amides under one HSQC peak come apart. The claims carry over to the next pass
which root took each peak.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.lists.axes import NOISE_TAIL
from lian_engine.lists.strips import find_roots
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, near
from lian_engine.model.atoms import SAME_AMIDE, SCATTER

REACH_SIGMAS = 3  # the peaks of one amide lie within so many times their noise
FEWEST_ROOT_PEAKS = 2  # one peak alone may be junk, and makes no root
SPARSE_STRIP = 3  # unless a whole strip has fewer peaks than this, and there is no HSQC
SIDE_CHAIN_WORTH = 0.25  # of a backbone peak, since side-chain carbons are always left over
HSQC_REACH = 1.3  # in reaches: an overlapped amide lies a little off its HSQC peak
UNMATCHED = 3  # in squared reaches: what pairing a root with no HSQC peak costs

NEW_ROOT_SHARE = 0.35  # leftovers make a root if they are this share of a typical strip
# The search is this much less keen on a peak that another root took: by turns, and in a solution.
CLAIM_BY_TURNS, CLAIM_BY_SOLUTION = 1.0, 3.5


@dataclass(frozen=True, eq=False)
class Roots:
    """Amide positions. Two overlapped amides are two roots, and may share an HSQC peak."""

    position: Floats
    """Each root's N and H, shape (roots, 2)."""
    peak: Ints
    """Each root's HSQC peak, or -1 for none."""

    def __len__(self) -> int:
        return len(self.peak)


@dataclass(frozen=True, eq=False)
class Claims:
    """Which root took each peak in the pass before (-1 for none), and how firmly."""

    owner: Ints
    firmness: Floats

    @classmethod
    def none(cls, peaks: int) -> "Claims":
        return cls(np.full(peaks, -1), np.zeros(peaks))

    def with_fixed(self, roots: Roots, fixed: list[int]) -> "Claims":
        """The claims, less those of a fixed root that overlaps with another, and of that other.

        The user fixes an amide by its position, which may mean either root. So each may take the other's peaks.
        """
        mine, other = near(roots.position[fixed], roots.position, SAME_AMIDE.amide)
        is_overlapped = np.bincount(mine, minlength=len(fixed))[mine] > 1
        return replace(self, firmness=self.firmness * ~np.isin(self.owner, other[is_overlapped]))


def first_roots(peaks: PeakTable) -> Roots:
    """The roots to begin with: the HSQC's peaks, and clusters of other peaks that lie under none of them."""
    hsqc = _first_hsqc(peaks)
    roots, unclaimed = Roots(peaks.amide[hsqc], hsqc), peaks.has_carbon
    unclaimed[near(peaks.amide, roots.position, _reach(peaks))[0]] = False
    return _add_roots(peaks, roots, unclaimed, FEWEST_ROOT_PEAKS)


def next_roots(peaks: PeakTable, roots: Roots, first_choices: Groupings) -> tuple[Roots, Ints]:
    """The roots of the next pass, and which of the present ones were kept.

    Those with a first choice are kept, and centred on its peaks. After them come new roots, and then every HSQC peak
    that is left without one.
    """
    if peaks.is_grouped:  # The user's spin systems stay as they are.
        return roots, np.arange(len(roots))
    kept = np.flatnonzero(first_choices.root >= 0)
    members = first_choices.peak[kept]
    roots = Roots(amide_positions(peaks, roots, kept, members), roots.peak[kept])
    typical_strip = np.median((members >= 0) @ peaks.slots.share) if len(kept) else 0
    least = max(FEWEST_ROOT_PEAKS, NEW_ROOT_SHARE * typical_strip)
    return _paired_with_hsqc(peaks, _add_roots(peaks, roots, is_leftover(peaks, first_choices), least)), kept


def claims_of(peaks: int, first_choices: Groupings, is_placed: Bools) -> Claims:
    """The claims of the kept roots on so many peaks, given their first choices and which of them were placed."""
    claims = Claims.none(peaks)
    for firmness, is_claiming in (CLAIM_BY_TURNS, True), (CLAIM_BY_SOLUTION, is_placed[:, None]):
        root, slot = np.nonzero((first_choices.peak >= 0) & is_claiming)
        claims.owner[first_choices.peak[root, slot]], claims.firmness[first_choices.peak[root, slot]] = root, firmness
    return claims


def is_leftover(peaks: PeakTable, first_choices: Groupings) -> Bools:
    """Whether each peak is in none of these groupings."""
    return ~np.isin(np.arange(len(peaks)), first_choices.peak)


def with_roots(peaks: PeakTable, roots: Roots, positions: Floats) -> Roots:
    """Add roots at these positions, each with the HSQC peak that it lies under, if any."""
    is_hsqc = np.array([each.is_root_list and not each.peaks.is_odd for each in peaks.sources])
    hsqc, reach = np.flatnonzero(is_hsqc[peaks.source]), _reach(peaks)
    new, peak = near(positions, peaks.amide[hsqc], HSQC_REACH * reach)
    nearest = best_of_each(new, -np.hypot(*((positions[new] - peaks.amide[hsqc[peak]]) / reach).T))
    under = np.full(len(positions), -1)
    under[new[nearest]] = hsqc[peak[nearest]]
    return Roots(np.vstack([roots.position, positions]), np.concatenate([roots.peak, under]))


def amide_positions(peaks: PeakTable, roots: Roots, root: Ints, members: Ints) -> Floats:
    """The mean N and H of each row of `members` (-1 for no peak) and of its root's HSQC peak, weighted by noise."""
    members = np.column_stack([members, roots.peak[root]])
    gaps = peaks.amide[members] - roots.position[root, None]
    share = (members >= 0) * peaks.shares[peaks.source[members]]
    own_noise = peaks.amide_noise[peaks.source[members]] * peaks.blur[members, None]
    weight = share[..., None] / (own_noise**2 + gaps**2 / NOISE_TAIL)
    return roots.position[root] + (weight * gaps).sum(axis=1) / np.maximum(weight.sum(axis=1), 1e-9)


def _add_roots(peaks: PeakTable, roots: Roots, is_leftover: Bools, least: float) -> Roots:
    """Make a root of each cluster of `least` or more leftover peaks: an amide overlapped, or not in the HSQC."""
    leftover = np.flatnonzero(is_leftover & peaks.has_carbon & peaks.is_reliable & ~peaks.is_wiggle)
    source, shares = peaks.source[leftover], peaks.shares
    # A list counts for no more peaks than one amide gives it.
    room = np.bincount(peaks.slots.source, minlength=len(peaks.sources)).astype(float)
    room[[each.experiment.shows_side_chains for each in peaks.sources]] *= SIDE_CHAIN_WORTH
    if room @ shares < SPARSE_STRIP:
        least = min(least, FEWEST_ROOT_PEAKS if len(roots) else 1)

    def is_enough(cluster: Ints) -> bool:
        return bool(np.minimum(np.bincount(source[cluster], minlength=len(room)), room) @ shares >= least)

    return with_roots(peaks, roots, find_roots(peaks.amide[leftover], _reach(peaks), is_enough)[1])


def _paired_with_hsqc(peaks: PeakTable, roots: Roots) -> Roots:
    """Pair roots with HSQC peaks one to one where that is possible, and make a root of each peak that is left."""
    hsqc = _first_hsqc(peaks)
    by_axis = zip(roots.position.T, peaks.amide[hsqc].T, _reach(peaks), strict=True)
    in_n, in_h = (((mine[:, None] - theirs) / reach) ** 2 for mine, theirs, reach in by_axis)
    distance = in_n + in_h
    root, peak = linear_sum_assignment(np.minimum(distance, UNMATCHED))
    paired, close = roots.peak.copy(), distance[root, peak] < UNMATCHED
    paired[root[close]] = hsqc[peak[close]]
    spare = np.setdiff1d(hsqc, paired)
    return Roots(np.vstack([roots.position, peaks.amide[spare]]), np.concatenate([paired, spare]))


def _first_hsqc(peaks: PeakTable) -> Ints:
    """The peaks of the first list if it is an HSQC, and otherwise none."""
    return np.flatnonzero((peaks.source == 0) & peaks.sources[0].is_root_list)


def _reach(peaks: PeakTable) -> Floats:
    """How far apart two peaks of one amide usually are, at most."""
    return np.maximum(REACH_SIGMAS * peaks.usual_amide_noise, SCATTER.amide)
