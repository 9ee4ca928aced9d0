"""The record of what LIAN changed on each peak, which the host can neither undo nor tell from the user's work.

It is saved with each spectrum, so that LIAN knows its own labels after the project has been closed and opened.
"""

from collections import defaultdict, namedtuple

from lian_sparky import attached, host, looks
from lian_sparky.grades import COLOURS
from lian_sparky.looks import FOLLOWS, PLAIN, Look, look_of

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence, Set, Tuple

KEY, VERSION = "lian_marks", 1
SAME_PLACE = 0.0011
"""In ppm. The host's files keep three decimals."""
NUDGED = 0.5
"""In ppm. Centring or fitting a peak moves it less than this."""
ANYWHERE = float("inf")

Mark = namedtuple("Mark", "before after confidence atoms")
"""The user's look and LIAN's. `atoms` is LIAN's assignment, or None if it only shows a candidate or was overruled."""


class Marks(object):
    """LIAN's marks on the peaks of every open spectrum."""

    def __init__(self, session):
        # type: (Any) -> None
        self.session = session
        self.by_peak = {}  # type: Dict[Any, Mark]
        self.reassigned = []  # type: List[Any]
        """The marked peaks whose assignment the user has changed, in the order in which that was noticed."""
        self._loaded = set()  # type: Set[Any]
        self._resonances = set()  # type: Set[Any]
        self._has_shift_list = False

    def refresh(self):
        # type: () -> None
        """Catch up with the host: spectra opened, peaks deleted, and whatever the user has changed by hand."""
        for spectrum in host.spectra(self.session):
            if spectrum not in self._loaded:
                self._load(spectrum)
                self._loaded.add(spectrum)
                self._resonances |= _resonances_of(self.by_peak)
        for peak, mark in list(self.by_peak.items()):
            if not host.exists(peak):
                del self.by_peak[peak]
                continue
            now = look_of(peak)
            if now.atoms != mark.after.atoms:
                self.reassigned.append(peak)
            self.by_peak[peak] = _with_edits(mark, now)

    def users_look(self, peak):
        # type: (Any) -> Look
        """The peak as it would be without LIAN."""
        return self.by_peak[peak].before if peak in self.by_peak else look_of(peak)

    def show(self, wanted):
        # type: (Dict[Any, Mark]) -> None
        """Make these the only marks. One whose peak the user has deleted or changed since is left out."""
        self.refresh()
        foreign = host.unused_resonances(self.session) - self._resonances
        self._has_shift_list = bool(foreign) or (self._has_shift_list and bool(self.by_peak))
        wanted = {peak: mark for peak, mark in wanted.items() if host.exists(peak)}
        wanted = {peak: mark for peak, mark in wanted.items() if mark.before == self.users_look(peak)}
        try:
            labels = [self._change(peak, wanted.get(peak)) for peak in set(self.by_peak) | set(wanted)]
            host.delete(self.session, [label for label in labels if label is not None])
        finally:  # As read back, so that neither a failure half way nor the host's own spelling passes for an edit.
            marks = {peak: mark._replace(after=look_of(peak)) for peak, mark in self.by_peak.items()}
            self.by_peak = {peak: mark for peak, mark in marks.items() if mark.after != mark.before}
            self._resonances = _resonances_of(self.by_peak)
            self._save()
        # The host can only delete all unused resonances at once, and with them a shift list that the user loaded.
        if not self._has_shift_list and host.unused_resonances(self.session):
            host.type_command(self.session, host.DELETE_UNUSED_RESONANCES)

    def _change(self, peak, mark):
        # type: (Any, Optional[Mark]) -> Any
        if mark:
            self.by_peak[peak] = mark
        return looks.put(peak, look_of(peak), mark.after if mark else self.by_peak[peak].before)

    def _save(self):
        # type: () -> None
        rows = defaultdict(list)  # type: Dict[Any, List[Any]]
        for peak, mark in self.by_peak.items():
            rows[peak.spectrum].append([[round(shift, 3) for shift in peak.frequency]] + list(mark))
        for spectrum in host.spectra(self.session):
            if rows[spectrum] or spectrum.saved_value(KEY) is not None:
                peaks = sorted(rows[spectrum], key=lambda row: row[0])
                attached.save(spectrum, KEY, VERSION, {"peaks": peaks, "has_shift_list": self._has_shift_list})

    def _load(self, spectrum):
        # type: (Any) -> None
        try:
            record = attached.load(spectrum, KEY, VERSION)
            if record is not None:
                self.by_peak.update(_match(spectrum.peak_list(), [_stored(*row) for row in record["peaks"]]))
                self._has_shift_list |= record["has_shift_list"]
        except (ValueError, KeyError, TypeError):
            self.by_peak.update(_by_colour(spectrum.peak_list()))
            self._has_shift_list = True


def _resonances_of(marks):
    # type: (Dict[Any, Mark]) -> Set[Any]
    return {atom for mark in marks.values() for atom in mark.atoms or ()}


def _with_edits(mark, now):
    # type: (Mark, Look) -> Mark
    """Whatever the user has changed since LIAN marked the peak is the user's from now on."""
    before = Look(*(old if ours == new else new for old, ours, new in zip(mark.before, mark.after, now)))
    if now.atoms == mark.after.atoms:
        return mark._replace(before=before, after=now)
    if now.text is FOLLOWS and any(now.atoms):
        before = before._replace(text=FOLLOWS)
    return Mark(before, now, mark.confidence, None)


def _stored(frequency, before, after, confidence, atoms):
    # type: (List[float], List[Any], List[Any], float, Any) -> Tuple[List[float], Mark]
    atoms = atoms and looks.atoms_from_stored(atoms)
    return frequency, Mark(looks.from_stored(before), looks.from_stored(after), confidence, atoms)


def _match(peaks, stored):
    # type: (List[Any], List[Tuple[List[float], Mark]]) -> Dict[Any, Mark]
    """Find each mark's peak again, although peaks have no ids and may have been moved, edited or deleted."""
    places = {peak: peak.frequency for peak in peaks}
    alike = defaultdict(list)  # type: Dict[Any, List[Any]]
    for peak in peaks:
        alike[_signature(look_of(peak))].append(peak)
    found = {}  # type: Dict[Any, Mark]

    def claim(frequency, mark, rivals, reach):
        # type: (List[float], Mark, List[Any], float) -> bool
        away = {peak: distance(places[peak], frequency) for peak in rivals if peak not in found}
        near = [peak for peak in away if away[peak] < reach]
        if near:
            found[min(near, key=away.__getitem__)] = mark
        return bool(near)

    # First the peaks that still bear LIAN's label, wherever they are now, then those edited where they stand.
    stored = [
        (frequency, mark)
        for frequency, mark in stored
        if not (mark.after.colour in COLOURS and claim(frequency, mark, alike[_signature(mark.after)], ANYWHERE))
    ]
    stored = [(frequency, mark) for frequency, mark in stored if not claim(frequency, mark, peaks, SAME_PLACE)]
    for frequency, mark in stored:  # Moved and recoloured. Only the assignment is left to know it by.
        if mark.atoms:
            rivals = [peak for key in alike if key[0] == mark.atoms for peak in alike[key]]
            claim(frequency, mark, rivals, NUDGED)
    return found


def _signature(look):
    # type: (Look) -> Tuple[Any, ...]
    return look.atoms, look.colour, None if any(look.atoms) else look.text


def distance(first, second):
    # type: (Sequence[float], Sequence[float]) -> float
    return max(abs(a - b) for a, b in zip(first, second))


def _by_colour(peaks):
    # type: (List[Any]) -> Dict[Any, Mark]
    """With its record damaged, LIAN takes the peaks in its own colours for its own, rather than build on them."""
    found = {}
    for peak in peaks:
        now = look_of(peak)
        if now.colour in COLOURS:
            before = Look((None,) * len(now.atoms), PLAIN, None if now.text is FOLLOWS else now.text, PLAIN)
            found[peak] = Mark(before, now, 0.0, now.atoms if any(now.atoms) else None)
    return found
