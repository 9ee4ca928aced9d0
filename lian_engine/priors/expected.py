"""Shifts that the user expects, from an earlier assignment or a prediction, as tight priors."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lian_engine.maths import Floats
from lian_engine.maths.estimates import PSEUDO_COUNT, robust_scale
from lian_engine.model.atoms import BACKBONE, CA, CB, N
from lian_engine.model.knowledge import ExpectedShifts
from lian_engine.model.protein import Protein
from lian_engine.priors.sample import Expectation, Sample
from lian_engine.priors.table import UNKNOWN, isotope_shifts, table, type_indices

WIDTHS = {"assignment": (0.4, 0.05, 0.2, 0.2, 0.2), "prediction": (2.2, 0.42, 0.9, 1.0, 1.0)}
"""For N, H, CA, CB and C: how closely such shifts usually hold."""
WIDENING = 1.2  # of a learned width, since the residues that teach it are those that fit best
MOST_NARROWING = 3  # and it shrinks by no more than this factor
OUTLIER = 4.0  # standard deviations from its type's mean, beyond which an expected shift is not believed
TYPED_ATOMS = (N, CA, CB)  # their means differ enough between types to show shifts that are out of register
FEWEST_COMPARED, LEAST_SPREAD = 20, 2.0  # that takes so many residues, whose types' means spread by so many ppm
LEAST_SLOPE = 0.3  # of the shifts against their types' means: 1 in register, and 0 out of it


def with_expectations(
    sample: Sample, protein: Protein, sources: Sequence[ExpectedShifts], assigned: Floats | None = None
) -> Sample:
    """Put the expected shifts on the data's scale, learning their offset and scatter from those `assigned`."""
    if not sources:
        return sample
    expected, width = np.full((2, len(protein.sequence), len(BACKBONE)), np.nan)
    error = sample.referencing + sample.deuterated * isotope_shifts(protein.sequence)
    for source in sources:
        values, spread = credible_shifts(source, protein), np.array(WIDTHS[source.kind])
        if source.kind == "prediction":
            values += error
        for column in range(len(BACKBONE)):
            gaps = np.zeros(0) if assigned is None else (assigned - values)[:, column]
            gaps = gaps[np.isfinite(gaps)]
            if len(gaps) > PSEUDO_COUNT:
                values[:, column] += np.median(gaps)
                learned = WIDENING * robust_scale(gaps - np.median(gaps), float(spread[column]))
                spread[column] = max(learned, spread[column] / MOST_NARROWING)
            elif source.kind == "assignment":
                # The earlier shifts may have been referenced as these are, or correctly.
                values[:, column] += error[:, column] / 2
                spread[column] = np.hypot(spread[column], error[:, column].mean() / 2)
        closer = np.isfinite(values) & ~(width <= spread)
        expected, width = np.where(closer, values, expected), np.where(closer, spread, width)
    return replace(sample, expected=Expectation(expected, width))


def credible_shifts(source: ExpectedShifts, protein: Protein) -> Floats:
    """Its shifts by residue and atom, less those that cannot be their residue's. Out of register, it has none."""
    values = np.full((len(protein.sequence), len(BACKBONE)), np.nan)
    kinds = type_indices(protein.sequence)
    for number, name, value in source.shifts:
        if number in protein.numbers:
            values[number - protein.first_residue, BACKBONE.index(name)] = value
    mean, sd = table().plain_mean[kinds], table().plain_sd[kinds]
    compared = np.isfinite(values) & (mean > 0) & (kinds != UNKNOWN)[:, None]
    for atom in TYPED_ATOMS:
        rows = np.flatnonzero(compared[:, atom.column])
        given, usual = values[rows, atom.column], mean[rows, atom.column]
        can_tell = len(rows) >= FEWEST_COMPARED and usual.std() > LEAST_SPREAD
        if can_tell and np.cov(given, usual)[0, 1] < LEAST_SLOPE * usual.var():
            return values * np.nan
        if len(rows):
            gaps = np.abs(given - usual - np.median(given - usual))
            values[rows[gaps > OUTLIER * sd[rows, atom.column]]] = np.nan
    return values
