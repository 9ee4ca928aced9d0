"""Find the likely proposals for each side chain, by placing its atoms one after another.

This is a beam search, run for all residues of one type at once. For each atom, every proposal branches into the
shifts that `next_atom.py` finds for it, and into the atom's giving no peak. The proposals that are then far behind
their residue's best are dropped. An atom that shows no peak with those before it is tried again when later ones are
placed: in an HCCH-TOCSY, a carbon is found by its proton.

Proposals are ranked in two ways. Besides its score each has a capped score, in which no one atom can gain much. A
proposal that takes a later atom's many peaks too early would otherwise drive out the right one.
"""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, log
from lian_engine.model.molecule import aliphatic_groups
from lian_engine.side_chains.anchors import KnownShifts
from lian_engine.side_chains.expected_in_lists import ExpectedPeaks
from lian_engine.side_chains.next_atom import NextAtom, partial_matches, trial_shifts
from lian_engine.side_chains.peak_sets import ObservedPeaks
from lian_engine.side_chains.proposals import Proposals

MARGIN = 9.0  # how far in log odds a proposal may be behind its residue's best
# Trial shifts have only a rough score, so more of them are worked out in full than are kept, and within a wider margin.
MORE_TRIED, WIDER_MARGIN = 2, 1.5
ENOUGH_GAIN = 4.0  # log odds that one atom's peaks may add in full to the capped score
BEYOND_ENOUGH = 0.2  # the share of any further gain that counts there


class _Beam(NamedTuple):
    """The proposals that are still in the running. The arrays have a row for each."""

    proposals: Proposals
    gained: Floats
    """What the proposal's matches gain."""
    score: Floats
    capped_score: Floats

    def take(self, rows: Ints) -> "_Beam":
        return _Beam(self.proposals.take(rows), self.gained[rows], self.score[rows], self.capped_score[rows])


class _Width(NamedTuple):
    """How many proposals of each residue are kept, and within what margin of its best."""

    most: int
    margin: float


def search(known: KnownShifts, observed: ObservedPeaks, count: int) -> Proposals:
    """About `count` proposals for each residue."""
    expected = known.expected
    is_placed = expected.is_amide.copy()
    is_tried = np.zeros(expected.involves.shape, dtype=bool)  # at [peak, atom]
    first = Proposals.unmatched(expected, known.residues, np.where(is_placed, known.shifts, np.nan))
    beam = _Beam(first, *np.zeros((3, len(first))))
    for atom in _atom_order(expected):
        is_retry = is_placed[atom]
        is_placed[atom] = True
        is_usable = expected.involves[:, atom] & expected.is_complete(is_placed)
        has_new_peaks = (is_usable & ~is_tried[:, atom]).any()
        if is_retry and not (has_new_peaks and np.isnan(beam.proposals.shifts[:, atom]).any()):
            continue
        is_tried[:, atom] = is_usable

        unchanged = len(beam.score) if is_retry else 0
        beam = _branched(beam, NextAtom(atom, np.flatnonzero(is_usable), is_retry, known), observed, count)
        if len(beam.score) == unchanged:
            continue
        _rescore(beam, np.arange(unchanged, len(beam.score)), observed, is_placed)
        if is_retry or not expected.is_carbon[atom]:  # The trials around a known carbon match no peak until its proton.
            beam = beam.take(beam.proposals.distinct(beam.score))
        beam = beam.take(_leading(beam.proposals.residue, beam.score, beam.capped_score, _Width(count, MARGIN)))
    return beam.proposals


def _atom_order(expected: ExpectedPeaks) -> list[int]:
    """The order in which the atoms are tried. Each carbon comes again after each of its protons, and all at the end.

    After CA and CB come the ends of the chain, if a list reaches them from there. Their peaks are strong, and their
    shifts are like no other's.
    """
    groups = list(aliphatic_groups(expected.letter))
    if expected.is_relayed:
        groups[2:] = sorted(groups[2:], key=lambda group: (-group.depth, group.protons[0][0] != "M"))
    names = [atom for group in groups for proton in group.protons for atom in (group.heavy, proton, group.heavy)]
    return [*map(expected.atoms.index, names), *np.flatnonzero(~expected.is_amide)]


def _branched(beam: _Beam, step: NextAtom, observed: ObservedPeaks, count: int) -> _Beam:
    """The beam with a new proposal for each promising shift of the atom. The old ones stand for its giving no peak."""
    rows = np.flatnonzero(np.isnan(beam.proposals.shifts[:, step.atom]))
    lacking = beam.proposals.take(rows)
    partial = partial_matches(lacking, step, observed)
    if step.is_retry and not len(partial.proposal):
        return beam
    trials, chance_unseen = trial_shifts(lacking, step, partial)

    parent, prior = rows[trials.proposal], log(trials.chance)
    score = beam.score[parent] + prior + trials.gain
    capped_score = beam.capped_score[parent] + prior + _capped(trials.gain / 2)
    width = _Width(MORE_TRIED * count, WIDER_MARGIN * MARGIN)
    kept = _leading(beam.proposals.residue[parent], score, capped_score, width)

    new = len(beam.score) + np.arange(len(kept))
    beam = beam.take(np.append(np.arange(len(beam.score)), parent[kept]))
    beam.proposals.shifts[new, step.atom] = trials.shift[kept]
    for total in beam.proposals.prior, beam.score, beam.capped_score:
        total[rows] += log(chance_unseen)
        total[new] += prior[kept]

    has_peaks = ~beam.proposals.is_degenerate[new, step.atom]
    new, kept = new[has_peaks], kept[has_peaks]
    matches = partial.completed(trials.proposal[kept], trials.shift[kept])
    beam.proposals.image[new[matches.trial], matches.expected_peak] = matches.image
    beam.gained[new] += group_sum(matches.trial, matches.gain, len(new))
    return beam


def _rescore(beam: _Beam, rows: Ints, observed: ObservedPeaks, is_placed: Bools) -> None:
    """Work out the scores of these rows in full, with the peaks that they miss."""
    proposals = beam.proposals.take(rows)
    score = proposals.prior + beam.gained[rows] + proposals.if_all_missed(observed, is_placed)
    beam.capped_score[rows] += _capped(score - beam.score[rows])
    beam.score[rows] = score


def _capped(gain: Floats) -> Floats:
    return np.minimum(gain, ENOUGH_GAIN + BEYOND_ENOUGH * (gain - ENOUGH_GAIN))


def _leading(residue: Ints, score: Floats, capped_score: Floats, width: _Width) -> Ints:
    """The rows that are among their residue's best by either score, in order. The plain score keeps half as many."""
    is_leading = np.zeros(len(residue), dtype=bool)
    is_leading[best_of_each(residue, capped_score, width.most, width.margin)] = True
    is_leading[best_of_each(residue, score, width.most // 2, width.margin)] = True
    return np.flatnonzero(is_leading)
