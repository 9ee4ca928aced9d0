"""Cross peaks between amide protons in a 15N-edited NOESY, as evidence that two amides are neighbours."""

import numpy as np

from lian_engine import tuning
from lian_engine.group.strips import Roots
from lian_engine.maths.arrays import agreement, group_sum, near
from lian_engine.model.peaks import Floats
from lian_engine.register.noise import Quality
from lian_engine.register.table import Data


def contact_odds(data: Data, quality: Quality, roots: Roots) -> Floats | None:
    """At [a, b], the log odds that roots a and b are neighbours, against any two roots. None without a NOESY."""
    peaks = np.flatnonzero(np.array([source.experiment.noe for source in data.sources])[data.source])
    if not len(peaks):
        return None
    shifts, protons = quality.shifts(data)[peaks], roots.position[:, 1]
    root, peak = near(roots.position, shifts[:, :2], tuning.MODE_WIDTH[:2] * np.array(1.7))
    other = data.shifts[peaks[peak], 2] - protons[root]
    diagonal = np.abs(other) < 0.12
    # The diagonal peaks show the offset of the indirect axis.
    other = other + protons[root] - (np.median(other[diagonal]) if diagonal.sum() > tuning.PSEUDO_COUNT else 0)
    cross = (np.abs(other - protons[root]) > 0.04) & (other > 6)
    root, other = root[cross], other[cross]
    match = np.zeros((len(roots), len(roots)))
    np.add.at(match, root, agreement(other[:, None] - protons, tuning.NOE_NOISE**2, 1))
    # Each strip has other contacts too, which fall where amide protons do.
    crowding = np.exp(-0.5 * ((protons[:, None] - protons) / 0.15) ** 2).mean(axis=0) / (0.15 * np.sqrt(2 * np.pi))
    chance = np.outer(0.5 + 0.6 * group_sum(root, np.ones(len(root)), len(roots)), crowding + 0.05)
    ratio, seen = match / chance, tuning.NOE_SEEN
    # A contact shows in both strips or in neither, as a rule.
    odds = 1 - seen + seen * (0.7 * ratio * ratio.T + 0.15 * (ratio + ratio.T))
    return np.where(np.abs(protons[:, None] - protons) > 0.04, np.log(odds), 0)
