"""One residue's side chain: its atoms, and the user's decisions on them."""

from lian_sparky import showing, side_chains
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.residue_table import Swatches
from lian_sparky.dialog.toolkit import GAP, ttk
from lian_sparky.grades import YOURS, figure
from lian_sparky.review import ACCEPTED, ASSIGNED, CANDIDATE, MINE, REJECTED, RELEASED, UNASSIGNED
from lian_sparky.side_chain_review import WITHDRAWN
from lian_sparky.strings import counted

MYPY = False
if MYPY:
    from typing import Any, Callable, List, Optional, Tuple

    from lian_sparky.side_chain_review import Resonance

COLUMNS = (("Shift", 3.5, "e"), ("Confidence", 5.5, "e"), ("Status", 5.5, "e"))
WHOLE = -1
"""The first row, which stands for the whole side chain."""
STATUS = {
    CANDIDATE: "Below your threshold: shown on its peaks, but not assigned.",
    ACCEPTED: "You chose this shift, and it is held fixed.",
    MINE: "You assigned this atom yourself. To change it, change its peaks' labels.",
    REJECTED: "You rejected this shift. Run again to look for another.",
    RELEASED: "You took back your decision. Run again to let LIAN decide.",
    UNASSIGNED: "The run found no shift for it that reached your threshold.",
}
NOT_STEREOSPECIFIC = "Pairs such as %s and %s are not stereospecific."
CHANGED = "Withdrawn until you run again: it rests on the amide of %s, which you have rejected or changed."


class Atoms(object):
    def __init__(self, parent, window, moved):
        # type: (Any, Any, Callable[[], None]) -> None
        """`moved` is called when another row has been selected."""
        self.window, self.work, self.moved = window, window.work, moved
        self.resonances = []  # type: List[Resonance]
        self.number = None  # type: Any
        self.frame = kit.frame(parent)
        self.title = kit.label(self.frame, kind="Title")
        self.title.grid(row=0, column=0, sticky="w")
        self.summary = kit.label(self.frame, kind="Muted")
        self.summary.grid(row=0, column=1, sticky="w", padx=GAP)
        holder = kit.frame(self.frame)
        holder.grid(row=1, columnspan=2, sticky="nsew", pady=(GAP // 2, 0))
        self.tree = ttk.Treeview(holder, name="atoms", columns=[each[0] for each in COLUMNS], style="Lian.Treeview")
        self.tree.configure(selectmode="browse", height=1)
        self.tree.heading("#0", text="Atom", anchor="w")
        self.tree.column("#0", width=7 * window.fonts.line)
        kit.lay_out_columns(self.tree, COLUMNS, window.fonts.line)
        kit.add_scrollbar(self.tree)
        for event in ("<ButtonRelease-1>", "<KeyRelease-Up>", "<KeyRelease-Down>"):
            self.tree.bind(event, window.guarded(self.look_at))
        self._swatches = Swatches(self.tree, window.fonts)
        self.note = kit.paragraph(self.frame)
        self.note.grid(row=2, columnspan=2, sticky="ew", pady=GAP)
        row = kit.frame(self.frame)
        row.grid(row=3, columnspan=2, sticky="w")
        self.buttons = [self._button(row, *each) for each in self._actions()]
        kit.stretch(self.frame, columns=[1], rows=[1])

    def show(self, number):
        # type: (int) -> None
        """The same atom stays selected while the residue does."""
        chains, chosen = self.work.outcome.side_chains, self._chosen() if number == self.number else None
        self.number, self.resonances = number, chains.resonances(number)
        self.title.configure(text=self.work.outcome.review.name(number))
        assigned, total = chains.count([number])
        self.summary.configure(text="%d of %s assigned" % (assigned, counted(total, "atom")) if total else "")
        self.tree.delete(*self.tree.get_children())
        if self.resonances:
            self.tree.insert("", "end", iid=_id(WHOLE), text="All of them")
        for row, each in enumerate(self.resonances):
            image = self._swatches.get(*_colours(each))
            self.tree.insert("", "end", iid=_id(row), text=", ".join(each.atoms), image=image, values=_cells(each))
        rows = [row for row, each in enumerate(self.resonances) if chosen and chosen.atoms[0] in each.atoms]
        self._select(rows[0] if rows else WHOLE)
        self._describe()

    def row(self):
        # type: () -> int
        return next((int(row[1:]) for row in self.tree.selection()), WHOLE)

    def look_at(self, row=None):
        # type: (Optional[int]) -> None
        """Show the peaks of this row, or of the selected one."""
        if row is not None:
            self._select(row)
        self._describe()
        self.moved()
        showing.show_peaks(self.work.outcome.labelling, self._peaks())

    def _select(self, row):
        # type: (int) -> None
        """Before it is on the screen the table has no height, and would scroll too far."""
        if self.resonances:
            self.tree.selection_set(_id(row))
            self.tree.focus(_id(row))
            if self.tree.winfo_ismapped():
                self.tree.see(_id(row))

    def _chosen(self):
        # type: () -> Optional[Resonance]
        return None if self.row() == WHOLE else self.resonances[self.row()]

    def _selected(self):
        # type: () -> List[Resonance]
        chosen = self._chosen()
        return [chosen] if chosen else self.resonances

    def _peaks(self):
        # type: () -> List[Any]
        return self.work.outcome.side_chains.peaks(
            self.number, [atom for each in self._selected() for atom in each.atoms]
        )

    def _actions(self):
        # type: () -> List[Tuple[str, Callable[[Resonance], bool], Callable[[Resonance], None]]]
        """Each button's text, whether it applies to an atom, and what it does to one."""

        def chains():
            # type: () -> Any
            return self.work.outcome.side_chains

        def is_open_to(status):
            # type: (str) -> Callable[[Resonance], bool]
            return lambda each: each.status not in (status, UNASSIGNED, WITHDRAWN, MINE)

        return [
            ("Accept", is_open_to(ACCEPTED), lambda each: chains().accept(each)),
            ("Reject", is_open_to(REJECTED), lambda each: chains().reject(each)),
            ("Clear", lambda each: chains().is_decided(each), lambda each: chains().forget(each)),
        ]

    def _button(self, parent, text, applies, decide):
        # type: (Any, str, Callable[[Resonance], bool], Callable[[Resonance], None]) -> Tuple[Any, Any]
        def press():
            # type: () -> None
            for each in [each for each in self._selected() if applies(each)]:
                decide(each)
            self.window.relabel()

        button = kit.button(parent, text, self.window.guarded(press))
        button.pack(side="left", padx=(0, GAP))
        return button, applies

    def _describe(self):
        # type: () -> None
        self.note.configure(text=" ".join(filter(None, (self._status(), self._pairs()))))
        for button, applies in self.buttons:
            kit.enable(button, not self.window.run and any(map(applies, self._selected())))

    def _status(self):
        # type: () -> str
        outcome, chosen = self.work.outcome, self._chosen()
        changed = outcome.side_chains.changed_amides(self.number)
        if changed:
            return CHANGED % " and ".join(map(outcome.review.name, changed))
        if not self.resonances:
            return "These spectra show nothing of this side chain."
        count = len({(use["list"], use["row"]) for use in self._peaks()})
        return (chosen and STATUS.get(chosen.status)) or "On %s." % counted(count, "peak")

    def _pairs(self):
        # type: () -> str
        letter = self.work.outcome.review.residues[self.number]["type"]
        atoms = [atom for each in self._selected() + self.resonances for atom in each.atoms]
        pairs = [(atom, side_chains.twin_of(letter, atom)) for atom in atoms]
        return next((NOT_STEREOSPECIFIC % tuple(sorted([atom, twin])) for atom, twin in pairs if twin), "")


def _id(row):
    # type: (int) -> str
    return "a%d" % row


def _colours(resonance):
    # type: (Resonance) -> Tuple[str, str]
    """The fill and the outline, as in the strip."""
    if not resonance.grade:
        return kit.PANEL, kit.PANEL
    return kit.PAPER if resonance.status == CANDIDATE else resonance.grade.colour, resonance.grade.colour


def _cells(resonance):
    # type: (Resonance) -> List[str]
    status = resonance.grade.name if resonance.status == ASSIGNED else resonance.status
    if resonance.value is None:
        return ["", "", status]
    shift = ("%.2f" if resonance.atoms[0].startswith(("C", "N")) else "%.3f") % resonance.value
    return [shift, "" if resonance.grade in (None, YOURS) else figure(resonance.confidence), status]
