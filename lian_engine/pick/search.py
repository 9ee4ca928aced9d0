"""All the maxima of one spectrum that may be peaks, with no regard to any other."""

import math
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from lian_engine import memory
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.pick.examples import first_line_shapes
from lian_engine.pick.faint import faint_maxima
from lian_engine.pick.line_shapes import LineShape
from lian_engine.pick.noise import bounds_of
from lian_engine.pick.slabs import SLAB_POINTS, Slab, direct_last, slabs_of, useful_length
from lian_engine.pick.strong import signals_of, take_out_strong
from lian_engine.run import Run
from lian_engine.spectra.data import Spectrum

MARGIN = 1.5  # in reaches of a line: how far slabs overlap
SHAPES_LEARNED = 0.15  # the share of the work that is done by then
POSITION_ERROR = 0.55  # in widths, of a peak that is as high as the noise


@dataclass(frozen=True, eq=False)
class Maxima:
    """In ppm, and in the spectrum's own order of axes."""

    positions: Floats
    heights: Floats
    signals: Floats
    """How far each stands out, in deviations of the noise and of what taller peaks may have left there."""
    widths: Floats
    """Of the usual line along each axis, at half height."""
    spans: Floats
    """How much of each axis was searched."""

    def __len__(self) -> int:
        return len(self.heights)

    @property
    def errors(self) -> Floats:
        """The deviation that the noise gives each position."""
        return np.outer(POSITION_ERROR / np.maximum(self.signals, 1), self.widths)

    def take(self, rows: Ints | Bools) -> "Maxima":
        return replace(self, positions=self.positions[rows], heights=self.heights[rows], signals=self.signals[rows])


def search_spectra(spectra: list[Spectrum], run: Run) -> list[Maxima]:
    """Small ones are searched two at a time. Only the caller's thread reports progress."""
    sizes = np.array([math.prod(spectrum.shape) for spectrum in spectra], dtype=float)
    ends, found = np.cumsum(sizes) / max(sizes.sum(), 1), {}
    with ThreadPoolExecutor(max_workers=1) as helper:
        aside: dict[int, Future[Maxima]] = {}
        for number, spectrum in enumerate(spectra):
            own = run.part(ends[number] - sizes[number] / sizes.sum(), ends[number])
            is_free = all(future.done() for future in aside.values()) and memory.limit_in_megabytes() is None
            if is_free and number + 1 < len(spectra) and sizes[number:].max() <= SLAB_POINTS:
                own.report(0.0, f"Picking {spectrum.name}")
                aside[number] = helper.submit(find_all_maxima, spectrum, replace(run, progress=None))
            else:
                found[number] = find_all_maxima(spectrum, own)
        found |= {number: future.result() for number, future in aside.items()}
    return [found[number] for number in range(len(spectra))]


def find_all_maxima(spectrum: Spectrum, run: Run) -> Maxima:
    run.check_time()
    run.report(0.0, step := f"Picking {spectrum.name}")
    order = direct_last(spectrum)
    turned, back = spectrum.in_order(order), np.argsort(order)
    steps = np.array([axis.step for axis in spectrum.axes])
    spans = steps * np.array([*turned.shape[:-1], useful_length(turned)])[back]
    shapes, usual = first_line_shapes(turned)
    if not shapes:
        return Maxima(np.zeros((0, len(order))), np.zeros(0), np.zeros(0), steps, spans)
    found = []
    for slab in slabs_of(turned, round(MARGIN * shapes[-1].reach)):
        run.check_time()
        run.report(SHAPES_LEARNED + (1 - SHAPES_LEARNED) * slab.done, step)
        found.append(_in_slab(slab, shapes, usual))
        del slab  # It is freed before the next is read.
    points, heights, signals = map(np.concatenate, zip(*found, strict=True))
    positions = np.column_stack([axis.ppm(column) for axis, column in zip(spectrum.axes, points.T[back], strict=True)])
    widths = steps * np.array([shape.width for shape in shapes])[back]
    return Maxima(positions, heights, signals, widths, spans).take(signals > 0)


def _in_slab(slab: Slab, shapes: tuple[LineShape, ...], usual: float) -> tuple[Floats, Floats, Floats]:
    bounds = bounds_of(slab.points)
    strong, noise = take_out_strong(slab.points, bounds, shapes, usual)
    of_strong = strong.centres, strong.heights, signals_of(strong, noise)
    of_faint = faint_maxima(strong, noise, bounds)
    centres, heights, signals = map(np.concatenate, zip(of_strong, of_faint, strict=True))
    is_own = slab.owns(centres)
    centres[:, -1] += slab.start
    return centres[is_own], heights[is_own], signals[is_own]
