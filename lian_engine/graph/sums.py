"""The sum over all paths through the graph, with a price on each root and contested peak."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from lian_engine.graph.kernel import carry
from lian_engine.graph.layers import Graph, Stage
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import TINY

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
        self._weights = {stage: np.exp(-sharpness * stage.costs) for stage in set(graph.stages)}
        self._matrices = {stage: _matrices(stage, w) for stage, w in self._weights.items() if stage.shared}

    def __call__(self, prices: Floats) -> Sums:
        graph, weights, vertices = self.graph, self._at(prices), np.zeros(self.graph.first_vertices[-1])
        rows = [vertices[:1], *graph.by_stage(vertices)]
        scales = self._forwards(weights, rows)
        log_total = float(np.log(scales).sum() + np.log(rows[-1][0]))
        placements = self._backwards(weights, rows, scales)
        return Sums(log_total, placements, np.diff(np.log(scales).cumsum()[graph.layers], prepend=0), vertices)

    def draw(self, prices: Floats, count: int) -> Ints:
        """The groupings of paths drawn by their weights, the same ones every time. Shape (count, residues)."""
        weights, random = self._at(prices), np.random.default_rng(0)
        rows = [np.zeros(1), *self.graph.by_stage(np.zeros(self.graph.first_vertices[-1]))]
        self._forwards(weights, rows)
        at, groupings = np.zeros(count, dtype=int), []
        for stage, weight, before in zip(self.graph.stages[::-1], weights[::-1], rows[-2::-1], strict=True):
            # Going backwards, each path takes one of the arcs into its vertex, by the weight that comes in along it.
            arcs = np.argsort(stage.heads, kind="stable")
            heads, inflow = stage.heads[arcs], (weight * before[stage.tails])[arcs]
            ends = np.cumsum(inflow / np.maximum(np.bincount(heads, inflow), TINY)[heads])
            starts = np.append(0, ends)[heads.searchsorted(at)]
            taken = arcs[np.minimum(ends.searchsorted(starts + random.random(count)), len(arcs) - 1)]
            at = stage.tails[taken]
            if stage.groupings is not None:
                groupings.append(stage.groupings[taken])
        return np.column_stack(groupings[::-1])

    def _at(self, prices: Floats) -> list[Floats]:
        """The weights of each stage's arcs."""
        discount = np.exp(-np.minimum(self.graph.uses @ prices, LARGEST_EXPONENT))
        return [
            self._weights[stage] if stage.groupings is None else self._weights[stage] * discount.take(stage.groupings)
            for stage in self.graph.stages
        ]

    def _forwards(self, weights: list[Floats], rows: list[Floats]) -> list[float]:
        """Fill the rows with the weight of the paths up to each vertex.

        That would overflow, so each row is scaled to 1. Returns what each stage was divided by.
        """
        rows[0][0], scales = 1, []
        for stage, weight, (before, after) in zip(self.graph.stages, weights, pairwise(rows), strict=True):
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
        for index in reversed(range(len(weights))):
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
