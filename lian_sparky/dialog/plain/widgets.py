# -*- coding: utf-8 -*-
"""Classic widgets that take ttk's options. A style becomes the colours and font that it stands for."""

from functools import partial

from lian_sparky.dialog.palette import ACCENT, ACCENT_DARK, ALARM, FAINT, INK, LINE, MUTED, PANEL, PAPER, SELECTED, tk

MYPY = False
if MYPY:
    from typing import Any, Dict, Sequence

    from lian_sparky.dialog.palette import Fonts

KINDS = {}  # type: Dict[str, Dict[str, Any]]
"""The options for the first part of a style's name, such as Muted in Muted.Lian.TLabel."""
OUTLINED = {"relief": "flat", "borderwidth": 0, "highlightthickness": 1, "highlightbackground": LINE}


def dress(top, fonts):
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
