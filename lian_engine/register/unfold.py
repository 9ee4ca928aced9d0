"""Peaks that lie one sweep width from their true shift."""

from dataclasses import replace

import numpy as np

from lian_engine import tuning
from lian_engine.maths.arrays import Ints, group_max, near
from lian_engine.model.peaks import Floats
from lian_engine.register.table import Data

REACH = np.array(tuning.MODE_WIDTH[:2]) * 1.7


def unfold_nitrogen(data: Data, offsets: Floats) -> Data:
    """Where lists have different sweeps, move each folded peak to where the widest list shows its amide."""
    if data.systems is not None:
        return data
    amides = data.shifts[:, :2] - offsets[data.source, :2]
    lists = [amides[data.source == index] for index in range(len(data.sources))]
    # Junk widens a list, so the first, which is the HSQC if there is one, wins unless another is clearly wider.
    spans = [np.ptp(np.quantile(peaks[:, 0], [0.005, 0.995])) + 3 * (index == 0) for index, peaks in enumerate(lists)]
    widest = int(np.argmax(spans))
    for index, source in enumerate(data.sources):
        if index != widest:
            amides[data.source == index, 0] += _steps(lists[index], lists[widest], source.by_axis("sweep_widths")[0])
    return replace(data, shifts=np.column_stack([amides + offsets[data.source, :2], data.shifts[:, 2]]))


def _steps(mine: Floats, wider: Floats, width: float) -> Floats:
    """What to add to each N: a sweep width, where that brings it closer to an amide that this list otherwise lacks."""
    peak, met = near(mine, wider, REACH)
    closest = -group_max(peak, -np.hypot(*((mine[peak] - wider[met]) / REACH).T), len(mine), -1.5)
    (low, high), bare = np.quantile(mine[:, 0], [0.005, 0.995]), np.delete(wider, met, axis=0)
    bare = bare[(bare[:, 0] < low + 1) | (bare[:, 0] > high - 1)]
    peak, target = near(mine[:, 1:], bare[:, 1:], REACH[1] / 1.5)
    gaps = bare[target] - mine[peak]
    if np.isnan(width):
        orphan = (closest[peak] > 1) & ((bare[target, 0] < low) | (bare[target, 0] > high))
        width = _common_width(np.abs(gaps[orphan, 0]), peak[orphan], high - low)
    misfit = np.hypot((np.abs(gaps[:, 0]) - width) / REACH[0], gaps[:, 1] / REACH[1])
    moves, steps = misfit < np.minimum(closest[peak], 1), np.zeros(len(mine))
    steps[peak[moves]] = np.sign(gaps[moves, 0]) * width
    return steps


def _common_width(steps: Floats, orphan: Ints, span: float) -> float:
    possible = (steps > max(span, tuning.SWEEP_WIDTHS[0])) & (steps < span + 8)
    votes = [len(set(orphan[possible & (np.abs(steps - step) < REACH[0])])) for step in steps[possible]]
    if not votes:
        return np.nan
    agreed = np.abs(steps - steps[possible][np.argmax(votes)]) < REACH[0]
    return float(np.median(steps[possible & agreed]))


def nitrogen_images(data: Data, nitrogens: Floats) -> tuple[Ints, Floats, Floats]:
    """Where each root's N may truly be, were it folded in every list: the root, the step to add, and its weight."""
    known = [w for source in data.sources if np.isfinite(w := source.by_axis("sweep_widths")[0])]
    backbone = nitrogens[(nitrogens > 98) & (nitrogens < 140)]
    if known:
        widths, weight = np.array([max(known)]), 1.0
    else:
        grid = np.arange(*tuning.SWEEP_WIDTHS)
        widths = grid[grid > (np.ptp(backbone) if len(backbone) else 0)]
        weight = tuning.FOLDING_ODDS / max(len(widths), 1)
    steps = np.concatenate([widths, -widths])
    root, step = np.nonzero(np.abs(nitrogens[:, None] + steps - 118) < 20)
    return root, steps[step], np.full(len(root), weight)


def carbon_images(data: Data, peaks: Ints) -> tuple[Ints, Floats]:
    """Every reading of these peaks' carbons: the index into `peaks`, and the step to add (0 for the peak as it is)."""
    widths = np.array([source.by_axis("sweep_widths")[2] for source in data.sources])[data.source[peaks]]
    steps = widths[:, None] * np.array([0, 1, -1])
    steps[:, 0] = 0
    index, which = np.nonzero(np.isfinite(steps))
    return index, steps[index, which]
