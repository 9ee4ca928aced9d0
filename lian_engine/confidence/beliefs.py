"""What a smoothed solution says about each residue: its amide, and the carbons that come with it.

The solution gives a probability to each grouping at each residue. Summed over a root's groupings, that is the
probability of the root. Overlapped roots split it between them, though a label on either would be as good, so it is
also pooled over such roots. None of these probabilities is calibrated yet.
"""

from collections.abc import Collection
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from lian_engine.backbone.groupings import Groupings
from lian_engine.graph.layers import DUMMY
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, lookup
from lian_engine.model.atoms import SAME_SHIFTS, Ppm
from lian_engine.solve.smooth import Smoothed

WORTH_LEARNING = 0.7  # the probability from which a placement is learned from
WORTH_AMENDING = 1 / 3  # a less probable placement would not be assigned
WORTH_COUNTING = 1e-4  # a less probable placement adds nothing to a count


class Beliefs:
    """The probabilities before calibration. Residues count from 0, and `positions` are the roots' N and H."""

    def __init__(self, smoothed: Smoothed, groupings: Groupings, positions: Floats, resolution: Ppm) -> None:
        self.groupings, self.positions, self.resolution = groupings, positions, resolution
        self.residues = int(smoothed.residue[-1]) + 1
        is_real = smoothed.grouping != DUMMY
        self._residue, self._grouping = smoothed.residue[is_real], smoothed.grouping[is_real]
        self._root, self._probability = groupings.root[self._grouping], smoothed.probability[is_real]

    @property
    def placements(self) -> tuple[Ints, Groupings, Floats]:
        """The residue, the grouping and the probability of each placement that is worth counting."""
        rows = np.flatnonzero(self._probability > WORTH_COUNTING)
        return self._residue[rows], self.groupings.take(self._grouping[rows]), self._probability[rows]

    @cached_property
    def roots(self) -> Floats:
        """The probability of each root at each residue, shape (residues, roots)."""
        shape = self.residues, len(self.positions)
        return csr_array((self._probability, (self._residue, self._root)), shape=shape).toarray()

    @cached_property
    def same_amide(self) -> Bools:
        """Whether two roots are so close that a label on one is as good as a label on the other."""
        return self._within(self.resolution)

    @cached_property
    def same_shifts(self) -> Bools:
        """Whether two roots, though they may be two peaks, would give a residue much the same N and H."""
        return self._within(SAME_SHIFTS)

    @cached_property
    def amides(self) -> Floats:
        """The probability that each residue has each root, or another that is the same amide."""
        return self._pooled(self.same_amide)

    @cached_property
    def shifts(self) -> Floats:
        """The probability that each residue has each root, or another with the same shifts."""
        return self._pooled(self.same_shifts)

    def best_grouping(self, residue: int, root: int) -> int:
        """The likeliest of a root's groupings at a residue."""
        rows = self._rows_of(residue)
        rows = rows.start + np.flatnonzero(self._root[rows] == root)
        return int(self._grouping[rows[np.argmax(self._probability[rows])]])

    @cached_property
    def reliable_path(self) -> Ints:
        """Each residue's likeliest grouping where its amide is likely enough to learn from, and else the dummy."""
        best, path = best_of_each(self._residue, self._probability), np.full(self.residues, DUMMY)
        best = best[self.amides[self._residue[best], self._root[best]] >= WORTH_LEARNING]
        path[self._residue[best]] = self._grouping[best]
        return path

    def greedy_path(self, fixed: Collection[int]) -> Ints:
        """An answer that needs no solver: the likeliest placements first, each if its residue and root are free."""
        residue, root, path = self._residue, self._root, np.full(self.residues, DUMMY)
        is_fixed = np.isin(residue, list(fixed))
        chance = self.roots[residue, root] + is_fixed
        best = best_of_each(residue * len(self.positions) + root, self._probability)
        best = best[chance[best] > 1 - self.roots.sum(axis=1)[residue[best]]]
        is_taken = np.zeros(len(self.positions), dtype=bool)
        for row in best[np.argsort(-chance[best], kind="stable")]:
            if path[residue[row]] == DUMMY and (is_fixed[row] or not is_taken[root[row]]):
                path[residue[row]], is_taken[root[row]] = self._grouping[row], True
        return path

    def amended(self, path: Ints) -> Ints:
        """The path, but with each residue and root that are each other's likeliest. The best path may lack some."""
        path, root = path.copy(), lookup(self.groupings.root, path, -1)
        likeliest, residues = self.roots.argmax(axis=1), np.arange(self.residues)
        chance = self.roots[residues, likeliest]
        is_likely = (self.roots.argmax(axis=0)[likeliest] == residues) & (chance > WORTH_AMENDING)
        is_likely &= chance > np.where(root >= 0, self.roots[residues, root], 1 - self.roots.sum(axis=1))
        is_lacking = is_likely & ~(self.same_amide[likeliest, root] & (root >= 0))
        path[np.isin(root, likeliest[is_lacking])] = DUMMY
        for residue in np.flatnonzero(is_lacking).tolist():
            path[residue] = self.best_grouping(residue, likeliest[residue])
        return path

    def agreeing(self, path: Groupings) -> Floats:
        """The chance that each residue's strip shows the path's value in each role, if its N and H are the path's."""
        rows = np.flatnonzero(self.same_shifts[path.root[self._residue], self._root])
        residue, probability = self._residue[rows], self._probability[rows]
        agrees = np.abs(self.groupings.value[self._grouping[rows]] - path.value[residue]) < SAME_SHIFTS.c
        shares = np.column_stack([group_sum(residue, probability * role, self.residues) for role in agrees.T])
        return shares / np.maximum(group_sum(residue, probability, self.residues), 1e-12)[:, None]

    def holding(self, residue: int, root: int, members: Ints) -> Floats:
        """The chance that each slot holds its peak of `members`, if the residue has this root's N and H."""
        rows = self._rows_of(residue)
        rows = rows.start + self.same_shifts[root].take(self._root[rows]).nonzero()[0]
        probability = self._probability[rows]
        return probability @ (self.groupings.peak[self._grouping[rows]] == members) / max(probability.sum(), 1e-12)

    def _rows_of(self, residue: int) -> slice:
        return slice(*self._residue.searchsorted((residue, residue + 1)).tolist())

    def _within(self, reach: Ppm) -> Bools:
        n, h = self.positions.T
        return (np.abs(n[:, None] - n) <= reach.n) & (np.abs(h[:, None] - h) <= reach.h)

    def _pooled(self, alike: Bools) -> Floats:
        """The probabilities summed over the roots that are `alike`. No root counts for more than 1 in all."""
        return np.minimum((self.roots / np.maximum(self.roots.sum(axis=0), 1)) @ csr_array(alike), 1)
