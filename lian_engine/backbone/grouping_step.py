"""The whole grouping step: from registered peaks and their roots to candidate spin systems."""

from dataclasses import dataclass

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips, find_carbon_strips
from lian_engine.backbone.constraints import Constraints, insist
from lian_engine.backbone.grouping_search import Search
from lian_engine.backbone.groupings import NO_CHOICE, Groupings, take_turns
from lian_engine.backbone.non_backbone import NonBackbone, find_non_backbone
from lian_engine.backbone.plausibility import Plausibility, peak_odds, with_typical_shifts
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
    """Each root's grouping when the roots take turns, or NO_PICK."""
    non_backbone: NonBackbone
    images: NitrogenImages

    def is_spin_system(self, first_choices: Ints) -> Bools:
        """The roots that look like the amide of some residue, given each one's grouping."""
        return (first_choices != NO_CHOICE) & ~self.non_backbone.is_suspect


def group_peaks(
    peaks: PeakTable,
    roots: Roots,
    claims: Claims,
    constraints: Constraints,
    any_residue: AnyResidue,
) -> Grouped:
    _check_roots(len(roots))
    strips = find_carbon_strips(peaks, roots, claims.with_fixed(roots, list(constraints.fixed.values())))
    strips = insist(strips, peaks.slots, constraints.labelled, constraints.fixed)
    search = Search(peaks, strips, any_residue)
    groupings = search.groupings(len(roots), list(constraints.fixed.values()))

    by_peaks = peak_odds(peaks, roots, strips, groupings)
    plausibility = with_typical_shifts(by_peaks, roots, groupings, any_residue)
    first_choices = take_turns(groupings, plausibility.total, any_residue.residues)

    best = np.where(first_choices == NO_CHOICE, best_of_each(groupings.root, plausibility.total), first_choices)
    has_strip = np.isin(np.arange(len(roots)), strips.root)
    non_backbone = find_non_backbone(peaks, roots, groupings.peak[best], has_strip)
    signs, is_real = (
        np.sign(np.nan_to_num(lookup(peaks.height, roots.peak, 0))),
        (first_choices != NO_CHOICE) & ~non_backbone.is_suspect,
    )
    images = nitrogen_images(roots.position, signs, is_real, peaks.sweep_width, any_residue.nitrogen)
    return Grouped(roots, strips, groupings, plausibility, first_choices, non_backbone, images)


def _check_roots(count: int) -> None:
    if not count:
        raise LianError(
            "No two peaks agree in N and H, so there is no amide to assign. Check the lists' axes, or add the HSQC."
        )
    check_amides("The input", count)
