"""The peaks that lie at each root's amide position, and the evidence that each is the root's and not junk."""

from dataclasses import dataclass

import numpy as np

from lian_engine import tuning
from lian_engine.maths.arrays import Ints, group_max, group_sum, log, near
from lian_engine.model.experiments import CARBONS
from lian_engine.model.peaks import Floats
from lian_engine.register.noise import Quality
from lian_engine.register.table import Data
from lian_engine.register.unfold import carbon_images

SHADOWED, NO_HEIGHT = 0, 5


@dataclass(frozen=True, eq=False)
class Roots:
    """Amide positions. Two overlapped amides are two roots, and may share an HSQC peak."""

    position: Floats
    """N and H, shape (roots, 2)."""
    peak: Ints
    """The HSQC peak (-1 for none), or the row of the spin-system table."""

    def __len__(self) -> int:
        return len(self.peak)


@dataclass(frozen=True, eq=False)
class Claims:
    """Which root took each peak in the pass before (-1 for none), and how firmly."""

    owner: Ints
    firmness: Floats


@dataclass(frozen=True, eq=False)
class Strips:
    """One row for each peak near each root, and for each way to unfold its carbon. Sorted by root."""

    root: Ints
    peak: Ints
    carbon: Floats
    look: Ints
    sign: Floats
    """1, -1, or 0 for none, after undoing the inversion of a folded strip."""
    in_strip: Floats
    """The chance that the peak, were it junk, is junk of a strip and not scattered."""
    claimed: Floats
    """How firmly another root took the peak in the pass before. It guides the search, and is no part of any cost."""
    gain: Floats
    """Log of the peak's density in each slot over its density as junk, all but the carbon's own: (rows, slots)."""


def find_strips(data: Data, roots: Roots, quality: Quality, claims: Claims) -> Strips:
    shifts = quality.shifts(data)
    if data.column is None:
        root, peak, fit, in_strip = _by_position(data, roots, quality)
        look = _looks(data, root, peak, fit)
    else:
        peak = np.arange(len(data.row))
        root = np.argsort(roots.peak)[np.searchsorted(np.sort(roots.peak), data.row)]
        fit = np.log(len(roots) / quality.junk[data.source, 1])
        in_strip = np.ones(len(peak))
        look = data.column // 3
    fit = fit - log(_carbon_density(data, shifts)[peak])
    sign = _signs(data, root, peak, shifts[peak, 2], quality)
    rows, step = carbon_images(data, peak)
    order = np.argsort(root[rows], kind="stable")
    rows, step = rows[order], step[order]
    root, peak, carbon, look, sign = root[rows], peak[rows], shifts[peak[rows], 2] + step, look[rows], sign[rows]
    gain = np.full((len(rows), len(data.slots)), -np.inf)
    for slot, (source, role) in enumerate(data.slots):
        low, high = tuning.CARBON_RANGE[CARBONS[role % 3]]
        mine = np.flatnonzero((data.source[peak] == source) & (carbon > low) & (carbon < high))
        glycine = (role % 3 == 0) & (carbon[mine] < tuning.GLYCINE_CA_BELOW)
        real = 1 + sign[mine] * (2 * quality.positive[slot, glycine.astype(int)] - 1)
        junk = 1 + sign[mine] * (2 * quality.junk_positive[source] - 1)
        signs = np.where(step[mine] == 0, real / junk, 1.0)  # Folding may or may not invert a peak.
        gain[mine, slot] = fit[rows[mine]] + np.log(quality.looks[slot, look[mine]] * signs)
    return Strips(
        root, peak, carbon, look, sign, in_strip[rows], claims.firmness[peak] * (claims.owner[peak] != root), gain
    )


def amide_density(points: Floats) -> Floats:
    """Where scattered junk lies: mostly among the amides, since that is where people pick."""
    z = (points - (119.0, 8.2)) / (6.0, 0.8)
    return 0.7 * np.exp(-0.5 * (z**2).sum(axis=1)) / (2 * np.pi * 6.0 * 0.8) + 0.3 / (36 * 5.0)


def _by_position(data: Data, roots: Roots, quality: Quality) -> tuple[Ints, Ints, Floats, Floats]:
    amides = quality.shifts(data)[:, :2]
    reach = np.column_stack([quality.tolerance(axis, quality.amide_noise[:, axis]) for axis in (0, 1)])
    carbons = np.flatnonzero(data.has_carbon)
    root, peak = near(roots.position, amides[carbons], reach.max(axis=0))
    peak = carbons[peak]
    inside = (np.abs(amides[peak] - roots.position[root]) <= reach[data.source[peak]]).all(axis=1)
    root, peak = root[inside], peak[inside]
    gaps, noise = amides[peak] - roots.position[root], quality.amide_noise[data.source[peak]]
    density = quality.agreement(0, gaps[:, 0], noise[:, 0] ** 2) * quality.agreement(1, gaps[:, 1], noise[:, 1] ** 2)
    all_roots = group_sum(peak, density, len(amides))[peak]
    scattered, striped = quality.junk[data.source[peak]].T
    striped = striped / len(roots) * all_roots
    junk = scattered * amide_density(amides[peak]) + striped
    # A peak that lies nearer another root is more likely that root's, whether or not that root finds a place.
    return root, peak, np.log(density / junk) + np.log(density / all_roots), striped / junk


def _carbon_density(data: Data, shifts: Floats) -> Floats:
    """Junk lies where the list's other peaks do, or anywhere in their range."""
    density = np.ones(len(shifts))
    for source in np.unique(data.slots[:, 0]):
        mine = data.source == source
        bins = ((shifts[mine, 2] - shifts[mine, 2].min()) / 0.25).astype(int)
        kernel = np.exp(-0.5 * (np.arange(-24, 25) / 8) ** 2)
        smooth = np.convolve(np.bincount(bins), kernel / kernel.sum())[24 + bins] / (0.25 * mine.sum())
        density[mine] = 0.5 * smooth + 0.5 / max(np.ptp(np.quantile(shifts[mine, 2], [0.01, 0.99])), 10)
    return density


def _looks(data: Data, root: Ints, peak: Ints, fit: Floats) -> Ints:
    """Class each peak by its height within its strip. Quartiles make this blind to the scale of the heights."""
    size, source = np.abs(data.height[peak]), data.source[peak]
    strip = root * len(data.sources) + source
    count = int(strip.max(initial=0)) + 1
    close = np.isfinite(size) & (fit > group_max(strip, fit, count)[strip] - 3)
    relative = np.minimum(size / group_max(strip[close], size[close], count, 1e-30)[strip], 1)
    look = np.full(len(peak), NO_HEIGHT)
    for index in np.unique(source[close]):
        mine = (source == index) & np.isfinite(size)
        if np.ptp(size[mine]) > 0:
            edges = np.quantile(relative[mine & close], [0.25, 0.5, 0.75])
            look[mine] = 1 + np.searchsorted(edges, relative[mine], side="right")
    look[data.shadowed[peak]] = SHADOWED
    return look


def _signs(data: Data, root: Ints, peak: Ints, carbon: Floats, quality: Quality) -> Floats:
    """A strip that is folded in N may be inverted as a whole. Its plain CA and CB peaks then vote to turn it back."""
    height = np.nan_to_num(data.height[peak])
    expected = np.zeros(len(peak))
    for slot, (source, role) in enumerate(data.slots):
        low, high = ((50, 60), (10, 42), (160, 190))[role % 3]
        if abs(quality.positive[slot, 0] - 0.5) > 0.35:
            plain = (data.source[peak] == source) & (carbon > low) & (carbon < high)
            expected[plain] = np.sign(quality.positive[slot, 0] - 0.5)
    strip = root * len(data.sources) + data.source[peak]
    size = int(strip.max(initial=0)) + 1
    against = group_sum(strip, expected * height < 0, size)[strip]
    agree = group_sum(strip, expected * height > 0, size)[strip]
    ignored = np.array([getattr(source.peak_list, "signs", None) == "ignore" for source in data.sources])
    return (
        np.sign(height) * np.where((against > 0) & (agree == 0), -1.0 * (against > 1), 1) * ~ignored[data.source[peak]]
    )
