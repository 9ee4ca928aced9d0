"""How much each grouping looks like a spin system, before any residue is considered."""

from dataclasses import dataclass

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips
from lian_engine.backbone.peak_table import PeakTable
from lian_engine.group.detection import ByGlycines, log_detection
from lian_engine.group.groupings import Groupings
from lian_engine.group.roots import Roots
from lian_engine.lists.detection import START_JUNK, amide_density
from lian_engine.maths import Floats
from lian_engine.maths.arrays import best_of_each, group_sum, log
from lian_engine.priors.any_residue import AnyResidue

MISSING_FROM_HSQC = 0.1  # the chance that an amide has no HSQC peak of its own


@dataclass(frozen=True, eq=False)
class Typical:
    """The log density of shifts in a residue drawn at random, which each residue's own is compared with."""

    amide: Floats
    """Of each root."""
    own: Floats
    """Of each own end, with its amide."""
    preceding: Floats


@dataclass(frozen=True, eq=False)
class Plausibility:
    """Log odds of each grouping against its peaks' being junk."""

    without_shifts: ByGlycines
    """All but for the density of its shifts."""
    typical: Typical
    total: Floats
    """As a spin system of whatever residue."""


def peak_odds(peaks: PeakTable, roots: Roots, strips: CarbonStrips, groupings: Groupings) -> ByGlycines:
    """`Plausibility.without_shifts`: from which peaks are seen, how well they agree, and the root's HSQC peak."""
    by_root = _root_odds(peaks, roots, strips)[groupings.root]
    return log_detection(peaks.slots, peaks.detection, groupings.member >= 0) + groupings.fit + by_root


def _root_odds(peaks: PeakTable, roots: Roots, strips: CarbonStrips) -> Floats:
    """The log odds that each root is an amide, but for the density of its N and H, and for its strip's gains."""
    as_false_root = (1 + START_JUNK * len(roots)) * amide_density(roots.position)
    has_own_peak = np.zeros(len(roots), dtype=bool)
    has_own_peak[np.unique(roots.peak, return_index=True)[1]] = True
    # Without an HSQC peak of its own, a root may not be there at all. Its position is then free, so one peak's
    # closeness to it proves nothing, but its peaks can no longer pass for the junk of its strip.
    once = best_of_each(strips.root * len(peaks) + strips.peak, strips.without_root)
    share = peaks.shares[peaks.source[strips.peak[once]]]
    unexplained = np.exp(group_sum(strips.root[once], share * log(strips.without_root[once]), len(roots)))
    as_no_root = unexplained / (2 * np.pi * np.prod(peaks.usual_amide_noise))
    missing = MISSING_FROM_HSQC if peaks.sources[0].is_root_list else 1
    return -np.log(np.where(has_own_peak & (roots.peak >= 0), as_false_root, (as_false_root + as_no_root) / missing))


def with_typical_shifts(
    without_shifts: ByGlycines,
    roots: Roots,
    groupings: Groupings,
    any_residue: AnyResidue,
) -> Plausibility:
    """Complete the odds with the density of each grouping's shifts in any residue."""
    own, preceding = any_residue.carbons(groupings.own.value), any_residue.carbons(groupings.preceding.value)
    amide = any_residue.log_amide(roots.position)
    by_glycine = without_shifts + log(own)[:, None, groupings.own.of] + log(preceding)[:, groupings.preceding.of]
    total = np.logaddexp.reduce(by_glycine.reshape(-1, len(groupings))) + amide[groupings.root]
    typical = Typical(amide, log(own.total) + amide[groupings.own.root], log(preceding.total))
    return Plausibility(without_shifts, typical, total)
