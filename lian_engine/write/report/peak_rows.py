"""A labelled peak as a short row for the report's scripts, since a protein has thousands."""

import math
from functools import cache
from typing import NamedTuple

from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom
from lian_engine.model.result import PeakUse, Result
from lian_engine.model.side_chains import GROUPS
from lian_engine.write.labels import group, spell
from lian_engine.write.text import probability


class PeakRow(NamedTuple):
    """`readPeak` in common.js names these columns again."""

    list: int
    row: int
    line: int
    """In the list's file, or 0 if it has none."""
    origin: str
    """Empty for a peak of the user's."""
    label: str
    shifts: str
    """Where it lies on the axes that are not the amide's."""
    chance: str
    atoms: str
    """All that it shows, such as "S4 CB,S4 HB2,S4 HB3"."""


def peak_row(job: Job, result: Result, use: PeakUse) -> PeakRow:
    peaks = job.lists[use.list]
    by_axis = zip(result.lists[use.list].axes or "", peaks.positions[use.row].tolist(), strict=False)
    return PeakRow(
        use.list,
        use.row,
        peaks.lines[use.row] if peaks.lines else 0,
        _origin(peaks, use.row),
        spell(use.label),
        " ".join([f"{ppm:.2f}" for axis, ppm in by_axis if axis not in "NH"]),
        probability(use.chance, 2),
        ",".join([_atoms(atom) for atom in use.label if atom]),
    )


def _origin(peaks: PeakList, row: int) -> str:
    if peaks.reliabilities is None or math.isnan(reliability := peaks.reliabilities[row]):
        return ""
    return f" ({'sought' if peaks.sought and peaks.sought[row] else 'picked'}, {probability(reliability, 2)})"


@cache
def _atoms(atom: Atom) -> str:
    """A pseudo-atom, such as QB, stands for all of its protons."""
    names = next((each.protons for each in GROUPS.get(atom.type, ()) if each.pseudo_atom == atom.name), (atom.name,))
    return ",".join(f"{group(atom)} {name}" for name in names)
