"""Undo and Redo. A step is one run, one decision, one move of the threshold, or the removal of all that LIAN put on."""

from collections import namedtuple

from lian_sparky import host, looks

MYPY = False
if MYPY:
    from typing import List

    from lian_sparky.marks import Marks
    from lian_sparky.picks import Picks

Step = namedtuple("Step", "title snapshot outcome settings")
"""How things stood on one side of a step. The title says what the step did, as in "your decision on K4"."""


class History(object):
    def __init__(self):
        # type: () -> None
        self.done = []  # type: List[Step]
        self.undone = []  # type: List[Step]

    def add(self, before):
        # type: (Step) -> None
        self.done.append(before)
        self.undone = []

    def go(self, now, forwards):
        # type: (Step, bool) -> Step
        """Returns the state to go to, and keeps the present one to come back to."""
        source, target = (self.undone, self.done) if forwards else (self.done, self.undone)
        target.append(now._replace(title=source[-1].title))
        return source.pop()


class Snapshot(object):
    """LIAN's peaks and marks at one moment."""

    def __init__(self, marks, picks):
        # type: (Marks, Picks) -> None
        self.marks, self.picks, self._spectra = marks, picks, set(host.spectra(marks.session))
        self._by_peak, self._edits = dict(marks.by_peak), len(marks.reassigned)
        self._peaks, self._notes, self._taken = dict(picks.peaks), picks.notes(), len(picks.taken)
        self._were_empty, self._copies = set(picks.were_empty), len(marks.copied)
        self._crowded = picks.superseded(list(self._notes), self._taken)
        """LIAN's peaks that had one of the user's beside them even then."""

    def restore(self):
        # type: () -> None
        """After a refresh. What the user has changed, copied or opened in the meantime stays."""
        superseded = self.picks.superseded(list(self._notes), self._taken) - self._crowded
        superseded.update(self.picks.taken_since(self._taken))
        notes = {spot: note for spot, note in self._notes.items() if spot not in superseded}
        self.picks.were_empty = self._were_empty | (self.picks.were_empty - self._spectra)
        self.picks.place(notes)
        # A peak that LIAN has taken away and placed again is a new object.
        successors = {peak: self.picks.peaks.get(spot, peak) for spot, peak in self._peaks.items()}
        wanted = {successors.get(peak, peak): mark for peak, mark in self._by_peak.items()}
        for old, new in successors.items():
            if new is not old and new not in self.marks.by_peak and old in self._by_peak:
                looks.put(new, looks.look_of(new), self._by_peak[old].before)  # The user may have coloured it.
        reassigned, copied = set(self.marks.reassigned[self._edits :]), set(self.marks.copied[self._copies :])
        wanted = {peak: mark for peak, mark in wanted.items() if peak not in reassigned}
        for peak, mark in self.marks.by_peak.items():
            if peak in copied or peak.spectrum not in self._spectra:
                wanted[peak] = mark
        self.marks.show(wanted)
        self.picks.keep_only(list(notes) + [spot for spot in self.picks.peaks if spot.spectrum not in self._spectra])
