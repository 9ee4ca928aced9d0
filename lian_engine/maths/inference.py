"""Sums over all paths through a chain of steps, by the forward-backward algorithm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum

ROUNDS = 25


class Step(NamedTuple):
    """The weights from one row of vertices to the next. Each function applies them, and returns a new vector."""

    forwards: Callable[[Floats], np.ndarray]
    backwards: Callable[[Floats], np.ndarray]


@dataclass(frozen=True, eq=False)
class Sweep:
    """For each row, the weight of the paths up to each vertex and on from it. Their product is its probability."""

    forward: list[Floats]
    backward: list[Floats]
    scales: Floats
    """What each step multiplies the weight by. It is divided out as it arises, or the sums would overflow."""
    log_total: float


def forward_backward(first: Floats, steps: Sequence[Step], last: Floats) -> Sweep:
    """`first` and `last` weight the vertices at which a path may start and end."""
    forward, scales = [first], []
    for step in steps:
        reached = step.forwards(forward[-1])
        scales.append(reached.sum())
        forward.append(np.divide(reached, scales[-1], out=reached))
    at_the_end = forward[-1] @ last
    backward = [last / at_the_end]
    for step, scale in zip(reversed(steps), reversed(scales), strict=True):
        reached = step.backwards(backward[-1])
        backward.append(np.divide(reached, scale, out=reached))
    return Sweep(forward, backward[::-1], np.array(scales), float(np.log(scales).sum() + np.log(at_the_end)))


class HiddenStates(NamedTuple):
    states: Floats
    """The probability of each state at each position."""
    transitions: Floats
    """At [s, t], how many times state t is expected to follow state s."""
    sweep: Sweep


def hidden_states(start: Floats, transition: Floats, likelihood: Floats) -> HiddenStates:
    """Of a hidden Markov chain, whose `transition` matrix is one for all steps, or one for each."""
    matrices = transition * likelihood[1:, None]
    steps = [Step(matrix.T.dot, matrix.dot) for matrix in matrices]
    sweep = forward_backward(start * likelihood[0], steps, np.ones(len(start)))
    forward, backward = np.array(sweep.forward), np.array(sweep.backward)
    pairs = np.einsum("ks,kst,kt->st", forward[:-1], matrices, backward[1:] / sweep.scales[:, None])
    return HiddenStates(forward * backward, pairs, sweep)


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
