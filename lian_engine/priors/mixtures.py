"""Mixtures of Student-t densities over several atoms, for shifts of which any may be missing."""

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
"""Subtracted from amides and from carbons, so that their squares keep their digits."""

FLOOR = 1e-200  # of a density, so that no shift is impossible


class ShiftRows:
    """Rows of amides or of carbons, with NaN for a gap, made ready to be tried against many mixtures.

    A squared distance is linear in the products of a point's shifts, so with those at hand it is a matrix product.
    ShiftRows with the same atoms missing form a block. A block's `pattern` has a bit set for each atom that is there.
    """

    def __init__(self, values: Floats) -> None:
        count, size = values.shape
        seen = np.isfinite(values)
        pattern = pattern_of(seen)
        order = pattern.astype(np.int8).argsort(kind="stable")
        x = np.ones((size + 1, count))
        x[:size] = np.where(seen, values - _CENTRES[size], 0).take(order, axis=0).T
        self.products = (x[:, None] * x).reshape((size + 1) ** 2, count)
        stops = np.bincount(pattern).cumsum().tolist()
        self.blocks = [(p, slice(*span)) for p, span in enumerate(pairwise([0, *stops])) if span[0] < span[1]]
        self.powers = _falling_off(size)[0].astype(np.float32).take(pattern.take(order))
        self.place = np.empty_like(order)
        """Where each point is in the blocks, laid end to end."""
        self.place[order] = np.arange(count)
        self.is_in_order = bool((pattern[:-1] <= pattern[1:]).all())


@dataclass(frozen=True, eq=False)
class Mixture:
    """Student-t components, and their weights in each conformation: `weights` has the shape (states, components)."""

    mean: Floats
    scale: Floats
    weights: Floats

    def density(self, points: ShiftRows, states: Floats | None = None) -> Floats:
        """The density in each state, shape (states, points), or averaged over the chances of `states`."""
        bases = np.empty((len(self.mean), len(points.place)))
        for pattern, block in points.blocks:
            np.matmul(self._forms[pattern], points.products[:, block], out=bases[:, block])
        # Typing spends most of its time here, and single precision is several times faster.
        logs = np.log(bases, dtype=np.float32, casting="same_kind")
        logs *= points.powers
        weights = self.weights if states is None else states @ self.weights
        bases[:] = np.exp(logs, out=logs)
        density = weights @ bases
        return density if points.is_in_order else density.take(points.place, axis=-1)

    @cached_property
    def _forms(self) -> Floats:
        """For each pattern and component, what turns a point's products into a base. Its power is the density."""
        size = self.mean.shape[1]
        inverse, at_the_centre = _by_pattern(self.scale.tobytes(), size)
        centred = self.mean - _CENTRES[size]
        forms = np.empty((*inverse.shape[:2], size + 1, size + 1))
        pull = np.einsum("pcij,cj->pci", inverse, centred)
        forms[..., :size, :size] = inverse
        forms[..., size, :size] = forms[..., :size, size] = -pull
        forms[..., size, size] = (pull * centred).sum(axis=2) + at_the_centre
        return forms.reshape(*forms.shape[:2], -1)


@lru_cache(maxsize=256)
def _by_pattern(scales: bytes, size: int) -> tuple[Floats, Floats]:
    """By pattern and component: what a gap from the centre adds to the base, as a matrix, and the base there.

    It takes bytes to be cached, as a type's residues share them.
    """
    inverse, volume = student.marginal_scale(np.frombuffer(scales).reshape(-1, size, size), _patterns(size)[:, None])
    power, log_peak = _falling_off(size)
    at_the_centre = (np.exp(log_peak)[:, None] / volume) ** (1 / power[:, None])
    return inverse * at_the_centre[..., None, None] / BACKBONE_TAIL, at_the_centre


def pattern_of(seen: Bools) -> Ints:
    """For each row, a number with a bit set for each atom that is there."""
    return seen @ (1 << np.arange(seen.shape[1]))


def _patterns(size: int) -> Bools:
    return (np.arange(1 << size)[:, None] >> np.arange(size)) & 1 > 0


@cache
def _falling_off(size: int) -> tuple[Floats, Floats]:
    """`student.terms` of each pattern."""
    return student.terms(_patterns(size).sum(axis=1), BACKBONE_TAIL)


def normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)


class OwnDensities:
    """A mixture and a point for each residue. The components lie end to end, so all are evaluated at once."""

    def __init__(self, mixtures: list[Mixture], values: Floats) -> None:
        self.residue = np.repeat(np.arange(len(mixtures)), [len(mixture.mean) for mixture in mixtures])
        self.starts = np.searchsorted(self.residue, np.arange(len(mixtures)))
        self.weights = np.hstack([mixture.weights for mixture in mixtures]).T
        self.seen = np.isfinite(values)[self.residue]
        self.gaps = np.nan_to_num(values[self.residue] - np.vstack([mixture.mean for mixture in mixtures]))
        scale = np.concatenate([mixture.scale for mixture in mixtures])
        self.variance = np.diagonal(scale, axis1=1, axis2=2)
        seen = map(tuple, np.isfinite(values).tolist())
        marginals = map(_marginal_scale, (mixture.scale.tobytes() for mixture in mixtures), seen)
        self.inverse, self.volume = map(np.concatenate, zip(*marginals, strict=True))

    def density(self, step: Floats | float = 0.0) -> Floats:
        """Of each residue's point less `step`, shape (residues, states)."""
        return np.add.reduceat(self._by_component(step), self.starts) + FLOOR

    def shares(self, states: Floats, step: Floats | float = 0.0) -> Floats:
        """The chance that each residue's point is of each of its components."""
        return ((self._by_component(step) + FLOOR) * (states / self.density(step))[self.residue]).sum(axis=1)

    def residuals(self, step: Floats, states: Floats) -> tuple[Floats, Floats]:
        share = self.shares(states, step)
        gaps = (self.gaps - step) * self.seen
        weight = (
            share[:, None] * (BACKBONE_TAIL + 1) / (BACKBONE_TAIL * self.variance + gaps**2)
        )  # Student's t discounts outliers.
        moved, firm = (np.add.reduceat(part, self.starts) for part in (weight * gaps, weight))
        return moved / firm, firm * self.seen[self.starts]

    def _by_component(self, step: Floats | float) -> Floats:
        gaps = self.gaps - step
        distance = np.einsum("ci,cij,cj->c", gaps, self.inverse, gaps)
        return (
            self.weights
            * (student.standard_density(distance, self.seen.sum(axis=1), BACKBONE_TAIL) / self.volume)[:, None]
        )


@lru_cache(maxsize=1024)
def _marginal_scale(scales: bytes, seen: tuple[bool, ...]) -> tuple[Floats, Floats]:
    """It takes bytes to be cached, as a type's residues share their scales."""
    return student.marginal_scale(np.frombuffer(scales).reshape(-1, len(seen), len(seen)), np.array(seen))
