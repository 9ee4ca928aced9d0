"""Trying the host and the engine, for a user who wants to know that they work or to report that they do not."""

from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import GAP
from lian_sparky.self_test import FAILED, SelfTest
from lian_sparky.strings import counted, native

MYPY = False
if MYPY:
    from typing import Any

PURPOSE = (
    "Checks that this host has what LIAN needs, and has the engine assign a simulated example. Your project is only "
    "read. The page that it writes holds no sequence, peak or spectrum name, and is all that a report needs."
)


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
