"""Candidate spin systems. A grouping is one way to give the peaks of a root's strips their roles.

A root may have many rival groupings. Each has two ends: the carbons of the amide's own residue, and those of the
preceding one. One root follows another where its preceding end agrees with the other's own end.

The same type holds a path, which is a grouping for each residue, and the first choices, which are one for each root.
The first choices take no regard of the sequence. The roots take turns at choosing, so that few peaks go twice.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, distinct_rows, lookup
from lian_engine.model.atoms import CARBONS, OWN_COLUMNS, PRECEDING_COLUMNS, ROLES, AtomName, Role

NO_CHOICE = -1
CLASH_IN_CHOOSING = 7  # what a peak that is already taken costs a grouping among its rivals
CLASH_IN_JUDGING = 5  # and against being junk; it is less, since overlapped peaks do belong to two amides


@dataclass(frozen=True, eq=False)
class Ends:
    """The distinct sets of CA, CB and C that the roots show for one of their two residues.

    Links are between ends, and not between groupings, as rivals share most of their ends.
    """

    of: Ints
    """The end of each grouping."""
    first: Ints
    """For each end, one of the groupings that have it."""
    root: Ints
    value: Floats
    variance: Floats
    """The shifts of each end (NaN if unseen) and their variances have the shape (ends, CARBONS)."""

    def __len__(self) -> int:
        return len(self.root)

    @cached_property
    def seen(self) -> Bools:
        return np.isfinite(self.value)

    def sees_any(self, *atoms: AtomName) -> Bools:
        return self.seen @ np.isin(CARBONS, atoms)


@dataclass(frozen=True, eq=False)
class Groupings:
    """The arrays have a row for each grouping, and are sorted by root.

    A path has a row for each residue instead, with a root of -1 where the residue is empty.
    """

    root: Ints
    member: Ints
    """The row of the strips that fills each slot, or -1. Shape (groupings, slots)."""
    peak: Ints
    """The peak in each slot, as a row of the table, or -1."""
    value: Floats
    variance: Floats
    """Each role's mean shift (NaN if unseen) and the variance of that mean. Shape (groupings, ROLES)."""
    fit: Floats
    """The log odds of the peaks against junk, leaving out detection and the density of the shifts themselves."""

    @classmethod
    def blank(cls, roots: Ints, slots: int) -> Self:
        """A grouping without peaks for each of these roots."""
        no_peaks, no_values = np.full((len(roots), slots), -1), np.zeros((len(roots), len(ROLES)))
        return cls(roots, no_peaks, no_peaks.copy(), no_values * np.nan, no_values, np.zeros(len(roots)))

    @classmethod
    def stacked(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.root)

    def take(self, rows: Ints | Bools) -> Self:
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return type(self)(*(getattr(self, field.name).take(rows, axis=0) for field in fields(self)))

    def along(self, path: Ints) -> "Groupings":
        """The groupings with these row numbers, and an empty one for each -1."""
        by_slot = lookup(self.member, path, -1), lookup(self.peak, path, -1)
        by_role = lookup(self.value, path, np.nan), lookup(self.variance, path, 1)
        return Groupings(lookup(self.root, path, -1), *by_slot, *by_role, lookup(self.fit, path, 0))

    def shift(self, role: Role) -> Floats:
        return self.value[:, role.column]

    @cached_property
    def own(self) -> Ends:
        """The ends that show the amides' own residues."""
        return self._ends(OWN_COLUMNS)

    @cached_property
    def preceding(self) -> Ends:
        """The ends that show the residues before the amides."""
        return self._ends(PRECEDING_COLUMNS)

    def _ends(self, columns: slice) -> Ends:
        value, variance = self.value[:, columns], self.variance[:, columns]
        first, of = distinct_rows(np.column_stack([self.root, np.nan_to_num(value), variance]))
        return Ends(of, first, self.root[first], value[first], variance[first])


def take_turns(groupings: Groupings, plausibility: Floats, residues: int, placed: Ints | None = None) -> Ints:
    """Each root's first choice, or NO_CHOICE. The `placed` groupings come first, and then the clearest root left."""
    best = best_of_each(groupings.root, plausibility)
    starts = np.searchsorted(groupings.root, np.arange(len(best) + 1))
    first_choices, is_taken = np.full(len(best), NO_CHOICE), np.zeros(groupings.peak.max() + 2, dtype=bool)

    def take(chosen: Ints | int) -> None:
        first_choices[groupings.root[chosen]] = chosen
        is_taken[groupings.peak[chosen]] = True
        is_taken[-1] = False  # An empty slot clashes with nothing.

    if placed is not None:
        take(placed)
    for root in np.argsort(-plausibility[best], kind="stable"):
        if first_choices[root] == NO_CHOICE:
            rivals = slice(starts[root], starts[root + 1])
            clashes = is_taken[groupings.peak[rivals]].sum(axis=1)
            choice = int(np.argmax(plausibility[rivals] - CLASH_IN_CHOOSING * clashes))
            grouping = starts[root] + choice
            is_plausible = plausibility[grouping] - CLASH_IN_JUDGING * clashes[choice] + np.log(residues) > 0
            is_mostly_free = clashes[choice] < (groupings.peak[grouping] >= 0).sum() / 2
            if is_plausible and is_mostly_free:
                take(grouping)
    return first_choices


def from_both_amides(by_role: Floats, missing: float = np.nan) -> Floats:
    """Rearrange a path's (residues, ROLES) as (2, residues, CARBONS): each carbon from its own amide, and the next."""
    from_next = np.vstack([by_role[1:, PRECEDING_COLUMNS], np.full(len(CARBONS), missing)])
    return np.array([by_role[:, OWN_COLUMNS], from_next])


def path_shifts(path: Groupings, amides: Floats) -> Floats:
    """The shifts that a path gives each residue, shape (residues, BACKBONE). `amides` are the roots' positions."""
    from_own, from_next = from_both_amides(path.value)
    return np.column_stack([lookup(amides, path.root, np.nan), np.where(np.isnan(from_own), from_next, from_own)])


def link_gaps(path: Groupings) -> Floats:
    """For each residue, the preceding one's CARBONS as seen from this amide, less those seen from its own."""
    from_own = np.vstack([np.full(len(CARBONS), np.nan), path.value[:-1, OWN_COLUMNS]])
    return path.value[:, PRECEDING_COLUMNS] - from_own
