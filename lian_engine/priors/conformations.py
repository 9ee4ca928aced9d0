"""What assigned shifts say of the backbone's conformation, and how well they fit their residues' priors.

The conformations along the chain are a hidden Markov chain, and each residue's shifts are evidence of its state. What
is left over once the states are allowed for is the error in referencing (`AssignedChain.residuals`).

A placement is costed beside its two neighbours only. Helices and strands run further than that, and where strips have
few carbons, knowing that a residue lies in one is much of what tells its shifts from another's. So `context_of` sums up
what the residues further off say, and `in_context` puts that into the priors of the next pass.
"""

from dataclasses import replace

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.maths.inference import hidden_states
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CARBON_COLUMNS
from lian_engine.priors.mixtures import FLOOR, OwnDensities, normalised
from lian_engine.priors.residue_priors import ResiduePrior

NO_STEP = np.zeros(len(BACKBONE))

MISPLACED = 0.07  # the least chance that a residue's shifts say nothing of the conformation around it
TRUST = 0.7  # as a power: those residues were placed with this one's help, so their word is not wholly independent


class AssignedChain:
    """Shifts of the shape (residues, BACKBONE), with NaN where there is none, beside their residues' priors.

    A `step` is a trial error in referencing, which is taken off every residue's shifts.
    """

    def __init__(self, priors: list[ResiduePrior], shifts: Floats) -> None:
        self.priors, self.shifts = priors[: len(shifts)], shifts
        self.amides = OwnDensities([prior.amide for prior in self.priors], shifts[:, AMIDE_COLUMNS])
        self.carbons = OwnDensities([prior.carbons for prior in self.priors], shifts[:, CARBON_COLUMNS])

    @property
    def sequence(self) -> str:
        return "".join(prior.letter for prior in self.priors)

    @property
    def has_carbon(self) -> Bools:
        return np.isfinite(self.shifts[:, CARBON_COLUMNS]).sum(axis=1) > 0

    def likelihood(self, step: Floats = NO_STEP) -> Floats:
        """The density of each residue's shifts in each state."""
        return self.amides.density(step[AMIDE_COLUMNS]) * self.carbons.density(step[CARBON_COLUMNS]) + FLOOR

    def conformations(self, step: Floats = NO_STEP) -> Floats:
        """The probability of each state at each residue."""
        entering = np.array([prior.entering for prior in self.priors])
        return hidden_states(self.priors[0].states, entering[1:], self.likelihood(step)).states

    def residuals(self, step: Floats) -> tuple[Floats, Floats]:
        """Each shift's distance from its mean in the likely states, and the weight that it deserves."""
        states = self.conformations(step)
        amides = self.amides.residuals(step[AMIDE_COLUMNS], states)
        carbons = self.carbons.residuals(step[CARBON_COLUMNS], states)
        residual, precision = np.concatenate([amides, carbons], axis=2)
        return residual, precision

    def expected(self) -> tuple[Floats, Floats]:
        """The mean and the scale of each residue's BACKBONE shifts, in its likely states."""
        states = self.conformations()
        mean, scale = np.concatenate([self.amides.moments(states), self.carbons.moments(states)], axis=2)
        return mean, scale

    def folded_carbons(self) -> Floats:
        """The chance that each carbon is folded in each way, shape (residues, WAYS, CARBONS). It is 0 at a gap."""
        is_image = np.concatenate([prior.is_image for prior in self.priors]) & self.carbons.seen[:, None]
        shares = self.carbons.shares(self.conformations())
        return np.add.reduceat(shares[:, None, None] * is_image, self.carbons.starts)

    def amide_density(self) -> Floats:
        """The density of each residue's N and H, whatever its conformation."""
        return (self.amides.density() * [prior.states for prior in self.priors]).sum(axis=1)


def context_of(chain: AssignedChain, chances: Floats) -> Floats:
    """The odds of each conformation at each residue, from the shifts beyond its neighbours: (residues, states).

    `chances` are those of each residue's shifts being its own.
    """
    entering = np.array([prior.entering for prior in chain.priors])
    states, likelihood = np.array([prior.states for prior in chain.priors]), chain.likelihood()
    is_right = np.minimum(chances, 1 - MISPLACED)[:, None]
    evidence = is_right * likelihood / (states * likelihood).sum(axis=1, keepdims=True) + 1 - is_right
    sums = hidden_states(chain.priors[0].states, entering[1:], evidence)
    # Without its own evidence, each neighbour only passes on what lies beyond it.
    from_before = np.einsum("ks,kst->kt", (sums.forward / evidence)[:-2], entering[1:-1])
    from_after = np.einsum("kst,kt->ks", entering[2:], sums.backward[2:])
    odds = np.ones_like(evidence)
    odds[1:-1] = normalised(from_before * from_after) / states[1:-1]
    return odds**TRUST


def in_context(priors: list[ResiduePrior], context: Floats | None) -> list[ResiduePrior]:
    """The priors with their conformations weighted by the odds that `context_of` gave."""
    if context is None:
        return priors
    within = (
        replace(prior, states=normalised(prior.states * odds), entering=normalised(prior.entering * odds))
        for prior, odds in zip(priors, context, strict=False)
    )
    return [*within, *priors[len(context) :]]
