"""The groupings that count as real amides, and so teach what the lists are like."""

from dataclasses import dataclass

import numpy as np

from lian_engine.group.groupings import Groupings
from lian_engine.maths import Bools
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


def examples_on_path(path: Groupings, sequence: str) -> Examples:
    is_glycine, is_filled = np.array(list("X" + sequence)) == "G", path.root >= 0
    return Examples(path.take(is_filled), is_glycine[1:][is_filled], is_glycine[:-1][is_filled], path)
