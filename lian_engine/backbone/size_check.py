"""Input that is too large to assign is refused, and before the work that it would make slow."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from lian_engine.identify.by_shifts import amides_of
from lian_engine.identify.identification import identify_lists
from lian_engine.model.atoms import SCATTER
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import MAX_AMIDES, Job, check_amides, check_peaks, check_residues
from lian_engine.model.peaks import PeakList

PATCH = 2 * SCATTER.amide
"""One amide's peaks cover about this much of the amide plane."""
AMIDES_PER_PATCH = 0.85
"""On simulated lists near the limit, grouping finds 0.85 to 0.91 amides for each crowded patch."""


def check_early(job: Job) -> None:
    """Make the checks that are quick to load, so that the command can refuse a job before it loads the engine."""
    check_job(job)
    if sum(len(item.positions) for item in job.lists) > MAX_AMIDES:
        check_crowding(identify_lists(job.lists)[0])


def check_job(job: Job) -> None:
    """Refuse a job with too many residues or peaks."""
    check_residues("The sequence", len(job.protein.sequence))
    counts = Counter[str]()
    for item in job.lists:
        counts[item.name] += len(item.positions)
    check_peaks(counts)


def check_crowding(lists: Iterable[PeakList | None]) -> None:
    """Refuse lists with too many amides. The lists are identified, with None for those that are skipped.

    Finding the amides of noisy lists takes many seconds. Counting the patches with several peaks takes none.
    """
    amides, hsqc_peaks = [np.zeros((0, 2))], 0
    for peaks in filter(None, lists):
        if EXPERIMENTS[peaks.experiment or ""].is_for_side_chains:
            continue
        axes = peaks.axes or ""
        amides.append(amides_of(peaks.positions, axes))
        hsqc_peaks = max(hsqc_peaks, len(peaks.positions) if len(axes) == 2 else 0)
    n, h = np.floor(np.vstack(amides) / PATCH).T
    peaks_in_patch = np.unique(n + 1j * h, return_counts=True)[1]
    check_amides("The input", max(hsqc_peaks, round(AMIDES_PER_PATCH * (peaks_in_patch > 1).sum())))
