"""Tries the host and the engine, for a user who wants to know that they work or to report that they do not.

The test only reads the project, and the page that it writes quotes none of it.
"""

import os
import platform
import sys
from collections import namedtuple

from lian_sparky import Problem, engine, host, installation, saved_marks, spectra, strip_plot, strips
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import GAP
from lian_sparky.looks import SAME_PLACE, SURE, distance
from lian_sparky.settings import Storage
from lian_sparky.strings import counted, native

MYPY = False
if MYPY:
    from typing import Any, Callable, List, Sequence


PURPOSE = (
    "Checks that this host has what LIAN needs, and has the engine assign a simulated example. Your project is only "
    "read. The page that it writes holds no sequence, peak or spectrum name, and is all that a report needs."
)

PAGE = "self-test.txt"
OK, FAILED, UNTRIED, UNFINISHED = "ok", "FAILED", "not tried", "not finished"
NEEDED = (
    ("Session", "project tk command_characters notify_me selected_ornaments selected_peaks selected_view create_view"),
    ("Project", "spectrum_list view_list molecule_list condition_list save_path saved_value save_value"),
    ("Molecule", "saved_value save_value"),
    ("Spectrum", "name nuclei dimension sweep_width hz_per_ppm scale_offset condition data_path peak_list save_value"),
    (
        "Peak",
        "position alias frequency color label note volume selected peaklets resonances assign show_label assignment",
    ),
    ("Resonance", "group atom frequency deviation peak_count"),
    ("View", "spectrum center is_top_level_window"),
)
"""The members of each of the host's objects that LIAN uses."""
FOR_PLACING = "region place_peak"
NO_STRIPS = "The host has no strip plot that LIAN knows. The review will centre the spectra, but show no strips."
WAITING = "If this line stays, the engine hangs or the host does not run Tk's timers."
MOST_PEAKS = 50

Finding = namedtuple("Finding", "verdict subject detail")


class SelfTestPage(object):
    title = "Self-test"

    def __init__(self, window):
        # type: (Any) -> None
        self.window = window
        self.test = None  # type: Any
        self.frame = kit.frame(window.book, padding=2 * GAP)
        kit.paragraph(self.frame, PURPOSE, "").grid(row=0, columnspan=2, sticky="ew")
        self.start = kit.button(self.frame, "Run the self-test", window.guarded(self._start))
        self.start.grid(row=1, column=0, pady=2 * GAP)
        self.copy = kit.button(self.frame, "Copy the page", window.guarded(self._copy))
        self.copy.grid(row=1, column=1, sticky="w", padx=GAP)
        holder = kit.frame(self.frame, name="self_test")
        holder.grid(row=2, columnspan=2, sticky="nsew")
        self.text = kit.text_box(holder, window.fonts.fixed, height=1, wrap="word", state="disabled")
        self.text.tag_configure("alarm", foreground=kit.ALARM)
        kit.add_scrollbar(self.text)
        kit.stretch(self.frame, columns=[1], rows=[2])

    def refresh(self):
        # type: () -> None
        kit.enable(self.start, not self.window.run)
        kit.enable(self.copy, self.test)
        lines = self.test.text().splitlines(True) if self.test else []
        kit.write(self.text, [(line, "alarm" if line.startswith(FAILED) else "") for line in lines])

    def _start(self):
        # type: () -> None
        self.test = SelfTest(self.window.session, kit.HAS_TTK)
        if self.test.run:
            self.window.watch(self.test.run, self._finish)
        else:
            self._report()

    def _finish(self):
        # type: () -> None
        self.test.finish()
        self._report()

    def _report(self):
        # type: () -> None
        failures = self.test.count_failures()
        verdict = "%s failed." % counted(failures, "check") if failures else "All is well."
        self.window.say("%s The page is %s" % (verdict, native(self.test.path)))
        self.refresh()

    def _copy(self):
        # type: () -> None
        self.frame.clipboard_clear()
        self.frame.clipboard_append(self.test.text())
        self.window.say("The page is on the clipboard.")


class NothingToTry(Exception):
    """The project has nothing that this check needs."""


class SelfTest(object):
    """The page is written at once, and again when the engine has ended, so that there is one even if it never does."""

    def __init__(self, session, has_ttk):
        # type: (Any, bool) -> None
        self.session, self.has_ttk = session, has_ttk
        self.folder = engine.new_folder(host.user_folder(), "self-test")
        self.path = os.path.join(self.folder, PAGE)
        self.run = None  # type: Any
        self.findings = [_try(kind, self._members, kind, names.split()) for kind, names in NEEDED]
        self.findings += [
            _try("Peak data", self._peak_data),
            _try("Placing peaks", self._placing),
            _try("Strips", self._strips),
            _try("LIAN's records", self._records),
            _try("Colours", lambda: session.tk.winfo_rgb(SURE.colour) and "Tk knows LIAN's."),
            _try("Installation", self._start_engine),
        ]
        self.findings += [Finding(UNFINISHED, "Engine", WAITING)] if self.run else []
        self._write()

    def finish(self):
        # type: () -> None
        """Tk's timer calls this once the engine has ended."""
        self.findings[-1:] = [Finding(OK, "Timers", "They run."), _try("Engine", self._example)]
        self._write()

    def count_failures(self):
        # type: () -> int
        return sum(finding.verdict == FAILED for finding in self.findings)

    def text(self):
        # type: () -> str
        tcl, widgets = self.session.tk.tk, "with ttk" if self.has_ttk else "without ttk"
        facts = [
            ("Host", "%s (%s)" % (native(tcl.eval("wm title .")), host.module().__name__)),
            ("System", platform.platform()),
            ("Python", sys.version.split()[0]),
            ("Tk", "%s, %s, %s" % (tcl.eval("info patchlevel"), tcl.eval("tk windowingsystem"), widgets)),
            ("Open", counted(len(host.spectra(self.session)), "spectrum", "spectra")),
        ]
        lines = ["LIAN self-test", ""] + ["%-8s%s" % (name, native(fact)) for name, fact in facts] + [""]
        return "\n".join(lines + ["%-14s%-16s%s" % finding for finding in self.findings]) + "\n"

    def _write(self):
        # type: () -> None
        text = self.text().replace("\n", os.linesep)  # type: Any
        try:
            with open(self.path, "wb") as stream:
                stream.write(text if isinstance(text, bytes) else text.encode("utf-8", "replace"))
        except EnvironmentError as error:
            raise Problem("%s cannot be written: %s." % (native(self.path), error.strerror))

    def _peaks(self):
        # type: () -> List[Any]
        return [peak for spectrum in host.spectra(self.session) for peak in spectrum.peak_list()[:MOST_PEAKS]]

    def _members(self, kind, names):
        # type: (str, Sequence[str]) -> str
        project = self.session.project
        things = {
            "Session": lambda: [self.session],
            "Project": lambda: [project],
            "Molecule": lambda: project.molecule_list(),
            "Spectrum": lambda: project.spectrum_list(),
            "Peak": self._peaks,
            "Resonance": lambda: [each for listed in project.condition_list() for each in listed.resonance_list()],
            "View": lambda: project.view_list(),
        }[kind]()
        if not things:
            raise NothingToTry("The project has none.")
        _require(things[0], names)
        return "It has all that LIAN uses."

    def _peak_data(self):
        # type: () -> str
        peaks = [peak for peak in self._peaks() if not peak.peaklets()]
        if not peaks:
            raise NothingToTry("Open a spectrum with peaks, and test again.")
        for peak in peaks:
            if distance(peak.frequency, [sum(pair) for pair in zip(peak.position, peak.alias)]) > SAME_PLACE:
                raise Problem("A peak's frequency is not its position plus its alias.")
        heights = sum(_has(peak, "data_height") for peak in peaks)
        return "Frequencies are positions plus aliases. %d of %d heights can be read." % (heights, len(peaks))

    def _placing(self):
        # type: () -> str
        """No peak is placed for a trial, as taking it away would use up the host's one step of undo."""
        opened = host.spectra(self.session)
        if not opened:
            raise NothingToTry("Open a spectrum, and test again.")
        _require(opened[0], FOR_PLACING.split())
        files = sum(spectra.can_be_picked(each) and os.access(each.data_path, os.R_OK) for each in opened)
        return "The host has the calls. %d of %d spectra have a data file to pick." % (files, len(opened))

    def _strips(self):
        # type: () -> str
        plot = host.attempt(lambda: strip_plot.hosts_plot(self.session))
        if plot is None:
            raise NothingToTry(NO_STRIPS)
        _require(plot, strip_plot.USED.split())
        solid = [each for each in host.spectra(self.session) if each.dimension == 3]
        named = sum(set(each.nuclei) <= set(strips.NUCLEI) for each in solid)
        return "The host has the calls. %d of %d 3D spectra call their axes 1H, 13C and 15N." % (named, len(solid))

    def _records(self):
        # type: () -> str
        decided = Storage(self.session).record
        marks = [saved_marks.load(spectrum) for spectrum in host.spectra(self.session)]
        found, lost = sum(len(each.marks) for each in marks), sum(len(each.lost) for each in marks)
        return "%s; %s found, %d gone." % (counted(len(decided), "setting"), counted(found, "marked peak"), lost)

    def _start_engine(self):
        # type: () -> str
        self.run = engine.Run(self.folder, "example", None, ["--out", engine.RESULTS, "--progress", "json"])
        return native(installation.engine_python())

    def _example(self):
        # type: () -> str
        return engine.example_verdict(self.run.result())


def _require(thing, names):
    # type: (Any, Sequence[str]) -> None
    lacking = [name for name in names if not _has(thing, name)]
    if lacking:
        raise Problem("It lacks %s." % ", ".join(lacking))


def _has(thing, name):
    # type: (Any, str) -> bool
    return host.attempt(lambda: [getattr(thing, name)]) is not None


def _try(subject, check, *arguments):
    # type: (str, Callable[..., str], *Any) -> Finding
    try:
        return Finding(OK, subject, check(*arguments))
    except NothingToTry as reason:
        return Finding(UNTRIED, subject, str(reason))
    except Problem as problem:
        return Finding(FAILED, subject, str(problem))
    except:  # noqa: E722 - on Python 2.7 the host raises a plain string, which nothing else catches
        kind, error = sys.exc_info()[:2]
        return Finding(FAILED, subject, "%s: %r" % (getattr(kind, "__name__", kind), error))
