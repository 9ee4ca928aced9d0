"""All the maxima of one spectrum that may be peaks, with no regard to any other spectrum.

First the strong peaks are fitted and taken out, the tallest first, and what is left of them may show a shoulder. Such a
peak must stand above the noise, and above what a taller one's line may have left there. That tells it from a truncation
wiggle, from the tail of a badly phased peak, and from a line of an unusual shape.

Then the faint maxima, most of which are noise, are sought in what is left. That takes a matched filter: the line's
shape, weighted against the noise that neighbouring points share. It wins back the signal that a strong window gave up
for the sake of a clean line.
"""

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
from lian_engine.pick.line_shapes import LineShape, ModelledPeaks, first_line_shapes, with_better_shapes
from lian_engine.pick.slabs import (
    CLEAR_OF_WATER,
    SLAB_POINTS,
    LocalNoise,
    NoiseBounds,
    Slab,
    direct_last,
    find_maxima,
    heights_at,
    interpolated_tops,
    nearest_points,
    noise_bounds,
    noise_in,
    slabs_of,
    useful_length,
)
from lian_engine.run import Run
from lian_engine.spectra.data import Points, Spectrum

MARGIN = 1.5  # in reaches of a line: how far slabs overlap
SHAPES_LEARNED = 0.15  # the share of the work that is done once the line shapes are known
POSITION_ERROR = 0.55  # in widths, of a peak that is as high as the noise

# A 1H axis that is misreferenced or reversed
PLAIN = 6.0  # in deviations: such a maximum is hardly noise
FEWEST_AMIDES = 20  # a spectrum with fewer plain maxima may have the rest past the water
LOWEST_MEDIAN = 7.5  # ppm; the amides' is about 8.2, and below this the lowest of them near the water
WATER_PEAKS, WATER_SHARE = 5, 0.05  # so many plain maxima past the water, or such a share, may be its own

# Strong peaks
ROUNDS = 4
STRONG = 5.5  # in deviations of the noise: weaker peaks are not worth a fit
ABOVE_MISFIT, LEAST_KEPT = 3.0, 3.5  # in deviations of the noise and the misfit together: to be tried, and to be kept
NEAREST = 0.45  # in widths: closer peaks are one
LEAST_SHOWN = 0.4  # of a peak's height
FAR_TALLER = 5.0
MOST_AT_ONCE, MOST_LOOKED_AT = 2000, 10_000  # in one round of one slab, which bounds its time
DYNAMIC_RANGE = 40  # a peak so many times lower than the usual strong one hides nothing, and is left to the faint ones

# Faint maxima
FAINTEST = 2.4  # in deviations: a lower maximum could tip no balance, even just where one is predicted
MOST_MAXIMA = 200_000  # of a slab; one with more has noise that is finer than its lines
WHITE_SHARE = 0.15  # of the noise, taken to be white, so that the filter leans on nothing that the window removed
SAMPLE_LINES = 600  # along which the noise's correlation is measured
CHUNK = 2_000_000  # points filtered at once
FILTERED_MISFIT = 1.5  # the filter sharpens what is left of a strong peak


@dataclass(frozen=True, eq=False)
class Maxima:
    """The maxima of one spectrum, in ppm, and in the spectrum's own order of axes."""

    positions: Floats
    heights: Floats
    signals: Floats
    """How far each stands out, in deviations of the noise and of what taller peaks may have left there."""
    widths: Floats
    """The usual line's width at half height, along each axis."""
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
    """The maxima of each spectrum. Small spectra are searched two at a time, and only this thread reports progress."""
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
    """A spectrum's maxima. One of amides is searched past the water only if its 1H axis seems to put them there."""
    found, order = _searched(spectrum, run), direct_last(spectrum)
    direct, protons = spectrum.axes[order[-1]], found.positions[found.signals > PLAIN, order[-1]]
    is_in_place = len(protons) >= FEWEST_AMIDES and np.median(protons) > LOWEST_MEDIAN
    if is_in_place or useful_length(spectrum.in_order(order)) == direct.points:
        return found
    lift = np.eye(len(order))[order[-1]] * (CLEAR_OF_WATER - direct.ppm(direct.points + 1))  # Nothing is then cut off.
    whole = _searched(spectrum.referenced(tuple(lift)), replace(run, progress=None))
    whole = replace(whole, positions=whole.positions - lift)
    return whole if are_many_below_water(whole.positions[whole.signals > PLAIN, order[-1]]) else found


def are_many_below_water(protons: Floats) -> bool:
    """Whether more of these shifts lie below all amides' than the water's artefacts would explain."""
    return bool((protons < CLEAR_OF_WATER).sum() > max(WATER_PEAKS, WATER_SHARE * len(protons)))


def _searched(spectrum: Spectrum, run: Run) -> Maxima:
    """Learn the spectrum's line shapes, and search it slab by slab."""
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
    """The centres, heights and signals of the slab's own maxima, strong and faint."""
    bounds = noise_bounds(slab.points)
    strong, noise = take_out_strong(slab.points, bounds, shapes, usual)
    of_strong = strong.centres, strong.heights, signals_of(strong, noise)
    of_faint = faint_maxima(strong, noise, bounds)
    centres, heights, signals = map(np.concatenate, zip(of_strong, of_faint, strict=True))
    is_own = slab.owns(centres)
    centres[:, -1] += slab.start
    return centres[is_own], heights[is_own], signals[is_own]


def take_out_strong(
    points: Points, bounds: NoiseBounds, shapes: tuple[LineShape, ...], usual: float
) -> tuple[ModelledPeaks, LocalNoise]:
    """The peaks, and the noise of what is left without them. `usual` is a strong peak's height."""
    peaks, left = ModelledPeaks.none(shapes), points.copy()
    noise = noise_in(left, bounds)
    for number in range(ROUNDS):
        centres, heights = _next_peaks(peaks, points, noise, usual / DYNAMIC_RANGE)
        if not len(heights):
            break
        peaks = with_better_shapes(peaks, noise) if number else peaks
        peaks = _refitted(peaks.with_more(centres, heights), points, noise)
        stays = _is_shown(points, nearest_points(points, peaks.centres), peaks.heights)
        stays &= signals_of(peaks, noise) > LEAST_KEPT
        if not stays.all():
            peaks = _refitted(peaks.take(stays), points, noise)
        left[...] = points
        peaks.subtract_from(left)
        noise = noise_in(left, bounds)
    return peaks, noise


def signals_of(peaks: ModelledPeaks, noise: LocalNoise) -> Floats:
    """How far each peak stands out, in deviations. Of a close shoulder, the taller peak could explain the most."""
    sizes = np.abs(peaks.heights)
    peak, other = near(peaks.centres, peaks.centres, peaks.widths)
    is_taller = (sizes[other] > sizes[peak]) | ((sizes[other] == sizes[peak]) & (other < peak))
    peak, other = peak[is_taller], other[is_taller]
    distance = np.linalg.norm((peaks.centres[peak] - peaks.centres[other]) / peaks.widths, axis=1)
    nearest = -group_max(peak, -distance, len(peaks), -1.0)
    misfit = peaks.misfit_at(peaks.centres, noise.points.shape, above=sizes)
    deviation = np.hypot(noise.at(nearest_points(noise.points, peaks.centres)), misfit)
    return sizes * nearest**2 * (nearest > NEAREST) / deviation


def _is_shown(points: Points, index: Ints, heights: Floats) -> Bools:
    """Whether the spectrum itself shows each peak. One that it does not only makes up for a wrong subtraction."""
    return heights_at(points, index) / heights > LEAST_SHOWN


def _refitted(peaks: ModelledPeaks, points: Points, noise: LocalNoise) -> ModelledPeaks:
    return fitted(peaks, points, noise.at(nearest_points(points, peaks.centres)))


def _next_peaks(peaks: ModelledPeaks, points: Points, noise: LocalNoise, least: float) -> tuple[Floats, Floats]:
    """The maxima of what is left that no peak explains, be it a fitted one or one of these."""
    left = noise.points
    index = find_maxima(left, np.maximum(STRONG * noise.planes, least))
    index = index[_is_shown(points, index, heights_at(left, index))]
    index = index[np.argsort(-np.abs(heights_at(left, index)), kind="stable")[:MOST_LOOKED_AT]]
    centres, heights = interpolated_tops(left, index)
    sizes, own_noise = np.abs(heights), noise.at(index)
    rivals = ModelledPeaks.none(peaks.shapes).with_more(centres, heights)
    misfit = np.hypot(peaks.misfit_at(centres, left.shape), rivals.misfit_at(centres, left.shape, above=sizes))
    is_clear = (sizes > STRONG * own_noise) & (sizes > ABOVE_MISFIT * np.hypot(own_noise, misfit))
    chosen = np.flatnonzero(is_clear & ~_is_beside_a_far_taller(rivals))[:MOST_AT_ONCE]
    return centres[chosen], heights[chosen]


def _is_beside_a_far_taller(peaks: ModelledPeaks) -> Bools:
    """Whether each peak must wait for the next round, when the line of a far taller one beside it is gone."""
    peak, other = near(peaks.centres, peaks.centres, [shape.reach for shape in peaks.shapes])
    sizes = np.abs(peaks.heights)
    return group_max(peak, sizes[other], len(peaks)) > FAR_TALLER * sizes


def faint_maxima(strong: ModelledPeaks, noise: LocalNoise, bounds: NoiseBounds) -> tuple[Floats, Floats, Floats]:
    """The faint maxima's positions, heights and signals, in deviations. `noise.points` is overwritten."""
    left = noise.points
    filters = [_matched_filter(shape, noise, axis) for axis, shape in enumerate(strong.shapes)]
    for axis, taps in enumerate(filters):
        _filter_in_place(left, taps, axis)
    noise = noise_in(left, bounds)
    index = find_maxima(left, FAINTEST * noise.planes)
    index = index[
        np.argsort(-np.abs(heights_at(left, index)) / noise.planes[index[:, -1]], kind="stable")[:MOST_MAXIMA]
    ]
    centres, heights = interpolated_tops(left, index)
    own_noise = np.concatenate([noise.at(some) for some in np.array_split(index, 1 + len(index) // 20_000)])
    signals = np.abs(heights) / np.hypot(own_noise, FILTERED_MISFIT * strong.misfit_at(centres, left.shape))
    return centres[signals > FAINTEST], heights[signals > FAINTEST], signals[signals > FAINTEST]


def _matched_filter(shape: LineShape, noise: LocalNoise, axis: int) -> Floats:
    """The taps of the filter for one axis. They keep a usual peak's height, and are symmetric, so no peak moves."""
    half = math.ceil(shape.reach)
    offsets = np.arange(-half, half + 1.0)
    line = (shape.height(offsets) + shape.height(-offsets)) / 2
    shared = toeplitz(_correlation(noise, axis, len(offsets)))
    taps = solve(shared + WHITE_SHARE * shared[half].sum().clip(1) * np.eye(len(offsets)), line)
    return (taps + taps[::-1]) / (2 * taps @ line)


def _correlation(noise: LocalNoise, axis: int, lags: int) -> Floats:
    """The correlation of the noise between points so far apart along an axis. Outliers are clipped."""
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
