"""Giving up work that would outlast the time limit.

Loops that improve an answer stop at the deadline by themselves. But a step that has no answer until it ends, such as
building the graph, can take longer than the whole limit. Its loops go through `in_time`, which abandons it.
The solver cannot be stopped from outside, and at times overlooks its own limit by half a minute. It is left behind.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from lian_engine.cores import give_way, in_a_thread, is_second_thread, python_is_free

Item = TypeVar("Item")

_LEFT_BEHIND = "lian-solver"

_last_moment = ContextVar("last_moment", default=math.inf)
_start: ContextVar[float | None] = ContextVar("start", default=None)


class OutOfTime(Exception):
    """The step was abandoned. Whoever set the moment falls back on what was finished before."""


def counted_from(moment: float) -> AbstractContextManager[None]:
    """Within this block a time limit runs from that moment, as the command's does from before it read its input."""
    return _set_meanwhile(_start, moment)


def deadline_after(seconds: float | None) -> float:
    return (_start.get() or time.monotonic()) + (seconds or math.inf)


def abandoned_at(moment: float) -> AbstractContextManager[None]:
    """Within this block, work raises OutOfTime once `time.monotonic()` has passed the moment."""
    return _set_meanwhile(_last_moment, moment)


def check_time() -> None:
    """Raises OutOfTime. This is also where work on the second core waits for its turn."""
    give_way()
    if time.monotonic() > _last_moment.get():
        raise OutOfTime


def in_time(items: Iterable[Item]) -> Iterable[Item]:
    """The same items, with `check_time` before each."""
    return items if _last_moment.get() == math.inf and not is_second_thread() else _checked(items)


def or_left_behind(call: Callable[[], Item]) -> Item:
    """What a long call into compiled code returns. If the time is up first, it runs on unheeded in a thread."""
    with python_is_free():
        if _last_moment.get() == math.inf:
            return call()
        outcome = in_a_thread(call, _LEFT_BEHIND)
        wait([outcome], min(_last_moment.get() - time.monotonic(), threading.TIMEOUT_MAX))
    if not outcome.done():
        raise OutOfTime
    return outcome.result()


def is_any_left_behind() -> bool:
    return any(thread.name == _LEFT_BEHIND for thread in threading.enumerate())


@contextmanager
def _set_meanwhile(variable: ContextVar[Item], value: Item) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def _checked(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        check_time()
        yield item
