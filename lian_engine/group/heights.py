"""The height and the sign of each peak, seen against the other peaks of its amide.

The arguments `root` and `peak` pair each peak with each root that it lies near.
"""

import numpy as np

from lian_engine.group.roots import Roots
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum, lookup
from lian_engine.register.picking import EITHER_SIGN, Look, Picking
from lian_engine.register.table import RegisteredPeaks

OFF_THE_STRIP = 3  # a peak that fits the root this much worse than the best is another root's, and sets no scale
FAINT = 0.2  # of the height that its strip leads one to expect
CLEAR_SIGN = 0.35  # a slot's sign can vote if its chance of being positive is this far from even


def looks_in_strips(peaks: RegisteredPeaks, roots: Roots, root: Ints, peak: Ints, fit: Floats) -> Ints:
    """Each pair's Look. Quartiles make this blind to the scale of the heights."""
    size, source = np.abs(peaks.height[peak]), peaks.source[peak]
    strip, count = _strips(peaks, root, peak)[0], len(roots) * len(peaks.sources)
    is_close = np.isfinite(size) & (fit > group_max(strip, fit, count)[strip] - OFF_THE_STRIP)
    tallest = group_max(strip[is_close], np.log(size[is_close]), count).reshape(len(roots), -1)
    if peaks.sources[0].is_root_list:
        tallest[:, 0] = np.log(np.abs(lookup(peaks.height, roots.peak, np.nan)))
    relative = size / np.exp(_scales(tallest)).ravel()[strip]
    look = np.full(len(peak), Look.NO_HEIGHT)
    for index in np.unique(source[is_close]):
        mine = (source == index) & np.isfinite(size)
        if np.ptp(size[mine]) > 0:
            quartiles = np.quantile(relative[mine & is_close], [0.25, 0.5, 0.75])
            look[mine] = Look.LOWEST_QUARTER + np.searchsorted(quartiles, relative[mine], side="right")
    look[relative < FAINT] = Look.FAINT
    look[peaks.is_shadowed[peak]] = Look.SHADOWED
    return look


def _scales(tallest: Floats) -> Floats:
    """Halfway between a strip's tallest peak and what the root's other strips predict, so that a lone peak can be weak.

    Both are logarithms, of the shape (roots, sources).
    """
    logs = np.ma.masked_invalid(tallest)
    usual = np.ma.median(logs, axis=0)
    strengths, is_seen = (logs - usual).filled(0), ~np.ma.getmaskarray(logs)
    of_others = strengths.sum(axis=1, keepdims=True) - strengths
    others = is_seen.sum(axis=1, keepdims=True) - is_seen
    predicted = np.where(others, of_others / np.maximum(others, 1), strengths)
    return usual.filled(0) + np.where(is_seen, (strengths + predicted) / 2, predicted)


def signs_in_strips(peaks: RegisteredPeaks, root: Ints, peak: Ints, picking: Picking) -> Floats:
    """1, -1, or 0 for none. A strip that is folded in N may be inverted as a whole, and is then turned back."""
    sign, expected = np.sign(np.nan_to_num(peaks.height[peak])), np.zeros(len(peak))
    for source, role, positive in zip(peaks.slots.source, peaks.slots.role, picking.positive, strict=True):
        if abs(positive - EITHER_SIGN) > CLEAR_SIGN:
            can_vote = (peaks.source[peak] == source) & role.atom.unmistakable.holds(peaks.shift[peak])
            expected[can_vote] = np.sign(positive - EITHER_SIGN)
    strip, count = _strips(peaks, root, peak)
    against = group_sum(strip, expected * sign < 0, count)[strip]
    agree = group_sum(strip, expected * sign > 0, count)[strip]
    sign[(agree == 0) & (against > 1)] *= -1
    sign[(agree == 0) & (against == 1)] = 0  # One vote is too few to tell.
    sign[np.array([source.given_signs == "ignore" for source in peaks.sources])[peaks.source[peak]]] = 0
    return sign


def _strips(peaks: RegisteredPeaks, root: Ints, peak: Ints) -> tuple[Ints, int]:
    """A number for each root's strip in each source, and how many numbers there are."""
    strip = root * len(peaks.sources) + peaks.source[peak]
    return strip, int(strip.max(initial=0)) + 1
