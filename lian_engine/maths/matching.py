"""The chance of each pair in a matching of two sets, in which any member may also stay alone."""

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum

ROUNDS = 25


def pair_chances(left: Ints, right: Ints, odds: Floats, sharing: Floats | float = 0.0) -> Floats:
    """By belief propagation. `odds` are of each pair against both its members' being alone.

    A member of the right set may be taken a second time, at `sharing` times the pair's odds.
    """
    lefts, rights = left.max(initial=0) + 1, right.max(initial=0) + 1
    weights = odds
    for _ in range(ROUNDS):
        bids = odds / (1 + _of_the_others(left, weights, lefts))
        rivals = _of_the_others(right, bids, rights)
        weights = odds * (1 + sharing * rivals) / (1 + rivals)
    return weights / (1 + group_sum(left, weights, lefts)[left])


def triple_chances(left: Ints, first: Ints, second: Ints, odds: Floats) -> Floats:
    """The same, where each of the left set takes two of the right. A `second` of -1 takes only the first."""
    rights = max(first.max(initial=0), second.max(initial=0)) + 1
    members = np.array([left + rights + 1, first, np.where(second < 0, rights, second)])
    rivals, is_real = np.zeros(members.shape), members != rights
    for _ in range(4 * ROUNDS):
        bids = odds * (1 + rivals) / (1 + rivals).prod(axis=0) * is_real
        others = _of_the_others(members.ravel(), bids.ravel(), members.max(initial=0) + 1).reshape(members.shape)
        rivals = np.sqrt((1 + rivals) * (1 + others)) - 1
    weights = odds / (1 + rivals).prod(axis=0)
    return weights / (1 + weights)


def _of_the_others(groups: Ints, values: Floats, size: int) -> Floats:
    return np.maximum(group_sum(groups, values, size)[groups] - values, 0)
