"""The prior of each residue of the sequence, given its type, its neighbours and the sample."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CARBON_COLUMNS
from lian_engine.model.protein import Protein
from lian_engine.priors.carbon_folding import each_with_images
from lian_engine.priors.mixtures import Mixture, normalised
from lian_engine.priors.sample import Sample
from lian_engine.priors.table import PHOSPHATE, kinds_of, neighbour_effects, table, type_indices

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
    letters, (amides, carbons) = protein.sequence + "X", _by_residue(protein, sample)
    if expected := sample.expected:
        for k, (shifts, width) in enumerate(zip(expected.shifts, expected.width, strict=True)):
            amides[k] = _narrowed(amides[k], shifts[AMIDE_COLUMNS], width[AMIDE_COLUMNS], AMIDE_TRUST)
            carbons[k] = _narrowed(carbons[k], shifts[CARBON_COLUMNS], width[CARBON_COLUMNS], CARBON_TRUST)
    propensity = table().propensity[type_indices(letters)]
    states, entering = normalised(sample.states * propensity), normalised(transition * propensity[:, None])
    imaged = each_with_images(carbons, sample.folding)
    return [ResiduePrior(letter, amides[k], *imaged[k], states[k], entering[k]) for k, letter in enumerate(letters)]


def _by_residue(protein: Protein, sample: Sample) -> tuple[list[Mixture], list[Mixture]]:
    """Each prior's mixtures, of the amide and of the carbons. Residues that differ only in their means go together."""
    alike: dict[tuple[str, bool, tuple[float, ...]], dict[int, tuple[Floats, ...]]] = defaultdict(dict)
    for k, (letter, surroundings) in enumerate(zip(protein.sequence + "X", _surroundings(protein), strict=True)):
        effects, chances = zip(*surroundings, strict=True)
        alike[letter, k + protein.first_residue in protein.phosphorylated, chances][k] = effects
    found: dict[int, tuple[Mixture, Mixture]] = {}
    for (letter, is_phosphorylated, chances), residues in alike.items():
        phosphate = np.array(PHOSPHATE[letter]) if is_phosphorylated else np.zeros(len(BACKBONE))
        mixtures = _mixtures(letter, np.array(list(residues.values())), chances, phosphate, sample)
        found.update(zip(residues, mixtures, strict=True))
    return [found[k][0] for k in range(len(found))], [found[k][1] for k in range(len(found))]


def _surroundings(protein: Protein) -> list[list[tuple[Floats, float]]]:
    """For each prior, what its neighbours may add to its means, with the chance of each possibility."""
    *inner, last = neighbour_effects(protein.sequence)
    running_on = neighbour_effects(protein.sequence + "AA")[len(inner)]
    at_the_end = [(last, TRUE_TERMINUS), (running_on, 1 - TRUE_TERMINUS)]
    return [*([(effect, 1.0)] for effect in inner), at_the_end, [(np.zeros_like(last), 1.0)]]


def _mixtures(
    letter: str, effects: Floats, chances: tuple[float, ...], phosphate: Floats, sample: Sample
) -> list[tuple[Mixture, Mixture]]:
    """Of each residue's amide and carbons, with a component for each kind, surrounding and conformation.

    `effects` has the shape (residues, surroundings, states, BACKBONE), and `chances` are of the surroundings.
    """
    kinds, means, shares = [], [], []
    for kind, share in kinds_of(letter):
        for surrounding, chance in enumerate(chances):
            kinds.append(kind)
            means.append(table().mean[kind] + effects[:, surrounding] + phosphate + sample.added_to(kind))
            shares.append(share * chance * np.eye(len(sample.states)))
    weights, slack = np.hstack(shares), sample.slack**2 + (PHOSPHATE_DOUBT * phosphate) ** 2
    amide_scale = np.concatenate(table().amide_scale[kinds]) + np.diag(slack[AMIDE_COLUMNS])
    carbon_scale = np.concatenate(table().carbon_scale[kinds]) + np.diag(slack[CARBON_COLUMNS])
    return [
        (Mixture(mean[:, AMIDE_COLUMNS], amide_scale, weights), Mixture(mean[:, CARBON_COLUMNS], carbon_scale, weights))
        for mean in np.concatenate(means, axis=1)
    ]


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
