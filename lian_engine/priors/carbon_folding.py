"""Carbons that lie beyond the edges of their spectra, when nobody has said how wide the sweep was.

Such a carbon is aliased, and comes in at the other edge, or it is mirrored about its own edge. Every list shows it at
the same false shift, so links hold, and only the priors need to know: each gets an image of the part that an edge cuts.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import CARBONS, AtomName, Range
from lian_engine.priors.mixtures import Mixture

WAYS = ALIASED, MIRRORED = range(2)
FIRST_CHANCES = (0.05, 0.02)  # that the spectra are folded in each way
EDGE_GAP, IMAGE_DOUBT = 0.7, 1.5  # ppm from the outermost peak to the edge, and the doubt that this leaves of an image
CUT_WITHIN = 2.5  # scales from its mean, within which an edge cuts a component


@dataclass(frozen=True, eq=False)
class CarbonFolding:
    spans: dict[AtomName, Range]
    """Of the peaks in the lists that show each atom."""
    chances: tuple[float, ...] = FIRST_CHANCES
    """Of each of WAYS."""


class Imaged(NamedTuple):
    """A mixture over CARBONS, with images after its own components."""

    mixture: Mixture
    is_image: Bools
    """At [component, way, atom], whether the component shows that atom folded in that way."""


class _Components(NamedTuple):
    """Of any number of mixtures, with a row for each component."""

    owner: Ints
    mean: Floats
    scale: Floats
    weights: Floats
    is_image: Bools

    def take(self, rows: Ints | Bools | slice) -> "_Components":
        return _Components(self.owner[rows], self.mean[rows], self.scale[rows], self.weights[rows], self.is_image[rows])


def with_images(mixture: Mixture, folding: CarbonFolding | None) -> Imaged:
    return each_with_images([mixture], folding)[0]


def each_with_images(mixtures: list[Mixture], folding: CarbonFolding | None) -> list[Imaged]:
    """The components of all are folded together, since a protein has hundreds of mixtures."""
    if folding is None:
        return [Imaged(mixture, _unmarked(len(mixture.mean))) for mixture in mixtures]
    owner = np.repeat(np.arange(len(mixtures)), [len(mixture.mean) for mixture in mixtures])
    columns = zip(*((mixture.mean, mixture.scale, mixture.weights.T) for mixture in mixtures), strict=True)
    mean, scale, weights = map(np.concatenate, columns)
    plain = _Components(owner, mean, scale, weights, _unmarked(len(owner)))
    parts = [plain]
    for way, chance in enumerate(folding.chances):
        images: list[_Components] = []
        for atom, span in folding.spans.items():
            window = Range(span.low - EDGE_GAP, span.high + EDGE_GAP)
            images += [_image(part, atom, window, way) for part in (plain, *images)]  # CA and CB may both be folded.
        parts += [image._replace(weights=chance * image.weights) for image in images]
    whole = _Components(*map(np.concatenate, zip(*parts, strict=True)))
    whole = whole.take(np.argsort(whole.owner, kind="stable"))
    starts = np.searchsorted(whole.owner, np.arange(len(mixtures) + 1)).tolist()
    by_owner = (whole.take(slice(*ends)) for ends in pairwise(starts))
    return [Imaged(Mixture(each.mean, each.scale, each.weights.T.copy()), each.is_image) for each in by_owner]


def _unmarked(components: int) -> Bools:
    return np.zeros((components, len(WAYS), len(CARBONS)), dtype=bool)


def _image(part: _Components, atom: AtomName, window: Range, way: int) -> _Components:
    """Of the components that an edge of the window cuts, with this atom folded."""
    column = CARBONS.index(atom)
    centre, reach = part.mean[:, column], CUT_WITHIN * np.sqrt(part.scale[:, column, column])
    cut = part.take(atom.possible.holds(centre) & ~(window.holds(centre - reach) & window.holds(centre + reach)))
    cut.is_image[:, way, column] = True
    mean, scale = _folded(cut.mean, cut.scale, column, window, way)
    return cut._replace(mean=mean, scale=scale)


def _folded(mean: Floats, scale: Floats, column: int, window: Range, way: int) -> tuple[Floats, Floats]:
    mean, is_column = mean.copy(), np.arange(len(CARBONS)) == column
    is_high = mean[:, column] > np.mean(window)
    if way == ALIASED:
        mean[:, column] += np.where(is_high, -1, 1) * np.ptp(window)
    else:
        mean[:, column] = 2 * np.where(is_high, window.high, window.low) - mean[:, column]
        scale = scale * np.outer(1 - 2 * is_column, 1 - 2 * is_column)
    return mean, scale + np.diag(IMAGE_DOUBT**2 * is_column)


def learn_folding(old: CarbonFolding, shares: Floats) -> CarbonFolding:
    """From the chance, under `old`, that each assigned carbon is folded in each way: (residues, WAYS, CARBONS)."""
    by_way = shares.max(axis=2)
    unfolded = np.maximum(1 - by_way.sum(axis=1, keepdims=True), 1e-9)
    evidence = np.log1p(by_way / old.chances / unfolded).sum(axis=0) + np.log(FIRST_CHANCES)
    chances = np.exp(evidence - np.logaddexp(np.logaddexp.reduce(evidence), np.log(1 - sum(FIRST_CHANCES))))
    return replace(old, chances=tuple(np.maximum(chances, min(FIRST_CHANCES) ** 2).tolist()))
