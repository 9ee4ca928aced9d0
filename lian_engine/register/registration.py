"""Bring the pooled peaks onto one scale, and find how far that scale is from the priors'."""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.model.atoms import CA, CB, Range
from lian_engine.model.protein import Protein
from lian_engine.priors.any_residue import AnyResidue
from lian_engine.priors.carbon_folding import CarbonFolding
from lian_engine.priors.sample import Sample
from lian_engine.register.amide_scale import amide_scale
from lian_engine.register.offsets import carbon_offsets
from lian_engine.register.table import Offsets, PeakTable


@dataclass(frozen=True, eq=False)
class Registration:
    peaks: PeakTable
    """Unfolded in N, and otherwise as in the user's lists."""
    offsets: Offsets
    sample: Sample
    """With the carbons' error in referencing, and their spectra's edges."""


def register(peaks: PeakTable, protein: Protein, sample: Sample) -> Registration:
    peaks, amide, _ = amide_scale(peaks)
    aligned = peaks.less(Offsets(amide, np.zeros(len(amide))))
    carbon, errors = carbon_offsets(aligned, AnyResidue(protein, sample))
    offsets = Offsets(amide, carbon)
    sample = replace(sample, referencing=sample.referencing + errors, folding=_carbon_folding(peaks.less(offsets)))
    return Registration(peaks, offsets, sample)


def _carbon_folding(peaks: PeakTable) -> CarbonFolding:
    """Lists with a sweep width are unfolded peak by peak, and a table has no edges to go by."""
    spans = {}
    for atom in CA, CB:
        lists = [index for index, source in peaks.lists if atom in source.atoms and not source.shows_side_chains]
        if lists and all(np.isnan(peaks.sources[index].sweep_widths.c) for index in lists):
            shifts = peaks.shift[np.isin(peaks.source, lists)]
            spans[atom] = Range(shifts.min(), shifts.max())
    return CarbonFolding(spans)
