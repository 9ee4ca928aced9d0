"""Check the last pass against other explanations of the peaks.

A pass always finds some assignment, even for the wrong sequence, and its probabilities weigh that only against other
assignments. So four things are asked in turn. Is a list faulty? Do the peaks fit
this sequence better than decoys, which are shuffled copies of it? If little is assigned, why? And do the strips differ
from the sequence in places, as after a mutation?

The tests themselves are in confidence/. This module gives them what they need of the pass, and makes the decoys'
passes.
"""

from dataclasses import replace

import numpy as np

from lian_engine.backbone.groupings import from_both_amides
from lian_engine.confidence.beliefs import WORTH_LEARNING
from lian_engine.confidence.causes import why_little, why_unlinked
from lian_engine.confidence.faults import find_faults
from lian_engine.confidence.rules import FAULTY_INPUT, OUT_OF_TIME
from lian_engine.confidence.sequence_check import (
    DOUBTFUL_TRUST,
    WRONG_SEQUENCE,
    Diagnosis,
    Discrepancy,
    SequenceCheck,
    against_decoys,
    are_too_many,
    is_plainly_right,
    strangers_unnamed,
)
from lian_engine.confidence.two_samples import two_samples
from lian_engine.learn.one_pass import QUICK, Parameters, Pass, run_pass
from lian_engine.lists.axes import NUCLEI
from lian_engine.model.job import Job, Knowledge
from lian_engine.model.protein import Protein
from lian_engine.model.result import SURE
from lian_engine.run import OutOfTime, Run

LITTLE = 0.4  # with a smaller share of the amides sure, the user is told why


def diagnose(job: Job, known: Parameters, last: Pass, run: Run) -> Diagnosis:
    """How far the pass can be trusted as a whole, and what to warn the user of."""
    is_spin_system = last.grouped.is_spin_system(last.grouped.first_choices)
    faults = find_faults(known.peaks, last.any_residue)
    is_fixed = np.isin(np.arange(len(is_spin_system)), list(last.constraints.fixed.values()))
    faults = faults or two_samples(known.peaks, last.grouped.roots.position[is_spin_system], is_fixed[is_spin_system])
    if faults:
        return Diagnosis(FAULTY_INPUT.factor, tuple(fault.text for fault in faults), faults=tuple(faults))

    path = last.grouped.groupings.along(last.beliefs.reliable_path)
    spin_systems = max(int(is_spin_system.sum()), 1)
    kept = last.fragments.share_kept_by(path.root)
    is_right = is_plainly_right(last.beliefs.amides, spin_systems, kept)
    found = Diagnosis(1.0) if is_right else _against_decoys(job, known, last, spin_systems, kept, run)

    amides = max(int(last.constraints.allowed[1:].any(axis=1).sum()), 1)  # The first residue is an amine.
    is_little = found.trust * (last.beliefs.amides.max(axis=1) > SURE).sum() < LITTLE * amides
    if is_little and (cause := why_unlinked(known.peaks)):
        return replace(found, warnings=(cause,))
    if is_little and (cause := why_little(known.peaks, spin_systems, amides)):
        found = replace(found, warnings=(cause, *found.warnings))

    if found.trust < DOUBTFUL_TRUST:
        return found
    discrepancies = _discrepancies(job.protein, known, last)
    if are_too_many(discrepancies, int((path.root >= 0).sum())):
        return Diagnosis(FAULTY_INPUT.factor, (WRONG_SEQUENCE,))
    return replace(found, discrepancies=discrepancies)


def _discrepancies(protein: Protein, known: Parameters, last: Pass) -> tuple[Discrepancy, ...]:
    """The places where a chain of linked strips disagrees with the sequence."""
    path = last.grouped.groupings.along(last.beliefs.reliable_path)
    residue_of = np.full(len(last.first_choices) + 1, -1)
    residue_of[path.root] = np.arange(len(path))
    is_unplaced = last.beliefs.roots.sum(axis=0) < 1 - WORTH_LEARNING
    from_own, from_next = from_both_amides(path.value)
    linked = np.where(np.abs(from_own - from_next) < NUCLEI["C"].least_tolerance, from_own, np.nan)
    check = SequenceCheck(protein, residue_of[:-1], is_unplaced, linked, last.first_choices, last.any_residue)
    minor = known.second_form.path.root if known.second_form else ()
    chains = (chain for chain in last.fragments.knowing(path.root).chains if not np.isin(chain, minor).any())
    found = tuple(found for chain in chains for found in check.of(chain))
    strangers = 0 if known.strangers is None else int((known.strangers > WORTH_LEARNING).sum())
    return found + strangers_unnamed(strangers, found)


def _against_decoys(
    job: Job, known: Parameters, last: Pass, spin_systems: int, kept_links: float, run: Run
) -> Diagnosis:
    """Compare the sequence with its decoys, by a quick pass for each. Out of time, the answer is trusted less."""
    # These passes know nothing of the user's decisions, so they group the peaks anew if those shaped the last pass.
    like = None if last.constraints.fixed or last.constraints.labelled else last

    def cost_of(protein: Protein) -> float:
        if run.is_limited:
            return free_energy(protein)
        name = "cost", protein.sequence, protein is job.protein
        return run.recall(name, lambda: known, lambda: free_energy(protein))

    def free_energy(protein: Protein) -> float:
        """Minus the log odds of the peaks for a sequence, without what is known or learned of single residues."""
        expected = known.expected if protein is job.protein else ()
        afresh = replace(known, expected=expected, context=None, shortlist=None, prices=known.prices.without_roots())
        trial = replace(job, protein=protein, knowledge=Knowledge())
        return run_pass(trial, afresh, QUICK, run, like).smoothed.free_energy

    try:
        found = against_decoys(job.protein, cost_of, spin_systems, kept_links)
    except OutOfTime:
        return Diagnosis(OUT_OF_TIME.factor)
    return Diagnosis(OUT_OF_TIME.factor) if run.is_late() else found
