"""The groupings that the published model chooses among."""

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips
from lian_engine.backbone.peak_table import PeakTable, UsersGrouping
from lian_engine.group.groupings import Groupings
from lian_engine.group.labels import INSISTENCE
from lian_engine.group.spin_systems import Grouped
from lian_engine.maths import Ints
from lian_engine.maths.arrays import group_max, lookup
from lian_engine.model.atoms import Ppm

TOLERANCE = Ppm(n=0.3, h=0.03, c=0.5)  # the paper's, unless the user gives others
LACKS_A_LABEL = 0.8 * INSISTENCE  # a grouping that fits this much worse than its root's best lacks a labelled peak


def as_in_the_table(peaks: PeakTable, given: UsersGrouping, strips: CarbonStrips, roots: int) -> Groupings:
    """The spin systems just as the user's table has them."""
    member = np.full((roots, len(peaks.slots)), -1)
    slot = np.argmax(given.role[strips.peak, None] == peaks.slots.column, axis=1)
    member[strips.root, slot] = np.arange(len(slot))
    return _averaged(np.arange(roots), member, peaks, strips)


def within_tolerance(peaks: PeakTable, grouped: Grouped, fixed: list[int]) -> Groupings:
    """The rival groupings, each less its peaks that lie too far. A `fixed` root keeps those that the user labelled."""
    groupings, strips = grouped.groupings, grouped.strips
    given = (
        shape.given_tolerance for shape in (*(axis.shape for axis in peaks.lists[0].root_axes), peaks.carbon_shape)
    )
    tolerance = Ppm(*(mine or usual for mine, usual in zip(given, TOLERANCE, strict=True)))
    from_root = lookup(peaks.amide, groupings.peak, np.nan) - grouped.roots.position[groupings.root, None]
    from_mean = lookup(strips.carbon, groupings.member, np.nan) - groupings.value[:, peaks.slots.column]
    is_astray = (np.abs(from_root) > tolerance.amide).any(axis=2) | (np.abs(from_mean) > tolerance.c)
    is_fixed = np.isin(groupings.root, fixed)
    member = np.where(is_astray & ~is_fixed[:, None], -1, groupings.member)
    best = group_max(groupings.root, groupings.fit, len(grouped.roots))[groupings.root]
    rows = np.flatnonzero(~is_fixed | (groupings.fit > best - LACKS_A_LABEL))
    distinct = np.unique(np.column_stack([groupings.root, member])[rows], axis=0, return_index=True)[1]
    rows = rows[np.sort(distinct)]
    return _averaged(groupings.root[rows], member[rows], peaks, strips)


def _averaged(root: Ints, member: Ints, peaks: PeakTable, strips: CarbonStrips) -> Groupings:
    """The groupings of these peaks, in which each role's value is the weighted mean of its peaks'."""
    weight, in_role = (member >= 0) / peaks.slot_noise**2, peaks.slots.in_role
    variance = 1 / np.where(weight @ in_role > 0, weight @ in_role, np.nan)
    value = (weight * lookup(strips.carbon, member, 0)) @ in_role * variance
    return Groupings(root, member, lookup(strips.peak, member, -1), value, np.nan_to_num(variance), np.zeros(len(root)))
