"""What the linear program adds: the same runs again, with the likeliest placements taken in turn in its place."""

import math
import os
from pathlib import Path
from unittest.mock import patch

from benchmarks import measured, unseen
from benchmarks.cases import Plan
from benchmarks.figures import table, tally
from benchmarks.scoring import run_case
from lian_engine import pipeline
from lian_engine.group.groupings import Groupings
from lian_engine.learn.attempt import Attempt
from lian_engine.learn.parameters import Parameters
from lian_engine.model.job import Job
from lian_engine.register.table import PeakTable
from lian_engine.run import Run
from lian_engine.solve.solvers import Solution


def likeliest_first(job: Job, _: PeakTable, __: Parameters, last: Attempt, ___: Run) -> tuple[Solution, Groupings]:
    path = last.beliefs.greedy_path(last.constraints.fixed)
    return Solution(path, math.nan, math.nan), last.grouped.groupings.along(path)


def run() -> None:
    plan, figures = Plan(Path(os.environ["LIAN_SHARED"])), []
    for name, benchmark in ("real", measured.REAL), ("ipass", measured.IPASS), ("corpus", unseen.CORPUS):
        with patch.object(pipeline, "choose_path", likeliest_first):
            figures.append(tally(name, [run_case(case, plan.shared) for case in benchmark.cases(plan)]))
    print(table(figures))
