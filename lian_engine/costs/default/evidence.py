"""What lists without carbons say about which root follows which, and their types. Their log odds add up."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lian_engine.group.detection import ByGlycines
from lian_engine.maths import Floats, Ints


class Beside(IntEnum):
    """What lies next to a root, other than a root that its peaks point to."""

    UNMATCHED = 0
    """Another root."""
    GAP = 1
    """A residue that is left empty, or the chain's end."""
    PROLINE = 2


@dataclass(frozen=True, eq=False)
class Evidence:
    """Log odds, each against the root's having any neighbours at all."""

    pairs: Floats
    """At [a, b], that root b follows root a."""
    onwards: Floats
    backwards: Floats
    """Of what follows each root, and what precedes it, shape (roots, Beside).

    A pair that is given no link is charged as UNMATCHED on both sides, so evidence against it cannot be escaped.
    """
    glycines: ByGlycines
    """For each root."""
    types: Floats | None = None
    """Of each root's own residue's being of each type, and the preceding one's. Shape (2, LETTERS, roots)."""

    @classmethod
    def of_pairs(cls, pairs: Floats) -> "Evidence":
        """From a list that speaks only for links: a pair that it speaks against can still meet at no cost."""
        silent = np.zeros((len(pairs), len(Beside)))
        return cls(pairs, silent, silent, np.zeros((2, 2, len(pairs))))

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(
            self.pairs + other.pairs,
            self.onwards + other.onwards,
            self.backwards + other.backwards,
            self.glycines + other.glycines,
            other.types if self.types is None else self.types + (0 if other.types is None else other.types),
        )

    def against(self, beside: Beside) -> Floats:
        """Like `pairs`, but against both roots' having that beside them instead."""
        return self.pairs - self.onwards[:, beside, None] - self.backwards[:, beside]

    def along(self, roots: Ints) -> Floats:
        """For each residue of a path, that its root follows the one before. 0 beside an empty residue."""
        return np.append(0, self.pairs[roots[:-1], roots[1:]] * (roots[:-1] >= 0) * (roots[1:] >= 0))


def summed(parts: Iterable[Evidence | None]) -> Evidence | None:
    """None if there is none."""
    found = [part for part in parts if part]
    return sum(found[1:], found[0]) if found else None
