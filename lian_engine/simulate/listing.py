"""Picked peaks as the list that a user has: with errors, in any order, and with heights in some program's style."""

import re
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.experiments import Experiment
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Label
from lian_engine.simulate.folding import windows_of
from lian_engine.simulate.peaks import Origin, Peak
from lian_engine.simulate.settings import Heights, Settings

NOISE_LIMIT = np.array([4.0, 0.04 / 0.0075, 4.0])
"""In standard deviations. The published benchmark draws again beyond 0.4 ppm in N and C, and 0.04 ppm in H."""
DETECTED_PROTON, INDIRECT_PROTON, NOESY_PROTON = 1.5, 3.0, 2.0
"""Errors relative to the amide proton's. Aliphatic lines are broader, and an indirect axis is less finely sampled."""
FILE_NAMES = {"HN(CA)CB": "HNCB", "HN(COCA)CB": "HNCOCB", "(H)CCH-TOCSY": "CCH-TOCSY", "(H)CCH-COSY": "CCH-COSY"}
"""Without their brackets, these would read as other experiments."""


class Listed(NamedTuple):
    """A list, and for each of its rows the origin and the true labels, in the list's own axis order."""

    peaks: PeakList
    origins: tuple[Origin, ...]
    labels: tuple[tuple[Label, ...], ...]


def as_list(
    peaks: list[Peak], experiment: Experiment, settings: Settings, rng: np.random.Generator, is_first: bool
) -> Listed:
    peaks = [peaks[row] for row in rng.permutation(len(peaks))]
    positions, heights = np.array([peak.position for peak in peaks]), np.array([peak.height for peak in peaks])
    nuclei = ["NHC".index(axis.upper()) for axis in experiment.axes]
    errors = bounded_noise(len(peaks), NOISE_LIMIT[nuclei], rng) * np.array(settings.noise)[nuclei]
    errors *= _coarseness(experiment)
    if settings.weak_peaks_scatter:
        errors *= np.clip(np.median(abs(heights)) / abs(heights), 0.5, 3.0)[:, None] ** 0.75
    positions += errors + (0 if is_first else rng.normal(0, np.array(settings.offsets)[nuclei]))
    order = rng.permutation(len(nuclei)) if settings.shuffle_axes else np.arange(len(nuclei))
    widths = [window.width if window and window.told else None for window in windows_of(experiment, settings)]
    peak_list = PeakList(
        FILE_NAMES.get(experiment.name, re.sub("[()]", "", experiment.name).replace(" ", "_")),
        positions[:, order].round(3),
        _reported(heights, settings.heights),
        experiment=experiment.name,
        sweep_widths=tuple(widths[axis] for axis in order) if any(widths) else None,
    )
    labels = tuple(tuple(tuple(label[axis] for axis in order) for label in peak.labels) for peak in peaks)
    return Listed(peak_list, tuple(peak.origin for peak in peaks), labels)


def _coarseness(experiment: Experiment) -> list[float]:
    further = NOESY_PROTON if experiment.shows_contacts else INDIRECT_PROTON
    return [
        1.0 if letter != "h" else DETECTED_PROTON if axis < len(experiment.root) else further
        for axis, letter in enumerate(experiment.axes)
    ]


def bounded_noise(count: int, limits: Floats, rng: np.random.Generator) -> Floats:
    """Standard normal draws, shape (count, limits), each drawn again until it lies within its column's limit."""
    draws = rng.normal(size=(count, len(limits)))
    while (beyond := abs(draws) > limits).any():
        draws[beyond] = rng.normal(size=beyond.sum())
    return draws


def _reported(heights: Floats, style: Heights) -> Floats | None:
    """Heights as one program or another writes them."""
    raw = (heights * 1e6).round()
    styles = {"signed": raw, "inverted": -raw if (raw < 0).mean() > 0.25 else raw, "unsigned": abs(raw)}
    return np.log1p(abs(raw)).round(3) if style == "log" else styles.get(style)
