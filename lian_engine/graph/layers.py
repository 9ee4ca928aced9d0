"""The layered graph.

A path takes one grouping, or the dummy, for each residue. The published method joins the groupings of neighbouring
layers by edges. Here a grouping is itself an arc, from its preceding end to its own end, and the arcs between the
ends of neighbours carry the links. The paths and their costs are the same, but rival groupings share their ends, and
residues of one type share their link arcs, so memory does not grow with layers times links.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import spans
from lian_engine.run import Run

DEAREST = 100.0
"""A cap for the cost of arcs that a path may have no way round, so that their weights stay above zero."""
FORBIDDING_PENALTY = 500.0
"""A penalty that stands in for "never", and keeps every part of the linear program feasible."""
DUMMY = -1
"""In place of a grouping: the null assignment. Its vertex is number 0 of every row."""

NOT_IN_ROW = -1
BEFORE_THE_SEQUENCE = -1
"""The number of the unknown residue that the first amide may see."""


@dataclass(frozen=True, eq=False)
class Stage:
    """The arcs from one row of vertices to the next."""

    tails: Ints
    heads: Ints
    costs: Floats
    shape: tuple[int, int]
    """The lengths of the two rows."""
    groupings: Ints | None = None
    """In the stage that places a residue, each arc's grouping."""
    shared: bool = False
    """Many residues have this very stage, so it pays to keep it as a matrix. Its arcs are sorted by tail."""
    hubs: int = 1
    """The first so many heads are the dummy's vertex and the hubs, which every subgraph keeps."""

    def __post_init__(self) -> None:
        # Arcs are most of a run's memory, so their numbers take four bytes.
        for name in "tails", "heads", "groupings":
            if (numbers := getattr(self, name)) is not None:
                object.__setattr__(self, name, np.ascontiguousarray(numbers, dtype=np.int32))

    @cached_property
    def starts(self) -> Ints:
        """Where each tail's arcs begin, in a shared stage."""
        return np.searchsorted(self.tails, np.arange(self.shape[0] + 1, dtype=np.int32)).astype(self.tails.dtype)

    def leaving(self, marked: Bools) -> Ints:
        """The arcs out of the marked tails."""
        if self.shared:
            return spans(self.starts[:-1][marked], self.starts[1:][marked])[1]
        return marked.take(self.tails).nonzero()[0]


def shared_stage(tails: Ints, heads: Ints, costs: Floats, shape: tuple[int, int], hubs: int = 1) -> Stage:
    order = np.argsort(tails, kind="stable")
    return Stage(tails[order], heads[order], costs[order], shape, shared=True, hubs=hubs)


@dataclass(frozen=True, eq=False)
class Graph:
    """Paths run from vertex 0 of the first row to vertex 0 of the last."""

    stages: tuple[Stage, ...]
    uses: csr_array
    """Which roots and contested peaks each grouping uses. The last row, the dummy's, is empty."""
    penalties: Floats
    """The cost of using each of those again."""
    origins: tuple[Ints, ...] = ()
    """In a subgraph, the number that each stage's heads have in the graph that it was taken from."""

    @cached_property
    def layers(self) -> list[int]:
        """The stage that places each residue."""
        return [index for index, stage in enumerate(self.stages) if stage.groupings is not None]

    @cached_property
    def placements(self) -> tuple[Ints, Ints]:
        """The residue and the grouping of every placing arc, end to end."""
        groupings = [stage.groupings for stage in self.stages if stage.groupings is not None]
        return np.repeat(np.arange(len(groupings)), [len(part) for part in groupings]), np.concatenate(groupings)

    @cached_property
    def placing_arcs(self) -> Ints:
        """Where those are among all arcs, end to end."""
        is_placing = [stage.groupings is not None for stage in self.stages]
        return np.flatnonzero(np.repeat(is_placing, [len(stage.costs) for stage in self.stages]))

    @cached_property
    def users(self) -> csr_array:
        """The transpose of `uses`, without the dummy."""
        return self.uses[:-1].T

    @property
    def size(self) -> int:
        return sum(len(stage.costs) for stage in self.stages)

    @cached_property
    def first_vertices(self) -> Ints:
        """With all vertices numbered in one run: where each row begins, and last their count."""
        return np.cumsum([0] + [stage.shape[0] for stage in self.stages] + [self.stages[-1].shape[1]])

    @cached_property
    def numbered(self) -> tuple[Ints, Ints]:
        """Every arc's tail and head, by those numbers."""
        first = self.first_vertices.tolist()
        tails = np.concatenate([stage.tails + first[index] for index, stage in enumerate(self.stages)])
        heads = np.concatenate([stage.heads + first[index + 1] for index, stage in enumerate(self.stages)])
        return tails, heads

    def by_stage(self, of_vertices: np.ndarray) -> list[np.ndarray]:
        """A value for each vertex, split into the stages' rows of heads."""
        return [of_vertices[start:stop] for start, stop in pairwise(self.first_vertices[1:].tolist())]

    def subgraph(self, keep: list[Bools]) -> "Graph":
        """The arcs among the vertices marked in each stage's row of heads, less those that no path can reach."""
        stages, reached, number, shape = [], np.ones(1, dtype=bool), np.zeros(1, dtype=int), (1, 1)
        origins = []
        for stage, marked in zip(self.stages, keep, strict=True):
            wanted, arcs = marked.copy(), stage.leaving(reached)
            wanted[: stage.hubs] = True
            arcs = arcs[wanted.take(stage.heads.take(arcs))]
            heads, tails = stage.heads.take(arcs), number.take(stage.tails.take(arcs))
            reached, number = np.zeros(stage.shape[1], dtype=bool), np.empty(stage.shape[1], dtype=stage.heads.dtype)
            reached[heads] = reached[0] = True
            kept = reached.nonzero()[0]
            number[kept] = np.arange(len(kept))
            groupings = None if stage.groupings is None else stage.groupings.take(arcs)
            shape, hubs = (shape[1], len(kept)), int(kept.searchsorted(stage.hubs))
            stages.append(Stage(tails, number.take(heads), stage.costs.take(arcs), shape, groupings, hubs=hubs))
            origins.append(kept)
        return Graph(tuple(stages), self.uses, self.penalties, tuple(origins))

    def marked_in(self, part: "Graph", marks: list[Bools]) -> list[Bools]:
        """The heads that are marked in a subgraph, by their places in this graph."""
        rows = self.by_stage(np.zeros(self.first_vertices[-1], dtype=bool))
        for row, origins, marked in zip(rows, part.origins, marks, strict=True):
            row[origins] = marked
        return rows


class Layer(NamedTuple):
    """The groupings that a residue may take, the dummy among them unless it is fixed, and their costs."""

    groupings: Ints
    costs: Floats


class Arcs(NamedTuple):
    """Some of a stage's arcs."""

    tails: Ints
    heads: Ints
    costs: Floats


def joined(parts: list[Arcs]) -> Arcs:
    return Arcs._make(np.concatenate(column) for column in zip(*parts, strict=True))


Crossing = Callable[[int, Ints, Ints], tuple[Stage, ...]]
"""Given a residue, its row of own ends and the next one's row of preceding ends: the stages between the two rows.

Both rows are sorted and begin with the dummy. Residues of one kind get the same own ends, so they may share a stage.
The first crossing is from BEFORE_THE_SEQUENCE.
"""


def build(
    layers: list[Layer], kinds: Sequence[Hashable], crossing: Crossing, own_end: Ints, preceding_end: Ints, run: Run
) -> tuple[Stage, ...]:
    """Each residue's kind is its type, as a rule. `own_end` and `preceding_end` give each grouping's two ends."""
    own_end, preceding_end = np.append(own_end, DUMMY), np.append(preceding_end, DUMMY)
    by_kind: dict[Hashable, list[Ints]] = {}
    for kind, layer in zip(kinds, layers, strict=True):
        by_kind.setdefault(kind, []).append(layer.groupings)
    own_rows = {kind: _row(own_end[np.concatenate(groupings)]) for kind, groupings in by_kind.items()}
    only_dummy = np.array([DUMMY])
    preceding_rows = [_row(preceding_end[layer.groupings]) for layer in layers] + [only_dummy]
    stages = list(crossing(BEFORE_THE_SEQUENCE, only_dummy, preceding_rows[0]))
    for residue, (groupings, costs) in enumerate(layers):
        run.check_time()
        preceding, own = preceding_rows[residue], own_rows[kinds[residue]]
        tails, heads = vertices_in(preceding, preceding_end[groupings]), vertices_in(own, own_end[groupings])
        stages.append(Stage(tails, heads, costs, (len(preceding), len(own)), groupings))
        stages += crossing(residue, own, preceding_rows[residue + 1])
    return tuple(stages)


def _row(ends: Ints) -> Ints:
    """The distinct ends in order, the dummy first."""
    counts = np.bincount(ends + 1, minlength=1)
    counts[0] = 1
    return counts.nonzero()[0] - 1


def vertices_in(row: Ints, ends: Ints) -> Ints:
    """The place of each of these ends in a row, or NOT_IN_ROW."""
    place = np.full(max(row[-1], ends.max(initial=0)) + 2, NOT_IN_ROW)
    place[row] = np.arange(len(row))
    return place.take(ends)
