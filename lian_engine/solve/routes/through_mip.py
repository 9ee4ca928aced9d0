"""HiGHS through python-mip, which keeps the simplex basis from one solve to the next."""

import logging
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from lian_engine.maths import Floats, Ints
from lian_engine.run import Run
from lian_engine.solve.routes.linear import Answer, LinearProgram

# Where it finds no HiGHS, python-mip logs advice to install more, which LIAN's user need not follow.
logging.getLogger("mip").addHandler(logging.NullHandler())

INTERIOR_POINT_FROM = 15_000  # columns, from which that method is quicker than a simplex with no basis to start from


class ThroughMip:
    """Each program gets a model of its own: after an integer solve, HiGHS would return an earlier one's prices."""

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

    def solve(self, gap: float = 0.0) -> Answer | None:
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
            return Answer(model.objective_value, model.objective_value, values, -np.array([r.pi for r in self.limits]))
        return Answer(model.objective_value, model.objective_bound, values, np.zeros(0))

    def forbid(self, columns: Ints) -> None:
        for column in columns.tolist():
            self.columns[column].ub = 0

    def _rows(self, matrix: csr_array, sides: Floats) -> Iterator[tuple[list[Any], list[float], float]]:
        """Each row as python-mip takes it: its variables, their factors, and a constant on the same side."""
        for row, side in enumerate(sides.tolist()):
            self.run.check_time()
            part = slice(matrix.indptr[row], matrix.indptr[row + 1])
            yield [self.columns[column] for column in matrix.indices[part].tolist()], matrix.data[part].tolist(), -side


def _prepare_to_free_models() -> None:
    """Have cffi look up the function that frees a model, before the garbage collector needs it.

    The first look-up takes a lock. A collection can start while cffi holds that lock, and would then wait for ever.
    """
    from mip.highs import highslib

    _ = highslib.Highs_destroy
