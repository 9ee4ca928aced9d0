"""A residue and the amides that it may have, or an amide and the residues that it may go to.

Either way each row pairs a residue with an amide. The panel shows the evidence for the selected pair, and takes the
user's decision on it.
"""

from collections import Counter

from lian_sparky import showing
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.overview import Listing
from lian_sparky.dialog.toolkit import GAP
from lian_sparky.looks import YOURS, figure
from lian_sparky.review import (
    ACCEPTED,
    ASSIGNED,
    BINDING,
    CANDIDATE,
    DISPLACED,
    MINE,
    REJECTED,
    RELABELLED,
    RELEASED,
    UNASSIGNED,
)

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional, Tuple

CARBONS = ("CA", "CB", "C")
STATUS = {
    ASSIGNED: "",
    UNASSIGNED: "",
    CANDIDATE: "Below your threshold: shown on its peaks, but not assigned.",
    ACCEPTED: "You chose this amide, and it is held fixed.",
    MINE: "You assigned this residue yourself. To change it, change its peaks' labels.",
    REJECTED: "You rejected its best amide. Run again to look for another.",
    DISPLACED: "You gave its amide to another residue. Run again to look for another.",
    RELABELLED: "You have assigned this residue by hand since the run. Run again to let the rest follow.",
    RELEASED: "You took back your decision. Run again to let LIAN decide.",
}
UNLABELLED = "You unassigned a peak of it, which LIAN leaves out until you press Clear."
AMIDE_COLUMNS = (("Amide", 5, "w"), ("N", 3.5, "e"), ("H", 3, "e"), ("Confidence", 5.5, "e"), ("Now", 4.5, "e"))
PLACE_COLUMNS = (("Could go to", 6, "w"), ("Confidence", 5.5, "e"), ("That residue now", 10, "e"))
MOST_ROWS = 4


class Evidence(object):
    def __init__(self, parent, page):
        # type: (Any, Any) -> None
        """`page` is the review's, which is told where to go next."""
        self.page, self.window, self.work = page, page.window, page.work
        self.number, self.amide = 0, None  # type: int, Optional[int]
        self._pairs = []  # type: List[Tuple[int, Dict[str, Any]]]
        self.frame, fonts = kit.frame(parent), self.window.fonts
        self._head().grid(row=0, sticky="ew")
        self.amides, self.places = (
            Listing(self.frame, name, columns, fonts, self.window.guarded(self.look_at_amide))
            for name, columns in (("amides", AMIDE_COLUMNS), ("places", PLACE_COLUMNS))
        )
        for listing in (self.amides, self.places):
            listing.frame.grid(row=1, sticky="ew", pady=(GAP // 2, 0))
        holder = kit.frame(self.frame, name="evidence")
        holder.grid(row=2, sticky="nsew", pady=GAP)
        self.text = kit.text_box(holder, fonts.plain, height=1, wrap="word", highlightthickness=0, padx=2)
        self.text.configure(tabs=tuple(stop for at in (14, 18, 22) for stop in (at * fonts.line, "right")), spacing1=2)
        self.text.tag_configure("muted", foreground=kit.MUTED)
        self.text.tag_configure("heading", font=fonts.bold, spacing3=2)
        self.text.tag_configure("apart", spacing1=GAP)
        kit.add_scrollbar(self.text)
        row = kit.frame(self.frame)
        row.grid(row=3, sticky="w", pady=(0, GAP))
        kit.label(row, "Selected peak:", "Muted").pack(side="left", padx=(0, GAP))
        self._button(row, "Where could it go?", lambda: page.go_to_amide(showing.selected_amide(self.work.outcome)))
        self.give = self._button(row, "", self._give)
        row = kit.frame(self.frame)
        row.grid(row=4, sticky="w")
        actions = ("Accept", self._accept), ("Reject", self._reject), ("Take alternative", self._take)
        self.buttons = [self._button(row, *each) for each in actions + (("Clear", self._clear),)]
        kit.stretch(self.frame, rows=[2])

    def show(self, number, amide=None):
        # type: (int, Optional[int]) -> None
        """A residue's amides or, if there is an `amide`, its places, with this residue among them."""
        review, self.number, self.amide = self.work.outcome.review, number, amide
        if amide is None:
            verdict = review.verdict(number)
            self._pairs = [(number, candidate) for candidate in review.candidates(number)]
            title, state = review.name(number), verdict.grade.name if verdict.status == ASSIGNED else verdict.status
        else:
            found = review.amides.all[amide]
            numbers = [each for each, _ in found["places"]]
            numbers += [number] * (number not in numbers and review.residues[number]["type"] != "P")
            self._pairs = [(each, review.amides.candidate(each, amide)) for each in numbers]
            title, state = "%.2f, %.3f" % (found["n"], found["h"]), self._owner(dict(found, amide=amide))
            state = found["kind"] or state if state == "free" else "now " + state
        self.title.configure(text=title)
        self.verdict.configure(text=state)
        cells = self._amide_cells if amide is None else self._place_cells
        held = [row for row, (each, candidate) in enumerate(self._pairs) if review.verdict(each).candidate is candidate]
        self._listing().tree.configure(height=min(MOST_ROWS, max(2, len(self._pairs))))
        self._listing().show([(row, cells(*pair)) for row, pair in enumerate(self._pairs)], (held + [0])[0])
        for listing in (self.amides, self.places):
            kit.reveal(listing.frame, listing is self._listing())
        self._describe()

    def look_at_amide(self):
        # type: () -> None
        self._describe()
        number, amide = self._selected()
        if amide:
            showing.show_amide(self.work.outcome.labelling, self.work.outcome.review, amide)
        self.window.strips.show_soon(number, amide)

    def stretch(self):
        # type: () -> List[int]
        """The residues that one press can accept with this one, if there are any."""
        found = self.work.outcome.review.stretch(self.number) if self.amide is None else []
        return found if found[1:] else []

    def _head(self):
        # type: () -> Any
        row = kit.frame(self.frame)
        self.title, self.verdict = kit.label(row, kind="Title"), kit.label(row, kind="Muted")
        self.accept_all = kit.button(row, "", self.window.guarded(self._accept_stretch))
        for column, widget in enumerate((self.title, self.verdict, self.accept_all)):
            widget.grid(row=0, column=column, sticky="w", padx=(GAP * bool(column), 0))
        kit.stretch(row, columns=[1])
        row.rowconfigure(0, minsize=self.accept_all.winfo_reqheight())  # Nothing moves as that button comes and goes.
        return row

    def _button(self, row, text, action):
        # type: (Any, str, Callable[[], Any]) -> Any
        button = kit.button(row, text, self.window.guarded(action))
        button.pack(side="left", padx=(0, GAP))
        return button

    def _listing(self):
        # type: () -> Listing
        return self.amides if self.amide is None else self.places

    def _amide_cells(self, number, amide):
        # type: (int, Dict[str, Any]) -> List[str]
        review = self.work.outcome.review
        residue = review.residues[number]
        rank = (
            "best" if amide is residue["best"] else "runner-up" if [amide] == residue["alternatives"][:1] else "other"
        )
        now = REJECTED if review.is_rejected(number, amide) else self._owner(amide, number)
        return [rank, "%.2f" % amide["n"], "%.3f" % amide["h"], figure(amide["confidence"]), now]

    def _place_cells(self, number, amide):
        # type: (int, Dict[str, Any]) -> List[str]
        review = self.work.outcome.review
        status, own, its_grade = review.verdict(number)
        if review.is_rejected(number, amide):
            now = "rejected this amide"
        elif not own:
            now = "empty"
        else:
            how = YOURS.name if its_grade is YOURS else figure(own["confidence"])
            now = "%s %s, %s" % ("has" if status in BINDING else "shows", "it" if own is amide else "another", how)
        return [review.name(number), figure(amide["confidence"]), now]

    def _owner(self, amide, rather=None):
        # type: (Dict[str, Any], Optional[int]) -> str
        """The residue that is assigned this amide or, failing that, one that only shows it, as in K4?"""
        review = self.work.outcome.review
        holder = review.holder(amide, rather)
        return "free" if holder is None else review.name(holder) + "?" * (review.verdict(holder).status == CANDIDATE)

    def _selected(self):
        # type: () -> Tuple[int, Any]
        """The selected row's residue and amide. Without a row there is no amide."""
        row = self._listing().selected()
        return (self.number, None) if row is None else self._pairs[row]

    def _alternative(self):
        # type: () -> Optional[Dict[str, Any]]
        """The selected amide if it is an alternative, else the first alternative that is still open."""
        review = self.work.outcome.review
        current = review.verdict(self.number).candidate
        others = [each for each in review.residues[self.number]["alternatives"] if each is not current]
        selected = [each for each in others if each is self._selected()[1]]
        return next(iter(selected + [each for each in others if not review.is_rejected(self.number, each)]), None)

    def _describe(self):
        # type: () -> None
        outcome, (number, amide), stretch = self.work.outcome, self._selected(), self.stretch()
        review = outcome.review
        residue, verdict = review.residues[number], review.verdict(number)
        ends = " to ".join(review.name(stretch[end]) for end in (0, -1)) if stretch else ""
        remarks = [STATUS[verdict.status], _sentence(residue["note"])] if self.amide is None else []
        remarks += [UNLABELLED] * review.has_unlabelled(number) + ["%s are linked without a break." % ends] * bool(ends)
        words = " ".join(filter(None, remarks))
        pieces = _carbons(review, number, amide) if amide else []
        if amide:
            pieces.append((_support(outcome, residue, amide), ("muted", "apart")))
        kit.write(self.text, pieces + [("\n" + words if pieces else words, "apart")] * bool(words))
        is_idle = not self.window.run
        free = is_idle and verdict.status not in (MINE, RELABELLED)
        is_accepted = verdict.status == ACCEPTED and verdict.candidate is amide
        possible = (
            free and amide and not is_accepted,
            free and amide and not review.is_rejected(number, amide),
            free and self.amide is None and self._alternative(),
            is_idle and review.is_decided(number),
        )
        for button, enabled in zip(self.buttons, possible):
            kit.enable(button, enabled)
        self.give.configure(text="Give it to " + review.name(self.number))
        kit.enable(self.give, is_idle and review.residues[self.number]["type"] != "P")
        self.accept_all.configure(text="Accept " + ends)
        kit.reveal(self.accept_all, stretch)
        kit.enable(self.accept_all, is_idle)

    def _accept(self):
        # type: () -> None
        number, amide = self._selected()
        self.work.outcome.review.accept(number, amide)
        self.window.relabel()
        self.page.move_on(number)

    def _accept_stretch(self):
        # type: () -> None
        review = self.work.outcome.review
        for number, amide in [(number, review.verdict(number).candidate) for number in self.stretch()]:
            review.accept(number, amide)
        self.window.relabel()
        self.page.move_on(self.number)

    def _reject(self):
        # type: () -> None
        self.work.outcome.review.reject(*self._selected())
        self.window.relabel()

    def _take(self):
        # type: () -> None
        self._choose(self._alternative())

    def _give(self):
        # type: () -> None
        outcome = self.work.outcome
        self._choose(outcome.review.amides.candidate(self.number, showing.selected_amide(outcome)))

    def _choose(self, amide):
        # type: (Any) -> None
        """Unlike Accept this stays with the residue, so that the user sees how its new amide fits."""
        self.work.outcome.review.accept(self.number, amide)
        self.window.relabel()
        self.page.go_to(self.number)

    def _clear(self):
        # type: () -> None
        self.work.outcome.review.forget(self._selected()[0])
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
