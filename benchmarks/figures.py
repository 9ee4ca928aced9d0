"""A benchmark, and the table that sums up its outcomes: counts of labels, and how well their confidences hold."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.cases import Case, Plan
from benchmarks.scoring import Outcome, run_case
from lian_engine.model.result import GRADES, Grade, grade


class Figure(NamedTuple):
    """One row of a benchmark's table."""

    name: str
    measured: str
    published: str = ""


@dataclass(frozen=True)
class Benchmark:
    """A set of cases, and the figures that are drawn from their outcomes."""

    summary: str
    cases: Callable[[Plan], Iterable[Case]]
    figures: Callable[[list[Outcome], Plan], Iterable[Figure]]
    run: Callable[[Case, Path, dict[str, Any]], Outcome] = run_case
    """It is given a case, the folder of data and the fields of Options to change."""
    timed: bool = False
    """Its cases run one at a time."""


class Measurement(NamedTuple):
    """A benchmark that is no set of like cases, and so finds its figures by itself."""

    summary: str
    figures: Callable[[Plan], Iterable[Figure]]


def table(figures: Iterable[Figure]) -> str:
    rows = list(figures)
    rows.insert(0, Figure("", "measured", "published" if any(row.published for row in rows) else ""))
    # A figure with no measurement is a remark, and may run across the columns.
    widths = [max(map(len, column)) for column in zip(*(row for row in rows if row.measured), strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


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


def by_group(outcomes: list[Outcome], _: Plan) -> list[Figure]:
    """The usual table has a row for each group of cases."""
    return tallies(outcomes)


def in_all(outcomes: list[Outcome], _: Plan) -> list[Figure]:
    return [tally("all", outcomes)]


class Band(NamedTuple):
    """The labels of one confidence class. Shares are in percent."""

    grade: Grade
    labels: int
    confidence: float
    correct: float


def bands(labels: list[tuple[float, bool]]) -> Iterator[Band]:
    """Each label is its confidence, and whether it is right."""
    for band in GRADES:
        if members := [label for label in labels if grade(label[0]) == band]:
            confidence, correct = 100 * np.mean(members, axis=0)
            yield Band(band, len(members), float(confidence), float(correct))


def calibration_figures(labels: list[tuple[float, bool]]) -> Iterator[Figure]:
    """A confidence means what it says if each class is right about as often as its mean confidence."""
    for band in bands(labels):
        name = f"{band.grade.name}: {band.labels} labels, mean confidence {band.confidence:.1f}%"
        yield Figure(name, f"{band.correct:.2f}% right")


def band_figures(outcomes: list[Outcome], plot: Path | None) -> list[Figure]:
    """The calibration of the amides' confidences, which is also drawn if there is a file for the plot."""
    labels = [label for outcome in outcomes for label in outcome.calibration]
    if plot:
        save_plot(list(bands(labels)), plot)
    return list(calibration_figures(labels))


def save_plot(found: list[Band], path: Path) -> None:
    """Each band's share correct against its mean confidence, with a 95% interval if labels were independent."""
    from matplotlib.figure import Figure as Drawing
    from scipy.stats import binomtest

    drawing = Drawing(figsize=(4.8, 4.8), layout="constrained")
    axes = drawing.subplots()
    axes.fill_between([0, 100], [-5, 95], [5, 105], color="0.92", linewidth=0, label="within 5 points")
    axes.plot([0, 100], [0, 100], color="0.6", linewidth=0.8)
    for band in found:
        interval = binomtest(round(band.correct * band.labels / 100), band.labels).proportion_ci(method="wilson")
        axes.vlines(band.confidence, 100 * interval.low, 100 * interval.high, color=band.grade.colour)
        label = f"{band.grade.name}, {band.labels:,} labels"
        axes.plot(band.confidence, band.correct, "o", color=band.grade.colour, label=label)
    axes.set(xlim=(0, 103), ylim=(0, 103), xlabel="Mean confidence (%)", ylabel="Correct (%)", aspect="equal")
    axes.legend(loc="lower right", frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    drawing.savefig(path, dpi=150)
