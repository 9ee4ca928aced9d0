"""An export of the labels in a job's lists, with no solve: the assignment as the user has it.

A project may hold spectra of several states, such as the points of a titration, and a mean over them is true of none.
So the lists are sorted first. Some define the shifts, some only add the atoms that those lack, and some are left out.
`label_shifts` then finds where their peaks put each atom.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from statistics import fmean, median_low, mode, stdev

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_shifts import element_named, find_axes
from lian_engine.identify.identification import identify_lists
from lian_engine.model.atom_names import atoms_meant, known_atoms
from lian_engine.model.job import Job
from lian_engine.model.molecule import element_of
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label, Protein
from lian_engine.model.result import Shift
from lian_engine.read.own_answer import noted_confidences, unsure_rows
from lian_engine.read.text import some_of
from lian_engine.version import VERSION
from lian_engine.write.export import Export, ExportedList, atom_of, exported_labels, stereo_remarks
from lian_engine.write.label_shifts import (
    SAME_ATOM,
    Atoms,
    LabelledShifts,
    deviation,
    distances,
    labelled_shifts,
    mean_distance,
    median_shifts,
)
from lian_engine.write.labelled_lists import residue_name
from lian_engine.write.safe_text import count

_IMPLAUSIBLE_DEVIATION = 5.0
"""A shift so many standard deviations from the mean of its residue's type draws a warning."""
_MOST_NAMED = 8
_NO_LABELS = "Assign peaks first. Labels that LIAN put on a Sparky project are exported from its dialog."

_MOVED, _SHARE_MOVED = 0.3, 0.05
"""A repeat of an experiment is of another state if this share of its atoms lie this far off: 0.03 ppm for a proton."""


@dataclass(frozen=True)
class SortedLists:
    """A job's lists by what they do for an export. Each has its `experiment` and `axes`, or None for both."""

    defining: list[PeakList]
    adding: list[PeakList]
    notices: list[Notice]


def export_labels(job: Job) -> tuple[Export, list[Notice]]:
    """The export that a job's labels give, and notices of all that was left out, moved or doubted."""
    lists = _sort_lists(job)
    labelled = labelled_shifts(job.protein, lists.defining, lists.adding)
    if not labelled.shifts:
        cause = next((notice.text for notice in job.notices if notice.level == "warning"), _NO_LABELS)
        raise LianError(f"No peak has a label that fits the sequence, so there is nothing to export. {cause}")
    usable = _without_resolved_pairs(labelled.shifts)
    notices = [*lists.notices, *_notices_of_atoms(labelled, usable), *_notices_of_added(labelled)]
    shifts, confidences = [], _confidences(labelled.lists)
    for atoms in sorted(usable, key=lambda atoms: _order(atoms[0])):
        agreeing, doubts = _agreeing(atoms, usable[atoms])
        error = stdev(agreeing) if agreeing[1:] else math.nan
        shifts += [Shift(*atom, fmean(agreeing), error, confidences.get(atom, math.nan)) for atom in atoms if agreeing]
        notices += [Notice("warning", text) for text in doubts]
    shifts = _with_fixed(shifts, job)
    notices += _notices_of_unsure(labelled.lists)
    remarks = (*_remarks(job.options.min_confidence), *stereo_remarks(shifts))
    values = {atom_of(shift): shift.value for shift in shifts}
    exported = [_exported_list(labelled.lists[peaks], values, is_defining=True) for peaks in lists.defining]
    exported += [_exported_list(labelled.lists[peaks], values, is_defining=False) for peaks in lists.adding]
    return Export(job.protein, tuple(shifts), tuple(filter(None, exported)), remarks), notices


def _sort_lists(job: Job) -> SortedLists:
    """The lists that LIAN would assign from define the shifts, if they are of the main condition and of one state."""
    identified = dict(map(_identified, job.lists))
    used = [peaks for peaks, is_used in identified.items() if is_used]
    conditions = _conditions(list(filter(_count_labels, used)) or list(filter(_count_labels, identified)))
    kept = [peaks for peaks in identified if peaks.condition in (None, *conditions)]
    used = [peaks for peaks in used if peaks.condition in (None, *conditions[:1])]
    defining = [peaks for peaks in used if not _is_moved_repeat(peaks, used, job.protein)]
    left_out = [peaks for peaks in identified if peaks not in kept]
    why = "they are of another condition or molecule than the rest. To export them, give their save files alone"
    return SortedLists(defining, [each for each in kept if each not in defining], lists_left_out(left_out, why))


def lists_left_out(lists: list[PeakList], why: str) -> list[Notice]:
    """A warning that names these lists and counts their labels. There is none if they have no labels."""
    names, labels = [peaks.name for peaks in lists if _count_labels(peaks)], sum(map(_count_labels, lists))
    return [Notice("warning", f"Left out {count(labels, 'labelled peak')} of {some_of(names)}: {why}.")] * bool(labels)


def _identified(peaks: PeakList) -> tuple[PeakList, bool]:
    """The list with what LIAN can tell of it, and whether it is of an experiment that LIAN assigns from."""
    unknown = replace(peaks, experiment=None, axes=None)
    try:
        (found,), _ = identify_lists((peaks,))  # One at a time, so that none is dropped as another's copy.
    except LianError:  # It is such an experiment, but which one is in doubt.
        return unknown, True
    if found is None:
        return unknown, False
    # Aromatic carbons pass for nitrogens by their shifts alone.
    named = (pair for label in peaks.labels or () for pair in zip(label or (), found.axes or "", strict=False))
    fits = Counter(element_of(atom.name) == axis.upper() for atom, axis in named if atom and axis in "Nn")
    return (unknown, False) if fits[False] > fits[True] else (found, True)


def _conditions(lists: list[PeakList]) -> list[str]:
    """The conditions to export: that with most experiments, then any with a further one, as a side-chain sample."""
    labels: Counter[str] = Counter()
    experiments: defaultdict[str, set[str]] = defaultdict(set)
    for peaks in lists:
        if peaks.condition is not None:
            labels[peaks.condition] += _count_labels(peaks)
            experiments[peaks.condition].update(filter(None, [peaks.experiment]))
    kept: list[str] = []
    for name in sorted(labels, key=lambda name: (-len(experiments[name]), -labels[name])):
        if not kept or experiments[name].difference(*(experiments[other] for other in kept)):
            kept.append(name)
    return kept


def _is_moved_repeat(peaks: PeakList, used: list[PeakList], protein: Protein) -> bool:
    """Whether a list is of another state than that repeat of its experiment which agrees best with the rest."""
    repeats = [other for other in used if other.experiment == peaks.experiment]
    if not peaks.experiment or not repeats[1:]:
        return False
    others = median_shifts([other for other in used if other not in repeats], protein)
    shifts = {each: median_shifts([each], protein) for each in repeats}
    best = min(repeats, key=lambda each: (mean_distance(shifts[each], others), -len(shifts[each])))
    apart = distances(shifts[peaks], shifts[best]).values()
    return sum(distance > _MOVED for distance in apart) > _SHARE_MOVED * len(apart)


def _count_labels(peaks: PeakList) -> int:
    return sum(map(bool, peaks.labels or ()))


def _confidences(lists: Iterable[PeakList]) -> dict[Atom, float]:
    """The confidence of the surest label of each atom that has only LIAN's labels, so that the file keeps the doubt."""
    found: dict[Atom, list[float]] = defaultdict(list)
    for peaks in lists:
        noted = noted_confidences(peaks)
        for row, label in enumerate(peaks.labels or ()):
            for atom in (meant for named in filter(None, label or ()) for meant in atoms_meant(named)):
                found[atom].append(noted.get(row, math.inf))
    return {atom: max(each) for atom, each in found.items() if math.isfinite(max(each))}


def _notices_of_unsure(lists: Iterable[PeakList]) -> list[Notice]:
    """A warning if the notes of a labelled list say that LIAN had doubts. The user may since have settled them."""
    unsure = sum(len(unsure_rows(peaks)) for peaks in lists)
    text = f"By their notes, LIAN was not sure of {unsure} of the labels, and they are exported all the same."
    return [Notice("warning", f"{text} Remove those that you have not checked.")] if unsure else []


def _with_fixed(shifts: list[Shift], job: Job) -> list[Shift]:
    """The shifts, with each side-chain shift that the user has fixed, even if no label names its atom."""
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
    value, where = fmean(agreeing), f"{residue_name(atoms[0])} {'/'.join(atom.name for atom in atoms)}"
    span = f"{min(values):.2f} to {max(values):.2f} ppm"
    if 2 * len(agreeing) <= len(values):
        return [], [f"{where} is left out: its peaks lie from {span}. Check their labels."]
    doubts = []
    if len(agreeing) < len(values):
        doubts.append(f"{where} has peaks from {span}. Those near {value:.2f} were used.")
    if deviation(atoms[0], value) > _IMPLAUSIBLE_DEVIATION:
        doubts.append(f"{where} at {value:.2f} ppm is very unusual. Is the peak folded?")
    return agreeing, doubts


def _notices_of_atoms(labelled: LabelledShifts, usable: Iterable[Atoms]) -> list[Notice]:
    notices = list(labelled.notices)
    if labelled.unknown:
        why = "the sequence has no such residue, or LIAN does not export such an atom"
        notices.append(Notice("warning", f"Left out {_listed(labelled.unknown)}: {why}."))
    if lost := set().union(*labelled.shifts).difference(*usable):
        why = "the other of the pair has peaks of its own, so a label for both gives no shift"
        notices.append(Notice("warning", f"Left out {_listed(lost)}: {why}."))
    if labelled.unfolded:
        text = f"Moved {_listed(labelled.unfolded)} by whole sweep widths, as the peaks are folded."
        notices.append(Notice("info", text))
    return notices


def _notices_of_added(labelled: LabelledShifts) -> Iterator[Notice]:
    """What became of each list that only adds atoms."""
    for name, added in labelled.added.items():
        if overruled := labelled.overruled[name]:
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


def _exported_list(peaks: PeakList, values: dict[Atom, float], is_defining: bool) -> ExportedList | None:
    """A list with its exported labels. None if its experiment is unknown and its labels do not tell its axes."""
    labels = {row: exported_labels(label, values.keys()) for row, label in enumerate(peaks.labels or ()) if label}
    if not is_defining:
        labels = {row: [each for each in ways if _lies_at(peaks, row, each, values)] for row, ways in labels.items()}
    if peaks.experiment:
        return ExportedList(peaks, labels, noted_confidences(peaks))
    axes = _elements(peaks)
    is_told = any(labels.values()) and len(axes) > 1 and "?" not in axes
    return ExportedList(replace(peaks, axes=axes), labels, noted_confidences(peaks)) if is_told else None


def _lies_at(peaks: PeakList, row: int, label: Label, values: dict[Atom, float]) -> bool:
    """Whether a peak is at its atoms' exported shifts, or whole sweep widths from them."""
    axes = zip(label, peaks.positions[row], peaks.offsets or (), peaks.sweep_widths or (), strict=True)
    return all(
        abs(math.remainder(ppm - (offset or 0) - values[atom], width or math.inf)) <= SAME_ATOM[element_of(atom.name)]
        for atom, ppm, offset, width in axes
        if atom
    )


def _elements(peaks: PeakList) -> str:
    """The element of each axis, H, C or N: by its labels, or else by its name, or else by its shifts."""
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
    names = [f"{residue_name(atom)} {atom.name}" for atom in sorted(atoms, key=_order)]
    return f"{count(len(names), 'atom')} ({', '.join(names[:_MOST_NAMED])}{', ...' if names[_MOST_NAMED:] else ''})"
