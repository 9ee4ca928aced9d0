"""Dynamic programming over the graph, with a price on each root and contested peak."""

from dataclasses import dataclass

import numpy as np

from lian_engine.clock import in_time
from lian_engine.graph.layers import Graph, Stage
from lian_engine.maths.arrays import Ints, group_sum
from lian_engine.model.peaks import Floats


@dataclass(frozen=True, eq=False)
class Sums:
    """All paths at once, each weighted by exp(-cost)."""

    log_total: float
    placements: Floats
    """The probability of each of `Graph.placements`."""
    log_scales: Floats
    """What each residue multiplies the total weight by."""
    forward: list[Floats]
    backward: list[Floats]

    def vertices(self) -> list[Floats]:
        """The probability of each vertex in each stage's row of heads."""
        return [before * after for before, after in zip(self.forward[1:], self.backward[1:], strict=True)]


def sum_paths(graph: Graph, prices: Floats) -> Sums:
    discount = np.exp(-np.minimum(graph.uses @ prices, 300))
    x, forward, flows, scales = np.ones(1), [], [], []
    for stage in in_time(graph.stages):
        forward.append(x)
        if stage.groupings is None:
            x = stage.matrices[0] @ x if stage.shared else _push(stage, x[stage.tails] * stage.weights)
        else:
            weights = stage.weights * discount[stage.groupings]
            flow = x[stage.tails] * weights
            scales.append(scale := flow.sum())
            flows.append((weights, flow))
            x = _push(stage, flow) / scale
    forward.append(x)
    total, y = x[0], np.zeros(len(x))
    y[0] = 1 / total
    backward, placements, layer = [y], [], len(flows)
    for stage in in_time(reversed(graph.stages)):
        if stage.groupings is None:
            y = stage.matrices[1] @ y if stage.shared else _pull(stage, y[stage.heads] * stage.weights)
        else:
            layer -= 1
            after = y[stage.heads] / scales[layer]
            placements.append(flows[layer][1] * after)
            y = _pull(stage, flows[layer][0] * after)
        backward.append(y)
    log_scales = np.log(scales)
    return Sums(
        float(log_scales.sum() + np.log(total)), np.concatenate(placements[::-1]), log_scales, forward, backward[::-1]
    )


def _push(stage: Stage, flow: Floats) -> Floats:
    return group_sum(stage.heads, flow, stage.shape[1])


def _pull(stage: Stage, flow: Floats) -> Floats:
    return group_sum(stage.tails, flow, stage.shape[0])


@dataclass(frozen=True, eq=False)
class Shortest:
    """The cheapest path, which may use a root twice."""

    cost: float
    path: Ints
    """Each residue's grouping."""
    vertices: Ints
    """The head that it reaches in each stage."""
    forward: list[Floats]


def shortest_path(graph: Graph, prices: Floats) -> Shortest:
    surcharge, x = graph.uses @ prices, np.full(graph.stages[0].shape[0], np.inf)
    x[0] = 0
    forward = [x]
    for stage in in_time(graph.stages):
        x = np.full(stage.shape[1], np.inf)
        np.minimum.at(x, stage.heads, forward[-1][stage.tails] + _priced(stage, surcharge))
        forward.append(x)
    path, vertices, vertex = [], [], 0
    for stage, before in in_time(zip(reversed(graph.stages), reversed(forward[:-1]), strict=True)):
        arcs = np.flatnonzero(stage.heads == vertex)
        arc = arcs[np.argmin(before[stage.tails[arcs]] + _priced(stage, surcharge)[arcs])]
        vertices.append(vertex)
        vertex = stage.tails[arc]
        if stage.groupings is not None:
            path.append(stage.groupings[arc])
    return Shortest(float(x[0]), np.array(path[::-1]), np.array(vertices[::-1]), forward)


def detours(graph: Graph, prices: Floats, shortest: Shortest) -> list[Floats]:
    """For each stage's heads, how much more than the shortest path the best path through each costs."""
    surcharge, y, excess = graph.uses @ prices, np.full(graph.stages[-1].shape[1], np.inf), []
    y[0] = 0
    for stage, before in in_time(zip(reversed(graph.stages), reversed(shortest.forward), strict=False)):
        excess.append(before + y - shortest.cost)
        after, y = y[stage.heads] + _priced(stage, surcharge), np.full(stage.shape[0], np.inf)
        np.minimum.at(y, stage.tails, after)
    return excess[::-1]


def _priced(stage: Stage, surcharge: Floats) -> Floats:
    return stage.costs if stage.groupings is None else stage.costs + surcharge[stage.groupings]
