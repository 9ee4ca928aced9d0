"""The confidence in each placement of an answer: its calibrated probability, less what each doubt takes off.

The calibration and the rules are in confidence/. This module gives them what they need of the last pass, and says which
residues each rule holds for.
"""

from collections.abc import Iterator

import numpy as np

from lian_engine.backbone.groupings import Groupings
from lian_engine.confidence import rules
from lian_engine.confidence.calibration import PeakFacts, calibrate, features_of, linked_runs
from lian_engine.confidence.rules import Confidence, Rule, confidence_of
from lian_engine.confidence.sequence_check import Diagnosis
from lian_engine.learn.one_pass import Parameters, Pass
from lian_engine.maths import Floats, Ints
from lian_engine.model.atoms import ROLES, N
from lian_engine.model.job import Job
from lian_engine.priors.expectations import trust_in_predictions


def confidence_in(job: Job, path: Groupings, known: Parameters, last: Pass, diagnosis: Diagnosis) -> Confidence:
    """The confidence in a path. What the user has fixed is certain."""
    calibrated, local = calibrate(features_on(path, known, last)), _local_rules(job, path, known, last, diagnosis)
    found = confidence_of(path, calibrated, last.beliefs, known.peaks, diagnosis.trust, local)
    found.amide[list(last.constraints.fixed)] = 1
    for answer in job.knowledge.earlier:
        doubts = np.column_stack([answer.doubts(job.protein, role) for role in ROLES])
        found.roles[...] = rules.UNSURE_BEFORE.where(doubts).applied_to(found.roles)
    return found


def features_on(path: Groupings, known: Parameters, last: Pass) -> dict[str, Floats]:
    """The features of a right or wrong placement, by which each residue's confidence is calibrated."""
    earlier = [source.is_used for source in known.expected if source.kind == "assignment"]
    is_known = np.sum([np.zeros(len(path)), *earlier], axis=0) > 0
    return features_of(
        path, last.beliefs, _facts(known, last), is_known, trust_in_predictions(known.expected, len(path))
    )


def run_lengths(path: Groupings, known: Parameters, last: Pass) -> Ints:
    """The length of the unbroken run of links that each residue of a path is in."""
    run = linked_runs(path, _facts(known, last))[1]
    return np.bincount(run)[run]


def _facts(known: Parameters, last: Pass) -> PeakFacts:
    grid = max(axis.grid for _, each in known.peaks.with_carbons for axis in each.axes)
    return PeakFacts(last.first_choices, last.grouped.non_backbone.echoes.strength, last.fragments, last.evidence, grid)


def _local_rules(job: Job, path: Groupings, known: Parameters, last: Pass, diagnosis: Diagnosis) -> Iterator[Rule]:
    """The rules that hold for only some of the residues."""
    residues, beliefs = np.arange(len(path)), last.beliefs
    yield from (found.rule.where(np.isin(residues, found.doubted)) for found in diagnosis.discrepancies)
    yield from (rules.UNSURE_BEFORE.where(each.doubts(job.protein, N(0))) for each in job.knowledge.earlier)

    place, rival = last.fragments.linked_instead(path.root)
    is_rival = (beliefs.roots[place, rival] > rules.LEAST_RIVAL) & ~beliefs.same_shifts[path.root[place], rival]
    yield rules.BETTER_LINKED_RIVAL.where(np.isin(residues, place[is_rival]))

    yield rules.BY_A_PREDICTION.as_far_as(
        trust_in_predictions(known.expected, len(path)).mean() / rules.WIDELY_PREDICTED
    )

    if known.second_form:
        yield Rule(factor=known.second_form.trust_in(path))
    if known.strangers is not None:
        yield Rule(factor=1 - known.strangers[path.root])
        yield rules.AFTER_A_FAULT
        yield rules.AMONG_STRANGERS.where(run_lengths(path, known, last) <= rules.SHORT_RUN)
