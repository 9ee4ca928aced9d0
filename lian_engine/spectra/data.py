"""A processed spectrum, whatever its format, and what its axes say of the peak list that it will give.

The points are read only when they are asked for.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lian_engine.maths import Floats
from lian_engine.model.atoms import CX, HX, C, H, N

Points = NDArray[np.float32]
Box = tuple[slice, ...]
"""A box is a start and a stop for each axis, both within the spectrum."""

AROMATIC_C, AROMATIC_H = 125.0, 7.0  # typical shifts, in ppm
OTHER_NUCLEUS = 1000.0  # ppm; it stands for any other nucleus
SAME_CENTRE = 1.0  # ppm; two proton axes whose centres differ by less were not cut to different regions


@dataclass(frozen=True)
class Axis:
    """One axis of a spectrum. Point 0 has the highest shift."""

    nucleus: str
    """The nucleus is 1H, 13C or 15N, or else what the file calls it."""
    points: int
    first: float
    """The shift of point 0, in ppm."""
    step: float
    """The distance between points, in ppm and above zero."""
    sweep_width: float
    """The sweep width in ppm. It is more than the points span if the file is known to be a part cut out."""
    megahertz: float

    def ppm(self, point: ArrayLike) -> Floats:
        return self.first - self.step * np.asarray(point, dtype=float)

    def point(self, ppm: ArrayLike) -> Floats:
        return (self.first - np.asarray(ppm, dtype=float)) / self.step


@dataclass(frozen=True, eq=False)
class Spectrum:
    name: str
    """Messages call the spectrum by this name."""
    axes: tuple[Axis, ...]
    read: Callable[[Box], Points]
    """This gives a new array of the points in a box, all finite, in little more memory than the box itself."""
    titles: tuple[str, ...] = ()
    """These texts in its header may name the experiment."""
    is_among_series: bool = False
    """Whether it is one plane of a series, such as a relaxation experiment, with other planes beside it."""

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
        """The spectrum with its axes rearranged. `order` has the present axis for each new one."""
        back = np.argsort(order)
        axes = tuple(self.axes[axis] for axis in order)
        return replace(self, axes=axes, read=lambda box: self.read(tuple(box[axis] for axis in back)).transpose(order))

    def referenced(self, offsets: tuple[float, ...]) -> "Spectrum":
        """The spectrum with its scale so many ppm higher on each axis."""
        axes = (replace(axis, first=axis.first + offset) for axis, offset in zip(self.axes, offsets, strict=True))
        return replace(self, axes=tuple(axes))


def folding_widths(axes: tuple[Axis, ...]) -> tuple[float | None, ...]:
    """Each axis's sweep width, but None for the detected proton's, which is filtered so that nothing folds."""
    detected = _detected_proton(axes)
    return tuple(None if index == detected else axis.sweep_width for index, axis in enumerate(axes))


def typical_peak(axes: tuple[Axis, ...]) -> Floats:
    """One peak, shape (1, axes), that stands in for real ones wherever their shifts tell which axis is which."""
    has_nitrogen, detected = any(axis.nucleus == "15N" for axis in axes), _detected_proton(axes)
    shifts = []
    for index, axis in enumerate(axes):
        if axis.nucleus == "15N":
            shifts.append(N.typical)
        elif axis.nucleus == "1H":
            shifts.append(H.typical if has_nitrogen and index == detected else HX.typical)
        elif axis.nucleus != "13C":
            shifts.append(OTHER_NUCLEUS)
        elif N.median.holds(_centre(axis)) and not has_nitrogen:
            shifts.append(AROMATIC_C)
        else:
            shifts.append(min(C.typical, CX.typical, key=lambda typical: abs(typical - _centre(axis))))
    if AROMATIC_C in shifts and detected is not None:
        shifts[detected] = AROMATIC_H
    return np.array([shifts], dtype=float)


def _detected_proton(axes: tuple[Axis, ...]) -> int | None:
    """The detected proton's axis: the one cut down to the amides, or the one with more points, or the last."""
    protons = [index for index, axis in enumerate(axes) if axis.nucleus == "1H"]
    if any(axis.nucleus == "15N" for axis in axes):
        highest = max((_centre(axes[index]) for index in protons), default=0)
        protons = [index for index in protons if _centre(axes[index]) > highest - SAME_CENTRE]
    return max(protons, key=lambda index: (axes[index].points, index), default=None)


def _centre(axis: Axis) -> float:
    return float(axis.ppm(axis.points / 2))
