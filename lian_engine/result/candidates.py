"""Describe a grouping in the user's terms: its amide, its carbons and its labelled peaks."""

from itertools import compress

import numpy as np

from lian_engine.group.groupings import Groupings
from lian_engine.group.roots import amide_positions
from lian_engine.group.spin_systems import Grouped
from lian_engine.maths import Bools, Ints
from lian_engine.model.atoms import ROLES, Role
from lian_engine.model.experiments import ROOT
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import Candidate, PeakUse
from lian_engine.priors.nitrogen_folding import Folding
from lian_engine.priors.residues import ResiduePrior
from lian_engine.register.noise import Noise
from lian_engine.register.table import RegisteredPeaks

ALL_ROLES = np.ones(len(ROLES), dtype=bool)


class Describer:
    """Residues count from 0."""

    def __init__(
        self, protein: Protein, priors: list[ResiduePrior], peaks: RegisteredPeaks, noise: Noise, grouped: Grouped
    ) -> None:
        self.protein, self.priors, self.peaks, self.noise = protein, priors, peaks, noise
        self.roots, self._images = grouped.roots, grouped.images
        self._foldings: dict[tuple[int, int], Folding] = {}

    def folding(self, residue: int, root: int) -> Folding:
        if (residue, root) not in self._foldings:
            self._foldings[residue, root] = self._images.folding(root, self.priors[residue])
        return self._foldings[residue, root]

    def candidate(
        self, residue: int, groupings: Groupings, row: int, confidence: float, shown: Bools = ALL_ROLES
    ) -> Candidate:
        """One of the groupings as the residue's, with only those of ROLES that are `shown`."""
        root, members, slots = int(groupings.root[row]), groupings.peak[row], self.peaks.slots
        n, h = amide_positions(self.peaks, self.noise, self.roots, np.array([root]), members[None])[0].tolist()
        values = zip(ROLES, groupings.value[row].tolist(), shown, strict=True)
        carbons = {str(role): round(value, 3) for role, value, is_shown in values if is_shown and np.isfinite(value)}
        filled = np.flatnonzero((members >= 0) & shown[slots.column])
        uses = self._uses(residue, self.roots.peak[root], members, filled)
        system, unfolding = self.peaks.system_id(self.roots.peak[root]), round(self.folding(residue, root).step, 4)
        if system is None:  # A table's values stay just as the user gave them.
            n, h = round(n, 4), round(h, 4)
        return Candidate(n, h, round(float(confidence), 4), carbons, uses, system, unfolding)

    def _uses(self, residue: int, root_peak: int, members: Ints, filled: Ints) -> tuple[PeakUse, ...]:
        """The root's HSQC peak, and those in the `filled` slots. Slots that are axes of one peak make one label."""
        peaks, slots = self.peaks, self.peaks.slots
        found = [self._use(residue, root_peak, {})] if root_peak >= 0 else []
        rows = peaks.row[members[filled]]
        is_one_peak = slots.same_peak[np.ix_(filled, filled)] & (rows[:, None] == rows)
        for slot, together in zip(filled.tolist(), is_one_peak.tolist(), strict=True):
            axes = compress(filled.tolist(), together)
            roles = {peaks.sources[slots.source[axis]].column: slots.role[axis] for axis in axes}
            found.append(self._use(residue, members[slot], roles))
        return tuple(sorted(dict.fromkeys(filter(None, found)), key=lambda use: use.list))

    def _use(self, residue: int, peak: int, further: dict[int, Role]) -> PeakUse | None:
        """`further` has the role on each of the experiment's axes beyond the amide. A table has no peaks to label."""
        if not (origin := self.peaks.sources[self.peaks.source[peak]].origin):
            return None
        roles = dict(enumerate(ROOT)) | further
        axes = [origin.columns.index(column) for column in range(len(origin.columns))]
        label = tuple(self._atom(residue, roles.get(axis)) for axis in axes)
        return PeakUse(origin.index, int(self.peaks.row[peak]), label)

    def _atom(self, residue: int, role: Role | None) -> Atom | None:
        if role is None or (index := residue + role.offset) < 0:
            return None
        return Atom(self.protein.first_residue + index, self.protein.sequence[index], str(role.atom))
