"""One residue's side chain: its atoms, the shifts that each may have, and the user's decisions on them."""

from lian_sparky import atom_names, showing
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.overview import Swatches
from lian_sparky.dialog.toolkit import GAP, ttk
from lian_sparky.looks import YOURS, figure
from lian_sparky.review import ACCEPTED, ASSIGNED, CANDIDATE, MINE, REJECTED, RELEASED, UNASSIGNED
from lian_sparky.side_chain_review import WITHDRAWN
from lian_sparky.strings import counted

MYPY = False
if MYPY:
    from typing import Any, Callable, List, Optional, Sequence, Tuple

    from lian_sparky.side_chain_review import Option, Resonance

COLUMNS = (("Shift", 3.5, "e"), ("Confidence", 5.5, "e"), ("Status", 5.5, "e"))
RIVAL_COLUMNS = (
    ("May be", 6, "w"),
    ("Shift", 3.5, "e"),
    ("Confidence", 5.5, "e"),
    ("Peaks", 3, "e"),
    ("Now", 4.5, "e"),
)
RIVALS_IN_SIGHT = 3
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
RIVAL = "This shift would explain %s."
NOT_STEREOSPECIFIC = "Pairs such as %s and %s are not stereospecific."
CHANGED = "Withdrawn until you run again: it rests on the amide of %s, which you have rejected or changed."


class Atoms(object):
    def __init__(self, parent, window, moved, accepted):
        # type: (Any, Any, Callable[[], None], Callable[[], None]) -> None
        """`moved` is called when another row has been selected, and `accepted` when it is time for the next."""
        self.window, self.work, self.moved, self.accepted = window, window.work, moved, accepted
        self.resonances = []  # type: List[Resonance]
        self.options = []  # type: List[Option]
        self.number = None  # type: Any
        self.frame = kit.frame(parent)
        self.title = kit.label(self.frame, kind="Title")
        self.title.grid(row=0, column=0, sticky="w")
        self.summary = kit.label(self.frame, kind="Muted")
        self.summary.grid(row=0, column=1, sticky="w", padx=GAP)
        self.tree = self._table("atoms", COLUMNS, 1, self.look_at)
        self.tree.heading("#0", text="Atom", anchor="w")
        self.tree.column("#0", width=7 * window.fonts.line)
        self._swatches = Swatches(self.tree, window.fonts)
        self.rivals = self._table("rivals", RIVAL_COLUMNS, 2, self._look_at_option)
        self.rivals.configure(show="headings")
        self.note = kit.paragraph(self.frame)
        self.note.grid(row=3, columnspan=2, sticky="ew", pady=GAP)
        row = kit.frame(self.frame)
        row.grid(row=4, columnspan=2, sticky="w")
        actions = ("Accept", self._accept), ("Reject", self._reject), ("Take alternative", self._take)
        self.buttons = [kit.button(row, text, window.guarded(act)) for text, act in actions + (("Clear", self._clear),)]
        for button in self.buttons:
            button.pack(side="left", padx=(0, GAP))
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
        self._list_options()

    def row(self):
        # type: () -> int
        return next((int(row[1:]) for row in self.tree.selection()), WHOLE)

    def look_at(self, row=None):
        # type: (Optional[int]) -> None
        """Show the peaks of this row, or of the selected one."""
        if row is not None:
            self._select(row)
        self._list_options()
        self.moved()
        self._look_at_option()

    def _table(self, name, columns, row, selected):
        # type: (str, Sequence[Any], int, Callable[[], None]) -> Any
        holder = kit.frame(self.frame)
        holder.grid(row=row, columnspan=2, sticky="nsew", pady=(GAP // 2, 0))
        table = ttk.Treeview(holder, name=name, columns=[each[0] for each in columns], style="Lian.Treeview")
        table.configure(selectmode="browse", height=1)
        kit.lay_out_columns(table, columns, self.window.fonts.line)
        kit.add_scrollbar(table)
        for event in ("<ButtonRelease-1>", "<KeyRelease-Up>", "<KeyRelease-Down>"):
            table.bind(event, self.window.guarded(selected))
        return table

    def _list_options(self):
        # type: () -> None
        """List the atom's shifts with its present one selected, or else its likeliest.

        An atom without rivals needs no list.
        """
        chains, chosen = self.work.outcome.side_chains, self._chosen()
        self.options = chains.options(chosen) if chosen else []
        self.rivals.delete(*self.rivals.get_children())
        self.rivals.configure(height=min(max(len(self.options), 1), RIVALS_IN_SIGHT))
        for row, each in enumerate(self.options):
            now = REJECTED if chains.is_rejected(each) else "" if self._is_rival(each) else "its own"
            cells = [", ".join(each.atoms), _ppm(each), figure(each.confidence), str(_count_peaks(each)), now]
            self.rivals.insert("", "end", iid=_id(row), values=cells)
            if row == 0 or not self._is_rival(each):
                self.rivals.selection_set(_id(row))
        kit.reveal(self.rivals.master, any(map(self._is_rival, self.options)))
        self._describe()
        self._keep_in_sight()

    def _look_at_option(self):
        # type: () -> None
        self._describe()
        outcome, option = self.work.outcome, self._option()
        showing.show_side_chain(outcome.labelling, outcome.review, option.peaks)
        self.window.strips.show_side_chain_soon(option)

    def _select(self, row):
        # type: (int) -> None
        if self.resonances:
            self.tree.selection_set(_id(row))
            self.tree.focus(_id(row))

    def _keep_in_sight(self):
        # type: () -> None
        """Before it is on the screen the table has no height, and would scroll too far."""
        if self.tree.selection() and self.tree.winfo_ismapped():
            self.tree.update_idletasks()  # The rivals may have taken some of its height.
            self.tree.see(_id(self.row()))

    def _chosen(self):
        # type: () -> Optional[Resonance]
        return None if self.row() == WHOLE else self.resonances[self.row()]

    def _selected(self):
        # type: () -> List[Resonance]
        chosen = self._chosen()
        return [chosen] if chosen else self.resonances

    def _option(self):
        # type: () -> Option
        """The selected shift of the selected atom, or else what is selected, with no shift."""
        whole, chosen = self.work.outcome.side_chains.whole(self.number), self._chosen()
        selected = [self.options[int(row[1:])] for row in self.rivals.selection()]
        return selected[0] if selected else whole._replace(atoms=chosen.atoms, peaks=[]) if chosen else whole

    def _is_rival(self, option):
        # type: (Option) -> bool
        chosen = self._chosen()
        return chosen is not None and option.value not in (None, chosen.value)

    def _alternative(self):
        # type: () -> Optional[Option]
        """The selected shift if it is a rival, else the first rival that is still open."""
        if any(each.status == MINE for each in self._selected()) or self.work.outcome.side_chains.changed_amides(
            self.number
        ):
            return None
        still_open = [each for each in self.options if not self.work.outcome.side_chains.is_rejected(each)]
        return next((each for each in [self._option()] + still_open if self._is_rival(each)), None)

    def _open_to(self, status):
        # type: (str) -> List[Resonance]
        """The selected atoms whose present shift can be given this status. None while a rival is selected."""
        closed = (status, UNASSIGNED, WITHDRAWN, MINE)
        return [each for each in self._selected() if each.status not in closed and not self._is_rival(self._option())]

    def _acceptable(self):
        # type: () -> List[Any]
        return list(filter(None, [self._alternative()])) if self._is_rival(self._option()) else self._open_to(ACCEPTED)

    def _decided(self):
        # type: () -> List[Resonance]
        return [each for each in self._selected() if self.work.outcome.side_chains.is_decided(each)]

    def _accept(self):
        # type: () -> None
        self._decide(self.work.outcome.side_chains.accept, self._acceptable())
        self.accepted()

    def _reject(self):
        # type: () -> None
        self._decide(self.work.outcome.side_chains.reject, self._open_to(REJECTED))

    def _take(self):
        # type: () -> None
        self._decide(self.work.outcome.side_chains.accept, [self._alternative()])
        self._look_at_option()

    def _clear(self):
        # type: () -> None
        self._decide(self.work.outcome.side_chains.forget, self._decided())

    def _decide(self, decision, shifts):
        # type: (Callable[[Any], None], List[Any]) -> None
        for each in shifts:
            decision(each)
        self.window.relabel()

    def _describe(self):
        # type: () -> None
        self.note.configure(text=" ".join(filter(None, (self._status(), self._pairs()))))
        possible = self._acceptable(), self._open_to(REJECTED), self._alternative(), self._decided()
        for button, enabled in zip(self.buttons, possible):
            kit.enable(button, enabled and not self.window.run)

    def _status(self):
        # type: () -> str
        outcome, chosen = self.work.outcome, self._chosen()
        changed = outcome.side_chains.changed_amides(self.number)
        if changed:
            return CHANGED % " and ".join(map(outcome.review.name, changed))
        if not self.resonances:
            return "These spectra show nothing of this side chain."
        peaks = counted(_count_peaks(self._option()), "peak")
        if self._is_rival(self._option()):
            return RIVAL % peaks
        return (chosen and STATUS.get(chosen.status)) or "On %s." % peaks

    def _pairs(self):
        # type: () -> str
        letter = self.work.outcome.review.residues[self.number]["type"]
        atoms = [atom for each in self._selected() + self.resonances for atom in each.atoms]
        pairs = [(atom, atom_names.twin_of(letter, atom)) for atom in atoms]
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
    return [_ppm(resonance), "" if resonance.grade in (None, YOURS) else figure(resonance.confidence), status]


def _ppm(shift):
    # type: (Any) -> str
    return ("%.3f" if atom_names.element_of(shift.atoms[0]) == "H" else "%.2f") % float(shift.value)


def _count_peaks(option):
    # type: (Option) -> int
    return len({(use["list"], use["row"]) for use in option.peaks})
