"""Which peak gets which label, and how Sparky spells it."""

from collections import defaultdict
from typing import NamedTuple

from lian_engine.model.protein import Atom, Label
from lian_engine.model.result import Leftover, Result


class Claim(NamedTuple):
    """The use of a peak by an assigned residue, or by a side chain."""

    label: Label
    confidence: float
    amide_confidence: float | None = None
    """None for a side chain's claim."""


Claims = dict[int, list[Claim]]
"""By row of one list. An overlapped peak has several: the surest residue's first, and its own carbon first.

The side chains' come after the backbone's, the surest first.
"""


def claims(result: Result) -> list[Claims]:
    """For each list."""
    found: list[Claims] = [defaultdict(list) for _ in result.lists]
    for residue in result.residues:
        confidence = residue.confidence
        for use in residue.best.peaks if residue.is_assigned and residue.best else ():
            if any(use.label):
                found[use.list][use.row].append(Claim(use.label, confidence * use.chance, confidence))
    for side_chain in result.side_chains:
        for use in side_chain.peaks:
            if any(use.label) and all(use.label != claim.label for claim in found[use.list][use.row]):
                found[use.list][use.row].append(Claim(use.label, use.chance))
    return [
        {row: sorted(set(rivals), key=_precedence) if len(rivals) > 1 else rivals for row, rivals in by_row.items()}
        for by_row in found
    ]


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
    parts, before = [], ""
    for atom in label:
        own = group(atom) if atom else ""
        parts.append("?" if atom is None else atom.name if own == before else own + atom.name)
        before = own
    return "-".join(parts)
