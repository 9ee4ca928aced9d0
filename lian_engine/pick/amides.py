"""Where the amides are, by all the spectra together. A faint maximum in an amide's strip is far more likely real."""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, student
from lian_engine.maths.arrays import group_sum, near
from lian_engine.model.atoms import SCATTER, N, Range
from lian_engine.pick.search import Maxima
from lian_engine.register.agreement import amide_offset

DRIFT = np.array([0.05, 0.005])  # ppm in N and H, by which an amide differs between spectra
TAIL, REACH = 5.0, 5.0  # of Student's t, and in how many of its scales an amide counts at all
FEWEST_TO_ALIGN = 8  # amides

# In a sample with D2O, each peak of an NH2 has a weak copy upfield in N, from NHD.
NH2_N, NH2_H = Range(100, 118), Range(5.5, 8.6)
SATELLITE_STEP, SATELLITE_REACH_H, SATELLITE_RATIO = Range(0.35, 0.85), 0.02, 3.0


class Plane(NamedTuple):
    """The amide plane of one spectrum or list."""

    columns: list[int]
    """Of N and H."""
    amides: Floats
    """Of its clear peaks, shape (peaks, 2)."""


def density_on_amides(maxima: Maxima, own: Plane, others: list[Plane], sweep_width: float | None) -> Floats | None:
    """For each maximum: the density of the known amides' peaks there, over that of peaks that lie anywhere."""
    amides = np.vstack([own.amides, *(_moved_onto(own, other.amides) for other in others)])
    if not len(amides):
        return None
    # An amide counts once, however many peaks show it.
    peak, _ = near(amides, amides, SCATTER.amide)
    places, scales = maxima.positions[:, own.columns], np.hypot(maxima.errors[:, own.columns], DRIFT)
    if sweep_width:
        amides = folded_beside(amides, places, np.array([sweep_width, np.inf]))
    point, amide = near(places, amides, REACH * np.median(scales, axis=0))
    company = np.bincount(peak)
    # No peak vouches for itself.
    is_itself = (amide < len(own.amides)) & (places[point] == amides[amide]).all(axis=1)
    rivals = np.maximum(company[amide] - np.isin(point, point[is_itself]), 1)
    density = student.density(places[point] - amides[amide], scales[point], TAIL).prod(axis=1) * ~is_itself / rivals
    return group_sum(point, density, len(maxima)) * maxima.spans[own.columns].prod() / (1 / company).sum()


def folded_beside(positions: Floats, window: Floats, sweep_widths: Floats) -> Floats:
    """The positions, moved by whole sweep widths to lie among those of a spectrum. A width may be infinite."""
    middle = (window.min(axis=0) + window.max(axis=0)) / 2
    folds = np.round((positions - middle) / sweep_widths)
    return positions - folds * np.where(folds, sweep_widths, 0)


def is_satellite(amides: Floats, heights: Floats) -> Bools:
    """Of the peaks of an HSQC."""
    peak, parent = near(amides, amides, (SATELLITE_STEP.high, SATELLITE_REACH_H))
    n, h = amides[parent].T
    is_copy = SATELLITE_STEP.holds(n - amides[peak, N.column]) & (heights[parent] / heights[peak] > SATELLITE_RATIO)
    return np.isin(np.arange(len(amides)), peak[is_copy & NH2_N.holds(n) & NH2_H.holds(h)])


def _moved_onto(own: Plane, amides: Floats) -> Floats:
    can_align = min(len(own.amides), len(amides)) >= FEWEST_TO_ALIGN
    return amides + amide_offset(own.amides, amides) if can_align else amides
