"""What one pass teaches the next. Each `from_` function takes the parameters of a pass, and returns better ones.

Before the sequence is used, the teachers are the roots' first choices, and only the lists and the roots can be learned.
After a solution, they are its reliable placements. These have a residue's type and neighbours, so they also teach the
sample's referencing, each residue's conformation, and how common extra spin systems and invisible residues are.
"""

from dataclasses import replace

import numpy as np

from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.groupings import take_turns
from lian_engine.backbone.roots import claims_of, is_leftover, next_roots
from lian_engine.costs.anomalies import Anomalies
from lian_engine.costs.shortlist import Shortlist
from lian_engine.evidence.links import find_fragments
from lian_engine.evidence.neighbours import Neighbours, neighbours_in_fragments, neighbours_in_solution
from lian_engine.evidence.sources import learn_from_neighbours
from lian_engine.learn.from_examples import (
    examples_at,
    examples_by_shifts,
    examples_on_path,
    learn_lists,
    with_rates_from,
)
from lian_engine.learn.one_pass import Parameters, Pass, Prices
from lian_engine.learn.the_sample import EXTRAS_PER_RESIDUE, learn_extras, learn_sample, learn_strays, learn_visibility
from lian_engine.learn.weighing import odds_for_sources, rescaled, reweighed
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum
from lian_engine.maths.student import PSEUDO_COUNT
from lian_engine.model.job import Job
from lian_engine.priors.any_residue import any_residue_of
from lian_engine.priors.conformations import AssignedChain, context_of
from lian_engine.priors.folded_shifts import learn_folding
from lian_engine.priors.residue_priors import Sample


def from_grouping(job: Job, known: Parameters, grouped: Grouped) -> Parameters:
    """Learn from each root's first choice, with no regard to the sequence."""
    peaks, any_residue = known.peaks, any_residue_of(job.protein, known.sample)
    first_choices = grouped.groupings.along(grouped.first_choices)
    is_real = grouped.is_spin_system(grouped.first_choices)

    def neighbours() -> Neighbours:
        fragments = find_fragments(first_choices, is_real, known.peaks.carbon_shape, any_residue)
        return neighbours_in_fragments(first_choices, fragments)

    peaks = learn_from_neighbours(peaks, grouped, any_residue, neighbours)
    examples = examples_by_shifts(first_choices.take(is_real))
    peaks = learn_lists(peaks, grouped, examples, is_leftover(peaks, first_choices))
    roots, kept = next_roots(peaks, grouped.roots, first_choices)
    claims = claims_of(len(peaks), first_choices.take(kept), np.zeros(len(kept), dtype=bool))
    return replace(known, peaks=peaks, roots=roots, claims=claims)


def from_solving(job: Job, known: Parameters, last: Pass) -> Parameters:
    """Learn from the reliable part of a solution. The roots that it leaves out take turns at the peaks that remain."""
    grouped, sequence, reliable = last.grouped, job.protein.sequence, last.beliefs.reliable_path
    turns = take_turns(grouped.groupings, grouped.plausibility.total, len(sequence), placed=reliable[reliable >= 0])
    path, first_choices = grouped.groupings.along(reliable), grouped.groupings.along(turns)

    def neighbours() -> Neighbours:
        return neighbours_in_solution(last.first_choices, last.beliefs.roots, sequence)

    peaks = learn_from_neighbours(known.peaks, grouped, last.any_residue, neighbours)
    peaks = learn_lists(peaks, grouped, examples_on_path(path, sequence), is_leftover(peaks, first_choices))
    # The reliable placements have most peaks, so detection goes by every placement, as far as it is probable.
    residue, groupings, probability = last.beliefs.placements
    peaks = with_rates_from(peaks, examples_at(groupings, residue, sequence), probability)
    roots, kept = next_roots(peaks, grouped.roots, first_choices)
    chain = last.chain(path)
    sample = _about_the_sample(job, known.sample, last, chain, peaks.ca_and_cb_share_a_scale)
    expected = map(reweighed, known.expected, odds_for_sources(known, last))
    return replace(
        known,
        roots=roots,
        claims=claims_of(len(peaks), first_choices.take(kept), np.isin(kept, path.root)),
        peaks=peaks,
        context=_about_the_context(last),
        sample=sample,
        expected=tuple(rescaled(source, chain.shifts, sample, sequence) for source in expected),
        anomalies=_about_the_anomalies(known.anomalies, last, turns, last.chain(path, guessing=False)),
        prices=_prices(last, kept, len(peaks)),
        shortlist=Shortlist(last.beliefs.roots, grouped.roots.position),
    )


def from_further_chains(job: Job, known: Parameters) -> Parameters:
    """Take note of the second form or the strangers that the parameters have been given.

    Their strips no longer count as spin systems that nothing explains. The context and the shortlist came from a path
    that had some of them, and are dropped.
    """
    extras, usual = known.anomalies.extras, 1 + EXTRAS_PER_RESIDUE * len(job.protein.sequence)
    left = max(extras.spin_systems - len(known.of_further_chains), usual)
    anomalies = replace(known.anomalies, extras=replace(extras, spin_systems=left))
    return replace(known, anomalies=anomalies, context=None, shortlist=None)


def _about_the_context(last: Pass) -> Floats:
    """The odds of each conformation at each residue, from the likeliest amides, as far as they are likely."""
    path = last.grouped.groupings.along(last.beliefs.greedy_path(last.constraints.fixed))
    return context_of(last.chain(path), last.beliefs.amides[np.arange(len(path)), path.root] * (path.root >= 0))


def _about_the_sample(job: Job, sample: Sample, last: Pass, chain: AssignedChain, one_scale: bool) -> Sample:
    if not _is_enough(chain):
        return sample
    sample = learn_sample(sample, chain, one_scale, may_be_deuterated=job.options.deuterated is None)
    if sample.folding:
        sample = replace(sample, folding=learn_folding(sample.folding, last.folded_carbons(chain)))
    return sample


def _about_the_anomalies(old: Anomalies, last: Pass, turns: Ints, chain: AssignedChain) -> Anomalies:
    grouped, chances = last.grouped, last.beliefs.roots
    placed = np.minimum(chances.sum(axis=0), 1)
    return Anomalies(
        learn_extras(placed, grouped.is_spin_system(turns), grouped.non_backbone.echoes.belief),
        learn_visibility(chain.sequence, last.constraints.invisible, chances.sum(axis=1)),
        learn_strays(old.strays, chain) if _is_enough(chain) else old.strays,
    )


def _is_enough(chain: AssignedChain) -> bool:
    """Whether so many residues are placed that they can teach anything."""
    return bool(chain.has_carbon.sum() >= PSEUDO_COUNT)


def _prices(last: Pass, kept: Ints, peaks: int) -> Prices:
    """The pass's prices, for the roots that are `kept` and for each of so many `peaks`."""
    of_roots, of_contested = np.split(last.smoothed.prices, [len(last.grouped.roots)])
    return Prices(of_roots[kept], group_sum(last.costed.contested, of_contested, peaks))
