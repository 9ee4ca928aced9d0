"""The cost of the observations of one atom, and the threshold that it is held against."""

from dataclasses import dataclass

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.job import AtomCost


@dataclass(frozen=True)
class AtomPrior:
    """A Gaussian over the atom's true shift."""

    mean: float
    sd: float
    kind: AtomCost = "expectation"

    def moments(self, values: Floats, noise: Floats) -> Floats:
        """The four sums over the last axis on which the cost depends. They add up over sets of observations."""
        seen, x = np.isfinite(values), np.nan_to_num(values - self.mean)
        terms = (seen / noise**2, x / noise**2, x**2 / noise**2, seen * np.log(2 * np.pi * noise**2))
        return np.array([term.sum(axis=-1) for term in terms])

    def cost(self, moments: Floats) -> Floats:
        """Minus the log of the joint density of the observations and the true shift.

        The true shift is integrated out or, for the maximum-likelihood cost, put where that density is highest.
        """
        precision, first, second, normalisation = moments
        misfit = second - first**2 / (precision + 1 / self.sd**2)
        if self.kind == "maximum-likelihood":
            return (normalisation + np.log(2 * np.pi * self.sd**2) * (precision > 0) + misfit) / 2
        return (normalisation + np.log1p(self.sd**2 * precision) + misfit) / 2

    def threshold(self, noise: Floats, deviations: float, seen: Bools) -> Floats:
        """The cost of observations `deviations` from the mean, that scatter by as many of their own noise."""
        side = np.where(np.cumsum(seen, axis=-1) % 2, 1, -1)
        return self.cost(self.moments(np.where(seen, self.mean + deviations * (self.sd + side * noise), np.nan), noise))
