"""What the engine found out about the data, and what LIAN left alone."""

from collections import Counter

from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import GAP
from lian_sparky.labelling import CHANGED, CLOSED, KEPT, NEGATIVE
from lian_sparky.review import CHANGES
from lian_sparky.strings import counted, native

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Tuple

# For each reason to leave something out: what is counted, in the singular and the plural, and the sentence.
LEFT_OUT = (
    (CLOSED, "spectrum was", "spectra were", "%s closed during the run, and got no labels."),
    (CHANGED, "peak was", "peaks were", "%s moved or deleted during the run, and got no label."),
    (KEPT, "peak keeps", "peaks keep", "%s your assignment where LIAN would have put another."),
    (NEGATIVE, "peak has", "peaks have", "%s a text label instead of an assignment: Sparky has no residues below 0."),
)
UNTOLD = "LIAN could not detect the experiment of %s. Choose it on the Set up page, and run again."
NONE_PLACED = "The time limit ran out before any residue was placed."
TIMED_OUT = (
    "The time limit ran out. This is the best answer found so far, and none of LIAN's labels is sure. "
    "Run again with a longer limit, or none (Set up, Advanced)."
)


def status_of(work):
    # type: (Any) -> str
    """What the outcome has put on the spectra, or what it is waiting for."""
    pending = len(work.outcome.review.pending() | work.outcome.side_chains.pending())
    if pending:
        return "You have decided on %s. Run again to let the rest follow." % counted(pending, "residue")
    placed, assigned = len(work.picks.peaks), sum(bool(mark.atoms) for mark in work.marks.by_peak.values())
    did = "LIAN " + "placed %d and " % placed * bool(placed) + "assigned " + counted(assigned, "peak")
    if work.outcome.changes:
        counts = Counter(change.what for change in work.outcome.changes)
        did = "Changed: " + ", ".join("%d %s" % (counts[what], what) for what in CHANGES if counts[what])
    keys = "js" if work.project.save_path else "ja"  # On a project without a file, js writes none.
    return "%s. Save the project (%s) to keep the labels." % (did, keys)


def warnings_of(outcome):
    # type: (Any) -> List[str]
    """Reasons to distrust the result, then what LIAN could not put on the peaks."""
    counts = outcome.labelling.left_out
    left_out = [text % counted(counts[why], one, many) for why, one, many, text in LEFT_OUT if counts[why]]
    result, warned = outcome.review.result, _notices(outcome, "warning")
    is_said = any(text.startswith(NONE_PLACED) for text in warned)
    what = TIMED_OUT if any(residue["best"] for residue in result["residues"]) else NONE_PLACED + " Allow more time."
    timed_out = [what] if result["optimum"]["timed_out"] and not is_said else []
    lists = zip(outcome.labelling.job_lists, result["lists"])
    untold = [job_list.name for job_list, health in lists if not (job_list.experiment or health["experiment"])]
    return timed_out + [UNTOLD % ", ".join(untold)] * bool(untold) + warned + left_out


class NotesPage(object):
    title = "Notes"

    def __init__(self, window):
        # type: (Any) -> None
        self.work = window.work
        self.frame = kit.frame(window.book, name="notes", padding=GAP)
        self.text = kit.text_box(self.frame, window.fonts.plain, height=1, wrap="word", highlightthickness=0)
        stops = ((13, "left"), (23, "right"), (29, "right"), (31, "left"))
        self.text.configure(tabs=tuple(each for at, side in stops for each in (at * window.fonts.line, side)))
        self.text.configure(spacing3=GAP // 2)
        self.text.tag_configure("heading", font=window.fonts.bold, spacing1=2 * GAP)
        self.text.tag_configure("muted", foreground=kit.MUTED)
        self.text.tag_configure("alarm", foreground=kit.ALARM)
        self.text.bind("<Button-1>", lambda _: self.text.focus_set())
        kit.add_scrollbar(self.text)

    def refresh(self):
        # type: () -> None
        outcome = self.work.outcome
        if not outcome:
            return
        result = outcome.review.result
        head = [("Spectrum\tExperiment\tPeaks\tExplained\tOffset from the others, ppm", "muted")]
        found = _notices(outcome, "info") + _picked(outcome, self.work.picks) + _aliased(self.work.marks)
        found += [_optimum(result["optimum"])]
        sections = (
            ("Warnings", [(text, "alarm") for text in warnings_of(outcome)]),
            ("Peak lists", head + [(_health(each), "") for each in result["lists"]]),
            ("What LIAN found", [(text, "") for text in found]),
            ("This run's job, log and results", [(native(outcome.folder), "")]),
        )
        pieces = []  # type: List[Tuple[str, str]]
        for heading, lines in sections:
            pieces += [(text + "\n", tag) for text, tag in [(heading, "heading")] + lines] if lines else []
        kit.write(self.text, pieces)


def _notices(outcome, level):
    # type: (Any, str) -> List[str]
    return [notice["text"] for notice in outcome.review.result["notices"] if notice["level"] == level]


def _picked(outcome, picks):
    # type: (Any, Any) -> List[str]
    count = sum(len(each.rows) for each in outcome.labelling.picking.by_spectrum.values())
    text = "LIAN picks down into the noise. Of its %s, it placed the %d that the result explains."
    return [text % (counted(count, "pick"), len(picks.peaks))] if count else []


def _aliased(marks):
    # type: (Any) -> List[str]
    count = sum(mark.before.alias != mark.after.alias for mark in marks.by_peak.values())
    return ["%s folded, and now aliased to the true shift." % counted(count, "peak is", "peaks are")] if count else []


def _health(health):
    # type: (Dict[str, Any]) -> str
    cells = [health["name"], health["experiment"] or "skipped", str(health["peaks"])]
    if health["experiment"]:
        offsets = ["%s %+.2f" % pair for pair in sorted(health["offsets"].items()) if round(pair[1], 2)]
        cells += ["%.0f%%" % (100 * health["explained"]), ", ".join(offsets) or "none"]
    return "\t".join(cells)


def _optimum(optimum):
    # type: (Dict[str, Any]) -> str
    figures = ["unknown" if optimum[name] is None else "%.2f" % optimum[name] for name in ("objective", "bound")]
    if optimum["solver"] == "path":
        return "The answer costs %s. It is the shortest path, which may use a spin system more than once." % figures[0]
    return "The answer costs %s. With the placements that LIAN found plausible, none can be below %s." % tuple(figures)
