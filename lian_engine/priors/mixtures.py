"""Mixtures of Student-t densities over several atoms, for shifts of which any may be missing."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lian_engine.maths import Floats, student
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CARBON_COLUMNS
from lian_engine.priors.table import TAIL

_CENTRES = {
    len(atoms): np.array([atom.typical for atom in atoms], dtype=float)
    for atoms in (BACKBONE[AMIDE_COLUMNS], BACKBONE[CARBON_COLUMNS])
}
"""Subtracted from amides and from carbons, so that their squares keep their digits."""


class Points:
    """Rows of amides or of carbons, with NaN for a gap, made ready to be tried against many mixtures.

    A squared distance is linear in the products of a point's shifts, so with those at hand it is a matrix product.
    Points with the same atoms missing form a block. A block's `pattern` has a bit set for each atom that is there.
    """

    def __init__(self, values: Floats) -> None:
        count, size = values.shape
        pattern = np.isfinite(values) @ (1 << np.arange(size))
        x = np.column_stack([np.nan_to_num(values - _CENTRES[size]), np.ones(count)])
        products = (x[:, :, None] * x[:, None]).reshape(count, (size + 1) ** 2)
        self.blocks = [(int(p), np.ascontiguousarray(products[pattern == p].T)) for p in np.unique(pattern)]
        self.place = np.argsort(np.argsort(pattern, kind="stable"))
        """Where each point is in the blocks, laid end to end."""


@dataclass(frozen=True, eq=False)
class Mixture:
    """Student-t components, and their weights in each conformation: `weights` has the shape (states, components)."""

    mean: Floats
    scale: Floats
    weights: Floats

    def density(self, points: Points, states: Floats | None = None) -> Floats:
        """The density in each state, shape (states, points), or averaged over the chances of `states`."""
        volumes = self._marginal_scales[1]
        weights = self.weights if states is None else states @ self.weights
        blocks = [np.empty((*weights.shape[:-1], 0))]
        for pattern, products in points.blocks:
            distance = (self._forms[pattern] @ products).astype(np.float32)
            blocks.append((weights / volumes[pattern]) @ student.standard_density(distance, pattern.bit_count(), TAIL))
        return np.concatenate(blocks, axis=-1).take(points.place, axis=-1)

    @cached_property
    def _marginal_scales(self) -> tuple[Floats, Floats]:
        return _by_pattern(self.scale.tobytes(), self.mean.shape[1])

    @cached_property
    def _forms(self) -> Floats:
        """For each pattern and component, what turns a point's products into its squared distance."""
        inverse, size = self._marginal_scales[0], self.mean.shape[1]
        centred = self.mean - _CENTRES[size]
        forms = np.empty((*inverse.shape[:2], size + 1, size + 1))
        pull = np.einsum("pcij,cj->pci", inverse, centred)
        forms[..., :size, :size] = inverse
        forms[..., size, :size] = -pull
        forms[..., :size, size] = -pull
        forms[..., size, size] = (pull * centred).sum(axis=2)
        return forms.reshape(*forms.shape[:2], -1)


@lru_cache(maxsize=256)
def _by_pattern(scales: bytes, size: int) -> tuple[Floats, Floats]:
    """The marginal scales by pattern and component. It takes bytes to be cached, as a type's residues share them."""
    seen = (np.arange(1 << size)[:, None] >> np.arange(size)) & 1 > 0
    return student.marginal_scale(np.frombuffer(scales).reshape(-1, size, size), seen[:, None])


def normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)
