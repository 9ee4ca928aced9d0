"""What the user's knowledge gains, on data too sparse to be assigned without it.

`knowledge` gives each kind of it before the run. In `review`, a scripted user gives it by answering the dialog.
"""

import json
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.cases import Case, Plan, read_data_set, seed_of, simulate_entry, with_job, with_options
from benchmarks.corpus import Entry
from benchmarks.figures import Benchmark, Figure, by_group, groups, tallies
from benchmarks.scoring import Outcome, judge
from benchmarks.unseen import WORKING_PROJECT
from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE, SAME_SHIFTS
from lian_engine.model.job import ExpectedShifts, Knowledge, Placement, TypeRestriction
from lian_engine.model.result import SURE
from lian_engine.model.stored import as_json
from lian_engine.pipeline import assign, assign_within
from lian_engine.run import Run
from lian_engine.simulate import Settings, Simulation
from lian_sparky import settings as dialog_settings
from lian_sparky.review import Review

HNCA_ALONE = Settings(experiments=("HSQC", "HNCA"), noise=(0.05, 0.005, 0.08), lost=0.05, junk=0.05, merge=True)
SPARSE = replace(
    HNCA_ALONE, experiments=("HSQC", "HNCA", "CBCA(CO)NH"), lost=0.25, invisible=0.08, invisible_stretches=(6,)
)
LABELLED_TYPES = "AKLV"
CLOSE = np.array([0.2, 0.03, 0.15, 0.15, 0.15])
"""Standard deviations of N, H, CA, CB and C, in ppm, between two samples of one protein in similar buffers."""
PREDICTED = np.array([2.4, 0.45, 1.0, 1.1, 1.1])
"""Predictions from a structure, with no homologue to lean on, have these standard deviations."""
CHANGED = range(20, 32)
"""The residues that the earlier assignment has wrong, as where a loop has refolded or was misassigned."""
SHARE_DECIDED = 0.15
"""Of the amides, those that the user has fixed."""
Learn = Callable[[Simulation, np.random.Generator], Knowledge]

DECISIONS, EACH_ROUND = 40, 5
"""The scripted user makes so many decisions in all, and so many between two runs."""
REVIEWED_PROTEINS, REVIEWED_LENGTHS = 6, range(140, 260)
LIKE_DDAH = replace(
    WORKING_PROJECT, experiments=("HSQC", "HNCA", "HN(CO)CA", "HNCACB", "CBCA(CO)NH"), lost=0.35, unpicked=0.4
)
"""These lists are about as sparse as those of the field set ddah."""


def _amides(simulation: Simulation) -> list[Placement]:
    rows = zip(simulation.job.protein.numbers, simulation.shifts.tolist(), strict=True)
    return [Placement(number, n, h) for number, (n, h, *_) in rows if np.isfinite(n)]


def nothing(*_: object) -> Knowledge:
    return Knowledge()


def selective_labels(simulation: Simulation, _: np.random.Generator) -> Knowledge:
    typed = [(amide, simulation.job.protein.type_of(amide.residue)) for amide in _amides(simulation)]
    return Knowledge(types=tuple(TypeRestriction(a.n, a.h, letter) for a, letter in typed if letter in LABELLED_TYPES))


def fixed(simulation: Simulation, rng: np.random.Generator) -> Knowledge:
    return Knowledge(fixed=tuple(amide for amide in _amides(simulation) if rng.random() < SHARE_DECIDED))


def forbidden(simulation: Simulation, _: np.random.Generator) -> Knowledge:
    """The user rejects the wrong placements of a first run, as in a review against the spectra."""
    truth = {amide.residue: amide for amide in _amides(simulation)}
    placed = [Placement(r.number, r.best.n, r.best.h) for r in assign(simulation.job).residues if r.best]
    return Knowledge(forbidden=tuple(guess for guess in placed if not _is_near(guess, truth.get(guess.residue))))


def _is_near(guess: Placement, truth: Placement | None) -> bool:
    n, h = SAME_SHIFTS.amide
    return truth is not None and abs(guess.n - truth.n) <= n and abs(guess.h - truth.h) <= h


def invisible(simulation: Simulation, _: np.random.Generator) -> Knowledge:
    visible = {amide.residue for amide in _amides(simulation)}
    return Knowledge(invisible=tuple(number for number in simulation.job.protein.numbers if number not in visible))


def _expected(simulation: Simulation, shifts: Floats, is_prediction: bool = False) -> Knowledge:
    numbers = simulation.job.protein.numbers
    rows = tuple((numbers[i], BACKBONE[atom], float(shifts[i, atom])) for i, atom in np.argwhere(np.isfinite(shifts)))
    return Knowledge(expected=(ExpectedShifts("simulated", "prediction" if is_prediction else "assignment", rows),))


def _scattered(simulation: Simulation, deviations: Floats, rng: np.random.Generator) -> Floats:
    """The true shifts, with heavy-tailed errors of these standard deviations."""
    return simulation.shifts + deviations * rng.standard_t(5, simulation.shifts.shape) * np.sqrt(3 / 5)


def predictions(simulation: Simulation, rng: np.random.Generator) -> Knowledge:
    return _expected(simulation, _scattered(simulation, PREDICTED, rng), is_prediction=True)


def earlier_assignment(simulation: Simulation, rng: np.random.Generator) -> Knowledge:
    return _expected(simulation, _scattered(simulation, CLOSE, rng))


def wrong_in_places(simulation: Simulation, rng: np.random.Generator) -> Knowledge:
    """Half of the changed stretch has moved far, and in the other half each residue has its neighbour's amide."""
    shifts = _scattered(simulation, CLOSE, rng)
    moved, slipped = np.array_split(np.array(CHANGED) - simulation.job.protein.first_residue, 2)
    shifts[moved] = _scattered(simulation, PREDICTED, rng)[moved]
    shifts[slipped, :2] = shifts[np.roll(slipped, 1), :2]
    return _expected(simulation, shifts)


RUNS: dict[str, tuple[Settings, Learn]] = {
    "sparse lists, nothing known": (SPARSE, nothing),
    "  Ala, Lys, Leu and Val labelled": (SPARSE, selective_labels),
    "  15% of residues fixed": (SPARSE, fixed),
    "  a first run's mistakes forbidden": (SPARSE, forbidden),
    "  invisible residues named": (SPARSE, invisible),
    "  shifts predicted": (SPARSE, predictions),
    "  a 15N NOESY": (replace(SPARSE, experiments=(*SPARSE.experiments, "NOESY")), nothing),
    "HSQC and HNCA, nothing known": (HNCA_ALONE, nothing),
    "  a close earlier assignment": (HNCA_ALONE, earlier_assignment),
    "  one that is wrong in places": (HNCA_ALONE, wrong_in_places),
}


def informed(entry: Entry, settings: Settings, learn: Learn, seed: int) -> Simulation:
    simulation = simulate_entry(entry, settings, seed)
    return with_job(simulation, knowledge=learn(simulation, np.random.default_rng([seed_of(entry, seed), 2])))


def knowledge_cases(plan: Plan) -> Iterator[Case]:
    entries = plan.entries(15, lambda entry: not entry.disordered)
    for name, (settings, learn) in RUNS.items():
        for entry in entries:
            for seed in plan.seeds(1):
                make = partial(informed, entry, settings, learn, seed)
                yield Case(f"{name.strip()}: bmr{entry.entry}-{seed}", make, name)
    folder = plan.shared / "data/real/samp3_autopick"
    noesy = plan.shared / "samples/formats/xeasy_samp3_noesy15n.pks"
    for name, without in ("samp3_autopick", ()), ("samp3_autopick less C(CO)NH", ("CCONH",)):
        yield Case(name, partial(read_data_set, folder, without=without), folder=folder)
        yield Case(f"{name}, real NOESY", partial(read_data_set, folder, noesy, without=without), folder=folder)


def knowledge_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    grouped = {name.strip(): runs for name, runs in groups(outcomes).items()}
    if misled := grouped.get("one that is wrong in places"):
        wrong = [sure for run in misled for residue, sure in run.wrong_residues.items() if residue in CHANGED]
        counts = f"{len(wrong)} of {len(CHANGED) * len(misled)} wrong, {sum(c >= SURE for c in wrong)} of them sure"
        yield Figure("residues that the earlier assignment has wrong", counts)


KNOWLEDGE = Benchmark("what prior knowledge gains on sparse data", knowledge_cases, knowledge_figures)


class User(NamedTuple):
    """A scripted user, who answers the review's questions from the reference.

    They accept the residue's true amide, whether or not it is on offer. If the reference has none, they reject the one
    that is shown.
    """

    questions: Callable[[Review], list[int]]
    decisions: int = DECISIONS
    takes_stretches: bool = False
    """Where the review offers a linked stretch and all of it is right, they accept it with one decision."""


def least_sure_first(review: Review) -> list[int]:
    shown = {number: amide for number in review.doubtful() if (amide := review.verdict(number).candidate)}
    return sorted(shown, key=lambda number: shown[number]["confidence"])


USERS = {
    "before the review": User(Review.doubtful, decisions=0),
    "the least sure first": User(least_sure_first),
    "LIAN's order": User(Review.doubtful),
    "LIAN's order with stretches": User(Review.doubtful, takes_stretches=True),
}


def review_cases(plan: Plan) -> Iterator[Case]:
    """Each case's name starts with its user's."""
    ddah = plan.shared / "data/field/ddah"
    for user in USERS:
        yield Case(f"{user}: ddah", partial(read_data_set, ddah), folder=ddah)
    entries = plan.entries(
        REVIEWED_PROTEINS, lambda entry: len(entry.sequence) in REVIEWED_LENGTHS and not entry.disordered
    )
    for user in USERS:
        for entry in entries:
            yield Case(f"{user}: bmr{entry.entry}", partial(simulate_entry, entry, LIKE_DDAH, 0), f"{user}: simulated")


def run_review(case: Case, shared: Path, options: dict[str, Any]) -> Outcome:
    """How the assignment stands after the user's last decision. They run again after every five."""
    simulation, user = with_options(case.make(), options), USERS[case.name.partition(":")[0]]
    chosen, asked, start = dialog_settings.from_record({}), set[int](), time.perf_counter()
    staying = Run(remembered={})
    for decided in range(0, user.decisions + 1, EACH_ROUND):
        sent: dict[str, Any] = dict(chosen, invisible=[], labelled=[])
        fixed, forbidden = (
            tuple(Placement(number, n, h, yields=True) for number, n, h in sent[kind])
            for kind in dialog_settings.AMIDE_DECISIONS
        )
        result = assign_within(replace(simulation.job, knowledge=Knowledge(fixed=fixed, forbidden=forbidden)), staying)
        review = Review(json.loads(as_json(result)), chosen, sent)
        review.drop_overruled()
        for _ in range(EACH_ROUND if decided < user.decisions else 0):
            if questions := [number for number in user.questions(review) if number not in asked]:
                asked.add(questions[0])
                _answer(review, questions[0], simulation, user)
    return replace(judge(case, simulation, result, shared), seconds=time.perf_counter() - start)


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


REVIEW = Benchmark(f"{DECISIONS} decisions of a scripted user, on sparse data", review_cases, by_group, run_review)
