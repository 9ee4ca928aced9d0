"""The one form in which any list, beyond the backbone's carbons, adds to the costs: log odds, which add up."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from enum import IntEnum
from functools import reduce

import numpy as np

from lian_engine.backbone.plausibility import ByGlycines
from lian_engine.maths import Floats, Ints
from lian_engine.priors.any_residue import LETTERS
from lian_engine.priors.residue_priors import Spacing


class Beside(IntEnum):
    """What lies next to a root, other than a root that its peaks point to."""

    UNMATCHED = 0
    """Another root lies there."""
    GAP = 1
    """A residue that is left empty lies there, or the chain ends."""
    PROLINE = 2


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one source says of the roots, as log odds against each root's having any neighbours at all."""

    pairs: Floats
    """At [a, b], the log odds that root b follows root a."""
    onwards: Floats
    """The log odds of what else may follow each root, shape (roots, Beside).

    A pair that is given no link is charged as UNMATCHED on both sides, so evidence against it cannot be escaped.
    """
    backwards: Floats
    """The log odds of what else may precede each root, shape (roots, Beside)."""
    glycines: ByGlycines
    """The log odds that each root's residue is a Gly or not, and that the preceding one is or not."""
    types: Floats
    """The log odds of each type, for a root's own residue and the preceding one. Shape (2, LETTERS, roots)."""
    types_by_end: Floats
    """The same for the preceding residue, where they depend on which peaks are taken for its CA and CB.

    The shape is (LETTERS, preceding ends), or (LETTERS, 1) if the source says nothing of that.
    """
    by_spacing: Floats
    """What is added to `pairs` between residues of each Spacing, or zeros of shape (Spacing, 1, 1)."""

    @classmethod
    def of(cls, roots: int, **given: Floats) -> "Evidence":
        """Evidence that is silent on all but the fields given. Two roots that it speaks against can then still meet."""
        shapes = {"pairs": (roots, roots), "glycines": (2, 2, roots), "types": (2, len(LETTERS), roots)}
        shapes |= dict.fromkeys(("onwards", "backwards"), (roots, len(Beside)))
        shapes |= {"types_by_end": (len(LETTERS), 1), "by_spacing": (len(Spacing), 1, 1)}
        return cls(**{name: given[name] if name in given else np.zeros(shape) for name, shape in shapes.items()})

    @classmethod
    def total(cls, parts: Iterable["Evidence | None"]) -> "Evidence | None":
        """The sum over those sources that have anything to say, or None if none has."""
        found = [part for part in parts if part]
        if not found:
            return None
        return cls(*(reduce(np.add, (getattr(part, each.name) for part in found)) for each in fields(cls)))

    def against(self, beside: Beside) -> Floats:
        """At [a, b], the log odds that b follows a, against both roots' having that beside them instead."""
        return self.pairs - self.onwards[:, beside, None] - self.backwards[:, beside]

    def along(self, roots: Ints) -> Floats:
        """The log odds that each root of a path follows the one before it, or 0 beside an empty residue."""
        return np.append(0, self.pairs[roots[:-1], roots[1:]] * (roots[:-1] >= 0) * (roots[1:] >= 0))
