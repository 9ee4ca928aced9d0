"""A processed spectrum, whatever its format: its axes, and its points, which are read only when they are asked for."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lian_engine.maths import Floats

Points = NDArray[np.float32]
Box = tuple[slice, ...]
"""A start and a stop for each axis, both within the spectrum."""


@dataclass(frozen=True)
class Axis:
    """Point 0 has the highest shift."""

    nucleus: str
    """1H, 13C or 15N, or else what the file calls it."""
    points: int
    first: float
    """The shift of point 0, in ppm."""
    step: float
    """In ppm, and above zero."""
    sweep_width: float
    """In ppm. It is more than the points span if the file is known to be a part that was cut out."""
    megahertz: float

    def ppm(self, point: ArrayLike) -> Floats:
        return self.first - self.step * np.asarray(point, dtype=float)

    def point(self, ppm: ArrayLike) -> Floats:
        return (self.first - np.asarray(ppm, dtype=float)) / self.step


@dataclass(frozen=True, eq=False)
class Spectrum:
    name: str
    """What messages call it."""
    axes: tuple[Axis, ...]
    read: Callable[[Box], Points]
    """A new array of the points in a box, all finite. It takes little more memory than the box itself."""
    titles: tuple[str, ...] = ()
    """Texts in its header that may name the experiment."""

    @classmethod
    def of(cls, name: str, axes: tuple[Axis, ...], points: Points) -> "Spectrum":
        return cls(name, axes, lambda box: points[box].copy())

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.points for axis in self.axes)

    @property
    def whole(self) -> Box:
        return tuple(slice(0, points) for points in self.shape)

    def in_order(self, order: tuple[int, ...]) -> "Spectrum":
        """The same with its axes rearranged. `order` has the present axis for each new one."""
        back = np.argsort(order)
        axes = tuple(self.axes[axis] for axis in order)
        return replace(self, axes=axes, read=lambda box: self.read(tuple(box[axis] for axis in back)).transpose(order))

    def referenced(self, offsets: tuple[float, ...]) -> "Spectrum":
        """The same, reading so many ppm higher on each axis."""
        axes = (replace(axis, first=axis.first + offset) for axis, offset in zip(self.axes, offsets, strict=True))
        return replace(self, axes=tuple(axes))
