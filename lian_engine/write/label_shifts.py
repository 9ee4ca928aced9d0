"""Where the labelled peaks put each atom, once their lists are on one scale and they are unfolded."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from statistics import fmean, median

import numpy as np

from lian_engine.errors import Notice
from lian_engine.maths import Floats
from lian_engine.model.atom_names import atoms_meant, twin
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.molecule import aliphatic_groups, element_of
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Protein
from lian_engine.priors.fitted import TYPES, table
from lian_engine.priors.side_chain_priors import aliphatic_prior

Atoms = tuple[Atom, ...]
"""What one name in a label stands for: an atom, or both of a pair."""
PeakShifts = defaultdict[Atoms, list[float]]
"""Where each of an atom's peaks has it, in ppm."""

SAME_ATOM = {"H": 0.1, "N": 1.0, "C": 1.0}
"""Peaks further apart than this, in ppm, are not measurements of one atom, and their mean would be neither's."""
_LARGEST_OFFSET = {"H": 0.5, "N": 5.0, "C": 5.0}
"""A list's largest offset, in ppm. Carbon references differ by up to 3, and no sweep width is under twice this."""
_FEWEST_ATOMS = 4
"""So many atoms must agree on a list's offset or sweep width. Fewer could be wrong labels."""
_FOLDS = (0, -1, 1, -2, 2, -3, 3)
_UNUSUAL = 3.5
"""A peak so many standard deviations from the mean of its residue's type may be folded."""
_CARBON_SD = 1.8
"""This is about the widest spread, in ppm, of any carbon beyond CB. It is close enough to tell a folded peak."""
_OFTEN_FOLDED = {
    "F CD": (131.5, 2), "F CE": (130.5, 2), "F CZ": (129, 2), "Y CD": (132.5, 2), "Y CE": (118, 2),
    "W CD1": (126.5, 2.5), "W CE3": (120.5, 2), "W CZ2": (114.5, 2), "W CZ3": (121.5, 2), "W CH2": (124, 2),
    "H CD2": (120, 3.5), "H CE1": (137.5, 2.5), "W NE1": (129.5, 2.5), "H N": (205, 14), "K NZ": (33, 2),
    "R NE": (84.5, 2.5), "R NH": (72, 2.5),
}  # fmt: skip
"""A round mean and a generous spread, in ppm, by residue type and the start of a name. LIAN has no priors for these."""


@dataclass
class LabelledShifts:
    """Where the labels put each atom, and what had to be done to their lists to find that."""

    protein: Protein
    lists: dict[PeakList, PeakList] = field(default_factory=dict)
    """For each list, a copy with the offsets and sweep widths that its labels imply."""
    shifts: PeakShifts = field(default_factory=lambda: defaultdict(list))
    unknown: set[Atom] = field(default_factory=set)
    unfolded: set[Atom] = field(default_factory=set)
    added: dict[str, set[Atom]] = field(default_factory=dict)
    """The atoms that each of the adding lists has added, by the list's name."""
    overruled: dict[str, set[Atom]] = field(default_factory=dict)
    """The atoms that each of the adding lists has elsewhere than the lists before it, by the list's name."""
    notices: list[Notice] = field(default_factory=list)


def labelled_shifts(protein: Protein, defining: list[PeakList], adding: list[PeakList]) -> LabelledShifts:
    """The backbone lists set the scale. Each other list is brought onto it by the atoms that are known by then.

    The `defining` lists are averaged. Any other atom comes from one of the `adding` lists alone: of those that have it,
    the one that agrees best with the defining lists.
    """
    labelled = LabelledShifts(protein)
    for peaks in sorted(defining, key=lambda peaks: _scaling_order(peaks, protein)):
        is_for_side_chains = _scaling_order(peaks, protein)[0]
        known = _medians(labelled.shifts) if is_for_side_chains else {}
        for atoms, values in _on_scale(labelled, peaks, known).items():
            labelled.shifts[atoms] += values
    defined = _medians(labelled.shifts)

    def misfit(peaks: PeakList) -> tuple[float, int]:
        shifts = _medians(_on_scale(LabelledShifts(protein), peaks, defined))
        return mean_distance(shifts, defined), -len(shifts)

    for peaks in sorted(adding, key=misfit):
        _add_lacking(labelled, peaks)
    return labelled


def median_shifts(lists: Iterable[PeakList], protein: Protein) -> dict[Atoms, float]:
    """Each atom's median shift in these lists."""
    return _medians(labelled_shifts(protein, list(lists), []).shifts)


def distances(shifts: Mapping[Atoms, float], others: Mapping[Atoms, float]) -> dict[Atoms, float]:
    """How far apart two sets of shifts have each atom that is in both, in units of SAME_ATOM."""
    shared = (atoms for atoms in shifts if atoms in others)
    return {atoms: abs(shifts[atoms] - others[atoms]) / SAME_ATOM[element_of(atoms[0].name)] for atoms in shared}


def mean_distance(shifts: Mapping[Atoms, float], others: Mapping[Atoms, float]) -> float:
    """The mean of the `distances`, in which a wrong label counts as 1. It is infinite if no atom is in both."""
    return fmean([min(distance, 1) for distance in distances(shifts, others).values()] or [math.inf])


def deviation(atom: Atom, ppm: float) -> float:
    """How many standard deviations a shift is from the usual one, for an atom that may be folded.

    It is zero for Pro's N, and for Cys CB, which has two states.
    """
    if (atom.type, atom.name) in (("P", "N"), ("C", "CB")):
        return 0.0
    if atom.name in BACKBONE:
        at = TYPES.index(atom.type), BACKBONE.index(atom.name)
        return abs(ppm - table().plain_mean[at]) / table().plain_sd[at]
    if any(atom.name == group.heavy for group in aliphatic_groups(atom.type)):
        prior = aliphatic_prior(atom.type)
        return abs(ppm - float(prior.share @ prior.mean[:, prior.atoms.index(atom.name)])) / _CARBON_SD
    usual = (value for start, value in _OFTEN_FOLDED.items() if f"{atom.type} {atom.name}".startswith(start))
    mean, spread = next(usual, (ppm, 1))
    return abs(ppm - mean) / spread


def _medians(shifts: PeakShifts) -> dict[Atoms, float]:
    return {atoms: median(values) for atoms, values in shifts.items()}


def _add_lacking(labelled: LabelledShifts, peaks: PeakList) -> None:
    """Add the atoms that no list has given yet. A list that tells a pair apart also outranks one shift for both."""
    known = _medians(labelled.shifts)
    found = _on_scale(labelled, peaks, known)
    if swapped := _named_the_other_way(_medians(found), known):
        labelled.lists[peaks] = _renamed(labelled.lists[peaks], swapped)
        found = defaultdict(list, {swapped.get(atoms, atoms): values for atoms, values in found.items()})
    unresolved = {atom for atoms in known if not all((each,) in found for each in atoms) for atom in atoms}
    new = {atoms: values for atoms, values in found.items() if atoms not in known and not unresolved.issuperset(atoms)}
    labelled.shifts.update(new)
    labelled.added[peaks.name] = set().union(*new)
    apart = distances(_medians(found), known)
    labelled.overruled[peaks.name] = set().union(*(atoms for atoms in apart if apart[atoms] > 1))


def _named_the_other_way(shifts: dict[Atoms, float], known: dict[Atoms, float]) -> dict[Atoms, Atoms]:
    """Each atom's twin, where a list's HB2 is the others' HB3. Unswapped, both could end up with one proton's shift."""
    twins: defaultdict[tuple[int, str], dict[Atoms, Atoms]] = defaultdict(dict)
    for atom, *more in shifts:
        if not more and (other := twin(atom)):
            twins[atom.residue, atom.name[1]][atom,] = (other,)  # A methyl's carbon goes with its protons.
    swapped: dict[Atoms, Atoms] = {}
    for pairs in twins.values():
        as_named = mean_distance({atoms: shifts[atoms] for atoms in pairs}, known)
        if mean_distance({pairs[atoms]: shifts[atoms] for atoms in pairs}, known) < as_named < math.inf:
            swapped |= pairs
    return swapped


def _renamed(peaks: PeakList, names: dict[Atoms, Atoms]) -> PeakList:
    labels = (
        label and tuple(atom and names.get(atoms_meant(atom), (atom,))[0] for atom in label)
        for label in peaks.labels or ()
    )
    return replace(peaks, labels=tuple(labels))


def _on_scale(labelled: LabelledShifts, peaks: PeakList, known: dict[Atoms, float]) -> PeakShifts:
    """One list's shifts, on the scale of those that are known. What that took is noted in `labelled`."""
    found: PeakShifts = defaultdict(list)
    scales = [_add_axis(labelled, found, peaks, axis, known) for axis in range(peaks.positions.shape[1])]
    offsets, widths = zip(*scales, strict=True)
    labelled.lists[peaks] = replace(peaks, offsets=offsets, sweep_widths=widths)
    return found


def _add_axis(
    labelled: LabelledShifts, found: PeakShifts, peaks: PeakList, axis: int, known: dict[Atoms, float]
) -> tuple[float, float | None]:
    """Add one axis's shifts to those found, and return its offset and sweep width. Stated ones hold."""
    named = [(atom, _atoms_in_protein(atom, labelled.protein), ppm) for atom, ppm in _labelled_atoms(peaks, axis)]
    labelled.unknown.update(atom for atom, atoms, _ in named if not atoms)
    seen = [(atoms, ppm) for _, atoms, ppm in named if atoms]
    element = element_of(seen[0][0][0].name) if seen else "H"
    differences = _differences(seen, known)
    offset, width = (stated[axis] if stated else None for stated in (peaks.offsets, peaks.sweep_widths))
    if offset is None:
        offset = _offset(differences, element)
        labelled.notices += _offset_notice(peaks, axis, offset, element)
    width = width or _sweep_width(differences - offset, element)
    for atoms, ppm in seen:
        shift = _unfolded(atoms[0], ppm - offset, width, known.get(atoms))
        found[atoms].append(shift)
        if shift != ppm - offset:
            labelled.unfolded.update(atoms)
    return offset, width


def _scaling_order(peaks: PeakList, protein: Protein) -> tuple[bool, bool, int]:
    """Lists without aliphatic protons come first, then those with amides, and last the HCCH lists, which fold most."""
    named = {atom for label in peaks.labels or () for atom in label or () if atom}
    atoms = {each for atom in named for each in _atoms_in_protein(atom, protein)}
    has_aliphatic = any(atom.name in group.protons for atom in atoms for group in aliphatic_groups(atom.type))
    return has_aliphatic, all(atom.name != "H" for atom in atoms), peaks.positions.shape[1]


def _atoms_in_protein(atom: Atom, protein: Protein) -> Atoms:
    return atoms_meant(atom) if atom.residue in protein.numbers and protein.type_of(atom.residue) == atom.type else ()


def _labelled_atoms(peaks: PeakList, axis: int) -> Iterator[tuple[Atom, float]]:
    for label, ppm in zip(peaks.labels or (), peaks.positions[:, axis], strict=False):
        if label and axis < len(label) and (atom := label[axis]):
            yield atom, float(ppm)


def _differences(seen: list[tuple[Atoms, float]], known: dict[Atoms, float]) -> Floats:
    """How much higher an axis has each known atom."""
    return np.array([ppm - known[atoms] for atoms, ppm in dict(sorted(seen)).items() if atoms in known])


def _offset(differences: Floats, element: str) -> float:
    near = differences[abs(differences) < _LARGEST_OFFSET[element]]
    return float(np.median(near)) if len(near) >= _FEWEST_ATOMS else 0.0


def _offset_notice(peaks: PeakList, axis: int, offset: float, element: str) -> list[Notice]:
    text = f"{peaks.name}: by its labels, axis {axis + 1} is {offset:+.2f} ppm off the other lists. That was taken off."
    return [Notice("info", text)] if abs(offset) > SAME_ATOM[element] / 2 else []


def _sweep_width(differences: Floats, element: str) -> float | None:
    """The distance of which most of the large differences are multiples. Protons are not folded."""
    far = abs(differences[abs(differences) > 2 * _LARGEST_OFFSET[element]])
    if element == "H" or len(far) < _FEWEST_ATOMS:
        return None
    folds = np.maximum(1, (far / far[:, None]).round())  # a row for each as the width
    fits = abs(far - folds * far[:, None]) < SAME_ATOM[element]
    best = fits.sum(axis=1).argmax()
    is_clear = fits[best].sum() >= max(_FEWEST_ATOMS, len(far) / 2)
    return round(float(np.median((far / folds[best])[fits[best]])), 3) if is_clear else None


def _unfolded(atom: Atom, ppm: float, sweep_width: float | None, known: float | None) -> float:
    """The nearest place that agrees with the atom's other peaks or, if it has none, that is usual for it."""
    places = [ppm + fold * sweep_width for fold in _FOLDS] if sweep_width else []
    if known is not None:
        return next((place for place in places if abs(place - known) <= SAME_ATOM[element_of(atom.name)]), ppm)
    return next((place for place in places if deviation(atom, place) < _UNUSUAL), ppm)
