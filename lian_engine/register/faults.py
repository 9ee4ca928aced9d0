"""Slips in preparing the lists that leave a signature: a reversed axis, or two lists under each other's names."""

from itertools import combinations, permutations

import numpy as np

from lian_engine import tuning
from lian_engine.maths.arrays import Ints, log, near
from lian_engine.model.peaks import Floats
from lian_engine.priors.residues import Marginals
from lian_engine.register.noise import Quality
from lian_engine.register.offsets import WIDTH, mode
from lian_engine.register.table import Data

CURE = "Check how it was processed or converted."


def find_faults(data: Data, quality: Quality, marginals: Marginals) -> list[str]:
    """A sentence for each fault found, with its cure."""
    if data.systems is not None:
        return []
    shifts = quality.shifts(data)
    peaks = [shifts[data.source == index] for index in range(len(data.sources))]
    faults = _reversed_amides(data, peaks) + _reversed_carbons(data, peaks, marginals)
    return faults or _swapped(data, peaks) or _misnamed(data, quality)


def _reversed_amides(data: Data, peaks: list[Floats]) -> list[str]:
    """A list that meets the first list's amides only when it is mirrored."""
    found: dict[str, list[str]] = {"N": [], "H": []}
    for index, source in enumerate(data.sources[1:], 1):
        # Registering a reversed list gives it a false offset, so the mirror is tried on the list as it came.
        mine, anchor = (data.shifts[data.source == number, :2] for number in (index, 0))
        direct = max(_matched(mine, anchor), _matched(peaks[index][:, :2], peaks[0][:, :2]))
        if direct < 0.6 * len(mine):
            mirrored, nucleus = max((_matched(_mirror(mine, anchor, axis), anchor), "NH"[axis]) for axis in (0, 1))
            if mirrored > max(1.5 * direct + 10, 0.4 * min(len(mine), 3 * len(anchor))):
                found[nucleus].append(source.name)
    return [
        f"The {nucleus} axis of {name} looks reversed: it fits the other lists only when mirrored. {CURE}"
        for nucleus, names in found.items()
        for name in ([data.sources[0].name] if len(names) == len(peaks) - 1 > 1 else names)
    ]


def _mirror(amides: Floats, anchor: Floats, axis: int) -> Floats:
    """Reverse an axis about the centre on which most pairs that agree on the other axis agree."""
    a, b = near(amides[:, [1 - axis]], anchor[:, [1 - axis]], WIDTH[1 - axis])
    mirrored = amides.copy()
    mirrored[:, axis] = _commonest(amides[a, axis] + anchor[b, axis], WIDTH[axis]) - amides[:, axis]
    return mirrored


def _reversed_carbons(data: Data, peaks: list[Floats], marginals: Marginals) -> list[str]:
    """A list whose carbons fit the sequence far better when mirrored, or meet another list's only then."""
    names = []
    for index, source in enumerate(data.sources):
        atoms = np.unique(data.slots[data.slots[:, 0] == index, 1] % 3)
        if len(atoms) and not source.experiment.side_chain:
            carbons = peaks[index][:, 2]
            plain, mirrored = (_best_fit(sign * carbons, atoms, marginals) for sign in (1, -1))
            names += [source.name] * bool(
                (mirrored - plain) * min(len(carbons), marginals.residues * len(atoms)) > tuning.MIRROR_EVIDENCE
            )
    for first, second in combinations(range(len(peaks)), 2) if not names else ():
        one, other = data.sources[first], data.sources[second]
        if set(one.experiment.roles) & set(other.experiment.roles):
            a, b = near(peaks[first][:, :2], peaks[second][:, :2], WIDTH[:2])
            x = peaks[first][a, 2]
            y = peaks[second][b, 2]
            least = 0.3 * min(len(peaks[first]), len(peaks[second]))
            if (
                mode((x - y)[:, None], WIDTH[2:], least / 2) is None
                and mode((x + y)[:, None], WIDTH[2:], least) is not None
            ):
                names.append(f"{one.name} or {other.name}")
    return [
        f"The carbon axis of {name} looks reversed: its shifts make sense only when mirrored. {CURE}" for name in names
    ]


def _swapped(data: Data, peaks: list[Floats]) -> list[str]:
    """A list that should show own carbons, but shows only some of those of a list that should show none."""
    faults = []
    for first, second in permutations(range(len(peaks)), 2):
        one, other = data.sources[first], data.sources[second]
        if (
            one.experiment.weak
            and set(one.experiment.weak) == set(other.experiment.roles)
            and not other.experiment.side_chain
        ):
            repeated = _matched(peaks[first], peaks[second]) / len(peaks[first])
            if (
                repeated > 0.55
                and repeated > 1.3 * _matched(peaks[second], peaks[first]) / len(peaks[second])
                and len(peaks[first]) > 20
            ):
                faults.append(
                    f"{one.name} and {other.name} look swapped: {other.experiment.name} should hold only some of the "
                    f"peaks of {one.experiment.name}, and it is the other way round. Check their names."
                )
    return faults


def _misnamed(data: Data, quality: Quality) -> list[str]:
    """A list that turned out to show the preceding residue's carbons far more often than the amide's own."""
    faults = []
    for index, source in enumerate(data.sources):
        mine = data.slots[:, 0] == index
        if (
            source.experiment.weak
            and quality.detection[mine & ~data.weak].mean() < 0.5 * quality.detection[mine & data.weak].mean() - 0.05
        ):
            faults.append(
                f"{source.name} shows the preceding residue's carbons but hardly the amide's own, unlike any "
                f"{source.experiment.name}. Was it swapped with another list? Check their names."
            )
    return faults


def _matched(peaks: Floats, others: Floats) -> int:
    return len(np.unique(near(peaks, others, 1.5 * WIDTH[: peaks.shape[1]])[0]))


def _commonest(values: Floats, width: float) -> float:
    ordered = np.sort(np.append(values, 0))
    return float(ordered[np.argmax(np.searchsorted(ordered, ordered + 2 * width) - np.arange(len(ordered)))] + width)


def _best_fit(carbons: Floats, atoms: Ints, marginals: Marginals) -> float:
    """The mean log density of the carbons, at the best offset."""
    typical = np.mean([(57.0, 38.0, 176.0)[atom] for atom in atoms])
    values = carbons[:: 1 + len(carbons) // 600, None] - carbons.mean() + typical + np.arange(-12, 12, 0.4)
    return float(log(np.mean([marginals.carbon(atom, values) for atom in atoms], axis=0) + 0.002).mean(axis=0).max())
