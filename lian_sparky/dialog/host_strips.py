"""Keeping the host's strip plot on the residue under review. Whatever the host refuses, the review does without."""

import time

from lian_sparky import host, strips
from lian_sparky.strings import native
from lian_sparky.strip_plot import StripPlot

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional

    from lian_sparky.side_chain_review import Option

REST_MS = 120
"""How long the user must stay on a residue before its strips are drawn."""
WINDOW_MANAGER_MS = 250
WATCH_MS = 200
"""How often to look whether the user has closed the last window of a spectrum that has strips."""
KEPT_OPEN = "%s stays in the project with a hidden window, which the view list (pv) can show."


class HostStrips(object):
    def __init__(self, window):
        # type: (Any) -> None
        self.window, self.session = window, window.session
        self._plot = StripPlot(self.session, window.top)
        self._outcome = self._timer = self._watching = None  # type: Any
        self._drawn_at = 0.0
        self._refused = None  # type: Any
        """The outcome whose strips the host has refused. Those are not tried again."""

    def show_soon(self, number, amide):
        # type: (Optional[int], Optional[Dict[str, Any]]) -> None
        """This amide in the place of this residue, or alone if it has no number."""
        self._show_soon(lambda outcome: strips.around(outcome, number, amide))

    def show_side_chain_soon(self, option):
        # type: (Option) -> None
        self._show_soon(lambda outcome: strips.of_side_chain(outcome, option))

    def catch_up(self):
        # type: () -> None
        """Take the strips away once they are switched off, or their review has ended."""
        if self._plot.made and not self._is_wanted():
            self._soon(list)

    def stop(self):
        # type: () -> None
        if self._timer is not None:
            self.session.tk.after_cancel(self._timer)
        self._timer = None

    def _show_soon(self, strips_of):
        # type: (Callable[[Any], List[strips.Strip]]) -> None
        self._outcome = self.window.work.outcome
        self._soon(lambda: strips_of(self._outcome) if self._is_wanted() else [])

    def _is_wanted(self):
        # type: () -> bool
        return self._is_on() and self.window.work.outcome is self._outcome

    def _is_on(self):
        # type: () -> bool
        work = self.window.work
        return bool(work and work.settings["show_strips"] and self._outcome is not self._refused)

    def _soon(self, wanted):
        # type: (Callable[[], List[strips.Strip]]) -> None
        def draw():
            # type: () -> None
            self._timer = None
            if host.is_busy(self.session):
                self._soon(wanted)
            else:
                self._keep_spectra_open()
                self._draw(wanted())

        self.stop()
        too_new = host.NEW_VIEW_MS - int(1000 * abs(time.time() - self._drawn_at))
        self._timer = self.session.tk.after(max(REST_MS, too_new), self.window.guarded(draw))

    def _draw(self, wanted):
        # type: (List[strips.Strip]) -> None
        take_back = self._note_focus()
        has_changed = host.attempt(lambda: self._plot.replace(wanted))
        self._drawn_at = time.time()
        if has_changed is None and wanted:
            self._refused = self._outcome
            self.catch_up()
        elif has_changed is None:
            self._plot = StripPlot(self.session, self.window.top)
        elif not self._is_on():
            host.attempt(self._plot.close)
        take_back()
        if has_changed:  # The window manager's answer comes later, and may take the keyboard again.
            for step in take_back, lambda: host.attempt(self.window.top.lift):
                self.session.tk.after(WINDOW_MANAGER_MS, step)
        if self._watching is None:
            self._watch()

    def _watch(self):
        # type: () -> None
        """While LIAN's strips are there, the host asks nothing when a spectrum's last window is closed.

        The user could then lose the spectrum by scrolling or closing the plot. So this outlasts the dialog.
        """
        has_strips = host.attempt(self._plot.still_there)
        self._watching = self.session.tk.after(WATCH_MS, self._watch) if has_strips else None
        if not host.is_busy(self.session):
            self._keep_spectra_open()

    def _keep_spectra_open(self):
        # type: () -> None
        take_back = self._note_focus()
        kept = host.attempt(lambda: self._plot.still_there() and self._plot.keep_spectra_open())
        if kept:
            take_back()
            host.attempt(lambda: self.window.say(" ".join(KEPT_OPEN % native(each.name) for each in kept)))

    def _note_focus(self):
        # type: () -> Callable[[], None]
        """The host selects each view that it makes, and gives it the keyboard. The step returned takes both back."""
        selected, focus = self.session.selected_view(), self.session.tk.tk.eval("focus")

        def take_back():
            # type: () -> None
            if focus:
                host.attempt(lambda: self.session.tk.tk.call("focus", "-force", focus))
            if selected is not None and host.exists(selected):
                host.select_view(self.session, selected)

        return take_back
