"""Statistical typing: which groupings each residue may take, and what placing each there costs.

A placement pays for two things. One is its peaks: how well they agree and how few are missing, against what the root is
worth unplaced (`PeakOdds`). The other is its shifts, under the priors of this residue and the one before it (`Typing`).
The two residues' conformations go together, so a helical CA(-1) makes a helical CA cheaper.

The preceding shifts' cost is kept apart, as `arriving`. Where a link leads to the grouping, the residue before has paid
for the linked atoms already, and crossings.py takes that off.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.groupings import Ends
from lian_engine.evidence.log_odds import Evidence
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import distinct, join, log
from lian_engine.model.atoms import CA, CB, GLYCINE_SHARE
from lian_engine.priors.any_residue import LETTERS
from lian_engine.priors.folded_shifts import NitrogenImages
from lian_engine.priors.mixtures import FLOOR, ShiftRows, pattern_of
from lian_engine.priors.residue_priors import ResiduePrior

TYPING_CUTOFF = 9.0  # a residue that fits this much worse than the average one is not tried further
BLOCKED_TERMINUS = 5.0  # what the first residue is spared for showing no preceding CA and CB, as if acetylated
IMPOSSIBLE = -300.0  # log odds below this stand for none at all, as for a Gly with a CB


@dataclass(frozen=True, eq=False)
class Typed:
    """The groupings that fit one residue."""

    groupings: Ints
    costs: Floats
    """The cost of each one's peaks and own shifts."""
    arriving: Floats
    """The cost of each one's preceding shifts under the prior of the residue before."""

    @property
    def unlinked_costs(self) -> Floats:
        """The whole cost of each placement, if no link pays for its preceding shifts."""
        return self.costs + self.arriving

    def take(self, rows: Bools) -> "Typed":
        return Typed(self.groupings[rows], self.costs[rows], self.arriving[rows])


NOTHING = Typed(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0))


class PeakOdds:
    """The log odds of each grouping's peaks against its root's being unplaced, leaving out the shifts' density."""

    def __init__(self, grouped: Grouped, worth: Floats, evidence: Evidence | None) -> None:
        """`worth` is that of each root unplaced. This is where the evidence on residues' types enters the costs."""
        self._groupings, root = grouped.groupings, grouped.groupings.root
        self._without_shifts, self._worth = grouped.plausibility.without_shifts, worth[root]
        self._by_glycine: dict[tuple[tuple[float, float], ...], Floats] = {}
        self._types: tuple[Floats, Floats] | None = None
        if evidence:
            self._without_shifts = self._without_shifts + evidence.glycines[..., root]
            of_own, of_preceding = evidence.types
            self._types = of_own, of_preceding[:, self._groupings.preceding.root] + evidence.types_by_end

    def between(self, own: str, preceding: str) -> Floats:
        """The log odds at a residue of the type `own`, which follows one of the type `preceding`."""
        key = _log_chances(own), _log_chances(preceding)
        if key not in self._by_glycine:
            by_glycines = self._without_shifts + np.add.outer(*key)[..., None]
            self._by_glycine[key] = by_glycines.max(axis=(0, 1)) - self._worth
        odds = self._by_glycine[key]
        if self._types and own in LETTERS:
            odds = odds + self._types[0][LETTERS.index(own)].take(self._groupings.root)
        if self._types and preceding in LETTERS:
            odds = odds + self._types[1][LETTERS.index(preceding)].take(self._groupings.preceding.of)
        return odds


def _log_chances(letter: str) -> tuple[float, float]:
    """The log of the chance that a residue of this letter is no Gly, and of the chance that it is one."""
    return {"G": (-np.inf, 0.0), "X": (0.0, np.log(GLYCINE_SHARE))}.get(letter, (0.0, -np.inf))


class Typing:
    """Some of the groupings, made ready to be tried at one residue after another. `tried` are their rows."""

    def __init__(self, grouped: Grouped, tried: Ints, odds: PeakOdds, strays: float) -> None:
        groupings, typical = grouped.groupings, grouped.plausibility.typical
        self.groupings, self.tried, self.odds = groupings, tried, odds
        self.own, self.preceding = _side(groupings.own, tried), _side(groupings.preceding, tried)
        roots, self._root_of_end = distinct(groupings.own.root[self.own.ends], len(grouped.roots))
        self._amides = AmideDensity(grouped.images, strays * np.exp(typical.amide), roots)
        self._least_own = np.exp(typical.own[self.own.ends] - TYPING_CUTOFF)
        self._least_preceding = np.exp(typical.preceding[self.preceding.ends] - TYPING_CUTOFF)

    def at(self, priors: list[ResiduePrior], residue: int, is_fixed: bool) -> Typed:
        """The groupings that fit this residue, and their costs. A fixed one takes its root however badly it fits."""
        prior, before = priors[residue], priors[residue - 1]  # The last prior is for before the sequence.
        own, preceding = self.own, self.preceding
        before_by_state = before.states[:, None] * before.carbons.density(preceding.shifts) + FLOOR
        before_density = before_by_state.sum(axis=0)
        own_by_state = prior.carbons.density(own.shifts) * self._amides.under(prior).take(self._root_of_end, axis=1)

        odds = self.odds.between(prior.letter, before.letter).take(self.tried)
        if residue == 0:
            odds += BLOCKED_TERMINUS * ~self.groupings.preceding.sees_any(CA, CB)[preceding.ends][preceding.of]
        fits = odds > IMPOSSIBLE
        if not is_fixed:
            fits &= (prior.states @ own_by_state > self._least_own).take(own.of)
            fits &= (before_density > self._least_preceding).take(preceding.of)

        rows = fits.nonzero()[0]
        own_end, before_end = own.of.take(rows), preceding.of.take(rows)
        # The preceding residue's shifts say which conformation this one is likely to be in.
        entered = before_by_state.T @ prior.entering
        together = np.einsum("gs,gs->g", entered.take(before_end, axis=0), own_by_state.T.take(own_end, axis=0))
        arriving = -log(before_density.take(before_end))
        return Typed(self.tried.take(rows), -odds.take(rows) - log(together) - arriving, arriving)


class AmideDensity:
    """The N and H of some roots, each of which may lie at its true shift, be folded, or be a stray."""

    def __init__(self, images: NitrogenImages, as_stray: Floats, roots: Ints) -> None:
        which, rows = join(roots, images.root)
        self._shifts, self._weights, self._as_stray = (
            ShiftRows(images.amide[rows]),
            images.weight[rows],
            as_stray[roots],
        )
        self._firsts = np.searchsorted(which, np.arange(len(roots)))

    def under(self, prior: ResiduePrior) -> Floats:
        """The density of each root under a residue's prior, shape (conformations, roots)."""
        density = prior.amide.density(self._shifts) * self._weights
        has_images = len(self._weights) > len(self._firsts)
        return (np.add.reduceat(density, self._firsts, axis=1) if has_images else density) + self._as_stray


class _Side(NamedTuple):
    """The own or the preceding ends of some groupings."""

    ends: Ints
    of: Ints
    """The place of each grouping's end among these ends."""
    shifts: ShiftRows


def _side(ends: Ends, groupings: Ints) -> _Side:
    used, of = distinct(ends.of[groupings], len(ends))
    # In this order, a density need not sort its rows back, which it would do for every residue.
    order = pattern_of(np.isfinite(ends.value[used])).argsort(kind="stable")
    return _Side(used[order], order.argsort()[of], ShiftRows(ends.value[used[order]]))
