"""Put the result together."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from lian_engine.confidence.hsqc import match_hsqcs
from lian_engine.confidence.questions import worth_of_decisions
from lian_engine.confidence.rules import Confidence
from lian_engine.errors import Notice
from lian_engine.group.groupings import Groupings
from lian_engine.group.picks import NO_PICK
from lian_engine.learn.attempt import Attempt
from lian_engine.learn.parameters import Parameters
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job
from lian_engine.model.picks import is_to_be_picked
from lian_engine.model.result import Optimum, Residue, Result
from lian_engine.priors.nitrogen_folding import Folding
from lian_engine.result import inferences, remarks
from lian_engine.result.candidates import Describer
from lian_engine.result.leftovers import find_leftovers
from lian_engine.result.lists import list_health, skipped
from lian_engine.result.nitrogens import nitrogen_notices
from lian_engine.result.residues import Verdicts, minimum_confidence
from lian_engine.result.shifts import assigned_shifts, minor_shifts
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


def describe(job: Job, known: Parameters, last: Attempt, answer: Answer) -> Result:
    protein, options, sample, path = job.protein, job.options, known.sample, answer.path
    peaks = known.peaks
    hsqcs = match_hsqcs(peaks, last.grouped.roots, _strips(path, last.picks))
    describer = Describer(protein, peaks, last, hsqcs)
    minimum = minimum_confidence(options)
    verdicts = Verdicts(path, answer.confidence, minimum, last.beliefs, last.constraints, describer, known.copies)
    residues = verdicts.residues() if answer.solution.timed_out else _with_worth(verdicts.residues(), last)

    assigned = path.along(np.where(verdicts.is_assigned, np.arange(len(path)), -1))
    foldings = [last.folding(k, root) if root >= 0 else Folding() for k, root in enumerate(assigned.root.tolist())]
    folded = last.chain(assigned).folded_carbons()
    shifts = assigned_shifts(residues, path, answer.confidence, minimum, foldings, folded.sum(axis=1), peaks)
    warnings = (
        *answer.warnings,
        *remarks.odd_lists(peaks, hsqcs),
        *remarks.two_forms(protein, known.second_form, assigned),
        *remarks.repeated_chain(protein, known.copies),
    )
    with_strips = [k for k, root in last.constraints.fixed.items() if last.grouped.picks[root] != NO_PICK]
    notices = (
        *(Notice("warning", text) for text in warnings),
        *misfits(protein, {k: last.costed.fixed_costs[k] for k in with_strips}),
        *unheeded(job, peaks.users_lists, residues, last.constraints.set_aside),
        *(notice for each in peaks.users_lists for notice in inferences.axis_notices(each)),
        *(notice for each in peaks.lists if each.experiment.shows_neighbours for notice in nitrogen_notices(each)),
        *inferences.folded_carbon_notices(protein, folded),
        *inferences.sample_notices(peaks, sample, options),
        *inferences.folding_notices(list(compress(residues, (f.is_unknowable for f in foldings))), bool(job.lists)),
    )
    errors = zip(BACKBONE, sample.referencing.round(3).tolist(), strict=True)
    leftovers = find_leftovers(protein, peaks, last, hsqcs, assigned, known.second_form)
    kinds = [leftovers[root].kind if root in leftovers else "" for root in range(len(last.grouped.roots))]
    return Result(
        protein=protein,
        residues=tuple(with_structure(residues, shifts, protein, sample, last.priors)),
        shifts=tuple(shifts),
        optimum=_optimum(job, answer.solution.objective, answer.solution.bound, answer.solution.timed_out),
        lists=list_health(job.lists, residues, known),
        leftovers=tuple(leftovers.values()),
        notices=notices,
        referencing={str(atom): error for atom, error in errors if any(shift.atom == atom for shift in shifts)},
        deuterated=bool(sample.deuterated),
        trosy=inferences.looks_like_trosy(sample) if options.trosy is None else options.trosy,
        minor_form=minor_shifts(protein, last, known, answer.confidence.trust),
        amides=tuple(verdicts.amide(root, residues, kind) for root, kind in enumerate(kinds)),
    )


def _with_worth(residues: list[Residue], last: Attempt) -> list[Residue]:
    best = np.array([residue.best.amide if residue.best else -1 for residue in residues])
    confidence = np.array([residue.confidence for residue in residues])
    worth = worth_of_decisions(last.costed.graph, last.smoothed, last.beliefs, best, confidence).round(3).tolist()
    return [replace(residue, settles=settles) for residue, settles in zip(residues, worth, strict=True)]


def _strips(path: Groupings, picks: Groupings) -> Groupings:
    """A grouping for each root that has one: the path's, or else its pick."""
    return Groupings.stacked(
        [path.take(path.root >= 0), picks.take((picks.root >= 0) & ~np.isin(picks.root, path.root))]
    )


def nothing_in_time(job: Job) -> Result:
    """The result of a run whose time ran out before it had any answer."""
    protein, note = job.protein, "The time limit ran out before any residue was placed."
    cure = "Allow more time. If you picked the peaks yourself, a higher threshold also makes the run quicker."
    if any(map(is_to_be_picked, job.lists)):
        cure = "The spectra were still being picked. Allow more time."
    return Result(
        protein=protein,
        residues=tuple(Residue(number, protein.type_of(number), "unassigned", note=note) for number in protein.numbers),
        shifts=(),
        optimum=_optimum(job, np.nan, np.nan, timed_out=True),
        lists=skipped(job.lists),
        notices=(Notice("warning", f"{note} {cure}"),),
    )


def _optimum(job: Job, objective: float, bound: float, timed_out: bool) -> Optimum:
    objective, bound = round(float(objective), 4), round(float(bound), 4)
    return Optimum(job.options.model, job.options.solver, objective, bound, round(objective - bound, 4), timed_out)
