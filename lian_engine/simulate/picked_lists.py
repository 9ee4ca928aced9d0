"""From the signals in the spectra to what a user has: peak lists, or a table of spin systems.

Signals fold, merge and fall under the threshold, and noise is picked with them. The lists then get errors, any order,
and heights in some program's style. A table gets the gaps and slips of work by hand.
"""

import re
from math import prod
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import ROLES
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.peaks import PeakList, SpinSystems
from lian_engine.model.protein import Label
from lian_engine.simulate.conditions import Heights, Settings, carbonyl_axes, fold, sign_after_folding, windows_of
from lian_engine.simulate.nh_groups import NHGroup
from lian_engine.simulate.signals import Origin, Signal, record
from lian_engine.simulate.true_shifts import SideChain

LINE_WIDTH = {"N": 0.25, "n": 0.25, "H": 0.02, "C": 0.45, "h": 0.04}
"""Line widths in ppm, by the axis's letter. Two signals closer than this give one maximum."""
CARBONYL_LINE_WIDTH = 0.15
REAL_KINDS = ("amide", "side chain")
"""The kinds of peak that set a list's threshold and its amount of junk."""

NOISE_LIMIT = np.array([4.0, 0.04 / 0.0075, 4.0])
"""The largest errors of N, H and C, in standard deviations. The published benchmark's are 0.4, 0.04 and 0.4 ppm."""
DETECTED_PROTON, INDIRECT_PROTON, NOESY_PROTON = 1.5, 3.0, 2.0
"""Errors relative to the amide proton's. Aliphatic lines are broader, and an indirect axis is less finely sampled."""
FILE_NAMES = {"HN(CA)CB": "HNCB", "HN(COCA)CB": "HNCOCB", "(H)CCH-TOCSY": "CCH-TOCSY", "(H)CCH-COSY": "CCH-COSY"}
"""The names of those lists whose experiment's name, without its brackets, would be another's."""


class SimulatedList(NamedTuple):
    """A list, and for each of its rows the origin and the true labels, in the list's own axis order."""

    peaks: PeakList
    origins: tuple[Origin, ...]
    labels: tuple[tuple[Label, ...], ...]


def measure_lists(
    nh_groups: list[NHGroup], chains: list[SideChain], settings: Settings, rng: np.random.Generator, seed: int
) -> list[SimulatedList]:
    """A list for each experiment that shows anything.

    A side-chain list has random numbers of its own, so that adding one changes no other.
    """
    experiments = [EXPERIMENTS[name] for name in settings.experiments]
    draws = {e: np.random.default_rng([seed, *e.name.encode()]) if e.is_for_side_chains else rng for e in experiments}
    spectra = {}
    for experiment in experiments:
        peaks = _folded(record(experiment, nh_groups, chains, settings, draws[experiment]), experiment, settings)
        spectra[experiment] = _merged(peaks, experiment) if settings.merge and peaks else peaks
    pooled = [peak for kind, peaks in spectra.items() if kind.roles or kind.shows_neighbours for peak in peaks]
    lists: list[SimulatedList] = []
    for experiment, peaks in spectra.items():
        if experiment.further_axes or experiment.is_for_side_chains:
            is_apart = settings.lost_from_each_list or experiment.shows_contacts or experiment.is_for_side_chains
            threshold = _threshold(peaks if is_apart else pooled, settings.lost)
            peaks = [peak for peak in peaks if abs(peak.height) >= threshold]
            peaks = [peak for peak in peaks if not settings.unpicked or draws[experiment].random() > settings.unpicked]
        if any(peak.origin.kind in REAL_KINDS for peak in peaks):
            peaks = peaks + _junk_peaks(peaks, experiment, settings, draws[experiment])
            lists.append(_as_list(peaks, experiment, settings, draws[experiment], is_first=not lists))
    return lists


def _folded(peaks: list[Signal], experiment: Experiment, settings: Settings) -> list[Signal]:
    windows = windows_of(experiment, settings)
    return [
        peak._replace(
            position=tuple(map(fold, peak.position, windows)),
            height=peak.height * prod(map(sign_after_folding, peak.position, windows)),
        )
        for peak in peaks
    ]


def _merged(peaks: list[Signal], experiment: Experiment) -> list[Signal]:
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
            merged.append(Signal(tuple(centre), heights[rows].sum(), peaks[strongest].origin, labels))
    return merged


def _threshold(peaks: list[Signal], lost: float) -> float:
    heights = [abs(peak.height) for peak in peaks if peak.origin.kind in REAL_KINDS]
    return float(np.quantile(heights, lost)) if heights and lost else 0.0


def _junk_peaks(
    peaks: list[Signal], experiment: Experiment, settings: Settings, rng: np.random.Generator
) -> list[Signal]:
    """Noise picked as peaks: anywhere in the spectrum or in a real strip, of either sign, and mostly weak."""
    real = [peak for peak in peaks if peak.origin.kind in REAL_KINDS]
    count = round(settings.junk * len(real))
    positions = np.array([peak.position for peak in real])
    places = rng.uniform(positions.min(axis=0), positions.max(axis=0), (count, positions.shape[1]))
    if experiment.further_axes:
        in_strips = round(settings.junk_in_strips * count)
        places[:in_strips, :2] = positions[rng.integers(len(real), size=in_strips), :2]
    heights = _threshold(real, 0.02) * np.exp(rng.exponential(0.4, count))
    if any(peak.height < 0 for peak in real):
        heights *= rng.choice((-1, 1), count)
    return [Signal(tuple(place), height, Origin("junk")) for place, height in zip(places, heights, strict=True)]


def _as_list(
    peaks: list[Signal], experiment: Experiment, settings: Settings, rng: np.random.Generator, is_first: bool
) -> SimulatedList:
    peaks = [peaks[row] for row in rng.permutation(len(peaks))]
    positions, heights = np.array([peak.position for peak in peaks]), np.array([peak.height for peak in peaks])
    nuclei = ["NHC".index(axis.upper()) for axis in experiment.axes]
    errors = _bounded_noise(len(peaks), NOISE_LIMIT[nuclei], rng) * np.array(settings.noise)[nuclei]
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
    return SimulatedList(peak_list, tuple(peak.origin for peak in peaks), labels)


def _coarseness(experiment: Experiment) -> list[float]:
    further = NOESY_PROTON if experiment.shows_contacts else INDIRECT_PROTON
    return [
        1.0 if letter != "h" else DETECTED_PROTON if axis < len(experiment.root) else further
        for axis, letter in enumerate(experiment.axes)
    ]


def _bounded_noise(count: int, limits: Floats, rng: np.random.Generator) -> Floats:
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


def compile_table(
    nh_groups: list[NHGroup], settings: Settings, rng: np.random.Generator
) -> tuple[SpinSystems, tuple[Origin, ...]]:
    """A table of spin systems as a person compiles it from the strips, and the origin of each of its rows."""
    nh_groups = [nh for nh in nh_groups if nh.kind == "amide" or nh.carbons]
    shifts = np.array([[nh.n, nh.h, *(nh.carbons.get(str(role), np.nan) for role in ROLES)] for nh in nh_groups])
    junk = _junk_rows(shifts, round(settings.junk * len(shifts)), rng)
    origins = [Origin(nh.kind, nh.residue) for nh in nh_groups] + [Origin("junk")] * len(junk)
    shifts = np.vstack([shifts, junk])
    n, h, carbon = settings.noise
    shifts += rng.normal(0, [n, h, *[carbon] * 3, *np.hypot(carbon, settings.preceding_noise)], shifts.shape)
    carbons = shifts[:, 2:]
    carbons[:, [str(role) not in settings.table for role in ROLES]] = np.nan
    _make_slips(carbons, settings.wrong_values, rng)
    # The preceding residue's peaks are the weaker, so they are missed twice as often.
    carbons[rng.random(carbons.shape) < settings.missing_values * np.repeat([2 / 3, 4 / 3], 3)] = np.nan
    order = rng.permutation(len(shifts))
    return SpinSystems("spin_systems", shifts[order].round(3)), tuple(origins[row] for row in order)


def _junk_rows(shifts: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Rows of an impurity: believable values, half of them missing, that link to nothing."""
    amides, own, preceding = (shifts[rng.integers(len(shifts), size=count)] for _ in range(3))
    junk = np.hstack([amides[:, :2], own[:, 2:5], preceding[:, 2:5]])
    junk += rng.normal(0, [3.0, 0.4, *[1.5] * 6], junk.shape)
    junk[:, 2:][rng.random((count, 6)) < 0.5] = np.nan
    return junk


def _make_slips(carbons: Floats, share: float, rng: np.random.Generator) -> None:
    """Take a value from another strip, or take the own peak for the preceding one. A swap spoils two values."""
    for row, column in np.argwhere(np.isfinite(carbons) & (rng.random(carbons.shape) < share * 0.75)):
        partner = ROLES[column].atom(-1 - ROLES[column].offset).column  # the same atom of the other residue
        if rng.random() < 1 / 3 and np.isfinite(carbons[row, partner]):
            carbons[row, [column, partner]] = carbons[row, [partner, column]]
        else:
            carbons[row, column] = rng.normal(rng.choice(carbons[np.isfinite(carbons[:, column]), column]), 0.5)
