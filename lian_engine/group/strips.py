"""The peaks that lie at each root's amide position, and the evidence that each is the root's and not junk."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.group import junk
from lian_engine.group.heights import looks_in_strips, signs_in_strips
from lian_engine.group.roots import Roots
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum, log, lookup, near
from lian_engine.model.atoms import H, N
from lian_engine.register.noise import Noise
from lian_engine.register.picking import Picking, may_be_glycine
from lian_engine.register.table import RegisteredPeaks
from lian_engine.register.unfold import carbon_images

COLUMN_SLIP = 0.01  # the share of a spin-system table's values that stand in the other residue's column


@dataclass(frozen=True, eq=False)
class Claims:
    """Which root took each peak in the pass before (-1 for none), and how firmly."""

    owner: Ints
    firmness: Floats

    @classmethod
    def none(cls, peaks: int) -> "Claims":
        return cls(np.full(peaks, -1), np.zeros(peaks))


@dataclass(frozen=True, eq=False)
class Strips:
    """One row for each peak near each root, and for each way to unfold its carbon. Sorted by root."""

    root: Ints
    peak: Ints
    carbon: Floats
    look: Ints
    sign: Floats
    in_strip: Floats
    """The chance that the peak, were it junk, is junk of a strip and not scattered."""
    without_root: Floats
    """The share of the peak's density as junk that would remain, were its root not there."""
    claimed: Floats
    """How firmly another root took the peak in the pass before. It guides the search, and is no part of any cost."""
    gain: Floats
    """Log of the peak's density in each slot over its density as junk, all but the carbon's own: (rows, slots)."""


class _Pairs(NamedTuple):
    """Each peak with each root that it may belong to."""

    root: Ints
    peak: Ints
    fit: Floats
    """The log odds, by N and H alone, that it is the root's and not junk."""
    in_strip: Floats
    without_root: Floats


def find_strips(peaks: RegisteredPeaks, roots: Roots, noise: Noise, picking: Picking, claims: Claims) -> Strips:
    pairs = _pairs(peaks, roots, noise, picking)
    look = looks_in_strips(peaks, roots, pairs.root, pairs.peak, pairs.fit)
    sign = signs_in_strips(peaks, pairs.root, pairs.peak, picking)
    pair, step = carbon_images(peaks, pairs.peak)
    root, peak, look, sign = pairs.root[pair], pairs.peak[pair], look[pair], sign[pair]
    carbon, slots = peaks.shift[peak] + step, peaks.slots
    as_junk = log(junk.carbon_density(peaks)[peak])
    gain = np.full((len(pair), len(slots)), -np.inf)
    for slot, (source, role) in enumerate(zip(slots.source, slots.role, strict=True)):
        rows = np.flatnonzero((peaks.source[peak] == source) & role.atom.possible.holds(carbon))
        like_glycine = may_be_glycine(role.atom, carbon[rows])
        positive = np.where(like_glycine, picking.glycine_positive[slot], picking.positive[slot])
        known_sign = sign[rows] * (step[rows] == 0)  # Folding may or may not invert a peak.
        by_sign = _sign_density(known_sign, positive) / _sign_density(known_sign, picking.junk_positive[source])
        whole_peak = pairs.fit[pair[rows]] + np.log(picking.looks[slot, look[rows]] * by_sign)
        by_column = _column_odds(peaks.stated_role[peak[rows]], role.column)
        gain[rows, slot] = slots.share[slot] * whole_peak - as_junk[rows] + np.log(by_column)
    claimed = claims.firmness[peak] * (claims.owner[peak] != root)
    return Strips(root, peak, carbon, look, sign, pairs.in_strip[pair], pairs.without_root[pair], claimed, gain)


def _pairs(peaks: RegisteredPeaks, roots: Roots, noise: Noise, picking: Picking) -> _Pairs:
    reach = np.column_stack([noise.n.tolerance(noise.amide[:, N.column]), noise.h.tolerance(noise.amide[:, H.column])])
    # The spin system counts as one more axis, so that a peak which the user has put in one meets no other.
    root_points = np.column_stack([roots.position, lookup(peaks.system, roots.peak, -1)])
    carbons = np.flatnonzero(peaks.has_carbon)
    root, peak = near(root_points, np.column_stack([peaks.amide, peaks.system])[carbons], [*reach.max(axis=0), 0.5])
    peak = carbons[peak]
    inside = (np.abs(peaks.amide[peak] - roots.position[root]) <= reach[peaks.source[peak]]).all(axis=1)
    root, peak, source = root[inside], peak[inside], peaks.source[peak[inside]]
    gap_n, gap_h = (peaks.amide[peak] - roots.position[root]).T
    noise_n, noise_h = noise.amide[source].T * peaks.blur[peak]
    density = noise.n.density(gap_n, noise_n**2) * noise.h.density(gap_h, noise_h**2)
    at_any_root = group_sum(peak, density, len(peaks))[peak]
    as_strip_junk = picking.strip_junk[source] / len(roots) * at_any_root
    as_junk = picking.scattered_junk[source] * junk.amide_density(peaks.amide[peak]) + as_strip_junk
    # A pick's reliability is its odds against noise, as a peak of some amide or other.
    as_junk += (1 / peaks.reliability[peak] - 1) * peaks.counts[source] / len(roots) * at_any_root
    # A peak that lies nearer another root is more likely that root's, whether or not that root finds a place.
    share, in_strip = density / at_any_root, as_strip_junk / as_junk
    return _Pairs(root, peak, np.log(density / as_junk * share), in_strip, 1 - share * in_strip)


def _sign_density(sign: Floats, positive: Floats | float) -> Floats:
    """Against that of an even chance, which a peak without a sign has."""
    return 1 + sign * (2 * positive - 1)


def _column_odds(stated: Ints, column: int) -> Floats:
    """Of a role, given the column that the user put each value in. Junk is in either residue's column alike."""
    return np.select([stated < 0, stated == column], [1, 2], 2 * COLUMN_SLIP)
