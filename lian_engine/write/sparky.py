"""Sparky's peak lists and resonance list."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from lian_engine.model.atom_names import sparky_name
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label
from lian_engine.model.side_chains import element_of
from lian_engine.write.export import ISOTOPES, Export, atom_of
from lian_engine.write.labels import Claim, Claims, group, spell
from lian_engine.write.text import one_line, probability

_EARLIER_MARK = re.compile(r"\[LIAN\b[^\]]*\]")
_NUMBER_START = re.compile(r"[-+.]*\d")
_MOST_PLACES = 6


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


def resonance_list(export: Export) -> str:
    """Rows alone: Sparky's Load takes a heading or a remark for a resonance at 0 ppm."""

    @cache
    def resonance(atom: Atom) -> Atom:
        return atom._replace(name=sparky_name(atom, atom in export.sharing))

    uses = Counter(
        atom
        for spectrum in export.spectra
        for rivals in spectrum.labels.values()
        for label in {tuple(map(resonance, filter(None, label))) for label in rivals}
        for atom in label
    )
    lines = []
    for atom, shift in {resonance(atom_of(shift)): shift for shift in export.shifts}.items():
        element = element_of(atom.name)
        nucleus, spread = f"{ISOTOPES[element]}{element}", shift.error if math.isfinite(shift.error) else 0
        lines.append(f"{group(atom):>6} {atom.name:>6} {nucleus:>4} {shift.value:8.3f} {spread:6.3f} {uses[atom]:6d}")
    return "".join(f"{line}\n" for line in lines)
