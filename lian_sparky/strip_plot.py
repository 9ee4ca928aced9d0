"""LIAN's strips in the host's strip plot. They come after the user's own, which stay.

`HostStrips` keeps the plot on the residue under review, and `StripPlot` makes the calls to the host. Whatever the host
refuses, the review does without.
"""

import importlib
import time

from lian_sparky import host, strips
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional

    from lian_sparky.side_chain_review import Option
    from lian_sparky.strips import Strip


REST_MS = 120
"""How long the user must stay on a residue before its strips are drawn."""
WINDOW_MANAGER_MS = 250
WATCH_MS = 200
"""How often to look whether the user has closed the last window of a spectrum that has strips."""
KEPT_OPEN = "%s stays in the project with a hidden window, which the view list (pv) can show."

USED = "top strips strip_width strip_gap show_window spectrum_strip add_strips delete_strips goto_strip"
"""The members of the host's plot that LIAN cannot do without."""
PROTONS_ACROSS, USUAL_HEIGHT = 0.4, 700
"""A strip is so many ppm wide when its whole length fills so many pixels."""
MARGIN, BORDER = 20, 10
"""The pixels to allow for the plot's scroll bar, and for the frames of two windows side by side."""
TITLE_AND_PANEL = 80
"""The pixels of the screen's height that a window cannot fill."""
LEAST_WIDTH = 200
"""If there are fewer pixels than this beside the dialog, the rest of the window lies under it."""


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
        """Show this amide in the place of this residue, or alone if it has no number."""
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


def hosts_plot(session):
    # type: (Any) -> Any
    """Made if need be, and at first hidden. Raises if the host has none."""
    return importlib.import_module(host.module().__name__ + ".strips").strip_dialog(session)


class StripPlot(object):
    """Any of its methods may raise whatever the host does."""

    def __init__(self, session, dialog):
        # type: (Any, Any) -> None
        """`dialog` is the Tk window that the plot is to keep off."""
        self.session, self.dialog = session, dialog
        self.made = []  # type: List[Any]
        self._plot = None  # type: Any
        self._has_opened = False
        self._widest = 0
        """The most pixels of strips that the window has been widened for. Up to that, the user's width stands."""

    def replace(self, wanted):
        # type: (List[Strip]) -> bool
        """Returns whether that opened or widened the plot's window.

        The new strips come before the old ones go, and so keep the zoom and the contours that the user has set.
        """
        earlier, plot = self._plot, hosts_plot(self.session) if wanted else self._plot
        self._plot, self._widest = plot, self._widest if plot is earlier else 0
        if not (wanted or self.still_there()):
            self.made = []
            return False
        self.keep_spectra_open()
        old, new = self.still_there(), [self._make(each) for each in wanted]
        widths = [self._width_of(each) for each in wanted]
        self.made, opens, grows = old + new, bool(new) and plot.top.state() == "withdrawn", sum(widths) > self._widest
        # The host fails if a view goes before it has been drawn. So no strip may come into sight that is not to stay.
        plot.first_strip_index = len(plot.strips)
        if opens:
            self._has_opened = True
            self._place()
            plot.show_window(1)
        self._widest = max(self._widest, sum(widths))
        width = self._widen(self._widest + MARGIN if grows else 0)
        plot.top.update_idletasks()  # An empty plot that is resized during an addition gives its strips two scales.
        first = _first_in_sight(wanted, widths, width - MARGIN)
        plot.first_strip_index += first
        plot.add_strips(new)
        for each in old:  # If several go at once, the host loses its place.
            plot.delete_strips([each])
        self.made = new
        if new:
            plot.goto_strip(new[first])
            host.attempt(lambda: self._scroll(wanted))
        elif plot.strips:
            plot.goto_strip(plot.strips[0])
        plot.top.update_idletasks()  # That is when the host makes the views.
        return opens or grows

    def still_there(self):
        # type: () -> List[Any]
        """LIAN's strips, but for those that the user has deleted."""
        return [each for each in self.made if each in self._plot.strips and not self._plot.is_window_destroyed()]

    def keep_spectra_open(self):
        # type: () -> List[Any]
        """Give a hidden window to each spectrum that has nothing but strips, LIAN's or the user's. Returns those.

        The host destroys a strip's view when the strip is deleted or scrolled out of sight. If that is the spectrum's
        last view it closes the spectrum, saved or not, and asks nothing.
        """
        spectra = {each.spectrum for each in self._plot.strips if host.exists(each.spectrum)}
        bare = [each for each in spectra if not host.windows_of(self.session, each)]
        for spectrum in bare:
            host.add_hidden_window(self.session, spectrum)
        return bare

    def close(self):
        # type: () -> None
        """Close the plot's window, but only if LIAN opened it and it is empty."""
        if self._has_opened and not self._plot.strips:
            self._has_opened = False
            self._plot.show_window(0)

    def _make(self, wanted):
        # type: (Strip) -> Any
        strip = self._plot.spectrum_strip(wanted.spectrum, wanted.axes, wanted.centre, wanted.label)
        if not any(each.spectrum is wanted.spectrum for each in self._plot.strips):
            host.attempt(lambda: self._narrow(strip, wanted))
        return strip

    def _narrow(self, strip, wanted):
        # type: (Any, Strip) -> None
        """A spectrum's first strip copies its window, and would show a whole ppm of other strips.

        The labels of an HCCH spectrum, with carbon for its depth, would bury the strip.
        """
        (across, along, depth), (low, high) = wanted.axes, wanted.spectrum.region
        sizes = list(strip.settings["pixel_size"])
        sizes[across], sizes[along] = PROTONS_ACROSS / self._plot.strip_width, (high[along] - low[along]) / USUAL_HEIGHT
        strip.settings["pixel_size"] = tuple(sizes)
        if wanted.spectrum.nuclei[depth] == "13C":
            strip.settings["show_labels"] = 0

    def _scroll(self, wanted):
        # type: (List[Strip]) -> None
        """Centre each nucleus's scale on the shift that is asked for, as far as the spectra then fill the window."""
        plot = self._plot
        for nucleus in {_nucleus(each) for each in wanted}:
            strips = [each for each in wanted if _nucleus(each) == nucleus]
            ends = [end[each.axes[1]] for each in strips for end in each.spectrum.region]
            half = min(plot.y_pixel_size[nucleus] * plot.strips_frame.winfo_height(), max(ends) - min(ends)) / 2.0
            centre = next((each.height for each in strips if each.height is not None), plot.y_center[nucleus])
            plot.y_center[nucleus] = min(max(centre, min(ends) + half), max(ends) - half)
        for strip in plot.strips:
            strip.set_y_center(plot.y_center[strip.y_nucleus])
        plot.update_vertical_scrollbar()

    def _width_of(self, wanted):
        # type: (Strip) -> int
        """A strip's width in pixels. Its label, in the host's font, may be wider than the strip."""
        tcl = self.session.tk.tk
        label = tcl.call("label", ".lianStripLabel", "-text", wanted.label, "-highlightthickness", 1)
        width = int(tcl.call("winfo", "reqwidth", label))
        tcl.call("destroy", label)
        return max(width, int(self._plot.strip_width + self._plot.strip_gap))

    def _place(self):
        # type: () -> None
        """On the side of the dialog that has more room. A window that has had a place before stays there."""
        top, dialog, screen = self._plot.top, self.dialog, self.dialog.winfo_screenwidth()
        if (top.winfo_rootx(), top.winfo_rooty()) == (0, 0):
            top.update_idletasks()
            left, right = dialog.winfo_rootx(), dialog.winfo_rootx() + dialog.winfo_width()
            x = 0 if left > screen - right else min(right + BORDER, screen - LEAST_WIDTH)
            height = min(top.winfo_reqheight(), dialog.winfo_screenheight() - TITLE_AND_PANEL)
            top.geometry("%dx%d+%d+%d" % (LEAST_WIDTH, height, x, BORDER))

    def _widen(self, wanted):
        # type: (int) -> int
        """Widen the plot to the right, up to the dialog or the screen's edge.

        Returns the width, which Tk may learn only later.
        """
        top, dialog = self._plot.top, self.dialog
        top.update_idletasks()
        is_before_dialog = top.winfo_rootx() < dialog.winfo_rootx() + dialog.winfo_width()
        limit = dialog.winfo_rootx() - BORDER if is_before_dialog else dialog.winfo_screenwidth()
        width = min(wanted, limit - top.winfo_rootx())
        if top.winfo_width() < width:
            top.geometry("%dx%d" % (width, top.winfo_height()))
        return int(max(width, top.winfo_width()))


def _first_in_sight(wanted, widths, room):
    # type: (List[Strip], List[int], int) -> int
    """The first strip, unless the marked ones would then lie beyond the window's edge."""
    marked = [place for place, each in enumerate(wanted) if each.is_marked] or [0]
    return next((first for first in range(marked[0]) if sum(widths[first : marked[-1] + 1]) <= room), marked[0])


def _nucleus(strip):
    # type: (Strip) -> str
    return str(strip.spectrum.nuclei[strip.axes[1]])
