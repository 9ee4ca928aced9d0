"""Take the strong peaks out of a slab, the tallest first. What is left of them may show a shoulder.

A peak must stand above the noise, and above what a taller one's line may have left there. That is what tells it from
a truncation wiggle, from the tail of a badly phased peak, and from a line of an unusual shape.
"""

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, near
from lian_engine.pick.examples import with_better_shapes
from lian_engine.pick.fitting import fitted
from lian_engine.pick.line_shapes import LineShape
from lian_engine.pick.lines import Lines
from lian_engine.pick.maxima import at, find_maxima, nearest_points, summits
from lian_engine.pick.noise import Bounds, Noise, noise_in
from lian_engine.spectra.data import Points

ROUNDS = 4
STRONG = 5.5  # in deviations of the noise: weaker peaks are not worth a fit
ABOVE_MISFIT, STAYS = 3.0, 3.5  # in deviations of the noise and the misfit together: to be tried, and to be kept
NEAREST = 0.45  # in widths: closer peaks are one
LEAST_SHOWN = 0.4  # of a peak's height
FAR_TALLER = 5.0
MOST_AT_ONCE, MOST_LOOKED_AT = 2000, 10_000  # in one round of one slab, which bounds its time
RANGE = 40  # a peak so many times lower than the usual strong one hides nothing, and is left to the faint ones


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
