"""What each list is like: its offsets, noise, missing peaks and junk, and what a peak's height and sign say."""

from dataclasses import dataclass

import numpy as np

from lian_engine import tuning
from lian_engine.maths.arrays import agreement, near, robust_scale
from lian_engine.model.job import Options
from lian_engine.model.peaks import Floats
from lian_engine.register.table import Data


@dataclass(frozen=True, eq=False)
class Quality:
    """Guessed from the lists at first, then learned from the sure part of each solution."""

    offsets: Floats
    """How much higher each source reads than the result's scale, shape (sources, 3)."""
    amide_noise: Floats
    """In N and H, shape (sources, 2)."""
    carbon_noise: Floats
    detection: Floats
    """Both by slot."""
    junk: Floats
    """How many peaks are junk, scattered and within strips. Shape (sources, 2)."""
    looks: Floats
    """The odds that a peak of each look is real rather than junk, shape (slots, looks)."""
    positive: Floats
    """The chance that a real peak is positive, shape (slots, 2): in general, and in the range of Gly CA."""
    junk_positive: Floats
    tolerances: Floats
    """The user's, for N, H and C, with NaN where the noise decides."""
    tidy: tuple[bool, ...] = (False, False, False)
    """For N, H and C: the scatter has few outliers."""

    def shifts(self, data: Data) -> Floats:
        return data.shifts - self.offsets[data.source]

    def agreement(self, axis: int, residual: Floats, variance: Floats) -> Floats:
        return agreement(residual, variance, axis, self.tidy[axis])

    def tolerance(self, axis: int, noise: Floats | float) -> Floats:
        own = np.maximum(tuning.MIN_TOLERANCE[axis], tuning.TOLERANCE_SIGMAS * noise)
        return own if np.isnan(self.tolerances[axis]) else np.full_like(own, self.tolerances[axis])


def first_guess(data: Data, offsets: Floats, options: Options) -> Quality:
    counts = np.bincount(data.source, minlength=len(data.sources))
    positive = np.array([_positive_share(data, offsets, source, role % 3) for source, role in data.slots])
    looks = np.array(tuning.START_LOOKS)[data.weak.astype(int)]
    if data.systems is not None:
        # The look of a table's value is its column: own (0) or preceding (1).
        looks = np.where(np.arange(looks.shape[1]) == data.slots[:, 1:] // 3, 2.0, 2 * tuning.COLUMN_SLIP)
    return Quality(
        offsets=offsets,
        amide_noise=_amide_noise(data, offsets),
        carbon_noise=np.maximum(least_carbon_noise(data), tuning.START_NOISE[2]),
        detection=np.array(tuning.START_DETECTION)[data.weak.astype(int)],
        junk=np.outer(counts, [tuning.START_JUNK, tuning.START_JUNK]),
        looks=looks,
        positive=np.column_stack([positive, np.full(len(positive), 0.5)]),
        junk_positive=np.full(len(data.sources), 0.5),
        tolerances=np.array([options.tolerance_n, options.tolerance_h, options.tolerance_c], dtype=float),
    )


def least_carbon_noise(data: Data) -> Floats:
    """By slot. Peaks on a coarse grid often agree exactly, which proves no more than that they are within a step."""
    return np.maximum(tuning.GRID_NOISE * data.grid[data.slots[:, 0]], tuning.MIN_NOISE[2])


def _amide_noise(data: Data, offsets: Floats) -> Floats:
    """From the distance of each peak to the nearest one of the first list."""
    noise = np.tile(tuning.START_NOISE[:2], (len(data.sources), 1))
    amides = data.shifts[:, :2] - offsets[data.source, :2]
    anchor = amides[data.source == 0]
    for index in range(1, len(data.sources) if data.systems is None else 0):
        peaks = amides[data.source == index]
        peak, root = near(peaks, anchor, np.array(tuning.MIN_TOLERANCE[:2]) * 1.5)
        gaps = peaks[peak] - anchor[root]
        order = np.lexsort((np.hypot(*(gaps / noise[index]).T), peak))
        nearest = gaps[order[np.unique(peak[order], return_index=True)[1]]]
        noise[index] = [robust_scale(nearest[:, axis], noise[index, axis]) for axis in (0, 1)]
    noise[0] = np.median(noise[1:], axis=0) if len(noise) > 1 else noise[0]
    return np.maximum(noise, tuning.MIN_NOISE[:2])


def _positive_share(data: Data, offsets: Floats, source: int, atom: int) -> float:
    """Of the taller peaks that can hardly be any other carbon."""
    convention = getattr(data.sources[source].peak_list, "signs", None)
    if convention is not None:
        return 0.5 if convention == "ignore" else 0.98 if (convention == "ca-positive") == (atom != 1) else 0.02
    low, high = ((50, 60), (15, 42), (160, 190))[atom]
    carbon = data.shifts[:, 2] - offsets[source, 2]
    heights = data.height[(data.source == source) & (carbon > low) & (carbon < high) & np.isfinite(data.height)]
    if not len(heights):
        return 0.5
    taller = heights[np.abs(heights) >= np.median(np.abs(heights))]
    return float(np.clip(((taller > 0).sum() + 1) / (len(taller) + 2), 0.05, 0.95))
