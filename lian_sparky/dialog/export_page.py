# -*- coding: utf-8 -*-
"""Writing the assignments as they stand on the peaks, after whatever the user has changed."""

import os

from lian_sparky import Problem, host, job
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import GAP, Form, ttk
from lian_sparky.engine import Run, new_folder
from lian_sparky.looks import SURE
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any


class ExportPage(object):
    title = "Export"

    def __init__(self, window):
        # type: (Any) -> None
        self.window, self.work = window, window.work
        self.form = Form(window, lambda _: self.refresh())
        self.frame = kit.frame(window.book, padding=2 * GAP)
        kit.label(self.frame, "Format", "Heading").grid(row=0, columnspan=2, sticky="w", pady=(0, GAP))
        for row, (name, title, _, purpose) in enumerate(job.EXPORTS, 1):
            choice = ttk.Radiobutton(self.frame, text=title, value=name, style="Lian.TRadiobutton")
            choice.configure(variable=self.form.variable("export_format"))
            choice.grid(row=row, column=0, sticky="w", pady=3)
            kit.label(self.frame, purpose, "Muted").grid(row=row, column=1, sticky="w", padx=3 * GAP)
        self._contents().grid(row=len(job.EXPORTS) + 1, columnspan=2, sticky="ew", pady=(3 * GAP, 0))
        kit.stretch(self.frame, columns=[1])

    def refresh(self):
        # type: () -> None
        try:
            contents = self._read()
            count, text = len(contents.labels), contents.summary()
        except Problem as problem:
            count, text = 0, str(problem)
        self.summary.configure(text=text)
        kit.enable(self.button, count and not self.window.run)

    def _contents(self):
        # type: () -> Any
        section = kit.frame(self.frame)
        kit.label(section, "Contents", "Heading").grid(row=0, columnspan=3, sticky="w")
        stand = "The assignments as they stand on the peaks now, with your edits."
        kit.label(section, stand).grid(row=1, columnspan=3, sticky="w", pady=GAP)
        kit.label(section, "Leave out LIAN's below a confidence of").grid(row=2, column=0, sticky="w")
        self.form.entry(section, "export_confidence", 6).grid(row=2, column=1, padx=GAP)
        hint = "A sure label has %g or more." % SURE.minimum
        kit.label(section, hint, "Muted").grid(row=2, column=2, sticky="w")
        self.summary = kit.paragraph(section, kind="")
        self.summary.grid(row=3, columnspan=3, sticky="ew", pady=(GAP, 3 * GAP))
        self.button = kit.button(section, "Export…", self.window.guarded(self._export))
        self.button.grid(row=4, column=0, sticky="w")
        kit.stretch(section, columns=[2])
        return section

    def _read(self):
        # type: () -> job.Export
        typed = job.number(self.work.settings["export_confidence"], "The confidence")
        if typed is not None and typed > 1:
            raise Problem("The confidence is %g. Give a probability, from 0 to 1." % typed)
        return job.Export(self.work, SURE.minimum if typed is None else typed)

    def _export(self):
        # type: () -> None
        chosen = [each for each in job.EXPORTS if each[0] == self.work.settings["export_format"]]
        name, title, suffix, _ = chosen[0] if chosen else job.EXPORTS[0]
        folder, project = os.path.split(self.work.project.save_path or "")
        place = {"initialfile": (os.path.splitext(project)[0] or "assignments") + suffix, "initialdir": folder or None}
        path = kit.ask_path(self.frame, "Export " + title, saving=True, defaultextension=suffix, **place)
        if not path:
            return
        contents = self._read()
        arguments = ["--out", os.path.abspath(path), "--format", name, "--progress", "json"]
        if os.path.exists(path):  # The system's box has asked the user.
            arguments.append("--replace")
        run = Run(new_folder(host.user_folder(), "export"), "export", contents.job(), arguments)

        def finish():
            # type: () -> None
            run.check()
            self.window.say("Wrote %s, with LIAN's assignments from %g up." % (native(path), contents.confidence))
            self.window.warn("\n".join(run.warnings()))

        self.window.watch(run, finish)
