"""What a format's reader returns: a file's sequences, peak lists and shifts, before any check against the protein."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from lian_engine.errors import Notice
from lian_engine.maths import Floats
from lian_engine.model.job import Job
from lian_engine.model.peaks import SpinSystems, Window
from lian_engine.read.text import TextFile
from lian_engine.spectra import Axis
from lian_engine.spectra.data import typical_peak
from lian_engine.spectra.header import HIGHEST_MEGAHERTZ, LOWEST_MEGAHERTZ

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
    """Whether it came with a project or a peak list, and so gives way to a sequence file."""

    @property
    def by_number(self) -> dict[int, str]:
        return dict(enumerate(self.letters, 1 if self.first_residue is None else self.first_residue))


class Peak(NamedTuple):
    """One row of a peak list. `label` is as written: one text an axis, or a single text for them all."""

    line: int | None
    position: tuple[float, ...]
    height: float | None = None
    label: tuple[str, ...] = ()
    note: str = ""


@dataclass(frozen=True, eq=False)
class PeakColumns:
    """The fields of `Peak`, each for a whole list. A long list is read much faster as columns than as rows."""

    lines: Sequence[int | None]
    positions: Floats
    """The shifts in ppm, shape (peaks, axes)."""
    heights: Floats
    """The heights, with NaN where a peak has none."""
    labels: Sequence[tuple[str, ...]]
    notes: Sequence[str]

    @classmethod
    def of(cls, peaks: list[Peak], axes: int) -> "PeakColumns":
        lines, positions, heights, labels, notes = zip(*peaks, strict=True) if peaks else [()] * 5
        shifts = np.array(positions, dtype=float).reshape(len(peaks), axes)
        return cls(lines, shifts, np.array(heights, dtype=float), labels, notes)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def label_counts(self) -> Counter[tuple[str, ...]]:
        """How many peaks have each label as written. Most often they all have the same: none."""
        return Counter(self.labels)

    def where(self, keep: np.ndarray) -> "PeakColumns":
        """The peaks for which `keep` is true."""
        if keep.all():
            return self
        return PeakColumns(
            list(compress(self.lines, keep)),
            self.positions[keep],
            self.heights[keep],
            list(compress(self.labels, keep)),
            list(compress(self.notes, keep)),
        )


def make_peaks(
    lines: Sequence[int | None],
    positions: Floats,
    heights: Floats,
    labels: Sequence[Sequence[str]] = (),
    notes: Sequence[str] = (),
) -> PeakColumns:
    """The peaks in a table's columns. `labels` has one column, one for each axis, or none."""
    by_peak = list(zip(*labels, strict=True)) if labels else [()] * len(lines)
    return PeakColumns(lines, positions, heights, by_peak, notes or [""] * len(lines))


@dataclass(frozen=True)
class FoundSpectrum:
    """The file with a spectrum's points, the axes in its header, and how LIAN came by it."""

    path: Path
    axes: tuple[Axis, ...]
    origin: Literal["given", "project", "among lists"]
    """One given is picked, a project's only if LIAN uses its experiment, and one among lists only on request."""
    order: tuple[int, ...] | None = None
    """The file's axis for each of the list's."""


LabelAndColour = tuple[tuple[str, ...], str]
"""A peak's label, with one text an axis, and its colour."""


class ConfidenceColours(NamedTuple):
    """The labelled peaks of a Sparky spectrum that have one of LIAN's confidence colours."""

    recorded: Mapping[LabelAndColour, tuple[str, ...]]
    """The peaks that the dialog's record knows as LIAN's, each with the label that it had before."""
    unrecorded: Mapping[int, LabelAndColour]
    """The peaks of which the record knows nothing, by row."""


class Folding(NamedTuple):
    """What NEF, NMR-STAR or NMRFx says of how peaks fold on one axis."""

    width: float | None
    """The sweep width, in ppm."""
    folding: str = ""
    """The kind of folding: "circular", "mirror", "none" or NMR-STAR's word. It is empty if the file has none."""
    absolute: str = ""
    """Whether the peaks are given at their true shifts, even outside the window: "true" or "yes"."""
    megahertz: float | None = None
    """The spectrometer frequency."""


def sweep_widths(name: str, axes: Sequence[Folding], notices: list[Notice]) -> tuple[float | None, ...]:
    """Each axis's sweep width, but only where a peak may lie just that far from its true shift."""
    foldings = ["none" if axis.absolute.lower() in ("true", "yes") else axis.folding.lower() for axis in axes]
    if mirrored := [str(number) for number, folding in enumerate(foldings, 1) if folding == "mirror"]:
        text = f"{name}: peaks fold by mirroring on axis {', '.join(mirrored)}, which LIAN cannot undo."
        notices.append(Notice("warning", f"{text} Move any folded peak to its true shift."))
    return tuple(
        None if folding in ("none", "not observed", "mirror") else axis.width
        for axis, folding in zip(axes, foldings, strict=True)
    )


def windows_of(axes: Iterable[Folding | Axis]) -> tuple[Window, ...] | None:
    """Each axis's window, or None unless all have a spectrometer frequency. Some programs write 0 or 1 for none."""
    found = [Window(axis.megahertz or 0, axis.sweep_width if isinstance(axis, Axis) else axis.width) for axis in axes]
    return tuple(found) if all(LOWEST_MEGAHERTZ <= each.megahertz <= HIGHEST_MEGAHERTZ for each in found) else None


def sweep_in_ppm(hertz: float, megahertz: float) -> float | None:
    """An axis's width in ppm, or None if these cannot be its width and frequency."""
    return hertz / megahertz if 1 < megahertz < hertz < 1e6 else None


@dataclass(frozen=True)
class RawList:
    """A peak list as its file has it."""

    name: str
    path: Path
    peaks: PeakColumns
    nuclei: tuple[str, ...] | None = None
    sweep_widths: tuple[float | None, ...] | None = None
    titles: tuple[str, ...] = ()
    """Texts within the file that may name the experiment."""
    experiment: str | None = None
    """The experiment that the user chose, which outranks the name."""
    spectrum: FoundSpectrum | None = None
    referencing: tuple[float, ...] | None = None
    """How much higher the peaks lie than in the spectrum's file, in ppm for each axis."""
    condition: str | None = None
    """The spectrum's molecule and condition, in a Sparky project."""
    colours: ConfidenceColours | None = None
    windows: tuple[Window, ...] | None = None
    has_rivals: bool = False
    """Whether the list is known to hold all that LIAN picked, and not only the picks that its answer chose."""

    @property
    def dimensions(self) -> int:
        return self.peaks.positions.shape[1]

    @property
    def typical_positions(self) -> Floats:
        """The peaks' positions or, until there are some, what the spectrum's header leads one to expect."""
        return typical_peak(self.spectrum.axes) if self.spectrum and not len(self.peaks) else self.peaks.positions


class AtomShift(NamedTuple):
    """One row of a shift table. `type` is a letter, or empty where the file does not say."""

    line: int | None
    residue: int
    type: str
    atom: str
    ppm: float
    confidence: float | None = None
    """LIAN's confidence, if the shift is of its own answer."""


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


class FoundStructure(NamedTuple):
    """A PDB or mmCIF file, which is read once the sequence is known. If not named, it only lay in a folder."""

    path: Path
    is_named: bool


@dataclass(frozen=True, kw_only=True)
class Contents:
    """Everything that one file holds."""

    chains: tuple[Chain, ...] = ()
    lists: tuple[RawList, ...] = ()
    spectra: tuple[RawList, ...] = ()
    """Processed spectra, each as a list with no peaks yet."""
    spin_systems: SpinSystems | None = None
    shifts: tuple[ShiftTable, ...] = ()
    structures: tuple[FoundStructure, ...] = ()
    job: Job | None = None
    notices: tuple[Notice, ...] = ()

    def with_chains(self, **changes: Any) -> "Contents":
        """A copy with these fields changed in each chain."""
        return replace(self, chains=tuple(replace(chain, **changes) for chain in self.chains))


class Format(NamedTuple):
    """A kind of file. `recognises` looks only at the content, and never raises."""

    recognises: Callable[[TextFile], bool]
    read: Callable[[TextFile], Contents]


def combined(parts: Sequence[Contents]) -> Contents:
    """The chains, lists, spectra, shift tables, structures and notices of all the parts, in order."""
    return Contents(
        chains=tuple(chain for part in parts for chain in part.chains),
        lists=tuple(raw for part in parts for raw in part.lists),
        spectra=tuple(raw for part in parts for raw in part.spectra),
        shifts=tuple(table for part in parts for table in part.shifts),
        structures=tuple(found for part in parts for found in part.structures),
        notices=tuple(notice for part in parts for notice in part.notices),
    )
