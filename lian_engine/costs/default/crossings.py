"""The arcs from one residue's own ends to the next one's preceding ends, in two stages.

The first stage follows a link, or goes to a hub. It is the same for all residues of one type. The second pays for the
shifts of the next grouping's preceding end that no link has paid for, and for that residue's being visible or not.

    own ends              middle row                   preceding ends
    dummy   ------------> the dummy's hub   ---------> any end, or the dummy
    an end  ------------> its hub           ---------> any end, or the dummy
    an end  -- a link --> a linked end      ---------> that end

An own end's hub is the one for the set of atoms that it sees, so that arriving can charge for each broken link.

Where a strip shows its neighbours, as in an HNN, it matters what lies beside it. An end then pays on its way to its
hub for a neighbour that it does not show, and reaches the dummy through one of two further hubs: one for a proline,
and one for any other empty residue.
"""

from dataclasses import dataclass

import numpy as np

from lian_engine.costs.default import atom_sets
from lian_engine.costs.default.evidence import Beside, Evidence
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
GAP_HUB = FIRST_ATOMS_HUB + atom_sets.COUNT
PROLINE_HUB = GAP_HUB + 1
"""The hubs are the first vertices of the middle row, and the linked ends follow."""
_ATOMS_OF_HUB = np.append(atom_sets.NONE, np.arange(atom_sets.COUNT))


@dataclass(frozen=True, eq=False)
class Arrival:
    """What it takes to arrive at one residue, or at the chain's end."""

    costs: Floats
    """For every preceding end: the cost of its shifts."""
    visibility: Visibility
    kind: str


@dataclass(frozen=True, eq=False)
class _Linked:
    """A first stage. After the hubs, it has a head for each preceding end and set of atoms that it is linked on."""

    stage: Stage
    end: Ints
    linked_shifts: Points


class Crossings:
    """`may_follow` marks, for each type, the preceding ends that come after some residue of that type."""

    def __init__(
        self, groupings: Groupings, links: Links, may_follow: dict[str, Bools], evidence: Evidence | None
    ) -> None:
        self.preceding, self.links, self.may_follow = groupings.preceding, links, may_follow
        self._hub_of_end = np.append(FIRST_ATOMS_HUB + atom_sets.number_of(groupings.own.seen), DUMMY_HUB)
        self._atoms_of_end = np.append(atom_sets.number_of(groupings.preceding.seen), atom_sets.NONE)
        self._linked: dict[str, _Linked] = {}
        self._leaving, self._arriving = (
            np.zeros((len(ends) + 1, len(Beside))) for ends in (groupings.own, self.preceding)
        )
        if evidence:
            self._leaving[:-1] = -evidence.onwards[groupings.own.root]
            self._arriving[:-1] = -evidence.backwards[self.preceding.root]
        self._has_gap_hubs = bool(self._leaving.any())
        self._hubs = PROLINE_HUB + 1 if self._has_gap_hubs else GAP_HUB

    def after(self, prior: ResiduePrior, kind: str, arrival: Arrival, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        """From the ends `own` of a residue of this prior and kind. Both rows of ends begin with the dummy."""
        if kind not in self._linked:
            self._linked[kind] = self._link(own, self.may_follow[kind])
        linked = self._linked[kind]
        by_hub = self._from_hubs(kind, arrival, own, preceding)
        tails, heads, costs = joined([by_hub, self._from_links(linked, prior, arrival, preceding)])
        return linked.stage, Stage(tails, heads, np.minimum(costs, DEAREST), (linked.stage.shape[1], len(preceding)))

    def _link(self, own: Ints, may_follow: Bools) -> _Linked:
        links, tail = self.links, vertices_in(own, self.links.own)
        rows = np.flatnonzero((tail != NOT_IN_ROW) & may_follow[links.preceding])
        shape = len(self.preceding), atom_sets.COUNT
        keys = np.ravel_multi_index((links.preceding[rows], links.atoms[rows]), shape)
        keys, head = np.unique(keys, return_inverse=True)
        end, atoms = np.unravel_index(keys, shape)
        arcs = joined([*self._to_hubs(own), Arcs(tail[rows], self._hubs + head, links.cost[rows])])
        stage = shared_stage(*arcs, (len(own), self._hubs + len(keys)), self._hubs)
        return _Linked(stage, end, Points(np.where(atom_sets.MEMBERS[atoms], self.preceding.value[end], np.nan)))

    def _to_hubs(self, own: Ints) -> list[Arcs]:
        tails, costs = np.arange(len(own)), self._leaving[own]
        arcs = [Arcs(tails, self._hub_of_end[own], costs[:, Beside.UNMATCHED])]
        if self._has_gap_hubs:
            for hub, beside in (GAP_HUB, Beside.GAP), (PROLINE_HUB, Beside.PROLINE):
                arcs.append(Arcs(tails[1:], np.full(len(own) - 1, hub), costs[1:, beside]))
        return arcs

    def _from_hubs(self, kind: str, arrival: Arrival, own: Ints, preceding: Ints) -> Arcs:
        hubs = np.flatnonzero(np.bincount(self._hub_of_end[own]))
        visible = np.where(hubs == DUMMY_HUB, arrival.visibility.after_none, arrival.visibility.after_peaks)[:, None]
        broken = atom_sets.SIZE.take(atom_sets.common(_ATOMS_OF_HUB[hubs, None], self._atoms_of_end[preceding]))
        costs = np.append(0, arrival.costs[preceding[1:]]) + BROKEN_LINK * broken
        costs -= np.where(preceding == DUMMY, log(1 - visible), log(visible))
        beside = np.where(hubs == DUMMY_HUB, Beside.PROLINE if kind == "P" else Beside.GAP, Beside.UNMATCHED)
        costs += self._arriving[preceding][:, beside].T
        arcs = Arcs(np.repeat(hubs, len(preceding)), np.tile(np.arange(len(preceding)), len(hubs)), costs.ravel())
        return self._through_gap_hub(arcs, arrival) if self._has_gap_hubs else arcs

    def _through_gap_hub(self, arcs: Arcs, arrival: Arrival) -> Arcs:
        """With one arc to the dummy in the place of those from the ends' own hubs."""
        stays = (arcs.tails == DUMMY_HUB) | (arcs.heads > 0)
        hub, cost = PROLINE_HUB if arrival.kind == "P" else GAP_HUB, -log(1 - arrival.visibility.after_peaks)
        return Arcs(
            np.append(arcs.tails[stays], hub), np.append(arcs.heads[stays], 0), np.append(arcs.costs[stays], cost)
        )

    def _from_links(self, linked: _Linked, prior: ResiduePrior, arrival: Arrival, preceding: Ints) -> Arcs:
        head = vertices_in(preceding, linked.end)
        tail = np.flatnonzero(head != NOT_IN_ROW)
        paid_for = -log(prior.carbons.density(linked.linked_shifts, prior.states))[tail]
        costs = arrival.costs[linked.end[tail]] - paid_for - log(arrival.visibility.after_peaks)
        return Arcs(self._hubs + tail, head[tail], costs)
