"""What the other carbons of a C(CO)NH strip say about the type of the preceding residue."""

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips
from lian_engine.backbone.peak_table import PeakTable
from lian_engine.group.groupings import Ends
from lian_engine.lists.axes import NOISE_TAIL
from lian_engine.maths import Floats, student
from lian_engine.maths.arrays import group_max, join
from lian_engine.model.atoms import SAME_SHIFTS
from lian_engine.priors.any_residue import LETTERS
from lian_engine.priors.table import table

SEEN = 0.7  # how often a side-chain carbon shows, relative to CA and CB
TRUE_JUNK = 0.3  # the share of a list's spare peaks that are no side-chain carbon, though all are learned as junk
MAX_ODDS = 80.0  # ppm: no peak is trusted beyond this
SLACK = 0.5  # ppm added to the width of a side-chain carbon's prior, for referencing and deuteration
TWIN_METHYLS = 0.75  # of the evidence for Leu and Val, whose two methyls often give one peak


def side_chain_odds(peaks: PeakTable, strips: CarbonStrips, preceding: Ends) -> dict[str, Floats]:
    """By type of the preceding residue, the log odds of each grouping's spare peaks. Empty without such a list."""
    slots = np.flatnonzero([peaks.sources[index].experiment.shows_side_chains for index in peaks.slots.source])
    if not len(slots):
        return {}
    rows = np.flatnonzero(np.isfinite(strips.gain[:, slots]).any(axis=1))
    end, row = join(preceding.root, strips.root[rows])
    row = rows[row]
    is_spare = ~(np.abs(strips.carbon[row, None] - preceding.value[end]) < SAME_SHIFTS.c).any(axis=1)
    end, row = end[is_spare], row[is_spare]
    odds = np.minimum(np.exp(strips.gain[row][:, slots].max(axis=1)) / TRUE_JUNK, MAX_ODDS)
    seen = SEEN * peaks.detection[slots].mean()
    by_type = {letter: np.zeros(len(preceding)) for letter in LETTERS}
    for letter, carbons in table().side_chains.items():
        for mean, sd in carbons:
            fit = odds * student.density(strips.carbon[row] - mean, np.hypot(sd, SLACK), NOISE_TAIL)
            by_type[letter] += np.log(1 - seen + seen * group_max(end, fit, len(preceding), 0.0))
        by_type[letter] *= TWIN_METHYLS if letter in "LV" else 1
    by_type["X"] = np.logaddexp.reduce(list(by_type.values())) - np.log(len(by_type))
    return {letter: values[preceding.of] for letter, values in by_type.items()}
