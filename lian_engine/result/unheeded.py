"""What the user said and the run could not honour, or honoured against the data. None of it may pass in silence."""

import numpy as np

from lian_engine.errors import Notice
from lian_engine.lists.aligned import AlignedList
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job, Options
from lian_engine.model.knowledge import Placement
from lian_engine.model.protein import Label, Protein
from lian_engine.model.result import Residue
from lian_engine.priors.expected import credible_shifts

SHOWN = 3  # places are named in one warning; more would bury its advice
MISFIT_COST = 14.0  # a fixed placement this dear is pointed out


def misfits(protein: Protein, fixed_costs: dict[int, float]) -> list[Notice]:
    """Of fixed residues, counted from 0, whose strips are most unlike their types."""
    residues = sorted(k for k, cost in fixed_costs.items() if cost > MISFIT_COST)
    names = ", ".join(f"{protein.sequence[k]}{protein.first_residue + k}" for k in residues)
    text = f"{names}: kept as you fixed, but the shifts fit poorly. Check these assignments."
    return [Notice("warning", text)] if names else []


def unheeded(
    job: Job, lists: tuple[AlignedList, ...], residues: list[Residue], set_aside: tuple[Placement, ...]
) -> list[Notice]:
    texts = [
        f"{expected.name}: not used, as its shifts do not fit the residues. Check its numbering."
        for expected in job.knowledge.expected
        if np.isnan(credible_shifts(expected, job.protein)).all()
    ]
    has_noesy = any(each.experiment.shows_contacts for each in lists)
    if job.options.model == "published" and (job.knowledge.expected or job.protein.phosphorylated or has_noesy):
        texts.append("The published model ignores expected shifts, NOEs and phosphates. Only the confidences use them.")
    if job.options.model == "published" and any(each.experiment.shows_neighbours for each in lists):
        texts.append("The published model ignores the links of HNN and HN(C)N. Only the confidences use them.")
    if job.options.model != "published" and job.options.atom_cost != Options.atom_cost:
        texts.append("The atom cost is the published model's, and was not used. Choose that model too.")
    if set_aside:
        numbers = ", ".join(str(number) for number in sorted(placement.residue for placement in set_aside))
        why = "it clashes with a label or a restriction of yours, or its amide is no longer there"
        texts.append(f"Residue {numbers}: your decision was set aside, as {why}. All the others hold.")
    fixed = {residue.number for residue in residues if residue.status == "fixed"}
    if lost := [str(each.residue) for each in job.knowledge.fixed if not (each.residue in fixed or each.yields)]:
        why = "the time ran out before a free amide was found there"
        texts.append(f"Residue {', '.join(lost)}: not fixed as you asked, as {why}. Allow more time.")
    assignable = {each.index for each in lists if not each.experiment.shows_contacts}
    if places := _labels_not_kept(job, residues, assignable):
        more = f" and {len(places) - SHOWN} more" if len(places) > SHOWN else ""
        why = "it names no amide, or the peak lies too far from its amide or its atom"
        texts.append(f"{'; '.join(places[:SHOWN])}{more}: your label could not be used, as {why}. Check it.")
    return [Notice("warning", text) for text in texts]


def _labels_not_kept(job: Job, residues: list[Residue], used: set[int]) -> list[str]:
    """The peaks whose backbone labels the result lacks or contradicts."""
    given: dict[tuple[int, int], list[Label]] = {}
    for residue in residues:
        for use in residue.best.peaks if residue.best and residue.is_assigned else ():
            given.setdefault((use.list, use.row), []).append(use.label)
    return [
        peak_list.where(row)
        for index, peak_list in enumerate(job.lists)
        if job.knowledge.keep_labels and index in used
        for row, label in enumerate(peak_list.labels or ())
        if label
        and any(label)
        and all(atom is None or atom.name in BACKBONE for atom in label)
        and not any(
            all(mine in (None, its) for mine, its in zip(label, other, strict=True))
            for other in given.get((index, row), ())
        )
    ]
