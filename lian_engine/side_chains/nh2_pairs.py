"""The pairs of leftover peaks that may be the two protons of an NH2 group."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lian_engine.group.side_chain_nh import NHD_OFFSET, NHD_REACH
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import lookup, near
from lian_engine.model.atoms import Range
from lian_engine.model.result import Leftover

NITROGEN, PROTON, SPLITTING = Range(102, 120), Range(4.5, 10), Range(0.02, 2.5)  # ppm
PAIR_NOISE, TAIL = 0.04, 3.0  # in ppm, between the two peaks' nitrogens, and its degrees of freedom
FURTHEST = 0.32  # ppm, between the same
STRAY_DENSITY = 0.15  # leftover peaks per square ppm that are no NH2
BOTH_SEEN, ONE_SEEN, NONE_SEEN = 0.8, 0.05, 0.15  # of an NH2's peaks: one may lie under an amide
NO_PEAK = -1


class Pairs(NamedTuple):
    """Peaks go by their places among the leftovers. Each that may be in a pair is also there alone."""

    positions: Floats
    nhd_of: Ints
    """For each leftover, the one whose NHD form it is, or NO_PEAK."""
    first: Ints
    second: Ints
    """For each pair, the peak at higher ppm, and the other or NO_PEAK."""

    @property
    def shifts(self) -> Floats:
        """Of the nitrogen and the two protons, with NaN for a proton that has no peak."""
        first, second = self.positions[self.first], lookup(self.positions, self.second, np.nan)
        return np.column_stack([np.nanmean([first[:, 0], second[:, 0]], axis=0), first[:, 1], second[:, 1]])

    @property
    def odds(self) -> Floats:
        """Times the density of its shifts, the odds that a pair is a given residue's, against its showing no peak."""
        apart = student.density(self.positions[self.first, 0] - self.positions[self.second, 0], PAIR_NOISE, TAIL)
        seen = np.where(self.second == NO_PEAK, ONE_SEEN, BOTH_SEEN * apart / STRAY_DENSITY)
        return seen / (STRAY_DENSITY * NONE_SEEN)

    def with_nhd_forms(self, peaks: Sequence[int]) -> Ints:
        return np.append(peaks, np.flatnonzero(np.isin(self.nhd_of, peaks)))


def find_pairs(leftovers: Sequence[Leftover]) -> Pairs:
    positions = np.array([(each.n, each.h) for each in leftovers]).reshape(-1, 2)
    is_free = np.isin([each.kind for each in leftovers], ["side-chain NH2", "lone peak", "unplaced"])
    peaks = np.flatnonzero(NITROGEN.holds(positions[:, 0]) & PROTON.holds(positions[:, 1]) & is_free)
    nhd, nh2 = near(positions + NHD_OFFSET.amide, positions[peaks], NHD_REACH.amide)
    nhd_of = np.full(len(positions), NO_PEAK)
    nhd_of[nhd] = peaks[nh2]
    peaks = peaks[nhd_of[peaks] == NO_PEAK]

    first, second = (peaks[each] for each in near(positions[peaks], positions[peaks], (FURTHEST, SPLITTING.high)))
    is_pair = SPLITTING.holds(positions[first, 1] - positions[second, 1])
    alone = np.full(len(peaks), NO_PEAK)
    return Pairs(positions, nhd_of, np.append(first[is_pair], peaks), np.append(second[is_pair], alone))
