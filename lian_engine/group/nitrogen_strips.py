"""The peaks of an N-N list at each root, and whose nitrogen each may be."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from lian_engine.group import junk
from lian_engine.group.picks import NO_PICK
from lian_engine.group.spin_systems import Grouped
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum, near
from lian_engine.model.atoms import N
from lian_engine.priors.any_residue import AnyResidue
from lian_engine.priors.nitrogen_folding import STRAY_DENSITY
from lian_engine.register.nitrogens import NitrogenList, height_classes
from lian_engine.register.noise import Noise, Scatter
from lian_engine.register.table import RegisteredPeaks

WITH_CARBONS, WITHOUT_CARBONS = 0.95, 0.3  # the chance that a root is an amide at all, before its N-N strip is seen
AMONG_NITROGENS, LEAST_RANGE = 0.5, 10.0  # this share of the junk lies as amides do, and the rest over the list's range


@dataclass(frozen=True, eq=False)
class Amides:
    """The roots, as an N-N list sees them."""

    position: Floats
    is_real: Floats
    """The chance that each is an amide."""
    places: Floats
    at_places: csr_array
    """Where their true N may be, and at [root, place] the chance of it. An unfolded root has one place."""
    any_residue: AnyResidue

    def __len__(self) -> int:
        return len(self.position)

    @cached_property
    def likeliest_place(self) -> Floats:
        return self.places[self.at_places.argmax(axis=1)]

    def density(self, shifts: Floats, scatter: Scatter, noise: float) -> Floats:
        """At [shift, root], of a peak of that root's nitrogen."""
        return (self.at_places @ scatter.density(self.places[:, None] - shifts, noise**2)).T

    def anywhere(self, shifts: Floats) -> Floats:
        """The density of a nitrogen that is no root's."""
        return self.any_residue.nitrogen(shifts) + STRAY_DENSITY


def amides_of(grouped: Grouped, any_residue: AnyResidue) -> Amides:
    """A root that is folded in the other lists need not be so on the second nitrogen's axis."""
    images = grouped.images
    kept = np.flatnonzero((images.step == 0) | images.is_width_known)
    root, places = images.root[kept], images.amide[kept, N.column]
    weight = images.weight[kept] * (any_residue.nitrogen(places) + STRAY_DENSITY)
    chance = weight / group_sum(root, weight, len(grouped.roots))[root]
    is_real = np.where(grouped.picks != NO_PICK, WITH_CARBONS, WITHOUT_CARBONS)
    at_places = csr_array((chance, (root, np.arange(len(root)))))
    return Amides(grouped.roots.position, is_real, places, at_places, any_residue)


@dataclass(frozen=True, eq=False)
class NitrogenStrips:
    """`root`, `peak` and `fit` have a row for each peak near each root. `peak` counts within the list."""

    peaks: RegisteredPeaks
    known: NitrogenList
    amides: Amides
    scatter: Scatter
    rows: Ints
    """The list's rows of `peaks`."""
    root: Ints
    peak: Ints
    fit: Floats
    """The density of the peak's N and H, were it the root's."""

    @cached_property
    def shifts(self) -> Floats:
        """Each place that each peak's second nitrogen may stand for."""
        return self.known.unfolded(self.peaks.shift[self.rows])

    @cached_property
    def of_roots(self) -> Floats:
        """At [peak, root], the density of the peak's second nitrogen, were it that root's."""
        return np.sum([self.amides.density(place, self.scatter, self.known.noise.c) for place in self.shifts.T], axis=0)

    @cached_property
    def of_no_root(self) -> Floats:
        return self.amides.anywhere(self.shifts).sum(axis=1)

    @cached_property
    def sign(self) -> Floats:
        is_ignored = self.peaks.sources[self.known.source].given_signs == "ignore"
        return np.sign(np.nan_to_num(self.peaks.height[self.rows])) * (not is_ignored)

    @cached_property
    def look(self) -> Ints:
        return height_classes(self.peaks.height[self.rows])

    @cached_property
    def as_junk(self) -> tuple[Floats, Floats]:
        """The density of each peak as scattered junk, and as junk of a strip."""
        width = max(np.ptp(self.shifts[:, 0]), LEAST_RANGE)
        density = AMONG_NITROGENS * self.of_no_root + (1 - AMONG_NITROGENS) / width
        density *= 1 + self.sign * (2 * self.known.junk_positive - 1)
        scattered = self.known.scattered_junk * junk.amide_density(self.peaks.amide[self.rows])
        in_strips = self.known.strip_junk / len(self.amides) * group_sum(self.peak, self.fit, len(self.rows))
        return scattered * density, in_strips * density

    @cached_property
    def by_root(self) -> csr_array:
        """Adds up the rows of each root."""
        count = len(self.root)
        return csr_array((np.ones(count), (self.root, np.arange(count))), shape=(len(self.amides), count))


def find_nitrogen_strips(peaks: RegisteredPeaks, known: NitrogenList, amides: Amides, noise: Noise) -> NitrogenStrips:
    rows, (noise_n, noise_h, _) = np.flatnonzero(peaks.source == known.source), known.noise
    root, peak = near(amides.position, peaks.amide[rows], [noise.n.tolerance(noise_n), noise.h.tolerance(noise_h)])
    gap_n, gap_h = (peaks.amide[rows[peak]] - amides.position[root]).T
    fit = noise.n.density(gap_n, noise_n**2) * noise.h.density(gap_h, noise_h**2)
    return NitrogenStrips(peaks, known, amides, noise.n, rows, root, peak, fit)
