"""The four ways to choose a path, without ever building the whole linear program."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lian_engine import tuning
from lian_engine.clock import OutOfTime
from lian_engine.graph.layers import DUMMY, Graph
from lian_engine.graph.sums import Shortest, detours, shortest_path
from lian_engine.maths.arrays import Bools, Ints
from lian_engine.model.job import Solver
from lian_engine.model.peaks import Floats
from lian_engine.solve.program import Flow, relax, solve_integer
from lian_engine.solve.smooth import Smoothed, smooth


@dataclass(frozen=True, eq=False)
class Solution:
    path: Ints
    """Each residue's grouping, or the dummy."""
    objective: float
    bound: float
    timed_out: bool = False


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The linear program's solution on `part` of the graph, and the best bound for the whole that it gave."""

    part: Graph
    flow: Flow | None
    bound: float
    prices: Floats
    keep: list[Bools]


def solve(graph: Graph, solver: Solver, start: Smoothed, deadline: float = np.inf) -> Solution:
    """LIAN-1 and LIAN-2 differ only in the graph's penalties, which are forbidding for the first."""
    if solver == "path":
        shortest = shortest_path(graph, np.zeros(len(graph.penalties)))
        return Solution(shortest.path, shortest.cost, shortest.cost)
    relaxation = price(graph, start, deadline)
    part, flow = relaxation.part, relaxation.flow
    if flow is not None and not flow.is_integral:
        support = flow.support(part)
        rivals = sum(int(support[layer].sum()) - 1 for layer in part.layers)
        part = part.subgraph(support)
        flow = solve_integer(part, deadline, tuning.GAP_PER_RIVAL * max(rivals - tuning.FEW_RIVALS, 0))
    if flow is None:
        solution = _repair(relaxation.part, relaxation.prices, relaxation.bound)
    else:
        solution = Solution(flow.path(part), flow.objective, relaxation.bound)
    if solver == "exact" and solution.objective - solution.bound > tuning.GAP_TOLERANCE:
        with suppress(OutOfTime):
            solution = _close_gap(graph, relaxation, solution, deadline)
    return replace(solution, bound=min(solution.bound, solution.objective), timed_out=time.monotonic() > deadline)


def price(graph: Graph, start: Smoothed, deadline: float = np.inf) -> Relaxation:
    """Column generation: solve on part of the graph, and add the paths that look cheaper at the resulting prices.

    At any prices, the shortest path less their sum is a bound for the whole program. So the loop ends with a proof
    of optimality or, at its limits, with a known gap.
    """
    centre, keep = _seed(graph, start, deadline)
    shortest = shortest_path(graph, centre)
    keep = _with_path(keep, shortest)
    best = Relaxation(graph.subgraph(keep), None, shortest.cost - centre.sum(), centre, keep)
    part, spent = best.part, 0
    for _ in range(tuning.MAX_PRICING_ROUNDS):
        flow = relax(part, deadline, centre)
        if flow is None:
            break
        shortest, spent = shortest_path(graph, flow.prices), spent + part.size
        best = replace(best, part=part, flow=flow, keep=keep)
        if (bound := shortest.cost - flow.prices.sum()) > best.bound:
            best, centre = replace(best, bound=bound, prices=flow.prices), flow.prices
        if flow.objective - best.bound < tuning.GAP_TOLERANCE or spent > tuning.MAX_COLUMNS:
            break
        near = [excess < tuning.PRICING_MARGIN for excess in detours(graph, flow.prices, shortest)]
        keep = [old | new for old, new in zip(keep, near, strict=True)]
        part = graph.subgraph(keep)
    return best


def _seed(graph: Graph, start: Smoothed, deadline: float) -> tuple[Floats, list[Bools]]:
    """Prices and vertices to start from. Where much is likely, the smoothing is sharpened until less is."""
    prices, sharpness = start.prices, tuning.SHARPNESS
    keep = [part > tuning.SEED_VERTEX for part in start.vertices]
    budget = tuning.SEED_ARCS * max(len(graph.layers), 100)
    while graph.subgraph(keep).size > budget and sharpness < tuning.MAX_SHARPNESS and time.monotonic() < deadline:
        sharpness *= 2
        start = smooth(graph, prices, sharpness, 1, 0.0, deadline)
        prices, keep = start.prices, [part > tuning.SEED_VERTEX for part in start.vertices]
    return prices, keep


def _with_path(keep: list[Bools], shortest: Shortest) -> list[Bools]:
    return [row | (np.arange(len(row)) == vertex) for row, vertex in zip(keep, shortest.vertices, strict=True)]


def _close_gap(graph: Graph, relaxation: Relaxation, solution: Solution, deadline: float) -> Solution:
    """Any better path keeps to vertices whose detour is less than the gap, so solving on those is exact."""
    excess = detours(graph, relaxation.prices, shortest_path(graph, relaxation.prices))
    part = graph.subgraph([row <= solution.objective - relaxation.bound + 1e-6 for row in excess])
    flow = solve_integer(part, deadline)
    if flow is None:
        return solution
    if flow.objective < solution.objective:
        solution = replace(solution, path=flow.path(part), objective=flow.objective)
    return replace(solution, bound=max(solution.bound, flow.bound))


def _repair(graph: Graph, prices: Floats, bound: float) -> Solution:
    """A valid answer when time is up: the priced shortest path, less the residues that reuse what they may not."""
    path, used = shortest_path(graph, prices).path, np.zeros(len(prices))
    fixed = [DUMMY not in stage.groupings for stage in graph.stages if stage.groupings is not None]
    for residue in np.argsort(np.logical_not(fixed), kind="stable"):
        needs = graph.uses[[path[residue]]].indices
        if not fixed[residue] and (used[needs] * graph.penalties[needs] >= tuning.FORBIDDING_PENALTY).any():
            path[residue] = DUMMY
        else:
            used[needs] += 1
    return Solution(path, path_cost(graph, path), bound)


def path_cost(graph: Graph, path: Ints) -> float:
    """The cost of these groupings, with the penalties for what they use again."""
    stages = list(graph.stages)
    for index, grouping in zip(graph.layers, path, strict=True):
        stage = stages[index]
        stages[index] = replace(stage, costs=np.where(stage.groupings == grouping, stage.costs, np.inf))
    again = np.maximum(graph.uses[path].sum(axis=0) - 1, 0)
    return shortest_path(replace(graph, stages=tuple(stages)), 0 * again).cost + float(again @ graph.penalties)
