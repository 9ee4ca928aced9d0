"""What one pass teaches for the next."""

from dataclasses import replace

import numpy as np

from lian_engine.confidence.beliefs import Beliefs
from lian_engine.confidence.fragments import find_fragments
from lian_engine.confidence.neighbours import neighbours_in_fragments, neighbours_in_solution
from lian_engine.costs.default.candidates import Shortlist
from lian_engine.costs.default.model import Rates
from lian_engine.group.groupings import Groupings
from lian_engine.group.nitrogen_strips import amides_of
from lian_engine.group.picks import take_turns
from lian_engine.group.spin_systems import Grouped
from lian_engine.learn.attempt import Attempt
from lian_engine.learn.examples import Examples, examples_at, examples_by_shifts, examples_on_path
from lian_engine.learn.nitrogens import learn_nitrogens
from lian_engine.learn.noise import learn_amide_noise, learn_carbon_noise, on_the_same_scale
from lian_engine.learn.parameters import Parameters, Prices, SecondForm
from lian_engine.learn.picking import learn_detection, learn_picking
from lian_engine.learn.rates import EXTRAS_PER_RESIDUE, learn_extras, learn_strays, learn_visibility
from lian_engine.learn.roots import claims_of, is_leftover, next_roots
from lian_engine.learn.sample import learn_sample
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum
from lian_engine.maths.estimates import PSEUDO_COUNT
from lian_engine.model.job import Job
from lian_engine.priors.any_residue import any_residue_of
from lian_engine.priors.carbon_folding import learn_folding
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.context import context_of
from lian_engine.priors.expected import with_expectations
from lian_engine.priors.sample import Sample
from lian_engine.register.picking import Picking
from lian_engine.register.table import Offsets, PeakTable, RegisteredPeaks

FEWEST_EXAMPLES = 3  # fewer amides teach nothing about the lists


def from_grouping(job: Job, peaks: PeakTable, known: Parameters, grouped: Grouped) -> Parameters:
    """Learn from each root's best grouping, with no regard to the sequence."""
    picks = grouped.groupings.along(grouped.picks)
    examples = examples_by_shifts(picks.take(grouped.is_spin_system(grouped.picks)))
    if known.nitrogens:
        any_residue = any_residue_of(job.protein, known.sample)
        fragments = find_fragments(picks, grouped.is_spin_system(grouped.picks), known.noise.c, any_residue)
        known = learn_nitrogens(
            peaks, known, amides_of(grouped, any_residue), neighbours_in_fragments(picks, fragments)
        )
    known = _about_the_lists(peaks.less(known.offsets), known, grouped, picks, examples)
    roots, kept = next_roots(peaks.less(known.offsets), known.noise, grouped.roots, picks)
    return replace(known, roots=roots, claims=claims_of(len(peaks), picks.take(kept), np.zeros(len(kept), dtype=bool)))


def from_solving(job: Job, peaks: PeakTable, known: Parameters, last: Attempt) -> Parameters:
    """Learn from the reliable part of a solution. The roots that it leaves out take turns at the peaks that remain."""
    grouped, sequence, reliable = last.grouped, job.protein.sequence, last.beliefs.reliable_path
    turns = take_turns(grouped.groupings, grouped.plausibility.total, len(sequence), placed=reliable[reliable >= 0])
    path, picks = grouped.groupings.along(reliable), grouped.groupings.along(turns)
    chain = last.chain(path)
    if known.nitrogens:
        neighbours = neighbours_in_solution(last.picks, last.beliefs, sequence)
        known = learn_nitrogens(peaks, known, amides_of(grouped, last.any_residue), neighbours)
    known = _about_the_lists(peaks.less(known.offsets), known, grouped, picks, examples_on_path(path, sequence))
    roots, kept = next_roots(peaks.less(known.offsets), known.noise, grouped.roots, picks)
    return replace(
        known,
        roots=roots,
        claims=claims_of(len(peaks), picks.take(kept), np.isin(kept, path.root)),
        picking=_about_detection(known.picking, peaks, last.beliefs, sequence),
        context=_about_the_context(last),
        sample=_about_the_sample(job, known.sample, chain, peaks.ca_and_cb_share_a_scale),
        rates=_about_the_rates(known.rates, last, turns, last.chain(path, guessing=False)),
        prices=_prices(last, kept, len(peaks)),
        shortlist=Shortlist(last.beliefs.roots, grouped.roots.position),
    )


def from_second_form(known: Parameters, second: SecondForm) -> Parameters:
    """Its strips are no longer spin systems that nothing explains, and the context was that of a splice."""
    extras = known.rates.extras
    left = max(extras.spin_systems - (second.path.root >= 0).sum(), 1 + EXTRAS_PER_RESIDUE * len(second.path))
    rates = replace(known.rates, extras=replace(extras, spin_systems=left))
    return replace(known, second_form=second, rates=rates, context=None, shortlist=None)


def _about_the_lists(
    peaks: RegisteredPeaks, known: Parameters, grouped: Grouped, picks: Groupings, examples: Examples
) -> Parameters:
    """Their picking, noise and offsets. The peaks outside `picks` are junk."""
    if len(examples.groupings) < FEWEST_EXAMPLES:
        return known
    picking = learn_picking(known.picking, peaks, grouped.strips, examples, is_leftover(peaks, picks))
    noise, amide_moves = learn_amide_noise(known.noise, peaks, grouped.roots, examples.groupings)
    noise, carbon_moves = learn_carbon_noise(noise, peaks, grouped.strips, examples)
    offsets = Offsets(known.offsets.amide + amide_moves, on_the_same_scale(peaks, known.offsets.shift, carbon_moves))
    return replace(known, picking=picking, noise=noise, offsets=offsets)


def _about_detection(picking: Picking, peaks: PeakTable, beliefs: Beliefs, sequence: str) -> Picking:
    """From every placement by its probability. The reliable ones alone would teach too much: they have most peaks."""
    residue, groupings, probability = beliefs.placements
    if probability.sum() < FEWEST_EXAMPLES:
        return picking
    return replace(
        picking, detection=learn_detection(peaks.slots, examples_at(groupings, residue, sequence), probability)
    )


def _about_the_context(last: Attempt) -> Floats:
    """From each residue's likeliest amide, as far as it is likely."""
    path = last.grouped.groupings.along(last.beliefs.greedy_path(last.constraints.fixed))
    return context_of(last.chain(path), last.beliefs.amides[np.arange(len(path)), path.root] * (path.root >= 0))


def _about_the_sample(job: Job, sample: Sample, chain: AssignedChain, one_scale: bool) -> Sample:
    if not _is_enough(chain):
        return sample
    sample = learn_sample(sample, chain, one_scale, may_be_deuterated=job.options.deuterated is None)
    if sample.folding:
        sample = replace(sample, folding=learn_folding(sample.folding, chain.folded_carbons()))
    return with_expectations(sample, job.protein, job.knowledge.expected, chain.shifts)


def _about_the_rates(old: Rates, last: Attempt, turns: Ints, chain: AssignedChain) -> Rates:
    grouped, chances = last.grouped, last.beliefs.roots
    placed = np.minimum(chances.sum(axis=0), 1)
    return Rates(
        learn_extras(placed, grouped.is_spin_system(turns), grouped.non_backbone.echoes.belief),
        learn_visibility(chain.sequence, last.constraints.invisible, chances.sum(axis=1)),
        learn_strays(old.strays, chain) if _is_enough(chain) else old.strays,
    )


def _is_enough(chain: AssignedChain) -> bool:
    return bool(chain.has_carbon.sum() >= PSEUDO_COUNT)


def _prices(last: Attempt, kept: Ints, peaks: int) -> Prices:
    of_roots, of_contested = np.split(last.smoothed.prices, [len(last.grouped.roots)])
    return Prices(of_roots[kept], group_sum(last.costed.contested, of_contested, peaks))
