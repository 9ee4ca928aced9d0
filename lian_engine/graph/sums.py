"""The sum over all paths through the graph, with a price on each root and contested peak."""

from dataclasses import dataclass

import numpy as np

from lian_engine.graph.layers import Graph, Stage
from lian_engine.maths import Floats
from lian_engine.maths.chains import Step, Sweep, forward_backward

LARGEST_EXPONENT = 300.0  # a weight stays within e to this power, so that products of weights stay within a float


@dataclass(frozen=True, eq=False)
class Sums:
    """All paths at once, each weighted by exp(-cost)."""

    log_total: float
    placements: Floats
    """The probability of each of `Graph.placements`."""
    log_scales: Floats
    """What each residue multiplies the total weight by."""
    sweep: Sweep

    def vertices(self) -> list[Floats]:
        """The probability of each vertex in each stage's row of heads."""
        return [before * after for before, after in zip(self.sweep.forward[1:], self.sweep.backward[1:], strict=True)]


def sum_paths(graph: Graph, prices: Floats) -> Sums:
    discount = np.exp(-np.minimum(graph.uses @ prices, LARGEST_EXPONENT))
    weights = [s.weights if s.groupings is None else s.weights * discount.take(s.groupings) for s in graph.stages]
    steps = [_step(*each) for each in zip(graph.stages, weights, strict=True)]
    sweep = forward_backward(np.ones(1), steps, 1.0 * (np.arange(graph.stages[-1].shape[1]) == 0))
    placements = []
    for index in graph.layers:
        stage, after = graph.stages[index], sweep.backward[index + 1] / sweep.scales[index]
        placements.append(sweep.forward[index].take(stage.tails) * weights[index] * after.take(stage.heads))
    log_scales = np.diff(np.log(sweep.scales).cumsum()[graph.layers], prepend=0)
    return Sums(sweep.log_total, np.concatenate(placements), log_scales, sweep)


def _step(stage: Stage, weights: Floats) -> Step:
    if stage.shared:
        forwards, backwards = stage.matrices
        return Step(forwards.__matmul__, backwards.__matmul__)
    return Step(
        lambda before: np.bincount(stage.heads, before.take(stage.tails) * weights, stage.shape[1]),
        lambda after: np.bincount(stage.tails, after.take(stage.heads) * weights, stage.shape[0]),
    )
