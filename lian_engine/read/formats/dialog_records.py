"""What LIAN's dialog saves in a Sparky project: the sequence that the user typed, and which labels are LIAN's.

The labels that LIAN put on peaks must not come back as the user's own. `lian_sparky` writes both records, and cuts
them into the lines of a project's attached data.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.model.result import GRADES, SURE
from lian_engine.read.contents import Chain, ConfidenceColours, Contents, Peak, RawList
from lian_engine.read.formats.sequences import FASTA
from lian_engine.read.text import TextFile

DAMAGED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)
"""Reading a record raises one of these if it is damaged, or from a newer LIAN."""

SETTINGS_KEY, SETTINGS_VERSION = "lian_settings", 5
_ONE_A_LINE = re.compile(r"(?=.*\d)(-?\d{1,6})?\s*([A-Za-z])\s*(-?\d{1,6})?")
_RESIDUES = re.compile(r"(-?\d{1,6})(?:\s*-\s*[A-Za-z]?(-?\d{1,6}))?")

MARKS_KEY, MARKS_VERSION = "lian_marks", 3
SAME_PLACE, NUDGED = 0.0011, 0.5
"""These distances, in ppm, are the rounding of the host's files, and more than centring or fitting moves a peak."""
ACCEPTED = "#cc79a7"
"""A label has this colour if it follows from the user's own assignment or decision."""
COLOURS = frozenset(grade.colour for grade in GRADES)
_RESIDUE_NUMBER = re.compile(r"^([A-Za-z]+)(-?\d+)")

LabelText = tuple[str, ...]


class Mark(NamedTuple):
    """A peak's label before LIAN came, the label and colour that LIAN left, and what LIAN added to its alias."""

    position: tuple[float, ...]
    before: LabelText
    after: LabelText
    colour: str
    unfolding: tuple[float, ...]


def with_dialog_sequence(
    file: TextFile, own: Contents, holders: Iterable[Mapping[str, str]], has_run: bool = True
) -> Contents:
    """The project's `own` sequence, with what was typed in the dialog over it. The first holder of settings counts.

    The host carries one project's values on into the next. So settings that tell of a run are another project's,
    unless the spectra show that there `has_run` one.
    """
    try:
        records = (load_record(attached, SETTINGS_KEY, SETTINGS_VERSION) for attached in holders)
        settings: Mapping[str, str] = next((record for record in records if record is not None), {})
        if settings.get("decided_for") and not has_run:
            return own
        return _with_settings(file, own, settings)
    except (LianError, *DAMAGED):
        text = f"{file.name}: the sequence that LIAN's dialog saved cannot be read. Correct it there, or update LIAN."
        return Contents(notices=(Notice("warning", text),))


def users_peaks(
    name: str, peaks: list[Peak], colours: Sequence[str], attached: Mapping[str, str]
) -> tuple[list[Peak], ConfidenceColours, list[Notice]]:
    """The peaks with the labels and frequencies that they would have without LIAN, and what tells copies of them."""
    marks: list[Mark] = []
    try:
        rows = load_record(attached, MARKS_KEY, MARKS_VERSION)["peaks"] if MARKS_KEY in attached else []
        marks = _renumbered([_mark(*row) for row in rows], peaks) if rows else []
        found = {row: _before_mark(mark, peaks[row]) for row, mark in _marks_by_row(marks, peaks, colours).items()}
        text = f"{name}: {len(found)} of its labels are LIAN's, from the dialog, and are not read as yours."
        notices = [Notice("info", text)] if found else []
    except DAMAGED:
        found = {row: peaks[row]._replace(label=()) for row, colour in enumerate(colours) if colour in COLOURS}
        text = f"{name}: the record of LIAN's labels is damaged, or from a newer LIAN."
        notices = [Notice("warning", f"{text} No label in a confidence colour is read as yours.")]
    users = [found.get(row, peak) for row, peak in enumerate(peaks)]
    return users, _confidence_colours(peaks, colours, marks, found), notices


def without_copied_labels(lists: list[RawList], notices: list[Notice]) -> list[RawList]:
    """Give each copy of a peak that LIAN labelled the label which its original had before.

    The host copies a peak into another spectrum with its assignment and its colour, but without the dialog's record.
    """
    changed = []
    for raw in lists:
        if colours := raw.colours:
            others = (other.colours.recorded for other in lists if other.colours and other is not raw)
            originals = {state: before for recorded in others for state, before in recorded.items()}
            copies = {row: originals[state] for row, state in colours.unrecorded.items() if state in originals}
            # A few others were assigned by hand after they were copied. If most are, their originals are not at hand.
            if 2 * (len(colours.unrecorded) - len(copies)) > max(len(colours.unrecorded) + len(colours.recorded), 2):
                copies = dict.fromkeys(colours.unrecorded, ()) | copies
            if copies:
                labels = [copies.get(row, label) for row, label in enumerate(raw.peaks.labels)]
                raw = replace(raw, peaks=replace(raw.peaks, labels=labels))
                text = f"{len(copies)} of its labels are copies of LIAN's, and are not read as yours."
                notices.append(Notice("info", f"{raw.name}: {text}"))
        changed.append(raw)
    return changed


def unsure_atoms(lists: Sequence[RawList]) -> set[str]:
    """The atoms, each written as G23CA, that only those labels of LIAN's name of which it was not sure."""
    is_sure = {grade.colour: grade.minimum >= SURE for grade in GRADES}
    named: dict[bool, set[str]] = {True: set(), False: set()}
    for raw in lists:
        for label, colour in (*raw.colours.recorded, *raw.colours.unrecorded.values()) if raw.colours else ():
            named[is_sure[colour]].update(label)
    for raw in without_copied_labels(list(lists), []):
        named[True].update(*raw.peaks.label_counts)
    return named[False] - named[True]


def load_record(attached: Mapping[str, str], key: str, newest: int) -> Any:
    """The JSON value that is saved under a key, or None if there is none."""
    if key not in attached:
        return None
    version, pieces = map(int, attached[key].split())
    if version > newest:
        raise ValueError(version)
    return json.loads("".join(attached[f"{key}_{piece + 1}"] for piece in range(pieces)))


def _with_settings(file: TextFile, own: Contents, settings: Mapping[str, str]) -> Contents:
    chains = own.chains
    if typed := settings.get("sequence", "").strip():
        chain = _typed_chain(file, typed)
        if chain.first_residue is None and chains:  # Correcting a letter must not renumber the protein.
            chain = replace(chain, first_residue=chains[0].first_residue)
        chains, own = (replace(chain, embedded=True),), Contents()
    elif not chains and settings.get("decided_for"):
        first, letters = settings["decided_for"].split(":")
        chains = (Chain(file.name, letters, int(first), embedded=True),)
    return replace(own, chains=tuple(_numbered(chain, settings) for chain in chains))


def _typed_chain(file: TextFile, typed: str) -> Chain:
    """The chain that the user typed, which is a sequence however short it is, and so needs no recognising."""
    lines = [line.strip() for line in typed.splitlines() if line.strip()]
    rows = [_ONE_A_LINE.fullmatch(line) for line in lines if line[0] not in ">#;"]
    if rows and all(rows):
        letters = "".join(row[2] for row in rows if row).upper()
        return Chain(file.name, letters, next((int(row[1] or row[3]) for row in rows if row), None))
    text = typed if any(line.startswith(">") for line in lines) else f">\n{typed}"
    (chain,) = FASTA.read(TextFile(file.path, file.name, text)).chains
    return chain


def _numbered(chain: Chain, settings: Mapping[str, str]) -> Chain:
    if typed := settings.get("first_residue", "").strip():
        chain = replace(chain, first_residue=int(typed))
    ranges = [(int(low), int(high or low)) for low, high in _RESIDUES.findall(settings.get("phosphorylated", ""))]
    marked = {
        index
        for index, number in enumerate(chain.by_number)
        if any(min(ends) <= number <= max(ends) for ends in ranges)
    }
    return replace(chain, phosphorylated=tuple(sorted({*chain.phosphorylated, *marked})))


def _confidence_colours(
    peaks: list[Peak], colours: Sequence[str], marks: list[Mark], found: Mapping[int, Peak]
) -> ConfidenceColours:
    """Sort the peaks in LIAN's colours. One on a mark, but not among those `found`, was reassigned by the user."""
    coloured = {
        row: (_normalised(peak.label), colours[row]) for row, peak in enumerate(peaks) if colours[row] in COLOURS
    }
    unmatched = [row for row, (label, _) in coloured.items() if label and row not in found]
    return ConfidenceColours(
        recorded={state: found[row].label for row, state in coloured.items() if row in found},
        unrecorded={row: coloured[row] for row in unmatched if not _is_marked(peaks[row], marks)},
    )


def _is_marked(peak: Peak, marks: list[Mark]) -> bool:
    return any(len(mark.position) == len(peak.position) and _distance(mark, peak) < SAME_PLACE for mark in marks)


def _mark(position: list[float], before: list[Any], after: list[Any], *_: Any) -> Mark:
    """A row of the record. A peak's state is its atoms, colour, text, text's colour and, from version 2, its alias."""
    aliases = [state[4] if len(state) > 4 else np.zeros(len(position)) for state in (after, before)]
    unfolding = tuple(np.subtract(*aliases, dtype=float).tolist())
    return Mark(tuple(map(float, position)), _label(before[0]), _label(after[0]), after[1].lower(), unfolding)


def _before_mark(mark: Mark, peak: Peak) -> Peak:
    position = tuple(round(shift - step, 6) for shift, step in zip(peak.position, mark.unfolding, strict=True))
    return peak._replace(label=mark.before, position=position)


def _label(atoms: list[Any]) -> LabelText:
    return _normalised(["".join(atom or ()) for atom in atoms])


def _normalised(label: Sequence[str]) -> LabelText:
    """The label with one spelling for an unassigned axis, and one for an unassigned peak."""
    return tuple(text or "?" for text in label) if set(label) - {"", "?"} else ()


def _plus_offset(label: LabelText, offset: int) -> LabelText:
    return tuple(_RESIDUE_NUMBER.sub(lambda found: f"{found[1]}{int(found[2]) + offset}", text) for text in label)


def _renumbered(marks: list[Mark], peaks: list[Peak]) -> list[Mark]:
    """The marks in today's numbering. If most of LIAN's labels have moved by one offset, the host renumbered them."""
    by_atoms = defaultdict(list)
    for peak in peaks:
        by_atoms[_from_residue_zero(_normalised(peak.label))[0]].append(peak)
    assigned = [mark for mark in marks if mark.after and mark.after != mark.before]
    offsets: Counter[int] = Counter()
    for mark in assigned:
        atoms, number = _from_residue_zero(mark.after)
        near = (peak for peak in by_atoms[atoms] if _distance(mark, peak) < NUDGED)
        offsets.update({_from_residue_zero(_normalised(peak.label))[1] - number for peak in near})
    for offset, count in offsets.most_common(1):
        if count > max(len(assigned) / 2, 1):
            return [
                mark._replace(before=_plus_offset(mark.before, offset), after=_plus_offset(mark.after, offset))
                for mark in marks
            ]
    return marks


def _from_residue_zero(label: LabelText) -> tuple[LabelText, int]:
    """The label as if its first residue were number 0, and that residue's number."""
    number = next((int(found[2]) for found in map(_RESIDUE_NUMBER.match, label) if found), 0)
    return _plus_offset(label, -number), number


def _distance(mark: Mark, peak: Peak) -> float:
    return max(abs(a - b) for a, b in zip(mark.position, peak.position, strict=True))


def _marks_by_row(marks: list[Mark], peaks: list[Peak], colours: Sequence[str]) -> dict[int, Mark]:
    """The mark of each peak that is as LIAN left it. One reassigned since has none, whatever its colour."""
    rows = defaultdict(list)
    for row, peak in enumerate(peaks):
        rows[_normalised(peak.label)].append(row)
    matches = []
    for index, mark in enumerate(marks):
        is_lians = (mark.before != mark.after or any(mark.unfolding)) and mark.colour != ACCEPTED
        for row in rows[mark.after] if is_lians else ():
            away = _distance(mark, peaks[row])
            # Referencing a spectrum moves all its peaks, and then only label and colour are left to go by.
            in_lians_colour = colours[row] == mark.colour and mark.colour in COLOURS
            if away < SAME_PLACE or (mark.after and (away < NUDGED or in_lians_colour)):
                matches.append((away, index, row))
    found: dict[int, Mark] = {}
    used = set()
    for _, index, row in sorted(matches):
        if row not in found and index not in used:
            found[row] = marks[index]
            used.add(index)
    return found
