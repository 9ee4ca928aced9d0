"""The layered graph, and how it is built from what a cost model says of each residue. Residues count from 0.

A path takes one grouping, or the dummy, for each residue. The published method joins the groupings of neighbouring
layers by edges. Here a grouping is itself an arc, from its preceding end to its own end, and the arcs between the
ends of neighbours carry the links. The paths and their costs are the same, but rival groupings share their ends, and
residues of one type share their link arcs, so memory does not grow with layers times links.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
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
"""The null assignment, which an empty residue takes in place of a grouping. Its vertex is number 0 of every row."""

NOT_IN_ROW = -1
BEFORE_THE_SEQUENCE = -1
"""The number of the unknown residue that the first amide may see."""


@dataclass(frozen=True, eq=False)
class Stage:
    """The arcs from one row of vertices, their tails, to the next row, their heads."""

    tails: Ints
    heads: Ints
    costs: Floats
    shape: tuple[int, int]
    """The lengths of the row of tails and of the row of heads."""
    groupings: Ints | None = None
    """Each arc's grouping, if this is the stage that places a residue."""
    shared: bool = False
    """Many residues have this very stage, so it pays to keep it as a matrix. Its arcs are sorted by tail."""
    hubs: int = 1
    """The first so many heads are the dummy's vertex and the hubs, which every subgraph keeps."""

    def __post_init__(self) -> None:
        # Arcs are most of a run's memory, so their numbers take four bytes.
        for name in "tails", "heads", "groupings":
            if (numbers := getattr(self, name)) is not None and numbers.dtype != np.int32:
                object.__setattr__(self, name, numbers.astype(np.int32))

    @cached_property
    def starts(self) -> Ints:
        """Where each tail's arcs begin, in a shared stage."""
        return np.searchsorted(self.tails, np.arange(self.shape[0] + 1, dtype=np.int32)).astype(self.tails.dtype)

    def arcs_between(self, tails: Bools, heads: Bools) -> Ints:
        """The numbers of the arcs from the marked tails to the marked heads."""
        if self.shared:
            marked = tails.nonzero()[0]
            arcs = spans(self.starts[marked], self.starts[marked + 1])[1]
            return arcs[heads.take(self.heads[arcs])]
        arcs = heads.take(self.heads).nonzero()[0]
        return arcs[tails.take(self.tails[arcs])]


def shared_stage(tails: Ints, heads: Ints, costs: Floats, shape: tuple[int, int], hubs: int = 1) -> Stage:
    order = np.argsort(tails, kind="stable")
    return Stage(tails[order], heads[order], costs[order], shape, shared=True, hubs=hubs)


@dataclass(frozen=True, eq=False)
class Graph:
    """Stages, one after another. The first row of vertices and the last have one each, and paths run between them."""

    stages: tuple[Stage, ...]
    uses: csr_array
    """Which roots and contested peaks each grouping uses. The last row, the dummy's, is empty."""
    penalties: Floats
    """The cost of using each root and contested peak again."""
    origins: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """The number that each vertex has in the graph that this one was taken from, if it is a subgraph."""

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
    def size(self) -> int:
        """The number of arcs."""
        return sum(len(stage.costs) for stage in self.stages)

    @cached_property
    def first_vertices(self) -> Ints:
        """Where each row begins when all vertices are numbered in one run, and last their count."""
        return np.cumsum([0] + [stage.shape[0] for stage in self.stages] + [self.stages[-1].shape[1]])

    def by_stage(self, of_vertices: np.ndarray) -> list[np.ndarray]:
        """A value for each vertex, split into the stages' rows of heads."""
        return [of_vertices[start:stop] for start, stop in pairwise(self.first_vertices[1:].tolist())]

    @cached_property
    def flat(self) -> "FlatGraph":
        """The whole graph, with every arc written out."""
        arcs = [np.arange(len(stage.costs)) for stage in self.stages]
        return self._flattened(np.arange(self.first_vertices[-1]), arcs)

    def flat_subgraph(self, keep: list[Bools]) -> "FlatGraph":
        """The flat form of `subgraph(keep)`, without the time that it takes to make the stages."""
        return self._flattened(*self._reached(keep))

    def subgraph(self, keep: list[Bools]) -> "Graph":
        """The arcs among the vertices marked in each stage's row of heads, less those that no path can reach."""
        vertices, arcs = self._reached(keep)
        flat = self._flattened(vertices, arcs)
        counts, first, lengths = flat.arcs_by_stage, flat.first_vertices, np.diff(flat.first_vertices)
        tails: np.ndarray = (flat.tails - first[:-2].repeat(counts)).astype(np.int32)
        heads: np.ndarray = (flat.heads - first[1:-1].repeat(counts)).astype(np.int32)
        hubs = vertices.searchsorted(self.first_vertices[1:-1] + self._hubs) - first[1:-1]
        stages, start = [], 0
        for stage, own, shape, its_hubs in zip(
            self.stages, arcs, pairwise(lengths.tolist()), hubs.tolist(), strict=True
        ):
            part, start = slice(start, start + len(own)), start + len(own)
            groupings = None if stage.groupings is None else stage.groupings[own]
            stages.append(Stage(tails[part], heads[part], flat.costs[part], shape, groupings, hubs=its_hubs))
        return Graph(tuple(stages), self.uses, self.penalties, vertices)

    def marked_in(self, part: "Graph", marks: list[Bools]) -> list[Bools]:
        """The heads that are marked in a subgraph, by their places in this graph."""
        marked = np.zeros(self.first_vertices[-1], dtype=bool)
        marked[part.origins[1:]] = np.concatenate(marks)
        return self.by_stage(marked)

    @cached_property
    def _hubs(self) -> Ints:
        return np.array([stage.hubs for stage in self.stages])

    def _reached(self, keep: list[Bools]) -> tuple[Ints, list[Ints]]:
        """The vertices that paths reach through the marked heads and the hubs, and each stage's arcs among them."""
        is_reached = np.zeros(self.first_vertices[-1], dtype=bool)
        is_reached[self.first_vertices[:-1]] = True  # Vertex 0 of each row stays, since it is the dummy's.
        wanted, first_heads = np.concatenate([[True], *keep]), self.first_vertices[1:-1]
        wanted[spans(first_heads, first_heads + self._hubs)[1]] = True
        before, arcs = is_reached[:1], []
        for stage, heads, after in zip(self.stages, self.by_stage(wanted), self.by_stage(is_reached), strict=True):
            arcs.append(stage.arcs_between(before, heads))
            after.put(stage.heads[arcs[-1]], True)
            before = after
        return is_reached.nonzero()[0], arcs

    def _flattened(self, vertices: Ints, arcs: list[Ints]) -> "FlatGraph":
        """These vertices, numbered anew, with these arcs of each stage."""
        first, counts = self.first_vertices, np.array([len(each) for each in arcs])
        number = np.empty(first[-1], dtype=np.int64)
        number[vertices] = np.arange(len(vertices))
        taken = list(zip(self.stages, arcs, strict=True))
        ends = counts.cumsum()
        residues, placing = spans((ends - counts)[self.layers], ends[self.layers])
        return FlatGraph(
            tails=number[np.concatenate([stage.tails[own] for stage, own in taken]) + first[:-2].repeat(counts)],
            heads=number[np.concatenate([stage.heads[own] for stage, own in taken]) + first[1:-1].repeat(counts)],
            costs=np.concatenate([stage.costs[own] for stage, own in taken]),
            placing=placing,
            residues=residues,
            groupings=np.concatenate([stage.groupings[own] for stage, own in taken if stage.groupings is not None]),
            first_vertices=vertices.searchsorted(first),
            arcs_by_stage=counts,
            layers=np.array(self.layers),
        )


@dataclass(frozen=True, eq=False)
class FlatGraph:
    """A graph as one list of arcs, stage after stage, with all its vertices numbered in one run.

    No stage is shared here, so this form suits only a small graph, such as the likely part of a protein's.
    """

    tails: Ints
    heads: Ints
    costs: Floats
    placing: Ints
    """The numbers of the arcs that place a grouping."""
    residues: Ints
    """The residue of each placing arc."""
    groupings: Ints
    """The grouping of each placing arc."""
    first_vertices: Ints
    """The number of each row's first vertex, and last the count of all vertices."""
    arcs_by_stage: Ints
    """How many arcs each stage has."""
    layers: Ints
    """The stage that places each residue."""

    @property
    def size(self) -> int:
        return len(self.costs)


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
    """The stages of a graph: for each residue, the one that places it and those that cross to the next.

    Each residue's kind is its type, as a rule. `own_end` and `preceding_end` give each grouping's two ends.
    """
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
