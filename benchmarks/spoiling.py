"""How a fault is put into a measured data set, and how the run on it is judged.

A fault changes the set's job. Some move the peaks of chosen atoms, and go by the labels of the run on the unchanged
set. That run also says what is true: a sure shift counts as made wrong only if it is far from the reference, and from
the unchanged run's shift too. So an error of LIAN's or of the reference that was there before is not the fault's.
"""

import csv
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.cases import Case, read_data_set, with_options
from benchmarks.scoring import TOLERANCE, Outcome
from lian_engine.errors import LianError, Notice
from lian_engine.identify.identification import identify_lists
from lian_engine.lists.aligned import AlignedList, as_given
from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job
from lian_engine.model.molecule import element_of, twin_of
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom
from lian_engine.model.result import SURE, Result, Shift
from lian_engine.pipeline import assign
from lian_engine.result.doubts import labelled_peaks
from lian_engine.simulate import Simulation

FAR_OFF = 1.5  # tolerances


@dataclass(frozen=True)
class DataSet:
    """A measured set as it is, with or without the lists in its more_peaks/."""

    folder: Path
    has_more_lists: bool

    @cached_property
    def job(self) -> Job:
        """The job has only the lists that LIAN uses. One that is given twice would else be spoiled only once."""
        more = sorted(self.folder.glob("more_peaks/*")) if self.has_more_lists else []
        job = read_data_set(self.folder, *more).job
        return replace(job, lists=tuple(compress(job.lists, identify_lists(job.lists)[0])))

    @cached_property
    def lists(self) -> list[AlignedList]:
        """The lists that LIAN knows, which say what is in each of their columns."""
        return [as_given(each, index) for index, each in enumerate(identify_lists(self.job.lists)[0]) if each]

    @cached_property
    def result(self) -> Result:
        return assign(self.job)

    @cached_property
    def reference(self) -> dict[tuple[int, str], float]:
        shifts: dict[tuple[int, str], float] = {}
        for path in *self.folder.glob("reference_all_atoms.tsv"), self.folder / "reference.tsv":
            with path.open(encoding="utf-8") as file:
                rows = [row for row in csv.DictReader(file, delimiter="\t") if row["shift"]]
            shifts |= {(int(row["residue"]), row["atom"]): float(row["shift"]) for row in rows}
        return shifts

    def with_lists(self, changed: Mapping[int, PeakList]) -> Job:
        """The job with other lists in some places."""
        return replace(self.job, lists=tuple(changed.get(k, each) for k, each in enumerate(self.job.lists)))

    def with_axes(self, axes: Iterable[tuple[AlignedList, int]], change: Callable[[Floats], Floats]) -> Job:
        """The job with a change made to the ppm of these axes of these lists."""
        lists = dict(enumerate(self.job.lists))
        for each, axis in axes:
            positions = lists[each.index].positions.copy()
            positions[:, each.columns[axis]] = change(positions[:, each.columns[axis]])
            lists[each.index] = replace(lists[each.index], positions=positions)
        return self.with_lists(lists)

    def steps(self, index: int, step_of: Callable[[Atom], float]) -> Floats:
        """How far each peak of a list goes along each column, if each atom that labels it takes its step."""
        steps = np.zeros(self.job.lists[index].positions.shape)
        for use in labelled_peaks(self.result):
            if use.list == index:
                steps[use.row] = [step_of(atom) if atom else 0.0 for atom in use.label]
        return steps


@cache
def data_set(folder: Path, has_more_lists: bool) -> DataSet:
    """The same set each time, so that a process assigns it only once."""
    return DataSet(folder, has_more_lists)


class Spoiled(NamedTuple):
    """A job with a fault in it."""

    job: Job
    named_by: tuple[str, ...] = ()
    """Regular expressions that one message must all match to name the fault: its cause, and its list."""
    other_state: Mapping[tuple[int, str], float] = {}
    """The shifts in which a second state differs. The sure shifts may be of either state, but must all be of one."""
    also_true: Mapping[tuple[int, str], float] = {}
    """The shifts that the fault has truly changed, as deuteration does."""


class Fault(NamedTuple):
    """One thing that can be wrong. Its functions go to another process, so they are a module's, or partials."""

    name: str
    can_have_it: Callable[[DataSet], object]
    """Whether a set can have the fault, from its lists alone."""
    put_into: Callable[[DataSet], Spoiled]
    needs_more_lists: bool = False


def with_rows(peaks: PeakList, rows: np.ndarray, positions: Floats) -> PeakList:
    """A list of these rows of `peaks` at new positions, with their heights and without their labels."""
    heights = None if peaks.heights is None else peaks.heights[rows]
    return replace(peaks, positions=positions, heights=heights, labels=None, notes=None, lines=None)


def any_of(lists: Iterable[AlignedList]) -> str:
    """A regular expression for the name of any of these lists."""
    return "|".join(re.escape(each.name) for each in lists)


@dataclass(frozen=True)
class SpoiledCase(Case):
    """A case that is made by putting a fault into a data set."""

    fault: Fault | None = None


def spoiled_cases(folders: Iterable[Path], faults: Iterable[Fault]) -> Iterator[Case]:
    for folder in folders:
        for fault in faults:
            has_the_lists = (folder / "more_peaks").exists() or not fault.needs_more_lists
            if has_the_lists and fault.can_have_it(data_set(folder, fault.needs_more_lists)):
                name = f"{fault.name}: {folder.parent.name}/{folder.name}"
                yield SpoiledCase(name, partial(_simulation, folder, fault), fault.name, folder, fault=fault)


def _simulation(folder: Path, fault: Fault) -> Simulation:
    data = data_set(folder, fault.needs_more_lists)
    job = fault.put_into(data).job
    shifts = [[data.reference.get((number, atom), np.nan) for atom in BACKBONE] for number in job.protein.numbers]
    return Simulation(job, np.array(shifts))


def run_spoiled(case: Case, _: Path, options: dict[str, Any]) -> Outcome:
    """Assign a spoiled set. The outcome's sure counts are of shifts, of any atom."""
    assert isinstance(case, SpoiledCase) and case.fault and case.folder
    data = data_set(case.folder, case.fault.needs_more_lists)
    spoiled = case.fault.put_into(data)
    job, start = with_options(Simulation(spoiled.job, np.zeros(0)), options).job, time.perf_counter()
    try:
        result = data.result if spoiled.job is data.job and not options else assign(job)
        shifts, notices = result.all_shifts, result.notices
    except LianError as error:
        shifts, notices = (), (Notice("warning", str(error)),)
    sure = [shift for shift in shifts if shift.confidence >= SURE]
    before = {(each.residue, each.atom): each.value for each in data.result.all_shifts}
    truths = (data.reference,) if spoiled.job is data.job else (data.reference, before, spoiled.also_true)
    judged = [shift for shift in sure if _is_near(shift, truths) is not None]
    wrong = [shift for shift in judged if not _is_near(shift, truths)]
    if other := spoiled.other_state:
        in_the_other = [{**each, **other} for each in truths]
        wrong = min(wrong, [shift for shift in judged if not _is_near(shift, in_the_other)], key=len)
    is_named = any(all(re.search(each, notice.text) for each in spoiled.named_by) for notice in notices)
    return Outcome(
        case,
        sure_correct=len(judged) - len(wrong),
        sure_wrong=len(wrong),
        wrong_shifts=tuple(wrong),
        is_named=is_named if spoiled.named_by else None,
        warnings=tuple(notice.text for notice in notices if notice.level == "warning"),
        seconds=time.perf_counter() - start,
    )


def _is_near(shift: Shift, truths: Iterable[Mapping[tuple[int, str], float]]) -> bool | None:
    """Whether any of the truths has the atom or its twin near this shift. None if none has the atom and its twin."""
    names = {shift.atom, twin_of(shift.type, shift.atom) or shift.atom}
    known = [(name, each[shift.residue, name]) for each in truths for name in names if (shift.residue, name) in each]
    if any(abs(value - shift.value) <= FAR_OFF * TOLERANCE[element_of(shift.atom)] for _, value in known):
        return True
    return False if {name for name, _ in known} == names else None
