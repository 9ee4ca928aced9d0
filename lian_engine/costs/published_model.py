"""The cost model of Bravo-Ferreira, Cowburn, Khoo and Singer, "NMR Assignment through Linear Programming".

Each atom has a Gaussian prior and each observation Gaussian noise. An edge fixes every observation of one residue's
atoms, and costs the sum of their atom costs. An observation that is expected but absent costs what it does at the
threshold, so that groupings with different numbers of peaks compare, and the dummy, with none, costs the threshold.

`published_graph` chooses the groupings and builds the graph. Below it, `AtomPrior` costs one atom, `ResidueCosts` the
atoms of one type of residue, and `_Parts` makes the paper's nodes and edges of those costs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips
from lian_engine.backbone.constraints import INSISTENCE, Constraints
from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.pooled_peaks import PeakTable, Slots, UsersGrouping
from lian_engine.costs.reuse import find_uses
from lian_engine.graph.layers import (
    BEFORE_THE_SEQUENCE,
    DEAREST,
    DUMMY,
    Arcs,
    Graph,
    Layer,
    Stage,
    build,
    joined,
    shared_stage,
)
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, lookup
from lian_engine.model.atoms import BACKBONE, CARBONS, CB, OWN_ROLES, AtomName, H, N, Ppm
from lian_engine.model.job import AtomCost, Job
from lian_engine.priors.fitted import TYPES, table
from lian_engine.priors.residue_priors import Sample
from lian_engine.run import Run

TOLERANCE = Ppm(n=0.3, h=0.03, c=0.5)  # the paper's, unless the user gives others
LACKS_A_LABEL = 0.8 * INSISTENCE  # a grouping that fits this much worse than its root's best lacks a labelled peak

THRESHOLD_FOR_SPIN_SYSTEMS, THRESHOLD_FOR_LISTS = 2.0, 3.0  # the paper's, in standard deviations
GAUSSIAN_WIDENING = 1.2  # the learned noise is the scale of Student's t, which is less than a standard deviation
LEAST_NOISE = 0.05  # ppm, of a carbon: a Gaussian has no tails to forgive too low an estimate
BLOCK = 200  # own ends whose edges are costed at once; it saves memory, and changes no answer


def published_graph(
    job: Job, peaks: PeakTable, grouped: Grouped, constraints: Constraints, sample: Sample, run: Run
) -> tuple[Groupings, Graph]:
    """The groupings that the published model chooses among, and its graph of them."""
    sequence, roots = job.protein.sequence, len(grouped.roots)
    if peaks.grouping:
        groupings, usual = as_in_the_table(peaks, peaks.grouping, grouped.strips, roots), THRESHOLD_FOR_SPIN_SYSTEMS
    else:
        groupings, usual = within_tolerance(peaks, grouped, [*constraints.fixed.values()]), THRESHOLD_FOR_LISTS
    seen, deviations = _observations(peaks, grouped, groupings), job.options.threshold or usual
    by_type = {
        letter: ResidueCosts(letter, _priors(letter, sample, job.options.atom_cost), seen, deviations)
        for letter in {*sequence, "X"}
    }
    # The most that a residue's other observations can lie below their threshold.
    slack = deviations**2 / 2 * len({N(0), H(0), *peaks.slots.role})
    parts = _Parts(groupings, [by_type[letter] for letter in sequence + "X"], constraints, slack)
    layers = []
    for residue in range(len(sequence)):
        run.check_time()
        layers.append(parts.layer(residue))
    uses = find_uses(groupings, grouped.strips, roots)
    stages = build(layers, sequence, parts.crossing, groupings.own.of, groupings.preceding.of, run)
    return groupings, Graph(stages, uses.matrix, uses.penalties)


def as_in_the_table(peaks: PeakTable, given: UsersGrouping, strips: CarbonStrips, roots: int) -> Groupings:
    """The spin systems just as the user's table has them."""
    member = np.full((roots, len(peaks.slots)), -1)
    slot = np.argmax(given.role[strips.peak, None] == peaks.slots.column, axis=1)
    member[strips.root, slot] = np.arange(len(slot))
    return _averaged(np.arange(roots), member, peaks, strips)


def within_tolerance(peaks: PeakTable, grouped: Grouped, fixed: list[int]) -> Groupings:
    """The rival groupings, each less its peaks that lie too far. A `fixed` root keeps those that the user labelled."""
    groupings, strips = grouped.groupings, grouped.strips
    shapes = [*(axis.shape for axis in peaks.lists[0].root_axes), peaks.carbon_shape]
    tolerance = Ppm(*(shape.given_tolerance or usual for shape, usual in zip(shapes, TOLERANCE, strict=True)))
    from_root = lookup(peaks.amide, groupings.peak, np.nan) - grouped.roots.position[groupings.root, None]
    from_mean = lookup(strips.carbon, groupings.member, np.nan) - groupings.value[:, peaks.slots.column]
    is_astray = (np.abs(from_root) > tolerance.amide).any(axis=2) | (np.abs(from_mean) > tolerance.c)
    is_fixed = np.isin(groupings.root, fixed)
    member = np.where(is_astray & ~is_fixed[:, None], -1, groupings.member)
    best = group_max(groupings.root, groupings.fit, len(grouped.roots))[groupings.root]
    rows = np.flatnonzero(~is_fixed | (groupings.fit > best - LACKS_A_LABEL))
    distinct = np.unique(np.column_stack([groupings.root, member])[rows], axis=0, return_index=True)[1]
    rows = rows[np.sort(distinct)]
    return _averaged(groupings.root[rows], member[rows], peaks, strips)


def _averaged(root: Ints, member: Ints, peaks: PeakTable, strips: CarbonStrips) -> Groupings:
    """The groupings of these peaks, in which each role's value is the weighted mean of its peaks'."""
    weight, in_role = (member >= 0) / peaks.slot_noise**2, peaks.slots.in_role
    variance = 1 / np.where(weight @ in_role > 0, weight @ in_role, np.nan)
    value = (weight * lookup(strips.carbon, member, 0)) @ in_role * variance
    return Groupings(root, member, lookup(strips.peak, member, -1), value, np.nan_to_num(variance), np.zeros(len(root)))


@dataclass(frozen=True)
class AtomPrior:
    """A Gaussian over the atom's true shift."""

    mean: float
    sd: float
    kind: AtomCost = "expectation"

    def moments(self, values: Floats, noise: Floats) -> Floats:
        """The four sums over the last axis on which the cost depends. They add up over sets of observations."""
        seen, x = np.isfinite(values), np.nan_to_num(values - self.mean)
        terms = (seen / noise**2, x / noise**2, x**2 / noise**2, seen * np.log(2 * np.pi * noise**2))
        return np.array([term.sum(axis=-1) for term in terms])

    def cost(self, moments: Floats) -> Floats:
        """Minus the log of the joint density of the observations and the true shift.

        The true shift is integrated out or, for the maximum-likelihood cost, put where that density is highest.
        """
        precision, first, second, normalisation = moments
        misfit = second - first**2 / (precision + 1 / self.sd**2)
        if self.kind == "maximum-likelihood":
            return (normalisation + np.log(2 * np.pi * self.sd**2) * (precision > 0) + misfit) / 2
        return (normalisation + np.log1p(self.sd**2 * precision) + misfit) / 2

    def threshold(self, noise: Floats, deviations: float, seen: Bools) -> Floats:
        """The cost of observations `deviations` from the mean, that scatter by as many of their own noise."""
        side = np.where(np.cumsum(seen, axis=-1) % 2, 1, -1)
        return self.cost(self.moments(np.where(seen, self.mean + deviations * (self.sd + side * noise), np.nan), noise))


def _priors(letter: str, sample: Sample, atom_cost: AtomCost) -> dict[AtomName, AtomPrior]:
    """The prior of each backbone atom in a residue of this type, whatever its neighbours and its conformation."""
    kind = TYPES.index(letter)
    mean, sd = table().plain_mean[kind] + sample.added_to(kind), table().plain_sd[kind]
    return {atom: AtomPrior(mean[atom.column], sd[atom.column], atom_cost) for atom in BACKBONE}


@dataclass(frozen=True, eq=False)
class Observations:
    """The shifts that the costs are of. NaN stands for a slot that is empty, or is the other end's."""

    slots: Slots
    own: Floats
    """The carbons of each own end, shape (ends, slots)."""
    preceding: Floats
    """The carbons of each preceding end, shape (ends, slots)."""
    carbon_noise: Floats
    amides: Floats
    """The N and H of each grouping."""
    amide_noise: Floats


def _observations(peaks: PeakTable, grouped: Grouped, groupings: Groupings) -> Observations:
    shifts, is_own = lookup(grouped.strips.carbon, groupings.member, np.nan), peaks.slots.of(*OWN_ROLES)
    return Observations(
        peaks.slots,
        own=np.where(is_own, shifts[groupings.own.first], np.nan),
        preceding=np.where(is_own, np.nan, shifts[groupings.preceding.first]),
        carbon_noise=np.maximum(GAUSSIAN_WIDENING * peaks.slot_noise, LEAST_NOISE),
        amides=grouped.roots.position[groupings.root],
        amide_noise=peaks.usual_amide_noise,
    )


@dataclass(frozen=True, eq=False)
class ResidueCosts:
    """What the atoms of a residue of one type cost, as seen from its own amide and from the next.

    An excess is a cost less its threshold, which lies so many standard `deviations` out.
    """

    letter: str
    priors: dict[AtomName, AtomPrior]
    seen: Observations
    deviations: float

    @cached_property
    def amide_costs(self) -> Floats:
        """The cost of each grouping's N and H."""
        return np.sum([self._amide_cost(atom) for atom in (N, H)], axis=0)

    @cached_property
    def amide_threshold(self) -> float:
        atoms, once = () if self.letter == "P" else (N, H), np.ones(1, dtype=bool)
        noise = self.seen.amide_noise
        return float(sum(self.priors[atom].threshold(noise[[atom.column]], self.deviations, once) for atom in atoms))

    @cached_property
    def carbon_threshold(self) -> float:
        atoms = [atom for atom in CARBONS if self._has(atom)]
        noise, slots = self.seen.carbon_noise, self.seen.slots
        return float(sum(self.priors[atom].threshold(noise, self.deviations, slots.of_atom(atom)) for atom in atoms))

    @cached_property
    def own_excess(self) -> Floats:
        """The excess of each own end's carbons alone."""
        return self._excess([self.seen.own])

    @cached_property
    def preceding_excess(self) -> Floats:
        """The excess of each preceding end's carbons alone."""
        return self._excess([self.seen.preceding])

    def excess(self, own: Ints, preceding: Ints) -> Floats:
        """The excess of each of these own ends' carbons together with each of these preceding ends'."""
        return self._excess([self.seen.own[own, None], self.seen.preceding[preceding]])

    def _has(self, atom: AtomName) -> bool:
        return not (self.letter == "G" and atom is CB)

    def _amide_cost(self, atom: AtomName) -> Floats:
        prior, columns = self.priors[atom], [atom.column]
        return prior.cost(prior.moments(self.seen.amides[:, columns], self.seen.amide_noise[columns]))

    def _excess(self, ends: list[Floats]) -> Floats:
        """The excess of sets of observations that broadcast against each other."""
        total = np.zeros(())
        for atom in CARBONS:
            slots, prior = self.seen.slots.of_atom(atom), self.priors[atom]
            noise, parts = self.seen.carbon_noise[slots], [values[..., slots] for values in ends]
            # The threshold depends only on which slots are filled, so it is worked out once for each such set.
            bits = 1 << np.arange(len(noise))
            filled = np.asarray(sum(np.isfinite(part) @ bits for part in parts))
            if not self._has(atom):
                total = total + np.where(filled > 0, np.inf, 0)
                continue
            sets, index = np.unique(filled, return_inverse=True)
            thresholds = prior.threshold(noise, self.deviations, (sets[:, None] & bits) > 0)
            moments = np.array([sum(terms) for terms in zip(*(prior.moments(p, noise) for p in parts), strict=True)])
            total = total + prior.cost(moments) - thresholds[index.reshape(filled.shape)]
        return total


class _Parts:
    """The graph's nodes and edges. The last of `costs` is for the unknown residue that comes before the sequence."""

    def __init__(self, groupings: Groupings, costs: list[ResidueCosts], constraints: Constraints, slack: float) -> None:
        self.groupings, self.costs, self.constraints, self.slack = groupings, costs, constraints, slack
        self._edges: dict[str, Stage] = {}

    def layer(self, residue: int) -> Layer:
        """The groupings that pass statistical typing. N and H are seen from one layer only, so the node costs them."""
        mine, before, groupings = self.costs[residue], self.costs[residue - 1], self.groupings
        fits = self.constraints.allowed[residue][groupings.root]
        if residue in self.constraints.fixed:
            return Layer(np.flatnonzero(fits), np.minimum(mine.amide_costs[fits], DEAREST))
        fits &= mine.amide_costs - mine.amide_threshold < self.slack
        fits &= (mine.own_excess < self.slack)[groupings.own.of]
        fits &= (before.preceding_excess < self.slack)[groupings.preceding.of]
        return Layer(np.append(np.flatnonzero(fits), DUMMY), np.append(mine.amide_costs[fits], mine.amide_threshold))

    def crossing(self, residue: int, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        """The edges to every preceding end, which a type's residues share, and a stage that keeps the next layer's."""
        costs, kind = self.costs[residue], "" if residue == BEFORE_THE_SEQUENCE else self.costs[residue].letter
        if self.constraints.fixed.keys() >= {residue, residue + 1}:
            return (self._between_fixed(costs, own, preceding),)
        if kind not in self._edges:
            self._edges[kind] = self._edges_from(costs, own)
        edges, chosen = self._edges[kind], np.arange(len(preceding))
        return edges, Stage(preceding + 1, chosen, np.zeros(len(chosen)), (edges.shape[1], len(chosen)))

    def _between_fixed(self, costs: ResidueCosts, own: Ints, preceding: Ints) -> Stage:
        """The edges between two fixed residues. With no dummy to go round by, none costs over the threshold."""
        tail, head = (part.ravel() for part in np.indices((len(own), len(preceding))))
        excess = np.pad(np.minimum(costs.excess(own[1:], preceding[1:]), 0), ((1, 0), (1, 0)))
        return Stage(tail, head, costs.carbon_threshold + excess.ravel(), (len(own), len(preceding)))

    def _edges_from(self, costs: ResidueCosts, own: Ints) -> Stage:
        """The edges below the threshold, and the dummy's. Vertex 0 of either row is the dummy's.

        An edge between a grouping and the dummy costs the threshold, and more if the grouping's carbons alone exceed
        theirs. Otherwise a spin system of any type could stand between two dummies, for what its N and H earn.
        """
        own_root, preceding_root = self.groupings.own.root, self.groupings.preceding.root
        tails, heads = np.arange(1, len(own)), np.arange(1 + len(preceding_root))
        from_dummy = np.append(0, costs.preceding_excess).clip(0, self.slack)
        to_dummy = costs.own_excess[own[tails]].clip(0, self.slack)
        arcs = [Arcs(0 * heads, heads, from_dummy), Arcs(tails, 0 * tails, to_dummy)]
        ends = np.flatnonzero(costs.preceding_excess < self.slack)
        for block in np.array_split(tails, 1 + len(tails) // BLOCK):
            excess = costs.excess(own[block], ends)
            a, b = np.nonzero((excess < 0) & (own_root[own[block], None] != preceding_root[ends]))
            arcs.append(Arcs(block[a], ends[b] + 1, excess[a, b]))
        tail, head, excess = joined(arcs)
        return shared_stage(tail, head, costs.carbon_threshold + excess, (len(own), len(heads)))
