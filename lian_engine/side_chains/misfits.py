"""Tell lists that seem to fit the backbone, but are not what they are taken for."""

from itertools import product

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum, join, near
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.landmarks import Landmarks, in_strips
from lian_engine.side_chains.lists import SideList
from lian_engine.side_chains.peak_sets import is_diagonal

REACH = {"C": 0.2, "h": 0.03}  # ppm
BESIDE = (-0.45, 0.45)  # ppm, added to CA and to CB
LEAST_BY_CHANCE = 2.0  # a list that joins fewer pairs by chance is picked too thinly to tell
LEAST_EXCESS, CLEARLY_BETTER = 2.0, 2.0  # standard deviations


def shows_the_other_residue(peaks: SideList, anchors: Anchors, marks: Landmarks) -> bool:
    """The strips' HA and HB suit the residue before the amide where the name says its own, or the other way round."""
    if peaks.experiment.axes != "NHh":
        return False
    peak, named = in_strips(peaks, anchors)
    other = named + (1 if peaks.experiment.peaks[0].roles[0].offset else -1)

    def fits(residue: Ints) -> Floats:
        """By strip, how well the residue's CA and CB find their protons in it."""
        pair, mark = join(residue, marks.residue)
        by_mark = group_max(mark, marks.fit(mark, peaks.positions[peak[pair], 2]), len(marks.carbon), 0.0)
        by_residue = group_sum(marks.residue + 1, by_mark, len(anchors.sequence) + 2)
        return by_residue[np.unique(residue) + 1]

    gains = fits(other) - fits(named)
    return bool(gains.sum() > CLEARLY_BETTER * np.sqrt(1 + gains @ gains))


def is_of_another_protein(peaks: SideList, anchors: Anchors) -> bool:
    """Any two proteins' carbons crowd at the same shifts. But only in its own HCCH do cross peaks join a residue's
    CA to its CB far more often than they join a pair of shifts a little beside them.
    """
    if peaks.experiment.has_amides or not peaks.experiment.further_axes:
        return False
    residues, joined = anchors.carbons[np.isfinite(anchors.carbons).all(axis=1)], _joined_carbons(peaks)

    def found(step: tuple[float, ...]) -> int:
        return len(np.unique(near(residues + step, joined, REACH["C"])[0]))

    by_chance = np.mean([found(step) for step in product(BESIDE, repeat=2)])
    if by_chance < LEAST_BY_CHANCE:
        return False
    spread = np.sqrt(1 + by_chance * (1 - by_chance / len(residues)))
    return bool(found((0, 0)) - by_chance < LEAST_EXCESS * spread)


def _joined_carbons(peaks: SideList) -> Floats:
    """Each pair both ways round. Where the third axis is a proton's, it takes two peaks that mirror each other."""
    _, positions = peaks.images()
    positions = positions[~is_diagonal(positions, peaks.experiment.axes)]
    if peaks.experiment.axes[2] == "C":
        return np.vstack([positions[:, [0, 2]], positions[:, [2, 0]]])
    one, other = near(positions[:, [1, 2]], positions[:, [2, 1]], REACH["h"])
    return np.column_stack([positions[one, 0], positions[other, 0]])
