"""Slips in preparing the lists that spoil an assignment: a reversed axis, or two lists under each other's names.

Such lists still give an answer, and one that the model is sure of, but it is no ground from which to check them. So
each slip is looked for in the lists alone, by undoing it: the axis is mirrored, or the lists are compared the other way
round. If that fits better, the run is made again without those lists. The faults that leave the assignment standing are
found afterwards, by result/axis_check.py.
"""

from collections.abc import Iterable
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable, Source
from lian_engine.backbone.registration import carbon_fit
from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.alignment import count_met, reversed_roots
from lian_engine.lists.offsets import find_offset
from lian_engine.maths import Floats
from lian_engine.maths.arrays import near
from lian_engine.model.atoms import CA, CB, SCATTER
from lian_engine.priors.any_residue import AnyResidue

# A reversed carbon axis.
MIRROR_EVIDENCE = 15.0  # how much better mirrored carbons must fit the sequence
TRIAL_OFFSETS = np.arange(-12, 12, 0.4)  # ppm from the typical mean, at which that fit is tried
TRIAL_CARBONS = 600  # about so many are enough to tell
MIRRORED_PAIRS = 0.3  # or this share of the peaks must meet another list's mirrored, and under half as many as they are

# Swapped lists.
SWAPPED_SHARE, SWAPPED_RATIO = 0.55, 1.3  # of the fuller experiment's peaks in the other, and against the converse
FEWEST_TO_COMPARE = 20  # fewer may repeat by chance
OWN_DETECTION, DETECTION_SLACK = 0.5, 0.05  # own peaks are never much rarer than the preceding residue's
SPARE_IN_STRIPS = 1 / 3  # of a list's peaks. Under the other's name, the amide's own carbons are half of them or more.

PROCESSING_CURE = "Check how it was processed or converted."


class Fault(NamedTuple):
    """What is wrong with some lists, which are better left out."""

    text: str
    """A sentence or two that name the lists, the cause and the cure."""
    lists: tuple[AlignedList, ...]
    disputed: frozenset[tuple[int, int]] = frozenset()
    """The peaks of other lists that these should repeat and do not, each as its list's place in the job and its row."""


def find_faults(peaks: PeakTable, any_residue: AnyResidue) -> list[Fault]:
    """The faults of the first kind that is found."""
    if peaks.is_grouped:
        return []
    faults = _reversed_roots(peaks) + _reversed_carbons(peaks, any_residue)
    return list(dict.fromkeys(faults or _swapped(peaks) or _misnamed(peaks)))


def can_do_without(peaks: PeakTable, faults: Iterable[Fault]) -> bool:
    """Whether a list of CA or CB remains, if these faults' lists are left out."""
    faulty = {each.index for fault in faults for each in fault.lists}
    return any({CA, CB} & set(source.atoms) for _, source in peaks.users_sources if source.peaks.index not in faulty)


def _reversed_roots(peaks: PeakTable) -> list[Fault]:
    why = f"looks reversed: it fits the other lists only when mirrored. {PROCESSING_CURE}"
    return [Fault(f"The {axis} axis of {each.name} {why}", (each,)) for each, axis in reversed_roots(list(peaks.lists))]


def _reversed_carbons(peaks: PeakTable, any_residue: AnyResidue) -> list[Fault]:
    """The lists whose CA or CB fit the sequence, or meet another list's, only when mirrored.

    Carbonyls differ too little between the types for that, and reversed ones leave the assignment standing.
    """
    sources = [(index, source) for index, source in peaks.users_sources if {CA, CB} & set(source.atoms)]
    found: list[tuple[AlignedList, ...]] = [
        (source.peaks,)
        for index, source in sources
        if not source.experiment.shows_side_chains and _mirror_gain(peaks, index, any_residue) > MIRROR_EVIDENCE
    ]
    found = found or [
        (one.peaks, other.peaks)
        for (first, one), (second, other) in combinations(sources, 2)
        if set(one.roles) & set(other.roles) and _meet_only_mirrored(peaks, first, second)
    ]
    why = f"looks reversed: its shifts make sense only when mirrored. {PROCESSING_CURE}"
    return [Fault(f"The carbon axis of {' or '.join(each.name for each in lists)} {why}", lists) for lists in found]


def _mirror_gain(peaks: PeakTable, index: int, any_residue: AnyResidue) -> float:
    """The log odds that a source's carbons are mirrored, each way at its best offset."""
    carbons, atoms = peaks.shift[peaks.source == index], peaks.sources[index].atoms
    centred = carbons[:: 1 + len(carbons) // TRIAL_CARBONS, None] - carbons.mean()
    centres = np.mean([atom.typical for atom in atoms]) + TRIAL_OFFSETS
    plain, mirrored = (
        carbon_fit(centres + sign * centred, peaks.sources[index], any_residue).mean(axis=0) for sign in (1, -1)
    )
    return float(mirrored.max() - plain.max()) * min(len(carbons), any_residue.residues * len(atoms))


def _meet_only_mirrored(peaks: PeakTable, first: int, second: int) -> bool:
    """Whether two sources' carbons in the same strips have a common sum, and no common difference."""
    mine, theirs = np.flatnonzero(peaks.source == first), np.flatnonzero(peaks.source == second)
    a, b = near(peaks.amide[mine], peaks.amide[theirs], SCATTER.amide)
    x, y = peaks.shift[mine[a]], peaks.shift[theirs[b]]
    least = MIRRORED_PAIRS * min(len(mine), len(theirs))

    def have_an_offset(gaps: Floats, fewest: float) -> bool:
        return find_offset(gaps - np.median(gaps), SCATTER.c, np.ptp(gaps)).is_supported_by(fewest)

    return len(x) > 0 and not have_an_offset(x - y, least / 2) and have_an_offset(x + y, least)


def _swapped(peaks: PeakTable) -> list[Fault]:
    """Each list that should show own carbons, but has only some peaks of one that should show none."""
    faults, points = [], np.column_stack([peaks.amide, peaks.shift])
    for (first, one), (second, other) in permutations(peaks.users_sources, 2):
        weak = set(one.experiment.weak_roles) & set(one.roles)
        if weak and weak == set(other.roles) and not other.experiment.shows_side_chains:
            mine, theirs = points[peaks.source == first], points[peaks.source == second]
            repeated = count_met(mine, theirs, "NHC") / len(mine)
            converse = count_met(theirs, mine, "NHC") / len(theirs)
            if repeated > max(SWAPPED_SHARE, SWAPPED_RATIO * converse) and len(mine) > FEWEST_TO_COMPARE:
                text = (
                    f"{one.name} and {other.name} look swapped: {other.experiment.name} should hold only some of the "
                    f"peaks of {one.experiment.name}, and it is the other way round. Check their names."
                )
                faults.append(Fault(text, (one.peaks, other.peaks)))
    return faults


def _misnamed(peaks: PeakTable) -> list[Fault]:
    """Each list that shows the preceding residue's carbons far more often than the amide's own."""
    faults = []
    for index, source in peaks.users_sources:
        mine = peaks.slots.source == index
        strong, weak = peaks.detection[mine & ~peaks.slots.is_weak], peaks.detection[mine & peaks.slots.is_weak]
        ratio = 1.0 if _are_own_peaks_elsewhere(peaks, source) else OWN_DETECTION
        if len(weak) and strong.mean() < ratio * weak.mean() - DETECTION_SLACK:
            text = (
                f"{source.name} shows the preceding residue's carbons but hardly the amide's own, unlike any "
                f"{source.experiment.name}. Was it swapped with another list? Check their names."
            )
            faults.append(Fault(text, (source.peaks,)))
    return faults


def _are_own_peaks_elsewhere(peaks: PeakTable, source: Source) -> bool:
    """Whether a list that should have only this source's weak peaks has many more in its strips."""
    weak = set(source.experiment.weak_roles)
    others = (each.peaks for each in peaks.sources if each.roles and set(each.shown) == weak)
    return any(each.detection.strip_junk > SPARE_IN_STRIPS * each.count for each in others)
