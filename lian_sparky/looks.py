"""All that LIAN may change on a peak: its assignment, its colour and its label. Never its position or its note."""

from collections import namedtuple

MYPY = False
if MYPY:
    from typing import Any, List, Optional

FOLLOWS = True
"""In place of a label's text: it shows the peak's assignment, whatever that is."""
PLAIN = "white"
"""The colour of a new peak or label."""

Look = namedtuple("Look", "atoms colour text text_colour")
"""`atoms` has a pair of group and atom name, or None, for each axis. A peak without a label has no `text`."""


def look_of(peak):
    # type: (Any) -> Look
    atoms = tuple(None if each is None else (each.group.name, each.atom.name) for each in peak.resonances())
    label = peak.label
    if label is None:
        return Look(atoms, peak.color, None, PLAIN)
    return Look(atoms, peak.color, FOLLOWS if label.shows_assignment else label.text, label.color)


def from_stored(fields):
    # type: (List[Any]) -> Look
    look = Look(*fields)
    return look._replace(atoms=atoms_from_stored(look.atoms))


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
    if new.text is None:
        return peak.label
    if new.text != old.text and new.text is FOLLOWS:
        peak.show_assignment_label()
    elif new.text != old.text:
        peak.show_label(new.text)
    if new.text_colour != old.text_colour:
        peak.label.color = new.text_colour
    return None
