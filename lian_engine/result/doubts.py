"""Let a doubt about an axis reach every shift and label that rests on it.

Whoever finds that an axis may be wrong sets `Axis.doubt` to a sentence that says why. The list is still used, as a
reversed axis still links. But the sentence becomes a warning, no label on the list is sure, and nor is any shift that
was read off that axis.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from lian_engine.confidence.faults import Fault
from lian_engine.confidence.rules import AFTER_A_FAULT, ODD_LIST, ON_A_DOUBTED_AXIS, Rule
from lian_engine.errors import Notice
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.model.atoms import BACKBONE, H, N
from lian_engine.model.molecule import atoms_meant, atoms_named
from lian_engine.model.protein import Label
from lian_engine.model.result import Candidate, PeakUse, Residue, Result, Shift, SideChain
from lian_engine.result.notices import ranges

Rated = TypeVar("Rated", Shift, Candidate)


def with_doubts(result: Result, lists: Sequence[AlignedList]) -> Result:
    """The result with a warning for each doubt about these lists' axes, and with less confidence in what they show."""
    sentences = sorted({axis.doubt for each in lists for axis in each.axes if axis.doubt})
    return _doubts_of(result, lists).in_result(result, sentences) if sentences else result


def without_lists(result: Result, fault: Fault) -> Result:
    """A result that was found without a fault's lists, with the warning of that.

    An atom is in doubt if those lists dispute every peak of it that they could have borne out.
    """
    compared, labelled, borne_out = {index for index, _ in fault.disputed}, set(), set()
    for use in labelled_peaks(result):
        if use.list in compared:
            labelled |= _atoms_of(use.label)
            borne_out |= set() if (use.list, use.row) in fault.disputed else _atoms_of(use.label)
    rule = Rule() if fault.disputed else _rule_after(fault.lists)  # Without another sample's lists, the set is whole.
    doubts = _Doubts(set(), _with_whole_residues(result, labelled - borne_out), rule)
    text = f"{fault.text} LIAN went on without {', '.join(each.name for each in fault.lists)}."
    if fault.disputed:
        text += f" The shifts are those of {', '.join(sorted(each.name for each in result.lists if each.experiment))}."
    if moved := [number - result.protein.first_residue for number, name in doubts.atoms if name == N]:
        text += f" The amides differ at {ranges(result.protein, moved)}, and no shift that differs is sure."
    return doubts.in_result(result, [text])


def labelled_peaks(result: Result) -> Iterator[PeakUse]:
    """Every peak that the result labels, of the backbone and of the side chains."""
    yield from (use for each in result.residues if each.best and each.is_assigned for use in each.best.peaks)
    yield from (use for each in result.side_chains for use in each.peaks)


class _Doubts(NamedTuple):
    """What is in doubt."""

    lists: set[int]
    """The places in the job of the lists that have a doubted axis."""
    atoms: set[tuple[int, str]]
    """The residue and the name of each atom whose shift was read off such an axis."""
    rule: Rule
    """The rule for all the rest of the backbone."""

    def in_result(self, result: Result, warnings: Iterable[str]) -> Result:
        return replace(
            result,
            residues=tuple(map(self.in_residue, result.residues)),
            shifts=tuple(self.in_shift(_lowered(shift, self.rule)) for shift in result.shifts),
            minor_form=tuple(map(self.in_shift, result.minor_form)),
            side_chains=tuple(map(self.in_side_chain, result.side_chains)),
            notices=(*(Notice("warning", text) for text in warnings), *result.notices),
        )

    def in_shift(self, shift: Shift) -> Shift:
        return _lowered(shift, ON_A_DOUBTED_AXIS.where((shift.residue, shift.atom) in self.atoms))

    def in_peaks(self, uses: Iterable[PeakUse]) -> tuple[PeakUse, ...]:
        return tuple(
            replace(use, chance=round(float(ODD_LIST.applied_to(use.chance)), 4)) if use.list in self.lists else use
            for use in uses
        )

    def in_candidate(self, amide: Candidate) -> Candidate:
        return replace(amide, peaks=self.in_peaks(amide.peaks))

    def in_residue(self, residue: Residue) -> Residue:
        best, rivals = residue.best and self.in_candidate(residue.best), map(self.in_candidate, residue.alternatives)
        if best and (residue.number, N) in self.atoms and residue.status == "assigned":
            best = _lowered(best, ON_A_DOUBTED_AXIS)
            residue = replace(residue, note="Its shifts are in doubt: see the warnings.")
        return replace(residue, best=best and _lowered(best, self.rule), alternatives=tuple(rivals))

    def in_side_chain(self, side_chain: SideChain) -> SideChain:
        shifts = tuple(map(self.in_shift, side_chain.shifts))
        return replace(side_chain, shifts=shifts, peaks=self.in_peaks(side_chain.peaks))


def _lowered(found: Rated, rule: Rule) -> Rated:
    """A shift or an amide after a rule, unless the user has fixed it."""
    return found if found.confidence == 1 else replace(found, confidence=float(rule.applied_to(found.confidence)))


def _rule_after(faulty: Iterable[AlignedList]) -> Rule:
    return AFTER_A_FAULT.where(any(each.experiment.roles for each in faulty))


def _doubts_of(result: Result, lists: Sequence[AlignedList]) -> _Doubts:
    """An atom is doubted if a peak has its label on a doubted axis.

    One that labels no peak, as in a table of spin systems, is doubted if such an axis shows its kind of atom.
    """
    doubted = [(each, number) for each in lists for number, axis in enumerate(each.axes) if axis.doubt]
    columns = {(each.index, each.columns[number]) for each, number in doubted}
    # It is by its root that a peak is in a strip at all.
    columns |= {(each.index, column) for each, number in doubted if number < ROOT_AXES for column in each.columns}
    kinds = {role.atom for each, number in doubted for role in each.experiment.roles_of_axis(number)}

    atoms, labelled = set(), set()
    of_side_chains = {use for each in result.side_chains for use in each.peaks}
    for use in labelled_peaks(result):
        labelled |= _atoms_of(use.label)
        shown = _atoms_of(tuple(atom for column, atom in enumerate(use.label) if (use.list, column) in columns))
        # A side chain's peak names the backbone's atoms too, but their shifts were not read off it.
        atoms |= {(number, name) for number, name in shown if not (name in BACKBONE and use in of_side_chains)}
    of_the_kinds = (each for each in result.all_shifts for kind in kinds if each.atom in atoms_meant(each.type, kind))
    atoms |= {(shift.residue, shift.atom) for shift in of_the_kinds} - labelled
    return _Doubts(
        {index for index, _ in columns}, _with_whole_residues(result, atoms), _rule_after(each for each, _ in doubted)
    )


def _atoms_of(label: Label) -> set[tuple[int, str]]:
    return {(atom.residue, name) for atom in label if atom for name in atoms_named(atom.type, atom.name)}


def _with_whole_residues(result: Result, atoms: set[tuple[int, str]]) -> set[tuple[int, str]]:
    """The atoms, and all the others of each residue whose amide is among them."""
    residues = {number for number, name in atoms if name in (N, H)}
    return atoms | {(shift.residue, shift.atom) for shift in result.all_shifts if shift.residue in residues}
