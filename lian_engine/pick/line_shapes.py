"""The shape of a spectrum's lines, with their wiggles and errors of phase, and peaks that are modelled with it.

A peak is the product of one line along each axis. It has the usual line's shape, stretched to its own width. That shape
is learned from the traces through the spectrum's strongest peaks, which are called its examples.
"""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_sum, near
from lian_engine.pick.slabs import (
    LocalNoise,
    find_maxima,
    heights_at,
    nearest_points,
    noise_bounds,
    noise_in,
    slabs_of,
    traces_through,
)
from lian_engine.spectra.data import Points, Spectrum

FINENESS = 8  # a line is tabulated at so many places to a point
FEWEST_EXAMPLES = 8
INDIRECT_REACH, DIRECT_REACH = 2.5, 4.0  # in widths: how far out a line is modelled
CORE_MISFIT, WIGGLE_MISFIT = 0.025, 0.3  # the least misfit: of the height within the line, and of a wiggle's size
LEAST_SPREAD, MOST_SPREAD = (0.05, 0.15), 0.3  # of the log widths, on an indirect axis and the direct one
MAD = 1.4826  # a Gaussian's deviation over its median deviation

IN_LINE = 2.0  # in widths: a point this close to a peak on all axes but one lies on its line along that one

MOST_EXAMPLES = 80
LEAST_SIGNAL, CLEAR_SIGNAL = 3.5, 7.0  # in deviations: of the fewest examples, and of any more
LEAST_SHARE = 0.15  # of the typical height of those fewest, so that no wiggle becomes an example
FURTHEST = 100  # points either way along the direct axis


@dataclass(frozen=True, eq=False)
class LineShape:
    """The usual line along one axis. Offsets and lengths are in points, and heights are shares of the peak's."""

    width: float
    """The width at half height."""
    spread: float
    """The deviation of the peaks' log widths."""
    reach: float
    """How far out the line is modelled."""
    offsets: Floats
    heights: Floats
    """The modelled line, which is zero beyond `reach`."""
    misfits: Floats
    """How far a peak's true line may differ from the modelled one, also beyond `reach`."""

    @cached_property
    def slopes(self) -> Floats:
        return np.gradient(self.heights, self.offsets)

    @property
    def window(self) -> int:
        """So many points either way hold the line of a broad peak."""
        return math.ceil(self.reach * (1 + self.spread)) + 1

    def height(self, offsets: Floats) -> Floats:
        return np.interp(offsets, self.offsets, self.heights, 0, 0)

    def slope(self, offsets: Floats) -> Floats:
        return np.interp(offsets, self.offsets, self.slopes, 0, 0)

    def misfit(self, offsets: Floats) -> Floats:
        return np.interp(offsets, self.offsets, self.misfits)


@dataclass(frozen=True, eq=False)
class ModelledPeaks:
    """Peaks as products of lines: what they add to the spectrum, and how far that may be wrong."""

    shapes: tuple[LineShape, ...]
    centres: Floats
    stretches: Floats
    """Each peak's widths over the usual ones. Like `centres`, it has the shape (peaks, axes)."""
    heights: Floats

    @classmethod
    def none(cls, shapes: tuple[LineShape, ...]) -> "ModelledPeaks":
        return cls(shapes, np.zeros((0, len(shapes))), np.zeros((0, len(shapes))), np.zeros(0))

    def __len__(self) -> int:
        return len(self.heights)

    @property
    def widths(self) -> Floats:
        """The usual width along each axis."""
        return np.array([shape.width for shape in self.shapes])

    def take(self, rows: Ints | Bools) -> "ModelledPeaks":
        return ModelledPeaks(self.shapes, self.centres[rows], self.stretches[rows], self.heights[rows])

    def with_more(self, centres: Floats, heights: Floats) -> "ModelledPeaks":
        stretches = np.vstack([self.stretches, np.ones_like(centres)])
        return ModelledPeaks(
            self.shapes, np.vstack([self.centres, centres]), stretches, np.append(self.heights, heights)
        )

    def subtract_from(self, points: Points) -> None:
        middles, boxes, lines = np.round(self.centres).astype(np.int64), [], []
        for axis, shape in enumerate(self.shapes):
            window = middles[:, axis, None] + np.arange(-shape.window, shape.window + 1)
            heights = shape.height((window - self.centres[:, axis, None]) / self.stretches[:, axis, None])
            heights = (heights * self.heights[:, None] if axis == 0 else heights).astype(np.float32)
            is_inside = (window >= 0) & (window < points.shape[axis])
            boxes.append([slice(max(first, 0), max(last + 1, 0)) for first, last in window[:, [0, -1]].tolist()])
            lines.append([line[inside] for line, inside in zip(heights, is_inside, strict=True)])
        for box, factors in zip(zip(*boxes, strict=True), zip(*lines, strict=True), strict=True):
            points[box] -= reduce(np.multiply.outer, factors)

    def misfit_at(self, positions: Floats, lengths: tuple[int, ...], above: Floats | None = None) -> Floats:
        """The deviation of what is left of the peaks there: of all, or of those taller than `above`.

        `lengths` are the spectrum's, since wiggles run round the ends of an indirect axis.
        """
        variance, axes = np.zeros(len(positions)), np.arange(len(self.shapes))
        for along in axes if len(self) and len(positions) else ():
            others = np.delete(axes, along)
            point, peak = near(positions[:, others], self.centres[:, others], IN_LINE * self.widths[others])
            if above is not None:
                point, peak = (each[np.abs(self.heights[peak]) > above[point]] for each in (point, peak))
            gaps = positions[point] - self.centres[peak]
            if along < axes[-1]:
                gaps[:, along] -= lengths[along] * np.round(gaps[:, along] / lengths[along])
            gaps /= self.stretches[peak]
            left = self.heights[peak] * self.shapes[along].misfit(gaps[:, along])
            for axis in others:
                left *= np.hypot(self.shapes[axis].height(gaps[:, axis]), self.shapes[axis].misfit(gaps[:, axis]))
            variance += group_sum(point, left**2, len(positions))
        return np.sqrt(variance)


@dataclass(frozen=True, eq=False)
class _Example:
    """A strong peak, with its trace along each axis, centred and divided by its height."""

    height: float
    signal: float
    traces: list[Floats]


def first_line_shapes(spectrum: Spectrum) -> tuple[tuple[LineShape, ...], float]:
    """A line shape for each axis, and a strong peak's usual height. A spectrum of mere noise has no shapes."""
    examples = []
    for slab in slabs_of(spectrum, margin=FURTHEST // 4):
        noise = noise_in(slab.points, noise_bounds(slab.points))
        index = find_maxima(slab.points, LEAST_SIGNAL * noise.planes)
        index = index[slab.owns(index.astype(float))]
        index = index[
            np.argsort(-np.abs(heights_at(slab.points, index)) / noise.planes[index[:, -1]])[: 2 * MOST_EXAMPLES]
        ]
        traces = [traces_through(slab.points, index, axis) for axis in range(index.shape[1])]
        examples += _examples(traces, index, noise)
    if not (examples := _best(examples)):
        return (), 0.0
    return _shapes(examples), float(np.median([example.height for example in examples]))


def with_better_shapes(peaks: ModelledPeaks, noise: LocalNoise) -> ModelledPeaks:
    """Learn the shapes anew from each peak as it would be alone. `noise.points` is what is left without all."""
    signals = np.abs(peaks.heights) / noise.at(nearest_points(noise.points, peaks.centres))
    if (signals > CLEAR_SIGNAL).sum() < 2 * FEWEST_EXAMPLES:
        return peaks
    chosen = peaks.take(np.argsort(-signals)[:MOST_EXAMPLES])
    index, along = nearest_points(noise.points, chosen.centres), []
    for axis, (shape, length) in enumerate(zip(peaks.shapes, noise.points.shape, strict=True)):
        along.append(shape.height((np.arange(length) - chosen.centres[:, [axis]]) / chosen.stretches[:, [axis]]))
    tops = np.column_stack([line[np.arange(len(index)), own] for line, own in zip(along, index.T, strict=True)])
    traces = [
        traces_through(noise.points, index, axis) + line * (chosen.heights * np.delete(tops, axis, 1).prod(1))[:, None]
        for axis, line in enumerate(along)
    ]
    shapes = _shapes(_best(_examples(traces, index, noise)))
    stretches = peaks.stretches * peaks.widths / [shape.width for shape in shapes]
    return ModelledPeaks(shapes, peaks.centres, stretches, peaks.heights)


def _examples(traces: list[np.ndarray], index: Ints, noise: LocalNoise) -> list[_Example]:
    """The peaks at the points `index`, as examples. `traces` has for each axis the whole lines through them."""
    found = []
    for row, (point, deviation) in enumerate(zip(index, noise.at(index), strict=True)):
        if height := float(traces[0][row, point[0]]):
            # An indirect axis runs round in a circle, and the direct one ends.
            centred = [np.roll(each[row], each.shape[1] // 2 - own) for each, own in zip(traces, point, strict=True)]
            centred[-1] = np.pad(traces[-1][row], FURTHEST)[point[-1] : point[-1] + 2 * FURTHEST]
            found.append(_Example(abs(height), abs(height) / deviation, [trace / height for trace in centred]))
    return found


def _best(examples: list[_Example]) -> list[_Example]:
    examples = sorted(examples, key=lambda example: -example.signal)
    least = LEAST_SHARE * np.median([example.height for example in examples[:FEWEST_EXAMPLES]] or [0])
    further = (each for each in examples[FEWEST_EXAMPLES:] if each.signal > CLEAR_SIGNAL and each.height > least)
    return [*examples[:FEWEST_EXAMPLES], *further][:MOST_EXAMPLES]


def _shapes(examples: list[_Example]) -> tuple[LineShape, ...]:
    traces = [np.array(along, dtype=float) for along in zip(*(example.traces for example in examples), strict=True)]
    return line_shapes_of(traces, np.array([example.signal for example in examples]))


def line_shapes_of(traces: list[Floats], signals: Floats) -> tuple[LineShape, ...]:
    """A shape for each axis, from the examples' traces along it and from how far each stands out."""
    return tuple(_line_shape(along, 1 / signals, along is traces[-1]) for along in traces)


def _line_shape(traces: Floats, noise: Floats, is_direct: bool) -> LineShape:
    """The median of the traces, once they are aligned and stretched alike. `noise` is that of each trace."""
    length = traces.shape[1]
    fine = np.fft.irfft(np.fft.rfft(traces), FINENESS * length) * FINENESS
    offsets = np.arange(FINENESS * length) / FINENESS - length // 2
    centres, tops, widths = np.array([_measured(trace, offsets) for trace in fine]).T
    width = float(np.median(widths))
    spread = MAD * np.median(np.abs(np.log(widths / width)))
    spread = float(np.clip(math.sqrt(max(spread**2 - np.median(noise) ** 2, 0)), LEAST_SPREAD[is_direct], MOST_SPREAD))
    places = centres[:, None] + np.outer(widths / width, offsets)
    aligned = np.array([np.interp(own, offsets, line, 0, 0) for own, line in zip(places, fine, strict=True)])
    aligned /= tops[:, None]
    reach = min(width * (DIRECT_REACH if is_direct else INDIRECT_REACH), length / 2)
    modelled = np.median(aligned, axis=0) * np.clip((reach - np.abs(offsets)) / min(width, reach / 2), 0, 1)
    return LineShape(width, spread, reach, offsets, modelled, _misfits(aligned, modelled, noise, width, offsets))


def _measured(trace: Floats, offsets: Floats) -> tuple[float, float, float]:
    """The centre, the height and the width at half height of the line in the middle of a trace."""
    top = int(np.argmax(np.where(np.abs(offsets) <= 1, trace, -np.inf)))
    sides = []
    for side in trace[top::-1], trace[top:]:
        falling = np.minimum.accumulate(side)
        sides.append(np.interp(-trace[top] / 2, -falling, np.arange(len(side))) / FINENESS)
    return offsets[top] + (sides[1] - sides[0]) / 2, trace[top], max(sum(sides), 1.0)


def _misfits(aligned: Floats, modelled: Floats, noise: Floats, width: float, offsets: Floats) -> Floats:
    """What the examples show beyond the model and beyond their noise. It is smoothed, since wiggles shift."""
    span = max(round(width * FINENESS), 1)
    strongest = np.argsort(noise)[: max(len(noise) // 2, FEWEST_EXAMPLES)]
    sizes = np.abs(aligned[strongest] - modelled)
    scatter = uniform_filter1d((MAD * np.median(sizes, axis=0)) ** 2, span)
    beyond_noise = np.maximum(scatter - np.median(noise[strongest]) ** 2, 0)
    wiggles = maximum_filter1d(np.abs(modelled) * (np.abs(offsets) > width), span)
    least = CORE_MISFIT * np.exp(-0.5 * (offsets / width) ** 2) + WIGGLE_MISFIT * wiggles
    return np.sqrt(beyond_noise + least**2)
