"""Where the amides are, by all the spectra together. A faint maximum in an amide's strip is far more likely real."""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, student
from lian_engine.maths.arrays import group_sum, near
from lian_engine.model.atoms import SCATTER
from lian_engine.pick.search import Maxima
from lian_engine.register.agreement import amide_offset

DRIFT = np.array([0.05, 0.005])  # ppm in N and H, by which an amide differs between spectra
TAIL, REACH = 5.0, 5.0  # of Student's t, and in how many of its scales an amide counts at all
FEWEST_TO_ALIGN = 8  # amides


class Plane(NamedTuple):
    """The amide plane of one spectrum or list, by its clear peaks."""

    columns: list[int]
    """Of N and H."""
    amides: Floats
    """Shape (peaks, 2)."""
    strengths: Floats
    """The log of each peak's height over the usual one."""

    @classmethod
    def of(cls, columns: list[int], positions: Floats, heights: Floats) -> "Plane":
        logs = np.ma.log(np.ma.masked_invalid(np.abs(heights)))
        return cls(
            columns, positions[:, columns], (logs - np.ma.median(logs)).filled(0) if logs.count() else logs.filled(0)
        )

    def with_others(self, others: list["Plane"]) -> "Plane":
        """Its own peaks, and after them those of the others on its scale."""
        amides = np.vstack([self.amides, *(_moved_onto(self, other.amides) for other in others)])
        return Plane(self.columns, amides, np.concatenate([each.strengths for each in (self, *others)]))


class OnAmides(NamedTuple):
    """What the known amides say of each maximum."""

    density: Floats
    """Of their peaks there, over that of peaks that lie anywhere."""
    strength: Floats
    """Of the amide that it lies on, as in `Plane`. An amide's peaks are high or low together."""

    def take(self, rows: Bools) -> "OnAmides":
        return OnAmides(self.density[rows], self.strength[rows])


def on_amides(maxima: Maxima, known: Plane, sweep_width: float | None) -> OnAmides:
    # An amide counts once, however many peaks show it.
    company = np.bincount(near(known.amides, known.amides, SCATTER.amide)[0])
    places, scales = maxima.positions[:, known.columns], np.hypot(maxima.errors[:, known.columns], DRIFT)
    amides = folded_beside(known.amides, places, np.array([sweep_width or np.inf, np.inf]))
    point, amide = near(places, amides, REACH * np.median(scales, axis=0))
    is_itself = (places[point] == amides[amide]).all(axis=1)  # No peak vouches for itself.
    others = np.maximum(company[amide] - np.isin(point, point[is_itself]), 1)
    each = student.density(places[point] - amides[amide], scales[point], TAIL).prod(axis=1) * ~is_itself / others
    each *= maxima.spans[known.columns].prod() / (1 / company).sum()
    density, summed = (group_sum(point, weights, len(maxima)) for weights in (each, each * known.strengths[amide]))
    return OnAmides(density, summed / (density + 1))


def folded_beside(positions: Floats, window: Floats, sweep_widths: Floats) -> Floats:
    """The positions, moved by whole sweep widths to lie among those of a spectrum. A width may be infinite."""
    middle = (window.min(axis=0) + window.max(axis=0)) / 2
    folds = np.round((positions - middle) / sweep_widths)
    return positions - folds * np.where(folds, sweep_widths, 0)


def _moved_onto(own: Plane, amides: Floats) -> Floats:
    can_align = min(len(own.amides), len(amides)) >= FEWEST_TO_ALIGN
    return amides + amide_offset(own.amides, amides) if can_align else amides
