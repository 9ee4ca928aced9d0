"""The shift of each assigned atom, with its error and its confidence, and the structure that the shifts imply.

An amide's shifts come from its own peaks. A carbon is seen from two amides, its own and the next, and the two views are
pooled if they agree. The secondary shifts are what is left after the random coil, the referencing and any deuteration
are taken off.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.groupings import from_both_amides
from lian_engine.confidence.rules import INFERRED_SWEEP_WIDTH, MINOR_FORM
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
from lian_engine.result.verdicts import Verdicts

_UNSEEN = -1.0  # stands for the chance of a carbon that a strip does not show
SHORTEST_RUN = {"helix": 4, "strand": 2, "coil": 1}  # a helix takes a turn, and a strand a pair of bonds


def assigned_shifts(
    residues: list[Residue], verdicts: Verdicts, foldings: list[Folding], folded: Floats
) -> list[Shift]:
    """The shifts of the assigned residues, and the carbons of those before them.

    `foldings` are of each residue's N, and `folded` is the chance that each of its CARBONS is not at its true shift.
    """
    path, confidence, peaks = verdicts.path, verdicts.confidence, verdicts.describer.peaks
    is_seen = np.isfinite(path.value) & [[residue.is_assigned] for residue in residues]
    chances = from_both_amides(np.where(is_seen, confidence.roles * confidence.amide[:, None], _UNSEEN), _UNSEEN)
    carbons = _pooled(from_both_amides(path.value), from_both_amides(path.variance, 1), chances, peaks.carbon_shape)
    carbons[..., -1] *= 1 - folded
    pooled, is_shown = carbons.tolist(), (chances.max(axis=0) >= verdicts.minimum).tolist()

    shifts = []
    for k, residue in enumerate(residues):
        found = {}
        if residue.best and residue.is_assigned:
            found = _amide(residue.best, foldings[k], peaks.usual_amide_noise)
        found |= {atom: _Measured(*pooled[k][column]) for column, atom in enumerate(CARBONS) if is_shown[k][column]}
        for atom, measured in found.items():
            shifts.append(Shift(residue.number, residue.type, str(atom), *(round(float(x), 4) for x in measured)))
    return shifts


def minor_shifts(protein: Protein, last: Pass, known: Parameters, trust: float) -> tuple[Shift, ...]:
    """The shifts of the weaker form, if there is one. Nothing calibrates their confidence, so none is sure."""
    if not (second := known.second_form):
        return ()
    shifts = last.chain(second.path).shifts
    errors = np.append(known.peaks.usual_amide_noise, [np.median(known.peaks.slot_noise)] * len(CARBONS))
    confidence = MINOR_FORM.applied_to(second.confidence * trust)
    found = []
    for k, column in np.argwhere(np.isfinite(shifts) & (second.path.root >= 0)[:, None]).tolist():
        measured = (round(float(x), 4) for x in (shifts[k, column], errors[column], confidence[k]))
        found.append(Shift(protein.numbers[k], protein.sequence[k], str(BACKBONE[column]), *measured))
    return tuple(found)


def with_structure(
    residues: list[Residue], shifts: list[Shift], protein: Protein, sample: Sample, priors: list[ResiduePrior]
) -> list[Residue]:
    """The residues with their secondary shifts and their secondary structure."""
    values = by_residue(shifts, protein)
    secondary = (values - random_coil(values, protein, sample))[:, CARBON_COLUMNS]
    structure = secondary_structure(AssignedChain(priors, values))
    described = []
    for residue, row, name in zip(residues, secondary.tolist(), structure, strict=True):
        by_atom = {str(atom): round(ppm, 2) for atom, ppm in zip(CARBONS, row, strict=True) if np.isfinite(ppm)}
        described.append(replace(residue, secondary_shifts=by_atom, structure=name if by_atom else ""))
    return described


def by_residue(shifts: Iterable[Shift], protein: Protein) -> Floats:
    """Some backbone shifts as an array of the shape (residues, BACKBONE), with NaN for the others."""
    values = np.full((len(protein.sequence), len(BACKBONE)), np.nan)
    for shift in shifts:
        values[shift.residue - protein.first_residue, BACKBONE.index(shift.atom)] = shift.value
    return values


class _Measured(NamedTuple):
    value: float
    error: float
    confidence: float


def _amide(best: Candidate, folding: Folding, amide_noise: Floats) -> dict[AtomName, _Measured]:
    """The N and H of a residue's amide, with the N unfolded."""
    error_n, error_h = amide_noise / np.sqrt(max(len(best.peaks), 1))
    of_nitrogen = INFERRED_SWEEP_WIDTH.where(folding.is_inferred).applied_to(best.confidence * folding.chance)
    return {
        N: _Measured(best.n + folding.step, error_n, float(of_nitrogen)),
        H: _Measured(best.h, error_h, best.confidence),
    }


def _pooled(values: Floats, variances: Floats, chances: Floats, noise_shape: NoiseShape) -> Floats:
    """Pool the two views of each carbon, on the first axis, into the fields of _Measured, on the last.

    Where the views disagree, only one can be right.
    """
    is_seen, likeliest = chances != _UNSEEN, chances.max(axis=0)
    best = np.where(chances[0] == likeliest, values[0], values[1])
    agrees = is_seen & (np.abs(values - best) < noise_shape.tolerance(np.sqrt(variances.sum(axis=0))))
    weight = np.divide(1, variances, out=np.zeros(variances.shape), where=agrees)
    total = np.where(agrees.any(axis=0), weight.sum(axis=0), np.nan)
    share = np.where((agrees == is_seen).all(axis=0), 1, likeliest / np.maximum(chances.sum(axis=0), 1e-9))
    mean = np.vecdot(np.where(agrees, values, 0).T, weight.T).T / total
    return np.stack([mean, total**-0.5, likeliest * share], axis=-1)


def random_coil(values: Floats, protein: Protein, sample: Sample) -> Floats:
    """Each residue's BACKBONE shifts in a random coil of this sample. Its `values` tell an oxidised Cys."""
    kinds = fitted.type_indices(protein.sequence)
    is_oxidised = values[:, CB.column] - sample.referencing[CB.column] > fitted.OXIDISED_ABOVE
    kinds[(kinds == fitted.TYPES.index("C")) & is_oxidised] = fitted.OXIDISED
    coil = (fitted.table().mean[kinds] + fitted.neighbour_effects(protein.sequence))[:, fitted.RANDOM_COIL]
    for number in protein.phosphorylated:
        coil[number - protein.first_residue] += fitted.PHOSPHATE[protein.type_of(number)]
    coil[kinds == fitted.UNKNOWN] = np.nan
    return coil + sample.referencing + sample.deuterated * fitted.isotope_shifts(protein.sequence)


def secondary_structure(chain: AssignedChain) -> list[fitted.Structure]:
    """Each residue's likeliest structure. A run that is too short for its kind is coil."""
    states, names = chain.conformations(), list(fitted.STRUCTURES)
    likeliest = np.argmax([states[:, members].sum(axis=1) for members in fitted.STRUCTURES.values()], axis=0)
    runs = [(names[index], len(list(run))) for index, run in groupby(likeliest)]
    return [name if length >= SHORTEST_RUN[name] else "coil" for name, length in runs for _ in range(length)]
