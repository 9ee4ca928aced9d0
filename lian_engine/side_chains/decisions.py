"""What the user has said of side-chain atoms: by decisions in Review, and by labels in the lists."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

import numpy as np

from lian_engine.errors import LianError
from lian_engine.lists.aligned import AlignedList
from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import BACKBONE, SAME_SHIFTS
from lian_engine.model.job import Job
from lian_engine.model.molecule import GROUPS, atoms_of, element_of, twin_of
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import PeakUse, Shift
from lian_engine.priors.side_chain_priors import usual_shift

AS_MEANT = {"H": 0.03, "C": 0.3, "N": 0.3}  # ppm within which a shift is the one that the user meant

LEAST_OFFERED, MOST_OFFERED = 0.02, 4  # a rival's confidence, and the rivals of one atom
ONE_SHIFT = dict(zip("NHC", SAME_SHIFTS, strict=True))


@dataclass(frozen=True)
class Decided:
    """Of one residue. LIAN cannot tell twins apart, so in the search what is said of one holds for either."""

    fixed: dict[str, float] = field(default_factory=dict)
    forbidden: list[tuple[str, float]] = field(default_factory=list)
    peaks: list[PeakUse] = field(default_factory=list)
    """The user's own labels."""

    def fixed_for(self, letter: str, atom: str) -> list[float]:
        return [self.fixed[name] for name in (atom, twin_of(letter, atom)) if name and name in self.fixed]

    def forbidden_for(self, letter: str, atom: str) -> list[float]:
        """A shift that is fixed for one twin and forbidden to the other stays open to the search."""
        mine = (shift for name, shift in self.forbidden if name in (atom, twin_of(letter, atom)))
        return [
            shift for shift in mine if not any(is_same(atom, shift, fixed) for fixed in self.fixed_for(letter, atom))
        ]

    def applied(self, residue: int, letter: str, shifts: dict[str, Shift]) -> dict[str, Shift]:
        """The shifts that were found, with the user's among them and under the user's names."""
        for atom, value in self.fixed.items():
            twin = twin_of(letter, atom)
            is_at = [name in shifts and is_same(atom, shifts[name].value, value) for name in (atom, twin)]
            if is_at == [False, True]:
                shifts = _swapped(letter, atom, shifts, self.fixed)
            error = shifts[atom].error if any(is_at) else 0.0
            shifts = shifts | {atom: Shift(residue, letter, atom, round(value, 4), error, 1.0)}
        return shifts


def is_same(atom: str, one: Floats | float, other: float) -> Bools:
    return np.abs(one - other) < AS_MEANT[element_of(atom)]


def _swapped(letter: str, atom: str, shifts: dict[str, Shift], fixed: dict[str, float]) -> dict[str, Shift]:
    """With an atom and its twin under each other's names. A methyl's carbon and protons go together."""
    methyl = next(
        ((g.heavy, *g.protons) for g in GROUPS[letter] if atom in (g.heavy, *g.protons) and len(g.protons) == 1), ()
    )
    moved = [atom, *(name for name in methyl if name not in fixed and twin_of(letter, name) not in fixed)]
    pairs = {name: twin for name in moved if (twin := twin_of(letter, name))}
    names = pairs | {twin: name for name, twin in pairs.items()}
    return {names.get(name, name): replace(shift, atom=names.get(name, name)) for name, shift in shifts.items()}


def decisions_of(job: Job, lists: list[AlignedList]) -> dict[int, Decided]:
    """By residue, counted from 0. A decision overrules a label."""
    protein, found = job.protein, defaultdict[int, Decided](Decided)
    seen: dict[tuple[int, str], list[float]] = defaultdict(list)
    for peaks in lists if job.knowledge.keep_labels else ():
        for use, atoms in _labelled(peaks, protein):
            found[atoms[-1][0].residue - protein.first_residue].peaks.append(use)
            for atom, shift in atoms:
                seen[atom.residue, atom.name].append(shift)
    from_labels = [(residue, name, float(np.median(shifts))) for (residue, name), shifts in seen.items()]
    for residue, name, shift in (*from_labels, *job.knowledge.fixed_shifts):
        found[_index_of(protein, residue, name)].fixed[name] = shift
    for residue, name, shift in job.knowledge.forbidden_shifts:
        found[_index_of(protein, residue, name)].forbidden.append((name, shift))
    return dict(found)


def check_decisions(job: Job) -> None:
    for residue, name, _ in (*job.knowledge.fixed_shifts, *job.knowledge.forbidden_shifts):
        _index_of(job.protein, residue, name)


def _index_of(protein: Protein, residue: int, name: str) -> int:
    if residue not in protein.numbers:
        raise LianError(
            f"A side-chain shift is given for residue {residue}, which the sequence lacks. Check the numbering."
        )
    if name not in (known := atoms_of(protein.type_of(residue))):
        choices = f"Use {', '.join(known)}." if known else "Give its type in the sequence."
        raise LianError(f'A shift is given for the atom "{name}" of {protein.type_of(residue)}{residue}. {choices}')
    return residue - protein.first_residue


def _labelled(peaks: AlignedList, protein: Protein) -> list[tuple[PeakUse, list[tuple[Atom, float]]]]:
    """Each peak whose label names side-chain atoms, with their shifts. A folded carbon is put where it usually is."""
    found, labels = [], peaks.peak_list.labels
    for row, position in zip(peaks.rows.tolist(), peaks.positions, strict=True):
        if not labels or not (label := labels[row]):
            continue
        atoms = []
        for column, shift, width in zip(peaks.columns, position, peaks.sweep_widths, strict=True):
            for atom in _atoms_meant(label[column], protein):
                is_folded = atom.name[0] == "C" and width > 0
                unfolding = width * round((usual_shift(atom.type, atom.name) - shift) / width) if is_folded else 0
                atoms.append((atom, shift + unfolding))
        if atoms:
            found.append((PeakUse(peaks.index, row, label), atoms))
    return found


def _atoms_meant(atom: Atom | None, protein: Protein) -> list[Atom]:
    """Both protons for a pseudo-atom, and none for the backbone's atoms or those that LIAN does not assign."""
    if not atom or atom.residue not in protein.numbers:
        return []
    if atom.name in BACKBONE or protein.type_of(atom.residue) != atom.type:
        return []
    both = next((group.protons for group in GROUPS[atom.type] if group.pseudo_atom == atom.name), (atom.name,))
    return [atom._replace(name=name) for name in both if name in atoms_of(atom.type)]


class Alternative(NamedTuple):
    """A shift that one atom may have."""

    shift: Shift
    side_chain: Mapping[str, float]
    """Where the residue's atoms then are, as far as that follows."""


def offered(alternatives: Iterable[Alternative], given: Mapping[str, Shift], decided: Decided) -> Iterator[Alternative]:
    """Of one residue's, those that are new and open to the user, each atom's likeliest first.

    An atom has one shift, so the confidences of its `given` one and of its rivals add up to at most 1.
    """
    by_atom = defaultdict[str, list[Alternative]](list)
    likely = (each for each in alternatives if each.shift.confidence >= LEAST_OFFERED)
    named = filter(None, (_in_the_users_names(each, decided) for each in likely))
    for each in sorted(named, key=lambda each: -each.shift.confidence):
        earlier = by_atom[each.shift.atom]
        if _is_new(each, given, decided) and not any(_is_at(other.shift, each.shift.value) for other in earlier):
            earlier.append(each)
    for atom, found in by_atom.items():
        room = 1 - given[atom].confidence if atom in given else 1
        share = min(1, room / sum(each.shift.confidence for each in found)) if found else 0
        for shift, side_chain in found[:MOST_OFFERED]:
            if (confidence := round(share * shift.confidence, 4)) >= LEAST_OFFERED:
                twin = given.get(twin_of(shift.type, atom) or "")
                value = twin.value if twin and _is_at(twin, shift.value) else shift.value  # Then the two give one peak.
                yield Alternative(replace(shift, value=value, confidence=confidence), side_chain)


def other_atoms(alternative: Alternative, given: Mapping[str, Shift]) -> dict[str, Shift]:
    """The rest of the side chain if the alternative holds. An atom that must then change too has no confidence."""
    moved = {
        atom: replace(alternative.shift, atom=atom, value=value, confidence=0.0)
        for atom, value in alternative.side_chain.items()
        if not _is_at(given.get(atom), value)
    }
    return {atom: shift for atom, shift in (dict(given) | moved).items() if atom != alternative.shift.atom}


def _is_new(alternative: Alternative, given: Mapping[str, Shift], decided: Decided) -> bool:
    """It is not the atom's own shift, one that the user has rejected, or its twin's under the other name."""
    shift, twin = alternative.shift, twin_of(alternative.shift.type, alternative.shift.atom)
    is_rejected = any(is_same(shift.atom, shift.value, ppm) for ppm in decided.forbidden_for(shift.type, shift.atom))
    is_renamed = (
        twin and _is_at(given.get(twin), shift.value) and not _is_at(shift, alternative.side_chain.get(twin, inf))
    )
    return not (is_rejected or is_renamed or _is_at(given.get(shift.atom), shift.value))


def _is_at(shift: Shift | None, value: float) -> bool:
    return shift is not None and abs(shift.value - value) < ONE_SHIFT[element_of(shift.atom)]


def _in_the_users_names(alternative: Alternative, decided: Decided) -> Alternative | None:
    """Fixing one of two twins may swap their names. None if the user has fixed this very atom."""
    if not decided.fixed:
        return alternative
    own = alternative.shift
    shifts = other_atoms(alternative, {}) | {own.atom: own}
    shifts = decided.applied(own.residue, own.type, shifts)
    side_chain = {atom: shift.value for atom, shift in shifts.items()}
    return next((Alternative(each, side_chain) for each in shifts.values() if 0 < each.confidence < 1), None)
