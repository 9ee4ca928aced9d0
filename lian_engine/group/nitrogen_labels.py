"""The user's labels on an N-N list. Each names an amide, which is fixed like any other, and a neighbour's nitrogen."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lian_engine.group.constraints import Constraints
from lian_engine.group.nitrogen_strips import NitrogenStrips
from lian_engine.maths import Bools
from lian_engine.model.atoms import Role


class NamedNitrogen(NamedTuple):
    """A peak in the strip of `residue`, and the role that the user gave it."""

    peak: int
    residue: int
    role: Role
    roots: Bools
    """Those that may have that role, as their N lies at the peak's."""


def named_nitrogens(strips: NitrogenStrips, constraints: Constraints) -> Iterator[NamedNitrogen]:
    """A label that no root can honour is left out, and the result says so."""
    reach = strips.scatter.tolerance(strips.known.noise.c)
    for item in constraints.labelled:
        if item.role and item.residue is not None and strips.peaks.source[item.peak] == strips.known.source:
            places = strips.known.unfolded(strips.peaks.shift[[item.peak]])
            is_near = (np.abs(strips.amides.places[:, None] - places) <= reach).any(axis=1)
            roots, named = strips.amides.at_places @ is_near > 0, item.residue + item.role.offset
            if 0 <= named < len(constraints.allowed) and (constraints.allowed[named] & roots).any():
                yield NamedNitrogen(item.peak, item.residue, item.role, roots)


def with_named_nitrogens(constraints: Constraints, lists: list[NitrogenStrips]) -> Constraints:
    """A residue whose nitrogen is named can take only a root that has it."""
    for strips in lists:
        allowed = constraints.allowed.copy()
        for named in named_nitrogens(strips, constraints):
            allowed[named.residue + named.role.offset] &= named.roots
        constraints = replace(constraints, allowed=allowed)
    return constraints
