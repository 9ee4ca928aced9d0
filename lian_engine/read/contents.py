"""What a file can hold, before it is checked against the protein."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from lian_engine.errors import Notice
from lian_engine.model.job import Job
from lian_engine.model.peaks import SpinSystems
from lian_engine.read.peak_columns import Peak, PeakColumns
from lian_engine.read.text import TextFile
from lian_engine.spectra import Axis

MAX_PPM = 250
"""No shift or sweep width of a protein's is larger."""


@dataclass(frozen=True)
class Chain:
    """A sequence. `first_residue` is None where the file does not say, and `phosphorylated` counts from 0."""

    source: str
    letters: str
    first_residue: int | None = None
    phosphorylated: tuple[int, ...] = ()
    name: str = ""
    embedded: bool = False
    """It came with a project or a peak list, and so gives way to a sequence file."""

    @property
    def by_number(self) -> dict[int, str]:
        return dict(enumerate(self.letters, 1 if self.first_residue is None else self.first_residue))


@dataclass(frozen=True)
class Processed:
    """The file with a spectrum's points, and the axes in its header."""

    path: Path
    axes: tuple[Axis, ...]
    origin: Literal["given", "project", "among lists"]
    """Without peaks, the first is picked, the second only if LIAN uses its experiment, and the third not unasked."""
    order: tuple[int, ...] | None = None
    """The file's axis for each of the list's."""


Look = tuple[tuple[str, ...], str]
"""A peak's label, with one text an axis, and its colour."""


class ConfidenceColours(NamedTuple):
    """The labelled peaks of a Sparky spectrum that have one of LIAN's confidence colours."""

    recorded: Mapping[Look, tuple[str, ...]]
    """Those that the dialog's record knows as LIAN's, each with the label that it had before."""
    unrecorded: Mapping[int, Look]
    """By row, those of which the record knows nothing."""


@dataclass(frozen=True)
class Spectrum:
    """A peak list as its file has it."""

    name: str
    path: Path
    dimensions: int
    peaks: list[Peak] | PeakColumns
    """Row by row or column by column, whichever suits the reader."""
    nuclei: tuple[str, ...] | None = None
    sweep_widths: tuple[float | None, ...] | None = None
    titles: tuple[str, ...] = ()
    """Texts within the file that may name the experiment."""
    experiment: str | None = None
    """The user's earlier choice, which outranks the name."""
    processed: Processed | None = None
    referencing: tuple[float, ...] | None = None
    """In ppm, for each axis: how much higher the peaks read than the spectrum's file."""
    condition: str | None = None
    """Its molecule and condition, in a Sparky project."""
    colours: ConfidenceColours | None = None

    @cached_property
    def columns(self) -> PeakColumns:
        return self.peaks if isinstance(self.peaks, PeakColumns) else PeakColumns.of(self.peaks, self.dimensions)


class AtomShift(NamedTuple):
    """One row of a shift table. `type` is a letter, or empty where the file does not say."""

    line: int | None
    residue: int
    type: str
    atom: str
    ppm: float


@dataclass(frozen=True)
class ShiftTable:
    """Assigned or predicted shifts, in the file's own numbering."""

    name: str
    kind: Literal["assignment", "prediction"]
    shifts: list[AtomShift]
    sequence: Mapping[int, str] = field(default_factory=dict)
    """The letters by residue number, where the file has more of them than the shifts show."""

    def where(self, shift: AtomShift) -> str:
        return f"{self.name}, line {shift.line}" if shift.line else f"{self.name}, residue {shift.residue}"


@dataclass(frozen=True, kw_only=True)
class Contents:
    """Everything that one file holds."""

    chains: tuple[Chain, ...] = ()
    spectra: tuple[Spectrum, ...] = ()
    unpicked: tuple[Spectrum, ...] = ()
    """A processed spectrum, as a list with no peaks."""
    spin_systems: SpinSystems | None = None
    shifts: tuple[ShiftTable, ...] = ()
    job: Job | None = None
    notices: tuple[Notice, ...] = ()


class Format(NamedTuple):
    """A kind of file. `recognises` looks only at the content, and never raises."""

    recognises: Callable[[TextFile], bool]
    read: Callable[[TextFile], Contents]


def sweep_in_ppm(hertz: float, megahertz: float) -> float | None:
    """None if these cannot be an axis's width and frequency."""
    return hertz / megahertz if 1 < megahertz < hertz < 1e6 else None
