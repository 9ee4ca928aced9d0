"""LIAN's marks as they are saved with a spectrum, and finding each mark's peak again.

Version 2 added the alias to each look, and the shifts of the user's own list that LIAN's labels cover. Version 1 only
said whether there was such a list. Version 3 added whether a mark is a copy, and its origin.
"""

import re
from collections import defaultdict, namedtuple

from lian_sparky import host, looks
from lian_sparky.looks import COLOURS, FOLLOWS, PLAIN, SAME_PLACE, Look, distance, look_of

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence, Tuple

    Shifts = Dict[Tuple[str, str], float]


KEY, VERSION = "lian_marks", 3
NUDGED = 0.5
"""Centring or fitting a peak moves it less than this many ppm."""
CENTRED = 0.05
"""Hardly two peaks of a spectrum lie within this many ppm on every axis."""
ANYWHERE = float("inf")
DOUBTED = re.compile(r"\[LIAN doubts (\S+)\] \[LIAN (\d\.\d+)")
"""The note of a label that is not sure, in a labelled list: the label, and its confidence."""
SHOWN_ONLY = re.compile(r"\? \d\.\d\d$")
"""How the text of a label ends that is no assignment."""

Mark = namedtuple("Mark", "before after confidence atoms is_copy origin")
"""The user's look and LIAN's. `atoms` is LIAN's assignment, or None if it only shows a candidate or was overruled.

With `is_copy`, the user has copied the label here from a peak that LIAN had marked. Only a mark that no run has a say
on has an `origin`.
"""
Origin = namedtuple("Origin", "confidence atoms witnesses")
"""A label as it was when it became a follower. A witness is a spectrum's name, a place in it, and the shared atoms."""
Placed = namedtuple("Placed", "frequency mark")
Record = namedtuple("Record", "marks lost covered")
"""The marks by peak, the placed marks whose peaks were not found, and the covered shifts or None if unknown."""


def new_mark(before, after, confidence, atoms):
    # type: (Look, Look, float, Any) -> Mark
    return Mark(before, after, confidence, atoms, False, None)


def save(spectrum, placed, covered):
    # type: (Any, Sequence[Placed], Shifts) -> bool
    """Save the marks, and return whether that changed what the spectrum holds."""
    if not placed and spectrum.saved_value(KEY) is None:
        return False
    rows = [[[round(shift, 3) for shift in frequency]] + list(mark) for frequency, mark in placed]
    used = {atom for _, mark in placed for atom in mark.atoms or ()}
    shifts = sorted([group, atom, shift] for (group, atom), shift in covered.items() if (group, atom) in used)
    return host.save_record(spectrum, KEY, VERSION, {"peaks": sorted(rows, key=lambda row: row[0]), "shifts": shifts})


def load(spectrum):
    # type: (Any) -> Record
    try:
        stored = host.load_record(spectrum, KEY, VERSION)
        if stored is None:
            return Record({}, [], {})
        found, lost = _match(spectrum.peak_list(), [_placed(*row) for row in stored["peaks"]])
        covered = {(group, atom): float(shift) for group, atom, shift in stored.get("shifts", ())}
        return Record(found, lost, None if stored.get("has_shift_list") else covered)
    except (ValueError, KeyError, TypeError, AttributeError):
        return Record(by_colour(spectrum.peak_list()), [], None)


def match_by_look(peaks, placed):
    # type: (Sequence[Any], Sequence[Placed]) -> Tuple[Dict[Any, Mark], List[Placed]]
    """The peaks that still bear LIAN's label and colour, wherever they are now, and the marks that are left."""
    alike = defaultdict(list)  # type: Dict[Any, List[Any]]
    for peak in peaks:
        if peak.color in COLOURS:
            alike[signature(look_of(peak))].append((peak, peak.frequency))
    found = {}  # type: Dict[Any, Mark]
    return found, [each for each in placed if not _claim(found, each, alike[signature(each.mark.after)], ANYWHERE)]


def _match(peaks, placed):
    # type: (Sequence[Any], Sequence[Placed]) -> Tuple[Dict[Any, Mark], List[Placed]]
    """Peaks have no ids, and may have been moved, edited or deleted."""
    found, left = match_by_look(peaks, placed)
    free = [(peak, peak.frequency) for peak in peaks if peak not in found]
    # Next, those that were edited where they stand. Then those moved and recoloured, known only by their assignment.
    left = [each for each in left if not _claim(found, each, free, SAME_PLACE)]
    named = defaultdict(list)  # type: Dict[Any, List[Any]]
    for peak, frequency in free if left else ():
        named[look_of(peak).atoms].append((peak, frequency))
    drift, lost = _drift(found, placed), []
    for frequency, mark in left:
        moved = Placed([shift + step for shift, step in zip(frequency, drift)] if drift else frequency, mark)
        # A peak whose label LIAN set aside shows nothing at all, and must be very near.
        reach = NUDGED if any(mark.after.atoms) else CENTRED if any(mark.before.atoms) else 0.0
        if not _claim(found, moved, named[mark.after.atoms], reach):
            lost.append(moved)
    # Last, those that were both moved and assigned anew or unassigned, which leaves them in LIAN's colour.
    coloured = defaultdict(list)  # type: Dict[str, List[Any]]
    for peak, frequency in free if lost else ():
        if peak not in found and peak.color in COLOURS:
            coloured[peak.color].append((peak, frequency))
    for reach in (CENTRED, NUDGED):
        lost = [each for each in lost if not _claim(found, each, coloured[each.mark.after.colour], reach)]
    return found, lost


def _drift(found, placed):
    # type: (Dict[Any, Mark], Sequence[Placed]) -> List[float]
    """How far the peaks that were found have moved as a rule, as they do when the spectrum is referenced again."""
    saved_at = {id(mark): frequency for frequency, mark in placed}
    moves = [[now - then for now, then in zip(peak.frequency, saved_at[id(mark)])] for peak, mark in found.items()]
    return [sorted(axis)[len(axis) // 2] for axis in zip(*moves)]


def _claim(found, placed, rivals, reach):
    # type: (Dict[Any, Mark], Placed, List[Tuple[Any, Any]], float) -> bool
    """Give the mark to the nearest of these peaks that has none, if one is within reach."""
    away = {peak: distance(frequency, placed.frequency) for peak, frequency in rivals if peak not in found}
    near = [peak for peak in away if away[peak] < reach]
    if near:
        found[min(near, key=away.__getitem__)] = placed.mark
    return bool(near)


def signature(look):
    # type: (Look) -> Tuple[Any, ...]
    """What tells one of LIAN's labels from all others."""
    return look.atoms, look.colour, None if any(look.atoms) else look.text


def _placed(frequency, before, after, confidence, atoms, is_copy=False, origin=None):
    # type: (List[float], List[Any], List[Any], float, Optional[List[Any]], bool, Any) -> Placed
    assigned = atoms and looks.atoms_from_stored(atoms)
    origin = origin and Origin(origin[0], looks.atoms_from_stored(origin[1]), origin[2])
    mark = Mark(looks.from_stored(*before), looks.from_stored(*after), confidence, assigned, is_copy, origin)
    return Placed(frequency, mark)


def by_note(peaks):
    # type: (List[Any]) -> Dict[Any, Mark]
    """The marks of the peaks from a labelled list whose notes say that LIAN doubted the very label that they have."""
    found = {}
    for peak in peaks:
        noted = DOUBTED.search(peak.note)
        if noted and noted.group(1) == peak.assignment:
            now = look_of(peak)
            before = now._replace(atoms=(None,) * len(now.atoms), text=None if now.text is FOLLOWS else now.text)
            found[peak] = new_mark(before, now, float(noted.group(2)), now.atoms)._replace(is_copy=True)
    return found


def by_colour(peaks):
    # type: (List[Any]) -> Dict[Any, Mark]
    """With no record to go by, LIAN takes the peaks in its own colours for its own, rather than build on them."""
    found = {}
    for peak in peaks:
        now = look_of(peak)
        if now.colour in COLOURS:
            text = None if now.text in (None, FOLLOWS) or SHOWN_ONLY.search(now.text) else now.text
            before = Look((None,) * len(now.atoms), PLAIN, text, PLAIN, now.alias)
            found[peak] = new_mark(before, now, 0.0, now.atoms if any(now.atoms) else None)
    return found
