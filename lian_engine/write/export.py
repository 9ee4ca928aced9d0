"""What goes to other programs: the shifts and labels that are sure enough, and a statement of what they are."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from lian_engine.errors import LianError
from lian_engine.model.atom_names import atoms_meant, twin
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label, Protein
from lian_engine.model.result import ListHealth, Result, Shift
from lian_engine.version import VERSION
from lian_engine.write.labels import Claims
from lian_engine.write.text import decimal

ISOTOPES = {"H": 1, "C": 13, "N": 15}
"""By element."""
NOT_STEREOSPECIFIC = "Geminal protons, and the methyls of Val and Leu, are not assigned stereospecifically."


@dataclass(frozen=True)
class Spectrum:
    """A list whose axes are known, with its labels by row. Its experiment is None if LIAN has no such one.

    A label counts only if each of its atoms has an exported shift: the wwPDB refuses a peak that is assigned in part.
    A label with a pseudo-atom such as QB stands here as one for each atom of the pair.
    """

    peaks: PeakList
    labels: Mapping[int, list[Label]]


@dataclass(frozen=True)
class Export:
    """A shift that has no confidence or no error has NaN for it."""

    protein: Protein
    shifts: tuple[Shift, ...]
    spectra: tuple[Spectrum, ...]
    remarks: tuple[str, ...]

    @cached_property
    def sharing(self) -> frozenset[Atom]:
        """The atoms that have the same shift as their twin, so that it does not matter which is which."""
        values = {atom_of(shift): decimal(shift.value) for shift in self.shifts}
        return frozenset(atom for atom in values if (other := twin(atom)) and values.get(other) == values[atom])


def atom_of(shift: Shift) -> Atom:
    return Atom(shift.residue, shift.type, shift.atom)


def exported_labels(label: Label, atoms: Set[Atom]) -> list[Label]:
    """Each way to read a label as exported atoms."""
    return list(product(*([each for each in atoms_meant(atom) if each in atoms] if atom else [] for atom in label)))


def stereo_remarks(shifts: Iterable[Shift]) -> tuple[str, ...]:
    return (NOT_STEREOSPECIFIC,) if any(twin(atom_of(shift)) for shift in shifts) else ()


def check_confidence(confidence: float) -> None:
    if not 0 <= confidence <= 1:
        raise LianError(f"The export confidence is {confidence:g}. Give a probability, from 0 to 1.")


def export_result(job: Job, result: Result, claims: list[Claims], confidence: float) -> Export:
    check_confidence(confidence)
    shifts = tuple(shift for shift in result.all_shifts if shift.confidence >= confidence)
    atoms = set(map(atom_of, shifts))
    spectra = []
    for peaks, health, by_row in zip(job.lists, result.lists, claims, strict=True):
        if health.experiment and health.axes:
            labels = {
                row: [
                    label
                    for claim in rivals
                    if claim.confidence >= confidence
                    for label in (
                        [claim.label] if atoms.issuperset(claim.label) else exported_labels(claim.label, atoms)
                    )
                ]
                for row, rivals in by_row.items()
            }
            spectra.append(Spectrum(_as_found(peaks, health), labels))
    return Export(result.protein, shifts, tuple(spectra), (*_remarks(result, confidence), *stereo_remarks(shifts)))


def _as_found(peaks: PeakList, health: ListHealth) -> PeakList:
    """With its experiment, axes and offsets, and the sweep widths that its folded peaks gave away."""
    given = peaks.sweep_widths or (None,) * peaks.positions.shape[1]
    widths = tuple(width or health.sweep_widths.get(axis) for width, axis in zip(given, health.axes or "", strict=True))
    offsets = tuple(health.offsets.get(axis) for axis in health.axes or "")
    return replace(peaks, experiment=health.experiment, axes=health.axes, sweep_widths=widths, offsets=offsets)


def _remarks(result: Result, confidence: float) -> Iterator[str]:
    yield f"Assigned by LIAN {VERSION}. Only assignments with a confidence of {confidence:g} or more are listed."
    yield "Shifts are on the scale of the peak lists, not corrected for referencing, deuteration or TROSY."
    if result.deuterated:
        yield "The protein was taken to be deuterated."
    if result.trosy:
        yield "The spectra were taken to be TROSY spectra."
    if result.referencing:
        errors = ", ".join(f"{atom} {ppm:+z.2f}" for atom, ppm in result.referencing.items())
        yield f"Estimated referencing error in ppm, to subtract: {errors}."
