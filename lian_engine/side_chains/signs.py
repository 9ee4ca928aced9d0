"""The signs by which each side-chain shift may be trusted. Each has a row for a residue, and a column for an atom."""

import numpy as np
from scipy.special import logit

from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import group_sum
from lian_engine.side_chains.anchors import CARBONS, FAR_FROM_ANCHOR, Anchors
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.per_atom import PerAtom
from lian_engine.side_chains.readings import NO_PEAK

NO_RIVAL = 40.0  # log odds: a rival further behind counts as none
CLEAR_LEAD = 8.5  # log odds, beyond which a lead that takes no account of other residues says no more
AS_FULL = 0.6  # a rival that gains this share of what the chosen reading gains from its peaks has about as many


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
