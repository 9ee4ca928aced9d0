"""Solve the linear relaxation without ever building the whole of it, by column generation.

The program is solved on the likely part of the graph, which puts a price on each root. At those prices, the shortest
path through the whole graph shows whether any placement that was left out would improve the answer. Those that would
are added, and the program is solved again.
"""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.graph.layers import Graph
from lian_engine.graph.shortest import Shortest, detours, shortest_path
from lian_engine.maths import Bools, Floats
from lian_engine.run import Run
from lian_engine.solve.program import GAP_TOLERANCE, Flow, relax
from lian_engine.solve.smooth import KEEP_VERTEX, SHARPNESS, Smoothed, smooth

SEED_VERTEX = 2e-4  # the program starts from the vertices at least this probable
SEED_ARCS, FEWEST_SEED_ARCS = 40, 4000  # for each residue, and in all; beyond that, the start is sharpened
MAX_SHARPNESS = 12.0  # any further, and the weights would underflow
PRICING_MARGIN = 0.3  # paths this close to the shortest are added too, which saves rounds
MAX_ROUNDS, MAX_COLUMNS = 12, 60_000  # over all rounds; beyond either, the gap is reported as it stands


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The linear program's solution on `part` of the graph, and the best bound for the whole that it gave."""

    part: Graph
    flow: Flow | None
    bound: float
    prices: Floats
    """Those that gave the bound."""


def price(graph: Graph, start: Smoothed, run: Run) -> Relaxation:
    """At any prices, the shortest path less their sum is a bound. So this ends with a proof, or with a known gap."""
    run.check_time()
    centre, keep = _seed(graph, start, run)
    shortest = shortest_path(graph, centre)
    keep = _with_path(keep, shortest)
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
    keep = [row[origins] > SEED_VERTEX for row, origins in zip(start.vertices, likely.origins, strict=True)]
    while likely.subgraph(keep).size > budget and 2 * sharpness <= sharpest and not run.is_late():
        sharpness *= 2
        start = smooth(likely, prices, sharpness, 1, 0.0, run)
        prices, keep = start.prices, [row > SEED_VERTEX for row in start.vertices]
    return prices, graph.marked_in(likely, keep)


def _with_path(keep: list[Bools], shortest: Shortest) -> list[Bools]:
    return [row | (np.arange(len(row)) == vertex) for row, vertex in zip(keep, shortest.vertices, strict=True)]
