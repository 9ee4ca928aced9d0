"""Slips in preparing the lists that leave a signature: a reversed axis, or two lists under each other's names."""

from itertools import combinations, permutations

import numpy as np

from lian_engine.maths import Floats
from lian_engine.maths.arrays import near
from lian_engine.maths.estimates import mode
from lian_engine.model.atoms import MATCH, SCATTER, AtomName, H, N
from lian_engine.priors.any_residue import AnyResidue
from lian_engine.register.offsets import carbon_fit
from lian_engine.register.picking import Picking
from lian_engine.register.table import Offsets, PeakTable

CURE = "Check how it was processed or converted."

# A reversed N or H axis.
WELL_MATCHED = 0.6  # a list that meets the first in this share of its peaks is the right way round
MIRROR_GAIN, MIRROR_EXTRA = 1.5, 10  # mirrored, it must meet so many times more peaks, and so many beyond that
MIRROR_SHARE, PEAKS_PER_AMIDE = 0.4, 3  # and this share of its peaks, of which so many count for each amide
# A reversed carbon axis.
MIRROR_EVIDENCE = 15.0  # how much better mirrored carbons must fit the sequence
TRIAL_OFFSETS = np.arange(-12, 12, 0.4)  # ppm from the typical mean, at which that fit is tried
TRIAL_PEAKS = 600  # about so many are enough to tell
MIRRORED_PAIRS = 0.3  # or this share of the peaks must meet another list's mirrored, and under half as many as they are
# Swapped lists.
REPEATED_SHARE, REPEATED_RATIO = 0.55, 1.3  # of the fuller experiment's peaks in the other, and against the converse
FEWEST_PEAKS = 20  # fewer may repeat by chance
OWN_DETECTION, DETECTION_SLACK = 0.5, 0.05  # own peaks are never much rarer than the preceding residue's


def find_faults(peaks: PeakTable, offsets: Offsets, picking: Picking, any_residue: AnyResidue) -> list[str]:
    """A sentence for each fault found, with its cure. `peaks` are as the user's lists have them."""
    registered = peaks.less(offsets)
    faults = reversed_amides(peaks, offsets.amide) + _reversed_carbons(registered, any_residue)
    return list(dict.fromkeys(faults or _swapped(registered) or _misnamed(peaks, picking)))


def reversed_amides(peaks: PeakTable, offsets: Floats) -> list[str]:
    """A list that meets the first list's amides only when it is mirrored."""
    found: dict[AtomName, list[str]] = {N: [], H: []}
    for index, source in peaks.lists[1:]:
        # Registering a reversed list gives it a false offset, so the mirror is tried on the list as it came.
        is_mine, is_first = peaks.source == index, peaks.source == 0
        mine, anchor = peaks.amide[is_mine], peaks.amide[is_first]
        direct = max(_matched(mine, anchor), _matched(mine - offsets[index], anchor - offsets[0]))
        if direct < WELL_MATCHED * len(mine):
            mirrored, atom = max((_matched(_mirror(mine, anchor, atom), anchor), atom) for atom in found)
            least = MIRROR_SHARE * min(len(mine), PEAKS_PER_AMIDE * len(anchor))
            if mirrored > max(MIRROR_GAIN * direct + MIRROR_EXTRA, least):
                found[atom].append(source.name)
    return [
        f"The {atom} axis of {name} looks reversed: it fits the other lists only when mirrored. {CURE}"
        for atom, names in found.items()
        for name in ([peaks.sources[0].name] if len(names) == len(peaks.lists) - 1 > 1 else names)
    ]


def _mirror(amides: Floats, anchor: Floats, atom: AtomName) -> Floats:
    """Reverse an axis about the centre on which most pairs that agree on the other axis agree."""
    axis, other = atom.column, (H if atom is N else N).column
    a, b = near(amides[:, [other]], anchor[:, [other]], SCATTER[other])
    mirrored = amides.copy()
    mirrored[:, axis] = _commonest(amides[a, axis] + anchor[b, axis], SCATTER[axis]) - amides[:, axis]
    return mirrored


def _reversed_carbons(peaks: PeakTable, any_residue: AnyResidue) -> list[str]:
    """A list whose carbons fit the sequence far better when mirrored, or meet another list's only then."""
    names = [
        source.name
        for index, source in peaks.lists
        if source.roles and not source.shows_side_chains and _mirror_gain(peaks, index, any_residue) > MIRROR_EVIDENCE
    ]
    names = names or [
        f"{one.name} or {other.name}"
        for (first, one), (second, other) in combinations(peaks.lists, 2)
        if set(one.roles) & set(other.roles) and _meet_only_mirrored(peaks, first, second)
    ]
    return [
        f"The carbon axis of {name} looks reversed: its shifts make sense only when mirrored. {CURE}" for name in names
    ]


def _mirror_gain(peaks: PeakTable, index: int, any_residue: AnyResidue) -> float:
    """The log odds that a source's carbons are mirrored, each way at its best offset."""
    carbons, atoms = peaks.shift[peaks.source == index], peaks.sources[index].atoms
    centred = carbons[:: 1 + len(carbons) // TRIAL_PEAKS, None] - carbons.mean()
    centres = np.mean([atom.typical for atom in atoms]) + TRIAL_OFFSETS
    plain, mirrored = (carbon_fit(centres + sign * centred, peaks, index, any_residue).mean(axis=0) for sign in (1, -1))
    return float(mirrored.max() - plain.max()) * min(len(carbons), any_residue.residues * len(atoms))


def _meet_only_mirrored(peaks: PeakTable, first: int, second: int) -> bool:
    mine, theirs = np.flatnonzero(peaks.source == first), np.flatnonzero(peaks.source == second)
    a, b = near(peaks.amide[mine], peaks.amide[theirs], SCATTER.amide)
    x, y, width = peaks.shift[mine[a], None], peaks.shift[theirs[b], None], np.array([SCATTER.c])
    least = MIRRORED_PAIRS * min(len(mine), len(theirs))
    return mode(x - y, width, least / 2) is None and mode(x + y, width, least) is not None


def _swapped(peaks: PeakTable) -> list[str]:
    """A list that should show own carbons, but shows only some of those of a list that should show none."""
    faults, points = [], np.column_stack([peaks.amide, peaks.shift])
    for (first, one), (second, other) in permutations(peaks.lists, 2):
        weak = set(one.experiment.weak_roles) & set(one.roles)
        if weak and weak == set(other.roles) and not other.shows_side_chains:
            mine, theirs = points[peaks.source == first], points[peaks.source == second]
            repeated, converse = _matched(mine, theirs) / len(mine), _matched(theirs, mine) / len(theirs)
            if repeated > max(REPEATED_SHARE, REPEATED_RATIO * converse) and len(mine) > FEWEST_PEAKS:
                faults.append(
                    f"{one.name} and {other.name} look swapped: {other.experiment.name} should hold only some of the "
                    f"peaks of {one.experiment.name}, and it is the other way round. Check their names."
                )
    return faults


def _misnamed(peaks: PeakTable, picking: Picking) -> list[str]:
    """A list that turned out to show the preceding residue's carbons far more often than the amide's own."""
    faults = []
    for index, source in peaks.lists:
        mine = peaks.slots.source == index
        strong, weak = picking.detection[mine & ~peaks.slots.is_weak], picking.detection[mine & peaks.slots.is_weak]
        if len(weak) and strong.mean() < OWN_DETECTION * weak.mean() - DETECTION_SLACK:
            faults.append(
                f"{source.name} shows the preceding residue's carbons but hardly the amide's own, unlike any "
                f"{source.experiment.name}. Was it swapped with another list? Check their names."
            )
    return faults


def _matched(points: Floats, others: Floats) -> int:
    return len(np.unique(near(points, others, MATCH[: points.shape[1]])[0]))


def _commonest(values: Floats, width: float) -> float:
    ordered = np.sort(np.append(values, 0))
    return float(ordered[np.argmax(np.searchsorted(ordered, ordered + 2 * width) - np.arange(len(ordered)))] + width)
