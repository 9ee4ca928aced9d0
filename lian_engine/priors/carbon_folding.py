"""Carbons that lie beyond the edges of their spectra, when nobody has said how wide the sweep was.

Such a carbon is aliased, and comes in at the other edge, or it is mirrored about its own edge. Every list shows it at
the same false shift, so links hold, and only the priors need to know: each gets an image of the part that an edge cuts.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import CARBONS, AtomName, Range
from lian_engine.priors.mixtures import Mixture

WAYS = ALIASED, MIRRORED = range(2)
FIRST_CHANCES = (0.05, 0.02)  # that the spectra are folded in each way
EDGE_GAP, IMAGE_DOUBT = 1.0, 1.5  # ppm from the outermost peak to the edge, and the doubt that this leaves of an image
CUT_WITHIN = 2.0  # scales from its mean, within which an edge cuts a component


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


def with_images(mixture: Mixture, folding: CarbonFolding | None) -> Imaged:
    means, scales, weights = [mixture.mean], [mixture.scale], [mixture.weights]
    marks = [np.zeros((len(mixture.mean), len(WAYS), len(CARBONS)), dtype=bool)]
    for atom, span in folding.spans.items() if folding else ():
        column, window = CARBONS.index(atom), Range(span.low - EDGE_GAP, span.high + EDGE_GAP)
        mean, reach = mixture.mean[:, column], CUT_WITHIN * np.sqrt(mixture.scale[:, column, column])
        is_cut = atom.possible.holds(mean) & ~(window.holds(mean - reach) & window.holds(mean + reach))
        for way, chance in enumerate(folding.chances) if folding and is_cut.any() else ():
            image_mean, image_scale = _folded(mixture.mean[is_cut], mixture.scale[is_cut], column, window, way)
            means.append(image_mean)
            scales.append(image_scale)
            weights.append(chance * mixture.weights[:, is_cut])
            marks.append(np.zeros((is_cut.sum(), len(WAYS), len(CARBONS)), dtype=bool))
            marks[-1][:, way, column] = True
    imaged = replace(mixture, mean=np.vstack(means), scale=np.concatenate(scales), weights=np.hstack(weights))
    return Imaged(imaged, np.concatenate(marks))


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
    by_way = shares.sum(axis=2)
    unfolded = np.maximum(1 - by_way.sum(axis=1, keepdims=True), 1e-9)
    evidence = np.log1p(by_way / old.chances / unfolded).sum(axis=0) + np.log(FIRST_CHANCES)
    chances = np.exp(evidence - np.logaddexp(np.logaddexp.reduce(evidence), np.log(1 - sum(FIRST_CHANCES))))
    return replace(old, chances=tuple(np.maximum(chances, min(FIRST_CHANCES) ** 2).tolist()))
