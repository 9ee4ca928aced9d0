"""A graph as a linear or integer program: one unit of flow, and each root used once."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack

from lian_engine.graph.layers import DUMMY, Graph
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each
from lian_engine.run import Run
from lian_engine.solve.highs import LinearProgram, chosen_route

TRADED_SHARE = 1e-4
"""How much of each root may be traded at its smoothed price: enough to choose among optimal duals, and no more."""
GAP_TOLERANCE = 1e-4
"""An answer this close to the bound is optimal."""
NO_FLOW = 1e-6
"""Less flow than this is the solver's rounding."""
USE_AGAIN, SELL, BUY = range(3)
"""The kinds of column that go with the limit on a root's use."""


@dataclass(frozen=True, eq=False)
class Flow:
    """A solution: the flow on every arc, end to end."""

    objective: float
    bound: float
    arcs: Floats
    prices: Floats
    """The duals of the use-once constraints, for a relaxation."""

    @property
    def is_integral(self) -> bool:
        return bool(np.abs(self.arcs - np.round(self.arcs)).max() < NO_FLOW)

    def path(self, graph: Graph) -> Ints:
        """The grouping that has the most flow at each residue."""
        flat = graph.flat
        return flat.groupings[best_of_each(flat.residues, self.arcs[flat.placing])]

    def support(self, graph: Graph, least: float = NO_FLOW) -> list[Bools]:
        """The heads that more than this flow reaches in each stage."""
        return graph.by_stage(np.bincount(graph.flat.heads, self.arcs, graph.first_vertices[-1]) > least)


def relax(graph: Graph, run: Run, centre: Floats | None = None) -> Flow | None:
    """Solve the linear relaxation, or return None if time runs out.

    Most roots have a range of optimal prices, and the simplex method returns one end of it, at which the rest of the
    graph looks tempting. With `centre`, the optimal prices nearest to it are returned instead.
    """
    program, limited, trades = _program(graph, np.zeros(len(graph.penalties)) if centre is None else centre)
    solver = chosen_route()(program, run)
    if not (answer := run.wait_for(solver.solve)):
        return None
    prices = np.zeros(len(graph.penalties))
    prices[limited] = answer.prices
    if len(trades):
        solver.forbid(trades)
        if not (answer := run.wait_for(solver.solve)):
            return None
    return Flow(answer.objective, answer.bound, answer.values[: graph.size], np.clip(prices, 0, graph.penalties))


class RepeatedRelaxation:
    """The linear relaxation, to be solved again and again as arcs are taken out of it."""

    def __init__(self, graph: Graph, run: Run) -> None:
        self.graph, self.run, self._no_prices = graph, run, np.zeros(len(graph.penalties))
        self._solver = chosen_route()(_program(graph, self._no_prices)[0], run)

    def without(self, arcs: Ints) -> Flow | None:
        """The solution without these arcs and those taken out before, or None if time runs out."""
        self._solver.forbid(arcs)
        if not (answer := self.run.wait_for(self._solver.solve)):
            return None
        return Flow(answer.objective, answer.bound, answer.values[: self.graph.size], self._no_prices)


def solve_integer(graph: Graph, run: Run) -> Flow | None:
    """The best single path found, or None if there was no time to find one."""
    no_prices = np.zeros(len(graph.penalties))
    program = _program(graph, no_prices)[0]
    is_arc = np.arange(len(program.costs)) < graph.size
    solver = chosen_route()(replace(program, is_whole=is_arc, most=np.where(is_arc, 1, program.most)), run)
    answer = run.wait_for(lambda: solver.solve(GAP_TOLERANCE))
    return Flow(answer.objective, answer.bound, answer.values[: graph.size], no_prices) if answer else None


def _program(graph: Graph, centre: Floats) -> tuple[LinearProgram, Ints, Ints]:
    """The linear program, the root or peak that each of its limits is for, and the columns that are trades.

    The arcs come first. Then each limit, use <= 1, has a column for using its root again at the penalty and, if the
    root has a price in `centre`, two more for selling and buying a little of it at that price.
    """
    balance, usage = _matrices(graph)
    supply = np.zeros(balance.shape[0])
    supply[0], supply[-graph.stages[-1].shape[1]] = 1, -1
    vertices, limited = np.flatnonzero(np.diff(balance.indptr)), np.flatnonzero(np.diff(usage.indptr))
    price, penalty = centre[limited], graph.penalties[limited]
    limit, kind = np.nonzero(np.column_stack([np.ones(len(limited)), price > 0, price > 0]))
    extra = csr_array((np.where(kind == SELL, 1.0, -1.0), (limit, np.arange(len(limit)))), (len(limited), len(limit)))
    extra_costs = np.column_stack([penalty, -price, price])[limit, kind]
    program = LinearProgram(
        costs=np.append(graph.flat.costs, extra_costs),
        most=np.append(np.full(graph.size, np.inf), np.where(kind == USE_AGAIN, np.inf, TRADED_SHARE)),
        is_whole=np.zeros(graph.size + len(limit), dtype=bool),
        equations=hstack([balance[vertices], csr_array((len(vertices), len(limit)))], format="csr"),
        totals=supply[vertices],
        usage=hstack([usage[limited], extra], format="csr"),
        limits=np.ones(len(limited)),
    )
    return program, limited, graph.size + np.flatnonzero(kind != USE_AGAIN)


def _matrices(graph: Graph) -> tuple[csr_array, csr_array]:
    """Flow out minus flow in at each vertex, and the use of each root and peak, with a column for each arc."""
    flat, arcs = graph.flat, np.arange(graph.size)
    signs = np.repeat([1.0, -1.0], len(arcs))
    balance = csr_array(
        (signs, (np.append(flat.tails, flat.heads), np.tile(arcs, 2))), (flat.first_vertices[-1], len(arcs))
    )
    groupings = np.full(len(arcs), DUMMY)
    groupings[flat.placing] = flat.groupings
    return balance, csr_array(graph.uses[groupings].T)
