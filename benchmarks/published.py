"""The published model on the paper's own benchmarks, and on the real peak lists, which the paper has none of."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean

from benchmarks import measured, paper
from benchmarks.cases import Case, Outcome, Plan, with_job
from benchmarks.figures import Benchmark, Figure, at_least, at_most, percent, tallies, tally, total
from lian_engine.model.job import Options
from lian_engine.simulate import Simulation

LIAN_1, LIAN_2 = Options(model="published", solver="lian1"), Options(model="published", solver="lian2")
"""The paper uses the first on simulations, and the second on real data."""


def _with_options(make: Callable[[], Simulation], options: Options) -> Simulation:
    return with_job(make(), options=options)


def _solved_by(options: Options, cases: Callable[[Plan], Iterable[Case]], plan: Plan) -> list[Case]:
    return [replace(case, make=partial(_with_options, case.make, options)) for case in cases(plan)]


def clean_sh2_cases(plan: Plan) -> list[Case]:
    return [case for case in paper.sh2_cases(plan) if case.group == "clean"]


def cisa_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for name, found, published in paper.cisa_rows(outcomes):
        yield Figure(name, "{:.1f}/{:.1f}".format(*found), published="{}/{}".format(*published))
    for name, mean, published_mean in paper.cisa_means(outcomes):
        yield at_least(name, mean, round(published_mean, 1), "%", f"{published_mean:.1f}%")


def sh2_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    atoms = fmean(percent(draw.atoms_correct, draw.atoms_reference) for draw in outcomes)
    yield at_least("atoms, mean", atoms, 95.4, "%", "95.4%")


def ipass_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from measured.ipass_tallies(outcomes)
    yield at_least("correct", total(outcomes, "correct"), 170, published="178")
    yield at_most("wrong", total(outcomes, "wrong"), 60, published="51")


def real_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    yield tally("all", outcomes)
    for outcome in outcomes:
        is_largest = outcome.case.name == "gamma_clamp_loader"
        name, text = f"{outcome.case.name}: gap", f"{outcome.gap:.2f} after {outcome.seconds:.0f} s"
        yield Figure(name, text, "0", outcome.gap == 0) if is_largest else Figure(name, text)


CISA = Benchmark(
    "the published model on CISA, precision/recall in percent",
    partial(_solved_by, LIAN_1, partial(paper.cisa_cases, draws=20)),
    cisa_figures,
)
SH2 = Benchmark("the published model on SH2", partial(_solved_by, LIAN_1, clean_sh2_cases), sh2_figures)
IPASS = Benchmark("the published model on IPASS", partial(_solved_by, LIAN_2, measured.IPASS.cases), ipass_figures)
REAL = Benchmark("the published model on real lists", partial(_solved_by, LIAN_2, measured.real_cases), real_figures)
