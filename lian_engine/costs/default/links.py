"""Which own ends and preceding ends can belong to one residue, and how well they agree."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from lian_engine.costs.default import atom_sets
from lian_engine.costs.default.evidence import Beside, Evidence
from lian_engine.group.groupings import Ends
from lian_engine.lists.axes import NoiseShape
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, join, log, near

WORST_SINGLE_LINK = 3.5  # the cost of a link on one atom alone, beyond which it says little and is left to the hub
ATOM_SURPRISE = 2.0  # minus the log density of a carbon's shift, given its type: what a link on it saves
LINKING_ODDS = 1.0  # the log odds, over the way through the hubs, from which two roots are linked without carbons


@dataclass(frozen=True, eq=False)
class Links:
    """Pairs of ends. They hold for any residue, so every layer shares them."""

    own: Ints
    preceding: Ints
    atoms: Ints
    """The number of the set of atoms that both ends see."""
    cost: Floats
    """Minus the log density of the preceding end's values for those atoms, given the own end's."""


class Among(NamedTuple):
    """Where links are looked for."""

    own: Bools
    preceding: Bools
    roots: Bools
    """At [a, b], whether root b may follow root a."""


def find_links(own: Ends, preceding: Ends, shape: NoiseShape, among: Among | None = None) -> Links:
    """Every pair of ends, of different roots, that agrees on all the atoms that both see."""
    widest = np.sqrt(own.variance.max(initial=0) + preceding.variance.max(initial=0))
    a, b, atoms = _close_pairs(own, preceding, float(shape.tolerance(widest)), among)
    cost, fits = np.zeros(len(a)), own.root[a] != preceding.root[b]
    for column, is_in_set in enumerate(atom_sets.MEMBERS.T):
        rows = np.flatnonzero(is_in_set[atoms])
        gap = own.value[a[rows], column] - preceding.value[b[rows], column]
        spread = own.variance[a[rows], column] + preceding.variance[b[rows], column]
        fits[rows] &= np.abs(gap) <= shape.tolerance(np.sqrt(spread))
        cost[rows] -= log(shape.density(gap, spread))
    fits &= (atom_sets.SIZE[atoms] > 1) | (cost < WORST_SINGLE_LINK)
    return Links(a[fits], b[fits], atoms[fits], cost[fits])


def _close_pairs(own: Ends, preceding: Ends, reach: float, among: Among | None) -> Ints:
    """Three rows: own ends, preceding ends within reach of them, and the atoms that each pair has in common."""
    own_sets, preceding_sets = atom_sets.number_of(own.seen), atom_sets.number_of(preceding.seen)
    if among:
        own_sets[~among.own] = preceding_sets[~among.preceding] = atom_sets.NONE
    pairs = [np.zeros((3, 0), dtype=np.int64)]
    for first, second in product(np.unique(own_sets), np.unique(preceding_sets)):
        if (atoms := atom_sets.common(first, second)) != atom_sets.NONE:
            a, b = np.flatnonzero(own_sets == first), np.flatnonzero(preceding_sets == second)
            columns = atom_sets.MEMBERS[atoms]
            i, j = near(own.value[a][:, columns], preceding.value[b][:, columns], reach)
            found = np.array([a[i], b[j], np.full(len(i), atoms)])
            pairs.append(found[:, among.roots[own.root[found[0]], preceding.root[found[1]]]] if among else found)
    return np.hstack(pairs)


def with_evidence(links: Links, own: Ends, preceding: Ends, evidence: Evidence | None) -> Links:
    """Add what is known of the ends' roots. It can link ends that share no carbon."""
    if evidence is None:
        return links
    first, second = np.nonzero(evidence.against(Beside.UNMATCHED) > LINKING_ODDS)
    pair, a = join(first, own.root)
    row, b = join(second[pair], preceding.root)
    share_nothing = ~(own.seen[a[row]] & preceding.seen[b]).any(axis=1)
    a, b = np.append(links.own, a[row[share_nothing]]), np.append(links.preceding, b[share_nothing])
    added = (0, len(a) - len(links.own))
    cost = np.pad(links.cost, added) - evidence.pairs[own.root[a], preceding.root[b]]
    return Links(a, b, np.pad(links.atoms, added, constant_values=atom_sets.NONE), cost)


def best_earnings(links: Links, own: Ends, preceding: Ends) -> Floats:
    """Roughly the most that each grouping can earn by its two links, over neighbours that share no atom with it."""
    earned = ATOM_SURPRISE * atom_sets.SIZE[links.atoms] - links.cost
    onwards = group_max(links.own, earned, len(own), 0.0)[own.of]
    return onwards + group_max(links.preceding, earned, len(preceding), 0.0)[preceding.of]
