"""Group each root's peaks into rival spin systems, by a beam search that runs over all roots at once."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from lian_engine import tuning
from lian_engine.group.strips import Strips
from lian_engine.maths.arrays import Bools, Ints, best_of_each, join, log
from lian_engine.model.peaks import Floats
from lian_engine.priors.residues import Marginals
from lian_engine.register.noise import Quality
from lian_engine.register.table import Data

ATOM_BITS = np.array([1, 2, 4])


@dataclass(frozen=True, eq=False)
class Groupings:
    """Candidate spin systems, sorted by root. Roles are the columns CA, CB, C, CA-1, CB-1, C-1."""

    root: Ints
    member: Ints
    """The row of the strips that fills each slot, or -1. Shape (groupings, slots)."""
    value: Floats
    variance: Floats
    """Each role's mean shift (NaN if unseen) and the variance of that mean. Shape (groupings, 6)."""
    fit: Floats
    """Log odds of its peaks against junk, leaving out detection and the density of the shifts themselves."""
    rank: Floats
    """What the search goes by: `fit` with rough terms for those two."""

    def __len__(self) -> int:
        return len(self.root)

    def take(self, rows: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def peaks(self, strips: Strips) -> Ints:
        return np.append(strips.peak, -1)[self.member]

    @cached_property
    def ends(self) -> tuple["End", "End"]:
        """The distinct own halves and preceding halves. Links are between these, as rivals share most of them."""
        return _end(self, slice(0, 3)), _end(self, slice(3, 6))


@dataclass(frozen=True, eq=False)
class End:
    """Distinct sets of CA, CB and C that the roots show for one of their two residues."""

    of: Ints
    """Each grouping's end."""
    first: Ints
    """A grouping with each end."""
    root: Ints
    value: Floats
    variance: Floats

    @cached_property
    def pattern(self) -> Ints:
        """The observed atoms as bits: CA 1, CB 2, C 4."""
        return np.isfinite(self.value) @ ATOM_BITS


def _end(groupings: Groupings, half: slice) -> End:
    keys = np.column_stack([groupings.root, np.nan_to_num(groupings.value[:, half]), groupings.variance[:, half]])
    _, first, of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return End(of.ravel(), first, groupings.root[first], groupings.value[first, half], groupings.variance[first, half])


def blank(roots: int, slots: int) -> Groupings:
    """One grouping without peaks for each root."""
    nothing = np.full((roots, 6), np.nan)
    return Groupings(
        np.arange(roots), np.full((roots, slots), -1), nothing, np.zeros((roots, 6)), *np.zeros((2, roots))
    )


def group(
    data: Data, roots: int, strips: Strips, quality: Quality, marginals: Marginals, fixed: list[int]
) -> Groupings:
    """Every root's plausible groupings. The `fixed` roots also get an empty one, which fits any residue."""
    beam = blank(roots, len(data.slots))
    for role in (3, 0, 4, 1, 5, 2):
        if (data.slots[:, 1] == role).any():
            readings, parts = _readings(data, roots, strips, quality, marginals, role), []
            for block in _blocks(beam):
                part = _combine(data, strips, block, readings, role)
                if role % 3 == 1:
                    part.rank[:] += _joint_typing(data, quality, part, role, marginals)
                parts.append(
                    part.take(best_of_each(part.root, part.rank, 2 * tuning.MAX_RIVALS, tuning.RIVAL_MARGIN + 3))
                )
            beam = _stacked(parts)
    beam = beam.take(best_of_each(beam.root, beam.rank, tuning.MAX_RIVALS, tuning.RIVAL_MARGIN))
    empty = blank(roots, len(data.slots)).take(
        np.setdiff1d(fixed, beam.root[(beam.member < 0).all(axis=1)]).astype(int)
    )
    both = _stacked([beam, empty])
    return both.take(np.argsort(both.root, kind="stable"))


def _blocks(beam: Groupings) -> Iterator[Groupings]:
    """Some thousands of groupings at a time, with each root's together. Extending them all at once takes gigabytes."""
    starts = np.unique(np.searchsorted(beam.root, beam.root[:: tuning.GROUPING_BLOCK]))
    return (beam.take(rows) for rows in np.split(np.arange(len(beam)), starts[1:]))


def _stacked(parts: list[Groupings]) -> Groupings:
    return Groupings(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Groupings)))


def _readings(data: Data, roots: int, strips: Strips, quality: Quality, marginals: Marginals, role: int) -> Groupings:
    """The values that one role may have: sets of peaks that agree in carbon, at most one from each list."""
    beam = blank(roots, len(data.slots))
    slots = np.flatnonzero(data.slots[:, 1] == role)
    for slot in slots:
        usable = np.flatnonzero(np.isfinite(strips.gain[:, slot]))
        noise = quality.carbon_noise[slot] ** 2
        old, row = join(beam.root, strips.root[usable])
        row = usable[row]
        gap, spread = strips.carbon[row] - beam.value[old, role], beam.variance[old, role] + noise
        close = ~(np.abs(gap) > quality.tolerance(2, np.sqrt(spread)))
        old, row, gap, spread = old[close], row[close], gap[close], spread[close]
        count, first = len(beam), np.isnan(gap)
        beam = beam.take(np.concatenate([np.arange(count), old]))
        pull = np.where(first, 1, 1 - noise / spread)
        fit = strips.gain[row, slot] + np.where(first, 0, log(quality.agreement(2, gap, spread)))
        beam.member[count:, slot] = row
        beam.value[count:, role] = strips.carbon[row] - (1 - pull) * np.nan_to_num(gap)
        beam.variance[count:, role] = pull * noise
        beam.fit[count:] += fit
        beam.rank[count:] += fit + np.where(first, log(marginals.carbon(role % 3, strips.carbon[row]) + 1e-4), 0)
        beam.rank[count:] += np.log(quality.detection[slot]) - strips.claimed[row]
        beam.rank[:count] += np.log1p(-quality.detection[slot])
        beam = beam.take(
            np.union1d(best_of_each(beam.root, beam.rank, 60), np.flatnonzero(np.isnan(beam.value[:, role])))
        )
    beam.rank[np.isnan(beam.value[:, role])] = np.log(_all_missing(data, quality, role))
    # Of the sets that hold a given peak, only the best is worth keeping. The empty set always is.
    reading, column = np.nonzero(beam.member >= 0)
    best = np.unique(reading[best_of_each(beam.member[reading, column], beam.rank[reading])])
    best = best[best_of_each(beam.root[best], beam.rank[best], tuning.MAX_READINGS)]
    keep = np.concatenate([best, np.flatnonzero(np.isnan(beam.value[:, role]))])
    return beam.take(keep[np.argsort(beam.root[keep], kind="stable")])


def _combine(data: Data, strips: Strips, beam: Groupings, readings: Groupings, role: int) -> Groupings:
    """Extend each grouping by each reading. Only the own and preceding shifts of one carbon may share a peak."""
    old, new = join(beam.root, readings.root)
    beam, readings = beam.take(old), readings.take(new)
    had, got = beam.peaks(strips), readings.peaks(strips)
    change, allowed = np.zeros(len(beam)), np.ones(len(beam), dtype=bool)
    for slot in np.flatnonzero(data.slots[:, 1] == role):
        for other in np.flatnonzero((data.slots[:, 0] == data.slots[slot, 0]) & (data.slots[:, 1] != role)):
            shared = np.flatnonzero((got[:, slot] >= 0) & (got[:, slot] == had[:, other]))
            if data.slots[other, 1] % 3 == role % 3:
                gains = strips.gain[readings.member[shared, slot], slot], strips.gain[beam.member[shared, other], other]
                change[shared] += np.log(tuning.RESOLUTION) - np.minimum(*gains)
            else:
                allowed[shared] = False
    beam.value[:, role] = readings.value[:, role]
    beam.variance[:, role] = readings.variance[:, role]
    np.maximum(beam.member, readings.member, out=beam.member)
    beam.fit[:] += readings.fit + change
    beam.rank[:] += readings.rank + change
    return beam.take(allowed)


def _joint_typing(data: Data, quality: Quality, beam: Groupings, role: int, marginals: Marginals) -> Floats:
    """What CA and CB together add to the rank of the two alone: above all, that a Gly is not missing its CB."""
    pairs, index = np.unique(np.nan_to_num(beam.value[:, role - 1 : role + 1]) @ [1, 1j], return_inverse=True)
    values = np.column_stack([pairs.real, pairs.imag, np.zeros(len(pairs))])
    values[values == 0] = np.nan
    other, glycine = marginals.carbons(values)
    all_missing = _all_missing(data, quality, role)
    alone = (marginals.carbon(0, values[:, 0]) + 1e-4) * (marginals.carbon(1, values[:, 1]) + 1e-4)
    return log((other + glycine / all_missing + 1e-7) / alone)[index]


def detection_terms(data: Data, quality: Quality, groupings: Groupings) -> Floats:
    """Log chance of just these peaks being seen, at [own is Gly, preceding is Gly, grouping]."""
    seen, in_role = groupings.member >= 0, data.slots[:, 1:] == np.arange(6)
    unseen, terms = seen @ in_role == 0, np.zeros((2, 2, len(groupings)))
    for strength, share in tuning.AMIDE_STRENGTHS:
        odds = np.log(quality.detection / (1 - quality.detection)) + strength
        by_role = np.exp((seen * odds - np.logaddexp(0, odds)) @ in_role)
        by_role += tuning.UNSEEN_ATOM * (unseen - by_role)
        own, preceding = (np.array([by_role[:, cb], unseen[:, cb]]) for cb in (1, 4))
        terms += share * by_role[:, [0, 2, 3, 5]].prod(axis=1) * own[:, None] * preceding
    return log(terms)


def _all_missing(data: Data, quality: Quality, role: int) -> float:
    return float(np.prod(1 - quality.detection[data.slots[:, 1] == role]) + tuning.UNSEEN_ATOM)
