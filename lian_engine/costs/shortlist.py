"""Which groupings are tried at which residues.

A small protein has each tried at each. In a large one the strips are crowded, so the groupings and above all their
links grow far faster than the chain. There a first look tries only each root's better rivals. Later looks try the
others too, at the residues where the look before left their root a chance.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.groupings import NO_CHOICE, Groupings
from lian_engine.evidence.links import Among
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max, lookup, near

# A trial is of one grouping at one residue.
FEW_TRIALS = 4e5  # so many take too little time to be worth saving
FIRST_TRIALS, MOST_TRIALS = 2e6, 8e6  # the most in a first look, and on a shortlist
NEAR_THE_BEST = 1.0  # a grouping this near to its root's best is tried however many there are
A_CHANCE = 1e-8  # the probability of a root at a residue, from which it is on the shortlist
PLACED = 0.6  # and from which neither of the two is searched for anew
SAME_PLACE = (0.15, 0.015)  # ppm in N and H, for roots of two passes
FEW_ROOTS = 0.15  # with a smaller share of the roots to try, a residue gets links of its own


@dataclass(frozen=True, eq=False)
class ToTry:
    """The trials of one look at the data. Each residue tries those rival groupings that are of its roots."""

    roots: Bools
    """Whether a root is tried at a residue, shape (residues, roots)."""
    rivals: Bools
    """Whether each grouping is tried at all."""

    def are_few(self, residue: int) -> bool:
        """Whether this residue tries only a small share of the roots."""
        return bool(0 < np.count_nonzero(self.roots[residue]) < FEW_ROOTS * self.roots.shape[1])

    def for_links(self, groupings: Groupings) -> Among:
        """The ends that are tried, and the pairs of roots that are tried at neighbouring residues."""
        own, preceding = (
            np.bincount(ends.of[self.rivals], minlength=len(ends)) > 0 for ends in (groupings.own, groupings.preceding)
        )
        roots = self.roots.astype(np.float32)
        return Among(own, preceding, roots[:-1].T @ roots[1:] > 0)


class Shortlist:
    """The roots that each residue may yet take, from the probability of each in a look at the data.

    The look may have lacked a root's true grouping. So every root without a place stays listed for every residue
    without a root.
    """

    def __init__(self, chances: Floats, positions: Floats) -> None:
        self.positions = positions
        self.is_listed = (chances > A_CHANCE) | np.outer(chances.max(axis=1) < PLACED, chances.max(axis=0) < PLACED)

    def of(self, roots: Floats) -> Bools:
        """The list for the roots at these positions, as each pass finds its own. A new root may go anywhere."""
        now, before = near(roots, self.positions, SAME_PLACE)
        is_same = csr_array((np.ones(len(now), dtype=bool), (before, now)), (len(self.positions), len(roots)))
        return self.is_listed @ is_same | (is_same.sum(axis=0) == 0)


def choose_trials(grouped: Grouped, allowed: Bools, reach: float, shortlist: Shortlist | None = None) -> ToTry:
    """The trials that can be afforded, among the roots that each residue is `allowed`.

    Unless the trials are few, rivals further than `reach` behind their root's best are left out.
    """
    most_trials = FIRST_TRIALS
    if shortlist and is_large(grouped, allowed):
        is_only_choice = allowed.sum(axis=1, keepdims=True) == 1
        allowed, most_trials = allowed & (shortlist.of(grouped.roots.position) | is_only_choice), MOST_TRIALS
    trials = _trials(grouped, allowed)
    if trials.sum() <= FEW_TRIALS:
        return ToTry(allowed, np.ones(len(trials), dtype=bool))
    # A root with one residue to go to, such as a fixed one, costs next to nothing.
    behind = np.where(trials > 1, _behind_the_best(grouped), 0)
    order = np.argsort(behind, kind="stable")
    affordable = behind[order][trials[order].cumsum() > most_trials].min(initial=np.inf)
    return ToTry(allowed, behind < np.clip(affordable, NEAR_THE_BEST, reach))


def is_large(grouped: Grouped, allowed: Bools) -> bool:
    """Whether there are so many trials that it takes a shortlist to try all rivals."""
    return bool(_trials(grouped, allowed).sum() > FIRST_TRIALS)


def _trials(grouped: Grouped, allowed: Bools) -> Ints:
    """The number of residues at which each grouping would be tried."""
    return allowed.sum(axis=0)[grouped.groupings.root]


def _behind_the_best(grouped: Grouped) -> Floats:
    """How much less plausible each grouping is than its root's best, with or without the peaks that others claim."""
    groupings, total = grouped.groupings, grouped.plausibility.total
    in_a_crowd = total - lookup(grouped.strips.claimed, groupings.member, 0).sum(axis=1)
    gaps = [group_max(groupings.root, odds, len(grouped.roots))[groupings.root] - odds for odds in (total, in_a_crowd)]
    behind = np.minimum(*gaps)
    behind[grouped.first_choices[grouped.first_choices != NO_CHOICE]] = 0
    return behind
