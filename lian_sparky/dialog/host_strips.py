"""Keeping the host's strip plot on the residue under review. Whatever the host refuses, the review does without."""

import time

from lian_sparky import host, strips
from lian_sparky.strip_plot import StripPlot

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional

REST_MS = 120
"""How long the user must stay on a residue before its strips are drawn."""
WINDOW_MANAGER_MS = 250


class HostStrips(object):
    def __init__(self, window):
        # type: (Any) -> None
        self.window, self.session = window, window.session
        self._plot = StripPlot(self.session)
        self._outcome = self._timer = None  # type: Any
        self._drawn_at = 0.0
        self._refused = None  # type: Any
        """The outcome whose strips the host has refused. Those are not tried again."""

    def show_soon(self, number, amide):
        # type: (int, Optional[Dict[str, Any]]) -> None
        self._outcome = self.window.work.outcome
        self._soon(lambda: strips.around(self._outcome, number, amide) if self._is_wanted() else [])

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
                self._draw(wanted())

        self.stop()
        too_new = host.NEW_VIEW_MS - int(1000 * abs(time.time() - self._drawn_at))
        self._timer = self.session.tk.after(max(REST_MS, too_new), self.window.guarded(draw))

    def _draw(self, wanted):
        # type: (List[strips.Strip]) -> None
        """The host selects each view that it makes, and gives it the keyboard. Both are taken back."""
        selected, focus = self.session.selected_view(), self.session.tk.tk.eval("focus")

        def take_back():
            # type: () -> None
            if focus:
                host.attempt(lambda: self.session.tk.tk.call("focus", "-force", focus))
            if selected is not None and host.exists(selected):
                host.select_view(self.session, selected)

        has_changed = host.attempt(lambda: self._plot.replace(wanted))
        self._drawn_at = time.time()
        if has_changed is None and wanted:
            self._refused = self._outcome
            self.catch_up()
        elif has_changed is None:
            self._plot = StripPlot(self.session)
        elif not self._is_on():
            host.attempt(self._plot.close)
        take_back()
        if has_changed:  # The window manager's answer comes later, and may take the keyboard again.
            self.session.tk.after(WINDOW_MANAGER_MS, take_back)
