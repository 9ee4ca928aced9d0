"""The few things asked of the host beyond reading and setting attributes, and LIAN's records in the host's files.

The host stores one line of text a key, and reads back only some 4,000 characters of it. So a record is JSON without
spaces, cut into short pieces under KEY_1, KEY_2 and so on, and KEY itself holds "VERSION PIECES".
"""

import base64
import gc
import sys
import zlib

from lian_sparky import Problem
from lian_sparky.strings import from_json, to_json

MYPY = False
if MYPY:
    from typing import Any, Callable, Iterable, List


ESCAPE, DELETE = "\x1b", "\x7f"
NEW_VIEW_MS = 400
"""The host fails if a new view is destroyed before Tk has drawn it."""

PIECE_LENGTH = 900
NEWER = "A newer LIAN has worked on this project. Update LIAN, and run its install.py again."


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
    """Whether the host still has this. Every live attribute of a deleted peak or a closed spectrum would raise."""
    return thing is not None and bool(module().object_exists(thing))


def attempt(action, otherwise=None):
    # type: (Callable[[], Any], Any) -> Any
    try:
        return action()
    except:  # noqa: E722 - on Python 2.7 the host raises a plain string, which nothing else catches
        return otherwise


def without_garbage_collection(step):
    # type: (Callable[..., None]) -> Callable[..., None]
    """Pause the collector during a step that goes through all the peaks.

    The step makes no cycles, yet Python would search the host's whole heap.
    """

    def paused(*arguments):
        # type: (*Any) -> None
        was_on = gc.isenabled()
        gc.disable()
        try:
            step(*arguments)
        finally:
            if was_on:
                gc.enable()

    return paused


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


def type_in_condition(session, condition, keys):
    # type: (Any, Any, str) -> None
    """Some commands act on the selected view's condition alone. So such a view is selected meanwhile, or made."""

    def is_selected():
        # type: () -> bool
        view = session.selected_view()
        return view is not None and view.spectrum.condition is condition

    def put_back():
        # type: () -> None
        # A spectrum closes with its last view, and a strip's view may go at any time.
        if spare is not None and exists(spare) and len(windows_of(session, spare.spectrum)) > 1:
            attempt(spare.destroy)
        if users is not None and exists(users) and session.selected_view() is not users:
            select_view(session, users)

    users, spare = session.selected_view(), None
    for view in session.project.view_list():
        if not is_selected() and view.spectrum.condition is condition:
            select_view(session, view)
    for spectrum in sorted(spectra(session), key=lambda each: not windows_of(session, each)):
        if spare is None and not is_selected() and spectrum.condition is condition:
            spare = session.create_view(None, spectrum)
            select_view(session, spare)
    if is_selected():
        type_command(session, keys)
    if spare is None:
        put_back()
    else:
        session.tk.after(NEW_VIEW_MS, put_back)


def count_as_unsaved(opened):
    # type: (Iterable[Any]) -> None
    """The host quits without a word on new colours and saved values, but not once a peak's position has been set."""
    for peak in (peak for spectrum in opened for peak in spectrum.peak_list()):
        single = (peak.peaklets() or [peak])[0]
        single.position = single.position
        return


def is_busy(session):
    # type: (Any) -> bool
    """Tk's timers run while the host waits at one of its questions, which may be half way through opening a project."""
    return bool(session.tk.tk.eval("grab current"))


def centre_views(session, spectrum, position):
    # type: (Any, Any, Iterable[Any]) -> None
    """Centre the spectrum's windows, without raising them over the dialog. An axis given as None stays put."""
    for view in windows_of(session, spectrum):
        view.center = tuple(old if new is None else new for old, new in zip(view.center, position))


def windows_of(session, spectrum):
    # type: (Any, Any) -> List[Any]
    """The spectrum's views, without those that are part of a dialog."""
    return [view for view in _views_of(session, spectrum) if view.is_top_level_window]


def add_hidden_window(session, spectrum):
    # type: (Any, Any) -> None
    """Add a hidden window with the contours of the spectrum's other view.

    The host lists it with its windows, and selects it.
    """
    others, window = _views_of(session, spectrum), session.create_view(None, spectrum)
    attempt(lambda: session.tk.tk.call("wm", "withdraw", window.frame))
    attempt(lambda: setattr(window, "positive_levels", others[0].positive_levels))
    attempt(lambda: setattr(window, "negative_levels", others[0].negative_levels))


def _views_of(session, spectrum):
    # type: (Any, Any) -> List[Any]
    return [view for view in session.project.view_list() if view.spectrum is spectrum]


def select_view(session, view):
    # type: (Any, Any) -> None
    """Select the view as if it had been given the focus, but without taking the keyboard from the dialog."""
    if module().__name__ == "poky":
        attempt(lambda: view.got_focus())
    if session.selected_view() is not view:
        attempt(lambda: session.tk.tk.call("event", "generate", "%s.drawing" % view.frame, "<FocusIn>"))


def save_record(owner, key, version, record):
    # type: (Any, str, int, Any) -> bool
    """Save a record with a host's object, and return whether that changed anything."""
    text = to_json(record).replace(" ", "\\u0020")
    pieces = [text[start : start + PIECE_LENGTH] for start in range(0, len(text), PIECE_LENGTH)]
    values = [("%s_%d" % (key, number), piece) for number, piece in enumerate(pieces, 1)]
    values.append((key, "%d %d" % (version, len(pieces))))
    changed = [(name, value) for name, value in values if owner.saved_value(name) != value]
    for name, value in changed:
        owner.save_value(name, value)
    spare = len(pieces) + 1
    while owner.saved_value("%s_%d" % (key, spare)) is not None:  # A key cannot be removed, only emptied.
        owner.save_value("%s_%d" % (key, spare), "-")
        spare += 1
    return bool(changed)


def load_record(owner, key, newest):
    # type: (Any, str, int) -> Any
    """The record, or None if there is none. Raises ValueError if it is damaged."""
    header = owner.saved_value(key)
    if header is None:
        return None
    version, count = (int(word) for word in header.split())
    if version > newest:
        raise Problem(NEWER)
    return from_json("".join(owner.saved_value("%s_%d" % (key, number + 1)) or "" for number in range(count)))


def packed(text):
    # type: (bytes) -> str
    """A long JSON text in a sixth of the room, to go into a record."""
    return str(base64.b64encode(zlib.compress(text)).decode("ascii"))


def unpacked(text):
    # type: (str) -> Any
    """The value of that JSON text. Raises ValueError if it is damaged."""
    try:
        return from_json(zlib.decompress(base64.b64decode(text)))
    except (zlib.error, TypeError) as error:
        raise ValueError(error)
