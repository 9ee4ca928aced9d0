"""A graph as a linear or integer program, through python-mip: one unit of flow, and each root used once."""

import time
from dataclasses import dataclass

import mip
import numpy as np
from scipy.sparse import coo_array, csr_array

from lian_engine.core import tuning
from lian_engine.core.arrays import Bools, Ints
from lian_engine.core.graph import Graph
from lian_engine.peaks import Floats

NUDGE = 1e-4
"""How much of each root may be traded at its smoothed price: enough to choose among optimal duals, and no more."""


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
        return bool(np.abs(self.arcs - np.round(self.arcs)).max() < 1e-6)

    def path(self, graph: Graph) -> Ints:
        """Each residue's grouping."""
        parts = _by_stage(graph, self.arcs)
        return np.array(
            [s.groupings[p.argmax()] for s, p in zip(graph.stages, parts, strict=True) if s.groupings is not None]
        )

    def support(self, graph: Graph) -> list[Bools]:
        """The heads that flow reaches in each stage."""
        parts = _by_stage(graph, self.arcs)
        return [np.bincount(s.heads, p, s.shape[1]) > 1e-6 for s, p in zip(graph.stages, parts, strict=True)]


def relax(graph: Graph, deadline: float = np.inf, centre: Floats | None = None) -> Flow | None:
    """Solve the linear relaxation, or return None if time runs out.

    Most roots have a range of optimal prices, and the simplex method returns one end of it, at which the rest of the
    graph looks tempting. With `centre`, the optimal prices nearest to it are returned instead.
    """
    program = _Program(graph, mip.CONTINUOUS, centre)
    if not program.optimise(deadline):
        return None
    prices = np.zeros(len(graph.penalties))
    prices[program.limited] = [-row.pi for row in program.limits]
    if program.trades:
        for trade in program.trades:
            trade.ub = 0
        if not program.optimise(deadline):
            return None
    objective = program.model.objective_value
    return Flow(objective, objective, program.flow(), np.clip(prices, 0, graph.penalties))


def solve_integer(graph: Graph, deadline: float = np.inf, gap: float | None = None) -> Flow | None:
    """The best single path found, or None if there was no time to find one. With a `gap`, a near one will do."""
    program = _Program(graph, mip.BINARY, None)
    program.model.max_mip_gap, program.model.max_mip_gap_abs = 0.0, gap or tuning.GAP_TOLERANCE
    if not program.optimise(deadline, mip.INT_MAX if gap is None else tuning.MAX_BRANCHES):
        return None
    model = program.model
    return Flow(model.objective_value, model.objective_bound, program.flow(), np.zeros(len(graph.penalties)))


class _Program:
    """Each solve gets a model of its own: HiGHS adds up time limits, and keeps stale duals after an integer solve."""

    def __init__(self, graph: Graph, kind: str, centre: Floats | None) -> None:
        self.model = model = mip.Model(solver_name=mip.HIGHS)
        model.verbose, model.threads = 0, 1
        self.relaxed, self.started = kind == mip.CONTINUOUS, time.monotonic()
        costs = np.concatenate([stage.costs for stage in graph.stages]).tolist()
        self.arcs = [model.add_var(obj=cost, ub=mip.INF if self.relaxed else 1, var_type=kind) for cost in costs]
        balance, usage = _matrices(graph)
        for vertex in np.flatnonzero(np.diff(balance.indptr)).tolist():
            supply = 1 if vertex == 0 else -1 if vertex == balance.shape[0] - graph.stages[-1].shape[1] else 0
            model.add_constr(self._row(balance, vertex, [], [], supply, "="))
        self.limited = np.flatnonzero(np.diff(usage.indptr))
        self.limits: list[mip.Constr] = []
        self.trades: list[mip.Var] = []
        for row in self.limited.tolist():
            # use - slack <= 1, where slack is how often it is used again.
            extra, signs = [model.add_var(obj=float(graph.penalties[row]))], [-1.0]
            if centre is not None and centre[row] > 0:
                trades = [model.add_var(obj=-sign * float(centre[row]), ub=NUDGE) for sign in (1, -1)]
                extra, signs = extra + trades, [*signs, 1.0, -1.0]
                self.trades += trades
            self.limits.append(model.add_constr(self._row(usage, row, extra, signs, 1, "<")))

    def _row(self, matrix: csr_array, row: int, extra: list, signs: list[float], limit: int, sense: str) -> mip.LinExpr:
        part = slice(matrix.indptr[row], matrix.indptr[row + 1])
        variables = [self.arcs[column] for column in matrix.indices[part].tolist()]
        return mip.LinExpr(variables + extra, matrix.data[part].tolist() + signs, -limit, sense)

    def optimise(self, deadline: float, branches: int = mip.INT_MAX) -> bool:
        if time.monotonic() > deadline:
            return False
        status = self.model.optimize(max_seconds=deadline - self.started, max_nodes=branches)
        return status == mip.OptimizationStatus.OPTIMAL or (
            status == mip.OptimizationStatus.FEASIBLE and not self.relaxed
        )

    def flow(self) -> Floats:
        return np.array([arc.x for arc in self.arcs], dtype=float)


def _matrices(graph: Graph) -> tuple[csr_array, csr_array]:
    """Flow out minus flow in at each vertex, and the use of each root and peak, with a column for each arc."""
    tails, heads, first = graph.numbered()
    arcs = np.arange(len(tails))
    signs = np.repeat([1.0, -1.0], len(arcs))
    balance = coo_array((signs, (np.append(tails, heads), np.tile(arcs, 2))), shape=(first[-1], len(arcs)))
    groupings = [np.full(len(s.costs), -1) if s.groupings is None else s.groupings for s in graph.stages]
    return csr_array(balance), csr_array(graph.uses[np.concatenate(groupings)].T)


def _by_stage(graph: Graph, values: Floats) -> list[Floats]:
    return np.split(values, np.cumsum([len(stage.costs) for stage in graph.stages])[:-1])
