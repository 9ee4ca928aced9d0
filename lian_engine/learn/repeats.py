"""A sequence that holds a chain twice, as for a homodimer, though the spectra show one set of peaks."""

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum

SHORTEST_REPEAT = 20  # residues; shorter repeats have peaks of their own, as their surroundings differ
ONE_SET = 1.25  # with fewer strips than this for each residue of the repeat, its copies share their peaks
FEWEST_STRIPS = 5  # fewer say nothing of that
WHOLE_CHAIN, FIRST_COPY_SHARE = 0.8, 0.25  # of the sequence in the repeat, and of its strips on the first copy
FEWEST_TYPES = 6  # a stretch of fewer kinds of residue, as a linker or poly-Gln, is no copy of a chain


def silent_copies(sequence: str, filled: Floats) -> dict[int, int]:
    """Each residue that only repeats an earlier one's peaks, with that residue. `filled` is the chance of an amide."""
    original = _originals(sequence)
    copies = np.flatnonzero(original != np.arange(len(sequence)))
    firsts = np.unique(original[copies])
    strips = group_sum(original, filled, len(sequence))[firsts]
    has_one_set = FEWEST_STRIPS < strips.sum() < ONE_SET * np.minimum(strips, 1).sum()
    # A repeat within a longer chain can be told by its links to the rest, and may then be the later copy's.
    is_whole_chain = len(copies) + len(firsts) > WHOLE_CHAIN * len(sequence)
    if has_one_set and (is_whole_chain or filled[firsts].sum() > FIRST_COPY_SHARE * strips.sum()):
        return dict(zip(copies.tolist(), original[copies].tolist(), strict=True))
    return {}


def has_repeats(sequence: str) -> bool:
    return bool((_originals(sequence) != np.arange(len(sequence))).any())


def _originals(sequence: str) -> Ints:
    """For each residue, its first copy, which may be itself."""
    original, first_at = np.arange(len(sequence)), dict[str, int]()
    for start in range(len(sequence) - SHORTEST_REPEAT + 1):
        word = sequence[start : start + SHORTEST_REPEAT]
        earlier = first_at.setdefault(word, start)
        if start - earlier >= SHORTEST_REPEAT and len(set(word)) >= FEWEST_TYPES:
            original[start : start + SHORTEST_REPEAT] = original[earlier : earlier + SHORTEST_REPEAT]
    return original
