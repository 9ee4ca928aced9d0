"""The HiGHS solver, and the two routes to it: python-mip wherever it loads, and SciPy elsewhere.

python-mip keeps the simplex basis from one solve to the next, but has no wheels for some systems. SciPy is on all.
"""

import logging
import os
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array

from lian_engine import memory
from lian_engine.errors import LianError, Notice
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.run import Run

SETTING = "LIAN_SOLVER_ROUTE"
INTERIOR_POINT_FROM = 10_000  # columns, from which that method is quicker than a simplex with no basis to start from

# Where it finds no HiGHS, python-mip logs advice to install more, which LIAN's user need not follow.
logging.getLogger("mip").addHandler(logging.NullHandler())


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise costs @ x, where 0 <= x <= most, equations @ x == totals and usage @ x <= limits."""

    costs: Floats
    most: Floats
    is_whole: Bools
    """The columns that take whole numbers only."""
    equations: csr_array
    totals: Floats
    usage: csr_array
    limits: Floats


@dataclass(frozen=True, eq=False)
class SolverAnswer:
    """The solver's best value of each column, with its cost and a bound on the optimum."""

    objective: float
    bound: float
    values: Floats
    prices: Floats
    """What one more unit of each limit would save. An integer program has none."""


class Route(Protocol):
    """One program, handed to the solver."""

    name: str

    def __init__(self, program: LinearProgram, run: Run) -> None: ...

    def solve(self, gap: float = 0.0) -> SolverAnswer | None:
        """A linear program's optimum, or the best whole answer found. None if there is neither by the deadline.

        The search for a whole answer ends within `gap` of the bound.
        """

    def forbid(self, columns: Ints) -> None:
        """Hold these columns at zero from now on."""


class ThroughMip:
    """HiGHS through python-mip.

    Each program gets a model of its own: after an integer solve, HiGHS would return an earlier one's prices.
    """

    name = "python-mip"

    def __init__(self, program: LinearProgram, run: Run) -> None:
        import mip

        self.model = model = mip.Model(solver_name=mip.HIGHS)
        _prepare_to_free_models()
        model.verbose, model.threads = 0, 1
        self.run, self.is_linear, self.seconds_used = run, not program.is_whole.any(), 0.0
        columns = zip(program.costs.tolist(), program.most.tolist(), program.is_whole.tolist(), strict=True)
        self.columns = []
        for cost, most, is_whole in columns:
            run.check_time()
            self.columns.append(model.add_var(obj=cost, ub=most, var_type=mip.INTEGER if is_whole else mip.CONTINUOUS))
        for row in self._rows(program.equations, program.totals):
            model.add_constr(mip.LinExpr(*row, mip.EQUAL))
        self.limits = [
            model.add_constr(mip.LinExpr(*row, mip.LESS_OR_EQUAL)) for row in self._rows(program.usage, program.limits)
        ]

    def solve(self, gap: float = 0.0) -> SolverAnswer | None:
        import mip

        model, started, deadline = self.model, time.monotonic(), self.run.deadline
        if started > deadline:
            return None
        model.max_mip_gap, model.max_mip_gap_abs = 0.0, gap
        is_afresh_and_large = not self.seconds_used and self.is_linear and len(self.columns) > INTERIOR_POINT_FROM
        model.lp_method = mip.LP_Method.BARRIER if is_afresh_and_large else mip.LP_Method.AUTO
        # HiGHS holds the limit against all of a model's solves together.
        status = model.optimize(max_seconds=self.seconds_used + deadline - started)
        self.seconds_used += time.monotonic() - started
        is_usable = status == mip.OptimizationStatus.FEASIBLE and not self.is_linear
        if status != mip.OptimizationStatus.OPTIMAL and not is_usable:
            return None
        values = np.array([column.x for column in self.columns], dtype=float)
        if self.is_linear:
            return SolverAnswer(
                model.objective_value, model.objective_value, values, -np.array([r.pi for r in self.limits])
            )
        return SolverAnswer(model.objective_value, model.objective_bound, values, np.zeros(0))

    def forbid(self, columns: Ints) -> None:
        for column in columns.tolist():
            self.columns[column].ub = 0

    def _rows(self, matrix: csr_array, sides: Floats) -> Iterator[tuple[list[Any], list[float], float]]:
        """Each row as python-mip takes it: its variables, their factors, and a constant on the same side."""
        variables, factors = [self.columns[column] for column in matrix.indices.tolist()], matrix.data.tolist()
        for (start, stop), side in zip(pairwise(matrix.indptr.tolist()), sides.tolist(), strict=True):
            self.run.check_time()
            yield variables[start:stop], factors[start:stop], -side


def _prepare_to_free_models() -> None:
    """Have cffi look up the function that frees a model, before the garbage collector needs it.

    The first look-up takes a lock. A collection can start while cffi holds that lock, and would then wait for ever.
    """
    from mip.highs import highslib

    _ = highslib.Highs_destroy


class ThroughScipy:
    """The HiGHS inside SciPy, which starts each solve afresh."""

    name = "SciPy"

    def __init__(self, program: LinearProgram, run: Run) -> None:
        self.program, self.run = program, run

    def solve(self, gap: float = 0.0) -> SolverAnswer | None:
        seconds = self.run.seconds_left()
        if seconds <= 0:
            return None
        options = {"time_limit": seconds}
        if not self.program.is_whole.any():
            return self._linear(options)
        return self._integer(options | {"mip_rel_gap": 0.0, "mip_abs_gap": gap})

    def forbid(self, columns: Ints) -> None:
        most = self.program.most.copy()
        most[columns] = 0
        self.program = replace(self.program, most=most)

    def _linear(self, options: dict[str, Any]) -> SolverAnswer | None:
        program = self.program
        found = linprog(
            program.costs,
            A_ub=program.usage,
            b_ub=program.limits,
            A_eq=program.equations,
            b_eq=program.totals,
            bounds=np.column_stack([np.zeros(len(program.most)), program.most]),
            options=options,
        )
        return SolverAnswer(found.fun, found.fun, found.x, -found.ineqlin.marginals) if found.success else None

    def _integer(self, options: dict[str, Any]) -> SolverAnswer | None:
        program = self.program
        rows = [
            LinearConstraint(program.equations, program.totals, program.totals),
            LinearConstraint(program.usage, ub=program.limits),
        ]
        with warnings.catch_warnings():
            # SciPy has no name of its own for an absolute gap. It hands the option on to HiGHS, and says so.
            warnings.filterwarnings("ignore", "Unrecognized options")
            found = milp(
                program.costs,
                integrality=program.is_whole,
                bounds=Bounds(0, program.most),
                constraints=rows,
                options=options,
            )
        return None if found.x is None else SolverAnswer(found.fun, found.mip_dual_bound, found.x, np.zeros(0))


ROUTES: dict[str, type[Route]] = {"mip": ThroughMip, "scipy": ThroughScipy}


def chosen_route() -> type[Route]:
    """The route that the setting asks for, or else the first that works on this machine."""
    wanted = os.environ.get(SETTING, "").strip().lower()
    if wanted and wanted not in ROUTES:
        raise LianError(f'{SETTING} is "{os.environ[SETTING]}". Set it to {" or ".join(ROUTES)}, or leave it unset.')
    if wanted == "mip" and (fault := _fault_of_mip()):
        raise LianError(f"{SETTING} asks for python-mip, which {fault}. Unset it, and LIAN will use SciPy.")
    return ROUTES[wanted or ("scipy" if _fault_of_mip() else "mip")]


def route_notice() -> Notice:
    text = f"The solver is HiGHS, through {chosen_route().name}"
    if not os.environ.get(SETTING, "").strip() and (fault := _fault_of_mip()):
        text += f", since python-mip {fault}"
    return Notice("info", text + ".")


@cache
def _fault_of_mip() -> str:
    """Why python-mip cannot be used, or nothing. It imports without its solver, so only a solve proves it works."""
    if memory.limit_in_megabytes() is not None:
        return "would crash at this machine's memory limit"  # SciPy's HiGHS raises MemoryError there.
    one, none = np.ones(1), csr_array((0, 1))
    trial = LinearProgram(2 * one, np.full(1, np.inf), np.zeros(1, dtype=bool), csr_array([one]), one, none, one[:0])
    try:
        answer = ThroughMip(trial, Run()).solve()
    except MemoryError:
        raise
    except Exception as error:
        is_absent = isinstance(error, ModuleNotFoundError) and error.name == "mip"
        return "is not installed" if is_absent else "cannot load it here"
    return "" if answer and answer.objective == 2 else "cannot run it here"
