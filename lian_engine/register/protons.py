"""The lists that show aliphatic protons at the amides, such as an HBHA(CO)NH, laid over the roots in N and H."""

from dataclasses import dataclass

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import H, N, Range
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.peaks import PeakList
from lian_engine.register.agreement import agreement, amide_offset
from lian_engine.register.cleaning import heights_of, is_repeated
from lian_engine.register.table import PeakTable
from lian_engine.register.unfold import nitrogen_steps

ALIPHATIC = Range(-1.5, 6.2)  # ppm: a peak above is a diagonal, or a stray NOE to another amide
LEAST_AGREEMENT = 0.4  # of a list's amides with the roots; below this it is of another sample, or mostly junk
FEWEST_PEAKS = 15  # fewer cannot show that a list fits


@dataclass(frozen=True, eq=False)
class ProtonList:
    """A row for each aliphatic peak. One whose amide is folded onto two others is here twice."""

    experiment: Experiment
    amide: Floats
    """N and H, unfolded and on the roots' scale."""
    shift: Floats
    """The other proton, as it was picked."""
    height: Floats
    """Without its sign, and NaN if there is none."""
    given_offset: float
    """Of the other proton, or NaN."""


def proton_lists(peaks: PeakTable, roots: Floats) -> tuple[ProtonList, ...]:
    """Those whose amides are the roots', which are given by their positions."""
    rooted = [each for _, each in peaks.side_chain_lists if EXPERIMENTS[each.experiment or ""].has_amides]
    found = [_laid_over(each, roots) for each in rooted if len(roots)]
    return tuple(each for each in found if each)


def _laid_over(peaks: PeakList, roots: Floats) -> ProtonList | None:
    experiment = EXPERIMENTS[peaks.experiment or ""]
    columns = [(peaks.axes or "").index(axis) for axis in experiment.axes]
    offsets, widths = (
        np.array(given or [None] * len(columns), dtype=float)[columns] for given in (peaks.offsets, peaks.sweep_widths)
    )
    # Sorted, so that the order of the user's rows has no say.
    picked, rows = np.unique(peaks.positions[:, columns], axis=0, return_index=True)
    heights = np.abs(heights_of(peaks))[rows]
    is_kept = N.possible.holds(picked[:, 0]) & H.possible.holds(picked[:, 1]) & ALIPHATIC.holds(picked[:, 2])
    is_kept &= ~is_repeated(picked, heights, [None] * len(picked))
    if is_kept.sum() < FEWEST_PEAKS:
        return None
    amide, shift, heights = picked[is_kept, :2], picked[is_kept, 2], heights[is_kept]
    amide = amide - np.where(np.isnan(offsets[:2]), amide_offset(amide, roots), offsets[:2])
    peak, steps, _ = nitrogen_steps(amide, roots, widths[0])
    amide = amide[peak] + np.outer(steps, (1, 0))
    if agreement(amide, roots) < LEAST_AGREEMENT:
        return None
    return ProtonList(experiment, amide, shift[peak], heights[peak], float(offsets[2]))
