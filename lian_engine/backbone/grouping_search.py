"""Search for each root's rival groupings, by a beam search that runs over all roots at once.

It takes one role at a time. First it finds the role's options. An option is a set of peaks that agree on the role's
shift, with at most one in each slot, and the empty set is an option too. Then it extends each grouping so far by each
option of its root, and keeps the best. An option is held as a grouping that has only that one role.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips
from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.plausibility import all_missing
from lian_engine.backbone.pooled_peaks import PeakTable, Slots
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, join, log, lookup
from lian_engine.model.atoms import CA, CB, C, Role
from lian_engine.priors.any_residue import AnyResidue, carbon_rows

SEARCH_ORDER = (CA(-1), CA(0), CB(-1), CB(0), C(-1), C(0))
"""The preceding residue's shifts come first, as more lists show them, and each CB comes after its CA."""

# Rivals are kept, but only as many as the strip is ambiguous.
MAX_RIVALS, RIVAL_MARGIN = 96, 10.0  # for each root, and how much worse than its best they may be
BEAM_WIDTH, BEAM_MARGIN = 2 * MAX_RIVALS, RIVAL_MARGIN + 3  # more on the way, since later roles reorder them
MAX_OPTIONS, OPTION_BEAM_WIDTH = 7, 60  # of one role of one root: in the end, and on the way
SEARCH_BLOCK = 10_000  # groupings extended at once; it saves memory, and changes no answer

ONE_PEAK_WIDTH = 0.5  # ppm: own and preceding carbons this close give one peak
SPLIT_PEAK = 6.0  # the cost of taking one axis of a peak without another, which only a distorted peak needs
LEAST_CARBON, LEAST_PAIR = 1e-4, 1e-7  # the least density of a carbon and of a CA with a CB, so that none is ruled out


class _Beam(NamedTuple):
    """The groupings that the search still holds."""

    groupings: Groupings
    rank: Floats
    """What the search goes by: each grouping's fit, with rough terms for detection and for its shifts' density."""

    def take(self, rows: Ints | Bools) -> "_Beam":
        return _Beam(self.groupings.take(rows), self.rank[rows])

    def best(self, count: int, margin: float = np.inf) -> Ints:
        """The rows of each root's best groupings: at most `count`, and none further than `margin` behind its best."""
        return best_of_each(self.groupings.root, self.rank, count, margin)

    def blocks(self) -> Iterator["_Beam"]:
        """The beam in parts of about SEARCH_BLOCK groupings. A root's groupings stay together."""
        root = self.groupings.root
        starts = np.unique(np.searchsorted(root, root[::SEARCH_BLOCK]))
        if len(starts) == 1:
            return iter([self])
        return (self.take(rows) for rows in np.split(np.arange(len(root)), starts[1:]))


class _Extensions(NamedTuple):
    """Each extension is the row `old` of the groupings so far, with the row `new` of a role's options."""

    so_far: Groupings
    old: Ints
    added: Groupings
    new: Ints


@dataclass(frozen=True, eq=False)
class Search:
    """The search over the strips of all roots."""

    peaks: PeakTable
    strips: CarbonStrips
    any_residue: AnyResidue

    def groupings(self, roots: int, fixed: list[int]) -> Groupings:
        """Every root's plausible groupings. The `fixed` roots also get an empty one, which fits any residue."""
        beam = self._blank(roots)
        for role in SEARCH_ORDER:
            if role in self.peaks.slots.role:
                options = self._options(roots, role)
                parts = [self._extended(block, options, role) for block in beam.blocks()]
                beam = _Beam(Groupings.stacked([p.groupings for p in parts]), np.concatenate([p.rank for p in parts]))
        found = beam.groupings.take(beam.best(MAX_RIVALS, RIVAL_MARGIN))
        lack_an_empty = np.setdiff1d(fixed, found.root[(found.member < 0).all(axis=1)]).astype(int)
        found = Groupings.stacked([found, Groupings.blank(lack_an_empty, len(self.peaks.slots))])
        return found.take(np.argsort(found.root, kind="stable"))

    def _blank(self, roots: int) -> _Beam:
        return _Beam(Groupings.blank(np.arange(roots), len(self.peaks.slots)), np.zeros(roots))

    def _options(self, roots: int, role: Role) -> _Beam:
        """The values that one role may have: sets of peaks that agree in carbon, at most one in each slot."""
        beam = self._blank(roots)
        for slot in np.flatnonzero(self.peaks.slots.of(role)).tolist():
            beam = self._with_and_without(beam, slot, role)
            is_kept = np.isnan(beam.groupings.shift(role))
            is_kept[beam.best(OPTION_BEAM_WIDTH)] = True
            beam = beam if is_kept.all() else beam.take(is_kept)
        found, empty = beam.groupings, np.flatnonzero(np.isnan(beam.groupings.shift(role)))
        beam.rank[empty] = np.log(all_missing(self.peaks.slots, self.peaks.detection, role))
        # Of the sets that hold a given peak in a given slot, only the best is worth keeping. The empty set always is.
        option, slot_filled = np.nonzero(found.member >= 0)
        held = found.member[option, slot_filled] * len(self.peaks.slots) + slot_filled
        best = np.unique(option[best_of_each(held, beam.rank[option])])
        keep = np.concatenate([best[beam.take(best).best(MAX_OPTIONS)], empty])
        return beam.take(keep[np.argsort(found.root[keep], kind="stable")])

    def _with_and_without(self, beam: _Beam, slot: int, role: Role) -> _Beam:
        """Each option as it is, and then with each peak that can fill the slot and agrees with it."""
        strips = self.strips
        usable = np.flatnonzero(np.isfinite(strips.gain[:, slot]))
        old, row = join(beam.groupings.root, strips.root[usable])
        row = usable[row]
        gap = strips.carbon[row] - beam.groupings.shift(role)[old]
        peak_variance = (self.peaks.slot_noise[slot] * self.peaks.blur[strips.peak[row]]) ** 2
        spread = beam.groupings.variance[old, role.column] + peak_variance
        agrees = ~(np.abs(gap) > self.peaks.carbon_shape.tolerance(np.sqrt(spread)))
        agrees &= (beam.groupings.member[old] != row[:, None]).all(axis=1)  # Two peaks of a list may show one atom.
        old, row = old[agrees], row[agrees]
        gap, spread, peak_variance = gap[agrees], spread[agrees], peak_variance[agrees]

        is_first = np.isnan(gap)
        weight = np.where(is_first, 1, 1 - peak_variance / spread)  # The new peak's, in the mean of the set.
        fit = strips.gain[row, slot] + np.where(is_first, 0, log(self.peaks.carbon_shape.density(gap, spread)))
        typing = np.where(is_first, log(self.any_residue.carbon(role.atom, strips.carbon[row]) + LEAST_CARBON), 0)

        without, added = slice(len(beam.rank)), slice(len(beam.rank), None)
        both, rank = beam.take(np.concatenate([np.arange(len(beam.rank)), old]))
        both.member[added, slot], both.peak[added, slot] = row, strips.peak[row]
        both.value[added, role.column] = strips.carbon[row] - (1 - weight) * np.nan_to_num(gap)
        both.variance[added, role.column] = weight * peak_variance
        both.fit[added] += fit
        share = self.peaks.slots.share[slot]
        rank[added] += fit + typing
        rank[added] += share * np.log(self.peaks.detection[slot]) - strips.claimed[row]
        rank[without] += share * np.log1p(-self.peaks.detection[slot])
        return _Beam(both, rank)

    def _extended(self, beam: _Beam, options: _Beam, role: Role) -> _Beam:
        """Extend each grouping by each option of its root, and keep the best."""
        so_far, added = beam.groupings, options.groupings
        old, new = join(so_far.root, added.root)
        extensions = _Extensions(so_far, old, added, new)
        change = self._shared_peaks(extensions, role) - self._split_peaks(extensions, role)
        possible = np.flatnonzero(np.isfinite(change))
        old, new, change = old[possible], new[possible], change[possible]
        rank = beam.rank[old] + (options.rank[new] + change)
        if role.atom is CB:
            rank += self._joint_typing(so_far.shift(CA(role.offset)), old, added.shift(role), new, role)
        # Most extensions fall out here, so only those that stay are put together.
        best = best_of_each(so_far.root[old], rank, BEAM_WIDTH, BEAM_MARGIN)
        whole, new = so_far.take(old[best]), new[best]
        for slot in np.flatnonzero(self.peaks.slots.of(role)).tolist():
            whole.member[:, slot], whole.peak[:, slot] = added.member[new, slot], added.peak[new, slot]
        whole.value[:, role.column] = added.shift(role)[new]
        whole.variance[:, role.column] = added.variance[new, role.column]
        whole.fit[:] += added.fit[new] + change[best]
        return _Beam(whole, rank[best])

    def _shared_peaks(self, extensions: _Extensions, role: Role) -> Floats:
        """What changes where an option takes a peak again. Only one atom's own and preceding shifts may share one."""
        so_far, old, added, new = extensions
        slots, gain, change = self.peaks.slots, self.strips.gain, np.zeros(len(old))
        for slot, other in np.argwhere(slots.of(role)[:, None] & slots.same_source & _searched_before(slots, role)):
            peak = added.peak[:, slot][new]
            shared = np.flatnonzero((peak >= 0) & (peak == so_far.peak[:, other][old]))
            mine, theirs = added.member[new[shared], slot], so_far.member[old[shared], other]
            twice = np.minimum(gain[mine, slot], gain[theirs, other])
            change[shared] += np.log(ONE_PEAK_WIDTH) - twice if slots.same_atom[slot, other] else -np.inf
        return change

    def _split_peaks(self, extensions: _Extensions, role: Role) -> Floats:
        """The cost where slots that are axes of one peak do not hold the same one."""
        so_far, old, added, new = extensions
        slots, cost = self.peaks.slots, np.zeros(len(old))
        for slot, other in np.argwhere(slots.of(role)[:, None] & slots.same_peak & _searched_before(slots, role)):
            mine, theirs = (lookup(self.peaks.row, peak, -1) for peak in (added.peak[:, slot], so_far.peak[:, other]))
            cost += SPLIT_PEAK * (mine[new] != theirs[old])
        return cost

    def _joint_typing(self, cas: Floats, old: Ints, cbs: Floats, new: Ints, cb_role: Role) -> Floats:
        """What `cas[old]` and `cbs[new]` together add to their ranks alone: above all, that a Gly misses no CB."""
        (cas, ca_of), (cbs, cb_of) = (np.unique(shifts, return_inverse=True) for shifts in (cas, cbs))
        pairs, pair = np.unique(ca_of[old] * len(cbs) + cb_of[new], return_inverse=True)
        ca, cb = cas[pairs // len(cbs)], cbs[pairs % len(cbs)]
        density = self.any_residue.carbons(carbon_rows({CA: ca, CB: cb}))
        together = density.other + density.glycine / all_missing(self.peaks.slots, self.peaks.detection, cb_role)
        alone = (self.any_residue.carbon(CA, ca) + LEAST_CARBON) * (self.any_residue.carbon(CB, cb) + LEAST_CARBON)
        return log((together + LEAST_PAIR) / alone)[pair]


def _searched_before(slots: Slots, role: Role) -> Bools:
    """Whether each slot's role comes before this one in the search."""
    return slots.of(*SEARCH_ORDER[: SEARCH_ORDER.index(role)])
