"""The shifts that the labels in a job's lists give, with no solve: the assignment as the user has it."""

import math
from collections.abc import Iterable
from contextlib import suppress
from statistics import fmean, median_low, stdev

from lian_engine.errors import LianError, Notice
from lian_engine.model.atom_names import known_atoms
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom
from lian_engine.model.result import Shift
from lian_engine.model.side_chains import element_of
from lian_engine.read.labels import unsure_labels
from lian_engine.register.identify import identify_lists
from lian_engine.version import VERSION
from lian_engine.write.export import Export, Spectrum, atom_of, exported_labels, stereo_remarks
from lian_engine.write.label_shifts import SAME_ATOM, Atoms, Measured, deviation, measure
from lian_engine.write.labels import group
from lian_engine.write.text import count

_IMPLAUSIBLE = 5.0
"""In standard deviations from the mean of the residue's type."""
_MOST_NAMED = 8
_NO_LABELS = "Assign peaks first. Labels that LIAN put on a Sparky project are exported from its dialog."


def export_labels(job: Job) -> tuple[Export, list[Notice]]:
    measured = measure(job)
    if not measured.shifts:
        cause = next((notice.text for notice in job.notices if notice.level == "warning"), _NO_LABELS)
        raise LianError(f"No peak has a label that fits the sequence, so there is nothing to export. {cause}")
    usable = _without_resolved_pairs(measured.shifts)
    notices = _notices(measured, usable)
    shifts = []
    for atoms in sorted(usable, key=lambda atoms: _order(atoms[0])):
        agreeing, doubts = _agreeing(atoms, usable[atoms])
        error = stdev(agreeing) if agreeing[1:] else math.nan
        shifts += [Shift(*atom, fmean(agreeing), error, math.nan) for atom in atoms if agreeing]
        notices += [Notice("warning", text) for text in doubts]
    notices += unsure_labels(job.lists, "exported")
    remarks = (*_remarks(job.options.min_confidence), *stereo_remarks(shifts))
    return Export(job.protein, tuple(shifts), _spectra(measured.lists, shifts), remarks), notices


def _without_resolved_pairs(shifts: dict[Atoms, list[float]]) -> dict[Atoms, list[float]]:
    """If another peak is labelled HB2 or HB3, one labelled QB may lie between the two, and gives neither's shift."""
    return {atoms: ppm for atoms, ppm in shifts.items() if not atoms[1:] or all((a,) not in shifts for a in atoms)}


def _agreeing(atoms: Atoms, values: list[float]) -> tuple[list[float], list[str]]:
    """The measurements of the majority, none if there is no majority, and what to warn of."""
    centre = median_low(values)
    agreeing = [ppm for ppm in values if abs(ppm - centre) <= SAME_ATOM[element_of(atoms[0].name)]]
    value, where = fmean(agreeing), f"{group(atoms[0])} {'/'.join(atom.name for atom in atoms)}"
    span = f"{min(values):.2f} to {max(values):.2f} ppm"
    if 2 * len(agreeing) <= len(values):
        return [], [f"{where} is left out: its peaks lie from {span}. Check their labels."]
    doubts = []
    if len(agreeing) < len(values):
        doubts.append(f"{where} has peaks from {span}. Those near {value:.2f} were used.")
    if deviation(atoms[0], value) > _IMPLAUSIBLE:
        doubts.append(f"{where} at {value:.2f} ppm is very unusual. Is the peak folded?")
    return agreeing, doubts


def _notices(measured: Measured, usable: Iterable[Atoms]) -> list[Notice]:
    notices = list(measured.notices)
    if measured.unknown:
        why = "the sequence has no such residue, or LIAN does not export such an atom"
        notices.append(Notice("warning", f"Left out {_listed(measured.unknown)}: {why}."))
    if lost := set().union(*measured.shifts).difference(*usable):
        why = "the other of the pair has peaks of its own, so a label for both gives no shift"
        notices.append(Notice("warning", f"Left out {_listed(lost)}: {why}."))
    if measured.unfolded:
        text = f"Moved {_listed(measured.unfolded)} by whole sweep widths, as the peaks are folded."
        notices.append(Notice("info", text))
    return notices


def _remarks(limit: float | None) -> tuple[str, ...]:
    """The dialog leaves LIAN's less confident labels out of the job, and gives the limit as its minimum confidence."""
    which = "all of them, with no limit on confidence"
    if limit:
        which = f"all of the user's, and LIAN's with a confidence of {limit:g} or more"
    return (
        f"Exported by LIAN {VERSION} from the labels in the peak lists: {which}.",
        "Each shift is the mean of its peaks, not corrected for referencing, deuteration or TROSY.",
    )


def _spectra(lists: list[PeakList], shifts: list[Shift]) -> tuple[Spectrum, ...]:
    atoms = set(map(atom_of, shifts))
    spectra = []
    for peaks in lists:
        labels = {row: exported_labels(label, atoms) for row, label in enumerate(peaks.labels or ()) if label}
        # One at a time, so that a list whose experiment is in doubt costs only its own peaks, and no shifts.
        with suppress(LianError):
            (identified,), _ = identify_lists((peaks,))
            spectra += [Spectrum(identified, labels)] if identified else []
    return tuple(spectra)


def _order(atom: Atom) -> tuple[int, int, str]:
    names = known_atoms(atom.type)
    return atom.residue, names.index(atom.name) if atom.name in names else len(names), atom.name


def _listed(atoms: set[Atom]) -> str:
    names = [f"{group(atom)} {atom.name}" for atom in sorted(atoms, key=_order)]
    return f"{count(len(names), 'atom')} ({', '.join(names[:_MOST_NAMED])}{', ...' if names[_MOST_NAMED:] else ''})"
