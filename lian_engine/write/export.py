"""What goes to other programs: the shifts and labels that are sure enough, and a statement of what they are.

The two plain formats, Sparky's resonance list and TALOS-N's table, are written here. `to_nmrstar` and `to_nef` write
the others.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import product
from textwrap import wrap

from lian_engine.errors import LianError
from lian_engine.model.atom_names import atoms_meant, sparky_name, twin
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job
from lian_engine.model.molecule import element_of
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label, Protein
from lian_engine.model.result import ListHealth, Result, Shift
from lian_engine.version import VERSION
from lian_engine.write.labelled_lists import LabelsByRow, PeakLabel, residue_name
from lian_engine.write.safe_text import decimal

ISOTOPES = {"H": 1, "C": 13, "N": 15}
"""The mass number of each element's observed isotope."""
NOT_STEREOSPECIFIC = "Geminal protons, and the methyls of Val and Leu, are not assigned stereospecifically."

_TALOS_ATOMS = {name: name for name in (*BACKBONE, "HA", "HA2", "HA3")} | {"H": "HN"}
_CYSTINE_CB = 35.0
"""A Cys with its CB above this, in ppm, is in a disulphide. The CB lies near 28 ppm, and near 42 in one."""


@dataclass(frozen=True)
class ExportedList:
    """A list whose axes are known, with its labels by row. Its experiment is None if LIAN has no such one.

    A label counts only if each of its atoms has an exported shift: the wwPDB refuses a peak that is assigned in part.
    A label with a pseudo-atom such as QB stands here as one for each atom of the pair.
    """

    peaks: PeakList
    labels: Mapping[int, list[Label]]
    confidences: Mapping[int, float] = field(default_factory=dict)
    """The confidence of the surest label of each row that LIAN labelled."""

    @property
    def all_labels(self) -> list[Label]:
        return [label for labels in self.labels.values() for label in labels]


@dataclass(frozen=True)
class Export:
    """All that an export's writer needs. A shift that has no confidence or no error has NaN for it."""

    protein: Protein
    shifts: tuple[Shift, ...]
    lists: tuple[ExportedList, ...]
    remarks: tuple[str, ...]
    has_all_picks: bool = False
    """Whether the lists hold all that LIAN picked, and not only the picks that an answer chose."""

    @cached_property
    def values(self) -> dict[Atom, float]:
        """Each exported atom's shift, in ppm."""
        return {atom_of(shift): shift.value for shift in self.shifts}

    @cached_property
    def degenerate(self) -> frozenset[Atom]:
        """The atoms that have the same shift as their twin, so that it does not matter which is which."""
        written = {atom: decimal(ppm) for atom, ppm in self.values.items()}
        return frozenset(atom for atom in written if (other := twin(atom)) and written.get(other) == written[atom])


def export_result(job: Job, result: Result, by_list: list[LabelsByRow], confidence: float) -> Export:
    """The shifts and labels of a result that have at least this confidence."""
    check_confidence(confidence)
    shifts = tuple(shift for shift in result.all_shifts if shift.confidence >= confidence)
    atoms = set(map(atom_of, shifts))
    lists = []
    for peaks, health, by_row in zip(job.lists, result.lists, by_list, strict=True):
        if health.experiment and health.axes:
            labels = {row: _sure_labels(given, confidence, atoms) for row, given in by_row.items()}
            surest = {row: max(each.confidence for each in given) for row, given in by_row.items() if labels[row]}
            lists.append(ExportedList(_as_found(peaks, health), labels, surest))
    remarks = (*_remarks(result, confidence), *stereo_remarks(shifts))
    return Export(result.protein, shifts, tuple(lists), remarks, has_all_picks=not job.knowledge.earlier)


def check_confidence(confidence: float) -> None:
    if not 0 <= confidence <= 1:
        raise LianError(f"The export confidence is {confidence:g}. Give a probability, from 0 to 1.")


def atom_of(shift: Shift) -> Atom:
    return Atom(shift.residue, shift.type, shift.atom)


def exported_labels(label: Label, atoms: Set[Atom]) -> list[Label]:
    """Every label of exported atoms that this one stands for. There is none if any of its atoms is not exported."""
    if all(atom in atoms for atom in label):
        return [label]
    return list(product(*([each for each in atoms_meant(atom) if each in atoms] if atom else [] for atom in label)))


def stereo_remarks(shifts: Iterable[Shift]) -> tuple[str, ...]:
    return (NOT_STEREOSPECIFIC,) if any(twin(atom_of(shift)) for shift in shifts) else ()


def _sure_labels(given: list[PeakLabel], confidence: float, atoms: Set[Atom]) -> list[Label]:
    return [label for each in given if each.confidence >= confidence for label in exported_labels(each.label, atoms)]


def _as_found(peaks: PeakList, health: ListHealth) -> PeakList:
    """A list with the experiment, axes, offsets and sweep widths that LIAN found for it."""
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


def resonance_list(export: Export) -> str:
    """Sparky's resonance list. It has rows alone, as Sparky takes a heading or a remark for a resonance at 0 ppm."""

    @cache
    def resonance(atom: Atom) -> Atom:
        return atom._replace(name=sparky_name(atom, atom in export.degenerate))

    uses = Counter(
        atom
        for exported in export.lists
        for labels in exported.labels.values()
        for label in {tuple(map(resonance, filter(None, label))) for label in labels}
        for atom in label
    )
    lines = []
    for atom, shift in {resonance(atom_of(shift)): shift for shift in export.shifts}.items():
        element = element_of(atom.name)
        nucleus, spread = f"{ISOTOPES[element]}{element}", shift.error if math.isfinite(shift.error) else 0
        lines.append(
            f"{residue_name(atom):>6} {atom.name:>6} {nucleus:>4} {shift.value:8.3f} {spread:6.3f} {uses[atom]:6d}"
        )
    return "".join(f"{line}\n" for line in lines)


def talos_table(export: Export) -> str:
    """The input table of TALOS-N, in whose sequence a "c" is a Cys in a disulphide."""
    letters = dict(zip(export.protein.numbers, export.protein.sequence, strict=True))
    oxidised = [s.residue for s in export.shifts if (s.type, s.atom) == ("C", "CB") and s.value > _CYSTINE_CB]
    letters |= dict.fromkeys(oxidised, "c")
    remarks = ["Cys with a CB shift like that of a disulphide is written c. Check any Cys that has no CB."]
    blocks = " ".join(wrap("".join(letters.values()), 10))
    lines = [
        *(f"REMARK {remark}" for remark in (*export.remarks, *(remarks if "C" in export.protein.sequence else ()))),
        "",
        f"DATA FIRST_RESID {export.protein.first_residue}",
        *(f"DATA SEQUENCE {line}" for line in wrap(blocks, 54)),
        "",
        "VARS   RESID RESNAME ATOMNAME SHIFT",
        "FORMAT %4d %1s %4s %8.3f",
        "",
        *(
            f"{shift.residue:4d} {letters[shift.residue]} {_TALOS_ATOMS[shift.atom]:>4} {shift.value:8.3f}"
            for shift in export.shifts
            if shift.atom in _TALOS_ATOMS
        ),
    ]
    return "\n".join(lines) + "\n"
