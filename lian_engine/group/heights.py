"""The height and the sign of each peak, seen against the other peaks of its strip.

The arguments `root` and `peak` pair each peak with each root that it lies near.
"""

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum
from lian_engine.register.picking import EITHER_SIGN, Look, Picking
from lian_engine.register.table import RegisteredPeaks

OFF_THE_STRIP = 3  # a peak that fits the root this much worse than the best is another root's, and sets no scale
CLEAR_SIGN = 0.35  # a slot's sign can vote if its chance of being positive is this far from even


def looks_in_strips(peaks: RegisteredPeaks, root: Ints, peak: Ints, fit: Floats) -> Ints:
    """Each pair's Look. Quartiles make this blind to the scale of the heights."""
    size, source = np.abs(peaks.height[peak]), peaks.source[peak]
    strip, count = _strips(peaks, root, peak)
    is_close = np.isfinite(size) & (fit > group_max(strip, fit, count)[strip] - OFF_THE_STRIP)
    relative = np.minimum(size / group_max(strip[is_close], size[is_close], count, 1e-30)[strip], 1)
    look = np.full(len(peak), Look.NO_HEIGHT)
    for index in np.unique(source[is_close]):
        mine = (source == index) & np.isfinite(size)
        if np.ptp(size[mine]) > 0:
            quartiles = np.quantile(relative[mine & is_close], [0.25, 0.5, 0.75])
            look[mine] = Look.LOWEST_QUARTER + np.searchsorted(quartiles, relative[mine], side="right")
    look[peaks.is_shadowed[peak]] = Look.SHADOWED
    return look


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
