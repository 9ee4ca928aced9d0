"""Share out an N-N list's peaks: each is junk, or one root's diagonal, or the nitrogen before or after that root.

Within a strip, every way to give its peaks their roles is counted. Overlapped strips settle what they both want by
belief propagation.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lian_engine.group.groupings import Groupings
from lian_engine.group.nitrogen_strips import NitrogenStrips
from lian_engine.maths import Floats
from lian_engine.maths.arrays import TINY, group_sum
from lian_engine.model.atoms import CA, GLYCINE_CA_BELOW
from lian_engine.register.nitrogens import AFTER, BEFORE, DIAGONAL

ROUNDS = 12  # of belief propagation; each moves half way, on a log scale
HAS_NEIGHBOUR = 0.85  # the chance that the residue beside an amide has one too
WITHOUT_ROOT = 0.1  # and that this amide is not among the roots
GLYCINE_BY_CA, OTHER_BY_CA, GLYCINE_SHARE = 0.97, 0.005, 0.08  # the chance of Gly: at a low CA, another, and none
LEAST_SHARE = 1e-9  # of a peak, that a root leaves to the others


@dataclass(frozen=True, eq=False)
class Neighbours:
    """What is believed of each root's neighbours, before the list is read."""

    follows: Floats | None
    """At [a, b], the chance that root b follows root a. None if nothing is known."""
    unknown: Floats
    """The chance of an amide that `follows` does not name, before each root and after it. Shape (2, roots)."""
    glycine: Floats
    """The chance that each root's residue is a Gly, and that the preceding is. Shape (2, roots)."""

    @classmethod
    def by_carbons(cls, picks: Groupings, follows: Floats | None = None) -> "Neighbours":
        """`picks` has a grouping for each root."""
        named = np.zeros((2, len(picks))) if follows is None else np.array([follows.sum(axis=0), follows.sum(axis=1)])
        ca = np.array([picks.shift(CA(0)), picks.shift(CA(-1))])
        glycine = np.select([np.isnan(ca), ca < GLYCINE_CA_BELOW], [GLYCINE_SHARE, GLYCINE_BY_CA], OTHER_BY_CA)
        return cls(follows, HAS_NEIGHBOUR * np.maximum(1 - named, 0), glycine)

    @cached_property
    def present(self) -> Floats:
        """The chance that there is an amide for each role, shape (roots, roles)."""
        before, after = self.unknown
        if self.follows is not None:
            before, after = before + self.follows.sum(axis=0), after + self.follows.sum(axis=1)
        return np.minimum(np.column_stack([before, np.ones(len(before)), after]), 1)

    @cached_property
    def kinds(self) -> Floats:
        """The chance of each root's being a Gly or not, and following one or not. Shape (roots, 4)."""
        own, preceding = (np.column_stack([1 - chance, chance]) for chance in self.glycine)
        return (own[:, :, None] * preceding[:, None]).reshape(-1, 4)


@dataclass(frozen=True, eq=False)
class Reading:
    """The weight of each way to read each strip, against its peaks' being junk or other roots'.

    Arrays have a row for each root, or for each row of the strips. Then come the four `kinds`, and the roles.
    """

    strips: NitrogenStrips
    neighbours: Neighbours
    gain: Floats
    """Of a peak in a role, all but the density of its second nitrogen."""
    density: Floats
    """And that density."""

    @cached_property
    def missing(self) -> Floats:
        return (1 - self.strips.known.detection * self.neighbours.present)[:, None]

    @cached_property
    def _filled(self) -> Floats:
        return self.gain * self.density[:, None]

    def _added(self, by_row: Floats) -> Floats:
        return (self.strips.by_root @ by_row.reshape(-1, 12)).reshape(-1, 4, 3)

    @cached_property
    def _others(self) -> tuple[Floats, Floats]:
        """For each role, the weight of the two others: if it has no peak, and if it has a row's."""
        root, filled = self.strips.root, self._filled
        either = self.missing + self._added(filled)
        one, other = [1, 2, 0], [2, 0, 1]
        both_here = filled[..., one] * filled[..., other]
        twice, rest = self._added(both_here), either[root] - filled
        least = self.missing[..., one] * self.missing[..., other]  # Rounding must not take a weight below this.
        without = either[..., one] * either[..., other] - twice
        beside = rest[..., one] * rest[..., other] - (twice[root] - both_here)
        return np.maximum(without, least), np.maximum(beside, least[root])

    @cached_property
    def by_kind(self) -> Floats:
        """The weight of each strip, shape (roots, 4)."""
        without, beside = self._others
        return (self.missing * without + self._added(self._filled * beside))[..., DIAGONAL]

    @cached_property
    def total(self) -> Floats:
        return (self.by_kind * self.neighbours.kinds).sum(axis=1)

    @cached_property
    def _prior(self) -> Floats:
        return (self.neighbours.kinds / self.total[:, None])[..., None]

    @cached_property
    def if_empty(self) -> Floats:
        """The weight of a strip whose role is sure to have no peak, against `total`. Shape (roots, roles)."""
        return (self._prior * self._others[0]).sum(axis=1)

    @cached_property
    def if_taken(self) -> Floats:
        """The same with a row's peak in the role, but for the density of its second nitrogen."""
        return self._prior[self.strips.root] * self.gain * self._others[1]

    @cached_property
    def is_real(self) -> Floats:
        """The chance that each root is an amide, now that its strip is seen."""
        before = self.strips.amides.is_real
        return before * self.total / (before * self.total + 1 - before)

    @cached_property
    def chances(self) -> Floats:
        """That each row's root is of each kind, and has the peak in each role."""
        return self.if_taken * self.density[:, None] * self.is_real[self.strips.root, None, None]


def read_strips(strips: NitrogenStrips, neighbours: Neighbours) -> Reading:
    known, peak, as_junk = strips.known, strips.peak, np.sum(strips.as_junk, axis=0)[strips.peak]
    by_sign = 1 + strips.sign[peak, None, None] * (2 * known.positive.reshape(4, -1) - 1)
    as_real = by_sign * (strips.fit[:, None] * known.detection * known.looks[strips.look[peak]])[:, None]
    density, wanted = _densities(strips, neighbours), as_junk
    for _ in range(ROUNDS):
        elsewhere = as_junk + np.maximum(group_sum(peak, wanted, len(strips.rows))[peak] - wanted, 0)
        reading = Reading(strips, neighbours, as_real / elsewhere[:, None, None], density)
        share = reading.chances.sum(axis=(1, 2))
        wanted = np.sqrt(wanted * elsewhere * share / np.maximum(1 - share, LEAST_SHARE)) + TINY
    return reading


def _densities(strips: NitrogenStrips, neighbours: Neighbours) -> Floats:
    """Of each row's second nitrogen in each role, times the chance that the role has an amide."""
    root, peak, is_real = strips.root, strips.peak, strips.amides.is_real
    of_any = (1 - WITHOUT_ROOT) * strips.of_roots @ is_real / is_real.sum() + WITHOUT_ROOT * strips.of_no_root
    density = np.empty((len(root), 3))
    density[:, DIAGONAL] = strips.of_roots[peak, root]
    density[:, [BEFORE, AFTER]] = (neighbours.unknown[:, root] * of_any[peak]).T
    if neighbours.follows is not None:
        density[:, BEFORE] += (strips.of_roots @ neighbours.follows)[peak, root]
        density[:, AFTER] += (strips.of_roots @ neighbours.follows.T)[peak, root]
    return density
