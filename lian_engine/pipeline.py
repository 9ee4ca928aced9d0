"""The one function that strings the steps together."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lian_engine import tuning
from lian_engine.clock import OutOfTime, abandoned_at, check_time, deadline_after
from lian_engine.confidence.beliefs import Beliefs
from lian_engine.confidence.trust import Diagnosis, diagnose
from lian_engine.costs.published import PublishedCosts, published_groupings
from lian_engine.errors import Notice
from lian_engine.graph.layers import Graph
from lian_engine.group.plausibility import Evidence
from lian_engine.learn.passes import Pass, first_pass, make_graph
from lian_engine.model.job import Job
from lian_engine.model.result import Result
from lian_engine.register.identify import identify_lists
from lian_engine.register.limits import check_crowding, check_job
from lian_engine.register.table import Data, from_lists, from_spin_systems
from lian_engine.result.describe import describe, nothing_in_time
from lian_engine.result.residues import Verdicts
from lian_engine.solve.routes import route_notice
from lian_engine.solve.smooth import Smoothed, smooth
from lian_engine.solve.solvers import Solution, solve

Progress = Callable[[float, str], None]
"""Called with the share of the work done, from 0 to 1, and the name of the step that starts."""


def assign(job: Job, progress: Progress | None = None) -> Result:
    """Assign the backbone. Raises LianError for input that cannot be used."""
    report = progress or (lambda share, text: None)
    deadline = deadline_after(job.options.time_limit) - _time_to_finish(job)
    report(0.0, "Registering the lists")
    data, notices = gather(job)
    route = route_notice()
    try:
        result = describe(*decide(job, data, report, deadline))
    except OutOfTime:
        result = nothing_in_time(job)
    report(1.0, "Done")
    return replace(result, notices=(*job.notices, *notices, *result.notices, route))


def decide(job: Job, data: Data, report: Progress, deadline: float = np.inf) -> tuple[Verdicts, Solution, Diagnosis]:
    """Raises OutOfTime if not even the first pass over the data ends in time."""
    time_is_up = max(deadline, time.monotonic())
    with abandoned_at(time_is_up + tuning.FIRST_GRACE):
        last, beliefs = learn(job, data, report, deadline)
    report(0.75, "Solving the linear program")
    try:
        with abandoned_at(time_is_up + tuning.GRACE):
            evidence, graph, start = chosen_graph(last, beliefs, deadline)
            solution = solve(graph, job.options.solver, start, deadline)
    except OutOfTime:
        evidence, solution = last.evidence, Solution(beliefs.greedy_path, np.nan, np.nan, timed_out=True)
    report(0.9, "Checking the fit")
    diagnosis = diagnose(last, beliefs, deadline)
    if solution.timed_out or time.monotonic() > deadline:
        # Probabilities that had no time to settle cannot make a label sure.
        solution = replace(solution, timed_out=True)
        diagnosis = replace(diagnosis, trust=min(diagnosis.trust, tuning.UNCHECKED_TRUST))
    return Verdicts(last, beliefs, evidence, solution.path, diagnosis.trust), solution, diagnosis


def _time_to_finish(job: Job) -> float:
    """What a job must keep back from its limit, in seconds, for describing and writing the answer."""
    per_residue, per_peak = tuning.FINISHING
    peaks = sum(len(item.positions) for item in job.lists)
    return per_residue * len(job.protein.sequence) + per_peak * peaks


def gather(job: Job) -> tuple[Data, list[Notice]]:
    """Check the job's size, and pool its peaks."""
    check_job(job)
    if job.spin_systems is not None:
        return from_spin_systems(job.spin_systems), []
    lists, identified = identify_lists(job.lists)
    check_crowding(lists)
    data, notices = from_lists(lists)
    return data, [*identified, *notices]


def learn(job: Job, data: Data, report: Progress, deadline: float) -> tuple[Pass, Beliefs]:
    """The last pass over the data, or the latest that ended in time, and its probabilities."""
    passes = _passes(job, data, report, deadline)
    latest = next(passes)
    with suppress(OutOfTime), abandoned_at(deadline):
        for finished in passes:
            check_time()  # A pass that was cut short has settled less than the one before it.
            latest = finished
    return latest


def _passes(job: Job, data: Data, report: Progress, deadline: float) -> Iterator[tuple[Pass, Beliefs]]:
    """Group, solve and learn from the answer, in turn."""
    hurry_from = time.monotonic() * (1 - tuning.GROUPING_SHARE) + deadline * tuning.GROUPING_SHARE
    current = first_pass(job, data)
    report(0.05, "Grouping peaks into spin systems")
    for _ in range(tuning.GROUPING_PASSES if data.systems is None else 0):
        if time.monotonic() < hurry_from:
            current = current.after_grouping()
    settled = np.zeros(0)
    for number in range(tuning.LEARNING_PASSES):
        report(0.15 + 0.4 * number / tuning.LEARNING_PASSES, "Learning the noise and referencing of the data")
        beliefs = current.believe(deadline)
        if deadline < np.inf:  # A pass that is kept to fall back on keeps its graph in memory.
            yield current, beliefs
        current = current.after_solving(beliefs)
        before = settled
        settled = beliefs.amides.max(axis=1)
        if len(before) and np.abs(settled - before).mean() < tuning.SETTLED:
            break
    report(0.55, "Weighing rival assignments")
    last = replace(current, is_last=True)
    yield last, last.believe(deadline)


def chosen_graph(last: Pass, beliefs: Beliefs, deadline: float) -> tuple[Evidence, Graph, Smoothed]:
    """The graph of the user's cost model and solver, with a smoothed solution to start from."""
    options, evidence, graph = last.job.options, last.evidence, last.graph
    is_table, penalty = last.data.systems is not None, options.penalty
    if options.model == "published":
        evidence, sequence = published_groupings(evidence), last.job.protein.sequence
        deviations = options.threshold or tuning.PUBLISHED_THRESHOLD["spin systems" if is_table else "peak lists"]
        graph = make_graph(PublishedCosts(evidence, sequence, last.sample, deviations), evidence, len(sequence))
        penalty = tuning.PUBLISHED_PENALTY if penalty is None else penalty
    penalties = graph.penalties.copy()
    if options.solver != "lian2":
        penalties[:] = tuning.FORBIDDING_PENALTY
    elif penalty is not None:
        # What may be used again is a peak, or a row of a table.
        penalties[0 if is_table else len(evidence.roots) :] = penalty
    if graph is last.graph and np.array_equal(penalties, graph.penalties):
        return evidence, graph, beliefs.smoothed
    graph = replace(graph, penalties=penalties)
    prices = beliefs.smoothed.prices if options.model == "default" else np.zeros(len(penalties))
    rounds = 0 if options.solver == "path" else 2 * tuning.FINE_SMOOTHING[0]
    return evidence, graph, smooth(graph, prices, tuning.SHARPNESS, rounds, 0.1, deadline)
