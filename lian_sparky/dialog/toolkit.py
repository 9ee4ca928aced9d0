"""Tk under either Python, LIAN's look, and a few small widgets."""

import re
import sys

from lian_sparky.strings import native, native_path

if sys.version_info[0] >= 3:
    import tkinter as tk
    from tkinter import filedialog, ttk
    from tkinter import font as tkfont
else:
    import tkFileDialog as filedialog
    import tkFont as tkfont
    import Tkinter as tk
    import ttk

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, Sequence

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
        fixed = tkfont.Font(root=root, font="TkFixedFont").actual()["family"]
        self.plain, self.bold = (family, size), (family, size, "bold")  # type: Any, Any
        self.small, self.title = (family, int(size * 0.85)), (family, int(size * 1.5), "bold")  # type: Any, Any
        self.fixed = (fixed, size)  # type: Any
        self.line = tkfont.Font(root=root, font=self.plain).metrics("linespace")


def dress(root, fonts):
    # type: (Any, Fonts) -> None
    """Only styles named Lian.* are set, since the theme is shared with every other dialog of the host."""
    style = ttk.Style(root)
    style.configure("Heading.Lian.TLabel", font=fonts.bold)
    style.configure("Title.Lian.TLabel", font=fonts.title)
    style.configure("Muted.Lian.TLabel", foreground=MUTED)
    style.configure("Alarm.Lian.TLabel", foreground=ALARM)
    style.configure("Lian.Treeview", rowheight=fonts.line + 5)
    if root.tk.call("tk", "windowingsystem") == "x11":  # macOS and Windows draw their own widgets, and well.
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


def frame(parent, kind="", **options):
    # type: (Any, str, **Any) -> Any
    return ttk.Frame(parent, style=_style(kind, "TFrame"), **options)


def label(parent, text="", kind="", **options):
    # type: (Any, str, str, **Any) -> Any
    return ttk.Label(parent, text=text, style=_style(kind, "TLabel"), **options)


def paragraph(parent, text="", kind="Muted"):
    # type: (Any, str, str) -> Any
    """A label that wraps to whatever width it is given."""
    widget = label(parent, text, kind, width=1, justify="left", wraplength=400)
    widget.bind("<Configure>", lambda event: widget.configure(wraplength=event.width))
    return widget


def button(parent, text, command, kind=""):
    # type: (Any, str, Callable[[], Any], str) -> Any
    return ttk.Button(parent, text=text, command=command, style=_style(kind, "TButton"))


def chooser(parent, name, variable, values, width):
    # type: (Any, str, Any, Sequence[str], int) -> Any
    box = ttk.Combobox(parent, name=name, textvariable=variable, values=list(values), style="Lian.TCombobox")
    box.configure(state="readonly", width=width, height=len(values))
    for wheel in ("<MouseWheel>", "<Button-4>", "<Button-5>"):  # Scrolling past a choice must not change it.
        box.bind(wheel, lambda _: "break")
    return box


def text_box(parent, font, **options):
    # type: (Any, Any, **Any) -> Any
    box = tk.Text(parent, font=font, background=PAPER, foreground=INK, insertbackground=INK, relief="flat", width=1)
    box.configure(highlightthickness=1, highlightbackground=LINE, highlightcolor=LINE, padx=GAP, pady=GAP // 2)
    box.configure(**options)
    return box


def write(box, pieces):
    # type: (Any, Sequence[Any]) -> None
    """Fill a read-only text box with pairs of text and tag."""
    box.configure(state="normal")
    box.delete("1.0", "end")
    for text, tag in pieces:
        box.insert("end", text, tag)
    box.configure(state="disabled")


def add_scrollbar(widget):
    # type: (Any) -> None
    """Fill the widget's parent with it and a scrollbar that shows only when there is something to scroll."""
    bar = ttk.Scrollbar(widget.master, command=widget.yview, style="Lian.Vertical.TScrollbar")

    def follow(first, last):
        # type: (str, str) -> None
        bar.set(first, last)
        reveal(bar, float(first) > 0 or float(last) < 1)

    bar.grid(row=0, column=1, sticky="ns")
    widget.configure(yscrollcommand=follow)
    widget.grid(row=0, column=0, sticky="nsew")
    stretch(widget.master, rows=[0])


def scroll_with_wheel(widget, canvas):
    # type: (Any, Any) -> None
    def scroll(event):
        # type: (Any) -> None
        if tuple(canvas.yview()) != (0, 1):
            canvas.yview_scroll(-1 if event.num == 4 or event.delta > 0 else 1, "units")

    for wheel in ("<MouseWheel>", "<Button-4>", "<Button-5>"):
        widget.bind(wheel, scroll)


def stretch(widget, columns=(0,), rows=()):
    # type: (Any, Sequence[int], Sequence[int]) -> None
    for column in columns:
        widget.columnconfigure(column, weight=1)
    for row in rows:
        widget.rowconfigure(row, weight=1)


def lay_out_columns(tree, columns, line):
    # type: (Any, Sequence[Any], int) -> None
    """Each column is its heading, its width in lines of text, and the side that it keeps to."""
    for heading, width, side in columns:
        tree.heading(heading, text=heading, anchor=side)
        tree.column(heading, width=int(width * line), anchor=side)


def reveal(widget, shown):
    # type: (Any, Any) -> None
    """Show or hide a widget that has been given its place in a grid."""
    if shown:
        widget.grid()
    else:
        widget.grid_remove()


def enable(widget, enabled):
    # type: (Any, Any) -> None
    widget.state(["!disabled" if enabled else "disabled"])


def ask_path(parent, title, saving=False, **options):
    # type: (Any, str, bool, **Any) -> str
    """The chosen file, or "" if the user cancels."""
    ask = filedialog.asksaveasfilename if saving else filedialog.askopenfilename  # type: Any
    return native_path(native(ask(parent=parent, title=title, **options) or ""))


def _style(kind, base):
    # type: (str, str) -> str
    return "%s.Lian.%s" % (kind, base) if kind else "Lian." + base
