"""The cost model of Bravo-Ferreira, Cowburn, Khoo and Singer, "NMR Assignment through Linear Programming".

Each atom has a Gaussian prior and each observation Gaussian noise. An edge fixes every observation of one residue's
atoms, and costs the sum of their atom costs. An observation that is expected but absent costs what it does at the
threshold, so that groupings with different numbers of peaks compare, and the dummy, with none, costs the threshold.
"""

from dataclasses import replace

import numpy as np

from lian_engine import tuning
from lian_engine.clock import in_time
from lian_engine.graph.layers import DEAREST, DUMMY, Stage, shared_stage
from lian_engine.group.constraints import INSISTENCE
from lian_engine.group.plausibility import Evidence
from lian_engine.group.search import Groupings, blank
from lian_engine.maths.arrays import Bools, Ints, group_max
from lian_engine.model.peaks import Floats
from lian_engine.priors import table as priors
from lian_engine.priors.residues import Sample

SYSTEM_NOISE = 0.05
"""The least noise that a carbon is given, in ppm: a Gaussian has no tails to forgive too low an estimate."""


def moments(values: Floats, noise: Floats, mean: float) -> Floats:
    """The four sums over the last axis on which the atom cost depends. They add up over sets of observations."""
    seen, x = np.isfinite(values), np.nan_to_num(values - mean)
    terms = (seen / noise**2, x / noise**2, x**2 / noise**2, seen * np.log(2 * np.pi * noise**2))
    return np.array([term.sum(axis=-1) for term in terms])


def atom_cost(sums: Floats, sd: float) -> Floats:
    """Minus the log of the observations' joint density, with the true shift integrated over its prior."""
    precision, first, second, normalisation = sums
    return (normalisation + np.log1p(sd**2 * precision) + second - first**2 / (precision + 1 / sd**2)) / 2


def threshold_cost(sd: float, noise: Floats, deviations: float, seen: Bools) -> Floats:
    """The atom cost of observations `deviations` from the mean, that scatter by as many of their own noise."""
    side = np.where(np.cumsum(seen, axis=-1) % 2, 1, -1)
    return atom_cost(moments(np.where(seen, deviations * (sd + side * noise), np.nan), noise, 0.0), sd)


def published_groupings(evidence: Evidence) -> Evidence:
    """Spin systems as the table has them, or the groupings whose peaks agree within the published tolerances."""
    data, strips, groupings = evidence.data, evidence.strips, evidence.groupings
    if data.column is not None:
        groupings = blank(len(evidence.roots), len(data.slots))
        role = data.column[strips.peak]
        slot = np.argmax(role[:, None] == data.slots[:, 1], axis=1)
        groupings.member[strips.root, slot] = np.arange(len(slot))
        groupings.value[strips.root, role] = strips.carbon
        groupings.variance[strips.root, role] = evidence.quality.carbon_noise[slot] ** 2
        return replace(evidence, groupings=groupings)
    limit = np.where(np.isnan(evidence.quality.tolerances), tuning.PUBLISHED_TOLERANCE, evidence.quality.tolerances)
    amides = evidence.quality.shifts(data)[strips.peak, :2] - evidence.roots.position[strips.root]
    astray = np.append((np.abs(amides) > limit[:2]).any(axis=1), False)[groupings.member]
    astray |= np.abs(_observations(evidence, groupings) - groupings.value[:, data.slots[:, 1]]) > limit[2]
    # A fixed root keeps whatever holds the peaks that the user labelled, which the fit insists on.
    labelled = (
        groupings.fit > group_max(groupings.root, groupings.fit, len(evidence.roots))[groupings.root] - 0.8 * INSISTENCE
    )
    keep = np.where(np.isin(groupings.root, list(evidence.constraints.fixed.values())), labelled, ~astray.any(axis=1))
    return replace(evidence, groupings=groupings.take(keep))


def _observations(evidence: Evidence, groupings: Groupings) -> Floats:
    return np.append(evidence.strips.carbon, np.nan)[groupings.member]


class PublishedCosts:
    def __init__(self, evidence: Evidence, sequence: str, sample: Sample, deviations: float) -> None:
        self.evidence = evidence
        self.sequence = sequence + "X"
        self.sample = sample
        self.deviations = deviations
        self.ends, self.role = evidence.groupings.ends, evidence.data.slots[:, 1]
        self.noise = np.maximum(evidence.quality.carbon_noise * tuning.GAUSSIAN_WIDENING, SYSTEM_NOISE)
        observed = _observations(evidence, evidence.groupings)
        self.observed = [
            np.where(self.role // 3 == side, observed[end.first], np.nan) for side, end in enumerate(self.ends)
        ]
        self._typed: dict[str, tuple[Bools, Bools]] = {}
        self._edges: dict[str, Stage] = {}

    def kind(self, residue: int) -> str:
        return self.sequence[residue] if residue >= 0 else ""

    def placements(self, residue: int) -> tuple[Ints, Floats]:
        """N and H are seen from one layer only, so their atom costs go on the node."""
        letter, groupings = self.sequence[residue], self.evidence.groupings
        mean, sd = self._prior(letter)
        noise = np.median(self.evidence.quality.amide_noise, axis=0)
        amides, seen = self.evidence.roots.position[groupings.root], np.ones(1, dtype=bool)
        cost = sum(atom_cost(moments(amides[:, [axis]], noise[[axis]], mean[axis]), sd[axis]) for axis in (0, 1))
        limits = [threshold_cost(sd[axis], noise[[axis]], self.deviations, seen) for axis in (0, 1)]
        threshold = 0.0 if letter == "P" else float(np.sum(limits))
        keep = self.evidence.constraints.allowed[residue][groupings.root]
        if residue in self.evidence.constraints.fixed:
            return np.flatnonzero(keep), np.minimum(np.asarray(cost)[keep], DEAREST)
        own, preceding = self._plausible(letter)[0], self._plausible(self.sequence[residue - 1])[1]
        keep &= own[self.ends[0].of] & preceding[self.ends[1].of] & (cost < threshold + self._slack)
        return np.append(np.flatnonzero(keep), DUMMY), np.append(np.asarray(cost)[keep], threshold)

    def crossing(self, residue: int, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        letter, everything = self.sequence[residue], len(self.ends[1].root) + 1
        if self.evidence.constraints.fixed.keys() >= {residue, residue + 1}:
            return self._between_fixed(letter, own, preceding)
        if self.kind(residue) not in self._edges:
            self._edges[self.kind(residue)] = self._edges_of(letter, own)
        choose = Stage(preceding + 1, np.arange(len(preceding)), np.zeros(len(preceding)), (everything, len(preceding)))
        return self._edges[self.kind(residue)], choose

    def _between_fixed(self, letter: str, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        """With no dummy to go round by, an edge above the threshold is kept, at the threshold."""
        tail, head = (part.ravel() for part in np.indices((len(own), len(preceding))))
        excess = np.minimum(self._excess(letter, own[1:, None], preceding[1:]), 0)
        costs = self._threshold(letter) + np.pad(excess, ((1, 0), (1, 0))).ravel()
        return (Stage(tail, head, costs, (len(own), len(preceding))),)

    def _edges_of(self, letter: str, own: Ints) -> Stage:
        """The edges below the threshold, and the dummy's, which are at it."""
        ends, count = np.flatnonzero(self._plausible(letter)[1]), len(self.ends[1].root) + 1
        tails = [np.zeros(count, dtype=np.int64), np.arange(1, len(own))]
        heads = [np.arange(count), np.zeros(len(own) - 1, dtype=np.int64)]
        costs = [np.zeros(count + len(own) - 1)]
        for block in in_time(np.array_split(np.arange(1, len(own)), 1 + len(own) // 200)):
            excess = self._excess(letter, own[block, None], ends)
            a, b = np.nonzero((excess < 0) & (self.ends[0].root[own[block], None] != self.ends[1].root[ends]))
            tails, heads, costs = [*tails, block[a]], [*heads, ends[b] + 1], [*costs, excess[a, b]]
        arcs = np.concatenate(tails), np.concatenate(heads), np.concatenate(costs) + self._threshold(letter)
        return shared_stage(*arcs, (len(own), count))

    def _excess(self, letter: str, own: Ints | None, preceding: Ints | None) -> Floats:
        """The carbons' cost less their threshold, for ends that broadcast against each other."""
        (mean, sd), total = self._prior(letter), np.zeros(())
        for atom in range(3):
            slots = np.flatnonzero(self.role % 3 == atom)
            noise, bits = self.noise[slots], 1 << np.arange(len(slots))
            parts = [
                values[rows][..., slots]
                for values, rows in zip(self.observed, (own, preceding), strict=True)
                if rows is not None
            ]
            pattern = np.asarray(sum(np.isfinite(part) @ bits for part in parts))
            if letter == "G" and atom == 1:
                total = total + np.where(pattern > 0, np.inf, 0)
                continue
            sums = np.array(
                [sum(terms) for terms in zip(*(moments(part, noise, mean[2 + atom]) for part in parts), strict=True)]
            )
            patterns, index = np.unique(pattern, return_inverse=True)
            limits = threshold_cost(sd[2 + atom], noise, self.deviations, (patterns[:, None] & bits) > 0)
            total = total + atom_cost(sums, sd[2 + atom]) - limits[index.reshape(pattern.shape)]
        return total

    def _plausible(self, letter: str) -> tuple[Bools, Bools]:
        """Statistical typing: the own ends and the preceding ends that some edge below the threshold could hold."""
        if letter not in self._typed:
            own, preceding = (np.arange(len(end.root)) for end in self.ends)
            excess = self._excess(letter, own, None), self._excess(letter, None, preceding)
            self._typed[letter] = excess[0] < self._slack, excess[1] < self._slack
        return self._typed[letter]

    @property
    def _slack(self) -> float:
        """The most that a residue's other observations can lie below their threshold."""
        return self.deviations**2 / 2 * (len(np.unique(self.role)) + 2)

    def _threshold(self, letter: str) -> float:
        sd = self._prior(letter)[1]
        atoms = [atom for atom in range(3) if (letter, atom) != ("G", 1)]
        return float(sum(threshold_cost(sd[2 + a], self.noise, self.deviations, self.role % 3 == a) for a in atoms))

    def _prior(self, letter: str) -> tuple[Floats, Floats]:
        table, kind = priors.table(), priors.TYPES.index(letter)
        return table.plain_mean[kind] + self.sample.shift(kind), table.plain_sd[kind]
