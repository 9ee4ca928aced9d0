"""Roots that are no backbone amide of the protein's major form, and so have an explanation of their own.

Some are the NH groups of side chains: Asn and Gln NH2, Trp NE1 and Arg NE. They are known by where they lie in the
HSQC, and by what their strips show. Others are echoes, which repeat the strip of a stronger root nearby: a minor form
of its residue, or a truncation wiggle. Such roots link as well as true amides do, so placing one is given a cost.

Throughout, `carbons` holds the shift in each slot of each root's best grouping, with NaN where the slot is empty.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable, Slots
from lian_engine.backbone.roots import Roots
from lian_engine.lists.aligned import WIGGLE_RATIO
from lian_engine.lists.axes import NUCLEI
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_max, join, lookup, near
from lian_engine.model.atoms import SAME_AMIDE, SAME_SHIFTS, C, H, N, Ppm, Range
from lian_engine.model.result import MORE_LIKELY_THAN_NOT


class Region(NamedTuple):
    """A part of the HSQC."""

    n: Range
    h: Range = Range(-np.inf, np.inf)

    def holds(self, amides: Floats) -> Bools:
        return self.n.holds(amides[:, N.column]) & self.h.holds(amides[:, H.column])


# Where the NH groups of side chains lie, and what their strips show.
TRP_NE1 = Region(Range(125, 135), Range(9.2, np.inf))
BELOW_ALL_AMIDES = Region(Range(-np.inf, 95))  # only Arg NE lies here
ARG_NE = Region(Range(81, 89), Range(-np.inf, 8))  # where it usually does, to know it by when it is folded
ARG_CD, ARG_CG = Range(41.7, 44.7), Range(24.9, 29.9)
NH2_REGION = Region(Range(104.0, 118.5), Range(6.2, 8.4))
LONE_NH2_BELOW = 7.9  # in H: with no partner, only the upfield part of that region suggests an NH2
NH2_SPLITTING = Range(0.1, 1.5)  # between its two protons
NHD_OFFSET, NHD_REACH = Ppm(n=0.6, h=0.0), Ppm(n=0.35, h=0.03)  # how much lower the NHD isotopomer lies
ASN_STRIP = (Range(35, 43), Range(49, 57), Range(173.5, 179))  # CB, CA, CG
GLN_STRIP = (Range(31, 36.5), Range(25, 33), Range(177.5, 182), Range(52, 60))  # CG, CB, CD, CA
DISTINCT_CARBONS = 2 * SAME_SHIFTS.c  # two peaks this far apart are not both near one shift
STRAY_SHARE = 0.2  # of a strip's slots or peaks may be junk
SHARED_SHARE = 0.6  # of their carbons, the two strips of one NH2 have in common

# What placing a root at a residue costs if it looks like a side chain.
LONE_COST = 1.5  # by its position and its strip
PAIR_COST = 3.0  # with a partner at the same N
CERTAIN_COST = 11.0  # whose strip shows the same carbons too; high, as such a strip links perfectly to its own Asn

# Echoes.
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
class SideChainNH:
    """Which roots look like the NH group of a side chain. The arrays have a value for each root."""

    cost: Floats
    """What placing the root at a residue costs for that."""
    is_trp: Bools
    is_arg_by_position: Bools
    is_arg_by_strip: Bools
    is_nh2: Bools


@dataclass(frozen=True, eq=False)
class Echoes:
    """Which roots repeat a stronger root's strip. The arrays have a value for each root."""

    strength: Floats
    """The log of the root's peak heights over their lists' medians, or 0 without heights."""
    parent: Ints
    """The root that it echoes, or -1."""
    belief: Floats
    """How surely the root is an echo, from 0 to 1. It goes by how much weaker it is than its parent."""
    is_in_line: Bools
    """The root has its parent's N or H, as a truncation wiggle does."""


@dataclass(frozen=True, eq=False)
class NonBackbone:
    """What each root may be, other than a backbone amide."""

    side_chains: SideChainNH
    echoes: Echoes

    @property
    def is_suspect(self) -> Bools:
        """Whether each root is more likely a side chain's NH or an echo than a residue's amide."""
        return (self.side_chains.cost >= PAIR_COST) | (self.echoes.belief > MORE_LIKELY_THAN_NOT)

    def kinds(self) -> list[str]:
        """What each root looks like, or "" for a backbone amide. The more telling clues come first."""
        clues = [
            (self.side_chains.is_arg_by_strip, "Arg NE"),
            (self.side_chains.is_nh2, "side-chain NH2"),
            (self.echoes.is_in_line, "truncation artefact"),
            (self.echoes.parent >= 0, "minor form"),
            (self.side_chains.is_arg_by_position, "Arg NE"),
            (self.side_chains.is_trp, "Trp NE1"),
        ]
        return np.select([shown for shown, _ in clues], [kind for _, kind in clues], "").tolist()


def find_non_backbone(peaks: PeakTable, roots: Roots, members: Ints, has_strip: Bools) -> NonBackbone:
    """Judge each root. `members` holds the peak in each slot of each root's best grouping."""
    carbons = lookup(peaks.shift, members, np.nan)
    heights = lookup(peaks.height, np.column_stack([members, roots.peak]), np.nan)
    echoes = _find_echoes(peaks.slots, roots, carbons, heights)
    return NonBackbone(_find_side_chain_nh(peaks, roots, carbons, has_strip), echoes)


def _find_side_chain_nh(peaks: PeakTable, roots: Roots, carbons: Floats, has_strip: Bools) -> SideChainNH:
    """Judge each root as a side chain's NH. `has_strip` marks the roots that have any carbon peak."""
    amides = roots.position
    is_bare = np.isfinite(carbons).sum(axis=1) <= STRAY_SHARE * len(peaks.slots)
    sweep = Ppm(n=np.nan_to_num(peaks.lists[0].axes[0].sweep_width), h=0.0)
    is_arg_by_position = BELOW_ALL_AMIDES.holds(amides) | (is_bare & ARG_NE.holds(amides - sweep.amide))
    is_arg_by_strip = (amides[:, H.column] < NH2_REGION.h.high) & _shows_arginine(carbons)
    may_be_nh2 = NH2_REGION.holds(amides) & _shows_asn_or_gln(carbons, has_carbonyls=any(peaks.slots.of_atom(C)))
    as_nh2 = _nh2_cost(amides, carbons, may_be_nh2, has_strip)
    cost = np.maximum(as_nh2, PAIR_COST * is_arg_by_strip)
    cost[BELOW_ALL_AMIDES.holds(amides)] = CERTAIN_COST
    return SideChainNH(cost, is_bare & TRP_NE1.holds(amides), is_arg_by_position, is_arg_by_strip, as_nh2 >= PAIR_COST)


def _nh2_cost(amides: Floats, carbons: Floats, may_be_nh2: Bools, has_strip: Bools) -> Floats:
    """What each root's looking like an NH2 costs.

    An NH2 gives two roots at one N, whose strips show its side chain as if it were a preceding residue.
    """
    h = amides[:, H.column]
    first, second = near(amides, amides, (SAME_AMIDE.n, NH2_SPLITTING.high))
    is_pair = may_be_nh2[first] & may_be_nh2[second] & (np.abs(h[first] - h[second]) > NH2_SPLITTING.low)
    first, second = first[is_pair], second[is_pair]
    shared = (np.abs(carbons[first, :, None] - carbons[second, None]) < SAME_SHIFTS.c).any(axis=2).sum(axis=1)
    seen = np.isfinite(carbons).sum(axis=1)
    fewer = np.minimum(seen[first], seen[second])
    by_pair = np.select([shared >= np.maximum(1, SHARED_SHARE * fewer), fewer == 0], [CERTAIN_COST, PAIR_COST])
    cost = group_max(first, by_pair, len(amides), 0.0)
    # It is the NHD isotopomer that shows in most triple-resonance spectra.
    nhd, nh2 = near(amides + NHD_OFFSET.amide, amides, NHD_REACH.amide)
    cost = np.maximum(cost, may_be_nh2 * group_max(nhd, np.minimum(cost[nh2], PAIR_COST), len(amides), 0.0))
    return np.maximum(cost, LONE_COST * (may_be_nh2 & has_strip & (h < LONE_NH2_BELOW)))


def _shows_arginine(carbons: Floats) -> Bools:
    """Whether a strip has just the CD and CG of an Arg. That gives away an NE that is folded among the amides."""
    delta, gamma = ARG_CD.holds(carbons), ARG_CG.holds(carbons)
    is_other = np.isfinite(carbons) & ~(delta | gamma | C.possible.holds(carbons))
    return delta.any(axis=1) & gamma.any(axis=1) & ~is_other.any(axis=1)


def _shows_asn_or_gln(carbons: Floats, has_carbonyls: bool) -> Bools:
    """Whether a strip fits either side chain, and shows no more carbons than one residue has."""
    seen, fits = np.isfinite(carbons), np.zeros(len(carbons), dtype=bool)
    for ranges in ASN_STRIP, GLN_STRIP:
        inside = np.any([each.holds(carbons) for each in ranges], axis=0)
        fits |= (seen & ~inside).sum(axis=1) <= STRAY_SHARE * seen.sum(axis=1)
    distinct = 1 + (np.diff(np.sort(carbons, axis=1), axis=1) > DISTINCT_CARBONS).sum(axis=1)
    return fits & (distinct <= 2 + has_carbonyls)


def _find_echoes(slots: Slots, roots: Roots, carbons: Floats, heights: Floats) -> Echoes:
    """Find each root's parent, if it has one. `heights` has a column for each slot, and one for the HSQC."""
    logs = np.ma.masked_invalid(np.log(np.abs(heights)))
    strength = np.ma.median(logs - np.ma.median(logs, axis=0), axis=1).filled(0)
    strength = strength - IS_ECHO * ((strength == 0) & _is_flanking(roots, carbons))
    parent = _parents(slots, roots, carbons, strength)
    belief = np.interp(strength[parent] - strength, (MAY_BE_ECHO, IS_ECHO), (LEAST_BELIEF, 1)) * (parent >= 0)
    is_in_line = (np.abs(roots.position - lookup(roots.position, parent, np.inf)) < SAME_AMIDE.amide).any(axis=1)
    return Echoes(strength, parent, belief, is_in_line)


def _is_flanking(roots: Roots, carbons: Floats) -> Bools:
    """Whether each root is one of two copies of a strip that lie equally far on either side of it in N."""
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
    is_wiggle = (gaps < WIGGLE_REACH.amide).all(axis=1) & (strength[strong] - strength[weak] > np.log(WIGGLE_RATIO))
    is_telling = (roles >= TELLING_ROLES) | (is_in_line & ((roles > 0) | is_wiggle))
    is_echo = is_telling & (is_repeated.sum(axis=1) >= REPEATED_SHARE * np.isfinite(carbons[weak]).sum(axis=1))
    weak, strong = weak[is_echo], strong[is_echo]
    best, parent = best_of_each(weak, strength[strong]), np.full(len(roots), -1)
    parent[weak[best]] = strong[best]
    return parent
