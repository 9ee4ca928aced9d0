"""The shift of each assigned atom, with its error and its confidence."""

from typing import NamedTuple

import numpy as np

from lian_engine.confidence.calibration import Confidence
from lian_engine.group.groupings import Groupings, from_both_amides
from lian_engine.learn.attempt import Attempt
from lian_engine.learn.parameters import Parameters
from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE, CARBONS, AtomName, H, N
from lian_engine.model.protein import Protein
from lian_engine.model.result import Candidate, Residue, Shift
from lian_engine.priors.nitrogen_folding import Folding
from lian_engine.register.noise import Noise, Scatter

MINOR_CONFIDENCE = 0.9
_UNSEEN = -1.0


class _Measured(NamedTuple):
    value: float
    error: float
    confidence: float


def assigned_shifts(
    residues: list[Residue],
    path: Groupings,
    confidence: Confidence,
    minimum: float,
    foldings: list[Folding],
    folded_carbons: Floats,
    noise: Noise,
) -> list[Shift]:
    """An amide comes from its own peaks. A carbon is pooled from its own strip and the next one.

    `folded_carbons` is the chance that each of a residue's CARBONS is not at its true shift.
    """
    is_seen = np.isfinite(path.value) & [[residue.is_assigned] for residue in residues]
    chances = from_both_amides(np.where(is_seen, confidence.roles * confidence.amide[:, None], _UNSEEN), _UNSEEN)
    values, variances, shifts = from_both_amides(path.value), from_both_amides(path.variance, 1), []
    usual_noise = noise.usual_amide
    for k, residue in enumerate(residues):
        found = _amide(residue.best, foldings[k], usual_noise) if residue.best and residue.is_assigned else {}
        for column, atom in enumerate(CARBONS):
            if chances[:, k, column].max() >= minimum:
                seen = _pooled(values[:, k, column], variances[:, k, column], chances[:, k, column], noise.c)
                found[atom] = seen._replace(confidence=seen.confidence * (1 - folded_carbons[k, column]))
        for atom, measured in found.items():
            shifts.append(Shift(residue.number, residue.type, str(atom), *(round(float(x), 4) for x in measured)))
    return shifts


def minor_shifts(protein: Protein, last: Attempt, known: Parameters, trust: float) -> tuple[Shift, ...]:
    """Of the weaker form, if there is one. Nothing calibrates their confidence, so none of them is sure."""
    if not (second := known.second_form):
        return ()
    shifts, errors = (
        last.chain(second.path).shifts,
        np.append(known.noise.usual_amide, [np.median(known.noise.carbon)] * len(CARBONS)),
    )
    confidence = np.minimum(second.confidence * trust, MINOR_CONFIDENCE)
    found = []
    for k, column in np.argwhere(np.isfinite(shifts) & (second.path.root >= 0)[:, None]).tolist():
        measured = (round(float(x), 4) for x in (shifts[k, column], errors[column], confidence[k]))
        found.append(Shift(protein.numbers[k], protein.sequence[k], str(BACKBONE[column]), *measured))
    return tuple(found)


def _amide(best: Candidate, folding: Folding, noise: Floats) -> dict[AtomName, _Measured]:
    error_n, error_h = noise / np.sqrt(max(len(best.peaks), 1))
    return {
        N: _Measured(best.n + folding.step, error_n, best.confidence * folding.chance),
        H: _Measured(best.h, error_h, best.confidence),
    }


def _pooled(values: Floats, variances: Floats, chances: Floats, scatter: Scatter) -> _Measured:
    """From two views of a carbon. Where they disagree, only one can be right."""
    is_seen, best = chances != _UNSEEN, chances.argmax()
    agrees = is_seen & (np.abs(values - values[best]) < scatter.tolerance(np.sqrt(variances.sum())))
    weight = 1 / variances[agrees]
    share = 1 if agrees.sum() == is_seen.sum() else chances[best] / max(chances.sum(), 1e-9)
    return _Measured(values[agrees] @ weight / weight.sum(), weight.sum() ** -0.5, chances[best] * share)
