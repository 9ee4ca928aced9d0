"""The secondary shifts of the assigned residues, and the secondary structure that they imply."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE, CARBON_COLUMNS, CARBONS, CB
from lian_engine.model.protein import Protein
from lian_engine.model.result import Residue, Shift
from lian_engine.priors import table as fitted
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.residues import ResiduePrior
from lian_engine.priors.sample import Sample

SHORTEST_RUN = {"helix": 4, "strand": 2, "coil": 1}  # a helix takes a turn, and a strand a pair of bonds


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
