"""What goes to other programs: the shifts and labels that are sure enough, and a statement of what they are."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from lian_engine.errors import LianError
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label, Protein
from lian_engine.model.result import Result, Shift
from lian_engine.version import VERSION
from lian_engine.write.labels import claims

ISOTOPES = {"H": 1, "C": 13, "N": 15}
"""By element, which is the first letter of an atom's name."""


@dataclass(frozen=True)
class Spectrum:
    """A list whose experiment and axes are known, with its labels by row.

    A label counts only if each of its atoms has an exported shift: the wwPDB refuses a peak that is assigned in part.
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


def check_confidence(confidence: float) -> None:
    if not 0 <= confidence <= 1:
        raise LianError(f"The export confidence is {confidence:g}. Give a probability, from 0 to 1.")


def export_result(job: Job, result: Result, confidence: float) -> Export:
    check_confidence(confidence)
    shifts = tuple(shift for shift in result.shifts if shift.confidence >= confidence)
    atoms = {Atom(shift.residue, shift.type, shift.atom) for shift in shifts}
    spectra = []
    for index, (peaks, health) in enumerate(zip(job.lists, result.lists, strict=True)):
        if health.experiment and health.axes:
            labels = {
                row: [
                    claim.label for claim in rivals if claim.confidence >= confidence and atoms.issuperset(claim.label)
                ]
                for row, rivals in claims(result, index).items()
            }
            spectra.append(Spectrum(replace(peaks, experiment=health.experiment, axes=health.axes), labels))
    return Export(result.protein, shifts, tuple(spectra), tuple(_remarks(result, confidence)))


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
