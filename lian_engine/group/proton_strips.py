"""Each root's strip in a proton list, and the chance that each peak there is an HA, an HB or a proton beyond."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lian_engine.group.expected_protons import KINDS, SIDES, ExpectedProtons
from lian_engine.maths import Bools, Floats, Ints, student
from lian_engine.maths.arrays import best_of_each, group_max, group_sum, near
from lian_engine.maths.estimates import robust_scale
from lian_engine.model.atoms import SCATTER, STRIP_REACH
from lian_engine.model.experiments import Experiment
from lian_engine.register.noise import MIN_NOISE, TAIL
from lian_engine.register.protons import ALIPHATIC, ProtonList

REACH = 1.5  # in units of STRIP_REACH: how far from a root its peaks are looked for
NO_ROOT = 0.02  # how well a peak fits an amide that is no root, against its fit at the very centre of one that is
WITHOUT_CARBONS = 0.2  # the chance that a root without a spin system has a strip here
JUNK_STEP, JUNK_WIDTH, EVEN_JUNK = 0.02, 0.08, 0.3  # junk lies where the list's peaks do, but for a share that is even
WEAK_IF_TALLEST, WEAK_IF_NOT = 0.2, 3.0  # what its height does to the odds that a peak is one of the table's weak ones


def roles_of(experiment: Experiment, weak_only: bool = False) -> Bools:
    """Which protons it shows, shape (SIDES, KINDS)."""
    roles = experiment.weak_roles if weak_only else experiment.roles_on(0)
    return np.array([[kind(-side) in roles for kind in KINDS] for side in SIDES])


@dataclass(frozen=True, eq=False)
class ProtonStrips:
    """A row for each peak near each root, sorted by root."""

    peaks: ProtonList
    root: Ints
    peak: Ints
    fit: Floats
    """Of the peak's N and H to the root's: at most 1."""

    @cached_property
    def shift(self) -> Floats:
        return self.peaks.shift[self.peak]

    @cached_property
    def share(self) -> Floats:
        """The chance that the peak is this root's, by N and H alone."""
        return self.fit / (self.over_roots(self.fit) + NO_ROOT)

    def over_roots(self, values: Floats) -> Floats:
        """For each row, the sum over all the rows of its peak."""
        return group_sum(self.peak, values, len(self.peaks.shift))[self.peak]

    @cached_property
    def as_junk(self) -> Floats:
        """The density of each row's proton, if it is junk."""
        from scipy.ndimage import gaussian_filter1d  # It is slow to load, and most runs have no such list.

        edges = np.arange(ALIPHATIC.low, ALIPHATIC.high + JUNK_STEP, JUNK_STEP)
        crowd = gaussian_filter1d(np.histogram(self.peaks.shift, edges, density=True)[0], JUNK_WIDTH / JUNK_STEP)
        crowd = np.interp(self.shift, edges[1:] - JUNK_STEP / 2, crowd)
        return (1 - EVEN_JUNK) * crowd + EVEN_JUNK / np.ptp(ALIPHATIC)

    @cached_property
    def by_height(self) -> Floats:
        """Odds for each row's roles, shape (rows, SIDES, KINDS). Heights tell an own proton from a preceding one."""
        shown, is_weak = roles_of(self.peaks.experiment), roles_of(self.peaks.experiment, weak_only=True)
        height = self.peaks.height[self.peak]
        tallest = group_max(self.root, np.nan_to_num(height) * self.share, self.root.max() + 1)[self.root]
        odds = np.select([np.isnan(height), height * self.share >= tallest], [1, WEAK_IF_TALLEST], WEAK_IF_NOT)
        return np.where(is_weak & shown.all(axis=0), odds[:, None, None], 1)


def find_proton_strips(peaks: ProtonList, roots: Floats, is_real: Bools) -> ProtonStrips | None:
    """None if no peak lies at a root. The roots move from pass to pass, so the list is centred on them again."""
    root, peak = near(roots, peaks.amide, REACH * STRIP_REACH.amide)
    if not len(root):
        return None
    gaps = peaks.amide[peak] - roots[root]
    nearest = best_of_each(peak, -np.hypot(*(gaps / SCATTER.amide).T))
    gaps -= np.median(gaps[nearest], axis=0)
    noise = [robust_scale(axis, usual / 2) for axis, usual in zip(gaps[nearest].T, SCATTER.amide, strict=True)]
    distance = ((gaps / np.maximum(noise, MIN_NOISE.amide)) ** 2).sum(axis=1)
    fit = student.standard_density(distance, 2, TAIL) * 2 * np.pi
    return ProtonStrips(peaks, root, peak, fit * np.where(is_real[root], 1, WITHOUT_CARBONS))


@dataclass(frozen=True, eq=False)
class ProtonReading:
    """A list's strips, read by what the carbons lead one to expect."""

    strips: ProtonStrips
    expected: ExpectedProtons
    offset: float
    """How much higher the protons read than the priors."""
    detection: Floats
    """The share of the protons that show in a strip, shape (SIDES, KINDS)."""
    junk: float
    """The number of other peaks in a strip."""

    @property
    def shift(self) -> Floats:
        return self.strips.shift - self.offset

    def per_ppm_at(self, root: Ints) -> Floats:
        """How many protons these roots would have at each row's shift, shape (rows, SIDES, KINDS)."""
        found = np.zeros((len(root), *self.detection.shape))
        for side in np.flatnonzero(self.detection.any(axis=1)).tolist():
            found[:, side] = self.expected.per_ppm(side, root, self.shift)
        return found

    @cached_property
    def per_ppm(self) -> Floats:
        return self.per_ppm_at(self.strips.root)

    @cached_property
    def in_roles(self) -> Floats:
        """How many peaks to expect at each row's shift, shape (rows, SIDES, KINDS)."""
        return self.per_ppm * self.detection * self.strips.by_height

    @cached_property
    def total(self) -> Floats:
        """The same for whatever the peak may be: junk, or a proton of any root that it lies near."""
        strips = self.strips
        in_strips = strips.fit * (self.in_roles.sum(axis=(1, 2)) + self.junk * strips.as_junk)
        return (strips.over_roots(in_strips) + NO_ROOT * strips.as_junk) / strips.fit

    @cached_property
    def chances(self) -> Floats:
        """That each row has each role."""
        return self.in_roles / self.total[:, None, None]

    @cached_property
    def is_own_strip(self) -> Floats:
        """For each root, the chance that the peaks near it are its own, by N and H alone."""
        root, share, roots = self.strips.root, self.strips.share, len(self.has_strip)
        return group_sum(root, share**2, roots) / np.maximum(group_sum(root, share, roots), 1)

    @cached_property
    def has_strip(self) -> Floats:
        """For each root, from 0 to 1."""
        return np.minimum(group_sum(self.strips.root, self.strips.share, self.expected.types.shape[1]), 1)
