"""From the signals in the spectra to the lists that a person or a program picks from them."""

from math import prod

import numpy as np

from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.simulate.folding import carbonyl_axes, fold, sign_after_folding, windows_of
from lian_engine.simulate.listing import Listed, as_list
from lian_engine.simulate.peaks import Origin, Peak
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.side_chains import Chain
from lian_engine.simulate.source import Source
from lian_engine.simulate.spectra import record

LINE_WIDTH = {"N": 0.25, "n": 0.25, "H": 0.02, "C": 0.45, "h": 0.04}
"""In ppm. Two signals closer than this give one maximum."""
CARBONYL_LINE_WIDTH = 0.15
REAL = ("amide", "side chain")
"""The kinds of peak that set a list's threshold and its amount of junk."""


def pick_lists(
    sources: list[Source], chains: list[Chain], settings: Settings, rng: np.random.Generator, seed: int
) -> list[Listed]:
    """Each experiment that shows anything. A side-chain list has random numbers of its own, and changes no other."""
    experiments = [EXPERIMENTS[name] for name in settings.experiments]
    draws = {e: np.random.default_rng([seed, *e.name.encode()]) if e.is_for_side_chains else rng for e in experiments}
    spectra = {}
    for experiment in experiments:
        peaks = _folded(record(experiment, sources, chains, settings, draws[experiment]), experiment, settings)
        spectra[experiment] = _merged(peaks, experiment) if settings.merge and peaks else peaks
    pooled = [peak for kind, peaks in spectra.items() if kind.roles or kind.shows_neighbours for peak in peaks]
    lists: list[Listed] = []
    for experiment, peaks in spectra.items():
        if experiment.further_axes or experiment.is_for_side_chains:
            is_apart = settings.lost_from_each_list or experiment.shows_contacts or experiment.is_for_side_chains
            threshold = _threshold(peaks if is_apart else pooled, settings.lost)
            peaks = [peak for peak in peaks if abs(peak.height) >= threshold]
            peaks = [peak for peak in peaks if not settings.unpicked or draws[experiment].random() > settings.unpicked]
        if any(peak.origin.kind in REAL for peak in peaks):
            peaks = peaks + _junk(peaks, experiment, settings, draws[experiment])
            lists.append(as_list(peaks, experiment, settings, draws[experiment], is_first=not lists))
    return lists


def _folded(peaks: list[Peak], experiment: Experiment, settings: Settings) -> list[Peak]:
    windows = windows_of(experiment, settings)
    return [
        peak._replace(
            position=tuple(map(fold, peak.position, windows)),
            height=peak.height * prod(map(sign_after_folding, peak.position, windows)),
        )
        for peak in peaks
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
            by_height = sorted(rows, key=lambda row: -abs(heights[row]))
            labels = tuple(label for row in by_height for label in peaks[row].labels)
            merged.append(Peak(tuple(centre), heights[rows].sum(), peaks[strongest].origin, labels))
    return merged


def _threshold(peaks: list[Peak], lost: float) -> float:
    heights = [abs(peak.height) for peak in peaks if peak.origin.kind in REAL]
    return float(np.quantile(heights, lost)) if heights and lost else 0.0


def _junk(peaks: list[Peak], experiment: Experiment, settings: Settings, rng: np.random.Generator) -> list[Peak]:
    """Noise picked as peaks: anywhere in the spectrum or in a real strip, of either sign, and mostly weak."""
    real = [peak for peak in peaks if peak.origin.kind in REAL]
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
