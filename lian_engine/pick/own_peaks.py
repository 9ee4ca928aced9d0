"""Picks beside the user's own peaks, which stay as they are."""

from dataclasses import replace

import numpy as np

from lian_engine.errors import Notice
from lian_engine.maths import Bools
from lian_engine.maths.arrays import best_of_each, near
from lian_engine.maths.estimates import mode
from lian_engine.model.peaks import PeakList
from lian_engine.pick.amides import folded_beside
from lian_engine.pick.search import Maxima

SAME_PEAK = 0.7  # in widths: a maximum this close to one of the user's peaks on every axis is that peak
FURTHEST_OFFSET = 8.0  # in widths: how far a list's referencing may be from its spectrum's
AGREEING = 0.3  # and how closely its peaks must agree on that
LEAST_MATCHED = 0.4  # of the list's peaks or of the spectrum's, whichever are fewer


def beside_own_peaks(peaks: PeakList, maxima: Maxima, is_reliable: Bools) -> tuple[Maxima, Bools, tuple[Notice, ...]]:
    """The maxima on the list's scales of shift and of height, and which of them the list lacks."""
    if not len(peaks.positions) or not is_reliable.any():
        return maxima, np.ones(len(maxima), dtype=bool), ()
    widths = np.array([width or np.inf for width in peaks.sweep_widths or [None] * len(maxima.widths)])
    own, reliable = folded_beside(peaks.positions, maxima.positions, widths), maxima.take(is_reliable)
    fewest = LEAST_MATCHED * min(len(own), len(reliable))
    peak, maximum = near(own, reliable.positions, FURTHEST_OFFSET * maxima.widths)
    offset = mode(own[peak] - reliable.positions[maximum], AGREEING * maxima.widths, fewest)
    if offset is None and len(set(near(own, reliable.positions, AGREEING * maxima.widths)[0])) >= fewest:
        offset = np.zeros(len(widths))  # A few peaks show no offset, but may lie where they should.
    if offset is None:
        text = f"No peaks are added to {peaks.name}: its own do not lie on those of its spectrum."
        notice = Notice("warning", f"{text} Check that the two belong together, and their referencing.")
        return maxima, np.zeros(len(maxima), dtype=bool), (notice,)
    maxima = replace(maxima, positions=maxima.positions + offset)
    peak, maximum = near(own, maxima.positions, SAME_PEAK * maxima.widths)
    is_new = ~np.isin(np.arange(len(maxima)), maximum)
    if peaks.heights is not None:
        tallest = best_of_each(peak, np.abs(maxima.heights[maximum]))
        ratios = peaks.heights[peak[tallest]] / maxima.heights[maximum[tallest]]
        if len(ratios := ratios[np.isfinite(ratios) & (ratios != 0)]):
            maxima = replace(maxima, heights=maxima.heights * (np.median(ratios) or 1))
    return maxima, is_new, ()
