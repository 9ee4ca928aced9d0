"""What one pass teaches for the next."""

from dataclasses import replace

import numpy as np

from lian_engine.costs.default.model import Rates
from lian_engine.group.groupings import Groupings, path_shifts
from lian_engine.group.picks import take_turns
from lian_engine.group.spin_systems import Grouped
from lian_engine.learn.attempt import Attempt
from lian_engine.learn.noise import learn_amide_noise, learn_carbon_noise, on_the_same_scale
from lian_engine.learn.parameters import Parameters, Prices
from lian_engine.learn.picking import examples_by_shifts, examples_on_path, learn_picking
from lian_engine.learn.rates import learn_extras, learn_strays, learn_visibility
from lian_engine.learn.roots import claims_of, is_leftover, next_roots
from lian_engine.learn.sample import learn_sample
from lian_engine.maths import Ints
from lian_engine.maths.estimates import PSEUDO_COUNT
from lian_engine.model.job import Job
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.expected import with_expectations
from lian_engine.register.table import Offsets, PeakTable

FEWEST_EXAMPLES = 3  # fewer amides teach nothing about the lists


def from_grouping(peaks: PeakTable, known: Parameters, grouped: Grouped) -> Parameters:
    """Learn from each root's best grouping, with no regard to the sequence."""
    picks = grouped.groupings.along(grouped.picks)
    known = _about_the_lists(peaks, known, grouped, picks, picks.take(grouped.is_spin_system))
    return _about_the_roots(peaks, known, grouped, picks, placed=np.zeros(0, dtype=np.int64))[0]


def from_solving(job: Job, peaks: PeakTable, known: Parameters, last: Attempt) -> Parameters:
    """Learn from the reliable part of a solution."""
    grouped, beliefs, sequence = last.grouped, last.beliefs, job.protein.sequence
    reliable = beliefs.reliable_path
    path = grouped.groupings.along(reliable)
    turns = take_turns(grouped.groupings, grouped.plausibility.total, len(sequence), placed=reliable[reliable >= 0])
    picks = grouped.groupings.along(turns)
    known = _about_the_lists(peaks, known, grouped, picks, path, sequence)
    known, kept = _about_the_roots(peaks, known, grouped, picks, placed=path.root)

    chain = AssignedChain(last.priors, path_shifts(path, grouped.roots.position))
    sample, strays = known.sample, known.rates.strays
    if chain.has_carbon.sum() >= PSEUDO_COUNT:
        sample = learn_sample(sample, chain, peaks.ca_and_cb_share_a_scale, job.options.deuterated is None)
        sample = with_expectations(sample, job.protein, job.knowledge.expected, chain.shifts)
        strays = learn_strays(strays, chain)
    is_spin_system = (picks.root >= 0) & ~grouped.non_backbone.is_suspect
    extras = learn_extras(np.minimum(beliefs.roots.sum(axis=0), 1), is_spin_system, grouped.non_backbone.echoes.belief)
    visibility = learn_visibility(sequence, last.constraints.invisible, beliefs.roots.sum(axis=1))

    prices = Prices(last.smoothed.prices[kept], np.zeros(len(peaks)))
    prices.peaks[last.costed.contested] = last.smoothed.prices[len(grouped.roots) :]
    return replace(known, sample=sample, rates=Rates(extras, visibility, strays), prices=prices)


def _about_the_lists(
    peaks: PeakTable, known: Parameters, grouped: Grouped, picks: Groupings, real: Groupings, sequence: str = ""
) -> Parameters:
    """Peaks outside `picks` are junk. Given a sequence, the `real` groupings are a path along it."""
    examples = examples_on_path(real, sequence) if sequence else examples_by_shifts(real)
    if len(examples.groupings) < FEWEST_EXAMPLES:
        return known
    peaks, strips = peaks.less(known.offsets), grouped.strips
    picking = learn_picking(known.picking, peaks, strips, examples, is_leftover(peaks, picks))
    noise, amide_moves = learn_amide_noise(known.noise, peaks, grouped.roots, examples.groupings)
    noise, carbon_moves = learn_carbon_noise(noise, peaks, strips, real, is_path=bool(sequence))
    offsets = Offsets(known.offsets.amide + amide_moves, on_the_same_scale(peaks, known.offsets.shift, carbon_moves))
    return replace(known, picking=picking, noise=noise, offsets=offsets)


def _about_the_roots(
    peaks: PeakTable, known: Parameters, grouped: Grouped, picks: Groupings, placed: Ints
) -> tuple[Parameters, Ints]:
    """Also which of this pass's roots are kept."""
    roots, kept = next_roots(peaks.less(known.offsets), known.noise, grouped.roots, picks)
    return replace(known, roots=roots, claims=claims_of(peaks, picks.take(kept), np.isin(kept, placed))), kept
