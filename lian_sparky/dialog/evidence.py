"""One residue: the amides that it may have, the evidence for each, and the user's decision."""

from collections import Counter

from lian_sparky import showing
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import GAP, ttk
from lian_sparky.grades import figure
from lian_sparky.review import ACCEPTED, ASSIGNED, CANDIDATE, DISPLACED, MINE, REJECTED, RELEASED, UNASSIGNED

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

CARBONS = ("CA", "CB", "C")
STATUS = {
    ASSIGNED: "",
    UNASSIGNED: "",
    CANDIDATE: "Below your threshold: shown on its peaks, but not assigned.",
    ACCEPTED: "You chose this amide, and it is held fixed.",
    MINE: "You assigned this residue yourself. To change it, change its peaks' labels.",
    REJECTED: "You rejected its best amide. Run again to look for another.",
    DISPLACED: "You gave its amide to another residue. Run again to look for another.",
    RELEASED: "You took back your decision. Run again to let LIAN decide.",
}
COLUMNS = (("Amide", 5, "w"), ("N", 3.5, "e"), ("H", 3, "e"), ("Confidence", 5.5, "e"), ("Now", 4.5, "e"))


class Evidence(object):
    def __init__(self, parent, window):
        # type: (Any, Any) -> None
        self.window, self.work, self.number = window, window.work, 0
        self.frame = kit.frame(parent)
        line = window.fonts.line
        self.title = kit.label(self.frame, kind="Title")
        self.title.grid(row=0, column=0, sticky="w")
        self.verdict = kit.label(self.frame, kind="Muted")
        self.verdict.grid(row=0, column=1, sticky="w", padx=GAP)
        holder = kit.frame(self.frame)
        holder.grid(row=1, columnspan=2, sticky="ew", pady=(GAP // 2, 0))
        self.amides = ttk.Treeview(holder, name="amides", columns=[each[0] for each in COLUMNS], style="Lian.Treeview")
        self.amides.configure(show="headings", selectmode="browse", height=2)
        kit.lay_out_columns(self.amides, COLUMNS, line)
        kit.add_scrollbar(self.amides)
        for event in ("<ButtonRelease-1>", "<KeyRelease-Up>", "<KeyRelease-Down>"):
            self.amides.bind(event, window.guarded(self.look_at_amide))
        holder = kit.frame(self.frame, name="evidence")
        holder.grid(row=2, columnspan=2, sticky="nsew", pady=GAP)
        self.text = kit.text_box(holder, window.fonts.plain, height=1, wrap="word", highlightthickness=0, padx=2)
        self.text.configure(tabs=tuple(stop for at in (14, 18, 22) for stop in (at * line, "right")), spacing1=2)
        self.text.tag_configure("muted", foreground=kit.MUTED)
        self.text.tag_configure("heading", font=window.fonts.bold, spacing3=2)
        self.text.tag_configure("apart", spacing1=GAP)
        kit.add_scrollbar(self.text)
        row = kit.frame(self.frame)
        row.grid(row=3, columnspan=2, sticky="w")
        actions = ("Accept", self._accept), ("Reject", self._reject), ("Take alternative", self._take)
        self.buttons = [kit.button(row, text, window.guarded(act)) for text, act in actions + (("Clear", self._clear),)]
        for button in self.buttons:
            button.pack(side="left", padx=(0, GAP))
        kit.stretch(self.frame, columns=[1], rows=[2])

    def show(self, number):
        # type: (int) -> None
        review, self.number = self.work.outcome.review, number
        verdict, candidates = review.verdict(number), review.candidates(number)
        self.title.configure(text=review.name(number))
        self.verdict.configure(text=verdict.grade.name if verdict.status == ASSIGNED else verdict.status)
        self.amides.delete(*self.amides.get_children())
        self.amides.configure(height=min(3, max(2, len(candidates))))
        for index, amide in enumerate(candidates):
            self.amides.insert("", "end", iid="a%d" % index, values=self._cells(index, amide))
            if amide is (verdict.candidate or candidates[0]):
                self.amides.selection_set("a%d" % index)
        self._describe()

    def look_at_amide(self):
        # type: () -> None
        self._describe()
        amide = self._selected()
        if amide:
            showing.show_amide(self.work.outcome.labelling, self.work.outcome.review, amide)
        self.window.strips.show_soon(self.number, amide)

    def _cells(self, index, amide):
        # type: (int, Dict[str, Any]) -> List[str]
        review = self.work.outcome.review
        rank = index + (review.residues[self.number]["best"] is None)
        holder = self.number if review.verdict(self.number).candidate is amide else review.holder(amide)
        now = "free" if holder is None else review.name(holder)
        return [
            ("best", "runner-up", "other")[min(rank, 2)],
            "%.2f" % amide["n"],
            "%.3f" % amide["h"],
            figure(amide["confidence"]),
            REJECTED if review.is_rejected(self.number, amide) else now,
        ]

    def _selected(self):
        # type: () -> Optional[Dict[str, Any]]
        rows = self.amides.selection()
        return self.work.outcome.review.candidates(self.number)[int(rows[0][1:])] if rows else None

    def _alternative(self):
        # type: () -> Optional[Dict[str, Any]]
        """The selected amide if it is an alternative, else the first alternative that is still open."""
        review = self.work.outcome.review
        current = review.verdict(self.number).candidate
        others = [each for each in review.residues[self.number]["alternatives"] if each is not current]
        selected = [each for each in others if each is self._selected()]
        return next(iter(selected + [each for each in others if not review.is_rejected(self.number, each)]), None)

    def _describe(self):
        # type: () -> None
        outcome, amide = self.work.outcome, self._selected()
        review = outcome.review
        residue, verdict = review.residues[self.number], review.verdict(self.number)
        words = " ".join(filter(None, [STATUS[verdict.status], _sentence(residue["note"])]))
        pieces = _carbons(review, self.number, amide) if amide else []
        if amide:
            pieces.append((_support(outcome, residue, amide), ("muted", "apart")))
        kit.write(self.text, pieces + [("\n" + words if pieces else words, "apart")] * bool(words))
        free = verdict.status != MINE and not self.window.run
        is_accepted = verdict.status == ACCEPTED and verdict.candidate is amide
        possible = (
            amide and not is_accepted,
            amide and not review.is_rejected(self.number, amide),
            self._alternative(),
            review.is_decided(self.number),
        )
        for button, enabled in zip(self.buttons, possible):
            kit.enable(button, free and enabled)

    def _accept(self):
        # type: () -> None
        self.work.outcome.review.accept(self.number, self._selected())
        self.window.relabel()

    def _reject(self):
        # type: () -> None
        self.work.outcome.review.reject(self.number, self._selected())
        self.window.relabel()

    def _take(self):
        # type: () -> None
        self.work.outcome.review.accept(self.number, self._alternative())
        self.window.relabel()
        self.look_at_amide()

    def _clear(self):
        # type: () -> None
        self.work.outcome.review.forget(self.number)
        self.window.relabel()


def _carbons(review, number, amide):
    # type: (Any, int, Dict[str, Any]) -> List[Tuple[str, Any]]
    """Each link of the sequential walk as two rows that should agree: a residue's carbons, seen from two amides."""
    pieces = [("\t".join(("Carbons of",) + CARBONS) + "\n", "heading")]  # type: List[Tuple[str, Any]]
    for owner, neighbour, here, there in ((number - 1, number - 1, "-1", ""), (number, number + 1, "", "-1")):
        if owner in review.residues:
            title = "%s, seen from this amide" % review.name(owner)
            pieces.append((_shifts(title, amide, here), "apart" if len(pieces) > 1 else ""))
            other = review.verdict(neighbour).candidate if neighbour in review.residues else None
            if other:
                title = "%s, seen from %s" % (review.name(owner), review.name(neighbour))
                pieces.append((_shifts(title, other, there), "muted"))
    return pieces


def _shifts(title, amide, suffix):
    # type: (str, Dict[str, Any], str) -> str
    shifts = [amide["carbons"].get(atom + suffix) for atom in CARBONS]
    return "\t".join([title] + ["-" if shift is None else "%.2f" % shift for shift in shifts]) + "\n"


def _support(outcome, residue, amide):
    # type: (Any, Dict[str, Any], Dict[str, Any]) -> str
    counts = Counter(index for index, _ in {(use["list"], use["row"]) for use in amide["peaks"]})
    peaks = ", ".join("%s %d" % (outcome.review.result["lists"][at]["experiment"], counts[at]) for at in sorted(counts))
    scored = amide is residue["best"] and residue["score"] is not None
    return "Peaks: %s." % (peaks or "none") + (" Score %.1f." % residue["score"] if scored else "")


def _sentence(note):
    # type: (str) -> str
    return note and note[0].upper() + note[1:].rstrip(".") + "."
