"""All that an extension sees of the stand-in: documented members only, and errors raised as the hosts raise them."""

import ctypes

ERROR = ["SparkyError"]
violations = []
"""What a real host would let pass in silence, or is not known to allow. Every test requires that there be none."""
PLAIN = frozenset((float, int, str, type(None)))
_handle_classes = {}


def fail(message):
    """Raise a plain string, as the host's C code does. It escapes `except Exception` on Python 2."""
    ctypes.pythonapi.PyErr_SetString(ctypes.py_object(ERROR[0]), message.encode("ascii"))


class Thing(object):
    """An object of the host. A subclass lists its members; CONSTANT ones outlive it, once they have been read."""

    CONSTANT = READ = WRITE = ()
    alive = True
    _handle = None


class Handle(object):
    def __init__(self, thing):
        self.__dict__["_thing"] = thing

    def __getattr__(self, name):
        thing = self._thing
        if not (name in thing.READ or name in thing.WRITE or name in thing.CONSTANT):
            violations.append("%s.%s is not documented" % (type(thing).__name__, name))
            raise AttributeError(name)
        _require(thing)
        value = getattr(thing, name)
        if callable(value):
            return lambda *arguments: outward(value(*map(inward, arguments)))
        if name in thing.CONSTANT:
            self.__dict__[name] = outward(value)
        return outward(value)

    def __setattr__(self, name, value):
        thing = self._thing
        if name in thing.CONSTANT + thing.READ:
            fail("%s is read-only" % name)
        if name not in thing.WRITE:
            violations.append("setting %s.%s does nothing" % (type(thing).__name__, name))
            self.__dict__[name] = value
            return
        _require(thing)
        kinds = {"color": str, "note": str, "selected": int}
        if not isinstance(value, kinds.get(name, object)):
            fail("%s has the wrong type" % name)
        setattr(thing, name, tuple(map(float, value)) if isinstance(value, (list, tuple)) else inward(value))


def object_exists(handle):
    if not isinstance(handle, Handle):
        raise TypeError("not a sparky class instance")
    return int(handle._thing.alive)


def outward(value):
    """The same object always gets the same handle, a list is always fresh, and a truth is 0 or 1."""
    if type(value) in PLAIN:
        return value
    if isinstance(value, Thing):
        if value._handle is None:
            value._handle = _handle_class(type(value).__name__)(value)
        return value._handle
    if isinstance(value, (list, tuple)):
        return type(value)([item if type(item) in PLAIN else outward(item) for item in value])
    return int(value) if isinstance(value, bool) else value


def inward(value):
    if isinstance(value, Handle):
        _require(value._thing)
        return value._thing
    if isinstance(value, (list, tuple)):
        return tuple(inward(item) for item in value)
    return value.encode("ascii") if str is bytes and isinstance(value, type(b"".decode())) else value


def _handle_class(name):
    if name not in _handle_classes:
        _handle_classes[name] = type(name, (Handle,), {})
    return _handle_classes[name]


def _require(thing):
    if not thing.alive:
        fail("%s not found" % type(thing).__name__.lower())
