"""What rests on peaks that LIAN picked is held to more, since the calibration was fitted to lists."""

from dataclasses import replace

import numpy as np

from lian_engine.backbone.peak_table import PeakTable
from lian_engine.confidence.calibration import Confidence, sure_only_from
from lian_engine.group.groupings import Groupings
from lian_engine.maths.arrays import lookup

SURE_FROM = 0.99  # for an amide whose strip holds a pick
DOUBTFUL_PICK = 0.9  # at most, for a pick that is more likely noise: one in ten of the best fitting sought ones is


def allowing_for_picks(confidence: Confidence, path: Groupings, peaks: PeakTable) -> Confidence:
    has_picks = lookup(peaks.reliability, path.peak, 1).min(axis=1) < 1
    amide = np.where(has_picks, sure_only_from(SURE_FROM, confidence.amide), confidence.amide)
    in_role = peaks.slots.in_role
    is_doubtful = ((path.peak >= 0) @ in_role) & ~(lookup(peaks.is_reliable, path.peak, False) @ in_role)
    roles = np.where(is_doubtful, np.minimum(confidence.roles, DOUBTFUL_PICK), confidence.roles)
    return replace(confidence, amide=amide, roles=roles)
