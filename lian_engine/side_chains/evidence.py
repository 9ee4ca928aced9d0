"""What a peak is worth to a side chain, given how its list was picked and what the other residues make of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_sum
from lian_engine.side_chains.peak_sets import PeakSet


@dataclass(frozen=True, eq=False)
class Evidence:
    """Peaks, and their images, are numbered through all the sets: each list's cross peaks, and then the roots."""

    sets: list[PeakSet]
    has_strip: Bools
    """At [list, root], whether the list has cross peaks at that root."""
    has_amide: Bools
    """At [list, residue], whether it has any at that residue's amide."""
    detection: Floats
    """At [set, kind], the chance that an expected peak is there, if its strip is."""
    unexplained: Floats
    """For each peak, the share of those like it that belong to no assigned atom."""
    use: csr_array
    """At [residue, peak], the chance that the residue has it."""
    respect: float = 0.0
    """How far a search leaves other residues' peaks to them, from 0 to nearly 1."""

    @cached_property
    def first_peak(self) -> Ints:
        """Of each set."""
        return np.cumsum([0, *map(len, self.sets)])

    @cached_property
    def first_image(self) -> Ints:
        return np.cumsum([0, *(len(each.peak) for each in self.sets)])

    @cached_property
    def peak_of(self) -> Ints:
        """Each image's peak. The last is for the image -1, which stands for none."""
        peaks = (each.peak + first for each, first in zip(self.sets, self.first_peak, strict=False))
        return np.concatenate([*peaks, [-1]]).astype(np.int32)

    @cached_property
    def positions(self) -> Floats:
        """Of each image, with 0 on the third axis of a root."""
        return np.vstack([np.pad(each.positions, ((0, 0), (0, 3 - len(each.axes)))) for each in self.sets])

    @cached_property
    def noise(self) -> Floats:
        """At [set, axis]. A root's third axis does not count."""
        return np.array([[*each.noise, np.inf][:3] for each in self.sets])

    @cached_property
    def worth(self) -> Floats:
        """How much likelier each peak is with atoms right at it than with none. A second pair of atoms adds nothing."""
        return (np.concatenate([each.against_chance for each in self.sets]) / self.unexplained).clip(1)

    def is_free(self, residue: Ints, peak: Ints) -> Floats:
        """The chance that no other residue has the peak."""
        if not self.use.nnz or not len(peak):
            return np.ones(len(peak))
        return np.exp(self._all_leave[peak] - np.log1p(-self.respect * self.use[residue, peak]))

    @cached_property
    def _all_leave(self) -> Floats:
        return group_sum(self.use.indices, np.log1p(-self.respect * self.use.data), self.first_peak[-1])
