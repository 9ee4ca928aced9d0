"""How far two lists lie apart in N and H, and how well their amides then agree."""

import numpy as np
from scipy.spatial import cKDTree

from lian_engine.maths import Floats
from lian_engine.maths.arrays import near
from lian_engine.maths.estimates import mode
from lian_engine.model.atoms import MATCH, SCATTER, Ppm
from lian_engine.register.table import PeakTable

USUAL_OFFSET = Ppm(n=3.0, h=0.35)  # covers TROSY, and the usual slips in referencing
ANY_OFFSET = Ppm(n=60.0, h=5.0)  # covers a sweep width, and a strip transform
SUPPORT = 0.15  # the share of a list's peaks that must agree on an offset
GOOD_AGREEMENT = 0.6  # with this much, no larger offset is looked for
LEAST_GAIN = 0.15  # in agreement: an offset that is not a small one must bring so much
TRIAL_PEAKS = 400  # about so many are enough to tell
_BY_CHANCE = 4 * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])  # in units of MATCH: moves that undo any agreement


def amide_offsets(peaks: PeakTable) -> Floats:
    """How much higher each source reads in N and H than the first. Shape (sources, 2)."""
    given = np.array([source.given_offsets.amide for source in peaks.sources])
    offsets = np.nan_to_num(given)
    anchor = peaks.amide[peaks.source == 0] - offsets[0]
    for index in 1 + np.flatnonzero(np.isnan(given[1:]).any(axis=1)):
        offsets[index] = amide_offset(peaks.amide[peaks.source == index], anchor)
    return np.where(np.isnan(given), offsets, given)


def agreement(one: Floats, other: Floats) -> float:
    """The share of peaks that meet the other list, beyond chance: 1 for the same amides, and 0 for another protein's.

    A list may be incomplete or full of junk, so it is taken from the side on which it is higher.
    """
    return max(_share_met(one, other), _share_met(other, one))


def _share_met(mine: Floats, theirs: Floats) -> float:
    tree, points = cKDTree(theirs / MATCH.amide), _some_of(mine) / MATCH.amide
    moved = points + np.vstack([(0, 0), _BY_CHANCE])[:, None]
    met, *by_chance = np.isfinite(tree.query(moved, p=np.inf, distance_upper_bound=1)[0]).mean(axis=1)
    return float((met - np.mean(by_chance)) / max(1 - np.mean(by_chance), 1 / len(points)))


def amide_offset(mine: Floats, anchor: Floats) -> Floats:
    """Any two lists have some commonest difference, so it counts only if it makes them agree."""
    best, agreed = np.zeros(2), agreement(mine, anchor)
    for reach, trial, targets in (USUAL_OFFSET, mine, anchor), (ANY_OFFSET, _some_of(mine), _some_of(anchor)):
        peak, partner = near(trial, targets, reach.amide)
        found = mode(trial[peak] - targets[partner], SCATTER.amide, SUPPORT * min(len(trial), len(targets)))
        if found is not None:
            then = agreement(mine - found, anchor)
            if (np.abs(found) < MATCH.amide).all() or then > agreed + LEAST_GAIN:
                best, agreed = found, then
        if agreed >= GOOD_AGREEMENT:
            break
    return best


def _some_of(amides: Floats) -> Floats:
    return amides[:: 1 + len(amides) // TRIAL_PEAKS]
