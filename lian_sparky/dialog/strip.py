"""The sequence as a strip of cells, coloured by confidence. A hollow cell is shown on the peaks but not assigned."""

from collections import namedtuple

from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import tk
from lian_sparky.review import CANDIDATE

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional, Tuple

    from lian_sparky.review import Review, Verdict

EMPTY = "#e6eaee"
MOST_ROWS = 4

Cell = namedtuple("Cell", "number letter fill outline ink")


def colours_of(verdict, letter=""):
    # type: (Verdict, str) -> Tuple[str, str]
    """A cell's fill and outline. Proline has no amide to find, so its cell is blank."""
    if not verdict.grade:
        return (kit.PAPER, kit.PAPER) if letter == "P" else (EMPTY, EMPTY)
    return kit.PAPER if verdict.status == CANDIDATE else verdict.grade.colour, verdict.grade.colour


def _cell(number, letter, verdict):
    # type: (int, str, Verdict) -> Cell
    fill, outline = colours_of(verdict, letter)
    return Cell(number, letter, fill, outline, "black" if verdict.grade else kit.MUTED)


class Strip(object):
    def __init__(self, parent, fonts, clicked):
        # type: (Any, Any, Callable[[int], None]) -> None
        self.fonts, self.clicked = fonts, clicked
        self.frame = kit.frame(parent)
        self.cell, self.row_height = fonts.line + 1, int(2.2 * fonts.line)
        self.canvas = tk.Canvas(self.frame, name="strip", background=kit.PAPER, highlightthickness=0, cursor="hand2")
        self.canvas.configure(width=1, height=self.row_height, yscrollincrement=self.row_height)
        kit.add_scrollbar(self.canvas)
        kit.scroll_with_wheel(self.canvas, self.canvas)
        self.canvas.bind("<Configure>", lambda _: self._draw())
        self.canvas.bind("<Button-1>", self._click)
        self._cells = []  # type: List[Cell]
        self._current = None  # type: Optional[int]
        self._stretch = []  # type: List[int]
        self._rows = 1
        self._boxes = {}  # type: Dict[int, Tuple[float, float, float, float]]

    def show(self, review, current, stretch):
        # type: (Review, Optional[int], List[int]) -> None
        """The residues of `stretch` are underlined."""
        cells = [_cell(number, residue["type"], review.verdict(number)) for number, residue in review.residues.items()]
        if (cells, current, stretch) != (self._cells, self._current, self._stretch):
            self._cells, self._current, self._stretch = cells, current, stretch
            self._draw()
        else:
            self._keep_in_sight()

    def _draw(self):
        # type: () -> None
        if not self._cells:
            return
        self.canvas.delete("all")
        width = self.canvas.winfo_width() - 2 * kit.GAP
        per_row = max(10, width // self.cell // 10 * 10)
        step = max(self.cell, min(width / float(per_row), 1.3 * self.cell))
        self._boxes = {}
        for index, cell in enumerate(self._cells):
            left = 3 + int(index % per_row * step)  # type: float
            bottom = (index // per_row + 1) * self.row_height - 4  # type: float
            self._boxes[cell.number] = (left, bottom - self.cell - 1, left + int(step) - 3, bottom)
            self._draw_cell(*cell)
        self._rows = rows = (len(self._boxes) - 1) // per_row + 1
        self.canvas.configure(height=min(rows, MOST_ROWS) * self.row_height)
        self.canvas.configure(scrollregion=(0, 0, width, rows * self.row_height))
        for left, _, right, bottom in (self._boxes[number] for number in self._stretch):
            self.canvas.create_line(left - 2, bottom + 2, right + 2, bottom + 2, fill=kit.INK, width=3)
        if self._current in self._boxes:
            left, top, right, bottom = self._boxes[self._current]
            self.canvas.create_rectangle(left - 2, top - 2, right + 2, bottom + 2, outline=kit.INK, width=2)
        self._keep_in_sight()

    def _keep_in_sight(self):
        # type: () -> None
        if self._current in self._boxes:
            top = self._boxes[self._current][1]
            if not 0 <= top - self.canvas.canvasy(0) < MOST_ROWS * self.row_height:
                self.canvas.yview_moveto(float(top // self.row_height - 1) / self._rows)

    def _draw_cell(self, number, letter, fill, outline, ink):
        # type: (int, str, str, str, str) -> None
        left, top, right, bottom = self._boxes[number]
        middle = (left + right) / 2.0
        self.canvas.create_rectangle(left, top, right, bottom, fill=fill, outline=outline, width=2, tags="r%d" % number)
        self.canvas.create_text(middle, (top + bottom) / 2.0, text=letter, font=self.fonts.fixed, fill=ink)
        if number % 10 == 0:
            self.canvas.create_text(middle, top - 2, text=number, anchor="s", font=self.fonts.small, fill=kit.MUTED)

    def _click(self, event):
        # type: (Any) -> None
        x, y = event.x, self.canvas.canvasy(event.y)
        for number, (left, top, right, bottom) in self._boxes.items():
            if left - 2 <= x <= right + 2 and top - 2 <= y <= bottom + 2:
                self.clicked(number)
                return
