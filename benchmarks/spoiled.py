"""Faults that can make sure shifts wrong, each put into every real and field set that can have it.

LIAN should name the cause, with its list, and be sure of no shift that the fault has made wrong. The unchanged sets
should draw none of those warnings, but for the two whose carbonyl axis is reversed as they were deposited.
"""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.cases import Case, Plan
from benchmarks.figures import Benchmark, Figure, groups, total
from benchmarks.measured import field_cases, folders_with_more_lists, real_cases
from benchmarks.scoring import Outcome
from benchmarks.spoiled_side_chains import SIDE_CHAIN_FAULTS
from benchmarks.spoiling import DataSet, Fault, Spoiled, any_of, run_spoiled, spoiled_cases, with_rows
from lian_engine.lists.aligned import ROOT_AXES, AlignedList, scatter_of
from lian_engine.maths import Floats
from lian_engine.model.atoms import CA, CB, C
from lian_engine.model.molecule import element_of
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Protein
from lian_engine.result.doubts import labelled_peaks

Axes = list[tuple[AlignedList, int]]

UNCHANGED, WITH_SIDE_CHAINS = "unchanged", "unchanged, with all their lists"
ABOUT_A_FAULT = re.compile(
    r"reversed|stretched|reads about|swapped|the experiment|two samples|hardly"
    r"|seems to be of another sample|deuterated sample|cannot tell which|shows no CA or CB|carbon referencing, and"
)
LEFT_OUT = 20  # residues at one end of the sequence
PEPTIDE = 22  # residues
DIFFERING = 18  # residues that differ between two samples or forms
PICKED_ANEW = 0.2  # of the scatter between lists: the noise between two samples' peaks
STEPS = {"H": 0.2, "N": 1.5, "C": 0.7}  # ppm: the standard deviation of those differences


def carbonyl_axes(data: DataSet) -> Axes:
    """None for a set whose carbonyls are reversed already."""
    quirks = json.loads((data.folder / "about.json").read_text(encoding="utf-8")).get("quirks", [])
    if any("carbonyl axis is reversed" in quirk for quirk in quirks):
        return []
    return [(each, ROOT_AXES) for each in data.lists if {role.atom for role in each.experiment.roles} == {C}]


def one_of_two_carbonyl_axes(data: DataSet) -> Axes:
    axes = carbonyl_axes(data)
    return [(each, axis) for each, axis in axes if each.experiment.name == "HNCO" and len(axes) > 1]


def aliphatic_axes(data: DataSet) -> Axes:
    return [(each, ROOT_AXES) for each in data.lists if {role.atom for role in each.experiment.roles} & {CA, CB}]


def one_aliphatic_axis(data: DataSet) -> Axes:
    """That of the list which shows the preceding CA and CB."""
    names = "CBCA(CO)NH", "HN(CO)CACB", "C(CO)NH"
    return [(each, axis) for name in names for each, axis in aliphatic_axes(data) if each.experiment.name == name][:1]


def proton_axes(data: DataSet) -> Axes:
    """Every axis of aliphatic protons."""
    lists = [each for each in data.lists if each.experiment.is_for_side_chains]
    return [(each, axis) for each in lists for axis, letter in enumerate(each.experiment.axes) if letter == "h"]


def _rescaled(axes_of: Callable[[DataSet], Axes], factor: float, step: float, cause: str, data: DataSet) -> Spoiled:
    """The axes are stretched about the middle of their peaks, as a wrong sweep width does about the carrier."""
    axes = axes_of(data)
    middle = np.percentile(np.concatenate([each.picked[:, axis] for each, axis in axes]), [2, 98]).mean()

    def change(ppm: Floats) -> Floats:
        return middle + factor * (ppm - middle) + step

    return Spoiled(data.with_axes(axes, change), (cause, any_of(each for each, _ in axes)))


def rescaled(name: str, axes_of: Callable[[DataSet], Axes], factor: float = 1.0, step: float = 0.0) -> Fault:
    cause = "reversed" if factor < 0 else "too (high|low)" if factor == 1 else "sweep width"
    return Fault(name, axes_of, partial(_rescaled, axes_of, factor, step, cause), axes_of is proton_axes)


def _under_other_names(names: dict[str, str], data: DataSet) -> Spoiled:
    """Each list of one of these experiments is given as the other."""
    lists = [each for each in data.lists if each.experiment.name in names]
    renamed = {}
    for each in lists:
        name = names[each.experiment.name]
        renamed[each.index] = replace(data.job.lists[each.index], name=f"{name}.list", experiment=name)
    named = "|".join(re.escape(each.name) for each in renamed.values())
    return Spoiled(data.with_lists(renamed), ("swapped|looks like", named))


def _has_hnco_alone(data: DataSet) -> bool:
    return [each.experiment.name for each, _ in carbonyl_axes(data)] == ["HNCO"]


def _without_heights(data: DataSet) -> Spoiled:
    return Spoiled(data.with_lists({k: replace(each, heights=None) for k, each in enumerate(data.job.lists)}))


def _has_heights(data: DataSet) -> bool:
    return any(each.heights is not None for each in data.job.lists)


def _other_state(data: DataSet) -> tuple[list[Floats], dict[tuple[int, str], float]]:
    """The steps of each list's peaks in a state of the protein that differs in its middle, and that state's shifts."""
    rng, first = (
        np.random.default_rng(0),
        data.job.protein.numbers[len(data.job.protein.sequence) // 2 - DIFFERING // 2],
    )
    steps: dict[tuple[int, str], float] = {}

    def step_of(atom: Atom) -> float:
        if first <= atom.residue < first + DIFFERING:
            return steps.setdefault((atom.residue, atom.name), rng.normal(0, STEPS[element_of(atom.name)]))
        return 0.0

    by_list = [data.steps(index, step_of) for index in range(len(data.job.lists))]
    shifts = {(each.residue, each.atom): each.value for each in data.result.all_shifts}
    return by_list, {key: shifts[key] + step for key, step in steps.items() if key in shifts}


def _two_samples(data: DataSet) -> Spoiled:
    """Two folders hold the same experiments, each picked anew."""
    (steps, shifts), rng = _other_state(data), np.random.default_rng(1)
    apo = [replace(each, name=f"apo/{each.name}") for each in data.job.lists]
    holo = []
    for each in data.lists:
        noise = rng.normal(size=steps[each.index].shape) * PICKED_ANEW * scatter_of(each.peak_list.axes or "")
        given = data.job.lists[each.index]
        holo.append(replace(given, name=f"holo/{given.name}", positions=given.positions + steps[each.index] + noise))
    return Spoiled(replace(data.job, lists=(*apo, *holo)), ("two samples", "holo/"), shifts)


def _equal_forms(data: DataSet) -> Spoiled:
    """Each peak that differs between two forms is there twice, equally tall."""

    def doubled(peaks: PeakList, step: Floats) -> PeakList:
        rows = np.concatenate([np.arange(len(step)), np.flatnonzero(step.any(axis=1))])
        positions = np.vstack([peaks.positions, (peaks.positions + step)[step.any(axis=1)]])
        return with_rows(peaks, rows, positions)

    steps, shifts = _other_state(data)
    return Spoiled(replace(data.job, lists=tuple(map(doubled, data.job.lists, steps))), ("two forms",), shifts)


def _without_an_end(is_last: bool, data: DataSet) -> Spoiled:
    whole = data.job.protein
    cut = Protein(whole.sequence[:-LEFT_OUT], whole.first_residue)
    cut = cut if is_last else Protein(whole.sequence[LEFT_OUT:], whole.first_residue + LEFT_OUT)
    return Spoiled(replace(data.job, protein=cut), ("sequence lacks",))


def _is_long(data: DataSet) -> bool:
    return len(data.job.protein.sequence) >= 3 * LEFT_OUT


def _peptide_with_a_wrong_sequence(data: DataSet) -> Spoiled:
    """The peaks of a short stretch are given the sequence of the stretch after it."""
    protein = data.job.protein
    start = len(protein.sequence) // 2 - PEPTIDE
    kept = protein.numbers[start : start + PEPTIDE]
    uses = [use for use in labelled_peaks(data.result) if all(atom and atom.residue in kept for atom in use.label)]
    lists = []
    for index, peaks in enumerate(data.job.lists):
        if len(rows := np.unique([use.row for use in uses if use.list == index])):
            lists.append(with_rows(peaks, rows, peaks.positions[rows]))
    wrong = Protein(protein.sequence[start + PEPTIDE : start + 2 * PEPTIDE], kept[-1] + 1)
    return Spoiled(replace(data.job, protein=wrong, lists=tuple(lists)), ("fit this sequence",))


def _any_set(_: DataSet) -> bool:
    return True


def _as_it_is(data: DataSet) -> Spoiled:
    return Spoiled(data.job)


FAULTS = (
    Fault(UNCHANGED, _any_set, _as_it_is),
    Fault(WITH_SIDE_CHAINS, _any_set, _as_it_is, needs_more_lists=True),
    rescaled("carbonyls reversed", carbonyl_axes, -1),
    rescaled("carbonyls reversed in one list of two", one_of_two_carbonyl_axes, -1),
    rescaled("carbonyl sweep width doubled", carbonyl_axes, 2),
    rescaled("carbonyl sweep width halved", carbonyl_axes, 0.5),
    rescaled("CA and CB sweep width 10% too large", aliphatic_axes, 1.1),
    rescaled("CA and CB sweep width 5% too small in one list", one_aliphatic_axis, 0.95),
    rescaled("aliphatic protons 0.3 ppm too high", proton_axes, step=0.3),
    rescaled("aliphatic protons 0.12 ppm too low", proton_axes, step=-0.12),
    rescaled("aliphatic protons' sweep width 10% too small", proton_axes, 0.9),
    Fault(
        "HNCO and HN(CA)CO under each other's names",
        one_of_two_carbonyl_axes,
        partial(_under_other_names, {"HNCO": "HN(CA)CO", "HN(CA)CO": "HNCO"}),
    ),
    Fault("the only HNCO named HN(CA)CO", _has_hnco_alone, partial(_under_other_names, {"HNCO": "HN(CA)CO"})),
    Fault("no heights, and so no signs", _has_heights, _without_heights),
    Fault("two samples in one job", _is_long, _two_samples),
    Fault("two forms of equal height", _is_long, _equal_forms),
    Fault("the first 20 residues left out", _is_long, partial(_without_an_end, False)),
    Fault("the last 20 residues left out", _is_long, partial(_without_an_end, True)),
    Fault("a peptide with a wrong sequence", _is_long, _peptide_with_a_wrong_sequence),
    *SIDE_CHAIN_FAULTS,
)


def cases(plan: Plan) -> Iterator[Case]:
    """A fault of the side chains' lists goes into each protein that has more of them, and any other into every set."""
    backbones = [case.folder for case in real_cases(plan) + field_cases(plan) if case.folder]
    yield from spoiled_cases(backbones, [fault for fault in FAULTS if not fault.needs_more_lists])
    yield from spoiled_cases(folders_with_more_lists(plan), [fault for fault in FAULTS if fault.needs_more_lists])


def with_faults(outcomes: list[Outcome]) -> list[Outcome]:
    return [each for each in outcomes if each.case.group not in (UNCHANGED, WITH_SIDE_CHAINS)]


def sets_named(outcomes: list[Outcome]) -> list[str]:
    """The sets that draw a warning of one of these faults."""
    return [each.case.name.split("/")[-1] for each in outcomes if any(map(ABOUT_A_FAULT.search, each.warnings))]


def figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    def sure(runs: list[Outcome]) -> str:
        return f"sure shifts: {total(runs, 'sure_correct')} right, {total(runs, 'sure_wrong')} wrong"

    def named(runs: list[Outcome]) -> str:
        to_name = [each.is_named for each in runs if each.is_named is not None]
        return f"named in {sum(to_name)} of {len(to_name)}" if to_name else f"{len(runs)} runs"

    for name, runs in groups(outcomes).items():
        found = named(runs) if with_faults(runs) else f"named: {', '.join(sets_named(runs)) or 'none'}"
        yield Figure(name, f"{sure(runs)}; {found}")
    yield Figure("all faults", f"{sure(with_faults(outcomes))}; {named(with_faults(outcomes))}")


SPOILED = Benchmark("the real and field sets, each with one fault put into it", cases, figures, run_spoiled)
