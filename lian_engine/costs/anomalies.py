"""What a data set has that is no residue, and what it lacks that is one. learn/the_sample.py learns how much.

Some roots belong to no residue: side chains, impurities, and echoes of a stronger root. So a root is worth something
even if no residue takes it, and placing it must beat that. Charging it as junk alone would force every side chain and
minor form into some gap of the sequence.

Some residues show no peaks: prolines, those that exchange fast, and those that are broadened away. Invisible residues
come in runs, so the chance of peaks depends on whether the residue before has any.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.groupings import NO_CHOICE
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import group_logsumexp, lookup

CROWDING_RELIEF = 8.0  # the most that a root is worth less, unplaced, for peaks that its neighbours take

FAST_AT_THE_START = 2  # so many residues exchange too fast to be seen, as a rule, and so do His tags
HIS_TAG = re.compile("H{4,}")  # a run that natural sequences seldom have
FAST_VISIBLE = 0.3  # the chance that such a residue is seen all the same
IN_A_VISIBLE_RUN = 0.8  # the chance of that for a proline, whose silence says nothing of its neighbours


@dataclass(frozen=True)
class Extras:
    """How common the roots are that belong to no residue."""

    spin_systems: float
    """How many of them are expected to be well-formed spin systems."""
    echo_cost: float
    """The log odds that a root which echoes a stronger one is no residue."""


class Visibility(NamedTuple):
    """The chance of peaks after a residue that has some, and after one that has none."""

    after_peaks: float
    after_none: float


@dataclass(frozen=True)
class Anomalies:
    """How often this data set has what is no residue, and lacks what is one."""

    extras: Extras
    visibility: Visibility
    strays: float
    """The share of amides whose position says nothing of their residue."""


def unplaced_worth(grouped: Grouped, extras: Extras) -> Floats:
    """What each root is worth if no residue takes it: the log odds, against junk, of all else that it may be."""
    groupings, strips, plausibility = grouped.groupings, grouped.strips, grouped.plausibility.total
    as_system = group_logsumexp(groupings.root, plausibility, len(grouped.roots))
    # In a crowd, it would have to make do with the peaks that its neighbours leave.
    claimed_gain = (strips.claimed > 0) * np.maximum(strips.gain.max(axis=1), 0)
    lost = lookup(claimed_gain, groupings.member, 0).sum(axis=1)
    in_a_crowd = group_logsumexp(groupings.root, plausibility - lost, len(grouped.roots))
    as_system -= np.minimum(as_system - in_a_crowd, CROWDING_RELIEF) * (grouped.first_choices != NO_CHOICE)
    side_chains, echoes = grouped.non_backbone.side_chains, grouped.non_backbone.echoes
    as_non_backbone = np.maximum(side_chains.cost, extras.echo_cost * echoes.belief)
    return np.logaddexp(0, np.log(extras.spin_systems) + as_system) + as_non_backbone


def visibility_along(sequence: str, usual: Visibility, invisible: frozenset[int]) -> list[Visibility]:
    """The visibility of each residue, and last that of the chain's end, which has no peaks."""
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
    """Whether each residue has an amide that the user has not marked as `invisible`."""
    return np.array([letter != "P" and residue not in invisible for residue, letter in enumerate(sequence)])


def exchanges_fast(sequence: str) -> Bools:
    """Whether each residue is at the very start of the chain, or in a His tag."""
    is_fast = np.arange(len(sequence)) < FAST_AT_THE_START
    for tag in HIS_TAG.finditer(sequence):
        is_fast[tag.start() : tag.end()] = True
    return is_fast
