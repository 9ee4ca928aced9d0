"""Build the graph's stages from what a cost model says of each residue. Residues count from 0."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lian_engine.clock import in_time
from lian_engine.graph.layers import DUMMY, Stage
from lian_engine.maths import Floats, Ints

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

Both rows are sorted and begin with the dummy. Residues of one type get the same own ends, so they may share a stage.
The first crossing is from BEFORE_THE_SEQUENCE.
"""


def build(
    layers: list[Layer], sequence: str, crossing: Crossing, own_end: Ints, preceding_end: Ints
) -> tuple[Stage, ...]:
    """`own_end` and `preceding_end` give each grouping's two ends."""
    own_end, preceding_end = np.append(own_end, DUMMY), np.append(preceding_end, DUMMY)
    by_type: dict[str, list[Ints]] = {}
    for letter, layer in zip(sequence, layers, strict=True):
        by_type.setdefault(letter, []).append(own_end[layer.groupings])
    own_rows = {letter: _row(np.concatenate(ends)) for letter, ends in by_type.items()}
    only_dummy = np.array([DUMMY])
    preceding_rows = [_row(preceding_end[layer.groupings]) for layer in layers] + [only_dummy]
    stages = list(crossing(BEFORE_THE_SEQUENCE, only_dummy, preceding_rows[0]))
    for residue, (groupings, costs) in in_time(enumerate(layers)):
        preceding, own = preceding_rows[residue], own_rows[sequence[residue]]
        tails, heads = vertices_in(preceding, preceding_end[groupings]), vertices_in(own, own_end[groupings])
        stages.append(Stage(tails, heads, costs, (len(preceding), len(own)), groupings))
        stages += crossing(residue, own, preceding_rows[residue + 1])
    return tuple(stages)


def _row(ends: Ints) -> Ints:
    """The distinct ends in order, the dummy first."""
    return np.flatnonzero(np.bincount(np.append(ends, DUMMY) + 1)) - 1


def vertices_in(row: Ints, ends: Ints) -> Ints:
    """The place of each of these ends in a row, or NOT_IN_ROW."""
    place = np.full(max(row[-1], ends.max(initial=0)) + 2, NOT_IN_ROW)
    place[row] = np.arange(len(row))
    return place.take(ends)
