"""Settle which residue has which peaks.

A peak is evidence for one residue only, though others may overlap it at no cost. So each residue's proposals are
scored by what the others leave free, over and over. The scores count for little at first and for more each time, so
that the residue with the better second choice is the one that gives way.

That overlooks proposals which two residues could take only together, each with the other's peaks. Each looks hopeless
alone, since the other residue holds its peaks. Yet the pair may be as good as the two that lead, or better. Such
exchanges are therefore scored as pairs, and the chances then settle once more.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_max, group_sum, join
from lian_engine.side_chains.peak_sets import ObservedPeaks
from lian_engine.side_chains.proposals import Matches, Proposals

# What the scores count for, time after time: before the exchanges are first scored, and after.
ANNEALING = np.append(np.geomspace(0.005, 1, 65), np.ones(5))
AFTER_EXCHANGES = np.ones(10)
DAMPING = 0.3  # the share of the way to the new chances that is gone each time, so that residues do not take turns

LEAST_LOST = 3.0  # log odds: a proposal that loses less to any other residue stands or falls alone
MOST_EXCHANGED = 4  # proposals of one residue that are tried in exchanges with one other residue


class ScoredProposals(NamedTuple):
    """The proposals of one residue type, as they stand after competing with all residues' for the peaks."""

    proposals: Proposals
    matches: Matches
    chance_free: Floats
    """For each match, the chance that no other residue has the peak."""
    score: Floats
    score_alone: Floats
    """The score that each proposal would have if no other residue had any peak."""
    chance: Floats
    """The chance of each proposal among its residue's."""

    @property
    def best_rows(self) -> Ints:
        """The row of each residue's best proposal."""
        return best_of_each(self.proposals.residue, self.score)

    @property
    def best(self) -> Proposals:
        """Each residue's best proposal."""
        return self.proposals.take(self.best_rows)

    @property
    def chance_own(self) -> Floats:
        """For each match, the chance that its peak is explained by no other residue, and by no better match."""
        return self.chance_free * (self.matches.if_alone > 0)


def settle(types: list[Proposals], observed: ObservedPeaks) -> tuple[list[ScoredProposals], csr_array]:
    """The scored proposals of each type, and the new ownership of the observed peaks."""
    matches = [each.matches(observed) for each in types]
    claims = _Claims(types, matches, observed)
    residue, base, gains = claims.residue, claims.base, claims.gains
    ownership = np.zeros(len(claims.peak))
    for sharpnesses in ANNEALING, AFTER_EXCHANGES:
        for sharpness in sharpnesses:
            score = base + gains @ claims.chance_free(ownership)
            ownership += DAMPING * (claims.ownership(sharpness * score) - ownership)
        chance_free = claims.chance_free(ownership)
        score = _with_exchanges(residue, base + gains @ chance_free, base, claims.gains_by_peak)
        ownership = claims.ownership(score)

    by_proposal = score, base + gains.sum(axis=1), _chances(residue, score)
    by_type = (_split(each, [len(proposals) for proposals in types]) for each in by_proposal)
    free_by_type = _split(chance_free[claims.of_match], [len(each.peak) for each in matches])
    scored = [ScoredProposals(*each) for each in zip(types, matches, free_by_type, *by_type, strict=True)]
    return scored, csr_array((ownership, (claims.claimant, claims.peak)), shape=observed.ownership.shape)


class _Claims:
    """The proposals of all types, numbered through. A claim is a residue with a peak that one of its proposals matches.

    `residue` and `base` go by proposal, and `base` is its score if other residues had all its peaks. `claimant` and
    `peak` go by claim. `gains` has what is added to the base if the peak is free, at [proposal, claim], and
    `gains_by_peak` has it at [proposal, peak].
    """

    def __init__(self, types: list[Proposals], matches: list[Matches], observed: ObservedPeaks) -> None:
        firsts = np.cumsum([0, *map(len, types)])
        proposal = np.concatenate([each.proposal + first for each, first in zip(matches, firsts, strict=False)])
        peak = np.concatenate([each.peak for each in matches])
        if_shared = np.concatenate([each.if_shared for each in matches])
        if_alone = np.concatenate([each.if_alone for each in matches])

        self.residue = np.concatenate([each.residue for each in types])
        self.base = np.concatenate(
            [each.prior + each.if_all_missed(observed, np.ones(len(each.expected.atoms), dtype=bool)) for each in types]
        )
        self.base += group_sum(proposal, if_shared, len(self.base))

        self._peak_count = peaks = int(observed.peak_count)
        claims, self.of_match = np.unique(self.residue[proposal] * peaks + peak, return_inverse=True)
        self.claimant, self.peak = np.divmod(claims, max(peaks, 1))
        self.gains = csr_array((if_alone, (proposal, self.of_match)), shape=(len(self.base), len(claims)))
        self.gains_by_peak = csr_array((if_alone, (proposal, peak)), shape=(len(self.base), peaks))

    def ownership(self, score: Floats) -> Floats:
        """For each claim, the chance that its residue takes a proposal that has its peak."""
        return self._is_made_by @ _chances(self.residue, score)

    def chance_free(self, ownership: Floats) -> Floats:
        """For each claim, the chance that no other residue has its peak."""
        leaves = np.log1p(-ownership.clip(0, 1 - 1e-6))
        return np.exp(group_sum(self.peak, leaves, self._peak_count)[self.peak] - leaves)

    @cached_property
    def _is_made_by(self) -> csr_array:
        return csr_array(self.gains.T > 0).astype(float)


def _with_exchanges(residue: Ints, score: Floats, base: Floats, gains: csr_array) -> Floats:
    """The scores, where each proposal of an exchange is no further behind its residue's best than the pair is.

    At [proposal, peak], `gains` has what the peak adds to the proposal's `base` if no other residue has it.
    """
    best = best_of_each(residue, score)
    owner = np.searchsorted(residue[best], residue)  # From here on, residues go by their places in `best`.
    holds = (gains[best] > 0).astype(float)
    holders = holds.sum(axis=0)
    one, other = _exchanges(owner, score, gains @ (holds * (holders == 1)).T)

    released = holds[owner[one]] + holds[owner[other]]
    released.data = (released.data == holders[released.indices]).astype(float)  # No third residue holds these.

    def together(first: Ints, second: Ints) -> Floats:
        either = gains[first].maximum(gains[second])
        return base[first] + base[second] + either @ (holders == 0) + (either * released).sum(axis=1)

    lead = together(one, other) - together(best[owner[one]], best[owner[other]])
    return np.maximum(score, group_max(one, score[best[owner[one]]] + lead, len(score)))


def _exchanges(owner: Ints, score: Floats, lost: csr_array) -> tuple[Ints, Ints]:
    """The pairs of proposals that each want what the other's residue holds.

    At [proposal, residue], `lost` has what the proposal would gain by the peaks that this residue alone holds.
    """
    wants, residues = lost.tocoo(), lost.shape[1]
    kept = (wants.data > LEAST_LOST) & (wants.col != owner[wants.row])
    rows, holder = wants.row[kept].astype(np.int64), wants.col[kept].astype(np.int64)
    tried = best_of_each(owner[rows] * residues + holder, score[rows] + wants.data[kept], MOST_EXCHANGED)
    rows, holder = rows[tried], holder[tried]
    one, other = join(holder * residues + owner[rows], owner[rows] * residues + holder)
    return rows[one], rows[other]


def _chances(residue: Ints, scores: Floats) -> Floats:
    """The chance of each proposal among its residue's."""
    residues = residue.max() + 1
    odds = np.exp(scores - group_max(residue, scores, residues)[residue])
    return odds / group_sum(residue, odds, residues)[residue]


def _split(values: Floats, sizes: list[int]) -> list[Floats]:
    return np.split(values, np.cumsum(sizes)[:-1])
