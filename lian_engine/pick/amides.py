"""Where the amides are, by all the spectra together. A faint maximum in an amide's strip is far more likely real."""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, student
from lian_engine.maths.arrays import group_sum, near
from lian_engine.model.atoms import SCATTER
from lian_engine.pick.search import Maxima
from lian_engine.register.agreement import amide_offset

DRIFT = np.array([0.05, 0.005])  # ppm in N and H, by which an amide differs between spectra
TAIL, REACH = 5.0, 5.0  # of Student's t, and in how many of its scales an amide counts at all
FEWEST_TO_ALIGN = 8  # amides


class Plane(NamedTuple):
    """The amide plane of one spectrum or list."""

    columns: list[int]
    """Of N and H."""
    amides: Floats
    """Of its clear peaks, shape (peaks, 2)."""


def known_amides(own: Plane, others: list[Plane]) -> Floats:
    """A spectrum's own, and after them those of the others on its scale."""
    return np.vstack([own.amides, *(_moved_onto(own, other.amides) for other in others)])


def density_on_amides(maxima: Maxima, own: Plane, amides: Floats, sweep_width: float | None) -> Floats:
    """For each maximum: the density of the known amides' peaks there, over that of peaks that lie anywhere."""
    company = np.bincount(near(amides, amides, SCATTER.amide)[0])  # An amide counts once, however many peaks show it.
    places, scales = maxima.positions[:, own.columns], np.hypot(maxima.errors[:, own.columns], DRIFT)
    amides = folded_beside(amides, places, np.array([sweep_width or np.inf, np.inf]))
    point, amide = near(places, amides, REACH * np.median(scales, axis=0))
    is_itself = (amide < len(own.amides)) & (places[point] == amides[amide]).all(axis=1)  # No peak vouches for itself.
    others = np.maximum(company[amide] - np.isin(point, point[is_itself]), 1)
    density = student.density(places[point] - amides[amide], scales[point], TAIL).prod(axis=1) * ~is_itself / others
    return group_sum(point, density, len(maxima)) * maxima.spans[own.columns].prod() / (1 / company).sum()


def folded_beside(positions: Floats, window: Floats, sweep_widths: Floats) -> Floats:
    """The positions, moved by whole sweep widths to lie among those of a spectrum. A width may be infinite."""
    middle = (window.min(axis=0) + window.max(axis=0)) / 2
    folds = np.round((positions - middle) / sweep_widths)
    return positions - folds * np.where(folds, sweep_widths, 0)


def _moved_onto(own: Plane, amides: Floats) -> Floats:
    can_align = min(len(own.amides), len(amides)) >= FEWEST_TO_ALIGN
    return amides + amide_offset(own.amides, amides) if can_align else amides
