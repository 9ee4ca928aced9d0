"""Links by carbons: which own ends and preceding ends can belong to one residue, and how well they agree.

A residue's carbons show twice, in its own amide's strip and in the next one's. Two ends are linked if they agree on
every carbon that both see. The links do not depend on the residue, so they are found once for the whole sequence.

Fragments are the same links between the roots' first choices, weighed against one another. They say which strips follow
which by their peaks alone. The sequence has no say in them, so an answer can be checked against them.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.groupings import Ends, Groupings
from lian_engine.evidence.log_odds import Beside, Evidence
from lian_engine.lists.axes import NoiseShape
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, join, log, near
from lian_engine.maths.inference import pair_chances
from lian_engine.model.atoms import CARBONS
from lian_engine.priors.any_residue import AnyResidue

# Every subset of CA, CB and C has a number, so that millions of links can each name theirs cheaply.
_BITS = 1 << np.arange(len(CARBONS))
NO_ATOMS, ATOM_SETS = 0, 2 ** len(CARBONS)
ATOMS_IN_SET = (np.arange(ATOM_SETS)[:, None] & _BITS) > 0
"""Which of CARBONS each set holds."""
SET_SIZE = ATOMS_IN_SET.sum(axis=1)

# Links. Two ends without one can still be neighbours, by way of the graph's hubs.
WORST_SINGLE_LINK = 3.5  # the cost of a link on one atom alone, beyond which it says little and is left to the hub
ATOM_SURPRISE = 2.0  # minus the log density of a carbon's shift, given its type: what a link on it saves
LINKING_ODDS = 1.0  # the log odds, over the way through the hubs, from which two roots are linked without carbons

# Fragments.
CHAIN_ENDS = 0.15  # the share of strips that have no successor, for a proline or an invisible residue
ON_THE_PATH = 30.0  # the odds that a reliable placement adds to its link
CLEAR_LINK = 0.8  # the chance from which a link is relied on
MOST_LINK_ODDS = 20.0  # as a logarithm: shifts that no residue has prove no more than this by agreeing


@dataclass(frozen=True, eq=False)
class Links:
    """The arrays have a row for each pair of ends. Links hold for any residue, so every layer shares them."""

    own: Ints
    preceding: Ints
    atoms: Ints
    """The number of the set of atoms that both ends see."""
    cost: Floats
    """Minus the log density of the preceding end's values for those atoms, given the own end's."""


class Among(NamedTuple):
    """The own ends, preceding ends and pairs of roots among which links are looked for."""

    own: Bools
    preceding: Bools
    roots: Bools
    """At [a, b], whether root b may follow root a."""


def find_links(own: Ends, preceding: Ends, noise_shape: NoiseShape, among: Among | None = None) -> Links:
    """Every pair of ends, of different roots, that agrees on all the atoms that both see."""
    widest = np.sqrt(own.variance.max(initial=0) + preceding.variance.max(initial=0))
    a, b, atoms = _close_pairs(own, preceding, float(noise_shape.tolerance(widest)), among)
    cost, fits = np.zeros(len(a)), own.root[a] != preceding.root[b]
    for column, is_in_set in enumerate(ATOMS_IN_SET.T):
        rows = np.flatnonzero(is_in_set[atoms])
        gap = own.value[a[rows], column] - preceding.value[b[rows], column]
        spread = own.variance[a[rows], column] + preceding.variance[b[rows], column]
        fits[rows] &= np.abs(gap) <= noise_shape.tolerance(np.sqrt(spread))
        cost[rows] -= log(noise_shape.density(gap, spread))
    fits &= (SET_SIZE[atoms] > 1) | (cost < WORST_SINGLE_LINK)
    return Links(a[fits], b[fits], atoms[fits], cost[fits])


def with_evidence(links: Links, own: Ends, preceding: Ends, evidence: Evidence | None) -> Links:
    """The links with the other lists' evidence in their costs. That can also link ends that share no carbon."""
    if evidence is None:
        return links
    first, second = np.nonzero(evidence.against(Beside.UNMATCHED) > LINKING_ODDS)
    pair, a = join(first, own.root)
    row, b = join(second[pair], preceding.root)
    share_nothing = ~(own.seen[a[row]] & preceding.seen[b]).any(axis=1)
    a, b = np.append(links.own, a[row[share_nothing]]), np.append(links.preceding, b[share_nothing])
    added = (0, len(a) - len(links.own))
    cost = np.pad(links.cost, added) - evidence.pairs[own.root[a], preceding.root[b]]
    return Links(a, b, np.pad(links.atoms, added, constant_values=NO_ATOMS), cost)


def best_earnings(links: Links, own: Ends, preceding: Ends) -> Floats:
    """Roughly the most that each grouping can earn by its two links, over neighbours that share no atom with it."""
    earned = ATOM_SURPRISE * SET_SIZE[links.atoms] - links.cost
    onwards = group_max(links.own, earned, len(own), 0.0)[own.of]
    return onwards + group_max(links.preceding, earned, len(preceding), 0.0)[preceding.of]


def set_number(members: Bools) -> Ints:
    """The number of each set of atoms, from whether it holds each of CARBONS."""
    return members @ _BITS


def common_atoms(first: Ints, second: Ints) -> Ints:
    """The number of the set of atoms that two sets share."""
    return first & second


def _close_pairs(own: Ends, preceding: Ends, reach: float, among: Among | None) -> Ints:
    """Three rows: own ends, preceding ends within reach of them, and the atoms that each pair has in common."""
    own_sets, preceding_sets = set_number(own.seen), set_number(preceding.seen)
    if among:
        own_sets[~among.own] = preceding_sets[~among.preceding] = NO_ATOMS
    pairs = [np.zeros((3, 0), dtype=np.int64)]
    for first, second in product(np.unique(own_sets), np.unique(preceding_sets)):
        if (atoms := common_atoms(first, second)) != NO_ATOMS:
            a, b = np.flatnonzero(own_sets == first), np.flatnonzero(preceding_sets == second)
            columns = ATOMS_IN_SET[atoms]
            i, j = near(own.value[a][:, columns], preceding.value[b][:, columns], reach)
            found = np.array([a[i], b[j], np.full(len(i), atoms)])
            pairs.append(found[:, among.roots[own.root[found[0]], preceding.root[found[1]]]] if among else found)
    return np.hstack(pairs)


@dataclass(frozen=True, eq=False)
class Fragments:
    """The arrays have a row for each possible link between two roots."""

    before: Ints
    after: Ints
    odds: Floats
    """The odds of the link by the peaks, against both roots' having no such neighbour."""

    @cached_property
    def chance(self) -> Floats:
        """The chance of each link, given that a root has at most one neighbour on each side."""
        return pair_chances(self.before, self.after, self.odds)

    def knowing(self, roots: Ints) -> "Fragments":
        """The fragments, with the links of a path of these roots as nearly certain. That clears up the rest."""
        return replace(self, odds=self.odds * np.where(self._is_made_by(roots), ON_THE_PATH, 1))

    def share_kept_by(self, roots: Ints) -> float:
        """The share of its roots' clear links that a path makes, or 1 if they have none."""
        is_theirs = (self.chance > CLEAR_LINK) & (np.isin(self.before, roots) | np.isin(self.after, roots))
        return float(self._is_made_by(roots)[is_theirs].mean()) if is_theirs.any() else 1.0

    def count_broken_by(self, roots: Ints) -> int:
        """How many clear links a path of these roots does not make."""
        return int(((self.chance > CLEAR_LINK) & ~self._is_made_by(roots)).sum())

    def linked_instead(self, roots: Ints) -> tuple[Ints, Ints]:
        """The places along a path of these roots at which a neighbour clearly links to a root that is not on it.

        Returns each place, and that root.
        """
        place = np.full(max(self.before.max(initial=0), self.after.max(initial=0), roots.max()) + 2, np.nan)
        place[roots] = np.arange(len(roots))
        before, after = self.before[self.chance > CLEAR_LINK], self.after[self.chance > CLEAR_LINK]
        places, others = np.append(place[after] - 1, place[before] + 1), np.append(before, after)
        is_found = (places >= 0) & (places < len(roots)) & np.isnan(place[others])
        return places[is_found].astype(np.int64), others[is_found]

    @cached_property
    def chains(self) -> list[Ints]:
        """The runs of roots that clearly follow one another."""
        is_clear = self.chance > CLEAR_LINK
        following = dict(zip(self.before[is_clear].tolist(), self.after[is_clear].tolist(), strict=True))
        chains = []
        for first in sorted(following.keys() - following.values()):
            chain = [first]
            while chain[-1] in following:
                chain.append(following.pop(chain[-1]))
            chains.append(np.array(chain))
        return chains

    def links_among(self, is_member: Bools) -> float:
        """How many links join two of these roots."""
        return float(self.chance @ (is_member[self.before] & is_member[self.after]))

    def _is_made_by(self, roots: Ints) -> Bools:
        """Whether a path of these roots makes each link."""
        following = np.full(max(self.before.max(initial=0), roots.max()) + 2, -1)
        following[roots[:-1]] = roots[1:]
        return following[self.before] == self.after


def find_fragments(
    first_choices: Groupings,
    is_real: Bools,
    noise_shape: NoiseShape,
    any_residue: AnyResidue,
    evidence: Evidence | None = None,
) -> Fragments:
    """The links between the roots' first choices. `is_real` marks the roots that are spin systems."""
    real = first_choices.take(is_real)
    links = with_evidence(find_links(real.own, real.preceding, noise_shape), real.own, real.preceding, evidence)
    shared = np.where(ATOMS_IN_SET[links.atoms], real.preceding.value[links.preceding], np.nan)
    by_chance = log(any_residue.carbons(shared).total * max(len(real), 1) * CHAIN_ENDS**2)
    before, after = real.own.root[links.own], real.preceding.root[links.preceding]
    if evidence:
        by_chance += evidence.onwards[before, Beside.GAP] + evidence.backwards[after, Beside.GAP]
    return Fragments(before, after, np.exp(np.minimum(-links.cost - by_chance, MOST_LINK_ODDS)))
