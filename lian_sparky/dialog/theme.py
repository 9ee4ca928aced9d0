"""LIAN's colours, spacing and fonts, and the styles that give them to Tk's themed widgets."""

import re
import sys

if sys.version_info[0] >= 3:
    import tkinter as tk
    from tkinter import font as tkfont
else:
    import tkFont as tkfont
    import Tkinter as tk

MYPY = False
if MYPY:
    from typing import Any, Dict


PAPER, PANEL, LINE = "#ffffff", "#f3f5f7", "#cfd6dd"
INK, MUTED, FAINT = "#1c2530", "#5f6b78", "#9aa5b1"
ACCENT, ACCENT_DARK, SELECTED = "#0072b2", "#005a8e", "#dcecf7"
ALARM, ALARM_PAPER = "#8f2f00", "#fdeee4"
GAP = 8


ELEMENT = r"\b[A-Z]\w*(?:\.\w+)+"
"""A part in a ttk layout, such as Button.border."""


class Fonts(object):
    """Sizes follow the host's default font, and with it the user's screen."""

    def __init__(self, root):
        # type: (Any) -> None
        actual = tkfont.Font(root=root, font="TkDefaultFont").actual()
        family, size = actual["family"], actual["size"]
        fixed = tkfont.Font(root=root, font="TkFixedFont" if tk.TkVersion >= 8.5 else "Courier").actual()["family"]
        self.plain, self.bold = (family, size), (family, size, "bold")  # type: Any, Any
        self.small, self.title = (family, int(size * 0.85)), (family, int(size * 1.5), "bold")  # type: Any, Any
        self.fixed = (fixed, size)  # type: Any
        plain = tkfont.Font(root=root, font=self.plain)
        self.line = max(plain.metrics("linespace"), plain.measure("0" * 17) // 8)
        """The unit of the whole layout, in pixels: a line's height, or more for a font that is low and wide."""


def apply_styles(style, fonts):
    # type: (Any, Fonts) -> None
    """Only styles named Lian.* are set, since the theme is shared with every other dialog of the host."""
    style.configure("Heading.Lian.TLabel", font=fonts.bold)
    style.configure("Title.Lian.TLabel", font=fonts.title)
    style.configure("Muted.Lian.TLabel", foreground=MUTED)
    style.configure("Alarm.Lian.TLabel", foreground=ALARM)
    style.configure("Lian.Treeview", rowheight=fonts.line + 5)
    if style.tk.call("tk", "windowingsystem") == "x11":  # macOS and Windows draw their own widgets, and well.
        _flatten(style, fonts)


def _flatten(style, fonts):
    # type: (Any, Fonts) -> None
    for name in ("TFrame", "TLabel", "TCheckbutton", "TRadiobutton"):
        style.configure("Lian." + name, background=PAPER, foreground=INK)
        style.map("Lian." + name, background=[("disabled", PAPER), ("active", PAPER)])
    style.configure("Bar.Lian.TFrame", background=PANEL)
    style.configure("Bar.Lian.TLabel", background=PANEL)
    edges = {"bordercolor": LINE, "lightcolor": PAPER, "darkcolor": PAPER}
    for name in ("TButton", "TEntry", "TCombobox", "TNotebook", "TNotebook.Tab", "Treeview", "Treeview.Heading"):
        _borrow(style, name, edges)
    for name in ("TCheckbutton", "TRadiobutton", "Vertical.TScrollbar", "Horizontal.TScale", "Horizontal.TProgressbar"):
        _borrow(style, name, edges)
    style.configure("Lian.TButton", background=PAPER, foreground=INK, relief="raised", padding=(10, 4), width=0)
    style.map("Lian.TButton", background=[("pressed", LINE), ("active", SELECTED)], foreground=[("disabled", FAINT)])
    style.configure("Main.Lian.TButton", background=ACCENT, foreground=PAPER, font=fonts.bold, padding=(18, 4))
    style.configure("Main.Lian.TButton", bordercolor=ACCENT, lightcolor=ACCENT, darkcolor=ACCENT)
    style.map("Main.Lian.TButton", background=[("disabled", LINE), ("active", ACCENT_DARK)])
    for edge in edges:
        style.map("Main.Lian.TButton", **{edge: [("disabled", LINE)]})
    style.configure("Link.Lian.TButton", relief="flat", padding=(0, 2), font=fonts.bold, anchor="w")
    for name in ("Lian.TCheckbutton", "Lian.TRadiobutton"):
        style.configure(
            name, indicatorsize=fonts.line * 3 // 4, indicatormargin=(0, 1, 6, 1), indicatorforeground=ACCENT
        )
        style.configure(name, upperbordercolor=MUTED, lowerbordercolor=MUTED)
    style.configure("Lian.TEntry", padding=3)
    style.configure("Lian.TCombobox", padding=3, background=PAPER, arrowcolor=MUTED)
    style.map("Lian.TCombobox", fieldbackground=[("readonly", PAPER)], selectbackground=[("readonly", PAPER)])
    style.map("Lian.TCombobox", selectforeground=[("readonly", INK)], background=[("active", SELECTED)])
    style.configure("Lian.TNotebook", background=PANEL, tabmargins=(2 * GAP, GAP, 0, 0))
    style.configure("Lian.TNotebook.Tab", background=PANEL, foreground=MUTED, padding=(18, 5))
    style.map("Lian.TNotebook.Tab", background=[("selected", PAPER)])
    style.map("Lian.TNotebook.Tab", foreground=[("selected", INK), ("disabled", FAINT)])
    style.configure("Lian.Treeview", background=PAPER, fieldbackground=PAPER, foreground=INK)
    style.map("Lian.Treeview", background=[("selected", SELECTED)], foreground=[("selected", INK)])
    style.configure("Lian.Treeview.Heading", background=PANEL, foreground=MUTED, relief="flat", font=fonts.plain)
    style.configure("Lian.Vertical.TScrollbar", background=LINE, troughcolor=PANEL, bordercolor=PANEL, gripcount=0)
    style.configure("Lian.Vertical.TScrollbar", lightcolor=LINE, darkcolor=LINE, arrowcolor=MUTED)
    for name in ("Lian.Horizontal.TScale", "Lian.Horizontal.TProgressbar"):
        style.configure(name, background=ACCENT, lightcolor=ACCENT, darkcolor=ACCENT, troughcolor=PANEL, gripcount=0)


def _borrow(style, name, colours):
    # type: (Any, str, Dict[str, str]) -> None
    """Build Lian.NAME from the parts of the flat theme "clam", without switching the host to it."""
    layout = style.tk.eval("ttk::style theme settings clam {ttk::style layout %s}" % name)
    for element in set(re.findall(ELEMENT, layout)):
        if "Lian." + element not in style.element_names():
            style.element_create("Lian." + element, "from", "clam", element)
    style.tk.call("ttk::style", "layout", "Lian." + name, re.sub(ELEMENT, r"Lian.\g<0>", layout))
    style.configure("Lian." + name, **colours)
