"""Search all side chains several times, and learn between the rounds how each list was picked and who has each peak."""

from typing import NamedTuple

import numpy as np

from lian_engine.maths.arrays import best_of_each
from lian_engine.maths.estimates import PSEUDO_COUNT
from lian_engine.priors.side_chains import aliphatic_prior
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.expected import expected_peaks
from lian_engine.side_chains.lists import SideList
from lian_engine.side_chains.picking import first_evidence, learned
from lian_engine.side_chains.readings import Readings
from lian_engine.side_chains.rivalry import Weighed, settle
from lian_engine.side_chains.search import search
from lian_engine.side_chains.start import start_of

ROUNDS = 3
CARRIED_OVER = 8  # of a residue's readings go into the next round, by each of the two scores


class Found(NamedTuple):
    evidence: Evidence
    types: list[Weighed]


def run_rounds(lists: list[SideList], anchors: Anchors) -> Found:
    evidence, experiments, proton_error = first_evidence(lists, anchors), [each.experiment for each in lists], 0.0
    kinds = [expected_peaks(letter, experiments) for letter in anchors.types_seen]
    types: list[Weighed] = []
    for _ in range(ROUNDS):
        found = [search(each, evidence, start_of(each, anchors, proton_error)) for each in kinds]
        types, use = settle(list(map(_with_earlier, found, types)) if types else found, evidence)
        evidence, proton_error = learned(evidence, types, use), _proton_error(types, anchors)
    return Found(evidence, settle([each.readings for each in types], evidence)[0])


def _with_earlier(found: Readings, earlier: Weighed) -> Readings:
    best = (
        best_of_each(earlier.readings.residue, score, CARRIED_OVER) for score in (earlier.score, earlier.score_alone)
    )
    both = found.followed_by(earlier.readings.take(np.union1d(*best)))
    return both.take(both.distinct(np.repeat([1.0, 0.0], [len(found), len(both) - len(found)])))


def _proton_error(types: list[Weighed], anchors: Anchors) -> float:
    """How much higher the protons read than in the priors, from those that have no twin."""
    gaps = [np.zeros(int(PSEUDO_COUNT))]
    for each in types:
        best, expected = each.readings.take(each.best), each.readings.expected
        prior, own = aliphatic_prior(expected.letter), ~expected.is_amide
        carbons = np.where(expected.is_carbon, best.shifts - anchors.carbon_error[best.residue, 1:], np.nan)[:, own]
        has_twin = (prior.twin >= 0) | np.isin(np.arange(len(prior.twin)), prior.twin)
        singles = np.flatnonzero(~expected.is_carbon[own] & ~has_twin)
        gaps += [best.shifts[:, atom] - prior.expect(atom, carbons).centre for atom in singles]
    return float(np.nanmedian(np.concatenate(gaps)))
