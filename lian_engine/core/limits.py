"""Input that is too large to assign is refused, and before the work that it would make slow."""

import numpy as np

from lian_engine.core import tuning
from lian_engine.core.data import Data
from lian_engine.errors import LianError
from lian_engine.job import Job

STRIP = (0.3, 0.03)
"""In ppm of N and H: about the patch of the amide plane that one amide's peaks cover."""
AMIDES_PER_PATCH = 0.85
"""Measured on simulated lists near the limit, where grouping finds 0.85 to 0.91 amides for each crowded patch."""


def check_job(job: Job) -> None:
    residues, peaks = len(job.protein.sequence), sum(len(item.positions) for item in job.lists)
    if residues > tuning.MAX_RESIDUES:
        raise LianError(
            f"The sequence has {residues} residues, and LIAN takes up to {tuning.MAX_RESIDUES}. Give one chain."
        )
    if peaks > tuning.MAX_PEAKS:
        raise LianError(
            f"The lists hold {peaks} peaks, and LIAN takes up to {tuning.MAX_PEAKS}. Pick them at a higher threshold."
        )


def check_crowding(data: Data) -> None:
    """Finding the amides of noisy lists takes many seconds. Counting the patches with several peaks takes none."""
    patches = np.floor(data.shifts[:, :2] / STRIP).astype(np.int64)
    peaks_in_patch = np.bincount(np.ravel_multi_index(tuple(patches.T), tuple(patches.max(axis=0) + 1)))
    hsqc_peaks = int((data.source == 0).sum()) if data.sources[0].is_root_list else 0
    check_amides(max(hsqc_peaks, round(AMIDES_PER_PATCH * (peaks_in_patch > 1).sum())))


def check_amides(count: int) -> None:
    if count > tuning.MAX_ROOTS:
        raise LianError(
            f"The lists hold about {count} amides, and LIAN takes up to {tuning.MAX_ROOTS}. "
            "Pick them at a higher threshold."
        )
