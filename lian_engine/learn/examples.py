"""The groupings that count as real amides, and so teach what the lists are like."""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.group.groupings import Groupings
from lian_engine.maths import Bools, Ints
from lian_engine.model.atoms import CA, GLYCINE_CA_BELOW


@dataclass(frozen=True, eq=False)
class Examples:
    groupings: Groupings
    is_glycine: Bools
    follows_glycine: Bools
    path: Groupings | None = None
    """The same groupings by residue, once the sequence has been used. Neighbours can then be compared."""


def examples_by_shifts(groupings: Groupings) -> Examples:
    return Examples(groupings, groupings.shift(CA(0)) < GLYCINE_CA_BELOW, groupings.shift(CA(-1)) < GLYCINE_CA_BELOW)


def examples_at(groupings: Groupings, residues: Ints, sequence: str) -> Examples:
    is_glycine = np.array(list("X" + sequence)) == "G"
    return Examples(groupings, is_glycine[residues + 1], is_glycine[residues])


def examples_on_path(path: Groupings, sequence: str) -> Examples:
    filled = np.flatnonzero(path.root >= 0)
    return replace(examples_at(path.take(filled), filled, sequence), path=path)
