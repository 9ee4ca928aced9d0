"""What LIAN changed on each peak, which the host can neither undo nor tell from the user's work.

`Marks` compares the peaks with LIAN's marks to find the user's edits. Two things are not taken for edits:

- The host's renumbering, which assigns every peak again.
- Copying a label. A run has no say on a copy, nor on a label in a spectrum that it did not use. Such a label is a
  follower: it stays on its peak and follows a witness, a peak of the run that had the same atoms when it was made. It
  is never surer than the witness is now. While the witness has other atoms, it is only shown and not assigned.
"""

import re
from collections import Counter, defaultdict

from lian_sparky import host, looks, saved_marks
from lian_sparky.atom_names import GROUP
from lian_sparky.looks import COLOURS, FOLLOWS, GRADES, SURE, YOURS, Look, atoms_and_text, grade, look_of
from lian_sparky.resonances import Resonances
from lian_sparky.saved_marks import Mark, Origin, Placed, new_mark
from lian_sparky.spectra import Spot, nearest_spot, same_peak, spot_of
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, Iterable, List, Optional, Set, Tuple

    from lian_sparky.atom_names import Atoms


NUMBER_IN_LABEL = re.compile(r"((?:^|-)[A-Za-z]+)(-?\d+)(?=[A-Za-z])")
NUMBER_IN_LIST = re.compile(r"(^|[^\d-]|(?<=\d)-)(-?\d+)")
"""What comes before a residue's number, and the number: in G23N-A22HB2-G23H, and in S12, 40-44."""

WITNESSES = 3
"""A follower's witnesses are each in another spectrum, as the user may take one out of use or delete the peak."""
UNWITNESSED = SURE.minimum - 0.01
"""The most confidence in a label that the run can no longer speak for."""


class Marks(object):
    """LIAN's marks on the peaks of every open spectrum. `renumbered` is told by how much the host has renumbered."""

    def __init__(self, session, renumbered):
        # type: (Any, Callable[[int], None]) -> None
        self.session, self.renumbered = session, renumbered
        self.by_peak = {}  # type: Dict[Any, Mark]
        self.reassigned = []  # type: List[Any]
        """The marked peaks whose assignment the user has changed, in the order in which that was noticed."""
        self.unassigned = []  # type: List[Tuple[Any, Mark]]
        """The peaks that the user has taken LIAN's assignment off, each with its mark, until someone heeds them."""
        self.copied = []  # type: List[Any]
        """The peaks that were found to be copies of marked ones, in order."""
        self.realiased = []  # type: List[Any]
        """The peaks whose alias the user has changed, in order."""
        self.resonances = Resonances(session)
        self._last_seen = {}  # type: Dict[Any, Tuple[Any, Any]]
        """Each marked peak's spectrum and frequency, which a deleted peak no longer tells."""
        self._lost = {}  # type: Dict[Any, List[Placed]]
        """For each spectrum that has been read, the marks without a peak. The host's Undo may yet bring one."""

    def refresh(self):
        # type: () -> None
        """Catch up with the host: spectra opened, peaks deleted, and whatever the user has changed by hand."""
        for peak in [peak for peak in self.by_peak if not host.exists(peak)]:
            spectrum, frequency = self._last_seen[peak]
            self._lost[spectrum].append(Placed(frequency, self.by_peak.pop(peak)))
        self._lost = {spectrum: lost for spectrum, lost in self._lost.items() if host.exists(spectrum)}
        were_lost = {spectrum: len(lost) for spectrum, lost in self._lost.items()}
        for spectrum in host.spectra(self.session):
            self._lost[spectrum] = self._find_peaks(spectrum)
        copies = self._find_copies()
        now = {peak: look_of(peak, mark.after.alias) for peak, mark in self.by_peak.items()}
        edited = [peak for peak, mark in self.by_peak.items() if now[peak] != mark.after]
        offset, moved = find_renumbering(self.by_peak, now) if edited else (0, [])
        for peak in moved:
            now[peak] = self._renumber(peak, offset, now[peak])
        overruled = {peak for peak in edited if now[peak].atoms != self.by_peak[peak].after.atoms}
        self._note_edits(overruled, now)
        for peak in set(edited + moved):
            mark = self.by_peak[peak]
            if mark.after.alias not in (None, now[peak].alias):
                self.realiased.append(peak)
            self.by_peak[peak] = _with_edits(mark, now[peak])
        self._last_seen = {peak: (peak.spectrum, peak.frequency) for peak in self.by_peak}
        if overruled or moved:  # A peak that the user has assigned is theirs, and loses LIAN's colour and text.
            self.show({peak: mark for peak, mark in self.by_peak.items() if peak not in overruled})
        elif copies or any(len(self._lost[spectrum]) < count for spectrum, count in were_lost.items()):
            self._save()
        if moved:
            self.renumbered(offset)

    def users_look(self, peak):
        # type: (Any) -> Look
        """The peak as it would be without LIAN."""
        return self.by_peak[peak].before if peak in self.by_peak else look_of(peak)

    def users_frequency(self, peak):
        # type: (Any) -> Tuple[float, ...]
        """The peak's frequency without LIAN's alias, so that one run's folding does not bind the next.

        Refresh first.
        """
        mark = self.by_peak.get(peak)
        if not mark:
            return peak.frequency
        _, frequency = self._last_seen[peak]
        if mark.before.alias == mark.after.alias:
            return frequency
        aliases = zip(frequency, mark.after.alias, mark.before.alias)
        return tuple(round(shift - ours + theirs, 9) for shift, ours, theirs in aliases)

    def show(self, wanted):
        # type: (Dict[Any, Mark]) -> None
        """After a refresh, make these the only marks. One whose peak the user has deleted or changed is left out."""
        wanted = {peak: mark for peak, mark in wanted.items() if peak in self.by_peak or host.exists(peak)}
        wanted = {peak: mark for peak, mark in wanted.items() if mark.before == self.users_look(peak)}
        self.resonances.note_users()
        alike = {peak: mark for peak, mark in wanted.items() if _look_alike(mark, self.by_peak.get(peak))}
        self.by_peak.update(alike)
        differing = [peak for peak in set(self.by_peak) | set(wanted) if peak not in alike]
        try:
            labels = [self._change(peak, wanted.get(peak)) for peak in differing]
            host.delete(self.session, [label for label in labels if label is not None])
        finally:  # As read back, so that neither a failure half way nor the host's own spelling passes for an edit.
            self.by_peak.update(
                {peak: _as_it_is(peak, self.by_peak[peak]) for peak in differing if peak in self.by_peak}
            )
            self.by_peak = {peak: mark for peak, mark in self.by_peak.items() if mark.after != mark.before}
            self._last_seen.update({peak: (peak.spectrum, peak.frequency) for peak in differing})
            self._save()
        self.resonances.tidy(self.by_peak)

    def _note_edits(self, peaks, now):
        # type: (Set[Any], Dict[Any, Look]) -> None
        """Unassigning a peak speaks against its label. Unassigning most of a spectrum is only a fresh start."""
        cleared = {peak for peak in peaks if _is_cleared(self.by_peak[peak], now[peak])}
        assigned = Counter(peak.spectrum for peak, mark in self.by_peak.items() if mark.atoms) if cleared else {}
        counts = Counter(peak.spectrum for peak in cleared)
        meant = {peak for peak in cleared if 2 * counts[peak.spectrum] <= max(assigned[peak.spectrum], 2)}
        self.unassigned += [(peak, self.by_peak[peak]) for peak in meant]
        self.reassigned += [peak for peak in peaks if peak not in meant or any(now[peak].atoms)]

    def _find_copies(self):
        # type: () -> Dict[Any, Mark]
        """The host copies a peak with its assignment, colour and label. The copy is as sure as the original.

        A label that came with a labelled list, and that LIAN was not sure of, counts as a copy too.
        """
        found = {}  # type: Dict[Any, Mark]
        for spectrum in self._lost:
            peaks = spectrum.peak_list()
            found.update(saved_marks.by_note([peak for peak in peaks if peak not in self.by_peak]))
            coloured = saved_marks.by_colour(
                [peak for peak in peaks if peak not in self.by_peak and peak.color in COLOURS]
            )
            if not coloured:
                continue
            deleted = [each.mark for lost in self._lost.values() for each in lost]
            by_look = {saved_marks.signature(mark.after): mark for mark in deleted + list(self.by_peak.values())}
            strangers = {}
            for peak, mark in coloured.items():
                original = by_look.get(saved_marks.signature(mark.after))
                if original:
                    found[peak] = _copy_of(original, mark.after)
                elif mark.after.colour != YOURS.colour:
                    least = next(grade.minimum for grade in GRADES if grade.colour == mark.after.colour)
                    strangers[peak] = mark._replace(confidence=least, is_copy=True)
            # A few were assigned by hand after they were copied. If most are strangers, their originals are not open.
            if 2 * len(strangers) > max(sum(peak.color in COLOURS for peak in peaks), 2):
                found.update(strangers)
        originals = {peak: mark for peak, mark in self.by_peak.items() if not mark.is_copy} if found else {}
        self.by_peak.update(with_origins(found, originals))
        self.resonances.claim(found)
        self.copied += list(found)
        return found

    def _change(self, peak, mark):
        # type: (Any, Optional[Mark]) -> Any
        if mark:
            self.by_peak[peak] = mark
        return looks.put(peak, look_of(peak), mark.after if mark else self.by_peak[peak].before)

    def _find_peaks(self, spectrum):
        # type: (Any) -> List[Placed]
        """Give marks back to their peaks, and return those that find none."""
        if spectrum not in self._lost:
            found, lost, covered = saved_marks.load(spectrum)
            self.resonances.recall(spectrum.condition, found, covered)
        elif self._lost[spectrum]:
            unmarked = [peak for peak in spectrum.peak_list() if peak not in self.by_peak]
            found, lost = saved_marks.match_by_look(unmarked, self._lost[spectrum])
        else:
            return []
        self.by_peak.update(found)
        self.resonances.claim(found)
        return lost

    def _renumber(self, peak, offset, now):
        # type: (Any, int, Look) -> Look
        """Renumber the peak's mark, and return its look.

        The host has renumbered its assignment, but not a text that LIAN put on it.
        """
        mark = self.by_peak[peak]
        self.by_peak[peak] = moved = _renumbered_mark(mark, offset)
        if now.text == mark.after.text != moved.after.text:
            peak.show_label(moved.after.text)
        return look_of(peak, now.alias)

    def _save(self):
        # type: () -> None
        placed = {spectrum: [] for spectrum in self._lost}  # type: Dict[Any, List[Placed]]
        for peak, mark in self.by_peak.items():
            spectrum, frequency = self._last_seen[peak]
            placed[spectrum].append(Placed(frequency, mark))
        for spectrum in placed:
            if saved_marks.save(spectrum, placed[spectrum], self.resonances.users[spectrum.condition]):
                host.count_as_unsaved([spectrum])


def _look_alike(mark, other):
    # type: (Mark, Optional[Mark]) -> bool
    """Whether two marks leave a peak looking the same, so that it needs no touching.

    A new run changes nearly every confidence a little, but few looks.
    """
    return other is not None and mark.after == other.after


def _is_cleared(mark, now):
    # type: (Mark, Look) -> bool
    """Whether the user's change to LIAN's own assignment of a peak has only taken atoms away."""
    has_no_others = all(atom in (None, was) for atom, was in zip(now.atoms, mark.after.atoms))
    return bool(mark.atoms) and not mark.is_copy and has_no_others


def _copy_of(original, now):
    # type: (Mark, Look) -> Mark
    before = original.before._replace(
        text=original.before.text if now.text == original.after.text else now.text,
        alias=original.before.alias if now.alias == original.after.alias else now.alias,
    )
    return original._replace(before=before, after=now, is_copy=True)


def _as_it_is(peak, mark):
    # type: (Any, Mark) -> Mark
    return mark._replace(after=look_of(peak, mark.before.alias, mark.after.alias))


def _with_edits(mark, now):
    # type: (Mark, Look) -> Mark
    """Whatever the user has changed since LIAN marked the peak is the user's from now on."""
    if now == mark.after:
        return mark
    before = Look(*(old if ours == new else new for old, ours, new in zip(mark.before, mark.after, now)))
    if now.atoms == mark.after.atoms:
        return mark._replace(before=before, after=now)
    is_lians_text = now.text == mark.after.text != mark.before.text
    if any(now.atoms) and now.text is not None and (now.text is FOLLOWS or is_lians_text):
        before = before._replace(text=FOLLOWS)
    # An axis that keeps its atom keeps its alias, or it would spoil that resonance's mean.
    axes = zip(now.atoms, mark.after.atoms, now.alias, before.alias)
    alias = tuple(present if atom and atom == was else users for atom, was, present, users in axes)
    return new_mark(before._replace(alias=alias), now, mark.confidence, None)


def find_renumbering(marks, now):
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
    return offset, [peak for peak in peaks if now[peak].atoms == _renumbered_atoms(marks[peak].after.atoms, offset)]


def _renumbered_mark(mark, offset):
    # type: (Mark, int) -> Mark
    before, after = (look._replace(atoms=_renumbered_atoms(look.atoms, offset)) for look in (mark.before, mark.after))
    if after.text not in (None, FOLLOWS, before.text):
        after = after._replace(text=renumbered_text(NUMBER_IN_LABEL, after.text, offset))
    origin = mark.origin and mark.origin._replace(
        atoms=_renumbered_atoms(mark.origin.atoms, offset),
        witnesses=[[name, place, _renumbered_atoms(atoms, offset)] for name, place, atoms in mark.origin.witnesses],
    )
    return mark._replace(
        before=before, after=after, atoms=mark.atoms and _renumbered_atoms(mark.atoms, offset), origin=origin
    )


def _renumbered_atoms(atoms, offset):
    # type: (Any, int) -> Any
    return tuple(atom and (renumbered_text(GROUP, atom[0], offset), atom[1]) for atom in atoms)


def renumbered_text(pattern, text, offset):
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
            return offset if _renumbered_atoms(old, offset) == new else None
    return None


def with_origins(followers, others):
    # type: (Dict[Any, Mark], Dict[Any, Mark]) -> Dict[Any, Mark]
    """The followers, each with its witnesses. Those that have none yet get them from among the other marks."""
    new = [peak for peak, each in followers.items() if each.atoms and not each.origin]
    by_atom = defaultdict(set)  # type: Dict[Any, Any]
    for peak, mark in others.items() if new else ():
        for atom in filter(None, mark.atoms or ()):
            by_atom[atom].add(peak)
    found = dict(followers)
    for peak in new:
        mark = followers[peak]
        best = {}  # type: Dict[str, Any]
        own = set(filter(None, mark.atoms))
        for other in set().union(*(by_atom[atom] for atom in own)):
            its = set(filter(None, others[other].atoms))
            if len(own & its) >= min(len(own), 2):  # An amide or a CH. One atom alone may be a neighbour's.
                name = native(other.spectrum.name)
                witness = (len(its - own), [name, list(spot_of(other).place), sorted(map(list, own & its))])
                best[name] = min(best.get(name, witness), witness)
        witnesses = [witness for _, witness in sorted(best.values())[:WITNESSES]]
        found[peak] = mark._replace(origin=Origin(mark.confidence, mark.atoms, witnesses))
    return found


def updated_followers(followers, in_run, claimed):
    # type: (Dict[Any, Mark], Iterable[Any], Dict[Any, Tuple[Atoms, float]]) -> Dict[Any, Mark]
    """The followers as they should be now. `claimed` has the atoms and confidence that the review gives a peak."""
    peaks = {spot_of(peak): peak for peak in in_run}
    places = defaultdict(list)  # type: Dict[Any, Any]
    for spot in sorted(peaks, key=lambda each: each.place):
        places[spot.spectrum].append(spot.place)
    spectra = {(native(each.name), each.dimension): (each, same_peak(each)) for each in places}

    def confidence_of(origin):
        # type: (Origin) -> Optional[float]
        for name, place, atoms in origin.witnesses:
            spectrum, reach = spectra.get((name, len(place)), (None, ()))
            spot = nearest_spot(Spot(spectrum, place), places[spectrum], reach) if reach else None
            if spot:
                now, confidence = claimed.get(peaks[spot], ((), 0.0))
                return min(confidence, origin.confidence) if set(map(tuple, atoms)) <= set(now) else None
        return min(origin.confidence, UNWITNESSED)

    return {
        peak: _with_confidence(mark, confidence_of(mark.origin)) if mark.origin else mark
        for peak, mark in followers.items()
    }


def _with_confidence(mark, confidence):
    # type: (Mark, Optional[float]) -> Mark
    """The follower's mark with this confidence or, with None, only shown."""
    atoms = None if confidence is None else mark.origin.atoms
    if (atoms, confidence or 0.0) == (mark.atoms, mark.confidence):
        return mark
    assigned, text = atoms_and_text(mark.origin.atoms, mark.before.atoms, 0.0 if confidence is None else None)
    colour = (YOURS if confidence == YOURS.minimum else grade(confidence or 0.0)).colour
    text = text if mark.before.text in (None, FOLLOWS) else mark.before.text
    after = mark.after._replace(atoms=assigned, colour=colour, text=text, text_colour=colour)
    return mark._replace(after=after, confidence=confidence or 0.0, atoms=atoms)
