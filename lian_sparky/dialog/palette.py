"""LIAN's colours, spacing and fonts."""

import sys

if sys.version_info[0] >= 3:
    import tkinter as tk
    from tkinter import font as tkfont
else:
    import tkFont as tkfont
    import Tkinter as tk

MYPY = False
if MYPY:
    from typing import Any

PAPER, PANEL, LINE = "#ffffff", "#f3f5f7", "#cfd6dd"
INK, MUTED, FAINT = "#1c2530", "#5f6b78", "#9aa5b1"
ACCENT, ACCENT_DARK, SELECTED = "#0072b2", "#005a8e", "#dcecf7"
ALARM, ALARM_PAPER = "#8f2f00", "#fdeee4"
GAP = 8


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
