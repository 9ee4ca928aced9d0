"""The shape of a spectrum's lines, learned from its strongest peaks, with their wiggles and errors of phase.

A peak is the product of one line along each axis. It has the usual line's shape, stretched to its own width.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from lian_engine.maths import Floats
from lian_engine.pick.maxima import at, find_maxima, traces_through
from lian_engine.pick.noise import noise_in, tallest_in_planes
from lian_engine.pick.slabs import slabs_of
from lian_engine.spectra.data import Spectrum

FINENESS = 8  # a line is tabulated at so many places to a point
EXAMPLES, FEWEST_EXAMPLES = 80, 8
LEAST_SIGNAL, CLEAR_SIGNAL = 3.5, 7.0  # in deviations: of the fewest examples, and of any more
LEAST_SHARE = 0.15  # of the typical height of those fewest, so that no wiggle becomes an example
FURTHEST = 100  # points either way along the direct axis
INDIRECT_REACH, DIRECT_REACH = 2.5, 4.0  # in widths: how far out a line is modelled
CORE_MISFIT, WIGGLE_MISFIT = 0.02, 0.3  # the least misfit: of the height within the line, and of a wiggle's size
LEAST_SPREAD, MOST_SPREAD = (0.05, 0.2), 0.3  # of the log widths, on an indirect axis and the direct one
MAD = 1.4826  # a Gaussian's deviation over its median deviation


@dataclass(frozen=True, eq=False)
class LineShape:
    """Along one axis. Offsets and lengths are in points, and heights are shares of the peak's."""

    width: float
    """At half height."""
    spread: float
    """The deviation of the peaks' log widths."""
    reach: float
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
class _Example:
    height: float
    signal: float
    traces: list[Floats]
    """Along each axis, over the peak's height, and with its highest point in the middle."""


def learn_line_shapes(spectrum: Spectrum) -> tuple[tuple[LineShape, ...], float]:
    """One for each axis, and the usual height of a strong peak. A spectrum that shows nothing above its noise has none."""
    examples = sorted(_examples(spectrum), key=lambda example: -example.signal)
    if not examples:
        return (), 0.0
    least = LEAST_SHARE * np.median([example.height for example in examples[:FEWEST_EXAMPLES]])
    further = (each for each in examples[FEWEST_EXAMPLES:] if each.signal > CLEAR_SIGNAL and each.height > least)
    examples = [*examples[:FEWEST_EXAMPLES], *further][:EXAMPLES]
    noise, axes = 1 / np.array([example.signal for example in examples]), len(spectrum.axes)
    shapes = tuple(
        _line_shape(np.array([example.traces[axis] for example in examples]), noise, axis == axes - 1)
        for axis in range(axes)
    )
    return shapes, float(np.median([example.height for example in examples]))


def _examples(spectrum: Spectrum) -> list[_Example]:
    found = []
    for slab in slabs_of(spectrum, margin=FURTHEST // 4):
        noise = noise_in(slab.points, tallest_in_planes(slab.points))
        index = find_maxima(slab.points, LEAST_SIGNAL * noise.planes)
        index = index[slab.owns(index.astype(float))]
        index = index[np.argsort(-np.abs(at(slab.points, index)) / noise.planes[index[:, -1]])[: 2 * EXAMPLES]]
        heights = at(slab.points, index).astype(float)
        traces = [traces_through(slab.points, index, axis) / heights[:, None] for axis in range(index.shape[1])]
        for row, signal in enumerate(np.abs(heights) / noise.at(index)):
            # An indirect axis runs round in a circle, and the direct one ends.
            centred = [np.roll(trace[row], trace.shape[1] // 2 - own) for trace, own in zip(traces, index[row], strict=True)]
            centred[-1] = np.pad(traces[-1][row], FURTHEST)[index[row, -1] : index[row, -1] + 2 * FURTHEST]
            found.append(_Example(abs(heights[row]), signal, centred))
    return found


def _line_shape(traces: Floats, noise: Floats, is_direct: bool) -> LineShape:
    """`noise` is that of each trace."""
    length = traces.shape[1]
    fine = np.fft.irfft(np.fft.rfft(traces), FINENESS * length) * FINENESS
    offsets = np.arange(FINENESS * length) / FINENESS - length // 2
    centres, tops, widths = np.array([_measured(trace, offsets) for trace in fine]).T
    width = float(np.median(widths))
    spread = MAD * np.median(np.abs(np.log(widths / width)))
    spread = float(np.clip(math.sqrt(max(spread**2 - np.median(noise) ** 2, 0)), LEAST_SPREAD[is_direct], MOST_SPREAD))
    aligned = np.array(
        [
            np.interp(centre + offsets * own / width, offsets, trace / top, 0, 0)
            for trace, centre, top, own in zip(fine, centres, tops, widths, strict=True)
        ]
    )
    usual = np.median(aligned, axis=0)
    reach = min(width * (DIRECT_REACH if is_direct else INDIRECT_REACH), length / 2)
    modelled = usual * np.clip((reach - np.abs(offsets)) / min(width, reach / 2), 0, 1)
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
    scatter = uniform_filter1d((MAD * np.median(np.abs(aligned[strongest] - modelled), axis=0)) ** 2, span)
    beyond_noise = np.maximum(scatter - np.median(noise[strongest]) ** 2, 0)
    wiggles = maximum_filter1d(np.abs(modelled) * (np.abs(offsets) > width), span)
    least = CORE_MISFIT * np.exp(-0.5 * (offsets / width) ** 2) + WIGGLE_MISFIT * wiggles
    return np.sqrt(beyond_noise + least**2)
