"""What the result says of the N-N lists: the roles of their peaks, and what was inferred of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lian_engine.backbone.peak_table import PeakTable
from lian_engine.confidence.rules import CEILING
from lian_engine.errors import Notice
from lian_engine.evidence.neighbours import neighbours_in_solution
from lian_engine.evidence.nitrogens import (
    AFTER,
    BEFORE,
    FEW_CROSS_PEAKS,
    NITROGEN_ROLES,
    NitrogenStrips,
    named_nitrogens,
    nitrogen_roles,
    shown_roles,
)
from lian_engine.learn.attempt import Attempt
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.maths import Floats
from lian_engine.maths.arrays import TINY
from lian_engine.model.atoms import Role

LABEL_FROM = 0.8  # a peak is labelled only if its role is this certain, given its amide

_SHOWS = {
    (False, False): "few of the neighbours' nitrogens",
    (True, False): "the preceding residue's nitrogen but hardly the next one's",
    (False, True): "the next residue's nitrogen but hardly the preceding one's",
    (True, True): "the nitrogens of both neighbours",
}


@dataclass(frozen=True, eq=False)
class NitrogenPeaks:
    """Of one list."""

    peaks: PeakTable
    nitrogens: NitrogenStrips
    last: Attempt
    sequence: str

    @cached_property
    def _chances(self) -> Floats:
        """Of each role, for each row of the strips."""
        neighbours = neighbours_in_solution(self.last.picks, self.last.beliefs.roots, self.sequence)
        return nitrogen_roles(self.nitrogens, neighbours).chances.sum(axis=1)

    @cached_property
    def _named(self) -> dict[int, tuple[int, Role]]:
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


def nitrogen_notices(peaks: AlignedList) -> Iterator[Notice]:
    before, after = (peaks.detection.rate[[BEFORE, AFTER]] >= FEW_CROSS_PEAKS).tolist()
    if not peaks.axes[ROOT_AXES].is_matched:
        yield Notice(
            "warning",
            f"{peaks.name} was not used, as its second nitrogen does not lie where the amides have theirs. Is "
            "that axis reversed, or is the list of another sample? Check how it was processed.",
        )
    elif [before, after] != shown_roles(peaks.experiment)[[BEFORE, AFTER]].tolist():
        yield Notice(
            "warning",
            f"{peaks.name} shows {_SHOWS[before, after]}, unlike an {peaks.experiment.name}, and was used for "
            "what it shows. Check its experiment, and that peaks of both signs were picked.",
        )
