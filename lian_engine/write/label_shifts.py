"""Where the labelled peaks put each atom, once their lists are on one scale and they are unfolded."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from statistics import median

import numpy as np

from lian_engine.errors import Notice
from lian_engine.maths import Floats
from lian_engine.model.atom_names import atoms_meant
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.side_chains import aliphatic_groups, element_of
from lian_engine.priors.side_chains import aliphatic_prior
from lian_engine.priors.table import TYPES, table

Atoms = tuple[Atom, ...]
"""What one name in a label stands for: an atom, or both of a pair."""

SAME_ATOM = {"H": 0.1, "N": 1.0, "C": 1.0}
"""In ppm. Peaks further apart than this are not measurements of one atom, and their mean would be neither's."""
_LARGEST_OFFSET = {"H": 0.5, "N": 5.0, "C": 5.0}
"""In ppm. Carbon references differ by up to 3, and no sweep width is under twice this."""
_FEWEST_ATOMS = 4
"""To tell a list's offset or sweep width by. Fewer could be wrong labels."""
_FOLDS = (0, -1, 1, -2, 2, -3, 3)
_UNUSUAL = 3.5
"""In standard deviations from the mean of the residue's type."""
_CARBON_SD = 1.8
"""In ppm: about the widest spread of any carbon beyond CB. That is close enough to tell a folded peak."""


@dataclass
class Measured:
    """All that the labels say. `lists` are the job's, with the offsets and sweep widths that the labels gave away."""

    lists: list[PeakList]
    shifts: defaultdict[Atoms, list[float]] = field(default_factory=lambda: defaultdict(list))
    unknown: set[Atom] = field(default_factory=set)
    unfolded: set[Atom] = field(default_factory=set)
    notices: list[Notice] = field(default_factory=list)


def measure(job: Job) -> Measured:
    """The backbone lists set the scale. Each side-chain list is brought onto it by the atoms that are known by then."""
    measured = Measured(list(job.lists))
    for index, peaks in sorted(enumerate(job.lists), key=lambda item: _turn(item[1], job.protein)):
        is_for_side_chains = _turn(peaks, job.protein)[0]
        known = {atoms: median(values) for atoms, values in measured.shifts.items()} if is_for_side_chains else {}
        scales = [_add_axis(measured, peaks, axis, job.protein, known) for axis in range(peaks.positions.shape[1])]
        offsets, widths = zip(*scales, strict=True)
        measured.lists[index] = replace(peaks, offsets=offsets, sweep_widths=widths)
    return measured


def deviation(atom: Atom, ppm: float) -> float:
    """For the backbone and aliphatic carbons, but not proline's N, nor Cys CB, which has two states. Else zero."""
    if (atom.type, atom.name) in (("P", "N"), ("C", "CB")):
        return 0.0
    if atom.name in BACKBONE:
        at = TYPES.index(atom.type), BACKBONE.index(atom.name)
        return abs(ppm - table().plain_mean[at]) / table().plain_sd[at]
    if any(atom.name == group.heavy for group in aliphatic_groups(atom.type)):
        prior = aliphatic_prior(atom.type)
        return abs(ppm - float(prior.share @ prior.mean[:, prior.atoms.index(atom.name)])) / _CARBON_SD
    return 0.0


def _add_axis(
    measured: Measured, peaks: PeakList, axis: int, protein: Protein, known: dict[Atoms, float]
) -> tuple[float, float | None]:
    """Add one axis's shifts to those measured, and return its offset and sweep width. Stated ones hold."""
    named = [(atom, _meant(atom, protein), ppm) for atom, ppm in _labelled(peaks, axis)]
    measured.unknown.update(atom for atom, atoms, _ in named if not atoms)
    seen = [(atoms, ppm) for _, atoms, ppm in named if atoms]
    element = element_of(seen[0][0][0].name) if seen else "H"
    differences = _differences(seen, known)
    offset, width = (stated[axis] if stated else None for stated in (peaks.offsets, peaks.sweep_widths))
    if offset is None:
        offset = _offset(differences, element)
        measured.notices += _offset_notice(peaks, axis, offset, element)
    width = width or _sweep_width(differences - offset, element)
    for atoms, ppm in seen:
        shift = _unfolded(atoms[0], ppm - offset, width, known.get(atoms))
        measured.shifts[atoms].append(shift)
        if shift != ppm - offset:
            measured.unfolded.update(atoms)
    return offset, width


def _turn(peaks: PeakList, protein: Protein) -> tuple[bool, bool, int]:
    """Lists without aliphatic protons come first, then those with amides, and last the HCCH lists, which fold most."""
    named = {atom for label in peaks.labels or () for atom in label or () if atom}
    atoms = {each for atom in named for each in _meant(atom, protein)}
    has_aliphatic = any(atom.name in group.protons for atom in atoms for group in aliphatic_groups(atom.type))
    return has_aliphatic, all(atom.name != "H" for atom in atoms), peaks.positions.shape[1]


def _meant(atom: Atom, protein: Protein) -> Atoms:
    return atoms_meant(atom) if atom.residue in protein.numbers and protein.type_of(atom.residue) == atom.type else ()


def _labelled(peaks: PeakList, axis: int) -> Iterator[tuple[Atom, float]]:
    for label, ppm in zip(peaks.labels or (), peaks.positions[:, axis], strict=False):
        if label and axis < len(label) and (atom := label[axis]):
            yield atom, float(ppm)


def _differences(seen: list[tuple[Atoms, float]], known: dict[Atoms, float]) -> Floats:
    """One for each known atom: how much higher an axis has it."""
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
