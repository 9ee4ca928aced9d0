"""Tell the labels that LIAN's dialog put on a spectrum from the user's own, by the record that it saved there.

lian_sparky/marks.py writes the record, and lian_sparky/attached.py cuts it into lines.
"""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lian_engine.errors import Notice
from lian_engine.read.contents import Peak
from lian_engine.result import GRADES

KEY, VERSION = "lian_marks", 1
SAME_PLACE, NUDGED = 0.0011, 0.5
"""In ppm: the rounding of the host's files, and more than centring or fitting moves a peak."""
ACCEPTED = "#cc79a7"
"""The colour of a label that follows from the user's own assignment or decision."""
COLOURS = frozenset(grade.colour for grade in GRADES)


class Mark(NamedTuple):
    """A peak's label before LIAN came, and the label and colour that LIAN left."""

    position: tuple[float, ...]
    before: tuple[str, ...]
    after: tuple[str, ...]
    colour: str


def users_peaks(
    name: str, peaks: list[Peak], colours: Sequence[str], attached: Mapping[str, str]
) -> tuple[list[Peak], list[Notice]]:
    """The peaks with the labels that they would have without LIAN."""
    if KEY not in attached:
        return peaks, []
    try:
        labels = _labels_before(_marks(attached), peaks, colours)
        text = f"{name}: {len(labels)} of its labels are LIAN's, from the dialog, and are not read as yours."
        notices = [Notice("info", text)] if labels else []
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        labels = {row: () for row, colour in enumerate(colours) if colour in COLOURS}
        text = f"{name}: the record of LIAN's labels is damaged, or from a newer LIAN."
        notices = [Notice("warning", f"{text} No label in a confidence colour is read as yours.")]
    return [peak._replace(label=labels.get(row, peak.label)) for row, peak in enumerate(peaks)], notices


def _marks(attached: Mapping[str, str]) -> list[Mark]:
    version, pieces = map(int, attached[KEY].split())
    if version > VERSION:
        raise ValueError(version)
    record = json.loads("".join(attached[f"{KEY}_{piece + 1}"] for piece in range(pieces)))
    return [
        Mark(tuple(map(float, position)), _label(before[0]), _label(after[0]), after[1].lower())
        for position, before, after, _, _ in record["peaks"]
    ]


def _label(atoms: list[Any]) -> tuple[str, ...]:
    return _plain(["".join(atom or ()) for atom in atoms])


def _plain(label: Sequence[str]) -> tuple[str, ...]:
    """One spelling for an unassigned axis, and one for an unassigned peak."""
    return tuple(text or "?" for text in label) if set(label) - {"", "?"} else ()


def _labels_before(marks: list[Mark], peaks: list[Peak], colours: Sequence[str]) -> dict[int, tuple[str, ...]]:
    """By row. A peak that the user has reassigned since matches no mark, whatever its colour."""
    rows = defaultdict(list)
    for row, peak in enumerate(peaks):
        rows[_plain(peak.label)].append(row)
    matches = []
    for index, mark in enumerate(marks):
        for row in rows[mark.after] if mark.before != mark.after and mark.colour != ACCEPTED else ():
            away = max(abs(a - b) for a, b in zip(mark.position, peaks[row].position, strict=True))
            # Referencing a spectrum moves all its peaks, and then only label and colour are left to go by.
            in_lians_colour = colours[row] == mark.colour and mark.colour in COLOURS
            if away < SAME_PLACE or (mark.after and (away < NUDGED or in_lians_colour)):
                matches.append((away, index, row))
    found: dict[int, tuple[str, ...]] = {}
    used = set()
    for _, index, row in sorted(matches):
        if row not in found and index not in used:
            found[row] = marks[index].before
            used.add(index)
    return found
