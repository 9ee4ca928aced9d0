"""When the dialog looks at the host.

The host announces a spectrum before it has read its peaks, and runs Tk's idle tasks in mid-load. Timers do not run
then, except during its questions. So every look starts from a timer, and waits while a question is up. Of new peaks
and assignments the host says nothing at all.
"""

from lian_sparky import host

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict

CHANGES = ("added spectrum to project", "removed spectrum from project")
EVERY_MS = 700


class Lookout(object):
    """Calls `look` after the user has come back, or a spectrum, a peak count or a selected peak's label has changed."""

    def __init__(self, session, top, look):
        # type: (Any, Any, Callable[[], None]) -> None
        self.session, self.top, self.look = session, top, look
        self._is_due = False
        self._counts = None  # type: Any
        self._selected = {}  # type: Dict[Any, str]
        self._timer = top.after(EVERY_MS, self._tick)
        self._notices = [session.notify_me(change, self._look_soon) for change in CHANGES]
        for event in ("<Enter>", "<FocusIn>"):
            top.bind(event, lambda event: self._look_soon() if str(event.widget) == str(top) else None)

    def stop(self):
        # type: () -> None
        host.attempt(lambda: self.top.after_cancel(self._timer))
        host.attempt(lambda: [self.session.dont_notify_me(notice) for notice in self._notices])

    def _look_soon(self, *_):
        # type: (*Any) -> None
        self._is_due = True
        self.top.after_cancel(self._timer)
        self._timer = self.top.after(0, self._tick)

    def _tick(self):
        # type: () -> None
        self._timer = self.top.after(EVERY_MS, self._tick)
        if host.is_busy(self.session):
            return
        # The user assigns and unassigns the peaks that are selected, also while the dialog is closed.
        selected = host.attempt(lambda: {peak: peak.assignment for peak in self.session.selected_peaks()}, {})
        self._is_due |= any(self._selected.get(peak, text) != text for peak, text in selected.items())
        self._selected = selected
        if not (self._is_due or self.top.winfo_viewable()):
            return
        counts = host.attempt(lambda: [len(spectrum.peak_list()) for spectrum in host.spectra(self.session)])
        if self._is_due or counts != self._counts:
            self._is_due, self._counts = False, counts
            self.look()
