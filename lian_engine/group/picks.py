"""One grouping for each root, with no regard to the sequence. The roots take turns, so that few peaks go twice."""

import numpy as np

from lian_engine.group.groupings import Groupings
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each

NO_PICK = -1
CLASH_IN_CHOOSING = 7  # what a peak that is already taken costs a grouping among its rivals
CLASH_IN_JUDGING = 5  # and against being junk; it is less, since overlapped peaks do belong to two amides


def take_turns(groupings: Groupings, plausibility: Floats, residues: int, placed: Ints | None = None) -> Ints:
    """Each root's grouping, or NO_PICK. Those `placed` come first, and then the clearest root that is left."""
    best = best_of_each(groupings.root, plausibility)
    starts = np.searchsorted(groupings.root, np.arange(len(best) + 1))
    picks, is_taken = np.full(len(best), NO_PICK), np.zeros(groupings.peak.max() + 2, dtype=bool)

    def take(chosen: Ints | int) -> None:
        picks[groupings.root[chosen]] = chosen
        is_taken[groupings.peak[chosen]] = True
        is_taken[-1] = False  # An empty slot clashes with nothing.

    if placed is not None:
        take(placed)
    for root in np.argsort(-plausibility[best], kind="stable"):
        if picks[root] == NO_PICK:
            rivals = slice(starts[root], starts[root + 1])
            clashes = is_taken[groupings.peak[rivals]].sum(axis=1)
            choice = int(np.argmax(plausibility[rivals] - CLASH_IN_CHOOSING * clashes))
            pick = starts[root] + choice
            is_plausible = plausibility[pick] - CLASH_IN_JUDGING * clashes[choice] + np.log(residues) > 0
            if is_plausible and clashes[choice] < (groupings.peak[pick] >= 0).sum() / 2:
                take(pick)
    return picks
