"""Say how each side-chain list fared."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.errors import Notice
from lian_engine.lists.aligned import AlignedList
from lian_engine.maths import Floats
from lian_engine.model.job import Job
from lian_engine.model.molecule import atoms_of
from lian_engine.model.result import ListHealth, PeakUse, Result, Rival, Shift, SideChain
from lian_engine.result.list_health import health_of
from lian_engine.result.verdicts import minimum_confidence
from lian_engine.run import Run
from lian_engine.side_chains.aliphatic import Aliphatic, Learned, assign_aliphatic
from lian_engine.side_chains.anchors import CARBONS, FAR_FROM_ANCHOR, Anchors, anchors_of
from lian_engine.side_chains.decisions import Alternative, Decided, decisions_of, offered, other_atoms
from lian_engine.side_chains.labelling import Labeller, ToLabel, as_labelled
from lian_engine.side_chains.nh2 import assign_nh2
from lian_engine.side_chains.placing_lists import placed_lists, without_doubtful_picks

LITTLE_EXPLAINED, FEW_PEAKS = 0.25, 30  # a smaller share draws a warning, in a list of at least so many

LEAST_SHOWN = 0.2  # the confidence below which a shift is left out, whatever the user's minimum

Shifts = list[dict[str, Shift]]
"""For each residue, counted from 0, by atom."""


def with_health(result: Result, peaks: PeakTable, lists: list[Learned]) -> Result:
    """Also with a warning for each list that is not among those used, or that is in doubt."""
    health = {each.peaks.index: _health(result, each) for each in lists}
    unfit = sorted(each.name for each in peaks.side_chain_lists if each.index not in health)
    doubts = (notice for each in lists for notice in _doubts(each.peaks, health[each.peaks.index]))
    return replace(
        result,
        lists=tuple(health.get(index, before) for index, before in enumerate(result.lists)),
        notices=(*result.notices, *map(_unfit, unfit), *sorted(doubts, key=lambda notice: notice.text)),
    )


def _health(result: Result, learned: Learned) -> ListHealth:
    peaks, before = learned.peaks, result.lists[learned.peaks.index]
    uses = [use for each in result.side_chains for use in each.peaks]
    uses += [use for each in result.residues if each.best and each.is_assigned for use in each.best.peaks]
    explained = round(len({use.row for use in uses if use.list == peaks.index}) / before.peaks, 3)
    if before.experiment:  # The backbone has described it already.
        return replace(before, explained=explained)
    return health_of(peaks, explained, learned.detected)


def _doubts(peaks: AlignedList, health: ListHealth) -> Iterator[Notice]:
    if protons := [axis.offset for axis in peaks.axes if axis.is_disputed]:
        yield Notice(
            "warning",
            f"A proton axis of {health.name} reads {max(protons, key=abs):+.2f} ppm from the others, and LIAN cannot "
            "tell which is right. It has moved that axis. If that is the right one, state the others' offsets.",
        )
    if health.peaks >= FEW_PEAKS and (health.explained or 0) < LITTLE_EXPLAINED and peaks.experiment.is_for_side_chains:
        yield Notice(
            "warning",
            f"Only {health.explained:.0%} of the peaks of {health.name} are explained. "
            "Check its experiment, its referencing, and that it is of the same sample.",
        )


def _unfit(name: str) -> Notice:
    why = "too few of its peaks match the assigned backbone"
    return Notice("warning", f"{name} is not used: {why}. Check its experiment, and that it is of the same sample.")


def find_aliphatic(
    job: Job, peaks: PeakTable, result: Result, run: Run
) -> tuple[Aliphatic, list[AlignedList], dict[int, Decided]]:
    """Also the backbone's lists, and what the user has decided."""
    anchors = anchors_of(result)
    others = [each for each in peaks.users_lists if len(each.axes) <= 3 and not each.experiment.shows_neighbours]
    with_carbons = [each for each in others if each.experiment.shows_side_chains]
    lists = placed_lists([*peaks.side_chain_lists, *with_carbons], anchors)
    if _are_of_a_protonated_sample(lists, anchors):
        anchors = anchors.protonated()
        lists = placed_lists([*peaks.side_chain_lists, *with_carbons], anchors)
    others = [without_doubtful_picks(each) for each in others if not each.experiment.shows_side_chains]
    decided = decisions_of(job, lists + others)
    return assign_aliphatic(lists, replace(anchors, decided=decided), run), others, decided


def _are_of_a_protonated_sample(lists: list[AlignedList], anchors: Anchors) -> bool:
    """Though the backbone's is deuterated. The lists without amides then seem off by the isotope shift."""
    offsets = [each.offsets[0] for each in lists if not each.experiment.has_amides]
    return bool(offsets) and abs(np.median(offsets) + anchors.isotope.mean()) < abs(np.median(offsets))


def with_side_chains(job: Job, peaks: PeakTable, result: Result, run: Run) -> Result:
    aliphatic, others, decided = find_aliphatic(job, peaks, result, run)
    protein, least = job.protein, max(minimum_confidence(job.options), LEAST_SHOWN)
    backbone = _by_residue(result, result.shifts)
    found = _by_residue(result, (shift for shift in aliphatic.shifts(protein) if shift.confidence >= least))
    carbons = [_carbons_for_labels(*each) for each in zip(backbone, found, aliphatic.anchors.carbons, strict=True)]

    amide_lists = others + [each.peaks for each in aliphatic.lists if each.peaks.experiment.has_amides]
    known, leftovers = [mine | given for mine, given in zip(found, backbone, strict=True)], list(result.leftovers)
    alternatives = [
        [each for each in its if each.shift.atom not in backbone[k]]
        for k, its in enumerate(aliphatic.alternatives(protein))
    ]
    for group in assign_nh2(result, amide_lists, known, decided):
        alternatives[group.residue] += group.alternatives
        if sure_enough := {shift.atom: shift for shift in group.shifts if shift.confidence >= least}:
            found[group.residue] |= sure_enough
            number = protein.numbers[group.residue]
            for index in group.leftovers.tolist():
                leftovers[index] = replace(leftovers[index], kind="side-chain NH2", residue=number)
    for k, decisions in decided.items():
        found[k] = decisions.applied(protein.numbers[k], protein.sequence[k], found[k])

    run.check_time()
    given = [mine | more for mine, more in zip(found, carbons, strict=True)]
    labeller = Labeller(result, aliphatic, others, decided)
    uses = labeller.peaks_of([ToLabel(k, as_labelled(protein.sequence[k], each)) for k, each in enumerate(given)])
    for k, decisions in decided.items():
        uses[k] = decisions.peaks + uses[k]
    further = [{atom: found[k][atom] for atom in found[k].keys() - backbone[k]} for k in range(len(found))]
    parts = zip(further, uses, _rivals(alternatives, given, labeller), strict=True)
    side_chains = (_side_chain(result, k, *each) for k, each in enumerate(parts) if any(each))
    result = replace(result, side_chains=tuple(side_chains), leftovers=tuple(leftovers))
    return with_health(result, peaks, aliphatic.lists)


def _by_residue(result: Result, shifts: Iterable[Shift]) -> Shifts:
    found: Shifts = [{} for _ in result.residues]
    for shift in shifts:
        found[shift.residue - result.protein.first_residue][shift.atom] = shift
    return found


def _carbons_for_labels(backbone: Mapping[str, Shift], found: Mapping[str, Shift], anchors: Floats) -> dict[str, Shift]:
    """The backbone's CA and CB, where the side chain's spectra show them. One that they contradict labels no peak."""
    carbons = {}
    for atom, anchor in zip(CARBONS, anchors.tolist(), strict=True):
        if atom in backbone:
            seen = found[atom].value if atom in found else anchor
            carbons[str(atom)] = replace(backbone[atom], value=seen if abs(seen - anchor) < FAR_FROM_ANCHOR else np.inf)
    return carbons


def _rivals(alternatives: list[list[Alternative]], given: Shifts, labeller: Labeller) -> list[list[Rival]]:
    """For each residue. A shift that explains no peak is no rival."""
    shifts, side_chains = [], []
    for k, its_alternatives in enumerate(alternatives):
        for each in offered(its_alternatives, given[k], labeller.decided.get(k, Decided())):
            atoms = as_labelled(each.shift.type, other_atoms(each, given[k])) | {each.shift.atom: each.shift}
            shifts.append(each.shift)
            side_chains.append(ToLabel(k, atoms, each.shift.atom))
    found: list[list[Rival]] = [[] for _ in given]
    for shift, side_chain, peaks in zip(shifts, side_chains, labeller.peaks_of(side_chains), strict=True):
        if peaks:
            found[side_chain.residue].append(Rival(shift.atom, shift.value, shift.confidence, _in_order(peaks)))
    return found


def _side_chain(
    result: Result, k: int, shifts: Mapping[str, Shift], uses: list[PeakUse], rivals: list[Rival]
) -> SideChain:
    residue, atoms = result.residues[k], atoms_of(result.residues[k].type)
    ordered = tuple(shifts[atom] for atom in atoms if atom in shifts)
    rests_on = tuple(each.number for each in result.residues[k : k + 2] if each.is_assigned)
    rivals = sorted(rivals, key=lambda rival: atoms.index(rival.atom))
    return SideChain(residue.number, ordered, _in_order(uses), rests_on, tuple(rivals))


def _in_order(uses: list[PeakUse]) -> tuple[PeakUse, ...]:
    return tuple(sorted(uses, key=lambda use: (use.list, use.row)))
