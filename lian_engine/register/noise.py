"""How closely two measurements of one shift agree."""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.maths import Floats, student
from lian_engine.maths.arrays import best_of_each, log, near
from lian_engine.maths.estimates import robust_scale
from lian_engine.model.atoms import Ppm
from lian_engine.model.job import Options
from lian_engine.register.table import RegisteredPeaks

START_NOISE = Ppm(n=0.07, h=0.007, c=0.1)  # before the data's own is known
MIN_NOISE = Ppm(n=0.02, h=0.002, c=0.03)  # peaks snapped to a grid agree better than they are known
GRID_NOISE = 0.3  # of a grid's step: two picks of one shift then land on one point four times in five

TAIL = 4.0  # of Student's t: picked peaks scatter far more widely than a Gaussian allows
WIDE_NOISE = Ppm(n=0.15, h=0.015, c=0.25)  # added for overlapped and distorted peaks
WIDE_SHARE = 0.1  # how many peaks are such
TIDY_TAIL, TIDY_WIDENING, TIDY_WIDE_SHARE = 20.0, 1.13, 0.01  # for data that turn out to have few outliers
TIDY_EVIDENCE = 4.0  # the log odds that this takes

TOLERANCE_SIGMAS = 4.5  # further apart than this, two measurements are not of one atom
MIN_TOLERANCE = Ppm(n=0.35, h=0.035, c=0.6)  # even sharp lists have their distorted peaks
FIRST_REACH = 1.5 * MIN_TOLERANCE.amide  # within which a peak is compared with the HSQC, before the noise is known


@dataclass(frozen=True)
class Scatter:
    """The shape of one nucleus's noise."""

    wide_noise: float
    min_tolerance: float
    given_tolerance: float | None
    is_tidy: bool = False

    def density(self, gap: Floats, variance: Floats | float) -> Floats:
        """Of the difference between two measurements: Student's t, and a wider one for distorted peaks."""
        tail, widening, share = (TIDY_TAIL, TIDY_WIDENING, TIDY_WIDE_SHARE) if self.is_tidy else (TAIL, 1, WIDE_SHARE)
        wide = student.density(gap, np.sqrt(variance + self.wide_noise**2), TAIL)
        return (1 - share) * student.density(gap, widening * np.sqrt(variance), tail) + share * wide

    def tolerance(self, noise: Floats | float) -> Floats:
        """The user's, or else the one that follows from the noise."""
        own = np.maximum(self.min_tolerance, TOLERANCE_SIGMAS * noise)
        return own if self.given_tolerance is None else np.full_like(own, self.given_tolerance)

    def fitted(self, gaps: Floats, variance: Floats) -> "Scatter":
        """Tidy if the gaps are clearly closer to a Gaussian than to Student's t."""
        seen = np.isfinite(gaps)
        tidy, usual = (log(replace(self, is_tidy=each).density(gaps[seen], variance[seen])) for each in (True, False))
        return replace(self, is_tidy=bool(tidy.sum() - usual.sum() > TIDY_EVIDENCE))


@dataclass(frozen=True, eq=False)
class Noise:
    amide: Floats
    """The scale of each source's noise in N and H, shape (sources, 2)."""
    carbon: Floats
    """That of each slot's."""
    n: Scatter
    h: Scatter
    c: Scatter

    @property
    def usual_amide(self) -> Floats:
        return np.median(self.amide, axis=0)


def first_noise(peaks: RegisteredPeaks, options: Options) -> Noise:
    """A guess, before any peaks are grouped."""
    tolerances = options.tolerance_n, options.tolerance_h, options.tolerance_c
    shapes = (Scatter(*sizes) for sizes in zip(WIDE_NOISE, MIN_TOLERANCE, tolerances, strict=True))
    return Noise(_first_amide_noise(peaks), np.maximum(least_carbon_noise(peaks), START_NOISE.c), *shapes)


def least_noise(grid: float) -> Ppm:
    """Peaks on a coarse grid often agree exactly, which proves no more than that they are within a step."""
    return MIN_NOISE._replace(c=max(MIN_NOISE.c, GRID_NOISE * grid))


def least_amide_noise(peaks: RegisteredPeaks) -> Floats:
    return np.array([source.least_noise.amide for source in peaks.sources])


def least_carbon_noise(peaks: RegisteredPeaks) -> Floats:
    return np.array([peaks.sources[index].least_noise.c for index in peaks.slots.source])


def _first_amide_noise(peaks: RegisteredPeaks) -> Floats:
    """From the distance of each peak to the nearest one of the first list."""
    noise, anchor = np.tile(START_NOISE.amide, (len(peaks.sources), 1)), peaks.amide[peaks.source == 0]
    for index in range(1, len(peaks.sources)):
        amides = peaks.amide[peaks.source == index]
        peak, partner = near(amides, anchor, FIRST_REACH)
        gaps = amides[peak] - anchor[partner]
        nearest = gaps[best_of_each(peak, -np.hypot(*(gaps / START_NOISE.amide).T))]
        noise[index] = [robust_scale(*axis) for axis in zip(nearest.T, START_NOISE.amide, strict=True)]
    if len(noise) > 1:
        noise[0] = np.median(noise[1:], axis=0)
    return np.maximum(noise, least_amide_noise(peaks))
