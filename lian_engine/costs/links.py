"""Which own ends and preceding ends can belong to one residue, and how well they agree."""

from dataclasses import dataclass

import numpy as np

from lian_engine import tuning
from lian_engine.clock import in_time
from lian_engine.group.search import ATOM_BITS, End
from lian_engine.maths.arrays import Ints, group_max, join, log, near
from lian_engine.model.peaks import Floats
from lian_engine.register.noise import Quality


@dataclass(frozen=True, eq=False)
class Links:
    """It holds for any residue, so every layer shares these."""

    own: Ints
    preceding: Ints
    common: Ints
    """The pattern of atoms that both ends see."""
    cost: Floats
    """Minus the log density of the preceding end's values for those atoms, given the own end's."""


def best_earnings(links: Links, own: End, preceding: End) -> Floats:
    """Roughly the most that each grouping can earn by its two links, over neighbours that share no atom with it."""
    earned = tuning.ATOM_SURPRISE * np.bitwise_count(links.common) - links.cost
    sides = (links.own, own), (links.preceding, preceding)
    return np.sum([group_max(ends, earned, len(end.root), 0.0)[end.of] for ends, end in sides], axis=0)


def find_links(own: End, preceding: End, quality: Quality) -> Links:
    """Every pair of ends, of different roots, that agrees on all the atoms that both see."""
    largest = own.variance.max(initial=0) + preceding.variance.max(initial=0)
    reach, pairs = float(quality.tolerance(2, np.sqrt(largest))), [np.zeros((3, 0), dtype=np.int64)]
    for first in np.unique(own.pattern):
        for second in np.unique(preceding.pattern):
            if common := first & second:
                a = np.flatnonzero(own.pattern == first)
                b = np.flatnonzero(preceding.pattern == second)
                atoms = (common & ATOM_BITS) > 0
                i, j = near(own.value[a][:, atoms], preceding.value[b][:, atoms], reach)
                pairs.append(np.array([a[i], b[j], np.full(len(i), common)]))
    a, b, common = np.hstack(pairs)
    cost, fits = np.zeros(len(a)), own.root[a] != preceding.root[b]
    for atom in in_time(range(3)):
        rows = np.flatnonzero(common & ATOM_BITS[atom])
        gap = own.value[a[rows], atom] - preceding.value[b[rows], atom]
        spread = own.variance[a[rows], atom] + preceding.variance[b[rows], atom]
        fits[rows] &= np.abs(gap) <= quality.tolerance(2, np.sqrt(spread))
        cost[rows] -= log(quality.agreement(2, gap, spread))
    # A poor match on one atom alone says little, and there are very many of them.
    fits &= (np.bitwise_count(common) > 1) | (cost < tuning.WORST_SINGLE_LINK)
    return Links(a[fits], b[fits], common[fits], cost[fits])


def with_contacts(links: Links, own: End, preceding: End, contacts: Floats) -> Links:
    """Add NOE evidence, the log odds at [a, b] that roots a and b are neighbours. It can link ends on its own."""
    first, second = np.nonzero(contacts > 1)
    pair, a = join(first, own.root)
    row, b = join(second[pair], preceding.root)
    a, b = (side[(own.pattern[a[row]] & preceding.pattern[b]) == 0] for side in (a[row], b))
    zeros = np.zeros(len(a), dtype=np.int64)
    a, b = np.append(links.own, a), np.append(links.preceding, b)
    return Links(
        a,
        b,
        np.append(links.common, zeros),
        np.append(links.cost, 0.0 * zeros) - contacts[own.root[a], preceding.root[b]],
    )
