"""Turn what the user knows into limits on which roots each residue may take. Residues count from 0.

The user may fix a residue at an amide's position, forbid such a placement, restrict an amide's type, mark a residue as
invisible, or label peaks. All of that becomes one table of the allowed pairs of residue and root. A labelled peak fixes
its residue, and is also held to its role while the peaks are grouped (`insist`).

Statements that contradict each other are an error that names the cure. The exception is a placement that `yields`: it
is set aside, and the result says so.
"""

from collections import Counter
from collections.abc import Collection
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips
from lian_engine.backbone.pooled_peaks import PeakTable, Slots, Source
from lian_engine.backbone.roots import Roots, with_roots
from lian_engine.errors import LianError
from lian_engine.lists.axes import NUCLEI
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import H, N, Ppm, Role
from lian_engine.model.job import Knowledge, Placement, TypeRestriction
from lian_engine.model.protein import Atom, Protein

INSISTENCE = 25.0
"""This is added to the gain of a peak in the role that the user gave it, so that no grouping leaves it out."""

# How far, in N and H, a root may lie from the position that the user gives for it.
STATED_REACH = 1.2 * np.array([NUCLEI[letter].least_tolerance for letter in "NH"])
WIDEST_AMIDE = 3 * STATED_REACH  # peaks further apart than this cannot be of one amide, whatever their labels say
RESTATED = 2  # in overlaps: a residue fixed twice this close is fixed once, as either position may be off
OWN_PEAK = 1e-3  # shrinks the distance to the root of a labelled HSQC peak, so that it is the one chosen


@dataclass(frozen=True)
class LabelledPeak:
    """A peak that the user has assigned to a residue's amide, and perhaps to one of its roles."""

    peak: int
    where: str
    residue: int | None = None
    """The residue, or None for a peak of a side chain, which no residue may take."""
    role: Role | None = None
    is_usable: bool = True
    """This is False if the label names an atom that is no role of its list."""


@dataclass(frozen=True, eq=False)
class Constraints:
    """What the user's knowledge allows."""

    allowed: Bools
    """Whether each residue may take each root, shape (residues, roots)."""
    fixed: dict[int, int]
    """The root of each fixed residue."""
    invisible: frozenset[int]
    labelled: list[LabelledPeak]
    set_aside: tuple[Placement, ...] = ()
    """The fixed placements that had to yield."""

    def without(self, residues: Collection[int], roots: Collection[int]) -> "Constraints":
        """The constraints with these residues invisible and these roots unplaced, unless the user fixed them."""
        allowed = self.allowed.copy()
        allowed[list(residues)] = allowed[:, list(roots)] = False
        allowed[list(self.fixed), list(self.fixed.values())] = True
        return replace(self, allowed=allowed, invisible=self.invisible | set(residues))


def constrain(
    peaks: PeakTable, roots: Roots, protein: Protein, knowledge: Knowledge, strict: bool
) -> tuple[Constraints, Roots]:
    """The constraints, and the roots with one more for each labelled amide that had none.

    Unless `strict`, a rule whose amide has no root is passed over: later passes find more roots.
    """
    labelled = _labelled_peaks(peaks, protein) if knowledge.keep_labels else []
    fixed, roots = _fix_labels(peaks, roots, protein, labelled)
    invisible = frozenset(_index(number, protein, "The invisible residues") for number in knowledge.invisible)
    letters = np.array(list(protein.sequence))
    allowed = np.ones((len(letters), len(roots)), dtype=bool)
    allowed[list(invisible)] = allowed[letters == "P"] = False

    pass_over = nullcontext() if strict else suppress(_NoRoot)
    for rule in knowledge.types:
        fits = np.isin(letters, [*rule.types.upper(), "X"])
        fits = np.append(True, fits[:-1]) if rule.preceding else fits
        with pass_over:
            allowed[np.ix_(~fits, _roots_at(rule, roots, peaks.resolution))] = False
    for placement in (each for each in knowledge.fixed if not each.yields):
        with pass_over:
            _fix(placement, fixed, roots, protein, peaks.resolution)
    set_aside = []
    for placement in (each for each in knowledge.fixed if each.yields):
        if not _fix_if_possible(placement, fixed, allowed, roots, protein, peaks.resolution):
            set_aside.append(placement)
    for placement in knowledge.forbidden:
        with suppress(LianError) if placement.yields else pass_over:
            residue = _index(placement.residue, protein, placement.source)
            if not (placement.yields and residue in fixed):
                allowed[residue, _roots_at(placement, roots, peaks.resolution)] = False

    _check_fixed(fixed, allowed, roots, protein)
    side_chains = np.isin(roots.peak, [item.peak for item in labelled if item.residue is None])
    allowed[:, list(fixed.values())] = allowed[:, side_chains] = allowed[list(fixed)] = False
    allowed[list(fixed), list(fixed.values())] = True
    return Constraints(allowed, fixed, invisible, labelled, tuple(set_aside)), roots


def insist(strips: CarbonStrips, slots: Slots, labelled: list[LabelledPeak], fixed: dict[int, int]) -> CarbonStrips:
    """Keep each labelled peak to its residue's root and to its role, or to the role that may overlap with it."""
    gain = strips.gain.copy()
    for item in labelled:
        rows = np.flatnonzero(strips.peak == item.peak)
        if item.residue is None or not item.is_usable:
            gain[rows] = -np.inf
            continue
        mine = rows[strips.root[rows] == fixed[item.residue]]
        gain[np.setdiff1d(rows, mine)] = -np.inf
        if item.role:
            gain[np.ix_(mine, ~slots.of_atom(item.role.atom))] = -np.inf
            gain[np.ix_(mine, slots.of(item.role))] += INSISTENCE
    return replace(strips, gain=gain)


def _labelled_peaks(peaks: PeakTable, protein: Protein) -> list[LabelledPeak]:
    """The peaks that the user has labelled.

    A folded peak that may be of two amides is left out, since its label cannot say where its residue is.
    """
    places, found = list(zip(peaks.source.tolist(), peaks.row.tolist(), strict=True)), []
    copies = Counter(places)
    for peak, (index, row) in enumerate(places):
        source = peaks.sources[index]
        given = source.peaks.peak_list
        if copies[index, row] == 1 and given.labels and not source.experiment.shows_contacts:
            label = given.labels[row]
            atoms = [label[column] for column in source.peaks.columns] if label else [None, None]
            if item := _labelled(peak, given.where(row), atoms, source, protein):
                found.append(item)
    return found


def _labelled(peak: int, where: str, atoms: list[Atom | None], source: Source, protein: Protein) -> LabelledPeak | None:
    """What one label says, or None if it names no amide. `atoms` are in the order of the experiment's axes."""
    n, h, *further = atoms
    if (amide := n or h) is None:
        return None
    if amide.residue not in protein.numbers or protein.type_of(amide.residue) != amide.type:
        raise LianError(f"{where}: the sequence has no {amide.type}{amide.residue}. Check the label or the numbering.")
    if n and h and n.residue != h.residue:
        raise LianError(f"{where}: its N and H are labelled as different residues. Correct or remove the label.")
    if amide.name not in (N, H):
        return LabelledPeak(peak, where)
    residue = amide.residue - protein.first_residue
    if not further or (atom := atoms[source.column]) is None:
        return LabelledPeak(peak, where, residue)
    roles = source.shown if source.experiment.shows_neighbours else source.roles
    role = next((role for role in roles if role == (atom.name, atom.residue - amide.residue)), None)
    return LabelledPeak(peak, where, residue, role, is_usable=role is not None)


class _NoRoot(LianError):
    """No root is free at the position that a rule names."""


def _check_fixed(fixed: dict[int, int], allowed: Bools, roots: Roots, protein: Protein) -> None:
    """Refuse a fixed placement that something else rules out."""
    for residue, root in fixed.items():
        if not allowed[residue, root]:
            is_proline = protein.sequence[residue] == "P"
            why = "is a proline, which has no amide" if is_proline else "is also ruled out, or invisible"
            raise LianError(f"{_name(protein, residue)} is fixed at {_at(roots.position[root])}, but {why}. Drop one.")


def _fix_labels(
    peaks: PeakTable, roots: Roots, protein: Protein, labelled: list[LabelledPeak]
) -> tuple[dict[int, int], Roots]:
    """The root of each residue that has labelled peaks, and the roots with any that had to be added."""
    fixed: dict[int, int] = {}
    by_residue: dict[int, list[LabelledPeak]] = {}
    for item in labelled:
        if item.residue is not None:
            by_residue.setdefault(item.residue, []).append(item)
    for residue, items in by_residue.items():
        mine = [item.peak for item in items]
        amides = peaks.amide[mine]
        for item, amide in zip(items, amides, strict=True):
            if (np.abs(amide - amides[0]) > WIDEST_AMIDE).any():
                raise LianError(
                    f"{item.where} and {items[0].where} are both labelled {_name(protein, residue)}, but lie at "
                    f"{_at(amide)} and {_at(amides[0])}. Remove one of the labels."
                )
        position = np.median(amides, axis=0)
        distance = _distances(roots, position)
        distance[np.isin(roots.peak, mine)] *= OWN_PEAK
        distance[list(fixed.values())] = np.inf
        if distance.min(initial=np.inf) > 1:
            fixed[residue], roots = len(roots), with_roots(peaks, roots, position[None])
        else:
            fixed[residue] = int(distance.argmin())
    return fixed, roots


def _fix(placement: Placement, fixed: dict[int, int], roots: Roots, protein: Protein, resolution: Ppm) -> None:
    """Enter a placement in `fixed`, at the nearest root that is free. Raises LianError if it clashes with another."""
    residue = _index(placement.residue, protein, placement.source)
    where = placement.source or "The fixed assignments"
    nearest = _root_at(placement, roots)
    # Overlapped amides are two roots at about one position, so either will do.
    further = _distances(roots, np.array([placement.n, placement.h]))
    further -= further[nearest]
    overlap = np.hypot(*resolution.amide / STATED_REACH)
    if residue in fixed:
        if further[fixed[residue]] > RESTATED * overlap:
            other = _at(roots.position[fixed[residue]])
            raise LianError(f"{where}: {_name(protein, residue)} is already fixed at {other}. Keep one of the two.")
        return
    free = [root for root in np.flatnonzero(further <= overlap).tolist() if root not in fixed.values()]
    if not free:
        other = _name(protein, next(k for k, root in fixed.items() if root == nearest))
        raise _NoRoot(
            f"{where}: {other} is already fixed to the amide at {_at(roots.position[nearest])}. Keep one of the two."
        )
    fixed[residue] = min(free, key=further.__getitem__)


def _fix_if_possible(
    placement: Placement, fixed: dict[int, int], allowed: Bools, roots: Roots, protein: Protein, resolution: Ppm
) -> bool:
    """Fix a placement, unless that goes against anything else that the user said. Returns whether it holds."""
    tried, residue = dict(fixed), placement.residue - protein.first_residue
    try:
        _fix(placement, tried, roots, protein, resolution)
    except LianError:
        return False
    if allowed[residue, tried[residue]]:
        fixed.update(tried)
    return fixed == tried


def _root_at(rule: Placement | TypeRestriction, roots: Roots) -> int:
    """The root nearest to the position that a rule names."""
    position = np.array([rule.n, rule.h])
    distance = _distances(roots, position)
    if not distance.min(initial=np.inf) <= 1:
        where = rule.source or "What you fixed or restricted"
        raise _NoRoot(f"{where}: there is no amide at {_at(position)}. Give the position of its peak, or leave it out.")
    return int(distance.argmin())


def _roots_at(rule: Placement | TypeRestriction, roots: Roots, resolution: Ppm) -> Ints:
    """The root nearest to the position that a rule names, and any that overlaps with it."""
    overlaps = (np.abs(roots.position - (rule.n, rule.h)) <= resolution.amide / 2).all(axis=1)
    return np.union1d(np.flatnonzero(overlaps), _root_at(rule, roots))


def _distances(roots: Roots, position: Floats) -> Floats:
    """How far each root lies from a position, in units of STATED_REACH."""
    return np.hypot(*((roots.position - position) / STATED_REACH).T)


def _index(number: int, protein: Protein, where: str) -> int:
    """The residue with this number, counted from 0."""
    if number not in protein.numbers:
        span = f"{protein.numbers[0]} to {protein.numbers[-1]}"
        raise LianError(
            f"{where or 'What you fixed'}: there is no residue {number}; they run from {span}. Check the numbering."
        )
    return number - protein.first_residue


def _name(protein: Protein, residue: int) -> str:
    return f"{protein.sequence[residue]}{residue + protein.first_residue}"


def _at(position: Floats) -> str:
    n, h = position
    return f"N {n:.2f}, H {h:.3f}"
