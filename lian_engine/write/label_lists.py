"""Which labelled lists define the exported shifts, which only add the atoms that those lack, and which are left out.

A project may hold spectra of several states, such as the points of a titration. A mean over them is true of none.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from lian_engine.errors import LianError, Notice
from lian_engine.identify.identification import identify_lists
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Protein
from lian_engine.model.side_chains import element_of
from lian_engine.read.left_out import some_of
from lian_engine.write.label_shifts import distances, mean_distance, median_shifts
from lian_engine.write.text import count

_MOVED, _SHARE_MOVED = 0.3, 0.05
"""A repeat of an experiment is of another state if this share of its atoms lie this far off: 0.03 ppm for a proton."""


@dataclass(frozen=True)
class SortedLists:
    """Each has its `experiment` and `axes` if LIAN knows them, and else None for both."""

    defining: list[PeakList]
    adding: list[PeakList]
    notices: list[Notice]


def sort_lists(job: Job) -> SortedLists:
    """The lists that LIAN would assign from define the shifts, if they are of the main condition and of one state."""
    identified = dict(map(_identified, job.lists))
    used = [peaks for peaks, is_used in identified.items() if is_used]
    conditions = _conditions(list(filter(_count_labels, used)) or list(filter(_count_labels, identified)))
    kept = [peaks for peaks in identified if peaks.condition in (None, *conditions)]
    used = [peaks for peaks in used if peaks.condition in (None, *conditions[:1])]
    defining = [peaks for peaks in used if not _is_moved_repeat(peaks, used, job.protein)]
    left_out = [peaks for peaks in identified if peaks not in kept]
    why = "they are of another condition or molecule than the rest. To export them, give their save files alone"
    return SortedLists(defining, [each for each in kept if each not in defining], lists_left_out(left_out, why))


def lists_left_out(lists: list[PeakList], why: str) -> list[Notice]:
    """A warning that counts and names them, if they have labels."""
    names, labels = [peaks.name for peaks in lists if _count_labels(peaks)], sum(map(_count_labels, lists))
    return [Notice("warning", f"Left out {count(labels, 'labelled peak')} of {some_of(names)}: {why}.")] * bool(labels)


def _identified(peaks: PeakList) -> tuple[PeakList, bool]:
    """The list with what LIAN can tell of it, and whether it is of an experiment that LIAN assigns from."""
    unknown = replace(peaks, experiment=None, axes=None)
    try:
        (found,), _ = identify_lists((peaks,))  # One at a time, so that none is dropped as another's copy.
    except LianError:  # It is such an experiment, but which one is in doubt.
        return unknown, True
    if found is None:
        return unknown, False
    # Aromatic carbons pass for nitrogens by their shifts alone.
    named = (pair for label in peaks.labels or () for pair in zip(label or (), found.axes or "", strict=False))
    fits = Counter(element_of(atom.name) == axis.upper() for atom, axis in named if atom and axis in "Nn")
    return (unknown, False) if fits[False] > fits[True] else (found, True)


def _conditions(lists: list[PeakList]) -> list[str]:
    """The one with the most experiments, and then any that has a further experiment, as a side-chain sample does."""
    labels: Counter[str] = Counter()
    experiments: defaultdict[str, set[str]] = defaultdict(set)
    for peaks in lists:
        if peaks.condition is not None:
            labels[peaks.condition] += _count_labels(peaks)
            experiments[peaks.condition].update(filter(None, [peaks.experiment]))
    kept: list[str] = []
    for name in sorted(labels, key=lambda name: (-len(experiments[name]), -labels[name])):
        if not kept or experiments[name].difference(*(experiments[other] for other in kept)):
            kept.append(name)
    return kept


def _is_moved_repeat(peaks: PeakList, used: list[PeakList], protein: Protein) -> bool:
    """Of one experiment's lists, the one that agrees best with the other experiments stands for the state."""
    repeats = [other for other in used if other.experiment == peaks.experiment]
    if not peaks.experiment or not repeats[1:]:
        return False
    others = median_shifts([other for other in used if other not in repeats], protein)
    shifts = {each: median_shifts([each], protein) for each in repeats}
    best = min(repeats, key=lambda each: (mean_distance(shifts[each], others), -len(shifts[each])))
    apart = distances(shifts[peaks], shifts[best]).values()
    return sum(distance > _MOVED for distance in apart) > _SHARE_MOVED * len(apart)


def _count_labels(peaks: PeakList) -> int:
    return sum(map(bool, peaks.labels or ()))
