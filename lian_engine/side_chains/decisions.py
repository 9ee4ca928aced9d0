"""What the user has said of side-chain atoms: by decisions in Review, and by labels in the lists.

A shift may be fixed for an atom, or forbidden to it. A label that is kept fixes its atoms where their peaks are.
LIAN cannot tell twins apart, so in the search what is said of one holds for either. Afterwards the two are named as
the user named them.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from lian_engine.errors import LianError
from lian_engine.lists.aligned import AlignedList
from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job
from lian_engine.model.molecule import GROUPS, atoms_of, element_of, twin_of
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import PeakUse, Shift
from lian_engine.priors.side_chain_priors import usual_shift

AS_MEANT = {"H": 0.03, "C": 0.3, "N": 0.3}  # ppm within which a shift is the one that the user meant


@dataclass(frozen=True)
class ResidueDecisions:
    """The shifts that the user has fixed and forbidden in one residue, by the atoms' names."""

    fixed: dict[str, float] = field(default_factory=dict)
    forbidden: list[tuple[str, float]] = field(default_factory=list)
    peaks: list[PeakUse] = field(default_factory=list)
    """The peaks that bear the user's own labels."""

    def fixed_for(self, letter: str, atom: str) -> list[float]:
        """The shifts that are fixed for an atom or its twin."""
        return [self.fixed[name] for name in (atom, twin_of(letter, atom)) if name and name in self.fixed]

    def forbidden_for(self, letter: str, atom: str) -> list[float]:
        """The shifts that are forbidden to an atom or its twin, but for any that is fixed for one of the two."""
        fixed = self.fixed_for(letter, atom)
        forbidden = (shift for name, shift in self.forbidden if name in (atom, twin_of(letter, atom)))
        return [shift for shift in forbidden if not any(is_as_meant(atom, shift, each) for each in fixed)]

    def applied(self, number: int, letter: str, shifts: dict[str, Shift]) -> dict[str, Shift]:
        """The shifts that were found, with the user's among them and under the user's names."""
        for atom, value in self.fixed.items():
            is_found, is_found_for_twin = (
                name in shifts and is_as_meant(atom, shifts[name].value, value)
                for name in (atom, twin_of(letter, atom))
            )
            if is_found_for_twin and not is_found:
                shifts = _with_twins_swapped(letter, atom, shifts, self.fixed)
            error = shifts[atom].error if is_found or is_found_for_twin else 0.0
            shifts = shifts | {atom: Shift(number, letter, atom, round(value, 4), error, 1.0)}
        return shifts


def decisions_of(job: Job, lists: list[AlignedList]) -> dict[int, ResidueDecisions]:
    """The user's decisions and labels, by residue. A decision overrules a label."""
    protein = job.protein
    found = defaultdict[int, ResidueDecisions](ResidueDecisions)
    labelled_at: dict[tuple[int, str], list[float]] = defaultdict(list)
    for peaks in lists if job.knowledge.keep_labels else ():
        for use, atoms in _labelled_peaks(peaks, protein):
            last_atom, _ = atoms[-1]
            found[last_atom.residue - protein.first_residue].peaks.append(use)
            for atom, shift in atoms:
                labelled_at[atom.residue, atom.name].append(shift)
    from_labels = [(number, name, float(np.median(shifts))) for (number, name), shifts in labelled_at.items()]
    for number, name, shift in (*from_labels, *job.knowledge.fixed_shifts):
        found[number - protein.first_residue].fixed[name] = shift
    for number, name, shift in job.knowledge.forbidden_shifts:
        found[number - protein.first_residue].forbidden.append((name, shift))
    return dict(found)


def check_decisions(job: Job) -> None:
    """Refuse a job that fixes or forbids a shift for an atom that its protein lacks."""
    protein = job.protein
    for number, name, _ in (*job.knowledge.fixed_shifts, *job.knowledge.forbidden_shifts):
        if number not in protein.numbers:
            raise LianError(
                f"A side-chain shift is given for residue {number}, which the sequence lacks. Check the numbering."
            )
        if name not in (known := atoms_of(protein.type_of(number))):
            choices = f"Use {', '.join(known)}." if known else "Give its type in the sequence."
            raise LianError(f'A shift is given for the atom "{name}" of {protein.type_of(number)}{number}. {choices}')


def is_as_meant(atom: str, shifts: Floats | float, meant: float) -> Bools:
    """Whether each shift is the one that the user gave for this atom."""
    return np.abs(shifts - meant) < AS_MEANT[element_of(atom)]


def _with_twins_swapped(letter: str, atom: str, shifts: dict[str, Shift], fixed: dict[str, float]) -> dict[str, Shift]:
    """The shifts with an atom and its twin under each other's names. A methyl's carbon and protons go together."""
    group = next(group for group in GROUPS[letter] if atom in (group.heavy, *group.protons))
    methyl = (group.heavy, *group.protons) if len(group.protons) == 1 else ()
    moved = [atom, *(name for name in methyl if name not in fixed and twin_of(letter, name) not in fixed)]
    pairs = {name: twin for name in moved if (twin := twin_of(letter, name))}
    names = pairs | {twin: name for name, twin in pairs.items()}
    return {names.get(name, name): replace(shift, atom=names.get(name, name)) for name, shift in shifts.items()}


def _labelled_peaks(peaks: AlignedList, protein: Protein) -> Iterator[tuple[PeakUse, list[tuple[Atom, float]]]]:
    """Each peak whose label names side-chain atoms, with their shifts. A folded carbon is put where it usually is."""
    labels = peaks.peak_list.labels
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
            yield PeakUse(peaks.index, row, label), atoms


def _atoms_meant(atom: Atom | None, protein: Protein) -> list[Atom]:
    """The side-chain atoms that one part of a label names. A pseudo-atom names both its protons."""
    if not atom or atom.residue not in protein.numbers:
        return []
    if atom.name in BACKBONE or protein.type_of(atom.residue) != atom.type:
        return []
    names = next((group.protons for group in GROUPS[atom.type] if group.pseudo_atom == atom.name), (atom.name,))
    return [atom._replace(name=name) for name in names if name in atoms_of(atom.type)]
