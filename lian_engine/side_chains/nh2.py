"""Give the NH2 groups of the HSQC to their Asn and Gln.

An NH2 is two leftover peaks at one nitrogen, or just one if the other is hidden. Its strips show its side chain as an
amide's show the preceding residue: the carbonyl, then the carbons from there towards CA, and their protons. Each pair
of peaks gets odds of being each residue's, from its shifts and its strips. All the pairs are then shared out together,
so that no peak goes to two residues.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from lian_engine.backbone.non_backbone import NHD_OFFSET, NHD_REACH
from lian_engine.confidence.rules import NH2_ATOM
from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import lookup, near
from lian_engine.maths.inference import triple_chances
from lian_engine.model.atoms import STRIP_REACH, C, Range
from lian_engine.model.experiments import Experiment
from lian_engine.model.molecule import NH2_CARBONYL, aliphatic_groups, expected_peaks, nh2_group
from lian_engine.model.result import Leftover, Result, Shift
from lian_engine.priors.side_chain_priors import aliphatic_prior, nh2_prior
from lian_engine.run import Run
from lian_engine.side_chains.decisions import ResidueDecisions, is_as_meant
from lian_engine.side_chains.peak_sets import NO_PEAK
from lian_engine.side_chains.rivals import MOST_OFFERED, Alternative

# The pairs of peaks.
NITROGEN, PROTON = Range(102, 120), Range(4.5, 10)  # ppm, where an NH2's peaks may lie
SPLITTING = Range(0.02, 2.5)  # ppm between its two protons
PAIR_NOISE, PAIR_REACH = 0.04, 0.32  # ppm between its two peaks' nitrogens: as a rule, and at most
NH2_TAIL = 3.0  # the degrees of freedom of that noise, and of the strips'
STRAY_DENSITY = 0.15  # leftover peaks per square ppm that are no NH2
BOTH_SEEN, ONE_SEEN, NONE_SEEN = 0.8, 0.05, 0.15  # of an NH2's peaks: one may lie under an amide

# Their strips.
CARBONYLS = {"N": (176.8, 1.2), "Q": (179.8, 1.0)}  # the BMRB's mean and spread in ppm
ALIPHATIC = {"C": Range(20, 65), "h": Range(0, 6)}  # ppm, where a strip's peak may be of the side chain
STRIP_NOISE = {"C": 0.15, "h": 0.02}  # ppm, between a strip's peak and its atom's shift
CHANCE_DENSITY = {"C": 0.1, "h": 1.0}  # per ppm: how easily another residue's strip has a peak at some shift
CARBONYL_DENSITY = 0.15  # the same among the carbonyls
STRIP_DETECTION = 0.8, 0.6, 0.3  # of the carbonyl and the group next to it, of the second group, and of the third
TWO_STRIPS = 0.7  # what each proton's strips count for if both have some, as they show the same atoms

# The shifts that result.
FIXED_ODDS = 1e6  # on a peak at a shift that the user fixed
SLOPE = 0.5  # the model is too sure, so its log odds count by half
ERROR = {"N": 0.05, "H": 0.005}  # ppm, the error that each shift is given


class NH2(NamedTuple):
    """The NH2 group that one residue is given."""

    residue: int
    shifts: tuple[Shift, ...]
    leftovers: Ints
    """The group's peaks, and those of its NHD form, by their places in the result's leftovers."""
    alternatives: list[Alternative]


class _Residue(NamedTuple):
    """An Asn or a Gln."""

    place: int
    number: int
    letter: str
    shifts: Mapping[str, Shift]
    """The shifts that the residue has so far."""
    carbonyl_error: float
    """How much higher the carbonyls read than in the priors."""


def assign_nh2(
    result: Result,
    lists: list[AlignedList],
    known: list[dict[str, Shift]],
    decisions: Mapping[int, ResidueDecisions],
    run: Run,
) -> Iterator[NH2]:
    """The likeliest NH2 of each Asn and Gln that may have one. `known` has each residue's shifts so far."""
    protein, pairs = result.protein, find_pairs(result.leftovers)
    residues = [
        _Residue(k, protein.numbers[k], letter, known[k], result.referencing.get(C, 0.0))
        for k, letter in enumerate(protein.sequence)
        if nh2_group(letter)
    ]
    if not residues or not len(pairs.first):
        return
    run.check_time()
    shifts = pairs.shifts
    as_in_priors = shifts - [result.referencing.get(atom, 0) for atom in "NHH"]
    densities = {letter: _prior_densities(letter, as_in_priors) for letter in NH2_CARBONYL}
    odds = pairs.odds[:, None] * np.exp(_log_odds_of_pairs(pairs, lists, residues))
    for column, residue in enumerate(residues):
        odds[:, column] *= densities[residue.letter].sum(axis=0)
        if residue.place in decisions:
            odds[:, column] *= _as_decided(residue.letter, shifts, decisions[residue.place])

    pair, columns = np.nonzero(odds)
    chances = triple_chances(columns, pairs.first[pair], pairs.second[pair], odds[pair, columns], run)
    for column, residue in enumerate(residues):
        is_mine = columns == column
        if len(its_pairs := pair[is_mine]):
            yield _likeliest(residue, pairs.take(its_pairs), chances[is_mine], densities[residue.letter][:, its_pairs])


def _likeliest(residue: _Residue, pairs: "PeakPairs", chances: Floats, densities: Floats) -> NH2:
    """A residue's NH2, from the pairs that it may have, with their chances and their `_prior_densities`."""
    nitrogen, *protons = nh2_prior(residue.letter).atoms
    surest_atom = max((shift.confidence for shift in residue.shifts.values()), default=0)
    shifts = pairs.shifts

    def shifts_if(pair: int) -> tuple[Shift, ...]:
        """The residue's shifts if this pair is its NH2. A peak's chance is that of all the pairs that it is in."""
        seen = [protons[densities[:, pair].argmax()]] if pairs.second[pair] == NO_PEAK else protons
        by_peak = [chances[(pairs.first == peak) | (pairs.second == peak)].sum() for peak in pairs.peaks_in(pair)]
        confidences = surest_atom * _calibrated(np.array([max(by_peak), *by_peak]))
        measured = zip([nitrogen, *seen], shifts[pair].tolist(), confidences.tolist(), strict=False)
        return tuple(
            Shift(residue.number, residue.letter, atom, round(ppm, 4), ERROR[atom[0]], round(confidence, 4))
            for atom, ppm, confidence in measured
        )

    likeliest = np.argsort(-chances, kind="stable")[: 1 + MOST_OFFERED].tolist()
    groups = [shifts_if(pair) for pair in likeliest]
    alternatives = [
        Alternative(shift, {each.atom: each.value for each in group}) for group in groups for shift in group
    ]
    return NH2(residue.place, groups[0], pairs.with_nhd_forms(pairs.peaks_in(likeliest[0])), alternatives)


def _calibrated(chances: Floats) -> Floats:
    """The chance that each shift is right, if the residue's other shifts are."""
    return NH2_ATOM.applied_to(expit(SLOPE * logit(chances.clip(0, 1))))


class PeakPairs(NamedTuple):
    """The pairs of leftover peaks that may be an NH2. Each peak that may be in a pair is also there alone."""

    positions: Floats
    """The N and H of every leftover. Peaks go by their places among these."""
    nhd_of: Ints
    """For each leftover, the one whose NHD form it is, or NO_PEAK."""
    first: Ints
    """For each pair, the peak whose proton is at higher ppm."""
    second: Ints
    """For each pair, the other peak, or NO_PEAK."""

    @property
    def shifts(self) -> Floats:
        """The shifts of each pair's nitrogen and two protons, with NaN for a proton that has no peak."""
        first, second = self.positions[self.first], lookup(self.positions, self.second, np.nan)
        return np.column_stack([np.nanmean([first[:, 0], second[:, 0]], axis=0), first[:, 1], second[:, 1]])

    @property
    def odds(self) -> Floats:
        """The odds that a pair is a given residue's, against its showing no peak, but for the density of the shifts."""
        apart = student.density(self.positions[self.first, 0] - self.positions[self.second, 0], PAIR_NOISE, NH2_TAIL)
        seen = np.where(self.second == NO_PEAK, ONE_SEEN, BOTH_SEEN * apart / STRAY_DENSITY)
        return seen / (STRAY_DENSITY * NONE_SEEN)

    def take(self, pairs: Ints) -> "PeakPairs":
        return self._replace(first=self.first[pairs], second=self.second[pairs])

    def peaks_in(self, pair: int) -> list[int]:
        return [peak for peak in (self.first[pair], self.second[pair]) if peak != NO_PEAK]

    def with_nhd_forms(self, peaks: Sequence[int]) -> Ints:
        return np.append(peaks, np.flatnonzero(np.isin(self.nhd_of, peaks)))


def find_pairs(leftovers: Sequence[Leftover]) -> PeakPairs:
    """The pairs among the leftovers that nothing else explains. The small peak of an NHD form is in none."""
    positions = np.array([(each.n, each.h) for each in leftovers]).reshape(-1, 2)
    is_free = np.isin([each.kind for each in leftovers], ["side-chain NH2", "lone peak", "unplaced"])
    peaks = np.flatnonzero(NITROGEN.holds(positions[:, 0]) & PROTON.holds(positions[:, 1]) & is_free)
    nhd, nh2 = near(positions + NHD_OFFSET.amide, positions[peaks], NHD_REACH.amide)
    nhd_of = np.full(len(positions), NO_PEAK)
    nhd_of[nhd] = peaks[nh2]
    peaks = peaks[nhd_of[peaks] == NO_PEAK]

    first, second = (peaks[each] for each in near(positions[peaks], positions[peaks], (PAIR_REACH, SPLITTING.high)))
    is_pair = SPLITTING.holds(positions[first, 1] - positions[second, 1])
    alone = np.full(len(peaks), NO_PEAK)
    return PeakPairs(positions, nhd_of, np.append(first[is_pair], peaks), np.append(second[is_pair], alone))


def _prior_densities(letter: str, shifts: Floats) -> Floats:
    """The density of each pair's shifts in two rows: as they are, and with a lone proton taken for the second."""
    prior, found = nh2_prior(letter), []
    for ordered in shifts, shifts[:, [0, 2, 1]]:
        density, so_far = np.ones(len(shifts)), np.full(shifts.shape, np.nan)
        for atom, ppm in enumerate(ordered.T):
            density *= np.nan_to_num(prior.expect(atom, so_far).density(np.arange(len(shifts)), ppm), nan=1.0)
            so_far[:, atom] = ppm
        found.append(density)
    return np.array(found) * np.array([np.ones(len(shifts)), np.isnan(shifts[:, 2])])


def _as_decided(letter: str, shifts: Floats, decisions: ResidueDecisions) -> Floats:
    """The factor by which the user's decisions change the odds of each pair."""
    nitrogen, proton, _ = nh2_prior(letter).atoms
    factor = np.ones(len(shifts))
    for atom, its_shifts in (nitrogen, shifts[:, :1]), (proton, shifts[:, 1:]):
        for value in decisions.fixed_for(letter, atom):
            factor *= FIXED_ODDS * is_as_meant(atom, its_shifts, value).any(axis=1)
        for value in decisions.forbidden_for(letter, atom):
            factor *= ~is_as_meant(atom, its_shifts, value).any(axis=1)
    return factor


def _log_odds_of_pairs(pairs: PeakPairs, lists: list[AlignedList], residues: list[_Residue]) -> Floats:
    """At [pair, residue], the log odds of the two peaks' strips."""
    by_peak = _log_odds_of_strips(pairs.positions, lists, residues)
    first, second = by_peak[pairs.first], lookup(by_peak, pairs.second, 0.0)
    return (first + second) * np.where((first != 0) & (second != 0), TWO_STRIPS, 1)


def _log_odds_of_strips(positions: Floats, lists: list[AlignedList], residues: list[_Residue]) -> Floats:
    """At [peak, residue], the log odds of the peak's strips. All lists together are one witness for each atom."""
    strips = [(peaks.experiment, _strips(positions, peaks)) for peaks in lists if len(peaks.columns) == 3]
    log_odds = np.zeros((len(positions), len(residues)))
    for letter in CARBONYLS:
        columns = [column for column, residue in enumerate(residues) if residue.letter == letter]
        for atom, axis, steps in _atoms_from_the_end(letter) if columns else ():
            showing = [strip for each, strip in strips if each.axes[2] == axis and _shows(each, letter, atom)]
            if not showing:
                continue
            peak, shift = map(np.concatenate, zip(*showing, strict=True))
            is_carbonyl = atom == NH2_CARBONYL[letter]
            inside = (C.possible if is_carbonyl else ALIPHATIC[axis]).holds(shift)
            centre, spread = np.transpose([_centre_and_spread(residues[column], atom) for column in columns])
            fit = student.density(shift[inside, None] - centre, np.hypot(spread, STRIP_NOISE[axis]), NH2_TAIL)
            best = np.full((len(positions), len(columns)), -1.0)  # It stays below 0 for a strip without such peaks.
            np.maximum.at(best, peak[inside], fit / (CARBONYL_DENSITY if is_carbonyl else CHANCE_DENSITY[axis]))
            detection = STRIP_DETECTION[steps]
            log_odds[:, columns] += np.log(np.where(best < 0, 1, 1 - detection + detection * best.clip(0)))
    return log_odds


def _strips(positions: Floats, peaks: AlignedList) -> tuple[Ints, Floats]:
    """Each peak of a list in the strip of a leftover, or of its NHD form: which leftover, and the third shift."""
    reach = STRIP_REACH.amide + NHD_OFFSET.amide / 2
    strips = find_strips(peaks, positions - NHD_OFFSET.amide / 2, reach)
    return strips.root, strips.shifts


def _atoms_from_the_end(letter: str) -> Iterator[tuple[str, str, int]]:
    """Each atom that an NH2 may see, with its axis's letter and the number of groups between it and the carbonyl."""
    yield NH2_CARBONYL[letter], "C", 0
    for steps, group in enumerate(aliphatic_groups(letter)[::-1]):
        yield group.heavy, "C", steps
        yield from ((proton, "h", steps) for proton in group.protons)


def _shows(experiment: Experiment, letter: str, atom: str) -> bool:
    """Whether an experiment shows this atom in the strips of its residue's NH2."""
    return any(peak.is_from_nh2 and peak.atoms[-1] == atom for peak in expected_peaks(experiment, letter))


def _centre_and_spread(residue: _Residue, atom: str) -> tuple[float, float]:
    """Where an atom is expected: right at its shift if it has one, or else as its prior says."""
    if atom == NH2_CARBONYL[residue.letter]:
        centre, spread = CARBONYLS[residue.letter]
        return centre + residue.carbonyl_error, spread
    return (residue.shifts[atom].value, 0.0) if atom in residue.shifts else _by_prior(residue.letter, atom)


@cache
def _by_prior(letter: str, atom: str) -> tuple[float, float]:
    prior = aliphatic_prior(letter)
    parts = prior.expect(prior.atoms.index(atom), np.full((1, len(prior.atoms)), np.nan))
    return parts.centre[0], (parts.share * (parts.scale + np.abs(parts.mean - parts.centre))).sum()
