"""The shift of each assigned atom, with its error and its confidence."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.groupings import Groupings, from_both_amides
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.confidence.rules import INFERRED_SWEEP_WIDTH, MINOR_FORM, Confidence
from lian_engine.learn.one_pass import Parameters, Pass
from lian_engine.lists.axes import NoiseShape
from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE, CARBON_COLUMNS, CARBONS, CB, AtomName, H, N
from lian_engine.model.protein import Protein
from lian_engine.model.result import Candidate, Residue, Shift
from lian_engine.priors import fitted
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.folded_shifts import Folding
from lian_engine.priors.residue_priors import ResiduePrior, Sample

_UNSEEN = -1.0

SHORTEST_RUN = {"helix": 4, "strand": 2, "coil": 1}  # a helix takes a turn, and a strand a pair of bonds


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
    peaks: PeakTable,
) -> list[Shift]:
    """An amide comes from its own peaks. A carbon is pooled from its own strip and the next one.

    `folded_carbons` is the chance that each of a residue's CARBONS is not at its true shift.
    """
    is_seen = np.isfinite(path.value) & [[residue.is_assigned] for residue in residues]
    chances = from_both_amides(np.where(is_seen, confidence.roles * confidence.amide[:, None], _UNSEEN), _UNSEEN)
    values, variances, shifts = from_both_amides(path.value), from_both_amides(path.variance, 1), []
    usual_noise, carbons = peaks.usual_amide_noise, _pooled(values, variances, chances, peaks.carbon_shape)
    carbons[..., -1] *= 1 - folded_carbons
    pooled, is_shown = carbons.tolist(), (chances.max(axis=0) >= minimum).tolist()
    for k, residue in enumerate(residues):
        found = _amide(residue.best, foldings[k], usual_noise) if residue.best and residue.is_assigned else {}
        found |= {atom: _Measured(*pooled[k][column]) for column, atom in enumerate(CARBONS) if is_shown[k][column]}
        for atom, measured in found.items():
            shifts.append(Shift(residue.number, residue.type, str(atom), *(round(float(x), 4) for x in measured)))
    return shifts


def minor_shifts(protein: Protein, last: Pass, known: Parameters, trust: float) -> tuple[Shift, ...]:
    """Of the weaker form, if there is one. Nothing calibrates their confidence, so none of them is sure."""
    if not (second := known.second_form):
        return ()
    shifts, errors = (
        last.chain(second.path).shifts,
        np.append(known.peaks.usual_amide_noise, [np.median(known.peaks.slot_noise)] * len(CARBONS)),
    )
    confidence = MINOR_FORM.applied_to(second.confidence * trust)
    found = []
    for k, column in np.argwhere(np.isfinite(shifts) & (second.path.root >= 0)[:, None]).tolist():
        measured = (round(float(x), 4) for x in (shifts[k, column], errors[column], confidence[k]))
        found.append(Shift(protein.numbers[k], protein.sequence[k], str(BACKBONE[column]), *measured))
    return tuple(found)


def _amide(best: Candidate, folding: Folding, noise: Floats) -> dict[AtomName, _Measured]:
    error_n, error_h = noise / np.sqrt(max(len(best.peaks), 1))
    of_nitrogen = INFERRED_SWEEP_WIDTH.where(folding.is_inferred).applied_to(best.confidence * folding.chance)
    return {
        N: _Measured(best.n + folding.step, error_n, float(of_nitrogen)),
        H: _Measured(best.h, error_h, best.confidence),
    }


def _pooled(values: Floats, variances: Floats, chances: Floats, shape: NoiseShape) -> Floats:
    """From two views of each carbon, on the first axis, to the fields of _Measured, on the last.

    Where the views disagree, only one can be right.
    """
    is_seen, likeliest = chances != _UNSEEN, chances.max(axis=0)
    best = np.where(chances[0] == likeliest, values[0], values[1])
    agrees = is_seen & (np.abs(values - best) < shape.tolerance(np.sqrt(variances.sum(axis=0))))
    weight = np.divide(1, variances, out=np.zeros(variances.shape), where=agrees)
    total = np.where(agrees.any(axis=0), weight.sum(axis=0), np.nan)
    share = np.where((agrees == is_seen).all(axis=0), 1, likeliest / np.maximum(chances.sum(axis=0), 1e-9))
    mean = np.vecdot(np.where(agrees, values, 0).T, weight.T).T / total
    return np.stack([mean, total**-0.5, likeliest * share], axis=-1)


def with_structure(
    residues: list[Residue], shifts: list[Shift], protein: Protein, sample: Sample, priors: list[ResiduePrior]
) -> list[Residue]:
    values = np.full((len(residues), len(BACKBONE)), np.nan)
    for shift in shifts:
        values[shift.residue - protein.first_residue, BACKBONE.index(shift.atom)] = shift.value
    secondary, structure = _secondary_shifts(values, protein, sample), _structure(AssignedChain(priors, values))
    described = []
    for residue, row, name in zip(residues, secondary.tolist(), structure, strict=True):
        by_atom = {str(atom): round(ppm, 2) for atom, ppm in zip(CARBONS, row, strict=True) if np.isfinite(ppm)}
        described.append(replace(residue, secondary_shifts=by_atom, structure=name if by_atom else ""))
    return described


def _secondary_shifts(values: Floats, protein: Protein, sample: Sample) -> Floats:
    """Of CARBONS, from the random coil."""
    kinds = fitted.type_indices(protein.sequence)
    is_oxidised = values[:, CB.column] - sample.referencing[CB.column] > fitted.OXIDISED_ABOVE
    kinds[(kinds == fitted.TYPES.index("C")) & is_oxidised] = fitted.OXIDISED
    coil = (fitted.table().mean[kinds] + fitted.neighbour_effects(protein.sequence))[:, fitted.RANDOM_COIL]
    for number in protein.phosphorylated:
        coil[number - protein.first_residue] += fitted.PHOSPHATE[protein.type_of(number)]
    secondary = values - coil - sample.referencing - sample.deuterated * fitted.isotope_shifts(protein.sequence)
    secondary[kinds == fitted.UNKNOWN] = np.nan
    return secondary[:, CARBON_COLUMNS]


def _structure(chain: AssignedChain) -> list[fitted.Structure]:
    states, names = chain.conformations(), list(fitted.STRUCTURES)
    likeliest = np.argmax([states[:, members].sum(axis=1) for members in fitted.STRUCTURES.values()], axis=0)
    runs = [(names[index], len(list(run))) for index, run in groupby(likeliest)]
    return [name if length >= SHORTEST_RUN[name] else "coil" for name, length in runs for _ in range(length)]
