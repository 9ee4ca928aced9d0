"""Group, solve and learn from the answer, in turn."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from lian_engine.clock import OutOfTime, abandoned_at, check_time
from lian_engine.learn import lessons
from lian_engine.learn.attempt import FINE, ROUGH, Attempt, attempt, group
from lian_engine.learn.parameters import Parameters
from lian_engine.model.job import Job
from lian_engine.register.table import PeakTable

GROUPING_PASSES = 2  # that find the roots and the noise before the sequence is used
GROUPING_SHARE = 0.15  # of a time limit: after that, the time is kept for a first answer
LEARNING_PASSES = 3  # each costs a fifth of the run
SETTLED = 0.02  # learning stops early once a pass moves the average residue's probability less

Progress = Callable[[float, str], None]
"""Called with the share of the work done, from 0 to 1, and the name of the step that starts."""


def learn(
    job: Job, peaks: PeakTable, known: Parameters, report: Progress, deadline: float
) -> tuple[Parameters, Attempt]:
    """The last pass over the data, or the latest that ended in time, and the parameters that it went by."""
    passes = _passes(job, peaks, known, report, deadline)
    latest = next(passes)
    with suppress(OutOfTime), abandoned_at(deadline):
        for finished in passes:
            check_time()  # A pass that was cut short has settled less than the one before it.
            latest = finished
    return latest


def _passes(
    job: Job, peaks: PeakTable, known: Parameters, report: Progress, deadline: float
) -> Iterator[tuple[Parameters, Attempt]]:
    hurry_from = time.monotonic() * (1 - GROUPING_SHARE) + deadline * GROUPING_SHARE
    report(0.05, "Grouping peaks into spin systems")
    for _ in range(0 if peaks.is_grouped else GROUPING_PASSES):
        if time.monotonic() < hurry_from:
            known = lessons.from_grouping(peaks, known, group(job, peaks, known)[1])
    best = None
    for number in range(LEARNING_PASSES):
        report(0.15 + 0.4 * number / LEARNING_PASSES, "Learning the noise and referencing of the data")
        rough = attempt(job, peaks, known, ROUGH, deadline)
        if deadline < np.inf:  # A pass that is kept to fall back on keeps its graph in memory.
            yield known, rough
        known = lessons.from_solving(job, peaks, known, rough)
        before, best = best, rough.beliefs.amides.max(axis=1)
        del rough
        if before is not None and np.abs(best - before).mean() < SETTLED:
            break
    report(0.55, "Weighing rival assignments")
    yield known, attempt(job, peaks, known, FINE, deadline)
