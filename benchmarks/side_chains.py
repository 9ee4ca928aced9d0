"""HA and the side chains: of measured sets, and of unseen proteins from simulated lists."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from benchmarks.cases import DEGRADED, Case, Plan, read_data_set, seed_of
from benchmarks.corpus import Entry, load_side_chains
from benchmarks.figures import Benchmark, Figure, calibration_figures, groups, percent, tally, total
from benchmarks.measured import folders_with_more_lists
from benchmarks.scoring import Outcome, Verdict, has_side_chains, is_counted
from benchmarks.speed import medians, run_command
from benchmarks.unseen import varied_settings
from lian_engine.model.molecule import atoms_of
from lian_engine.model.protein import Protein
from lian_engine.model.result import SURE
from lian_engine.simulate import Settings, Simulation, Window, simulate
from lian_engine.simulate.conditions import ALIPHATIC_LISTS

FOUR_LISTS = ("HBHA(CO)NH", "H(CCO)NH", "C(CO)NH", "HCCH-TOCSY")
WITH_FOUR_LISTS = replace(DEGRADED, experiments=DEGRADED.experiments + FOUR_LISTS, side_chain_amides=True)
RECORDED = {
    "HBHA(CO)NH": 0.5, "HA(CO)NH": 0.05, "H(CCO)NH": 0.5, "C(CO)NH": 0.5, "HNHA": 0.15, "HN(CA)HA": 0.1, "HNHB": 0.1,
    "15N-TOCSY": 0.15, "13C-HSQC": 0.4, "HCCH-TOCSY": 0.6, "HCCH-COSY": 0.1, "(H)CCH-TOCSY": 0.25, "(H)CCH-COSY": 0.1,
}  # fmt: skip
"""About how often people record each."""
LEAST_DEPOSITED, LONGEST = 0.8, 250  # the share of a protein's side-chain atoms that it must have, and its residues
TIMED_LENGTH = 170
COUNTS = "{} right, {} wrong; sure {} right, {} wrong"


def measured_cases(plan: Plan) -> Iterator[Case]:
    for folder in filter(has_side_chains, folders_with_more_lists(plan)):
        yield Case(folder.name, partial(read_data_set, folder, *sorted(folder.glob("more_peaks/*"))), folder=folder)


def entries(plan: Plan, usual: int) -> list[Entry]:
    """Protonated proteins whose side chains are nearly all deposited."""

    def is_complete(entry: Entry) -> bool:
        chains = zip(entry.sequence, load_side_chains(plan.shared)[entry.entry], strict=True)
        deposited = sum(is_counted(letter, atom) for letter, chain in chains for atom in chain)
        return deposited >= LEAST_DEPOSITED * sum(map(_atoms_in, entry.sequence))

    return plan.entries(usual, lambda e: not e.deuterated and len(e.sequence) <= LONGEST and is_complete(e))


def _atoms_in(letter: str) -> int:
    return sum(is_counted(letter, atom) for atom in atoms_of(letter))


def simulated(shared: Path, entry: Entry, settings: Settings, seed: int) -> Simulation:
    protein = Protein(entry.sequence, name=f"bmr{entry.entry}")
    return simulate(protein, entry.shifts, settings, seed_of(entry, seed), load_side_chains(shared)[entry.entry])


def varied_case(shared: Path, entry: Entry, seed: int) -> Simulation:
    """A random mix of lists and of faults. Half the owners leave the HCCH strips of some residues unpicked."""
    rng = np.random.default_rng([seed_of(entry, seed), 2])
    while (settings := varied_settings(rng)).table or settings.deuterated:
        pass
    while len(more := [name for name, share in RECORDED.items() if rng.random() < share]) < 2:
        pass
    folded = [Window("C", rng.uniform(15, 25), rng.uniform(22, 35), rng.random() < 0.5, ALIPHATIC_LISTS)]
    settings = replace(
        settings,
        experiments=tuple(dict.fromkeys((*settings.experiments, *more))),
        windows=(*settings.windows, *folded[: int(rng.random() < 0.3)]),
        aliphatic_referencing=rng.normal(0, 1.5 if rng.random() < 0.15 else 0.1),
    )
    is_picked = rng.random(len(entry.sequence) + 100) > max(rng.uniform(-0.3, 0.3), 0)
    return _partly_picked(simulated(shared, entry, settings, seed), is_picked)


def _partly_picked(simulation: Simulation, is_picked: np.ndarray) -> Simulation:
    """`is_picked` goes by residue number, which may be negative."""
    lists, signals = list(simulation.job.lists), list(simulation.signals)
    for index, peaks in enumerate(lists):
        if peaks.experiment in ALIPHATIC_LISTS[1:]:
            kept = [not label or not label[0] or is_picked[label[0].residue] for label in simulation.labels[index]]
            heights = None if peaks.heights is None else peaks.heights[kept]
            lists[index] = replace(peaks, positions=peaks.positions[kept], heights=heights)
            signals[index] = tuple(compress(signals[index], kept))
    return replace(simulation, job=replace(simulation.job, lists=tuple(lists)), signals=tuple(signals), origins=())


def unseen_cases(plan: Plan) -> Iterator[Case]:
    for entry in entries(plan, 30):
        for seed in plan.seeds(1):
            yield Case(f"bmr{entry.entry}-{seed}", partial(simulated, plan.shared, entry, WITH_FOUR_LISTS, seed))


def varied_cases(plan: Plan) -> Iterator[Case]:
    for entry in entries(plan, 40):
        for seed in plan.seeds(1):
            yield Case(f"bmr{entry.entry}-{seed}", partial(varied_case, plan.shared, entry, seed))


def timed_cases(plan: Plan) -> Iterator[Case]:
    """Unseen proteins joined end to end, with the four lists and without."""
    chosen = entries(replace(plan, proteins=4), 0)
    protein = Protein("".join(entry.sequence for entry in chosen)[:TIMED_LENGTH])
    shifts = np.vstack([entry.shifts for entry in chosen])[:TIMED_LENGTH]
    chains = [chain for entry in chosen for chain in load_side_chains(plan.shared)[entry.entry]][:TIMED_LENGTH]
    for _ in plan.seeds(3):
        for name, experiments in ("backbone", DEGRADED.experiments), ("with side chains", WITH_FOUR_LISTS.experiments):
            settings = replace(WITH_FOUR_LISTS, experiments=experiments)
            yield Case(name, partial(simulate, protein, shifts, settings, 0, chains))


def aliphatic(outcomes: list[Outcome]) -> list[Verdict]:
    return [
        each for outcome in outcomes for each in outcome.side_chains if is_counted(each.shift.type, each.shift.atom)
    ]


def counts(verdicts: list[Verdict]) -> tuple[int, int, int, int]:
    """How many shifts are right and wrong, and the same among the sure."""
    sure = [each.is_right for each in verdicts if each.shift.confidence >= SURE]
    right = sum(each.is_right for each in verdicts)
    return right, len(verdicts) - right, sum(sure), len(sure) - sum(sure)


def _summary(outcomes: list[Outcome]) -> Iterator[Figure]:
    nh2 = [each for outcome in outcomes for each in outcome.side_chains if each.is_nh2]
    yield tally("backbone amides", outcomes)
    yield Figure("NH2 atoms", COUNTS.format(*counts(nh2)))
    yield Figure(f"atoms, {total(outcomes, 'side_chain_atoms')} shown", COUNTS.format(*counts(aliphatic(outcomes))))


def measured_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for each in outcomes:
        yield Figure(f"{each.case.name}, {each.side_chain_atoms} shown", COUNTS.format(*counts(aliphatic([each]))))
    yield from _summary(outcomes)
    by_tool = np.sum([outcome.by_side_chain_tool for outcome in outcomes], axis=0)
    yield Figure("  by tools/score_side_chains.py", COUNTS.format(*by_tool))


def simulated_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from _summary(outcomes)
    right, shown = counts(aliphatic(outcomes))[0], total(outcomes, "side_chain_atoms")
    yield Figure("  right, of those shown", f"{percent(right, shown):.1f}%")
    yield from calibration_figures([(each.shift.confidence, each.is_right) for each in aliphatic(outcomes)])


def timed_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    found = {name: medians(runs) for name, runs in groups(outcomes).items()}
    yield from (Figure(name, "{:.1f} s, {:.0f} MB".format(*each)) for name, each in found.items())
    if len(found) == 2:
        seconds, megabytes = np.subtract(found["with side chains"], found["backbone"]).tolist()
        yield Figure("added", f"{seconds:.1f} s, {megabytes:.0f} MB")


MEASURED = Benchmark("side chains of real peak lists", measured_cases, measured_figures)
UNSEEN = Benchmark("side chains of unseen proteins, degraded", unseen_cases, simulated_figures)
VARIED = Benchmark("side chains, from random mixes of lists and faults", varied_cases, simulated_figures)
TIMED = Benchmark(
    f"what side chains add to the whole command, {TIMED_LENGTH} residues",
    timed_cases,
    timed_figures,
    run_command,
    timed=True,
)
