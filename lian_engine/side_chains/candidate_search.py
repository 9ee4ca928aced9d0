"""Find the likely readings of each side chain, by placing its atoms one after another.

After each atom, the readings that are far behind their residue's best are dropped. An atom that shows no peak with
those before it is tried again when later ones are placed: in an HCCH-TOCSY, a carbon is found by its proton.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, best_of_each_run, group_sum, log
from lian_engine.model.molecule import aliphatic_groups, bonds_between, element_of, twin_of
from lian_engine.priors.side_chain_priors import COINCIDE, aliphatic_prior
from lian_engine.side_chains.candidates import ANCHOR_NOISE, NO_PEAK, Readings, Start, gains
from lian_engine.side_chains.expected_in_lists import NO_ATOM, Expected
from lian_engine.side_chains.next_atom import as_decided, find_matches, limits_of, trials_for, without_forbidden
from lian_engine.side_chains.peak_sets import Evidence, closeness

MARGIN = 9.0  # how far in log odds a reading may be behind its residue's best
TRIED = 2  # times as many as are kept are worked out in full, before that choice
ENOUGH_GAIN, BEYOND_ENOUGH = 4.0, 0.2
"""What one atom's peaks gain beyond the first figure counts only by the second towards a reading's promise. A reading
that takes a later atom's many peaks too early would otherwise drive out the right one."""

NEAREST = 2  # peaks, among which an expected one chooses
HALF_WEIGHT_AT = 6.0  # the squared distance, in units of the noise, at which a peak counts half towards a mean
STILL_GIVEN = 5 * ANCHOR_NOISE  # a CA or CB further from the backbone's is not drawn towards it
LARGEST_ERROR = {"C": 0.3, "H": 0.03}  # ppm
AT_ANCHOR = 1 / (2.4 * ANCHOR_NOISE)  # per ppm: the density of a right CA or CB at the backbone's value
ANY_CARBON = 0.15  # per ppm: the density of a wrong CA or CB near the right one

SUITS = 0.7  # ppm: a spin system may be another residue's if it has that one's CA or CB within this
MOST_OFFERS = 6  # of other residues' spin systems, for each residue
MOST_BRANCHES = 2  # of those, whose branches are offered too
SWAPPABLE = 9.0  # ppm: groups whose carbons lie further apart are never taken for each other


class _Beam(NamedTuple):
    readings: Readings
    gained: Floats
    """By the peaks met."""
    score: Floats
    promise: Floats

    def take(self, rows: Ints) -> "_Beam":
        return _Beam(self.readings.take(rows), self.gained[rows], self.score[rows], self.promise[rows])


def search(expected: Expected, evidence: Evidence, start: Start, count: int) -> Readings:
    """About `count` readings of each residue."""
    size, placed, tried = len(start.residues), expected.is_amide.copy(), np.zeros(expected.involves.shape, dtype=bool)
    shifts, images = np.where(placed, start.shifts, np.nan), np.full((size, len(expected)), NO_PEAK, dtype=np.int32)
    beam = _Beam(Readings(expected, start.residues, shifts, images, np.zeros(size)), *np.zeros((3, size)))
    for atom in _order(expected):
        is_again, placed[atom] = placed[atom], True
        is_complete = expected.involves[:, atom] & ~expected.involves[:, ~placed].any(axis=1)
        if is_again and not ((is_complete & ~tried[:, atom]).any() and np.isnan(beam.readings.shifts[:, atom]).any()):
            continue
        tried[:, atom] = is_complete
        unchanged = len(beam.score) if is_again else 0
        beam = _with_atom(beam, evidence, start, atom, np.flatnonzero(is_complete), is_again, count)
        if len(beam.score) == unchanged:
            continue
        _rescore(beam, np.arange(unchanged, len(beam.score)), evidence, placed)
        if is_again or not expected.is_carbon[atom]:  # The trials around a known carbon meet no peak until its proton.
            beam = beam.take(beam.readings.distinct(beam.score))
        beam = beam.take(_leading(beam.readings.residue, beam.score, beam.promise, count, MARGIN))
    return beam.readings


def _order(expected: Expected) -> list[int]:
    """After CA and CB come the ends of the chain, whose peaks are strong and whose shifts are like no other's.

    That takes a list that reaches them from there. Each carbon comes again after each of its protons, and all atoms
    once more at the end.
    """
    groups = list(aliphatic_groups(expected.letter))
    if expected.is_relayed:
        groups[2:] = sorted(groups[2:], key=lambda group: (-group.depth, group.protons[0][0] != "M"))
    names = [atom for group in groups for proton in group.protons for atom in (group.heavy, proton, group.heavy)]
    return [*map(expected.atoms.index, names), *np.flatnonzero(~expected.is_amide)]


def _with_atom(
    beam: _Beam, evidence: Evidence, start: Start, atom: int, among: Ints, is_again: bool, count: int
) -> _Beam:
    """Each reading that lacks the atom branches: into its more promising shifts, and into its giving no peak."""
    rows = np.flatnonzero(np.isnan(beam.readings.shifts[:, atom]))
    lacking = beam.readings.take(rows)
    matches = find_matches(lacking, evidence, atom, among, limits_of(lacking.expected.letter, atom, start))
    if is_again and not len(matches.reading):
        return beam
    trials, unseen = as_decided(*trials_for(lacking, start, atom, matches, is_again), lacking, start, atom, is_again)
    parent, prior = rows[trials.reading], log(trials.chance)
    score, promise = beam.score[parent] + prior + trials.gain, beam.promise[parent] + prior + _capped(trials.gain / 2)
    kept = _leading(beam.readings.residue[parent], score, promise, TRIED * count, 1.5 * MARGIN)

    beam = beam.take(np.append(np.arange(len(beam.score)), parent[kept]))
    new = np.arange(len(beam.score) - len(kept), len(beam.score))
    beam.readings.shifts[new, atom] = trials.shift[kept]
    has_peaks = ~beam.readings.is_echo[new, atom]
    met = matches.met(trials.reading[kept[has_peaks]], trials.shift[kept[has_peaks]])
    beam.readings.image[new[has_peaks][met.trial], met.expected] = met.image
    beam.gained[new[has_peaks]] += group_sum(met.trial, met.gain, has_peaks.sum())
    for total in beam.readings.prior, beam.score, beam.promise:
        total[rows] += log(unseen)
        total[new] += prior[kept]
    return beam


def _rescore(beam: _Beam, rows: Ints, evidence: Evidence, placed: Bools) -> None:
    """In full, with the peaks that are missed."""
    readings = beam.readings.take(rows)
    score = readings.prior + beam.gained[rows] + readings.if_all_missed(evidence, placed)
    beam.promise[rows] += _capped(score - beam.score[rows])
    beam.score[rows] = score


def _capped(gain: Floats) -> Floats:
    return np.minimum(gain, ENOUGH_GAIN + BEYOND_ENOUGH * (gain - ENOUGH_GAIN))


def _leading(residue: Ints, score: Floats, promise: Floats, count: int, margin: float) -> Ints:
    """In order, the rows that are among their residue's best by either measure."""
    is_leading = np.zeros(len(residue), dtype=bool)
    for merit, most in (promise, count), (score, count // 2):
        is_leading[best_of_each(residue, merit, most, margin)] = True
    return np.flatnonzero(is_leading)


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


def variants_of(best: Readings, start: Start) -> tuple[Ints, Floats]:
    """Residues and shifts. Those of which the user has decided anything get none."""
    found = [*_exchanged(best, start), *((best.residue, shifts) for shifts in _rearranged(best))]
    residue, shifts = map(np.concatenate, zip(*found, strict=True))
    is_open = ~np.isin(residue, list(start.decided))
    return residue[is_open], shifts[is_open]


def _exchanged(best: Readings, start: Start) -> Iterator[tuple[Ints, Floats]]:
    """Each residue is offered the spin systems of the others of its type whose CA and CB are most like its own.

    From the closest it is also offered each branch alone.
    """
    carbons = ~best.expected.is_amide & np.isfinite(start.shifts).any(axis=0)
    gaps = np.abs(start.shifts[:, None, carbons] - best.shifts[:, carbons])
    misfit = np.nan_to_num(gaps, nan=SUITS / 2).clip(0, 2 * SUITS).sum(axis=2)
    misfit[(start.residues[:, None] == best.residue) | ~(gaps < SUITS).any(axis=2)] = np.inf
    offers = np.argsort(misfit, axis=1, kind="stable")[:, :MOST_OFFERS]
    row, rank = np.nonzero(np.isfinite(np.take_along_axis(misfit, offers, axis=1)))
    residue, offered, is_close = start.residues[row], best.shifts[offers[row, rank]], rank < MOST_BRANCHES
    yield residue, offered
    own = best.shifts[np.searchsorted(best.residue, residue[is_close])]
    for branch in _branches(best.expected.letter):
        yield residue[is_close], np.where(np.isin(best.expected.atoms, branch), offered[is_close], own)


def _branches(letter: str) -> Iterator[list[str]]:
    """The atoms from each gamma carbon on."""
    groups = aliphatic_groups(letter)
    for gamma in (group for group in groups if group.depth == 2):
        branch = (group for group in groups if bonds_between(letter, gamma, group) == group.depth - gamma.depth)
        yield [atom for group in branch for atom in (group.heavy, *group.protons)]


def _rearranged(best: Readings) -> Iterator[Floats]:
    """With two groups in each other's places, with a CH2's protons at one shift, and without a proton."""
    atoms, usual = best.expected.atoms, np.nan_to_num(best.shifts).max(axis=0)
    groups = [[atoms.index(atom) for atom in (g.heavy, *g.protons)] for g in aliphatic_groups(best.expected.letter)]
    for one, other in combinations(groups, 2):
        if len(one) == len(other) and abs(usual[one[0]] - usual[other[0]]) < SWAPPABLE:
            yield _with(best.shifts, one + other, best.shifts[:, other + one])
    for _, *protons in groups:
        for proton in protons:
            yield _with(best.shifts, [proton], np.nan)
            if len(protons) == 2:
                yield _with(best.shifts, protons, best.shifts[:, [proton]])


def _with(shifts: Floats, atoms: list[int], values: Floats | float) -> Floats:
    shifts = shifts.copy()
    shifts[:, atoms] = values
    return shifts
