"""The arcs from one residue's own ends to the next one's preceding ends, in two stages.

The first stage follows a link, or goes to a hub. It is the same for all residues of one type. The second pays for the
shifts of the next grouping's preceding end that no link has paid for, and for that residue's being visible or not.

    own ends              middle row                   preceding ends
    dummy   ------------> the dummy's hub   ---------> any end, or the dummy
    an end  ------------> its hub           ---------> any end, or the dummy
    an end  -- a link --> a linked end      ---------> that end

An own end's hub is the one for the set of atoms that it sees, so that arriving can charge for each broken link.
"""

from dataclasses import dataclass

import numpy as np

from lian_engine.costs.default import atom_sets
from lian_engine.costs.default.links import Links
from lian_engine.costs.default.visibility import Visibility
from lian_engine.graph.building import NOT_IN_ROW, Arcs, joined, vertices_in
from lian_engine.graph.layers import DEAREST, DUMMY, Stage, shared_stage
from lian_engine.group.groupings import Groupings
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import log
from lian_engine.priors.mixtures import Points
from lian_engine.priors.residues import ResiduePrior

BROKEN_LINK = 5.5  # the cost of each carbon on which neighbours disagree

DUMMY_HUB, FIRST_ATOMS_HUB = 0, 1
HUBS = FIRST_ATOMS_HUB + atom_sets.COUNT
"""They are the first vertices of the middle row, and the linked ends follow."""
_ATOMS_OF_HUB = np.append(atom_sets.NONE, np.arange(atom_sets.COUNT))


@dataclass(frozen=True, eq=False)
class Arrival:
    """What it takes to arrive at one residue, or at the chain's end."""

    costs: Floats
    """For every preceding end: the cost of its shifts."""
    visibility: Visibility


@dataclass(frozen=True, eq=False)
class _Linked:
    """A first stage. After the hubs, it has a head for each preceding end and set of atoms that it is linked on."""

    stage: Stage
    end: Ints
    linked_shifts: Points


class Crossings:
    """`may_follow` marks, for each type, the preceding ends that come after some residue of that type."""

    def __init__(self, groupings: Groupings, links: Links, may_follow: dict[str, Bools]) -> None:
        self.preceding, self.links, self.may_follow = groupings.preceding, links, may_follow
        self._hub_of_end = np.append(FIRST_ATOMS_HUB + atom_sets.number_of(groupings.own.seen), DUMMY_HUB)
        self._atoms_of_end = np.append(atom_sets.number_of(groupings.preceding.seen), atom_sets.NONE)
        self._linked: dict[str, _Linked] = {}

    def after(self, prior: ResiduePrior, kind: str, arrival: Arrival, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        """From the ends `own` of a residue of this prior and kind. Both rows of ends begin with the dummy."""
        if kind not in self._linked:
            self._linked[kind] = self._link(own, self.may_follow[kind])
        linked = self._linked[kind]
        by_hub, by_link = self._from_hubs(arrival, own, preceding), self._from_links(linked, prior, arrival, preceding)
        tails, heads, costs = joined([by_hub, by_link])
        return linked.stage, Stage(tails, heads, np.minimum(costs, DEAREST), (linked.stage.shape[1], len(preceding)))

    def _link(self, own: Ints, may_follow: Bools) -> _Linked:
        links, tail = self.links, vertices_in(own, self.links.own)
        rows = np.flatnonzero((tail != NOT_IN_ROW) & may_follow[links.preceding])
        shape = len(self.preceding), atom_sets.COUNT
        keys = np.ravel_multi_index((links.preceding[rows], links.atoms[rows]), shape)
        keys, head = np.unique(keys, return_inverse=True)
        end, atoms = np.unravel_index(keys, shape)
        stage = shared_stage(
            np.append(np.arange(len(own)), tail[rows]),
            np.append(self._hub_of_end[own], HUBS + head),
            np.append(np.zeros(len(own)), links.cost[rows]),
            (len(own), HUBS + len(keys)),
            HUBS,
        )
        return _Linked(stage, end, Points(np.where(atom_sets.MEMBERS[atoms], self.preceding.value[end], np.nan)))

    def _from_hubs(self, arrival: Arrival, own: Ints, preceding: Ints) -> Arcs:
        hubs = np.flatnonzero(np.bincount(self._hub_of_end[own]))
        visible = np.where(hubs == DUMMY_HUB, arrival.visibility.after_none, arrival.visibility.after_peaks)[:, None]
        broken = atom_sets.SIZE.take(atom_sets.common(_ATOMS_OF_HUB[hubs, None], self._atoms_of_end[preceding]))
        costs = np.append(0, arrival.costs[preceding[1:]]) + BROKEN_LINK * broken
        costs -= np.where(preceding == DUMMY, log(1 - visible), log(visible))
        return Arcs(np.repeat(hubs, len(preceding)), np.tile(np.arange(len(preceding)), len(hubs)), costs.ravel())

    def _from_links(self, linked: _Linked, prior: ResiduePrior, arrival: Arrival, preceding: Ints) -> Arcs:
        head = vertices_in(preceding, linked.end)
        tail = np.flatnonzero(head != NOT_IN_ROW)
        paid_for = -log(prior.carbons.density(linked.linked_shifts, prior.states))[tail]
        costs = arrival.costs[linked.end[tail]] - paid_for - log(arrival.visibility.after_peaks)
        return Arcs(HUBS + tail, head[tail], costs)
