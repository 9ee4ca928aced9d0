"""Settle which residue has which peaks.

A peak is evidence for one residue only, though others may overlap it at no cost. So each residue's readings are
weighed by what the others leave free, over and over. The scores count for little at first and for more each time,
so that the residue with the better alternative is the one that gives way.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_max, group_sum
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.exchanges import with_exchanges
from lian_engine.side_chains.readings import Meetings, Readings

ANNEALING, AFTER_EXCHANGES = np.append(np.geomspace(0.005, 1, 65), np.ones(5)), np.ones(10)
"""What the scores count for, time after time."""
STEP = 0.3  # the share of the way to the new chances that is gone each time, so that rivals do not take turns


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
