"""Strips that link to each other, but that one path through the sequence cannot hold.

They may be of a second form of the protein in slow exchange, and one path would then splice the two forms. Or they may
be of residues that the sequence lacks, such as a tag. One path gives those no credit for their links unless it places
them, so it puts them into any gap that will take them.

So up to three paths are found at once, which share out the roots: the sequence, the sequence again for a weaker form,
and a chain of unknown residues. Links keep each run of strips on one path, and its types say on which. The peaks'
heights lean the first path towards the stronger form.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.constraints import Constraints
from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.groupings import NO_CHOICE, Groupings
from lian_engine.confidence.beliefs import WORTH_LEARNING, Beliefs
from lian_engine.confidence.rules import EITHER_FORM, FORMS_OF_LIKE_HEIGHT
from lian_engine.costs.anomalies import Anomalies, Visibility
from lian_engine.costs.default_model import MARGIN_WHILE_LEARNING, Pruning, default_graph
from lian_engine.costs.shortlist import choose_trials
from lian_engine.graph.layers import DUMMY, Graph
from lian_engine.learn.one_pass import ROUGH, Parameters, Pass, SecondForm
from lian_engine.learn.placement_confidence import run_lengths
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import TINY, lookup
from lian_engine.priors.residue_priors import ResiduePrior
from lian_engine.run import Run
from lian_engine.solve.smooth import SHARPNESS, smooth

PARTLY_SEEN = Visibility(after_peaks=0.85, after_none=0.2)  # a further path may have strips in only a part of it
ROUNDS, SLACK = 12, 0.01  # of smoothing, as in an Effort

# A second form.
FEWEST_LINKS = 6  # among unplaced strips, for one to be looked for
FEWEST_RESIDUES = 8  # that show twice, for there to be one
HEIGHT_ODDS = 2.0  # the log odds of the stronger form, for each unit of an amide's log height
PEAK_WORTH = 0.1  # what each further peak of a strip adds to that height, since a weak form loses peaks
REACH = 5  # residues from one that shows twice, within which the forms may differ
WHOLE_CHAIN = 0.7  # if this share of the residues with peaks show twice, the forms may differ anywhere
CLEARLY_TALLER = 0.5  # in log height. Equal forms reach 0.3, as each stretch is turned to make the first the taller.

# Residues that the sequence lacks.
FEWEST_STRANGE_LINKS = 2.5  # among unplaced strips, or clear ones that the answer breaks, for those to be looked for
FEWEST_STRANGERS = 5  # strips, for there to be any
UNKNOWN_RESIDUES = 40  # the length of their chain
LONG_RUN = 10  # so many strips that are linked in their places are no strangers


class FurtherChains(NamedTuple):
    """What the further paths found. Either may be None."""

    second_form: SecondForm | None = None
    strangers: Floats | None = None
    """The chance that each root is of a residue that the sequence lacks."""


def find_further_chains(known: Parameters, last: Pass, run: Run) -> FurtherChains:
    """Any weaker form, and any strips of unknown residues. They are looked for if the unplaced strips link up."""
    grouped, residues = last.grouped, last.beliefs.residues
    path = grouped.groupings.along(last.beliefs.greedy_path(last.constraints.fixed))
    is_unplaced = np.ones(len(grouped.roots) + 1, dtype=bool)
    is_unplaced[path.root] = False
    links = last.fragments.links_among(is_unplaced)
    if max(links, last.fragments.count_broken_by(path.root)) < FEWEST_STRANGE_LINKS:
        return FurtherChains()
    every = _all_paths(known, last, _may_be_strange(path, known, last), links >= FEWEST_LINKS, run)
    as_unknown, as_known = every.roots[-UNKNOWN_RESIDUES:].sum(axis=0), every.roots[:residues].sum(axis=0)
    has_strangers = (as_unknown > WORTH_LEARNING).sum() >= FEWEST_STRANGERS
    return FurtherChains(
        _second_form(every, last) if links >= FEWEST_LINKS else None,
        np.minimum(as_unknown / np.maximum(as_unknown + as_known, 1), 1) if has_strangers else None,
    )


def _may_be_strange(path: Groupings, known: Parameters, last: Pass) -> Bools:
    """The spin systems that the user has not fixed, and that are not in a long run of links along the path."""
    is_open = last.grouped.is_spin_system(last.grouped.first_choices)
    is_open[[*path.root[run_lengths(path, known, last) >= LONG_RUN], *last.constraints.fixed.values()]] = False
    return is_open


def _second_form(every: Beliefs, last: Pass) -> SecondForm | None:
    """The weaker form, or None unless enough residues have a second amide."""
    residues = np.arange(last.beliefs.residues)
    strong, weak = every.roots[residues], every.roots[len(residues) + residues]
    either, minor = strong + weak, weak.argmax(axis=1)
    elsewhere = either * ~every.same_amide[minor]  # each residue at amides other than its weaker one
    is_twice = (either[residues, minor] > WORTH_LEARNING) & (weak[residues, minor] >= strong[residues, minor])
    is_twice &= elsewhere.sum(axis=1) > WORTH_LEARNING
    if is_twice.sum() < FEWEST_RESIDUES:
        return None
    path = np.array(
        [every.best_grouping(len(residues) + k, minor[k]) if is_twice[k] else DUMMY for k in residues.tolist()]
    )

    heights, major = last.grouped.non_backbone.echoes.strength, elsewhere.argmax(axis=1)
    most = 1.0 if (heights[major] - heights[minor])[is_twice].mean() > CLEARLY_TALLER else FORMS_OF_LIKE_HEIGHT.most
    share = np.clip(strong.sum(axis=0) / np.maximum(either.sum(axis=0), TINY), 1 - most, most)
    confidence = np.minimum(either[residues, minor], 1) * np.maximum(1 - share[minor], EITHER_FORM.factor)
    # A lone strip beside those that show twice may be of either form. Elsewhere the forms may share their peaks.
    is_near = np.convolve(is_twice, np.ones(2 * REACH + 1))[REACH:-REACH] > 0
    is_near |= is_twice.sum() > WHOLE_CHAIN * strong.sum()
    return SecondForm(last.grouped.groupings.along(path), confidence, is_near, np.maximum(share, EITHER_FORM.factor))


def _all_paths(known: Parameters, last: Pass, may_be_strange: Bools, with_weaker: bool, run: Run) -> Beliefs:
    """The probabilities for the sequence, then for it again if `with_weaker`, and last for the unknown residues."""
    grouped, peaks, given = last.grouped, known.peaks, last.constraints
    odds = HEIGHT_ODDS * _strengths(grouped, last.first_choices)[grouped.groupings.root] * with_weaker

    def graph(priors: list[ResiduePrior], constraints: Constraints, anomalies: Anomalies, odds: Floats) -> Graph:
        to_try = choose_trials(grouped, constraints.allowed, ROUGH.reach)
        pruning = Pruning(to_try, MARGIN_WHILE_LEARNING, np.zeros(len(grouped.roots)))
        costed = default_graph(peaks, grouped, constraints, priors, anomalies, pruning, last.evidence, run)
        return _charged(costed.graph, np.logaddexp(0, -odds) * with_weaker)

    # What may be a truncation artefact is kept from both forms. If one could take it, they would swap to let it.
    allowed = given.allowed & ~(grouped.non_backbone.echoes.is_in_line & with_weaker)
    is_fixed = np.isin(np.arange(len(allowed)), list(given.fixed))[:, None]
    partly = replace(known.anomalies, visibility=PARTLY_SEEN)
    priors = last.informed_priors
    graphs = [graph(priors, replace(given, allowed=np.where(is_fixed, given.allowed, allowed)), known.anomalies, odds)]
    if with_weaker:
        weaker = replace(partly, extras=replace(partly.extras, echo_cost=0.0))
        graphs.append(graph(priors, replace(given, allowed=allowed & ~is_fixed, fixed={}), weaker, -odds))
    anywhere = Constraints(np.tile(may_be_strange, (UNKNOWN_RESIDUES, 1)), {}, frozenset(), given.labelled)
    graphs.append(graph(last.priors[-1:] * (UNKNOWN_RESIDUES + 1), anywhere, partly, odds))

    joined = replace(graphs[0], stages=tuple(stage for each in graphs for stage in each.stages))
    smoothed = smooth(joined, last.smoothed.prices, SHARPNESS, ROUNDS, SLACK * len(grouped.roots), run)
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
