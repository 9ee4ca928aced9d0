"""One axis of a peak list: its nucleus, its offset, its sweep width and its noise. All are in ppm.

The noise is learned here, for every experiment. Whoever knows where some peaks should lie hands their residuals to
`Axis.refined`, and gets back the axis with its noise, and with what was left of its offset taken off.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, student
from lian_engine.maths.arrays import log
from lian_engine.maths.student import PSEUDO_COUNT, robust_scale
from lian_engine.model.atoms import FOLDS, HX, SCATTER, H, N, Range

NOISE_TAIL = 4.0  # of Student's t: picked peaks scatter far more widely than a Gaussian allows
WIDE_SHARE = 0.1  # of the peaks are overlapped or distorted, and scatter more widely still
TIDY_TAIL, TIDY_WIDENING, TIDY_WIDE_SHARE = 20.0, 1.13, 0.01  # for data that turn out to have few outliers
TIDY_EVIDENCE = 4.0  # the log odds that this takes
TOLERANCE_SIGMAS = 4.5  # further apart than this, two measurements are not of one atom
MOST_PRECISE = 0.2  # of a nucleus's least noise: no list is believed to be more exact, whatever its links show
CLEAR_MATCH = 4.5  # the clarity from which an offset is believed; a list of another protein seldom reaches 4

# Shifts that were picked on a spectrum's points lie whole steps apart.
GRID_NOISE = 0.3  # of a step: two picks of one shift then land on one point four times in five
LEAST_GAP = 0.015  # ppm: values closer than this differ only by rounding
FEWEST_GAPS, MOST_DISTINCT = 8, 0.85  # a grid shows only in enough values, of which no more than this share differ
SINGLE_STEPS, STEP_SLACK = 0.2, 1.3  # the smallest fifth of the gaps, and those nearly as small, are one step
LEAST_STEP = 0.06  # ppm: a finer grid is within the noise
OFF_GRID, ON_GRID_SHARE, FURTHEST_STEPS = 0.15, 0.85, 4.5  # most short gaps must be this close to whole steps


class Nucleus(NamedTuple):
    """What is usual for one kind of axis."""

    name: str
    """As a message calls it."""
    possible: Range
    """Where a peak can lie. It is wide, since the peak may be folded."""
    scatter: float
    """About how far apart two lists show one shift."""
    start_noise: float
    """The noise before the list's own is known."""
    least_noise: float
    """Peaks that were placed by hand agree better than they are known."""
    wide_noise: float
    """What overlap or distortion adds to a peak's noise."""
    least_tolerance: float
    """Even sharp lists have their distorted peaks."""
    wiggle_reach: float
    """How far from a tall peak its truncation wiggles lie."""
    crowd_width: float
    """The distance over which the density of peaks is taken."""
    usual_offset: float
    """The largest offset that TROSY, or a common slip in referencing, makes."""
    sweep_widths: Range
    """The widths into which such an axis is folded."""


_NITROGEN = Nucleus(
    name="N",
    possible=N.possible,
    scatter=SCATTER.n,
    start_noise=0.07,
    least_noise=0.02,
    wide_noise=0.15,
    least_tolerance=0.35,
    wiggle_reach=1.0,
    crowd_width=2.0,
    usual_offset=3.0,
    sweep_widths=Range(5, 60),
)
_PROTON = Nucleus(
    name="H",
    possible=H.possible,
    scatter=SCATTER.h,
    start_noise=0.007,
    least_noise=0.002,
    wide_noise=0.015,
    least_tolerance=0.035,
    wiggle_reach=0.06,
    crowd_width=0.15,
    usual_offset=0.35,
    sweep_widths=Range(2, 5),
)
_CARBON = Nucleus(
    name="C",
    possible=Range(-20, 230),
    scatter=SCATTER.c,
    start_noise=0.1,
    least_noise=0.03,
    wide_noise=0.25,
    least_tolerance=0.6,
    wiggle_reach=1.6,
    crowd_width=2.0,
    usual_offset=8.0,
    sweep_widths=Range(14, 85),
)
NUCLEI = {
    "N": _NITROGEN,
    "H": _PROTON,
    "C": _CARBON,
    # These two are sampled less finely, and their carriers are more often set wrongly.
    "n": _NITROGEN._replace(
        name="the second nitrogen", possible=Range(50, 190), scatter=0.2, start_noise=0.15, usual_offset=12.0
    ),
    "h": _PROTON._replace(
        name="the other proton", possible=HX.possible, scatter=0.02, start_noise=0.01, crowd_width=0.2, usual_offset=0.6
    ),
}
"""By the letter of an axis: N and H are an amide's, C is any carbon, n any other nitrogen and h any other proton."""


@dataclass(frozen=True)
class NoiseShape:
    """How the differences between two measurements of one shift are distributed, whatever their size."""

    nucleus: Nucleus
    given_tolerance: float | None = None
    is_tidy: bool = False
    """The data have few outliers."""

    def density(self, gap: Floats, variance: Floats | float) -> Floats:
        """The density of a difference: Student's t, and a wider one for distorted peaks."""
        tail, widening, share = (
            (TIDY_TAIL, TIDY_WIDENING, TIDY_WIDE_SHARE) if self.is_tidy else (NOISE_TAIL, 1, WIDE_SHARE)
        )
        wide = student.density(gap, np.sqrt(variance + self.nucleus.wide_noise**2), NOISE_TAIL)
        return (1 - share) * student.density(gap, widening * np.sqrt(variance), tail) + share * wide

    def tolerance(self, noise: Floats | float) -> Floats:
        """The largest difference that is allowed: the user's, or else the one that follows from the noise."""
        own = np.maximum(self.nucleus.least_tolerance, TOLERANCE_SIGMAS * noise)
        return own if self.given_tolerance is None else np.full_like(own, self.given_tolerance)

    def fitted(self, gaps: Floats, variance: Floats) -> "NoiseShape":
        """The shape is tidy if the gaps are clearly closer to a Gaussian than to Student's t."""
        seen = np.isfinite(gaps)
        tidy, usual = (log(replace(self, is_tidy=each).density(gaps[seen], variance[seen])) for each in (True, False))
        return replace(self, is_tidy=bool(tidy.sum() - usual.sum() > TIDY_EVIDENCE))


@dataclass(frozen=True)
class Axis:
    """All that is known of one axis. It starts from what the user gave, and is improved as the run goes on."""

    noise: float
    """How far a peak usually lies from its atom's shift, as the scale of Student's t."""
    least_noise: float
    shape: NoiseShape
    offset: float = 0.0
    """How much higher the axis reads than the result's scale."""
    sweep_width: float = np.nan
    """NaN where nothing is known to be folded."""
    grid: float = 0.0
    """The digital resolution if the peaks were picked on the spectrum's points, and else 0."""
    is_offset_given: bool = False
    is_width_given: bool = False
    clarity: float = 0.0
    """By how many standard deviations its match to known shifts stands out from chance, or 0 if none was tried."""
    doubt: str = ""
    """Why its shifts may be wrong, as a warning that names the list and the cure. Nothing read off it is then sure."""

    @classmethod
    def of(cls, letter: str, tolerance: float | None = None) -> "Axis":
        """A usual axis of one of NUCLEI."""
        nucleus = NUCLEI[letter]
        return cls(nucleus.start_noise, nucleus.least_noise, NoiseShape(nucleus, tolerance))

    @property
    def nucleus(self) -> Nucleus:
        return self.shape.nucleus

    @property
    def is_matched(self) -> bool:
        """Its peaks were found to lie on shifts that are known from other lists."""
        return self.clarity > CLEAR_MATCH

    @property
    def tolerance(self) -> float:
        """How far a peak may lie from its atom's shift."""
        return float(self.shape.tolerance(self.noise))

    def density(self, gaps: Floats, blur: Floats | float = 1.0) -> Floats:
        """The density of peaks' gaps from their atoms' shifts. `blur` is each peak's noise over the axis's."""
        return self.shape.density(gaps, (self.noise * blur) ** 2)

    def unfolded(self, shifts: Floats) -> Floats:
        """Each true shift that peaks may stand for, along a new last axis. The first is where the peak lies."""
        return shifts[..., None] + (FOLDS * self.sweep_width if np.isfinite(self.sweep_width) else np.zeros(1))

    def moved(self, step: float) -> "Axis":
        """The axis with `step` more taken off its peaks, unless the user gave its offset."""
        return self if self.is_offset_given else replace(self, offset=self.offset + float(step))

    def centred(self, residuals: Floats, share: float = 1.0) -> "Axis":
        """The axis moved by the median residual, or by a share of it. NaN stands for no residual."""
        residuals = residuals[np.isfinite(residuals)]
        return self.moved(share * np.median(residuals)) if len(residuals) > PSEUDO_COUNT else self

    def with_noise(self, residuals: Floats) -> "Axis":
        """The axis with the noise that these residuals show. A few change it only a little."""
        return replace(self, noise=max(robust_scale(residuals[np.isfinite(residuals)], self.noise), self.least_noise))

    def refined(self, residuals: Floats, share: float = 1.0) -> "Axis":
        """Learn both the offset and the noise, from peaks' positions less the shifts of their atoms."""
        centred = self.centred(residuals, share)
        return centred.with_noise(residuals - (centred.offset - self.offset))

    def as_exact_as(self, links: Floats) -> "Axis":
        """The axis with a lower least noise, if these gaps between two roots' views of one atom are smaller still.

        Peaks of one strip may have been copied from list to list. That two strips agree so well proves the precision.
        """
        usual, gaps = self.nucleus.least_noise, links[np.isfinite(links)]
        least = np.clip(robust_scale(gaps, usual), MOST_PRECISE * usual, usual)
        return replace(self, least_noise=max(float(least), GRID_NOISE * self.grid))

    def on_the_grid_of(self, shifts: Floats) -> "Axis":
        """Peaks on a coarse grid often agree exactly, which proves no more than that they are within a step."""
        grid = _grid_step(shifts)
        least = max(self.least_noise, GRID_NOISE * grid)
        return replace(self, grid=grid, least_noise=least, noise=max(self.noise, least))


def _grid_step(shifts: Floats) -> float:
    """The spacing of the points that the shifts were picked on, or 0 if they lie anywhere."""
    gaps = np.diff(np.unique(np.round(shifts, 2)))
    gaps = gaps[gaps > LEAST_GAP]
    if not FEWEST_GAPS <= len(gaps) <= MOST_DISTINCT * len(shifts):
        return 0.0
    step = np.median(gaps[gaps < STEP_SLACK * np.quantile(gaps, SINGLE_STEPS)])
    steps = gaps[gaps < FURTHEST_STEPS * step] / step
    is_grid = step > LEAST_STEP and (np.abs(steps - np.round(steps)) < OFF_GRID).mean() > ON_GRID_SHARE
    return float(step) if is_grid else 0.0
