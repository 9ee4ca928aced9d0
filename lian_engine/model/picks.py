"""A job with the peaks that LIAN picked for it. Such a job runs again without its spectra."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.result import Pick


def with_picks(job: Job, picks: Sequence[Pick]) -> Job:
    """Each list that was to be picked gets its picks, after its own peaks. The other lists stay as they are."""
    if not picks:  # The time ran out first, so the spectra are still to be picked.
        return job
    lists = (
        list_with(peaks, [pick for pick in picks if pick.list == index]) if is_to_be_picked(peaks) else peaks
        for index, peaks in enumerate(job.lists)
    )
    return replace(job, lists=tuple(lists))


def is_to_be_picked(peaks: PeakList) -> bool:
    return bool(peaks.spectrum and peaks.spectrum.to_pick)


def list_with(peaks: PeakList, picks: Sequence[Pick]) -> PeakList:
    own, added = len(peaks.positions), len(picks)

    def extended(values: Floats | None, more: list[float]) -> Floats:
        return np.append(np.full(own, np.nan) if values is None else values, more)

    return replace(
        peaks,
        positions=np.vstack([peaks.positions, *(pick.position for pick in picks)]),
        heights=extended(peaks.heights, [pick.height for pick in picks]),
        reliabilities=extended(peaks.reliabilities, [pick.reliability for pick in picks]),
        sought=(*(peaks.sought or [False] * own), *(pick.is_sought for pick in picks)),
        labels=(*peaks.labels, *[None] * added) if peaks.labels else None,
        notes=(*peaks.notes, *[""] * added) if peaks.notes else None,
        lines=(*peaks.lines, *[0] * added) if peaks.lines else None,
        spectrum=peaks.spectrum and replace(peaks.spectrum, to_pick=False),
    )
