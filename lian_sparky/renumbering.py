"""Telling the host's renumbering, which assigns every peak again, from the user's own edits."""

import re
from collections import Counter, defaultdict

from lian_sparky.looks import FOLLOWS
from lian_sparky.names import GROUP

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

    from lian_sparky.looks import Look
    from lian_sparky.record import Mark

IN_LABEL = re.compile(r"((?:^|-)[A-Za-z]+)(-?\d+)(?=[A-Za-z])")
IN_LIST = re.compile(r"(^|[^\d-]|(?<=\d)-)(-?\d+)")
"""What comes before a residue's number, and the number: in G23N-A22HB2-G23H, and in S12, 40-44."""


def find(marks, now):
    # type: (Dict[Any, Mark], Dict[Any, Look]) -> Tuple[int, List[Any]]
    """The offset and the peaks that follow it, or 0 and none.

    It is a renumbering if most of LIAN's assignments in a condition, of several residues, keep their types and atoms
    and move by one offset. Nobody does that by hand.
    """
    assigned = defaultdict(list)  # type: Dict[Any, List[Any]]
    for peak, mark in marks.items():
        if mark.atoms and any(mark.after.atoms):
            assigned[peak.spectrum.condition].append((mark.after.atoms, now[peak].atoms))
    offsets = {condition: _common_offset(changes) for condition, changes in assigned.items()}
    offset = max(list(offsets.values()) + [0], key=abs)
    if not offset:
        return 0, []
    peaks = [peak for peak in marks if offsets.get(peak.spectrum.condition, offset) == offset]
    return offset, [peak for peak in peaks if now[peak].atoms == moved_atoms(marks[peak].after.atoms, offset)]


def moved_mark(mark, offset):
    # type: (Mark, int) -> Mark
    before, after = (look._replace(atoms=moved_atoms(look.atoms, offset)) for look in (mark.before, mark.after))
    if after.text not in (None, FOLLOWS, before.text):
        after = after._replace(text=moved_text(IN_LABEL, after.text, offset))
    origin = mark.origin and mark.origin._replace(
        atoms=moved_atoms(mark.origin.atoms, offset),
        witnesses=[[name, place, moved_atoms(atoms, offset)] for name, place, atoms in mark.origin.witnesses],
    )
    return mark._replace(
        before=before, after=after, atoms=mark.atoms and moved_atoms(mark.atoms, offset), origin=origin
    )


def moved_atoms(atoms, offset):
    # type: (Any, int) -> Any
    return tuple(atom and (moved_text(GROUP, atom[0], offset), atom[1]) for atom in atoms)


def moved_text(pattern, text, offset):
    # type: (Any, str, int) -> str
    return pattern.sub(lambda found: "%s%d" % (found.group(1), int(found.group(2)) + offset), text)


def _common_offset(changes):
    # type: (List[Tuple[Any, Any]]) -> int
    moves = [(_offset(old, new), old) for old, new in changes if old != new]
    for offset, count in Counter(offset for offset, _ in moves if offset).most_common(1):
        amides = {atom[0] for each, old in moves if each == offset for atom in old if atom and atom[1] == "N"}
        if 2 * count > len(changes) and len(amides) > 1:
            return offset
    return 0


def _offset(old, new):
    # type: (Any, Any) -> Optional[int]
    for was, now in zip(old, new):
        first, second = (atom and GROUP.match(atom[0]) for atom in (was, now))
        if first and second:
            offset = int(second.group(2)) - int(first.group(2))
            return offset if moved_atoms(old, offset) == new else None
    return None
