"""Shifts that the user expects, from an earlier assignment or a prediction, as tight priors."""

from dataclasses import replace

import numpy as np

from lian_engine import tuning
from lian_engine.errors import Notice
from lian_engine.maths.arrays import robust_scale
from lian_engine.model.job import Job
from lian_engine.model.knowledge import ExpectedShifts
from lian_engine.model.peaks import Floats
from lian_engine.model.protein import BACKBONE, Protein
from lian_engine.priors import table as priors
from lian_engine.priors.residues import Sample


def with_expectations(sample: Sample, job: Job, shifts: Floats | None = None) -> Sample:
    """Put the expected shifts on the data's scale, learning their offset and scatter from `shifts` when given."""
    expected, width = np.full((2, len(job.protein.sequence), 5), np.nan)
    error = sample.referencing + sample.deuterated * priors.isotope_shifts(job.protein.sequence)
    for source in job.knowledge.expected:
        values = _credible(source, job.protein)
        spread = np.array(tuning.EXPECTED_WIDTH[source.kind])
        if source.kind == "prediction":
            values += error
        for atom in range(5):
            gaps = np.zeros(0) if shifts is None else (shifts - values)[:, atom]
            gaps = gaps[np.isfinite(gaps)]
            if len(gaps) > tuning.PSEUDO_COUNT:
                values[:, atom] += np.median(gaps)
                spread[atom] = max(1.2 * robust_scale(gaps - np.median(gaps), float(spread[atom])), spread[atom] / 3)
            elif source.kind == "assignment":
                # The earlier shifts may have been referenced as these are, or correctly.
                values[:, atom] += error[:, atom] / 2
                spread[atom] = np.hypot(spread[atom], error[:, atom].mean() / 2)
        closer = np.isfinite(values) & ~(width <= spread)
        expected, width = np.where(closer, values, expected), np.where(closer, spread, width)
    return replace(sample, expected=expected, expected_width=width) if job.knowledge.expected else sample


def expectation_notices(job: Job) -> list[Notice]:
    return [
        Notice("warning", f"{source.name}: not used, as its shifts do not fit the residues. Check its numbering.")
        for source in job.knowledge.expected
        if np.isnan(_credible(source, job.protein)).all()
    ]


def _credible(source: ExpectedShifts, protein: Protein) -> Floats:
    """Its shifts by residue and atom, less those that cannot be their residue's. Out of register, it has none."""
    values = np.full((len(protein.sequence), 5), np.nan)
    kinds = priors.type_indices(protein.sequence)
    for number, name, value in source.shifts:
        if number in protein.numbers:
            values[number - protein.first_residue, BACKBONE.index(name)] = value
    mean, sd = priors.table().plain_mean[kinds], priors.table().plain_sd[kinds]
    compared = np.isfinite(values) & (mean > 0) & (kinds != priors.UNKNOWN)[:, None]
    for atom in (0, 2, 3):
        rows = np.flatnonzero(compared[:, atom])
        given, usual = values[rows, atom], mean[rows, atom]
        if len(rows) >= 20 and usual.std() > 2 and np.cov(given, usual)[0, 1] < 0.3 * usual.var():
            return values * np.nan
        if len(rows):
            values[
                rows[np.abs(given - usual - np.median(given - usual)) > tuning.EXPECTED_OUTLIER * sd[rows, atom]]
            ] = np.nan
    return values
