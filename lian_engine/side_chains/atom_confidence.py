"""From the chances within the model to confidences that can be taken at their word.

The model takes each peak for a separate witness, and so is too sure. A logistic regression on the signs of
signs.py corrects for that. `python -m benchmarks.fit_side_chain_calibration` fits it to simulated proteins.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from lian_engine.confidence.rules import CEILING, NH2_ATOM
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_max, group_sum, join
from lian_engine.side_chains.anchors import CARBONS, FAR_FROM_ANCHOR, Anchors
from lian_engine.side_chains.candidates import NO_PEAK
from lian_engine.side_chains.competition import Weighed
from lian_engine.side_chains.expected_in_lists import NO_ATOM
from lian_engine.side_chains.peak_sets import Evidence

WEIGHTS = {
    "constant": -0.01,
    "odds": 0.3,
    "lead over none": -0.34,
    "lead alone": 0.14,
    "lead by fit": 0.14,
    "least lead in residue": 0.33,
    "own peaks": 0.54,
    "shared peaks": 0.61,
    "amide peaks": 0.72,
    "own amide peaks": 0.64,
    "only amide peaks": -0.59,
    "missed in residue": -1.59,
    "scatter": -0.42,
    "error": -0.52,
    "at its twin's shift": -1.19,
    "close to another": -0.45,
    "usual shifts": 0.28,
    "off anchor": -2.56,
    "no anchor": -1.06,
}
RUNNER_UP_WEIGHTS = {
    "constant": -1.1,
    "doubt of the chosen": 0.81,
    "lead": 0.23,
    "lead alone": 0.17,
    "rank": -0.41,
    "readings": 0.61,
    "at its twin's shift": 0.35,
}
"""The same for the shifts that were not chosen, from the signs of runners_up.py and one draw of each protein."""
NH2_SLOPE = 0.5
"""An NH2's log odds count by half."""

NO_RIVAL = 40.0  # log odds: a rival further behind counts as none
CLEAR_LEAD = 8.5  # log odds, beyond which a lead that takes no account of other residues says no more
AS_FULL = 0.6  # a rival that gains this share of what the chosen reading gains from its peaks has about as many

MOST_WEIGHED = 6  # of each atom's other shifts
FAR_BEHIND = 400.0  # log odds, beyond which a reading's lag says no more


def calibrate(signs: dict[str, Floats], weights: dict[str, float] = WEIGHTS) -> Floats:
    """The chance that each shift is right, if the backbone is."""
    return CEILING.applied_to(expit(sum(weight * signs[name] for name, weight in weights.items())))


def calibrate_nh2(chances: Floats) -> Floats:
    """The same for an NH2's atoms."""
    return NH2_ATOM.applied_to(expit(NH2_SLOPE * logit(chances.clip(0, 1))))


class PerAtom:
    """`rows` are the chosen among the weighed readings. The `is_` arrays go by their meetings."""

    def __init__(self, weighed: Weighed, rows: Ints, evidence: Evidence) -> None:
        self.weighed, self.rows, self.chosen = weighed, rows, weighed.readings.take(rows)
        expected, meetings, place = self.chosen.expected, weighed.meetings, np.full(len(weighed.readings), -1)
        place[rows] = np.arange(len(rows))
        atoms = expected.on_axis[meetings.expected]
        self.is_from_amide, self.is_from_next = expected.is_amide[atoms[:, 0]], expected.is_next[atoms[:, 0]]
        self._meeting, axis = np.nonzero((place[meetings.reading, None] >= 0) & (atoms != NO_ATOM))
        self._cell = place[meetings.reading[self._meeting]] * len(expected.atoms) + atoms[self._meeting, axis]
        self._noise = evidence.noise[expected.peak_set[meetings.expected[self._meeting]], axis]
        self._gaps = meetings.gaps[self._meeting, axis]

    @cached_property
    def with_every_reading(self) -> tuple[Ints, Ints]:
        """Each chosen reading paired with all of its residue's: its row here, and the other's among the weighed."""
        residues = self.weighed.readings.residue
        order = np.argsort(residues, kind="stable")
        row, other = join(self.chosen.residue, residues[order])
        return row, order[other]

    def total(self, by_meeting: np.ndarray) -> Floats:
        return self._sum(by_meeting[self._meeting])

    @cached_property
    def errors(self) -> Floats:
        precision = self._sum(self._noise**-2)
        return np.where(precision > 0, precision, np.nan) ** -0.5

    @property
    def scatter(self) -> Floats:
        """The mean square of the gaps to the atom's peaks, in units of their noise."""
        return self._sum((self._gaps / self._noise) ** 2) / (self._sum(np.ones(len(self._gaps))) + 1)

    def _sum(self, values: np.ndarray) -> Floats:
        """A proton at its twin's very shift has the twin's peaks."""
        sums = group_sum(self._cell, values, self.chosen.shifts.size).reshape(self.chosen.shifts.shape)
        return np.where(self.chosen.is_echo, np.roll(sums, 1, axis=1), sums)


def signs_of(per_atom: PerAtom, evidence: Evidence, anchors: Anchors) -> dict[str, Floats]:
    signs = {"constant": np.ones(1)} | _rivals(per_atom) | _peaks(per_atom, evidence) | _shifts(per_atom, anchors)
    return {name: np.broadcast_to(sign, per_atom.errors.shape).astype(float) for name, sign in signs.items()}


def _rivals(per_atom: PerAtom) -> dict[str, Floats]:
    """How far behind the readings are that have another shift for the atom."""
    weighed, readings = per_atom.weighed, per_atom.weighed.readings
    residue, rival = per_atom.with_every_reading
    chosen, starts = per_atom.rows[residue], np.flatnonzero(np.diff(residue, prepend=-1))
    agrees, is_seen = readings.agree(chosen, rival), np.isfinite(readings.shifts[rival])

    def lead(score: Floats, counts: Bools) -> Floats:
        """Of the best reading that agrees, over the best of those that count and do not."""
        mine, theirs = (np.where(each, score[rival, None], -np.inf) for each in (agrees, counts & ~agrees))
        gap = np.maximum.reduceat(mine, starts).clip(-1e9) - np.maximum.reduceat(theirs, starts)
        return gap.clip(-NO_RIVAL, NO_RIVAL)

    gained = group_sum(weighed.meetings.reading, weighed.meetings.if_alone, len(readings))
    has_as_many_atoms = is_seen.sum(axis=1) >= np.isfinite(readings.shifts[chosen]).sum(axis=1)
    is_as_full = (has_as_many_atoms & (gained[rival] > AS_FULL * gained[chosen]))[:, None]
    is_measured = np.isfinite(per_atom.errors) & ~readings.expected.is_amide
    least_lead = np.where(is_measured, lead(weighed.score, is_seen), NO_RIVAL).min(axis=1, keepdims=True)
    return {
        "odds": logit(np.add.reduceat(agrees * weighed.chance[rival, None], starts).clip(1e-3, 1 - 1e-3)),
        "lead over none": np.arcsinh(lead(weighed.score, ~is_seen) / 2),
        "lead alone": np.arcsinh(lead(weighed.score_alone, is_seen).clip(max=CLEAR_LEAD) / 4),
        "lead by fit": np.arcsinh(lead(weighed.score_alone - gained, is_seen & is_as_full) / 2),
        "least lead in residue": np.arcsinh(least_lead / 2),
    }


def _peaks(per_atom: PerAtom, evidence: Evidence) -> dict[str, Floats]:
    """How many peaks the atom has, how many of them are its own, and how well they agree."""
    chosen, expected, weighed = per_atom.chosen, per_atom.chosen.expected, per_atom.weighed
    due = chosen.looked_for(evidence, np.arange(len(expected))) * expected.detection(evidence)
    missed = due * (chosen.image == NO_PEAK)
    is_own = weighed.is_free * (weighed.meetings.if_alone > 0)
    met, own, from_amides = map(per_atom.total, (np.ones(len(is_own)), is_own, per_atom.is_from_amide))
    return {
        "own peaks": np.log1p(per_atom.total(weighed.meetings.if_alone * weighed.is_free)),
        "shared peaks": (met - own) / (met + 1),
        "amide peaks": np.log1p(from_amides),
        "own amide peaks": np.log1p(per_atom.total(per_atom.is_from_amide * is_own)),
        "only amide peaks": (met == from_amides) * 1.0,
        "missed in residue": (missed.sum(axis=1) / (due.sum(axis=1) + 1))[:, None],
        "scatter": per_atom.scatter.clip(0, 3),
        "error": np.log(np.nan_to_num(per_atom.errors / expected.same_shift, nan=1)).clip(-2, 1),
    }


def _shifts(per_atom: PerAtom, anchors: Anchors) -> dict[str, Floats]:
    """How the shift fits the prior, the backbone and the residue's other atoms."""
    chosen, expected = per_atom.chosen, per_atom.chosen.expected
    shifts, atoms = chosen.shifts, np.arange(len(expected.atoms))
    carbons = [expected.atoms.index(atom) for atom in CARBONS if atom in expected.atoms]
    off_anchor = np.abs(shifts[:, carbons] - anchors.carbons[chosen.residue, : len(carbons)])
    is_alike = ~expected.is_amide & (expected.is_carbon[:, None] == expected.is_carbon)
    is_other = is_alike & (atoms[:, None] != atoms) & (expected.twins[:, None] != atoms)
    gaps = np.abs(shifts[:, :, None] - shifts[:, None]) / expected.same_shift
    seen = np.isfinite(shifts[:, ~expected.is_amide]).sum(axis=1)
    return {
        "at its twin's shift": (chosen.is_echo | np.roll(chosen.is_echo, -1, axis=1)) * 1.0,
        "close to another": np.exp(-np.where(is_other & np.isfinite(gaps), gaps, np.inf).min(axis=2) / 2),
        "usual shifts": (chosen.prior / (seen + 1)).clip(-6, 0)[:, None],
        "off anchor": np.nan_to_num(off_anchor).clip(0, FAR_FROM_ANCHOR).sum(axis=1, keepdims=True),
        "no anchor": np.isnan(off_anchor).sum(axis=1, keepdims=True),
    }


class RunnersUp(NamedTuple):
    """Of the side chains of one type. The arrays have a row for each other shift of each atom."""

    row: Ints
    """Of the chosen reading."""
    atom: Ints
    shifts: Floats
    """Of all atoms, in the best reading that gives the atom this shift."""
    signs: dict[str, Floats]


def runners_up(per_atom: PerAtom, signs_of_chosen: dict[str, Floats]) -> RunnersUp:
    weighed, chosen, expected = per_atom.weighed, per_atom.chosen, per_atom.chosen.expected
    rows, readings = per_atom.with_every_reading
    shifts = weighed.readings.named_like(per_atom.rows[rows], readings)
    differs = np.isfinite(shifts) & ~(np.abs(shifts - chosen.shifts[rows]) < expected.same_shift)
    pair, atom = np.nonzero(differs & ~expected.is_amide)
    row, reading, steps = rows[pair], readings[pair], shifts[pair] / expected.same_shift
    own, twins = (steps[np.arange(len(pair)), each] for each in (atom, expected.twins[atom]))
    leader, rank = _clustered(row * len(expected.atoms) + atom, own, weighed.score[reading])
    best, members = np.flatnonzero(leader == np.arange(len(leader))), np.flatnonzero(leader >= 0)

    def lead(score: Floats) -> Floats:
        """Of the best reading with this shift, over the chosen one."""
        top = group_max(leader[members], score[reading[members]], len(leader))[best]
        return np.arcsinh((top - score[per_atom.rows[row[best]]]).clip(-FAR_BEHIND, NO_RIVAL) / 2)

    confidence = calibrate(signs_of_chosen) * np.isfinite(per_atom.errors)
    signs = {
        "constant": np.ones(len(best)),
        "doubt of the chosen": np.log1p(-confidence[row[best], atom[best]]),
        "lead": lead(weighed.score),
        "lead alone": lead(weighed.score_alone),
        "rank": np.log1p(rank[best]),
        "readings": np.log(np.bincount(leader[members])[best]),
        "at its twin's shift": ((expected.twins[atom] != atom) & (np.abs(own - twins) < 1))[best] * 1.0,
    }
    return RunnersUp(row[best], atom[best], shifts[pair[best]], signs)


def _clustered(groups: Ints, values: Floats, scores: Floats) -> tuple[Ints, Ints]:
    """Within each group, the best row leads all those within 1 of its value, and so on with the rest.

    Returns each row's leader, or -1 if it is too far behind, and that leader's rank in the group.
    """
    leader, rank = np.full((2, len(groups)), -1)
    for place in range(MOST_WEIGHED):
        left = np.flatnonzero(leader < 0)
        best = left[best_of_each(groups[left], scores[left])]
        nearest = best[np.searchsorted(groups[best], groups[left])]
        is_close = np.abs(values[left] - values[nearest]) < 1
        leader[left[is_close]], rank[left[is_close]] = nearest[is_close], place
    return leader, rank
