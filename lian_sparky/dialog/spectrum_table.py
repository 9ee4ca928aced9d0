"""Every open spectrum, with its peak count and the experiment that LIAN takes it for."""

from lian_sparky import experiments, host, spectra
from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import GAP, tk
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, List

NOT_USED = "not used"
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
        rows = [(each, name, len(each.peak_list()), spectra.experiment_of(each)) for each, name in zip(opened, names)]
        if rows == self._shown:
            return
        self._shown, self._variables = rows, []
        for widget in self.rows.winfo_children():
            widget.destroy()
        if not rows:
            kit.label(self.rows, "No spectrum is open. Open them (fo), and pick their peaks.", "Muted").grid(sticky="w")
            return
        for column, (heading, side) in enumerate(HEADINGS):
            self._place(kit.label(self.rows, heading, "Muted"), 0, column, side)
        for index, row in enumerate(rows, 1):
            self._add(index, *row)

    def _add(self, index, spectrum, name, peaks, experiment):
        # type: (int, Any, str, int, Any) -> None
        cells = (name, " ".join(map(native, spectrum.nuclei)), str(peaks))
        for column, text in enumerate(cells):
            cell = kit.label(self.rows, text, "" if experiment and peaks and column != 1 else "Muted")
            cell.configure(wraplength=11 * self.window.fonts.line)
            kit.scroll_with_wheel(cell, self.canvas)
            self._place(cell, index, column, HEADINGS[column][1])
        variable = tk.StringVar(self.rows, experiment or NOT_USED)
        self._variables.append(variable)
        choices = experiments.offered(spectrum.nuclei, [peak.frequency for peak in spectrum.peak_list()])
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
