"""Go back to the spectra where the assignment predicts a peak that was not picked.

Such a peak keeps the low reliability that it has by itself, and the rivals of each amide are looked for as well. So
the assignment decides only which maxima are weighed, and never how much they count.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, near
from lian_engine.model.atoms import Role
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.result import ListHealth, Pick, Residue, Result
from lian_engine.pick.amides import folded_beside
from lian_engine.pick.picker import Survey

LEAST_RIVAL = 0.01  # a rival amide that is less likely is not looked at
PREDICTION_ERROR = {"N": 0.06, "H": 0.006, "C": 0.12}  # ppm
WORTH_ADDING = 0.005  # a less reliable maximum could tip no balance
FURTHEST = 3.0  # in deviations, over all three axes


class _Prediction(NamedTuple):
    n: float
    h: float
    role: Role
    carbon: float


def sought_picks(first: Result, surveys: list[Survey]) -> list[Pick]:
    """Their rows follow those of the lists that gave the `first` result."""
    predictions = list(dict.fromkeys(_predictions(first)))
    picks = []
    for survey in surveys:
        health = first.lists[survey.index]
        if health.experiment and health.axes and sorted(health.axes) == sorted("NHC"):
            roles = EXPERIMENTS[health.experiment].roles
            places = [(each.n, each.h, each.carbon) for each in predictions if each.role in roles]
            picks += survey.picks(_found(survey, health, np.reshape(places, (-1, 3))), health.peaks, is_sought=True)
    return picks


def _predictions(result: Result) -> Iterator[_Prediction]:
    """Each amide that a residue may have should show its own carbons in every list, and its neighbours' too."""
    no_carbons: dict[str, float] = {}
    spare = [(left.n, left.h, no_carbons) for left in result.leftovers if left.kind in ("unplaced", "lone peak")]
    residues: list[Residue | None] = [None, *result.residues, None]
    for before, residue, after in zip(residues, result.residues, residues[2:], strict=False):
        if residue.type == "P":
            continue
        rivals = (each for each in (residue.best, *residue.alternatives) if each and each.confidence >= LEAST_RIVAL)
        amides = [(each.n, each.h, each.carbons) for each in rivals] + ([] if residue.is_assigned else spare)
        expected = [*_seen_by(before, 0, -1), *_seen_by(after, -1, 0)]
        for n, h, carbons in amides:
            own = ((Role.named(role), ppm) for role, ppm in carbons.items())
            yield from (_Prediction(n, h, role, ppm) for role, ppm in (*own, *expected))


def _seen_by(neighbour: Residue | None, offset: int, as_offset: int) -> Iterator[tuple[Role, float]]:
    """The carbons that a neighbour's strip shows at one offset, in the roles that they have for the residue."""
    for name, ppm in neighbour.best.carbons.items() if neighbour and neighbour.best else ():
        if (role := Role.named(name)).offset == offset:
            yield role.atom(as_offset), ppm


def _found(survey: Survey, health: ListHealth, places: Floats) -> Ints:
    """The maxima that fit predictions in N, H and C better than any that was picked."""
    maxima, axes = survey.maxima, health.axes or ""
    if not len(places) or not len(maxima):
        return np.zeros(0, dtype=np.int64)
    places = places[:, ["NHC".index(axis) for axis in axes]] + [health.offsets.get(axis, 0) for axis in axes]
    widths = np.array([health.sweep_widths.get(axis, np.inf) for axis in axes])
    places = folded_beside(places, maxima.positions, widths)
    errors = np.hypot(maxima.errors, [PREDICTION_ERROR[axis] for axis in axes])
    place, maximum = near(places, maxima.positions, FURTHEST * errors.max(axis=0))
    distances = np.linalg.norm((places[place] - maxima.positions[maximum]) / errors[maximum], axis=1)
    place, maximum = place[distances < FURTHEST], maximum[distances < FURTHEST]
    best = maximum[best_of_each(place, survey.reliabilities[maximum])]
    return np.unique(best[~survey.is_passed_on[best] & (survey.reliabilities[best] >= WORTH_ADDING)])
