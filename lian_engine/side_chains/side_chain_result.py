"""Add the side chains to the backbone's result. They follow the finished backbone, and never change its assignment.

The lists are put on the backbone's scale, and the aliphatic atoms are assigned, a second time if the lists turn
out less deuterated than the backbone. Each list is then checked. The shifts help to give each NH2 group to its Asn or
Gln. The user's fixed shifts then go in, each side chain's peaks are labelled, and each atom gets its rivals. Last, the
result says how each side-chain list fared.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.errors import Notice
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.maths import Floats
from lian_engine.model.job import Job
from lian_engine.model.molecule import atoms_of
from lian_engine.model.result import ListHealth, PeakUse, Result, Rival, Shift, SideChain
from lian_engine.result.list_health import health_of
from lian_engine.result.notices import axis_notices
from lian_engine.result.verdicts import minimum_confidence
from lian_engine.run import Run
from lian_engine.side_chains.aliphatic import AliphaticAssignment, UsedList, assign_aliphatic
from lian_engine.side_chains.anchors import ANCHOR_CARBONS, FAR_FROM_ANCHOR, Anchors, anchors_of
from lian_engine.side_chains.carbon_scale import carbon_notices, more_deuterium, with_carbons_checked
from lian_engine.side_chains.decisions import ResidueDecisions, decisions_of
from lian_engine.side_chains.labelling import Labeller, ToLabel, as_labelled
from lian_engine.side_chains.nh2 import NH2, assign_nh2
from lian_engine.side_chains.other_samples import doubts_of_the_sample
from lian_engine.side_chains.placing_lists import placed_lists, without_doubtful_picks
from lian_engine.side_chains.rivals import Alternative, offered, other_atoms

LEAST_SHOWN = 0.2  # the confidence below which a shift is left out, whatever the user's minimum
LITTLE_EXPLAINED, FEW_PEAKS = 0.25, 30  # a smaller share of its peaks draws a warning, in a list of at least so many

ShiftsByResidue = list[dict[str, Shift]]
"""Each residue's shifts, by the atoms' names."""


def with_side_chains(job: Job, peaks: PeakTable, result: Result, run: Run) -> tuple[Result, list[AlignedList]]:
    """The backbone's result with its side chains, and the lists that they were read from, as these were learned.

    The result also has the NH2 peaks among its leftovers, and those lists' health.
    """
    aliphatic, backbone_lists = find_aliphatic(job, peaks, result, run)
    protein, decisions = job.protein, aliphatic.anchors.decisions
    least = max(minimum_confidence(job.options), LEAST_SHOWN)
    backbone = _by_residue(result, result.shifts)
    found = _by_residue(result, (shift for shift in aliphatic.shifts(protein) if shift.confidence >= least))
    carbons = [_carbons_for_labels(*each) for each in zip(backbone, found, aliphatic.anchors.carbons, strict=True)]
    alternatives = [
        [each for each in its_alternatives if each.shift.atom not in backbone[k]]
        for k, its_alternatives in enumerate(aliphatic.alternatives(protein))
    ]

    amide_lists = backbone_lists + [each.peaks for each in aliphatic.lists if each.peaks.experiment.has_amides]
    for group in assign_nh2(result, amide_lists, _merged(found, backbone), decisions, run):
        alternatives[group.residue] += group.alternatives
        if sure_enough := {shift.atom: shift for shift in group.shifts if shift.confidence >= least}:
            found[group.residue] |= sure_enough
            result = _with_leftovers_named(result, group)
    for k, its_decisions in decisions.items():
        found[k] = its_decisions.applied(protein.numbers[k], protein.sequence[k], found[k])

    run.check_time()
    labeller, given = Labeller(result, aliphatic, backbone_lists), _merged(found, carbons)
    uses = labeller.peaks_of([ToLabel(k, as_labelled(protein.sequence[k], each)) for k, each in enumerate(given)])
    for k, its_decisions in decisions.items():
        uses[k] = its_decisions.peaks + uses[k]
    rivals = _rivals(alternatives, given, labeller)

    side_chains = []
    for k, residue in enumerate(result.residues):
        atoms = atoms_of(residue.type)
        shifts = tuple(found[k][atom] for atom in atoms if atom in found[k] and atom not in backbone[k])
        if shifts or uses[k] or rivals[k]:
            rests_on = tuple(each.number for each in result.residues[k : k + 2] if each.is_assigned)
            side_chains.append(SideChain(residue.number, shifts, _in_order(uses[k]), rests_on, tuple(rivals[k])))
    result = _with_health(replace(result, side_chains=tuple(side_chains)), peaks, aliphatic.lists)
    return result, [each.peaks for each in aliphatic.lists]


def find_aliphatic(
    job: Job, peaks: PeakTable, result: Result, run: Run
) -> tuple[AliphaticAssignment, list[AlignedList]]:
    """The aliphatic atoms' assignment, and those of the backbone's lists that show no aliphatic side chains."""
    usable = [each for each in peaks.users_lists if len(each.axes) <= 3 and not each.experiment.shows_neighbours]
    to_place = [*peaks.side_chain_lists, *(each for each in usable if each.experiment.shows_side_chains)]
    backbone_lists = [without_doubtful_picks(each) for each in usable if not each.experiment.shows_side_chains]

    def assigned(anchors: Anchors) -> AliphaticAssignment:
        lists = placed_lists(to_place, anchors)
        if len(lists) < len(to_place) and not anchors.deuterium:  # The isotope shifts may keep a list from fitting.
            protonated = anchors.with_deuterium(-1)
            if len(more := placed_lists(to_place, protonated)) > len(lists):
                lists, anchors = more, protonated
        return assign_aliphatic(lists, replace(anchors, decisions=decisions_of(job, lists + backbone_lists)), run)

    found = assigned(anchors_of(result))
    shares = (more_deuterium(each, found.anchors) for each in found.sightings)
    if less_deuterated := [share for share in shares if share < 0]:
        found = assigned(found.anchors.with_deuterium(float(np.median(less_deuterated))))
    return _with_doubts(found, peaks), backbone_lists


def _with_doubts(found: AliphaticAssignment, backbone: PeakTable) -> AliphaticAssignment:
    """The assignment with what is in doubt about each list on those of its axes that show the side chains."""
    lists, of_samples = [], doubts_of_the_sample(found.sightings, found.anchors)
    for used, seen, of_sample in zip(found.lists, found.sightings, of_samples, strict=True):
        peaks = with_carbons_checked(seen, found.anchors, backbone)
        for number in range(ROOT_AXES if peaks.experiment.has_amides else 0, len(peaks.axes)):
            peaks = peaks.with_axis(number, replace(peaks.axes[number], doubt=of_sample or peaks.axes[number].doubt))
        lists.append(used._replace(peaks=peaks))
    return found._replace(lists=lists)


def _by_residue(result: Result, shifts: Iterable[Shift]) -> ShiftsByResidue:
    found: ShiftsByResidue = [{} for _ in result.residues]
    for shift in shifts:
        found[shift.residue - result.protein.first_residue][shift.atom] = shift
    return found


def _merged(shifts: ShiftsByResidue, overruling: ShiftsByResidue) -> ShiftsByResidue:
    return [one | other for one, other in zip(shifts, overruling, strict=True)]


def _carbons_for_labels(backbone: Mapping[str, Shift], found: Mapping[str, Shift], anchors: Floats) -> dict[str, Shift]:
    """The backbone's CA and CB, where the side chain's spectra show them.

    One that those spectra contradict is put at infinity, so that it labels no peak.
    """
    carbons = {}
    for atom, anchor in zip(ANCHOR_CARBONS, anchors.tolist(), strict=True):
        if atom in backbone:
            seen = found[atom].value if atom in found else anchor
            carbons[str(atom)] = replace(backbone[atom], value=seen if abs(seen - anchor) < FAR_FROM_ANCHOR else np.inf)
    return carbons


def _with_leftovers_named(result: Result, group: NH2) -> Result:
    """The result in which this group's leftover peaks say whose NH2 they are."""
    leftovers, number = list(result.leftovers), result.protein.numbers[group.residue]
    for index in group.leftovers.tolist():
        leftovers[index] = replace(leftovers[index], kind="side-chain NH2", residue=number)
    return replace(result, leftovers=tuple(leftovers))


def _rivals(alternatives: list[list[Alternative]], given: ShiftsByResidue, labeller: Labeller) -> list[list[Rival]]:
    """Each residue's rivals, in the order of its atoms. A shift that explains no peak is no rival."""
    shifts, side_chains = [], []
    for k, its_alternatives in enumerate(alternatives):
        decisions = labeller.aliphatic.anchors.decisions.get(k, ResidueDecisions())
        open_ones = offered(its_alternatives, given[k], decisions)
        for each in sorted(open_ones, key=lambda each: atoms_of(each.shift.type).index(each.shift.atom)):
            atoms = as_labelled(each.shift.type, other_atoms(each, given[k])) | {each.shift.atom: each.shift}
            shifts.append(each.shift)
            side_chains.append(ToLabel(k, atoms, only=each.shift.atom))
    found: list[list[Rival]] = [[] for _ in given]
    for shift, side_chain, peaks in zip(shifts, side_chains, labeller.peaks_of(side_chains), strict=True):
        if peaks:
            found[side_chain.residue].append(Rival(shift.atom, shift.value, shift.confidence, _in_order(peaks)))
    return found


def _in_order(uses: list[PeakUse]) -> tuple[PeakUse, ...]:
    return tuple(sorted(uses, key=lambda use: (use.list, use.row)))


def _with_health(result: Result, peaks: PeakTable, lists: list[UsedList]) -> Result:
    """The result with the health of each list that was used, and the notices of all lists."""
    health = {each.peaks.index: _health(result, each) for each in lists}
    unused = sorted(each.name for each in peaks.side_chain_lists if each.index not in health)
    by_name = sorted((each.peaks for each in lists), key=lambda each: each.name)
    of_used = (notice for each in by_name for notice in _notices(each, health[each.index], peaks))
    return replace(
        result,
        lists=tuple(health.get(index, before) for index, before in enumerate(result.lists)),
        notices=(*result.notices, *map(_not_used, unused), *of_used),
    )


def _health(result: Result, used: UsedList) -> ListHealth:
    peaks, before = used.peaks, result.lists[used.peaks.index]
    uses = [use for each in result.side_chains for use in each.peaks]
    uses += [use for each in result.residues if each.best and each.is_assigned for use in each.best.peaks]
    explained = round(len({use.row for use in uses if use.list == peaks.index}) / before.peaks, 3)
    if before.experiment:  # The backbone has described it already.
        return replace(before, explained=explained)
    return health_of(peaks, explained, used.detected)


def _notices(peaks: AlignedList, health: ListHealth, backbone: PeakTable) -> Iterator[Notice]:
    """What was done to a list to make it fit, and a warning if it still fits poorly."""
    yield from carbon_notices(peaks)
    if peaks.index not in (each.index for each in backbone.lists):  # Those have had theirs.
        yield from axis_notices(peaks)
    if health.peaks >= FEW_PEAKS and (health.explained or 0) < LITTLE_EXPLAINED and peaks.experiment.is_for_side_chains:
        yield Notice(
            "warning",
            f"Only {health.explained:.0%} of the peaks of {health.name} are explained. "
            "Check its experiment, its referencing, and that it is of the same sample.",
        )


def _not_used(name: str) -> Notice:
    why = "too few of its peaks match the assigned backbone in the way that its name says"
    return Notice("warning", f"{name} is not used: {why}. Check its experiment, and that it is of the same sample.")
