"""Choose one reading for each residue, and gather the signs by which each of its shifts may be trusted."""

from typing import NamedTuple

import numpy as np
from scipy.special import logit

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum, join
from lian_engine.model.side_chains import twin_of
from lian_engine.side_chains.anchors import CARBONS, Anchors
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.expected import NO_ATOM
from lian_engine.side_chains.readings import NO_PEAK, Readings
from lian_engine.side_chains.rivalry import Weighed

SAME_PROTON, SAME_CARBON = 0.035, 0.35  # ppm: two readings agree on a shift within this
SURENESS = 1e-4  # no chance is taken to be nearer to 0 or 1
SOFTER = 3.0  # the scores are divided by this, to see which rivals are near
FAR_FROM_ANCHOR = 0.8  # ppm: a CA or CB further than this from the backbone's is another


class Choice(NamedTuple):
    """The side chains of one type. The arrays have a row for each residue, and a column for each atom."""

    readings: Readings
    shifts: Floats
    """The mean of each atom's peaks."""
    errors: Floats
    trust: Floats
    """The confidence of the backbone from which the atom is reached."""
    signs: dict[str, Floats]


def choose(weighed: Weighed, evidence: Evidence, anchors: Anchors) -> Choice:
    """The reading with the most atoms right, as the chances go. That need not be the likeliest as a whole."""
    readings, expected = weighed.readings, weighed.readings.expected
    rows, agreed = _most_agreed(weighed)
    chosen, per_atom = readings.take(rows), _PerAtom(weighed, rows, evidence)
    shifts, errors = per_atom.mean_shifts()
    looked_for = chosen.looked_for(evidence, np.arange(len(expected))) * expected.detection(evidence)
    due, met = looked_for @ expected.involves, (looked_for * (chosen.image != NO_PEAK)) @ expected.involves
    due, met = (np.where(chosen.is_echo, np.roll(each, 1, axis=1), each) for each in (due, met))
    off_anchor = np.nan_to_num(np.abs(shifts[:, _anchor_columns(readings)] - anchors.carbons[chosen.residue]))
    shown = np.isfinite(shifts[:, ~expected.is_amide]).sum(axis=1, keepdims=True)
    signs = {
        "constant": 1.0,
        "odds": logit(agreed[0].clip(SURENESS, 1 - SURENESS)),
        "softer odds": logit(agreed[1].clip(SURENESS, 1 - SURENESS)),
        "odds without rivals": logit(agreed[2].clip(0.01, 0.99)),
        "own peaks": np.log1p(per_atom.total(weighed.meetings.if_alone * weighed.is_free)),
        "amide peaks": np.log1p(per_atom.total(per_atom.is_from_amide * 1.0)),
        "missed": (due - met) / (due + 1),
        "missed in residue": ((due - met).sum(axis=1) / (due.sum(axis=1) + 1))[:, None],
        "error": np.log(errors / np.where(expected.is_carbon, SAME_CARBON, SAME_PROTON)).clip(-2, 1),
        "carbon": expected.is_carbon,
        "alpha": np.array([atom[1:2] == "A" for atom in expected.atoms]),
        "coincides": chosen.is_echo,
        "unusual": (chosen.prior[:, None] / (shown + 1)).clip(-6, 0),
        "off anchor": off_anchor.clip(0, FAR_FROM_ANCHOR).sum(axis=1, keepdims=True),
    }
    signs_by_atom = {name: np.broadcast_to(sign, shifts.shape).astype(float) for name, sign in signs.items()}
    return Choice(chosen, shifts, errors, per_atom.trust(anchors), signs_by_atom)


def _most_agreed(weighed: Weighed) -> tuple[Ints, list[Floats]]:
    """A row for each residue, and the chance of each of its shifts: by the scores, by softer ones, and without rivals."""
    readings, order = weighed.readings, np.argsort(weighed.readings.residue, kind="stable")
    likely = np.flatnonzero(weighed.chance > 0.002)
    one, other = join(readings.residue[likely], readings.residue[likely][inner := np.argsort(readings.residue[likely])])
    right = _agree(readings, likely[one], likely[inner[other]]).sum(axis=1) * weighed.chance[likely[inner[other]]]
    merit = group_sum(one, right, len(likely)) + weighed.chance[likely] / 100
    best = np.lexsort((-merit, readings.residue[likely]))
    rows = likely[best[np.diff(readings.residue[likely][best], prepend=-1) > 0]]

    one, other = join(readings.residue[rows], readings.residue[order])
    agrees, chances = _agree(readings, rows[one], order[other]), []
    for score in weighed.score, weighed.score / SOFTER, weighed.score_alone / SOFTER:
        odds = np.exp(score[order[other]] - group_max(one, score[order[other]], len(rows))[one])
        starts = np.flatnonzero(np.diff(one, prepend=-1))
        chances.append(np.add.reduceat(agrees * odds[:, None], starts) / np.add.reduceat(odds, starts)[:, None])
    return rows, chances


def _agree(readings: Readings, one: Ints, other: Ints) -> Bools:
    """For each atom of the first readings, whether the second have its shift. Twins count either way round."""
    twins, reach = _twins(readings), np.where(readings.expected.is_carbon, SAME_CARBON, SAME_PROTON)
    mine, theirs = readings.shifts[one], readings.shifts[other]
    straight, crossed = np.abs(mine - theirs) < reach, np.abs(mine - theirs[:, twins]) < reach
    return np.where(straight * 1 + straight[:, twins] >= crossed * 1 + crossed[:, twins], straight, crossed)


def _twins(readings: Readings) -> Ints:
    """The place of each atom's twin, or its own."""
    letter, atoms = readings.expected.letter, readings.expected.atoms
    return np.array([atoms.index(twin_of(letter, atom) or atom) for atom in atoms])


def _anchor_columns(readings: Readings) -> list[int]:
    """Gly's CA stands in for its CB, of which the backbone has none."""
    atoms = readings.expected.atoms
    return [atoms.index(atom) if atom in atoms else 0 for atom in CARBONS]


class _PerAtom:
    """Sums over the peaks that the chosen readings meet, for each residue and atom."""

    def __init__(self, weighed: Weighed, rows: Ints, evidence: Evidence) -> None:
        self.chosen, self.meetings, expected = weighed.readings.take(rows), weighed.meetings, weighed.readings.expected
        place = np.full(len(weighed.readings), -1)
        place[rows] = np.arange(len(rows))
        atoms = expected.on_axis[self.meetings.expected]
        self.meeting, self.axis = np.nonzero((place[self.meetings.reading, None] >= 0) & (atoms != NO_ATOM))
        self.cell = place[self.meetings.reading[self.meeting]] * len(expected.atoms) + atoms[self.meeting, self.axis]
        self.noise = evidence.noise[expected.peak_set[self.meetings.expected[self.meeting]], self.axis]
        self.is_from_amide, self.is_from_next = expected.is_amide[atoms[:, 0]], expected.is_next[atoms[:, 0]]

    def total(self, by_meeting: Floats) -> Floats:
        return self._sum(by_meeting[self.meeting])

    def _sum(self, values: Floats) -> Floats:
        """A proton at its twin's very shift has the twin's peaks."""
        sums = group_sum(self.cell, values, self.chosen.shifts.size).reshape(self.chosen.shifts.shape)
        return np.where(self.chosen.is_echo, np.roll(sums, 1, axis=1), sums)

    def mean_shifts(self) -> tuple[Floats, Floats]:
        """With their errors. An atom that meets none has no shift."""
        gaps, shifts = self.meetings.gaps[self.meeting, self.axis], self.chosen.shifts
        weights = 1 / (self.noise**2 + gaps**2 / 4)
        precision, pull = self._sum(weights), self._sum(weights * gaps)
        precision[precision == 0] = np.nan
        return shifts + pull / precision, precision**-0.5

    def trust(self, anchors: Anchors) -> Floats:
        """An atom is reached from an amide, or through the HCCH spectra from CA and CB or from such an atom."""
        residue, from_own = self.chosen.residue[:, None], self.is_from_amide & ~self.is_from_next
        by_own = (self.total(from_own * 1.0) > 0) * anchors.amide_confidence[residue]
        by_amide = np.maximum(by_own, (self.total(self.is_from_next * 1.0) > 0) * anchors.amide_confidence[residue + 1])
        by_carbons = anchors.carbon_confidence[self.chosen.residue]
        by_carbons = np.where(by_carbons > 0, by_carbons, by_carbons.max(axis=1, keepdims=True)).min(axis=1)
        linked = np.maximum(by_carbons, by_amide.max(axis=1))[:, None]
        return np.maximum(by_amide, (self.total(~self.is_from_amide * 1.0) > 0) * linked)
