"""A spectrum in slabs along its direct axis, so that one of any size fits in memory.

Wiggles, t1 noise and the artefacts of sampling all run along the indirect axes, which a slab has whole.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.pick.noise import baseline_of
from lian_engine.spectra.data import Points, Spectrum

SLAB_POINTS = 22_000_000  # with its margins; picking takes about three copies of it
CLEAR_OF_WATER = 5.3  # ppm: an amide spectrum is picked only above this
FEWEST_POINTS = 16  # unless that would leave so few


@dataclass(frozen=True, eq=False)
class Slab:
    points: Points
    start: int
    """The spectrum's point on the direct axis that is the slab's first."""
    core: range
    """Its own part of that axis. The rest is a margin, and another slab's."""
    done: float
    """The share of the spectrum that lies before it."""

    def owns(self, positions: Floats) -> Bools:
        """A centre beyond an edge is that of a peak which shows at the opposite edge too."""
        low, high = np.zeros(positions.shape[1]), np.array(self.points.shape, dtype=float)
        low[-1], high[-1] = self.core.start - self.start, self.core.stop - self.start
        return ((positions >= low - 0.5) & (positions < high - 0.5)).all(axis=1)


def direct_last(spectrum: Spectrum) -> tuple[int, ...]:
    """An order of its axes that ends with the direct one, which is the most finely digitised 1H axis."""
    axes = spectrum.axes
    direct = min(range(len(axes)), key=lambda axis: (axes[axis].nucleus != "1H", axes[axis].step, -axis))
    return (*(axis for axis in range(len(axes)) if axis != direct), direct)


def slabs_of(spectrum: Spectrum, margin: int) -> Iterator[Slab]:
    length = useful_length(spectrum)
    room = SLAB_POINTS // math.prod(spectrum.shape[:-1])
    margin = min(margin, max(room // 3, 1))
    count = 1 if length <= room else math.ceil(length / max(room - 2 * margin, 1))
    for number in range(count):
        core = range(number * length // count, (number + 1) * length // count)
        box = slice(max(core.start - margin, 0), min(core.stop + margin, length))
        yield Slab(_levelled(spectrum.read((*spectrum.whole[:-1], box))), box.start, core, number / count)


def _levelled(points: Points) -> Points:
    points = np.ascontiguousarray(points)
    points -= baseline_of(points)
    return points


def useful_length(spectrum: Spectrum) -> int:
    nuclei, direct = [axis.nucleus for axis in spectrum.axes], spectrum.axes[-1]
    above_water = int(direct.point(CLEAR_OF_WATER))
    is_of_amides = "15N" in nuclei and nuclei.count("1H") == 1
    return min(above_water, direct.points) if is_of_amides and above_water > FEWEST_POINTS else direct.points
