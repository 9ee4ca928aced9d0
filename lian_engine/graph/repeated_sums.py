"""The sum over paths again and again, at changing prices.

With all vertices numbered in one run, a single compiled loop over the arcs gives the weight of the paths up to each
vertex, and another that of the paths on from it. On a small graph that is far faster than going stage by stage.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lian_engine.graph.kernel import carry, goes_in_turn
from lian_engine.graph.layers import Graph
from lian_engine.graph.sums import LARGEST_EXPONENT, PathSums
from lian_engine.maths import Floats, Ints

SAFE_RANGE = 1e120  # of a forward sum, within which a float keeps its digits through what follows
SAFE_BACKWARD = 1e170  # and of a backward one, whose product with that must not overflow
RESCALINGS = 12  # a dozen tries take less time than one careful sum


class _Sum(NamedTuple):
    log_total: float
    placements: Floats
    log_scales: Floats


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
    and then by what this one finds. If that fails, the careful stage-by-stage sum takes over for a call.
    """

    def __init__(self, graph: Graph, sharpness: float = 1.0, log_scales: Floats | None = None) -> None:
        """`log_scales` are about those of the first call, as the whole graph's are of its likely part."""
        tails, heads = graph.numbered
        costs = sharpness * np.concatenate([stage.costs for stage in graph.stages])
        placing, weights = graph.placing_arcs, np.exp(-costs)
        self.graph, self.sharpness = graph, sharpness
        self.tails, self.heads, self.costs = tails[placing].astype(int), heads[placing].astype(int), costs[placing]
        self.counts, self.layers = np.bincount(graph.placements[0]), np.array(graph.layers)
        self.last = _Sum(0.0, np.zeros(len(placing)), np.zeros(len(self.counts)) if log_scales is None else log_scales)
        self.last_surcharge = np.zeros(len(placing))
        self.forwards = _Sweep(tails, heads, weights, placing)
        # By head, since the loop is slow while one arc after another adds to the same vertex.
        order = np.sort(heads.astype(np.int64) << 32 | np.arange(len(heads)))[::-1] & 0xFFFFFFFF  # A quick argsort.
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        self.backwards = _Sweep(heads[order], tails[order], weights[order], place[placing])

    def __call__(self, prices: Floats) -> tuple[float, Floats]:
        """The log of the total weight, and the probability of each of the graph's placements."""
        surcharge = (self.graph.uses @ prices).take(self.graph.placements[1])
        found = self._at_once(surcharge) if goes_in_turn() else None
        if found is None:
            sums = self._carefully(prices)
            found = _Sum(sums.log_total, sums.placements, sums.log_scales)
        self.last, self.last_surcharge = found, surcharge
        return found.log_total, found.placements

    @cached_property
    def _carefully(self) -> PathSums:
        return PathSums(self.graph, self.sharpness)

    def _at_once(self, surcharge: Floats) -> _Sum | None:
        first = self.graph.first_vertices
        vertices, end = int(first[-1]), int(first[-2])
        dearer_by = self.last.placements * (surcharge - self.last_surcharge)
        scales = self.last.log_scales - np.add.reduceat(dearer_by, self.counts.cumsum() - self.counts)
        for _ in range(RESCALINGS):
            weights = np.exp(np.minimum(-self.costs - surcharge - scales.repeat(self.counts), LARGEST_EXPONENT))
            forward = self.forwards.run(vertices, 0, 1.0, weights)
            by_row = np.add.reduceat(np.minimum(forward, SAFE_RANGE), first[:-1])
            after_each_residue, total = by_row[self.layers + 1], forward[end]
            # The sums are right until they first leave the range. A try that fails thus mends the scales that far.
            logs = np.log(np.clip(np.nan_to_num(after_each_residue), 1 / SAFE_RANGE, SAFE_RANGE))
            is_safe = (after_each_residue > 1 / SAFE_RANGE) & (after_each_residue < SAFE_RANGE)
            if is_safe.all():
                break
            known = is_safe.argmin() + 1
            scales[:known] += np.diff(logs[:known], prepend=0)
        if not (is_safe.all() and 1 / SAFE_RANGE < total < SAFE_RANGE):
            return None
        backward = self.backwards.run(vertices, end, 1 / total, weights)
        if not backward.max() < SAFE_BACKWARD:
            return None
        placements = forward.take(self.tails) * backward.take(self.heads) * weights
        true_scales = scales + np.diff(logs, prepend=0)
        return _Sum(float(np.log(total) + scales.sum()), placements, true_scales)
