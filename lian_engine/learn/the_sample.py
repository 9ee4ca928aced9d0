"""Learn what sets this sample apart from the usual protein, from the residues that are reliably assigned.

Its referencing is the mean gap between their shifts and their priors. The same gaps show deuteration, and the shifts
show how much of the chain is helix, strand and coil. Its anomalies (costs/anomalies.py) are counted: extra spin
systems, echoes, invisible residues and stray amides.

Every estimate starts from a usual value that is worth a few observations, so a handful of residues moves it little.
"""

from dataclasses import replace

import numpy as np

from lian_engine.costs.anomalies import Anomalies, Extras, Visibility, can_show_peaks, exchanges_fast
from lian_engine.lists.detection import amide_density
from lian_engine.maths import Bools, Floats
from lian_engine.maths.student import PSEUDO_COUNT
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CA, CB, N
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.fitted import isotope_shifts, table
from lian_engine.priors.residue_priors import START_SLACK, Sample

STEPS = 2  # the referencing and the conformations depend on each other, so they are found in turn
LEARNED_SLACK = np.array([0.15, 0.02, 0.08, 0.08, 0.08])  # N, H, CA, CB, C: the doubt about referencing that stays
SLACK_WEIGHT = 4  # so many assigned residues halve the variance of the rest
STATES_WEIGHT = 2 * PSEUDO_COUNT  # how many residues the usual mix of conformations is worth

DEUTERATION_TRUST = 0.4  # residuals of one protein are not independent
DEUTERATION_COST = 2.0  # most samples are protonated, and the user did not say otherwise
USUAL_ERROR, ERROR_POWER = 0.3, 1.5  # the scale in ppm of errors in carbon referencing, and how their odds fall

EXTRAS_PER_RESIDUE = 0.08  # well-formed spin systems that belong to no residue, at first
ECHO_COST = 5.0  # at first; it falls if echoes turn out to be residues, as in a repetitive sequence
ECHOES_PLACED, ECHOES_SPARE = 0.3, 3.0  # how many are taken to be so before any is seen
START_VISIBILITY = Visibility(after_peaks=0.93, after_none=0.55)
VISIBILITY_WEIGHT = PSEUDO_COUNT * np.array([3, 1])  # how many residues each of those two is worth
MAX_VISIBLE = 0.98  # a residue can always be missing
START_STRAYS = 0.003  # amides that lie nowhere near their prior: at a metal, over a ring, or folded more than once
STRAY_WEIGHT = 30  # how many amides that share is worth

_CA_AND_CB = [CA.column, CB.column]


def learn_sample(sample: Sample, chain: AssignedChain, one_scale: bool, may_be_deuterated: bool) -> Sample:
    """The sample with its referencing, deuteration and conformations learned from the chain's shifts.

    `one_scale` says that CA and CB share their referencing.
    """
    step = np.zeros(len(BACKBONE))
    for _ in range(STEPS):
        step += _mean_residual(*chain.residuals(step), one_scale)
    sample = replace(sample, referencing=sample.referencing + step)
    if may_be_deuterated:
        sample = _notice_deuteration(sample, chain.sequence, *chain.residuals(step), one_scale)
    states = chain.conformations(step)[chain.has_carbon]
    share = (states.sum(axis=0) + STATES_WEIGHT * table().start) / (len(states) + STATES_WEIGHT)
    doubt = LEARNED_SLACK**2 + START_SLACK**2 * SLACK_WEIGHT / (SLACK_WEIGHT + len(states))
    return replace(sample, states=share, slack=np.sqrt(doubt))


def _mean_residual(residual: Floats, precision: Floats, one_scale: bool) -> Floats:
    """The weighted mean of each atom's residuals, drawn towards zero where there are few."""
    moved, firm = (residual * precision).sum(axis=0), precision.sum(axis=0)
    if one_scale:
        moved[_CA_AND_CB], firm[_CA_AND_CB] = moved[_CA_AND_CB].sum(), firm[_CA_AND_CB].sum()
    return moved / (firm + 1 / START_SLACK**2)


def _notice_deuteration(sample: Sample, sequence: str, residual: Floats, precision: Floats, one_scale: bool) -> Sample:
    """The sample as protonated or deuterated, whichever explains its CA and CB at less cost.

    Deuteration lowers CB about twice as much as CA, which no error in referencing does.
    """
    isotope = isotope_shifts(sequence)[:, _CA_AND_CB]
    weight = precision[:, _CA_AND_CB] * DEUTERATION_TRUST + 1e-9
    from_priors = residual[:, _CA_AND_CB] + sample.referencing[_CA_AND_CB] + sample.deuterated * isotope
    explanations = []
    for deuterated in (False, True):
        gaps = from_priors - deuterated * isotope
        errors = np.atleast_1d(np.average(gaps, None if one_scale else 0, weight))
        surprise = ERROR_POWER * np.log1p((errors / USUAL_ERROR) ** 2).sum()
        cost = (weight * (gaps - errors) ** 2).sum() / 2 + surprise + deuterated * DEUTERATION_COST
        explanations.append((cost, deuterated, errors))
    referencing = sample.referencing.copy()
    _, deuterated, referencing[_CA_AND_CB] = min(explanations)
    return replace(sample, deuterated=deuterated, referencing=referencing)


def first_anomalies(residues: int) -> Anomalies:
    """The anomalies of a usual data set, for a protein of so many residues."""
    return Anomalies(Extras(1 + EXTRAS_PER_RESIDUE * residues, ECHO_COST), START_VISIBILITY, START_STRAYS)


def learn_extras(placed: Floats, is_spin_system: Bools, echo: Floats) -> Extras:
    """How common the roots of no residue are, from each root's chance of being placed, and of being an echo."""
    observed_odds = (echo @ placed + ECHOES_PLACED) / (echo @ (1 - placed) + ECHOES_SPARE)
    prior_odds = ECHOES_PLACED / ECHOES_SPARE
    echo_cost = ECHO_COST - max(0.0, float(np.log(observed_odds / prior_odds)))
    return Extras(1 + float((1 - placed)[is_spin_system].sum()), echo_cost)


def learn_visibility(sequence: str, invisible: frozenset[int], filled: Floats) -> Visibility:
    """How often a residue shows peaks, from each one's chance of being `filled` with an amide."""
    is_ordinary = can_show_peaks(sequence, invisible) & ~exchanges_fast(sequence)
    pairs = is_ordinary[:-1] & is_ordinary[1:]
    before, after = np.array([filled[:-1], 1 - filled[:-1]])[:, pairs], filled[1:][pairs]
    chances = (before @ after + VISIBILITY_WEIGHT * START_VISIBILITY) / (before.sum(axis=1) + VISIBILITY_WEIGHT)
    return Visibility(*np.minimum(chances, MAX_VISIBLE))


def learn_strays(share: float, chain: AssignedChain) -> float:
    """The share of amides that lie nowhere near their prior, given the `share` that was believed so far."""
    is_placed = np.isfinite(chain.shifts[:, N.column])
    as_stray = share * amide_density(chain.shifts[is_placed, AMIDE_COLUMNS])
    strays = (as_stray / (as_stray + chain.amide_density()[is_placed])).sum()
    return float((strays + STRAY_WEIGHT * START_STRAYS) / (is_placed.sum() + STRAY_WEIGHT))
