"""A whole run, from a job to its result. This is the place to start reading the engine.

  assign                  picks the peaks of any spectra (pick/), and then calls
    assign_backbone
      register_and_learn  puts the lists on one scale, and makes several passes over their peaks (learn/)
      choose_path         solves the last pass's graph for one assignment (solve/)
      diagnose            asks whether a faulty list or a wrong sequence explains the peaks better (learn/checks.py)
      describe            puts the answer and its confidence (confidence/) in the user's terms (result/)
    with_side_chains      adds HA, the aliphatic atoms and the NH2 groups (side_chains/)
    check_axes            asks whether each axis shows what it should, and makes unsure what rests on one that may not

Under a time limit, each step that runs out of time falls back on what the steps before it found.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.backbone.registration import pool
from lian_engine.confidence.faults import Fault, can_do_without
from lian_engine.confidence.rules import OUT_OF_TIME
from lian_engine.costs.published_model import published_graph
from lian_engine.costs.reuse import penalties_for
from lian_engine.errors import LianError, Notice
from lian_engine.graph.layers import Graph
from lian_engine.learn.checks import diagnose
from lian_engine.learn.one_pass import Parameters, Pass, first_parameters
from lian_engine.learn.passes import for_learning, learn
from lian_engine.learn.placement_confidence import confidence_in
from lian_engine.lists.aligned import AlignedList
from lian_engine.model.job import Job, is_to_be_picked, with_picks
from lian_engine.model.result import Result
from lian_engine.priors.residue_priors import ResiduePrior
from lian_engine.result.axis_check import check_axes, with_findings
from lian_engine.result.description import Answer, describe, nothing_in_time
from lian_engine.result.doubts import without_lists
from lian_engine.run import OutOfTime, Progress, Run, fingerprint
from lian_engine.side_chains.decisions import check_decisions
from lian_engine.side_chains.side_chain_result import with_side_chains
from lian_engine.solve.highs import route_notice
from lian_engine.solve.smooth import SHARPNESS, Smoothed, anneal, smooth
from lian_engine.solve.solvers import Solution, solve

# Under a time limit, in seconds.
FINISHING_PER_RESIDUE, FINISHING_PER_PEAK = 2e-3, 6e-5  # kept back, to get from the answer to the written results
GRACE = 0.75  # beyond the limit, in which a step that is under way may still finish
FIRST_GRACE = 1.4  # the same for the first pass, without which there is no answer at all

SECOND_LOOK = 2.0  # times as long as the first assignment took must be left of a time limit, for a second
PICKED, FIRST_ASSIGNED = 0.55, 0.75  # the shares of a run from spectra that are done by then
CHECKED = 0.95  # the share of any run that is done once its axes are checked

FRESH_ROUNDS, FRESH_SLACK = 16, 0.1  # the Effort's rounds and slack, for a graph that no pass has smoothed


def assign(job: Job, progress: Progress | None = None) -> Result:
    """Pick any spectra, assign the backbone, and then the side chains. Raises LianError for input it cannot use."""
    return assign_within(job, Run(progress).limited_to(job.options.time_limit, time.monotonic()))


def assign_within(job: Job, run: Run) -> Result:
    """Do what `assign` does, for a caller whose time limit began earlier, or who remembers earlier runs."""
    run = replace(run, deadline=run.deadline - _time_to_finish(job))
    run.report(0.0, "Checking the job")
    check_decisions(job)
    route = route_notice()
    result = (_from_spectra if any(map(is_to_be_picked, job.lists)) else _from_lists)(job, run)
    run.report(1.0, "Done")
    return replace(result, notices=(*job.notices, *result.notices, route))


class Backbone(NamedTuple):
    """A backbone's result, with what it came from."""

    job: Job
    result: Result
    known: Parameters | None = None
    """All that was learned, or None if the time ran out before there was any answer."""
    priors: Sequence[ResiduePrior] = ()
    faults: tuple[Fault, ...] = ()
    """What is wrong with the lists, if that has spoiled the result."""


def _from_lists(job: Job, run: Run, left_out: tuple[Fault, ...] = ()) -> Result:
    return _finished(_backbone(job, run, left_out), run, left_out)


def _from_spectra(job: Job, run: Run) -> Result:
    """Pick the peaks, assign them, pick again where the answer predicts more, and assign anew from all the picks."""
    # A run from lists need not wait for these to load.
    from lian_engine.pick.picker import first_picks, picking_notices, sought_picks, survey_spectra

    try:
        surveys = survey_spectra(job.lists, run.part(0.0, PICKED))
    except OutOfTime:
        return nothing_in_time(job)
    picks, started = first_picks(job.lists, surveys), time.monotonic()
    backbone = _backbone(with_picks(job, picks), run.part(PICKED, FIRST_ASSIGNED))
    rest = run.part(FIRST_ASSIGNED, 1.0)
    if run.seconds_left() > SECOND_LOOK * (time.monotonic() - started):
        rest.report(0.0, "Looking for the peaks that the assignment predicts")
        if sought := sought_picks(backbone.result, surveys):
            picks += sought
            backbone = _backbone(with_picks(job, picks), rest)
    result = _finished(backbone, rest)
    return replace(result, picks=tuple(picks), notices=(*picking_notices(surveys, picks), *result.notices))


def _backbone(job: Job, run: Run, left_out: tuple[Fault, ...] = ()) -> Backbone:
    run.report(0.0, "Registering the lists")
    peaks, notices = pool(job, {each.index for fault in left_out for each in fault.lists})
    try:
        found = assign_backbone(job, peaks, run)
    except OutOfTime:
        found = Backbone(job, nothing_in_time(job))
    return found._replace(result=replace(found.result, notices=(*notices, *found.result.notices)))


def _finished(found: Backbone, run: Run, left_out: tuple[Fault, ...] = ()) -> Result:
    """Add the side chains, and check every axis. If some lists have spoiled the answer, start again without them."""
    job, result, known, priors, faults = found
    if known is None:
        return result
    result, side_chain_lists = _with_side_chains(job, known.peaks, result, run)
    placed = {each.index for each in side_chain_lists}
    lists = [*(each for each in known.peaks.lists if each.index not in placed), *side_chain_lists]
    findings = [] if faults else check_axes(result, lists, priors, known.sample)
    faults += tuple(each.as_fault() for each in findings if each.is_at_odds)
    if faults and can_do_without(known.peaks, faults) and not run.is_late():
        with suppress(LianError):  # The user may have fixed an amide that only those lists show.
            return _from_lists(job, run.part(CHECKED, 1.0), left_out + faults)
    result = with_findings(result, lists, findings)
    for fault in reversed(left_out):
        result = without_lists(result, fault)
    return result


def _with_side_chains(job: Job, peaks: PeakTable, backbone: Result, run: Run) -> tuple[Result, list[AlignedList]]:
    """The result with the side chains, and their lists. If the time runs out, it has a warning in their place."""
    if peaks.side_chain_lists:
        run.report(0.92, "Assigning the side chains")
    try:
        return with_side_chains(job, peaks, backbone, run.with_grace(GRACE))
    except OutOfTime:
        notice = Notice("warning", "The time limit ran out before the side chains were assigned. Allow more time.")
        return replace(backbone, notices=(*backbone.notices, notice)) if peaks.side_chain_lists else backbone, []


def assign_backbone(job: Job, pooled: PeakTable, run: Run) -> Backbone:
    """Assign the backbone. Raises OutOfTime if not even the first pass ends in time."""
    run = replace(run, deadline=max(run.deadline, time.monotonic()))  # However late it begins, it gets its grace.
    known, last = register_and_learn(job, pooled, run.with_grace(FIRST_GRACE))
    run.report(0.75, "Solving the linear program")
    try:
        solution, path = choose_path(job, known, last, run.with_grace(GRACE))
    except OutOfTime:
        solution = Solution(last.beliefs.greedy_path(last.constraints.fixed), np.nan, np.nan, timed_out=True)
        path = last.grouped.groupings.along(solution.path)
    run.report(0.9, "Checking the fit")
    diagnosis = diagnose(job, known, last, run)
    if solution.timed_out or run.is_late():
        solution = replace(solution, timed_out=True)
        diagnosis = replace(diagnosis, trust=min(diagnosis.trust, OUT_OF_TIME.factor))
    confidence = confidence_in(job, path, known, last, diagnosis)
    warnings = (*diagnosis.warnings, *(found.text for found in diagnosis.discrepancies))
    warnings += tuple(answer.warning for answer in job.knowledge.earlier)
    result = describe(job, known, last, Answer(solution, path, confidence, warnings))
    return Backbone(job, result, known, last.priors, diagnosis.faults)


def register_and_learn(job: Job, pooled: PeakTable, run: Run) -> tuple[Parameters, Pass]:
    """Put the lists on one scale and make the passes. Returns all that was learned, and the last pass."""
    used = [each.index for each in (*pooled.lists, *pooled.side_chain_lists)]
    first = run.recall(
        "registration", lambda: (used, fingerprint(for_learning(job))), lambda: first_parameters(job, pooled)
    )
    return learn(job, first, run)


def choose_path(job: Job, known: Parameters, last: Pass, run: Run) -> tuple[Solution, Groupings]:
    """The solver's solution under the user's cost model, and the grouping that each residue then gets.

    With the default model and solver, the last pass's probabilities amend the solver's path.
    """
    groupings, graph = last.grouped.groupings, last.costed.graph
    if job.options.model == "published":
        groupings, graph = published_graph(job, known.peaks, last.grouped, last.constraints, known.sample, run)
    penalties = penalties_for(job.options, graph.penalties, len(last.grouped.roots), groupings, known.peaks.is_grouped)
    graph = replace(graph, penalties=penalties)
    solution = solve(graph, job.options.solver, _start(job, graph, last, run), run)
    is_as_smoothed = job.options.model == "default" and job.options.solver == "lian2" and job.options.penalty is None
    return solution, groupings.along(last.beliefs.amended(solution.path) if is_as_smoothed else solution.path)


def _start(job: Job, graph: Graph, last: Pass, run: Run) -> Smoothed:
    """A smoothed solution of the graph, for the solver to start from."""
    if job.options.solver == "path":  # It needs no start.
        return last.smoothed
    if job.options.model == "published":
        return anneal(graph, FRESH_ROUNDS, FRESH_SLACK, run)
    if np.array_equal(graph.penalties, last.costed.graph.penalties):
        return last.smoothed
    return smooth(graph, last.smoothed.prices, SHARPNESS, FRESH_ROUNDS, FRESH_SLACK, run)


def _time_to_finish(job: Job) -> float:
    """The seconds that it will take to get from an answer to the written results."""
    peaks = sum(len(item.positions) for item in job.lists)
    return FINISHING_PER_RESIDUE * len(job.protein.sequence) + FINISHING_PER_PEAK * peaks
