"""A peak's look is all that LIAN may change on it: its assignment, colour, label and alias. Never its position.

The colour is that of the label's grade, or class of confidence. The grades are a copy of the engine's.
"""

import math
from collections import namedtuple

from lian_sparky.atom_names import assignment_text

MYPY = False
if MYPY:
    from typing import Any, List, Optional, Sequence, Tuple


FOLLOWS = True
"""This stands in place of the text of a label that shows the peak's assignment, whatever that is."""
PLAIN = "white"
"""The colour of a new peak or label."""
SAME_PLACE = 0.0011
"""Two positions within this many ppm are the same, since the host's files keep three decimals."""

Look = namedtuple("Look", "atoms colour text text_colour alias")
"""`atoms` has a pair of group and atom name, or None, for each axis. A peak without a label has no `text`."""

Grade = namedtuple("Grade", "name minimum colour")

GRADES = (
    Grade("sure", 0.95, "#009e73"),
    Grade("likely", 0.8, "#56b4e9"),
    Grade("doubtful", 0.5, "#e69f00"),
    Grade("guess", 0.0, "#d55e00"),
)
SURE = GRADES[0]
YOURS = Grade("yours", 1.0, "#cc79a7")
"""What the user assigned or accepted, which is no claim of LIAN's. The colour is Okabe and Ito's too."""

COLOURS = frozenset(grade.colour for grade in GRADES + (YOURS,))


def look_of(peak, *known_aliases):
    # type: (Any, *Any) -> Look
    """An alias that differs from a known one only by the rounding of the host's files counts as that one."""
    atoms = tuple([None if each is None else (each.group.name, each.atom.name) for each in peak.resonances()])
    alias, label = tuple(peak.alias), peak.label
    for known in known_aliases:
        if known and distance(known, alias) < 2 * SAME_PLACE:
            alias = known
            break
    if label is None:
        return Look(atoms, peak.color, None, PLAIN, alias)
    return Look(atoms, peak.color, FOLLOWS if label.shows_assignment else label.text, label.color, alias)


def plain(dimension):
    # type: (int) -> Look
    """The look of a new peak."""
    return Look((None,) * dimension, PLAIN, None, PLAIN, (0.0,) * dimension)


def atoms_and_text(atoms, otherwise, shown_with):
    # type: (Any, Any, Optional[float]) -> Tuple[Any, Any]
    """What a peak is assigned and what its label reads, for a label of LIAN's with these atoms.

    One that is only shown, with a confidence, leaves the peak with the atoms that it has `otherwise`. So does one with
    a residue below 0, since the host would take G-3 for residue 3.
    """
    if shown_with is not None:
        return otherwise, "%s? %s" % (assignment_text(atoms), figure(shown_with))
    return (otherwise, assignment_text(atoms)) if any(atom and "-" in atom[0] for atom in atoms) else (atoms, FOLLOWS)


def distance(first, second):
    # type: (Sequence[float], Sequence[float]) -> float
    return 0.0 if first == second else max(abs(a - b) for a, b in zip(first, second))


def from_stored(atoms, colour, text, text_colour, alias=None):
    # type: (List[Any], str, Any, str, Optional[List[float]]) -> Look
    """A record of version 1 has no alias. The peak's own then counts as the user's."""
    return Look(atoms_from_stored(atoms), colour, text, text_colour, alias and tuple(alias))


def atoms_from_stored(atoms):
    # type: (List[Any]) -> Any
    return tuple(atom and tuple(atom) for atom in atoms)


def put(peak, old, new):
    # type: (Any, Look, Look) -> Optional[Any]
    """Change the peak from one look to the other. Returns its label if that is left for the caller to delete."""
    for axis, (was, atom) in enumerate(zip(old.atoms, new.atoms)):
        if atom != was:
            peak.assign(axis, *(atom or ("", "")))
    if new.colour != old.colour:
        peak.color = new.colour
    if distance(new.alias, old.alias) > 2 * SAME_PLACE:
        for member in peak.peaklets():  # A group lies at the mean of its members, whatever its own alias.
            member.alias = tuple(own + step - was for own, step, was in zip(member.alias, new.alias, old.alias))
        peak.alias = new.alias
    if new.text is None:
        return peak.label
    if new.text != old.text and new.text is FOLLOWS:
        peak.show_assignment_label()
    elif new.text != old.text:
        peak.show_label(new.text)
    if new.text_colour != old.text_colour:
        peak.label.color = new.text_colour
    return None


def grade(confidence):
    # type: (float) -> Grade
    return next(grade for grade in GRADES if confidence >= grade.minimum)


def figure(confidence):
    # type: (float) -> str
    """Rounded down, so that 0.949 does not read as a sure 0.95."""
    return "%.2f" % (math.floor(confidence * 100 + 1e-9) / 100.0)
