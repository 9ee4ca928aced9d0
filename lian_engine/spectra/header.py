"""The axes as a header gives them, and the checks that they must pass."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lian_engine.spectra.data import Axis
from lian_engine.spectra.faults import Unsuitable, damaged, shown
from lian_engine.spectra.nuclei import find_nuclei

MOST_POINTS = 2**17  # on one axis; a well resolved one has 4,096
LOWEST_MEGAHERTZ, HIGHEST_MEGAHERTZ = 5.0, 3000.0  # 15N is at 30 in a 300 MHz magnet; a series' axis often gives 1
NARROWEST, WIDEST = 0.01, 2000.0  # ppm; the latter also bounds any shift
_SERIES = re.compile(r"tau|time|delay|relax|plane|pseudo|index|(id|v[cd]|none)\b", re.IGNORECASE)
"""What people call an axis that only counts the planes of a series."""


class StatedAxis(NamedTuple):
    """Not yet checked: any of the numbers may be NaN."""

    label: str
    points: int
    megahertz: float
    hertz: float
    """The width that the points span."""
    first: float
    """The shift of point 0, in ppm."""
    uncut_points: float = 0
    """How many points there were before a part was cut out, if the header tells."""


def count_of(path: Path, value: float, what: str = "points on an axis") -> int:
    if not (1 <= value <= MOST_POINTS and value == int(value)):
        raise damaged(path, f"it gives {value:g} {what}")
    return int(value)


def in_ppm(hertz: float, megahertz: float) -> float:
    """NaN without a frequency, which `checked_axes` then refuses."""
    return hertz / megahertz if megahertz else float("nan")


def text_in(field: bytes) -> str:
    """What follows the end of a text may be anything."""
    return re.sub(r"[^ -~]", "?", field.partition(b"\0")[0].decode("latin-1")).strip()


def checked_axes(path: Path, stated: Sequence[StatedAxis]) -> tuple[Axis, ...]:
    for number, axis in enumerate(stated, 1):
        _check(path, axis, f"axis {number}" + (f" ({axis.label})" if axis.label else ""))
    centres = [axis.first - axis.hertz / axis.megahertz / 2 for axis in stated]
    nuclei = find_nuclei([axis.label for axis in stated], [axis.megahertz for axis in stated], centres)
    return tuple(map(_axis, stated, nuclei))


def _axis(stated: StatedAxis, nucleus: str) -> Axis:
    step = stated.hertz / stated.megahertz / stated.points
    period = stated.uncut_points if stated.points < stated.uncut_points <= MOST_POINTS else stated.points
    return Axis(nucleus, stated.points, stated.first, step, step * period, stated.megahertz)


def _check(path: Path, axis: StatedAxis, called: str) -> None:
    if count_of(path, axis.points) == 1 or _SERIES.match(axis.label) or 0 < axis.megahertz < LOWEST_MEGAHERTZ:
        raise Unsuitable(
            f"{shown(path)} is a series, such as a pseudo-3D: its {called} counts planes, and has no shifts. "
            "Give one plane as a 2D spectrum."
        )
    if not LOWEST_MEGAHERTZ <= axis.megahertz <= HIGHEST_MEGAHERTZ:
        raise damaged(path, f"{called} has a frequency of {axis.megahertz:g} MHz")
    if not NARROWEST <= axis.hertz / axis.megahertz <= WIDEST:
        raise damaged(path, f"{called} has a sweep width of {axis.hertz:g} Hz")
    if not abs(axis.first) <= WIDEST:
        raise damaged(path, f"{called} starts at {axis.first:g} ppm")
