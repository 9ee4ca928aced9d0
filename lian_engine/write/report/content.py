"""What the report shows, as plain data for its scripts."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job, Options
from lian_engine.model.result import GRADES, Candidate, Residue, Result, Shift
from lian_engine.version import VERSION
from lian_engine.write import findings
from lian_engine.write.labels import leftovers
from lian_engine.write.report.hsqc_figure import STYLE
from lian_engine.write.report.hsqc_plot import HsqcPlot
from lian_engine.write.report.label_places import RULES
from lian_engine.write.report.peak_rows import peak_row
from lian_engine.write.report.side_chains import carbon_hsqc_peaks, side_chain
from lian_engine.write.report.strips import strips
from lian_engine.write.side_chains import Confidences, aliphatic_atoms
from lian_engine.write.text import one_line, probability

CONTOUR_UNITS = (0.0002, 0.002)  # ppm of H and of N: a contour is still smooth when one peak fills the plot

Holders = dict[object, list[int]]
"""The assigned residues that use each peak or spin system."""


def scope(result: Result) -> str:
    return "Backbone and side-chain assignment" if any(aliphatic_atoms(result).values()) else "Backbone assignment"


def title(result: Result) -> str:
    return one_line(result.protein.name) or scope(result)


def content(job: Job, result: Result, export_confidence: float, plot: HsqcPlot) -> dict[str, Any]:
    shifts = defaultdict(list)
    for shift in result.shifts:
        shifts[shift.residue].append(shift)
    tally, holders, defaults = findings.tally(result), _holders(result), asdict(Options())
    chains = {chain.residue: side_chain(job, result, chain) for chain in result.side_chains if chain.shifts}
    aliphatic, all_shifts = aliphatic_atoms(result), result.all_shifts
    return {
        "version": VERSION,
        "grades": [each._asdict() for each in GRADES],
        "tally": [(kind, tally[kind]) for kind in findings.CLASSES if tally[kind]],
        "poorLink": findings.POOR_LINK,
        "notices": findings.notices(result),
        "checks": findings.checks(result),
        "residues": [
            _residue(job, result, each, shifts[each.number], holders)
            | {"sideChain": chains.get(each.number), "aliphatic": list(_rounded(aliphatic[each.number]))}
            for each in result.residues
        ],
        "leftovers": [asdict(left) | {"peaks": len(left.peaks)} for left in leftovers(result)],
        "strips": strips(job, result),
        "hsqc": _hsqc(plot),
        "labelRules": RULES,
        "figure": STYLE,
        "carbonPeaks": list(carbon_hsqc_peaks(job, result)),
        "sources": [peaks.name for peaks in job.lists],
        "lists": result.lists,
        "hasSideChainLists": any(
            EXPERIMENTS[each.experiment].is_for_side_chains for each in result.lists if each.experiment
        ),
        "spinSystems": job.spin_systems and {"name": job.spin_systems.name, "rows": len(job.spin_systems.ids)},
        "optimum": findings.optimum_text(result),
        "referencing": result.referencing,
        "deuterated": result.deuterated,
        "trosy": result.trosy,
        "options": {name: value for name, value in asdict(job.options).items() if value != defaults[name]},
        "exportConfidence": export_confidence,
        "exported": (sum(shift.confidence >= export_confidence for shift in all_shifts), len(all_shifts)),
    }


def _rounded(atoms: Confidences) -> Iterator[tuple[str, str | None]]:
    return ((atom, None if confidence is None else probability(confidence, 2)) for atom, confidence in atoms.items())


def _residue(job: Job, result: Result, residue: Residue, shifts: list[Shift], holders: Holders) -> dict[str, Any]:
    return {
        "number": residue.number,
        "type": residue.type,
        "name": findings.name(residue),
        "status": residue.status,
        "assigned": residue.is_assigned,
        "kind": findings.class_of(residue, result),
        "score": residue.score,
        "note": residue.note,
        "links": residue.links,
        "secondary": residue.secondary_shifts,
        "structure": residue.structure,
        "shifts": [(shift.atom, round(shift.value, 3), probability(shift.confidence, 2)) for shift in shifts],
        "best": residue.best and _amide(residue.best),
        "peaks": [peak_row(job, result, use) for use in (residue.best.peaks if residue.best else ())],
        "alternatives": [_amide(rival) | {"holder": _holder(holders, rival)} for rival in residue.alternatives],
    }


def _amide(amide: Candidate) -> dict[str, Any]:
    return {
        "n": round(amide.n, 3),
        "h": round(amide.h, 3),
        "confidence": probability(amide.confidence, 2),
        "carbons": {role: round(ppm, 3) for role, ppm in amide.carbons.items()},
        "spinSystem": amide.spin_system,
    }


def _holders(result: Result) -> Holders:
    holders = defaultdict(list)
    for residue in result.residues:
        for part in _parts(residue.best) if residue.is_assigned and residue.best else ():
            holders[part].append(residue.number)
    return holders


def _holder(holders: Holders, rival: Candidate) -> int | None:
    """The number of the assigned residue that now has most of this amide's peaks, or its spin system."""
    votes = Counter(number for part in _parts(rival) for number in holders.get(part, ()))
    return min(votes, key=lambda number: (-votes[number], number), default=None)


def _parts(amide: Candidate) -> set[object]:
    return {(use.list, use.row) for use in amide.peaks} or {amide.spin_system or (amide.n, amide.h)}


def _hsqc(plot: HsqcPlot) -> dict[str, Any]:
    contours = plot.contours and {sign: list(map(_steps, lines)) for sign, lines in plot.contours._asdict().items()}
    return {
        "peaks": [vars(peak) for peak in plot.peaks],
        "whole": plot.view._asdict(),
        "contours": contours,
        "contourUnits": CONTOUR_UNITS,
        "fault": plot.fault,
    }


def _steps(line: Floats) -> list[int]:
    """A contour as its first H and N, and then the steps to each next corner, which are short to write."""
    return np.diff((line / CONTOUR_UNITS).round().astype(int), axis=0, prepend=0).ravel().tolist()
