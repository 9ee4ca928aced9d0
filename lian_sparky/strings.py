"""Every string in this package is the native `str`, which on Python 2.7 means UTF-8 bytes.

There the host refuses `unicode`, while JSON and Tk hand it out, so both are converted as they come in.
"""

import json
import sys

MYPY = False
if MYPY:
    from typing import Any

TEXT = type(b"".decode("ascii"))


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
    """One line of ASCII."""
    return json.dumps(_convert(value, decoded), separators=(",", ":"), sort_keys=True, allow_nan=False)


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


def _convert(value, string):
    # type: (Any, Any) -> Any
    if isinstance(value, dict):
        return {string(key): _convert(item, string) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_convert(item, string) for item in value]
    return string(value)
