"""The role of each peak in a list that shows aliphatic protons at the amides, such as an HBHA(CO)NH.

A root's carbons say where to expect the protons of its two residues, whatever the type of each (`expect_protons`).
Against that, each peak of the root's strip gets its chance of being an HA, an HB, a proton beyond, or junk. The list's
referencing and detection are learned along the way (`learn_proton_roles`).

A list may be misnamed, or of another sample, and must then count for nothing. So it has to show that its strips fit
their own roots' carbons better than other roots' (`fits_the_carbons`).
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.alignment import laid_over
from lian_engine.lists.detection import Detection, Tally, learn_detection
from lian_engine.lists.offsets import best_referencing
from lian_engine.lists.strips import Strips, centred_strips
from lian_engine.maths import Bools, Floats, Ints, student
from lian_engine.maths.arrays import group_max, group_sum
from lian_engine.model.atoms import CA, CARBON_COLUMNS, CB, HA, HB, HS, OWN_COLUMNS, PRECEDING_COLUMNS, Range
from lian_engine.model.experiments import Experiment
from lian_engine.model.molecule import expected_peaks
from lian_engine.priors.any_residue import LETTERS, AnyResidue
from lian_engine.priors.mixtures import normalised
from lian_engine.priors.residue_priors import Sample
from lian_engine.priors.side_chain_priors import SIDE_CHAIN_TAIL, aliphatic_prior

OWN, PRECEDING = SIDES = 0, 1
"""A root's two residues. A role's side is minus its offset."""
KINDS = (HA, HB, HS)
"""The kinds of proton that are told apart. HS stands for any beyond HB."""

# What is expected.
PROTON_WIDENING = 0.05  # ppm added to a proton's width, for noise and for what is left of the list's offset
WRONG_CARBONS = 0.03  # the chance that a root's first choice has the wrong carbons, which then say nothing of the type
LEAST_COUNT = 0.2  # of residues, for a type that the sequence lacks

# The strips.
ALIPHATIC_PROTONS = Range(-1.5, 6.2)  # ppm: a peak above is a diagonal, or a stray NOE to another amide
FEWEST_PROTONS = 15  # fewer cannot show that a list fits
STRIP_WITHOUT_CARBONS = 0.2  # the chance that a root without a spin system has a strip here
WEAK_IF_TALLEST, WEAK_IF_NOT = 0.2, 3.0  # what its height does to the odds that a peak is one of the table's weak ones

# What is learned of a list.
FIRST_STRONG_RATE, FIRST_WEAK_RATE = 0.8, 0.4  # the share of its strong and weak peaks that it has, to begin with
MOST_PROTON_RATE = 0.9  # no higher share is learned
PROTON_ROUNDS = 3  # of giving the peaks their roles and counting them
REFERENCING_TRIALS = np.arange(-0.6, 0.61, 0.15)  # ppm

# Whether a list fits.
MOST_JUNK = 0.35  # of the peaks in its strips. Random shifts reach about 0.45, as the rest pass for protons.
SHUFFLES = (0.23, 0.41, 0.62, 0.79)  # a strip is also tried on the roots that come so far round the list after its own
LEAST_CLARITY = 3.5  # in standard errors, by which the strips must fit their own roots better than those
EXCHANGED_SHARE = 0.75  # of the clarity with own and preceding exchanged: a list with less is of another experiment


class Proton(NamedTuple):
    """One proton or methyl of one residue type."""

    type: int
    """The place of the residue's type in LETTERS."""
    kind: int
    """The proton's place in KINDS."""
    atom: int
    """The proton's place in the type's prior."""
    apart: float
    """The chance that it has a peak of its own, and does not share its twin's."""


@dataclass(frozen=True, eq=False)
class ExpectedProtons:
    """Where each root's carbons lead one to expect the protons of its two residues, for each type."""

    protons: tuple[Proton, ...]
    mean: Floats
    scale: Floats
    """The centre and the width of each proton's shift have the shape (SIDES, roots, protons)."""
    types: Floats
    """The chance of each type by the carbons alone, shape (SIDES, roots, LETTERS)."""

    @cached_property
    def _of_types(self) -> Floats:
        """The chance that a residue has each proton, with a peak of its own."""
        return self.types[..., [each.type for each in self.protons]] * [each.apart for each in self.protons]

    @cached_property
    def _is_kind(self) -> Floats:
        return np.eye(len(KINDS))[[each.kind for each in self.protons]]

    @cached_property
    def counts(self) -> Floats:
        """The number of distinct protons to expect, shape (SIDES, roots, KINDS)."""
        return self._of_types @ self._is_kind

    def density(self, side: int, root: Ints, shift: Floats) -> Floats:
        """The density of each of these roots' shifts as each proton, shape (shifts, protons)."""
        gaps = shift.astype(np.float32)[:, None] - self.mean[side, root]
        return student.density(gaps, self.scale[side, root], SIDE_CHAIN_TAIL)

    def per_ppm(self, side: int, root: Ints, shift: Floats) -> Floats:
        """How many protons to expect at each of these roots' shifts, of any type. Shape (shifts, KINDS)."""
        return (self.density(side, root, shift) * self._of_types[side, root]) @ self._is_kind


@dataclass(frozen=True, eq=False)
class ProtonStrips:
    """One list's strips, with what follows from its peaks alone."""

    strips: Strips
    is_real: Floats
    """For each row, how likely its root is to have a strip at all."""

    @cached_property
    def share(self) -> Floats:
        """The chance that the peak is this root's, by N and H alone."""
        return self.strips.ownership(self.is_real)

    @cached_property
    def as_junk(self) -> Floats:
        """The density of each row's proton, if it is junk."""
        return self.strips.peaks.junk_density()[self.strips.peak]

    @cached_property
    def by_height(self) -> Floats:
        """Odds for each row's roles, shape (rows, SIDES, KINDS). Heights tell an own proton from a preceding one."""
        peaks, root = self.strips.peaks, self.strips.root
        shown, is_weak = roles_of(peaks.experiment), roles_of(peaks.experiment, weak_only=True)
        height = np.abs(peaks.heights[self.strips.peak]) * self.share
        tallest = group_max(root, np.nan_to_num(height), root.max() + 1)[root]
        odds = np.select([np.isnan(height), height >= tallest], [1, WEAK_IF_TALLEST], WEAK_IF_NOT)
        return np.where(is_weak & shown.all(axis=0), odds[:, None, None], 1)

    @cached_property
    def has_strip(self) -> Floats:
        """How surely each root has a strip, from 0 to 1. People leave many strips unpicked."""
        return np.minimum(group_sum(self.strips.root, self.share, len(self.strips.roots)), 1)

    @cached_property
    def is_own_strip(self) -> Floats:
        """For each root, the chance that the peaks near it are its own, by N and H alone."""
        root, roots = self.strips.root, len(self.strips.roots)
        return group_sum(root, self.share**2, roots) / np.maximum(group_sum(root, self.share, roots), 1)


@dataclass(frozen=True, eq=False)
class ProtonRoles:
    """The chance of each role for each peak of a list's strips, by what the carbons lead one to expect."""

    protons: ProtonStrips
    expected: ExpectedProtons
    referencing: float
    """How much higher the protons read than the priors."""
    detection: Detection

    @property
    def root(self) -> Ints:
        return self.protons.strips.root

    @property
    def shift(self) -> Floats:
        return self.protons.strips.shifts - self.referencing

    @property
    def rate(self) -> Floats:
        """The share of the protons that show in a strip, shape (SIDES, KINDS)."""
        return self.detection.rate.reshape(len(SIDES), len(KINDS))

    @property
    def junk(self) -> float:
        """The number of other peaks in a strip."""
        return self.detection.strip_junk / (self.protons.has_strip.sum() + 1)

    def per_ppm_at(self, root: Ints) -> Floats:
        """How many protons these roots would have at each row's shift, shape (rows, SIDES, KINDS)."""
        found = np.zeros((len(root), *self.rate.shape))
        for side in np.flatnonzero(self.rate.any(axis=1)).tolist():
            found[:, side] = self.expected.per_ppm(side, root, self.shift)
        return found

    @cached_property
    def per_ppm(self) -> Floats:
        """How many protons each row's own root would have at its shift."""
        return self.per_ppm_at(self.root)

    @cached_property
    def in_roles(self) -> Floats:
        """How many peaks to expect at each row's shift, shape (rows, SIDES, KINDS)."""
        return self.per_ppm * self.rate * self.protons.by_height

    @cached_property
    def total(self) -> Floats:
        """How many peaks to expect at each row's shift in all: junk, or protons of any root that it lies near."""
        strips, share, as_junk = self.protons.strips, self.protons.share, self.protons.as_junk
        in_strips = strips.over_roots(share * (self.in_roles.sum(axis=(1, 2)) + self.junk * as_junk))
        return (in_strips + (1 - strips.over_roots(share)) * as_junk) / share

    @cached_property
    def chances(self) -> Floats:
        """The chance that each row has each role."""
        return self.in_roles / self.total[:, None, None]


def proton_lists(peaks: PeakTable, roots: Floats) -> tuple[AlignedList, ...]:
    """The aliphatic peaks of those proton lists whose amides are the roots', which are given by their positions."""
    at_amides = (each for each in peaks.side_chain_lists if each.experiment.axes == "NHh")
    aliphatic = (each.take(ALIPHATIC_PROTONS.holds(each.shifts)) for each in at_amides)
    aligned = (laid_over(each, roots) for each in aliphatic if len(each) >= FEWEST_PROTONS)
    return tuple(each for each in aligned if not each.is_odd)


def expect_protons(
    first_choices: Groupings, experiments: list[Experiment], sequence: str, sample: Sample, any_residue: AnyResidue
) -> ExpectedProtons:
    """The protons that the carbons of each root's first choice lead one to expect in these experiments."""
    carbons = np.vstack([first_choices.value[:, OWN_COLUMNS], first_choices.value[:, PRECEDING_COLUMNS]])
    protons = _protons_of(tuple(experiments))
    mean, scale = np.zeros((2, len(carbons), len(protons)), dtype=np.float32)  # Single precision, for speed.
    for index, letter in enumerate(LETTERS):
        prior, columns = aliphatic_prior(letter), [k for k, each in enumerate(protons) if each.type == index]
        given = np.full((len(carbons), len(prior.atoms)), np.nan)
        for name, shifts in zip((CA, CB), (carbons - sample.added_to(index)[CARBON_COLUMNS]).T, strict=False):
            if name in prior.atoms:
                given[:, prior.atoms.index(name)] = shifts
        for column, parts in zip(columns, prior.expect_each([protons[k].atom for k in columns], given), strict=True):
            mean[:, column] = parts.centre
            spread = parts.scale**2 + (parts.mean - parts.centre[:, None]) ** 2
            scale[:, column] = np.sqrt((parts.share * spread).sum(axis=1) + PROTON_WIDENING**2)

    make_up = normalised(np.array([sequence.count(letter) + LEAST_COUNT for letter in LETTERS]))
    types = normalised(make_up * (any_residue.carbons_by_type(carbons).astype(float) + np.finfo(np.float32).tiny))
    types = (1 - WRONG_CARBONS) * types + WRONG_CARBONS * make_up
    by_side: list[np.ndarray] = [each.reshape(len(SIDES), len(first_choices), -1) for each in (mean, scale, types)]
    return ExpectedProtons(protons, *by_side)


def learn_proton_roles(
    peaks: AlignedList, roots: Floats, is_real: Bools, expected: ExpectedProtons
) -> ProtonRoles | None:
    """The roles of a list's peaks, with its referencing and detection, or None if no peak lies at a root.

    The roots move from pass to pass, so the list is centred on them again.
    """
    strips = centred_strips(peaks, roots)
    if not len(strips):
        return None
    is_weak, is_shown = roles_of(peaks.experiment, weak_only=True), roles_of(peaks.experiment)
    rate = np.select([is_weak, is_shown], [FIRST_WEAK_RATE, FIRST_STRONG_RATE], 0.0)
    start = Detection.guessed(peaks.count, rate.ravel(), most=MOST_PROTON_RATE)
    protons = ProtonStrips(strips, np.where(is_real[strips.root], 1, STRIP_WITHOUT_CARBONS))
    roles = ProtonRoles(protons, expected, 0.0, start)
    if not peaks.axes[ROOT_AXES].is_offset_given:
        trials = (replace(roles, referencing=each) for each in REFERENCING_TRIALS)
        fits = np.array([_log_fit(each, each.per_ppm).sum() for each in trials])
        roles = replace(roles, referencing=best_referencing(REFERENCING_TRIALS, fits))
    for _ in range(PROTON_ROUNDS):
        roles = replace(roles, detection=learn_detection(start, _tally(roles)))
    return roles


def fits_the_carbons(roles: ProtonRoles) -> bool:
    """Whether the protons go with the carbons of their roots, in the way that the list's name says."""
    if roles.junk * roles.protons.has_strip.sum() > MOST_JUNK * roles.protons.share.sum():
        return False
    exchanged = replace(roles, detection=replace(roles.detection, rate=roles.rate[::-1].ravel()))
    clarity = _clarity(roles)
    return clarity > LEAST_CLARITY and clarity > EXCHANGED_SHARE * _clarity(exchanged)


def roles_of(experiment: Experiment, weak_only: bool = False) -> Bools:
    """Which protons the experiment shows, shape (SIDES, KINDS)."""
    roles = experiment.weak_roles if weak_only else experiment.roles_on(0)
    return np.array([[kind(-side) in roles for kind in KINDS] for side in SIDES])


@cache
def _protons_of(experiments: tuple[Experiment, ...]) -> tuple[Proton, ...]:
    """The protons, of every type of residue, that any of the experiments shows."""
    found = []
    for index, letter in enumerate(LETTERS):
        prior = aliphatic_prior(letter)
        apart = 1 - prior.share @ prior.coinciding * (prior.twin >= 0)
        peaks = (peak for each in experiments for peak in expected_peaks(each, letter) if not peak.is_from_nh2)
        shown = {(KINDS.index(peak.role.atom), prior.atoms.index(peak.atoms[-1])) for peak in peaks}
        found += [Proton(index, kind, atom, float(apart[atom])) for kind, atom in sorted(shown)]
    return tuple(found)


def _tally(roles: ProtonRoles) -> Tally:
    strips, real = roles.protons.strips, roles.chances.reshape(len(roles.root), 1, -1)
    junk = group_sum(strips.peak, roles.junk * roles.protons.as_junk / roles.total, len(strips.peaks))
    looked_for = (roles.protons.has_strip @ roles.expected.counts).ravel()
    return strips.tally(real, junk, looked_for, np.zeros(len(strips), dtype=np.int64), np.zeros(len(strips)))


def _log_fit(roles: ProtonRoles, per_ppm: Floats) -> Floats:
    """How well each row fits a root that expects so many protons `per_ppm` there."""
    return roles.protons.share * np.log((per_ppm * roles.rate).sum(axis=(1, 2)) + roles.junk * roles.protons.as_junk)


def _clarity(roles: ProtonRoles) -> float:
    """How much better the strips fit their own roots' carbons than other roots', in standard errors."""
    having, place = np.unique(roles.root, return_inverse=True)
    others = (having[(place + int(step * len(having))) % len(having)] for step in SHUFFLES)
    by_chance = np.mean([_relative_fit(roles, root) for root in others], axis=0)
    gain = group_sum(roles.root, _relative_fit(roles, roles.root) - by_chance, 0)
    return float(gain.sum() / np.sqrt((gain**2).sum() + 1))


def _relative_fit(roles: ProtonRoles, root: Ints) -> Floats:
    """The fit of each row at these roots, less what a root gains merely by expecting more peaks."""
    peaks = (roles.expected.counts * roles.rate[:, None]).sum(axis=(0, 2)) + roles.junk
    return _log_fit(roles, roles.per_ppm_at(root)) - roles.protons.share * np.log(peaks[root])
