"""Group each root's peaks into rival spin systems, and judge them, before any residue is considered.

Nothing is decided here. A strip that can be taken in several ways keeps a grouping for each, and the sequence later
chooses among them. The first choices serve whatever needs one grouping for each root before then.
"""

from dataclasses import dataclass

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips, find_carbon_strips
from lian_engine.backbone.constraints import Constraints, insist
from lian_engine.backbone.grouping_search import Search
from lian_engine.backbone.groupings import NO_CHOICE, Groupings, take_turns
from lian_engine.backbone.non_backbone import NonBackbone, find_non_backbone
from lian_engine.backbone.plausibility import Plausibility, plausibility_of
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.backbone.roots import Claims, Roots
from lian_engine.errors import LianError
from lian_engine.maths import Bools, Ints
from lian_engine.maths.arrays import best_of_each, lookup
from lian_engine.model.job import check_amides
from lian_engine.priors.any_residue import AnyResidue
from lian_engine.priors.folded_shifts import NitrogenImages, nitrogen_images


@dataclass(frozen=True, eq=False)
class Grouped:
    """What the peaks say before any residue is considered."""

    roots: Roots
    strips: CarbonStrips
    groupings: Groupings
    plausibility: Plausibility
    first_choices: Ints
    """Each root's best grouping without the sequence, or NO_CHOICE if it has no plausible one."""
    non_backbone: NonBackbone
    images: NitrogenImages
    """Where each root's N may truly lie, if it is folded."""

    def is_spin_system(self, first_choices: Ints) -> Bools:
        """Whether each root looks like the amide of some residue, given each one's grouping."""
        return (first_choices != NO_CHOICE) & ~self.non_backbone.is_suspect


def group_peaks(
    peaks: PeakTable, roots: Roots, claims: Claims, constraints: Constraints, any_residue: AnyResidue
) -> Grouped:
    """Find the peaks at each root, search for their groupings, weigh those, and mark the suspect roots."""
    _check_roots(len(roots))
    fixed = list(constraints.fixed.values())
    strips = find_carbon_strips(peaks, roots, claims.with_fixed(roots, fixed))
    strips = insist(strips, peaks.slots, constraints.labelled, constraints.fixed)
    groupings = Search(peaks, strips, any_residue).groupings(len(roots), fixed)

    plausibility = plausibility_of(peaks, roots, strips, groupings, any_residue)
    first_choices = take_turns(groupings, plausibility.total, any_residue.residues)

    best = np.where(first_choices == NO_CHOICE, best_of_each(groupings.root, plausibility.total), first_choices)
    has_strip = np.isin(np.arange(len(roots)), strips.root)
    non_backbone = find_non_backbone(peaks, roots, groupings.peak[best], has_strip)

    signs = np.sign(np.nan_to_num(lookup(peaks.height, roots.peak, 0)))
    is_real = (first_choices != NO_CHOICE) & ~non_backbone.is_suspect
    images = nitrogen_images(roots.position, signs, is_real, peaks.sweep_width, any_residue.nitrogen)
    return Grouped(roots, strips, groupings, plausibility, first_choices, non_backbone, images)


def _check_roots(count: int) -> None:
    if not count:
        raise LianError(
            "No two peaks agree in N and H, so there is no amide to assign. Check the lists' axes, or add the HSQC."
        )
    check_amides("The input", count)
