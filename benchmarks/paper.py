"""The paper's benchmarks, its model and its linear program.

The CISA spin systems and the SH2 peak lists are simulated as in the paper. The published model runs on those, on IPASS
and on the real lists. Two more benchmarks show what the linear program adds, and what column generation saves.
"""

import math
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.cases import DEGRADED, Case, Plan, simulate_data_set, with_job
from benchmarks.figures import Benchmark, Figure, Measurement, by_group, groups, percent, precision, recall, tallies
from benchmarks.measured import data_set_figures, ipass_cases, ipass_figures, real_cases
from benchmarks.scoring import Outcome, run_case
from benchmarks.speed import stopwatch
from benchmarks.unseen import corpus_cases
from lian_engine import pipeline
from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.registration import pool
from lian_engine.learn.one_pass import FINE, Parameters, Pass, run_pass
from lian_engine.model.job import Job, Options
from lian_engine.pipeline import register_and_learn
from lian_engine.run import Run
from lian_engine.simulate import Settings, Simulation, write_data_set
from lian_engine.solve.program import relax
from lian_engine.solve.solvers import Solution, price

CISA_NOISE = {"low": (0.08, 0.16, 0.0), "high": (0.16, 0.32, 0.0)}
"""The noise of CA-1, CB-1 and C-1, in ppm. The other columns have none."""
CISA_LIAN_1 = {
    "bmr4391": {"low": (90, 90), "high": (86, 86)},
    "bmr4752": {"low": (100, 100), "high": (100, 100)},
    "bmr4144": {"low": (99, 96), "high": (96, 94)},
    "bmr4579": {"low": (100, 99), "high": (100, 99)},
    "bmr4316": {"low": (100, 100), "high": (99, 99)},
    "bmr4288": {"low": (99, 99), "high": (99, 99)},
    "bmr4929": {"low": (100, 98), "high": (100, 98)},
    "bmr4302": {"low": (100, 99), "high": (99, 99)},
    "bmr4670": {"low": (99, 99), "high": (98, 97)},
    "bmr4353": {"low": (95, 95), "high": (95, 95)},
    "bmr4027": {"low": (99, 99), "high": (99, 99)},
    "bmr4318": {"low": (98, 98), "high": (98, 98)},
}
"""Precision and recall in percent, as published."""
SH2_LISTS = {"clean": Settings(), "degraded": DEGRADED, "each-list": replace(DEGRADED, lost_from_each_list=True)}
"""One threshold over all lists spares the sensitive ones, so the last takes a fifth from each."""

LIAN_1, LIAN_2 = Options(model="published", solver="lian1"), Options(model="published", solver="lian2")
"""The paper uses the first on simulations, and the second on real data."""


def cisa_simulation(folder: Path, noise: str, seed: int) -> Simulation:
    settings = Settings(table=("CA", "CB", "CA-1", "CB-1"), noise=(0, 0, 0), preceding_noise=CISA_NOISE[noise])
    return simulate_data_set(folder, settings, seed)


def cisa_cases(plan: Plan, draws: int = 100) -> Iterator[Case]:
    for noise in CISA_NOISE:
        for protein in CISA_LIAN_1:
            folder = plan.shared / "data/paper/cisa" / protein
            for seed in plan.seeds(draws):
                make = partial(cisa_simulation, folder, noise, seed)
                yield Case(f"{protein}-{noise}-{seed}", make, f"{protein} {noise}", folder)


def cisa_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    """Precision and recall are averaged over each protein's draws, and then over the proteins."""
    for noise in CISA_NOISE:
        found, published = [], []
        for name, draws in groups(outcomes).items():
            if name.endswith(noise):
                found.append(np.mean([(precision([draw]), recall([draw])) for draw in draws], axis=0))
                published.append(CISA_LIAN_1[name.split()[0]][noise])
                yield Figure(name, "{:.1f}/{:.1f}".format(*found[-1]), "LIAN-1 {}/{}".format(*published[-1]))
        if found:
            mean = "{:.2f}/{:.2f}".format(*np.mean(found, axis=0))
            yield Figure(f"mean, {noise} noise", mean, "LIAN-1 {:.1f}/{:.1f}".format(*np.mean(published, axis=0)))


def sh2_cases(plan: Plan) -> Iterator[Case]:
    folder = plan.shared / "data/paper/sh2"
    for group, settings in SH2_LISTS.items():
        for seed in plan.seeds(20):
            yield Case(f"sh2-{group}-{seed}", partial(simulate_data_set, folder, settings, seed), group, folder)


def clean_sh2_cases(plan: Plan) -> list[Case]:
    return [case for case in sh2_cases(plan) if case.group == "clean"]


def sh2_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    if clean := groups(outcomes).get("clean"):
        atoms = [percent(draw.atoms_correct, draw.atoms_reference) for draw in clean]
        yield Figure("clean, atoms, mean", f"{np.mean(atoms):.2f}%", "LIAN-1 95.4%, FLYA 97.2%")
        yield Figure("clean, atoms, range", f"{min(atoms):.1f} to {max(atoms):.1f}%", "LIAN-1 94.5 to 97.5%")


CISA = Benchmark("simulated spin systems, precision/recall in percent", cisa_cases, cisa_figures)
SH2 = Benchmark("simulated peak lists of an SH2 domain, clean and degraded", sh2_cases, sh2_figures)


def _with_options(make: Callable[[], Simulation], options: Options) -> Simulation:
    return with_job(make(), options=options)


def _solved_by(options: Options, cases: Callable[[Plan], Iterable[Case]], plan: Plan) -> list[Case]:
    return [replace(case, make=partial(_with_options, case.make, options)) for case in cases(plan)]


def gap_figures(outcomes: list[Outcome], plan: Plan) -> Iterator[Figure]:
    yield from data_set_figures(outcomes, plan)
    for outcome in outcomes:
        yield Figure(f"{outcome.case.name}: gap", f"{outcome.gap:.2f} after {outcome.seconds:.0f} s")


PUBLISHED_CISA = Benchmark(
    "the published model on CISA, precision/recall in percent",
    partial(_solved_by, LIAN_1, partial(cisa_cases, draws=20)),
    cisa_figures,
)
PUBLISHED_SH2 = Benchmark("the published model on SH2", partial(_solved_by, LIAN_1, clean_sh2_cases), sh2_figures)
PUBLISHED_IPASS = Benchmark("the published model on IPASS", partial(_solved_by, LIAN_2, ipass_cases), ipass_figures)
PUBLISHED_REAL = Benchmark("the published model on real lists", partial(_solved_by, LIAN_2, real_cases), gap_figures)


def likeliest_first(job: Job, _: Parameters, last: Pass, __: Run) -> tuple[Solution, Groupings]:
    path = last.beliefs.greedy_path(last.constraints.fixed)
    return Solution(path, math.nan, math.nan), last.grouped.groupings.along(path)


def without_lp_cases(plan: Plan) -> Iterator[Case]:
    for group, cases in ("real", real_cases), ("ipass", ipass_cases), ("corpus", corpus_cases):
        yield from (replace(case, name=f"{group}: {case.name}", group=group) for case in cases(plan))


def run_without_lp(case: Case, shared: Path, options: dict[str, Any]) -> Outcome:
    """The likeliest placements are taken in turn, in place of the linear program."""
    with patch.object(pipeline, "choose_path", likeliest_first):
        return run_case(case, shared, options)


WITHOUT_LP = Benchmark(
    "real, IPASS and unseen proteins, from the probabilities alone", without_lp_cases, by_group, run_without_lp
)


def whole_program_figures(plan: Plan) -> list[Figure]:
    """Column generation is timed against building and solving the whole linear program, on the same graph."""
    simulation = cisa_simulation(plan.shared / "data/paper/cisa/bmr4318", "high", 0)
    with tempfile.TemporaryDirectory() as scratch:
        write_data_set(simulation, Path(scratch) / "input")
        command = stopwatch("assign", Path(scratch, "input"), "--out", Path(scratch, "results"))
    known, _ = register_and_learn(simulation.job, pool(simulation.job)[0], Run())
    start = time.perf_counter()
    last = run_pass(simulation.job, known, FINE, Run())
    priced = price(last.costed.graph, last.smoothed, Run())
    priced_seconds = time.perf_counter() - start
    start = time.perf_counter()
    whole = relax(last.costed.graph, Run())
    whole_seconds = time.perf_counter() - start
    assert whole is not None and priced.flow is not None
    return [
        Figure("the whole linear program", f"{last.costed.graph.size} columns, {whole_seconds:.1f} s"),
        Figure("building, smoothing and pricing the same graph", f"{priced.part.size} columns, {priced_seconds:.2f} s"),
        Figure("  times faster", f"{whole_seconds / priced_seconds:.0f}"),
        Figure("the whole command", str(command)),
        Figure("  times faster", f"{whole_seconds / command.seconds:.0f}"),
        Figure("objectives", f"{whole.objective:.4f} and {priced.flow.objective:.4f}"),
    ]


WHOLE_LP = Measurement("bmr4318, against building and solving the whole linear program", whole_program_figures)
