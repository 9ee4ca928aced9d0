"""Describe a grouping in the user's terms: its amide, its carbons and its labelled peaks.

The engine knows a peak by its row in the pooled table, with the axes in the experiment's order. A label needs the
user's own list, row and columns, and the atom on each of them. A residue's peaks are its HSQC peak, those of its
grouping, and those of the N-N lists, which are given their roles only now that the neighbours are known.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.backbone.roots import amide_positions
from lian_engine.confidence.hsqc import HsqcMatch
from lian_engine.confidence.rules import CEILING, DOUBTFUL_PICK, ODD_LIST
from lian_engine.evidence.neighbours import neighbours_in_solution
from lian_engine.evidence.nitrogens import (
    NITROGEN_ROLES,
    NitrogenStrips,
    named_nitrogens,
    nitrogen_roles,
)
from lian_engine.learn.one_pass import Pass
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import TINY
from lian_engine.model.atoms import ROLES, Role
from lian_engine.model.experiments import ROOT
from lian_engine.model.peaks import RELIABLE
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import Amide, Candidate, PeakUse, StripPeak

LABEL_FROM = 0.8  # a peak is labelled only if its role is this certain, given its amide

ALL_ROLES = np.ones(len(ROLES), dtype=bool)
_ROLE_NAMES, _ROOT_ROLES = tuple(map(str, ROLES)), dict(enumerate(ROOT))


@dataclass(frozen=True, eq=False)
class NitrogenPeaks:
    """The peaks of one N-N list that each residue has."""

    peaks: PeakTable
    nitrogens: NitrogenStrips
    last: Pass
    sequence: str

    @cached_property
    def _chances(self) -> Floats:
        """The chance of each role, for each row of the strips."""
        neighbours = neighbours_in_solution(self.last.first_choices, self.last.beliefs.roots, self.sequence)
        return nitrogen_roles(self.nitrogens, neighbours).chances.sum(axis=1)

    @cached_property
    def _named(self) -> dict[int, tuple[int, Role]]:
        """The residue and the role of each peak that the user has labelled."""
        return {
            each.peak: (each.residue, each.role)
            for each in named_nitrogens(self.peaks, self.nitrogens, self.last.constraints)
        }

    def of(self, residue: int, root: int) -> Iterator[tuple[int, Role, float]]:
        """The peaks that a residue has if it takes this root, each with its role and the chance of that."""
        named = {peak: role for peak, (owner, role) in self._named.items() if owner == residue}
        yield from ((peak, role, 1.0) for peak, role in named.items())
        strips = self.nitrogens.strips
        first = self.peaks.first_peak[[source.peaks for source in self.peaks.sources].index(strips.peaks)]
        rows = np.arange(*np.searchsorted(strips.root, [root, root + 1]))
        # The chances are over all the places that the root may have. At worst, all the doubt is at this one.
        chances = 1 - (1 - self._chances[rows]) / max(self.last.beliefs.amides[residue, root], TINY)
        for row, column in np.argwhere(chances >= LABEL_FROM):
            peak, role = int(first + strips.peak[rows[row]]), NITROGEN_ROLES[column]
            if peak not in self._named and role not in named.values() and self._has_amide(residue + role.offset):
                yield peak, role, min(chances[row, column], CEILING.most)

    def _has_amide(self, residue: int) -> bool:
        return 0 <= residue < len(self.sequence) and self.sequence[residue] != "P"


class _Listed(NamedTuple):
    """What the labels of one source's peaks share."""

    list: int
    axes: tuple[int, ...]
    """The experiment's axis in each of the list's columns."""
    is_odd: bool


@dataclass(frozen=True, eq=False)
class Describer:
    """Turns groupings into the result's candidates and amides. Residues count from 0."""

    protein: Protein
    peaks: PeakTable
    last: Pass
    hsqcs: list[HsqcMatch]

    @cached_property
    def _labelled(self) -> dict[int, int | None]:
        """The residue of each peak that the user has labelled."""
        return {item.peak: item.residue for item in self.last.constraints.labelled}

    @cached_property
    def _nitrogens(self) -> list[NitrogenPeaks]:
        return [NitrogenPeaks(self.peaks, strips, self.last, self.protein.sequence) for strips in self.last.nitrogens]

    @cached_property
    def _listed(self) -> dict[int, _Listed]:
        """What the labels of each source share, by its number. A table of spin systems has no peaks to label."""
        moved, listed = {match.source for match in self.hsqcs if match.moved}, {}
        for index, source in self.peaks.users_sources:
            axes = tuple(np.argsort(source.peaks.columns).tolist())
            listed[index] = _Listed(source.peaks.index, axes, source.peaks.is_odd or index in moved)
        return listed

    @cached_property
    def _one_peak(self) -> list[list[tuple[int, int, Role]]]:
        """For each slot, those that are axes of the same peak, each with its place among the axes and its role."""
        slots = self.peaks.slots
        every = [(slot, self.peaks.sources[slots.source[slot]].column, role) for slot, role in enumerate(slots.role)]
        return [[every[slot] for slot in np.flatnonzero(together)] for together in slots.same_peak]

    def candidate(
        self, residue: int, groupings: Groupings, row: int, confidence: float, shown: Bools = ALL_ROLES
    ) -> Candidate:
        """One of the groupings as the residue's, with only those of ROLES that are `shown`."""
        root, members, roots = int(groupings.root[row]), groupings.peak[row], self.last.grouped.roots
        n, h = amide_positions(self.peaks, roots, np.array([root]), members[None])[0].tolist()
        filled = ((members >= 0) & shown[self.peaks.slots.column]).nonzero()[0]
        chances = self.last.beliefs.holding(residue, root, members)
        found = self._hsqc_uses(residue, root)
        found += [self._use(residue, *each) for each in self._strip_peaks(members, filled, chances)]
        found += self._nitrogen_uses(residue, root)
        uses = {(use.list, use.row, use.label): use for use in found if use}
        system = self.peaks.system_id(roots.peak[root])
        unfolding = round(self.last.folding(residue, root).step, 4)
        if system is None:  # A table's values stay just as the user gave them.
            n, h = round(n, 4), round(h, 4)
        in_order = tuple(sorted(uses.values(), key=lambda use: use.list))
        carbons = _carbons(groupings.value[row], shown)
        return Candidate(n, h, round(float(confidence), 4), carbons, in_order, system, unfolding, root)

    def amide(self, root: int, groupings: Groupings, row: int) -> Amide:
        """A root with one of the groupings as its strip, for no residue in particular."""
        members = groupings.peak[row]
        found = [(int(match.peak[root]), dict[int, Role](), 1.0) for match in self.hsqcs if match.peak[root] >= 0]
        found += self._strip_peaks(members, (members >= 0).nonzero()[0], np.ones(len(members)))
        peaks = []
        for peak, further, _ in found:
            if listed := self._listed.get(self.peaks.source.item(peak)):
                roles = _ROOT_ROLES | further
                names = tuple([str(roles[axis]) if axis in roles else None for axis in listed.axes])
                peaks.append(StripPeak(listed.list, self.peaks.row.item(peak), names))
        n, h = self.last.grouped.roots.position[root].round(4).tolist()
        return Amide(n, h, _carbons(groupings.value[row], ALL_ROLES), tuple(dict.fromkeys(peaks)))

    def _hsqc_uses(self, residue: int, root: int) -> list[PeakUse | None]:
        """The root's peak in each HSQC. A peak that the user has labelled as the residue's stays so."""
        mine = {self.peaks.source[peak]: peak for peak, owner in self._labelled.items() if owner == residue}
        chosen = ((mine.get(match.source, match.peak[root]), match.chance[root]) for match in self.hsqcs)
        return [self._use(residue, int(peak), {}, chance) for peak, chance in chosen if peak >= 0]

    def _strip_peaks(self, members: Ints, filled: Ints, chances: Floats) -> list[tuple[int, dict[int, Role], float]]:
        """The peaks in the `filled` slots, with their roles by axis and their chances. One peak may fill several."""
        peaks, chance, found = members.tolist(), chances.tolist(), []
        rows = dict(zip(filled.tolist(), self.peaks.row[members[filled]].tolist(), strict=True))
        for slot, row in rows.items():
            roles, least = {}, chance[slot]
            for other, axis, role in self._one_peak[slot]:
                if rows.get(other) == row:
                    roles[axis], least = role, min(least, chance[other])
            found.append((peaks[slot], roles, least))
        return found

    def _nitrogen_uses(self, residue: int, root: int) -> list[PeakUse | None]:
        found = (each for peaks in self._nitrogens for each in peaks.of(residue, root))
        return [self._use(residue, peak, {len(ROOT): role}, chance) for peak, role, chance in found]

    def _use(self, residue: int, peak: int, further: dict[int, Role], chance: float) -> PeakUse | None:
        """One peak with its label, or None for a table's value. `further` has the roles beyond the amide, by axis."""
        if not (listed := self._listed.get(self.peaks.source.item(peak))):
            return None
        if self._labelled.get(peak) == residue:
            chance = 1.0
        elif listed.is_odd:
            chance = float(ODD_LIST.applied_to(chance))
        elif self.peaks.reliability[peak] < RELIABLE:
            chance = float(DOUBTFUL_PICK.applied_to(chance))
        roles = _ROOT_ROLES | further
        label = tuple([self._atom(residue, roles.get(axis)) for axis in listed.axes])
        return PeakUse(listed.list, self.peaks.row.item(peak), label, round(float(chance), 4))

    def _atom(self, residue: int, role: Role | None) -> Atom | None:
        if role is None or (index := residue + role.offset) < 0:
            return None
        return Atom(self.protein.first_residue + index, self.protein.sequence[index], str(role.atom))


def _carbons(values: Floats, shown: Bools) -> dict[str, float]:
    by_role = zip(_ROLE_NAMES, values.tolist(), shown.tolist(), strict=True)
    return {role: round(value, 3) for role, value, is_shown in by_role if is_shown and isfinite(value)}
