# -*- coding: utf-8 -*-
"""The first page: all that a run needs, already filled in."""

from lian_sparky import job
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.form import Form
from lian_sparky.dialog.sequence_panel import SequencePanel
from lian_sparky.dialog.spectrum_table import SpectrumTable
from lian_sparky.dialog.toolkit import GAP
from lian_sparky.errors import Problem
from lian_sparky.settings import DECISIONS, DETECT, MODELS, NO, SOLVERS, YES
from lian_sparky.strings import counted, native

MYPY = False
if MYPY:
    from typing import Any

FOLDED, UNFOLDED = "▸ Advanced", "▾ Advanced"
ADD_MISSING = "Add missing peaks to the spectra that I have picked"
REMOVE = "Remove LIAN's labels and peaks"
FILE_PURPOSES = {
    "restrictions": "Residue types from selective labelling, and placements to fix or forbid",
    "expected": "An earlier assignment, or shifts predicted from a structure",
}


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

        self.sequence = SequencePanel(right, window, self._describe_mine)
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
