"""Work on a second core. Threads are enough, since numpy, SciPy and HiGHS let go of Python while they compute."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from typing import TypeVar

from lian_engine import memory

First = TypeVar("First")
Second = TypeVar("Second")


def side_by_side(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """What two calls return, neither of which may depend on the other."""
    if memory.limit_in_megabytes() is not None:  # A thread takes address space, and BLAS would wait for it for ever.
        return first(), second()
    outcome = in_a_thread(second, "lian-second-core")
    return first(), outcome.result()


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
