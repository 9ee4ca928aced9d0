"""The four ways to choose a path."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.graph.layers import DUMMY, FORBIDDING_PENALTY, Graph
from lian_engine.graph.shortest import detours, shortest_path
from lian_engine.maths import Floats, Ints
from lian_engine.model.job import Solver
from lian_engine.run import OutOfTime, Run
from lian_engine.solve.pricing import Relaxation, price
from lian_engine.solve.program import GAP_TOLERANCE, solve_integer
from lian_engine.solve.rounding import single_path
from lian_engine.solve.smooth import Smoothed


@dataclass(frozen=True, eq=False)
class Solution:
    path: Ints
    """Each residue's grouping, or the dummy."""
    objective: float
    bound: float
    timed_out: bool = False


def solve(graph: Graph, solver: Solver, start: Smoothed, run: Run) -> Solution:
    """LIAN-1 and LIAN-2 differ only in the graph's penalties, which are forbidding for the first."""
    if solver == "path":
        shortest = shortest_path(graph, np.zeros(len(graph.penalties)))
        return Solution(shortest.path, shortest.cost, shortest.cost)
    relaxation = price(graph, start, run)
    part, flow = relaxation.part, relaxation.flow
    if flow is not None and not flow.is_integral:
        part, flow = single_path(part, flow, run)
    if flow is None:
        solution = _repair(relaxation.part, relaxation.prices, relaxation.bound)
    else:
        solution = Solution(flow.path(part), flow.objective, relaxation.bound)
    if solver == "exact" and solution.objective - solution.bound > GAP_TOLERANCE:
        with suppress(OutOfTime):
            solution = _close_gap(graph, relaxation, solution, run)
    if abs(solution.objective - solution.bound) < GAP_TOLERANCE:
        solution = replace(solution, bound=solution.objective)  # They differ only by the solver's rounding.
    return replace(solution, timed_out=run.is_late())


def _close_gap(graph: Graph, relaxation: Relaxation, solution: Solution, run: Run) -> Solution:
    """Any better path keeps to vertices whose detour is less than the gap, so solving on those is exact."""
    excess = detours(graph, relaxation.prices, shortest_path(graph, relaxation.prices))
    part = graph.subgraph([row <= solution.objective - relaxation.bound + GAP_TOLERANCE for row in excess])
    flow = solve_integer(part, run)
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
        if not fixed[residue] and (used[needs] * graph.penalties[needs] >= FORBIDDING_PENALTY).any():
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
