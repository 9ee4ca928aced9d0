"""Give the NH2 groups of the HSQC to their Asn and Gln.

An NH2 is two leftover peaks at one nitrogen. Its strips show its side chain as an amide's show the preceding residue:
the carbonyl, then the carbons from there towards CA, and their protons.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lian_engine.group.side_chain_nh import NHD_OFFSET, NHD_REACH
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import best_of_each, near
from lian_engine.maths.matching import triple_chances
from lian_engine.model.atoms import Range
from lian_engine.model.result import Result, Shift
from lian_engine.model.side_chains import nh2_group
from lian_engine.priors.side_chains import nh2_prior
from lian_engine.side_chains.decisions import SAME_SHIFT, Decided
from lian_engine.side_chains.lists import SideList
from lian_engine.side_chains.nh2_strips import strip_odds

NITROGEN, PROTON, SPLITTING = Range(102, 120), Range(4.5, 10), Range(0.02, 2.5)  # ppm
PAIR_NOISE, TAIL = 0.04, 3.0  # in ppm, of the two peaks' nitrogens, and its degrees of freedom
STRAY_DENSITY = 0.15  # leftover peaks per square ppm that are no NH2
BOTH_SEEN, ONE_SEEN, NONE_SEEN = 0.8, 0.05, 0.15
TWO_STRIPS = 0.7  # what each proton's strips count for if both have some, as they show the same atoms
ERROR = 0.05, 0.005  # ppm, in N and H
MAX_CONFIDENCE = 0.99
DECIDED = 1e6  # the odds on a peak at a shift that the user fixed
NO_PEAK = -1


class NH2(NamedTuple):
    residue: int
    """Counted from 0."""
    shifts: tuple[Shift, ...]
    leftovers: tuple[int, ...]
    """Its peaks, and those of its NHD form, by their places in the result's leftovers."""


def assign_nh2(
    result: Result, lists: list[SideList], known: list[Mapping[str, Shift]], decided: Mapping[int, Decided]
) -> Iterator[NH2]:
    """`known` has each residue's shifts so far."""
    sequence, positions = result.protein.sequence, np.reshape([(each.n, each.h) for each in result.leftovers], (-1, 2))
    residues = [k for k, letter in enumerate(sequence) if nh2_group(letter)]
    peaks, nhd_of = _candidates(result, positions)
    if not residues or not len(peaks):
        return
    first, second = _pairs(positions[peaks])
    shifts = np.column_stack(
        [positions[peaks[first]], np.where(second == NO_PEAK, np.nan, positions[peaks[second], 1])]
    )
    by_strips = np.pad(
        strip_odds(positions[peaks], lists, [(sequence[k], known[k]) for k in residues]), ((0, 1), (0, 0))
    )
    both = (by_strips[first] != 0) & (by_strips[second] != 0)
    odds = np.exp((by_strips[first] + by_strips[second]) * np.where(both, TWO_STRIPS, 1))
    apart = student.density(positions[peaks[first], 0] - positions[peaks[second], 0], PAIR_NOISE, TAIL)
    odds *= np.where(second == NO_PEAK, ONE_SEEN, BOTH_SEEN * apart / STRAY_DENSITY)[:, None] / (
        STRAY_DENSITY * NONE_SEEN
    )
    densities = {
        letter: _densities(letter, shifts - [result.referencing.get(atom, 0) for atom in "NHH"]) for letter in "NQ"
    }
    for column, k in enumerate(residues):
        odds[:, column] *= densities[sequence[k]].sum(axis=0) * _as_decided(
            sequence[k], shifts, decided.get(k, Decided())
        )

    pair, column = np.nonzero(odds)
    chances = triple_chances(column, first[pair], second[pair], odds[pair, column])
    for best in best_of_each(column, chances).tolist():
        k, row, mine = residues[column[best]], pair[best], column == column[best]
        members = [peak for peak in (first[row], second[row]) if peak != NO_PEAK]
        sureness = [chances[mine & ((first[pair] == peak) | (second[pair] == peak))].sum() for peak in members]
        trust = min(max((shift.confidence for shift in known[k].values()), default=0), MAX_CONFIDENCE)
        nitrogen, *protons = nh2_prior(sequence[k]).atoms
        protons = protons if len(members) == 2 else [protons[densities[sequence[k]][:, row].argmax()]]
        values = positions[peaks[members], 0].mean(), *positions[peaks[members], 1]
        measured = zip([nitrogen, *protons], values, ERROR + ERROR[1:], [max(sureness), *sureness], strict=False)
        found = (
            Shift(
                result.protein.numbers[k],
                sequence[k],
                atom,
                round(float(ppm), 4),
                error,
                round(float(trust * min(sure, 1)), 4),
            )
            for atom, ppm, error, sure in measured
        )
        yield NH2(
            k, tuple(found), (*peaks[members].tolist(), *np.flatnonzero(np.isin(nhd_of, peaks[members])).tolist())
        )


def _candidates(result: Result, positions: Floats) -> tuple[Ints, Ints]:
    """The leftovers that may be NH2 peaks, and for every leftover the one whose NHD form it is, or NO_PEAK."""
    is_free = [each.kind in ("side-chain NH2", "lone peak", "unplaced") for each in result.leftovers]
    peaks = np.flatnonzero(
        NITROGEN.holds(positions[:, 0]) & PROTON.holds(positions[:, 1]) & np.array(is_free, dtype=bool)
    )
    nhd, nh2 = near(positions + NHD_OFFSET.amide, positions[peaks], NHD_REACH.amide)
    nhd_of = np.full(len(positions), NO_PEAK)
    nhd_of[nhd] = peaks[nh2]
    return peaks[nhd_of[peaks] == NO_PEAK], nhd_of


def _pairs(positions: Floats) -> tuple[Ints, Ints]:
    """The peak at higher ppm, and the other. Each peak is also there alone, as its partner may lie under an amide."""
    first, second = near(positions, positions, (8 * PAIR_NOISE, SPLITTING.high))
    is_pair = SPLITTING.holds(positions[first, 1] - positions[second, 1])
    return np.append(first[is_pair], np.arange(len(positions))), np.append(second[is_pair], [NO_PEAK] * len(positions))


def _densities(letter: str, shifts: Floats) -> Floats:
    """Two rows: with the protons as they are, and with a lone one taken for the second."""
    prior, found = nh2_prior(letter), []
    for ordered in shifts, shifts[:, [0, 2, 1]]:
        density, so_far = np.ones(len(shifts)), np.full(shifts.shape, np.nan)
        for atom, ppm in enumerate(ordered.T):
            density *= np.nan_to_num(prior.expect(atom, so_far).density(np.arange(len(shifts)), ppm), nan=1.0)
            so_far[:, atom] = ppm
        found.append(density)
    return np.array(found) * [np.ones(len(shifts)), np.isnan(shifts[:, 2])]


def _as_decided(letter: str, shifts: Floats, decided: Decided) -> Floats:
    (nitrogen, proton, _), factor = nh2_prior(letter).atoms, np.ones(len(shifts))
    for atom, mine in (nitrogen, shifts[:, :1]), (proton, shifts[:, 1:]):
        for value in decided.fixed_for(letter, atom):
            factor *= DECIDED * (np.abs(mine - value) < SAME_SHIFT[atom[0]]).any(axis=1)
        for value in decided.forbidden_for(letter, atom):
            factor *= ~(np.abs(mine - value) < SAME_SHIFT[atom[0]]).any(axis=1)
    return factor
