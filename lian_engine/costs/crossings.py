"""The arcs from one residue to the next: from the own ends of its groupings to the preceding ends of the next one's.

An end is the CA, CB and C that a root shows for one of its two residues. A crossing has two stages. The first follows a
link, or goes to a hub, and is shared by the residues of one type. The second pays for the shifts of the preceding end
that no link has paid for, and for the next residue's being visible or not.

    own ends              middle row                   preceding ends
    dummy   ------------> the dummy's hub   ---------> any end, or the dummy
    an end  ------------> its hub           ---------> any end, or the dummy
    an end  -- a link --> a linked end      ---------> that end

Hubs let any end follow any other without an arc for each pair. An own end's hub is the one for the set of atoms that it
sees, so that arriving can charge for each broken link.

Where a strip shows its neighbours, as in an HNN, it matters what lies beside it. An end then pays on its way to its hub
for a neighbour that it does not show, and reaches the dummy through one of two further hubs: one for a proline, and one
for any other empty residue.
"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from lian_engine.backbone.groupings import Groupings
from lian_engine.costs.anomalies import Visibility
from lian_engine.evidence.links import ATOM_SETS, ATOMS_IN_SET, NO_ATOMS, SET_SIZE, Links, common_atoms, set_number
from lian_engine.evidence.log_odds import Beside, Evidence
from lian_engine.graph.layers import DEAREST, NOT_IN_ROW, Arcs, Stage, joined, shared_stage, vertices_in
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import distinct, log, spans
from lian_engine.priors.mixtures import ShiftRows
from lian_engine.priors.residue_priors import ResiduePrior, Spacing

BROKEN_LINK = 5.5  # the cost of each carbon on which neighbours disagree

DUMMY_HUB, FIRST_ATOMS_HUB = 0, 1
GAP_HUB = FIRST_ATOMS_HUB + ATOM_SETS
PROLINE_HUB = GAP_HUB + 1
"""The hubs are the first vertices of the middle row, and the linked ends follow."""
_ATOMS_OF_HUB = np.append(NO_ATOMS, np.arange(ATOM_SETS))
_BROKEN_LINKS = BROKEN_LINK * SET_SIZE[common_atoms(np.arange(ATOM_SETS)[:, None], _ATOMS_OF_HUB)]
"""The cost of the links that are broken, at [the atoms of a preceding end, the hub that it is reached from]."""


@dataclass(frozen=True, eq=False)
class Arrival:
    """What it takes to arrive at one residue, or at the chain's end."""

    ends: Ints
    """The preceding end of each grouping that the residue may take."""
    costs: Floats
    """The cost of each of those ends' shifts."""
    visibility: Visibility
    letter: str
    spacing: Spacing = Spacing.UNKNOWN


@dataclass(frozen=True, eq=False)
class _Linked:
    """A first stage. After the hubs, it has a head for each preceding end and set of atoms that it is linked on."""

    stage: Stage
    used_hubs: Ints
    """The hubs that its own ends go to."""
    end: Ints
    """The preceding end of each head after the hubs."""
    linked_shifts: ShiftRows
    """The shifts of each of those ends, with a gap for every atom that it is not linked on."""


class Crossings:
    """The crossings of a whole sequence.

    `arrivals` has one for each residue and one for the chain's end, and `kinds` has the kind of the residue before
    each. Residues of one kind share a first stage.
    """

    def __init__(
        self,
        groupings: Groupings,
        links: Links,
        evidence: Evidence | None,
        kinds: list[Hashable],
        arrivals: list[Arrival],
    ) -> None:
        self.preceding, self.links, self.kinds, self.arrivals = groupings.preceding, links, kinds, arrivals
        self._own_root, self._evidence = groupings.own.root, evidence
        self._by_own_end = np.argsort(links.own, kind="stable")
        self._first_link = np.append(0, np.bincount(links.own, minlength=len(groupings.own)).cumsum())
        self._hub_of_end = np.append(FIRST_ATOMS_HUB + set_number(groupings.own.seen), DUMMY_HUB)
        self._atoms_of_end = np.append(set_number(groupings.preceding.seen), NO_ATOMS)
        self._linked: dict[Hashable, _Linked] = {}
        self._following: dict[Hashable, list[Ints]] = {}
        for kind, arrival in zip(kinds, arrivals, strict=True):
            self._following.setdefault(kind, []).append(arrival.ends)
        # What each end pays for what lies beside it. The last row is the dummy's.
        self._leaving = np.zeros((len(groupings.own) + 1, len(Beside)))
        self._arriving = np.zeros((len(groupings.preceding) + 1, len(Beside)))
        if evidence:
            self._leaving[:-1] = -evidence.onwards[groupings.own.root]
            self._arriving[:-1] = -evidence.backwards[self.preceding.root]
        self._has_gap_hubs = bool(self._leaving.any())
        self._hubs = PROLINE_HUB + 1 if self._has_gap_hubs else GAP_HUB

    def after(self, residue: int, prior: ResiduePrior, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        """The two stages from a residue's row of `own` ends to the next one's row of `preceding` ends.

        Both rows begin with the dummy.
        """
        kind, arrival = self.kinds[residue + 1], self.arrivals[residue + 1]
        linked = self._linked.get(kind) or self._link(own, self._following[kind], arrival.spacing)
        if linked.stage.shared:
            self._linked[kind] = linked
        shift_costs = np.zeros(len(preceding))
        shift_costs[vertices_in(preceding, arrival.ends)] = arrival.costs
        by_hub = self._from_hubs(linked.used_hubs, prior.letter, arrival, preceding, shift_costs)
        tails, heads, costs = joined([by_hub, self._from_links(linked, prior, arrival, preceding, shift_costs)])
        return linked.stage, Stage(tails, heads, np.minimum(costs, DEAREST), (linked.stage.shape[1], len(preceding)))

    def _link(self, own: Ints, following: list[Ints], spacing: Spacing) -> _Linked:
        """The first stage of one kind of residue. `following` are the preceding ends after each residue of the kind."""
        links, may_follow = self.links, np.zeros(len(self.preceding), dtype=bool)
        may_follow[np.concatenate(following)] = True
        tail, rows = spans(self._first_link.take(own[1:]), self._first_link.take(own[1:] + 1))
        rows = self._by_own_end.take(rows)
        stays = may_follow.take(links.preceding.take(rows))
        tail, rows = 1 + tail[stays], rows[stays]
        # Links that reach the same end on the same atoms share a head.
        keys = links.preceding.take(rows) * ATOM_SETS + links.atoms.take(rows)
        keys, head = distinct(keys, len(self.preceding) * ATOM_SETS)
        end, atoms = np.divmod(keys, ATOM_SETS)
        costs = links.cost.take(rows)
        if self._evidence and spacing:
            roots = self._own_root[links.own[rows]], self.preceding.root[links.preceding[rows]]
            costs -= self._evidence.by_spacing[spacing][roots]
        arcs = joined([*self._to_hubs(own), Arcs(tail, self._hubs + head, costs)])
        make = shared_stage if len(following) > 1 else Stage
        stage = make(*arcs, (len(own), self._hubs + len(keys)), hubs=self._hubs)
        shifts = np.where(ATOMS_IN_SET.take(atoms, axis=0), self.preceding.value.take(end, axis=0), np.nan)
        return _Linked(stage, np.bincount(self._hub_of_end[own]).nonzero()[0], end, ShiftRows(shifts))

    def _to_hubs(self, own: Ints) -> list[Arcs]:
        """The first stage's arcs that follow no link."""
        tails, costs = np.arange(len(own)), self._leaving[own]
        arcs = [Arcs(tails, self._hub_of_end[own], costs[:, Beside.UNMATCHED])]
        if self._has_gap_hubs:
            for hub, beside in (GAP_HUB, Beside.GAP), (PROLINE_HUB, Beside.PROLINE):
                arcs.append(Arcs(tails[1:], np.full(len(own) - 1, hub), costs[1:, beside]))
        return arcs

    def _from_hubs(self, hubs: Ints, letter: str, arrival: Arrival, preceding: Ints, shift_costs: Floats) -> Arcs:
        """The second stage's arcs from the hubs, the dummy's first. `letter` is that of the residue that is left."""
        visible = np.where(hubs == DUMMY_HUB, arrival.visibility.after_none, arrival.visibility.after_peaks)
        by_atoms = _BROKEN_LINKS[:, hubs] - log(visible)
        costs = by_atoms.take(self._atoms_of_end.take(preceding), axis=0)
        costs[0] = -log(1 - visible)
        beside = self._arriving.take(preceding, axis=0)
        costs[:, 0] += shift_costs + beside[:, Beside.PROLINE if letter == "P" else Beside.GAP]
        costs[:, 1:] += (shift_costs + beside[:, Beside.UNMATCHED])[:, None]
        arcs = Arcs(np.tile(hubs, len(preceding)), np.arange(len(preceding)).repeat(len(hubs)), costs.ravel())
        return self._through_gap_hub(arcs, arrival) if self._has_gap_hubs else arcs

    def _through_gap_hub(self, arcs: Arcs, arrival: Arrival) -> Arcs:
        """The arcs with one from a gap's hub to the dummy, in the place of those from the ends' own hubs."""
        stays = (arcs.tails == DUMMY_HUB) | (arcs.heads > 0)
        hub, cost = PROLINE_HUB if arrival.letter == "P" else GAP_HUB, -log(1 - arrival.visibility.after_peaks)
        return Arcs(
            np.append(arcs.tails[stays], hub), np.append(arcs.heads[stays], 0), np.append(arcs.costs[stays], cost)
        )

    def _from_links(
        self, linked: _Linked, prior: ResiduePrior, arrival: Arrival, preceding: Ints, shift_costs: Floats
    ) -> Arcs:
        """The second stage's arcs from the linked ends. Each gives back what the residue before paid for its atoms."""
        head = vertices_in(preceding, linked.end)
        tail = (head != NOT_IN_ROW).nonzero()[0]
        head, density = head.take(tail), prior.carbons.density(linked.linked_shifts, prior.states).take(tail)
        return Arcs(self._hubs + tail, head, shift_costs.take(head) + log(density / arrival.visibility.after_peaks))
