"""Statistical typing: which groupings each residue may take, and what placing each there costs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.costs.default.unplaced import PeakOdds
from lian_engine.group.groupings import Ends
from lian_engine.group.spin_systems import Grouped
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import distinct, join, log
from lian_engine.model.atoms import CA, CB
from lian_engine.priors.conformations import FLOOR
from lian_engine.priors.mixtures import Points
from lian_engine.priors.nitrogen_folding import Images
from lian_engine.priors.residues import ResiduePrior

TYPING_CUTOFF = 9.0  # a residue that fits this much worse than the average one is no candidate
BLOCKED_TERMINUS = 5.0  # what the first residue is spared for showing no preceding CA and CB, as if acetylated
IMPOSSIBLE = -300.0  # log odds below this stand for none at all, as for a Gly with a CB


class AmideDensity:
    """Of some roots' N and H under a residue's prior, whether each lies at its true shift, is folded, or is a stray."""

    def __init__(self, images: Images, as_stray: Floats, roots: Ints) -> None:
        which, rows = join(roots, images.root)
        self._points, self._weights, self._as_stray = Points(images.amide[rows]), images.weight[rows], as_stray[roots]
        self._firsts = np.searchsorted(which, np.arange(len(roots)))

    def under(self, prior: ResiduePrior) -> Floats:
        """Shape (conformations, roots)."""
        density = prior.amide.density(self._points) * self._weights
        has_images = len(self._weights) > len(self._firsts)
        return (np.add.reduceat(density, self._firsts, axis=1) if has_images else density) + self._as_stray


@dataclass(frozen=True, eq=False)
class Typed:
    """The groupings that fit one residue."""

    groupings: Ints
    costs: Floats
    """Of each one's peaks and own shifts."""
    arriving: Floats
    """The cost of each one's preceding shifts under the prior of the residue before."""

    @property
    def unlinked_costs(self) -> Floats:
        """Both together, as if no link paid for the preceding shifts."""
        return self.costs + self.arriving

    def take(self, rows: Bools) -> "Typed":
        return Typed(self.groupings[rows], self.costs[rows], self.arriving[rows])


NOTHING = Typed(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0))


class _Side(NamedTuple):
    """The own or the preceding ends of some groupings."""

    ends: Ints
    of: Ints
    """Each grouping's place among them."""
    points: Points


def _side(ends: Ends, groupings: Ints) -> _Side:
    used, of = distinct(ends.of[groupings], len(ends))
    return _Side(used, of, Points(ends.value[used]))


class Typing:
    """Tries some of the groupings against each residue in turn. `tried` are their rows."""

    def __init__(self, grouped: Grouped, tried: Ints, odds: PeakOdds, strays: float) -> None:
        groupings, typical = grouped.groupings, grouped.plausibility.typical
        self.groupings, self.tried, self.odds = groupings, tried, odds
        self.own, self.preceding = _side(groupings.own, tried), _side(groupings.preceding, tried)
        roots, self._root_of_end = distinct(groupings.own.root[self.own.ends], len(grouped.roots))
        self._amides = AmideDensity(grouped.images, strays * np.exp(typical.amide), roots)
        self._least_own = np.exp(typical.own[self.own.ends] - TYPING_CUTOFF)
        self._least_preceding = np.exp(typical.preceding[self.preceding.ends] - TYPING_CUTOFF)

    def at(self, priors: list[ResiduePrior], residue: int, is_fixed: bool) -> Typed:
        """A fixed residue takes its root however badly it fits."""
        prior, before = priors[residue], priors[residue - 1]  # The last prior is for before the sequence.
        own, preceding = self.own, self.preceding
        before_by_state = before.states[:, None] * before.carbons.density(preceding.points) + FLOOR
        before_density = before_by_state.sum(axis=0)
        own_by_state = prior.carbons.density(own.points) * self._amides.under(prior).take(self._root_of_end, axis=1)
        odds = self.odds.between(prior.letter, before.letter).take(self.tried)
        if residue == 0:
            odds += BLOCKED_TERMINUS * ~self.groupings.preceding.sees_any(CA, CB)[preceding.ends][preceding.of]
        fits = odds > IMPOSSIBLE
        if not is_fixed:
            fits &= (prior.states @ own_by_state > self._least_own).take(own.of)
            fits &= (before_density > self._least_preceding).take(preceding.of)
        rows = fits.nonzero()[0]
        a, b = own.of.take(rows), preceding.of.take(rows)
        # The preceding residue's shifts say which conformation this one is likely to be in.
        entered = before_by_state.T @ prior.entering
        together = np.einsum("gs,gs->g", entered.take(b, axis=0), own_by_state.T.take(a, axis=0))
        arriving = -log(before_density.take(b))
        return Typed(self.tried.take(rows), -odds.take(rows) - log(together) - arriving, arriving)
