"""What one run is given besides its job: a deadline, a listener for its progress, and what earlier runs worked out.

A time limit holds in three ways. A loop that improves an answer stops once the run `is_late`. A step that has no answer
until it ends, such as building the graph, calls `check_time`, which abandons it. The solver cannot be stopped from
outside, and at times overlooks its own limit by half a minute, so `wait_for` leaves it behind.
"""

import hashlib
import math
import pickle
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

Value = TypeVar("Value")

Progress = Callable[[float, str], None]
"""A function that is called with the share of the work done, from 0 to 1, and the name of the step that starts."""

_SOLVER_THREAD = "lian-solver"


class OutOfTime(Exception):
    """A step was abandoned. Its caller falls back on what was finished before."""


@dataclass(frozen=True)
class Run:
    """`Run()` has no time limit, reports to nobody and remembers nothing."""

    progress: Progress | None = None
    deadline: float = math.inf
    """The moment, by `time.monotonic()`, at which answers are no longer improved."""
    grace: float = 0.0
    """The seconds beyond the deadline in which a step that is under way may still finish."""
    remembered: dict[Hashable, tuple[object, Any]] | None = None
    """A process that serves one run after another gives them all the same dictionary, for `recall` to fill."""

    def report(self, share: float, step: str) -> None:
        if self.progress:
            self.progress(share, step)

    def part(self, start: float, end: float) -> Self:
        """The same run, for work that takes its progress from the one share of the whole to the other."""
        return replace(self, progress=lambda share, step: self.report(start + (end - start) * share, step))

    def limited_to(self, seconds: float | None, started: float) -> Self:
        """The same run, with a deadline so many seconds after it started, or with none."""
        return replace(self, deadline=started + (seconds or math.inf))

    def with_grace(self, seconds: float) -> Self:
        return replace(self, grace=seconds)

    @property
    def is_limited(self) -> bool:
        return self.deadline < math.inf

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def is_late(self) -> bool:
        return self.seconds_left() < 0

    def check_time(self) -> None:
        """Raise OutOfTime if the deadline and the grace have both passed."""
        if self.seconds_left() + self.grace < 0:
            raise OutOfTime

    def wait_for(self, call: Callable[[], Value]) -> Value:
        """What a long call into the solver returns. If the time is up first, it runs on unheeded in a thread."""
        if not self.is_limited:
            return call()
        outcome: Future[Value] = Future()

        def work() -> None:
            try:
                outcome.set_result(call())
            except BaseException as error:
                outcome.set_exception(error)

        # The program would wait for an executor's thread before it ends, but it does not wait for a daemon.
        threading.Thread(target=work, name=_SOLVER_THREAD, daemon=True).start()
        wait([outcome], min(self.seconds_left() + self.grace, threading.TIMEOUT_MAX))
        if not outcome.done():
            raise OutOfTime
        return outcome.result()

    def recall(self, name: Hashable, key: Callable[[], object], work: Callable[[], Value]) -> Value:
        """What the work returns, or what it returned the last time under this name, if the key was the same.

        The key must decide the work wholly, so that a second run gives the very answer of a fresh one.
        """
        if self.remembered is None:
            return work()
        now = key()
        if name not in self.remembered or self.remembered[name][0] != now:
            self.remembered[name] = now, work()
        return self.remembered[name][1]


def is_solver_left_behind() -> bool:
    """Whether a call that `Run.wait_for` gave up on is still running."""
    return any(thread.name == _SOLVER_THREAD for thread in threading.enumerate())


def fingerprint(value: object) -> bytes:
    """A key for what cannot be compared with `==`, such as arrays. Values that differ have different fingerprints."""
    return hashlib.sha256(pickle.dumps(value)).digest()
