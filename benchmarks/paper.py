"""The paper's simulated benchmarks: the CISA spin systems and the SH2 peak lists."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean

from benchmarks.cases import DEGRADED, Case, Outcome, Plan, simulate_data_set
from benchmarks.figures import Benchmark, Figure, at_least, groups, percent, precision, recall, tallies
from lian_engine.simulate import Settings, Simulation

CISA_NOISE = {"low": (0.08, 0.16, 0.0), "high": (0.16, 0.32, 0.0)}
"""Of CA-1, CB-1 and C-1, in ppm. The other columns have none."""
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
"""One threshold over all lists spares the sensitive ones, so the last takes a fifth from each. It has no target."""
MEASURES = {"precision": precision, "recall": recall}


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


def cisa_rows(outcomes: list[Outcome]) -> Iterator[tuple[str, list[float], tuple[int, int]]]:
    """For each protein and noise: its name, then the measured and the published precision and recall."""
    for name, draws in groups(outcomes).items():
        protein, noise = name.split()
        yield (
            name,
            [fmean(measure([draw]) for draw in draws) for measure in MEASURES.values()],
            CISA_LIAN_1[protein][noise],
        )


def cisa_means(outcomes: list[Outcome]) -> Iterator[tuple[str, float, float]]:
    for noise in CISA_NOISE:
        rows = [row for row in cisa_rows(outcomes) if row[0].endswith(noise)]
        for column, measure in enumerate(MEASURES if rows else ()):
            measured, published = fmean(row[1][column] for row in rows), fmean(row[2][column] for row in rows)
            yield f"mean {measure}, {noise} noise", measured, published


def cisa_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for name, measured, published in cisa_rows(outcomes):
        floors = [figure - 0.5 for figure in published]
        met = all(value >= floor for value, floor in zip(measured, floors, strict=True))
        texts = "{:.1f}/{:.1f}".format(*measured), ">= {}/{}".format(*floors)
        yield Figure(name, *texts, met, "LIAN-1 {}/{}".format(*published))
    for name, mean, published_mean in cisa_means(outcomes):
        yield at_least(name, mean, 99.3, "%", f"LIAN-1 {published_mean:.1f}%")


def sh2_cases(plan: Plan) -> Iterator[Case]:
    folder = plan.shared / "data/paper/sh2"
    for group, settings in SH2_LISTS.items():
        for seed in plan.seeds(20):
            yield Case(f"sh2-{group}-{seed}", partial(simulate_data_set, folder, settings, seed), group, folder)


def sh2_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    if clean := groups(outcomes).get("clean"):
        atoms = [percent(draw.atoms_correct, draw.atoms_reference) for draw in clean]
        yield at_least("clean, atoms, mean", fmean(atoms), 99, "%", "LIAN-1 95.4%, FLYA 97.2%")
        yield Figure("clean, atoms, range", f"{min(atoms):.1f} to {max(atoms):.1f}%", published="LIAN-1 94.5 to 97.5%")
    if degraded := groups(outcomes).get("degraded"):
        yield at_least("degraded, amides", recall(degraded), 95, "%")


CISA = Benchmark("simulated spin systems, precision/recall in percent", cisa_cases, cisa_figures)
SH2 = Benchmark("simulated peak lists of an SH2 domain, clean and degraded", sh2_cases, sh2_figures)
