"""The host's strip plot. The real one is Python, and fails where this one does."""

import time

import wall

WINDOW = ".strips"
TOO_NEW = 0.1
"""In seconds. A view that Tk has yet to draw cannot be destroyed."""


class Strip(wall.Thing):
    READ = ("spectrum", "settings", "y_nucleus", "set_y_center")

    def __init__(self, spectrum, axes, center, label, window):
        self.spectrum, self.axes, self.center, self.label = spectrum, tuple(axes), tuple(center), label
        self.settings = {"pixel_size": window and (0.1,) * 3, "positive_levels": window and window.positive_levels}
        self.view, self.drawn_at = None, 0.0
        self.y_nucleus = spectrum.nuclei[axes[1]]

    def set_y_center(self, middle):
        self.center = self.center[: self.axes[1]] + (middle,) + self.center[self.axes[1] + 1 :]


class Top(wall.Thing):
    """The plot's window. Only Tcl knows of it, so the tests do not take it for LIAN's. It opens over that."""

    READ = ("state", "geometry", "update_idletasks", "winfo_width", "winfo_height", "winfo_reqwidth", "winfo_reqheight")
    READ += ("winfo_rootx", "winfo_rooty")

    def __init__(self, root):
        self.tcl, self.update_idletasks = root.tk, root.update_idletasks
        self.tcl.eval("wm withdraw [toplevel %s -width 215 -height 500]" % WINDOW)

    def __getattr__(self, name):
        command = "winfo " + name[len("winfo_") :] if name.startswith("winfo_") else "wm " + name
        convert = int if name.startswith("winfo_") else str
        return lambda *arguments: convert(self.tcl.eval(" ".join((command, WINDOW) + arguments)))


class Plot(wall.Thing):
    """Strips of one nucleus share their centre on the long axis. Each in sight has a view, which takes the keys.

    A strip that is deleted or goes out of sight destroys its view, even if that is its spectrum's last.
    """

    READ = ("top", "strips", "strip_width", "strip_gap", "show_window", "is_window_destroyed", "spectrum_strip")
    READ += ("add_strips", "delete_strips", "goto_strip", "strips_frame", "y_center", "y_pixel_size")
    READ += ("update_vertical_scrollbar",)
    WRITE = ("first_strip_index",)
    strip_width, strip_gap = 52, 8

    def __init__(self, session, refuses):
        self.session, self.refuses, self.top = session, refuses, Top(session.tk)
        self.strips, self.first_strip_index, self.y_center, self.y_pixel_size = [], 0, {}, {}
        self.strips_frame = self.top

    def update_vertical_scrollbar(self):
        """The stand-in draws none."""

    def is_window_destroyed(self):
        return False

    def show_window(self, shown):
        """A window manager gives the keyboard to a window that appears."""
        self.top.state("normal" if shown else "withdrawn")
        if shown:
            self.session.tk.after(50, self.session.tk.tk.call, "focus", "-force", WINDOW)

    def spectrum_strip(self, spectrum, axes, center, label):
        windows = [
            view for view in self.session.project.views if view.spectrum is spectrum and view.is_top_level_window
        ]
        return Strip(spectrum, axes, center, label, windows and windows[0])

    def add_strips(self, strips):
        for strip in strips:
            axis = strip.axes[1]
            nucleus, ends = strip.spectrum.nuclei[axis], [end[axis] for end in strip.spectrum.region]
            if nucleus not in ("1H", "13C", "15N"):
                raise KeyError(nucleus)
            if not strip.settings["pixel_size"] or (self.refuses and self.strips):
                raise TypeError("'NoneType' object has no attribute '__getitem__'")
            self.y_pixel_size.setdefault(nucleus, (ends[1] - ends[0]) / self.top.winfo_height())
            strip.set_y_center(self.y_center.setdefault(nucleus, sum(ends) / 2))
            self.strips.append(strip)
        if strips:
            self._lay_out()

    def delete_strips(self, strips):
        """As in the real one, each strip is compared with a first index that those before it have lowered."""
        for place, strip in enumerate(self.strips):
            self.first_strip_index -= strip in strips and place < self.first_strip_index
        self.strips = [strip for strip in self.strips if strip not in strips]
        if not self.strips:
            self.y_center, self.y_pixel_size = {}, {}
        for strip in strips:
            self._hide(strip)
        self._lay_out()

    def goto_strip(self, strip):
        self.first_strip_index = self.strips.index(strip)
        self._lay_out()

    def in_sight(self):
        return self.strips[self.first_strip_index :][
            : max(1, self.top.winfo_width() // (self.strip_width + self.strip_gap))
        ]

    def _lay_out(self):
        for strip in self.strips:
            if strip not in self.in_sight():
                self._hide(strip)
            elif strip.view is None and strip.spectrum.alive:
                strip.view, strip.drawn_at = self.session.create_view(WINDOW, strip.spectrum), time.time()
                strip.view.positive_levels = strip.settings["positive_levels"]
                self.session.tk.tk.call("focus", WINDOW)

    def _hide(self, strip):
        if strip.view is not None and strip.view.alive:
            if time.time() - strip.drawn_at < TOO_NEW:
                wall.violations.append("a strip was destroyed before it was drawn")
            strip.view.destroy()
        strip.view = None
