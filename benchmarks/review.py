"""A scripted user works through the dialog's review, and answers each of its questions from the reference.

They accept the residue's true amide, whether or not it is on offer. If the reference has none, they reject the one that
is shown. After every five decisions they run again.
"""

import json
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.cases import Case, Outcome, Plan, read_data_set, simulate_entry
from benchmarks.figures import Figure, at_least, table, total
from benchmarks.large import WORKING_PROJECT
from benchmarks.scoring import judge
from lian_engine import Knowledge, Placement
from lian_engine.model.stored import as_json
from lian_engine.pipeline import assign_within
from lian_engine.run import Run
from lian_engine.simulate import Simulation
from lian_sparky import settings
from lian_sparky.review import Review

DECISIONS, EACH_ROUND = 40, 5
RIGHT_ON_DDAH, SURE_ON_DDAH = 210, 140
PROTEINS, LENGTHS = 6, range(140, 260)
SPARSE = replace(
    WORKING_PROJECT, experiments=("HSQC", "HNCA", "HN(CO)CA", "HNCACB", "CBCA(CO)NH"), lost=0.35, unpicked=0.4
)
"""About as sparse as ddah."""


class User(NamedTuple):
    name: str
    questions: Callable[[Review], list[int]]
    takes_stretches: bool = False
    """Where the review offers a linked stretch and all of it is right, they accept it with one decision."""


def least_sure_first(review: Review) -> list[int]:
    shown = {number: amide for number in review.doubtful() if (amide := review.verdict(number).candidate)}
    return sorted(shown, key=lambda number: shown[number]["confidence"])


ONE_BY_ONE = User("in LIAN's order, one residue a decision", Review.doubtful)
BY_STRETCHES = User("in LIAN's order, with stretches", Review.doubtful, takes_stretches=True)
USERS = (User("the least sure first, one residue a decision", least_sure_first), ONE_BY_ONE, BY_STRETCHES)


def run() -> None:
    shared = Path(os.environ["LIAN_SHARED"])
    entries = Plan(shared).entries(PROTEINS, lambda entry: len(entry.sequence) in LENGTHS and not entry.disordered)
    unseen = [Case(entry.entry, partial(simulate_entry, entry, SPARSE, 0)) for entry in entries]
    for name, cases in ("ddah", [ddah(shared)]), (f"{len(unseen)} unseen proteins, simulated", unseen):
        print(table(list(figures(name, cases, shared))), flush=True)


def ddah(shared: Path) -> Case:
    folder = shared / "data/field/ddah"
    return Case("ddah", partial(read_data_set, folder), folder=folder)


def figures(name: str, cases: list[Case], shared: Path) -> Iterator[Figure]:
    for user in USERS:
        first, last = zip(*(reviewed(case, user, shared) for case in cases), strict=True)
        if user is USERS[0]:
            yield Figure(f"{name}, {total(first, 'assignable')} amides: before the review", _counts(first))
        yield Figure(f"  after {DECISIONS} decisions {user.name}", _counts(last))
        if name == "ddah" and user is not USERS[0]:
            yield at_least("    right", total(last, "correct"), RIGHT_ON_DDAH)
            yield at_least("    sure and right", total(last, "sure_correct"), SURE_ON_DDAH)


def reviewed(case: Case, user: User, shared: Path) -> tuple[Outcome, Outcome]:
    """How the assignment stands before the first decision, and after the last."""
    simulation, chosen, asked, outcomes = case.make(), settings.from_record({}), set[int](), []
    staying = Run(remembered={})
    for decided in range(0, DECISIONS + 1, EACH_ROUND):
        sent: dict[str, Any] = dict(chosen, invisible=[], labelled=[])
        fixed, forbidden = (
            tuple(Placement(number, n, h, yields=True) for number, n, h in sent[kind])
            for kind in settings.AMIDE_DECISIONS
        )
        result = assign_within(replace(simulation.job, knowledge=Knowledge(fixed=fixed, forbidden=forbidden)), staying)
        outcomes.append(judge(case, simulation, result, shared))
        review = Review(json.loads(as_json(result)), chosen, sent)
        review.drop_overruled()
        for _ in range(EACH_ROUND if decided < DECISIONS else 0):
            if questions := [number for number in user.questions(review) if number not in asked]:
                asked.add(questions[0])
                _answer(review, questions[0], simulation, user)
    return outcomes[0], outcomes[-1]


def _answer(review: Review, number: int, simulation: Simulation, user: User) -> None:
    def true_amide(residue: int) -> int | None:
        index = simulation.job.protein.numbers.index(residue)
        return review.amides.at(simulation.peak_nitrogens[index], simulation.shifts[index, 1])

    shown = {each: review.verdict(each).candidate for each in review.stretch(number)}
    if user.takes_stretches and shown and all(amide["amide"] == true_amide(each) for each, amide in shown.items()):
        for each, amide in shown.items():
            review.accept(each, amide)
    elif (index := true_amide(number)) is not None:
        review.accept(number, review.amides.candidate(number, index))
    elif shown:
        review.reject(number, shown[number])


def _counts(outcomes: tuple[Outcome, ...]) -> str:
    right, wrong, sure, sure_wrong = (
        total(outcomes, name) for name in ("correct", "wrong", "sure_correct", "sure_wrong")
    )
    return f"{right} right, {wrong} wrong; {sure} sure and right, {sure_wrong} sure and wrong"
