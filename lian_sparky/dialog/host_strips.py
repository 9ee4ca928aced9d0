"""Keeping the host's strip plot on the residue under review. Whatever the host refuses, the review does without."""

import time

from lian_sparky import host, strips

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional

REST_MS = 120
"""How long the user must stay on a residue before its strips are drawn."""
MARGIN = 40
"""In pixels, for the plot's scroll bar."""
REFUSED = object()


class HostStrips(object):
    """LIAN's strips come after the user's own, which stay."""

    def __init__(self, window):
        # type: (Any) -> None
        self.window, self.session = window, window.session
        self._plot = self._outcome = self._timer = None  # type: Any
        self._made = []  # type: List[Any]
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
        if self._made and not self._is_wanted():
            self._soon(list)

    def stop(self):
        # type: () -> None
        if self._timer is not None:
            self.session.tk.after_cancel(self._timer)
        self._timer = None

    def _is_wanted(self):
        # type: () -> bool
        work = self.window.work
        return bool(work and work.settings["show_strips"] and work.outcome is self._outcome is not self._refused)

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
        selected = self.session.selected_view()
        if host.attempt(lambda: self._replace(wanted), REFUSED) is REFUSED:
            self._refused = self._outcome
            host.attempt(lambda: self._replace([]))
        self._drawn_at = time.time()
        if selected is not None and host.exists(selected):  # The host selects each view that it makes.
            host.select_view(self.session, selected)

    def _replace(self, wanted):
        # type: (List[strips.Strip]) -> None
        """The new ones come before the old ones go, and so keep the zoom and the contours that the user has set."""
        if wanted:
            self._plot = host.strip_plot(self.session)
        plot = self._plot
        if plot is None or plot.is_window_destroyed():
            self._made = []
            return
        old = [each for each in self._made if each in plot.strips]
        new = [plot.spectrum_strip(*each) for each in wanted]
        self._made = old + new
        if new:
            self._open(len(new))
            plot.add_strips(new)
        plot.delete_strips(old)
        self._made = new
        if new:
            plot.goto_strip(new[0])
        plot.top.update_idletasks()  # That is when the host makes the views.

    def _open(self, count):
        # type: (int) -> None
        """Wide enough for these strips, and without taking the keyboard. An open plot is left as it is."""
        plot, top = self._plot, self.window.top
        if plot.top.state() != "withdrawn":
            return
        focus = top.tk.eval("focus")
        plot.top.update_idletasks()
        needed = min(count * (plot.strip_width + plot.strip_gap) + MARGIN, top.winfo_screenwidth())
        width, height = max(plot.top.winfo_width(), plot.top.winfo_reqwidth()), plot.top.winfo_reqheight()
        if width < needed:
            plot.top.geometry("%dx%d" % (needed, max(height, plot.top.winfo_height())))
        plot.show_window(1)
        plot.top.update_idletasks()
        if focus:  # A window manager gives it to a new window, and does so a little later.
            top.after(host.NEW_VIEW_MS, lambda: host.attempt(lambda: top.tk.call("focus", "-force", focus)))
