"""Check the last pass against other explanations of the data: a faulty list, a reversed axis, or another sequence."""

import time
from dataclasses import replace

from lian_engine.clock import OutOfTime, abandoned_at
from lian_engine.confidence.trust import (
    FAULT_TRUST,
    UNCHECKED_TRUST,
    Diagnosis,
    against_decoys,
    is_plainly_right,
    reversed_everywhere,
)
from lian_engine.learn.attempt import ROUGH, Attempt, attempt
from lian_engine.learn.parameters import Parameters
from lian_engine.model.job import Job
from lian_engine.model.knowledge import Knowledge
from lian_engine.model.protein import Protein
from lian_engine.priors.any_residue import any_residue_of
from lian_engine.register.faults import find_faults
from lian_engine.register.table import PeakTable


def diagnose(job: Job, peaks: PeakTable, known: Parameters, last: Attempt, deadline: float) -> Diagnosis:
    shifts = last.chain(last.grouped.groupings.along(last.beliefs.reliable_path)).shifts
    faults = find_faults(peaks, known.offsets, known.picking, any_residue_of(job.protein, known.sample))
    if faults := faults or reversed_everywhere(last.priors, shifts):
        return Diagnosis(FAULT_TRUST, tuple(faults))
    spin_systems = max(int(last.grouped.is_spin_system(last.grouped.picks).sum()), 1)
    if is_plainly_right(last.beliefs.amides, spin_systems):
        return Diagnosis(1.0)

    def cost_of(protein: Protein) -> float:
        """Minus the log odds of the peaks for a sequence, without what the user knows of single residues."""
        sample = known.sample if protein is job.protein else replace(known.sample, expected=None)
        afresh = replace(known, sample=sample, prices=known.prices.without_roots())
        trial = replace(job, protein=protein, knowledge=Knowledge())
        return attempt(trial, peaks, afresh, ROUGH, deadline).smoothed.free_energy

    # Fixed residues have no cost to compare, so both sides go without them.
    is_plain = not (last.constraints.fixed or job.knowledge.forbidden or job.knowledge.types or job.knowledge.invisible)
    try:
        with abandoned_at(deadline):
            own_cost = last.smoothed.free_energy if is_plain else cost_of(job.protein)
            found = against_decoys(job.protein, own_cost, cost_of, spin_systems)
    except OutOfTime:
        return Diagnosis(UNCHECKED_TRUST)
    return Diagnosis(UNCHECKED_TRUST) if time.monotonic() > deadline else found
