"""Statistical typing: which groupings each residue may take, and what placing each there costs."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from lian_engine.costs.default.unplaced import PeakOdds
from lian_engine.group.groupings import Groupings
from lian_engine.group.plausibility import Typical
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import log
from lian_engine.model.atoms import CA, CB
from lian_engine.priors.conformations import FLOOR
from lian_engine.priors.mixtures import Points
from lian_engine.priors.nitrogen_folding import Images
from lian_engine.priors.residues import ResiduePrior

TYPING_CUTOFF = 9.0  # a residue that fits this much worse than the average one is no candidate
BLOCKED_TERMINUS = 5.0  # what the first residue is spared for showing no preceding CA and CB, as if acetylated
IMPOSSIBLE = -300.0  # log odds below this stand for none at all, as for a Gly with a CB


class AmideDensity:
    """Of each root's N and H under a residue's prior, whether it lies at its true shift, is folded, or is a stray."""

    def __init__(self, images: Images, as_stray: Floats) -> None:
        self._points, self._as_stray = Points(images.amide), as_stray
        self._add_up = csr_array((images.weight, (images.root, np.arange(len(images.root)))))

    def under(self, prior: ResiduePrior) -> Floats:
        """Shape (conformations, roots)."""
        return (self._add_up @ prior.amide.density(self._points).T).T + self._as_stray


@dataclass(frozen=True, eq=False)
class Typed:
    """The groupings that fit one residue."""

    groupings: Ints
    costs: Floats
    """Of each one's peaks and own shifts."""
    unlinked_costs: Floats
    """The same with its preceding shifts, as if no link paid for them."""
    arriving: Floats
    """For every preceding end: the cost of its shifts under the prior of the residue before."""


class Typing:
    """Tries the groupings against each residue in turn."""

    def __init__(self, groupings: Groupings, odds: PeakOdds, typical: Typical, amides: AmideDensity) -> None:
        self.groupings, self.odds, self.typical, self.amides = groupings, odds, typical, amides
        self._own_points, self._preceding_points = Points(groupings.own.value), Points(groupings.preceding.value)

    def at(self, priors: list[ResiduePrior], residue: int, allowed: Bools, is_fixed: bool) -> Typed:
        """`allowed` marks the roots that the residue may take. A fixed one takes its root however badly it fits."""
        prior, before = priors[residue], priors[residue - 1]  # The last prior is for before the sequence.
        own, preceding = self.groupings.own, self.groupings.preceding
        before_by_state = before.states[:, None] * before.carbons.density(self._preceding_points) + FLOOR
        before_density = before_by_state.sum(axis=0)
        arriving = -log(before_density)
        if not allowed.any():
            return Typed(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0), arriving)
        own_by_state = prior.carbons.density(self._own_points) * self.amides.under(prior).take(own.root, axis=1)
        odds = self.odds.between(prior.letter, before.letter)
        if residue == 0:
            odds = odds + BLOCKED_TERMINUS * ~preceding.sees_any(CA, CB)[preceding.of]
        fits = allowed.take(self.groupings.root) & (odds > IMPOSSIBLE)
        if not is_fixed:
            fits &= (log(prior.states @ own_by_state) - self.typical.own > -TYPING_CUTOFF).take(own.of)
            fits &= (-arriving - self.typical.preceding > -TYPING_CUTOFF).take(preceding.of)
        rows = np.flatnonzero(fits)
        a, b = own.of[rows], preceding.of[rows]
        # The preceding residue's shifts say which conformation this one is likely to be in.
        together = (prior.entering.T @ before_by_state).take(b, axis=1) * own_by_state.take(a, axis=1)
        costs = -odds[rows] - log(together.sum(axis=0) / before_density[b])
        return Typed(rows, costs, costs + arriving[b], arriving)
