"""Turn what the user knows into limits on which roots each residue may take."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from lian_engine import tuning
from lian_engine.errors import LianError
from lian_engine.group.roots import with_roots
from lian_engine.group.strips import Roots, Strips
from lian_engine.maths.arrays import Bools, Ints
from lian_engine.model.experiments import ROLES
from lian_engine.model.knowledge import Knowledge, Placement, TypeRestriction
from lian_engine.model.peaks import Floats
from lian_engine.model.protein import Protein
from lian_engine.register.noise import Quality
from lian_engine.register.table import Data

REACH = np.array(tuning.MIN_TOLERANCE[:2]) * 1.2
INSISTENCE = 25.0
"""Added to the gain of a peak in the role that the user gave it, so that no grouping leaves it out."""


class _NoRoot(LianError):
    """No root is free at the position that a rule names."""


@dataclass(frozen=True, eq=False)
class Constraints:
    """Residues count from 0."""

    allowed: Bools
    """Shape (residues, roots)."""
    fixed: dict[int, int]
    """The root of each fixed residue."""
    invisible: frozenset[int]


@dataclass(frozen=True)
class LabelledPeak:
    """A peak that the user has assigned to a residue's amide, and perhaps to one of its roles."""

    peak: int
    residue: int | None
    """None for a peak of a side chain, which no residue may take."""
    role: int | None
    where: str


def labelled_peaks(data: Data, protein: Protein, knowledge: Knowledge) -> list[LabelledPeak]:
    found = []
    for peak in range(len(data.row)) if knowledge.keep_labels else ():
        source = data.sources[data.source[peak]]
        if not (source.peak_list and source.peak_list.labels and (label := source.peak_list.labels[data.row[peak]])):
            continue
        n, h, carbon = ([label[column] for column in source.columns] + [None])[:3]
        amide, where = n or h, source.peak_list.where(data.row[peak])
        if amide is None or source.experiment.noe:
            continue
        if amide.residue not in protein.numbers or protein.type_of(amide.residue) != amide.type:
            raise LianError(
                f"{where}: the sequence has no {amide.type}{amide.residue}. Check the label or the numbering."
            )
        if n and h and n.residue != h.residue:
            raise LianError(f"{where}: its N and H are labelled as different residues. Correct or remove the label.")
        if amide.name not in ("N", "H"):
            found.append(LabelledPeak(peak, None, None, where))
            continue
        role = carbon.name + {0: "", 1: "-1"}.get(amide.residue - carbon.residue, "?") if carbon else None
        index = None if role is None else ROLES.index(role) if role in source.experiment.roles else -1
        found.append(LabelledPeak(peak, amide.residue - protein.first_residue, index, where))
    return found


def constrain(
    data: Data,
    quality: Quality,
    roots: Roots,
    protein: Protein,
    knowledge: Knowledge,
    labelled: list[LabelledPeak],
    strict: bool,
) -> tuple[Constraints, Roots]:
    """Also returns the roots, with one more for each labelled amide that had none.

    Unless `strict`, a rule whose amide has no root is passed over: later passes find more roots.
    """
    fixed, roots = _fix_labels(data, quality, roots, protein, labelled)
    invisible = frozenset(_index(number, protein, "The invisible residues") for number in knowledge.invisible)
    letters, is_table = np.array(list(protein.sequence)), data.systems is not None
    allowed = np.ones((len(letters), len(roots)), dtype=bool)
    allowed[list(invisible)] = allowed[letters == "P"] = False
    pass_over = nullcontext() if strict or is_table else suppress(_NoRoot)
    for placement in knowledge.fixed:
        with pass_over:
            _fix(placement, fixed, roots, protein, 1e-9 if is_table else tuning.OVERLAP)
    for rule in knowledge.types:
        fits = np.isin(letters, [*rule.types.upper(), "X"])
        with pass_over:
            allowed[:, _roots_at(rule, roots, is_table)] &= (np.append(True, fits[:-1]) if rule.preceding else fits)[
                :, None
            ]
    for placement in knowledge.forbidden:
        with pass_over:
            allowed[_index(placement.residue, protein, placement.source), _roots_at(placement, roots, is_table)] = False
    for residue, root in fixed.items():
        if not allowed[residue, root]:
            why = "is a proline, which has no amide" if letters[residue] == "P" else "is also ruled out, or invisible"
            raise LianError(f"{_name(protein, residue)} is fixed at {_at(roots.position[root])}, but {why}. Drop one.")
    side_chains = np.isin(roots.peak, [item.peak for item in labelled if item.residue is None])
    allowed[:, list(fixed.values())] = allowed[:, side_chains] = allowed[list(fixed)] = False
    allowed[list(fixed), list(fixed.values())] = True
    return Constraints(allowed, fixed, invisible), roots


def insist(data: Data, strips: Strips, constraints: Constraints, labelled: list[LabelledPeak]) -> Strips:
    """Keep each labelled peak to its residue's root and to its role, or to the role that may overlap with it."""
    gain = strips.gain.copy()
    for item in labelled:
        rows = np.flatnonzero(strips.peak == item.peak)
        mine = rows[strips.root[rows] == (-1 if item.residue is None else constraints.fixed[item.residue])]
        gain[np.setdiff1d(rows, mine)] = -np.inf
        if item.role is not None:
            gain[np.ix_(mine, (data.slots[:, 1] % 3 != item.role % 3) | (item.role < 0))] = -np.inf
            gain[np.ix_(mine, data.slots[:, 1] == item.role)] += INSISTENCE
    return replace(strips, gain=gain)


def _fix_labels(
    data: Data, quality: Quality, roots: Roots, protein: Protein, labelled: list[LabelledPeak]
) -> tuple[dict[int, int], Roots]:
    amides, fixed = quality.shifts(data)[:, :2], dict[int, int]()
    by_residue: dict[int, list[LabelledPeak]] = {}
    for item in labelled:
        if item.residue is not None:
            by_residue.setdefault(item.residue, []).append(item)
    for residue, items in by_residue.items():
        for item in items[1:]:
            if (np.abs(amides[item.peak] - amides[items[0].peak]) > 3 * REACH).any():
                raise LianError(
                    f"{item.where} and {items[0].where} are both labelled {_name(protein, residue)}, but lie at "
                    f"{_at(amides[item.peak])} and {_at(amides[items[0].peak])}. Remove one of the labels."
                )
        position = np.median(amides[[item.peak for item in items]], axis=0)
        distance = _distances(roots, position)
        distance[np.isin(roots.peak, [item.peak for item in items])] *= 1e-3
        distance[list(fixed.values())] = np.inf
        if not len(roots) or distance.min() > 1:
            fixed[residue], roots = len(roots), with_roots(data, quality, roots, position[None])
        else:
            fixed[residue] = int(distance.argmin())
    return fixed, roots


def _fix(placement: Placement, fixed: dict[int, int], roots: Roots, protein: Protein, overlap: float) -> None:
    residue = _index(placement.residue, protein, placement.source)
    where = placement.source or "The fixed assignments"
    nearest = _root_at(placement, roots)
    distance = _distances(roots, np.array([placement.n, placement.h]))
    if residue in fixed:
        if distance[fixed[residue]] > distance[nearest] + 2 * overlap:
            other = _at(roots.position[fixed[residue]])
            raise LianError(f"{where}: {_name(protein, residue)} is already fixed at {other}. Keep one of the two.")
        return
    # Overlapped amides are two roots at about one position, so either will do.
    free = [
        root
        for root in np.argsort(distance)[:4]
        if root not in fixed.values() and distance[root] < distance[nearest] + overlap
    ]
    if not free:
        other = _name(protein, next(k for k, root in fixed.items() if root == nearest))
        raise _NoRoot(
            f"{where}: {other} is already fixed to the amide at {_at(roots.position[nearest])}. Keep one of the two."
        )
    fixed[residue] = int(free[0])


def _root_at(rule: Placement | TypeRestriction, roots: Roots) -> int:
    position = np.array([rule.n, rule.h])
    distance = _distances(roots, position)
    if not distance.min(initial=np.inf) <= 1:
        where = rule.source or "What you fixed or restricted"
        raise _NoRoot(f"{where}: there is no amide at {_at(position)}. Give the position of its peak, or leave it out.")
    return int(distance.argmin())


def _roots_at(rule: Placement | TypeRestriction, roots: Roots, is_table: bool) -> Ints:
    """The nearest root, and any that overlaps with it."""
    gaps = np.abs(roots.position - (rule.n, rule.h))
    reach = np.array(tuning.SAME_AMIDE) / 2 * (not is_table)
    return np.union1d(np.flatnonzero((gaps <= reach).all(axis=1)), _root_at(rule, roots))


def _distances(roots: Roots, position: Floats) -> Floats:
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
    return f"N {position[0]:.2f}, H {position[1]:.3f}"
