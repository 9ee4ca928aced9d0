"""What a smoothed solution says about each residue: its amide, and the carbons that come with it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from lian_engine import tuning
from lian_engine.graph.layers import DUMMY
from lian_engine.group.plausibility import Evidence
from lian_engine.group.search import Groupings
from lian_engine.maths.arrays import Bools, Ints, best_of_each, group_sum
from lian_engine.model.peaks import Floats
from lian_engine.solve.smooth import Smoothed


@dataclass(frozen=True, eq=False)
class Beliefs:
    """Probabilities before calibration. Residues count from 0."""

    evidence: Evidence
    smoothed: Smoothed
    residues: int

    @cached_property
    def _real(self) -> tuple[Ints, Ints, Floats]:
        real = self.smoothed.grouping != DUMMY
        return self.smoothed.residue[real], self.smoothed.grouping[real], self.smoothed.probability[real]

    @cached_property
    def roots(self) -> Floats:
        """The probability of each root at each residue, shape (residues, roots)."""
        residue, grouping, probability = self._real
        count = len(self.evidence.roots)
        cells = residue * count + self.evidence.groupings.root[grouping]
        return group_sum(cells, probability, self.residues * count).reshape(self.residues, count)

    @cached_property
    def same_amide(self) -> Bools:
        """Whether two roots are so close that a label on one is as good as a label on the other."""
        return self._within(tuning.SAME_AMIDE if self.evidence.data.systems is None else (0.0, 0.0))

    @cached_property
    def same_shifts(self) -> Bools:
        """Whether two roots, though they may be two peaks, would give a residue much the same N and H."""
        return self._within(tuning.SAME_SHIFTS)

    def _within(self, reach: tuple[float, float]) -> Bools:
        position = self.evidence.roots.position
        n, h = (np.abs(position[:, [axis]] - position[:, axis]) <= reach[axis] for axis in (0, 1))
        return n & h

    @cached_property
    def amides(self) -> Floats:
        """Like `roots`, but counting the roots that are the same amide."""
        return self._pooled(self.same_amide)

    @cached_property
    def shifts(self) -> Floats:
        """Like `roots`, but counting the roots with the same shifts."""
        return self._pooled(self.same_shifts)

    def _pooled(self, alike: Bools) -> Floats:
        """An unsettled root cannot exceed 1 in all."""
        return np.minimum((self.roots / np.maximum(self.roots.sum(axis=0), 1)) @ csr_array(alike), 1)

    def best_grouping(self, residue: int, root: int) -> int:
        residues, grouping, probability = self._real
        rows = slice(*np.searchsorted(residues, [residue, residue + 1]))
        mine = self.evidence.groupings.root[grouping[rows]] == root
        return int(grouping[rows][mine][np.argmax(probability[rows][mine])])

    @cached_property
    def sure_path(self) -> Ints:
        """Each residue's likeliest grouping where its amide is likely enough to learn from, and -1 elsewhere."""
        residue, grouping, probability = self._real
        best, path = best_of_each(residue, probability), np.full(self.residues, DUMMY)
        best = best[self.amides[residue[best], self.evidence.groupings.root[grouping[best]]] >= tuning.LEARN_FROM]
        path[residue[best]] = grouping[best]
        return path

    @cached_property
    def greedy_path(self) -> Ints:
        """An answer that needs no solver: the likeliest placements first, each if its residue and root are free."""
        residue, grouping, probability = self._real
        root, path = self.evidence.groupings.root[grouping], np.full(self.residues, DUMMY)
        is_fixed = np.isin(residue, list(self.evidence.constraints.fixed))
        chance = self.roots[residue, root] + is_fixed
        best = best_of_each(residue * len(self.evidence.roots) + root, probability)
        best = best[chance[best] > 1 - self.roots.sum(axis=1)[residue[best]]]
        is_taken = np.zeros(len(self.evidence.roots), dtype=bool)
        for row in best[np.argsort(-chance[best], kind="stable")]:
            if path[residue[row]] == DUMMY and (is_fixed[row] or not is_taken[root[row]]):
                path[residue[row]], is_taken[root[row]] = grouping[row], True
        return path

    def agreeing(self, values: Floats, roots: Ints) -> Floats:
        """The chance that each residue's strip shows these values, (residues, 6), if its N and H are this root's."""
        residue, grouping, probability = self._real
        probability = probability * self.same_shifts[roots[residue], self.evidence.groupings.root[grouping]]
        agrees = np.abs(self.evidence.groupings.value[grouping] - values[residue]) < tuning.SAME_CARBON
        shares = np.column_stack([group_sum(residue, probability * role, self.residues) for role in agrees.T])
        return shares / np.maximum(group_sum(residue, probability, self.residues), 1e-12)[:, None]


def path_values(groupings: Groupings, path: Ints) -> tuple[Floats, Floats]:
    """The value and variance of each role at each residue, NaN at the dummy."""
    return np.vstack([groupings.value, np.full(6, np.nan)])[path], np.vstack([groupings.variance, np.ones(6)])[path]


def both_views(by_role: Floats, fill: float = np.nan) -> Floats:
    """Rearrange (residues, 6) as (2, residues, 3): each carbon from its own amide, and from the next."""
    return np.array([by_role[:, :3], np.vstack([by_role[1:, 3:], np.full(3, fill)])])


def path_shifts(evidence: Evidence, path: Ints) -> Floats:
    """N, H, CA, CB and C of each residue, as the path has them. NaN where it has none."""
    values = both_views(path_values(evidence.groupings, path)[0])
    carbons = np.where(np.isnan(values[0]), values[1], values[0])
    amides = evidence.roots.position[evidence.groupings.root[path]]
    return np.column_stack([np.where(path[:, None] == DUMMY, np.nan, amides), carbons])
