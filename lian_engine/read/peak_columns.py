"""A file's peaks, as rows or as columns. A long list is read much faster as columns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats


class Peak(NamedTuple):
    """One row of a peak list. `label` is as written: one text an axis, or a single text for them all."""

    line: int | None
    position: tuple[float, ...]
    height: float | None = None
    label: tuple[str, ...] = ()
    note: str = ""


@dataclass(frozen=True, eq=False)
class PeakColumns:
    """The fields of `Peak`, each for a whole list."""

    lines: Sequence[int | None]
    positions: Floats
    """Shape (peaks, axes)."""
    heights: Floats
    """NaN where a peak has none."""
    labels: Sequence[tuple[str, ...]]
    notes: Sequence[str]

    @classmethod
    def of(cls, peaks: list[Peak], axes: int) -> "PeakColumns":
        lines, positions, heights, labels, notes = zip(*peaks, strict=True) if peaks else [()] * 5
        shifts = np.array(positions, dtype=float).reshape(len(peaks), axes)
        return cls(lines, shifts, np.array(heights, dtype=float), labels, notes)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def label_counts(self) -> Counter[tuple[str, ...]]:
        """How many peaks have each label as written. Most often they all have the same: none."""
        return Counter(self.labels)

    def where(self, keep: np.ndarray) -> "PeakColumns":
        """The peaks for which `keep` is true."""
        if keep.all():
            return self
        return PeakColumns(
            list(compress(self.lines, keep)),
            self.positions[keep],
            self.heights[keep],
            list(compress(self.labels, keep)),
            list(compress(self.notes, keep)),
        )


def make_peaks(
    lines: Sequence[int | None],
    positions: Floats,
    heights: Floats,
    labels: Sequence[Sequence[str]] = (),
    notes: Sequence[str] = (),
) -> PeakColumns:
    """From a table's columns. `labels` has one column, one an axis, or none."""
    by_peak = list(zip(*labels, strict=True)) if labels else [()] * len(lines)
    return PeakColumns(lines, positions, heights, by_peak, notes or [""] * len(lines))
