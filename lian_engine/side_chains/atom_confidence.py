"""From the chances within the model to confidences that can be taken at their word.

The model takes each peak for a separate witness, and so is too sure. A logistic regression corrects for that. Its
features describe each chosen shift in five ways: how far behind the rival proposals are, what peaks the atom has, how
the shift fits the prior and the backbone, how well the lists agree on it, and whether its side chain may be another
residue's. A second regression does the same for the runners-up, which are the shifts that an atom has in the proposals
that were not chosen.

`python -m benchmarks.fit_side_chain_calibration` fits both to simulated proteins.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from lian_engine.confidence.rules import CEILING
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_max, group_sum, join
from lian_engine.side_chains.anchors import ANCHOR_CARBONS, FAR_FROM_ANCHOR, Anchors
from lian_engine.side_chains.competition import ScoredProposals
from lian_engine.side_chains.expected_in_lists import NO_ATOM
from lian_engine.side_chains.peak_sets import NO_PEAK, ObservedPeaks
from lian_engine.side_chains.sightings import Sightings

Features = dict[str, Floats]
"""The values of each feature, by its name among the weights."""

WEIGHTS = {
    "constant": -0.3,
    "odds": 0.27,
    "lead over none": -0.22,
    "lead alone": 0.17,
    "lead by fit": 0.15,
    "least lead in residue": 0.37,
    "own peaks": 0.56,
    "shared peaks": 0.89,
    "amide peaks": 0.58,
    "only amide peaks": -0.42,
    "missed in residue": -0.94,
    "scatter": -0.3,
    "error": -0.71,
    "at its twin's shift": -1.11,
    "close to another": -0.57,
    "usual shifts": 0.24,
    "off anchor": -2.01,
    "no anchor": -0.4,
    "lists": 0.42,
    "spread between lists": -0.54,
    "left in its strips": -0.27,
    "missed at amides": -0.96,
    "unpicked residues": -2.05,
    "look-alikes": -0.3,
    "misfit of anchors": -0.5,
}
RUNNER_UP_WEIGHTS = {
    "constant": -1.03,
    "doubt of the chosen": 0.85,
    "lead": 0.22,
    "lead alone": 0.12,
    "rank": -0.49,
    "proposals": 0.61,
    "at its twin's shift": 0.22,
}
"""One of the runners-up's features rests on WEIGHTS, so these are fitted again once those have changed."""

NO_RIVAL = 40.0  # log odds: a rival proposal that is further behind counts as none
CLEAR_LEAD = 8.5  # log odds, beyond which a lead that takes no account of other residues says no more
AS_FULL = 0.6  # a rival that gains this share of what the chosen proposal gains from its peaks has about as many

LOOK_ALIKE = 0.3  # ppm: residues of one type whose CA and CB are about this close can take each other's HCCH strips
LEAST_ERROR = 0.03  # ppm: a CA or CB is never known better, however well its peaks agree

MOST_RUNNERS_UP = 6  # of each atom
FAR_BEHIND = 400.0  # log odds, beyond which a runner-up's lag says no more


def calibrated(features: Features, weights: dict[str, float] = WEIGHTS) -> Floats:
    """The chance that each shift is right, if the backbone is."""
    return CEILING.applied_to(expit(sum(weight * features[name] for name, weight in weights.items())))


class ChosenAtoms:
    """The chosen proposals of one type, with sums over each atom's matches. The sums are at [residue, atom].

    `rows` are the chosen among the scored proposals. The `is_` arrays go by the matches of all the scored ones.
    """

    def __init__(self, scored: ScoredProposals, rows: Ints, observed: ObservedPeaks) -> None:
        self.scored, self.rows = scored, rows
        self.proposals = scored.proposals.take(rows)
        expected, matches = scored.proposals.expected, scored.matches
        atoms = expected.on_axis[matches.expected_peak]
        self.is_from_amide = expected.is_amide[atoms[:, 0]]
        self.is_from_next_amide = expected.is_next_amide[atoms[:, 0]]

        # The arrays below have an entry for each axis of each match of a chosen proposal.
        place = np.full(len(scored.proposals), -1)
        place[rows] = np.arange(len(rows))
        self._match, axis = np.nonzero((place[matches.proposal, None] >= 0) & (atoms != NO_ATOM))
        self._cell = place[matches.proposal[self._match]] * len(expected.atoms) + atoms[self._match, axis]
        self._noise = observed.noise[expected.peak_set[matches.expected_peak[self._match]], axis]
        self._gaps = matches.gaps[self._match, axis]

    @cached_property
    def with_every_proposal(self) -> tuple[Ints, Ints]:
        """Each chosen proposal paired with all of its residue's: its row here, and the other's among the scored."""
        residues = self.scored.proposals.residue
        order = np.argsort(residues, kind="stable")
        row, other = join(self.proposals.residue, residues[order])
        return row, order[other]

    def total(self, by_match: np.ndarray) -> Floats:
        """The sum of these values over each atom's matches."""
        return self._sum(by_match[self._match])

    @cached_property
    def errors(self) -> Floats:
        """The standard error of each shift, or NaN for an atom that matches no peak."""
        precision = self._sum(self._noise**-2)
        return np.where(precision > 0, precision, np.nan) ** -0.5

    @property
    def scatter(self) -> Floats:
        """The mean square of the gaps to the atom's peaks, in units of their noise."""
        return self._sum((self._gaps / self._noise) ** 2) / (self._sum(np.ones(len(self._gaps))) + 1)

    def _sum(self, values: np.ndarray) -> Floats:
        shifts = self.proposals.shifts
        return self.proposals.shared_with_degenerate(group_sum(self._cell, values, shifts.size).reshape(shifts.shape))


def features_of(chosen: ChosenAtoms, observed: ObservedPeaks, seen: list[Sightings], anchors: Anchors) -> Features:
    """The features of the chosen shifts, each at [residue, atom]."""
    features = {"constant": np.ones(1)} | _of_rivals(chosen) | _of_peaks(chosen, observed) | _of_shifts(chosen, anchors)
    features |= _of_lists(chosen, seen) | _of_ownership(chosen, seen, anchors)
    return {name: np.broadcast_to(values, chosen.errors.shape).astype(float) for name, values in features.items()}


def _of_rivals(chosen: ChosenAtoms) -> Features:
    """The features that say how far behind the proposals are that have another shift for the atom, or none."""
    scored, proposals = chosen.scored, chosen.scored.proposals
    row, rival = chosen.with_every_proposal
    own = chosen.rows[row]
    starts = np.flatnonzero(np.diff(row, prepend=-1))
    agrees = proposals.agree(own, rival)
    has_shift = np.isfinite(proposals.shifts[rival])

    def lead(score: Floats, counts: Bools) -> Floats:
        """The lead of the best proposal that agrees, over the best of those that count and do not agree."""
        agreeing = np.where(agrees, score[rival, None], -np.inf)
        differing = np.where(counts & ~agrees, score[rival, None], -np.inf)
        gap = np.maximum.reduceat(agreeing, starts).clip(-1e9) - np.maximum.reduceat(differing, starts)
        return gap.clip(-NO_RIVAL, NO_RIVAL)

    gained = group_sum(scored.matches.proposal, scored.matches.if_alone, len(proposals))
    has_as_many_atoms = has_shift.sum(axis=1) >= np.isfinite(proposals.shifts[own]).sum(axis=1)
    is_as_full = (has_as_many_atoms & (gained[rival] > AS_FULL * gained[own]))[:, None]
    is_measured = np.isfinite(chosen.errors) & ~proposals.expected.is_amide
    least_lead = np.where(is_measured, lead(scored.score, has_shift), NO_RIVAL).min(axis=1, keepdims=True)
    return {
        "odds": logit(np.add.reduceat(agrees * scored.chance[rival, None], starts).clip(1e-3, 1 - 1e-3)),
        "lead over none": np.arcsinh(lead(scored.score, ~has_shift) / 2),
        "lead alone": np.arcsinh(lead(scored.score_alone, has_shift).clip(max=CLEAR_LEAD) / 4),
        "lead by fit": np.arcsinh(lead(scored.score_alone - gained, has_shift & is_as_full) / 2),
        "least lead in residue": np.arcsinh(least_lead / 2),
    }


def _of_peaks(chosen: ChosenAtoms, observed: ObservedPeaks) -> Features:
    """The features that say how many peaks the atom has, how many of them are its own, and how well they agree."""
    proposals, expected, scored = chosen.proposals, chosen.proposals.expected, chosen.scored
    due = proposals.looked_for(observed) * expected.detection(observed)
    missed = due * (proposals.image == NO_PEAK)
    matched = chosen.total(np.ones(len(scored.matches.peak)))
    own = chosen.total(scored.chance_own)
    from_amides, is_at_amide = chosen.total(chosen.is_from_amide), expected.is_amide[expected.on_axis[:, 0]]
    return {
        "own peaks": np.log1p(chosen.total(scored.matches.if_alone * scored.chance_free)),
        "shared peaks": (matched - own) / (matched + 1),
        "amide peaks": np.log1p(from_amides),
        "only amide peaks": (matched == from_amides) * 1.0,
        "missed in residue": (missed.sum(axis=1) / (due.sum(axis=1) + 1))[:, None],
        "missed at amides": (missed @ is_at_amide / (due @ is_at_amide + 1))[:, None],
        "scatter": chosen.scatter.clip(0, 3),
        "error": np.log(np.nan_to_num(chosen.errors / expected.same_shift, nan=1)).clip(-2, 1),
    }


def _of_shifts(chosen: ChosenAtoms, anchors: Anchors) -> Features:
    """The features that say how the shift fits the prior, the backbone and the residue's other atoms."""
    proposals, expected = chosen.proposals, chosen.proposals.expected
    shifts, atoms = proposals.shifts, np.arange(len(expected.atoms))
    carbons = [expected.atoms.index(atom) for atom in ANCHOR_CARBONS if atom in expected.atoms]
    off_anchor = np.abs(shifts[:, carbons] - anchors.carbons[proposals.residue, : len(carbons)])
    is_alike = ~expected.is_amide & (expected.is_carbon[:, None] == expected.is_carbon)
    is_other = is_alike & (atoms[:, None] != atoms) & (expected.twins[:, None] != atoms)
    gaps = np.abs(shifts[:, :, None] - shifts[:, None]) / expected.same_shift
    seen = np.isfinite(shifts[:, ~expected.is_amide]).sum(axis=1)
    return {
        "at its twin's shift": (proposals.is_degenerate | np.roll(proposals.is_degenerate, -1, axis=1)) * 1.0,
        "close to another": np.exp(-np.where(is_other & np.isfinite(gaps), gaps, np.inf).min(axis=2) / 2),
        "usual shifts": (proposals.prior / (seen + 1)).clip(-6, 0)[:, None],
        "off anchor": np.nan_to_num(off_anchor).clip(0, FAR_FROM_ANCHOR).sum(axis=1, keepdims=True),
        "no anchor": np.isnan(off_anchor).sum(axis=1, keepdims=True),
    }


def _of_lists(chosen: ChosenAtoms, seen: list[Sightings]) -> Features:
    """The features that say how well the lists agree on the atom, and what else is in its strips."""
    proposals, expected = chosen.proposals, chosen.proposals.expected
    place = np.ix_(proposals.residue, np.arange(len(expected.atoms)))
    shifts = np.array([np.where(expected.is_carbon, each.carbons[place], each.protons[place]) for each in seen])
    spread = np.nan_to_num(np.fmax.reduce(shifts) - np.fmin.reduce(shifts)) / expected.same_shift

    by_atom = {
        "lists": np.log1p(np.isfinite(shifts).sum(axis=0)),
        "spread between lists": spread.clip(0, 2),
        "left in its strips": np.log1p(np.nansum([each.left_over[place] for each in seen], axis=0)),
    }
    return {name: proposals.shared_with_degenerate(values) for name, values in by_atom.items()}


def _of_ownership(chosen: ChosenAtoms, seen: list[Sightings], anchors: Anchors) -> Features:
    """The features of an atom that no amide shows, and that so is its residue's only by CA and CB.

    It is likelier to be another's if many residues have no HCCH strips, if others of its type have much the same CA and
    CB, and if those two do not quite fit.
    """
    proposals, expected = chosen.proposals, chosen.proposals.expected
    carbons = [expected.atoms.index(atom) for atom in ANCHOR_CARBONS if atom in expected.atoms]
    known, errors = (each[proposals.residue, : len(carbons)] for each in (anchors.carbons, anchors.carbon_errors))
    errors = np.sqrt(errors**2 + np.nan_to_num(chosen.errors[:, carbons]) ** 2 + LEAST_ERROR**2)
    misfit = np.nan_to_num(np.abs(proposals.shifts[:, carbons] - known) / errors).max(axis=1, keepdims=True)

    of_the_type = anchors.carbons[[each == expected.letter for each in anchors.sequence], : len(carbons)]
    distances = (np.nan_to_num(known[:, None] - of_the_type) ** 2).sum(axis=2) / LOOK_ALIKE**2
    with_itself = np.exp(-distances / 2).sum(axis=1, keepdims=True)

    has_ca = np.isfinite(anchors.carbons[:, 0])
    hcch = (each for each in seen if each.peaks.experiment.further_axes and not each.peaks.experiment.has_amides)
    unpicked = min((np.isnan(each.ca_and_cb[has_ca, 0]).sum() for each in hcch), default=0) / max(has_ca.sum(), 1)
    features = {
        "unpicked residues": unpicked,
        "look-alikes": np.log(with_itself),
        "misfit of anchors": np.log1p(misfit),
    }
    is_by_carbons = chosen.total(chosen.is_from_amide * chosen.scored.chance_own) < 0.5
    return {name: is_by_carbons * values for name, values in features.items()}


class RunnersUp(NamedTuple):
    """The shifts that were not chosen, in the side chains of one type. The arrays have a row for each such shift."""

    row: Ints
    """The row of the residue's chosen proposal."""
    atom: Ints
    shifts: Floats
    """The shifts of all atoms, in the best proposal that gives the atom this shift."""
    features: Features


def runners_up(chosen: ChosenAtoms, features_of_chosen: Features) -> RunnersUp:
    """The best few other shifts of each atom. Proposals that give it about the same shift make one runner-up."""
    scored, expected = chosen.scored, chosen.proposals.expected
    rows, others = chosen.with_every_proposal
    shifts = scored.proposals.named_like(chosen.rows[rows], others)
    differs = np.isfinite(shifts) & ~(np.abs(shifts - chosen.proposals.shifts[rows]) < expected.same_shift)
    pair, atom = np.nonzero(differs & ~expected.is_amide)
    row, proposal = rows[pair], others[pair]
    scaled = shifts / expected.same_shift
    own, twins = scaled[pair, atom], scaled[pair, expected.twins[atom]]
    leader, rank = _leaders(row * len(expected.atoms) + atom, own, scored.score[proposal])
    best = np.flatnonzero(leader == np.arange(len(leader)))
    members = np.flatnonzero(leader >= 0)

    def lead(score: Floats) -> Floats:
        """The lead of the best proposal with this shift over the chosen one, on a scale that flattens."""
        top = group_max(leader[members], score[proposal[members]], len(leader))[best]
        return np.arcsinh((top - score[chosen.rows[row[best]]]).clip(-FAR_BEHIND, NO_RIVAL) / 2)

    confidence = calibrated(features_of_chosen) * np.isfinite(chosen.errors)
    features = {
        "constant": np.ones(len(best)),
        "doubt of the chosen": np.log1p(-confidence[row[best], atom[best]]),
        "lead": lead(scored.score),
        "lead alone": lead(scored.score_alone),
        "rank": np.log1p(rank[best]),
        "proposals": np.log(np.bincount(leader[members])[best]),
        "at its twin's shift": ((expected.twins[atom] != atom) & (np.abs(own - twins) < 1))[best] * 1.0,
    }
    return RunnersUp(row[best], atom[best], shifts[pair[best]], features)


def _leaders(groups: Ints, values: Floats, scores: Floats) -> tuple[Ints, Ints]:
    """Each row's leader, or -1 if it is too far behind, and that leader's rank in its group.

    Within each group, the best row leads all those within 1 of its value, and so on with the rest.
    """
    leader, rank = np.full((2, len(groups)), -1)
    for place in range(MOST_RUNNERS_UP):
        left = np.flatnonzero(leader < 0)
        best = left[best_of_each(groups[left], scores[left])]
        nearest = best[np.searchsorted(groups[best], groups[left])]
        is_close = np.abs(values[left] - values[nearest]) < 1
        leader[left[is_close]] = nearest[is_close]
        rank[left[is_close]] = place
    return leader, rank
