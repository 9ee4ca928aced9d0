"""Learn what sets this sample apart: its referencing, its deuteration and its secondary structure."""

from dataclasses import replace

import numpy as np

from lian_engine.maths import Floats
from lian_engine.maths.estimates import PSEUDO_COUNT
from lian_engine.model.atoms import BACKBONE, CA, CB
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.sample import START_SLACK, Sample
from lian_engine.priors.table import isotope_shifts, table

STEPS = 2  # the referencing and the conformations depend on each other, so they are found in turn
LEARNED_SLACK = np.array([0.15, 0.02, 0.08, 0.08, 0.08])  # N, H, CA, CB, C: the doubt about referencing that stays
SLACK_WEIGHT = 4  # so many assigned residues halve the variance of the rest
STATES_WEIGHT = 2 * PSEUDO_COUNT  # how many residues the usual mix of conformations is worth

DEUTERATION_TRUST = 0.4  # residuals of one protein are not independent
DEUTERATION_COST = 2.0  # most samples are protonated, and the user did not say otherwise
USUAL_ERROR, ERROR_POWER = 0.3, 1.5  # the scale in ppm of errors in carbon referencing, and how their odds fall

_CA_AND_CB = [CA.column, CB.column]


def learn_sample(sample: Sample, chain: AssignedChain, one_scale: bool, may_be_deuterated: bool) -> Sample:
    """From the shifts of the reliable residues. `one_scale` says that CA and CB share their referencing."""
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
    moved, firm = (residual * precision).sum(axis=0), precision.sum(axis=0)
    if one_scale:
        moved[_CA_AND_CB], firm[_CA_AND_CB] = moved[_CA_AND_CB].sum(), firm[_CA_AND_CB].sum()
    return moved / (firm + 1 / START_SLACK**2)


def _notice_deuteration(sample: Sample, sequence: str, residual: Floats, precision: Floats, one_scale: bool) -> Sample:
    """Deuteration lowers CB about twice as much as CA, which no error in referencing does."""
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
