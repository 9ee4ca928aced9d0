"""Find the likely readings of each side chain, by placing its atoms one after another.

After each atom, the readings that are far behind their residue's best are dropped. An atom that shows no peak with
those before it is tried again when later ones are placed: in an HCCH-TOCSY, a carbon is found by its proton.
"""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, log
from lian_engine.model.side_chains import aliphatic_groups
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.expected import Expected
from lian_engine.side_chains.known import as_decided
from lian_engine.side_chains.matches import find_matches
from lian_engine.side_chains.readings import NO_PEAK, Readings
from lian_engine.side_chains.start import Start
from lian_engine.side_chains.trials import limits_of, trials_for

MARGIN = 9.0  # how far in log odds a reading may be behind its residue's best
TRIED = 2  # times as many as are kept are worked out in full, before that choice
ENOUGH_GAIN, BEYOND_ENOUGH = 4.0, 0.2
"""What one atom's peaks gain beyond the first figure counts only by the second towards a reading's promise. A reading
that takes a later atom's many peaks too early would otherwise drive out the right one."""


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
