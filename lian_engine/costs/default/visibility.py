"""The chance that a residue's amide shows peaks at all. Invisible residues come in runs."""

import re
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools

FAST_AT_THE_START = 2  # so many residues exchange too fast to be seen, as a rule, and so do His tags
HIS_TAG = re.compile("H{4,}")  # a run that natural sequences seldom have
FAST_VISIBLE = 0.3  # the chance that such a residue is seen all the same
IN_A_VISIBLE_RUN = 0.8  # the chance of that for a proline, whose silence says nothing of its neighbours


class Visibility(NamedTuple):
    """The chance of peaks after a residue that has some, and after one that has none."""

    after_peaks: float
    after_none: float


def visibility_along(sequence: str, usual: Visibility, invisible: frozenset[int]) -> list[Visibility]:
    """For each residue, and last for the chain's end."""
    is_possible, is_fast, found = can_show_peaks(sequence, invisible), exchanges_fast(sequence), []
    for residue in range(len(sequence)):
        if not is_possible[residue]:
            found.append(Visibility(0.0, 0.0))
        elif is_fast[residue]:
            found.append(Visibility((usual.after_peaks + FAST_VISIBLE) / 2, FAST_VISIBLE))
        elif not is_possible[residue - 1]:
            either = IN_A_VISIBLE_RUN * usual.after_peaks + (1 - IN_A_VISIBLE_RUN) * usual.after_none
            found.append(usual._replace(after_none=either))
        else:
            found.append(usual)
    return [*found, Visibility(0.0, 0.0)]


def can_show_peaks(sequence: str, invisible: frozenset[int]) -> Bools:
    return np.array([letter != "P" and residue not in invisible for residue, letter in enumerate(sequence)])


def exchanges_fast(sequence: str) -> Bools:
    is_fast = np.arange(len(sequence)) < FAST_AT_THE_START
    for tag in HIS_TAG.finditer(sequence):
        is_fast[tag.start() : tag.end()] = True
    return is_fast
