"""What the assigned residues around a residue say of its conformation.

A placement is costed beside its two neighbours only. Helices and strands run further than that, and where strips have
few carbons, knowing that a residue lies in one is much of what tells its shifts from another's.
"""

from dataclasses import replace

import numpy as np

from lian_engine.maths import Floats
from lian_engine.maths.chains import hidden_states
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.mixtures import normalised
from lian_engine.priors.residues import ResiduePrior

MISPLACED = 0.07  # the least chance that a residue's shifts say nothing of the conformation around it
TRUST = 0.7  # as a power: those residues were placed with this one's help, so their word is not wholly independent


def context_of(chain: AssignedChain, chances: Floats) -> Floats:
    """The odds of each conformation at each residue, from the shifts beyond its neighbours: (residues, states).

    `chances` are that each residue's shifts are its own.
    """
    entering = np.array([prior.entering for prior in chain.priors])
    states, likelihood = np.array([prior.states for prior in chain.priors]), chain.likelihood()
    is_right = np.minimum(chances, 1 - MISPLACED)[:, None]
    evidence = is_right * likelihood / (states * likelihood).sum(axis=1, keepdims=True) + 1 - is_right
    sweep = hidden_states(chain.priors[0].states, entering[1:], evidence).sweep
    # Without its own evidence, each neighbour only passes on what lies beyond it.
    from_before = np.einsum("ks,kst->kt", (np.array(sweep.forward) / evidence)[:-2], entering[1:-1])
    from_after = np.einsum("kst,kt->ks", entering[2:], np.array(sweep.backward)[2:])
    odds = np.ones_like(evidence)
    odds[1:-1] = normalised(from_before * from_after) / states[1:-1]
    return odds**TRUST


def in_context(priors: list[ResiduePrior], context: Floats | None) -> list[ResiduePrior]:
    if context is None:
        return priors
    within = (
        replace(prior, states=normalised(prior.states * odds), entering=normalised(prior.entering * odds))
        for prior, odds in zip(priors, context, strict=False)
    )
    return [*within, *priors[len(context) :]]
