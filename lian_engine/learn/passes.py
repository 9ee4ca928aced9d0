"""Group, solve and learn from the answer, in turn."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Self

import numpy as np

from lian_engine.group.constraints import constrain
from lian_engine.learn import lessons
from lian_engine.learn.attempt import FINE, ROUGH, Attempt, attempt, group
from lian_engine.learn.forms import find_second_form
from lian_engine.learn.parameters import Parameters
from lian_engine.learn.repeats import has_repeats, silent_copies
from lian_engine.maths import Floats
from lian_engine.model.job import Job
from lian_engine.run import OutOfTime, Run, fingerprint

GROUPING_PASSES = 2  # that find the roots and the noise before the sequence is used
GROUPING_SHARE = 0.15  # of a time limit: after that, the time is kept for a first answer
LEARNING_PASSES = 3  # each costs a fifth of the run
SETTLED = 0.02  # learning stops early once a pass moves the average residue's probability less
FEW_DECISIONS = 0.1  # for each residue of the sequence
TALKED_DOWN = 0.9  # of the first pass's likely placements: with fewer, learning has gone astray


def learn(job: Job, known: Parameters, run: Run) -> tuple[Parameters, Attempt]:
    """The last pass over the data, or the latest that ended in time, and the parameters that it went by.

    Only the first pass has the run's grace.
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
    return len(job.knowledge.fixed) + len(job.knowledge.forbidden)


class _Learning:
    """The passes before the last."""

    def __init__(self, job: Job, first: Parameters, run: Run) -> None:
        self.job, self.known, self.run = job, first, run
        self.tried: list[tuple[Parameters, Floats]] = []
        """What each pass went by, and the probability that it gave each residue's likeliest amide."""

    def passes(self) -> Iterator[tuple[Parameters, Attempt]]:
        job, tried, run = self.job, self.tried, self.run
        hurry_from = time.monotonic() * (1 - GROUPING_SHARE) + run.deadline * GROUPING_SHARE
        run.report(0.05, "Grouping peaks into spin systems")
        for _ in range(0 if self.known.peaks.is_grouped else GROUPING_PASSES):
            if time.monotonic() < hurry_from:
                self.known = lessons.from_grouping(job, self.known, group(job, self.known)[1])

        for number in range(LEARNING_PASSES):
            run.report(0.15 + 0.4 * number / LEARNING_PASSES, "Learning the noise and referencing of the data")
            rough = attempt(job, self.known, ROUGH, run)
            yield self.known, rough
            run = run.with_grace(0)
            run.check_time()
            known = _without_silent_copies(job, self.known, rough)
            tried.append((known, _best_chances(rough)))
            self.known = lessons.from_solving(job, known, rough)
            del rough
            if number and np.abs(tried[-1][1] - tried[-2][1]).mean() < SETTLED:
                break

    def finished(self) -> Self:
        deque(self.passes(), maxlen=0)  # No pass is kept, since each holds its graph in memory.
        return self


def _passes(job: Job, first: Parameters, run: Run) -> Iterator[tuple[Parameters, Attempt]]:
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

    def last_pass(known: Parameters) -> Attempt:
        # A decision can unseat what the learning was sure of, and so what it shortlisted.
        is_news = _decisions(job) > _decisions(learning.job)
        return attempt(job, replace(known, shortlist=None) if is_news else known, FINE, run)

    run.report(0.55, "Weighing rival assignments")
    last = last_pass(known)
    yield known, last
    if _best_chances(last).sum() < TALKED_DOWN * tried[0][1].sum():
        known = max(tried, key=lambda each: each[1].sum())[0]
        last = last_pass(known)
        yield known, last
    if second := find_second_form(known, last, run):
        run.report(0.65, "Telling two forms apart")
        known = lessons.from_second_form(known, second)
        yield known, last_pass(known)


def _best_chances(found: Attempt) -> Floats:
    """The probability of each residue's likeliest amide."""
    return found.beliefs.amides.max(axis=1)


def _without_silent_copies(job: Job, known: Parameters, rough: Attempt) -> Parameters:
    """The published model is left as it is, so that it may use a spin system in both copies."""
    if job.options.model == "published":
        return known
    copies = known.copies or silent_copies(job.protein.sequence, rough.beliefs.roots.sum(axis=1))
    return known if copies.keys() & rough.constraints.fixed.keys() else replace(known, copies=copies)
