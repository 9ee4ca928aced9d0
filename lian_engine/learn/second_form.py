"""Two forms of the protein in slow exchange, each with its own strips.

One path through the sequence would splice them. So two paths are found at once, which share out the roots: links keep
each within its form, and the peaks' heights lean the first towards the stronger form.
"""

from dataclasses import replace

import numpy as np

from lian_engine.backbone.constraints import Constraints
from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.groupings import NO_CHOICE, Groupings
from lian_engine.confidence.beliefs import WORTH_LEARNING, Beliefs
from lian_engine.confidence.rules import EITHER_FORM, FORMS_WITHOUT_HEIGHTS
from lian_engine.costs.anomalies import Anomalies, Visibility
from lian_engine.costs.default_model import MARGIN_WHILE_LEARNING, Pruning, default_graph
from lian_engine.costs.shortlist import choose_trials
from lian_engine.graph.layers import DUMMY, Graph
from lian_engine.learn.one_pass import ROUGH, Parameters, Pass, SecondForm
from lian_engine.maths import Floats
from lian_engine.maths.arrays import TINY, lookup
from lian_engine.run import Run
from lian_engine.solve.smooth import SHARPNESS, smooth

FEWEST_LINKS = 6  # among unplaced strips, for a second form to be looked for
FEWEST_RESIDUES = 8  # that show twice, for there to be one
HEIGHT_ODDS = 2.0  # the log odds of the stronger form, for each unit of an amide's log height
PEAK_WORTH = 0.1  # what each further peak of a strip adds to that height, since a weak form loses peaks
PARTLY_SEEN = Visibility(after_peaks=0.85, after_none=0.2)  # the forms may differ in only a part of the chain
ROUNDS, SLACK = 12, 0.01  # of smoothing, as in an Effort
REACH = 5  # residues from one that shows twice, within which the forms may differ


def find_second_form(known: Parameters, last: Pass, run: Run) -> SecondForm | None:
    """The weaker form, or None unless the unplaced strips link up and give enough residues a second amide."""
    grouped, residues = last.grouped, last.beliefs.residues
    is_unplaced = np.ones(len(grouped.roots) + 1, dtype=bool)
    is_unplaced[grouped.groupings.along(last.beliefs.greedy_path(last.constraints.fixed)).root] = False
    if last.fragments.links_among(is_unplaced) < FEWEST_LINKS:
        return None
    both = _two_paths(known, last, run)
    strong, weak = both.roots[:residues], both.roots[residues:]
    either, every, minor = strong + weak, np.arange(residues), weak.argmax(axis=1)
    is_twice = (either[every, minor] > WORTH_LEARNING) & (weak[every, minor] >= strong[every, minor])
    is_twice &= (either * ~both.same_amide[minor]).sum(axis=1) > WORTH_LEARNING
    if is_twice.sum() < FEWEST_RESIDUES:
        return None
    path = np.array([both.best_grouping(residues + k, minor[k]) if is_twice[k] else DUMMY for k in every.tolist()])
    most = FORMS_WITHOUT_HEIGHTS.most if np.isnan(known.peaks.height).all() else 1.0
    share = np.clip(strong.sum(axis=0) / np.maximum(either.sum(axis=0), TINY), 1 - most, most)
    confidence = np.minimum(either[every, minor], 1) * np.maximum(1 - share[minor], EITHER_FORM.factor)
    # A lone strip beside those that show twice may be of either form. Elsewhere the forms share their peaks.
    is_near = np.convolve(is_twice, np.ones(2 * REACH + 1))[REACH:-REACH] > 0
    return SecondForm(grouped.groupings.along(path), confidence, is_near, np.maximum(share, EITHER_FORM.factor))


def _two_paths(known: Parameters, last: Pass, run: Run) -> Beliefs:
    """The probabilities for the sequence written twice: first for the stronger form, then for the weaker."""
    grouped, peaks = last.grouped, known.peaks
    odds = HEIGHT_ODDS * _strengths(grouped, last.first_choices)[grouped.groupings.root]

    def graph(constraints: Constraints, anomalies: Anomalies, odds: Floats) -> Graph:
        to_try = choose_trials(grouped, constraints.allowed, ROUGH.reach)
        pruning = Pruning(to_try, MARGIN_WHILE_LEARNING, np.zeros(len(grouped.roots)))
        costed = default_graph(peaks, grouped, constraints, last.priors, anomalies, pruning, last.evidence, run)
        return _charged(costed.graph, np.logaddexp(0, -odds))

    # What may be a truncation artefact is kept from both paths. If one could take it, the forms would swap to let it.
    allowed = last.constraints.allowed & ~grouped.non_backbone.echoes.is_in_line
    is_fixed = np.isin(np.arange(len(allowed)), list(last.constraints.fixed))[:, None]
    weaker = Anomalies(replace(known.anomalies.extras, echo_cost=0.0), PARTLY_SEEN, known.anomalies.strays)
    with_fixed = np.where(is_fixed, last.constraints.allowed, allowed)
    first = graph(replace(last.constraints, allowed=with_fixed), known.anomalies, odds)
    second = graph(replace(last.constraints, allowed=allowed & ~is_fixed, fixed={}), weaker, -odds)
    both = replace(first, stages=first.stages + second.stages)
    smoothed = smooth(both, last.smoothed.prices, SHARPNESS, ROUNDS, SLACK * len(grouped.roots), run)
    return Beliefs(smoothed, grouped.groupings, grouped.roots.position, peaks.resolution)


def _strengths(grouped: Grouped, first_choices: Groupings) -> Floats:
    """How much stronger each root is than the usual spin system, as a log height."""
    peaks = (first_choices.peak >= 0).sum(axis=1)
    strength = grouped.non_backbone.echoes.strength + PEAK_WORTH * peaks
    return strength - np.median(strength[grouped.first_choices != NO_CHOICE])


def _charged(graph: Graph, costs: Floats) -> Graph:
    """The graph with a further cost for placing each grouping."""
    stages = (
        stage if stage.groupings is None else replace(stage, costs=stage.costs + lookup(costs, stage.groupings, 0))
        for stage in graph.stages
    )
    return replace(graph, stages=tuple(stages))
