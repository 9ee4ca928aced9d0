"""The default cost model: minus the log odds of a placement against leaving its peaks unplaced.

A path's cost has three parts for each residue. Placing a grouping pays for its peaks and for its own shifts under
the residue's prior. The link to the next grouping pays for the atoms that both see. Arriving there pays for the
atoms that only the next grouping sees. Ends that share no atom, or that disagree, meet through a hub.
"""

import re
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from lian_engine import tuning
from lian_engine.costs.links import Links
from lian_engine.graph.layers import DEAREST, DUMMY, Stage, shared_stage
from lian_engine.group.plausibility import Evidence
from lian_engine.group.search import ATOM_BITS
from lian_engine.maths.arrays import Bools, Ints, log
from lian_engine.model.peaks import Floats
from lian_engine.priors.residues import Points, ResiduePrior

HUBS = 9
"""The dummy's, then one for each pattern of atoms that an own end can have."""
IMPOSSIBLE = -300.0
"""Log odds below this stand for none at all, as for a Gly with a CB."""


@dataclass(frozen=True, eq=False)
class _Linked:
    """The link stage of one kind of residue. After the hubs, its heads are a preceding end and a pattern in common."""

    stage: Stage
    end: Ints
    common: Points


@dataclass(frozen=True, eq=False)
class Terms:
    """What a pass settles on, besides its evidence."""

    visible: Floats
    """The chance of peaks after a residue with and without any."""
    empty: float
    """The cost of each dummy."""
    stray: float
    """The share of amides at odd shifts."""
    cutoff: Floats
    """The most that placing each grouping may cost."""


class DefaultCosts:
    def __init__(self, evidence: Evidence, priors: list[ResiduePrior], links: Links, terms: Terms) -> None:
        self.evidence, self.priors, self.links, self.terms = evidence, priors, links, terms
        self.own, self.preceding = evidence.groupings.ends
        self.own_points = Points(self.own.value)
        self.preceding_points = Points(self.preceding.value)
        (root, step, weight), amides = evidence.images, evidence.roots.position
        self.amide_points = Points(np.vstack([amides, amides[root] + np.outer(step, [1, 0])]))
        root = np.append(np.arange(len(amides)), root)
        weight = np.append(np.ones(len(amides)), weight)
        self.images = csr_array((weight, (root, np.arange(len(root)))))
        """Adds up each root's densities at its own position and at its unfolded ones."""
        self.stray = terms.stray * np.exp(evidence.typical_amide)
        sequence = "".join(prior.letter for prior in priors[:-1])
        self.visible = _visibility(sequence, terms.visible, evidence.constraints.invisible)
        self.least_cost: dict[int, float] = {}
        """Of each fixed residue, whose costs in the graph are relative to it."""
        self._ends: dict[int, Floats] = {}
        """The log density of every preceding end, under each residue's prior."""
        self._following: dict[str, Bools] = {}
        """The preceding ends that come after some residue of each kind."""
        self._linked: dict[str, _Linked] = {}

    def kind(self, residue: int) -> str:
        return self.priors[residue].letter if residue >= 0 else ""

    def placements(self, residue: int) -> tuple[Ints, Floats]:
        evidence, prior, before = self.evidence, self.priors[residue], self.priors[residue - 1]
        states = before.states[:, None] * before.carbons.density(self.preceding_points) + 1e-200
        self._ends[residue - 1] = log(seen_before := states.sum(axis=0))
        allowed = evidence.constraints.allowed[residue]
        if not allowed.any():
            return np.array([DUMMY]), np.zeros(1)
        own = prior.carbons.density(self.own_points) * self.amide_density(residue).take(self.own.root, axis=1)
        typed = log(prior.states @ own) - evidence.typical_own, self._ends[residue - 1] - evidence.typical_preceding
        peaks = evidence.peak_terms(prior.letter, before.letter)
        if residue == 0:
            # An acetylated or formylated N terminus has an amide, but no residue before it.
            peaks = peaks + tuning.BLOCKED_TERMINUS * (self.preceding.pattern & 3 == 0)[self.preceding.of]
        keep = allowed[evidence.groupings.root] & (peaks > IMPOSSIBLE)
        following = self._following.setdefault(self.kind(residue - 1), np.zeros(len(self.preceding.root), dtype=bool))
        if residue not in evidence.constraints.fixed:
            keep &= (typed[0] > -tuning.TYPING_CUTOFF)[self.own.of]
            keep &= (typed[1] > -tuning.TYPING_CUTOFF)[self.preceding.of]
        rows = np.flatnonzero(keep)
        a, b = self.own.of[rows], self.preceding.of[rows]
        # The preceding residue's shifts say which conformation this one is likely to be in.
        by_state = (prior.entering.T @ states).take(b, axis=1) * own.take(a, axis=1)
        costs = -peaks[rows] - log(by_state.sum(axis=0) / seen_before[b])
        if residue in evidence.constraints.fixed:
            self.least_cost[residue] = float((costs - self._ends[residue - 1][b]).min())
            following[b] = True
            return rows, np.minimum(costs - costs.min(), DEAREST)
        worthwhile = costs - self._ends[residue - 1][b] < self.terms.cutoff[rows]
        following[b[worthwhile]] = True
        return np.append(rows[worthwhile], DUMMY), np.append(costs[worthwhile], self.terms.empty)

    def amide_density(self, residue: int) -> Floats:
        """Of each root's N and H in each state, whether it lies at its true shift or is folded."""
        return (self.images @ self.priors[residue].amide.density(self.amide_points).T).T + self.stray

    def folding(self, residue: int, root: int, steps: Floats) -> Floats:
        """The residue's density at the root's amide as it is, and with each step added to its N."""
        prior = self.priors[residue]
        amides = self.evidence.roots.position[root] + np.outer(np.append(0, steps), [1, 0])
        return prior.amide.density(Points(amides), prior.states)

    def crossing(self, residue: int, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        if self.kind(residue) not in self._linked:
            self._linked[self.kind(residue)] = self._link(residue, own)
        linked, prior, ends = self._linked[self.kind(residue)], self.priors[residue], preceding[1:]
        unseen = -self._ends[residue][ends] if len(ends) else np.zeros(0)
        after_peaks, after_none = self.visible[residue + 1]
        hub, head = (part.ravel() for part in np.indices((HUBS, len(preceding))))
        chance = np.where(hub > 0, after_peaks, after_none)
        broken = np.bitwise_count(np.maximum(hub - 1, 0) & np.append(0, self.preceding.pattern[ends])[head])
        by_hub = np.append(0, unseen)[head] + tuning.BROKEN_LINK * broken - log(np.where(head > 0, chance, 1 - chance))
        in_use = np.bincount(self._hubs(own), minlength=HUBS)[hub] > 0
        number = np.full(len(self.preceding.root), -1)
        number[ends] = np.arange(len(ends))
        tail = np.flatnonzero(number[linked.end] >= 0)
        target = number[linked.end[tail]]
        common = log(prior.carbons.density(linked.common, prior.states))[tail]
        arriving = Stage(
            np.append(hub[in_use], HUBS + tail),
            np.append(head[in_use], 1 + target),
            np.minimum(np.append(by_hub[in_use], unseen[target] + common - log(after_peaks)), DEAREST),
            (linked.stage.shape[1], len(preceding)),
        )
        return linked.stage, arriving

    def _hubs(self, own: Ints) -> Ints:
        return np.append(0, 1 + self.own.pattern[own[1:]])

    def _link(self, residue: int, own: Ints) -> _Linked:
        links, number = self.links, np.full(len(self.own.root), -1)
        number[own[1:]] = np.arange(1, len(own))
        possible = self._following.get(self.kind(residue), np.zeros(len(self.preceding.root), dtype=bool))
        rows = np.flatnonzero((number[links.own] > 0) & possible[links.preceding])
        keys, head = np.unique(links.preceding[rows] * 8 + links.common[rows], return_inverse=True)
        stage = shared_stage(
            np.append(np.arange(len(own)), number[links.own[rows]]),
            np.append(self._hubs(own), HUBS + head),
            np.append(np.zeros(len(own)), links.cost[rows]),
            (len(own), HUBS + len(keys)),
            HUBS,
        )
        values = np.where(keys[:, None] & ATOM_BITS, self.preceding.value[keys // 8], np.nan)
        return _Linked(stage, keys // 8, Points(values))


def can_show_peaks(sequence: str, invisible: frozenset[int]) -> Bools:
    return np.array([letter != "P" and residue not in invisible for residue, letter in enumerate(sequence)])


def exchanges_fast(sequence: str) -> Bools:
    """The first two residues and His tags, whose amides are seldom seen."""
    fast = np.arange(len(sequence)) < 2
    for tag in re.finditer("H{4,}", sequence):
        fast[tag.start() : tag.end()] = True
    return fast


def _visibility(sequence: str, visible: Floats, invisible: frozenset[int]) -> Floats:
    """Each residue's chance of peaks after a residue with and without any, and a last row for the chain's end."""
    chance = np.tile(visible, (len(sequence) + 1, 1))
    possible = np.append(can_show_peaks(sequence, invisible), False)
    chance[1:][~possible[:-1], 1] = visible @ [0.8, 0.2]  # A proline's silence says nothing of its neighbours.
    chance[:-1][exchanges_fast(sequence)] = [(visible[0] + tuning.TERMINAL_VISIBLE) / 2, tuning.TERMINAL_VISIBLE]
    chance[~possible] = 0
    return chance
