"""LIAN's own answer, when it comes back as input. It is no new evidence, and so must make no label surer.

LIAN leaves marks in its peaks' notes: how reliable a pick is, and how sure a label. By them, a label that was not sure
binds no later run. Where the input was shaped by an answer, the job gets an `EarlierAnswer`, and only the atoms that
were sure in that can be sure again.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lian_engine.errors import Notice
from lian_engine.identify.by_shifts import find_axes
from lian_engine.maths import Floats
from lian_engine.maths.arrays import near
from lian_engine.model.atoms import BACKBONE, H, N
from lian_engine.model.job import EarlierAnswer, ExpectedShifts, Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label
from lian_engine.model.result import SURE, grade
from lian_engine.read.contents import RawList, ShiftTable
from lian_engine.read.nomenclature import parse_label
from lian_engine.read.text import some_of

LEAST_RELIABLE = 0.01  # the mark has two decimals, and no peak may have a chance of 0
ON_ITS_PEAK = (0.1, 0.01)  # ppm in N and H: an amide's shifts are a mean over lists, and so lie beside each peak
MOST_ON_PEAKS = 0.9  # of an answer's amides; in another state of the protein, or on another day, more have moved

_PICK_MARK = re.compile(r"\[LIAN pick (-?\d+(?:[.,]\d+)?)(, *sought)?\]")
_CONFIDENCE_MARK = re.compile(r"\[LIAN (\d[.,]\d+)")
_DOUBT_MARK = re.compile(r"\[LIAN doubts ([^\s\]]+)\]")
_FOLD_MARK = re.compile(r"\[LIAN folded by ([1-9]\d*\.?\d*) in w([1-9])\]")
_ONLY_AS_BEFORE = "So a shift is sure only if the input shows that it was sure then."


def pick_mark(reliability: float, is_sought: bool) -> str:
    return f"[LIAN pick {reliability:.2f}{', sought' * is_sought}]"


def fold_mark(axis: int, sweep_width: float) -> str:
    """The mark of a folded peak, since a Sparky list has no other place for a sweep width. Axes count from 0."""
    return f"[LIAN folded by {sweep_width:g} in w{axis + 1}]"


def with_marked_widths(raw: RawList) -> RawList:
    """The list with the sweep widths that the marks of its folded peaks give, for each axis that has none."""
    marked = {int(axis) - 1: float(width) for width, axis in _FOLD_MARK.findall("".join(raw.peaks.notes))}
    stated = enumerate(raw.sweep_widths or (None,) * raw.dimensions)
    return replace(raw, sweep_widths=tuple(width or marked.get(axis) for axis, width in stated)) if marked else raw


class PickMarks(NamedTuple):
    """What marks such as [LIAN pick 0.87, sought] say of a list's peaks, and the notes without those marks."""

    notes: Sequence[str]
    reliabilities: Floats | None = None
    sought: tuple[bool, ...] | None = None


def read_pick_marks(notes: Sequence[str]) -> PickMarks:
    marks = list(map(_PICK_MARK.search, notes)) if "[LIAN pick" in "".join(notes) else []
    if not any(marks):
        return PickMarks(notes)
    chances = np.array([_number(mark[1]) if mark else np.nan for mark in marks])
    sought = tuple(bool(mark and mark[2]) for mark in marks)
    return PickMarks([_PICK_MARK.sub(" ", note).strip() for note in notes], chances.clip(LEAST_RELIABLE, 1), sought)


def noted_confidence(label: Label | None, note: str) -> float | None:
    """LIAN's confidence in a peak's label, by the peak's note. None if the label is the user's.

    The note of a label that is not sure repeats it, so that the user's correction is known as theirs.
    """
    if not label or not (noted := _CONFIDENCE_MARK.search(note)):
        return None
    doubted = _DOUBT_MARK.search(note)
    is_corrected = doubted and _atoms(parse_label((doubted[1],))) != _atoms(label)
    return None if is_corrected else _number(noted[1])


def noted_confidences(peaks: PeakList) -> dict[int, float]:
    """LIAN's confidence in each label of a list that is its own, by row."""
    noted = map(noted_confidence, peaks.labels or (), peaks.notes or ())
    return {row: confidence for row, confidence in enumerate(noted) if confidence is not None}


def unsure_rows(peaks: PeakList) -> set[int]:
    """The rows whose labels are LIAN's, and were not sure."""
    return {row for row, confidence in noted_confidences(peaks).items() if confidence < SURE}


def without_unsure_labels(job: Job) -> Job:
    """A job whose labels are to be held fixed, less those that LIAN gave and was not sure of."""
    lists, notices = _without_labels(job.lists, list(map(unsure_rows, job.lists)), "LIAN was not sure of")
    return replace(job, lists=lists, notices=(*job.notices, *notices))


def with_chosen_picks(job: Job, raw_lists: Sequence[RawList], keep_labels: bool, add_peaks: bool) -> Job:
    """The job, with an `EarlierAnswer` if that chose the picks in its lists, and their rivals are not at hand.

    A pick that is more likely noise comes into a list only by getting a label. `lian pick` writes none.
    """
    chosen = {
        peaks: raw
        for peaks, raw in zip(job.lists, raw_lists, strict=True)
        if peaks.reliabilities is not None and not raw.has_rivals and not (add_peaks and peaks.spectrum)
    }
    is_noted = any(map(noted_confidences, chosen))
    if not (is_noted or any(peaks.is_doubtful.any() for peaks in chosen)):
        return job
    text = (
        f"An earlier answer of LIAN's chose the picks in {some_of([peaks.name for peaks in chosen])}, and their rivals "
        f"are missing. {_ONLY_AS_BEFORE} Start from the spectra, or give them with --add-peaks."
    )
    job = _without_guessed_labels(job, chosen) if keep_labels and not is_noted else job
    return _with_earlier(job, EarlierAnswer(text, _sure_atoms(job.lists, raw_lists, keep_labels)))


def _without_guessed_labels(job: Job, chosen: Mapping[PeakList, RawList]) -> Job:
    """The job without labels on picks in lists that Sparky wrote, which lack the dialog's confidences and colours."""
    rows = [_picked_rows(peaks) if peaks in chosen and not chosen[peaks].colours else set() for peaks in job.lists]
    lists, notices = _without_labels(job.lists, rows, "LIAN may have guessed")
    return replace(job, lists=lists, notices=(*job.notices, *notices))


def sure_part(table: ShiftTable, notices: list[Notice]) -> ShiftTable:
    """The table without the shifts that LIAN gave and was not sure of."""
    sure = [shift for shift in table.shifts if shift.confidence is None or shift.confidence >= SURE]
    if unsure := len(table.shifts) - len(sure):
        notices.append(Notice("info", f"{table.name}: the shifts that LIAN was not sure of, {unsure}, are left out."))
    letters = {shift.residue: shift.type for shift in table.shifts if shift.type} if unsure else {}
    return replace(table, shifts=sure, sequence={**table.sequence, **letters})


def with_own_expected(job: Job, expected: ExpectedShifts) -> Job:
    """The job, with an `EarlierAnswer` if these expected shifts of LIAN's were found from its very peaks."""
    shifts = {(residue, atom): ppm for residue, atom, ppm in expected.shifts}
    residues = tuple(residue for residue, atom in shifts if atom == N and (residue, H) in shifts)
    amides = np.reshape([(shifts[residue, N], shifts[residue, H]) for residue in residues], (-1, 2))
    on_peaks = len(set(near(amides, _amides_of(job), ON_ITS_PEAK)[0]))
    if on_peaks < MOST_ON_PEAKS * len(amides):
        return job
    text = f"{expected.name} is an earlier answer of LIAN's for these same amides, and no new evidence."
    return _with_earlier(job, EarlierAnswer(f"{text} {_ONLY_AS_BEFORE} To use new lists, leave it out.", (*shifts,)))


def _with_earlier(job: Job, answer: EarlierAnswer) -> Job:
    return replace(job, knowledge=replace(job.knowledge, earlier=(*job.knowledge.earlier, answer)))


def _amides_of(job: Job) -> Floats:
    """The N and H of every peak or spin system that has them. Shape (peaks, 2)."""
    found = [job.spin_systems.shifts[:, :2] if job.spin_systems else np.zeros((0, 2))]
    for peaks in job.lists:
        if {N, H} <= set(axes := find_axes(peaks.positions)):
            found.append(peaks.positions[:, [axes.index(N), axes.index(H)]])
    amides = np.vstack(found)
    return amides[np.isfinite(amides).all(axis=1)]


def _sure_atoms(
    lists: Sequence[PeakList], raw_lists: Sequence[RawList], keep_labels: bool
) -> tuple[tuple[int, str], ...]:
    """The backbone's atoms in the labels that are held, or that were sure by their notes or their colours."""
    labels: list[Iterable[Atom | None]] = []
    for peaks, raw in zip(lists, raw_lists, strict=True):
        sure = set(range(len(peaks.positions)) if keep_labels else noted_confidences(peaks)) - unsure_rows(peaks)
        labels += [label for row, label in enumerate(peaks.labels or ()) if label and row in sure]
        coloured = raw.colours.recorded if raw.colours else ()
        labels += [parse_label(label) for label, colour in coloured if colour == grade(SURE).colour]
    return tuple(
        sorted({(residue, str(name)) for label in labels for residue, name in _atoms(label) if name in BACKBONE})
    )


def _picked_rows(peaks: PeakList) -> set[int]:
    """The rows of LIAN's picks that have a label."""
    rows = zip(peaks.labels or (), [] if peaks.reliabilities is None else peaks.reliabilities, strict=False)
    return {row for row, (label, reliability) in enumerate(rows) if label and np.isfinite(reliability)}


def _without_labels(
    lists: Sequence[PeakList], rows: Sequence[set[int]], why: str
) -> tuple[tuple[PeakList, ...], list[Notice]]:
    """The lists without the labels in these rows of each, and a warning that says why."""
    kept = tuple(
        replace(peaks, labels=tuple(None if row in gone else label for row, label in enumerate(peaks.labels or ())))
        if gone
        else peaks
        for peaks, gone in zip(lists, rows, strict=True)
    )
    text = f"By their notes, {why} {sum(map(len, rows))} of the labels, so those are not held fixed."
    cure = "To hold one that you have checked, delete LIAN's marks from its note."
    return kept, [Notice("warning", f"{text} {cure}")] if any(rows) else []


def _atoms(label: Iterable[Atom | None]) -> set[tuple[int, str]]:
    return {(atom.residue, atom.name) for atom in label if atom}


def _number(text: str) -> float:
    return float(text.replace(",", "."))
