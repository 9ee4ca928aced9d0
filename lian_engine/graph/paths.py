"""The paths through the graph, at a price on each root and contested peak: the cheapest one, and the sum over all.

Both are found by dynamic programming: what holds for the paths up to a row of vertices follows from the row before.
In the sum, a path has the weight exp(-sharpness * cost - prices), and its share of the total is its probability.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from lian_engine.graph.layers import FlatGraph, Graph, Stage
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import TINY

LARGEST_EXPONENT = 300.0  # a weight stays within e to this power, so that products of weights stay within a float
SAFE_FORWARD = 1e120  # a forward sum within this factor of 1 keeps its digits through what follows
SAFE_BACKWARD = 1e290  # times the total: with a larger backward sum, a forward one that has underflowed could matter
MOST_RESCALINGS = 100  # for one sum; one or two are usual


@dataclass(frozen=True, eq=False)
class Shortest:
    """The cheapest path, which may use a root twice."""

    cost: float
    path: Ints
    """Each residue's grouping."""
    vertices: Ints
    """The head that the path reaches in each stage."""
    forward: list[Floats]
    """The least cost of reaching each vertex of each row."""


def shortest_path(graph: Graph, prices: Floats) -> Shortest:
    surcharge, forward = graph.uses @ prices, [_only_first(graph.stages[0].shape[0])]
    costs = [_priced(stage, surcharge) for stage in graph.stages]
    for stage, cost in zip(graph.stages, costs, strict=True):
        forward.append(_least(stage.heads, forward[-1].take(stage.tails) + cost, stage.shape[1]))
    path, vertices, vertex = [], [], 0
    for stage, cost, before in zip(graph.stages[::-1], costs[::-1], forward[-2::-1], strict=True):
        arcs = (stage.heads == vertex).nonzero()[0]
        arc = arcs[(before.take(stage.tails[arcs]) + cost[arcs]).argmin()]
        vertices.append(vertex)
        vertex = stage.tails[arc]
        if stage.groupings is not None:
            path.append(stage.groupings[arc])
    return Shortest(float(forward[-1][0]), np.array(path[::-1]), np.array(vertices[::-1]), forward)


def detours(graph: Graph, prices: Floats, shortest: Shortest) -> list[Floats]:
    """How much more than the shortest path the best path through each head of each stage costs."""
    surcharge, to_the_end, excess = graph.uses @ prices, _only_first(graph.stages[-1].shape[1]), []
    for stage, from_the_start in zip(reversed(graph.stages), reversed(shortest.forward), strict=False):
        excess.append(from_the_start + to_the_end - shortest.cost)
        to_the_end = _least_by_tail(stage, to_the_end.take(stage.heads) + _priced(stage, surcharge))
    return excess[::-1]


def _only_first(vertices: int) -> Floats:
    return np.append(0.0, np.full(vertices - 1, np.inf))


def _least(vertex: Ints, costs: Floats, vertices: int) -> Floats:
    least = np.full(vertices, np.inf)
    np.minimum.at(least, vertex, costs)
    return least


def _least_by_tail(stage: Stage, costs: Floats) -> Floats:
    """The least of these costs among each tail's arcs. Those of a shared stage lie together, which is far quicker."""
    if not stage.shared:
        return _least(stage.tails, costs, stage.shape[0])
    least, has_arcs = np.full(stage.shape[0], np.inf), stage.starts[:-1] < stage.starts[1:]
    least[has_arcs] = np.minimum.reduceat(costs, stage.starts[:-1][has_arcs])
    return least


def _priced(stage: Stage, surcharge: Floats) -> Floats:
    return stage.costs if stage.groupings is None else stage.costs + surcharge.take(stage.groupings)


@dataclass(frozen=True, eq=False)
class Sums:
    """What the sum over all paths says of the graph's parts."""

    log_total: float
    placements: Floats
    """The probability of each of `Graph.placements`."""
    log_scales: Floats
    """The log of what each residue multiplies the total weight by."""
    vertices: Floats
    """The probability of each vertex, by its number in `Graph.first_vertices`."""


class PathSums:
    """Sums the paths of a graph of any size, stage by stage, forwards and then backwards."""

    def __init__(self, graph: Graph, sharpness: float = 1.0) -> None:
        self.graph = graph
        self._weights = {stage: np.exp(-sharpness * stage.costs) for stage in set(graph.stages)}
        self._backward_matrices = {
            stage: csr_array((weights, stage.heads, stage.starts), shape=stage.shape)
            for stage, weights in self._weights.items()
            if stage.shared
        }
        self._forward_matrices = {stage: matrix.T for stage, matrix in self._backward_matrices.items()}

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
            arcs = stage.heads.argsort(kind="stable")
            heads, inflow = stage.heads[arcs], (weight * before.take(stage.tails))[arcs]
            ends = (inflow / np.maximum(np.bincount(heads, inflow), TINY).take(heads)).cumsum()
            starts = np.append(0, ends)[heads.searchsorted(np.arange(stage.shape[1]))]
            taken = arcs.take(ends.searchsorted(starts.take(at) + random.random(count)), mode="clip")
            at = stage.tails.take(taken)
            if stage.groupings is not None:
                groupings.append(stage.groupings.take(taken))
        return np.column_stack(groupings[::-1])

    def _at(self, prices: Floats) -> list[Floats]:
        """The weights of each stage's arcs at these prices."""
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
                reached = self._forward_matrices[stage] @ before
            else:
                reached = np.bincount(stage.heads, before.take(stage.tails) * weight, len(after))
            scales.append(np.add.reduce(reached))
            np.multiply(reached, 1 / scales[-1], out=after)
        return scales

    def _backwards(self, weights: list[Floats], rows: list[Floats], scales: list[float]) -> Floats:
        """Multiply the rows by the weight of the paths on from each vertex. Returns the placements' probabilities."""
        after: np.ndarray = np.zeros(len(rows[-1]))
        placements = []
        after[0] = 1 / rows[-1][0]
        for index, stage in reversed(list(enumerate(self.graph.stages))):
            rows[index + 1] *= after
            after *= 1 / scales[index]
            if stage.shared:
                after = self._backward_matrices[stage] @ after
                continue
            onwards = after.take(stage.heads) * weights[index]
            after = np.bincount(stage.tails, onwards, stage.shape[0])
            if stage.groupings is not None:
                placements.append(rows[index].take(stage.tails) * onwards)
        return np.concatenate(placements[::-1])


class RepeatedSums:
    """Sums the paths of a small graph again and again, as the costs of its placements change.

    On a small graph, `PathSums` spends its time in going from one stage to the next, so here many stages go at once.
    A residue that leaves one vertex to go on from, as every proline does, ends a segment of the chain. The segments'
    paths are independent, so each step takes one stage of every segment forwards, and one backwards.

    The sums span thousands of orders of magnitude. So each residue's weights are scaled by what the last call found.
    """

    def __init__(self, graph: FlatGraph, sharpness: float, log_scales: Floats) -> None:
        """`log_scales` are roughly those of the first call, as the whole graph's are of its likely part."""
        self._graph, self._costs = graph, sharpness * graph.costs[graph.placing]
        self._log_scales, self._counts = log_scales, np.bincount(graph.residues)
        self._last_surcharges = self._last_placements = np.zeros(len(graph.placing))

        first, rows = graph.first_vertices, graph.layers[:-1] + 1
        is_cut = first[rows + 1] - first[rows] == 1
        cuts = np.concatenate([[0], rows[is_cut], [len(first) - 2]])  # The rows at which segments begin and end.
        self._begins_segment, self._segment_ends = np.append(True, is_cut), first[cuts[1:]]
        self._segments = (self._begins_segment.cumsum() - 1)[graph.residues]

        # One array holds the forward sums, then the backward sums, and last a 1 from which each segment sets out.
        stages = np.arange(cuts[-1])
        done, to_do = stages - cuts[:-1].repeat(np.diff(cuts)), cuts[1:].repeat(np.diff(cuts)) - 1 - stages
        steps = np.append(done, to_do).repeat(np.tile(graph.arcs_by_stage, 2))
        sources = np.where(steps == 0, -1, np.append(graph.tails, graph.heads + first[-1]))
        targets = np.append(graph.heads, graph.tails + first[-1])
        self._before, self._after = sources[graph.placing], sources[graph.placing + graph.size]

        order = steps.astype(np.min_scalar_type(len(stages))).argsort(kind="stable")  # Short numbers sort quickly.
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        self._placing = place.reshape(2, -1)[:, graph.placing]
        self._weights = np.tile(np.exp(-sharpness * graph.costs), 2)[order]
        sources, targets, ends = sources[order], targets[order], np.bincount(steps).cumsum().tolist()
        self._steps = [(sources[a:b], targets[a:b], self._weights[a:b]) for a, b in pairwise([0, *ends])]

    def __call__(self, surcharges: Floats) -> tuple[float, Floats]:
        """The log of the total weight, and each placement's probability, when it costs so much more.

        Raises OverflowError if no scaling brings the sums within the range of floats.
        """
        dearer_by = self._last_placements * (surcharges - self._last_surcharges)
        self._log_scales = self._log_scales - np.add.reduceat(dearer_by, self._counts.cumsum() - self._counts)
        for _ in range(MOST_RESCALINGS):
            scales = self._log_scales
            weights = np.exp(np.minimum(-self._costs - surcharges - scales.repeat(self._counts), LARGEST_EXPONENT))
            sums = self._sums(weights)
            totals = sums[self._segment_ends]
            if self._rescale(sums) and sums.max() < SAFE_BACKWARD * min(totals.min(), 1):
                placements = sums.take(self._before) * weights * sums.take(self._after) / totals.take(self._segments)
                self._last_surcharges, self._last_placements = surcharges, placements
                return float(np.log(totals).sum() + scales.sum()), placements
        raise OverflowError

    def _sums(self, placing_weights: Floats) -> Floats:
        """The weight of the paths up to each vertex from its segment's start, and then of those on to its end."""
        self._weights[self._placing[0]] = self._weights[self._placing[1]] = placing_weights
        sums = np.zeros(2 * self._graph.first_vertices[-1] + 1)
        sums[-1] = 1
        with np.errstate(over="ignore", invalid="ignore"):
            for sources, targets, weights in self._steps:
                np.add.at(sums, targets, sums[sources] * weights)
        return sums

    def _rescale(self, sums: Floats) -> bool:
        """Set the scales so that the forward sums after each residue would total 1. Returns whether these were safe."""
        first = self._graph.first_vertices
        forward = np.fmin(sums[: first[-1]], SAFE_FORWARD)
        totals = np.add.reduceat(forward, first[:-1])[self._graph.layers + 1]
        totals[-1] = forward[first[-2]]  # The last residue's scale serves for the chain's end too.
        is_safe = (totals > 1 / SAFE_FORWARD) & (totals < SAFE_FORWARD)
        logs = np.log(np.maximum(totals, 1 / SAFE_FORWARD))
        # A segment's sums are right until they first leave the range, so they mend the scales that far.
        growth = np.append(logs[0], (logs[1:] - logs[:-1]) * is_safe[:-1])
        self._log_scales = self._log_scales + np.where(self._begins_segment, logs, growth)
        return bool(is_safe.all())
