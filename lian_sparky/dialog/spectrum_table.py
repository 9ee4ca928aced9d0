"""Every open spectrum, with its peak count and the experiment that LIAN takes it for."""

import os

from lian_sparky import experiments, host, picking, spectra
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import GAP, tk
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, List, Optional, Tuple

NOT_USED = "not used"
WILL_PICK, WILL_ADD, FILE_GONE = "LIAN will pick", "LIAN will add", "data file gone"
HEADINGS = (("Spectrum", "w"), ("Axes", "w"), ("Peaks", "e"), ("Experiment", "w"))


class SpectrumTable(object):
    def __init__(self, parent, window, changed):
        # type: (Any, Any, Callable[[], None]) -> None
        self.window, self.changed = window, changed
        self.frame = kit.frame(parent)
        self.canvas = tk.Canvas(
            self.frame, background=kit.paper_of(self.frame), highlightthickness=0, width=1, height=1
        )
        self.rows = kit.frame(self.canvas, name="spectra")
        inner = self.canvas.create_window(0, 0, window=self.rows, anchor="nw")
        self.canvas.bind("<Configure>", lambda event: self.canvas.itemconfigure(inner, width=event.width))
        self.rows.bind("<Configure>", lambda event: self.canvas.configure(scrollregion=(0, 0, 0, event.height)))
        kit.add_scrollbar(self.canvas)
        kit.scroll_with_wheel(self.rows, self.canvas)
        kit.stretch(self.rows)
        self._variables = []  # type: List[Any]
        self._shown = None  # type: Any

    def refresh(self):
        # type: () -> None
        opened = host.spectra(self.window.session)
        names = spectra.distinct_names(opened)
        chosen = zip(opened, names, map(spectra.experiment_of, opened))
        rows = [(each, name, self._peaks(each, experiment), experiment) for each, name, experiment in chosen]
        if rows == self._shown:
            return
        self._shown, self._variables = rows, []
        for widget in self.rows.winfo_children():
            widget.destroy()
        if not rows:
            kit.label(self.rows, "No spectrum is open. Open them (fo), with or without peaks.", "Muted").grid(
                sticky="w"
            )
            return
        for column, (heading, side) in enumerate(HEADINGS):
            self._place(kit.label(self.rows, heading, "Muted"), 0, column, side)
        for index, row in enumerate(rows, 1):
            self._add(index, *row)

    def _peaks(self, spectrum, experiment):
        # type: (Any, Optional[str]) -> Tuple[str, str]
        """How many it has and what a run will do about them, with the style to say it in."""
        work, count = self.window.work, len(spectrum.peak_list())
        lians = count - len(work.picks.users_peaks(spectrum))
        if lians:
            return "%d of LIAN's" % lians if lians == count else "%d\n+ %d of LIAN's" % (count - lians, lians), ""
        if not (experiment and picking.is_wanted(spectrum, work.picks, work.settings["add_missing"])):
            return str(count), "" if count else "Muted"
        plan = FILE_GONE if not os.path.isfile(spectrum.data_path) else WILL_ADD if count else WILL_PICK
        return "%d\n%s" % (count, plan) if count else plan, "Alarm" if plan == FILE_GONE else ""

    def _add(self, index, spectrum, name, peaks, experiment):
        # type: (int, Any, str, Tuple[str, str], Any) -> None
        text, style = peaks if experiment else (peaks[0], "Muted")
        cells = ((name, style), (" ".join(map(native, spectrum.nuclei)), "Muted"), (text, style))
        for column, (text, style) in enumerate(cells):
            cell = kit.label(self.rows, text, style)
            cell.configure(wraplength=11 * self.window.fonts.line, justify="right" if column else "left")
            kit.scroll_with_wheel(cell, self.canvas)
            self._place(cell, index, column, HEADINGS[column][1])
        variable = tk.StringVar(self.rows, experiment or NOT_USED)
        self._variables.append(variable)
        choices = experiments.offered(spectrum.nuclei, spectra.positions_in(spectrum))
        choices += [each for each in (experiment, NOT_USED) if each and each not in choices]
        box = kit.chooser(self.rows, "experiment%d" % index, variable, choices, 13)
        box.bind("<<ComboboxSelected>>", self.window.guarded(lambda: self._choose(spectrum, native(variable.get()))))
        self._place(box, index, 3, "w")

    def _place(self, widget, row, column, side):
        # type: (Any, int, int, str) -> None
        widget.grid(row=row, column=column, sticky=side, padx=(2 * GAP if column else 0, 0), pady=2)

    def _choose(self, spectrum, choice):
        # type: (Any, str) -> None
        if host.exists(spectrum):
            spectra.choose(spectrum, None if choice == NOT_USED else choice)
        self.rows.after(0, self.window.guarded(self.changed))  # The box is rebuilt, so let it finish first.
