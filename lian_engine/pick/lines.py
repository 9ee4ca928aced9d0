"""Peaks as sums of modelled lines: what they add to the spectrum, and how far that may be wrong."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_sum, near
from lian_engine.pick.line_shapes import LineShape
from lian_engine.spectra.data import Points

IN_LINE = 2.0  # in widths: a point this close to a peak on all axes but one lies on its line along that one


@dataclass(frozen=True, eq=False)
class Lines:
    shapes: tuple[LineShape, ...]
    centres: Floats
    stretches: Floats
    """Each peak's widths over the usual ones. Like `centres`, of the shape (peaks, axes)."""
    heights: Floats

    @classmethod
    def none(cls, shapes: tuple[LineShape, ...]) -> "Lines":
        return cls(shapes, np.zeros((0, len(shapes))), np.zeros((0, len(shapes))), np.zeros(0))

    def __len__(self) -> int:
        return len(self.heights)

    @property
    def widths(self) -> Floats:
        """The usual ones."""
        return np.array([shape.width for shape in self.shapes])

    def take(self, rows: Ints | Bools) -> "Lines":
        return Lines(self.shapes, self.centres[rows], self.stretches[rows], self.heights[rows])

    def with_more(self, centres: Floats, heights: Floats) -> "Lines":
        stretches = np.vstack([self.stretches, np.ones_like(centres)])
        return Lines(self.shapes, np.vstack([self.centres, centres]), stretches, np.append(self.heights, heights))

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
