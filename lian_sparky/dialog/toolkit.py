"""Tk under either Python, with or without its themed widgets: a few small widgets, and fields tied to the settings."""

import sys

from lian_sparky.dialog import plain, theme
from lian_sparky.dialog.theme import ALARM, ALARM_PAPER, GAP, INK, LINE, MUTED, PANEL, PAPER, SELECTED, Fonts, tk
from lian_sparky.strings import native, native_path

if sys.version_info[0] >= 3:
    from tkinter import filedialog
else:
    import tkFileDialog as filedialog

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, Optional, Sequence


WINDOW_CLASS = "Lian"


def _themed_widgets():
    # type: () -> Any
    """Some builds of NMRFAM-Sparky have no ttk module, and a Tk before 8.5 has nothing behind it."""
    name = "tkinter.ttk" if sys.version_info[0] >= 3 else "ttk"
    try:
        __import__(name)
    except Exception:
        return None
    return sys.modules[name] if tk.TkVersion >= 8.5 else None


ttk = _themed_widgets() or plain  # type: Any
HAS_TTK = ttk is not plain


def apply_styles(top, fonts):
    # type: (Any, Fonts) -> None
    """The host gives every widget its own font and colours, an extension's too. Within LIAN's window, these win."""
    options = [("font", fonts.plain), ("background", PAPER), ("foreground", INK), ("selectBackground", SELECTED)]
    for option, value in options + [("selectForeground", INK), ("Listbox.font", fonts.plain)]:
        top.option_add("*%s*%s" % (WINDOW_CLASS, option), value)
    if HAS_TTK:
        top.option_add("*%s*TLabel.font" % WINDOW_CLASS, "")  # A label's own font would beat its style's.
        theme.apply_styles(ttk.Style(top), fonts)
    else:
        plain.apply_styles(top, fonts)


def paper_of(widget):
    # type: (Any) -> str
    """The colour of a frame, which on macOS and Windows is the system's."""
    return (ttk.Style(widget).lookup("Lian.TFrame", "background") if HAS_TTK else "") or PAPER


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


class Form(object):
    """Makes fields that are named after their settings, so that what the user types is saved as it is typed."""

    def __init__(self, window, changed=None):
        # type: (Any, Optional[Callable[[str], None]]) -> None
        self.window, self.work, self.changed = window, window.work, changed
        self.variables = {}  # type: Dict[str, Any]

    def variable(self, name):
        # type: (str) -> Any
        if name not in self.variables:
            value = self.work.settings[name]
            kind = tk.BooleanVar if isinstance(value, bool) else tk.StringVar  # type: Any
            variable = self.variables[name] = kind(self.window.top, value)
            store = self.window.guarded(lambda: self._store(name))
            if hasattr(variable, "trace_add"):
                variable.trace_add("write", store)
            else:
                variable.trace("w", store)
        return self.variables[name]

    def refresh(self):
        # type: () -> None
        """Show any setting that has changed other than through its field."""
        for name, variable in self.variables.items():
            if native(variable.get()) != self.work.settings[name]:
                variable.set(self.work.settings[name])

    def entry(self, parent, name, width):
        # type: (Any, str, int) -> Any
        return ttk.Entry(parent, name=name, textvariable=self.variable(name), width=width, style="Lian.TEntry")

    def chooser(self, parent, name, values, width):
        # type: (Any, str, Sequence[str], int) -> Any
        return chooser(parent, name, self.variable(name), values, width)

    def check(self, parent, name, text):
        # type: (Any, str, str) -> Any
        return ttk.Checkbutton(parent, name=name, text=text, variable=self.variable(name), style="Lian.TCheckbutton")

    def _store(self, name):
        # type: (str) -> None
        value = self.variables[name].get()
        self.work.settings[name] = bool(value) if isinstance(self.work.settings[name], bool) else native(value)
        self.work.save()
        if self.changed:
            self.changed(name)
