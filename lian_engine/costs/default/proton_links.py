"""HA and HB as evidence that one root follows another: the first's own should be the second's preceding ones."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lian_engine.group.expected_protons import OWN, PRECEDING
from lian_engine.group.proton_strips import ProtonRoles
from lian_engine.lists.axes import NOISE_TAIL, Axis
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import best_of_each, group_sum, near
from lian_engine.model.atoms import STRIP_REACH

MOST_PEAKS = 3  # of a strip, the likeliest in a role: a pair of twins, and one that may be taken for them
LEAST_DENSITY = 0.05  # per ppm: two odd shifts that agree prove no more than two rare ones
BETWEEN_LISTS = replace(Axis.of("h"), noise=0.02, least_noise=0.01)


class Sightings(NamedTuple):
    """The peaks that may be one kind of proton of one of a root's residues. Arrays have the shape (peaks, roots)."""

    shift: Floats
    chance: Floats
    density: Floats
    """Of the shift, for such a proton beside the root's carbons."""
    protons: Floats
    """How many such protons each root's residue has."""


def sightings(roles: ProtonRoles, side: int, kind: int) -> Sightings:
    chance = roles.chances[:, side, kind]
    protons = np.maximum(roles.expected.counts[side, :, kind], 1)
    rows = best_of_each(roles.root, chance, MOST_PEAKS)
    root = roles.root[rows]
    # A strip has no more of them than the residue has.
    chance = chance[rows] / np.maximum(group_sum(root, chance[rows], len(protons)) / protons, 1)[root]
    place, table = np.arange(len(rows)) - np.searchsorted(root, root), np.zeros((3, MOST_PEAKS, len(protons)))
    table[:, place, root] = roles.shift[rows], chance, roles.per_ppm[rows, side, kind] / protons[root]
    return Sightings(table[0], table[1], table[2] + LEAST_DENSITY, protons)


@dataclass(frozen=True, eq=False)
class Comparison:
    """One list's own protons of one kind, against the preceding ones of another list or of the same."""

    own: Sightings
    preceding: Sightings
    axis: Axis = BETWEEN_LISTS
    """How much higher the preceding ones read, and the noise of the difference between two peaks of one proton."""
    agreement: float = 0.8
    """The share of the protons that do agree, where both neighbours seem to show them."""

    @classmethod
    def of(cls, own: ProtonRoles, preceding: ProtonRoles, kind: int) -> "Comparison":
        return cls(sightings(own, OWN, kind), sightings(preceding, PRECEDING, kind))

    def odds(self, first: Ints, second: Ints) -> Floats:
        """That each second root follows the first, against its following any residue with the same carbons."""
        own, preceding = self.own, self.preceding
        shares, odds = (self.agreement * own.chance / own.protons)[:, first], np.ones(1)
        for shift, chance, density in zip(preceding.shift, preceding.chance, preceding.density, strict=True):
            fit = student.density(shift[second] - self.axis.offset - own.shift[:, first], self.axis.noise, NOISE_TAIL)
            odds = odds * (1 + chance[second] * (shares * (fit / density[second] - 1)).sum(axis=0))
        return odds

    @property
    def weight(self) -> Floats:
        """At [a, b], how much there is to compare."""
        return self.agreement * np.outer(self.own.chance.sum(axis=0), self.preceding.chance.sum(axis=0))


def link_odds(comparisons: list[Comparison], amides: Floats) -> Floats:
    """At [a, b], the log odds that b follows a. All are of the same protons, so only the fullest of them counts."""
    odds, most = np.ones((len(amides), len(amides))), np.zeros((len(amides), len(amides)))
    for each in comparisons:
        weight = each.weight
        first, second = np.nonzero(weight > most)
        odds[first, second], most = each.odds(first, second), np.maximum(weight, most)
    odds[near(amides, amides, STRIP_REACH.amide)] = 1  # Overlapped roots share their peaks, which then agree anyway.
    return np.log(odds)
