"""The paths through the graph: the cheapest one, and the sum over all of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lian_engine.graph.layers import Graph, Stage
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import TINY

LARGEST_EXPONENT = 300.0  # a weight stays within e to this power, so that products of weights stay within a float

SAFE_RANGE = 1e120  # of a forward sum, within which a float keeps its digits through what follows
SAFE_BACKWARD = 1e170  # and of a backward one, whose product with that must not overflow
RESCALINGS = 12  # a dozen tries take less time than one careful sum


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


def carry(sources: Ints, targets: Ints, weights: Floats, before: Floats, after: Floats) -> None:
    """For each arc, add its weight times what is `before` at its source to what is `after` at its target.

    If `goes_in_turn()`, the two may be one array, and an arc then carries on what earlier ones have brought.
    """
    if compiled := _compiled():
        compiled(len(weights), targets, sources, weights, before, after)
    else:
        np.add.at(after, targets, before[sources] * weights)


def goes_in_turn() -> bool:
    return _compiled() is not None


@cache
def _compiled() -> Callable[..., None] | None:
    chain, reached = np.arange(4, dtype=np.int32), np.array([1.0, 0, 0, 0])
    try:
        from scipy.sparse._sparsetools import coo_matvec

        coo_matvec(3, chain[1:], chain[:-1], np.array([2.0, 3.0, 5.0]), reached, reached)
    except (ImportError, TypeError, ValueError):
        return None
    return coo_matvec if reached.tolist() == [1, 2, 6, 30] else None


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
