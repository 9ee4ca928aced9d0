"""Turn what the user knows into limits on which roots each residue may take. Residues count from 0."""

from collections.abc import Collection
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.backbone.peak_table import PeakTable
from lian_engine.errors import LianError
from lian_engine.group.labels import LabelledPeak, labelled_peaks
from lian_engine.group.roots import Roots, with_roots
from lian_engine.lists.axes import NUCLEI
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import Ppm
from lian_engine.model.knowledge import Knowledge, Placement, TypeRestriction
from lian_engine.model.protein import Protein

REACH = 1.2 * np.array(
    [NUCLEI[letter].least_tolerance for letter in "NH"]
)  # how far a root may lie from the position that the user gives for it
WIDEST_AMIDE = 3 * REACH  # peaks further apart than this cannot be of one amide, whatever their labels say
RESTATED = 2  # in overlaps: a residue fixed twice this close is fixed once, as either position may be off
OWN_PEAK = 1e-3  # shrinks the distance to the root of a labelled HSQC peak, so that it is the one chosen


class _NoRoot(LianError):
    """No root is free at the position that a rule names."""


@dataclass(frozen=True, eq=False)
class Constraints:
    allowed: Bools
    """Shape (residues, roots)."""
    fixed: dict[int, int]
    """The root of each fixed residue."""
    invisible: frozenset[int]
    labelled: list[LabelledPeak]
    set_aside: tuple[Placement, ...] = ()
    """The fixed placements that had to yield."""

    def without(self, residues: Collection[int], roots: Collection[int]) -> "Constraints":
        """With these residues invisible and these roots unplaced, but for what the user has fixed."""
        allowed = self.allowed.copy()
        allowed[list(residues)] = allowed[:, list(roots)] = False
        allowed[list(self.fixed), list(self.fixed.values())] = True
        return replace(self, allowed=allowed, invisible=self.invisible | set(residues))


def constrain(
    peaks: PeakTable, roots: Roots, protein: Protein, knowledge: Knowledge, strict: bool
) -> tuple[Constraints, Roots]:
    """Also returns the roots, with one more for each labelled amide that had none.

    Unless `strict`, a rule whose amide has no root is passed over: later passes find more roots.
    """
    labelled = labelled_peaks(peaks, protein) if knowledge.keep_labels else []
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
    for residue, root in fixed.items():
        if not allowed[residue, root]:
            why = "is a proline, which has no amide" if letters[residue] == "P" else "is also ruled out, or invisible"
            raise LianError(f"{_name(protein, residue)} is fixed at {_at(roots.position[root])}, but {why}. Drop one.")
    side_chains = np.isin(roots.peak, [item.peak for item in labelled if item.residue is None])
    allowed[:, list(fixed.values())] = allowed[:, side_chains] = allowed[list(fixed)] = False
    allowed[list(fixed), list(fixed.values())] = True
    return Constraints(allowed, fixed, invisible, labelled, tuple(set_aside)), roots


def _fix_labels(
    peaks: PeakTable, roots: Roots, protein: Protein, labelled: list[LabelledPeak]
) -> tuple[dict[int, int], Roots]:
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
    residue = _index(placement.residue, protein, placement.source)
    where = placement.source or "The fixed assignments"
    nearest = _root_at(placement, roots)
    # Overlapped amides are two roots at about one position, so either will do.
    further = _distances(roots, np.array([placement.n, placement.h]))
    further -= further[nearest]
    overlap = np.hypot(*resolution.amide / REACH)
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
    """Fix it, unless that would go against anything else that the user has said. Returns whether it holds."""
    tried, residue = dict(fixed), placement.residue - protein.first_residue
    try:
        _fix(placement, tried, roots, protein, resolution)
    except LianError:
        return False
    if allowed[residue, tried[residue]]:
        fixed.update(tried)
    return fixed == tried


def _root_at(rule: Placement | TypeRestriction, roots: Roots) -> int:
    position = np.array([rule.n, rule.h])
    distance = _distances(roots, position)
    if not distance.min(initial=np.inf) <= 1:
        where = rule.source or "What you fixed or restricted"
        raise _NoRoot(f"{where}: there is no amide at {_at(position)}. Give the position of its peak, or leave it out.")
    return int(distance.argmin())


def _roots_at(rule: Placement | TypeRestriction, roots: Roots, resolution: Ppm) -> Ints:
    """The nearest root, and any that overlaps with it."""
    overlaps = (np.abs(roots.position - (rule.n, rule.h)) <= resolution.amide / 2).all(axis=1)
    return np.union1d(np.flatnonzero(overlaps), _root_at(rule, roots))


def _distances(roots: Roots, position: Floats) -> Floats:
    """In units of REACH."""
    return np.hypot(*((roots.position - position) / REACH).T)


def _index(number: int, protein: Protein, where: str) -> int:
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
