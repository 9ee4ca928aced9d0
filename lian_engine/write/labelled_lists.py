"""Which peak gets which label, and how Sparky spells it."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label
from lian_engine.model.result import Leftover, Result
from lian_engine.write.safe_text import one_line, probability

_EARLIER_MARK = re.compile(r"\[LIAN\b[^\]]*\]")
_NUMBER_START = re.compile(r"[-+.]*\d")
_MOST_PLACES = 6


class Claim(NamedTuple):
    """The use of a peak by an assigned residue, or by a side chain."""

    label: Label
    confidence: float
    amide_confidence: float | None = None
    """None for a side chain's claim."""


Claims = dict[int, list[Claim]]
"""By row of one list. An overlapped peak has several: the surest residue's first, and its own carbon first.

The side chains' come after the backbone's, the surest first.
"""


def claims(result: Result) -> list[Claims]:
    """For each list."""
    found: list[Claims] = [defaultdict(list) for _ in result.lists]
    for residue in result.residues:
        confidence = residue.confidence
        for use in residue.best.peaks if residue.is_assigned and residue.best else ():
            if any(use.label):
                found[use.list][use.row].append(Claim(use.label, confidence * use.chance, confidence))
    for side_chain in result.side_chains:
        for use in side_chain.peaks:
            if any(use.label) and all(use.label != claim.label for claim in found[use.list][use.row]):
                found[use.list][use.row].append(Claim(use.label, use.chance))
    return [
        {row: sorted(set(rivals), key=_precedence) if len(rivals) > 1 else rivals for row, rivals in by_row.items()}
        for by_row in found
    ]


def _precedence(claim: Claim) -> tuple[bool, float, int, str]:
    confidence = claim.confidence if claim.amide_confidence is None else claim.amide_confidence
    residues = {atom.residue for atom in claim.label if atom}
    return claim.amide_confidence is None, -confidence, len(residues), spell(claim.label)


def leftovers(result: Result) -> list[Leftover]:
    """The result's, less the NH2 peaks that have found their residue and so have labels."""
    labelled = {(use.list, use.row) for side_chain in result.side_chains for use in side_chain.peaks}
    return [
        left
        for left in result.leftovers
        if left.kind != "side-chain NH2" or left.residue is None or labelled.isdisjoint(left.peaks)
    ]


def group(atom: Atom) -> str:
    return f"{atom.type}{atom.residue}"


def spell(label: Label) -> str:
    """Such as G23N-A22CA-G23H. The residue is left out where it repeats that of the axis before."""
    parts, before = [], ""
    for atom in label:
        own = group(atom) if atom else ""
        parts.append("?" if atom is None else atom.name if own == before else own + atom.name)
        before = own
    return "-".join(parts)


def plain_list(peaks: PeakList) -> str:
    return labelled_list(peaks, {})


def labelled_list(peaks: PeakList, by_row: Claims) -> str:
    """A list, row for row, with LIAN's labels and its confidences in the notes.

    Only LIAN's own picks that are probably noise, and have no label, are left out.
    """
    taken = {claim.label for rivals in by_row.values() for claim in rivals}
    axes = peaks.positions.shape[1]
    places = next((n for n in range(3, _MOST_PLACES) if _exact_to(peaks, n)), _MOST_PLACES)
    heights = None if peaks.heights is None else list(map(_height, peaks.heights.tolist()))
    heading = "".join(f" {f'w{axis + 1}':>10}" for axis in range(axes))
    lines = [_line("Assignment", heading, None if heights is None else "Data Height", "Note"), ""]
    shifts, is_doubtful = f" {{:10.{places}f}}" * axes, peaks.is_doubtful.tolist()
    for row, position in enumerate(peaks.positions.tolist()):
        own = peaks.labels[row] if peaks.labels else None
        if is_doubtful[row] and not (row in by_row or own or (peaks.lines and peaks.lines[row])):
            continue
        label, remark = _verdict(by_row.get(row, []), own if own and any(own) else None, taken)
        users_note = _EARLIER_MARK.sub("", peaks.notes[row]) if peaks.notes else ""
        note = one_line(f"{users_note} {_pick_mark(peaks, row)} {remark}")
        height = heights[row] if heights else None
        if not height and _NUMBER_START.match(note):
            note = "# " + note  # or it would be read back as the missing height
        lines.append(_line(spell(label or (None,) * axes), shifts.format(*position), height, note))
    return "\n".join(lines) + "\n"


def _pick_mark(peaks: PeakList, row: int) -> str:
    if peaks.reliabilities is None or not math.isfinite(peaks.reliabilities[row]):
        return ""
    return f"[LIAN pick {peaks.reliabilities[row]:.2f}{', sought' * bool(peaks.sought and peaks.sought[row])}]"


def _verdict(rivals: Sequence[Claim], own: Label | None, taken: set[Label]) -> tuple[Label | None, str]:
    """A peak's one label, and a remark that holds every other that it has or had."""
    if len(rivals) == 1 and not own and _sparky_reads(rivals[0].label):  # As most peaks have.
        return rivals[0].label, f"[LIAN {probability(rivals[0].confidence, 2)}]"
    label = next((claim.label for claim in rivals if _sparky_reads(claim.label)), None)
    if not rivals and own and own not in taken:
        left = "LIAN left this label as it was"
        return (own, f"[{left}]") if _sparky_reads(own) else (None, f"[{left}: {spell(own)}]")
    marks = (
        probability(claim.confidence, 2) + ("" if claim.label == label else f" for {spell(claim.label)}")
        for claim in rivals
    )
    was = f"was {spell(own)} " if own and own not in (label, *(claim.label for claim in rivals[:1])) else ""
    return label, was + (f"[LIAN {', '.join(marks)}]" if rivals else "")


def _sparky_reads(label: Label) -> bool:
    """Sparky splits a label at every hyphen, so it cannot read a negative residue number."""
    return all(atom is None or atom.residue >= 0 for atom in label)


def _exact_to(peaks: PeakList, places: int) -> bool:
    return bool(np.allclose(peaks.positions, peaks.positions.round(places), rtol=0, atol=1e-9))


def _height(height: float) -> str:
    return f"{height:.12g}" if math.isfinite(height) else ""


def _line(label: str, shifts: str, height: str | None, note: str) -> str:
    """`height` is None in a list without that column."""
    return f"{label:>22}{shifts}{'' if height is None else f' {height:>16}'}   {note}".rstrip()
