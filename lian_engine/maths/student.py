"""Student's t distribution, which is like a Gaussian but forgives outliers. Its `tail` is the degrees of freedom."""

from functools import cache

import numpy as np
from scipy.special import gammaln

from lian_engine.maths import Bools, Floats, Ints

MOST_DIMENSIONS = 32


def standard_density(squared_distance: Floats, dimensions: int | Ints, tail: float) -> Floats:
    """At a squared distance from the centre, in units of the scale. Single precision stays so, for speed."""
    precision = squared_distance.dtype
    logs = np.asarray(squared_distance / tail)  # All in this one array, since typing spends most of its time here.
    logs += 1
    np.log(logs, out=logs)
    logs *= np.asarray(-(tail + dimensions) / 2, dtype=precision)
    logs += _log_peaks(tail)[dimensions].astype(precision)
    return np.exp(logs, out=logs)


@cache
def _log_peaks(tail: float) -> Floats:
    """The log density at the centre, by the number of dimensions."""
    dimensions = np.arange(MOST_DIMENSIONS + 1)
    return gammaln((tail + dimensions) / 2) - gammaln(tail / 2) - dimensions / 2 * np.log(tail * np.pi)


def density(residual: Floats, scale: Floats | float, tail: float) -> Floats:
    """In one dimension."""
    return standard_density((residual / scale) ** 2, 1, tail) / scale


def marginal_scale(scale: Floats, seen: Bools) -> tuple[Floats, Floats]:
    """Of scale matrices, cut down to the dimensions `seen`: the inverse, with zeros for the rest, and the volume.

    The density at a gap x from the centre is then `standard_density(x @ inverse @ x, ...) / volume`.
    """
    both = seen[..., :, None] & seen[..., None, :]
    scale = np.where(both, scale, np.eye(seen.shape[-1]))
    return np.linalg.inv(scale) * both, np.sqrt(np.linalg.det(scale))
