# -*- coding: utf-8 -*-
"""As much of ttk as the dialog uses, made of Tk's classic widgets, for a host that has no ttk.

The widgets take ttk's options. A style becomes the colours and font that it stands for.
"""

from collections import OrderedDict
from functools import partial

from lian_sparky.dialog.theme import (
    ACCENT,
    ACCENT_DARK,
    ALARM,
    FAINT,
    GAP,
    INK,
    LINE,
    MUTED,
    PANEL,
    PAPER,
    SELECTED,
    Fonts,
    tk,
)

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence, Tuple


KINDS = {}  # type: Dict[str, Dict[str, Any]]
"""The options for the first part of a style's name, such as Muted in Muted.Lian.TLabel."""
OUTLINED = {"relief": "flat", "borderwidth": 0, "highlightthickness": 1, "highlightbackground": LINE}

FIRST_COLUMN = "#0"
MARGIN = 4


def apply_styles(top, fonts):
    # type: (Any, Fonts) -> None
    KINDS.update(Heading={"font": fonts.bold}, Title={"font": fonts.title}, Bar={"background": PANEL})
    KINDS.update(Muted={"foreground": MUTED}, Alarm={"foreground": ALARM})
    KINDS.update(Main={"font": fonts.bold, "padx": 18}, Link={"font": fonts.bold, "highlightthickness": 0, "padx": 0})
    if top.tk.eval("tk windowingsystem") != "aqua":  # There a button stays white, and white letters would vanish.
        KINDS["Main"].update(background=ACCENT, foreground=PAPER, activebackground=ACCENT_DARK, activeforeground=PAPER)


class Styled:  # Not from object, whose methods would hide those of Tkinter's old-style classes on Python 2.7.
    """Comes before the Tk class among a widget's bases. LOOK holds the options that the widget starts with."""

    LOOK = {}  # type: Dict[str, Any]
    CLASSIC = None  # type: Any

    def __init__(self, parent, name=None, **options):
        # type: (Any, Any, **Any) -> None
        self.CLASSIC.__init__(self, parent, **dict(self.LOOK, **({"name": name} if name else {})))
        self.configure(**options)

    def configure(self, style="", **options):
        # type: (str, **Any) -> Any
        options = dict(KINDS.get(style.partition(".")[0], {}), **options)
        return self.CLASSIC.configure(self, **options) if options else None

    def state(self, flags):
        # type: (Sequence[str]) -> None
        self.configure(state="disabled" if "disabled" in flags else "normal")


class Frame(Styled, tk.Frame):
    CLASSIC = tk.Frame

    def __init__(self, parent, padding=0, **options):
        # type: (Any, Any, **Any) -> None
        """A classic frame pads opposite sides alike."""
        sides = padding if isinstance(padding, tuple) else (padding, padding)
        across, down = (sum(pair) // len(pair) for pair in (sides[0::2], sides[1::2]))
        Styled.__init__(self, parent, padx=across, pady=down, **options)


class Label(Styled, tk.Label):
    CLASSIC, LOOK = tk.Label, {"anchor": "w", "borderwidth": 0, "padx": 0, "justify": "left"}


class Button(Styled, tk.Button):
    CLASSIC, LOOK = tk.Button, dict(OUTLINED, activebackground=SELECTED, disabledforeground=FAINT, padx=10, pady=4)


class Entry(Styled, tk.Entry):
    CLASSIC, LOOK = tk.Entry, dict(OUTLINED, borderwidth=3, highlightcolor=ACCENT, insertbackground=INK)


class Checkbutton(Styled, tk.Checkbutton):
    CLASSIC, LOOK = tk.Checkbutton, {"highlightthickness": 0, "activebackground": PAPER, "padx": 0}


class Radiobutton(Styled, tk.Radiobutton):
    CLASSIC, LOOK = tk.Radiobutton, Checkbutton.LOOK


class Scrollbar(Styled, tk.Scrollbar):
    CLASSIC, LOOK = tk.Scrollbar, {"background": LINE, "troughcolor": PANEL, "borderwidth": 0, "highlightthickness": 0}


class Scale(Styled, tk.Scale):
    CLASSIC = tk.Scale
    LOOK = dict(OUTLINED, orient="horizontal", resolution=0.01, showvalue=0, background=ACCENT, troughcolor=PANEL)

    def configure(self, value=None, command=None, **options):
        # type: (Any, Any, **Any) -> None
        """Only `set` calls the command. A classic scale would call it whenever it is first drawn, too."""
        if command:
            self._command = command
        if value is not None:
            tk.Scale.set(self, value)
        Styled.configure(self, **options)

    def get(self, *point):
        # type: (*int) -> float
        return float(self.tk.call(str(self), "get", *point))

    def set(self, value):
        # type: (float) -> None
        tk.Scale.set(self, value)
        self._command()


class Combobox(Styled, tk.Menubutton):
    CLASSIC, LOOK = tk.Menubutton, dict(OUTLINED, indicatoron=1, anchor="w", activebackground=SELECTED, pady=3)

    def __init__(self, parent, textvariable, values, **options):
        # type: (Any, Any, Sequence[str], **Any) -> None
        Styled.__init__(self, parent, textvariable=textvariable, **options)
        self.variable, self.menu = textvariable, tk.Menu(self, tearoff=0, activebackground=SELECTED)
        for value in values:
            self.menu.add_command(label=value, command=partial(self._choose, value))
        Styled.configure(self, menu=self.menu)

    def configure(self, state=None, height=None, **options):
        # type: (Any, Any, **Any) -> None
        """A menu is read-only, and as tall as it needs to be."""
        Styled.configure(self, **options)

    def get(self):
        # type: () -> str
        return self.variable.get()

    def _choose(self, value):
        # type: (str) -> None
        self.variable.set(value)
        self.event_generate("<<ComboboxSelected>>")


class Progressbar(tk.Canvas):
    HEIGHT = 12

    def __init__(self, parent, maximum, length, style):
        # type: (Any, float, int, str) -> None
        tk.Canvas.__init__(self, parent, width=length, height=self.HEIGHT, background=LINE, highlightthickness=0)
        self._per_unit, self._bar = length / maximum, self.create_rectangle(0, 0, 0, 0, fill=ACCENT, width=0)

    def configure(self, value):
        # type: (float) -> None
        self.coords(self._bar, 0, 0, value * self._per_unit, self.HEIGHT)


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
        """The index of a page, which may also be given as "current" or as a number."""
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


class Treeview(tk.Canvas):
    """A table on a canvas. Its methods mean what ttk.Treeview's do, for rows without children."""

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
