"""The roots of the next pass, and which of them each peak went to in this one."""

import numpy as np

from lian_engine.backbone.carbon_strips import Claims
from lian_engine.backbone.peak_table import PeakTable
from lian_engine.group.groupings import Groupings
from lian_engine.group.roots import FEWEST_PEAKS, Roots, add_roots, amide_positions, match_hsqc
from lian_engine.maths import Bools, Ints

NEW_ROOT_SHARE = 0.35  # leftovers make a root if they are this share of a typical strip
# The search is this much less keen on a peak that another root took: by turns, and in a solution.
CLAIM_BY_TURNS, CLAIM_BY_SOLUTION = 1.0, 3.5


def next_roots(peaks: PeakTable, roots: Roots, picks: Groupings) -> tuple[Roots, Ints]:
    """Centre each root on its pick's peaks, drop those without a pick, and add new ones. Also which were kept.

    The kept roots come first. After them come new roots, and then every HSQC peak that is left without one.
    """
    if peaks.is_grouped:  # The user's spin systems stay as they are.
        return roots, np.arange(len(roots))
    kept = np.flatnonzero(picks.root >= 0)
    members = picks.peak[kept]
    roots = Roots(amide_positions(peaks, roots, kept, members), roots.peak[kept])
    typical_strip = np.median((members >= 0) @ peaks.slots.share) if len(kept) else 0
    least = max(FEWEST_PEAKS, NEW_ROOT_SHARE * typical_strip)
    return match_hsqc(peaks, add_roots(peaks, roots, is_leftover(peaks, picks), least)), kept


def claims_of(peaks: int, picks: Groupings, is_placed: Bools) -> Claims:
    """`picks` and `is_placed` are those of the kept roots."""
    claims = Claims.none(peaks)
    for firmness, is_claiming in (CLAIM_BY_TURNS, True), (CLAIM_BY_SOLUTION, is_placed[:, None]):
        root, slot = np.nonzero((picks.peak >= 0) & is_claiming)
        claims.owner[picks.peak[root, slot]], claims.firmness[picks.peak[root, slot]] = root, firmness
    return claims


def is_leftover(peaks: PeakTable, picks: Groupings) -> Bools:
    return ~np.isin(np.arange(len(peaks)), picks.peak)
