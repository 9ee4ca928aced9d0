"""Which peak gets which label, and how Sparky spells it."""

from collections import defaultdict
from dataclasses import dataclass

from lian_engine.model.protein import Atom, Label
from lian_engine.model.result import Leftover, Result


@dataclass(frozen=True)
class Claim:
    """The use of a peak by an assigned residue, or by a side chain."""

    label: Label
    confidence: float
    amide_confidence: float | None = None
    """None for a side chain's claim."""


def claims(result: Result, index: int) -> dict[int, list[Claim]]:
    """By row of one list. An overlapped peak has several: the surest residue's first, and its own carbon first.

    The side chains' come after the backbone's, the surest first.
    """
    found = defaultdict(set)
    for residue in result.residues:
        for use in residue.best.peaks if residue.is_assigned and residue.best else ():
            if use.list == index and any(use.label):
                found[use.row].add(Claim(use.label, residue.confidence * use.chance, residue.confidence))
    for side_chain in result.side_chains:
        for use in side_chain.peaks:
            if use.list == index and any(use.label) and all(use.label != claim.label for claim in found[use.row]):
                found[use.row].add(Claim(use.label, use.chance))
    return {row: sorted(rivals, key=_precedence) for row, rivals in found.items()}


def _precedence(claim: Claim) -> tuple[bool, float, int, str]:
    confidence = claim.confidence if claim.amide_confidence is None else claim.amide_confidence
    residues = {atom.residue for atom in claim.label if atom}
    return claim.amide_confidence is None, -confidence, len(residues), spell(claim.label)


def leftovers(result: Result) -> list[Leftover]:
    """The result's, less the NH2 peaks that have found their residue and so have labels."""
    labelled = {(use.list, use.row) for side_chain in result.side_chains for use in side_chain.peaks}
    return [
        left
        for left in result.leftovers
        if left.kind != "side-chain NH2" or left.residue is None or labelled.isdisjoint(left.peaks)
    ]


def group(atom: Atom) -> str:
    return f"{atom.type}{atom.residue}"


def spell(label: Label) -> str:
    """Such as G23N-A22CA-G23H. The residue is left out where it repeats that of the axis before."""
    return "-".join(
        "?" if atom is None else atom.name if before and group(before) == group(atom) else group(atom) + atom.name
        for before, atom in zip((None, *label), label, strict=False)
    )
