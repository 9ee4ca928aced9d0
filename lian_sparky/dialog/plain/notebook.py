"""Pages, with a row of buttons for their tabs."""

from functools import partial

from lian_sparky.dialog.palette import GAP, INK, MUTED, PANEL, PAPER, tk
from lian_sparky.dialog.plain.widgets import Button

MYPY = False
if MYPY:
    from typing import Any, List, Tuple


class Notebook(tk.Frame):
    def __init__(self, parent, style):
        # type: (Any, str) -> None
        tk.Frame.__init__(self, parent, background=PANEL)
        self._row = tk.Frame(self, background=PANEL)
        self._row.pack(fill="x", padx=2 * GAP, pady=(GAP, 0))
        self._tabs = []  # type: List[Tuple[Any, Any]]
        self._current = None  # type: Any

    def add(self, page, text):
        # type: (Any, str) -> None
        button = Button(self._row, text=text, command=partial(self.select, page), padx=18, background=PANEL)
        button.pack(side="left")
        self._tabs.append((page, button))
        if self._current is None:
            self.select(page)

    def forget(self, page):
        # type: (Any) -> None
        page, button = self._tabs.pop(self.index(page))
        page.pack_forget()
        button.destroy()
        self._current = None if page is self._current else self._current

    def tab(self, page, state):
        # type: (Any, str) -> None
        self._tabs[self.index(page)][1].configure(state=state)

    def index(self, page):
        # type: (Any) -> int
        """Of a page, of the "current" one, or of a number."""
        pages = [each for each, _ in self._tabs]
        return page if isinstance(page, int) else pages.index(self._current if page == "current" else page)

    def select(self, page):
        # type: (Any) -> None
        earlier, self._current = self._current, self._tabs[self.index(page)][0]
        for each, button in self._tabs:
            is_shown = each is self._current
            button.configure(background=PAPER if is_shown else PANEL, foreground=INK if is_shown else MUTED)
            if not is_shown:
                each.pack_forget()
        self._current.pack(fill="both", expand=True)
        if earlier is not self._current:
            self.event_generate("<<NotebookTabChanged>>", when="tail")
