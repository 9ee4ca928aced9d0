"""Large proteins with a third to a half of their peaks lost, where confidence is needed most."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.bands import band_figures
from benchmarks.cases import DEGRADED, Case, Outcome, Plan, seed_of, simulate_entry
from benchmarks.corpus import Entry
from benchmarks.figures import Benchmark, Figure, tallies, tally
from lian_engine.simulate import Settings, Simulation

LENGTHS, QUICK_LENGTHS = (300, 350, 400, 500, 600, 750), (120,)
LOSSES = (1 / 3, 1 / 2)
WORKING_PROJECT = Settings(
    experiments=("HSQC", "HNCO", "HNCA", "HN(CO)CA", "HNCACB", "CBCA(CO)NH"),
    noise=(0.05, 0.005, 0.08),
    weak_peaks_scatter=True,
    merge=True,
    invisible=0.06,
    invisible_stretches=(5,),
    side_chain_amides=True,
    junk=0.1,
)
STYLES = ("seven lists, the weakest peaks lost", "six lists, picked in part")


def sparse_case(entry: Entry, style: str, draw: int) -> Simulation:
    """In the second style, half of the loss is of peaks that nobody picked, whatever their height."""
    loss = np.random.default_rng([seed_of(entry, draw), STYLES.index(style)]).uniform(*LOSSES)
    if style == STYLES[0]:
        return simulate_entry(entry, replace(DEGRADED, lost=loss), draw)
    half = 1 - np.sqrt(1 - loss)
    return simulate_entry(entry, replace(WORKING_PROJECT, lost=half, unpicked=half), draw)


def long_entries(plan: Plan) -> Iterator[Entry]:
    """The corpus has few long proteins, so folded ones are joined end to end. None is used twice."""
    entries = iter(replace(plan, quick=False, proteins=None).entries(1000, lambda entry: not entry.disordered))
    for length in QUICK_LENGTHS if plan.quick else LENGTHS:
        parts = [next(entries)]
        while sum(len(part.sequence) for part in parts) < length:
            parts.append(next(entries))
        sequence, shifts = "".join(part.sequence for part in parts), np.vstack([part.shifts for part in parts])
        yield replace(parts[0], sequence=sequence[:length], shifts=shifts[:length])


def cases(plan: Plan) -> Iterator[Case]:
    for entry in long_entries(plan):
        for style in STYLES:
            for draw in plan.seeds(1):
                name = f"{len(entry.sequence)} residues, {style}: {draw}"
                yield Case(name, partial(sparse_case, entry, style, draw), style)


def figures(outcomes: list[Outcome], plan: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    yield tally(f"runs: {len(outcomes)}", outcomes)
    yield from band_figures(outcomes, plan.plot and plan.plot.with_stem(f"{plan.plot.stem}-large"), sure_target=99.7)


LARGE = Benchmark("unseen proteins of 300 to 750 residues, with a third to a half of their peaks lost", cases, figures)
