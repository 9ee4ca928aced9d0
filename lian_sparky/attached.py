"""Versioned records kept in the host's own files.

The host stores one line of text a key, and reads back only some 4,000 characters of it. So a record is JSON without
spaces, cut into short pieces under KEY_1, KEY_2 and so on, and KEY itself holds "VERSION PIECES".
"""

import base64
import zlib

from lian_sparky.errors import Problem
from lian_sparky.strings import from_json, to_json

MYPY = False
if MYPY:
    from typing import Any

PIECE = 900
NEWER = "A newer LIAN has worked on this project. Update LIAN, and run its install.py again."


def save(owner, key, version, record):
    # type: (Any, str, int, Any) -> bool
    """Returns whether that changed anything."""
    text = to_json(record).replace(" ", "\\u0020")
    pieces = [text[start : start + PIECE] for start in range(0, len(text), PIECE)]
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


def load(owner, key, newest):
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
