"""Choose one path through the graph, with a limit or a penalty on using a root twice.

1. `price` solves the linear relaxation without ever building the whole of it, by column generation. The program is
   solved on the likely part of the graph, which puts a price on each root. At those prices, the shortest path through
   the whole graph shows whether a placement that was left out would improve the answer. Those that would are added, and
   the program is solved again.
2. The relaxation's solution may be a blend of paths, which `single_path` makes one. Where the blend splits many
   residues, an exact search takes minutes for the last few units of cost, and they decide only among guesses. So the
   largest shares are made whole and the relaxation is solved again, until few rivals are left.
3. The exact solver then closes whatever gap is left between that path and the bound.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.graph.layers import DUMMY, FORBIDDING_PENALTY, Graph
from lian_engine.graph.paths import detours, shortest_path
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.job import Solver
from lian_engine.run import OutOfTime, Run
from lian_engine.solve.program import GAP_TOLERANCE, NO_FLOW, Flow, RepeatedRelaxation, relax, solve_integer
from lian_engine.solve.smooth import KEEP_VERTEX, SHARPNESS, Smoothed, smooth

SEED_VERTEX = 2e-4  # the program starts from the vertices at least this probable
SEED_ARCS, FEWEST_SEED_ARCS = 40, 4000  # for each residue, and in all; beyond that, the start is sharpened
MAX_SHARPNESS = 12.0  # any further, and the weights would underflow
PRICING_MARGIN = 0.3  # paths this close to the shortest are added too, which saves rounds
MAX_ROUNDS, MAX_COLUMNS = 12, 60_000  # over all rounds; beyond either, the gap is reported as it stands

FEW_RIVALS = 40  # among so many, the search is exact
NEAR_DETOUR = 0.5  # placements this much dearer than those of the blend may fill the gaps that rounding leaves
ROUNDED_AT_ONCE = 0.2  # of the residues that are split


@dataclass(frozen=True, eq=False)
class Solution:
    """The chosen path, its cost, and a bound below which no path's cost lies."""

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
    """The prices that gave the bound."""


def solve(graph: Graph, solver: Solver, start: Smoothed, run: Run) -> Solution:
    """The best path that this solver finds. LIAN-1 and LIAN-2 differ only in the graph's penalties."""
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


def price(graph: Graph, start: Smoothed, run: Run) -> Relaxation:
    """Solve the relaxation by column generation.

    At any prices, the shortest path less their sum is a bound. So this ends with a proof, or with a known gap.
    """
    run.check_time()
    centre, keep = _seed(graph, start, run)
    shortest = shortest_path(graph, centre)
    for row, vertex in zip(keep, shortest.vertices, strict=True):
        row[vertex] = True
    best = Relaxation(graph.subgraph(keep), None, shortest.cost - centre.sum(), centre)
    part, spent = best.part, 0
    for _ in range(MAX_ROUNDS):
        flow = relax(part, run, best.prices)
        if flow is None:
            break
        shortest, spent = shortest_path(graph, flow.prices), spent + part.size
        best = replace(best, part=part, flow=flow)
        if (bound := shortest.cost - flow.prices.sum()) > best.bound:
            best = replace(best, bound=bound, prices=flow.prices)
        if flow.objective - best.bound < GAP_TOLERANCE or spent > MAX_COLUMNS:
            break
        near = [excess < PRICING_MARGIN for excess in detours(graph, flow.prices, shortest)]
        keep = [old | new for old, new in zip(keep, near, strict=True)]
        part = graph.subgraph(keep)
    return best


def _seed(graph: Graph, start: Smoothed, run: Run) -> tuple[Floats, list[Bools]]:
    """Prices and vertices to start from. Where much is likely, the smoothing is sharpened until less is."""
    prices, sharpness, sharpest = start.prices, SHARPNESS, min(MAX_SHARPNESS, start.sharpest)
    budget = max(SEED_ARCS * len(graph.layers), FEWEST_SEED_ARCS)
    likely = graph.subgraph([row > KEEP_VERTEX for row in start.vertices])
    is_seed = np.concatenate([[True], *(row > SEED_VERTEX for row in start.vertices)])
    keep = likely.by_stage(is_seed[likely.origins])
    while 2 * sharpness <= sharpest and not run.is_late() and likely.flat_subgraph(keep).size > budget:
        sharpness *= 2
        start = smooth(likely, prices, sharpness, 1, 0.0, run)
        prices, keep = start.prices, [row > SEED_VERTEX for row in start.vertices]
    return prices, graph.marked_in(likely, keep)


def single_path(graph: Graph, flow: Flow, run: Run) -> tuple[Graph, Flow | None]:
    """A part of the graph, and a whole flow through it, or None if time runs out."""
    if _rivals(graph, flow) > FEW_RIVALS:
        excess = detours(graph, flow.prices, shortest_path(graph, flow.prices))
        graph = graph.subgraph(
            [(row < NEAR_DETOUR) | used for row, used in zip(excess, flow.support(graph), strict=True)]
        )
        if not (rounded := _rounded(graph, run)) or rounded.is_integral:
            return graph, rounded
        flow = rounded
    graph = graph.subgraph(flow.support(graph))
    return graph, solve_integer(graph, run)


def _rivals(graph: Graph, flow: Flow) -> int:
    """How many more own ends the flow reaches than a single path would."""
    support = flow.support(graph)
    return sum(int(support[layer].sum()) - 1 for layer in graph.layers)


def _rounded(graph: Graph, run: Run) -> Flow | None:
    """The relaxation's solution, once so many of its shares have been made whole that few rivals are left."""
    program = RepeatedRelaxation(graph, run)
    flow = program.without(np.zeros(0, dtype=np.int64))
    while flow and _rivals(graph, flow) > FEW_RIVALS:
        flow = program.without(_rivals_of_the_largest(graph, flow))
    return flow


def _rivals_of_the_largest(graph: Graph, flow: Flow) -> Ints:
    """The other arcs of the residues whose largest shares are to be made whole.

    Shares above a half can be taken together, as no two of them are rivals. Of the rest, only one at a time can.
    """
    residue, grouping, arcs = graph.flat.residues, graph.flat.groupings, graph.flat.placing
    share = flow.arcs[arcs]
    is_split = np.bincount(residue, share > NO_FLOW)[residue] > 1
    split = np.flatnonzero(is_split & (share > NO_FLOW) & (grouping != DUMMY))
    count = min(int(ROUNDED_AT_ONCE * len(np.unique(residue[split]))), int((share[split] > 0.5 + NO_FLOW).sum()))
    largest = split[np.argsort(-share[split], kind="stable")[: max(count, 1)]]
    is_rival = np.isin(residue, residue[largest])
    is_rival[largest] = False
    return arcs[is_rival]


def _close_gap(graph: Graph, relaxation: Relaxation, solution: Solution, run: Run) -> Solution:
    """The optimal path. A better one than the solution keeps to vertices whose detour is less than the gap."""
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
