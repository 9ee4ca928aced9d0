# -*- coding: utf-8 -*-
"""The first page: all that a run needs, already filled in. The spectra are on the left, the protein on the right."""

import os
import re

from lian_sparky import Problem, experiments, host, job, sequence, spectra
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import GAP, Form, tk, ttk
from lian_sparky.picks import is_to_be_picked
from lian_sparky.settings import DECISIONS, DETECT, MODELS, NO, SOLVERS, YES
from lian_sparky.strings import counted, native

MYPY = False
if MYPY:
    from typing import Any, Callable, List, Optional, Tuple


FOLDED, UNFOLDED = "▸ Advanced", "▾ Advanced"
ADD_MISSING = "Add missing peaks to the spectra that I have picked"
REMOVE = "Remove LIAN's labels and peaks"
FILE_PURPOSES = {
    "restrictions": "Residue types from selective labelling, and placements to fix or forbid",
    "expected": "An earlier assignment, or shifts predicted from a structure",
}

NOT_USED = "not used"
WILL_PICK, WILL_ADD, FILE_GONE = "LIAN will pick", "LIAN will add", "data file gone"
HEADINGS = (("Spectrum", "w"), ("Axes", "w"), ("Peaks", "e"), ("Experiment", "w"))


class SetupPage(object):
    title = "Set up"

    def __init__(self, window):
        # type: (Any) -> None
        self.window, self.work = window, window.work
        self.form = Form(window, self._changed)
        self.frame = kit.frame(window.book, padding=2 * GAP)
        left, right = kit.frame(self.frame), kit.frame(self.frame)
        for column, side in enumerate((left, right)):
            side.grid(row=0, column=column, sticky="nsew", padx=(4 * GAP * column, 0))
            self.frame.columnconfigure(column, weight=1, uniform="side")
        self.frame.rowconfigure(0, weight=1)

        kit.label(left, "Spectra", "Heading").grid(row=0, sticky="w")
        self.table = SpectrumTable(left, window, self.refresh)
        self.table.frame.grid(row=1, sticky="nsew", pady=GAP)
        self.form.check(left, "add_missing", ADD_MISSING).grid(row=2, sticky="w", pady=(0, GAP))
        self.fold = kit.button(left, FOLDED, self._toggle, "Link")
        self.fold.grid(row=3, sticky="w")
        self.remove = kit.button(left, REMOVE, window.guarded(window.remove_lians_work), "Link")
        self.remove.grid(row=3, sticky="e")
        self.advanced = self._advanced(left)
        kit.stretch(left, rows=[1])

        self.sequence = SequencePanel(right, window, self.form, self._describe_mine)
        self.sequence.frame.grid(row=0, sticky="nsew")
        self._sample(right).grid(row=1, sticky="ew")
        self._knowledge(right).grid(row=2, sticky="ew")
        kit.stretch(right, rows=[0])

    def refresh(self):
        # type: () -> None
        self.table.refresh()
        self.form.refresh()
        self.sequence.refresh()
        kit.reveal(self.remove, self.work.has_lians_work() and not self.window.run)
        self._describe_mine()

    def commit(self):
        # type: () -> None
        self.sequence.commit()

    def _changed(self, name):
        # type: (str) -> None
        if name == "keep_mine":
            self._describe_mine()
        elif name == "add_missing":
            self.table.refresh()

    def _section(self, parent, title):
        # type: (Any, str) -> Any
        section = kit.frame(parent, padding=(0, 2 * GAP, 0, 0))
        kit.label(section, title, "Heading").grid(row=0, columnspan=4, sticky="w", pady=(0, GAP // 2))
        section.columnconfigure(0, minsize=7 * self.window.fonts.line)
        return section

    def _sample(self, parent):
        # type: (Any) -> Any
        section = self._section(parent, "Sample")
        row = kit.frame(section)
        _field("Deuterated", row, 1, 0, span=2)
        self.form.chooser(row, "deuterated", (DETECT, YES, NO), 7).grid(row=0, column=0)
        _field("TROSY", self.form.chooser(row, "trosy", (DETECT, YES, NO), 7), 0, 1)
        lists = (("phosphorylated", "Phosphorylated", "as in S12, T40"), ("invisible", "Invisible", "as in 1-4, 57"))
        for at, (name, title, hint) in enumerate(lists, 2):
            _field(title, self.form.entry(section, name, 1), at, 0)
            kit.label(section, hint, "Muted").grid(row=at, column=2, sticky="w", padx=(GAP, 0))
        kit.stretch(section, columns=[1])
        return section

    def _knowledge(self, parent):
        # type: (Any) -> Any
        section = self._section(parent, "What you already know")
        self.form.check(section, "keep_mine", "Keep my own assignments, and build on them").grid(
            row=1, columnspan=3, sticky="w"
        )
        self.mine = kit.paragraph(section)
        self.mine.grid(row=2, columnspan=3, sticky="ew", pady=(2, GAP))
        for row, (name, title, _) in enumerate(job.FILES, 3):
            _field(title, self.form.entry(section, name, 1), row, 0)
            self._browser(section, name).grid(row=row, column=2, padx=(GAP, 0), pady=2)
        self.forget = kit.button(section, "", self.window.guarded(self._forget))
        self.forget.grid(row=5, columnspan=3, sticky="w", pady=(GAP, 0))
        kit.stretch(section, columns=[1])
        return section

    def _browser(self, parent, name):
        # type: (Any, str) -> Any
        def browse():
            # type: () -> None
            path = kit.ask_path(parent, FILE_PURPOSES[name])
            if path:
                self.form.variable(name).set(native(path))

        return kit.button(parent, "Choose…", self.window.guarded(browse))

    def _advanced(self, parent):
        # type: (Any) -> Any
        section = kit.frame(parent)
        for column, (name, choices) in enumerate((("solver", SOLVERS), ("model", MODELS))):
            box = self.form.chooser(section, name, [title for title, _ in choices], 1)
            _field(name.capitalize(), box, 0, 2 * column)
        for index, (name, title) in enumerate(job.NUMBERS):
            _field(title, self.form.entry(section, name, 1), 1 + index % 3, 2 * (index // 3))
        note = kit.paragraph(section, "What you leave blank is found from the data, or is the model's own.")
        note.grid(row=4, columnspan=4, sticky="ew", pady=(GAP // 2, 0))
        kit.stretch(section, columns=[1, 3])
        return section

    def _toggle(self):
        # type: () -> None
        unfold = not self.advanced.winfo_manager()
        self.fold.configure(text=UNFOLDED if unfold else FOLDED)
        if unfold:
            self.advanced.grid(row=4, sticky="ew")
        else:
            self.advanced.grid_forget()

    def _describe_mine(self):
        # type: () -> None
        try:
            fitting, foreign = self.work.count_mine()
        except Problem:
            fitting = foreign = None
        keep = self.work.settings["keep_mine"]
        if not keep:
            text = "LIAN will assign afresh. Undo brings your assignments back."
        elif foreign:
            text = "%s named with no residue of this sequence, and will be left alone. Is the numbering right?"
            text %= counted(foreign, "peak is", "peaks are")
        else:
            text = (
                "" if fitting is None else "You have assigned %s." % (counted(fitting, "peak") if fitting else "none")
            )
        self.mine.configure(text=text, style="Alarm.Lian.TLabel" if keep and foreign else "Muted.Lian.TLabel")
        decisions = sum(len(self.work.settings[kind]) for kind in DECISIONS)
        self.forget.configure(text="Forget my %s in the review" % counted(decisions, "decision"))
        kit.reveal(self.forget, decisions and not self.window.run)

    def _forget(self):
        # type: () -> None
        self.work.forget_decisions()
        self.work.relabel()
        self.refresh()


def _field(title, widget, row, column, span=1):
    # type: (str, Any, int, int, int) -> None
    caption = kit.label(widget.master, title)
    caption.grid(row=row, column=column, sticky="e" if column else "w", padx=(2 * GAP if column else 0, GAP))
    widget.grid(row=row, column=column + 1, columnspan=span, sticky="ew", pady=2)


class SpectrumTable(object):
    """Every open spectrum, with its peak count and the experiment that LIAN takes it for."""

    def __init__(self, parent, window, changed):
        # type: (Any, Any, Callable[[], None]) -> None
        self.window, self.changed = window, changed
        self.frame = kit.frame(parent)
        self.canvas = tk.Canvas(
            self.frame, background=kit.paper_of(self.frame), highlightthickness=0, width=1, height=1
        )
        self.rows = kit.frame(self.canvas, name="spectra")
        inner = self.canvas.create_window(0, 0, window=self.rows, anchor="nw")
        self.canvas.bind("<Configure>", lambda event: self.canvas.itemconfigure(inner, width=event.width))
        self.rows.bind("<Configure>", lambda event: self.canvas.configure(scrollregion=(0, 0, 0, event.height)))
        kit.add_scrollbar(self.canvas)
        kit.scroll_with_wheel(self.rows, self.canvas)
        kit.stretch(self.rows)
        self._variables = []  # type: List[Any]
        self._shown = None  # type: Any

    def refresh(self):
        # type: () -> None
        opened = host.spectra(self.window.session)
        names = spectra.distinct_names(opened)
        chosen = zip(opened, names, map(spectra.experiment_of, opened))
        rows = [(each, name, self._peaks(each, experiment), experiment) for each, name, experiment in chosen]
        if rows == self._shown:
            return
        self._shown, self._variables = rows, []
        for widget in self.rows.winfo_children():
            widget.destroy()
        if not rows:
            kit.label(self.rows, "No spectrum is open. Open them (fo), with or without peaks.", "Muted").grid(
                sticky="w"
            )
            return
        for column, (heading, side) in enumerate(HEADINGS):
            self._place(kit.label(self.rows, heading, "Muted"), 0, column, side)
        for index, row in enumerate(rows, 1):
            self._add(index, *row)

    def _peaks(self, spectrum, experiment):
        # type: (Any, Optional[str]) -> Tuple[str, str]
        """How many it has and what a run will do about them, with the style to say it in."""
        work, count = self.window.work, len(spectrum.peak_list())
        lians = count - len(work.picks.users_peaks(spectrum))
        if lians:
            return "%d of LIAN's" % lians if lians == count else "%d\n+ %d of LIAN's" % (count - lians, lians), ""
        if not (experiment and is_to_be_picked(spectrum, work.picks, work.settings["add_missing"])):
            return str(count), "" if count else "Muted"
        plan = FILE_GONE if not os.path.isfile(spectrum.data_path) else WILL_ADD if count else WILL_PICK
        return "%d\n%s" % (count, plan) if count else plan, "Alarm" if plan == FILE_GONE else ""

    def _add(self, index, spectrum, name, peaks, experiment):
        # type: (int, Any, str, Tuple[str, str], Any) -> None
        text, style = peaks if experiment else (peaks[0], "Muted")
        cells = ((name, style), (" ".join(map(native, spectrum.nuclei)), "Muted"), (text, style))
        for column, (text, style) in enumerate(cells):
            cell = kit.label(self.rows, text, style)
            cell.configure(wraplength=11 * self.window.fonts.line, justify="right" if column else "left")
            kit.scroll_with_wheel(cell, self.canvas)
            self._place(cell, index, column, HEADINGS[column][1])
        variable = tk.StringVar(self.rows, experiment or NOT_USED)
        self._variables.append(variable)
        choices = experiments.offered(spectrum.nuclei, spectra.positions_in(spectrum))
        choices += [each for each in (experiment, NOT_USED) if each and each not in choices]
        box = kit.chooser(self.rows, "experiment%d" % index, variable, choices, 13)
        box.bind("<<ComboboxSelected>>", self.window.guarded(lambda: self._choose(spectrum, native(variable.get()))))
        self._place(box, index, 3, "w")

    def _place(self, widget, row, column, side):
        # type: (Any, int, int, str) -> None
        widget.grid(row=row, column=column, sticky=side, padx=(2 * GAP if column else 0, 0), pady=2)

    def _choose(self, spectrum, choice):
        # type: (Any, str) -> None
        if host.exists(spectrum):
            spectra.choose(spectrum, None if choice == NOT_USED else choice)
        self.rows.after(0, self.window.guarded(self.changed))  # The box is rebuilt, so let it finish first.


class SequencePanel(object):
    """The sequence, its numbering and its structure.

    The first two follow the project until the user changes them, and are saved only then.
    """

    def __init__(self, parent, window, form, changed):
        # type: (Any, Any, Form, Callable[[], None]) -> None
        self.window, self.work, self.changed = window, window.work, changed
        self.structure = form.variable("structure")
        self.frame = kit.frame(parent)
        kit.label(self.frame, "Sequence and structure", "Heading").grid(row=0, columnspan=4, sticky="w")
        self.summary = kit.paragraph(self.frame)
        self.summary.grid(row=3, columnspan=4, sticky="ew", pady=(GAP // 2, 0))
        holder = kit.frame(self.frame, name="sequence")
        holder.grid(row=1, columnspan=4, sticky="nsew", pady=(GAP, GAP))
        self.box = kit.text_box(holder, window.fonts.fixed, height=3, wrap="word", undo=True)
        kit.add_scrollbar(self.box)
        self.first = tk.StringVar(self.frame)
        kit.label(self.frame, "First residue").grid(row=2, column=0, sticky="w")
        first = ttk.Entry(self.frame, name="first_residue", textvariable=self.first, width=6, style="Lian.TEntry")
        first.grid(row=2, column=1, sticky="w", padx=GAP)
        kit.button(self.frame, "From a file…", window.guarded(self._read_file)).grid(row=2, column=3, sticky="ew")
        kit.label(self.frame, "Structure").grid(row=4, column=0, sticky="w", pady=(GAP, 0))
        self.path = form.entry(self.frame, "structure", 1)
        self.path.bind("<Configure>", lambda event: self.path.xview_moveto(1))  # The file's name is at the end.
        self.path.grid(row=4, column=1, columnspan=2, sticky="ew", padx=GAP, pady=(GAP, 0))
        choose = kit.button(self.frame, "PDB or mmCIF…", window.guarded(self._choose_structure))
        choose.grid(row=4, column=3, sticky="ew", pady=(GAP, 0))
        kit.stretch(self.frame, columns=[2], rows=[1])
        self.box.bind("<<Modified>>", window.guarded(self._edited))
        for event in ("<KeyRelease>", "<FocusOut>"):
            first.bind(event, window.guarded(self._edited))
        self._shown = ("", "")

    def refresh(self):
        # type: () -> None
        self.commit()
        found = self._in_project()
        self._show(self.work.settings["sequence"] or (_in_tens(found.letters) if found else ""))

    def commit(self):
        # type: () -> bool
        """Take over what the user has typed. False if there was nothing new."""
        settings, (text, first) = self.work.settings, self._typed()
        if (text, first) == self._shown:
            return False
        if text != self._shown[0]:
            found = self._in_project()
            settings["sequence"] = "" if found and "".join(text.split()) == found.letters else text
        if first != self._shown[1]:
            settings["first_residue"] = first
        self._shown = text, first
        self.work.save()
        if not first or settings["first_residue"]:
            self._describe()
        else:
            self._show(text)
        return True

    def _typed(self):
        # type: () -> Tuple[str, str]
        return native(self.box.get("1.0", "end")).strip(), native(self.first.get()).strip()

    def _edited(self):
        # type: () -> None
        self.box.edit_modified(False)
        if self.commit():
            self.changed()

    def _read_file(self):
        # type: () -> None
        path = kit.ask_path(self.frame, "The protein's sequence")
        if path:
            self._take_sequence(path)

    def _choose_structure(self):
        # type: () -> None
        path = kit.ask_path(self.frame, "A structure of the protein or of a homologue, such as an AlphaFold model")
        if path:
            self._set_structure(path)
            if not self._typed()[0]:
                self._take_sequence(path)

    def _set_structure(self, path):
        # type: (str) -> None
        self.structure.set(native(path))
        self.path.xview_moveto(1)

    def _take_sequence(self, path):
        # type: (str) -> None
        found = sequence.read(path)
        self.work.settings["sequence"] = _as_text(found)
        if found.first is not None:
            self.work.settings["first_residue"] = str(found.first)
        if found.is_of_structure and not self.work.settings["structure"].strip():
            self._set_structure(path)
        self.work.save()
        self._show(self.work.settings["sequence"])
        self.window.warn("\n".join(found.notices))
        self.changed()

    def _show(self, text):
        # type: (str) -> None
        if text != self._typed()[0]:
            self.box.delete("1.0", "end")
            self.box.insert("1.0", text)
        protein = self._describe()
        self.first.set(self.work.settings["first_residue"] or str(protein["first_residue"] if protein else 1))
        self._shown = self._typed()

    def _describe(self):
        # type: () -> Any
        """Say how the sequence was read, so that a wrong numbering is seen before the run."""
        try:
            protein = self.work.protein()
        except Problem as problem:
            self.summary.configure(text=str(problem), style="Alarm.Lian.TLabel")
            return None
        letters, first = protein["sequence"], protein["first_residue"]
        text = "%d residues, %s%d to %s%d" % (len(letters), letters[0], first, letters[-1], first + len(letters) - 1)
        found = None if self.work.settings["sequence"] else self._in_project()
        source = " ".join((", from the project.",) + found.notices) if found else "."
        self.summary.configure(text=text + source, style="Muted.Lian.TLabel")
        return protein

    def _in_project(self):
        # type: () -> Optional[sequence.Sequence]
        try:
            return sequence.in_project(self.work.project)
        except Problem:  # The summary line says why.
            return None


def _in_tens(letters):
    # type: (str) -> str
    return " ".join(re.findall(".{1,10}", letters))


def _as_text(found):
    # type: (sequence.Sequence) -> str
    """One-letter code, unless that would lose which residues are phosphorylated."""
    if not found.phosphorylated:
        return _in_tens(found.letters)
    return " ".join(sequence.three_letter(each, at in found.phosphorylated) for at, each in enumerate(found.letters))
