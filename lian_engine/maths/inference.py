"""Probabilities that are sums over very many arrangements, found without listing the arrangements.

Along a chain, such as the conformations of a protein's residues, the forward-backward algorithm gives them exactly.

In a matching of two sets, such as peaks and atoms, each member has at most one partner and may stay alone. There belief
propagation gives them approximately: each pair's odds are weighed against the bids of its rivals, over and over.
"""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum
from lian_engine.run import Run

ROUNDS = 25  # of belief propagation among pairs. Triples move by half steps, and get four times as many.


class HiddenStates(NamedTuple):
    """What the observations along a chain say of its states. The arrays have the shape (positions, states)."""

    forward: Floats
    """The weight of the paths up to each state, with its own observation."""
    backward: Floats
    """The weight of the paths on from each state."""
    transitions: Floats
    """How many times state t is expected to follow state s, at [s, t]."""

    @property
    def states(self) -> Floats:
        """The probability of each state at each position."""
        return self.forward * self.backward


def hidden_states(start: Floats, transition: Floats, likelihood: Floats) -> HiddenStates:
    """Sum over the paths of a hidden Markov chain, whose `transition` matrix is one for all steps, or one for each."""
    matrices = transition * likelihood[1:, None]
    forward, backward, scales = np.empty(likelihood.shape), np.empty(likelihood.shape), np.empty(len(matrices))
    # What each step multiplies the weight by is divided out as it arises, or the sums would overflow.
    forward[0] = start * likelihood[0]
    for step, matrix in enumerate(matrices):
        reached = matrix.T.dot(forward[step])
        scales[step] = reached.sum()
        forward[step + 1] = reached / scales[step]
    backward[-1] = 1 / (forward[-1] @ np.ones(len(start)))
    for step in reversed(range(len(matrices))):
        backward[step] = matrices[step].dot(backward[step + 1]) / scales[step]
    transitions = np.einsum("ks,kst,kt->st", forward[:-1], matrices, backward[1:] / scales[:, None])
    return HiddenStates(forward, backward, transitions)


def pair_chances(left: Ints, right: Ints, odds: Floats, sharing: Floats | float = 0.0) -> Floats:
    """The chance of each pair of a `left` and a `right` member, from its odds against both staying alone.

    A member of the right set may be taken a second time, at `sharing` times the pair's odds.
    """
    lefts, rights = left.max(initial=0) + 1, right.max(initial=0) + 1
    weights = odds
    for _ in range(ROUNDS):
        bids = odds / (1 + _of_the_others(left, weights, lefts))
        rivals = _of_the_others(right, bids, rights)
        weights = odds * (1 + sharing * rivals) / (1 + rivals)
    return weights / (1 + group_sum(left, weights, lefts)[left])


def triple_chances(left: Ints, first: Ints, second: Ints, odds: Floats, run: Run) -> Floats:
    """The chance of each triple, in which a `left` member takes two of the right. A `second` of -1 is none."""
    rights = max(first.max(initial=0), second.max(initial=0)) + 1
    members = np.array([left + rights + 1, first, np.where(second < 0, rights, second)])
    rivals, is_real = np.zeros(members.shape), members != rights
    for _ in range(4 * ROUNDS):
        run.check_time()
        bids = odds * (1 + rivals) / (1 + rivals).prod(axis=0) * is_real
        others = _of_the_others(members.ravel(), bids.ravel(), members.max(initial=0) + 1).reshape(members.shape)
        rivals = np.sqrt((1 + rivals) * (1 + others)) - 1
    weights = odds / (1 + rivals).prod(axis=0)
    return weights / (1 + weights)


def _of_the_others(groups: Ints, values: Floats, size: int) -> Floats:
    """The sum of the other values in each row's group."""
    return np.maximum(group_sum(groups, values, size)[groups] - values, 0)
