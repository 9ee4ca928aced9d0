"""Lists of two samples in one job, such as the free and the bound protein in two subfolders.

Pooled, they look like a protein with two forms. But every list then shows both forms' amides, and here each list shows
those of only one. One sample's lists are kept, and a shift that the other's lists do not bear out is not sure.
"""

import re
from itertools import combinations, compress, product

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.confidence.faults import Fault
from lian_engine.lists.aligned import AlignedList, scatter_of
from lian_engine.lists.alignment import MATCH_REACH
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import near
from lian_engine.model.atoms import MATCH

FEWEST_AMIDES = 2  # that each sample has and the other lacks
OWN_SHARE = 1 / 3  # a list that shows so many of one sample's own amides is that sample's
OTHERS_RATIO = 1 / 3  # for each of those, it may show only so many of the other sample's
CONFIRMING = 0.5  # the share of one sample's amides that a third list must show. Two lists alone may differ by chance.


def two_samples(peaks: PeakTable, amides: Floats, is_fixed: Bools) -> list[Fault]:
    """A fault with one sample's lists, if two lists of one experiment split the `amides` as all the other lists do."""
    lists = peaks.users_lists
    pairs = [(a, b) for a, b in combinations(range(len(lists)), 2) if lists[a].experiment is lists[b].experiment]
    if not pairs:
        return []
    shows = np.array([np.isin(np.arange(len(amides)), near(amides, each.roots, MATCH.amide)[0]) for each in lists])
    for a, b in pairs:
        only_a, only_b = shows[a] & ~shows[b], shows[b] & ~shows[a]
        if min(only_a.sum(), only_b.sum()) >= FEWEST_AMIDES:
            of_a, of_b = shows[:, only_a].mean(axis=1), shows[:, only_b].mean(axis=1)
            own, others = np.maximum(of_a, of_b), np.minimum(of_a, of_b)
            takes_a_side = (others <= OTHERS_RATIO * own) | (own < OWN_SHARE)
            if takes_a_side.all() and (own > CONFIRMING).sum() > 2:
                one, other = (list(compress(lists, (side == own) & (own >= OWN_SHARE))) for side in (of_a, of_b))
                # The user's decisions say which is meant. Otherwise it has more lists, or is the first by name.
                sides = ((is_fixed & only_a).sum(), one), ((is_fixed & only_b).sum(), other)
                (_, kept), (_, left) = sorted(sides, key=lambda side: (-side[0], -len(side[1]), _first_name(side[1])))
                return [_fault(peaks, kept, left)]
    return []


def _first_name(lists: list[AlignedList]) -> str:
    return min(each.name for each in lists)


def _fault(peaks: PeakTable, kept: list[AlignedList], left: list[AlignedList]) -> Fault:
    """The fault of the lists that are `left` out. Any further lists go with them if their names say so."""
    words = set.intersection(*map(_words, left)) - set.union(*map(_words, kept))
    left += [each for each in (*peaks.lists, *peaks.side_chain_lists) if each not in left and words & _words(each)]
    disputed = set()
    for mine, theirs in product(kept, left):
        if mine.experiment is theirs.experiment:
            met = near(mine.positions, theirs.positions, MATCH_REACH * scatter_of(mine.experiment.axes))[0]
            disputed |= {(mine.index, row) for row in np.delete(mine.rows, met).tolist()}
    text = "The lists are of two samples, which differ in some amides. Assign each sample on its own."
    return Fault(text, tuple(sorted(left, key=lambda each: each.name)), frozenset(disputed))


def _words(peaks: AlignedList) -> set[str]:
    """The words of a list's name and of its folder's."""
    return set(re.findall(r"[^\W_]+", peaks.name.lower()))
