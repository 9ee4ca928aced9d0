"""The HiGHS inside SciPy, which is there on every system. It starts each solve afresh."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from lian_engine.maths import Ints
from lian_engine.run import Run
from lian_engine.solve.routes.linear import Answer, LinearProgram


class ThroughScipy:
    name = "SciPy"

    def __init__(self, program: LinearProgram, run: Run) -> None:
        self.program, self.run = program, run

    def solve(self, gap: float = 0.0) -> Answer | None:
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

    def _linear(self, options: dict[str, Any]) -> Answer | None:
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
        return Answer(found.fun, found.fun, found.x, -found.ineqlin.marginals) if found.success else None

    def _integer(self, options: dict[str, Any]) -> Answer | None:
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
        return None if found.x is None else Answer(found.fun, found.mip_dual_bound, found.x, np.zeros(0))
