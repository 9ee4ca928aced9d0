"""Expected shifts, of a structure, a prediction or an earlier assignment, and the priors that they give.

Each source adds hidden states to every residue's prior. In those the source holds, and the residue's shifts lie about
the expected ones. In the other states it does not, and they lie where they would without it. So the peaks can always
overrule a source, and what share of the prior it takes (`trust`) is learned stretch by stretch (learn/weighing.py).

A prediction has several such states, its modes, because neighbours' errors go together: it is close in one stretch,
loose in another, and off to one side in a third. A run of residues that all miss alike then counts as about one miss.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CA, CARBON_COLUMNS, CB, HA, N
from lian_engine.model.job import ExpectedShifts, Job
from lian_engine.model.protein import Protein
from lian_engine.model.result import MORE_LIKELY_THAN_NOT
from lian_engine.model.structure import Structure
from lian_engine.predict.geometry import Coordinates, length
from lian_engine.predict.network import PREDICTED, predict_shifts
from lian_engine.priors.fitted import UNKNOWN, isotope_shifts, table, type_indices
from lian_engine.priors.folded_shifts import each_with_images
from lian_engine.priors.mixtures import Mixture
from lian_engine.priors.residue_priors import ResiduePrior, Sample, Spacing

ERRORS = Path(__file__).with_name("prediction_errors.json")
"""The modes of a prediction's errors. benchmarks/fit_predictor.py makes the table."""

WIDTHS = {"assignment": (0.4, 0.05, 0.2, 0.2, 0.2), "prediction": (2.4, 0.45, 1.0, 1.1, 1.05)}
"""How closely a file of each kind usually holds, in ppm of N, H, CA, CB and C."""
FIRST_TRUST = 0.85  # the share of the prior that a source takes before any peak has borne it out
AMIDE_HOLDS = 0.82  # where an earlier assignment holds, since amides move with the slightest change in the sample
PERSISTENCE = 0.6  # the correlation between a source's holding at one residue and at the next
NEAR_WITHIN, FAR_FROM = 3.2, 4.0  # Ångström between two neighbours' amide protons

OUTLIER = 4.0  # standard deviations from its type's mean, beyond which a file's shift is not believed
TYPED_ATOMS = (N, CA, CB)  # their means differ enough between types to show shifts that are out of register
FEWEST_COMPARED, LEAST_SPREAD = 20, 2.0  # that takes so many residues, whose types' means spread by so many ppm
LEAST_SLOPE = 0.3  # of the shifts against their types' means: 1 in register, and 0 out of it


class Modes(NamedTuple):
    """A Markov chain of a source's errors in BACKBONE, each in units of its width. The arrays go by mode."""

    start: Floats
    transition: Floats
    mean: Floats
    scale: Floats


@dataclass(frozen=True, eq=False)
class Expectation:
    """One source of expected shifts, with all that has been learned of it."""

    name: str
    kind: Literal["structure", "prediction", "assignment"]
    given: Floats
    """Its shifts, shape (residues, PREDICTED), with NaN where it has none."""
    given_widths: Floats
    trust: Floats
    """The chance that it holds at each residue. It is 0 where it is set aside."""
    spacing: Ints
    """Each residue's Spacing."""
    offsets: Floats | None = None
    """How much higher each atom of BACKBONE was found to lie, the sample apart. It is NaN until it is learned."""
    widening: Floats | float = 1.0
    """The factor that each atom's widths were found to need."""
    failing: Floats | None = None
    """The chance that each residue is in a whole domain in which it fails, once it has been weighed."""

    @property
    def has_shifts(self) -> Bools:
        return np.isfinite(self.given[:, : len(BACKBONE)]).sum(axis=1) > 0

    @property
    def is_used(self) -> Bools:
        return self.trust > 0

    @property
    def is_trusted(self) -> Bools:
        return self.trust > MORE_LIKELY_THAN_NOT

    @property
    def modes(self) -> Modes:
        return _modes(self.kind != "assignment")

    def on_scale_of(self, sample: Sample, sequence: str) -> tuple[Floats, Floats]:
        """The shifts and widths of BACKBONE as this sample would show them."""
        shifts, widths = self.given[:, : len(BACKBONE)], self.given_widths[:, : len(BACKBONE)] * self.widening
        error = sample.referencing + sample.deuterated * isotope_shifts(sequence)
        offsets = np.full(len(BACKBONE), np.nan) if self.offsets is None else self.offsets
        if self.kind == "assignment":  # The earlier shifts may have been referenced as these are, or correctly.
            guess, doubt = error / 2, error.mean(axis=0) / 2
        else:
            guess, doubt = error, sample.slack
        is_learned = np.isfinite(offsets)
        learned = offsets + (error - sample.referencing) * (self.kind != "assignment")
        return shifts + np.where(is_learned, learned, guess), np.hypot(widths, doubt * ~is_learned)


def first_expectations(job: Job) -> tuple[Expectation, ...]:
    """The job's sources, the loosest first."""
    structure, files = job.knowledge.structure, sorted(job.knowledge.expected, key=lambda file: WIDTHS[file.kind])
    of_files = (_of_file(file, job.protein) for file in reversed(files))
    found = (*([_of_structure(structure, job.protein)] if structure else []), *of_files)
    return tuple(replace(each, trust=each.trust * each.has_shifts) for each in found)


def _of_structure(structure: Structure, protein: Protein) -> Expectation:
    model, trust = Coordinates(structure, protein), np.full(len(protein.sequence), FIRST_TRUST)
    distances = length(model.amide_protons - model.before(model.amide_protons))
    spacing = np.select([distances < NEAR_WITHIN, distances > FAR_FROM], [Spacing.NEAR, Spacing.FAR], Spacing.UNKNOWN)
    return Expectation(structure.name, "structure", *predict_shifts(structure, protein), trust, spacing)


def _of_file(file: ExpectedShifts, protein: Protein) -> Expectation:
    shifts = np.insert(credible_shifts(file, protein), PREDICTED.index(HA), np.nan, axis=1)
    widths = np.where(np.isnan(shifts), np.nan, (*WIDTHS[file.kind], np.nan))
    trust, spacing = np.full(len(shifts), FIRST_TRUST), np.full(len(shifts), Spacing.UNKNOWN)
    return Expectation(file.name, file.kind, shifts, widths, trust, spacing)


def credible_shifts(source: ExpectedShifts, protein: Protein) -> Floats:
    """A file's shifts by residue and atom, less those that cannot be their residue's.

    A file that is out of register with the sequence has none.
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


def trust_in_predictions(expected: Sequence[Expectation], residues: int) -> Floats:
    """How far the most trusted prediction, from a structure or from a file, is trusted at each residue."""
    return np.max([np.zeros(residues), *(each.trust for each in expected if each.kind != "assignment")], axis=0)


def informed(priors: list[ResiduePrior], expected: Sequence[Expectation], sample: Sample) -> list[ResiduePrior]:
    """The priors with the states of each source that is in use, after their own and in order."""
    for source in expected:
        if source.is_used.any():
            priors = with_source(priors, source, sample)
    return priors


def with_source(priors: list[ResiduePrior], source: Expectation, sample: Sample) -> list[ResiduePrior]:
    """The priors with one source's states added. The last prior is for before the sequence, and never enters those."""
    modes, sequence = source.modes, "".join(prior.letter for prior in priors[:-1])
    shifts, widths = (np.vstack([each, each[0] * np.nan]) for each in source.on_scale_of(sample, sequence))
    trust, spacing = np.append(source.trust, 0), np.append(source.spacing * source.is_trusted, Spacing.UNKNOWN)
    amides, carbons = (
        [
            _about(getattr(prior, part), prior.states, shifts[k, block], widths[k, block], modes, block)
            for k, prior in enumerate(priors)
        ]
        for part, block in (("amide", AMIDE_COLUMNS), ("carbons", CARBON_COLUMNS))
    )
    has_amide, has_carbon = (np.isfinite(shifts[:, block]).sum(axis=1) > 0 for block in (AMIDE_COLUMNS, CARBON_COLUMNS))
    amide_holds = has_amide * (AMIDE_HOLDS if source.kind == "assignment" else 1.0)
    return [
        ResiduePrior(
            prior.letter,
            _stacked(prior.amide, prior.states, amides[k], amide_holds[k]),
            _stacked(prior.carbons, prior.states, imaged.mixture, has_carbon[k]),
            np.concatenate([prior.is_image, imaged.is_image]),
            np.append((1 - trust[k]) * prior.states, trust[k] * modes.start),
            _entering(prior, modes, trust[k - 1], trust[k]),
            Spacing(spacing[k]) or prior.spacing,
        )
        for k, (prior, imaged) in enumerate(zip(priors, each_with_images(carbons, sample.folding), strict=True))
    ]


def _about(otherwise: Mixture, states: Floats, shifts: Floats, widths: Floats, modes: Modes, block: slice) -> Mixture:
    """A component for each mode, about the expected shifts. An atom that has none lies where it does `otherwise`."""
    is_known = np.isfinite(shifts)
    mean, scale = shifts + modes.mean[:, block] * widths, modes.scale[:, block, block] * np.outer(widths, widths)
    if not is_known.all():
        shares = states @ otherwise.weights
        centre = np.average(otherwise.mean, axis=0, weights=shares)
        gaps = otherwise.mean - centre
        spread = np.average(otherwise.scale + gaps[:, :, None] * gaps[:, None], axis=0, weights=shares)
        mean = np.where(is_known, mean, centre)
        scale = np.nan_to_num(scale) + spread * np.outer(~is_known, ~is_known)
    return Mixture(mean, scale, np.eye(len(mean)))


def _stacked(otherwise: Mixture, states: Floats, expected: Mixture, holds: float) -> Mixture:
    """Both mixtures' states and components. In a new state, the shifts are as expected with the chance `holds`."""
    (old_states, old), (new_states, new) = otherwise.weights.shape, expected.weights.shape
    weights = np.zeros((old_states + new_states, old + new))
    weights[:old_states, :old] = otherwise.weights
    weights[old_states:, :old] = (1 - holds) * states @ otherwise.weights
    weights[old_states:, old:] = holds * expected.weights
    mean, scale = np.vstack([otherwise.mean, expected.mean]), np.vstack([otherwise.scale, expected.scale])
    return Mixture(mean, scale, weights)


def _entering(prior: ResiduePrior, modes: Modes, trust_before: float, trust: float) -> Floats:
    """The chance of each state after each, given how far the source is trusted at the residue before and at this."""
    both = trust * trust_before + PERSISTENCE * (min(trust, trust_before) - trust * trust_before)
    stays, begins = both / trust_before if trust_before else trust, (trust - both) / (1 - trust_before)
    old = len(prior.states)
    entering = np.empty((old + len(modes.start),) * 2)
    entering[:old, :old], entering[:old, old:] = (1 - begins) * prior.entering, begins * modes.start
    entering[old:, :old], entering[old:, old:] = (1 - stays) * prior.states, stays * modes.transition
    return entering


@cache
def _modes(is_predicted: bool) -> Modes:
    if is_predicted:
        return Modes(**{name: np.array(each) for name, each in json.loads(ERRORS.read_text(encoding="utf-8")).items()})
    return Modes(np.ones(1), np.ones((1, 1)), np.zeros((1, len(BACKBONE))), np.eye(len(BACKBONE))[None])
