# -*- coding: utf-8 -*-
"""The window: its pages, the bar of buttons under them, the engine while it runs, and when it looks at the host."""

import atexit
import sys
import traceback
from functools import partial

from lian_sparky import Problem, host
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.export_page import ExportPage
from lian_sparky.dialog.notes_page import NotesPage, status_of, warnings_of
from lian_sparky.dialog.review_page import ReviewPage
from lian_sparky.dialog.self_test import SelfTestPage
from lian_sparky.dialog.setup_page import SetupPage
from lian_sparky.dialog.toolkit import GAP, tk, ttk
from lian_sparky.engine import Standby
from lian_sparky.strings import native
from lian_sparky.strip_plot import HostStrips
from lian_sparky.work import Work

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional, Sequence

    from lian_sparky.engine import Run
    from lian_sparky.hand_edits import Drift


POLL_MS = 20
SIZE_IN_LINES = (60, 46)
PAGES = (SetupPage, ReviewPage, NotesPage, ExportPage, SelfTestPage)
SET_UP, REVIEW, NOTES = range(3)
BANNER_LINES = 6
READY = "Everything runs on this computer. Nothing is uploaded."
REOPENED = "The review is as it was saved with the project."
RENUMBERED = "The residues have been renumbered, and LIAN's labels with them. Run again for a new review."

HOST_NOTICES = ("added spectrum to project", "removed spectrum from project")
LOOK_EVERY_MS = 700


class Window(object):
    """Closing it only hides it, so a run goes on and its review is still there when it is opened again."""

    def __init__(self, session):
        # type: (Any) -> None
        self.session = session
        self.work = None  # type: Any
        self.run = None  # type: Optional[Run]
        self.pages = []  # type: List[Any]
        self.is_destroyed = False
        self._standby = Standby()
        self._timer = self._progress_shown = self._buttons_shown = None  # type: Any
        self.top = tk.Toplevel(session.tk, class_=kit.WINDOW_CLASS, background=kit.PANEL)
        self.top.withdraw()
        self.top.title("LIAN: resonance assignment")
        self.fonts = kit.Fonts(self.top)
        kit.apply_styles(self.top, self.fonts)
        self._lay_out()
        self.strips = HostStrips(self)
        self.top.protocol("WM_DELETE_WINDOW", self._close)
        self.top.bind("<Destroy>", self._destroyed)
        self._watcher = HostWatcher(session, self.top, self.guarded(self._look))
        atexit.register(self._end_engine)

    def show(self):
        # type: () -> None
        self.guarded(self._catch_up)()
        self.top.deiconify()
        self.top.lift()

    def guarded(self, action):
        # type: (Callable[[], Any]) -> Callable[..., None]
        """A callback for Tk that shows whatever goes wrong in the window, rather than in the host's Python shell."""

        def callback(*_):
            # type: (*Any) -> None
            try:
                action()
            except Problem as problem:
                self.warn(str(problem))
            except:  # noqa: E722 - on Python 2.7 the host raises a plain string, which nothing else catches
                cause = "".join(traceback.format_exception(*sys.exc_info())).strip().splitlines()
                self.warn("LIAN met a fault of its own. Please report it with these lines.\n" + "\n".join(cause[-5:]))
            self._set_buttons()

        return callback

    def say(self, text):
        # type: (str) -> None
        self.status.configure(text=text)
        self._progress_shown = None

    def warn(self, text):
        # type: (str) -> None
        """Show this across the window, where it can be copied. Empty text takes it away."""
        kit.write(self.banner, [(text, "")])
        kit.reveal(self.banner, text)
        self._fit_banner()

    def watch(self, run, then):
        # type: (Run, Callable[[], None]) -> None
        """Follow the engine from Tk's timer, so that the host stays responsive, and call `then` when it has ended."""

        def poll():
            # type: () -> None
            if run.is_running() or host.is_busy(self.session):
                self._timer = self.top.after(POLL_MS, self.guarded(poll))
                self._show_progress(*run.progress() or (0.0, "Starting the engine"))
                return
            self.run = None
            if self.top.state() == "withdrawn":
                self._standby.end()
            self.say("The engine did not finish. Your peaks are as they were.")
            try:
                then()
            except Problem as problem:
                raise Problem("%s\nLog: %s\nJob: %s" % (problem, native(run.log_path), native(run.job_path)))
            finally:
                self._refresh()

        self.run, self._progress_shown = run, None
        self.warn("")
        self._refresh()
        poll()

    @host.without_garbage_collection
    def relabel(self):
        # type: () -> None
        self.work.relabel()
        self._refresh()
        if self.work.outcome:
            self.say(status_of(self.work))
        if self.work.marks.resonances.warnings:
            self._warn_of_outcome()

    def remove_lians_work(self):
        # type: () -> None
        had_review = bool(self.work.outcome)
        self.work.remove_lians_work()
        self._show_outcome("All that LIAN put on the spectra is gone. Undo brings it back.", had_review)

    def _show_progress(self, share, text):
        # type: (float, str) -> None
        """Show only what is new, since Tk redraws a widget whenever it is configured."""
        if (share, text) != self._progress_shown:
            self.progress.configure(value=share)
            self.say(text + "…")
            self._progress_shown = share, text

    def _lay_out(self):
        # type: () -> None
        width, height = (lines * self.fonts.line for lines in SIZE_IN_LINES)
        width, height = min(width, self.top.winfo_screenwidth()), min(height, self.top.winfo_screenheight() - 60)
        self.top.geometry("%dx%d" % (width, height))
        self.top.minsize(width * 9 // 10, height * 9 // 10)
        self.book = ttk.Notebook(self.top, style="Lian.TNotebook")
        self.book.grid(row=0, sticky="nsew")
        self.book.bind("<<NotebookTabChanged>>", self.guarded(self._refresh))
        self.banner = kit.text_box(self.top, self.fonts.plain, wrap="word", height=1, highlightthickness=0)
        self.banner.configure(background=kit.ALARM_PAPER, foreground=kit.ALARM, padx=2 * GAP, pady=GAP)
        self.banner.grid(row=1, sticky="ew")
        self.banner.bind("<Configure>", lambda _: self._fit_banner())
        self.banner.bind("<Button-1>", lambda _: self.banner.focus_set())
        self.banner.grid_remove()
        bar = kit.frame(self.top, "Bar", padding=(2 * GAP, GAP + 2))
        bar.grid(row=2, sticky="ew")
        kit.stretch(self.top, rows=[0])
        self.status = kit.paragraph(bar, READY, "Bar")
        self.progress = ttk.Progressbar(bar, maximum=1.0, length=180, style="Lian.Horizontal.TProgressbar")
        self.stop_button = kit.button(bar, "Stop", self.guarded(self._stop))
        self.undo_button = kit.button(bar, "Undo", self.guarded(self._undo))
        self.redo_button = kit.button(bar, "Redo", self.guarded(lambda: self._undo(redo=True)))
        self.run_button = kit.button(bar, "Run LIAN", self.guarded(self._start), "Main")
        close = kit.button(bar, "Close", self._close)
        widgets = (self.status, self.progress, self.stop_button, self.undo_button, self.redo_button, close)
        for column, widget in enumerate(widgets):
            widget.grid(row=0, column=column, sticky="ew", padx=(0, GAP))
        self.run_button.grid(row=0, column=len(widgets))
        kit.stretch(bar)

    def _fit_banner(self):
        # type: () -> None
        count = partial(self.banner.tk.call, str(self.banner), "count", "-update", "-displaylines", "1.0", "end")
        self.banner.configure(height=min(int(count()), BANNER_LINES) if tk.TkVersion >= 8.5 else BANNER_LINES)

    def _look(self):
        # type: () -> None
        """A review that still holds is left as it is, with the amide that the user has picked out."""
        if self.work and self.work.is_current() and self.book.index("current") == REVIEW:
            verdicts, steps = self._verdicts(), len(self.work.history.done)
            self.work.refresh()
            self.work.save()
            if len(self.work.history.done) > steps:  # The user has unassigned a peak.
                self.say(status_of(self.work))
            elif verdicts and verdicts is self._verdicts():
                return
        self._catch_up()

    def _verdicts(self):
        # type: () -> Any
        return self.work.outcome and self.work.outcome.review.verdicts()

    def _catch_up(self):
        # type: () -> None
        if not self.is_destroyed:
            self._follow_host()
            self._refresh()

    def _follow_host(self):
        # type: () -> None
        """Start afresh on another project, and otherwise take in what is open now."""
        is_new = self.work is None or not self.work.is_current()
        had_review = not is_new and bool(self.work.outcome)
        if is_new:
            self._start_afresh()
        self.work.refresh()
        self.work.save()
        if self.work.outcome and not had_review:
            self._show_outcome(REOPENED, had_review)

    def _start_afresh(self):
        # type: () -> None
        """The self-test is there even for a project that LIAN cannot work on."""
        earlier, self.work = self.work, None
        if earlier:
            self._end_run()
            self.say(READY)
        try:
            self.work = Work(self.session, earlier)
            self.warn("")
        finally:
            if earlier or self.work or not self.pages:
                self._show_pages(PAGES if self.work else PAGES[-1:])

    def _show_pages(self, kinds):
        # type: (Sequence[Any]) -> None
        pages, self.pages = self.pages, []
        for page in pages:
            self.book.forget(page.frame)
            page.frame.destroy()
        self.pages = [kind(self) for kind in kinds]
        for page in self.pages:
            self.book.add(page.frame, text=page.title)

    def _refresh(self):
        # type: () -> None
        if not self.pages or (self.work and not self.work.is_current()):
            return
        if self.work:
            if not self.work.outcome and self.book.index("current") in (REVIEW, NOTES):
                self.book.select(SET_UP)
                self.say(RENUMBERED)
            self._set_tabs()
        self.strips.catch_up()
        self.pages[self.book.index("current")].refresh()

    def _set_tabs(self):
        # type: () -> None
        for index in (REVIEW, NOTES):
            self.book.tab(self.pages[index].frame, state="normal" if self.work.outcome else "disabled")

    def _set_buttons(self):
        # type: () -> None
        if self.is_destroyed:
            return
        idle = self.work is not None and self.run is None
        can_undo, can_redo = idle and bool(self.work.history.done), idle and bool(self.work.history.undone)
        has_run = bool(self.work and self.work.outcome)
        if (idle, can_undo, can_redo, has_run, self.run) == self._buttons_shown:
            return
        self._buttons_shown = idle, can_undo, can_redo, has_run, self.run
        for button, enabled in ((self.run_button, idle), (self.undo_button, can_undo), (self.redo_button, can_redo)):
            kit.enable(button, enabled)
        self.run_button.configure(text="Run again" if has_run else "Run LIAN")
        for widget in (self.progress, self.stop_button):
            kit.reveal(widget, self.run)

    @host.without_garbage_collection
    def _start(self, drift=None):
        # type: (Optional[Drift]) -> None
        self._follow_host()
        self.pages[SET_UP].commit()
        try:
            request = self.work.start(self._standby, drift or {})
        except Problem:
            self._refresh()
            self.book.select(SET_UP)
            raise

        @host.without_garbage_collection
        def finish():
            # type: () -> None
            work = self.work
            self._follow_host()
            if work is not self.work:
                return
            found = work.finish(request)
            if found:
                self._start(found)
            else:
                self._set_tabs()
                self.pages[REVIEW].show_changes()
                self.book.select(REVIEW)
                self.say(status_of(self.work))
                self._warn_of_outcome()

        self.watch(request.run, finish)

    def _warn_of_outcome(self):
        # type: () -> None
        of_run = warnings_of(self.work.outcome) if self.work.outcome else []
        self.warn("\n".join(of_run + self.work.marks.resonances.warnings))

    def _stop(self):
        # type: () -> None
        self._end_run()
        self.say("Stopped. Your peaks are as they were.")
        self._refresh()

    def _undo(self, redo=False):
        # type: (bool) -> None
        self._catch_up()
        had_review, title = bool(self.work.outcome), self.work.undo(redo)
        if title:
            self._show_outcome("%s %s." % ("Redid" if redo else "Undid", title), had_review)

    def _show_outcome(self, status, had_review):
        # type: (str, bool) -> None
        """Bring the window up to date after the outcome has been exchanged for another, or for none."""
        self._set_tabs()
        if bool(self.work.outcome) != had_review:
            self.book.select(REVIEW if self.work.outcome else SET_UP)
        self._warn_of_outcome()
        self.say(status)
        self._refresh()

    def _end_run(self):
        # type: () -> None
        if self.run:
            run, self.run = self.run, None
            run.stop()
            host.attempt(lambda: self.top.after_cancel(self._timer))

    def _end_engine(self):
        # type: () -> None
        self._end_run()
        self._standby.end()

    def _close(self):
        # type: () -> None
        self.top.withdraw()
        self._standby.end()

    def _destroyed(self, event):
        # type: (Any) -> None
        if str(event.widget) == str(self.top):
            self.is_destroyed = True
            self._end_engine()
            self._watcher.stop()
            host.attempt(self.strips.stop)


class HostWatcher(object):
    """Calls `look` after the user has come back, or a spectrum, a peak count or a selected peak's label has changed.

    The host announces a spectrum before it has read its peaks, and runs Tk's idle tasks in mid-load. Timers do not run
    then, except during its questions. So every look starts from a timer, and waits while a question is up. Of new peaks
    and assignments the host says nothing at all.
    """

    def __init__(self, session, top, look):
        # type: (Any, Any, Callable[[], None]) -> None
        self.session, self.top, self.look = session, top, look
        self._is_due = False
        self._counts = None  # type: Any
        self._selected = {}  # type: Dict[Any, str]
        self._timer = top.after(LOOK_EVERY_MS, self._tick)
        self._notices = [session.notify_me(change, self._look_soon) for change in HOST_NOTICES]
        for event in ("<Enter>", "<FocusIn>"):
            top.bind(event, lambda event: self._look_soon() if str(event.widget) == str(top) else None)

    def stop(self):
        # type: () -> None
        host.attempt(lambda: self.top.after_cancel(self._timer))
        host.attempt(lambda: [self.session.dont_notify_me(notice) for notice in self._notices])

    def _look_soon(self, *_):
        # type: (*Any) -> None
        self._is_due = True
        self.top.after_cancel(self._timer)
        self._timer = self.top.after(0, self._tick)

    def _tick(self):
        # type: () -> None
        self._timer = self.top.after(LOOK_EVERY_MS, self._tick)
        if host.is_busy(self.session):
            return
        # The user assigns and unassigns the peaks that are selected, also while the dialog is closed.
        selected = host.attempt(lambda: {peak: peak.assignment for peak in self.session.selected_peaks()}, {})
        self._is_due |= any(self._selected.get(peak, text) != text for peak, text in selected.items())
        self._selected = selected
        if not (self._is_due or self.top.winfo_viewable()):
            return
        counts = host.attempt(lambda: [len(spectrum.peak_list()) for spectrum in host.spectra(self.session)])
        if self._is_due or counts != self._counts:
            self._is_due, self._counts = False, counts
            self.look()
