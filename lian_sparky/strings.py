"""Every string in this package is the native `str`, which on Python 2.7 means UTF-8 bytes.

There the host refuses `unicode`, while JSON and Tk hand it out, so both are converted as they come in.
"""

import json
import sys
from collections import OrderedDict

MYPY = False
if MYPY:
    from typing import Any

TEXT = type(b"".decode("ascii"))
NO_TEXT = frozenset((float, int, bool, type(None)))


def decoded(value):
    # type: (Any) -> Any
    """Text from bytes, which are UTF-8 or else in some older code page."""
    if not isinstance(value, bytes):
        return value
    try:
        return value.decode("utf-8-sig")
    except UnicodeDecodeError:
        return value.decode("latin-1")


def native(value):
    # type: (Any) -> Any
    text = decoded(value)
    return text.encode("utf-8") if isinstance(text, TEXT) and str is bytes else text


def native_path(path):
    # type: (str) -> str
    """A path as the operating system takes it. Python 2.7 on Windows wants the code page, not UTF-8."""
    return decoded(path).encode("mbcs") if str is bytes and sys.platform == "win32" else native(path)


def to_json(value):
    # type: (Any) -> str
    """One line of ASCII, with its keys in order. Python 2.7 is far slower if json has to sort them."""
    return json.dumps(_convert(value, decoded, _in_order), separators=(",", ":"), allow_nan=False)


def from_json(text):
    # type: (Any) -> Any
    return _convert(json.loads(decoded(text)), native)


def read_json(path):
    # type: (str) -> Any
    with open(path, "rb") as stream:
        return from_json(stream.read())


def counted(count, noun, plural=""):
    # type: (int, str, str) -> str
    return "%d %s" % (count, noun if count == 1 else plural or noun + "s")


def _convert(value, string, mapping=dict):
    # type: (Any, Any, Any) -> Any
    if isinstance(value, (list, tuple)):
        return [item if type(item) in NO_TEXT else _convert(item, string, mapping) for item in value]
    if isinstance(value, dict):
        return mapping((string(key), _convert(item, string, mapping)) for key, item in value.items())
    return string(value)


def _in_order(pairs):
    # type: (Any) -> Any
    return OrderedDict(sorted(pairs, key=lambda pair: pair[0]))
