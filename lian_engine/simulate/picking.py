"""From the signals in the spectra to the lists that a person or a program picks from them."""

import re
from math import prod

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.peaks import PeakList
from lian_engine.simulate.folding import carbonyl_axes, fold, sign_after_folding, windows_of
from lian_engine.simulate.peaks import Origin, Peak
from lian_engine.simulate.settings import Heights, Settings
from lian_engine.simulate.sources import Source
from lian_engine.simulate.spectra import record

LINE_WIDTH = {"N": 0.25, "n": 0.25, "H": 0.02, "C": 0.45, "h": 0.04}
"""In ppm. Two signals closer than this give one maximum."""
CARBONYL_LINE_WIDTH = 0.15
NOISE_LIMIT = np.array([4.0, 0.04 / 0.0075, 4.0])
"""In standard deviations. The published benchmark draws again beyond 0.4 ppm in N and C, and 0.04 ppm in H."""
FILE_NAMES = {"HN(CA)CB": "HNCB", "HN(COCA)CB": "HNCOCB"}
"""Without its brackets, HN(CA)CB would read as another experiment."""


def pick_lists(
    sources: list[Source], settings: Settings, rng: np.random.Generator
) -> list[tuple[PeakList, tuple[Origin, ...]]]:
    """Each experiment that shows anything, with the origin of each of its rows."""
    spectra = {}
    for experiment in (EXPERIMENTS[name] for name in settings.experiments):
        peaks = _folded(record(experiment, sources, settings, rng), experiment, settings)
        spectra[experiment] = _merged(peaks, experiment) if settings.merge and peaks else peaks
    pooled = [peak for kind, peaks in spectra.items() if kind.roles or kind.shows_neighbours for peak in peaks]
    lists: list[tuple[PeakList, tuple[Origin, ...]]] = []
    for experiment, peaks in spectra.items():
        if experiment.further_axes:
            is_apart = settings.lost_from_each_list or experiment.shows_contacts
            threshold = _threshold(peaks if is_apart else pooled, settings.lost)
            peaks = [peak for peak in peaks if abs(peak.height) >= threshold]
            peaks = [peak for peak in peaks if not settings.unpicked or rng.random() > settings.unpicked]
        if any(peak.origin.kind == "amide" for peak in peaks):
            peaks = peaks + _junk(peaks, experiment, settings, rng)
            lists.append(_as_list(peaks, experiment, settings, rng, is_first=not lists))
    return lists


def _folded(peaks: list[Peak], experiment: Experiment, settings: Settings) -> list[Peak]:
    windows = windows_of(experiment, settings)
    return [
        Peak(tuple(map(fold, position, windows)), height * prod(map(sign_after_folding, position, windows)), origin)
        for position, height, origin in peaks
    ]


def _merged(peaks: list[Peak], experiment: Experiment) -> list[Peak]:
    """Each peak, from the strongest down, takes in those within a line width of it."""
    from scipy.spatial import KDTree

    widths = np.where(carbonyl_axes(experiment), CARBONYL_LINE_WIDTH, [LINE_WIDTH[axis] for axis in experiment.axes])
    positions, heights = np.array([peak.position for peak in peaks]), np.array([peak.height for peak in peaks])
    scaled = positions / widths
    neighbours = KDTree(scaled).query_ball_point(scaled, 1.0)
    taken: set[int] = set()
    merged = []
    for strongest in np.argsort(-abs(heights)):
        if strongest not in taken:
            rows = [row for row in neighbours[strongest] if row not in taken]
            taken.update(rows)
            centre = np.average(positions[rows], axis=0, weights=abs(heights[rows]))
            merged.append(Peak(tuple(centre), heights[rows].sum(), peaks[strongest].origin))
    return merged


def _threshold(peaks: list[Peak], lost: float) -> float:
    heights = [abs(peak.height) for peak in peaks if peak.origin.kind == "amide"]
    return float(np.quantile(heights, lost)) if heights and lost else 0.0


def _junk(peaks: list[Peak], experiment: Experiment, settings: Settings, rng: np.random.Generator) -> list[Peak]:
    """Noise picked as peaks: anywhere in the spectrum or in a real strip, of either sign, and mostly weak."""
    real = [peak for peak in peaks if peak.origin.kind == "amide"]
    count = round(settings.junk * len(real))
    positions = np.array([peak.position for peak in real])
    places = rng.uniform(positions.min(axis=0), positions.max(axis=0), (count, positions.shape[1]))
    if experiment.further_axes:
        in_strips = round(settings.junk_in_strips * count)
        places[:in_strips, :2] = positions[rng.integers(len(real), size=in_strips), :2]
    heights = _threshold(real, 0.02) * np.exp(rng.exponential(0.4, count))
    if any(peak.height < 0 for peak in real):
        heights *= rng.choice((-1, 1), count)
    return [Peak(tuple(place), height, Origin("junk")) for place, height in zip(places, heights, strict=True)]


def _as_list(
    peaks: list[Peak], experiment: Experiment, settings: Settings, rng: np.random.Generator, is_first: bool
) -> tuple[PeakList, tuple[Origin, ...]]:
    peaks = [peaks[row] for row in rng.permutation(len(peaks))]
    positions, heights = np.array([peak.position for peak in peaks]), np.array([peak.height for peak in peaks])
    nuclei = ["NHC".index(axis.upper()) for axis in experiment.axes]
    errors = bounded_noise(len(peaks), NOISE_LIMIT[nuclei], rng) * np.array(settings.noise)[nuclei]
    if experiment.shows_contacts:
        errors[:, 2] *= 2  # The indirect proton axis is the less finely sampled.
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
    return peak_list, tuple(peak.origin for peak in peaks)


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
