"""Search the side chains several times, and learn between the rounds how each list was picked and who has each peak."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from lian_engine.lists.aligned import AlignedList
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum
from lian_engine.maths.estimates import PSEUDO_COUNT
from lian_engine.priors.side_chains import aliphatic_prior
from lian_engine.run import Run
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.expected import Expected, expected_in_lists
from lian_engine.side_chains.picking import first_evidence, learned
from lian_engine.side_chains.polish import polished
from lian_engine.side_chains.readings import Readings
from lian_engine.side_chains.rivalry import Weighed, settle
from lian_engine.side_chains.search import search
from lian_engine.side_chains.start import Start, start_of
from lian_engine.side_chains.variants import variants_of


class Round(NamedTuple):
    respect: float
    """That of the Evidence."""
    searched: float
    """The share of the residues that are searched: those with the fewest peaks of their own."""
    kept: int
    """The readings that the search keeps of each."""


ROUNDS = Round(0.0, 1.0, 18), Round(0.5, 0.3, 30), Round(0.95, 0.2, 30), Round(0.9, 0.0, 0)
"""The first finds what each residue would like best, the second rival claims, and the third what the others have left.
The last only tries variants."""
CARRIED_OVER, FAR_BEHIND = 12, 20.0  # so many readings of a residue go on to the next round, within these log odds


class Found(NamedTuple):
    evidence: Evidence
    types: list[Weighed]


def run_rounds(lists: list[AlignedList], anchors: Anchors, run: Run) -> Found:
    evidence, experiments, proton_error = first_evidence(lists, anchors), [each.experiment for each in lists], 0.0
    kinds = [expected_in_lists(letter, experiments) for letter in anchors.types_seen]
    types: list[Weighed] = []
    for each in ROUNDS:
        searched = _least_shown(types, evidence, each.searched) if types else np.flatnonzero(anchors.is_seen)
        last, pools = replace(evidence, respect=each.respect), []
        for expected, earlier in zip_longest(kinds, types):
            run.check_time()
            start = start_of(expected, anchors, proton_error)
            pools.append(_pool(expected, last, start, start.only(searched), each.kept, earlier))
        types, use = settle(pools, last)
        evidence, proton_error = learned(last, types, use), _proton_error(types, anchors)
    return Found(last, types)


def _pool(
    expected: Expected, evidence: Evidence, start: Start, searched: Start, kept: int, earlier: Weighed | None
) -> Readings:
    """The readings of one type that compete in a round."""
    found = list(_from_earlier(earlier, start)) if earlier else []
    if len(searched.residues):
        readings = search(expected, evidence, searched, kept)
        found.append((readings.residue, readings.shifts))
    residue, shifts = map(np.concatenate, zip(*found, strict=True))
    return polished(expected, residue, shifts, evidence, start)


def _from_earlier(earlier: Weighed, start: Start) -> Iterator[tuple[Ints, Floats]]:
    """The residues and shifts of the better readings, of those that each residue would like, and of variants."""
    readings = earlier.readings
    better = best_of_each(readings.residue, earlier.score, CARRIED_OVER, FAR_BEHIND)
    rows = np.union1d(better, best_of_each(readings.residue, earlier.score_alone))
    yield readings.residue[rows], readings.shifts[rows]
    yield variants_of(readings.take(earlier.best), start)


def _least_shown(types: list[Weighed], evidence: Evidence, share: float) -> Ints:
    """The residues that have the smallest part of their expected peaks to themselves."""
    residues, parts = [], []
    for each in types:
        best, meetings, expected = each.readings.take(each.best), each.meetings, each.readings.expected
        own = group_sum(meetings.reading, each.is_free * (meetings.if_alone > 0), len(each.readings))[each.best]
        due = ~(best.is_echo @ expected.involves.T) @ expected.detection(evidence)
        residues.append(best.residue)
        parts.append((own + 1) / (due + 1) - np.isnan(best.shifts[:, ~expected.is_amide]).mean(axis=1))
    order = np.argsort(np.concatenate(parts), kind="stable")
    return np.concatenate(residues)[order[: int(np.ceil(share * len(order)))]]


def _proton_error(types: list[Weighed], anchors: Anchors) -> float:
    """How much higher the protons read than in the priors, from those that have no twin."""
    gaps = [np.zeros(int(PSEUDO_COUNT))]
    for each in types:
        best, expected = each.readings.take(each.best), each.readings.expected
        prior, own = aliphatic_prior(expected.letter), ~expected.is_amide
        carbons = np.where(expected.is_carbon, best.shifts - anchors.carbon_error[best.residue, 1:], np.nan)[:, own]
        has_twin = expected.is_second | np.roll(expected.is_second, -1)
        singles = np.flatnonzero(own & ~expected.is_carbon & ~has_twin).tolist()
        gaps += [best.shifts[:, atom] - prior.expect(atom, carbons).centre for atom in singles]
    return float(np.nanmedian(np.concatenate(gaps)))
