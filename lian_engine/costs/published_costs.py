"""The cost of the observations of one atom, and the threshold that it is held against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lian_engine.backbone.pooled_peaks import Slots
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import CARBONS, CB, AtomName, H, N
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


@dataclass(frozen=True, eq=False)
class Observations:
    """The shifts that the costs are of. NaN stands for a slot that is empty, or is the other end's."""

    slots: Slots
    own: Floats
    preceding: Floats
    """Shape (ends, slots)."""
    carbon_noise: Floats
    amides: Floats
    """Of each grouping."""
    amide_noise: Floats


@dataclass(frozen=True, eq=False)
class ResidueCosts:
    """An excess is a cost less its threshold."""

    letter: str
    priors: dict[AtomName, AtomPrior]
    seen: Observations
    deviations: float

    @cached_property
    def amide_costs(self) -> Floats:
        """Of each grouping's N and H."""
        return np.sum([self._amide_cost(atom) for atom in (N, H)], axis=0)

    @cached_property
    def amide_threshold(self) -> float:
        atoms, once = () if self.letter == "P" else (N, H), np.ones(1, dtype=bool)
        noise = self.seen.amide_noise
        return float(sum(self.priors[atom].threshold(noise[[atom.column]], self.deviations, once) for atom in atoms))

    @cached_property
    def carbon_threshold(self) -> float:
        atoms = [atom for atom in CARBONS if self._has(atom)]
        noise, slots = self.seen.carbon_noise, self.seen.slots
        return float(sum(self.priors[atom].threshold(noise, self.deviations, slots.of_atom(atom)) for atom in atoms))

    @cached_property
    def own_excess(self) -> Floats:
        """Of each own end's carbons alone."""
        return self._excess([self.seen.own])

    @cached_property
    def preceding_excess(self) -> Floats:
        return self._excess([self.seen.preceding])

    def excess(self, own: Ints, preceding: Ints) -> Floats:
        """Of the carbons of each of these own ends together with those of each of these preceding ends."""
        return self._excess([self.seen.own[own, None], self.seen.preceding[preceding]])

    def _has(self, atom: AtomName) -> bool:
        return not (self.letter == "G" and atom is CB)

    def _amide_cost(self, atom: AtomName) -> Floats:
        prior, columns = self.priors[atom], [atom.column]
        return prior.cost(prior.moments(self.seen.amides[:, columns], self.seen.amide_noise[columns]))

    def _excess(self, ends: list[Floats]) -> Floats:
        """Of sets of observations that broadcast against each other."""
        total = np.zeros(())
        for atom in CARBONS:
            slots, prior = self.seen.slots.of_atom(atom), self.priors[atom]
            noise, parts = self.seen.carbon_noise[slots], [values[..., slots] for values in ends]
            # The threshold depends only on which slots are filled, so it is worked out once for each such set.
            bits = 1 << np.arange(len(noise))
            filled = np.asarray(sum(np.isfinite(part) @ bits for part in parts))
            if not self._has(atom):
                total = total + np.where(filled > 0, np.inf, 0)
                continue
            sets, index = np.unique(filled, return_inverse=True)
            thresholds = prior.threshold(noise, self.deviations, (sets[:, None] & bits) > 0)
            moments = np.array([sum(terms) for terms in zip(*(prior.moments(p, noise) for p in parts), strict=True)])
            total = total + prior.cost(moments) - thresholds[index.reshape(filled.shape)]
        return total
