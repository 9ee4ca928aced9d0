"""Fit the heights, centres and widths of all the peaks at once, by least squares, so that overlapped ones come apart.

A peak is a product of lines. So the sum over a box that two peaks share is a product of sums along each axis, and no
step needs more of the spectrum than a small patch around each peak.
"""

import math

import numpy as np
from scipy.sparse import bsr_array
from scipy.sparse.linalg import cg

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import near
from lian_engine.pick.line_shapes import ModelledPeaks
from lian_engine.spectra.data import Points

STEPS, SETTLED = 6, 0.03  # at most so many, or until no peak moves by this share of a width
TOLERANCE, MOST_ITERATIONS = 1e-4, 25  # of solving for one step
DAMPING = 0.02  # of the curvature, so that two peaks on one spot do not run apart
LEAST_CURVATURE = 1e-150  # for a peak that has left the spectrum
LONGEST_MOVE, LONGEST_STRETCH = 0.3, 0.2  # in one step: in widths, and in the logarithm of a width
STRETCHES = (0.5, 2.2)  # the narrowest and the widest line, against the usual one
HEIGHT_STEPS = (0.3, 3.0)  # the most that one step changes a height by, which so keeps its sign
OVERLAP = 1.6  # in reaches: peaks further apart on any axis hardly touch. With less, the fit of a crowd goes astray
SHAPE_ERROR = 0.08  # of a peak's height: it is noise too, so that even a strong peak keeps to the usual width
PATCH_POINTS, PAIRS = 4_000_000, 20_000  # taken at once; they save memory, and change no answer
VALUE, BY_CENTRE, BY_WIDTH = range(3)


def fitted(peaks: ModelledPeaks, points: Points, noise: Floats) -> ModelledPeaks:
    """The peaks, fitted to the points. `noise` is the deviation at each peak."""
    spreads = np.array([shape.spread for shape in peaks.shapes])
    # Neighbouring points share their noise, so a peak's box holds about one measurement.
    pull = peaks.widths.prod() * (noise**2 + (SHAPE_ERROR * peaks.heights) ** 2)[:, None] / spreads**2
    for _ in range(STEPS if len(peaks) else 0):
        before, peaks = peaks, _stepped(peaks, _step(peaks, points, pull))
        if (np.abs(peaks.centres - before.centres) < SETTLED * peaks.widths).all():
            break
    return peaks


def _step(peaks: ModelledPeaks, points: Points, pull: Floats) -> Floats:
    """A Gauss-Newton step in each peak's height, centres and log widths. `pull` draws widths to the usual ones."""
    axes, middles = len(peaks.shapes), np.round(peaks.centres).astype(np.int64)
    # For each of a peak's unknowns: which of a line's three curves it takes along each axis.
    curves = np.vstack([np.full(axes, VALUE), BY_CENTRE * np.eye(axes), BY_WIDTH * np.eye(axes)]).astype(np.int64)
    unknowns, widths = np.arange(len(curves)), np.arange(1 + axes, len(curves))
    scales = np.where(unknowns == 0, 1, peaks.heights[:, None])
    along = [_curves(peaks, middles, axis, length) for axis, length in enumerate(points.shape)]
    first, second = near(peaks.centres, peaks.centres, [OVERLAP * shape.reach for shape in peaks.shapes])
    overlaps = _overlaps(along, middles, first, second, curves)

    gradient = _against_data(along, middles, points)[(slice(None), *curves.T)]
    np.subtract.at(gradient, first, overlaps[:, :, 0] * peaks.heights[second, None])
    gradient *= scales
    gradient[:, widths] -= pull * np.log(peaks.stretches)

    curvature, own = overlaps * scales[first, :, None] * scales[second, None, :], np.flatnonzero(first == second)
    diagonal = own[:, None], unknowns, unknowns
    curvature[diagonal] = (1 + DAMPING) * curvature[diagonal] + LEAST_CURVATURE
    curvature[own[:, None], widths, widths] += pull
    return _solved(curvature, first, second, gradient)


def _solved(curvature: Floats, first: Ints, second: Ints, gradient: Floats) -> Floats:
    """The step, by conjugate gradients from each peak's own fit. `curvature` has a block for each pair of peaks."""
    starts = np.arange(len(gradient) + 1)
    whole = bsr_array((curvature, second, np.searchsorted(first, starts)))
    alone = bsr_array((np.linalg.inv(curvature[first == second]), starts[:-1], starts))
    step, _ = cg(whole, gradient.ravel(), rtol=TOLERANCE, maxiter=MOST_ITERATIONS, M=alone)
    return np.nan_to_num(step).reshape(gradient.shape)


def _stepped(peaks: ModelledPeaks, step: Floats) -> ModelledPeaks:
    taller, moves, wider = step[:, 0], *np.split(step[:, 1:], 2, axis=1)
    centres = peaks.centres + np.clip(moves, -LONGEST_MOVE * peaks.widths, LONGEST_MOVE * peaks.widths)
    stretches = np.clip(peaks.stretches * np.exp(np.clip(wider, -LONGEST_STRETCH, LONGEST_STRETCH)), *STRETCHES)
    return ModelledPeaks(
        peaks.shapes, centres, stretches, peaks.heights * np.clip(1 + taller / peaks.heights, *HEIGHT_STEPS)
    )


def _curves(peaks: ModelledPeaks, middles: Ints, axis: int, length: int) -> Floats:
    """Each peak's line in its window, and how that changes with its centre and log width. Shape (peaks, 3, window)."""
    shape, stretch = peaks.shapes[axis], peaks.stretches[:, axis, None]
    window = middles[:, axis, None] + np.arange(-shape.window, shape.window + 1)
    offsets = (window - peaks.centres[:, axis, None]) / stretch
    slope = shape.slope(offsets)
    is_inside = (window >= 0) & (window < length)
    return np.stack([shape.height(offsets), -slope / stretch, -slope * offsets], axis=1) * is_inside[:, None]


def _overlaps(along: list[Floats], middles: Ints, first: Ints, second: Ints, curves: Ints) -> Floats:
    """For each pair of peaks, the sum over the spectrum of each curve of the one times each of the other."""
    overlaps = np.ones((len(first), len(curves), len(curves)))
    for start in range(0, len(first), PAIRS):
        some = slice(start, start + PAIRS)
        for axis, own in enumerate(along):
            length = own.shape[2]
            places = np.arange(length) + (middles[first[some], axis] - middles[second[some], axis])[:, None]
            theirs = np.take_along_axis(own[second[some]], places.clip(0, length - 1)[:, None], axis=2)
            theirs *= ((places >= 0) & (places < length))[:, None]
            sums = own[first[some]] @ theirs.transpose(0, 2, 1)
            overlaps[some] *= sums[:, curves[:, axis, None], curves[:, axis]]
    return overlaps


def _against_data(along: list[Floats], middles: Ints, points: Points) -> Floats:
    """The sum of each peak's patch times any one of its three curves along each axis. Shape (peaks, 3, 3, ...)."""
    sizes = tuple(min(own.shape[2], length) for own, length in zip(along, points.shape, strict=True))
    halves = np.array([own.shape[2] // 2 for own in along])
    # A patch at an edge is moved inside, and its curves with it.
    corners = np.clip(middles - halves, 0, np.array(points.shape) - sizes)
    moves, windows = corners - (middles - halves), np.lib.stride_tricks.sliding_window_view(points, sizes)
    parts, count = [], max(PATCH_POINTS // math.prod(sizes), 1)
    for some in (slice(start, start + count) for start in range(0, len(middles), count)):
        sums = windows[tuple(corners[some].T)]
        for axis in reversed(range(points.ndim)):
            places, length = np.arange(sizes[axis]) + moves[some, axis, None], along[axis].shape[2]
            own = np.take_along_axis(along[axis][some], places.clip(0, length - 1)[:, None], axis=2)
            own = (own * ((places >= 0) & (places < length))[:, None]).astype(np.float32)
            sums = own @ sums.reshape(len(own), -1, sizes[axis]).transpose(0, 2, 1)
        parts.append(sums.reshape(-1, *[3] * points.ndim))
    return np.concatenate(parts).astype(float)
