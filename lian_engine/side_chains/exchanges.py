"""Weigh readings that two residues could take only together, each with the other's peaks.

Once the rivalry has settled, each looks hopeless alone, since the other residue holds its peaks. Yet the pair may be
as good as the two that were chosen, or better.
"""

import numpy as np
from scipy.sparse import csr_array

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_max, join

LEAST_LOST = 3.0  # log odds: a reading that loses less to any other residue stands or falls alone
MOST_TRIED = 4  # readings of one residue, that want the peaks of one other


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
