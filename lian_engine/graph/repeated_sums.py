"""The sum over paths again and again, at changing prices.

With all vertices numbered in one run, a single compiled loop over the arcs gives the weight of the paths up to each
vertex, and another that of the paths on from it. On a small graph that is far faster than going stage by stage.
"""

from typing import NamedTuple

import numpy as np

from lian_engine.graph.kernel import carry, goes_in_turn
from lian_engine.graph.layers import Graph
from lian_engine.graph.sums import LARGEST_EXPONENT, PathSums
from lian_engine.maths import Floats, Ints

SAFE_RANGE = 1e120  # of a forward sum, within which a float keeps its digits through what follows
SAFE_BACKWARD = 1e170  # and of a backward one, whose product with that must not overflow


class _Sum(NamedTuple):
    log_total: float
    placements: Floats
    log_scales: Floats
    surcharge: Floats
    """What the prices added to the cost of each placement."""


class _Sweep(NamedTuple):
    """All arcs, each after those that lead to its source."""

    sources: Ints
    targets: Ints
    weights: Floats
    placing: Ints
    """Where the placing arcs are among them. Only their weights change with the prices."""

    def run(self, vertices: int, start: int, weight: float, placing_weights: Floats) -> Floats:
        reached = np.zeros(vertices)
        reached[start], self.weights[self.placing] = weight, placing_weights
        carry(self.sources, self.targets, self.weights, reached, reached)
        return reached


class RepeatedSums:
    """Sums one graph's paths at one set of prices after another.

    The sums span thousands of orders of magnitude. So each residue's arcs are rescaled by what the last call found,
    and when that is too far out, the careful stage-by-stage sum takes over for a call.
    """

    def __init__(self, graph: Graph, sharpness: float = 1.0) -> None:
        tails, heads = graph.numbered()
        costs = sharpness * np.concatenate([stage.costs for stage in graph.stages])
        placing, weights = graph.placing_arcs, np.exp(-costs)
        self.graph, self.carefully = graph, PathSums(graph, sharpness)
        self.last: _Sum | None = None
        self.tails, self.heads, self.costs = tails[placing].astype(int), heads[placing].astype(int), costs[placing]
        self.counts = np.bincount(graph.placements[0])
        self.forwards = _Sweep(tails, heads, weights, placing)
        # By head, since the loop is slow while one arc after another adds to the same vertex.
        order = (np.sort(heads * np.int64(len(heads)) + np.arange(len(heads))) % len(heads))[::-1]
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        self.backwards = _Sweep(heads[order], tails[order], weights[order], place[placing])

    def __call__(self, prices: Floats) -> tuple[float, Floats]:
        """The log of the total weight, and the probability of each of the graph's placements."""
        surcharge = (self.graph.uses @ prices).take(self.graph.placements[1])
        found = self._at_once(surcharge, self.last) if self.last and goes_in_turn() else None
        if found is None:
            sums = self.carefully(prices)
            found = _Sum(sums.log_total, sums.placements, sums.log_scales, surcharge)
        self.last = found
        return found.log_total, found.placements

    def _at_once(self, surcharge: Floats, last: _Sum) -> _Sum | None:
        first = self.graph.first_vertices
        vertices, end = int(first[-1]), int(first[-2])
        dearer_by = np.add.reduceat(last.placements * (surcharge - last.surcharge), self.counts.cumsum() - self.counts)
        scales = last.log_scales - dearer_by
        weights = np.exp(np.minimum(-self.costs - surcharge - scales.repeat(self.counts), LARGEST_EXPONENT))
        forward = self.forwards.run(vertices, 0, 1.0, weights)
        by_row = np.add.reduceat(np.minimum(forward, SAFE_RANGE), first[:-1])
        after_each_residue, total = by_row[1:][self.graph.layers], forward[end]
        if not all(((sums > 1 / SAFE_RANGE) & (sums < SAFE_RANGE)).all() for sums in (after_each_residue, total)):
            return None
        backward = self.backwards.run(vertices, end, 1 / total, weights)
        if not backward.max() < SAFE_BACKWARD:
            return None
        placements = forward.take(self.tails) * backward.take(self.heads) * weights
        true_scales = scales + np.diff(np.log(after_each_residue), prepend=0)
        return _Sum(float(np.log(total) + scales.sum()), placements, true_scales, surcharge)
