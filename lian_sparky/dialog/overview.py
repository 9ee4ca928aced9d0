"""The ways into the review: the sequence by confidence, and tables of residues, unplaced amides and changes."""

from collections import namedtuple

from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import tk, ttk
from lian_sparky.looks import YOURS, figure
from lian_sparky.review import ASSIGNED, CANDIDATE

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional, Sequence, Tuple

    from lian_sparky.outcome import Outcome
    from lian_sparky.review import Review, Verdict
    from lian_sparky.side_chain_review import SideChainReview

    Rows = List[Tuple[int, List[str]]]


EMPTY = "#e6eaee"
MOST_ROWS = 4

Cell = namedtuple("Cell", "number letter fill outline ink")

COLUMNS = (("Status", 5.5, "w"), ("Confidence", 5.5, "e"), ("Runner-up", 5.5, "e"), ("N", 4, "e"), ("H", 3.5, "e"))
WITH_SIDE_CHAINS = (
    ("Status", 5, "w"),
    ("Confidence", 5, "e"),
    ("Runner-up", 4.8, "e"),
    ("N", 3.5, "e"),
    ("H", 3, "e"),
    ("Side chain", 4.8, "e"),
)

UNPLACED_COLUMNS = (("N", 3.5, "e"), ("H", 3, "e"), ("CA", 3, "e"), ("CB", 3, "e"), ("Best places", 13, "e"))
CHANGE_COLUMNS = (("Residue", 4, "w"), ("Change", 10, "w"), ("Before", 4, "e"), ("Now", 4, "e"))
PLACES_NAMED = 3


def colours_of(verdict, letter=""):
    # type: (Verdict, str) -> Tuple[str, str]
    """A cell's fill and outline. Proline has no amide to find, so its cell is blank."""
    if not verdict.grade:
        return (kit.PAPER, kit.PAPER) if letter == "P" else (EMPTY, EMPTY)
    return kit.PAPER if verdict.status == CANDIDATE else verdict.grade.colour, verdict.grade.colour


def _cell(number, letter, verdict):
    # type: (int, str, Verdict) -> Cell
    fill, outline = colours_of(verdict, letter)
    return Cell(number, letter, fill, outline, "black" if verdict.grade else kit.MUTED)


class SequenceBar(object):
    """The sequence as cells, coloured by confidence. A hollow cell is shown on the peaks but not assigned."""

    def __init__(self, parent, fonts, clicked):
        # type: (Any, Any, Callable[[int], None]) -> None
        self.fonts, self.clicked = fonts, clicked
        self.frame = kit.frame(parent)
        self.cell, self.row_height = fonts.line + 1, int(2.2 * fonts.line)
        self.canvas = tk.Canvas(self.frame, name="sequence_bar", background=kit.PAPER, highlightthickness=0)
        self.canvas.configure(width=1, height=self.row_height, yscrollincrement=self.row_height, cursor="hand2")
        kit.add_scrollbar(self.canvas)
        kit.scroll_with_wheel(self.canvas, self.canvas)
        self.canvas.bind("<Configure>", lambda _: self._draw())
        self.canvas.bind("<Button-1>", self._click)
        self._cells = []  # type: List[Cell]
        self._current = None  # type: Optional[int]
        self._stretch = []  # type: List[int]
        self._rows = 1
        self._boxes = {}  # type: Dict[int, Tuple[float, float, float, float]]

    def show(self, review, current, stretch):
        # type: (Review, Optional[int], List[int]) -> None
        """The residues of `stretch` are underlined."""
        cells = [_cell(number, residue["type"], review.verdict(number)) for number, residue in review.residues.items()]
        if (cells, current, stretch) != (self._cells, self._current, self._stretch):
            self._cells, self._current, self._stretch = cells, current, stretch
            self._draw()
        else:
            self._keep_in_sight()

    def _draw(self):
        # type: () -> None
        if not self._cells:
            return
        self.canvas.delete("all")
        width = self.canvas.winfo_width() - 2 * kit.GAP
        per_row = max(10, width // self.cell // 10 * 10)
        step = max(self.cell, min(width / float(per_row), 1.3 * self.cell))
        self._boxes = {}
        for index, cell in enumerate(self._cells):
            left = 3 + int(index % per_row * step)  # type: float
            bottom = (index // per_row + 1) * self.row_height - 4  # type: float
            self._boxes[cell.number] = (left, bottom - self.cell - 1, left + int(step) - 3, bottom)
            self._draw_cell(*cell)
        self._rows = rows = (len(self._boxes) - 1) // per_row + 1
        self.canvas.configure(height=min(rows, MOST_ROWS) * self.row_height)
        self.canvas.configure(scrollregion=(0, 0, width, rows * self.row_height))
        for left, _, right, bottom in (self._boxes[number] for number in self._stretch):
            self.canvas.create_line(left - 2, bottom + 2, right + 2, bottom + 2, fill=kit.INK, width=3)
        if self._current in self._boxes:
            left, top, right, bottom = self._boxes[self._current]
            self.canvas.create_rectangle(left - 2, top - 2, right + 2, bottom + 2, outline=kit.INK, width=2)
        self._keep_in_sight()

    def _keep_in_sight(self):
        # type: () -> None
        if self._current in self._boxes:
            top = self._boxes[self._current][1]
            if not 0 <= top - self.canvas.canvasy(0) < MOST_ROWS * self.row_height:
                self.canvas.yview_moveto(float(top // self.row_height - 1) / self._rows)

    def _draw_cell(self, number, letter, fill, outline, ink):
        # type: (int, str, str, str, str) -> None
        left, top, right, bottom = self._boxes[number]
        middle = (left + right) / 2.0
        self.canvas.create_rectangle(left, top, right, bottom, fill=fill, outline=outline, width=2, tags="r%d" % number)
        self.canvas.create_text(middle, (top + bottom) / 2.0, text=letter, font=self.fonts.fixed, fill=ink)
        if number % 10 == 0:
            self.canvas.create_text(middle, top - 2, text=number, anchor="s", font=self.fonts.small, fill=kit.MUTED)

    def _click(self, event):
        # type: (Any) -> None
        x, y = event.x, self.canvas.canvasy(event.y)
        for number, (left, top, right, bottom) in self._boxes.items():
            if left - 2 <= x <= right + 2 and top - 2 <= y <= bottom + 2:
                self.clicked(number)
                return


class _Table(object):
    """A table of which each row stands for a number. `clicked` gets that of the chosen row."""

    def __init__(self, parent, name, columns, fonts, clicked):
        # type: (Any, str, Sequence[Any], Any, Callable[[int], None]) -> None
        self.clicked, self.frame = clicked, kit.frame(parent)
        self.tree = ttk.Treeview(self.frame, name=name, columns=[each[0] for each in columns], style="Lian.Treeview")
        self.tree.configure(selectmode="browse", height=1)
        kit.lay_out_columns(self.tree, columns, fonts.line)
        kit.add_scrollbar(self.tree)
        for event in ("<ButtonRelease-1>", "<KeyRelease-Up>", "<KeyRelease-Down>"):
            self.tree.bind(event, self._chosen)

    def selected(self):
        # type: () -> Optional[int]
        return next((int(row[1:]) for row in self.tree.selection()), None)

    def _select(self, number):
        # type: (int) -> None
        self.tree.selection_set("r%d" % number)
        self.tree.focus("r%d" % number)

    def _keep_in_sight(self):
        # type: () -> None
        """Before it is on the screen the table has no height, and would scroll too far."""
        if self.tree.winfo_ismapped():
            for row in self.tree.selection():
                self.tree.see(row)

    def _chosen(self, _event):
        # type: (Any) -> None
        for row in self.tree.selection():
            self.clicked(int(row[1:]))


class ResidueTable(_Table):
    """A table with one row a residue."""

    def __init__(self, parent, fonts, clicked, has_side_chains):
        # type: (Any, Any, Callable[[int], None], bool) -> None
        self.has_side_chains = has_side_chains
        _Table.__init__(self, parent, "residues", WITH_SIDE_CHAINS if has_side_chains else COLUMNS, fonts, clicked)
        self.tree.heading("#0", text="Residue", anchor="w")
        self.tree.column("#0", width=5 * fonts.line)
        for event in ("<Map>", "<Configure>"):
            self.tree.bind(event, lambda _: self.tree.after_idle(self._keep_in_sight))
        self._swatches = Swatches(self.tree, fonts)
        self._numbers = []  # type: List[int]
        self._shown = {}  # type: Dict[int, Dict[str, Any]]

    def show(self, review, side_chains, current):
        # type: (Review, SideChainReview, Optional[int]) -> None
        if self._numbers != list(review.residues):
            self.tree.delete(*self.tree.get_children())
            self._numbers, self._shown = list(review.residues), {}
            for number in self._numbers:
                self.tree.insert("", "end", iid="r%d" % number)
        for number, verdict in review.verdicts().items():
            letter = review.residues[number]["type"]
            image = self._swatches.get(*colours_of(verdict, letter))
            further = [_completeness(*side_chains.count([number]))] if self.has_side_chains else []
            row = {"text": review.name(number), "image": image, "values": _cells(review, number, verdict) + further}
            if row != self._shown.get(number):
                self.tree.item("r%d" % number, **row)
                self._shown[number] = row
        if current is not None:
            self._select(current)
        self._keep_in_sight()


class Swatches(object):
    """Small squares of colour, with room after them. Tk forgets an image that nothing in Python holds."""

    def __init__(self, widget, fonts):
        # type: (Any, Any) -> None
        self.widget, self.side = widget, fonts.line * 3 // 4
        self._made = {}  # type: Dict[Tuple[str, str], Any]

    def get(self, fill, outline):
        # type: (str, str) -> Any
        if (fill, outline) not in self._made:
            image = tk.PhotoImage(master=self.widget, width=self.side + 5, height=self.side)
            image.put(outline, to=(0, 0, self.side, self.side))
            image.put(fill, to=(2, 2, self.side - 2, self.side - 2))
            self._made[fill, outline] = image
        return self._made[fill, outline]


def _completeness(assigned, total):
    # type: (int, int) -> str
    return "%d of %d" % (assigned, total) if total else ""


def _cells(review, number, verdict):
    # type: (Review, int, Verdict) -> List[str]
    status = verdict.grade.name if verdict.status == ASSIGNED else verdict.status
    amide = verdict.candidate
    if not amide:
        return ["no amide" if review.residues[number]["type"] == "P" else status, "", "", "", ""]
    rivals = [figure(each["confidence"]) for each in review.candidates(number) if each is not amide]
    confidence = "" if verdict.grade is YOURS else figure(amide["confidence"])
    return [status, confidence, rivals[0] if rivals else "", "%.2f" % amide["n"], "%.3f" % amide["h"]]


class Listing(_Table):
    """A table that is given its rows as text."""

    def __init__(self, parent, name, columns, fonts, clicked):
        # type: (Any, str, Sequence[Any], Any, Callable[[int], None]) -> None
        _Table.__init__(self, parent, name, columns, fonts, clicked)
        self.tree.configure(show="headings")
        self._rows = []  # type: Rows

    def show(self, rows, selected):
        # type: (Rows, Optional[int]) -> None
        if rows != self._rows:
            self.tree.delete(*self.tree.get_children())
            for number, cells in rows:
                self.tree.insert("", "end", iid="r%d" % number, values=cells)
            self._rows = rows
        if selected is not None and selected in dict(rows):
            self._select(selected)
            self._keep_in_sight()


def unplaced_rows(outcome):
    # type: (Outcome) -> Rows
    """A row for each amide without a residue, by its index."""
    review, rows = outcome.review, []
    for index in review.unplaced():
        amide = review.amides.all[index]
        carbons = ["%.1f" % amide["carbons"][atom] if atom in amide["carbons"] else "-" for atom in ("CA", "CB")]
        places = ["%s %s" % (review.name(number), figure(chance)) for number, chance in amide["places"][:PLACES_NAMED]]
        rows.append((index, ["%.2f" % amide["n"], "%.3f" % amide["h"]] + carbons + [", ".join(places) or "none"]))
    return rows


def change_rows(outcome):
    # type: (Outcome) -> Rows
    """A row for each residue that the last run changed, by its number."""
    review, rows = outcome.review, []
    for number, what, before in outcome.changes:
        _, amide, its_grade = review.verdict(number)
        now = "" if not amide else YOURS.name if its_grade is YOURS else figure(amide["confidence"])
        was = "" if before is None else YOURS.name if before == YOURS.minimum else figure(before)
        rows.append((number, [review.name(number), what, was, now]))
    return rows
