"""How NMRFAM-Sparky's and POKY's objects behave, as far as their documentation and scripts show."""

import random
import re

import wall
from wall import Thing, fail


class Attached(Thing):
    def save_value(self, key, value):
        if not (isinstance(key, str) and isinstance(value, str)):
            fail("keys and values are strings")
        if re.search(r"\s", key) or "\n" in value:
            return False
        self.values[key] = value
        return True

    def saved_value(self, key):
        return self.values.get(key)


class Named(Thing):
    """A group or an atom."""

    CONSTANT = ("name",)

    def __init__(self, name):
        self.name = name


class Resonance(Thing):
    CONSTANT, READ = ("group", "atom"), ("peak_count",)

    def __init__(self, group, atom):
        self.group, self.atom, self.peak_count = Named(group), Named(atom), 0


class Condition(Thing):
    READ = ("resonance_list",)

    def __init__(self):
        self.resonances = {}

    def resonance_list(self):
        return list(self.resonances.values())

    def resonance(self, group, atom):
        return self.resonances.setdefault((group, atom), Resonance(group, atom))


class Molecule(Attached):
    READ = ("saved_value", "save_value")

    def __init__(self, values):
        self.values = values


class Label(Thing):
    READ, WRITE = ("text", "shows_assignment"), ("color", "selected")

    def __init__(self, peak, fixed=None, color="white"):
        self.peak, self.fixed, self.color, self.selected = peak, fixed, color, False

    shows_assignment = property(lambda self: self.fixed is None)
    text = property(lambda self: self.peak.assignment if self.fixed is None else self.fixed)

    def delete(self):
        self.alive, self.peak.label = False, None


class Peak(Thing):
    CONSTANT, WRITE = ("spectrum",), ("color", "note", "selected", "position", "alias")
    READ = ("frequency", "assignment", "resonances", "assign", "label", "data_height", "peaklets")
    READ += ("show_label", "show_assignment_label")

    def __init__(self, spectrum, saved):
        self.spectrum, self.serial, self.position = spectrum, saved.get("serial"), tuple(saved["position"])
        self.alias = tuple(saved.get("alias") or (0.0,) * spectrum.dimension)
        self.color, self.note, self.selected = saved.get("color", "white"), saved.get("note", ""), False
        self.height, self.members = saved.get("height"), [Peak(spectrum, each) for each in saved.get("members", ())]
        self.label = Label(self, *saved["label"]) if saved.get("label") else None
        self.assigned = [None] * spectrum.dimension
        for axis, atom in enumerate(saved.get("atoms") or ()):
            self.assign(axis, *(atom or ("", "")))

    frequency = property(lambda self: tuple(place + alias for place, alias in zip(self.position, self.alias)))

    @property
    def data_height(self):
        return None if self.members else fail("cannot read the data") if self.height is None else self.height

    @property
    def assignment(self):
        groups = [each and each.group.name for each in self.assigned]
        return "-".join(
            "?" if not each else ("" if axis and groups[axis - 1] == groups[axis] else groups[axis]) + each.atom.name
            for axis, each in enumerate(self.assigned)
        )

    def peaklets(self):
        return self.members

    def resonances(self):
        return tuple(self.assigned)

    def assign(self, axis, group, atom):
        if not 0 <= axis < len(self.assigned):
            raise ValueError("bad axis")
        if self.assigned[axis]:
            self.assigned[axis].peak_count -= 1
        self.assigned[axis] = self.spectrum.condition.resonance(group or "?", atom or "?") if group or atom else None
        if self.assigned[axis]:
            self.assigned[axis].peak_count += 1
        return bool(group or atom)

    def show_label(self, text):
        self.label = self.label or Label(self)
        self.label.fixed = text
        return self.label

    def show_assignment_label(self):
        return self.show_label(None)

    def delete(self):
        for axis in range(len(self.assigned)):
            self.assign(axis, "", "")
        if self.label:
            self.label.delete()
        self.alive = False
        self.spectrum.peaks.remove(self)

    def saved(self):
        return {
            "serial": self.serial,
            "position": [round(shift, 3) for shift in self.position],
            "alias": self.alias,
            "height": self.height,
            "members": [member.saved() for member in self.members],
            "atoms": [each and [each.group.name, each.atom.name] for each in self.assigned],
            "assignment": self.assignment,
            "color": self.color,
            "note": self.note,
            "label": self.label and [self.label.fixed, self.label.color],
        }


class View(Thing):
    CONSTANT, READ, WRITE = ("spectrum",), ("is_top_level_window",), ("center",)

    def __init__(self, spectrum):
        self.spectrum, self.center, self.is_top_level_window = spectrum, (0.0,) * spectrum.dimension, True


class Spectrum(Attached):
    CONSTANT = ("dimension", "nuclei", "data_path")
    READ = ("name", "sweep_width", "scale_offset", "condition", "peak_list", "saved_value", "save_value")

    def __init__(self, condition, saved):
        self.condition, self.name, self.values = condition, saved["name"], saved.get("values", {})
        self.nuclei, self.sweep_width = tuple(saved["nuclei"]), tuple(saved["sweep_width"])
        self.dimension, self.data_path = len(self.nuclei), saved.get("data_path", "/data/test.ucsf")
        self.peaks = [Peak(self, dict({"serial": serial}, **peak)) for serial, peak in enumerate(saved["peaks"])]
        self.view, self.scale_offset = View(self), tuple(saved.get("scale_offset") or (0.0,) * self.dimension)
        self._order = random.Random(0)

    def peak_list(self):
        """Their order is not documented, so it is never the same twice."""
        return self._order.sample(self.peaks, len(self.peaks))

    def close(self):
        for peak in list(self.peaks):
            peak.delete()
        self.alive = self.view.alive = False

    def saved(self):
        fields = {name: getattr(self, name) for name in ("name", "nuclei", "sweep_width", "data_path", "values")}
        return dict(fields, scale_offset=self.scale_offset, peaks=[peak.saved() for peak in self.peaks])


class Project(Attached):
    READ = ("spectrum_list", "view_list", "molecule_list", "condition_list", "save_path", "saved_value", "save_value")

    def __init__(self):
        self.spectra = []

    def load(self, saved):
        """The same Project object serves for the next project, which is the harder case for an extension."""
        self.save_path, self.values = saved.get("save_path", ""), saved.get("values", {})
        self.molecule, self.condition = Molecule(saved.get("molecule", {})), Condition()
        for group, atom in saved.get("resonances", ()):
            self.condition.resonance(group, atom)

    def spectrum_list(self):
        return self.spectra

    def view_list(self):
        return [spectrum.view for spectrum in self.spectra]

    def molecule_list(self):
        return [self.molecule]

    def condition_list(self):
        return [self.condition]

    def saved(self):
        return {
            "save_path": self.save_path,
            "values": self.values,
            "molecule": self.molecule.values,
            "resonances": sorted(self.condition.resonances),
            "spectra": [spectrum.saved() for spectrum in self.spectra],
        }


class Session(Thing):
    READ = ("project", "tk", "add_command", "command_characters", "notify_me", "dont_notify_me")
    READ += ("selected_ornaments", "unselect_all_ornaments")
    NOTICES = ("selection changed", "added spectrum to project", "removed spectrum from project")

    def __init__(self, root):
        self.tk, self.project, self.commands, self.notices, self.typed = root, Project(), {}, {}, ""

    def add_command(self, keys, text, function):
        self.commands[keys] = (text, function)

    def notify_me(self, kind, callback):
        if kind not in self.NOTICES:
            fail("no such notice")
        self.notices[id(callback), kind] = callback
        return id(callback), kind

    def dont_notify_me(self, notice):
        del self.notices[notice]

    def selected_ornaments(self):
        peaks = [peak for spectrum in self.project.spectra for peak in spectrum.peaks]
        return [each for each in [peak.label for peak in peaks] + peaks if each and each.selected]

    def unselect_all_ornaments(self):
        for ornament in self.selected_ornaments():
            ornament.selected = False

    def command_characters(self, keys):
        for key in keys:
            self.typed = "" if key == "\x1b" else self.typed + key
            if self.typed == "\x7f" or len(self.typed) == 2:
                command, self.typed = self.typed, ""
                self._obey(command)

    def open_spectrum(self, saved):
        self.project.spectra.append(Spectrum(self.project.condition, saved))
        self._notify("added spectrum to project", self.project.spectra[-1])

    def close_spectrum(self, spectrum):
        self._notify("removed spectrum from project", spectrum)
        self.project.spectra.remove(spectrum)
        spectrum.close()

    def _notify(self, kind, spectrum):
        for (_, wanted), callback in list(self.notices.items()):
            if wanted == kind:
                callback(wall.outward(spectrum))

    def _obey(self, command):
        if command == "\x7f":
            for ornament in self.selected_ornaments():
                ornament.delete()
        elif command == "dr":
            resonances = self.project.condition.resonances
            for name in [name for name in resonances if not resonances[name].peak_count]:
                resonances.pop(name).alive = False
        elif command in self.commands:
            self.commands[command][1]()
        else:
            wall.violations.append("%r is no command" % command)


class PokySession(Session):
    READ = Session.READ + ("set_verbose",)

    def set_verbose(self, verbose):
        self.verbose = verbose
