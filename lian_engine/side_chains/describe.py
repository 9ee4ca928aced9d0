"""Add the side chains to the backbone's result."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import isfinite

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.job import Job
from lian_engine.model.result import PeakUse, Result, Shift, SideChain
from lian_engine.model.side_chains import atoms_of, nh2_group
from lian_engine.register.table import PeakTable
from lian_engine.result.residues import minimum_confidence
from lian_engine.side_chains.align import aligned, backbone_lists
from lian_engine.side_chains.aliphatic import Aliphatic, Learned, assign_aliphatic
from lian_engine.side_chains.anchors import CARBONS, FAR_FROM_ANCHOR, Anchors, anchors_of
from lian_engine.side_chains.decisions import Decided, decisions_of
from lian_engine.side_chains.expected import NEXT_AMIDE, OWN_AMIDE
from lian_engine.side_chains.health import with_health
from lian_engine.side_chains.labels import as_labelled, labels_in
from lian_engine.side_chains.lists import SideList
from lian_engine.side_chains.nh2 import assign_nh2
from lian_engine.side_chains.nh2_strips import due_from_nh2
from lian_engine.side_chains.peak_sets import start_noise

LEAST_SHOWN = 0.2  # the confidence below which a shift is left out, whatever the user's minimum

Shifts = list[dict[str, Shift]]
"""For each residue, counted from 0, by atom."""


def find_aliphatic(job: Job, peaks: PeakTable, result: Result) -> tuple[Aliphatic, list[SideList], dict[int, Decided]]:
    """Also the backbone's lists, and what the user has decided."""
    anchors, others = anchors_of(result), backbone_lists(peaks, result)
    with_carbons = [(each.index, each.peak_list) for each in others if each.experiment.shows_side_chains]
    lists = aligned([*peaks.side_chain_lists, *with_carbons], anchors)
    if _are_of_a_protonated_sample(lists, anchors):
        anchors = anchors.protonated()
        lists = aligned([*peaks.side_chain_lists, *with_carbons], anchors)
    others = [each for each in others if not each.experiment.shows_side_chains]
    decided = decisions_of(job, lists + others)
    return assign_aliphatic(lists, replace(anchors, decided=decided)), others, decided


def _are_of_a_protonated_sample(lists: list[SideList], anchors: Anchors) -> bool:
    """Though the backbone's is deuterated. The lists without amides then seem off by the isotope shift."""
    offsets = [each.offsets[0] for each in lists if not each.experiment.has_amides]
    return bool(offsets) and abs(np.median(offsets) + anchors.isotope.mean()) < abs(np.median(offsets))


def with_side_chains(job: Job, peaks: PeakTable, result: Result) -> Result:
    aliphatic, others, decided = find_aliphatic(job, peaks, result)
    protein, least = job.protein, max(minimum_confidence(job.options), LEAST_SHOWN)
    backbone = _by_residue(result, result.shifts)
    found = _by_residue(result, (shift for shift in aliphatic.shifts(protein) if shift.confidence >= least))
    carbons = [_carbons_for_labels(*each) for each in zip(backbone, found, aliphatic.anchors.carbons, strict=True)]

    amide_lists = others + [each.peaks for each in aliphatic.lists if each.peaks.experiment.has_amides]
    known, leftovers = [mine | given for mine, given in zip(found, backbone, strict=True)], list(result.leftovers)
    for group in assign_nh2(result, amide_lists, known, decided):
        if sure_enough := {shift.atom: shift for shift in group.shifts if shift.confidence >= least}:
            found[group.residue] |= sure_enough
            number = protein.numbers[group.residue]
            for index in group.leftovers.tolist():
                leftovers[index] = replace(leftovers[index], kind="side-chain NH2", residue=number)
    for k, decisions in decided.items():
        found[k] = decisions.applied(protein.numbers[k], protein.sequence[k], found[k])

    atoms = [as_labelled(protein.sequence[k], found[k] | carbons[k]) | _amides(result, k) for k in range(len(found))]
    uses = _labels(job, aliphatic, others, atoms, decided)
    further = [{atom: found[k][atom] for atom in found[k].keys() - backbone[k]} for k in range(len(found))]
    side_chains = (_side_chain(result, k, shifts, uses[k]) for k, shifts in enumerate(further) if shifts or uses[k])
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


def _amides(result: Result, k: int) -> dict[str, Shift]:
    """A residue's amide and the next, where their peaks are."""
    found = {}
    for residue, names in zip(result.residues[k : k + 2], (OWN_AMIDE, NEXT_AMIDE), strict=False):
        if residue.best and residue.is_assigned:
            for name, atom, value in zip(names, "NH", (residue.best.n, residue.best.h), strict=True):
                found[name] = Shift(residue.number, residue.type, atom, value, 0.0, residue.confidence)
    return found


def _labels(
    job: Job, aliphatic: Aliphatic, others: list[SideList], atoms: Shifts, decided: Mapping[int, Decided]
) -> dict[int, list[PeakUse]]:
    """By residue. A peak that the user has labelled gets no other label."""
    uses = defaultdict(list, {k: list(each.peaks) for k, each in decided.items()})
    taken = {(use.list, use.row) for each in decided.values() for use in each.peaks}
    atoms = [{name: shift for name, shift in each.items() if isfinite(shift.value)} for each in atoms]
    plain = [Learned(peaks, start_noise(peaks.experiment.axes), 0.0) for peaks in others]
    with_nh2 = [(k, letter) for k, letter in enumerate(job.protein.sequence) if nh2_group(letter)]
    for index, (peaks, noise, _) in enumerate(aliphatic.lists + plain):
        due = list(aliphatic.due(index, atoms)) if index < len(aliphatic.lists) else []
        for k, letter in with_nh2 if peaks.experiment.has_amides else ():
            due += due_from_nh2(k, letter, peaks.experiment, atoms[k])
        for k, found in labels_in(peaks, noise, due).items():
            uses[k] += [use for use in found if (use.list, use.row) not in taken]
    return uses


def _side_chain(result: Result, k: int, shifts: Mapping[str, Shift], uses: list[PeakUse]) -> SideChain:
    residue = result.residues[k]
    ordered = tuple(shifts[atom] for atom in atoms_of(residue.type) if atom in shifts)
    rests_on = tuple(each.number for each in result.residues[k : k + 2] if each.is_assigned)
    return SideChain(residue.number, ordered, tuple(sorted(uses, key=lambda use: (use.list, use.row))), rests_on)
