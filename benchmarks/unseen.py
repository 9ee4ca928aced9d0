"""Simulated lists of corpus proteins that the priors were not fitted to.

`corpus` gives each the paper's seven lists. `large` joins them into long chains with a third to a half of their peaks
lost, where confidence is needed most. `varied` draws a random mix of experiments, noise and faults for each, from clean
to very sparse. The confidence is calibrated on the same kinds of simulation, of other proteins.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import get_args

import numpy as np

from benchmarks.cases import DEGRADED, Case, Plan, seed_of, simulate_entry
from benchmarks.corpus import Entry
from benchmarks.figures import Benchmark, Figure, band_figures, groups, in_all, recall, tallies, tally
from benchmarks.scoring import Outcome
from lian_engine.model.atoms import ROLES
from lian_engine.simulate import Settings, Simulation, Window
from lian_engine.simulate.conditions import SEVEN_LISTS, Heights

QUIET = Settings(noise=(0.025, 0.001875, 0.025))
"""A quarter of the paper's noise, for the sharp lines of a disordered protein."""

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

SUITES = {
    SEVEN_LISTS: 2,
    ("HSQC", "HNCO", "HN(CA)CO", "HNCACB", "CBCA(CO)NH"): 3,
    ("HSQC", "HNCO", "HNCACB", "CBCA(CO)NH"): 3,
    ("HSQC", "HNCACB", "CBCA(CO)NH"): 3,
    ("HSQC", "HNCA", "HN(CO)CA", "HNCACB", "CBCA(CO)NH"): 2,
    ("HSQC", "HNCO", "HNCA", "HN(CO)CA", "HNCACB"): 2,
    ("HSQC", "HNCO", "HNCACB", "C(CO)NH"): 2,
    ("HSQC", "HNCO", "HNCA", "HN(CO)CA", "HN(CA)CB", "HN(COCA)CB"): 1.5,
    ("HSQC", "HNCO", "HN(CA)CO", "HNCA", "HN(CO)CA"): 1,
    ("HSQC", "HNCA", "CBCA(CO)NH"): 0.5,
    ("HSQC", "HNCA", "HN(CO)CA"): 0.5,
    ("HSQC", "HNCACB"): 0.5,
    ("HNCO", "HNCACB", "CBCA(CO)NH"): 0.5,
}
"""Sets of experiments that people record, and how often."""
TAGS = ("GSHM", "GAMGS", "GPLGS", "MGSSHHHHHHSSGLVPRGSH", "MDYKDDDDKG")
TAILS = ("LEHHHHHH", "GSAAAK", "ENLYFQ", "KLAAALE")
TABLE_SHARE = 0.25


def corpus_cases(plan: Plan) -> Iterator[Case]:
    for entry in plan.entries(80):
        for seed in plan.seeds(1):
            yield Case(f"bmr{entry.entry}-{seed}", partial(simulate_entry, entry, DEGRADED, seed), entry.entry)


def corpus_figures(outcomes: list[Outcome], plan: Plan) -> Iterator[Figure]:
    yield tally(f"{len(groups(outcomes))} proteins of the {plan.split} split", outcomes)
    worst = min(outcomes, key=lambda outcome: recall([outcome]))
    yield tally(f"the worst, {worst.case.name}", [worst])
    yield from band_figures(outcomes, plan.plot)


def calibrated_figures(name: str, outcomes: list[Outcome], plan: Plan) -> Iterator[Figure]:
    """The plot goes beside that of `corpus`, with `name` added to its file's name."""
    yield from sorted(tallies(outcomes))
    yield tally("all", outcomes)
    yield from band_figures(outcomes, plan.plot and plan.plot.with_stem(f"{plan.plot.stem}-{name}"))


def entry_cases(number: str, settings: Settings, draws: int, plan: Plan) -> list[Case]:
    entry = plan.entry(number)
    return [Case(f"bmr{number}-{seed}", partial(simulate_entry, entry, settings, seed)) for seed in plan.seeds(draws)]


CORPUS = Benchmark("unseen proteins, seven degraded lists", corpus_cases, corpus_figures)
MSG = Benchmark("malate synthase G, 731 residues", partial(entry_cases, "5471", Settings(), 3), in_all)
SYNUCLEIN = Benchmark("alpha-synuclein, disordered", partial(entry_cases, "6968", QUIET, 5), in_all)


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


def large_cases(plan: Plan) -> Iterator[Case]:
    for entry in long_entries(plan):
        for style in STYLES:
            for draw in plan.seeds(1):
                name = f"{len(entry.sequence)} residues, {style}: {draw}"
                yield Case(name, partial(sparse_case, entry, style, draw), style)


LARGE = Benchmark(
    "unseen proteins of 300 to 750 residues, with a third to a half of their peaks lost",
    large_cases,
    partial(calibrated_figures, "large"),
)


def varied_settings(rng: np.random.Generator) -> Settings:
    """One hardness, from 0 to 1, sets the scale of every fault, since poor samples have many at once."""
    hardness = rng.random()
    sample = _sample(hardness, rng)
    if rng.random() < TABLE_SHARE:
        return _table(sample, hardness, rng)
    return _mishaps(_lists(sample, hardness, rng), hardness, rng)


def varied_case(entry: Entry, seed: int) -> Simulation:
    settings = varied_settings(np.random.default_rng([seed_of(entry, seed), 1]))
    if entry.disordered:
        settings = replace(settings, noise=(settings.noise[0] / 2, settings.noise[1] / 2, settings.noise[2] / 2))
    return simulate_entry(entry, settings, seed)


def _sometimes(chance: float, value: float, rng: np.random.Generator) -> float:
    return value if rng.random() < chance else 0.0


def _sample(hardness: float, rng: np.random.Generator) -> Settings:
    is_deuterated = rng.random() < 0.15
    return Settings(
        intensity_spread=rng.uniform(0.25, 0.7),
        invisible=_sometimes(0.6, rng.uniform(0, 0.15 * hardness), rng),
        invisible_stretches=tuple(rng.integers(2, 11, rng.poisson(1.2 * hardness)).tolist()),
        tag=str(rng.choice(TAGS)) if rng.random() < 0.25 else "",
        tag_told=rng.random() < 0.7,
        deuterated=is_deuterated,
        trosy_mhz=rng.uniform(600, 900) if is_deuterated and rng.random() < 0.8 else None,
        minor_forms=_sometimes(0.35, rng.uniform(0.02, 0.12), rng),
        referencing=rng.choice((-2.7, 2.7)) if rng.random() < 0.15 else rng.normal(0, 0.3),
    )


def _table(sample: Settings, hardness: float, rng: np.random.Generator) -> Settings:
    carbon = rng.uniform(0.02, 0.06 + 0.14 * hardness)
    every = tuple(map(str, ROLES))
    columns = (("CA", "CB", "CA-1", "CB-1"), every, ("CA", "CB", "CA-1", "CB-1", "C-1"), ("CA", "C", "CA-1", "C-1"))
    return replace(
        sample,
        table=columns[rng.choice(len(columns), p=(0.55, 0.25, 0.12, 0.08))],
        noise=(0.02, 0.002, carbon / 2),
        preceding_noise=(carbon, carbon * rng.uniform(1, 2), carbon / 2),
        missing_values=rng.uniform(0, 0.4 * hardness),
        wrong_values=rng.uniform(0, 0.08 * hardness),
        junk=_sometimes(0.5, rng.uniform(0, 0.25 * hardness), rng),
        side_chain_amides=rng.random() < 0.2,
    )


def _lists(sample: Settings, hardness: float, rng: np.random.Generator) -> Settings:
    weights = np.array(list(SUITES.values()))
    experiments = list(SUITES)[rng.choice(len(SUITES), p=weights / weights.sum())]
    has_side_chains, windows = rng.random() < 0.7, _windows(experiments, rng)
    return replace(
        sample,
        experiments=experiments,
        side_chain_amides=has_side_chains,
        tryptophan_ne1=has_side_chains,
        arginine_ne=has_side_chains and any(w.nucleus == "N" and not w.experiments for w in windows),
        windows=windows,
        offsets=(0.08, 0.008, 1.5 if rng.random() < 0.08 else 0.08) if rng.random() < 0.7 else (0, 0, 0),
        drift=_sometimes(0.5, rng.uniform(0.001, 0.006), rng),
        negative_glycine=rng.random() < 0.3,
        truncation=_sometimes(0.25, rng.uniform(0.03, 0.25), rng),
        noise=(_spread(0.015, 0.1, rng), _spread(0.0015, 0.008, rng), _spread(0.03, 0.15, rng)),
        weak_peaks_scatter=rng.random() < 0.8,
        merge=rng.random() < 0.85,
        lost=rng.uniform(0.1, 0.45) * hardness,
        lost_from_each_list=rng.random() < 0.25,
        own_only=("HNCACB",) if "CBCA(CO)NH" in experiments and rng.random() < 0.08 else (),
        junk=rng.uniform(0.5, 1.5) if rng.random() < 0.12 else rng.uniform(0, 0.35) * hardness,
        junk_in_strips=rng.uniform(0.2, 0.9),
        heights=get_args(Heights)[rng.choice(5, p=(0.5, 0.12, 0.08, 0.05, 0.25))],
        shuffle_axes=True,
    )


def _mishaps(lists: Settings, hardness: float, rng: np.random.Generator) -> Settings:
    """What is wrong with a sample or a project that nobody has told LIAN of."""
    return replace(
        lists,
        tail=str(rng.choice(TAILS)) if rng.random() < 0.1 else "",
        unfolded_form=_sometimes(0.05, rng.uniform(0.2, 0.6), rng),
        moved_in_hsqc=_sometimes(0.05, rng.uniform(0.2, 1), rng),
        unpicked=_sometimes(0.3, rng.uniform(0, 0.3 * hardness), rng),
    )


def _spread(low: float, high: float, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _windows(experiments: tuple[str, ...], rng: np.random.Generator) -> tuple[Window, ...]:
    """People narrow the N sweep, often in the 3D spectra alone, until the outermost few amides fold."""
    windows = []
    if rng.random() < 0.3:
        low, high = rng.uniform(103, 108), rng.uniform(129, 134)
        where = tuple(name for name in experiments if name != "HSQC") if rng.random() < 0.3 else ()
        windows.append(Window("N", low, high - low, rng.random() < 0.5, where))
    if rng.random() < 0.08:
        low, high = rng.uniform(15, 19), rng.uniform(68, 73)
        windows.append(Window("C", low, high - low, rng.random() < 0.5))
    return tuple(windows)


def varied_cases(plan: Plan) -> Iterator[Case]:
    for entry in plan.entries(80):
        for seed in plan.seeds(3):
            settings = varied_settings(np.random.default_rng([seed_of(entry, seed), 1]))
            group = "spin systems" if settings.table else " ".join(settings.experiments)
            yield Case(f"bmr{entry.entry}-{seed}", partial(varied_case, entry, seed), group)


VARIED = Benchmark(
    "unseen proteins, each with a random mix of experiments and faults",
    varied_cases,
    partial(calibrated_figures, "varied"),
)
