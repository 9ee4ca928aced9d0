"""The chance that an amide shows just the peaks that a grouping has, and misses the rest."""

import numpy as np
from scipy.special import logit

from lian_engine.backbone.peak_table import Slots
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import log
from lian_engine.model.atoms import CB, ROLES, Role

AMIDE_STRENGTHS = ((0.7, 0.7), (-1.0, 0.2), (-3.0, 0.1))
"""An amide's peaks are weak or strong together: what each kind adds to the log odds of detection, and its share."""
UNSEEN_ATOM = 0.02
"""The chance that a carbon is missing from every list at once: broadened, cancelled or off the edge."""

ByGlycines = Floats
"""Since Gly has no CB to miss, a value at [its residue is Gly, the preceding is Gly, grouping]."""


def log_detection(slots: Slots, detection: Floats, is_filled: Bools) -> ByGlycines:
    """`is_filled` has the shape (groupings, slots)."""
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


def all_missing(slots: Slots, detection: Floats, role: Role) -> float:
    """About the chance that no list shows this role of an amide."""
    return float(np.prod(((1 - detection) ** slots.share)[slots.of(role)]) + UNSEEN_ATOM)
