"""Which HSQC peak is each amide's, and how surely.

The strips say where the amides are. An HSQC of another pH or temperature has some or all of its peaks a little way
off, each differently, and then the nearest peak may be a neighbour's. So the share of such peaks is learned.
"""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.backbone.roots import Roots, amide_positions
from lian_engine.lists.axes import NOISE_TAIL
from lian_engine.lists.detection import amide_density
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import best_of_each, group_sum, join, near
from lian_engine.maths.inference import pair_chances
from lian_engine.model.atoms import SAME_AMIDE, Ppm

MOVE = Ppm(n=0.35, h=0.055)  # how far a changed sample usually moves a peak
FURTHEST_MOVE = 4  # and how far at most, in those units
FIRST_MOVED, FIRST_FOUND = 0.1, 0.9  # the shares of amides whose peak has moved, and that have a peak at all
SHARE_LIMITS = (0.002, 0.98)  # neither share is ever learned to be none or all
MATCHING_ROUNDS = 12  # of pairing the peaks with the amides, and counting both shares
OVERLAP_AREA = np.pi * np.prod(2 * SAME_AMIDE.amide)  # within which two amides may give one peak
LEAST_MATCH = 0.3  # a less likely peak is not labelled
MANY_MOVED, FEWEST_MOVED = 0.2, 8  # with this share moved, and so many, the HSQC differs from the other lists
FEW_FOUND = 0.6  # an odd HSQC in which fewer of the amides are found is of another protein


@dataclass(frozen=True, eq=False)
class HsqcMatch:
    """How the peaks of one HSQC go to the roots."""

    source: int
    peak: Ints
    """Each root's peak, or -1."""
    chance: Floats
    """The chance that this peak is the root's."""
    moved: float
    """The share of the HSQC's peaks that lie away from their strips, or 0 if that is few."""


def match_hsqcs(peaks: PeakTable, roots: Roots, strips: Groupings) -> list[HsqcMatch]:
    """Match each HSQC to the amides, for each of which `strips` has a grouping.

    The other roots keep the peak that they came from.
    """
    without_hsqc = replace(roots, peak=np.full(len(roots), -1))
    amides = amide_positions(peaks, without_hsqc, strips.root, strips.peak)
    return [
        _match(peaks, roots, index, strips.root, amides) for index, source in peaks.users_sources if source.is_root_list
    ]


def _match(peaks: PeakTable, roots: Roots, source: int, root: Ints, amides: Floats) -> HsqcMatch:
    """Match one HSQC to the roots with these numbers, whose strips lie at `amides`."""
    mine = np.flatnonzero(peaks.source == source)
    amide, peak = near(amides, peaks.amide[mine], FURTHEST_MOVE * MOVE.amide)
    chances, moved, found = _weighed(peaks, source, amides, peaks.amide[mine], amide, peak)
    best = best_of_each(amide, chances)
    # A label on a peak that cannot be told from the best one is as good.
    row, other = join(amide[best], amide)
    is_same = (np.abs(peaks.amide[mine[peak[other]]] - peaks.amide[mine[peak[best[row]]]]) <= SAME_AMIDE.amide).all(1)
    pooled = group_sum(row, chances[other] * is_same, len(best))

    chosen, chance = np.where(np.isin(roots.peak, mine), roots.peak, -1), np.ones(len(roots))
    came_from, chosen[root] = chosen.copy(), -1
    is_foreign = peaks.sources[source].peaks.is_odd and found < FEW_FOUND
    if not is_foreign:
        is_likely, matched_root = pooled >= LEAST_MATCH, root[amide[best]]
        chosen[matched_root[is_likely]] = mine[peak[best[is_likely]]]
        chance[matched_root] = pooled
        kept = other[is_same & is_likely[row] & (mine[peak[other]] == came_from[root[amide[other]]])]
        chosen[root[amide[kept]]] = mine[peak[kept]]  # Two overlapped amides keep a peak each.
    is_moved = not is_foreign and moved > MANY_MOVED and moved * len(amides) > FEWEST_MOVED
    return HsqcMatch(source, chosen, chance, moved * is_moved)


def _weighed(
    peaks: PeakTable, source: int, amides: Floats, hsqc: Floats, amide: Ints, peak: Ints
) -> tuple[Floats, float, float]:
    """The chance of each pair of an amide and a peak, the share of peaks that have moved, and that of amides found."""
    gaps = hsqc[peak] - amides[amide]
    gap_n, gap_h = gaps.T
    variance_n, variance_h = peaks.amide_noise[source] ** 2 + peaks.usual_amide_noise**2
    n, h = peaks.sources[source].peaks.root_axes
    in_place = n.shape.density(gap_n, variance_n) * h.shape.density(gap_h, variance_h)
    if_moved = student.density(gaps, MOVE.amide, NOISE_TAIL).prod(axis=1)
    as_scattered = amide_density(hsqc[peak])
    moved, found = FIRST_MOVED, FIRST_FOUND
    for _ in range(MATCHING_ROUNDS):
        as_junk = max(len(hsqc) - found * len(amides), 1 + (1 - FIRST_FOUND) * len(hsqc)) * as_scattered
        density = (1 - moved) * in_place + moved * if_moved
        sharing = np.minimum(as_junk * OVERLAP_AREA, 1)
        chances = pair_chances(amide, peak, found / (1 - found) * density / as_junk, sharing)
        found = float(np.clip(chances.sum() / max(len(amides), 1), *SHARE_LIMITS))
        moved = float(np.clip(chances @ (moved * if_moved / density) / max(chances.sum(), 1), *SHARE_LIMITS))
    return chances, moved, found
