"""Describe a grouping in the user's terms: its amide, its carbons and its labelled peaks."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from lian_engine.confidence.hsqc import HsqcMatch
from lian_engine.confidence.picks import DOUBTFUL_PICK
from lian_engine.group.groupings import Groupings
from lian_engine.group.roots import amide_positions
from lian_engine.learn.attempt import Attempt
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import ROLES, Role
from lian_engine.model.experiments import ROOT
from lian_engine.model.peaks import RELIABLE
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import Candidate, PeakUse
from lian_engine.register.noise import Noise
from lian_engine.register.table import RegisteredPeaks
from lian_engine.result.nitrogens import NitrogenPeaks

ALL_ROLES = np.ones(len(ROLES), dtype=bool)
ODD_LIST_TRUST = 0.9  # no label is sure in a list that does not match the others


@dataclass(frozen=True, eq=False)
class Describer:
    """Residues count from 0."""

    protein: Protein
    peaks: RegisteredPeaks
    noise: Noise
    last: Attempt
    hsqcs: list[HsqcMatch]

    @cached_property
    def _labelled(self) -> dict[int, int | None]:
        """The residue of each peak that the user has labelled."""
        return {item.peak: item.residue for item in self.last.constraints.labelled}

    @cached_property
    def _nitrogens(self) -> list[NitrogenPeaks]:
        return [NitrogenPeaks(strips, self.last, self.protein.sequence) for strips in self.last.nitrogens]

    def candidate(
        self, residue: int, groupings: Groupings, row: int, confidence: float, shown: Bools = ALL_ROLES
    ) -> Candidate:
        """One of the groupings as the residue's, with only those of ROLES that are `shown`."""
        root, members, roots = int(groupings.root[row]), groupings.peak[row], self.last.grouped.roots
        n, h = amide_positions(self.peaks, self.noise, roots, np.array([root]), members[None])[0].tolist()
        values = zip(ROLES, groupings.value[row].tolist(), shown, strict=True)
        carbons = {str(role): round(value, 3) for role, value, is_shown in values if is_shown and np.isfinite(value)}
        filled = np.flatnonzero((members >= 0) & shown[self.peaks.slots.column])
        chances = self.last.beliefs.holding(residue, root, members)
        found = [*self._hsqc_uses(residue, root), *self._strip_uses(residue, members, filled, chances)]
        found += self._nitrogen_uses(residue, root)
        uses = {(use.list, use.row, use.label): use for use in found if use}
        system, unfolding = self.peaks.system_id(roots.peak[root]), round(self.last.folding(residue, root).step, 4)
        if system is None:  # A table's values stay just as the user gave them.
            n, h = round(n, 4), round(h, 4)
        in_order = tuple(sorted(uses.values(), key=lambda use: use.list))
        return Candidate(n, h, round(float(confidence), 4), carbons, in_order, system, unfolding)

    def _hsqc_uses(self, residue: int, root: int) -> list[PeakUse | None]:
        """A peak that the user has labelled as the residue's stays so."""
        mine = {self.peaks.source[peak]: peak for peak, owner in self._labelled.items() if owner == residue}
        chosen = ((mine.get(match.source, match.peak[root]), match.chance[root]) for match in self.hsqcs)
        return [self._use(residue, peak, {}, chance) for peak, chance in chosen if peak >= 0]

    def _strip_uses(self, residue: int, members: Ints, filled: Ints, chances: Floats) -> list[PeakUse | None]:
        """The peaks in the `filled` slots. Slots that are axes of one peak make one label."""
        peaks, slots, found = self.peaks, self.peaks.slots, []
        rows = peaks.row[members[filled]]
        is_one_peak = slots.same_peak[np.ix_(filled, filled)] & (rows[:, None] == rows)
        for slot, together in zip(filled.tolist(), is_one_peak.tolist(), strict=True):
            axes = list(compress(filled.tolist(), together))
            roles = {peaks.sources[slots.source[axis]].column: slots.role[axis] for axis in axes}
            found.append(self._use(residue, members[slot], roles, chances[axes].min()))
        return found

    def _nitrogen_uses(self, residue: int, root: int) -> list[PeakUse | None]:
        found = (each for peaks in self._nitrogens for each in peaks.of(residue, root))
        return [self._use(residue, peak, {len(ROOT): role}, chance) for peak, role, chance in found]

    def _use(self, residue: int, peak: int, further: dict[int, Role], chance: float) -> PeakUse | None:
        """`further` has the role on each of the experiment's axes beyond the amide. A table has no peaks to label."""
        index = self.peaks.source[peak]
        if not (origin := self.peaks.sources[index].origin):
            return None
        if self._labelled.get(peak) == residue:
            chance = 1.0
        elif self.peaks.sources[index].is_odd or any(match.moved for match in self.hsqcs if match.source == index):
            chance *= ODD_LIST_TRUST
        elif self.peaks.reliability[peak] < RELIABLE:
            chance = min(chance, DOUBTFUL_PICK)
        roles = dict(enumerate(ROOT)) | further
        axes = [origin.columns.index(column) for column in range(len(origin.columns))]
        label = tuple(self._atom(residue, roles.get(axis)) for axis in axes)
        return PeakUse(origin.index, int(self.peaks.row[peak]), label, round(float(chance), 4))

    def _atom(self, residue: int, role: Role | None) -> Atom | None:
        if role is None or (index := residue + role.offset) < 0:
            return None
        return Atom(self.protein.first_residue + index, self.protein.sequence[index], str(role.atom))
