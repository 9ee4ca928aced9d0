"""The shifts that the labels in a job's lists give, with no solve: the assignment as the user has it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import fmean, median_low, mode, stdev

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_shifts import element_named, find_axes
from lian_engine.model.atom_names import known_atoms
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label
from lian_engine.model.result import Shift
from lian_engine.model.side_chains import element_of
from lian_engine.read.labels import unsure_labels
from lian_engine.version import VERSION
from lian_engine.write.export import Export, Spectrum, atom_of, exported_labels, stereo_remarks
from lian_engine.write.label_lists import sort_lists
from lian_engine.write.label_shifts import SAME_ATOM, Atoms, Measured, deviation, measure
from lian_engine.write.labels import group
from lian_engine.write.text import count

_IMPLAUSIBLE = 5.0
"""In standard deviations from the mean of the residue's type."""
_MOST_NAMED = 8
_NO_LABELS = "Assign peaks first. Labels that LIAN put on a Sparky project are exported from its dialog."


def export_labels(job: Job) -> tuple[Export, list[Notice]]:
    lists = sort_lists(job)
    measured = measure(job.protein, lists.defining, lists.adding)
    if not measured.shifts:
        cause = next((notice.text for notice in job.notices if notice.level == "warning"), _NO_LABELS)
        raise LianError(f"No peak has a label that fits the sequence, so there is nothing to export. {cause}")
    usable = _without_resolved_pairs(measured.shifts)
    notices = [*lists.notices, *_notices(measured, usable), *_notices_of_added(measured)]
    shifts = []
    for atoms in sorted(usable, key=lambda atoms: _order(atoms[0])):
        agreeing, doubts = _agreeing(atoms, usable[atoms])
        error = stdev(agreeing) if agreeing[1:] else math.nan
        shifts += [Shift(*atom, fmean(agreeing), error, math.nan) for atom in atoms if agreeing]
        notices += [Notice("warning", text) for text in doubts]
    shifts = _with_fixed(shifts, job)
    notices += unsure_labels(measured.lists, "exported")
    remarks = (*_remarks(job.options.min_confidence), *stereo_remarks(shifts))
    values = {atom_of(shift): shift.value for shift in shifts}
    spectra = [_spectrum(measured.lists[peaks], values, is_defining=True) for peaks in lists.defining]
    spectra += [_spectrum(measured.lists[peaks], values, is_defining=False) for peaks in lists.adding]
    return Export(job.protein, tuple(shifts), tuple(filter(None, spectra)), remarks), notices


def _with_fixed(shifts: list[Shift], job: Job) -> list[Shift]:
    """A side-chain shift that the user has fixed goes in even if no label names its atom."""
    if not job.knowledge.fixed_shifts:
        return shifts
    from lian_engine.side_chains.decisions import check_decisions  # Most exports need not wait for the engine to load.

    check_decisions(job)
    known = set(map(atom_of, shifts))
    fixed = {Atom(number, job.protein.type_of(number), name): ppm for number, name, ppm in job.knowledge.fixed_shifts}
    further = [Shift(*atom, ppm, math.nan, math.nan) for atom, ppm in fixed.items() if atom not in known]
    return sorted([*shifts, *further], key=lambda shift: shift.residue)


def _without_resolved_pairs(shifts: dict[Atoms, list[float]]) -> dict[Atoms, list[float]]:
    """If another peak is labelled HB2 or HB3, one labelled QB may lie between the two, and gives neither's shift."""
    fewest = {atom: len(atoms) for atoms in sorted(shifts, key=len, reverse=True) for atom in atoms}
    return {atoms: ppm for atoms, ppm in shifts.items() if all(fewest[atom] == len(atoms) for atom in atoms)}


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


def _notices_of_added(measured: Measured) -> Iterator[Notice]:
    """What became of each list that only adds atoms."""
    for name, added in measured.added.items():
        if overruled := measured.overruled[name]:
            text = f"{name} has {_listed(overruled)} elsewhere than the other spectra, whose shifts are exported."
            check = f" If it is of another state, so are the {_listed(added)} that it adds." if added else ""
            yield Notice("warning", text + check)
        elif added:
            yield Notice("info", f"{name} adds {_listed(added)} that the other spectra lack.")


def _remarks(limit: float | None) -> tuple[str, ...]:
    """The dialog leaves LIAN's less confident labels out of the job, and gives the limit as its minimum confidence."""
    which = "all of them, with no limit on confidence"
    if limit:
        which = f"all of the user's, and LIAN's with a confidence of {limit:g} or more"
    return (
        f"Exported by LIAN {VERSION} from the labels in the peak lists: {which}.",
        "Each shift is the mean of its peaks, not corrected for referencing, deuteration or TROSY.",
    )


def _spectrum(peaks: PeakList, values: dict[Atom, float], is_defining: bool) -> Spectrum | None:
    """None for a list of an unknown experiment, unless its labels tell enough about it."""
    labels = {row: exported_labels(label, values.keys()) for row, label in enumerate(peaks.labels or ()) if label}
    if not is_defining:
        labels = {row: [each for each in ways if _lies_at(peaks, row, each, values)] for row, ways in labels.items()}
    if peaks.experiment:
        return Spectrum(peaks, labels)
    axes = _elements(peaks)
    is_told = any(labels.values()) and len(axes) > 1 and "?" not in axes
    return Spectrum(replace(peaks, axes=axes), labels) if is_told else None


def _lies_at(peaks: PeakList, row: int, label: Label, values: dict[Atom, float]) -> bool:
    """Whether a peak is at its atoms' exported shifts, or whole sweep widths from them."""
    axes = zip(label, peaks.positions[row], peaks.offsets or (), peaks.sweep_widths or (), strict=True)
    return all(
        abs(math.remainder(ppm - (offset or 0) - values[atom], width or math.inf)) <= SAME_ATOM[element_of(atom.name)]
        for atom, ppm, offset, width in axes
        if atom
    )


def _elements(peaks: PeakList) -> str:
    """H, C or N for each axis: by its labels, or else by its name, or else by its shifts."""
    elements = []
    for axis, by_shifts in enumerate(find_axes(peaks.positions).upper()):
        atoms = [label[axis] for label in peaks.labels or () if label and axis < len(label)]
        named = [element_of(atom.name) for atom in atoms if atom]
        elements.append(
            mode(named) if named else element_named(peaks.nuclei[axis] if peaks.nuclei else "") or by_shifts
        )
    return "".join(elements)


def _order(atom: Atom) -> tuple[int, int, str]:
    names = known_atoms(atom.type)
    return atom.residue, names.index(atom.name) if atom.name in names else len(names), atom.name


def _listed(atoms: set[Atom]) -> str:
    names = [f"{group(atom)} {atom.name}" for atom in sorted(atoms, key=_order)]
    return f"{count(len(names), 'atom')} ({', '.join(names[:_MOST_NAMED])}{', ...' if names[_MOST_NAMED:] else ''})"
