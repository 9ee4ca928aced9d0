"""A sequence that holds a chain twice, as for a homodimer, though the spectra show one set of peaks."""

import numpy as np

from lian_engine.maths import Floats
from lian_engine.maths.arrays import group_max, group_sum

SHORTEST_REPEAT = 20  # residues; shorter repeats have peaks of their own, as their surroundings differ
ONE_SET = 1.25  # with fewer strips than this for each residue of the repeat, its copies share their peaks


def silent_copies(sequence: str, filled: Floats) -> dict[int, int]:
    """Each residue that only repeats an earlier one's peaks, with that residue. `filled` is the chance of an amide."""
    original = _originals(sequence)
    copies = np.flatnonzero(original != np.arange(len(sequence)))
    firsts = np.unique(original[copies])
    strips = group_sum(original, filled, len(sequence))[firsts]
    is_seen = group_max(original, filled, len(sequence))[firsts] > 0
    has_one_set = strips.sum() < ONE_SET * np.minimum(strips, 1)[is_seen].sum()
    return dict(zip(copies.tolist(), original[copies].tolist(), strict=True)) if has_one_set else {}


def _originals(sequence: str) -> np.ndarray:
    """For each residue, its first copy, which may be itself."""
    original, first_at = np.arange(len(sequence)), dict[str, int]()
    for start in range(len(sequence) - SHORTEST_REPEAT + 1):
        word = sequence[start : start + SHORTEST_REPEAT]
        earlier = first_at.setdefault(word, start)
        if start - earlier >= SHORTEST_REPEAT and len(set(word)) > SHORTEST_REPEAT / 4:
            original[start : start + SHORTEST_REPEAT] = original[earlier : earlier + SHORTEST_REPEAT]
    return original
