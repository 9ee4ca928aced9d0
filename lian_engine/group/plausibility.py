"""What the peaks say about each grouping before any residue is considered."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from lian_engine import tuning
from lian_engine.group.constraints import Constraints
from lian_engine.group.non_backbone import Extras, find_extras
from lian_engine.group.search import Groupings, detection_terms
from lian_engine.group.side_chains import side_chain_terms
from lian_engine.group.strips import Roots, Strips, amide_density
from lian_engine.maths.arrays import Ints, best_of_each, group_logsumexp, group_max, log
from lian_engine.model.peaks import Floats
from lian_engine.priors.residues import Marginals
from lian_engine.register.noise import Quality
from lian_engine.register.table import Data
from lian_engine.register.unfold import nitrogen_images


@dataclass(frozen=True, eq=False)
class Evidence:
    """One pass's roots and groupings. Each derived array is worked out when first needed."""

    data: Data
    quality: Quality
    roots: Roots
    strips: Strips
    groupings: Groupings
    marginals: Marginals
    constraints: Constraints
    unplaced: float
    """How many well-formed spin systems are expected to belong to no residue."""
    echo_cost: float
    _terms: dict[tuple[str, str], Floats] = field(default_factory=dict, init=False)

    @cached_property
    def peaks(self) -> Ints:
        return self.groupings.peaks(self.strips)

    @cached_property
    def images(self) -> tuple[Ints, Floats, Floats]:
        return nitrogen_images(self.data, self.roots.position[:, 0])

    @cached_property
    def _typical(self) -> tuple[Floats, Floats]:
        own, preceding = self.groupings.ends
        return self.marginals.carbons(own.value), self.marginals.carbons(preceding.value)

    @cached_property
    def typical_amide(self) -> Floats:
        return self.marginals.amide(self.roots.position)

    @cached_property
    def typical_own(self) -> Floats:
        """Log density of each own end, with its amide, for a residue drawn at random."""
        return log(self._typical[0].sum(axis=0)) + self.typical_amide[self.groupings.ends[0].root]

    @cached_property
    def typical_preceding(self) -> Floats:
        return log(self._typical[1].sum(axis=0))

    @cached_property
    def _against_junk(self) -> Floats:
        """Log odds of the peaks against junk, but for the shifts' density: [own is Gly, preceding is Gly, grouping]."""
        groupings, data, roots = self.groupings, self.data, self.roots
        junk = (1 + tuning.START_JUNK * len(roots)) * amide_density(roots.position)
        # Without an HSQC peak of its own, a root's position is free, and one peak's closeness to it proves nothing.
        free = 2 * np.pi * np.prod(np.median(self.quality.amide_noise, axis=0))
        has_own = (roots.peak >= 0) & (np.arange(len(roots)) == np.argmax(roots.peak[:, None] == roots.peak, axis=1))
        root_term = np.where(has_own, -np.log(junk), np.log(free * (0.1 if data.sources[0].is_root_list else 1)))
        return detection_terms(data, self.quality, groupings) + groupings.fit + root_term[groupings.root]

    @cached_property
    def plausibility(self) -> Floats:
        """Log odds that each grouping is a spin system, of whatever residue, and not junk."""
        own, preceding = self.groupings.ends
        terms = self._against_junk + log(self._typical[0])[:, None, own.of] + log(self._typical[1])[:, preceding.of]
        return np.logaddexp.reduce(terms.reshape(4, -1)) + self.typical_amide[own.root[own.of]] + self._side_chains[""]

    @cached_property
    def _side_chains(self) -> dict[str, Floats]:
        return side_chain_terms(self.data, self.quality, self.strips, self.groupings)

    @cached_property
    def _best(self) -> Ints:
        """Each root's most plausible grouping, whatever the other roots take."""
        return best_of_each(self.groupings.root, self.plausibility)

    @cached_property
    def picks(self) -> Ints:
        return self.take_turns(np.zeros(0, dtype=np.int64))

    def take_turns(self, placed: Ints) -> Ints:
        """Each root's grouping: `placed` ones first, then the best of what is left, clearest root first, or -1."""
        root, taken = self.groupings.root, np.zeros(len(self.data.row) + 1, dtype=bool)
        starts = np.searchsorted(root, np.arange(len(self.roots) + 1))
        picks = np.full(len(self.roots), -1)
        picks[root[placed]], taken[self.peaks[placed]], taken[-1] = placed, True, False
        for turn in root[self._best[np.argsort(-self.plausibility[self._best], kind="stable")]]:
            if picks[turn] >= 0:
                continue
            rows = slice(starts[turn], starts[turn + 1])
            clashes = taken[self.peaks[rows]].sum(axis=1)
            choice = int(np.argmax(self.plausibility[rows] - 7 * clashes))
            pick = starts[turn] + choice
            plausible = self.plausibility[pick] - 5 * clashes[choice] + np.log(self.marginals.residues) > 0
            if plausible and 2 * clashes[choice] < (self.peaks[pick] >= 0).sum():
                picks[turn], taken[self.peaks[pick]], taken[-1] = pick, True, False
        return picks

    @cached_property
    def extras(self) -> Extras:
        peaks = self.peaks[np.where(self.picks < 0, self._best, self.picks)]
        return find_extras(self.data, self.quality, self.roots, self.strips, peaks)

    @cached_property
    def _unplaced(self) -> Floats:
        """What each root is worth if no residue takes it: as junk, or as a spin system of something else.

        Charging it as junk alone would force every side chain and minor form into some gap of the sequence.
        """
        root = self.groupings.root
        claimed = (self.strips.claimed > 0) * np.maximum(self.strips.gain.max(axis=1), 0)
        as_system = group_logsumexp(root, self.plausibility, len(self.roots))
        # In a crowd, it would have to make do with the peaks that its neighbours leave.
        crowded = group_logsumexp(
            root, self.plausibility - np.append(claimed, 0)[self.groupings.member].sum(axis=1), len(self.roots)
        )
        as_system -= np.minimum(as_system - crowded, tuning.CROWDING_RELIEF) * (self.picks >= 0)
        return np.logaddexp(0, np.log(self.unplaced) + as_system) + np.maximum(
            self.extras.cost, self.echo_cost * self.extras.echo
        )

    def peak_terms(self, own: str, preceding: str) -> Floats:
        """Log odds of each grouping's peaks, between residues of these types, against its root's being unplaced."""
        key = own if own in "GX" else "A", preceding if preceding in "GX" or len(self._side_chains) > 1 else "A"
        if key not in self._terms:
            glycine = {"G": [-np.inf, 0], "X": [0, np.log(0.08)]}
            mix = np.add.outer(glycine.get(own, [0, -np.inf]), glycine.get(preceding, [0, -np.inf]))
            terms = (self._against_junk + mix[..., None]).max(axis=(0, 1)) - self._unplaced[self.groupings.root]
            self._terms[key] = terms + self._side_chains.get(preceding, self._side_chains[""])
        return self._terms[key]

    @cached_property
    def resources(self) -> tuple[csr_array, Floats, Ints]:
        """What each grouping uses (its root, and peaks that another root wants too), the penalties, and those peaks.

        Overlapped peaks really do belong to two residues, but must not count as evidence for both. So sharing a peak
        costs what it gained, and a little more.
        """
        peaks, root = self.peaks, self.groupings.root
        grouping, slot = np.nonzero(peaks >= 0)
        grouping, peak = np.divmod(np.unique(grouping * len(self.data.row) + peaks[grouping, slot]), len(self.data.row))
        wanted = np.bincount(
            np.unique(peak * len(self.roots) + root[grouping]) // len(self.roots), minlength=len(self.data.row)
        )
        column, contested = len(self.roots) + np.cumsum(wanted > 1) - 1, wanted[peak] > 1
        rows = np.append(np.arange(len(root)), grouping[contested])
        columns = np.append(root, column[peak[contested]])
        uses = csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(root) + 1, column[-1] + 1))
        gain = group_max(self.strips.peak, self.strips.gain.max(axis=1), len(self.data.row), 1.5)[wanted > 1]
        return (
            uses,
            np.append(np.full(len(self.roots), tuning.FORBIDDING_PENALTY), gain + 1.5),
            np.flatnonzero(wanted > 1),
        )
