"""Where each residue's strip lies in one list, and which of its peaks have labels."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median, median_low
from typing import Literal

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import ROLES, C, Range, Role
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom
from lian_engine.model.result import Candidate, ListHealth, PeakUse, Result
from lian_engine.spectra.data import Axis, Spectrum

CARBONYLS_ABOVE = 120.0  # ppm, midway between them and the aliphatic carbons

Panel = Literal["aliphatic", "carbonyl", "nitrogen", "proton"]
Strip = tuple[int, int]
"""A residue's number, and which of its amides: 0 for the best, and then its rivals from 1."""
Labels = dict[Strip, list[tuple[int, Atom]]]
"""By the strip that they are in: the rows of the labelled peaks, each with its atom on the upright axis."""


@dataclass(frozen=True, eq=False)
class Series:
    """One list's strips. Every shift is where the spectrum shows it, folded or not, less the list's offset."""

    name: str
    source: str
    panel: Panel
    roles: tuple[Role, ...]
    """What its upright axis can show."""
    centres: dict[Strip, tuple[float, float]]
    """The N and H of each strip. A candidate has one too, and so has every rival."""
    labels: Labels
    shifts: Floats
    """Shape (peaks, 3): N, H and the upright axis."""
    is_negative: Bools
    reliabilities: Floats
    is_sought: Bools
    lines: tuple[int, ...]
    list_index: int | None = None
    """Its place among the job's lists. None for a table of spin systems."""
    sweep_width_n: float | None = None
    spectrum: Spectrum | None = None
    """With the axes and the scale of `shifts`."""


def has_strips(health: ListHealth) -> bool:
    return bool(health.experiment and EXPERIMENTS[health.experiment].has_amides and len(health.axes or "") > 2)


def list_series(index: int, peaks: PeakList, result: Result, spectrum: Spectrum | None) -> Iterator[Series]:
    """One for each axis beyond the amide's, so a 4D list gives two. `spectrum` has the list's axes and scale."""
    health, count = result.lists[index], len(peaks.positions)
    experiment, letters, uses = EXPERIMENTS[health.experiment or ""], health.axes or "", _uses(result, index)
    for column in (column for column, letter in enumerate(letters) if letter not in "NH"):
        order = (letters.index("N"), letters.index("H"), column)
        further = _further_axis(health, peaks.positions[:, column])
        offsets = np.array([health.offsets.get(letters[axis], 0.0) for axis in order])
        offsets[2] *= further == 0  # Only the first of two carbon axes has its offset in the result.
        shifts = peaks.positions[:, order] - offsets
        shown = spectrum and spectrum.in_order(order).referenced(tuple(-offsets))
        if shown:  # The user may have moved a folded peak to its true shift.
            shifts[:, 0], shifts[:, 2] = folded(shifts[:, 0], shown.axes[0]), folded(shifts[:, 2], shown.axes[2])
        labels = {
            strip: [(use.row, atom) for use in mine if (atom := use.label[column])] for strip, mine in uses.items()
        }
        roles = experiment.roles_on(further)
        yield Series(
            name=experiment.name,
            source=peaks.name,
            panel=_panel(roles[0]),
            roles=roles,
            centres=dict(_centres(result, uses, shifts, shown)),
            labels=labels,
            shifts=shifts,
            is_negative=np.zeros(count, bool) if peaks.heights is None else peaks.heights < 0,
            reliabilities=np.full(count, np.nan) if peaks.reliabilities is None else peaks.reliabilities,
            is_sought=np.array(peaks.sought or [False] * count, dtype=bool),
            lines=peaks.lines or (0,) * count,
            list_index=index,
            sweep_width_n=shown.axes[0].sweep_width if shown else health.sweep_widths.get("N"),
            spectrum=shown,
        )


def table_series(result: Result) -> Iterator[Series]:
    """A table of spin systems has no peaks, so each carbon of a residue's row stands for one."""
    amides = _amides(result)
    for name, is_carbonyl in (("CA, CB", False), ("C", True)):
        roles = tuple(role for role in ROLES if (role.atom is C) == is_carbonyl)
        labels: Labels = defaultdict(list)
        shifts: dict[tuple[float, float, float], int] = {}  # A row may be one residue's, and another's rival.
        for (number, rank), amide in amides.items():
            for role in roles:
                if str(role) in amide.carbons and (owner := number + role.offset) in result.protein.numbers:
                    row = shifts.setdefault((amide.n, amide.h, amide.carbons[str(role)]), len(shifts))
                    labels[number, rank].append((row, Atom(owner, result.protein.type_of(owner), str(role.atom))))
        yield Series(
            name=name,
            source="",
            panel=_panel(roles[0]),
            roles=roles,
            centres={strip: (amide.n, amide.h) for strip, amide in amides.items()},
            labels=labels,
            shifts=np.reshape(list(shifts), (-1, 3)),
            is_negative=np.zeros(len(shifts), bool),
            reliabilities=np.full(len(shifts), np.nan),
            is_sought=np.zeros(len(shifts), bool),
            lines=(0,) * len(shifts),
        )


def _panel(role: Role) -> Panel:
    if role.atom.axis == "C":
        return "carbonyl" if role.atom is C else "aliphatic"
    return "nitrogen" if role.atom.axis == "N" else "proton"


def _further_axis(health: ListHealth, shifts: Floats) -> int:
    """Which of its experiment's further axes has these shifts. Those of a 4D list are a carbonyl and a CA."""
    experiment = EXPERIMENTS[health.experiment or ""]
    is_carbonyl = bool(len(shifts) and np.median(shifts) > CARBONYLS_ABOVE)
    fitting = (axis for axis in experiment.further_axes if (experiment.roles_on(axis)[0].atom is C) == is_carbonyl)
    return next(fitting, 0)


def _amides(result: Result) -> dict[Strip, Candidate]:
    return {
        (residue.number, rank): amide
        for residue in result.residues
        for rank, amide in enumerate((residue.best, *residue.alternatives))
        if amide
    }


def _uses(result: Result, index: int) -> dict[Strip, list[PeakUse]]:
    """By the strip of the amide that they show. A side chain may repeat a label of the backbone."""
    uses: dict[Strip, list[PeakUse]] = defaultdict(list)
    for strip, amide in _amides(result).items():
        uses[strip] = [use for use in amide.peaks if use.list == index]
    column = (result.lists[index].axes or "").index("H")
    for use in (use for chain in result.side_chains for use in chain.peaks if use.list == index):
        proton = use.label[column]
        if proton and proton.name == "H" and all(use.label != other.label for other in uses[proton.residue, 0]):
            uses[proton.residue, 0].append(use)
    return uses


def _centres(
    result: Result, uses: dict[Strip, list[PeakUse]], shifts: Floats, spectrum: Spectrum | None
) -> Iterator[tuple[Strip, tuple[float, float]]]:
    """On the amide's peaks if the list has any, and else where they would be."""
    n, h = shifts[:, :2].T.tolist()
    for strip, amide in _amides(result).items():
        if rows := [use.row for use in uses[strip]]:
            # Between two folds of N there is no peak.
            yield strip, (median_low([n[row] for row in rows]), median([h[row] for row in rows]))
        else:
            plane = folded(np.array(amide.n + amide.unfolding), spectrum.axes[0]) if spectrum else amide.n
            yield strip, (float(plane), amide.h)


def folded(shifts: Floats, axis: Axis) -> Floats:
    """Moved by whole sweep widths, where that brings them into the spectrum."""
    moved = shifts - axis.sweep_width * np.round((shifts - axis.ppm((axis.points - 1) / 2)) / axis.sweep_width)
    return np.where(Range(-1, axis.points).holds(axis.point(moved)), moved, shifts)
