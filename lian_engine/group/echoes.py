"""Roots that repeat a stronger root's strip: a minor form of its residue, or a truncation artefact.

`carbons` holds the shift in each slot of each root's best grouping, with NaN where the slot is empty.
"""

from dataclasses import dataclass

import numpy as np

from lian_engine.backbone.peak_table import Slots
from lian_engine.group.roots import Roots
from lian_engine.lists.aligned import WIGGLE_RATIO
from lian_engine.lists.axes import NUCLEI
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, join, lookup, near
from lian_engine.model.atoms import SAME_AMIDE, SAME_SHIFTS, N, Ppm

WIGGLE_REACH = Ppm(*(NUCLEI[letter].wiggle_reach for letter in "NHC"))
ECHO_REACH = Ppm(n=4.0, h=0.8)  # how far a minor form lies from the major one, at most
MAY_BE_ECHO, IS_ECHO = np.log(2.0), np.log(4.0)  # how much weaker a root with the same carbons must be for each
LEAST_BELIEF = 0.3  # in an echo that is only just weak enough
REPEATED_SHARE = 0.75  # of an echo's carbons must be in the stronger strip
TELLING_ROLES = 3  # fewer carbons agree by chance, unless the two roots are in line
# Without heights, wiggles show by their symmetry: the same strip on either side of a root, equally far in N.
FLANK_REACH = Ppm(n=1.5 * WIGGLE_REACH.n, h=1.5 * SAME_AMIDE.h)
FLANK_SHARE, FLANK_SLACK = 0.6, 2 * SAME_AMIDE.n


@dataclass(frozen=True, eq=False)
class Echoes:
    """For each root."""

    strength: Floats
    """The log of its peak heights over their lists' medians, or 0 without heights."""
    parent: Ints
    """The root that it echoes, or -1."""
    belief: Floats
    """From 0 to 1, by how much weaker it is than that root."""
    is_in_line: Bools
    """It has its parent's N or H, as a truncation artefact does."""


def find_echoes(slots: Slots, roots: Roots, carbons: Floats, heights: Floats) -> Echoes:
    """`heights` has a column for each slot, and one for the HSQC."""
    logs = np.ma.masked_invalid(np.log(np.abs(heights)))
    strength = np.ma.median(logs - np.ma.median(logs, axis=0), axis=1).filled(0)
    strength = strength - IS_ECHO * ((strength == 0) & _is_flanking(roots, carbons))
    parent = _parents(slots, roots, carbons, strength)
    belief = np.interp(strength[parent] - strength, (MAY_BE_ECHO, IS_ECHO), (LEAST_BELIEF, 1)) * (parent >= 0)
    is_in_line = (np.abs(roots.position - lookup(roots.position, parent, np.inf)) < SAME_AMIDE.amide).any(axis=1)
    return Echoes(strength, parent, belief, is_in_line)


def _is_flanking(roots: Roots, carbons: Floats) -> Bools:
    middle, side = near(roots.position, roots.position, FLANK_REACH.amide)
    step = roots.position[side, N.column] - roots.position[middle, N.column]
    repeated = (np.abs(carbons[side] - carbons[middle]) < WIGGLE_REACH.c).sum(axis=1)
    is_copy = (repeated >= FLANK_SHARE * np.isfinite(carbons[side]).sum(axis=1)) & (np.abs(step) > FLANK_SLACK)
    middle, side, step = middle[is_copy], side[is_copy], step[is_copy]
    first, second = join(middle, middle)
    return np.isin(np.arange(len(roots)), side[first[np.abs(step[first] + step[second]) < FLANK_SLACK]])


def _parents(slots: Slots, roots: Roots, carbons: Floats, strength: Floats) -> Ints:
    """For each root, the strongest one near it whose strip holds nearly all its carbons, or -1."""
    weak, strong = near(roots.position, roots.position, ECHO_REACH.amide)
    is_weaker = strength[strong] - strength[weak] > MAY_BE_ECHO
    weak, strong = weak[is_weaker], strong[is_weaker]
    mine, theirs, is_repeated = carbons.T[:, weak], carbons.T[:, strong], np.zeros((len(weak), len(slots)), dtype=bool)
    for slot, other in np.argwhere(slots.same_source).tolist():
        is_repeated[:, slot] |= np.abs(mine[slot] - theirs[other]) < SAME_SHIFTS.c
    roles = (is_repeated @ slots.in_role).sum(axis=1)
    gaps = np.abs(roots.position[weak] - roots.position[strong])
    is_in_line = (gaps < SAME_AMIDE.amide / 2).any(axis=1)
    is_shadowed = (gaps < WIGGLE_REACH.amide).all(axis=1) & (strength[strong] - strength[weak] > np.log(WIGGLE_RATIO))
    is_telling = (roles >= TELLING_ROLES) | (is_in_line & ((roles > 0) | is_shadowed))
    is_echo = is_telling & (is_repeated.sum(axis=1) >= REPEATED_SHARE * np.isfinite(carbons[weak]).sum(axis=1))
    weak, strong = weak[is_echo], strong[is_echo]
    best, parent = best_of_each(weak, strength[strong]), np.full(len(roots), -1)
    parent[weak[best]] = strong[best]
    return parent
