"""The host's session, project and views: opening, saving, closing and typed commands, in the order that was seen."""

import itertools
import os

import boxes
import files
import wall
from model import Attached, Condition, Molecule, Spectrum
from wall import Thing, fail

IDLE_EVERY = 100
"""While it reads a spectrum's peaks, the host runs Tk's idle tasks after each so many."""


class View(Thing):
    """It is selected when it is made, and when its drawing gets the focus. A window lies off the screen."""

    CONSTANT, READ = ("spectrum", "frame"), ("is_top_level_window", "name", "destroy")
    WRITE = ("center", "positive_levels", "negative_levels")
    positive_levels, negative_levels = 1.0, -1.0
    numbers = itertools.count()

    def __init__(self, session, spectrum, parent=None):
        self.session, self.spectrum, self.name = session, spectrum, spectrum.name
        self.center, self.is_top_level_window = (0.0,) * spectrum.dimension, parent is None
        self.frame = ".view%d" % next(self.numbers)
        session.tk.tk.eval(("frame %s" if parent else "wm geometry [toplevel %s] 1x1+2000+2000") % self.frame)
        session.tk.tk.eval("winfo id [frame %s.drawing]" % self.frame)
        session.tk.tk.call("bind", self.frame + ".drawing", "<FocusIn>", session.tk.register(self.got_focus))
        session.project.views.append(self)

    def is_hidden(self):
        return self.session.tk.tk.eval("wm state " + self.frame) == "withdrawn"

    def is_last(self):
        return not any(view.spectrum is self.spectrum and view is not self for view in self.session.project.views)

    def close(self):
        """As the user closes its window. The host asks only if the spectrum would go, and this user then says no."""
        asks = self.is_last() and self.spectrum.is_unsaved
        if not asks:
            self.destroy()
        return asks

    def got_focus(self):
        self.session.view = self

    def destroy(self):
        """A spectrum is closed with its last view, and nothing is asked."""
        self.remove()
        if self.is_last():
            self.session.close_spectrum(self.spectrum)

    def remove(self):
        self.alive = False
        self.session.project.views.remove(self)
        self.session.tk.tk.call("destroy", self.frame)
        if self.session.view is self:
            self.session.view = None


class PokyView(View):
    READ = View.READ + ("got_focus",)


class Project(Attached):
    """One object serves for every project, and its saved values outlive closing."""

    READ = ("spectrum_list", "view_list", "molecule_list", "condition_list", "save_path", "saved_value", "save_value")
    READ += ("close",)

    def __init__(self, session):
        self.session, self.values, self.save_path = session, {}, ""
        self.spectra, self.views, self.molecules, self.conditions = [], [], [], []

    def spectrum_list(self):
        return self.spectra

    def view_list(self):
        return self.views

    def molecule_list(self):
        return self.molecules

    def condition_list(self):
        return self.conditions

    def condition(self, name=""):
        self.molecules = self.molecules or [Molecule({})]
        if name not in [each.name for each in self.conditions]:
            self.conditions.append(Condition(self.molecules[0], name))
        return next(each for each in self.conditions if each.name == name)

    def close(self, ask):
        unsaved = sum(spectrum.is_unsaved for spectrum in self.spectra)
        question = "Are you sure you want to unload the current project?"
        if ask and boxes.ask(self.session.tk, question + " There is %d unsaved spectum." % unsaved * bool(unsaved)) > 1:
            return False
        for spectrum in list(self.spectra):
            self.session.close_spectrum(spectrum)
        for thing in self.molecules + self.conditions:
            thing.alive = False
        self.save_path, self.molecules, self.conditions = "", [], []
        return True

    def saved(self):
        resonances = sorted(pair for condition in self.conditions for pair in condition.resonances.items())
        return {
            "save_path": self.save_path,
            "values": self.values,
            "molecule": self.molecules[0].values if self.molecules else {},
            "shifts": [[group, atom, resonance.frequency] for (group, atom), resonance in resonances],
            "spectra": [spectrum.saved() for spectrum in self.spectra],
        }


class Session(Thing):
    READ = ("project", "tk", "add_command", "command_characters", "notify_me", "dont_notify_me")
    READ += ("selected_ornaments", "unselect_all_ornaments", "selected_view", "selected_spectrum", "create_view")
    READ += ("open_file", "open_spectrum", "selected_peaks")
    VIEW = View
    NOTICES = ("selection changed", "dragged peak", "added spectrum to project", "removed spectrum from project")

    def __init__(self, root, home):
        self.tk, self.home, self.project = root, home, Project(self)
        self.commands, self.notices, self.typed, self.view, self.undoing = {}, {}, "", None, []
        self.plot, self.clipboard = None, []

    def add_command(self, keys, text, function):
        self.commands[keys] = (text, function)

    def notify_me(self, kind, callback):
        if kind not in self.NOTICES:
            fail("Unknown notice type")
        self.notices[id(callback), kind] = callback
        return id(callback), kind

    def dont_notify_me(self, notice):
        del self.notices[notice]

    def selected_ornaments(self):
        peaks = [peak for spectrum in self.project.spectra for peak in spectrum.peaks]
        return [each for each in [peak.label for peak in peaks] + peaks if each and each.selected]

    def selected_peaks(self):
        return [peak for spectrum in self.project.spectra for peak in spectrum.peaks if peak.selected]

    def unselect_all_ornaments(self):
        for ornament in self.selected_ornaments():
            ornament.selected = False

    def selected_view(self):
        return self.view

    def selected_spectrum(self):
        return self.view and self.view.spectrum

    def create_view(self, parent, spectrum):
        self.view = self.VIEW(self, spectrum, parent)
        return self.view

    def command_characters(self, keys):
        self.tk.update_idletasks()
        for key in keys:
            self.typed = "" if key == "\x1b" else self.typed + key
            if self.typed == "\x7f" or len(self.typed) == 2:
                command, self.typed = self.typed, ""
                self._obey(command)

    def open_file(self, path):
        if not os.path.exists(path):
            boxes.ask(self.tk, "Unrecognized file type " + path)
            return False
        if path.endswith(".proj"):
            return self.project.close(bool(self.project.spectra)) and self.load_project(files.read_project(path))
        return bool(self.load_spectrum(files.read_save(path) if path.endswith(".save") else files.read_header(path)))

    def open_spectrum(self, path):
        return self.project.spectra[-1] if self.open_file(path) else None

    def load_project(self, saved):
        """The spectra come first, and the project's own values last."""
        self.project.save_path = saved.get("save_path", "")
        for spectrum in saved.get("spectra", ()):
            if not self.load_spectrum(spectrum) and boxes.ask(self.tk, "Stop project load?") == 1:
                return False
        self.project.values.update(saved.get("values", {}))
        if saved.get("molecule"):
            self.project.condition().molecule.values.update(saved["molecule"])
        for group, atom, shift in saved.get("shifts", ()):
            self.project.condition().resonance(group, atom).last = shift
        return True

    def load_spectrum(self, saved):
        if saved.get("missing") and boxes.ask_for_data(self.tk) == boxes.CANCELLED:
            return None
        spectrum = Spectrum(self.project.condition(saved.get("condition", "")), saved)
        self.project.spectra.append(spectrum)
        if saved.get("has_view", saved["peaks"] or not spectrum.save_path):
            self.VIEW(self, spectrum)
        self._notify("added spectrum to project", spectrum)
        for count, peak in enumerate(saved["peaks"], 1):
            spectrum.add_peak(dict({"serial": count - 1}, **peak))
            if count % IDLE_EVERY == 0 or count == len(saved["peaks"]):
                self.tk.update_idletasks()
        spectrum.is_unsaved = False
        return spectrum

    def close_spectrum(self, spectrum):
        self._notify("removed spectrum from project", spectrum)
        for view in [view for view in self.project.views if view.spectrum is spectrum]:
            view.remove()
        self.project.spectra.remove(spectrum)
        spectrum.close()

    def _notify(self, kind, spectrum):
        for (_, wanted), callback in list(self.notices.items()):
            if wanted == kind:
                callback(wall.outward(spectrum))

    def _obey(self, command):
        if command == "\x7f":
            self.undoing = [ornament.delete() for ornament in self.selected_ornaments()] or self.undoing
        elif command == "eu":
            while self.undoing:
                self.undoing.pop()()
        elif command == "dr":
            if self.view:
                self.view.spectrum.condition.delete_unused()
        elif command == "pa":
            for peak in self.view.spectrum.peaks:
                peak.selected = True
        elif command == "oc":  # With its assignment, colour, note, alias and label.
            self.clipboard = [peak.saved() for peak in self.selected_peaks()]
        elif command == "op":
            self.unselect_all_ornaments()
            for saved in self.clipboard:
                self.view.spectrum.add_peak(saved).selected = True
        elif command == "aD":  # It leaves colours and labels alone.
            for peak in self.selected_peaks():
                for axis in range(peak.spectrum.dimension):
                    peak.assign(axis, "", "")
        elif command == "js":
            self._save()
        elif command in self.commands:
            self.commands[command][1]()
        else:
            wall.violations.append("%r is no command" % command)

    def _save(self):
        """A project that has no file yet gets none, and nothing is asked."""
        for spectrum in self.project.spectra:
            spectrum.save_path = spectrum.save_path or os.path.join(self.home, "Save", spectrum.name + ".save")
            files.write_save(spectrum.saved())
            spectrum.is_unsaved = False
        if self.project.save_path:
            files.write_project(self.project.saved())


class PokySession(Session):
    READ = Session.READ + ("set_verbose",)
    VIEW = PokyView

    def set_verbose(self, verbose):
        self.verbose = verbose
