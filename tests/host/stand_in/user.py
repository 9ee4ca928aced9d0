"""What a person does at the stand-in: with the mouse in LIAN's window, and by hand in the host."""

import os
import sys
import time

import wall


class AtTheDialog(object):
    """Finds widgets by their text or name, and works them through Tk's own event bindings. They must be in sight."""

    def __init__(self, root):
        self.root = root

    def press(self, text, index=0):
        self._press(self._button(text, index))

    def time_run(self, text):
        """From pressing this button until the run's outcome is drawn: the seconds, and the host's own CPU seconds."""
        button = self._button(text)
        start, used = time.time(), sum(os.times()[:2])
        self._press(button)
        while not _is_enabled(button):
            self.root.tk.dooneevent()
        self.root.update()
        return time.time() - start, sum(os.times()[:2]) - used

    def buttons(self):
        buttons = [each for each in self._in_sight() if each.winfo_class() in ("TButton", "Button")]
        return [_text(each) for each in buttons if _is_enabled(each)]

    def turn_to(self, title):
        books = [each for each in self._in_sight() if each.winfo_class() == "TNotebook"]
        if not books:  # Without ttk, the tabs are buttons.
            self.press(title)
            return
        (book,) = books
        index = [book.tab(tab, "text") for tab in book.tabs()].index(title)
        spots = [
            x for x in range(0, book.winfo_width(), 5) if str(book.tk.call(book, "index", "@%d,20" % x)) == str(index)
        ]
        self._click(book, spots[len(spots) // 2], 20)
        assert book.index("current") == index, "%s cannot be chosen" % title

    def come_back(self):
        """Move the pointer into the window."""
        self._children(self.root)[0].event_generate("<Enter>")

    def font_of(self, text):
        """The size and weight in which this label is drawn."""
        (label,) = [each for each in self._in_sight() if each.winfo_class().endswith("Label") and _text(each) == text]
        tcl = self.root.tk
        font = tcl.eval("%s cget -font" % label) or tcl.eval("ttk::style lookup [%s cget -style] -font" % label)
        return [str(tcl.call("font", "actual", font, option)) for option in ("-size", "-weight")]

    def clipboard(self):
        return self.root.clipboard_get()

    def fill(self, name, text):
        widget = self._named(name)
        widget.delete("1.0" if widget.winfo_class() == "Text" else 0, "end")
        widget.insert("end", text)
        widget.event_generate("<FocusOut>")

    def choose(self, name, value):
        box = self._named(name)
        if box.winfo_class() == "Menubutton":
            entries = [box.menu.entrycget(index, "label") for index in range(box.menu.index("end") + 1)]
            box.menu.invoke(entries.index(value))
            return
        self.root.tk.call("ttk::combobox::SelectEntry", box, list(self.root.tk.splitlist(box["values"])).index(value))

    def value(self, name):
        widget = self._named(name)
        return widget.get("1.0", "end").strip() if widget.winfo_class() == "Text" else widget.get()

    def has_field(self, name):
        return any(each.winfo_name() == name for each in self._in_sight())

    def slide(self, name, value):
        slider = self._named(name)
        self._click(slider, *[int(each) for each in self.root.tk.splitlist(self.root.tk.call(slider, "coords", value))])

    def click_cell(self, number):
        strip = self._named("sequence_bar")
        left, top, right, bottom = strip.bbox("r%d" % number)
        self._click(strip, (left + right) // 2, int((top + bottom) // 2 - strip.canvasy(0)))

    def cell_colours(self, number):
        return [self._named("sequence_bar").itemcget("r%d" % number, part) for part in ("fill", "outline")]

    def click_row(self, name, index):
        tree = self._named(name)
        row = tree.get_children()[index]
        tree.see(row)
        self.root.update()
        left, top, width, height = tree.bbox(row)
        self._click(tree, left + width // 2, top + height // 2)

    def press_key(self, name, key):
        """In a widget that is given the keyboard first."""
        widget = self._named(name)
        widget.focus_force()
        self.root.update()
        for event in ("KeyPress", "KeyRelease"):
            widget.event_generate("<%s-%s>" % (event, key))

    def keyboard(self):
        """The name of the widget that has it."""
        return self.root.tk.eval("focus").rpartition(".")[2]

    def rows(self, name):
        tree = self._named(name)
        if tree.winfo_class() == "Canvas":
            return [[row["text"]] + list(row["values"]) for row in tree.rows.values()]
        columns = self.root.tk.splitlist(tree["columns"])
        return [[tree.item(row, "text")] + [str(tree.set(row, at)) for at in columns] for row in tree.get_children()]

    def words(self):
        """All the text in sight."""
        shown = self._in_sight()
        labels = [_text(each) for each in shown if each.winfo_class().endswith(("Label", "utton"))]
        texts = [each.get("1.0", "end").strip() for each in shown if each.winfo_class() == "Text"]
        return [text for text in labels + texts if text]

    def will_pick(self, path):
        """The answer to the next file dialog."""
        self.root.tk.globalsetvar("picked", path)
        for command in ("tk_getOpenFile", "tk_getSaveFile"):
            self.root.tk.eval("proc %s args {return $::picked}" % command)

    def window(self):
        (top,) = self._children(self.root)
        return top.winfo_id()

    def destroy_window(self):
        self._children(self.root)[0].destroy()

    def dialog_window(self, geometry=""):
        """Its left and right edges, after it has been moved to this place."""
        (top,) = self._children(self.root)
        if geometry:
            top.geometry(geometry)
            self.root.update()
        return top.winfo_rootx(), top.winfo_rootx() + top.winfo_width()

    def _button(self, text, index=0):
        return [each for each in self._in_sight() if "utton" in each.winfo_class() and _text(each) == text][index]

    def _press(self, button):
        assert _is_enabled(button), "%s is disabled" % _text(button)
        self._click(button, button.winfo_width() // 4, button.winfo_height() // 2)

    def _named(self, name):
        assert self.has_field(name), "%s is not in sight, only: %s" % (name, self.words())
        widget = next(each for each in self._in_sight() if each.winfo_name() == name)
        return widget.winfo_children()[0] if widget.winfo_class().endswith("Frame") else widget

    def _in_sight(self):
        self.root.update()
        widgets = self._children(self.root)
        for widget in widgets:
            widgets.extend(self._children(widget))
        return [widget for widget in widgets if widget.winfo_viewable()]

    def _children(self, widget):
        """In the order of their making, and without those that Tk makes for itself."""
        paths = self.root.tk.splitlist(self.root.tk.call("winfo", "children", widget))
        names = [str(path).rpartition(".")[2] for path in paths]
        return [widget.children[name] for name in names if name in widget.children]

    def _click(self, widget, x, y):
        on_top = self.root.tk.call("winfo", "containing", widget.winfo_rootx() + x, widget.winfo_rooty() + y)
        assert str(on_top) == str(widget), "%s is cut off or covered" % widget
        for event in ("<Enter>", "<ButtonPress-1>", "<ButtonRelease-1>", "<Leave>"):
            if widget.winfo_exists():
                widget.event_generate(event, x=x, y=y)
        self.root.update()


class AtTheHost(object):
    """A peak is named by its spectrum and its place in the project as it was first opened."""

    def __init__(self, session):
        self.session = session

    def menu(self):
        return {keys: text for keys, (text, _) in self.session.commands.items()}

    def type_keys(self, keys):
        self.session.command_characters(keys)

    def open_project(self, saved):
        self.close_project()
        self.session.load_project(saved)

    def close_project(self):
        self.session.project.close(False)

    def open_file(self, path):
        self.session.open_file(path)

    def saved_project(self):
        """All that saving the project under a name would keep."""
        return self.session.project.saved()

    def would_warn_on_quitting(self):
        return any(spectrum.is_unsaved for spectrum in self.session.project.spectra)

    def open_spectrum(self, saved):
        self.session.load_spectrum(saved)

    def select_view(self, name):
        self.session.view = self._view(name)

    def views(self):
        """The spectrum of each, and that of the selected one."""
        return [view.name for view in self.session.project.views], self.session.view and self.session.view.name

    def place_peak(self, name, position):
        self._spectrum(name).place_peak(position)

    def reference(self, name, offsets):
        self._spectrum(name).reference(offsets)

    def add_strip(self, name, centre):
        plot = sys.modules.get("sparky.strips") or sys.modules["poky.strips"]
        plot.strip_dialog(None)
        self.session.plot.add_strips(
            [self.session.plot.spectrum_strip(self._spectrum(name), (2, 1, 0), centre, "mine")]
        )

    def strips(self):
        """The label, spectrum, axes and centre of each, and whether it is in sight."""
        plot = self.session.plot
        return [[s.label, s.spectrum.name, s.axes, s.center, s in plot.in_sight()] for s in plot.strips] if plot else []

    def renumber(self, offset):
        """As NMRFAM-Sparky's rn does: every assigned peak is assigned again."""
        for peak in [peak for spectrum in self.session.project.spectra for peak in spectrum.peaks]:
            for axis, each in enumerate(peak.assigned):
                if each:
                    number = int(each.group.name[len(each.group.symbol) :]) + offset
                    peak.assign(axis, "%s%d" % (each.group.symbol, number), each.atom.name)

    def close_spectrum(self, name):
        self.session.close_spectrum(self._spectrum(name))

    def delete_peak(self, name, serial):
        self.session.undoing = [self._peak(name, serial).delete()]

    def set_peak(self, name, serial, attribute, value):
        setattr(self._peak(name, serial), attribute, value)

    def assign_peak(self, name, serial, atoms):
        for axis, atom in enumerate(atoms):
            self._peak(name, serial).assign(axis, *(atom or ("", "")))

    def assign_by_hand(self, name, serial, atoms):
        """As `at` does: it labels a peak that has no label, and leaves a label's own text in place."""
        self.assign_peak(name, serial, atoms)
        if not self._peak(name, serial).label:
            self._peak(name, serial).show_assignment_label()

    def click_peak(self, name, serial):
        self.session.unselect_all_ornaments()
        self._peak(name, serial).selected = True

    def selection(self):
        return sorted([each.spectrum.name, each.serial] for each in self.session.selected_ornaments())

    def centre(self, name):
        return self._view(name).center

    def run_script(self, path):
        """As POKY Notepad does: the name is not __main__, and there is no __file__."""
        with open(path) as script:
            exec(compile(script.read(), "script", "exec"), {"__name__": "py_1"})

    def run_probe(self, path, output):
        with open(path) as script:
            exec(compile(script.read(), "probe", "exec"), {"session": wall.outward(self.session), "OUT": output})
        del wall.violations[:]  # It tries on purpose what an extension must not.

    def run_menu_entry(self, module, function):
        """As for an entry in the tables of poky_site.py."""
        __import__("poky." + module)
        getattr(sys.modules["poky." + module], function)(wall.outward(self.session))

    def close_window(self, name):
        """Returns whether the host asked about unsaved work."""
        return self._windows(name)[0].close()

    def windows(self, name):
        """For each of the spectrum's: whether it is hidden, and its lowest contour."""
        return [[view.is_hidden(), view.positive_levels] for view in self._windows(name)]

    def set_contours(self, name, lowest):
        self._windows(name)[0].positive_levels = lowest

    def scroll_strips(self, first):
        self.session.plot.goto_strip(self.session.plot.strips[first])

    def zoom_strips(self, factor):
        for nucleus in self.session.plot.y_pixel_size:
            self.session.plot.y_pixel_size[nucleus] /= factor

    def strip_window(self, geometry=None):
        """Its left and right edges, after it has been given this size and place."""
        top = self.session.plot.top
        if geometry:
            top.geometry(geometry)
            self.session.tk.update()
        return top.winfo_rootx(), top.winfo_rootx() + top.winfo_width()

    def _windows(self, name):
        return [view for view in self.session.project.views if view.name == name and view.is_top_level_window]

    def _spectrum(self, name):
        return next(spectrum for spectrum in self.session.project.spectra if spectrum.name == name)

    def _view(self, name):
        return next(view for view in self.session.project.views if view.name == name)

    def _peak(self, name, serial):
        return next(peak for peak in self._spectrum(name).peaks if peak.serial == serial)


def _is_enabled(button):
    return not button.instate(["disabled"]) if hasattr(button, "instate") else str(button["state"]) != "disabled"


def _text(widget):
    text = widget.tk.eval("%s cget -text" % widget)
    return text if isinstance(text, str) else text.encode("utf-8")
