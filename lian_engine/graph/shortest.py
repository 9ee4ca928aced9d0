"""The cheapest path through the graph, by dynamic programming, with a price on each root and contested peak."""

from dataclasses import dataclass

import numpy as np

from lian_engine.graph.layers import Graph, Stage
from lian_engine.maths import Floats, Ints


@dataclass(frozen=True, eq=False)
class Shortest:
    """The cheapest path, which may use a root twice."""

    cost: float
    path: Ints
    """Each residue's grouping."""
    vertices: Ints
    """The head that it reaches in each stage."""
    forward: list[Floats]
    """The least cost of reaching each vertex of each row."""


def shortest_path(graph: Graph, prices: Floats) -> Shortest:
    surcharge, forward = graph.uses @ prices, [_only_first(graph.stages[0].shape[0])]
    for stage in graph.stages:
        forward.append(_least(stage.heads, forward[-1].take(stage.tails) + _priced(stage, surcharge), stage.shape[1]))
    path, vertices, vertex = [], [], 0
    for stage, before in zip(reversed(graph.stages), reversed(forward[:-1]), strict=True):
        arcs = np.flatnonzero(stage.heads == vertex)
        arc = arcs[np.argmin(before[stage.tails[arcs]] + _priced(stage, surcharge)[arcs])]
        vertices.append(vertex)
        vertex = stage.tails[arc]
        if stage.groupings is not None:
            path.append(stage.groupings[arc])
    return Shortest(float(forward[-1][0]), np.array(path[::-1]), np.array(vertices[::-1]), forward)


def detours(graph: Graph, prices: Floats, shortest: Shortest) -> list[Floats]:
    """For each stage's heads, how much more than the shortest path the best path through each costs."""
    surcharge, to_the_end, excess = graph.uses @ prices, _only_first(graph.stages[-1].shape[1]), []
    for stage, from_the_start in zip(reversed(graph.stages), reversed(shortest.forward), strict=False):
        excess.append(from_the_start + to_the_end - shortest.cost)
        to_the_end = _least(stage.tails, to_the_end.take(stage.heads) + _priced(stage, surcharge), stage.shape[0])
    return excess[::-1]


def _only_first(vertices: int) -> Floats:
    return np.append(0.0, np.full(vertices - 1, np.inf))


def _least(vertex: Ints, costs: Floats, vertices: int) -> Floats:
    least = np.full(vertices, np.inf)
    np.minimum.at(least, vertex, costs)
    return least


def _priced(stage: Stage, surcharge: Floats) -> Floats:
    return stage.costs if stage.groupings is None else stage.costs + surcharge[stage.groupings]
