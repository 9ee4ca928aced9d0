"""All the maxima of one spectrum that may be peaks."""

import math
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve, toeplitz
from scipy.ndimage import correlate1d

from lian_engine import memory
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, near
from lian_engine.pick.fitting import fitted
from lian_engine.pick.line_shapes import Lines, LineShape, first_line_shapes, with_better_shapes
from lian_engine.pick.slabs import (
    SLAB_POINTS,
    Bounds,
    Noise,
    Slab,
    at,
    bounds_of,
    direct_last,
    find_maxima,
    nearest_points,
    noise_in,
    slabs_of,
    summits,
    useful_length,
)
from lian_engine.run import Run
from lian_engine.spectra.data import Points, Spectrum

MARGIN = 1.5  # in reaches of a line: how far slabs overlap
SHAPES_LEARNED = 0.15  # the share of the work that is done by then
POSITION_ERROR = 0.55  # in widths, of a peak that is as high as the noise

ROUNDS = 4
STRONG = 5.5  # in deviations of the noise: weaker peaks are not worth a fit
ABOVE_MISFIT, STAYS = 3.0, 3.5  # in deviations of the noise and the misfit together: to be tried, and to be kept
NEAREST = 0.45  # in widths: closer peaks are one
LEAST_SHOWN = 0.4  # of a peak's height
FAR_TALLER = 5.0
MOST_AT_ONCE, MOST_LOOKED_AT = 2000, 10_000  # in one round of one slab, which bounds its time
RANGE = 40  # a peak so many times lower than the usual strong one hides nothing, and is left to the faint ones

FAINTEST = 2.4  # in deviations: a lower maximum could tip no balance, even just where one is predicted
MOST_MAXIMA = 200_000  # of a slab; one with more has noise that is finer than its lines
WHITE_SHARE = 0.15  # of the noise, taken to be white, so that the filter leans on nothing that the window removed
SAMPLE_LINES = 600  # along which the noise's correlation is measured
CHUNK = 2_000_000  # points filtered at once
FILTERED_MISFIT = 1.5  # the filter sharpens what is left of a strong peak


@dataclass(frozen=True, eq=False)
class Maxima:
    """In ppm, and in the spectrum's own order of axes."""

    positions: Floats
    heights: Floats
    signals: Floats
    """How far each stands out, in deviations of the noise and of what taller peaks may have left there."""
    widths: Floats
    """Of the usual line along each axis, at half height."""
    spans: Floats
    """How much of each axis was searched."""

    def __len__(self) -> int:
        return len(self.heights)

    @property
    def errors(self) -> Floats:
        """The deviation that the noise gives each position."""
        return np.outer(POSITION_ERROR / np.maximum(self.signals, 1), self.widths)

    def take(self, rows: Ints | Bools) -> "Maxima":
        return replace(self, positions=self.positions[rows], heights=self.heights[rows], signals=self.signals[rows])


def search_spectra(spectra: list[Spectrum], run: Run) -> list[Maxima]:
    """Small ones are searched two at a time. Only the caller's thread reports progress."""
    sizes = np.array([math.prod(spectrum.shape) for spectrum in spectra], dtype=float)
    ends, found = np.cumsum(sizes) / max(sizes.sum(), 1), {}
    with ThreadPoolExecutor(max_workers=1) as helper:
        aside: dict[int, Future[Maxima]] = {}
        for number, spectrum in enumerate(spectra):
            own = run.part(ends[number] - sizes[number] / sizes.sum(), ends[number])
            is_free = all(future.done() for future in aside.values()) and memory.limit_in_megabytes() is None
            if is_free and number + 1 < len(spectra) and sizes[number:].max() <= SLAB_POINTS:
                own.report(0.0, f"Picking {spectrum.name}")
                aside[number] = helper.submit(find_all_maxima, spectrum, replace(run, progress=None))
            else:
                found[number] = find_all_maxima(spectrum, own)
        found |= {number: future.result() for number, future in aside.items()}
    return [found[number] for number in range(len(spectra))]


def find_all_maxima(spectrum: Spectrum, run: Run) -> Maxima:
    run.check_time()
    run.report(0.0, step := f"Picking {spectrum.name}")
    order = direct_last(spectrum)
    turned, back = spectrum.in_order(order), np.argsort(order)
    steps = np.array([axis.step for axis in spectrum.axes])
    spans = steps * np.array([*turned.shape[:-1], useful_length(turned)])[back]
    shapes, usual = first_line_shapes(turned)
    if not shapes:
        return Maxima(np.zeros((0, len(order))), np.zeros(0), np.zeros(0), steps, spans)
    found = []
    for slab in slabs_of(turned, round(MARGIN * shapes[-1].reach)):
        run.check_time()
        run.report(SHAPES_LEARNED + (1 - SHAPES_LEARNED) * slab.done, step)
        found.append(_in_slab(slab, shapes, usual))
        del slab  # It is freed before the next is read.
    points, heights, signals = map(np.concatenate, zip(*found, strict=True))
    positions = np.column_stack([axis.ppm(column) for axis, column in zip(spectrum.axes, points.T[back], strict=True)])
    widths = steps * np.array([shape.width for shape in shapes])[back]
    return Maxima(positions, heights, signals, widths, spans).take(signals > 0)


def _in_slab(slab: Slab, shapes: tuple[LineShape, ...], usual: float) -> tuple[Floats, Floats, Floats]:
    bounds = bounds_of(slab.points)
    strong, noise = take_out_strong(slab.points, bounds, shapes, usual)
    of_strong = strong.centres, strong.heights, signals_of(strong, noise)
    of_faint = faint_maxima(strong, noise, bounds)
    centres, heights, signals = map(np.concatenate, zip(of_strong, of_faint, strict=True))
    is_own = slab.owns(centres)
    centres[:, -1] += slab.start
    return centres[is_own], heights[is_own], signals[is_own]


def take_out_strong(points: Points, bounds: Bounds, shapes: tuple[LineShape, ...], usual: float) -> tuple[Lines, Noise]:
    """The peaks, and the noise of what is left without them. `usual` is a strong peak's height."""
    lines, left = Lines.none(shapes), points.copy()
    noise = noise_in(left, bounds)
    for number in range(ROUNDS):
        centres, heights = _next_peaks(lines, points, noise, usual / RANGE)
        if not len(heights):
            break
        lines = with_better_shapes(lines, noise) if number else lines
        lines = _refitted(lines.with_more(centres, heights), points, noise)
        stays = _is_shown(points, nearest_points(points, lines.centres), lines.heights)
        stays &= signals_of(lines, noise) > STAYS
        if not stays.all():
            lines = _refitted(lines.take(stays), points, noise)
        left[...] = points
        lines.subtract_from(left)
        noise = noise_in(left, bounds)
    return lines, noise


def signals_of(lines: Lines, noise: Noise) -> Floats:
    """How far each peak stands out, in deviations. Of a close shoulder, the taller peak could explain the most."""
    sizes = np.abs(lines.heights)
    peak, other = near(lines.centres, lines.centres, lines.widths)
    is_taller = (sizes[other] > sizes[peak]) | ((sizes[other] == sizes[peak]) & (other < peak))
    peak, other = peak[is_taller], other[is_taller]
    distance = np.linalg.norm((lines.centres[peak] - lines.centres[other]) / lines.widths, axis=1)
    nearest = -group_max(peak, -distance, len(lines), -1.0)
    misfit = lines.misfit_at(lines.centres, noise.points.shape, above=sizes)
    deviation = np.hypot(noise.at(nearest_points(noise.points, lines.centres)), misfit)
    return sizes * nearest**2 * (nearest > NEAREST) / deviation


def _is_shown(points: Points, index: Ints, heights: Floats) -> Bools:
    """A peak that the spectrum itself hardly shows only makes up for what was wrongly taken out there."""
    return at(points, index) / heights > LEAST_SHOWN


def _refitted(lines: Lines, points: Points, noise: Noise) -> Lines:
    return fitted(lines, points, noise.at(nearest_points(points, lines.centres)))


def _next_peaks(lines: Lines, points: Points, noise: Noise, least: float) -> tuple[Floats, Floats]:
    """The maxima of what is left that no peak explains, be it a fitted one or one of these."""
    left = noise.points
    index = find_maxima(left, np.maximum(STRONG * noise.planes, least))
    index = index[_is_shown(points, index, at(left, index))]
    index = index[np.argsort(-np.abs(at(left, index)), kind="stable")[:MOST_LOOKED_AT]]
    centres, heights = summits(left, index)
    sizes, own_noise = np.abs(heights), noise.at(index)
    rivals = Lines.none(lines.shapes).with_more(centres, heights)
    misfit = np.hypot(lines.misfit_at(centres, left.shape), rivals.misfit_at(centres, left.shape, above=sizes))
    is_clear = (sizes > STRONG * own_noise) & (sizes > ABOVE_MISFIT * np.hypot(own_noise, misfit))
    chosen = np.flatnonzero(is_clear & ~_is_beside_a_far_taller(rivals))[:MOST_AT_ONCE]
    return centres[chosen], heights[chosen]


def _is_beside_a_far_taller(lines: Lines) -> Bools:
    """Such a one waits for the next round, when the taller one's line is gone."""
    peak, other = near(lines.centres, lines.centres, [shape.reach for shape in lines.shapes])
    sizes = np.abs(lines.heights)
    return group_max(peak, sizes[other], len(lines)) > FAR_TALLER * sizes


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
