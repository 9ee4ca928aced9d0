"""As much of ttk as the dialog uses, made of Tk's classic widgets, for a host that has no ttk."""

from lian_sparky.dialog.plain.notebook import Notebook
from lian_sparky.dialog.plain.table import Treeview
from lian_sparky.dialog.plain.widgets import (
    Button,
    Checkbutton,
    Combobox,
    Entry,
    Frame,
    Label,
    Progressbar,
    Radiobutton,
    Scale,
    Scrollbar,
    dress,
)
