"""Work on a second core, in the time that the solver takes.

Python runs one thread at a time, and two that both want it are slower than one after the other. The solver does not
need it. So the second thread works only while the first is in the solver, and otherwise waits.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

from lian_engine import memory

First = TypeVar("First")
Second = TypeVar("Second")

_turn_to_give: ContextVar[threading.Event | None] = ContextVar("turn_to_give", default=None)
_turn_to_wait_for: ContextVar[threading.Event | None] = ContextVar("turn_to_wait_for", default=None)


def side_by_side(solving: Callable[[], First], other: Callable[[], Second]) -> tuple[First, Second]:
    """What two calls return, neither of which may depend on the other."""
    if memory.limit_in_megabytes() is not None:  # A thread takes address space, and BLAS would wait for it for ever.
        return solving(), other()
    turn = threading.Event()

    def in_its_turn() -> Second:
        _turn_to_wait_for.set(turn)
        give_way()
        return other()

    outcome = in_a_thread(in_its_turn, "lian-second-core")
    token = _turn_to_give.set(turn)
    try:
        solved = solving()
    finally:
        _turn_to_give.reset(token)
        turn.set()
    return solved, outcome.result()


@contextmanager
def python_is_free() -> Iterator[None]:
    """Put this round a long call into compiled code. The second thread has its turn meanwhile."""
    turn = _turn_to_give.get() or threading.Event()
    turn.set()
    try:
        yield
    finally:
        turn.clear()


def is_second_thread() -> bool:
    return _turn_to_wait_for.get() is not None


def give_way() -> None:
    """In the second thread, wait until it has its turn."""
    if (turn := _turn_to_wait_for.get()) and not turn.is_set():
        turn.wait()


def in_a_thread(call: Callable[[], First], name: str) -> "Future[First]":
    """The call goes by the caller's clock. The program does not wait for it to end."""
    outcome: Future[First] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=copy_context().run, args=(work,), name=name, daemon=True).start()
    return outcome
