"""What a process that serves one run after another need not work out twice.

Only what its key decides wholly may be remembered, so that a rerun gives the very answer of a fresh run.
"""

import hashlib
import pickle
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Value = TypeVar("Value")

_kept: ContextVar[dict[Hashable, tuple[object, Any]] | None] = ContextVar("kept", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    """Outside this block nothing is kept."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def remembered(name: Hashable, key: Callable[[], object], work: Callable[[], Value]) -> Value:
    """What the work returns, or what it returned the last time under this name, if the key was the same."""
    if (kept := _kept.get()) is None:
        return work()
    now = key()
    if name not in kept or kept[name][0] != now:
        kept[name] = now, work()
    return kept[name][1]


def fingerprint(value: object) -> bytes:
    """A key for what cannot be compared with `==`, such as arrays. Values that differ have different fingerprints."""
    return hashlib.sha256(pickle.dumps(value)).digest()
