"""Keeping the resonance list as it would be without the labels that LIAN has taken back.

A resonance without peaks may belong to a shift list that the user loaded. Labelling a peak with it overwrites its
shift, which cannot be set back directly. And the host deletes unused resonances only all together. So LIAN notes the
user's before each change, and afterwards puts them back by way of a borrowed peak.
"""

from collections import defaultdict

from lian_sparky import host
from lian_sparky.looks import SAME_PLACE, look_of
from lian_sparky.strings import counted

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Set, Tuple

    from lian_sparky.saved_marks import Mark, Shifts

DELETE_UNUSED = "dr"
TRIAL_SHIFT = 123.456
NOT_DELETED = "%s of LIAN's no longer on any peak. To delete all unused ones, click in a spectrum and type dr."
HALF_FOLDED = (
    "%s: LIAN aliased the folded peaks, but others with this assignment lie far from them, as in a spectrum that is "
    "not used. Alias those too, or the resonance list is wrong."
)
FAR_APART = 2.0
"""Only folding explains a deviation of this many ppm."""
NOT_RESTORED = "LIAN's labels changed %s of the list that you loaded, and it cannot set them back. Load it again (rl)."


class Resonances(object):
    """A resonance is named by its group and atom, within a condition."""

    def __init__(self, session):
        # type: (Any) -> None
        self.session = session
        self.users = defaultdict(dict)  # type: Dict[Any, Shifts]
        """The user's shifts, by condition. Between changes they are only those that LIAN's labels cover."""
        self.warnings = []  # type: List[str]
        self._lians = defaultdict(set)  # type: Dict[Any, Set[Any]]

    def claim(self, marks):
        # type: (Dict[Any, Mark]) -> None
        """These marks' resonances are LIAN's, even if the user then takes their peaks away."""
        for peak, mark in marks.items():
            self._lians[peak.spectrum.condition].update(mark.atoms or ())

    def recall(self, condition, marks, covered):
        # type: (Any, Dict[Any, Mark], Optional[Shifts]) -> None
        """Take the user's shifts from a saved record.

        If that does not say which were the user's, any of them may be.
        """
        if covered is None:
            named = {atom for mark in marks.values() for atom in mark.atoms or ()}
            covered = {name: each.frequency for name, each in _by_name(condition).items() if name in named}
        self.users[condition].update(covered)

    def note_users(self):
        # type: () -> None
        for condition in self.session.project.condition_list():
            for name, resonance in _unused(condition).items():
                if name not in self._lians[condition]:
                    self.users[condition][name] = resonance.frequency

    def tidy(self, marks):
        # type: (Dict[Any, Mark]) -> None
        """After a change, delete what LIAN has left without peaks, and give the user's shifts back."""
        self._lians.clear()
        self.claim(marks)
        left = changed = 0
        for condition in self.session.project.condition_list():
            users = self.users[condition]
            orphans = [name for name in _unused(condition) if name not in users]
            if not (orphans or users):
                continue
            peak = self._any_peak(condition)
            try:
                if orphans and (len(orphans) == len(_unused(condition)) or _set_shift(peak, orphans[0], TRIAL_SHIFT)):
                    host.type_in_condition(self.session, condition, DELETE_UNUSED)
            finally:
                changed += _restore(condition, users, peak)
            self.users[condition] = {name: users[name] for name in users if name in self._lians[condition]}
            orphans = [name for name in _unused(condition) if name not in users]
            self._lians[condition].update(orphans)
            left += len(orphans)
        self.warnings = [NOT_DELETED % counted(left, "resonance is", "resonances are")] if left else []
        self.warnings += [NOT_RESTORED % counted(changed, "shift")] if changed else []
        split = _half_folded(marks)
        self.warnings += [HALF_FOLDED % ", ".join(split)] if split else []

    def _any_peak(self, condition):
        # type: (Any) -> Any
        spectra = [spectrum for spectrum in host.spectra(self.session) if spectrum.condition is condition]
        return next((peak for spectrum in spectra for peak in spectrum.peak_list() if not peak.peaklets()), None)


def _half_folded(marks):
    # type: (Dict[Any, Mark]) -> List[str]
    return sorted(
        {
            "%s %s" % (resonance.group.name, resonance.atom.name)
            for peak, mark in marks.items()
            if mark.before.alias != mark.after.alias
            for resonance, old, new in zip(peak.resonances(), mark.before.alias, mark.after.alias)
            if resonance is not None and old != new and resonance.deviation > FAR_APART
        }
    )


def _by_name(condition):
    # type: (Any) -> Dict[Tuple[str, str], Any]
    return {(resonance.group.name, resonance.atom.name): resonance for resonance in condition.resonance_list()}


def _unused(condition):
    # type: (Any) -> Dict[Tuple[str, str], Any]
    return {(each.group.name, each.atom.name): each for each in condition.resonance_list() if not each.peak_count}


def _restore(condition, shifts, peak):
    # type: (Any, Shifts, Any) -> int
    """Set the user's shifts back, and return how many could not be."""
    now, failures = _by_name(condition), 0
    for name, shift in sorted(shifts.items()):
        if name not in now or not (now[name].peak_count or abs(now[name].frequency - shift) < 1e-9):
            failures += not _set_shift(peak, name, shift)
    return failures


def _set_shift(peak, name, shift):
    # type: (Any, Tuple[str, str], float) -> bool
    """An unused resonance keeps the last mean that was read. So the peak is aliased there for a moment, and read."""
    if peak is None:
        return False
    before = look_of(peak)
    try:
        peak.assign(0, *name)
        peak.alias = (shift - peak.position[0],) + before.alias[1:]
        resonance = peak.resonances()[0]
        was_read = abs(resonance.frequency - shift) < SAME_PLACE
    finally:
        peak.assign(0, *(before.atoms[0] or ("", "")))
        peak.alias = before.alias
    return was_read and host.exists(resonance) and abs(resonance.frequency - shift) < SAME_PLACE
