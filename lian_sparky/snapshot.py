"""LIAN's peaks and marks at one moment, for Undo to go back to."""

MYPY = False
if MYPY:
    from lian_sparky.marks import Marks
    from lian_sparky.picks import Picks


class Snapshot(object):
    def __init__(self, marks, picks):
        # type: (Marks, Picks) -> None
        self.marks, self.picks = marks, picks
        self._by_peak, self._edits = dict(marks.by_peak), len(marks.reassigned)
        self._peaks, self._notes, self._taken = dict(picks.peaks), picks.notes(), len(picks.taken)
        self._were_empty = set(picks.were_empty)

    def restore(self):
        # type: () -> None
        """After a refresh. What the user has changed by hand in the meantime stays."""
        superseded = self.picks.superseded(list(self._notes), self._taken)
        notes = {spot: note for spot, note in self._notes.items() if spot not in superseded}
        self.picks.were_empty = self._were_empty
        self.picks.place(notes)
        # A peak that LIAN has taken away and placed again is a new object.
        successors = {peak: self.picks.peaks.get(spot, peak) for spot, peak in self._peaks.items()}
        wanted = {successors.get(peak, peak): mark for peak, mark in self._by_peak.items()}
        reassigned = set(self.marks.reassigned[self._edits :])
        self.marks.show({peak: mark for peak, mark in wanted.items() if peak not in reassigned})
        self.picks.keep_only(notes)
