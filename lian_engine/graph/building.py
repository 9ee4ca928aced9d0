"""Build the graph's stages from what a cost model says of each residue. Residues count from 0."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from lian_engine.graph.layers import DUMMY, Stage
from lian_engine.maths import Floats, Ints
from lian_engine.run import Run

NOT_IN_ROW = -1
BEFORE_THE_SEQUENCE = -1
"""The number of the unknown residue that the first amide may see."""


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
