"""Slips in preparing the lists that leave a signature: a reversed axis, or two lists under each other's names.

Such lists still give an assignment, and one that the model is sure of. So each slip is looked for by undoing it: the
axis is mirrored, or the lists are compared the other way round. If that fits better, the user is told, and nothing is
assigned. `find_faults` needs only the lists. An axis that is reversed in all of them shows only against an answer,
which is what `reversed_everywhere` tests.
"""

from itertools import combinations, permutations

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable, Source
from lian_engine.backbone.registration import carbon_fit
from lian_engine.lists.alignment import PROCESSING_CURE, count_met, reversed_roots
from lian_engine.lists.offsets import find_offset
from lian_engine.maths import Floats
from lian_engine.maths.arrays import near
from lian_engine.model.atoms import SCATTER, H, N
from lian_engine.priors.any_residue import AnyResidue
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.residue_priors import ResiduePrior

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

# An N or H axis that is reversed in every list.
MIRROR_RESIDUES = 20  # with fewer placed, a reversed N or H axis cannot be told from chance
MIRROR_LOSS = 0.1  # mirroring a true N or H axis costs each residue 0.4 or more, and a reversed one about 0 or less
MIRROR_STEPS = {N: 3.0, H: 0.25}  # ppm between the places where a mirrored axis is tried, as its centre is unknown
NARROW_N = 15.0  # ppm: amides within this are so folded that their N says nothing of the axis
MIRROR_FLOOR = 1e-4  # the least density of an amide, so that a few strays decide nothing


def find_faults(peaks: PeakTable, any_residue: AnyResidue) -> list[str]:
    """A sentence for each fault found, with its cure."""
    if peaks.is_grouped:
        return []
    faults = reversed_roots(list(peaks.lists)) + _reversed_carbons(peaks, any_residue)
    return list(dict.fromkeys(faults or _swapped(peaks) or _misnamed(peaks)))


def reversed_everywhere(priors: list[ResiduePrior], shifts: Floats, seen: Floats, span_in_n: float) -> list[str]:
    """A sentence with its cure, if the N or the H axis is reversed in every list.

    Carbons alone place much of a protein, and such an axis then fits those residues as well when mirrored. `seen` are
    the shifts before any N was unfolded. It is they that are mirrored, as a reversed Gly looks folded.
    """
    is_placed = np.isfinite(shifts[:, N.column])
    if is_placed.sum() < MIRROR_RESIDUES:
        return []

    def fit(shifts: Floats) -> float:
        return np.log(AssignedChain(priors, shifts).amide_density_given_carbons()[is_placed] + MIRROR_FLOOR).mean()

    fits = dict.fromkeys((H, N) if span_in_n > NARROW_N else (H,), -np.inf)
    for atom in fits:
        mirrored, median = shifts.copy(), np.median(seen[is_placed, atom.column])
        for new_median in (median, *(atom.typical + MIRROR_STEPS[atom] * np.arange(-2, 3))):
            mirrored[:, atom.column] = new_median + median - seen[:, atom.column]
            fits[atom] = max(fits[atom], fit(mirrored))
    atom = max(fits, key=fits.__getitem__)
    if fits[atom] < fit(shifts) - MIRROR_LOSS:
        return []
    return [
        f"The {atom} axis looks reversed in every list: it fits the residues as well when mirrored. {PROCESSING_CURE}"
    ]


def _reversed_carbons(peaks: PeakTable, any_residue: AnyResidue) -> list[str]:
    """A sentence for each list whose carbons fit the sequence, or meet another list's, only when mirrored."""
    names = [
        source.name
        for index, source in peaks.users_sources
        if source.roles
        and not source.experiment.shows_side_chains
        and _mirror_gain(peaks, index, any_residue) > MIRROR_EVIDENCE
    ]
    names = names or [
        f"{one.name} or {other.name}"
        for (first, one), (second, other) in combinations(peaks.users_sources, 2)
        if set(one.roles) & set(other.roles) and _meet_only_mirrored(peaks, first, second)
    ]
    return [
        f"The carbon axis of {name} looks reversed: its shifts make sense only when mirrored. {PROCESSING_CURE}"
        for name in names
    ]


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


def _swapped(peaks: PeakTable) -> list[str]:
    """A sentence for each list that should show own carbons, but has only some peaks of one that should show none."""
    faults, points = [], np.column_stack([peaks.amide, peaks.shift])
    for (first, one), (second, other) in permutations(peaks.users_sources, 2):
        weak = set(one.experiment.weak_roles) & set(one.roles)
        if weak and weak == set(other.roles) and not other.experiment.shows_side_chains:
            mine, theirs = points[peaks.source == first], points[peaks.source == second]
            repeated = count_met(mine, theirs, "NHC") / len(mine)
            converse = count_met(theirs, mine, "NHC") / len(theirs)
            if repeated > max(SWAPPED_SHARE, SWAPPED_RATIO * converse) and len(mine) > FEWEST_TO_COMPARE:
                faults.append(
                    f"{one.name} and {other.name} look swapped: {other.experiment.name} should hold only some of the "
                    f"peaks of {one.experiment.name}, and it is the other way round. Check their names."
                )
    return faults


def _misnamed(peaks: PeakTable) -> list[str]:
    """A sentence for each list that shows the preceding residue's carbons far more often than the amide's own."""
    faults = []
    for index, source in peaks.users_sources:
        mine = peaks.slots.source == index
        strong, weak = peaks.detection[mine & ~peaks.slots.is_weak], peaks.detection[mine & peaks.slots.is_weak]
        ratio = 1.0 if _are_own_peaks_elsewhere(peaks, source) else OWN_DETECTION
        if len(weak) and strong.mean() < ratio * weak.mean() - DETECTION_SLACK:
            faults.append(
                f"{source.name} shows the preceding residue's carbons but hardly the amide's own, unlike any "
                f"{source.experiment.name}. Was it swapped with another list? Check their names."
            )
    return faults


def _are_own_peaks_elsewhere(peaks: PeakTable, source: Source) -> bool:
    """Whether a list that should have only this source's weak peaks has many more in its strips."""
    weak = set(source.experiment.weak_roles)
    others = (each.peaks for each in peaks.sources if each.roles and set(each.shown) == weak)
    return any(each.detection.strip_junk > SPARE_IN_STRIPS * each.count for each in others)
