"""Which groupings are tried at which residues.

A small protein has each tried at each. In a large one the strips are crowded, so the groupings and above all their
links grow far faster than the chain. There a first look tries only each root's better rivals. The last pass then tries
the others too, where that look leaves their root a chance.
"""

from dataclasses import dataclass

import numpy as np

from lian_engine.costs.default.links import Among
from lian_engine.group.groupings import Groupings
from lian_engine.group.picks import NO_PICK
from lian_engine.group.spin_systems import Grouped
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import group_max, lookup

FIRST_TRIALS, MOST_TRIALS = 2e6, 4e6  # of a grouping at a residue: in a first look, and in the last
CLOSE_RIVAL = 1.0  # a grouping this near to its root's best is tried however many there are
A_CHANCE = 1e-7  # the probability of a root at a residue, from which it is on the shortlist
SETTLED = 0.99  # and from which neither of the two is searched for anew
FEW_ROOTS = 0.1  # as a share of all


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each residue tries the rivals of its roots."""

    roots: Bools
    """Shape (residues, roots)."""
    rivals: Bools
    """For each grouping."""

    def are_few(self, residue: int) -> bool:
        return bool(0 < np.count_nonzero(self.roots[residue]) < FEW_ROOTS * self.roots.shape[1])

    def for_links(self, groupings: Groupings) -> Among:
        own, preceding = (
            np.bincount(ends.of[self.rivals], minlength=len(ends)) > 0 for ends in (groupings.own, groupings.preceding)
        )
        roots = self.roots.astype(np.float32)
        return Among(own, preceding, roots[:-1].T @ roots[1:] > 0)


def within(trials: float, grouped: Grouped, roots: Bools) -> Candidates:
    """With as many of the roots' rivals as so many trials allow, the best first."""
    residues = roots.sum(axis=0)[grouped.groupings.root]
    if residues.sum() <= trials:
        return Candidates(roots, np.ones(len(residues), dtype=bool))
    # A root with one residue to go to, such as a fixed one, costs next to nothing.
    behind = np.where(residues > 1, _behind_the_best(grouped), 0)
    order = np.argsort(behind, kind="stable")
    too_far = behind[order[np.searchsorted(residues[order].cumsum(), trials, side="right")]]
    return Candidates(roots, behind < max(too_far, CLOSE_RIVAL))


def shortlist(chances: Floats) -> Bools:
    """The roots that each residue may yet take, from the probability of each in a first look.

    That look may have lacked a root's true grouping. So every root without a firm place stays a candidate for every
    residue without a firm root.
    """
    return (chances > A_CHANCE) | np.outer(chances.max(axis=1) < SETTLED, chances.max(axis=0) < SETTLED)


def _behind_the_best(grouped: Grouped) -> Floats:
    """By how much each grouping is less plausible than its root's best, with or without the peaks that others claim."""
    groupings, total = grouped.groupings, grouped.plausibility.total
    in_a_crowd = total - lookup(grouped.strips.claimed, groupings.member, 0).sum(axis=1)
    gaps = [group_max(groupings.root, odds, len(grouped.roots))[groupings.root] - odds for odds in (total, in_a_crowd)]
    behind = np.minimum(*gaps)
    behind[grouped.picks[grouped.picks != NO_PICK]] = 0
    return behind
