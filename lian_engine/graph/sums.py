"""The sum over all paths through the graph, with a price on each root and contested peak."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from lian_engine.clock import in_time
from lian_engine.graph.kernel import carry
from lian_engine.graph.layers import Graph, Stage
from lian_engine.maths import Floats

LARGEST_EXPONENT = 300.0  # a weight stays within e to this power, so that products of weights stay within a float


@dataclass(frozen=True, eq=False)
class Sums:
    """All paths at once, each weighted by exp(-sharpness * cost - prices)."""

    log_total: float
    placements: Floats
    """The probability of each of `Graph.placements`."""
    log_scales: Floats
    """What each residue multiplies the total weight by."""
    vertices: Floats
    """The probability of each vertex, by its number in `Graph.first_vertices`."""


class PathSums:
    """Sums one graph's paths stage by stage, forwards and then backwards."""

    def __init__(self, graph: Graph, sharpness: float = 1.0) -> None:
        self.graph = graph
        self._weights = {stage: np.exp(-sharpness * stage.costs) for stage in in_time(set(graph.stages))}
        self._matrices = {stage: _matrices(stage, w) for stage, w in self._weights.items() if stage.shared}

    def __call__(self, prices: Floats) -> Sums:
        graph, discount = self.graph, np.exp(-np.minimum(self.graph.uses @ prices, LARGEST_EXPONENT))
        weights = [
            self._weights[stage] if stage.groupings is None else self._weights[stage] * discount.take(stage.groupings)
            for stage in graph.stages
        ]
        vertices = np.zeros(graph.first_vertices[-1])
        rows = [vertices[start:stop] for start, stop in pairwise(graph.first_vertices.tolist())]
        scales = self._forwards(weights, rows)
        log_total = float(np.log(scales).sum() + np.log(rows[-1][0]))
        placements = self._backwards(weights, rows, scales)
        return Sums(log_total, placements, np.diff(np.log(scales).cumsum()[graph.layers], prepend=0), vertices)

    def _forwards(self, weights: list[Floats], rows: list[Floats]) -> list[float]:
        """Fill the rows with the weight of the paths up to each vertex.

        That would overflow, so each row is scaled to 1. Returns what each stage was divided by.
        """
        rows[0][0], scales = 1, []
        for stage, weight, (before, after) in in_time(zip(self.graph.stages, weights, pairwise(rows), strict=True)):
            if stage.shared:
                reached = self._matrices[stage][0] @ before
            else:
                carry(stage.tails, stage.heads, weight, before, reached := after)
            scales.append(np.add.reduce(reached))
            np.multiply(reached, 1 / scales[-1], out=after)
        return scales

    def _backwards(self, weights: list[Floats], rows: list[Floats], scales: list[float]) -> Floats:
        """Multiply the rows by the weight of the paths on from each vertex. Returns the placements' probabilities."""
        after, placements = np.zeros(len(rows[-1])), []
        after[0] = 1 / rows[-1][0]
        for index in in_time(reversed(range(len(weights)))):
            stage = self.graph.stages[index]
            rows[index + 1] *= after
            after *= 1 / scales[index]
            if stage.groupings is not None:
                placements.append(rows[index].take(stage.tails) * weights[index] * after.take(stage.heads))
            if stage.shared:
                after = self._matrices[stage][1] @ after
            else:
                after, later = np.zeros(stage.shape[0]), after
                carry(stage.heads, stage.tails, weights[index], later, after)
        return np.concatenate(placements[::-1])


def _matrices(stage: Stage, weights: Floats) -> tuple[csr_array, csr_array]:
    """For multiplying forwards and backwards."""
    backwards = csr_array((weights, stage.heads, stage.starts), shape=stage.shape)
    return backwards.T, backwards
