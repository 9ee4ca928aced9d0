"""The sum over paths again and again, at changing prices.

Number all vertices in one run, and let W[head, tail] be the weight of the arcs between two. The weight x of the paths
up to each vertex then solves (1 - W) x = start, and that of the paths on from it solves the transposed system. Both
are triangular, and on a small graph SciPy solves them far faster than Python can go stage by stage.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve_triangular

from lian_engine.graph.layers import Graph
from lian_engine.graph.sums import LARGEST_EXPONENT, sum_paths
from lian_engine.maths import Floats
from lian_engine.maths.arrays import group_sum

SAFE_RANGE = 1e120  # of a forward sum, within which a float keeps its digits through what follows
SAFE_BACKWARD = 1e170  # and of a backward one, whose product with that must not overflow


class _Sum(NamedTuple):
    log_total: float
    placements: Floats
    log_scales: Floats
    surcharge: Floats
    """What the prices added to the cost of each placement."""


class RepeatedSums:
    """Sums one graph's paths at one set of prices after another.

    The sums span thousands of orders of magnitude. So each residue's arcs are rescaled by what the last call found,
    and when that is too far out, the careful stage-by-stage sum takes over for a call.
    """

    def __init__(self, graph: Graph) -> None:
        tails, heads, first = graph.numbered()
        costs = np.concatenate([stage.costs for stage in graph.stages])
        is_placing = np.concatenate([np.full(len(s.costs), s.groupings is not None) for s in graph.stages])
        self.graph = graph
        self.last: _Sum | None = None
        self.vertices, self.end, self.row_starts = int(first[-1]), int(first[-2]), first[:-1]
        self.tails, self.heads, self.costs = tails[is_placing], heads[is_placing], costs[is_placing]

        # The cells of 1 - W that can be filled. Only those of the placing arcs change with the prices.
        diagonal = np.arange(self.vertices) * (self.vertices + 1)
        cells, cell_of = np.unique(np.append(tails * self.vertices + heads, diagonal), return_inverse=True)
        cell_of_arc = cell_of[: len(tails)]
        self.indices = (cells % self.vertices).astype(np.int32)
        self.indptr = np.searchsorted(cells, np.arange(self.vertices + 1) * self.vertices).astype(np.int32)
        self.placing_cells = cell_of_arc[is_placing]
        self.other_values = -group_sum(cell_of_arc[~is_placing], np.exp(-costs[~is_placing]), len(cells))

    def __call__(self, prices: Floats) -> tuple[float, Floats]:
        """The log of the total weight, and the probability of each of the graph's placements."""
        surcharge = (self.graph.uses @ prices)[self.graph.placements[1]]
        found = self._solve(surcharge, self.last) if self.last else None
        if found is None:
            sums = sum_paths(self.graph, prices)
            found = _Sum(sums.log_total, sums.placements, sums.log_scales, surcharge)
        self.last = found
        return found.log_total, found.placements

    def _solve(self, surcharge: Floats, last: _Sum) -> _Sum | None:
        residue = self.graph.placements[0]
        dearer_by = group_sum(residue, last.placements * (surcharge - last.surcharge), len(last.log_scales))
        scales = last.log_scales - dearer_by
        weights = np.exp(np.minimum(-self.costs - surcharge - scales[residue], LARGEST_EXPONENT))
        values = self.other_values - group_sum(self.placing_cells, weights, len(self.other_values))
        matrix = csc_array((values, self.indices, self.indptr), shape=(self.vertices, self.vertices))
        forward = spsolve_triangular(matrix, self._only(0), lower=True, overwrite_A=True, unit_diagonal=True)
        by_row = np.add.reduceat(np.minimum(forward, SAFE_RANGE), self.row_starts)
        after_each_residue, total = by_row[np.add(self.graph.layers, 1)], forward[self.end]
        if not all(((sums > 1 / SAFE_RANGE) & (sums < SAFE_RANGE)).all() for sums in (after_each_residue, total)):
            return None
        end = self._only(self.end) / total
        backward = spsolve_triangular(matrix.T, end, lower=False, overwrite_A=True, unit_diagonal=True)
        if not (backward < SAFE_BACKWARD).all():
            return None
        placements = forward[self.tails] * backward[self.heads] * weights
        true_scales = scales + np.diff(np.log(after_each_residue), prepend=0)
        return _Sum(float(np.log(total) + scales.sum()), placements, true_scales, surcharge)

    def _only(self, vertex: int) -> Floats:
        unit = np.zeros(self.vertices)
        unit[vertex] = 1
        return unit
