"""The prior of each residue of the sequence, given its type, its neighbours and the sample.

The fitted table gives a type's shifts in each conformation. The two residues on either side move them, and so does a
phosphate. So does the `Sample`, which is what sets these data apart from the depositions: an error in referencing,
TROSY or deuteration.
"""

from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CARBON_COLUMNS
from lian_engine.model.job import Options
from lian_engine.model.protein import Protein
from lian_engine.priors.fitted import (
    PHOSPHATE,
    TROSY,
    TYPES,
    isotope_shifts,
    kinds_of,
    neighbour_effects,
    table,
    type_indices,
)
from lian_engine.priors.folded_shifts import CarbonFolding, each_with_images
from lian_engine.priors.mixtures import Mixture, normalised

START_SLACK = np.array([0.6, 0.06, 0.3, 0.3, 0.4])
"""The doubt about the referencing of N, H, CA, CB and C before it is learned, in ppm."""

MIN_TRANSITION = 0.004  # between conformations: no change of structure is ruled out
TRUE_TERMINUS = 0.7  # the sample may run on beyond the sequence given
PHOSPHATE_DOUBT = 1 / 3  # of a phosphate's effect, which depends on the pH


@dataclass(frozen=True, eq=False)
class Sample:
    """What sets one sample's shifts apart from those that the priors were fitted to."""

    referencing: Floats
    """How much higher each atom of BACKBONE lies than in the priors."""
    slack: Floats
    """The doubt about `referencing`, as a standard deviation."""
    states: Floats
    """The share of residues in each conformation."""
    deuterated: bool = False
    folding: CarbonFolding | None = None
    """Where the spectra's edges are, if carbons may be folded at them."""

    def added_to(self, kind: int) -> Floats:
        """What this sample adds to the shifts of a residue of one of TYPES."""
        return self.referencing + self.deuterated * isotope_shifts(TYPES[kind].upper())[0]


def first_sample(options: Options) -> Sample:
    """A usual sample, but for what the user says of it."""
    referencing = np.zeros(len(BACKBONE))
    referencing[AMIDE_COLUMNS] = TROSY if options.trosy else 0
    return Sample(referencing, START_SLACK, table().start, bool(options.deuterated))


class Spacing(IntEnum):
    """How far a structure has a residue's amide proton from the preceding one's."""

    UNKNOWN = 0
    NEAR = 1
    """They are near in a helix or a turn."""
    FAR = 2
    """They are far apart in a strand."""


@dataclass(frozen=True, eq=False)
class ResiduePrior:
    """Where one residue's N and H, and its CA, CB and C, are expected in each conformation."""

    letter: str
    amide: Mixture
    carbons: Mixture
    is_image: Bools
    """Whether a component of `carbons` shows an atom folded, at [component, way, atom]."""
    states: Floats
    """The chance of each conformation."""
    entering: Floats
    """The chance of conformation t after a residue in conformation s, at [s, t]."""
    spacing: Spacing = Spacing.UNKNOWN


def residue_priors(protein: Protein, sample: Sample) -> list[ResiduePrior]:
    """A prior for each residue, and last one for the unknown residue that may precede the sequence."""
    transition = (table().transition + MIN_TRANSITION) * np.sqrt(sample.states / table().start)
    letters, (amides, carbons) = protein.sequence + "X", _by_residue(protein, sample)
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
    """What each prior's neighbours may add to its means, with the chance of each possibility."""
    *inner, last = neighbour_effects(protein.sequence)
    running_on = neighbour_effects(protein.sequence + "AA")[len(inner)]
    at_the_end = [(last, TRUE_TERMINUS), (running_on, 1 - TRUE_TERMINUS)]
    return [*([(effect, 1.0)] for effect in inner), at_the_end, [(np.zeros_like(last), 1.0)]]


def _mixtures(
    letter: str, effects: Floats, chances: tuple[float, ...], phosphate: Floats, sample: Sample
) -> list[tuple[Mixture, Mixture]]:
    """The mixtures of amide and carbons for some residues, with a component for each kind, surrounding and state.

    `effects` has the shape (residues, surroundings, states, BACKBONE), and `chances` are those of the surroundings.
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
