"""Put the result together."""

from dataclasses import dataclass

import numpy as np

from lian_engine.confidence.calibration import Confidence
from lian_engine.errors import Notice
from lian_engine.group.groupings import Groupings
from lian_engine.group.picks import NO_PICK
from lian_engine.learn.attempt import Attempt
from lian_engine.learn.parameters import Parameters
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job
from lian_engine.model.result import Optimum, Residue, Result
from lian_engine.priors.nitrogen_folding import Folding
from lian_engine.register.table import PeakTable
from lian_engine.result import inferences
from lian_engine.result.candidates import Describer
from lian_engine.result.leftovers import find_leftovers
from lian_engine.result.lists import list_health, skipped
from lian_engine.result.residues import MIN_CONFIDENCE, Verdicts
from lian_engine.result.shifts import assigned_shifts
from lian_engine.result.structure import with_structure
from lian_engine.result.unheeded import misfits, unheeded
from lian_engine.solve.solvers import Solution


@dataclass(frozen=True, eq=False)
class Answer:
    """The chosen path, and how far it can be believed."""

    solution: Solution
    path: Groupings
    confidence: Confidence
    warnings: tuple[str, ...]


def describe(job: Job, peaks: PeakTable, known: Parameters, last: Attempt, answer: Answer) -> Result:
    protein, options, grouped, sample = job.protein, job.options, last.grouped, known.sample
    describer = Describer(protein, last.priors, peaks.less(known.offsets), known.noise, grouped)
    usual = MIN_CONFIDENCE if options.model == "default" else 0.0
    minimum = usual if options.min_confidence is None else options.min_confidence
    verdicts = Verdicts(answer.path, answer.confidence, minimum, last.beliefs, last.constraints, describer)
    residues = [verdicts.residue(k) for k in range(len(protein.sequence))]

    root_of = {k: int(answer.path.root[k]) for k, residue in enumerate(residues) if residue.is_assigned}
    foldings = [describer.folding(k, root_of[k]) if k in root_of else Folding() for k in range(len(residues))]
    folded_carbons = last.chain(
        answer.path.along(np.where(verdicts.is_assigned, np.arange(len(residues)), -1))
    ).folded_carbons()
    shifts = assigned_shifts(
        residues, answer.path, answer.confidence, minimum, foldings, folded_carbons.sum(axis=1), known.noise
    )
    residue_of = {root: residues[k].number for k, root in root_of.items()}
    leftovers = find_leftovers(
        peaks, grouped.roots, grouped.groupings.along(grouped.picks), grouped.non_backbone, residue_of
    )
    with_strips = [k for k, root in last.constraints.fixed.items() if grouped.picks[root] != NO_PICK]
    notices = (
        *(Notice("warning", text) for text in answer.warnings),
        *misfits(protein, {k: last.costed.fixed_costs[k] for k in with_strips}),
        *unheeded(job, peaks.sources, residues),
        *inferences.offset_notices(peaks, known.offsets),
        *inferences.sweep_notices(peaks),
        *inferences.folded_carbon_notices(protein, folded_carbons),
        *inferences.sample_notices(peaks, sample, options),
        *inferences.folding_notices([residues[k] for k in root_of if foldings[k].is_unknowable], bool(job.lists)),
    )
    errors = zip(BACKBONE, sample.referencing.round(3).tolist(), strict=True)
    return Result(
        protein=protein,
        residues=tuple(with_structure(residues, shifts, protein, sample, last.priors)),
        shifts=tuple(shifts),
        optimum=_optimum(job, answer.solution.objective, answer.solution.bound, answer.solution.timed_out),
        lists=list_health(job.lists, residues, peaks, known.offsets, known.noise, known.picking, sample),
        leftovers=leftovers,
        notices=notices,
        referencing={str(atom): error for atom, error in errors if any(shift.atom == atom for shift in shifts)},
        deuterated=bool(sample.deuterated),
        trosy=inferences.looks_like_trosy(sample) if options.trosy is None else options.trosy,
    )


def nothing_in_time(job: Job) -> Result:
    """The result of a run whose time ran out before it had any answer."""
    protein, note = job.protein, "The time limit ran out before any residue was placed."
    return Result(
        protein=protein,
        residues=tuple(Residue(number, protein.type_of(number), "unassigned", note=note) for number in protein.numbers),
        shifts=(),
        optimum=_optimum(job, np.nan, np.nan, timed_out=True),
        lists=skipped(job.lists),
        notices=(Notice("warning", f"{note} Allow more time, or pick the lists at a higher threshold."),),
    )


def _optimum(job: Job, objective: float, bound: float, timed_out: bool) -> Optimum:
    objective, bound = round(float(objective), 4), round(float(bound), 4)
    return Optimum(job.options.model, job.options.solver, objective, bound, round(objective - bound, 4), timed_out)
