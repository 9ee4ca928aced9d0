"""A peak list as the side chains see it: with the root's two axes first, and on the result's scale."""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.model.atoms import HX, AtomName, H, N, Range
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.peaks import PeakList
from lian_engine.register.cleaning import heights_of

FOLDS = (0, 1, -1, 2, -2, 3, -3)
_POSSIBLE = {"N": N.possible, "H": H.possible, "C": Range(-20, 100), "h": HX.possible}  # aromatic carbons are left out


@dataclass(frozen=True, eq=False)
class SideList:
    """Arrays with a value for each axis go in the experiment's order."""

    peak_list: PeakList
    index: int
    """Its place in the job's lists."""
    columns: tuple[int, ...]
    """The user's column for each axis."""
    rows: Ints
    """The user's row for each peak. One whose amide is folded onto two others is here twice."""
    picked: Floats
    """Where the peaks are, but for the unfolding of their amides."""
    offsets: Floats
    """How much higher each axis reads than the result's scale."""
    sweep_widths: Floats
    """NaN where nothing is folded."""
    is_disputed: bool = False
    """Its protons were moved to the other lists' scale, though its own may as well be the right one."""

    @property
    def experiment(self) -> Experiment:
        return EXPERIMENTS[self.peak_list.experiment or ""]

    @property
    def positions(self) -> Floats:
        return self.picked - self.offsets

    @property
    def heights(self) -> Floats:
        return np.abs(heights_of(self.peak_list))[self.rows]

    def given(self, values: tuple[float | None, ...] | None) -> Floats:
        """What the user gave for each column, or NaN."""
        return np.array(values or [None] * len(self.columns), dtype=float)[list(self.columns)]

    def moved(self, steps: Floats) -> "SideList":
        """With more taken off each axis, but for those whose offsets the user gave."""
        return replace(self, offsets=self.offsets + steps * np.isnan(self.given(self.peak_list.offsets)))

    def images(self, axes: int = 3) -> tuple[Ints, Floats]:
        """Every reading of the peaks, unfolded in carbon on the first so many axes: its peak, and its position."""
        peak, positions = np.arange(len(self.rows)), self.positions
        for axis, letter in enumerate(self.experiment.axes[:axes]):
            if letter == "C" and np.isfinite(width := self.sweep_widths[axis]):
                steps = np.outer(FOLDS, np.eye(len(self.columns))[axis]) * width
                peak, positions = np.tile(peak, len(FOLDS)), (positions + steps[:, None]).reshape(-1, steps.shape[1])
                possible = AtomName.CALI.possible.holds(positions[:, axis])
                peak, positions = peak[possible], positions[possible]
        return peak, positions


def side_list(peaks: PeakList, index: int, columns: tuple[int, ...]) -> SideList:
    """Not yet aligned, and in an order that does not depend on that of the user's rows."""
    picked = peaks.positions[:, columns]
    rows = np.unique(picked, axis=0, return_index=True)[1]
    rows = rows[~peaks.is_doubtful[rows]]  # The side chains do not weigh a pick's reliability.
    ranges = [_POSSIBLE[letter] for letter in EXPERIMENTS[peaks.experiment or ""].axes]
    rows = rows[np.all([span.holds(shifts) for span, shifts in zip(ranges, picked[rows].T, strict=True)], axis=0)]
    unset = SideList(peaks, index, columns, rows, picked[rows], *np.zeros((2, len(columns))))
    return replace(
        unset, offsets=np.nan_to_num(unset.given(peaks.offsets)), sweep_widths=unset.given(peaks.sweep_widths)
    )
