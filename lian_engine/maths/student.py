"""Student's t distribution, which is like a Gaussian but forgives outliers.

Shifts and their errors lie far out much more often than a Gaussian allows, and under one, a single such shift would
overrule all other evidence. The `tail` is the degrees of freedom: the fewer, the more is forgiven. The `scale` takes
the place of the standard deviation, and is somewhat less than that.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from lian_engine.maths import Bools, Floats, Ints

PSEUDO_COUNT = 6.0
"""How many observations a starting value is worth, and the fewest that anything is learned from."""
_QUANTILES = {0.5: 0.741, 0.85: 1.778}
"""Two quantiles of the size of a residual under Student's t with 4 degrees of freedom, in units of its scale."""


def density(residual: Floats, scale: Floats | float, tail: float) -> Floats:
    """The density of a residual in one dimension."""
    return standard_density((residual / scale) ** 2, 1, tail) / scale


def standard_density(squared_distance: Floats, dimensions: int | Ints, tail: float) -> Floats:
    """The density at a squared distance from the centre, in units of the scale. Single precision stays so."""
    power, log_peak = terms(dimensions, tail)
    logs = np.asarray(squared_distance / tail)  # All in this one array, which may be large.
    logs += 1
    np.log(logs, out=logs)
    logs *= power
    logs += log_peak
    return np.exp(logs, out=logs)


def terms(dimensions: int | Ints, tail: float) -> tuple[Any, Any]:
    """The power by which the density falls off, and its logarithm at the centre."""
    if not isinstance(dimensions, np.ndarray):
        return _terms(int(dimensions), tail)
    power, log_peak = np.array([_terms(count, tail) for count in range(dimensions.max(initial=0) + 1)]).T
    return power[dimensions], log_peak[dimensions]


@cache
def _terms(dimensions: int, tail: float) -> tuple[float, float]:
    power = float(tail + dimensions) / 2
    return -power, math.lgamma(power) - math.lgamma(tail / 2) - dimensions / 2 * math.log(tail * math.pi)


def marginal_scale(scale: Floats, seen: Bools) -> tuple[Floats, Floats]:
    """The inverse and the volume of scale matrices that are cut down to the dimensions `seen`.

    The inverse has zeros for the other dimensions. The density at a gap x from the centre is then `standard_density(x @
    inverse @ x, ...) / volume`.
    """
    both = seen[..., :, None] & seen[..., None, :]
    scale = np.where(both, scale, np.eye(seen.shape[-1]))
    return np.linalg.inv(scale) * both, np.sqrt(np.linalg.det(scale))


def robust_scale(residuals: Floats, start: float) -> float:
    """The scale of Student's t from the residuals' quantiles, drawn towards `start` when there are few."""
    if not len(residuals):
        return start
    share = len(residuals) / (len(residuals) + PSEUDO_COUNT)
    typical = np.mean(np.quantile(np.abs(residuals), list(_QUANTILES)) / list(_QUANTILES.values()))
    return float(share * typical + (1 - share) * start)
