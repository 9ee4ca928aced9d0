"""Measured figures, set beside their targets and the published ones."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from benchmarks.cases import Case, Outcome, Plan


class Figure(NamedTuple):
    """One row of a benchmark's table. `met` is None where there is no target."""

    name: str
    measured: str
    target: str = ""
    met: bool | None = None
    published: str = ""


@dataclass(frozen=True)
class Benchmark:
    summary: str
    cases: Callable[[Plan], Iterable[Case]]
    figures: Callable[[list[Outcome], Plan], Iterable[Figure]]
    timed: bool = False
    """Its cases run one at a time, each as the whole command in a child process."""


def at_least(name: str, value: float, target: float, unit: str = "", published: str = "") -> Figure:
    return Figure(name, _number(value) + unit, f">= {target:g}{unit}", value >= target, published)


def at_most(name: str, value: float, target: float, unit: str = "", published: str = "") -> Figure:
    return Figure(name, _number(value) + unit, f"<= {target:g}{unit}", value <= target, published)


def _number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.2f}"


def total(outcomes: Iterable[Outcome], count: str) -> int:
    return sum(getattr(outcome, count) for outcome in outcomes)


def percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


def recall(outcomes: list[Outcome]) -> float:
    return percent(total(outcomes, "correct"), total(outcomes, "assignable"))


def precision(outcomes: list[Outcome]) -> float:
    return percent(
        total(outcomes, "correct"), sum(total(outcomes, name) for name in ("correct", "wrong", "unverified"))
    )


def groups(outcomes: list[Outcome]) -> dict[str, list[Outcome]]:
    grouped: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        grouped.setdefault(outcome.case.group or outcome.case.name, []).append(outcome)
    return grouped


def tally(name: str, outcomes: list[Outcome], published: str = "") -> Figure:
    """The counts that say how a group of cases went."""
    text = "{correct}/{assignable} ({share:.1f}%), {wrong} wrong; sure {sure_correct} right, {sure_wrong} wrong"
    counts = {
        count: total(outcomes, count) for count in ("correct", "assignable", "wrong", "sure_correct", "sure_wrong")
    }
    return Figure(name, text.format(share=recall(outcomes), **counts), published=published)


def tallies(outcomes: list[Outcome]) -> list[Figure]:
    return [tally(name, group) for name, group in groups(outcomes).items()]


def table(figures: list[Figure]) -> str:
    verdicts = {None: "", True: "met", False: "MISSED"}
    rows = [("", "measured", "target", "", "published")]
    rows += [(row.name, row.measured, row.target, verdicts[row.met], row.published) for row in figures]
    # A figure with no measurement is a remark, and may run across the columns.
    widths = [max(map(len, column)) for column in zip(*(row for row in rows if row[1]), strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
