"""Peaks that lie whole sweep widths from where another list shows them."""

from dataclasses import replace

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, distinct_pairs, group_max, near
from lian_engine.model.atoms import CARBONS, STRIP_REACH, N, Range
from lian_engine.register.agreement import USUAL_OFFSET
from lian_engine.register.table import PeakTable

FOLDED_REACH_H = STRIP_REACH.h / 1.5  # tighter, as a folded peak has only its H to go by
EDGES = (0.005, 0.995)  # the quantiles of N that stand for a list's edges, past its strays
EDGE_SLACK = 1.0  # ppm inside those edges, where the window may already have ended
CLEARLY_WIDER = 3.0  # ppm: junk widens a list, so the first counts as the widest unless another beats it by this
NO_PARTNER = 1.5  # in units of STRIP_REACH: the distance given to a peak that meets no amide
MOST_PLACES, AS_GOOD = 2, 0.4  # a peak goes to so many amides, if they fit within this of the best, in those units
EMPTY_MARGIN = 8.0  # ppm: the most by which a window exceeds the span of its peaks
CARBON_FOLDS = (0, 1, -1, 2, -2)  # the numbers of sweep widths that a carbon may lie from its peak
TELLING_AMIDES = 3  # so many amides must be folded by one width, for it to count as the list's sweep width


def unfold_nitrogen(peaks: PeakTable, offsets: Floats) -> tuple[PeakTable, Floats]:
    """Move each folded peak to where the widest list shows its amide, and note the sweep widths that this shows.

    A peak that fits two amides gets a row at each. `offsets` are in N and H, and come back without the whole
    sweep widths that they held.
    """
    amides = [peaks.amide[peaks.source == index] - offset for index, offset in enumerate(offsets)]
    spans = np.array([np.ptp(np.quantile(mine[:, N.column], EDGES)) for mine in amides])
    widest = int(np.argmax([spans[0] + CLEARLY_WIDER, *spans[1:]]))
    widths, offsets = np.array([source.sweep_widths.n for source in peaks.sources]), offsets.copy()
    rows, moves = [], []
    for index, source in enumerate(peaks.sources):
        mine, whole = np.flatnonzero(peaks.source == index), 0.0
        peak, steps = np.arange(len(mine)), np.zeros(len(mine))
        if np.isnan(source.given_offsets.n):
            whole, widths[index] = _whole_widths(offsets[index, N.column], widths[index], spans[index])
            offsets[index, N.column] -= whole
        if source.origin and index != widest:
            peak, steps, widths[index] = nitrogen_steps(amides[index], amides[widest], widths[index])
        rows.append(mine[peak])
        moves.append(steps - whole)
    unfolded = peaks.take(np.concatenate(rows))
    unfolded.amide[:, N.column] += np.concatenate(moves)
    sources = tuple(
        replace(source, sweep_widths=source.sweep_widths._replace(n=width))
        for source, width in zip(peaks.sources, widths.tolist(), strict=True)
    )
    as_wide = widths[np.isfinite(widths) & (spans > spans[widest] - CLEARLY_WIDER)]
    window = widths[widest] if np.isfinite(widths[widest]) or not len(as_wide) else np.median(as_wide)
    return replace(unfolded, sources=sources, sweep_width=float(window)), offsets


def _whole_widths(offset: float, width: float, span: float) -> tuple[float, float]:
    """The part of an offset that is whole sweep widths, and the width. No slip moves a list by more than its span."""
    if np.isfinite(width):
        return round(offset / width) * width, width
    if abs(offset) < max(span, USUAL_OFFSET.n):
        return 0.0, width
    return offset, abs(offset) / (abs(offset) // max(span, USUAL_OFFSET.n))


def nitrogen_steps(mine: Floats, wider: Floats, width: float) -> tuple[Ints, Floats, float]:
    """Each peak, and what to add to its N: sweep widths, where they bring it to an amide that this list lacks.

    Also the list's sweep width, if it was given or has shown.
    """
    peak, met = near(mine, wider, STRIP_REACH.amide)
    closest = -group_max(peak, -np.hypot(*((mine[peak] - wider[met]) / STRIP_REACH.amide).T), len(mine), -NO_PARTNER)
    (n, h), (unmet_n, unmet_h) = mine.T, np.delete(wider, met, axis=0).T
    low, high = np.quantile(n, EDGES)
    outside = ~Range(low + EDGE_SLACK, high - EDGE_SLACK).holds(unmet_n)
    unmet_n, unmet_h = unmet_n[outside], unmet_h[outside]
    peak, target = near(h[:, None], unmet_h[:, None], FOLDED_REACH_H)
    gap_n, gap_h = unmet_n[target] - n[peak], unmet_h[target] - h[peak]
    is_known = np.isfinite(width)
    if not is_known:
        orphan = (closest[peak] > 1) & ~Range(low, high).holds(unmet_n[target])
        width = _common_width(np.abs(gap_n[orphan]), peak[orphan], high - low)
    whole = np.sign(gap_n) * np.maximum(np.round(np.abs(gap_n) / width), 1) * width
    misfit = np.hypot((gap_n - whole) / STRIP_REACH.n, gap_h / STRIP_REACH.h)
    fits = misfit < 1
    orphans_met = unmet_h[target[fits & (closest[peak] > 1)]]
    is_known |= len(np.unique(np.round(orphans_met / STRIP_REACH.h))) >= TELLING_AMIDES
    # Each peak may stay, or take any step that fits.
    peak, steps = np.append(np.arange(len(mine)), peak[fits]), np.append(np.zeros(len(mine)), whole[fits])
    best = best_of_each(peak, -np.append(closest, misfit[fits]), MOST_PLACES if is_known else 1, AS_GOOD)
    places, steps, _ = distinct_pairs(peak[best].astype(float), steps[best])
    return places.astype(np.int64), steps, width if is_known else np.nan


def _common_width(steps: Floats, orphan: Ints, span: float) -> float:
    """The sweep width that would give most orphans a partner, or NaN."""
    possible = (steps > max(span, USUAL_OFFSET.n)) & (steps < span + EMPTY_MARGIN)
    votes = [len(set(orphan[possible & (np.abs(steps - step) < STRIP_REACH.n)])) for step in steps[possible]]
    if not votes:
        return np.nan
    agreed = np.abs(steps - steps[possible][np.argmax(votes)]) < STRIP_REACH.n
    return float(np.median(steps[possible & agreed]))


def carbon_images(peaks: PeakTable, chosen: Ints) -> tuple[Ints, Floats]:
    """Every reading of these peaks' carbons: the index into `chosen`, and the step to add (0 for the peak as it is)."""
    widths = np.array([source.sweep_widths.c for source in peaks.sources])[peaks.source[chosen]]
    steps, is_there = np.outer(widths, CARBON_FOLDS), np.zeros((len(chosen), len(CARBON_FOLDS)), dtype=bool)
    for atom in CARBONS:
        shows_it = np.array([atom in source.atoms for source in peaks.sources])[peaks.source[chosen], None]
        is_there |= shows_it & atom.possible.holds(peaks.shift[chosen, None] + steps)
    steps[:, 0], is_there[:, 0] = 0, True
    index, which = np.nonzero(is_there)
    return index, steps[index, which]
