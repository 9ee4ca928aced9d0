"""Learn what sets this sample apart: its referencing, deuteration, secondary structure and invisible residues."""

from dataclasses import replace

import numpy as np

from lian_engine import tuning
from lian_engine.costs.default import can_show_peaks, exchanges_fast
from lian_engine.group.strips import amide_density
from lian_engine.maths.arrays import Bools
from lian_engine.model.job import Job
from lian_engine.model.peaks import Floats
from lian_engine.model.protein import Protein
from lian_engine.priors import table as priors
from lian_engine.priors.expected import with_expectations
from lian_engine.priors.fit import Fit
from lian_engine.priors.residues import ResiduePrior, Sample


def first_sample(job: Job) -> Sample:
    referencing = np.array([*(priors.TROSY if job.options.trosy else (0, 0)), 0, 0, 0], dtype=float)
    return Sample(referencing, np.array(tuning.START_SLACK), priors.table().start, bool(job.options.deuterated))


def learn_sample(sample: Sample, job: Job, residues: list[ResiduePrior], shifts: Floats, one_axis: bool) -> Sample:
    """From the sure residues' shifts, shape (residues, 5) with NaN elsewhere."""
    known = np.isfinite(shifts[:, 2:]).any(axis=1)
    if known.sum() < tuning.PSEUDO_COUNT:
        return sample
    fit, step = Fit(residues, shifts), np.zeros(5)
    for _ in range(2):
        step += _mean_step(*fit.residuals(step), one_axis)
    states, (residual, precision) = fit.conformations(step), fit.residuals(step)
    sample = replace(sample, referencing=sample.referencing + step, stray=_stray_share(fit, shifts, sample))
    if job.options.deuterated is None:
        sample = _notice_deuteration(sample, job.protein, residual, precision, one_axis)
    weight = 2 * tuning.PSEUDO_COUNT
    share = (states[known].sum(axis=0) + weight * priors.table().start) / (known.sum() + weight)
    doubt = np.array(tuning.LEARNED_SLACK) ** 2 + np.array(tuning.START_SLACK) ** 2 * 4 / (4 + known.sum())
    return with_expectations(replace(sample, states=share, slack=np.sqrt(doubt)), job, shifts)


def _stray_share(fit: Fit, shifts: Floats, sample: Sample) -> float:
    placed = np.flatnonzero(np.isfinite(shifts[:, 0]))
    stray = sample.stray * amide_density(shifts[placed, :2])
    strays = (stray / (stray + fit.amide_density()[placed])).sum()
    return float((strays + tuning.STRAY_WEIGHT * tuning.STRAY_AMIDES) / (len(placed) + tuning.STRAY_WEIGHT))


def _mean_step(residual: Floats, precision: Floats, one_axis: bool) -> Floats:
    moved, firm = (residual * precision).sum(axis=0), precision.sum(axis=0)
    if one_axis:
        moved[2:4], firm[2:4] = moved[2:4].sum(), firm[2:4].sum()
    return moved / (firm + 1 / np.array(tuning.START_SLACK) ** 2)


def _notice_deuteration(
    sample: Sample, protein: Protein, residual: Floats, precision: Floats, one_axis: bool
) -> Sample:
    """Deuteration lowers CB about twice as much as CA, which no error in referencing does."""
    isotope = priors.isotope_shifts(protein.sequence)[:, 2:4]
    weight = precision[:, 2:4] * tuning.DEUTERATION_TRUST + 1e-9
    raw, options = residual[:, 2:4] + sample.referencing[2:4] + sample.deuterated * isotope, []
    for deuterated in (False, True):
        gaps = raw - deuterated * isotope
        error = np.broadcast_to(np.average(gaps, None if one_axis else 0, weight), 2)
        surprise = 1.5 * np.log1p((error / tuning.USUAL_ERROR) ** 2).sum() / (1 + one_axis)
        misfit = (weight * (gaps - error) ** 2).sum() / 2 + surprise
        options.append((misfit + deuterated * tuning.DEUTERATION_COST, deuterated, error))
    _, deuterated, error = min(options)
    return replace(
        sample, deuterated=deuterated, referencing=np.r_[sample.referencing[:2], error, sample.referencing[4]]
    )


def learn_visibility(sequence: str, invisible: frozenset[int], placed: Floats) -> Floats:
    """The chance of peaks after a residue with and without any, from each residue's chance of being placed."""
    ordinary: Bools = can_show_peaks(sequence, invisible) & ~exchanges_fast(sequence)
    pairs = ordinary[:-1] & ordinary[1:]
    before = np.array([placed[:-1], 1 - placed[:-1]])[:, pairs]
    weight = np.array([3, 1]) * tuning.PSEUDO_COUNT
    return np.minimum(
        (before @ placed[1:][pairs] + weight * tuning.START_VISIBLE) / (before.sum(axis=1) + weight), 0.98
    )
