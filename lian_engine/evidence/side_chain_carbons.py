"""What the other carbons of a C(CO)NH strip say about the type of the preceding residue.

The grouping takes only CA and CB from such a strip. A type gains for each of its further carbons that one of the spare
peaks fits, and loses for each that none does.
"""

import numpy as np

from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.evidence.log_odds import Evidence
from lian_engine.lists.axes import NOISE_TAIL
from lian_engine.maths import student
from lian_engine.maths.arrays import group_logsumexp, group_max, join
from lian_engine.model.atoms import SAME_SHIFTS
from lian_engine.priors.any_residue import LETTERS
from lian_engine.priors.fitted import table

SEEN_BEYOND_CB = 0.7  # how often a side-chain carbon shows, relative to CA and CB
TRUE_JUNK = 0.3  # the share of a list's spare peaks that are no side-chain carbon, though all are learned as junk
MOST_PEAK_ODDS = 80.0  # ppm: no peak is trusted beyond this
CARBON_WIDENING = 0.5  # ppm added to the width of a side-chain carbon's prior, for referencing and deuteration
TWIN_METHYLS = 0.75  # of the evidence for Leu and Val, whose two methyls often give one peak


def side_chain_carbon_evidence(peaks: PeakTable, grouped: Grouped) -> Evidence | None:
    """The evidence of the peaks that a root's CA and CB leave over, or None without such a list.

    The spare peaks differ between a root's groupings, so each way to choose CA and CB has its own odds.
    """
    slots = np.flatnonzero([peaks.sources[index].experiment.shows_side_chains for index in peaks.slots.source])
    if not len(slots):
        return None
    strips, ends, roots = grouped.strips, grouped.groupings.preceding, len(grouped.roots)
    rows = np.flatnonzero(np.isfinite(strips.gain[:, slots]).any(axis=1))
    end, row = join(ends.root, strips.root[rows])
    is_spare = ~(np.abs(strips.carbon[rows[row], None] - ends.value[end]) < SAME_SHIFTS.c).any(axis=1)
    end, row = end[is_spare], rows[row[is_spare]]
    odds = np.minimum(np.exp(strips.gain[row][:, slots].max(axis=1)) / TRUE_JUNK, MOST_PEAK_ODDS)
    seen = SEEN_BEYOND_CB * peaks.detection[slots].mean()

    by_end = np.zeros((len(LETTERS), len(ends)))
    for letter, carbons in table().side_chains.items():
        for mean, sd in carbons:
            fit = odds * student.density(strips.carbon[row] - mean, np.hypot(sd, CARBON_WIDENING), NOISE_TAIL)
            by_end[LETTERS.index(letter)] += np.log(1 - seen + seen * group_max(end, fit, len(ends), 0.0))
        by_end[LETTERS.index(letter)] *= TWIN_METHYLS if letter in "LV" else 1

    # The odds are against the root's following a residue of any type, with any of its groupings.
    of_any_type = np.logaddexp.reduce(by_end) - np.log(len(LETTERS))
    plausibility = group_logsumexp(ends.of, grouped.plausibility.total, len(ends))
    of_root = group_logsumexp(ends.root, plausibility + of_any_type, roots)
    of_root -= group_logsumexp(ends.root, plausibility, roots)
    return Evidence.of(roots, types_by_end=by_end - of_root[ends.root])
