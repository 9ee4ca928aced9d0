"""Weigh readings that two residues could take only together, each with the other's peaks.

Once the rivalry has settled, each looks hopeless alone, since the other residue holds its peaks. Yet the pair may be
as good as the two that were chosen, or better.
"""

import numpy as np
from scipy.sparse import csr_array

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_max, join
from lian_engine.side_chains.rivalry import Weighed, chances_of

LEAST_LOST = 3.0  # log odds: a reading that loses less to any other residue stands or falls alone
HOPELESS = 15.0  # log odds: a reading so far behind, even with another residue's peaks, is not paired


def with_exchanges(types: list[Weighed], peaks: int) -> list[Weighed]:
    """A reading that is part of such a pair scores as far from its residue's best as the pair does from theirs."""
    firsts = np.cumsum([0, *(len(each.readings) for each in types)])
    residue = np.concatenate([each.readings.residue for each in types])
    score = np.concatenate([each.score for each in types])
    row = np.concatenate([each.meetings.reading + first for each, first in zip(types, firsts, strict=False)])
    peak = np.concatenate([each.meetings.peak for each in types])
    worth = np.concatenate([each.meetings.if_alone for each in types])
    gains = csr_array((worth, (row, peak)), shape=(len(score), peaks))
    base = np.concatenate([each.score_alone for each in types]) - gains.sum(axis=1)

    raised = np.maximum(score, _paired_scores(residue, score, base, gains))
    scores, chances = (np.split(each, firsts[1:-1]) for each in (raised, chances_of(residue, raised)))
    return [each._replace(score=s, chance=c) for each, s, c in zip(types, scores, chances, strict=True)]


def _paired_scores(residue: Ints, score: Floats, base: Floats, gains: csr_array) -> Floats:
    """At [reading, peak], `gains` has what the peak adds to the reading's `base` if no other residue has it."""
    best = best_of_each(residue, score)
    own = np.searchsorted(residue[best], residue)  # From here on, residues go by their places in `best`.
    holds = (gains[best] > 0).astype(float)
    holders = holds.sum(axis=0)

    lost = (gains @ (holds * (holders == 1)).T).tocoo()  # At [reading, residue], what that one alone holds.
    is_hopeful = (lost.data > LEAST_LOST) & (score[lost.row] + lost.data > score[best[own[lost.row]]] - HOPELESS)
    kept = is_hopeful & (lost.col != own[lost.row])
    rows, mine, theirs = lost.row[kept], own[lost.row[kept]], lost.col[kept].astype(np.int64)
    order = np.argsort(mine * len(best) + theirs, kind="stable")
    left, right = join(theirs * len(best) + mine, (mine * len(best) + theirs)[order])
    one, other = rows[left].astype(np.int64), rows[order[right]].astype(np.int64)

    released = holds[own[one]] + holds[own[other]]
    released.data = (released.data == holders[released.indices]).astype(float)  # No third residue holds these.

    def together(first: Ints, second: Ints) -> Floats:
        either = gains[first].maximum(gains[second])
        return base[first] + base[second] + either @ (holders == 0) + (either * released).sum(axis=1)

    lead = together(one, other) - together(best[own[one]], best[own[other]])
    return group_max(one, score[best[own[one]]] + lead, len(score))
