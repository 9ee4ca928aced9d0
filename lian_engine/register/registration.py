"""Bring the pooled peaks onto one scale, and find how far that scale is from the priors'."""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.model.protein import Protein
from lian_engine.priors.any_residue import AnyResidue
from lian_engine.priors.sample import Sample
from lian_engine.register.offsets import amide_offsets, carbon_offsets
from lian_engine.register.table import Offsets, PeakTable
from lian_engine.register.unfold import unfold_nitrogen


@dataclass(frozen=True, eq=False)
class Registration:
    peaks: PeakTable
    """Unfolded in N, and otherwise as in the user's lists."""
    offsets: Offsets
    sample: Sample
    """With the carbons' error in referencing."""


def register(peaks: PeakTable, protein: Protein, sample: Sample) -> Registration:
    amide = amide_offsets(peaks)
    peaks = unfold_nitrogen(peaks, amide)
    aligned = peaks.less(Offsets(amide, np.zeros(len(amide))))
    carbon, errors = carbon_offsets(aligned, AnyResidue(protein, sample))
    return Registration(peaks, Offsets(amide, carbon), replace(sample, referencing=sample.referencing + errors))
