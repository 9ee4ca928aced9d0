"""Two other ways into the review than by the sequence: the amides without a residue, and what the last run changed."""

from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import ttk
from lian_sparky.grades import YOURS, figure

MYPY = False
if MYPY:
    from typing import Any, Callable, List, Optional, Sequence, Tuple

    from lian_sparky.outcome import Outcome

    Rows = List[Tuple[int, List[str]]]

UNPLACED_COLUMNS = (("N", 3.5, "e"), ("H", 3, "e"), ("CA", 3, "e"), ("CB", 3, "e"), ("Best places", 13, "e"))
CHANGE_COLUMNS = (("Residue", 4, "w"), ("Change", 10, "w"), ("Before", 4, "e"), ("Now", 4, "e"))
PLACES_NAMED = 3


class Listing(object):
    """A table of which each row stands for a number. `clicked` gets that of the chosen row."""

    def __init__(self, parent, name, columns, fonts, clicked):
        # type: (Any, str, Sequence[Any], Any, Callable[[int], None]) -> None
        self.clicked, self.frame = clicked, kit.frame(parent)
        self.tree = ttk.Treeview(self.frame, name=name, columns=[each[0] for each in columns], style="Lian.Treeview")
        self.tree.configure(show="headings", selectmode="browse", height=1)
        kit.lay_out_columns(self.tree, columns, fonts.line)
        kit.add_scrollbar(self.tree)
        for event in ("<ButtonRelease-1>", "<KeyRelease-Up>", "<KeyRelease-Down>"):
            self.tree.bind(event, self._chosen)
        self._rows = []  # type: Rows

    def show(self, rows, selected):
        # type: (Rows, Optional[int]) -> None
        if rows != self._rows:
            self.tree.delete(*self.tree.get_children())
            for number, cells in rows:
                self.tree.insert("", "end", iid="r%d" % number, values=cells)
            self._rows = rows
        if selected is not None and selected in dict(rows):
            self.tree.selection_set("r%d" % selected)
            self.tree.focus("r%d" % selected)
            if self.tree.winfo_ismapped():
                self.tree.see("r%d" % selected)

    def selected(self):
        # type: () -> Optional[int]
        return next((int(row[1:]) for row in self.tree.selection()), None)

    def _chosen(self, _event):
        # type: (Any) -> None
        for row in self.tree.selection():
            self.clicked(int(row[1:]))


def unplaced_rows(outcome):
    # type: (Outcome) -> Rows
    """By amide."""
    review, rows = outcome.review, []
    for index in review.unplaced():
        amide = review.amides.all[index]
        carbons = ["%.1f" % amide["carbons"][atom] if atom in amide["carbons"] else "-" for atom in ("CA", "CB")]
        places = ["%s %s" % (review.name(number), figure(chance)) for number, chance in amide["places"][:PLACES_NAMED]]
        rows.append((index, ["%.2f" % amide["n"], "%.3f" % amide["h"]] + carbons + [", ".join(places) or "none"]))
    return rows


def change_rows(outcome):
    # type: (Outcome) -> Rows
    """By residue."""
    review, rows = outcome.review, []
    for number, what, before in outcome.changes:
        _, amide, its_grade = review.verdict(number)
        now = "" if not amide else YOURS.name if its_grade is YOURS else figure(amide["confidence"])
        was = "" if before is None else YOURS.name if before == YOURS.minimum else figure(before)
        rows.append((number, [review.name(number), what, was, now]))
    return rows
