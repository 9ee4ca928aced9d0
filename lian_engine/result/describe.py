"""Put the result together."""

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from lian_engine import tuning
from lian_engine.confidence.trust import Diagnosis
from lian_engine.errors import Notice
from lian_engine.learn.passes import Pass
from lian_engine.model.experiments import CARBONS
from lian_engine.model.job import Job
from lian_engine.model.protein import BACKBONE
from lian_engine.model.result import ListHealth, Optimum, Residue, Result, Shift
from lian_engine.priors import table as priors
from lian_engine.priors.fit import Fit
from lian_engine.result.lists import inferences, leftovers, list_health, looks_like_trosy
from lian_engine.result.residues import Verdicts
from lian_engine.result.unheeded import unheeded
from lian_engine.solve.solvers import Solution


def describe(verdicts: Verdicts, solution: Solution, diagnosis: Diagnosis) -> Result:
    last = verdicts.last
    options, residues = last.job.options, [verdicts.residue(k) for k in range(len(solution.path))]
    shifts = verdicts.shifts(residues)
    folded = [r for k, r in enumerate(residues) if r.is_assigned and verdicts.is_folded_unknowably(k)]
    objective, bound = round(float(solution.objective), 4), round(float(solution.bound), 4)
    errors = dict(zip(BACKBONE, last.sample.referencing.round(3).tolist(), strict=True))
    return Result(
        protein=last.job.protein,
        residues=tuple(_with_structure(last, residues, shifts)),
        shifts=tuple(shifts),
        optimum=Optimum(
            options.model, options.solver, objective, bound, round(objective - bound, 4), solution.timed_out
        ),
        lists=list_health(last, residues),
        leftovers=leftovers(last, verdicts.root, verdicts.assigned),
        notices=(*diagnosis.notices, *unheeded(verdicts, residues), *inferences(last, folded)),
        referencing={atom: error for atom, error in errors.items() if any(shift.atom == atom for shift in shifts)},
        deuterated=bool(last.sample.deuterated),
        trosy=looks_like_trosy(last.sample) if options.trosy is None else options.trosy,
    )


def nothing_in_time(job: Job) -> Result:
    """The result of a run whose time ran out before it had any answer."""
    protein, note = job.protein, "The time limit ran out before any residue was placed."
    return Result(
        protein=protein,
        residues=tuple(Residue(number, protein.type_of(number), "unassigned", note=note) for number in protein.numbers),
        shifts=(),
        optimum=Optimum(job.options.model, job.options.solver, np.nan, np.nan, np.nan, timed_out=True),
        lists=tuple(ListHealth(item.name, len(item.positions)) for item in job.lists),
        notices=(Notice("warning", f"{note} Allow more time, or pick the lists at a higher threshold."),),
    )


def _with_structure(last: Pass, residues: list[Residue], shifts: list[Shift]) -> list[Residue]:
    """Add the secondary shifts, and the conformation that the shifts imply."""
    protein, sample = last.job.protein, last.sample
    values = np.full((len(residues), 5), np.nan)
    for shift in shifts:
        values[shift.residue - protein.first_residue, BACKBONE.index(shift.atom)] = shift.value
    kinds = priors.type_indices(protein.sequence)
    is_oxidised = values[:, 3] - sample.referencing[3] > priors.OXIDISED_ABOVE
    kinds[(kinds == priors.TYPES.index("C")) & is_oxidised] = priors.OXIDISED
    coil = priors.table().mean[kinds, -1] + priors.neighbour_effects(protein.sequence)[:, -1]
    for number in protein.phosphorylated:
        coil[number - protein.first_residue] += priors.PHOSPHATE[protein.type_of(number)]
    secondary = (values - coil - sample.referencing - sample.deuterated * priors.isotope_shifts(protein.sequence))[
        :, 2:
    ]
    secondary[kinds == priors.UNKNOWN] = np.nan
    states, names = Fit(last.costs.priors, values).conformations(np.zeros(5)), list(priors.STRUCTURES)
    likeliest = np.column_stack([states[:, members].sum(axis=1) for members in priors.STRUCTURES.values()]).argmax(
        axis=1
    )
    runs = [(names[index], len(list(run))) for index, run in groupby(likeliest)]
    structure: list[Any] = [
        name if length >= tuning.SHORTEST_RUN[name] else "coil" for name, length in runs for _ in range(length)
    ]
    return [
        replace(
            residue,
            secondary_shifts={atom: round(float(x), 2) for atom, x in zip(CARBONS, row, strict=True) if np.isfinite(x)},
            structure=name if np.isfinite(row).any() else "",
        )
        for residue, row, name in zip(residues, secondary, structure, strict=True)
    ]
