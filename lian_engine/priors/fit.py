"""How assigned shifts fit their own residues' priors: the conformation that they imply, and what is left over."""

import numpy as np

from lian_engine.model.peaks import Floats
from lian_engine.priors import table as priors
from lian_engine.priors.residues import AMIDE, CARBON, Mixture, ResiduePrior, student_terms


class OwnFit:
    """A mixture and a point for each residue. The components lie end to end, so all are evaluated at once."""

    def __init__(self, mixtures: list[Mixture], values: Floats) -> None:
        self.residue = np.repeat(np.arange(len(mixtures)), [len(mixture.mean) for mixture in mixtures])
        self.starts = np.searchsorted(self.residue, np.arange(len(mixtures)))
        self.weights = np.hstack([mixture.weights for mixture in mixtures]).T
        self.seen = np.isfinite(values)[self.residue]
        self.gaps = np.nan_to_num(values[self.residue] - np.vstack([mixture.mean for mixture in mixtures]))
        scale = np.concatenate([mixture.scale for mixture in mixtures])
        self.variance = np.diagonal(scale, axis1=1, axis2=2)
        self.inverse, self.peak, self.power = student_terms(scale, self.seen)

    def density(self, step: Floats) -> Floats:
        """Of each residue's point less `step`, shape (residues, states)."""
        return np.add.reduceat(self._parts(step), self.starts) + 1e-200

    def residuals(self, step: Floats, states: Floats) -> tuple[Floats, Floats]:
        """Each shift's distance from its mean over the likely states, and the weight that it deserves."""
        share = ((self._parts(step) + 1e-200) * (states / self.density(step))[self.residue]).sum(axis=1)
        gaps = (self.gaps - step) * self.seen
        weight = share[:, None] * (priors.TAIL + 1) / (priors.TAIL * self.variance + gaps**2)
        moved, firm = (np.add.reduceat(part, self.starts) for part in (weight * gaps, weight))
        return moved / firm, firm * self.seen[self.starts]

    def _parts(self, step: Floats) -> Floats:
        gaps = self.gaps - step
        distance = np.einsum("ci,cij,cj->c", gaps, self.inverse, gaps)
        return self.weights * (self.peak * (1 + distance) ** self.power)[:, None]


class Fit:
    """Of shifts with the shape (residues, 5) and NaN where there is none. A `step` is taken off every residue's."""

    def __init__(self, residues: list[ResiduePrior], shifts: Floats) -> None:
        self.priors = residues[: len(shifts)]
        self.amides = OwnFit([prior.amide for prior in self.priors], shifts[:, AMIDE])
        self.carbons = OwnFit([prior.carbons for prior in self.priors], shifts[:, CARBON])

    def conformations(self, step: Floats) -> Floats:
        """The probability of each state at each residue."""
        likelihood = self.amides.density(step[AMIDE]) * self.carbons.density(step[CARBON]) + 1e-200
        forward, backward = likelihood * self.priors[0].states, np.ones_like(likelihood)
        for k in range(1, len(self.priors)):
            forward[k] = forward[k - 1] / forward[k - 1].sum() @ self.priors[k].entering * likelihood[k]
        for k in range(len(self.priors) - 1, 0, -1):
            backward[k - 1] = self.priors[k].entering @ (likelihood[k] * backward[k])
            backward[k - 1] /= backward[k - 1].sum()
        return forward * backward / (forward * backward).sum(axis=1, keepdims=True)

    def residuals(self, step: Floats) -> tuple[Floats, Floats]:
        states = self.conformations(step)
        parts = self.amides.residuals(step[AMIDE], states), self.carbons.residuals(step[CARBON], states)
        residual, precision = np.concatenate(parts, axis=2)
        return residual, precision

    def amide_density(self) -> Floats:
        """Of each residue's N and H, whatever its conformation."""
        return (self.amides.density(np.zeros(2)) * [prior.states for prior in self.priors]).sum(axis=1)

    def amide_density_given_carbons(self) -> Floats:
        """The same, in the conformations that the residue's own carbons suggest."""
        states = self.carbons.density(np.zeros(3)) * [prior.states for prior in self.priors]
        return (self.amides.density(np.zeros(2)) * states).sum(axis=1) / states.sum(axis=1)
