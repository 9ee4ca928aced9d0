"""The result: the sequence by confidence, a table of residues, and the evidence for one of them."""

import os
from collections import Counter

from lian_sparky import engine
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.atoms import Atoms
from lian_sparky.dialog.evidence import Evidence
from lian_sparky.dialog.overview import (
    CHANGE_COLUMNS,
    UNPLACED_COLUMNS,
    Listing,
    ResidueTable,
    SequenceBar,
    Swatches,
    change_rows,
    unplaced_rows,
)
from lian_sparky.dialog.toolkit import GAP, Form, tk, ttk
from lian_sparky.looks import GRADES, YOURS
from lian_sparky.review import BINDING, CANDIDATE
from lian_sparky.strings import counted

MYPY = False
if MYPY:
    from typing import Any, List, Optional, Tuple

SETTLE_MS = 250
"""How long the threshold's slider must rest before the peaks follow it."""
NUDGES = {"Left": -0.01, "Down": -0.01, "Right": 0.01, "Up": 0.01}
AMIDES, SIDE_CHAINS = "Amides", "Side chains"
RESIDUES, UNPLACED, CHANGED = LISTS = "Residues", "Unplaced", "Changed"


class ReviewPage(object):
    title = "Review"

    def __init__(self, window):
        # type: (Any) -> None
        self.window, self.work = window, window.work
        self.current = None  # type: Any
        self.amide = None  # type: Optional[int]
        """The amide whose places are shown, in place of the current residue's amides."""
        self._timer = self._outcome = None  # type: Any
        self._is_in_the_spectra = False
        """Whether the current residue has been shown there. A run's first question is not, until the user asks."""
        self.frame = kit.frame(window.book, padding=2 * GAP)
        self._head().grid(row=0, columnspan=2, sticky="ew")
        self.sequence_bar = SequenceBar(self.frame, window.fonts, self._clicked)
        self.sequence_bar.frame.grid(row=1, columnspan=2, sticky="ew", pady=(GAP // 2, GAP))
        self._legend().grid(row=2, columnspan=2, sticky="ew", pady=(0, 2 * GAP))
        self.table = None  # type: Any
        self._lists().grid(row=3, column=0, sticky="nsew")
        self._stepper().grid(row=4, column=0, sticky="ew", pady=(GAP, 0))
        right = kit.frame(self.frame)
        right.grid(row=3, column=1, rowspan=2, sticky="nsew", padx=(3 * GAP, 0))
        self.switch = self._switch(right)
        self.switch.grid(row=0, sticky="ew", pady=(0, GAP))
        self.evidence = Evidence(right, self)
        self.atoms = Atoms(right, window, self._count_doubtful, lambda: self.move_on(self.current))
        for panel in (self.evidence, self.atoms):
            panel.frame.grid(row=1, sticky="nsew")
        kit.stretch(right, rows=[1])
        kit.stretch(self.frame, columns=[0, 1], rows=[3])

    def refresh(self):
        # type: () -> None
        if not self.work.outcome:
            return
        review = self.work.outcome.review
        verdicts, doubtful = review.verdicts(), review.doubtful()
        if self.work.outcome is not self._outcome:  # Each run has its own amides, and its own first question.
            self._outcome, self.amide, self._is_in_the_spectra = self.work.outcome, None, False
            if not (self._is_on_atoms() and self.current in verdicts):
                self.current = (doubtful + [each for each in verdicts if verdicts[each].grade] + list(verdicts))[0]
        amides = [verdict for number, verdict in verdicts.items() if review.has_amide(number)]
        assigned = sum(verdict.status in BINDING for verdict in amides)
        self.headline.configure(text="%d of %d amides assigned" % (assigned, len(amides)))
        for grade, key in self.keys.items():
            count = sum(verdict.grade is grade for verdict in amides)
            floor = " (%g+)" % grade.minimum if 0 < grade.minimum < 1 else ""
            key.configure(text="%d %s%s" % (count, grade.name, floor))
        self.hollow.configure(text="%d shown only" % sum(each.status == CANDIDATE for each in verdicts.values()))
        if self._timer is None:
            self.slider.configure(value=self.work.settings["min_confidence"])
            self.figure.configure(text="%.2f" % self.work.settings["min_confidence"])
        self._show_lists()
        self._show_panel()
        self.sequence_bar.show(review, self.current, [] if self._is_on_atoms() else self.evidence.stretch())
        self._count_doubtful()

    def go_to(self, number, row=None):
        # type: (int, Optional[int]) -> None
        self.current, self.amide, self._is_in_the_spectra = number, None, True
        self.refresh()
        if self._is_on_atoms():
            self.atoms.look_at(row)
        else:
            self.evidence.look_at_amide()

    def go_to_amide(self, index):
        # type: (int) -> None
        self.amide = index
        self.subject.set(AMIDES)
        self.refresh()
        self.evidence.look_at_amide()

    def move_on(self, number):
        # type: (int) -> None
        """Once this residue is accepted, go to the next thing to decide, in the list that the user works from."""
        unplaced = self.work.outcome.review.unplaced()
        if self.amide is not None and self.listed.get() == UNPLACED and unplaced:
            self.go_to_amide(unplaced[0])
        elif self.amide is None and self._doubtful()[0]:
            self._step(1)
        else:
            self.go_to(number)

    def show_changes(self):
        # type: () -> None
        """After a run, show what it changed, if anything, unless the user works from the unplaced amides."""
        if self.listed.get() != UNPLACED:
            self.listed.set(CHANGED if self.work.outcome.changes else RESIDUES)

    def _show_lists(self):
        # type: () -> None
        outcome, listed = self.work.outcome, self.listed.get()
        counts = {UNPLACED: len(outcome.review.unplaced()), CHANGED: len(outcome.changes)}
        for name, count in counts.items():
            self.choices[name].configure(text="%s: %d" % (name, count))
        self._show_table()
        if listed == UNPLACED:
            self.unplaced.show(unplaced_rows(outcome), self.amide)
        elif listed == CHANGED:
            self.changes.show(change_rows(outcome), self.current)
        for name, table in zip(LISTS, (self.table, self.unplaced, self.changes)):
            kit.reveal(table.frame, name == listed)

    def _show_table(self):
        # type: () -> None
        """Without ttk, a table cannot change its columns."""
        outcome = self.work.outcome
        has_side_chains = bool(outcome.side_chains.chains)
        if self.table is None or self.table.has_side_chains != has_side_chains:
            if self.table:
                self.table.frame.destroy()
            self.table = ResidueTable(self.left, self.window.fonts, self._clicked, has_side_chains)
            self.table.frame.grid(row=1, sticky="nsew")
            self.table.frame.update_idletasks()  # The other lists keep its width, so that nothing moves.
            self.left.columnconfigure(0, minsize=self.table.frame.winfo_reqwidth())
        self.table.show(outcome.review, outcome.side_chains, self.current)

    def _show_panel(self):
        # type: () -> None
        side_chains = self.work.outcome.side_chains
        kit.reveal(self.switch, side_chains.chains)
        self.total.configure(text="%d of %d atoms" % side_chains.count(self.work.outcome.review.residues))
        # The table keeps its width when the panels change places.
        self.switch.master.columnconfigure(0, minsize=self.evidence.frame.winfo_reqwidth())
        kit.reveal(self.atoms.frame, self._is_on_atoms())
        kit.reveal(self.evidence.frame, not self._is_on_atoms())
        if self._is_on_atoms():
            self.atoms.show(self.current)
        else:
            self.evidence.show(self.current, self.amide)

    def _is_on_atoms(self):
        # type: () -> bool
        return self.subject.get() == SIDE_CHAINS and bool(self.work.outcome.side_chains.chains)

    def _doubtful(self):
        # type: () -> Tuple[List[Tuple[int, int]], Tuple[Any, int]]
        """The places that are worth a look, and the present one. Each is a residue, and a row of its atoms."""
        if self._is_on_atoms():
            return self.work.outcome.side_chains.doubtful(), (self.current, self.atoms.row())
        return [(number, 0) for number in self.work.outcome.review.doubtful()], (self.current, 0)

    def _count_doubtful(self):
        # type: () -> None
        doubtful, here = self._doubtful()
        place = "%d of " % (doubtful.index(here) + 1) if here in doubtful else ""
        count = counted(len(doubtful), "atom") if self._is_on_atoms() else len(doubtful)
        self.to_check.configure(text="%s%s to check" % (place, count) if doubtful else "Nothing left to check")
        for button in self.steps:
            kit.enable(button, doubtful)

    def _head(self):
        # type: () -> Any
        row = kit.frame(self.frame)
        self.headline = kit.label(row, kind="Title")
        self.headline.pack(side="left")
        kit.button(row, "Open report", self.window.guarded(self._open_report)).pack(side="right", padx=(2 * GAP, 0))
        self.form = Form(self.window, lambda _: self.go_to(self.current))
        self.form.check(row, "show_strips", "Show strips").pack(side="right", padx=(3 * GAP, 0))
        self.figure = kit.label(row, kind="Heading")
        self.figure.pack(side="right")
        self.slider = ttk.Scale(row, name="min_confidence", from_=0.0, to=1.0, style="Lian.Horizontal.TScale")
        self.slider.configure(length=9 * self.window.fonts.line, command=self.window.guarded(self._slid))
        # By itself the slider steps by 1, which is its whole range.
        for event in ("<Button-1>", "<B1-Motion>"):
            self.slider.bind(event, self._drag)
        for key in NUDGES:
            self.slider.bind("<%s>" % key, self._nudge)
        self.slider.pack(side="right", padx=GAP)
        kit.label(row, "Assign from a confidence of").pack(side="right")
        return row

    def _lists(self):
        # type: () -> Any
        self.left, fonts = kit.frame(self.frame), self.window.fonts
        row = kit.frame(self.left)
        row.grid(row=0, sticky="w", pady=(0, GAP))
        self.listed = tk.StringVar(row, RESIDUES)
        self.choices = {name: _choice(row, name, self.listed, self.window.guarded(self.refresh)) for name in LISTS}
        self.unplaced = Listing(self.left, "unplaced", UNPLACED_COLUMNS, fonts, self._clicked_amide)
        self.changes = Listing(self.left, "changes", CHANGE_COLUMNS, fonts, self._clicked)
        for listing in (self.unplaced, self.changes):
            listing.frame.grid(row=1, sticky="nsew")
        kit.stretch(self.left, rows=[1])
        return self.left

    def _legend(self):
        # type: () -> Any
        row = kit.frame(self.frame)
        self._swatches = Swatches(row, self.window.fonts)
        self.keys = {}
        for grade in GRADES + (YOURS,):
            self.keys[grade] = kit.label(row, image=self._swatches.get(grade.colour, grade.colour), compound="left")
            self.keys[grade].pack(side="left", padx=(2, 2 * GAP))
        self.hollow = kit.label(row, image=self._swatches.get(kit.PAPER, kit.MUTED), compound="left")
        self.hollow.pack(side="right", padx=GAP)
        return row

    def _switch(self, parent):
        # type: (Any) -> Any
        row = kit.frame(parent)
        self.subject = tk.StringVar(row, AMIDES)
        for subject in (AMIDES, SIDE_CHAINS):
            _choice(row, subject, self.subject, self.window.guarded(lambda: self.go_to(self.current)))
        self.total = kit.label(row, kind="Muted")
        self.total.pack(side="left")
        return row

    def _stepper(self):
        # type: () -> Any
        row = kit.frame(self.frame)
        self.steps = (
            kit.button(row, "Previous doubtful", self.window.guarded(lambda: self._step(-1))),
            kit.button(row, "Next doubtful", self.window.guarded(lambda: self._step(1))),
        )
        for button in self.steps:
            button.pack(side="left", padx=(0, GAP))
        self.to_check = kit.label(row, kind="Muted")
        self.to_check.pack(side="left", padx=GAP)
        return row

    def _clicked(self, number):
        # type: (int) -> None
        self.window.guarded(lambda: self.go_to(number))()

    def _clicked_amide(self, index):
        # type: (int) -> None
        self.window.guarded(lambda: self.go_to_amide(index))()

    def _step(self, direction):
        # type: (int) -> None
        """Amides come in the order of what they would settle, and atoms along the sequence."""
        doubtful, here = self._doubtful()
        if direction > 0 and here in doubtful and not self._is_in_the_spectra:
            self.go_to(*here)
            return
        review = self.work.outcome.review
        order = (lambda place: place) if self._is_on_atoms() else (lambda place: review.rank(place[0]))  # type: Any
        beyond = [
            each for each in doubtful if (order(each) > order(here) if direction > 0 else order(each) < order(here))
        ]
        self.go_to(*(beyond or doubtful)[::direction][0])

    def _drag(self, event):
        # type: (Any) -> str
        self.slider.focus_set()
        self.slider.set(self.slider.get(event.x, event.y))
        return "break"

    def _nudge(self, event):
        # type: (Any) -> str
        self.slider.set(self.slider.get() + NUDGES[event.keysym])
        return "break"

    def _slid(self):
        # type: () -> None
        self.figure.configure(text="%.2f" % self.slider.get())
        if self._timer is not None:
            self.window.top.after_cancel(self._timer)
        self._timer = self.window.top.after(SETTLE_MS, self.window.guarded(self._settled))

    def _settled(self):
        # type: () -> None
        self._timer = None
        if self.work is self.window.work and self.work.outcome:
            self.work.settings["min_confidence"] = round(float(self.slider.get()), 2)
            self.window.relabel()

    def _open_report(self):
        # type: () -> None
        engine.open_in_browser(os.path.join(self.work.outcome.folder, engine.RESULTS, "report.html"))
        self.window.say("The report opens in your browser. It shows the run, without your later decisions.")


def _choice(row, text, variable, command):
    # type: (Any, str, Any, Any) -> Any
    choice = ttk.Radiobutton(row, text=text, value=text, variable=variable, style="Lian.TRadiobutton")
    choice.configure(command=command)
    choice.pack(side="left", padx=(0, GAP))
    return choice
