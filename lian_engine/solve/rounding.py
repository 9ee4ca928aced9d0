"""From the relaxation's blend of paths to a single path.

Where the blend splits many residues, an exact search takes minutes for the last few units of cost, and they decide only
among guesses. So the largest shares are made whole and the relaxation is solved again, until few rivals are left.
"""

import numpy as np

from lian_engine.graph.layers import DUMMY, Graph
from lian_engine.graph.shortest import detours, shortest_path
from lian_engine.maths import Ints
from lian_engine.run import Run
from lian_engine.solve.program import NO_FLOW, Flow, Narrowing, solve_integer

FEW_RIVALS = 40  # among so many, the search is exact
NEAR = 0.5  # placements this much dearer than those of the blend may fill the gaps that rounding leaves
ROUNDED_AT_ONCE = 0.2  # of the residues that are split


def single_path(graph: Graph, flow: Flow, run: Run) -> tuple[Graph, Flow | None]:
    """A part of the graph, and a whole flow through it, or None if time runs out."""
    if _rivals(graph, flow) > FEW_RIVALS:
        excess = detours(graph, flow.prices, shortest_path(graph, flow.prices))
        graph = graph.subgraph([(row < NEAR) | used for row, used in zip(excess, flow.support(graph), strict=True)])
        if not (rounded := _rounded(graph, run)) or rounded.is_integral:
            return graph, rounded
        flow = rounded
    graph = graph.subgraph(flow.support(graph))
    return graph, solve_integer(graph, run)


def _rivals(graph: Graph, flow: Flow) -> int:
    support = flow.support(graph)
    return sum(int(support[layer].sum()) - 1 for layer in graph.layers)


def _rounded(graph: Graph, run: Run) -> Flow | None:
    program = Narrowing(graph, run)
    flow = program.without(np.zeros(0, dtype=np.int64))
    while flow and _rivals(graph, flow) > FEW_RIVALS:
        flow = program.without(_rivals_of_the_largest(graph, flow))
    return flow


def _rivals_of_the_largest(graph: Graph, flow: Flow) -> Ints:
    """The other arcs of the residues whose largest shares are to be made whole.

    Shares above a half can be taken together, as no two of them are rivals. Of the rest, only one at a time can.
    """
    (residue, grouping), arcs = graph.placements, graph.placing_arcs
    share = flow.arcs[arcs]
    is_split = np.bincount(residue, share > NO_FLOW)[residue] > 1
    split = np.flatnonzero(is_split & (share > NO_FLOW) & (grouping != DUMMY))
    count = min(int(ROUNDED_AT_ONCE * len(np.unique(residue[split]))), int((share[split] > 0.5 + NO_FLOW).sum()))
    largest = split[np.argsort(-share[split], kind="stable")[: max(count, 1)]]
    is_rival = np.isin(residue, residue[largest])
    is_rival[largest] = False
    return arcs[is_rival]
