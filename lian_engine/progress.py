"""Telling the caller how far a run has come."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share of the work done, from 0 to 1, and the name of the step that starts."""


def unheard(share: float, text: str) -> None:
    """For a caller who does not ask."""


def part_of(report: Progress, start: float, end: float) -> Progress:
    """For work that goes from the one share of the whole to the other."""
    return lambda share, text: report(start + (end - start) * share, text)
