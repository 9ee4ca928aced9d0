"""Group each root's peaks into rival spin systems, by a beam search that runs over all roots at once.

It takes one role at a time. First it finds the role's readings, which are the sets of peaks that agree on its shift.
Then it extends each grouping so far by each reading of its root, and keeps the best.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.group.detection import all_missing
from lian_engine.group.groupings import Groupings
from lian_engine.group.strips import Strips
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, distinct_pairs, join, log, lookup
from lian_engine.model.atoms import CA, CB, C, Role
from lian_engine.priors.any_residue import AnyResidue, carbon_rows
from lian_engine.register.noise import Noise
from lian_engine.register.table import RegisteredPeaks

SEARCH_ORDER = (CA(-1), CA(0), CB(-1), CB(0), C(-1), C(0))
"""The preceding residue's shifts come first, as more lists show them, and each CB comes after its CA."""

# Rivals are kept, but only as many as the strip is ambiguous.
MAX_RIVALS, RIVAL_MARGIN = 96, 10.0  # for each root, and how much worse than its best they may be
BEAM_WIDTH, BEAM_MARGIN = 2 * MAX_RIVALS, RIVAL_MARGIN + 3  # more on the way, since later roles reorder them
MAX_READINGS, READING_BEAM_WIDTH = 7, 60  # of one role of one root: in the end, and on the way
BLOCK = 10_000  # groupings extended at once; it saves memory, and changes no answer

ONE_PEAK_WIDTH = 0.5  # ppm: own and preceding carbons this close give one peak
SPLIT_PEAK = 6.0  # the cost of taking one axis of a peak without another, which only a distorted peak needs
STRAY_CARBON, STRAY_PAIR = 1e-4, 1e-7  # the least density of a carbon and of a CA with a CB, so that none is ruled out


class _Beam(NamedTuple):
    groupings: Groupings
    rank: Floats
    """What the search goes by: each grouping's fit, with rough terms for detection and for its shifts' density."""

    def take(self, rows: Ints | Bools) -> "_Beam":
        return _Beam(self.groupings.take(rows), self.rank[rows])

    def best(self, count: int, margin: float = np.inf) -> Ints:
        return best_of_each(self.groupings.root, self.rank, count, margin)

    def blocks(self) -> Iterator["_Beam"]:
        """Some thousands at a time, with each root's together."""
        root = self.groupings.root
        starts = np.unique(np.searchsorted(root, root[::BLOCK]))
        return (self.take(rows) for rows in np.split(np.arange(len(root)), starts[1:]))


@dataclass(frozen=True, eq=False)
class Search:
    peaks: RegisteredPeaks
    strips: Strips
    noise: Noise
    detection: Floats
    any_residue: AnyResidue

    def groupings(self, roots: int, fixed: list[int]) -> Groupings:
        """Every root's plausible groupings. The `fixed` roots also get an empty one, which fits any residue."""
        beam = self._blank(roots)
        for role in SEARCH_ORDER:
            if role in self.peaks.slots.role:
                readings = self._readings(roots, role)
                parts = [self._extended(block, readings, role) for block in beam.blocks()]
                beam = _Beam(Groupings.stacked([p.groupings for p in parts]), np.concatenate([p.rank for p in parts]))
        found = beam.groupings.take(beam.best(MAX_RIVALS, RIVAL_MARGIN))
        lack_an_empty = np.setdiff1d(fixed, found.root[(found.member < 0).all(axis=1)]).astype(int)
        found = Groupings.stacked([found, Groupings.blank(lack_an_empty, len(self.peaks.slots))])
        return found.take(np.argsort(found.root, kind="stable"))

    def _blank(self, roots: int) -> _Beam:
        return _Beam(Groupings.blank(np.arange(roots), len(self.peaks.slots)), np.zeros(roots))

    def _readings(self, roots: int, role: Role) -> _Beam:
        """The values that one role may have: sets of peaks that agree in carbon, at most one from each list."""
        beam = self._blank(roots)
        for slot in np.flatnonzero(self.peaks.slots.of(role)).tolist():
            beam = self._with_and_without(beam, slot, role)
            empty = np.flatnonzero(np.isnan(beam.groupings.shift(role)))
            beam = beam.take(np.union1d(beam.best(READING_BEAM_WIDTH), empty))
        found, empty = beam.groupings, np.flatnonzero(np.isnan(beam.groupings.shift(role)))
        beam.rank[empty] = np.log(all_missing(self.peaks.slots, self.detection, role))
        # Of the sets that hold a given peak, only the best is worth keeping. The empty set always is.
        reading, slot_filled = np.nonzero(found.member >= 0)
        best = np.unique(reading[best_of_each(found.member[reading, slot_filled], beam.rank[reading])])
        keep = np.concatenate([best[beam.take(best).best(MAX_READINGS)], empty])
        return beam.take(keep[np.argsort(found.root[keep], kind="stable")])

    def _with_and_without(self, beam: _Beam, slot: int, role: Role) -> _Beam:
        """Each reading as it is, and then with each peak that can fill the slot."""
        strips = self.strips
        usable = np.flatnonzero(np.isfinite(strips.gain[:, slot]))
        old, row = join(beam.groupings.root, strips.root[usable])
        row = usable[row]
        gap = strips.carbon[row] - beam.groupings.shift(role)[old]
        peak_variance = (self.noise.carbon[slot] * self.peaks.blur[strips.peak[row]]) ** 2
        spread = beam.groupings.variance[old, role.column] + peak_variance
        agrees = ~(np.abs(gap) > self.noise.c.tolerance(np.sqrt(spread)))
        old, row = old[agrees], row[agrees]
        gap, spread, peak_variance = gap[agrees], spread[agrees], peak_variance[agrees]
        is_first = np.isnan(gap)
        weight = np.where(is_first, 1, 1 - peak_variance / spread)  # The new peak's, in the mean of the set.
        fit = strips.gain[row, slot] + np.where(is_first, 0, log(self.noise.c.density(gap, spread)))
        typing = np.where(is_first, log(self.any_residue.carbon(role.atom, strips.carbon[row]) + STRAY_CARBON), 0)
        without, added = slice(len(beam.rank)), slice(len(beam.rank), None)
        both, rank = beam.take(np.concatenate([np.arange(len(beam.rank)), old]))
        both.member[added, slot], both.peak[added, slot] = row, strips.peak[row]
        both.value[added, role.column] = strips.carbon[row] - (1 - weight) * np.nan_to_num(gap)
        both.variance[added, role.column] = weight * peak_variance
        both.fit[added] += fit
        share = self.peaks.slots.share[slot]
        rank[added] += fit + typing
        rank[added] += share * np.log(self.detection[slot]) - strips.claimed[row]
        rank[without] += share * np.log1p(-self.detection[slot])
        return _Beam(both, rank)

    def _extended(self, beam: _Beam, readings: _Beam, role: Role) -> _Beam:
        """The best of each grouping with each reading of its root."""
        old, new = join(beam.groupings.root, readings.groupings.root)
        (whole, rank), (reading, reading_rank) = beam.take(old), readings.take(new)
        change = self._shared_peaks(whole, reading, role) - self._split_peaks(whole, reading, role)
        whole.value[:, role.column] = reading.shift(role)
        whole.variance[:, role.column] = reading.variance[:, role.column]
        np.maximum(whole.member, reading.member, out=whole.member)  # The reading's slots were empty, at -1.
        np.maximum(whole.peak, reading.peak, out=whole.peak)
        whole.fit[:] += reading.fit + change
        rank += reading_rank + change
        possible = np.flatnonzero(np.isfinite(change))
        if role.atom is CB:
            ca, cb = whole.shift(CA(role.offset))[possible], whole.shift(role)[possible]
            rank[possible] += self._joint_typing(ca, cb, role)
        best = best_of_each(whole.root[possible], rank[possible], BEAM_WIDTH, BEAM_MARGIN)
        return _Beam(whole, rank).take(possible[best])

    def _shared_peaks(self, had: Groupings, got: Groupings, role: Role) -> Floats:
        """What changes where a reading takes a peak again. Only one atom's own and preceding shifts may share one."""
        slots, gain, change = self.peaks.slots, self.strips.gain, np.zeros(len(had))
        for slot, other in np.argwhere(slots.of(role)[:, None] & slots.same_source & ~slots.of(role)):
            shared = np.flatnonzero((got.peak[:, slot] >= 0) & (got.peak[:, slot] == had.peak[:, other]))
            twice = np.minimum(gain[got.member[shared, slot], slot], gain[had.member[shared, other], other])
            change[shared] += np.log(ONE_PEAK_WIDTH) - twice if slots.same_atom[slot, other] else -np.inf
        return change

    def _split_peaks(self, had: Groupings, got: Groupings, role: Role) -> Floats:
        """The cost where slots that are axes of one peak do not hold the same one."""
        slots, cost = self.peaks.slots, np.zeros(len(had))
        earlier = slots.of(*SEARCH_ORDER[: SEARCH_ORDER.index(role)])
        for slot, other in np.argwhere(slots.of(role)[:, None] & slots.same_peak & earlier):
            mine, theirs = (lookup(self.peaks.row, peak, -1) for peak in (got.peak[:, slot], had.peak[:, other]))
            cost += SPLIT_PEAK * (mine != theirs)
        return cost

    def _joint_typing(self, ca: Floats, cb: Floats, cb_role: Role) -> Floats:
        """What CA and CB together add to the rank of the two alone: above all, that a Gly is not missing its CB."""
        ca, cb, pair = distinct_pairs(np.nan_to_num(ca), np.nan_to_num(cb))
        ca, cb = np.where(ca, ca, np.nan), np.where(cb, cb, np.nan)
        density = self.any_residue.carbons(carbon_rows({CA: ca, CB: cb}))
        together = density.other + density.glycine / all_missing(self.peaks.slots, self.detection, cb_role)
        alone = (self.any_residue.carbon(CA, ca) + STRAY_CARBON) * (self.any_residue.carbon(CB, cb) + STRAY_CARBON)
        return log((together + STRAY_PAIR) / alone)[pair]
