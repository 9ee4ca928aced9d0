"""A linear or integer program as plain arrays, and what each route to the solver does with one."""

from dataclasses import dataclass
from typing import Protocol

from scipy.sparse import csr_array

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.run import Run


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise costs @ x, where 0 <= x <= most, equations @ x == totals and usage @ x <= limits."""

    costs: Floats
    most: Floats
    is_whole: Bools
    """The columns that take whole numbers only."""
    equations: csr_array
    totals: Floats
    usage: csr_array
    limits: Floats


@dataclass(frozen=True, eq=False)
class Answer:
    objective: float
    bound: float
    values: Floats
    prices: Floats
    """What one more unit of each limit would save. An integer program has none."""


class Route(Protocol):
    """One program, handed to the solver."""

    name: str

    def __init__(self, program: LinearProgram, run: Run) -> None: ...

    def solve(self, gap: float = 0.0) -> Answer | None:
        """A linear program's optimum, or the best whole answer found. None if there is neither by the deadline.

        The search for a whole answer ends within `gap` of the bound.
        """

    def forbid(self, columns: Ints) -> None:
        """Hold these columns at zero from now on."""
