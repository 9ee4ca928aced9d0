"""Mixtures of Student-t densities over several atoms, for shifts of which any may be missing.

Typing tries thousands of spin systems against every residue, so this arithmetic is arranged for speed. Student's t is a
power of a base, and the base is a quadratic in the shifts. So it is linear in their products. `ShiftRows` works out the
products once, a `Mixture` has the factors, and a density is then one matrix product and one power. Which atoms a row
has is its pattern, and each pattern has factors of its own.

`OwnDensities` is for the opposite case, in which each residue has one row of shifts: its own.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import pairwise

import numpy as np

from lian_engine.maths import Bools, Floats, Ints, student
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CARBON_COLUMNS
from lian_engine.priors.fitted import BACKBONE_TAIL

_CENTRES = {
    len(atoms): np.array([atom.typical for atom in atoms], dtype=float)
    for atoms in (BACKBONE[AMIDE_COLUMNS], BACKBONE[CARBON_COLUMNS])
}
"""These are subtracted from amides and from carbons, so that their squares keep their digits."""

FLOOR = 1e-200  # of a density, so that no shift is impossible


class ShiftRows:
    """Rows of N and H, or of CA, CB and C, with NaN for a gap, made ready to be tried against many mixtures.

    The rows of one pattern form a block.
    """

    def __init__(self, values: Floats) -> None:
        count, size = values.shape
        seen = np.isfinite(values)
        pattern = pattern_of(seen)
        order = pattern.astype(np.int8).argsort(kind="stable")
        terms = np.ones((size + 1, count))
        terms[:size] = np.where(seen, values - _CENTRES[size], 0).take(order, axis=0).T
        self.products = (terms[:, None] * terms).reshape((size + 1) ** 2, count)
        stops = np.bincount(pattern).cumsum().tolist()
        self.blocks = [(p, slice(*span)) for p, span in enumerate(pairwise([0, *stops])) if span[0] < span[1]]
        self.powers = _falling_off(size)[0].astype(np.float32).take(pattern.take(order))
        self.place = np.empty_like(order)
        """Where each row is in the blocks, laid end to end."""
        self.place[order] = np.arange(count)
        self.is_in_order = bool((pattern[:-1] <= pattern[1:]).all())


@dataclass(frozen=True, eq=False)
class Mixture:
    """Student-t components, each with a mean and a scale matrix, and their weights, shape (states, components)."""

    mean: Floats
    scale: Floats
    weights: Floats

    def density(self, rows: ShiftRows, states: Floats | None = None) -> Floats:
        """The density of each row in each state, shape (states, rows), or averaged over the chances of `states`."""
        bases = np.empty((len(self.mean), len(rows.place)))
        for pattern, block in rows.blocks:
            np.matmul(self._forms[pattern], rows.products[:, block], out=bases[:, block])
        # Typing spends most of its time here, and single precision is several times faster.
        logs = np.log(bases, dtype=np.float32, casting="same_kind")
        logs *= rows.powers
        weights = self.weights if states is None else states @ self.weights
        bases[:] = np.exp(logs, out=logs)
        density = weights @ bases
        return density if rows.is_in_order else density.take(rows.place, axis=-1)

    @cached_property
    def _forms(self) -> Floats:
        """The factors that turn a row's products into the base, for each pattern and component."""
        size = self.mean.shape[1]
        inverse, at_the_centre = _by_pattern(self.scale.tobytes(), size)
        centred = self.mean - _CENTRES[size]
        forms = np.empty((*inverse.shape[:2], size + 1, size + 1))
        pull = np.einsum("pcij,cj->pci", inverse, centred)
        forms[..., :size, :size] = inverse
        forms[..., size, :size] = forms[..., :size, size] = -pull
        forms[..., size, size] = (pull * centred).sum(axis=2) + at_the_centre
        return forms.reshape(*forms.shape[:2], -1)


def pattern_of(seen: Bools) -> Ints:
    """Each row's pattern, which is a number with a bit set for each atom that is there."""
    return seen @ (1 << np.arange(seen.shape[1]))


@lru_cache(maxsize=256)
def _by_pattern(scales: bytes, size: int) -> tuple[Floats, Floats]:
    """What a gap from the mean adds to the base, as a matrix, and the base at the mean, by pattern and component.

    The scales come as bytes so that this can be cached, as a type's residues share them.
    """
    inverse, volume = student.marginal_scale(np.frombuffer(scales).reshape(-1, size, size), _patterns(size)[:, None])
    power, log_peak = _falling_off(size)
    at_the_centre = (np.exp(log_peak)[:, None] / volume) ** (1 / power[:, None])
    return inverse * at_the_centre[..., None, None] / BACKBONE_TAIL, at_the_centre


def _patterns(size: int) -> Bools:
    """Which atoms each pattern has, shape (patterns, atoms)."""
    return (np.arange(1 << size)[:, None] >> np.arange(size)) & 1 > 0


@cache
def _falling_off(size: int) -> tuple[Floats, Floats]:
    """The power of the base, and the log density at the mean, for each pattern."""
    return student.terms(_patterns(size).sum(axis=1), BACKBONE_TAIL)


class OwnDensities:
    """A mixture and a row of shifts for each residue. The components lie end to end, and are evaluated at once."""

    def __init__(self, mixtures: list[Mixture], values: Floats) -> None:
        self.residue = np.repeat(np.arange(len(mixtures)), [len(mixture.mean) for mixture in mixtures])
        self.starts = np.searchsorted(self.residue, np.arange(len(mixtures)))
        self.weights = np.hstack([mixture.weights for mixture in mixtures]).T
        self.seen = np.isfinite(values)[self.residue]
        self.mean = np.vstack([mixture.mean for mixture in mixtures])
        self.gaps = np.nan_to_num(values[self.residue] - self.mean)
        scale = np.concatenate([mixture.scale for mixture in mixtures])
        self.variance = np.diagonal(scale, axis1=1, axis2=2)
        seen = map(tuple, np.isfinite(values).tolist())
        marginals = map(_marginal_scale, (mixture.scale.tobytes() for mixture in mixtures), seen)
        self.inverse, self.volume = map(np.concatenate, zip(*marginals, strict=True))

    def density(self, step: Floats | float = 0.0) -> Floats:
        """The density of each residue's shifts less `step`, shape (residues, states)."""
        return np.add.reduceat(self._by_component(step), self.starts) + FLOOR

    def shares(self, states: Floats, step: Floats | float = 0.0) -> Floats:
        """The chance that each residue's shifts are of each of its components."""
        return ((self._by_component(step) + FLOOR) * (states / self.density(step))[self.residue]).sum(axis=1)

    def residuals(self, step: Floats, states: Floats) -> tuple[Floats, Floats]:
        """Each shift's distance from its mean in these `states`, and the weight that it deserves."""
        share = self.shares(states, step)
        gaps = (self.gaps - step) * self.seen
        weight = (
            share[:, None] * (BACKBONE_TAIL + 1) / (BACKBONE_TAIL * self.variance + gaps**2)
        )  # Student's t discounts outliers.
        moved, firm = (np.add.reduceat(part, self.starts) for part in (weight * gaps, weight))
        return moved / firm, firm * self.seen[self.starts]

    def moments(self, states: Floats) -> tuple[Floats, Floats]:
        """The mean and the scale of each atom in these `states`, whether or not it is seen."""
        share = self.shares(states)[:, None]
        share /= np.add.reduceat(share, self.starts)[self.residue]
        mean = np.add.reduceat(share * self.mean, self.starts)
        spread = self.variance + (self.mean - mean[self.residue]) ** 2
        return mean, np.sqrt(np.add.reduceat(share * spread, self.starts))

    def _by_component(self, step: Floats | float) -> Floats:
        gaps = self.gaps - step
        distance = np.einsum("ci,cij,cj->c", gaps, self.inverse, gaps)
        return (
            self.weights
            * (student.standard_density(distance, self.seen.sum(axis=1), BACKBONE_TAIL) / self.volume)[:, None]
        )


@lru_cache(maxsize=1024)
def _marginal_scale(scales: bytes, seen: tuple[bool, ...]) -> tuple[Floats, Floats]:
    """A cached `student.marginal_scale`. The scales come as bytes, and a type's residues share them."""
    return student.marginal_scale(np.frombuffer(scales).reshape(-1, len(seen), len(seen)), np.array(seen))


def normalised(weights: Floats) -> Floats:
    """The weights scaled so that they add up to 1 along the last axis."""
    return weights / weights.sum(axis=-1, keepdims=True)
