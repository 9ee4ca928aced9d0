"""One row a residue."""

from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.strip import colours_of
from lian_sparky.dialog.toolkit import tk, ttk
from lian_sparky.grades import YOURS, figure
from lian_sparky.review import ASSIGNED

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional, Tuple

    from lian_sparky.review import Review, Verdict
    from lian_sparky.side_chain_review import SideChainReview

COLUMNS = (("Status", 5.5, "w"), ("Confidence", 5.5, "e"), ("Runner-up", 5.5, "e"), ("N", 4, "e"), ("H", 3.5, "e"))
WITH_SIDE_CHAINS = (
    ("Status", 5, "w"),
    ("Confidence", 5, "e"),
    ("Runner-up", 4.8, "e"),
    ("N", 3.5, "e"),
    ("H", 3, "e"),
    ("Side chain", 4.8, "e"),
)


class ResidueTable(object):
    def __init__(self, parent, fonts, clicked, has_side_chains):
        # type: (Any, Any, Callable[[int], None], bool) -> None
        self.clicked, self.has_side_chains = clicked, has_side_chains
        columns = WITH_SIDE_CHAINS if has_side_chains else COLUMNS
        self.frame = kit.frame(parent)
        headings = [heading for heading, _, _ in columns]
        self.tree = ttk.Treeview(self.frame, name="residues", columns=headings, height=1, style="Lian.Treeview")
        self.tree.configure(selectmode="browse")
        self.tree.heading("#0", text="Residue", anchor="w")
        self.tree.column("#0", width=5 * fonts.line)
        kit.lay_out_columns(self.tree, columns, fonts.line)
        kit.add_scrollbar(self.tree)
        for event in ("<ButtonRelease-1>", "<KeyRelease-Up>", "<KeyRelease-Down>"):
            self.tree.bind(event, self._chosen)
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
            self.tree.selection_set("r%d" % current)
            self.tree.focus("r%d" % current)
        self._keep_in_sight()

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
