"""Which peak gets which label, and the peak lists that show them in Sparky's format.

An overlapped peak may have several labels, but Sparky allows it one. The others go into the peak's note, with LIAN's
confidences and any label of the user's that LIAN contradicts.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label
from lian_engine.model.result import SURE, Result
from lian_engine.read.own_answer import fold_mark, pick_mark, unsure_rows
from lian_engine.write.safe_text import one_line, probability

_EARLIER_MARK = re.compile(r"\[LIAN\b[^\]]*\]")
_NUMBER_START = re.compile(r"[-+.]*\d")
_MOST_PLACES = 6


class PeakLabel(NamedTuple):
    """A label that an assigned residue or a side chain gives to a peak."""

    label: Label
    confidence: float
    amide_confidence: float | None = None
    """The confidence of the residue that gives the label. None if a side chain gives it."""


LabelsByRow = dict[int, list[PeakLabel]]
"""The labels of one list's peaks, by row. Those of one peak are in order of precedence."""


def labels_by_list(result: Result) -> list[LabelsByRow]:
    """The labels that a result gives to the peaks of each of its lists."""
    found: list[LabelsByRow] = [defaultdict(list) for _ in result.lists]
    for residue in result.residues:
        confidence = residue.confidence
        for use in residue.best.peaks if residue.is_assigned and residue.best else ():
            if any(use.label):
                found[use.list][use.row].append(PeakLabel(use.label, confidence * use.chance, confidence))
    for side_chain in result.side_chains:
        for use in side_chain.peaks:
            if any(use.label) and all(use.label != each.label for each in found[use.list][use.row]):
                found[use.list][use.row].append(PeakLabel(use.label, use.chance))
    return [
        {row: sorted(set(labels), key=_precedence) if len(labels) > 1 else labels for row, labels in by_row.items()}
        for by_row in found
    ]


def _precedence(given: PeakLabel) -> tuple[bool, float, int, str]:
    """The backbone's labels come before the side chains', then the surest, then that of a residue's own carbon."""
    is_side_chain = given.amide_confidence is None
    confidence = given.confidence if given.amide_confidence is None else given.amide_confidence
    residues = {atom.residue for atom in given.label if atom}
    return is_side_chain, -confidence, len(residues), spell(given.label)


def residue_name(atom: Atom) -> str:
    return f"{atom.type}{atom.residue}"


def spell(label: Label) -> str:
    """A label as Sparky writes it, such as G23N-A22CA-G23H. A residue that repeats the axis before is left out."""
    parts, before = [], ""
    for atom in label:
        residue = residue_name(atom) if atom else ""
        parts.append("?" if atom is None else atom.name if residue == before else residue + atom.name)
        before = residue
    return "-".join(parts)


def labelled_list(peaks: PeakList, by_row: LabelsByRow, shifts: Mapping[Atom, float] | None = None) -> str:
    """A Sparky list with the rows of `peaks`, LIAN's labels, and its confidences in the notes.

    The atoms' `shifts` tell which peaks are folded.
    Only LIAN's own picks that are probably noise, and have no label, are left out.
    """
    taken = {each.label for labels in by_row.values() for each in labels}
    unsure = unsure_rows(peaks)  # An earlier guess of LIAN's must not be left standing as the user's label.
    axes = peaks.positions.shape[1]
    places = next((n for n in range(3, _MOST_PLACES) if _exact_to(peaks, n)), _MOST_PLACES)
    heights = None if peaks.heights is None else list(map(_height, peaks.heights.tolist()))
    heading = "".join(f" {f'w{axis + 1}':>10}" for axis in range(axes))
    lines = [_line("Assignment", heading, None if heights is None else "Data Height", "Note"), ""]
    columns, is_doubtful = f" {{:10.{places}f}}" * axes, peaks.is_doubtful.tolist()
    for row, position in enumerate(peaks.positions.tolist()):
        users_label = peaks.labels[row] if peaks.labels and row not in unsure else None
        if is_doubtful[row] and not (row in by_row or users_label or (peaks.lines and peaks.lines[row])):
            continue
        label, remark = _label_and_remark(by_row.get(row, []), users_label, taken)
        folds = _fold_marks(peaks, position, by_row[row][0].label, shifts or {}) if by_row.get(row) else ""
        users_note = _EARLIER_MARK.sub("", peaks.notes[row]) if peaks.notes else ""
        note = one_line(f"{users_note} {pick_mark_of(peaks, row)} {folds} {remark}")
        height = heights[row] if heights else None
        if not height and _NUMBER_START.match(note):
            note = "# " + note  # or it would be read back as the missing height
        lines.append(_line(spell(label or (None,) * axes), columns.format(*position), height, note))
    return "\n".join(lines) + "\n"


def plain_list(peaks: PeakList) -> str:
    return labelled_list(peaks, {})


def pick_mark_of(peaks: PeakList, row: int) -> str:
    """The mark of a peak that LIAN picked, and nothing for one of the user's."""
    if peaks.reliabilities is None or not math.isfinite(peaks.reliabilities[row]):
        return ""
    return pick_mark(peaks.reliabilities[row], bool(peaks.sought and peaks.sought[row]))


def _fold_marks(peaks: PeakList, position: list[float], label: Label, shifts: Mapping[Atom, float]) -> str:
    """A mark for each axis with a stated sweep width on which a peak lies over half of that from its atom's shift."""
    axes = enumerate(zip(position, label, peaks.sweep_widths or (), strict=False))
    folded = (
        (axis, width)
        for axis, (ppm, atom, width) in axes
        if atom and width and abs(shifts.get(atom, ppm) - ppm) > width / 2
    )
    return " ".join(fold_mark(*each) for each in folded)


def _label_and_remark(
    labels: Sequence[PeakLabel], users_label: Label | None, taken: set[Label]
) -> tuple[Label | None, str]:
    """A peak's one label, and a remark that holds every other that it has or had."""
    users_label = users_label if users_label and any(users_label) else None
    label = next((each.label for each in labels if _sparky_reads(each.label)), None)
    if not labels and users_label and users_label not in taken:
        left = "LIAN left this label as it was"
        return (users_label, f"[{left}]") if _sparky_reads(users_label) else (None, f"[{left}: {spell(users_label)}]")
    marks = (
        probability(each.confidence, 2) + ("" if each.label == label else f" for {spell(each.label)}")
        for each in labels
    )
    kept = (label, *(each.label for each in labels[:1]))
    was = f"was {spell(users_label)} " if users_label and users_label not in kept else ""
    doubt = f"[LIAN doubts {spell(label or labels[0].label)}] " if labels and labels[0].confidence < SURE else ""
    return label, was + doubt + (f"[LIAN {', '.join(marks)}]" if labels else "")


def _sparky_reads(label: Label) -> bool:
    """Sparky splits a label at every hyphen, so it cannot read a negative residue number."""
    return all(atom is None or atom.residue >= 0 for atom in label)


def _exact_to(peaks: PeakList, places: int) -> bool:
    return bool(np.allclose(peaks.positions, peaks.positions.round(places), rtol=0, atol=1e-9))


def _height(height: float) -> str:
    return f"{height:.12g}" if math.isfinite(height) else ""


def _line(label: str, shifts: str, height: str | None, note: str) -> str:
    """One line of a list. `height` is None in a list without that column."""
    return f"{label:>22}{shifts}{'' if height is None else f' {height:>16}'}   {note}".rstrip()
