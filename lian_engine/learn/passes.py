"""The order of the passes: group, solve and learn from the answer, in turn.

The first passes only group the peaks into spin systems, which finds the roots and the noise without the sequence. Then
come up to three rough passes that assign the protein, each with what the one before it taught. The last pass looks
closely, and gives the result. It is made again if the learning has gone astray, or if a further chain turns up. All
the learning is done again if a structure, or a file of expected shifts, proves wrong.

The passes also notice a sequence that holds a chain twice, as for a homodimer, though the spectra show one set of
peaks. The later copy is then left empty, or each strip's probability would be split between the two.
"""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from lian_engine.backbone.constraints import constrain
from lian_engine.learn import lessons
from lian_engine.learn.further_chains import find_further_chains
from lian_engine.learn.one_pass import FINE, ROUGH, Parameters, Pass, group, run_pass
from lian_engine.learn.weighing import to_set_aside
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum
from lian_engine.model.job import Job
from lian_engine.run import OutOfTime, Run, fingerprint

GROUPING_PASSES = 2  # that find the roots and the noise before the sequence is used
GROUPING_SHARE = 0.15  # of a time limit: after that, the time is kept for a first answer
LEARNING_PASSES = 3  # each costs a fifth of the run
SETTLED = 0.02  # learning stops early once a pass moves the average residue's probability less
FEW_DECISIONS = 0.1  # for each residue of the sequence: so few of the user's decisions teach nothing
LEAST_KEPT = 0.9  # of the first pass's likely placements: with fewer, learning has gone astray

# A sequence that holds a chain twice.
SHORTEST_REPEAT = 20  # residues; shorter repeats have peaks of their own, as their surroundings differ
ONE_SET = 1.25  # with fewer strips than this for each residue of the repeat, its copies share their peaks
FEWEST_STRIPS = 5  # fewer say nothing of that
WHOLE_CHAIN, FIRST_COPY_SHARE = 0.8, 0.25  # of the sequence in the repeat, and of its strips on the first copy
FEWEST_TYPES = 6  # a stretch of fewer kinds of residue, as a linker or poly-Gln, is no copy of a chain


def learn(job: Job, known: Parameters, run: Run) -> tuple[Parameters, Pass]:
    """Make the passes. Returns the parameters and the last pass, or the latest that ended in time.

    Only the first pass has the run's grace, since without it there is no answer.
    """
    passes = _passes(job, known, run)
    latest = next(passes)
    with suppress(OutOfTime):
        for finished in passes:
            if run.is_late():  # A pass that was cut short has settled less than the one before it.
                break
            latest = finished
    return latest


def for_learning(job: Job) -> Job:
    """The job less what only the last pass and the later steps go by. A change in that leaves the learning as it is.

    A few decisions on single residues teach nothing about the lists, but for which copy of a repeat they show.
    """
    knowledge, sequence = replace(job.knowledge, fixed_shifts=(), forbidden_shifts=()), job.protein.sequence
    if _decisions(job) <= FEW_DECISIONS * len(sequence) and not has_repeats(sequence):
        knowledge = replace(knowledge, fixed=(), forbidden=())
    return replace(job, knowledge=knowledge, options=replace(job.options, min_confidence=None))


def _decisions(job: Job) -> int:
    """How many placements the user has fixed or forbidden."""
    return len(job.knowledge.fixed) + len(job.knowledge.forbidden)


def _passes(job: Job, first: Parameters, run: Run) -> Iterator[tuple[Parameters, Pass]]:
    """Each pass that may serve as the answer, with the parameters that it went by. Later ones are better."""
    if run.is_limited:
        # Any pass may have to serve as the answer, so each heeds every decision.
        learning = _Learning(job, first, run)
        yield from learning.passes()
    else:
        # A decision that cannot hold is refused now, and not after the learning.
        constrain(first.peaks, first.roots, job.protein, job.knowledge, first.peaks.is_grouped)
        fresh = _Learning(for_learning(job), first, run)
        learning = run.recall("learning", lambda: (first, fingerprint(fresh.job)), fresh.finished)
    known, tried, run = learning.known, learning.tried, run.with_grace(0)

    def last_pass(known: Parameters) -> Pass:
        # A decision can unseat what the learning was sure of, and so what it shortlisted.
        is_news = _decisions(job) > _decisions(learning.job)
        return run_pass(job, replace(known, shortlist=None) if is_news else known, FINE, run)

    run.report(0.55, "Weighing rival assignments")
    last = last_pass(known)
    yield known, last
    if _best_chances(last).sum() < LEAST_KEPT * tried[0].chances.sum():
        known = max(tried, key=lambda each: each.chances.sum()).known
        last = last_pass(known)
        yield known, last
    second, strangers = find_further_chains(known, last, run)
    if second or strangers is not None:
        run.report(0.65, "Setting further chains of strips apart")
        known = lessons.from_further_chains(job, replace(known, second_form=second, strangers=strangers))
        yield known, last_pass(known)


class _Tried(NamedTuple):
    """The parameters that a pass went by, and the probability that it gave each residue's likeliest amide."""

    known: Parameters
    chances: Floats


class _Learning:
    """The passes before the last, and what they have taught so far, which is `known`."""

    def __init__(self, job: Job, first: Parameters, run: Run) -> None:
        self.job, self.known, self.run = job, first, run
        self.tried: list[_Tried] = []

    def passes(self) -> Iterator[tuple[Parameters, Pass]]:
        """Learn. If a structure or a file proves wrong in a domain, it may have misled that, so start again."""
        first = self.known
        yield from self._from_the_start(self.run)
        if np.any(failing := [to_set_aside(source) for source in self.known.expected]):
            expected = (
                replace(each, trust=each.trust * ~rows) for each, rows in zip(first.expected, failing, strict=True)
            )
            self.known, self.tried = replace(first, expected=tuple(expected)), []
            yield from self._from_the_start(self.run.with_grace(0).part(0.55, 0.55))

    def _from_the_start(self, run: Run) -> Iterator[tuple[Parameters, Pass]]:
        job, tried = self.job, self.tried
        hurry_from = time.monotonic() * (1 - GROUPING_SHARE) + run.deadline * GROUPING_SHARE
        run.report(0.05, "Grouping peaks into spin systems")
        for _ in range(0 if self.known.peaks.is_grouped else GROUPING_PASSES):
            if time.monotonic() < hurry_from:
                self.known = lessons.from_grouping(job, self.known, group(job, self.known))

        for number in range(LEARNING_PASSES):
            run.report(0.15 + 0.4 * number / LEARNING_PASSES, "Learning the noise and referencing of the data")
            rough = run_pass(job, self.known, ROUGH, run)
            yield self.known, rough
            run = run.with_grace(0)
            run.check_time()
            known = _without_silent_copies(job, self.known, rough)
            tried.append(_Tried(known, _best_chances(rough)))
            self.known = lessons.from_solving(job, known, rough)
            del rough  # Its graph need not stay in memory while the next is built.
            if number and np.abs(tried[-1].chances - tried[-2].chances).mean() < SETTLED:
                break

    def finished(self) -> Self:
        """Make all the passes, for a caller who needs only what they teach."""
        deque(self.passes(), maxlen=0)  # No pass is kept, since each holds its graph in memory.
        return self


def _best_chances(found: Pass) -> Floats:
    """The probability of each residue's likeliest amide."""
    return found.beliefs.amides.max(axis=1)


def _without_silent_copies(job: Job, known: Parameters, rough: Pass) -> Parameters:
    """The parameters with any silent copies marked. The published model may use a spin system in both copies."""
    if job.options.model == "published":
        return known
    copies = known.copies or silent_copies(job.protein.sequence, rough.beliefs.roots.sum(axis=1))
    return known if copies.keys() & rough.constraints.fixed.keys() else replace(known, copies=copies)


def silent_copies(sequence: str, filled: Floats) -> dict[int, int]:
    """Each residue that only repeats an earlier one's peaks, with that residue. `filled` is the chance of an amide."""
    original = _originals(sequence)
    copies = np.flatnonzero(original != np.arange(len(sequence)))
    firsts = np.unique(original[copies])
    strips = group_sum(original, filled, len(sequence))[firsts]
    has_one_set = FEWEST_STRIPS < strips.sum() < ONE_SET * np.minimum(strips, 1).sum()
    # A repeat within a longer chain can be told by its links to the rest, and may then be the later copy's.
    is_whole_chain = len(copies) + len(firsts) > WHOLE_CHAIN * len(sequence)
    if has_one_set and (is_whole_chain or filled[firsts].sum() > FIRST_COPY_SHARE * strips.sum()):
        return dict(zip(copies.tolist(), original[copies].tolist(), strict=True))
    return {}


def has_repeats(sequence: str) -> bool:
    return bool((_originals(sequence) != np.arange(len(sequence))).any())


def _originals(sequence: str) -> Ints:
    """The first copy of each residue, which is the residue itself unless it lies in a repeat."""
    original, first_at = np.arange(len(sequence)), dict[str, int]()
    for start in range(len(sequence) - SHORTEST_REPEAT + 1):
        word = sequence[start : start + SHORTEST_REPEAT]
        earlier = first_at.setdefault(word, start)
        if start - earlier >= SHORTEST_REPEAT and len(set(word)) >= FEWEST_TYPES:
            original[start : start + SHORTEST_REPEAT] = original[earlier : earlier + SHORTEST_REPEAT]
    return original
