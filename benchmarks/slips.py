"""Sequences with one slip each: how often it is named at its place, and how often a right sequence is doubted."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.cases import Case, Outcome, Plan, seed_of, simulate_entry, with_job
from benchmarks.corpus import Entry
from benchmarks.figures import Benchmark, Figure, groups, total
from benchmarks.hard import EVERYDAY
from lian_engine.model.protein import Protein
from lian_engine.priors.any_residue import LETTERS
from lian_engine.simulate import Simulation

NONE, MUTATION, LOST, EXTRA, TAIL = SLIPS = (
    "no slip",
    "a mutation",
    "a lost letter",
    "a letter too many",
    "a lost tail",
)
MARGIN = 6  # residues from either end, within which no slip is made; also the length of the lost tail
NEAR = 3  # residues: a warning this close to the slip names its place
ABOUT_THE_SEQUENCE = re.compile(r"^(?:Residue |Between [A-Z]|The linked strips go on .* after [A-Z])(\d+)|^A chain of")


def place_of(entry: Entry, slip: str, draw: int) -> int:
    """Counted from 0."""
    last = len(entry.sequence) - MARGIN
    return last if slip == TAIL else int(np.random.default_rng(seed_of(entry, draw)).integers(MARGIN, last))


def with_slip(entry: Entry, slip: str, draw: int) -> Simulation:
    simulation, at, sequence = simulate_entry(entry, EVERYDAY, draw), place_of(entry, slip, draw), entry.sequence
    other = str(np.random.default_rng(seed_of(entry, draw)).choice([each for each in LETTERS if each != sequence[at]]))
    rows = list(range(len(sequence)))
    told, rows = {
        NONE: (sequence, rows),
        MUTATION: (sequence[:at] + other + sequence[at + 1 :], rows),
        LOST: (sequence[:at] + sequence[at + 1 :], rows[:at] + rows[at + 1 :]),
        EXTRA: (sequence[:at] + other + sequence[at:], [*rows[:at], -1, *rows[at:]]),
        TAIL: (sequence[:at], rows[:at]),
    }[slip]
    shifts = np.vstack([simulation.shifts, np.full(simulation.shifts.shape[1], np.nan)])[rows]
    return replace(with_job(simulation, protein=Protein(told)), shifts=shifts)


def cases(plan: Plan) -> Iterator[Case]:
    for entry in plan.entries(40, lambda entry: not entry.disordered):
        for slip in SLIPS:
            for draw in plan.seeds(1):
                name = f"{slip}: bmr{entry.entry}-{draw} at {place_of(entry, slip, draw) + 1}"
                yield Case(name, partial(with_slip, entry, slip, draw), slip)


def _is_named(outcome: Outcome) -> bool:
    """Without a slip, any warning about the sequence counts."""
    place, found = int(outcome.case.name.split()[-1]), filter(None, map(ABOUT_THE_SEQUENCE.match, outcome.warnings))
    if outcome.case.group == NONE:
        return any(found)
    return any(abs(int(match[1]) - place) <= NEAR if match[1] else outcome.case.group == TAIL for match in found)


def figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for slip, runs in groups(outcomes).items():
        sure = f"{total(runs, 'sure_correct')} sure labels right, {total(runs, 'sure_wrong')} wrong"
        yield Figure(slip, f"warned of in {sum(map(_is_named, runs))} of {len(runs)}; {sure}")


SLIPPED = Benchmark("unseen proteins whose sequence is slightly wrong", cases, figures)
