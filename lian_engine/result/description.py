"""Put the result together from the chosen path, its confidences, and all that was learned on the way.

`verdicts.py` decides which residues count as assigned, and `atom_shifts.py` gives those their shifts. The roots that no
assigned residue took are the leftovers, each with what it looks like. The notices and the health of each list say what
the user should check.
"""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from lian_engine.backbone.groupings import NO_CHOICE, Groupings
from lian_engine.confidence.hsqc import match_hsqcs
from lian_engine.confidence.questions import worth_of_decisions
from lian_engine.confidence.rules import Confidence
from lian_engine.errors import Notice
from lian_engine.learn.one_pass import Parameters, Pass, SecondForm
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job, is_to_be_picked
from lian_engine.model.protein import Protein
from lian_engine.model.result import NONE_PLACED, Leftover, Optimum, Residue, Result
from lian_engine.priors.folded_shifts import Folding
from lian_engine.result.agreement import compare, comparison_notices
from lian_engine.result.atom_shifts import assigned_shifts, minor_shifts, with_structure
from lian_engine.result.described_peaks import Describer
from lian_engine.result.list_health import list_health, skipped
from lian_engine.result.notices import (
    axis_notices,
    folded_carbon_notices,
    folding_notices,
    looks_like_trosy,
    misfits,
    nitrogen_notices,
    odd_lists,
    repeated_chain,
    sample_notices,
    two_forms,
    unheeded,
)
from lian_engine.result.verdicts import Verdicts, minimum_confidence
from lian_engine.solve.solvers import Solution


@dataclass(frozen=True, eq=False)
class Answer:
    """The chosen path, and how far it can be believed."""

    solution: Solution
    path: Groupings
    confidence: Confidence
    warnings: tuple[str, ...]


def describe(job: Job, known: Parameters, last: Pass, answer: Answer) -> Result:
    """The result of the backbone's assignment."""
    protein, options, path = job.protein, job.options, answer.path
    peaks, sample = known.peaks, known.sample
    hsqcs = match_hsqcs(peaks, last.grouped.roots, _strips(path, last.first_choices))
    describer = Describer(protein, peaks, last, hsqcs)
    minimum = minimum_confidence(options)
    verdicts = Verdicts(path, answer.confidence, minimum, last.beliefs, last.constraints, describer, known.copies)
    residues = verdicts.residues() if answer.solution.timed_out else _with_worth(verdicts.residues(), last)

    assigned = path.along(np.where(verdicts.is_assigned, np.arange(len(path)), -1))
    foldings = [last.folding(k, root) if root >= 0 else Folding() for k, root in enumerate(assigned.root.tolist())]
    folded = last.folded_carbons(last.chain(assigned))
    shifts = assigned_shifts(residues, verdicts, foldings, folded.sum(axis=1))

    comparisons = tuple(compare(source, shifts, protein, sample, last.priors) for source in known.expected)
    comparisons = tuple(each for each in comparisons if each.shifts)

    warnings = (
        *answer.warnings,
        *odd_lists(peaks, hsqcs),
        *two_forms(protein, known.second_form, assigned),
        *repeated_chain(protein, known.copies),
    )
    with_strips = [k for k, root in last.constraints.fixed.items() if last.grouped.first_choices[root] != NO_CHOICE]
    notices = (
        *(Notice("warning", text) for text in warnings),
        *misfits(protein, {k: last.costed.fixed_costs[k] for k in with_strips}),
        *unheeded(job, peaks.users_lists, residues, last.constraints.set_aside),
        *(notice for each in peaks.users_lists for notice in axis_notices(each)),
        *(notice for each in peaks.lists if each.experiment.shows_neighbours for notice in nitrogen_notices(each)),
        *folded_carbon_notices(protein, folded),
        *(notice for each in comparisons for notice in comparison_notices(each, protein)),
        *sample_notices(sample, options),
        *folding_notices(list(compress(residues, (f.is_unknowable for f in foldings))), bool(job.lists)),
    )

    errors = zip(BACKBONE, sample.referencing.round(3).tolist(), strict=True)
    leftovers = _leftovers(describer, assigned, known.second_form)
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
        trosy=looks_like_trosy(sample) if options.trosy is None else options.trosy,
        minor_form=minor_shifts(protein, last, known, answer.confidence.trust),
        amides=tuple(verdicts.amide(root, residues, kind) for root, kind in enumerate(kinds)),
        comparisons=comparisons,
    )


def nothing_in_time(job: Job) -> Result:
    """The result of a run whose time ran out before it had any answer."""
    protein, note = job.protein, NONE_PLACED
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


def _with_worth(residues: list[Residue], last: Pass) -> list[Residue]:
    """The residues, each with how much a decision on it would settle."""
    best = np.array([residue.best.amide if residue.best else -1 for residue in residues])
    confidence = np.array([residue.confidence for residue in residues])
    worth = worth_of_decisions(last.costed.graph, last.smoothed, last.beliefs, best, confidence).round(3).tolist()
    return [replace(residue, settles=settles) for residue, settles in zip(residues, worth, strict=True)]


def _strips(path: Groupings, first_choices: Groupings) -> Groupings:
    """A grouping for each root that has one: the path's, or else its first choice."""
    is_unplaced = (first_choices.root >= 0) & ~np.isin(first_choices.root, path.root)
    return Groupings.stacked([path.take(path.root >= 0), first_choices.take(is_unplaced)])


def _leftovers(describer: Describer, assigned: Groupings, second: SecondForm | None) -> dict[int, Leftover]:
    """The roots that no assigned residue took, by their numbers. Those that came to nothing are left out."""
    protein, peaks, hsqcs = describer.protein, describer.peaks, describer.hsqcs
    grouped, first_choices = describer.last.grouped, describer.last.first_choices
    roots, non_backbone = grouped.roots, grouped.non_backbone
    residue_of = _residues(protein, assigned)
    minor_of = _residues(protein, second.path) if second else {}
    own = np.array([match.peak for match in hsqcs] or [roots.peak]).T
    taken = {-1, *own[list(residue_of)].ravel().tolist()}
    kinds, is_reliable = non_backbone.kinds(), peaks.is_reliable

    found = {}
    for root in np.lexsort(roots.position.T[::-1]).tolist():
        has_choice, own_peaks = first_choices.root[root] >= 0, set(own[root].tolist()) - taken
        if root in residue_of or not (has_choice or is_reliable[list(own_peaks)].any()):
            continue
        kind: Any = "minor form" if root in minor_of else kinds[root] or ("unplaced" if has_choice else "lone peak")
        n, h = np.round(roots.position[root], 4).tolist()
        echoed = None if kind == "side-chain NH2" else residue_of.get(int(non_backbone.echoes.parent[root]))
        places = {
            (peaks.sources[peaks.source[peak]].peaks.index, int(peaks.row[peak]))
            for peak in {*own_peaks, *first_choices.peak[root].tolist()} - {-1}
            if not peaks.is_grouped
        }
        system = peaks.system_id(roots.peak[root])
        found[root] = Leftover(n, h, kind, tuple(sorted(places)), system, minor_of.get(root, echoed))
    return found


def _residues(protein: Protein, path: Groupings) -> dict[int, int]:
    """The number of the residue that has each root."""
    return {root: number for root, number in zip(path.root.tolist(), protein.numbers, strict=True) if root >= 0}


def _optimum(job: Job, objective: float, bound: float, timed_out: bool) -> Optimum:
    objective, bound = round(float(objective), 4), round(float(bound), 4)
    return Optimum(job.options.model, job.options.solver, objective, bound, round(objective - bound, 4), timed_out)
