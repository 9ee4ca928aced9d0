"""Whether a confidence means what it says: the share of labels that are right, band by band."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cases import Outcome
from benchmarks.figures import Figure, at_least, percent, total
from lian_engine.model.result import GRADES, Grade, grade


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
    for band in bands(labels):
        name = f"{band.grade.name}: {band.labels} labels, mean confidence {band.confidence:.1f}%"
        yield Figure(name, f"{band.correct:.1f}% right", "within 5", abs(band.correct - band.confidence) <= 5)


def band_figures(outcomes: list[Outcome], plot: Path | None, sure_target: float = 99.5) -> Iterator[Figure]:
    labels = [label for outcome in outcomes for label in outcome.calibration]
    yield from calibration_figures(labels)
    right, wrong = total(outcomes, "sure_correct"), total(outcomes, "sure_wrong")
    yield at_least("sure labels that are right", percent(right, right + wrong), sure_target, "%")
    if plot:
        save_plot(list(bands(labels)), plot)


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
