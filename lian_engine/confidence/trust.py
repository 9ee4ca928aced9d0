"""Whether the input as a whole can be right. Probabilities within the model say nothing if it cannot."""

import time
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from lian_engine import tuning
from lian_engine.clock import OutOfTime, abandoned_at
from lian_engine.confidence.beliefs import Beliefs, path_shifts
from lian_engine.errors import Notice
from lian_engine.learn.passes import Pass
from lian_engine.model.knowledge import Knowledge
from lian_engine.model.protein import Protein
from lian_engine.priors.fit import Fit
from lian_engine.register.faults import CURE, find_faults


@dataclass(frozen=True)
class Diagnosis:
    trust: float
    """The chance that the input is what it claims to be. Every confidence is multiplied by it."""
    notices: tuple[Notice, ...]


def diagnose(last: Pass, beliefs: Beliefs, deadline: float) -> Diagnosis:
    faults = find_faults(last.data, last.quality, last.evidence.marginals) or _reversed_everywhere(last, beliefs)
    trust = tuning.FAULT_TRUST if faults else sequence_trust(last, beliefs, deadline)
    if not faults and trust < tuning.WARN_BELOW:
        faults.append(
            "The peaks fit this sequence hardly better than a shuffled one, so no label is sure. Is it this sample's "
            "sequence? If so, two lists may be swapped, an axis may be reversed, or the data may be too sparse."
        )
    return Diagnosis(trust, tuple(Notice("warning", text) for text in faults + _misfits(last, beliefs)))


def sequence_trust(last: Pass, beliefs: Beliefs, deadline: float) -> float:
    """Linked fragments land somewhere in any sequence. Unless most are sure of their place, compare with decoys."""
    fixed = list(last.evidence.constraints.fixed)
    systems = max(int(((last.evidence.picks >= 0) & ~last.evidence.extras.suspect).sum()), 1)
    if (beliefs.amides.max(axis=1) > 0.95).sum() >= tuning.SURE_SHARE * min(
        systems, beliefs.residues
    ) + tuning.SURE_EXTRA:
        return 1.0
    protein, knowledge = last.job.protein, last.job.knowledge
    # Fixed residues have no cost to compare, so both sides go without them.
    is_plain = not (fixed or knowledge.forbidden or knowledge.types or knowledge.invisible)
    own = beliefs.smoothed.free_energy if is_plain else _free_energy(last, protein, deadline)
    advantage = np.inf
    for seed in range(tuning.DECOYS):
        decoy = Protein("".join(np.random.default_rng(seed).permutation(list(protein.sequence))))
        advantage = min(advantage, (_free_energy(last, decoy, deadline) - own) / np.sqrt(systems))
        if not tuning.DECOY_DOUBT[0] < advantage < tuning.DECOY_DOUBT[1]:
            break
    if time.monotonic() > deadline:
        return tuning.UNCHECKED_TRUST
    return float(expit(tuning.DECOY_SLOPE * (advantage - tuning.DECOY_MARGIN)))


def _free_energy(last: Pass, protein: Protein, deadline: float) -> float:
    """Minus the log odds of the peaks for this sequence, against their being unplaced."""
    if time.monotonic() > deadline:
        return 0.0
    sample = last.sample if protein is last.job.protein else replace(last.sample, expected=None, expected_width=None)
    trial = replace(
        last,
        job=replace(last.job, protein=protein, knowledge=Knowledge()),
        labelled=[],
        sample=sample,
        prices=np.zeros(0),
        is_last=False,
    )
    try:
        with abandoned_at(deadline):
            return trial.believe(deadline).smoothed.free_energy
    except OutOfTime:
        return 0.0


def _reversed_everywhere(last: Pass, beliefs: Beliefs) -> list[str]:
    """Carbons alone place much of a protein. An axis that is reversed in every list then fits as well when mirrored."""
    shifts = path_shifts(last.evidence, beliefs.sure_path)
    placed = np.isfinite(shifts[:, 0])
    if placed.sum() < tuning.MIRROR_RESIDUES:
        return []
    centre, fits = np.append(np.median(shifts[placed, :2], axis=0), [0, 0, 0]), []
    for mirror in (1, 1, 1, 1, 1), (-1, 1, 1, 1, 1), (1, -1, 1, 1, 1):
        fit = Fit(last.costs.priors, centre + (shifts - centre) * mirror)
        fits.append(np.log(fit.amide_density_given_carbons()[placed] + tuning.MIRROR_FLOOR).mean())
    if max(fits[1:]) < fits[0] - tuning.MIRROR_LOSS:
        return []
    nucleus = "N" if fits[1] > fits[2] else "H"
    return [f"The {nucleus} axis looks reversed in every list: it fits the residues as well when mirrored. {CURE}"]


def _misfits(last: Pass, beliefs: Beliefs) -> list[str]:
    """Fixed residues whose strips are most unlike their types."""
    evidence, protein, names = last.evidence, last.job.protein, []
    for k, root in sorted(evidence.constraints.fixed.items()):
        if last.costs.least_cost[k] > tuning.MISFIT_COST and evidence.picks[root] >= 0:
            names.append(f"{protein.sequence[k]}{protein.first_residue + k}")
    return (
        [f"{', '.join(names)}: kept as you fixed, but the shifts fit poorly. Check these assignments."] if names else []
    )
