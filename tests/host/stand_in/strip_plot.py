"""The host's strip plot. The real one is Python, and fails where this one does."""

import time

import wall

WINDOW = ".strips"
TOO_NEW = 0.1
"""In seconds. A view that Tk has yet to draw cannot be destroyed."""


class Strip(wall.Thing):
    READ = ("spectrum", "settings")

    def __init__(self, spectrum, axes, center, label, has_scale):
        self.spectrum, self.axes, self.center, self.label = spectrum, tuple(axes), tuple(center), label
        self.settings, self.view, self.drawn_at = {"pixel_size": (0.1,) * 3 if has_scale else None}, None, 0.0


class Top(wall.Thing):
    """The plot's window. Only Tcl knows of it, so the tests do not take it for LIAN's."""

    READ = ("state", "geometry", "update_idletasks", "winfo_width", "winfo_height", "winfo_reqwidth", "winfo_reqheight")

    def __init__(self, root):
        self.tcl, self.update_idletasks = root.tk, root.update_idletasks
        self.tcl.eval("wm withdraw [toplevel %s -width 215 -height 500]; wm geometry %s +1300+0" % (WINDOW, WINDOW))

    def __getattr__(self, name):
        command = "winfo " + name[len("winfo_") :] if name.startswith("winfo_") else "wm " + name
        convert = int if name.startswith("winfo_") else str
        return lambda *arguments: convert(self.tcl.eval(" ".join((command, WINDOW) + arguments)))


class Plot(wall.Thing):
    """Strips of one nucleus share their centre on the long axis. Each in sight has a view, which takes the keys."""

    READ = ("top", "strips", "strip_width", "strip_gap", "show_window", "is_window_destroyed", "spectrum_strip")
    READ += ("add_strips", "delete_strips", "goto_strip")
    strip_width, strip_gap = 100, 2

    def __init__(self, session, refuses):
        self.session, self.refuses, self.top = session, refuses, Top(session.tk)
        self.strips, self.first, self.middles = [], 0, {}

    def is_window_destroyed(self):
        return False

    def show_window(self, shown):
        """A window manager gives the keyboard to a window that appears."""
        self.top.state("normal" if shown else "withdrawn")
        if shown:
            self.session.tk.after(50, self.session.tk.tk.call, "focus", "-force", WINDOW)

    def spectrum_strip(self, spectrum, axes, center, label):
        has_window = any(view.spectrum is spectrum and view.is_top_level_window for view in self.session.project.views)
        return Strip(spectrum, axes, center, label, has_window)

    def add_strips(self, strips):
        for strip in strips:
            axis = strip.axes[1]
            nucleus, ends = strip.spectrum.nuclei[axis], [end[axis] for end in strip.spectrum.region]
            if nucleus not in ("1H", "13C", "15N"):
                raise KeyError(nucleus)
            if not strip.settings["pixel_size"] or (self.refuses and self.strips):
                raise TypeError("'NoneType' object has no attribute '__getitem__'")
            middle = self.middles.setdefault(nucleus, sum(ends) / 2)
            strip.center = strip.center[:axis] + (middle,) + strip.center[axis + 1 :]
            self.strips.append(strip)
        if strips:
            self._lay_out()

    def delete_strips(self, strips):
        self.first -= sum(strip in strips for strip in self.strips[: self.first])
        self.strips = [strip for strip in self.strips if strip not in strips]
        self.middles = self.middles if self.strips else {}
        for strip in strips:
            self._hide(strip)
        self._lay_out()

    def goto_strip(self, strip):
        self.first = self.strips.index(strip)
        self._lay_out()

    def in_sight(self):
        return self.strips[self.first :][: max(1, self.top.winfo_width() // (self.strip_width + self.strip_gap))]

    def _lay_out(self):
        for strip in self.strips:
            if strip not in self.in_sight():
                self._hide(strip)
            elif strip.view is None and strip.spectrum.alive:
                strip.view, strip.drawn_at = self.session.create_view(WINDOW, strip.spectrum), time.time()
                self.session.tk.tk.call("focus", WINDOW)

    def _hide(self, strip):
        if strip.view is not None and strip.view.alive:
            if time.time() - strip.drawn_at < TOO_NEW:
                wall.violations.append("a strip was destroyed before it was drawn")
            strip.view.destroy()
        strip.view = None
