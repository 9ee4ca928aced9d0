"""The prior of each residue of the sequence, given its type, its neighbours and the sample.

The fitted table gives a type's shifts in each conformation. The two residues on either side move them, and so does a
phosphate. So does the `Sample`, which is what sets these data apart from the depositions: an error in referencing,
TROSY or deuteration.

Shifts that the user expects, from an earlier assignment or a prediction, become tight priors. They take most of a
residue's prior but never all of it, so that the peaks can overrule them.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.maths.student import PSEUDO_COUNT, robust_scale
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CA, CARBON_COLUMNS, CB, N
from lian_engine.model.job import ExpectedShifts, Options
from lian_engine.model.protein import Protein
from lian_engine.priors.fitted import (
    PHOSPHATE,
    TROSY,
    TYPES,
    UNKNOWN,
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

# The share of the prior that expected shifts take.
AMIDE_TRUST = 0.8  # amides move with the slightest change in the sample
CARBON_TRUST = 0.985  # and carbons only with the backbone

WIDTHS = {"assignment": (0.4, 0.05, 0.2, 0.2, 0.2), "prediction": (2.2, 0.42, 0.9, 1.0, 1.0)}
"""How closely each kind of expected shifts usually holds, in ppm of N, H, CA, CB and C."""
WIDENING = 1.2  # of a learned width, since the residues that teach it are those that fit best
MOST_NARROWING = 3  # and it shrinks by no more than this factor
OUTLIER = 4.0  # standard deviations from its type's mean, beyond which an expected shift is not believed
TYPED_ATOMS = (N, CA, CB)  # their means differ enough between types to show shifts that are out of register
FEWEST_COMPARED, LEAST_SPREAD = 20, 2.0  # that takes so many residues, whose types' means spread by so many ppm
LEAST_SLOPE = 0.3  # of the shifts against their types' means: 1 in register, and 0 out of it


@dataclass(frozen=True, eq=False)
class TightPriors:
    """The shifts that the user expects, on the data's scale, and how closely they hold.

    Both arrays have the shape (residues, BACKBONE), with NaN where nothing is expected.
    """

    shifts: Floats
    width: Floats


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
    expected: TightPriors | None = None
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


def _narrowed(ordinary: Mixture, expected: Floats, width: Floats, trust: float) -> Mixture:
    """The mixture with a copy of each component that is narrowed onto the expected shifts, if there are any."""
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


def with_expectations(
    sample: Sample, protein: Protein, sources: Sequence[ExpectedShifts], assigned: Floats | None = None
) -> Sample:
    """Put the expected shifts on the data's scale, learning their offset and scatter from those `assigned`."""
    if not sources:
        return sample
    expected, width = np.full((2, len(protein.sequence), len(BACKBONE)), np.nan)
    error = sample.referencing + sample.deuterated * isotope_shifts(protein.sequence)
    for source in sources:
        values, spread = credible_shifts(source, protein), np.array(WIDTHS[source.kind])
        if source.kind == "prediction":
            values += error
        for column in range(len(BACKBONE)):
            gaps = np.zeros(0) if assigned is None else (assigned - values)[:, column]
            gaps = gaps[np.isfinite(gaps)]
            if len(gaps) > PSEUDO_COUNT:
                values[:, column] += np.median(gaps)
                learned = WIDENING * robust_scale(gaps - np.median(gaps), float(spread[column]))
                spread[column] = max(learned, spread[column] / MOST_NARROWING)
            elif source.kind == "assignment":
                # The earlier shifts may have been referenced as these are, or correctly.
                values[:, column] += error[:, column] / 2
                spread[column] = np.hypot(spread[column], error[:, column].mean() / 2)
        closer = np.isfinite(values) & ~(width <= spread)
        expected, width = np.where(closer, values, expected), np.where(closer, spread, width)
    return replace(sample, expected=TightPriors(expected, width))


def credible_shifts(source: ExpectedShifts, protein: Protein) -> Floats:
    """A source's shifts by residue and atom, less those that cannot be their residue's.

    A source that is out of register with the sequence has none.
    """
    values = np.full((len(protein.sequence), len(BACKBONE)), np.nan)
    kinds = type_indices(protein.sequence)
    for number, name, value in source.shifts:
        if number in protein.numbers:
            values[number - protein.first_residue, BACKBONE.index(name)] = value
    mean, sd = table().plain_mean[kinds], table().plain_sd[kinds]
    compared = np.isfinite(values) & (mean > 0) & (kinds != UNKNOWN)[:, None]
    for atom in TYPED_ATOMS:
        rows = np.flatnonzero(compared[:, atom.column])
        given, usual = values[rows, atom.column], mean[rows, atom.column]
        can_tell = len(rows) >= FEWEST_COMPARED and usual.std() > LEAST_SPREAD
        if can_tell and np.cov(given, usual)[0, 1] < LEAST_SLOPE * usual.var():
            return values * np.nan
        if len(rows):
            gaps = np.abs(given - usual - np.median(given - usual))
            values[rows[gaps > OUTLIER * sd[rows, atom.column]]] = np.nan
    return values
