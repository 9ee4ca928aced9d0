"""Put the amides of all lists on one scale. The lists that agree set it, and those that agree with none are odd.

An odd list may be of another sample, pH or temperature. It stays, but sets no scale, and an odd HSQC makes no amides.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.register.agreement import GOOD_AGREEMENT, agreement, amide_offsets
from lian_engine.register.faults import reversed_amides
from lian_engine.register.table import PeakTable
from lian_engine.register.unfold import unfold_nitrogen

LEAST_AGREEMENT, ODD_RATIO = 0.2, 0.5  # a list is odd below the first, or below this share of the usual agreement
FEWEST_PEAKS = 20  # fewer may disagree by chance
RIVAL_ANCHORS = 2  # so many more lists are tried in the place of the first


class AmideScale(NamedTuple):
    peaks: PeakTable
    """Unfolded in N. Its first source sets the scale."""
    offsets: Floats
    agreement: Floats
    """Of each source with the first."""

    @property
    def usual_agreement(self) -> float:
        return float(np.median(self.agreement[1:])) if len(self.agreement) > 1 else 1.0


def amide_scale(peaks: PeakTable) -> AmideScale:
    best = _anchored(peaks, 0)
    if best.agreement.min() >= GOOD_AGREEMENT or reversed_amides(best.peaks, best.offsets):
        return best  # A reversed axis is a fault, and is reported as one.
    if best.usual_agreement < GOOD_AGREEMENT and peaks.counts.min() >= FEWEST_PEAKS:
        best = _with_a_better_anchor(peaks, best)
    least = max(LEAST_AGREEMENT, ODD_RATIO * best.usual_agreement)
    is_odd = (best.agreement < least) & (np.minimum(best.peaks.counts, best.peaks.counts[0]) >= FEWEST_PEAKS)
    sources = (replace(source, is_odd=odd) for source, odd in zip(best.peaks.sources, is_odd.tolist(), strict=True))
    return best._replace(peaks=replace(best.peaks, sources=tuple(sources)))


def _with_a_better_anchor(peaks: PeakTable, first: AmideScale) -> AmideScale:
    """Where no two lists agree, one with carbons still sets the scale, since an HSQC alone assigns nothing."""
    with_carbons = [index for index, source in peaks.lists[1:] if source.roles]
    rivals = [_anchored(peaks, index) for index in with_carbons[:RIVAL_ANCHORS]]
    rival = max(rivals, key=lambda scale: scale.agreement[1:].max(), default=first)
    is_clearly_better = first.agreement[1:].max() < ODD_RATIO * rival.agreement[1:].max()
    is_lone_hsqc = peaks.sources[0].is_root_list and first.agreement[1:].max() < LEAST_AGREEMENT
    return rival if is_clearly_better or is_lone_hsqc else first


def _anchored(peaks: PeakTable, anchor: int) -> AmideScale:
    if anchor:
        peaks = peaks.with_first(anchor)
    peaks, offsets = unfold_nitrogen(peaks, amide_offsets(peaks))
    amides = [peaks.amide[peaks.source == index] - offset for index, offset in enumerate(offsets)]
    return AmideScale(peaks, offsets, np.array([1.0, *(agreement(mine, amides[0]) for mine in amides[1:])]))
