"""Weigh readings that two residues could take only together, each with the other's peaks.

Once the rivalry has settled, each looks hopeless alone, since the other residue holds its peaks. Yet the pair may be
as good as the two that were chosen, or better.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_max, group_sum, join
from lian_engine.side_chains.candidates import Meetings, Readings
from lian_engine.side_chains.peak_sets import Evidence

LEAST_LOST = 3.0  # log odds: a reading that loses less to any other residue stands or falls alone
MOST_TRIED = 4  # readings of one residue, that want the peaks of one other

ANNEALING, AFTER_EXCHANGES = np.append(np.geomspace(0.005, 1, 65), np.ones(5)), np.ones(10)
"""What the scores count for, time after time."""
STEP = 0.3  # the share of the way to the new chances that is gone each time, so that rivals do not take turns


def with_exchanges(residue: Ints, score: Floats, base: Floats, gains: csr_array) -> Floats:
    """The scores, with a reading of such a pair as far from its residue's best as the pair is from theirs.

    At [reading, peak], `gains` has what the peak adds to the reading's `base` if no other residue has it.
    """
    best = best_of_each(residue, score)
    own = np.searchsorted(residue[best], residue)  # From here on, residues go by their places in `best`.
    holds = (gains[best] > 0).astype(float)
    holders = holds.sum(axis=0)
    one, other = _pairs(own, score, gains @ (holds * (holders == 1)).T)

    released = holds[own[one]] + holds[own[other]]
    released.data = (released.data == holders[released.indices]).astype(float)  # No third residue holds these.

    def together(first: Ints, second: Ints) -> Floats:
        either = gains[first].maximum(gains[second])
        return base[first] + base[second] + either @ (holders == 0) + (either * released).sum(axis=1)

    lead = together(one, other) - together(best[own[one]], best[own[other]])
    return np.maximum(score, group_max(one, score[best[own[one]]] + lead, len(score)))


def _pairs(own: Ints, score: Floats, lost: csr_array) -> tuple[Ints, Ints]:
    """Readings that each want what the other's residue holds. `lost` is what that is worth, at [reading, residue]."""
    wants, residues = lost.tocoo(), lost.shape[1]
    kept = (wants.data > LEAST_LOST) & (wants.col != own[wants.row])
    rows, holder = wants.row[kept].astype(np.int64), wants.col[kept].astype(np.int64)
    tried = best_of_each(own[rows] * residues + holder, score[rows] + wants.data[kept], MOST_TRIED)
    rows, holder = rows[tried], holder[tried]
    one, other = join(holder * residues + own[rows], own[rows] * residues + holder)
    return rows[one], rows[other]


class Weighed(NamedTuple):
    """The readings of one residue type."""

    readings: Readings
    meetings: Meetings
    is_free: Floats
    """For each meeting, the chance that no other residue has the peak."""
    score: Floats
    score_alone: Floats
    """If no other residue had any."""
    chance: Floats

    @property
    def best(self) -> Ints:
        """The row of each residue's best reading."""
        return best_of_each(self.readings.residue, self.score)


def settle(types: list[Readings], evidence: Evidence) -> tuple[list[Weighed], csr_array]:
    """Also the new `use` of the evidence."""
    meetings, firsts = [each.meetings(evidence) for each in types], np.cumsum([0, *map(len, types)])
    residue = np.concatenate([each.residue for each in types])
    row = np.concatenate([each.reading + first for each, first in zip(meetings, firsts, strict=False)])
    peak, if_shared, if_alone = (
        np.concatenate([getattr(each, name) for each in meetings]) for name in ("peak", "if_shared", "if_alone")
    )
    base = np.concatenate(
        [each.prior + each.if_all_missed(evidence, np.ones(len(each.expected.atoms), dtype=bool)) for each in types]
    )
    base += group_sum(row, if_shared, len(base))

    peaks = evidence.use.shape[1]
    claims, claim = np.unique(residue[row] * peaks + peak, return_inverse=True)
    claimant, claimed = np.divmod(claims, max(peaks, 1))
    bonus = csr_array((if_alone, (row, claim)), shape=(len(base), len(claims)))
    holds = csr_array(bonus.T > 0).astype(float)
    gains = csr_array((if_alone, (row, peak)), shape=(len(base), peaks))

    def left_free(use: Floats) -> Floats:
        """For each claim, the chance that no other residue has its peak."""
        leaves = np.log1p(-use.clip(0, 1 - 1e-6))
        return np.exp(group_sum(claimed, leaves, peaks)[claimed] - leaves)

    use = np.zeros(len(claims))
    for sharpnesses in ANNEALING, AFTER_EXCHANGES:
        for sharpness in sharpnesses:
            use += STEP * (holds @ _chances(residue, sharpness * (base + bonus @ left_free(use))) - use)
        is_free = left_free(use)
        score = with_exchanges(residue, base + bonus @ is_free, base, gains)
        use = holds @ _chances(residue, score)

    by_reading = (np.split(each, firsts[1:-1]) for each in (score, base + bonus.sum(axis=1), _chances(residue, score)))
    by_meeting = np.split(is_free[claim], np.cumsum([len(each.peak) for each in meetings])[:-1])
    weighed = [Weighed(*each) for each in zip(types, meetings, by_meeting, *by_reading, strict=True)]
    return weighed, csr_array((use, (claimant, claimed)), shape=evidence.use.shape)


def _chances(residue: Ints, scores: Floats) -> Floats:
    """Of each reading, among its residue's."""
    residues = residue.max() + 1
    odds = np.exp(scores - group_max(residue, scores, residues)[residue])
    return odds / group_sum(residue, odds, residues)[residue]
