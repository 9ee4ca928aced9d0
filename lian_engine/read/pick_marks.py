"""The mark in a peak's note that says that LIAN picked it, and how reliable it is: [LIAN pick 0.87, sought]."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats

LEAST_RELIABLE = 0.01  # the mark has two decimals, and no peak may have a chance of 0
_MARK = re.compile(r"\[LIAN pick (-?\d+(?:[.,]\d+)?)(, *sought)?\]")


class PickMarks(NamedTuple):
    notes: Sequence[str]
    """Without the marks."""
    reliabilities: Floats | None = None
    sought: tuple[bool, ...] | None = None


def read_pick_marks(notes: Sequence[str]) -> PickMarks:
    marks = list(map(_MARK.search, notes)) if "[LIAN pick" in "".join(notes) else []
    if not any(marks):
        return PickMarks(notes)
    chances = np.array([float(mark[1].replace(",", ".")) if mark else np.nan for mark in marks])
    sought = tuple(bool(mark and mark[2]) for mark in marks)
    return PickMarks([_MARK.sub(" ", note).strip() for note in notes], chances.clip(LEAST_RELIABLE, 1), sought)
