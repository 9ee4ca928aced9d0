"""A table with one selected row, drawn on a canvas. Only the rows in sight are drawn."""

from collections import OrderedDict

from lian_sparky.dialog.palette import INK, LINE, MUTED, PANEL, SELECTED, Fonts, tk

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence, Tuple

FIRST_COLUMN = "#0"
MARGIN = 4


class Treeview(tk.Canvas):
    """Its methods mean what ttk.Treeview's do, for rows without children."""

    def __init__(self, parent, name, columns, **options):
        # type: (Any, str, Sequence[str], **Any) -> None
        tk.Canvas.__init__(self, parent, name=name, highlightthickness=1, highlightbackground=LINE, takefocus=1)
        fonts = Fonts(self)
        self._font, self._line = fonts.plain, fonts.line + 5
        names = [FIRST_COLUMN] + list(columns)
        self._columns = OrderedDict((each, {"anchor": "w", "width": 0}) for each in names)  # type: Dict[str, Any]
        self.rows = OrderedDict()  # type: Dict[str, Dict[str, Any]]
        self._selected = self._scrolled = self._drawing = None  # type: Any
        self._first = 0
        self.configure(**options)
        # A tag of its own, so that the dialog's bindings add to these and do not replace them.
        tag = "table%d" % id(self)
        self.bindtags((tag,) + tuple(self.bindtags()))
        self.bind_class(tag, "<Configure>", lambda _: self._changed())
        self.bind_class(tag, "<Button-1>", self._click)
        self.bind_class(tag, "<Up>", lambda _: self._step(-1))
        self.bind_class(tag, "<Down>", lambda _: self._step(1))
        for wheel in ("<MouseWheel>", "<Button-4>", "<Button-5>"):
            self.bind_class(tag, wheel, self._wheel)

    def configure(self, height=None, yscrollcommand=None, **_):
        # type: (Optional[int], Any, **Any) -> None
        """`height` is in rows. The first column shows only if it has been given a width."""
        self._scrolled = yscrollcommand or self._scrolled
        if height:
            tk.Canvas.configure(self, height=(height + 1) * self._line)

    def heading(self, column, **options):
        # type: (str, **Any) -> None
        self._columns[column].update(options)

    def column(self, column, **options):
        # type: (str, **Any) -> None
        self._columns[column].update(options)
        tk.Canvas.configure(self, width=sum(each["width"] for each in self._columns.values()))

    def get_children(self):
        # type: () -> Tuple[str, ...]
        return tuple(self.rows)

    def insert(self, _parent, _index, iid, **options):
        # type: (str, str, str, **Any) -> None
        self.rows[iid] = {"text": "", "image": None, "values": ()}
        self.item(iid, **options)

    def delete(self, *rows):
        # type: (*str) -> None
        for row in rows:
            del self.rows[row]
        self._selected = self._selected if self._selected in self.rows else None
        self._changed()

    def item(self, row, **options):
        # type: (str, **Any) -> None
        self.rows[row].update(options)
        self._changed()

    def selection(self):
        # type: () -> List[str]
        return [self._selected] if self._selected else []

    def selection_set(self, row):
        # type: (str) -> None
        self._selected = row
        self._changed()

    focus = selection_set

    def see(self, row):
        # type: (str) -> None
        index = list(self.rows).index(row)
        self._first = min(max(self._first, index + 1 - self._in_sight()), index)
        self._changed()

    def bbox(self, row):
        # type: (str) -> Tuple[int, int, int, int]
        return 0, (list(self.rows).index(row) - self._first + 1) * self._line, self.winfo_width(), self._line

    def yview(self, how, amount, unit="units"):
        # type: (str, Any, str) -> None
        if how == "moveto":
            self._first = int(float(amount) * len(self.rows) + 0.5)
        else:
            self._first += int(amount) * (self._in_sight() if unit == "pages" else 1)
        self._changed()

    def _in_sight(self):
        # type: () -> int
        return max(self.winfo_height() // self._line - 1, 1)

    def _click(self, event):
        # type: (Any) -> None
        self.focus_set()
        index = self._first + event.y // self._line - 1
        if self._first <= index < len(self.rows):
            self.selection_set(list(self.rows)[index])

    def _wheel(self, event):
        # type: (Any) -> None
        self.yview("scroll", -3 if event.num == 4 or event.delta > 0 else 3)

    def _step(self, direction):
        # type: (int) -> None
        rows = list(self.rows)
        if self._selected:
            self.selection_set(rows[min(max(rows.index(self._selected) + direction, 0), len(rows) - 1)])
            self.see(self._selected)

    def _changed(self):
        # type: () -> None
        self._first = max(min(self._first, len(self.rows) - self._in_sight()), 0)
        self._drawing = self._drawing or self.after_idle(self._draw)

    def destroy(self):
        # type: () -> None
        if self._drawing:
            self.after_cancel(self._drawing)
        tk.Canvas.destroy(self)

    def _draw(self):
        # type: () -> None
        self._drawing = None
        tk.Canvas.delete(self, "all")
        self._draw_row(0, [each.get("text", "") for each in self._columns.values()], None, PANEL, MUTED)
        for place, row in enumerate(list(self.rows)[self._first : self._first + self._in_sight() + 1], 1):
            content, fill = self.rows[row], SELECTED if row == self._selected else ""
            self._draw_row(place, [content["text"]] + list(content["values"]), content["image"], fill, INK)
        if self._scrolled:
            count = float(max(len(self.rows), 1))
            self._scrolled(self._first / count, min((self._first + self._in_sight()) / count, 1.0))

    def _draw_row(self, place, cells, image, fill, ink):
        # type: (int, List[str], Any, str, str) -> None
        top, width, left = place * self._line, self.winfo_width(), 0.0
        middle, stretch = top + self._line // 2, width / float(sum(each["width"] for each in self._columns.values()))
        self.create_rectangle(0, top, width, top + self._line, fill=fill, width=0)
        if image:
            self.create_image(MARGIN, middle, image=image, anchor="w")
        for cell, column in zip(cells, self._columns.values()):
            right = left + column["width"] * stretch
            start = left + MARGIN + (image.width() if image and not left else 0)
            at = start if column["anchor"] == "w" else right - MARGIN
            self.create_text(at, middle, text=cell, anchor=column["anchor"], font=self._font, fill=ink)
            left = right
