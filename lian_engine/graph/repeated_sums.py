"""The sum over paths again and again, at changing prices.

With all vertices numbered in one run, the sum is two triangular systems of equations. On a small graph, SciPy solves
those far faster than Python can go stage by stage.
"""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve_triangular

from lian_engine.graph.layers import Graph
from lian_engine.graph.sums import LARGEST_EXPONENT, sum_paths
from lian_engine.maths import Floats
from lian_engine.maths.arrays import group_sum

SAFE_RANGE = 1e120  # of a forward sum, within which a float keeps its digits through what follows
SAFE_BACKWARD = 1e170  # and of a backward one, whose product with that must not overflow


class RepeatedSums:
    """Sums one graph's paths at one set of prices after another.

    The sums span thousands of orders of magnitude. So each residue's arcs are rescaled by what the last call found,
    and when that is too far out, the careful stage-by-stage sum takes over for a call.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph, (tails, heads, first) = graph, graph.numbered()
        self.size, self.end, self.rows = int(first[-1]), int(first[-2]), first[:-1]
        self.after_placing = np.array(graph.layers) + 1
        self.placing = np.concatenate([np.full(len(s.costs), s.groupings is not None) for s in graph.stages])
        self.tails, self.heads = tails[self.placing], heads[self.placing]
        costs = np.concatenate([stage.costs for stage in graph.stages])
        self.costs, diagonal = costs[self.placing], np.arange(self.size) * (self.size + 1)
        cells, cell = np.unique(np.append(tails * self.size + heads, diagonal), return_inverse=True)
        self.cell, self.indices = cell[: len(tails)], (cells % self.size).astype(np.int32)
        self.indptr = np.searchsorted(cells, np.arange(self.size + 1) * self.size).astype(np.int32)
        self.constant = -group_sum(self.cell[~self.placing], np.exp(-costs[~self.placing]), len(cells))
        self.cell = self.cell[self.placing]
        self.last: tuple[Floats, Floats, Floats] | None = None

    def __call__(self, prices: Floats) -> tuple[float, Floats]:
        """The log of the total weight, and the probability of each of the graph's placements."""
        surcharge = (self.graph.uses @ prices)[self.graph.placements[1]]
        if (found := self._solve(surcharge)) is None:
            sums = sum_paths(self.graph, prices)
            found = sums.log_total, sums.placements, sums.log_scales
        self.last = surcharge, found[1], found[2]
        return found[:2]

    def _solve(self, surcharge: Floats) -> tuple[float, Floats, Floats] | None:
        if self.last is None:
            return None
        residue, (old_surcharge, old_placements, scales) = self.graph.placements[0], self.last
        scales = scales - group_sum(residue, old_placements * (surcharge - old_surcharge), len(scales))
        weights = np.exp(np.minimum(-self.costs - surcharge - scales[residue], LARGEST_EXPONENT))
        values = self.constant - group_sum(self.cell, weights, len(self.constant))
        matrix = csc_array((values, self.indices, self.indptr), shape=(self.size, self.size))
        source = np.zeros(self.size)
        source[0] = 1
        forward = spsolve_triangular(matrix, source, lower=True, overwrite_A=True, unit_diagonal=True)
        totals = np.append(
            np.add.reduceat(np.minimum(forward, SAFE_RANGE), self.rows)[self.after_placing], forward[self.end]
        )
        if not ((totals > 1 / SAFE_RANGE) & (totals < SAFE_RANGE)).all():
            return None
        source[0], source[self.end] = 0, 1 / forward[self.end]
        backward = spsolve_triangular(matrix.T, source, lower=False, overwrite_A=True, unit_diagonal=True)
        if not (backward < SAFE_BACKWARD).all():
            return None
        placements = forward[self.tails] * backward[self.heads] * weights
        return float(np.log(totals[-1]) + scales.sum()), placements, scales + np.diff(np.log(totals[:-1]), prepend=0)
