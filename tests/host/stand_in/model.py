"""The host's molecules, resonances, spectra and peaks, as a running Sparky core was seen to keep them."""

import itertools
import random
import re
from collections import OrderedDict

from wall import Thing, fail

FIRST_PLACED = 10000
"""The serial number of the first peak that is placed in a spectrum after it has been opened."""


class Attached(Thing):
    """Saving a value does not count as an unsaved change."""

    def save_value(self, key, value):
        _require_strings(key, value)
        if re.search(r"\s", key) or "\n" in value:
            return False
        self.values[key] = value
        return True

    def saved_value(self, key):
        return self.values.get(key)


class Group(Thing):
    CONSTANT = ("name", "symbol", "number")

    def __init__(self, name):
        self.name, (self.symbol, digits) = name, re.match(r"(\D*)(\d*)", name).groups()
        self.number, self.atoms = int(digits or 0) or None, {}


class Atom(Thing):
    CONSTANT = ("name", "nucleus")

    def __init__(self, name, nucleus):
        self.name, self.nucleus = name, nucleus


class Molecule(Attached):
    CONSTANT, READ = ("name",), ("saved_value", "save_value", "group_list")

    def __init__(self, values):
        self.name, self.values, self.groups = "", values, OrderedDict()

    def group_list(self):
        return list(self.groups.values())


class Resonance(Thing):
    """Its frequency is the mean of its peaks'. Without peaks, it stays the last mean that anything read."""

    CONSTANT, READ = ("group", "atom", "name"), ("peak_count", "frequency", "deviation")

    def __init__(self, group, atom):
        self.group, self.atom, self.name, self.uses, self.last = group, atom, group.name + atom.name, [], 0.0

    peak_count = property(lambda self: len(self.uses))

    @property
    def frequency(self):
        if self.uses:
            self.last = sum(peak.frequency[axis] for peak, axis in self.uses) / len(self.uses)
        return self.last

    @property
    def deviation(self):
        squares = [(peak.frequency[axis] - self.frequency) ** 2 for peak, axis in self.uses]
        return (sum(squares) / max(len(squares), 1)) ** 0.5


class Condition(Thing):
    CONSTANT, READ = ("name",), ("resonance_list", "find_resonance")

    def __init__(self, molecule, name):
        self.molecule, self.name, self.resonances = molecule, name, {}

    def resonance_list(self):
        return list(self.resonances.values())

    def find_resonance(self, group, atom):
        return self.resonances.get((group, atom))

    def resonance(self, group, atom, nucleus=""):
        if (group, atom) not in self.resonances:
            owner = self.molecule.groups.setdefault(group, Group(group))
            self.resonances[group, atom] = Resonance(owner, owner.atoms.setdefault(atom, Atom(atom, nucleus)))
        return self.resonances[group, atom]

    def delete_unused(self):
        for name in [name for name in self.resonances if not self.resonances[name].uses]:
            self.resonances.pop(name).alive = False


class Label(Thing):
    READ, WRITE = ("text", "shows_assignment", "peak"), ("color", "selected")

    def __init__(self, peak, fixed=None, color="white"):
        self.peak, self.fixed, self.color, self.selected = peak, fixed, color, False

    shows_assignment = property(lambda self: self.fixed is None)
    text = property(lambda self: self.peak.assignment if self.fixed is None else self.fixed)

    def delete(self):
        """Returns what brings it back, as a new object."""
        self.alive, self.peak.label, self.peak.spectrum.is_unsaved = False, None, True
        return lambda: setattr(self.peak, "label", Label(self.peak, self.fixed, self.color))


class Peak(Thing):
    """With members it is a peak group, which lies at the mean of their frequencies whatever its own alias."""

    CONSTANT, WRITE = ("spectrum",), ("color", "note", "selected", "position", "alias", "frequency")
    READ = ("assignment", "is_assigned", "resonances", "assign", "label", "data_height", "peaklets", "volume")
    READ += ("show_label", "show_assignment_label")

    def __init__(self, spectrum, saved):
        self.spectrum, self.serial, self.place = spectrum, saved.get("serial"), tuple(map(float, saved["position"]))
        self.alias = tuple(saved.get("alias") or (0.0,) * spectrum.dimension)
        self.color, self.note, self.selected = saved.get("color", "white"), saved.get("note", ""), False
        self.height, self.members = saved.get("height"), [Peak(spectrum, each) for each in saved.get("members", ())]
        self.label = Label(self, *saved["label"]) if saved.get("label") else None
        self.assigned, self.volume = [None] * spectrum.dimension, saved.get("volume")
        for axis, atom in enumerate(saved.get("atoms") or ()):
            self.assign(axis, *(atom or ("", "")))

    @property
    def position(self):
        return _minus(self.frequency, self.alias) if self.members else self.place

    @position.setter
    def position(self, position):
        if self.members:
            fail("can't set peakgroup position")
        self.place, self.spectrum.is_unsaved = tuple(position), True

    @property
    def frequency(self):
        if self.members:
            return tuple(sum(axis) / len(axis) for axis in zip(*(member.frequency for member in self.members)))
        return tuple(place + alias for place, alias in zip(self.place, self.alias))

    @frequency.setter
    def frequency(self, frequency):
        self.position = _minus(frequency, self.alias)

    @property
    def data_height(self):
        return None if self.members else fail("cannot read the data") if self.height is None else self.height

    is_assigned = property(lambda self: all(self.assigned))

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
        _require_strings(group, atom)
        if not 0 <= axis < len(self.assigned):
            raise ValueError("out of range axis value")
        old, nucleus = self.assigned[axis], self.spectrum.nuclei[axis]
        new = self.spectrum.condition.resonance(group or "?", atom or "?", nucleus) if group or atom else None
        if old:
            old.uses.remove((self, axis))
        if new:
            new.uses.append((self, axis))
        self.assigned[axis] = new
        self.spectrum.is_unsaved |= new is not old
        return bool(new)

    def show_label(self, text):
        self.spectrum.is_unsaved |= self.label is None
        self.label = self.label or Label(self)
        self.label.fixed = text
        return self.label

    def show_assignment_label(self):
        return self.show_label(None)

    def delete(self):
        """Returns what brings it back, as a new object."""
        saved = self.saved()
        for axis in range(len(self.assigned)):
            self.assign(axis, "", "")
        if self.label:
            self.label.delete()
        self.alive, self.spectrum.is_unsaved = False, True
        self.spectrum.peaks.remove(self)
        return lambda: self.spectrum.add_peak(saved)

    def saved(self):
        return {
            "serial": self.serial,
            "position": [round(shift, 3) for shift in self.position],
            "alias": [round(shift, 3) for shift in self.alias],
            "height": self.height,
            "members": [member.saved() for member in self.members],
            "atoms": [each and [each.group.name, each.atom.name] for each in self.assigned],
            "assignment": self.assignment,
            "color": self.color,
            "note": self.note,
            "label": self.label and [self.label.fixed, self.label.color],
        }


class Spectrum(Attached):
    """It starts without peaks, since the host announces a spectrum before it reads them."""

    CONSTANT = ("dimension", "nuclei", "data_path", "condition", "molecule")
    READ = ("name", "sweep_width", "scale_offset", "save_path", "saved_value", "save_value")
    READ += ("peak_list", "place_peak", "find_peak", "region", "hz_per_ppm")

    def __init__(self, condition, saved):
        self.condition, self.molecule = condition, condition.molecule
        self.name, self.values = saved["name"], dict(saved.get("values", {}))
        self.nuclei, self.sweep_width = tuple(saved["nuclei"]), tuple(saved["sweep_width"])
        self.dimension, self.data_path = len(self.nuclei), saved.get("data_path", "/data/test.ucsf")
        self.scale_offset = tuple(saved.get("scale_offset") or (0.0,) * self.dimension)
        self.save_path, self.peaks, self.is_unsaved = saved.get("save_path", ""), [], False
        self.middle = tuple(saved.get("middle") or _middle(saved))
        """On the data file's own scale."""
        self._order, self._serials = random.Random(0), itertools.count(FIRST_PLACED)

    @property
    def hz_per_ppm(self):
        return tuple({"15N": 60.8, "13C": 150.9}.get(nucleus, 600.0) for nucleus in self.nuclei)

    @property
    def region(self):
        axes = list(zip(self.middle, self.scale_offset, self.sweep_width))
        return tuple(tuple(middle + offset + side * width for middle, offset, width in axes) for side in (-0.5, 0.5))

    def reference(self, offsets):
        """Setting `scale_offset` moves every peak."""
        for peak in self.peaks:
            peak.position = _minus(peak.position, _minus(self.scale_offset, offsets))
        self.scale_offset = tuple(offsets)

    def peak_list(self):
        """Their order is not documented, so it is never the same twice."""
        return self._order.sample(self.peaks, len(self.peaks))

    def add_peak(self, saved):
        self.peaks.append(Peak(self, saved))
        self.is_unsaved = True
        return self.peaks[-1]

    def place_peak(self, position):
        if len(position) != self.dimension:
            raise ValueError("spectrum dimension doesn't match region dimension")
        return self.add_peak({"position": position, "serial": next(self._serials), "height": 1e5})

    def find_peak(self, assignment):
        return next((peak for peak in self.peaks if peak.assignment == assignment), None)

    def close(self):
        for peak in list(self.peaks):
            peak.delete()
        self.alive = False

    def saved(self):
        names = ("name", "nuclei", "sweep_width", "scale_offset", "middle", "data_path", "save_path", "values")
        fields = {name: getattr(self, name) for name in names}
        return dict(fields, condition=self.condition.name, peaks=[peak.saved() for peak in self.peaks])


def _middle(saved):
    columns = list(zip(*(peak["position"] for peak in saved.get("peaks", ()))))
    return [(min(shifts) + max(shifts)) / 2.0 for shifts in columns] or [0.0] * len(saved["nuclei"])


def _minus(first, second):
    return tuple(a - b for a, b in zip(first, second))


def _require_strings(*values):
    if not all(isinstance(value, str) for value in values):
        raise TypeError("argument must be string")
