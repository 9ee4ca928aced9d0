# -*- coding: utf-8 -*-
"""The sequence and its numbering, filled in from the project where it has them."""

import re

from lian_sparky import sequence
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import GAP, tk, ttk
from lian_sparky.errors import Problem
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, Optional, Tuple


class SequencePanel(object):
    """A field is saved only once the user has changed it. Until then it follows the project."""

    def __init__(self, parent, window, changed):
        # type: (Any, Any, Callable[[], None]) -> None
        self.work, self.changed = window.work, changed
        self.frame = kit.frame(parent)
        kit.label(self.frame, "Sequence", "Heading").grid(row=0, column=0, sticky="w")
        self.summary = kit.paragraph(self.frame)
        self.summary.grid(row=3, columnspan=4, sticky="ew", pady=(GAP // 2, 0))
        holder = kit.frame(self.frame, name="sequence")
        holder.grid(row=1, columnspan=4, sticky="nsew", pady=(GAP, GAP))
        self.box = kit.text_box(holder, window.fonts.fixed, height=3, wrap="word", undo=True)
        kit.add_scrollbar(self.box)
        self.first = tk.StringVar(self.frame)
        kit.label(self.frame, "First residue").grid(row=2, column=0, sticky="w")
        first = ttk.Entry(self.frame, name="first_residue", textvariable=self.first, width=6, style="Lian.TEntry")
        first.grid(row=2, column=1, sticky="w", padx=GAP)
        kit.button(self.frame, "From a file…", window.guarded(self._read_file)).grid(row=2, column=3)
        kit.stretch(self.frame, columns=[2], rows=[1])
        self.box.bind("<<Modified>>", window.guarded(self._edited))
        for event in ("<KeyRelease>", "<FocusOut>"):
            first.bind(event, window.guarded(self._edited))
        self._shown = ("", "")

    def refresh(self):
        # type: () -> None
        self.commit()
        found = self._in_project()
        self._show(self.work.settings["sequence"] or (_in_tens(found.letters) if found else ""))

    def commit(self):
        # type: () -> bool
        """Take over what the user has typed. False if there was nothing new."""
        settings, (text, first) = self.work.settings, self._typed()
        if (text, first) == self._shown:
            return False
        if text != self._shown[0]:
            found = self._in_project()
            settings["sequence"] = "" if found and "".join(text.split()) == found.letters else text
        if first != self._shown[1]:
            settings["first_residue"] = first
        self._shown = text, first
        self.work.save()
        if not first or settings["first_residue"]:
            self._describe()
        else:
            self._show(text)
        return True

    def _typed(self):
        # type: () -> Tuple[str, str]
        return native(self.box.get("1.0", "end")).strip(), native(self.first.get()).strip()

    def _edited(self):
        # type: () -> None
        self.box.edit_modified(False)
        if self.commit():
            self.changed()

    def _read_file(self):
        # type: () -> None
        path = kit.ask_path(self.frame, "The protein's sequence")
        if path:
            found = sequence.read(path)
            self.work.settings["sequence"] = _as_text(found)
            if found.first is not None:
                self.work.settings["first_residue"] = str(found.first)
            self.work.save()
            self._show(self.work.settings["sequence"])
            self.changed()

    def _show(self, text):
        # type: (str) -> None
        if text != self._typed()[0]:
            self.box.delete("1.0", "end")
            self.box.insert("1.0", text)
        protein = self._describe()
        self.first.set(self.work.settings["first_residue"] or str(protein["first_residue"] if protein else 1))
        self._shown = self._typed()

    def _describe(self):
        # type: () -> Any
        """Say how the sequence was read, so that a wrong numbering is seen before the run."""
        try:
            protein = self.work.protein()
        except Problem as problem:
            self.summary.configure(text=str(problem), style="Alarm.Lian.TLabel")
            return None
        letters, first = protein["sequence"], protein["first_residue"]
        text = "%d residues, %s%d to %s%d" % (len(letters), letters[0], first, letters[-1], first + len(letters) - 1)
        source = "." if self.work.settings["sequence"] else ", from the project."
        self.summary.configure(text=text + source, style="Muted.Lian.TLabel")
        return protein

    def _in_project(self):
        # type: () -> Optional[sequence.Sequence]
        try:
            return sequence.in_project(self.work.project)
        except Problem:  # The summary line says why.
            return None


def _in_tens(letters):
    # type: (str) -> str
    return " ".join(re.findall(".{1,10}", letters))


def _as_text(found):
    # type: (sequence.Sequence) -> str
    """One-letter code, unless that would lose which residues are phosphorylated."""
    if not found.phosphorylated:
        return _in_tens(found.letters)
    return " ".join(sequence.three_letter(each, at in found.phosphorylated) for at, each in enumerate(found.letters))
