"""The measurements: peak lists as the user has them, or a table of spin systems.

A `PeakList` keeps the user's own rows, axes and ppm, and never changes. All that the engine finds out about one goes
into an AlignedList (lists/aligned.py).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from lian_engine.errors import LianError
from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import ROLES
from lian_engine.model.protein import Label

SPIN_SYSTEM_COLUMNS = ("N", "H", *map(str, ROLES))
RELIABLE = 0.5
"""A pick below this reliability is more likely noise. It may fill a gap, but nothing is learned from it."""


class Window(NamedTuple):
    """An axis's spectrometer frequency, and its width in ppm whether or not peaks fold by that."""

    megahertz: float
    width: float | None = None


@dataclass(frozen=True)
class SpectrumFile:
    """Where a list's spectrum is. The report draws it if it is still there."""

    path: str
    order: tuple[int, ...] | None = None
    """The file's axis for each of the list's, counted from 0. None if they are in the same order."""
    referencing: tuple[float, ...] | None = None
    """How many ppm higher the list lies than the file, on each of the list's axes."""
    to_pick: bool = False
    """Whether LIAN is to pick it, and to add the peaks that the list lacks. Only then is the file needed."""


@dataclass(frozen=True, eq=False)
class PeakList:
    """One spectrum's peaks, in the user's own row and axis order. Whatever is None is found from the data."""

    name: str
    positions: Floats
    """The shifts in ppm, shape (peaks, axes)."""
    heights: Floats | None = None
    """Each peak's height, or NaN where it has none."""
    experiment: str | None = None
    """The experiment's name in any usual spelling. None takes it from `name`."""
    axes: str | None = None
    """A letter for each axis, such as "NCH". H is the amide proton, and h any other."""
    nuclei: tuple[str, ...] | None = None
    """What the file or the host calls each axis. Only a hint: the shifts decide."""
    sweep_widths: tuple[float | None, ...] | None = None
    """Each axis's sweep width in ppm. A folded peak lies one sweep width from its true shift."""
    offsets: tuple[float | None, ...] | None = None
    """How many ppm higher this list lies than the others, on each axis."""
    signs: Literal["ca-positive", "ca-negative", "ignore"] | None = None
    labels: tuple[Label | None, ...] | None = None
    """The user's own assignments, one a peak. They bind only with `Knowledge.keep_labels`."""
    notes: tuple[str, ...] | None = None
    """The user's free text, one a peak, carried over to the labelled list."""
    lines: tuple[int, ...] | None = None
    """Each peak's line in its file, for messages. It is 0 for a peak that LIAN added."""
    spectrum: SpectrumFile | None = None
    reliabilities: Floats | None = None
    """The chance that each peak is real if LIAN picked it, and NaN for the user's own."""
    sought: tuple[bool, ...] | None = None
    """Whether LIAN found each peak only by looking where an assignment predicted one."""
    condition: str | None = None
    """The spectrum's molecule and condition in a Sparky project. An export does not mix one with another."""
    windows: tuple[Window, ...] | None = None
    """How each axis was recorded, if the file says. It is only passed on, to NEF."""

    def __post_init__(self) -> None:
        positions = _numbers(self.positions, f"{self.name}: the positions")
        if positions.ndim != 2 or not np.isfinite(positions).all():
            raise LianError(f"{self.name}: give the positions as finite ppm, one row a peak and one column an axis.")
        object.__setattr__(self, "positions", positions)
        if self.heights is not None:
            object.__setattr__(self, "heights", _numbers(self.heights, f"{self.name}: the heights").reshape(-1))
        if self.reliabilities is not None:
            chances = _numbers(self.reliabilities, f"{self.name}: the reliabilities").reshape(-1)
            if ((chances <= 0) | (chances > 1)).any():
                raise LianError(f"{self.name}: a peak's reliability must be above 0, and at most 1.")
            object.__setattr__(self, "reliabilities", chances)
        peaks, axes = positions.shape
        _check_lengths(self, ("heights", "labels", "notes", "lines", "reliabilities", "sought"), peaks, "peaks")
        _check_lengths(self, ("axes", "nuclei", "sweep_widths", "offsets", "windows"), axes, "axes")
        if any(width is not None and not 0 < width < np.inf for width in self.sweep_widths or ()):
            raise LianError(f"{self.name}: a sweep width must be a positive number of ppm.")
        if self.spectrum:
            _check_spectrum(self.name, self.spectrum, axes)

    @cached_property
    def is_doubtful(self) -> Bools:
        """Whether each peak is a pick of LIAN's that is more likely noise than not."""
        return np.zeros(len(self.positions), bool) if self.reliabilities is None else self.reliabilities < RELIABLE

    def where(self, row: int) -> str:
        """The place of a peak, to open a message with."""
        has_line = self.lines and self.lines[row]
        return f"{self.name}, line {has_line}" if has_line else f"{self.name}, peak {row + 1}"


@dataclass(frozen=True, eq=False)
class SpinSystems:
    """Peaks that the user has already grouped by amide."""

    name: str
    shifts: Floats
    """A row of ppm for each spin system: N, H, CA, CB, C, CA-1, CB-1 and C-1, with NaN for one not seen."""
    ids: tuple[str, ...] = ()
    """The user's name for each row. By default they are 1, 2, 3 and so on."""

    def __post_init__(self) -> None:
        shifts = _numbers(self.shifts, f"{self.name}: the shifts")
        if shifts.ndim != 2 or shifts.shape[1] != len(SPIN_SYSTEM_COLUMNS) or np.isinf(shifts).any():
            raise LianError(f"{self.name}: give the columns {', '.join(SPIN_SYSTEM_COLUMNS)}, with NaN for a gap.")
        object.__setattr__(self, "shifts", shifts)
        object.__setattr__(self, "ids", tuple(self.ids) or tuple(str(row + 1) for row in range(len(shifts))))
        _check_lengths(self, ("ids",), len(shifts), "spin systems")


def _check_spectrum(name: str, spectrum: SpectrumFile, axes: int) -> None:
    if spectrum.order is not None and sorted(spectrum.order) != list(range(axes)):
        raise LianError(f"{name}: the order of its spectrum's axes must hold each of 0 to {axes - 1} once.")
    referencing = spectrum.referencing
    if referencing is not None and (len(referencing) != axes or not np.isfinite(referencing).all()):
        raise LianError(f"{name}: the referencing of its spectrum must be {axes} numbers of ppm.")


def _numbers(values: object, what: str) -> Floats:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise LianError(f"{what} must be numbers, in rows of equal length.") from None


def _check_lengths(table: PeakList | SpinSystems, fields: tuple[str, ...], count: int, noun: str) -> None:
    for field in fields:
        values = getattr(table, field)
        if values is not None and len(values) != count:
            raise LianError(f"{table.name} has {count} {noun}, but {len(values)} values for its {field}.")
