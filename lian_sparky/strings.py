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
_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False)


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
    try:
        return _ENCODER.encode(_in_order(value))
    except (UnicodeDecodeError, TypeError):  # Bytes that json cannot take. Looking for them first would be slow.
        return _ENCODER.encode(_in_order(_all_decoded(value)))


def from_json(text):
    # type: (Any) -> Any
    value = json.loads(decoded(text))
    return _all_encoded(value) if str is bytes else value


def read_json(path):
    # type: (str) -> Any
    with open(path, "rb") as stream:
        return from_json(stream.read())


def counted(count, noun, plural=""):
    # type: (int, str, str) -> str
    return "%d %s" % (count, noun if count == 1 else plural or noun + "s")


def _in_order(value):
    # type: (Any) -> Any
    """A list that starts with anything but a dictionary is taken to hold none, which spares a look at every peak."""
    if isinstance(value, dict):
        return OrderedDict((key, _in_order(value[key])) for key in sorted(value))
    if isinstance(value, (list, tuple)) and value and isinstance(value[0], dict):
        return [_in_order(item) for item in value]
    return decoded(value)


def _all_decoded(value):
    # type: (Any) -> Any
    if isinstance(value, (list, tuple)):
        return [_all_decoded(item) for item in value]
    if isinstance(value, dict):
        return {decoded(key): _all_decoded(item) for key, item in value.items()}
    return decoded(value)


def _all_encoded(value):
    # type: (Any) -> Any
    """A result has some 100,000 values, so none gets a call of its own unless it needs one."""
    kind = type(value)
    if kind is list:
        return [item if type(item) in NO_TEXT else _all_encoded(item) for item in value]
    if kind is dict:
        return {
            key.encode("utf-8"): item if type(item) in NO_TEXT else _all_encoded(item) for key, item in value.items()
        }
    return value.encode("utf-8") if kind is TEXT else value
