"""The few things asked of the host beyond reading and setting attributes."""

import sys

from lian_sparky.errors import Problem

MYPY = False
if MYPY:
    from typing import Any, Callable, Iterable, List, Set, Tuple

ESCAPE, DELETE = "\x1b", "\x7f"
DELETE_UNUSED_RESONANCES = "dr"


def module():
    # type: () -> Any
    """`sparky` or `poky`. Unrelated packages have those names too, so the name alone proves nothing."""
    for name in ("poky", "sparky"):
        if hasattr(sys.modules.get(name), "object_exists"):
            return sys.modules[name]
    raise Problem("This is neither NMRFAM-Sparky nor POKY. Outside them, use the lian command.")


def user_folder():
    # type: () -> str
    host = module()
    return getattr(host, "user_poky_directory", "") or getattr(host, "user_sparky_directory", "")


def exists(thing):
    # type: (Any) -> bool
    """False for a deleted peak or a closed spectrum, whose every live attribute would raise."""
    return bool(module().object_exists(thing))


def attempt(action, otherwise=None):
    # type: (Callable[[], Any], Any) -> Any
    try:
        return action()
    except:  # noqa: E722 - on Python 2.7 the host raises a plain string, which nothing else catches
        return otherwise


def spectra(session):
    # type: (Any) -> List[Any]
    project = session.project
    return [] if project is None else project.spectrum_list()


def select(session, ornaments):
    # type: (Any, Iterable[Any]) -> None
    session.unselect_all_ornaments()
    for ornament in ornaments:
        if exists(ornament):
            ornament.selected = 1


def delete(session, ornaments):
    # type: (Any, List[Any]) -> None
    """The Delete key takes whatever is selected in any spectrum, so the user's selection is set aside meanwhile."""
    if ornaments:
        selection = session.selected_ornaments()
        select(session, ornaments)
        type_command(session, DELETE)
        select(session, selection)


def type_command(session, keys):
    # type: (Any, str) -> None
    session.command_characters(ESCAPE)  # A half-typed command would swallow the first key.
    session.command_characters(keys)


def unused_resonances(session):
    # type: (Any) -> Set[Tuple[str, str]]
    """Group and atom of each resonance without peaks: left over from a label, or from a list that the user loaded."""
    return {
        (resonance.group.name, resonance.atom.name)
        for condition in session.project.condition_list()
        for resonance in condition.resonance_list()
        if not resonance.peak_count
    }


def centre_views(session, spectrum, position):
    # type: (Any, Any, Iterable[Any]) -> None
    """Centre the spectrum's windows, without raising them over the dialog. An axis given as None stays put."""
    for view in session.project.view_list():
        if view.spectrum is spectrum and view.is_top_level_window:
            view.center = tuple(old if new is None else new for old, new in zip(view.center, position))
