"""How much each grouping looks like a spin system, before any residue is considered.

The measure is the log odds of its peaks as one amide's, against their being junk. It has four parts: how well the peaks
agree, the chance that an amide shows just these peaks and misses the rest, the odds that the root is an amide at all,
and the density of the shifts in a residue of any type. The last part is kept apart, since the costs put the density in
one particular residue in its place.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from lian_engine.backbone.carbon_strips import CarbonStrips
from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.pooled_peaks import PeakTable, Slots
from lian_engine.backbone.roots import Roots
from lian_engine.lists.detection import START_JUNK, amide_density
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import best_of_each, group_sum, log
from lian_engine.model.atoms import CB, ROLES, Role
from lian_engine.priors.any_residue import AnyResidue

AMIDE_STRENGTHS = ((0.7, 0.7), (-1.0, 0.2), (-3.0, 0.1))
"""An amide's peaks are weak or strong together: what each kind adds to the log odds of detection, and its share."""
UNSEEN_ATOM = 0.02
"""The chance that a carbon is missing from every list at once: broadened, cancelled or off the edge."""
MISSING_FROM_HSQC = 0.1
"""The chance that an amide has no HSQC peak of its own."""

ByGlycines = Floats
"""An array indexed by [the residue is a Gly, the preceding one is, grouping], since a Gly has no CB to miss."""


@dataclass(frozen=True, eq=False)
class Typical:
    """The log density of shifts in a residue drawn at random, which each residue's own is compared with."""

    amide: Floats
    """The log density of each root's N and H."""
    own: Floats
    """The log density of each own end's carbons, together with its amide."""
    preceding: Floats
    """The log density of each preceding end's carbons."""


@dataclass(frozen=True, eq=False)
class Plausibility:
    """The log odds of each grouping against its peaks' being junk."""

    without_shifts: ByGlycines
    """The log odds without the density of the grouping's shifts."""
    typical: Typical
    total: Floats
    """The log odds as a spin system of a residue of any type."""


def plausibility_of(
    peaks: PeakTable, roots: Roots, strips: CarbonStrips, groupings: Groupings, any_residue: AnyResidue
) -> Plausibility:
    """Weigh each grouping: first by its peaks and its root, and then by its shifts."""
    by_root = _root_odds(peaks, roots, strips)[groupings.root]
    without_shifts = _log_detection(peaks.slots, peaks.detection, groupings.member >= 0) + groupings.fit + by_root

    own, preceding = any_residue.carbons(groupings.own.value), any_residue.carbons(groupings.preceding.value)
    amide = any_residue.log_amide(roots.position)
    by_glycine = without_shifts + log(own)[:, None, groupings.own.of] + log(preceding)[:, groupings.preceding.of]
    total = np.logaddexp.reduce(by_glycine.reshape(-1, len(groupings))) + amide[groupings.root]
    typical = Typical(amide, log(own.total) + amide[groupings.own.root], log(preceding.total))
    return Plausibility(without_shifts, typical, total)


def all_missing(slots: Slots, detection: Floats, role: Role) -> float:
    """About the chance that no list shows this role of an amide."""
    return float(np.prod(((1 - detection) ** slots.share)[slots.of(role)]) + UNSEEN_ATOM)


def _log_detection(slots: Slots, detection: Floats, is_filled: Bools) -> ByGlycines:
    """The log chance that an amide fills just these slots. `is_filled` has the shape (groupings, slots)."""
    is_unseen, chance = is_filled @ slots.in_role == 0, np.zeros((2, 2, len(is_filled)))
    for strength, share in AMIDE_STRENGTHS:
        odds = logit(detection) + strength
        by_role = np.exp(((is_filled * odds - np.logaddexp(0, odds)) * slots.share) @ slots.in_role)
        by_role += UNSEEN_ATOM * (is_unseen - by_role)
        for role, partner in slots.tied_roles:  # A 4D peak is lost with either of its carbons.
            by_role[:, role] += UNSEEN_ATOM * is_unseen[:, role] * is_unseen[:, partner] / by_role[:, partner]
        # A Gly is certain to show no CB.
        own, preceding = (np.array([by_role[:, role.column], is_unseen[:, role.column]]) for role in (CB(0), CB(-1)))
        chance += share * by_role[:, [role.atom is not CB for role in ROLES]].prod(axis=1) * own[:, None] * preceding
    return log(chance)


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
