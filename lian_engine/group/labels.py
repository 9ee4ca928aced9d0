"""The labels that the user has put on peaks, when they are to be kept."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips
from lian_engine.backbone.peak_table import PeakTable, Slots, Source
from lian_engine.errors import LianError
from lian_engine.model.atoms import H, N, Role
from lian_engine.model.protein import Atom, Protein

INSISTENCE = 25.0
"""Added to the gain of a peak in the role that the user gave it, so that no grouping leaves it out."""


@dataclass(frozen=True)
class LabelledPeak:
    """A peak that the user has assigned to a residue's amide, and perhaps to one of its roles."""

    peak: int
    where: str
    residue: int | None = None
    """Counted from 0. None for a peak of a side chain, which no residue may take."""
    role: Role | None = None
    is_usable: bool = True
    """False if its label names an atom that is no role of its list."""


def labelled_peaks(peaks: PeakTable, protein: Protein) -> list[LabelledPeak]:
    """A folded peak that may be of two amides is left out, since its label cannot say where its residue is."""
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
    """`atoms` are in the order of the experiment's axes."""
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


def insist(strips: CarbonStrips, slots: Slots, labelled: list[LabelledPeak], fixed: dict[int, int]) -> CarbonStrips:
    """Keep each labelled peak to its residue's root and to its role, or to the role that may overlap with it."""
    gain = strips.gain.copy()
    for item in labelled:
        rows = np.flatnonzero(strips.peak == item.peak)
        mine = (
            rows[strips.root[rows] == fixed[item.residue]] if item.residue is not None and item.is_usable else rows[:0]
        )
        gain[np.setdiff1d(rows, mine)] = -np.inf
        if item.role:
            gain[np.ix_(mine, ~slots.of_atom(item.role.atom))] = -np.inf
            gain[np.ix_(mine, slots.of(item.role))] += INSISTENCE
    return replace(strips, gain=gain)
