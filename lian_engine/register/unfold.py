"""Peaks that lie one sweep width from their true shift."""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_max, near
from lian_engine.model.atoms import STRIP_REACH, N, Range
from lian_engine.register.table import PeakTable

FOLDED_REACH_H = STRIP_REACH.h / 1.5  # tighter, as a folded peak has only its H to go by
EDGES = (0.005, 0.995)  # the quantiles of N that stand for a list's edges, past its strays
EDGE_SLACK = 1.0  # ppm inside those edges, where the window may already have ended
CLEARLY_WIDER = 3.0  # ppm: junk widens a list, so the first counts as the widest unless another beats it by this
NO_PARTNER = 1.5  # in units of STRIP_REACH: the distance given to a peak that meets no amide
EMPTY_MARGIN = 8.0  # ppm: the most by which a window exceeds the span of its peaks

SWEEP_WIDTHS = np.arange(18.0, 41.0, 1.5)  # those in N that are allowed for when none is given
FOLDING_ODDS = 0.3  # that such a sweep cuts off real peaks
BACKBONE_N = Range(N.typical - 20, N.typical + 20)  # where an unfolded amide may lie
WINDOW_N = Range(98, 140)  # the peaks that show how wide the sweep was


@dataclass(frozen=True, eq=False)
class Images:
    """Where the roots' N may truly be, were they folded in every list. One row for each possibility."""

    root: Ints
    step: Floats
    """What to add to the root's N."""
    weight: float
    """Of each, against the root's lying at its true shift."""
    is_width_known: bool


def unfold_nitrogen(peaks: PeakTable, amide_offsets: Floats) -> PeakTable:
    """Where lists have different sweeps, move each folded peak to where the widest list shows its amide."""
    amides = [peaks.amide[peaks.source == index] - offset for index, offset in enumerate(amide_offsets)]
    spans = [np.ptp(np.quantile(mine[:, N.column], EDGES)) for mine in amides]
    widest, unfolded = int(np.argmax([spans[0] + CLEARLY_WIDER, *spans[1:]])), peaks.amide.copy()
    for index, source in peaks.lists:
        if index != widest:
            unfolded[peaks.source == index, N.column] += _steps(amides[index], amides[widest], source.sweep_widths.n)
    return replace(peaks, amide=unfolded)


def _steps(mine: Floats, wider: Floats, width: float) -> Floats:
    """What to add to each N: a sweep width, where that brings it closer to an amide that this list otherwise lacks."""
    peak, met = near(mine, wider, STRIP_REACH.amide)
    closest = -group_max(peak, -np.hypot(*((mine[peak] - wider[met]) / STRIP_REACH.amide).T), len(mine), -NO_PARTNER)
    (n, h), (unmet_n, unmet_h) = mine.T, np.delete(wider, met, axis=0).T
    low, high = np.quantile(n, EDGES)
    outside = ~Range(low + EDGE_SLACK, high - EDGE_SLACK).holds(unmet_n)
    unmet_n, unmet_h = unmet_n[outside], unmet_h[outside]
    peak, target = near(h[:, None], unmet_h[:, None], FOLDED_REACH_H)
    gap_n, gap_h = unmet_n[target] - n[peak], unmet_h[target] - h[peak]
    if np.isnan(width):
        orphan = (closest[peak] > 1) & ~Range(low, high).holds(unmet_n[target])
        width = _common_width(np.abs(gap_n[orphan]), peak[orphan], high - low)
    misfit = np.hypot((np.abs(gap_n) - width) / STRIP_REACH.n, gap_h / STRIP_REACH.h)
    moves, steps = misfit < np.minimum(closest[peak], 1), np.zeros(len(mine))
    steps[peak[moves]] = np.sign(gap_n[moves]) * width
    return steps


def _common_width(steps: Floats, orphan: Ints, span: float) -> float:
    """The sweep width that would give most orphans a partner, or NaN."""
    possible = (steps > max(span, SWEEP_WIDTHS[0])) & (steps < span + EMPTY_MARGIN)
    votes = [len(set(orphan[possible & (np.abs(steps - step) < STRIP_REACH.n)])) for step in steps[possible]]
    if not votes:
        return np.nan
    agreed = np.abs(steps - steps[possible][np.argmax(votes)]) < STRIP_REACH.n
    return float(np.median(steps[possible & agreed]))


def nitrogen_images(peaks: PeakTable, amides: Floats) -> Images:
    nitrogens = amides[:, N.column]
    known = [source.sweep_widths.n for source in peaks.sources if np.isfinite(source.sweep_widths.n)]
    if known:
        widths, weight = np.array([max(known)]), 1.0
    else:
        inside = nitrogens[WINDOW_N.holds(nitrogens)]
        span = np.ptp(inside) if len(inside) else 0
        widths = SWEEP_WIDTHS[span < SWEEP_WIDTHS]
        weight = FOLDING_ODDS / max(len(widths), 1)
    steps = np.concatenate([widths, -widths])
    root, step = np.nonzero(BACKBONE_N.holds(nitrogens[:, None] + steps))
    return Images(root, steps[step], weight, bool(known))


def carbon_images(peaks: PeakTable, chosen: Ints) -> tuple[Ints, Floats]:
    """Every reading of these peaks' carbons: the index into `chosen`, and the step to add (0 for the peak as it is)."""
    widths = np.array([source.sweep_widths.c for source in peaks.sources])[peaks.source[chosen]]
    steps = np.column_stack([np.zeros(len(chosen)), widths, -widths])
    index, which = np.nonzero(np.isfinite(steps))
    return index, steps[index, which]
