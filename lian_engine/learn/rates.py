"""Learn how common extra spin systems, echoes, invisible residues and stray amides are."""

import numpy as np

from lian_engine.costs.default.model import Rates
from lian_engine.costs.default.unplaced import Extras
from lian_engine.costs.default.visibility import Visibility, can_show_peaks, exchanges_fast
from lian_engine.lists.detection import amide_density
from lian_engine.maths import Bools, Floats
from lian_engine.maths.estimates import PSEUDO_COUNT
from lian_engine.model.atoms import AMIDE_COLUMNS, N
from lian_engine.priors.conformations import AssignedChain

EXTRAS_PER_RESIDUE = 0.08  # well-formed spin systems that belong to no residue, at first
ECHO_COST = 5.0  # at first; it falls if echoes turn out to be residues, as in a repetitive sequence
ECHOES_PLACED, ECHOES_SPARE = 0.3, 3.0  # how many are taken to be so before any is seen
START_VISIBILITY = Visibility(after_peaks=0.93, after_none=0.55)
VISIBILITY_WEIGHT = PSEUDO_COUNT * np.array([3, 1])  # how many residues each of those two is worth
MAX_VISIBLE = 0.98  # a residue can always be missing
START_STRAYS = 0.003  # amides that lie nowhere near their prior: at a metal, over a ring, or folded more than once
STRAY_WEIGHT = 30  # how many amides that share is worth


def first_rates(residues: int) -> Rates:
    return Rates(Extras(1 + EXTRAS_PER_RESIDUE * residues, ECHO_COST), START_VISIBILITY, START_STRAYS)


def learn_extras(placed: Floats, is_spin_system: Bools, echo: Floats) -> Extras:
    """From each root's chance of being placed, and of being an echo."""
    observed_odds = (echo @ placed + ECHOES_PLACED) / (echo @ (1 - placed) + ECHOES_SPARE)
    prior_odds = ECHOES_PLACED / ECHOES_SPARE
    echo_cost = ECHO_COST - max(0.0, float(np.log(observed_odds / prior_odds)))
    return Extras(1 + float((1 - placed)[is_spin_system].sum()), echo_cost)


def learn_visibility(sequence: str, invisible: frozenset[int], filled: Floats) -> Visibility:
    """From each residue's chance of having an amide."""
    is_ordinary = can_show_peaks(sequence, invisible) & ~exchanges_fast(sequence)
    pairs = is_ordinary[:-1] & is_ordinary[1:]
    before, after = np.array([filled[:-1], 1 - filled[:-1]])[:, pairs], filled[1:][pairs]
    chances = (before @ after + VISIBILITY_WEIGHT * START_VISIBILITY) / (before.sum(axis=1) + VISIBILITY_WEIGHT)
    return Visibility(*np.minimum(chances, MAX_VISIBLE))


def learn_strays(share: float, chain: AssignedChain) -> float:
    is_placed = np.isfinite(chain.shifts[:, N.column])
    as_stray = share * amide_density(chain.shifts[is_placed, AMIDE_COLUMNS])
    strays = (as_stray / (as_stray + chain.amide_density()[is_placed])).sum()
    return float((strays + STRAY_WEIGHT * START_STRAYS) / (is_placed.sum() + STRAY_WEIGHT))
