"""The faults of `spoiled` that lie in the side chains' lists: another sample, deuteration, methyls, a proton axis."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy.spatial import cKDTree

from benchmarks.spoiling import DataSet, Fault, Spoiled, any_of, with_rows
from lian_engine.lists.aligned import ROOT_AXES, AlignedList, scatter_of
from lian_engine.model.atoms import CA, CB
from lian_engine.model.job import Job
from lian_engine.model.molecule import aliphatic_groups, element_of
from lian_engine.model.protein import Atom, Label
from lian_engine.priors.fitted import DEUTERIUM
from lian_engine.result.doubts import labelled_peaks

Lists = Callable[[DataSet], list[AlignedList]]

DISPUTED = 0.15  # ppm
# The standard deviations, in ppm, by which a residue that differs has moved. HN is the amide's proton.
IN_A_HOMOLOGUE = {"N": 3.0, "HN": 0.5, "C": 1.5, "H": 0.25}
AT_ANOTHER_PH = {"N": 0.5, "HN": 0.07, "C": 0.35, "H": 0.06}
DEUTERIUM_BEYOND_CB = -0.9  # ppm


def _without_amides(data: DataSet) -> list[AlignedList]:
    return [each for each in data.lists if not each.experiment.has_amides]


def _protons_from_amides(data: DataSet) -> list[AlignedList]:
    return [each for each in data.lists if each.experiment.is_for_side_chains and each.experiment.has_amides]


def _carbons_from_amides(data: DataSet) -> list[AlignedList]:
    """The C(CO)NH lists, unless the backbone has nothing else to go by for its preceding CB."""
    others = [each for each in data.lists if CB(-1) in each.experiment.roles and not each.experiment.shows_side_chains]
    return [each for each in data.lists if each.experiment.shows_side_chains and others]


def _with_side_chain_carbons(data: DataSet) -> list[AlignedList]:
    return _without_amides(data) + _carbons_from_amides(data)


def _largest(lists_of: Lists, data: DataSet) -> list[AlignedList]:
    return sorted(lists_of(data), key=len)[-1:]


def _one_of_several_proton_lists(data: DataSet) -> list[AlignedList]:
    has_others = sum(each.experiment.is_for_side_chains for each in data.lists) > 1
    return _largest(_protons_from_amides, data) if has_others else []


def _one_proton_axis_moved(data: DataSet) -> Spoiled:
    (moved,) = _one_of_several_proton_lists(data)
    return Spoiled(data.with_axes([(moved, ROOT_AXES)], lambda ppm: ppm + DISPUTED), ("ppm", any_of([moved])))


def _with_atoms_moved(data: DataSet, lists: Iterable[AlignedList], step_of: Callable[[Atom], float]) -> Job:
    """The job in which each atom takes its step in these lists. A peak without a label goes with the nearest one."""
    changed = {}
    for each in lists:
        peaks, rows = each.peak_list, _labelled_rows(data, each, lambda _: True)
        if len(rows):
            points = peaks.positions / scatter_of(each.experiment.axes)[np.argsort(each.columns)]
            nearest = rows[cKDTree(points[rows]).query(points)[1]]
            changed[each.index] = replace(peaks, positions=peaks.positions + data.steps(each.index, step_of)[nearest])
    return data.with_lists(changed)


def _labelled_rows(data: DataSet, peaks: AlignedList, is_wanted: Callable[[Label], bool]) -> np.ndarray:
    """The rows of a list that the unchanged run gives such a label."""
    uses = (use for use in labelled_peaks(data.result) if use.list == peaks.index)
    return np.unique([use.row for use in uses if is_wanted(use.label)]).astype(int)


def _of_another_sample(lists_of: Lists, share: float, spread: dict[str, float], data: DataSet) -> Spoiled:
    """In these lists, that share of the residues has other shifts. The backbone's sample is the one that is meant."""
    rng, numbers = np.random.default_rng(0), data.job.protein.numbers
    differing = set(rng.permutation(numbers)[: round(share * len(numbers))].tolist())

    @cache
    def step_of(atom: Atom) -> float:
        kind = "HN" if atom.name == "H" else element_of(atom.name)
        return rng.normal(0, spread[kind]) if atom.residue in differing else 0.0

    return Spoiled(_with_atoms_moved(data, lists_of(data), step_of), ("sample", any_of(lists_of(data))))


def other_sample(name: str, lists_of: Lists, share: float, spread: dict[str, float]) -> Fault:
    put_into = partial(_of_another_sample, lists_of, share, spread)
    return Fault(f"{name}, {share:.0%} of the residues differing", lists_of, put_into, True)


def _isotope_shift(atom: Atom) -> float:
    carbons = [group.heavy for group in aliphatic_groups(atom.type)]
    by_name: dict[str, float] = dict(zip((CA, CB), DEUTERIUM[atom.type], strict=True))
    return by_name.get(atom.name, DEUTERIUM_BEYOND_CB) if atom.name in carbons else 0.0


def _backbone_deuterated(is_told: bool | None, data: DataSet) -> Spoiled:
    protonated = _with_side_chain_carbons(data)
    backbone = [each for each in data.lists if each.experiment.roles and each not in protonated]
    job = _with_atoms_moved(data, backbone, _isotope_shift)
    deuterated = {
        (each.residue, each.atom): each.value + _isotope_shift(Atom(each.residue, each.type, each.atom))
        for each in data.result.shifts
    }
    job = replace(job, options=replace(job.options, deuterated=is_told))
    return Spoiled(job, ("deuter", any_of(protonated)), also_true=deuterated)


def _has_protonated_lists(data: DataSet) -> bool:
    """Whether every list that shows side-chain carbons can be left as it is."""
    with_carbons = [each for each in data.lists if each.experiment.shows_side_chains or not each.experiment.has_amides]
    return 0 < len(with_carbons) == len(_with_side_chain_carbons(data))


def _side_chains_deuterated(data: DataSet) -> Spoiled:
    lists = _carbons_from_amides(data)
    return Spoiled(_with_atoms_moved(data, lists, _isotope_shift), ("deuter", any_of(lists)))


def _is_of_an_ilv_peak(label: Label) -> bool:
    groups = {atom.type + atom.name[1] for atom in label if atom and atom.name not in ("N", "H")}
    return bool(groups) and groups <= {"ID", "LD", "VG"}


def _only_methyls(data: DataSet) -> Spoiled:
    """Every side-chain list keeps only the peaks of the methyls of Ile, Leu and Val."""
    lists, changed = [*_with_side_chain_carbons(data), *_protons_from_amides(data)], {}
    for each in lists:
        peaks, rows = each.peak_list, _labelled_rows(data, each, _is_of_an_ilv_peak)
        changed[each.index] = with_rows(peaks, rows, peaks.positions[rows])
    kept = tuple(each for each in data.with_lists(changed).lists if len(each.positions))
    return Spoiled(replace(data.job, lists=kept), ("methyls", any_of(lists)))


SIDE_CHAIN_FAULTS = (
    Fault("one proton axis 0.15 ppm too high", _one_of_several_proton_lists, _one_proton_axis_moved, True),
    *(other_sample("the HCCH lists of a homologue", _without_amides, share, IN_A_HOMOLOGUE) for share in (0.3, 0.6, 1)),
    other_sample("one list without amides of a homologue", partial(_largest, _without_amides), 0.5, IN_A_HOMOLOGUE),
    other_sample("the amides' proton lists of a homologue", _protons_from_amides, 0.5, IN_A_HOMOLOGUE),
    other_sample("the C(CO)NH of a homologue", _carbons_from_amides, 0.5, IN_A_HOMOLOGUE),
    other_sample("the HCCH lists at another pH", _without_amides, 0.7, AT_ANOTHER_PH),
    other_sample("the amides' proton lists at another pH", _protons_from_amides, 0.7, AT_ANOTHER_PH),
    Fault("only the backbone deuterated, as is told", _has_protonated_lists, partial(_backbone_deuterated, True), True),
    Fault("only the backbone deuterated, untold", _has_protonated_lists, partial(_backbone_deuterated, None), True),
    Fault("only the C(CO)NH deuterated", _carbons_from_amides, _side_chains_deuterated, True),
    Fault("side-chain lists of ILV methyls alone", _carbons_from_amides, _only_methyls, True),
)
