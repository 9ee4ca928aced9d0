"""What the result says of the N-N lists: the roles of their peaks, and what was inferred of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lian_engine.confidence.calibration import MAX_CONFIDENCE
from lian_engine.confidence.neighbours import neighbours_in_solution
from lian_engine.errors import Notice
from lian_engine.group.nitrogen_labels import named_nitrogens
from lian_engine.group.nitrogen_roles import read_strips
from lian_engine.group.nitrogen_strips import NitrogenStrips
from lian_engine.learn.attempt import Attempt
from lian_engine.maths import Floats
from lian_engine.maths.arrays import TINY
from lian_engine.model.atoms import Role
from lian_engine.register.nitrogens import AFTER, BEFORE, FEW_CROSS_PEAKS, NITROGEN_ROLES, NitrogenList, shown_roles
from lian_engine.register.table import PeakTable
from lian_engine.result.inferences import NOTABLE_OFFSET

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

    strips: NitrogenStrips
    last: Attempt
    sequence: str

    @cached_property
    def _chances(self) -> Floats:
        """Of each role, for each row of the strips."""
        neighbours = neighbours_in_solution(self.last.picks, self.last.beliefs, self.sequence)
        return read_strips(self.strips, neighbours).chances.sum(axis=1)

    @cached_property
    def _named(self) -> dict[int, tuple[int, Role]]:
        return {each.peak: (each.residue, each.role) for each in named_nitrogens(self.strips, self.last.constraints)}

    def of(self, residue: int, root: int) -> Iterator[tuple[int, Role, float]]:
        """The peaks that a residue has if it takes this root, each with its role and the chance of that."""
        named = {peak: role for peak, (owner, role) in self._named.items() if owner == residue}
        yield from ((peak, role, 1.0) for peak, role in named.items())
        rows = np.arange(*np.searchsorted(self.strips.root, [root, root + 1]))
        # The chances are over all the places that the root may have. At worst, all the doubt is at this one.
        chances = 1 - (1 - self._chances[rows]) / max(self.last.beliefs.amides[residue, root], TINY)
        for row, column in np.argwhere(chances >= LABEL_FROM):
            peak, role = int(self.strips.rows[self.strips.peak[rows[row]]]), NITROGEN_ROLES[column]
            if peak not in self._named and role not in named.values() and self._has_amide(residue + role.offset):
                yield peak, role, min(chances[row, column], MAX_CONFIDENCE)

    def _has_amide(self, residue: int) -> bool:
        return 0 <= residue < len(self.sequence) and self.sequence[residue] != "P"


def cross_peaks_found(peaks: PeakTable, known: NitrogenList) -> Floats:
    """The share of each kind that the list should show. The diagonal does not count, as many leave it unpicked."""
    roles = [role for role in (BEFORE, AFTER) if shown_roles(peaks.sources[known.source])[role]]
    return known.detection[roles] * known.is_matched


def nitrogen_notices(peaks: PeakTable, lists: tuple[NitrogenList, ...]) -> Iterator[Notice]:
    for known in lists:
        source = peaks.sources[known.source]
        if not known.is_matched:
            yield Notice(
                "warning",
                f"{source.name} was not used, as its second nitrogen does not lie where the amides have theirs. Is "
                "that axis reversed, or is the list of another sample? Check how it was processed.",
            )
            continue
        before, after = (known.detection[[BEFORE, AFTER]] >= FEW_CROSS_PEAKS).tolist()
        if [before, after] != shown_roles(source)[[BEFORE, AFTER]].tolist():
            yield Notice(
                "warning",
                f"{source.name} shows {_SHOWS[before, after]}, unlike an {source.experiment.name}, and was used for "
                "what it shows. Check its experiment, and that peaks of both signs were picked.",
            )
        if abs(known.offset) > NOTABLE_OFFSET.n:
            text = f"The second nitrogen of {source.name} lies {known.offset:+.3g} ppm from the scale of the result"
            yield Notice("info", f"{text}, and was matched to it.")
        if np.isfinite(known.sweep_width) and np.isnan(source.sweep_widths.c):
            text = f"The second nitrogen of {source.name} is folded by a sweep width of {known.sweep_width:.2f} ppm"
            yield Notice("info", f"{text}, and was matched to the amides.")
