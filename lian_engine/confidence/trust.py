"""Whether the input as a whole can be right. Probabilities within the model say nothing if it cannot."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from lian_engine.confidence.rules import FAULTY_INPUT
from lian_engine.confidence.sequence import Discrepancy
from lian_engine.lists.alignment import PROCESSING_CURE
from lian_engine.maths import Floats
from lian_engine.model.atoms import H, N
from lian_engine.model.protein import Protein
from lian_engine.model.result import SURE
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.residues import ResiduePrior

DOUBTFUL_TRUST = 0.85  # below this, the user is warned

SURE_SHARE, SURE_EXTRA = 0.5, 5  # with this many spin systems sure of their place, the sequence is right,
KEPT_LINKS = 0.85  # if it also keeps this share of their clear links: a short wrong one places many, but in scraps
MANY_SURE = 60  # or if so many are sure, which scraps do not add up to
# The advantage over the best decoy, divided by the root of the spin systems, is about 0 +- 2 for a wrong sequence.
DECOY_MARGIN, DECOY_SLOPE = 3.3, 1.6
DECOYS, DECOY_DOUBT = 3, (1.5, 8.0)  # more than one is tried only while the advantage is in this range

MIRROR_RESIDUES = 20  # with fewer placed, a reversed N or H axis cannot be told from chance
MIRROR_LOSS = 0.1  # mirroring a true N or H axis costs each residue 0.4 or more, and a reversed one about 0 or less
MIRROR_STEPS = {N: 3.0, H: 0.25}  # ppm between the places where a mirrored axis is tried, as its centre is unknown
NARROW_N = 15.0  # ppm: amides within this are so folded that their N says nothing of the axis
MIRROR_FLOOR = 1e-4  # the least density of an amide, so that a few strays decide nothing

WRONG_SEQUENCE = (
    "The peaks fit this sequence hardly better than a shuffled one, so no label is sure. Is it this sample's "
    "sequence? If so, two lists may be swapped, or an axis may be reversed."
)
BACKWARDS = (
    "The peaks fit this sequence clearly better when it is read backwards, so no label is sure. Give the sequence "
    "from its N terminus, and check that no list has an amide's own carbons for the preceding ones."
)


@dataclass(frozen=True)
class Diagnosis:
    trust: float
    """The chance that the input is what it claims to be. Every confidence is multiplied by it."""
    warnings: tuple[str, ...] = ()
    discrepancies: tuple[Discrepancy, ...] = ()
    """Where the sequence seems to be wrong."""


def is_plainly_right(amides: Floats, spin_systems: int, kept_links: float) -> bool:
    """Whether most spin systems are sure of their place, and beside the neighbours that their peaks give them.

    `amides` is the probability of each at each residue.
    """
    sure = int((amides.max(axis=1) > SURE).sum())
    are_most_sure = sure >= SURE_SHARE * min(spin_systems, len(amides)) + SURE_EXTRA
    return are_most_sure and (kept_links >= KEPT_LINKS or sure >= MANY_SURE)


def against_decoys(
    protein: Protein, cost_of: Callable[[Protein], float], spin_systems: int, kept_links: float
) -> Diagnosis:
    """Linked fragments land somewhere in any sequence, so the true one must cost clearly less than shuffled copies."""
    cost, advantage = cost_of(protein), np.inf
    for seed in range(DECOYS):
        decoy = Protein("".join(np.random.default_rng(seed).permutation(list(protein.sequence))))
        advantage = min(advantage, (cost_of(decoy) - cost) / np.sqrt(spin_systems))
        if not DECOY_DOUBT[0] < advantage < DECOY_DOUBT[1]:
            break
    # A sequence that is written backwards keeps each residue's neighbours, and so can beat every shuffled copy.
    if kept_links < KEPT_LINKS and advantage > DECOY_DOUBT[0]:
        backwards = (cost_of(Protein(protein.sequence[::-1])) - cost) / np.sqrt(spin_systems)
        if backwards < -DECOY_MARGIN:
            return Diagnosis(FAULTY_INPUT.factor, (BACKWARDS,))
    trust = float(expit(DECOY_SLOPE * (advantage - DECOY_MARGIN)))
    return Diagnosis(trust, (WRONG_SEQUENCE,) if trust < DOUBTFUL_TRUST else ())


def reversed_everywhere(priors: list[ResiduePrior], shifts: Floats, seen: Floats, span_in_n: float) -> list[str]:
    """Carbons alone place much of a protein. An axis that is reversed in every list then fits as well when mirrored.

    `seen` are the shifts before any N was unfolded. It is they that are mirrored, as a reversed Gly looks folded.
    """
    is_placed = np.isfinite(shifts[:, N.column])
    if is_placed.sum() < MIRROR_RESIDUES:
        return []

    def fit(shifts: Floats) -> float:
        return np.log(AssignedChain(priors, shifts).amide_density_given_carbons()[is_placed] + MIRROR_FLOOR).mean()

    fits = dict.fromkeys((H, N) if span_in_n > NARROW_N else (H,), -np.inf)
    for atom in fits:
        mirrored, median = shifts.copy(), np.median(seen[is_placed, atom.column])
        for new_median in (median, *(atom.typical + MIRROR_STEPS[atom] * np.arange(-2, 3))):
            mirrored[:, atom.column] = new_median + median - seen[:, atom.column]
            fits[atom] = max(fits[atom], fit(mirrored))
    atom = max(fits, key=fits.__getitem__)
    if fits[atom] < fit(shifts) - MIRROR_LOSS:
        return []
    return [
        f"The {atom} axis looks reversed in every list: it fits the residues as well when mirrored. {PROCESSING_CURE}"
    ]
