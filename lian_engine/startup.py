"""Settings for the command's own process. A small protein is assigned in less time than Python takes to start and end.

A program that imports LIAN keeps its own settings.
"""

import atexit
import gc
import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

OBJECTS_BETWEEN_COLLECTIONS = 300_000
"""Python's own figure has it search the libraries' objects for cycles again and again while they load."""
_UNUSED_PARTS_OF_NUMPY = ("f2py", "testing")


def prepare() -> None:
    """Call this after `memory.prepare`, since it loads numpy, and before SciPy is loaded."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # Memory goes back to the system anyway, so no cycles need be found at the end.
    for name in _UNUSED_PARTS_OF_NUMPY:
        _load_on_first_use(name)


def _load_on_first_use(part: str) -> None:
    """numpy puts off loading these itself, but SciPy asks it for every name that it has."""
    import numpy

    name = f"numpy.{part}"
    if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
        spec.loader = LazyLoader(spec.loader)
        sys.modules[name] = module = module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(numpy, part, module)
