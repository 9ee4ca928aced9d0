"""The chance that a residue's amide shows peaks at all. Invisible residues come in runs."""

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
from lian_engine.priors.residue_priors import ResiduePrior

BROKEN_LINK = 5.5  # the cost of each carbon on which neighbours disagree

DUMMY_HUB, FIRST_ATOMS_HUB = 0, 1
GAP_HUB = FIRST_ATOMS_HUB + ATOM_SETS
PROLINE_HUB = GAP_HUB + 1
"""The hubs are the first vertices of the middle row, and the linked ends follow."""
_ATOMS_OF_HUB = np.append(NO_ATOMS, np.arange(ATOM_SETS))
_BROKEN_LINKS = BROKEN_LINK * SET_SIZE[common_atoms(np.arange(ATOM_SETS)[:, None], _ATOMS_OF_HUB)]
"""By the atoms of a preceding end, and by hub."""


@dataclass(frozen=True, eq=False)
class Arrival:
    """What it takes to arrive at one residue, or at the chain's end."""

    ends: Ints
    costs: Floats
    """The preceding end of each of its groupings, and the cost of that end's shifts."""
    visibility: Visibility
    letter: str


@dataclass(frozen=True, eq=False)
class _Linked:
    """A first stage. After the hubs, it has a head for each preceding end and set of atoms that it is linked on."""

    stage: Stage
    used_hubs: Ints
    """Those that its own ends go to."""
    end: Ints
    linked_shifts: ShiftRows


class Crossings:
    """`kinds` are of the residue before each arrival. Residues of one kind share a first stage."""

    def __init__(
        self,
        groupings: Groupings,
        links: Links,
        evidence: Evidence | None,
        kinds: list[Hashable],
        arrivals: list[Arrival],
    ) -> None:
        self.preceding, self.links, self.kinds, self.arrivals = groupings.preceding, links, kinds, arrivals
        self._by_own_end = np.argsort(links.own, kind="stable")
        self._first_link = np.append(0, np.bincount(links.own, minlength=len(groupings.own)).cumsum())
        self._hub_of_end = np.append(FIRST_ATOMS_HUB + set_number(groupings.own.seen), DUMMY_HUB)
        self._atoms_of_end = np.append(set_number(groupings.preceding.seen), NO_ATOMS)
        self._linked: dict[Hashable, _Linked] = {}
        self._following: dict[Hashable, list[Ints]] = {}
        for kind, arrival in zip(kinds, arrivals, strict=True):
            self._following.setdefault(kind, []).append(arrival.ends)
        self._leaving, self._arriving = (
            np.zeros((len(ends) + 1, len(Beside))) for ends in (groupings.own, self.preceding)
        )
        if evidence:
            self._leaving[:-1] = -evidence.onwards[groupings.own.root]
            self._arriving[:-1] = -evidence.backwards[self.preceding.root]
        self._has_gap_hubs = bool(self._leaving.any())
        self._hubs = PROLINE_HUB + 1 if self._has_gap_hubs else GAP_HUB

    def after(self, residue: int, prior: ResiduePrior, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        """From the ends `own` of a residue of this prior. Both rows of ends begin with the dummy."""
        kind, arrival = self.kinds[residue + 1], self.arrivals[residue + 1]
        linked = self._linked.get(kind) or self._link(own, self._following[kind])
        if linked.stage.shared:
            self._linked[kind] = linked
        shift_costs = np.zeros(len(preceding))
        shift_costs[vertices_in(preceding, arrival.ends)] = arrival.costs
        by_hub = self._from_hubs(linked.used_hubs, prior.letter, arrival, preceding, shift_costs)
        tails, heads, costs = joined([by_hub, self._from_links(linked, prior, arrival, preceding, shift_costs)])
        return linked.stage, Stage(tails, heads, np.minimum(costs, DEAREST), (linked.stage.shape[1], len(preceding)))

    def _link(self, own: Ints, following: list[Ints]) -> _Linked:
        """`following` are the preceding ends after each residue of the kind."""
        links, may_follow = self.links, np.zeros(len(self.preceding), dtype=bool)
        may_follow[np.concatenate(following)] = True
        tail, rows = spans(self._first_link.take(own[1:]), self._first_link.take(own[1:] + 1))
        rows = self._by_own_end.take(rows)
        stays = may_follow.take(links.preceding.take(rows))
        tail, rows = 1 + tail[stays], rows[stays]
        keys = links.preceding.take(rows) * ATOM_SETS + links.atoms.take(rows)
        keys, head = distinct(keys, len(self.preceding) * ATOM_SETS)
        end, atoms = np.divmod(keys, ATOM_SETS)
        arcs = joined([*self._to_hubs(own), Arcs(tail, self._hubs + head, links.cost.take(rows))])
        make = shared_stage if len(following) > 1 else Stage
        stage = make(*arcs, (len(own), self._hubs + len(keys)), hubs=self._hubs)
        shifts = np.where(ATOMS_IN_SET.take(atoms, axis=0), self.preceding.value.take(end, axis=0), np.nan)
        return _Linked(stage, np.bincount(self._hub_of_end[own]).nonzero()[0], end, ShiftRows(shifts))

    def _to_hubs(self, own: Ints) -> list[Arcs]:
        tails, costs = np.arange(len(own)), self._leaving[own]
        arcs = [Arcs(tails, self._hub_of_end[own], costs[:, Beside.UNMATCHED])]
        if self._has_gap_hubs:
            for hub, beside in (GAP_HUB, Beside.GAP), (PROLINE_HUB, Beside.PROLINE):
                arcs.append(Arcs(tails[1:], np.full(len(own) - 1, hub), costs[1:, beside]))
        return arcs

    def _from_hubs(self, hubs: Ints, letter: str, arrival: Arrival, preceding: Ints, shift_costs: Floats) -> Arcs:
        """The first of the hubs is the dummy's. `letter` is of the residue that is left."""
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
        """With one arc to the dummy in the place of those from the ends' own hubs."""
        stays = (arcs.tails == DUMMY_HUB) | (arcs.heads > 0)
        hub, cost = PROLINE_HUB if arrival.letter == "P" else GAP_HUB, -log(1 - arrival.visibility.after_peaks)
        return Arcs(
            np.append(arcs.tails[stays], hub), np.append(arcs.heads[stays], 0), np.append(arcs.costs[stays], cost)
        )

    def _from_links(
        self, linked: _Linked, prior: ResiduePrior, arrival: Arrival, preceding: Ints, shift_costs: Floats
    ) -> Arcs:
        head = vertices_in(preceding, linked.end)
        tail = (head != NOT_IN_ROW).nonzero()[0]
        head, density = head.take(tail), prior.carbons.density(linked.linked_shifts, prior.states).take(tail)
        return Arcs(self._hubs + tail, head, shift_costs.take(head) + log(density / arrival.visibility.after_peaks))
