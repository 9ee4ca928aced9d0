"""The pairs of leftover peaks that may be the two protons of an NH2 group."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.non_backbone import NHD_OFFSET, NHD_REACH
from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import best_of_each, lookup, near
from lian_engine.maths.inference import triple_chances
from lian_engine.model.atoms import STRIP_REACH, C, Range
from lian_engine.model.experiments import Experiment
from lian_engine.model.molecule import NH2_CARBONYL, aliphatic_groups, expected_peaks, nh2_group
from lian_engine.model.result import Leftover, Result, Shift
from lian_engine.priors.side_chain_priors import aliphatic_prior, nh2_prior
from lian_engine.side_chains.atom_confidence import calibrate_nh2
from lian_engine.side_chains.decisions import MOST_OFFERED, Alternative, Decided, is_same

NITROGEN, PROTON, SPLITTING = Range(102, 120), Range(4.5, 10), Range(0.02, 2.5)  # ppm
PAIR_NOISE = 0.04  # ppm between the two peaks' nitrogens
NH2_TAIL = 3.0  # the degrees of freedom of that noise, and of the strips'
FURTHEST = 0.32  # ppm, between the same
STRAY_DENSITY = 0.15  # leftover peaks per square ppm that are no NH2
BOTH_SEEN, ONE_SEEN, NONE_SEEN = 0.8, 0.05, 0.15  # of an NH2's peaks: one may lie under an amide
NO_PEAK = -1

CARBONYLS = {"N": (176.8, 1.2), "Q": (179.8, 1.0)}  # the BMRB's mean and spread in ppm
NOISE = {"C": 0.15, "h": 0.02}  # ppm
CHANCE_DENSITY = {"C": 0.1, "h": 1.0}  # per ppm: how easily another residue's strip has a peak at some shift
CARBONYL_DENSITY = 0.15
SEEN = 0.8, 0.6, 0.3  # the chance that a strip shows the group next to the carbonyl, the second, and the third
ALIPHATIC = {"C": Range(20, 65), "h": Range(0, 6)}

TWO_STRIPS = 0.7  # what each proton's strips count for if both have some, as they show the same atoms
ERROR = {"N": 0.05, "H": 0.005}  # ppm
DECIDED = 1e6  # the odds on a peak at a shift that the user fixed


class Pairs(NamedTuple):
    """Peaks go by their places among the leftovers. Each that may be in a pair is also there alone."""

    positions: Floats
    nhd_of: Ints
    """For each leftover, the one whose NHD form it is, or NO_PEAK."""
    first: Ints
    second: Ints
    """For each pair, the peak at higher ppm, and the other or NO_PEAK."""

    @property
    def shifts(self) -> Floats:
        """Of the nitrogen and the two protons, with NaN for a proton that has no peak."""
        first, second = self.positions[self.first], lookup(self.positions, self.second, np.nan)
        return np.column_stack([np.nanmean([first[:, 0], second[:, 0]], axis=0), first[:, 1], second[:, 1]])

    @property
    def odds(self) -> Floats:
        """Times the density of its shifts, the odds that a pair is a given residue's, against its showing no peak."""
        apart = student.density(self.positions[self.first, 0] - self.positions[self.second, 0], PAIR_NOISE, NH2_TAIL)
        seen = np.where(self.second == NO_PEAK, ONE_SEEN, BOTH_SEEN * apart / STRAY_DENSITY)
        return seen / (STRAY_DENSITY * NONE_SEEN)

    def with_nhd_forms(self, peaks: Sequence[int]) -> Ints:
        return np.append(peaks, np.flatnonzero(np.isin(self.nhd_of, peaks)))


def find_pairs(leftovers: Sequence[Leftover]) -> Pairs:
    positions = np.array([(each.n, each.h) for each in leftovers]).reshape(-1, 2)
    is_free = np.isin([each.kind for each in leftovers], ["side-chain NH2", "lone peak", "unplaced"])
    peaks = np.flatnonzero(NITROGEN.holds(positions[:, 0]) & PROTON.holds(positions[:, 1]) & is_free)
    nhd, nh2 = near(positions + NHD_OFFSET.amide, positions[peaks], NHD_REACH.amide)
    nhd_of = np.full(len(positions), NO_PEAK)
    nhd_of[nhd] = peaks[nh2]
    peaks = peaks[nhd_of[peaks] == NO_PEAK]

    first, second = (peaks[each] for each in near(positions[peaks], positions[peaks], (FURTHEST, SPLITTING.high)))
    is_pair = SPLITTING.holds(positions[first, 1] - positions[second, 1])
    alone = np.full(len(peaks), NO_PEAK)
    return Pairs(positions, nhd_of, np.append(first[is_pair], peaks), np.append(second[is_pair], alone))


def strip_odds(positions: Floats, lists: list[AlignedList], residues: list[tuple[str, dict[str, Shift]]]) -> Floats:
    """At [peak, residue], the log odds of the peak's strips. All lists together are one witness for each atom."""
    strips = [(peaks.experiment, _strips(positions, peaks)) for peaks in lists if len(peaks.columns) == 3]
    odds = np.zeros((len(positions), len(residues)))
    for letter in CARBONYLS:
        columns = [column for column, (mine, _) in enumerate(residues) if mine == letter]
        for atom, axis, steps in _atoms_seen(letter) if columns else ():
            showing = [strip for each, strip in strips if each.axes[2] == axis and atom in _seen_from_nh2(letter, each)]
            if not showing:
                continue
            peak, shift = map(np.concatenate, zip(*showing, strict=True))
            is_carbonyl = atom == NH2_CARBONYL[letter]
            inside = (C.possible if is_carbonyl else ALIPHATIC[axis]).holds(shift)
            centre, spread = np.transpose([_expected(letter, atom, residues[column][1]) for column in columns])
            fit = student.density(shift[inside, None] - centre, np.hypot(spread, NOISE[axis]), NH2_TAIL)
            best = np.full((len(positions), len(columns)), -1.0)
            np.maximum.at(best, peak[inside], fit / (CARBONYL_DENSITY if is_carbonyl else CHANCE_DENSITY[axis]))
            odds[:, columns] += np.log(np.where(best < 0, 1, 1 - SEEN[steps] + SEEN[steps] * best.clip(0)))
    return odds


def _strips(positions: Floats, peaks: AlignedList) -> tuple[np.ndarray, Floats]:
    """Which NH2 peak, and a shift in its strip or in that of its NHD form."""
    reach = STRIP_REACH.amide + NHD_OFFSET.amide / 2
    strips = find_strips(peaks, positions - NHD_OFFSET.amide / 2, reach)
    return strips.root, strips.shifts


def _atoms_seen(letter: str) -> Iterator[tuple[str, str, int]]:
    """Each with the letter of its axis, and the number of groups between it and the carbonyl."""
    yield NH2_CARBONYL[letter], "C", 0
    for steps, group in enumerate(aliphatic_groups(letter)[::-1]):
        yield group.heavy, "C", steps
        yield from ((proton, "h", steps) for proton in group.protons)


def _seen_from_nh2(letter: str, experiment: Experiment) -> list[str]:
    return [peak.atoms[-1] for peak in expected_peaks(experiment, letter) if peak.is_from_nh2]


def _expected(letter: str, atom: str, known: Mapping[str, Shift]) -> tuple[float, float]:
    """An atom's shift, or else the middle and the spread of its prior."""
    if atom == NH2_CARBONYL[letter]:
        return CARBONYLS[letter]
    return (known[atom].value, 0.0) if atom in known else _usual(letter, atom)


@cache
def _usual(letter: str, atom: str) -> tuple[float, float]:
    prior = aliphatic_prior(letter)
    outlook = prior.expect(prior.atoms.index(atom), np.full((1, len(prior.atoms)), np.nan))
    return outlook.centre[0], (outlook.share * (outlook.scale + np.abs(outlook.mean - outlook.centre))).sum()


def due_from_nh2(letter: str, experiment: Experiment) -> list[tuple[str, ...]]:
    """The atoms of each peak that a residue's NH2, if it has one, should have in one list."""
    group = nh2_group(letter)
    if not group or not experiment.has_amides or len(experiment.axes) > 3 or experiment.shows_contacts:
        return []
    if not experiment.further_axes:
        return [(group.heavy, proton) for proton in group.protons]
    return [peak.atoms for peak in expected_peaks(experiment, letter) if peak.is_from_nh2]


class NH2(NamedTuple):
    residue: int
    """Counted from 0."""
    shifts: tuple[Shift, ...]
    leftovers: Ints
    """Its peaks, and those of its NHD form, by their places in the result's leftovers."""
    alternatives: list[Alternative]


def assign_nh2(
    result: Result, lists: list[AlignedList], known: list[dict[str, Shift]], decided: Mapping[int, Decided]
) -> Iterator[NH2]:
    """`known` has each residue's shifts so far."""
    sequence, pairs = result.protein.sequence, find_pairs(result.leftovers)
    residues = [k for k, letter in enumerate(sequence) if nh2_group(letter)]
    if not residues or not len(pairs.first):
        return
    of_pairs = pairs.shifts
    as_in_priors = of_pairs - [result.referencing.get(atom, 0) for atom in "NHH"]
    densities = {letter: _densities(letter, as_in_priors) for letter in "NQ"}
    by_strips = _by_strips(pairs, lists, [(sequence[k], known[k]) for k in residues])
    odds = pairs.odds[:, None] * np.exp(by_strips)
    for column, k in enumerate(residues):
        odds[:, column] *= densities[sequence[k]].sum(axis=0)
        if k in decided:
            odds[:, column] *= _as_decided(sequence[k], of_pairs, decided[k])

    pair, columns = np.nonzero(odds)
    first, second = pairs.first[pair], pairs.second[pair]
    chances = triple_chances(columns, first, second, odds[pair, columns])

    def shifts_in(match: int) -> tuple[Shift, ...]:
        """If this pair is this residue's."""
        k, row, is_mine = residues[columns[match]], pair[match], columns == columns[match]
        nitrogen, *protons = nh2_prior(sequence[k]).atoms
        if second[match] == NO_PEAK:
            protons = [protons[densities[sequence[k]][:, row].argmax()]]
        by_peak = [chances[is_mine & ((first == peak) | (second == peak))].sum() for peak in peaks_in(match)]
        trust = max((shift.confidence for shift in known[k].values()), default=0)
        confidences = trust * calibrate_nh2(np.array([max(by_peak), *by_peak]))
        measured = zip([nitrogen, *protons], of_pairs[row].tolist(), confidences.tolist(), strict=False)
        return tuple(
            Shift(result.protein.numbers[k], sequence[k], atom, round(ppm, 4), ERROR[atom[0]], round(confidence, 4))
            for atom, ppm, confidence in measured
        )

    def peaks_in(match: int) -> list[int]:
        return [peak for peak in (first[match], second[match]) if peak != NO_PEAK]

    likeliest = best_of_each(columns, chances, 1 + MOST_OFFERED)
    for best in best_of_each(columns, chances).tolist():
        groups = map(shifts_in, likeliest[columns[likeliest] == columns[best]].tolist())
        alternatives = [
            Alternative(shift, {each.atom: each.value for each in group}) for group in groups for shift in group
        ]
        yield NH2(residues[columns[best]], shifts_in(best), pairs.with_nhd_forms(peaks_in(best)), alternatives)


def _by_strips(pairs: Pairs, lists: list[AlignedList], residues: list[tuple[str, dict[str, Shift]]]) -> Floats:
    """At [pair, residue], the log odds of the two peaks' strips."""
    by_peak = np.pad(strip_odds(pairs.positions, lists, residues), ((0, 1), (0, 0)))  # The last row is for NO_PEAK.
    first, second = by_peak[pairs.first], by_peak[pairs.second]
    return (first + second) * np.where((first != 0) & (second != 0), TWO_STRIPS, 1)


def _densities(letter: str, shifts: Floats) -> Floats:
    """Two rows: with the protons as they are, and with a lone one taken for the second."""
    prior, found = nh2_prior(letter), []
    for ordered in shifts, shifts[:, [0, 2, 1]]:
        density, so_far = np.ones(len(shifts)), np.full(shifts.shape, np.nan)
        for atom, ppm in enumerate(ordered.T):
            density *= np.nan_to_num(prior.expect(atom, so_far).density(np.arange(len(shifts)), ppm), nan=1.0)
            so_far[:, atom] = ppm
        found.append(density)
    return np.array(found) * np.array([np.ones(len(shifts)), np.isnan(shifts[:, 2])])


def _as_decided(letter: str, shifts: Floats, decided: Decided) -> Floats:
    """What the odds of each pair are multiplied by."""
    (nitrogen, proton, _), factor = nh2_prior(letter).atoms, np.ones(len(shifts))
    for atom, mine in (nitrogen, shifts[:, :1]), (proton, shifts[:, 1:]):
        for value in decided.fixed_for(letter, atom):
            factor *= DECIDED * is_same(atom, mine, value).any(axis=1)
        for value in decided.forbidden_for(letter, atom):
            factor *= ~is_same(atom, mine, value).any(axis=1)
    return factor
