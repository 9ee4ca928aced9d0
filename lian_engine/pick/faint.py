"""The faint maxima of what is left without the strong peaks. Most are noise.

They are sought with a matched filter: the line's shape, weighted against the noise that neighbouring points share.
It wins back the signal that a strong window gave up for the sake of a clean line.
"""

import math

import numpy as np
from scipy.linalg import solve, toeplitz
from scipy.ndimage import correlate1d

from lian_engine.maths import Floats
from lian_engine.pick.line_shapes import LineShape
from lian_engine.pick.lines import Lines
from lian_engine.pick.maxima import at, find_maxima, summits
from lian_engine.pick.noise import Bounds, Noise, noise_in
from lian_engine.spectra.data import Points

FAINTEST = 2.4  # in deviations: a lower maximum could tip no balance, even just where one is predicted
MOST_MAXIMA = 200_000  # of a slab; one with more has noise that is finer than its lines
WHITE_SHARE = 0.15  # of the noise, taken to be white, so that the filter leans on nothing that the window removed
SAMPLE_LINES = 600  # along which the noise's correlation is measured
CHUNK = 2_000_000  # points filtered at once
FILTERED_MISFIT = 1.5  # the filter sharpens what is left of a strong peak


def faint_maxima(strong: Lines, noise: Noise, bounds: Bounds) -> tuple[Floats, Floats, Floats]:
    """Their positions, their heights, and how many deviations they stand out. `noise.points` is overwritten."""
    left = noise.points
    filters = [_matched_filter(shape, noise, axis) for axis, shape in enumerate(strong.shapes)]
    for axis, taps in enumerate(filters):
        _filter_in_place(left, taps, axis)
    noise = noise_in(left, bounds)
    index = find_maxima(left, FAINTEST * noise.planes)
    index = index[np.argsort(-np.abs(at(left, index)) / noise.planes[index[:, -1]], kind="stable")[:MOST_MAXIMA]]
    centres, heights = summits(left, index)
    own_noise = np.concatenate([noise.at(some) for some in np.array_split(index, 1 + len(index) // 20_000)])
    signals = np.abs(heights) / np.hypot(own_noise, FILTERED_MISFIT * strong.misfit_at(centres, left.shape))
    return centres[signals > FAINTEST], heights[signals > FAINTEST], signals[signals > FAINTEST]


def _matched_filter(shape: LineShape, noise: Noise, axis: int) -> Floats:
    """Its taps, which keep the height of a usual peak. They are symmetric, so that no peak moves."""
    half = math.ceil(shape.reach)
    offsets = np.arange(-half, half + 1.0)
    line = (shape.height(offsets) + shape.height(-offsets)) / 2
    shared = toeplitz(_correlation(noise, axis, len(offsets)))
    taps = solve(shared + WHITE_SHARE * shared[half].sum().clip(1) * np.eye(len(offsets)), line)
    return (taps + taps[::-1]) / (2 * taps @ line)


def _correlation(noise: Noise, axis: int, lags: int) -> Floats:
    """Of the noise between points so far apart along an axis. Outliers are clipped."""
    rng, lines = np.random.default_rng(0), np.moveaxis(noise.points, axis, -1)
    chosen = tuple(rng.integers(length, size=SAMPLE_LINES) for length in lines.shape[:-1])
    planes = np.moveaxis(np.broadcast_to(noise.planes, noise.points.shape), axis, -1)
    sample = np.clip(lines[chosen] / planes[chosen], -3, 3)
    power = (np.abs(np.fft.rfft(sample, sample.shape[1] + lags)) ** 2).mean(axis=0)
    correlation = np.fft.irfft(power, sample.shape[1] + lags)[:lags]
    return correlation / correlation[0] if correlation[0] > 0 else np.eye(lags)[0]


def _filter_in_place(points: Points, taps: Floats, axis: int) -> None:
    if axis == points.ndim - 1:
        correlate1d(points, taps, output=points, mode="constant")
        return
    # Across the rows of an array, a product of matrices is several times quicker.
    length, half = points.shape[axis], len(taps) // 2
    matrix = toeplitz(np.pad(taps[half:], (0, length))[:length]).astype(np.float32)
    for block in points.reshape(math.prod(points.shape[:axis]), length, -1):
        for columns in np.array_split(block, 1 + block.size // CHUNK, axis=1):
            columns[...] = matrix @ columns
