"""Make readings from their shifts alone, each at its best, so that all compete on equal terms.

The search fixes a shift before it knows most of its peaks. With a hundred peaks, that can decide between two residues.
"""

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each_run, group_sum
from lian_engine.model.side_chains import element_of, twin_of
from lian_engine.priors.side_chains import COINCIDE, aliphatic_prior
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.expected import NO_ATOM, Expected
from lian_engine.side_chains.known import without_forbidden
from lian_engine.side_chains.peak_sets import closeness
from lian_engine.side_chains.readings import NO_PEAK, Readings, gains
from lian_engine.side_chains.start import ANCHOR_NOISE, Start

NEAREST = 2  # peaks, among which an expected one chooses
HALF_WEIGHT_AT = 6.0  # the squared distance, in units of the noise, at which a peak counts half towards a mean
STILL_GIVEN = 5 * ANCHOR_NOISE  # a CA or CB further from the backbone's is not drawn towards it
LARGEST_ERROR = {"C": 0.3, "H": 0.03}  # ppm
AT_ANCHOR = 1 / (2.4 * ANCHOR_NOISE)  # per ppm: the density of a right CA or CB at the backbone's value
ANY_CARBON = 0.15  # per ppm: the density of a wrong CA or CB near the right one


def polished(expected: Expected, residue: Ints, shifts: Floats, evidence: Evidence, start: Start) -> Readings:
    """Each atom moves to the mean of its peaks. One that meets none loses its shift, unless that was given."""
    own = np.searchsorted(start.residues, residue)
    given = np.where(np.abs(shifts - start.shifts[own]) < STILL_GIVEN, start.shifts[own], np.nan)
    shifts = np.where(expected.is_amide, start.shifts[own], shifts)
    first = _with_peaks(expected, residue, _in_order(expected, shifts), evidence)
    means, precision = _means(first, evidence, given)
    is_kept = expected.is_amide | start.is_fixed[own]
    moved = _in_order(expected, np.where(is_kept, first.shifts, means))
    readings = _with_peaks(expected, residue, without_forbidden(expected, residue, moved, start), evidence)
    readings.prior[:] = _prior(readings, precision, start, own)
    return readings.take(readings.distinct(readings.prior))


def _in_order(expected: Expected, shifts: Floats) -> Floats:
    """With the higher of two twins first, and both at their mean if they nearly coincide."""
    shifts, prior = shifts.copy(), aliphatic_prior(expected.letter)
    for second in np.flatnonzero(prior.twin >= 0).tolist():
        first, name = prior.twin[second], prior.atoms[second]
        moved = [first, second, *([first + 1, second + 1] if name[0] == "C" else [])]  # A methyl's protons come next.
        twins = [prior.atoms.index(twin_of(expected.letter, prior.atoms[atom]) or "") for atom in moved]
        rows = np.flatnonzero(shifts[:, second] > shifts[:, first])[:, None]
        shifts[rows, moved] = shifts[rows, twins]
        rows = np.flatnonzero(shifts[:, first] - shifts[:, second] < COINCIDE[element_of(name)])[:, None]
        shifts[rows, [first, second]] = shifts[rows, [first, second]].mean(axis=1, keepdims=True)
    return shifts


def _with_peaks(expected: Expected, residue: Ints, shifts: Floats, evidence: Evidence) -> Readings:
    """Each expected peak meets the best of the nearest few."""
    images = np.full((len(residue), len(expected)), NO_PEAK, dtype=np.int32)
    readings = Readings(expected, residue, shifts, images, np.zeros(len(residue)))
    with_peaks = np.where(readings.is_echo, np.nan, shifts)
    for index in np.unique(expected.peak_set).tolist():
        peaks, columns = evidence.sets[index], np.flatnonzero(expected.peak_set == index)
        places = with_peaks[:, expected.on_axis[columns, : len(peaks.axes)]]
        row, column = np.nonzero(np.isfinite(places.sum(axis=2)))
        met, image, distance = peaks.nearest(places[row, column], NEAREST)
        image, row, column = evidence.first_image[index] + image, row[met], columns[column[met]]
        peak = evidence.peak_of[image]
        if_shared, if_alone = gains(
            expected.odds(evidence)[column], distance, evidence.worth[peak], expected.weight[column]
        )
        best = best_of_each_run(met, if_shared + if_alone * evidence.is_free(residue[row], peak))
        images[row[best], column[best]] = image[best]
    return readings


def _means(readings: Readings, evidence: Evidence, given: Floats) -> tuple[Floats, Floats]:
    """With their precisions. The backbone's value counts as one more peak."""
    expected, (row, column) = readings.expected, np.nonzero(readings.image != NO_PEAK)
    atoms, noise = expected.on_axis[column], evidence.noise[expected.peak_set[column]]
    gaps = evidence.positions[readings.image[row, column]] - readings.shifts[row[:, None], atoms]
    gaps[atoms == NO_ATOM] = 0
    weights = 1 / noise**2 / (1 + ((gaps / noise) ** 2).sum(axis=1, keepdims=True) / HALF_WEIGHT_AT)
    cells, size = (row[:, None] * len(expected.atoms) + atoms.clip(0)).ravel(), readings.shifts.size
    precision, pull = (group_sum(cells, each.ravel(), size).reshape(given.shape) for each in (weights, weights * gaps))
    precision += np.isfinite(given) / ANCHOR_NOISE**2
    pull += np.nan_to_num(given - readings.shifts) / ANCHOR_NOISE**2
    means = readings.shifts + pull / np.where(precision > 0, precision, np.nan)
    return np.where(readings.is_echo, np.roll(means, 1, axis=1), means), precision


def _prior(readings: Readings, precision: Floats, start: Start, own: Ints) -> Floats:
    """The chance of shifts within the errors of these, and of the backbone's CA and CB given them."""
    expected, prior = readings.expected, aliphatic_prior(readings.expected.letter)
    shifts, precision = (each[:, ~expected.is_amide] for each in (readings.shifts - start.error[own], precision))
    has_own_shift = np.isfinite(shifts) & ~prior.coincide(shifts)
    least = np.where(expected.is_carbon, LARGEST_ERROR["C"], LARGEST_ERROR["H"])[~expected.is_amide] ** -2
    widths = (has_own_shift * np.log(2 * np.pi / np.maximum(precision, least))).sum(axis=1) / 2
    fit = np.nan_to_num(closeness(((readings.shifts - start.shifts[own]) / ANCHOR_NOISE) ** 2)) * AT_ANCHOR
    by_backbone = np.log(start.doubt[own] + (1 - start.doubt[own]) * fit / ANY_CARBON).sum(axis=1)
    return prior.log_density(shifts) + widths + by_backbone
