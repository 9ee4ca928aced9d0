"""Spectra from peak lists, by way of the time domain, so that they have the faults of measured ones.

Each peak is a decaying signal that is cut short, so it folds and has truncation wiggles. The noise is added before
the window, and so is correlated between neighbouring points. A gain that differs between increments gives t1 noise.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lian_engine.identify.by_shifts import find_axes
from lian_engine.maths import Floats
from lian_engine.model.peaks import PeakList
from lian_engine.spectra.data import Axis, Points, Spectrum

NUCLEI = {"H": ("1H", 1.0), "C": ("13C", 0.251450), "N": ("15N", 0.101329)}
"""Each nucleus's name, and its frequency relative to the proton's."""
WATER, WATER_HERTZ, WATER_PHASE = 4.7, 30.0, 0.15
"""The water's shift in ppm, its line width, and how far it is out of phase, in radians."""
AMIDE_WINDOW, PROTON_WINDOW = (4.4, 11.4), (-1.0, 11.0)
"""The ranges, in ppm, that are kept of a direct axis."""
MARGIN = 0.04
"""The share of its peaks' span that an indirect axis has to spare at either end."""
OUTLIERS, OUTLIER_REACH = 0.03, 0.3
"""The outermost share of the peaks at either end folds, if it lies this share of the others' span beyond them."""
HEIGHT_SPREAD, WIDTH_SPREAD = 0.6, 0.25
"""Standard deviations of the logarithms of the line widths, and of the heights where a list has none."""
PLANE_GAIN, PLANE_FINENESS = 4.0, 3
"""A 2D spectrum has so many times the signal, and so many times the increments, of the 3D ones."""


@dataclass(frozen=True, kw_only=True)
class Recording:
    """How a spectrum is measured and processed. The triples are for the direct 1H, for 15N, and for any other axis."""

    signal: float = 25.0
    """The median peak's height, in deviations of the noise."""
    megahertz: float = 600.0
    increments: tuple[int, int, int] = (240, 40, 64)
    """The complex points that are recorded."""
    points: tuple[int, int, int] = (480, 96, 128)
    """The points after zero filling."""
    line_widths: tuple[float, float, float] = (20.0, 6.0, 25.0)
    """The line widths in Hz, before the window."""
    window_power: float = 1.0
    window_end: float = 0.95
    """The window is a cosine bell to this power, which goes this share of the way to zero."""
    phase_error: float = 0.05
    """The deviation of each axis's phase, in radians."""
    t1_noise: float = 0.02
    """The deviation of the gain between increments."""
    sampled: float = 1.0
    """The share of the increments that were measured."""
    sampling_leak: float = 0.3
    """The share of the artefacts of non-uniform sampling that the reconstruction leaves."""
    water: float = 30.0
    """The deviation of what is left of the water, in deviations of the noise."""


def write_spectra(lists: Iterable[PeakList], folder: Path, recording: Recording, seed: int = 0) -> list[Path]:
    """Write a UCSF file for each list, under the list's name. `recording` describes the 3D spectra."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for number, peaks in enumerate(lists):
        own = _for_a_plane(recording) if peaks.positions.shape[1] == 2 else recording
        paths.append(folder / f"{Path(peaks.name).stem}.ucsf")
        write_ucsf(simulate_spectrum(peaks, own, 100 * seed + number), paths[-1])
    return paths


def write_ucsf(spectrum: Spectrum, path: Path) -> None:
    from nmrglue import sparky

    described: dict[object, object] = {"ndim": len(spectrum.axes)}
    for number, axis in enumerate(spectrum.axes):
        centre, hertz = float(axis.ppm(axis.points / 2)), axis.step * axis.points * axis.megahertz
        sizes = {"size": axis.points, "sw": hertz, "obs": axis.megahertz, "car": centre * axis.megahertz}
        described[number] = {"label": axis.nucleus, **sizes}
    sparky.write(str(path), sparky.create_dic(described), spectrum.read(spectrum.whole), overwrite=True)


def simulate_spectrum(peaks: PeakList, recording: Recording, seed: int = 0) -> Spectrum:
    """A spectrum with the list's axis order. Without a sweep width, an indirect axis just covers the list's peaks."""
    rng, letters = np.random.default_rng(seed), peaks.axes or find_axes(peaks.positions)
    direct = letters.index("H") if "H" in letters else letters.rindex("h")
    order = (*(axis for axis in range(len(letters)) if axis != direct), direct)
    kinds = [0 if axis == direct else 1 if letters[axis] in "Nn" else 2 for axis in order]
    axes = [_axis(peaks, column, letters[column], kind, recording) for column, kind in zip(order, kinds, strict=True)]
    widths = rng.lognormal(0, WIDTH_SPREAD, len(peaks.positions))
    signals, transforms = [], []
    for axis, column, kind in zip(axes, order, kinds, strict=True):
        increments, phase = recording.increments[kind], rng.normal(0, recording.phase_error)
        hertz = recording.line_widths[kind] * widths
        signals.append(_signals(axis, increments, peaks.positions[:, column], hertz, phase))
        transforms.append(_transform(axis.points, increments, recording))

    # The direct axis is transformed first. Each peak is scaled to have its height in the end.
    tops = [np.abs(signal @ transform.T).max(axis=1) for signal, transform in zip(signals, transforms, strict=True)]
    heights = _heights(peaks, rng)
    lines = signals[-1] @ transforms[-1].T * (heights / np.prod(tops, axis=0))[:, None]
    lines *= recording.signal / np.median(np.abs(heights))
    # A filter keeps the direct axis from folding.
    lines *= (np.abs(axes[-1].point(peaks.positions[:, direct]) / axes[-1].points - 0.5) < 0.5)[:, None]
    data = _summed([*signals[:-1], lines]) * _gains(recording, [len(s.T) // 2 for s in signals[:-1]], rng)[..., None]
    data += rng.standard_normal((*data.shape[:-1], len(transforms[-1].T)), dtype=np.float32) @ transforms[-1].T
    water = _signals(axes[-1], recording.increments[0], np.array([WATER]), np.array([WATER_HERTZ]), WATER_PHASE)
    water = (water @ transforms[-1].T)[0]
    data += rng.normal(0, recording.water, (*data.shape[:-1], 1)).astype(np.float32) * (water / water.max())
    for axis_number, transform in enumerate(transforms[:-1]):
        data = np.moveaxis(np.tensordot(transform, data, (1, axis_number)), 0, axis_number)
    return Spectrum.of(peaks.name, tuple(axes), np.ascontiguousarray(data)).in_order(tuple(np.argsort(order).tolist()))


def _for_a_plane(recording: Recording) -> Recording:
    def finer(sizes: tuple[int, int, int]) -> tuple[int, int, int]:
        return sizes[0], PLANE_FINENESS * sizes[1], PLANE_FINENESS * sizes[2]

    increments, points = finer(recording.increments), finer(recording.points)
    return replace(recording, signal=PLANE_GAIN * recording.signal, increments=increments, points=points, sampled=1.0)


def _axis(peaks: PeakList, column: int, letter: str, kind: int, recording: Recording) -> Axis:
    nucleus, ratio = NUCLEI[letter.upper()]
    lowest, low, high, highest = np.quantile(peaks.positions[:, column], (0, OUTLIERS, 1 - OUTLIERS, 1))
    low, high = max(lowest, low - OUTLIER_REACH * (high - low)), min(highest, high + OUTLIER_REACH * (high - low))
    if kind == 0:
        low, high = AMIDE_WINDOW if letter == "H" else PROTON_WINDOW
    given = peaks.sweep_widths[column] if peaks.sweep_widths and kind else None
    width = float(given or (high - low) * (1 + 2 * MARGIN * bool(kind)))
    points = recording.points[kind]
    return Axis(nucleus, points, float(low + high + width) / 2, width / points, width, recording.megahertz * ratio)


def _heights(peaks: PeakList, rng: np.random.Generator) -> Floats:
    made_up = rng.lognormal(0, HEIGHT_SPREAD, len(peaks.positions))
    if peaks.heights is None:
        return made_up
    is_given = np.isfinite(peaks.heights) & (peaks.heights != 0)
    return np.where(is_given, peaks.heights, made_up * np.median(np.abs(peaks.heights[is_given])))


def _signals(axis: Axis, increments: int, ppm: Floats, hertz: Floats, phase: float) -> Points:
    """Each peak's free induction decay: the real parts of the increments, and then the imaginary ones."""
    decay = np.pi * hertz / (axis.sweep_width * axis.megahertz)
    signal = np.exp(np.outer(2j * np.pi * axis.point(ppm) / axis.points - decay, np.arange(increments)) + 1j * phase)
    return np.hstack([signal.real, signal.imag]).astype(np.float32)


def _transform(points: int, increments: int, recording: Recording) -> Points:
    """The window, the zero filling and the Fourier transform as one matrix, which keeps the noise's deviation."""
    window = np.cos(recording.window_end * np.pi / 2 * np.linspace(0, 1, increments)) ** recording.window_power
    window[0] /= 2
    angles = 2 * np.pi * np.outer(np.arange(points), np.arange(increments)) / points
    return (np.hstack([np.cos(angles) * window, np.sin(angles) * window]) / np.linalg.norm(window)).astype(np.float32)


def _summed(factors: list[Points]) -> Points:
    """The sum over the peaks of the product of their lines along each axis."""
    product = factors[0]
    for factor in factors[1:-1]:
        product = (product[:, :, None] * factor[:, None]).reshape(len(product), -1)
    return (product.T @ factors[-1].astype(np.float32)).reshape([len(factor.T) for factor in factors])


def _gains(recording: Recording, increments: list[int], rng: np.random.Generator) -> Points:
    """The receiver's gain for the real and the imaginary part of each increment."""
    is_sampled = np.tile(rng.random(increments) < recording.sampled, [2] * len(increments))
    leak = recording.sampling_leak * (is_sampled / recording.sampled - 1)
    return (1 + leak + rng.normal(0, recording.t1_noise, is_sampled.shape)).astype(np.float32)
