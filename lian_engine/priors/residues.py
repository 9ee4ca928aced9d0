"""The prior of each residue of the sequence, given its type, its neighbours and the sample."""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CARBON_COLUMNS
from lian_engine.model.protein import Protein
from lian_engine.priors.carbon_folding import with_images
from lian_engine.priors.mixtures import Mixture, normalised
from lian_engine.priors.sample import Sample
from lian_engine.priors.table import PHOSPHATE, TYPES, kinds_of, neighbour_effects, table

MIN_TRANSITION = 0.004  # between conformations: no change of structure is ruled out
TRUE_TERMINUS = 0.7  # the sample may run on beyond the sequence given
PHOSPHATE_DOUBT = 1 / 3  # of a phosphate's effect, which depends on the pH
# The share of the prior that expected shifts take. The rest stays, so that a wrong expectation can be overruled.
AMIDE_TRUST = 0.8  # amides move with the slightest change in the sample
CARBON_TRUST = 0.985  # and carbons only with the backbone


@dataclass(frozen=True, eq=False)
class ResiduePrior:
    letter: str
    amide: Mixture
    carbons: Mixture
    is_image: Bools
    """Which components of `carbons` are folded, as in `Imaged`."""
    states: Floats
    """The chance of each conformation."""
    entering: Floats
    """At [s, t], the chance of conformation t after a residue in conformation s."""


def residue_priors(protein: Protein, sample: Sample) -> list[ResiduePrior]:
    """A prior for each residue, and last one for the unknown residue that may precede the sequence."""
    transition = (table().transition + MIN_TRANSITION) * np.sqrt(sample.states / table().start)
    found = []
    for k, (letter, surroundings) in enumerate(zip(protein.sequence + "X", _surroundings(protein), strict=True)):
        is_phosphorylated = k + protein.first_residue in protein.phosphorylated
        phosphate = np.array(PHOSPHATE[letter]) if is_phosphorylated else np.zeros(len(BACKBONE))
        amide, carbons = _mixtures(letter, surroundings, phosphate, sample)
        if sample.expected and k < len(protein.sequence):
            shifts, width = sample.expected.shifts[k], sample.expected.width[k]
            amide = _narrowed(amide, shifts[AMIDE_COLUMNS], width[AMIDE_COLUMNS], AMIDE_TRUST)
            carbons = _narrowed(carbons, shifts[CARBON_COLUMNS], width[CARBON_COLUMNS], CARBON_TRUST)
        propensity = table().propensity[TYPES.index(letter)]
        states, entering = normalised(sample.states * propensity), normalised(transition * propensity)
        found.append(ResiduePrior(letter, amide, *with_images(carbons, sample.folding), states, entering))
    return found


def _surroundings(protein: Protein) -> list[list[tuple[Floats, float]]]:
    """For each prior, what its neighbours may add to its means, with the chance of each possibility."""
    *inner, last = neighbour_effects(protein.sequence)
    running_on = neighbour_effects(protein.sequence + "AA")[len(inner)]
    at_the_end = [(last, TRUE_TERMINUS), (running_on, 1 - TRUE_TERMINUS)]
    return [*([(effect, 1.0)] for effect in inner), at_the_end, [(np.zeros_like(last), 1.0)]]


def _mixtures(
    letter: str, surroundings: list[tuple[Floats, float]], phosphate: Floats, sample: Sample
) -> tuple[Mixture, Mixture]:
    """Of the amide and of the carbons, with a component for each kind, surrounding and conformation."""
    kinds, means, shares = [], [], []
    for kind, share in kinds_of(letter):
        for effect, chance in surroundings:
            kinds.append(kind)
            means.append(table().mean[kind] + effect + phosphate + sample.added_to(kind))
            shares.append(share * chance * np.eye(len(sample.states)))
    mean, weights = np.vstack(means), np.hstack(shares)
    slack = sample.slack**2 + (PHOSPHATE_DOUBT * phosphate) ** 2
    amide, carbons = (
        Mixture(mean[:, columns], np.concatenate(scale[kinds]) + np.diag(slack[columns]), weights)
        for columns, scale in ((AMIDE_COLUMNS, table().amide_scale), (CARBON_COLUMNS, table().carbon_scale))
    )
    return amide, carbons


def _narrowed(ordinary: Mixture, expected: Floats, width: Floats, trust: float) -> Mixture:
    """Add a copy of each component, narrowed onto the expected shifts where there are any."""
    known = np.isfinite(expected)
    if not known.any():
        return ordinary
    scale = ordinary.scale * np.outer(~known, ~known) + np.diag(np.where(known, width**2, 0))
    return replace(
        ordinary,
        mean=np.vstack([ordinary.mean, np.where(known, expected, ordinary.mean)]),
        scale=np.vstack([ordinary.scale, scale]),
        weights=np.hstack([ordinary.weights * (1 - trust), ordinary.weights * trust]),
    )
