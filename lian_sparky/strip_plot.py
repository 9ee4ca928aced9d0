"""LIAN's strips in the host's strip plot. They come after the user's own, which stay."""

import importlib

from lian_sparky import host

MYPY = False
if MYPY:
    from typing import Any, List

    from lian_sparky.strips import Strip

USED = "top strips strip_width strip_gap show_window spectrum_strip add_strips delete_strips goto_strip"
"""The members of the host's plot that LIAN cannot do without."""
PROTONS_ACROSS, USUAL_HEIGHT = 0.4, 700
"""A strip is so many ppm wide when its whole length fills so many pixels."""
MARGIN, BORDER = 20, 10
"""In pixels: for the plot's scroll bar, and for the frames of two windows side by side."""
TITLE_AND_PANEL = 80
"""The pixels of the screen's height that a window cannot fill."""
LEAST_WIDTH = 200
"""In pixels. If there is less room beside the dialog, the rest of the window lies under it."""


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
        """Only a window that LIAN opened, and that is empty."""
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
        """In pixels. Its label, in the host's font, may be wider than the strip."""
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
        """To the right, up to the dialog or the screen's edge. Returns the width, which Tk may learn only later."""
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
