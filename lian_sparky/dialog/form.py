"""Widgets tied to the settings, so that what the user types is saved with the project as it is typed."""

from lian_sparky.dialog import toolkit as kit
from lian_sparky.dialog.toolkit import tk, ttk
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, Optional, Sequence


class Form(object):
    """Makes each field's widget, named after its setting."""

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
        return kit.chooser(parent, name, self.variable(name), values, width)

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
