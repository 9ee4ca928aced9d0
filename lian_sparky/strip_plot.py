"""LIAN's strips in the host's strip plot. They come after the user's own, which stay."""

import importlib

from lian_sparky import host

MYPY = False
if MYPY:
    from typing import Any, List

    from lian_sparky.strips import Strip

USED = "top strips strip_width strip_gap show_window spectrum_strip add_strips delete_strips goto_strip"
"""The members of the host's plot that LIAN cannot do without."""
RESIDUES = 3
"""The window has room for so many, even if the first to be shown has a proline beside it."""
MARGIN = 40
"""In pixels, for the plot's scroll bar."""
PROTONS_ACROSS, USUAL_HEIGHT = 0.4, 700
"""A strip is so many ppm wide when its whole length fills so many pixels."""


def hosts_plot(session):
    # type: (Any) -> Any
    """Made if need be, and at first hidden. Raises if the host has none."""
    return importlib.import_module(host.module().__name__ + ".strips").strip_dialog(session)


class StripPlot(object):
    """Any of its methods may raise whatever the host does."""

    def __init__(self, session):
        # type: (Any) -> None
        self.session = session
        self.made = []  # type: List[Any]
        self._plot = None  # type: Any
        self._has_opened = False

    def replace(self, wanted):
        # type: (List[Strip]) -> bool
        """Returns whether that opened or widened the plot's window. It is widened for the first strips only.

        The new strips come before the old ones go, and so keep the zoom and the contours that the user has set.
        """
        plot = self._plot = hosts_plot(self.session) if wanted else self._plot
        if plot is None or plot.is_window_destroyed():
            self.made = []
            return False
        old, new = [each for each in self.made if each in plot.strips], [self._make(each) for each in wanted]
        self.made, opens = old + new, bool(new) and plot.top.state() == "withdrawn"
        is_first = bool(new and not old)
        most = RESIDUES * len({each.spectrum for each in wanted})
        if is_first:
            self._widen(most * (plot.strip_width + plot.strip_gap) + MARGIN)
        if opens:
            self._has_opened = True
            plot.show_window(1)
        plot.top.update_idletasks()  # An empty plot that is resized during an addition gives its strips two scales.
        plot.add_strips(new)
        plot.delete_strips(old)
        self.made = new
        if new:
            plot.goto_strip(new[0])
        if is_first:  # The labels may be wider than the strips.
            self._widen(plot.top.winfo_reqwidth() * most // len(new))
        plot.top.update_idletasks()  # That is when the host makes the views.
        return opens or is_first

    def close(self):
        # type: () -> None
        """Only a window that LIAN opened, and that is empty."""
        if self._has_opened and not self._plot.strips:
            self._has_opened = False
            self._plot.show_window(0)

    def _make(self, wanted):
        # type: (Strip) -> Any
        strip = self._plot.spectrum_strip(*wanted)
        if not any(each.spectrum is wanted.spectrum for each in self._plot.strips):
            host.attempt(lambda: self._narrow(strip, wanted))
        return strip

    def _narrow(self, strip, wanted):
        # type: (Any, Strip) -> None
        """A spectrum's first strip has the aspect of its window, and would show a whole ppm of other amides."""
        (across, along, _), (low, high) = wanted.axes, wanted.spectrum.region
        sizes = list(strip.settings["pixel_size"])
        sizes[across], sizes[along] = PROTONS_ACROSS / self._plot.strip_width, (high[along] - low[along]) / USUAL_HEIGHT
        strip.settings["pixel_size"] = tuple(sizes)

    def _widen(self, least):
        # type: (int) -> None
        top = self._plot.top
        top.update_idletasks()
        width = min(max(least, top.winfo_reqwidth()), self.session.tk.winfo_screenwidth())
        if top.winfo_width() < width:
            top.geometry("%dx%d" % (width, max(top.winfo_reqheight(), top.winfo_height())))
            top.update_idletasks()
