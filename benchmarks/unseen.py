"""Simulated lists of corpus proteins that the priors were not fitted to."""

from collections.abc import Iterator
from functools import partial

from benchmarks.bands import band_figures
from benchmarks.cases import DEGRADED, Case, Outcome, Plan, simulate_entry
from benchmarks.figures import Benchmark, Figure, at_least, recall, tally
from lian_engine.simulate import Settings

QUIET = Settings(noise=(0.025, 0.001875, 0.025))
"""A quarter of the paper's noise, for the sharp lines of a disordered protein."""


def corpus_cases(plan: Plan) -> Iterator[Case]:
    for entry in plan.entries(80):
        for seed in plan.seeds(1):
            yield Case(f"bmr{entry.entry}-{seed}", partial(simulate_entry, entry, DEGRADED, seed), entry.entry)


def amide_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield tally(f"runs: {len(outcomes)}", outcomes)
    yield at_least("amides", recall(outcomes), 95, "%")


def corpus_figures(outcomes: list[Outcome], plan: Plan) -> Iterator[Figure]:
    yield at_least(f"proteins of the {plan.split} split", len({outcome.case.group for outcome in outcomes}), 50)
    yield from amide_figures(outcomes, plan)
    worst = min(outcomes, key=lambda outcome: recall([outcome]))
    yield tally(f"the worst, {worst.case.name}", [worst])
    yield from band_figures(outcomes, plan.plot)


def entry_cases(number: str, settings: Settings, draws: int, plan: Plan) -> list[Case]:
    entry = plan.entry(number)
    return [Case(f"bmr{number}-{seed}", partial(simulate_entry, entry, settings, seed)) for seed in plan.seeds(draws)]


CORPUS = Benchmark("unseen proteins, seven degraded lists", corpus_cases, corpus_figures)
MSG = Benchmark("malate synthase G, 731 residues", partial(entry_cases, "5471", Settings(), 3), amide_figures)
SYNUCLEIN = Benchmark("alpha-synuclein, disordered", partial(entry_cases, "6968", QUIET, 5), amide_figures)
