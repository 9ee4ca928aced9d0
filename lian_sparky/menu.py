"""What the hosts' start-up files call. The dialog's modules load only when it is first opened."""

from lian_sparky import host, installation

MYPY = False
if MYPY:
    from typing import Any, Dict

TITLE = "Run LIAN"

_dialogs = {}  # type: Dict[Any, Any]


def register(session):
    # type: (Any) -> None
    """Put LIAN in the Extensions menu. Doing it again only replaces the entry."""
    keys = host.attempt(lambda: installation.record()["keys"], installation.DEFAULT_KEYS)
    session.add_command(keys, TITLE, lambda: show(session))


def show(session):
    # type: (Any) -> None
    from lian_sparky.dialog.window import Window

    if session not in _dialogs or _dialogs[session].is_destroyed:
        _dialogs[session] = Window(session)
    _dialogs[session].show()
