"""Two forms of the protein in slow exchange, each with its own strips.

One path through the sequence would splice them. So two paths are found at once, which share out the roots: links keep
each within its form, and the peaks' heights lean the first towards the stronger form.
"""

from dataclasses import replace

import numpy as np

from lian_engine.confidence.beliefs import RELIABLE, Beliefs
from lian_engine.costs.default.model import MARGIN_WHILE_LEARNING, Pruning, Rates, default_graph
from lian_engine.costs.default.visibility import Visibility
from lian_engine.graph.layers import DUMMY, Graph
from lian_engine.group.constraints import Constraints
from lian_engine.group.picks import NO_PICK
from lian_engine.group.spin_systems import Grouped
from lian_engine.learn.attempt import Attempt
from lian_engine.learn.parameters import Parameters, SecondForm
from lian_engine.maths import Floats
from lian_engine.maths.arrays import lookup
from lian_engine.register.table import PeakTable
from lian_engine.solve.smooth import SHARPNESS, smooth

FEWEST_LINKS = 6  # among unplaced strips, for a second form to be looked for
FEWEST_RESIDUES = 8  # that show twice, for there to be one
HEIGHT_ODDS = 2.0  # the log odds of the stronger form, for each unit of an amide's log height
PEAK_WORTH = 0.1  # what each further peak of a strip adds to that height, since a weak form loses peaks
PARTLY_SEEN = Visibility(after_peaks=0.85, after_none=0.2)  # the forms may differ in only a part of the chain
ROUNDS, SLACK = 12, 0.01  # of smoothing, as in Care
WITHOUT_HEIGHTS = 0.8  # at most, the chance that the form with more peaks is the stronger
LEAST_CHANCE = 0.6  # a label is of the right residue even if the forms are equally strong


def find_second_form(peaks: PeakTable, known: Parameters, last: Attempt, deadline: float) -> SecondForm | None:
    grouped, residues = last.grouped, last.beliefs.residues
    is_unplaced = np.ones(len(grouped.roots) + 1, dtype=bool)
    is_unplaced[grouped.groupings.along(last.beliefs.greedy_path(last.constraints.fixed)).root] = False
    if last.fragments.links_among(is_unplaced) < FEWEST_LINKS:
        return None
    both = _two_paths(peaks, known, last, deadline)
    strong, weak = both.roots[:residues], both.roots[residues:]
    # The roots that a residue surely has, in one form or the other.
    residue, root = np.nonzero(strong + weak > RELIABLE)
    twice = np.flatnonzero(residue[1:] == residue[:-1])
    residue, pair = residue[twice], np.column_stack([root[twice], root[twice + 1]])
    pair = np.take_along_axis(pair, np.argsort(-strong[residue[:, None], pair], axis=1), axis=1)
    is_distinct = ~both.same_amide[*pair.T]
    residue, (major, minor) = residue[is_distinct], pair[is_distinct].T
    if len(residue) < FEWEST_RESIDUES:
        return None
    path, confidence, is_stronger = np.full(residues, DUMMY), np.zeros(residues), np.ones(residues)
    for k, its in zip(residue.tolist(), minor.tolist(), strict=True):
        path[k] = both.best_grouping(k + residues * (weak[k, its] > 0), its)
    is_stronger[residue] = np.maximum(strong[residue, major] / (strong + weak)[residue, major], LEAST_CHANCE)
    if np.isnan(peaks.height).all():
        is_stronger[residue] = np.minimum(is_stronger[residue], WITHOUT_HEIGHTS)
    confidence[residue] = np.minimum((strong + weak)[residue, minor], 1) * is_stronger[residue]
    return SecondForm(grouped.groupings.along(path), confidence, is_stronger)


def _two_paths(peaks: PeakTable, known: Parameters, last: Attempt, deadline: float) -> Beliefs:
    """Of the sequence written twice: first for the stronger form, then for the weaker."""
    grouped, registered = last.grouped, peaks.less(known.offsets)
    odds = HEIGHT_ODDS * _strengths(grouped)[grouped.groupings.root]

    def graph(constraints: Constraints, rates: Rates, odds: Floats) -> Graph:
        pruning = Pruning(MARGIN_WHILE_LEARNING, np.zeros(len(grouped.roots)))
        costed = default_graph(registered, grouped, constraints, last.priors, known.noise.c, rates, pruning)
        return _charged(costed.graph, np.logaddexp(0, -odds))

    allowed = last.constraints.allowed & ~grouped.non_backbone.echoes.is_in_line
    allowed[list(last.constraints.fixed)] = False
    weaker = Rates(replace(known.rates.extras, echo_cost=0.0), PARTLY_SEEN, known.rates.strays)
    first = graph(last.constraints, known.rates, odds)
    second = graph(replace(last.constraints, allowed=allowed, fixed={}), weaker, -odds)
    both = replace(first, stages=first.stages + second.stages)
    smoothed = smooth(both, last.smoothed.prices, SHARPNESS, ROUNDS, SLACK * len(grouped.roots), deadline)
    return Beliefs(smoothed, grouped.groupings, grouped.roots.position, peaks.resolution)


def _strengths(grouped: Grouped) -> Floats:
    """Of each root, against the usual spin system's."""
    peaks = (grouped.groupings.along(grouped.picks).peak >= 0).sum(axis=1)
    strength = grouped.non_backbone.echoes.strength + PEAK_WORTH * peaks
    return strength - np.median(strength[grouped.picks != NO_PICK])


def _charged(graph: Graph, costs: Floats) -> Graph:
    """With a further cost for placing each grouping."""
    stages = (
        stage if stage.groupings is None else replace(stage, costs=stage.costs + lookup(costs, stage.groupings, 0))
        for stage in graph.stages
    )
    return replace(graph, stages=tuple(stages))
