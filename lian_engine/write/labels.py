"""Which peak gets which label, and how Sparky spells it."""

from collections import defaultdict
from dataclasses import dataclass

from lian_engine.model.protein import Atom, Label
from lian_engine.model.result import Result


@dataclass(frozen=True)
class Claim:
    """One assigned residue's use of a peak."""

    label: Label
    confidence: float
    amide_confidence: float


def claims(result: Result, index: int) -> dict[int, list[Claim]]:
    """By row of one list. An overlapped peak has several: the surest residue's first, and its own carbon first."""
    found = defaultdict(set)
    for residue in result.residues:
        for use in residue.best.peaks if residue.is_assigned and residue.best else ():
            if use.list == index and any(use.label):
                found[use.row].add(Claim(use.label, residue.confidence * use.chance, residue.confidence))
    return {row: sorted(rivals, key=_precedence) for row, rivals in found.items()}


def _precedence(claim: Claim) -> tuple[float, int, str]:
    return -claim.amide_confidence, len({atom.residue for atom in claim.label if atom}), spell(claim.label)


def group(atom: Atom) -> str:
    return f"{atom.type}{atom.residue}"


def spell(label: Label) -> str:
    """Such as G23N-A22CA-G23H. The residue is left out where it repeats that of the axis before."""
    return "-".join(
        "?" if atom is None else atom.name if before and group(before) == group(atom) else group(atom) + atom.name
        for before, atom in zip((None, *label), label, strict=False)
    )
