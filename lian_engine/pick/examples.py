"""The strongest peaks of a spectrum, which teach the shape of its lines."""

from dataclasses import dataclass

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.pick.line_shapes import FEWEST_EXAMPLES, LineShape, line_shapes_of
from lian_engine.pick.lines import Lines
from lian_engine.pick.maxima import at, find_maxima, nearest_points, traces_through
from lian_engine.pick.noise import Noise, bounds_of, noise_in
from lian_engine.pick.slabs import slabs_of
from lian_engine.spectra.data import Spectrum

MOST_EXAMPLES = 80
LEAST_SIGNAL, CLEAR_SIGNAL = 3.5, 7.0  # in deviations: of the fewest examples, and of any more
LEAST_SHARE = 0.15  # of the typical height of those fewest, so that no wiggle becomes an example
FURTHEST = 100  # points either way along the direct axis


@dataclass(frozen=True, eq=False)
class _Example:
    height: float
    signal: float
    traces: list[Floats]


def first_line_shapes(spectrum: Spectrum) -> tuple[tuple[LineShape, ...], float]:
    """One for each axis, and the usual height of a strong peak. A spectrum with nothing above its noise has none."""
    examples = []
    for slab in slabs_of(spectrum, margin=FURTHEST // 4):
        noise = noise_in(slab.points, bounds_of(slab.points))
        index = find_maxima(slab.points, LEAST_SIGNAL * noise.planes)
        index = index[slab.owns(index.astype(float))]
        index = index[np.argsort(-np.abs(at(slab.points, index)) / noise.planes[index[:, -1]])[: 2 * MOST_EXAMPLES]]
        traces = [traces_through(slab.points, index, axis) for axis in range(index.shape[1])]
        examples += _examples(traces, index, noise)
    if not (examples := _best(examples)):
        return (), 0.0
    return _shapes(examples), float(np.median([example.height for example in examples]))


def with_better_shapes(lines: Lines, noise: Noise) -> Lines:
    """Learn them anew from each peak as it would be without the others. `noise.points` is what is left of all."""
    signals = np.abs(lines.heights) / noise.at(nearest_points(noise.points, lines.centres))
    if (signals > CLEAR_SIGNAL).sum() < 2 * FEWEST_EXAMPLES:
        return lines
    chosen = lines.take(np.argsort(-signals)[:MOST_EXAMPLES])
    index, along = nearest_points(noise.points, chosen.centres), []
    for axis, (shape, length) in enumerate(zip(lines.shapes, noise.points.shape, strict=True)):
        along.append(shape.height((np.arange(length) - chosen.centres[:, [axis]]) / chosen.stretches[:, [axis]]))
    tops = np.column_stack([line[np.arange(len(index)), own] for line, own in zip(along, index.T, strict=True)])
    traces = [
        traces_through(noise.points, index, axis) + line * (chosen.heights * np.delete(tops, axis, 1).prod(1))[:, None]
        for axis, line in enumerate(along)
    ]
    shapes = _shapes(_best(_examples(traces, index, noise)))
    stretches = lines.stretches * lines.widths / [shape.width for shape in shapes]
    return Lines(shapes, lines.centres, stretches, lines.heights)


def _examples(traces: list[np.ndarray], index: Ints, noise: Noise) -> list[_Example]:
    """`traces` has for each axis the whole lines through the points `index`."""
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
