"""The signs by which each side-chain shift may be trusted. Each has a row for each residue, and a column for each atom."""

import numpy as np
from scipy.special import logit

from lian_engine.maths import Floats
from lian_engine.maths.arrays import group_sum, join
from lian_engine.priors.side_chains import aliphatic_prior
from lian_engine.side_chains.anchors import CARBONS, Anchors
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.per_atom import PerAtom
from lian_engine.side_chains.readings import NO_PEAK

FAR_FROM_ANCHOR = 0.8  # ppm: a CA or CB further than this from the backbone's is another
NO_RIVAL = 40.0  # log odds: a rival further behind counts as none


def signs_of(per_atom: PerAtom, evidence: Evidence, anchors: Anchors) -> dict[str, Floats]:
    signs = {"constant": np.ones(1)} | _rivals(per_atom) | _peaks(per_atom, evidence) | _shifts(per_atom, anchors)
    return {name: np.broadcast_to(sign, per_atom.errors.shape).astype(float) for name, sign in signs.items()}


def _rivals(per_atom: PerAtom) -> dict[str, Floats]:
    """How far behind the readings are that have another shift for the atom."""
    weighed, readings, rows = per_atom.weighed, per_atom.weighed.readings, per_atom.rows
    order = np.argsort(readings.residue, kind="stable")
    one, other = join(readings.residue[rows], readings.residue[order])
    other, starts = order[other], np.flatnonzero(np.diff(one, prepend=-1))
    agrees, is_seen = readings.agree(rows[one], other), np.isfinite(readings.shifts[other])
    bonus = group_sum(weighed.meetings.reading, weighed.meetings.if_alone, len(readings))

    def lead(score: Floats, is_rival: np.ndarray) -> Floats:
        mine, theirs = (np.where(each, score[other, None], -np.inf) for each in (agrees, is_rival & ~agrees))
        best = np.maximum.reduceat(mine, starts).clip(-1e9) - np.maximum.reduceat(theirs, starts)
        return best.clip(-NO_RIVAL, NO_RIVAL)

    chance = np.add.reduceat(agrees * weighed.chance[other, None], starts)
    is_full = (is_seen.sum(axis=1) >= np.isfinite(readings.shifts[rows[one]]).sum(axis=1)) & (
        bonus[other] > 0.6 * bonus[rows[one]]
    )
    is_own = np.isfinite(per_atom.errors) & ~readings.expected.is_amide
    over_others = lead(weighed.score, is_seen)
    return {
        "odds": logit(chance.clip(1e-3, 1 - 1e-3)),
        "lead": np.arcsinh(over_others / 2),
        "lead over none": np.arcsinh(lead(weighed.score, ~is_seen) / 2),
        "lead alone": np.arcsinh(lead(weighed.score_alone, is_seen) / 4),
        "lead by fit": np.arcsinh(lead(weighed.score_alone - bonus, is_seen & is_full[:, None]) / 2),
        "least lead": np.arcsinh(np.where(is_own, over_others, NO_RIVAL).min(axis=1, keepdims=True) / 2),
        "lead of HA": np.arcsinh(lead(weighed.score_alone - bonus, is_seen & is_full[:, None])[:, 1:2] / 2),
    }


def _peaks(per_atom: PerAtom, evidence: Evidence) -> dict[str, Floats]:
    """How many peaks the atom has, of those that it should, and how many of them are its own."""
    chosen, expected, meetings = per_atom.chosen, per_atom.chosen.expected, per_atom.weighed.meetings
    looked_for = chosen.looked_for(evidence, np.arange(len(expected))) * expected.detection(evidence)
    missed = looked_for * (chosen.image == NO_PEAK)
    due, lacking = (per_atom.like_twin(each @ expected.involves) for each in (looked_for, missed))
    is_own, is_root = per_atom.weighed.is_free * (meetings.if_alone > 0), expected.on_axis[meetings.expected, 2] < 0
    met, own = per_atom.total(np.ones(len(is_own))), per_atom.total(is_own)
    from_amides = per_atom.total(per_atom.is_from_amide)
    return {
        "own peaks": np.log1p(per_atom.total(meetings.if_alone * per_atom.weighed.is_free)),
        "shared": (met - own) / (met + 1),
        "shared in residue": ((met - own).sum(axis=1) / (met.sum(axis=1) + 1))[:, None],
        "amide peaks": np.log1p(from_amides),
        "own amide peaks": np.log1p(per_atom.total(per_atom.is_from_amide * is_own)),
        "amide peaks in residue": np.log1p(
            per_atom.total(per_atom.is_from_amide * is_own)[:, ~expected.is_amide & ~expected.is_carbon].sum(
                axis=1, keepdims=True
            )
        ),
        "no HCCH": met == from_amides,
        "root": per_atom.total(is_root * is_own).clip(0, 1),
        "missed": lacking / (due + 1),
        "missed in residue": (missed.sum(axis=1) / (looked_for.sum(axis=1) + 1))[:, None],
        "scatter": per_atom.scatter.clip(0, 3),
        "error": np.log(np.nan_to_num(per_atom.errors / expected.same_shift, nan=1)).clip(-2, 1),
    }


def _shifts(per_atom: PerAtom, anchors: Anchors) -> dict[str, Floats]:
    """What kind of atom it is, and how its shift fits the prior, the backbone and the residue's other atoms."""
    chosen, expected = per_atom.chosen, per_atom.chosen.expected
    shifts, own, prior = chosen.shifts, ~expected.is_amide, aliphatic_prior(expected.letter)
    carbons = [expected.atoms.index(atom) for atom in CARBONS if atom in expected.atoms]
    off_anchor = np.abs(shifts[:, carbons] - anchors.carbons[chosen.residue, : len(carbons)])
    is_other = (
        own & (expected.is_carbon[:, None] == expected.is_carbon) & (expected.twins[:, None] != np.arange(len(own)))
    )
    gaps = np.abs(shifts[:, :, None] - shifts[:, None]) / expected.same_shift
    nearest = np.where(is_other & ~np.eye(len(own), dtype=bool) & np.isfinite(gaps), gaps, np.inf).min(axis=2)
    to_twin = np.abs(shifts - shifts[:, expected.twins]) / expected.same_shift
    has_twin = expected.twins != np.arange(len(own))
    return {
        "carbon": expected.is_carbon,
        "alpha": np.array([atom[1:2] == "A" for atom in expected.atoms]),
        "long": np.log(np.full(1, len(prior.atoms))),
        "coincides": chosen.is_echo,
        "has echo": np.roll(chosen.is_echo, -1, axis=1),
        "close twin": has_twin & (to_twin > 0) & (to_twin < 2.5),
        "lone twin": has_twin & np.isnan(to_twin),
        "close to another": np.exp(-nearest / 2),
        "unseen": np.isnan(shifts[:, own]).mean(axis=1, keepdims=True),
        "unusual": (chosen.prior / (np.isfinite(shifts[:, own]).sum(axis=1) + 1)).clip(-6, 0)[:, None],
        "off anchor": np.nan_to_num(off_anchor).clip(0, FAR_FROM_ANCHOR).sum(axis=1, keepdims=True),
        "no anchor": np.isnan(off_anchor).sum(axis=1, keepdims=True),
    }
