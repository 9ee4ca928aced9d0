"""Describe a grouping in the user's terms: its amide, its carbons and its labelled peaks."""

import numpy as np

from lian_engine.group.plausibility import Evidence
from lian_engine.group.roots import amide_positions
from lian_engine.maths.arrays import Bools
from lian_engine.model.experiments import CARBONS, ROLES
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import Candidate, PeakUse


def candidate(
    evidence: Evidence, protein: Protein, residue: int, grouping: int, confidence: float, roles: Bools
) -> Candidate:
    """The grouping as the residue's (counted from 0), with the peaks of the marked `roles` only."""
    data, groupings = evidence.data, evidence.groupings
    root, peaks = groupings.root[[grouping]], evidence.peaks[[grouping]]
    n, h = amide_positions(data, evidence.quality, evidence.roots, root, peaks)[0].tolist()
    confidence = round(float(confidence), 4)
    values = groupings.value[grouping].tolist()
    carbons = {
        role: round(value, 3)
        for role, value, shown in zip(ROLES, values, roles, strict=True)
        if shown and np.isfinite(value)
    }
    if data.systems is not None:
        return Candidate(n, h, confidence, carbons, (), data.systems.ids[evidence.roots.peak[root[0]]])
    filled = [(evidence.roots.peak[root[0]], None), *zip(peaks[0], data.slots[:, 1], strict=True)]
    uses = [
        _use(evidence, protein, residue, peak, role)
        for peak, role in filled
        if peak >= 0 and (role is None or roles[role])
    ]
    return Candidate(round(n, 4), round(h, 4), confidence, carbons, tuple(sorted(uses, key=lambda use: use.list)))


def _use(evidence: Evidence, protein: Protein, residue: int, peak: int, role: int | None) -> PeakUse:
    def atom(index: int, name: str) -> Atom | None:
        return Atom(protein.first_residue + index, protein.sequence[index], name) if index >= 0 else None

    source = evidence.data.sources[evidence.data.source[peak]]
    atoms = [atom(residue, "N"), atom(residue, "H")]
    if role is not None:
        atoms.append(atom(residue - int(role) // 3, CARBONS[role % 3]))
    return PeakUse(
        source.index, int(evidence.data.row[peak]), tuple(atoms[axis] for axis in np.argsort(source.columns))
    )
