"""Give the NH2 groups of the HSQC to their Asn and Gln.

An NH2 is two leftover peaks at one nitrogen. Its strips show its side chain as an amide's show the preceding residue:
the carbonyl, then the carbons from there towards CA, and their protons.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lian_engine.lists.aligned import AlignedList
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each
from lian_engine.maths.matching import triple_chances
from lian_engine.model.result import Result, Shift
from lian_engine.model.side_chains import nh2_group
from lian_engine.priors.side_chains import nh2_prior
from lian_engine.side_chains.calibration import calibrate_nh2
from lian_engine.side_chains.decisions import Decided, is_same
from lian_engine.side_chains.nh2_pairs import NO_PEAK, Pairs, find_pairs
from lian_engine.side_chains.nh2_strips import strip_odds
from lian_engine.side_chains.rivals import MOST_OFFERED, Alternative

TWO_STRIPS = 0.7  # what each proton's strips count for if both have some, as they show the same atoms
ERROR = {"N": 0.05, "H": 0.005}  # ppm
DECIDED = 1e6  # the odds on a peak at a shift that the user fixed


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
