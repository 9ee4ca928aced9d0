"""Whether an amide that a residue takes is folded in N, and where it then truly lies."""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import N
from lian_engine.model.result import MORE_LIKELY_THAN_NOT
from lian_engine.priors.mixtures import Points
from lian_engine.priors.residues import ResiduePrior
from lian_engine.register.unfold import Images


class Folding(NamedTuple):
    step: float = 0.0
    """What to add to the peak's N."""
    chance: float = 1.0
    """That the sum is the true shift."""

    @property
    def is_unknowable(self) -> bool:
        """Without the sweep width, one can tell that a peak is folded, but not from where."""
        return not self.step and self.chance < MORE_LIKELY_THAN_NOT


def folding_of(root: int, amide: Floats, prior: ResiduePrior, images: Images) -> Folding:
    steps = np.append(0, images.step[images.root == root])
    if len(steps) == 1:
        return Folding()
    places = np.tile(amide, (len(steps), 1))
    places[:, N.column] += steps
    chances = prior.amide.density(Points(places), prior.states) * np.where(steps, images.weight, 1)
    best = int(np.argmax(chances)) if images.is_width_known else 0
    return Folding(float(steps[best]), float(chances[best] / chances.sum()))
