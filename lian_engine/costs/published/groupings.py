"""The groupings that the published model chooses among."""

import numpy as np

from lian_engine.group.groupings import Groupings
from lian_engine.group.labels import INSISTENCE
from lian_engine.group.spin_systems import Grouped
from lian_engine.group.strips import Strips
from lian_engine.maths.arrays import group_max, lookup
from lian_engine.model.atoms import Ppm
from lian_engine.register.noise import Noise
from lian_engine.register.table import PeakTable

TOLERANCE = Ppm(n=0.3, h=0.03, c=0.5)  # the paper's, unless the user gives others
LACKS_A_LABEL = 0.8 * INSISTENCE  # a grouping that fits this much worse than its root's best lacks a labelled peak


def as_given(peaks: PeakTable, strips: Strips, noise: Noise, roots: int) -> Groupings:
    """The spin systems just as the user's table has them."""
    groupings = Groupings.blank(np.arange(roots), len(peaks.slots))
    role = peaks.stated_role[strips.peak]
    slot = np.argmax(role[:, None] == peaks.slots.column, axis=1)
    groupings.member[strips.root, slot], groupings.peak[strips.root, slot] = np.arange(len(slot)), strips.peak
    groupings.value[strips.root, role] = strips.carbon
    groupings.variance[strips.root, role] = noise.carbon[slot] ** 2
    return groupings


def within_tolerance(peaks: PeakTable, grouped: Grouped, noise: Noise, fixed: list[int]) -> Groupings:
    """Those whose peaks agree closely enough. A `fixed` root keeps whatever holds the peaks that the user labelled."""
    groupings, strips = grouped.groupings, grouped.strips
    given = noise.n.given_tolerance, noise.h.given_tolerance, noise.c.given_tolerance
    tolerance = Ppm(*(mine or usual for mine, usual in zip(given, TOLERANCE, strict=True)))
    from_root = peaks.amide[strips.peak] - grouped.roots.position[strips.root]
    is_off = (np.abs(from_root) > tolerance.amide).sum(axis=1) > 0
    from_mean = lookup(strips.carbon, groupings.member, np.nan) - groupings.value[:, peaks.slots.column]
    is_astray = lookup(is_off, groupings.member, False) | (np.abs(from_mean) > tolerance.c)
    best = group_max(groupings.root, groupings.fit, len(grouped.roots))[groupings.root]
    is_fixed = np.isin(groupings.root, fixed)
    return groupings.take(np.where(is_fixed, groupings.fit > best - LACKS_A_LABEL, ~is_astray.any(axis=1)))
