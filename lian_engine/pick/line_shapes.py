"""The shape of a spectrum's lines, learned from its strongest peaks, with their wiggles and errors of phase.

A peak is the product of one line along each axis. It has the usual line's shape, stretched to its own width.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from lian_engine.maths import Floats

FINENESS = 8  # a line is tabulated at so many places to a point
FEWEST_EXAMPLES = 8
INDIRECT_REACH, DIRECT_REACH = 2.5, 4.0  # in widths: how far out a line is modelled
CORE_MISFIT, WIGGLE_MISFIT = 0.025, 0.3  # the least misfit: of the height within the line, and of a wiggle's size
LEAST_SPREAD, MOST_SPREAD = (0.05, 0.15), 0.3  # of the log widths, on an indirect axis and the direct one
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


def line_shapes_of(traces: list[Floats], signals: Floats) -> tuple[LineShape, ...]:
    """`traces` has the examples' for each axis, each over its height and with its highest point in the middle."""
    return tuple(_line_shape(along, 1 / signals, along is traces[-1]) for along in traces)


def _line_shape(traces: Floats, noise: Floats, is_direct: bool) -> LineShape:
    """`noise` is that of each trace."""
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
