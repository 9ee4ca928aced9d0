"""What the report shows, as plain data for its scripts."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job, Options
from lian_engine.model.peaks import PeakList
from lian_engine.model.result import GRADES, Candidate, Residue, Result, Shift
from lian_engine.version import VERSION
from lian_engine.write import findings
from lian_engine.write.labels import leftovers, spell
from lian_engine.write.report.side_chains import carbon_hsqc_peaks, further_shifts, nh2_peaks, side_chain
from lian_engine.write.report.strips import strips
from lian_engine.write.side_chains import Confidences, aliphatic_atoms
from lian_engine.write.text import one_line, probability

Holders = dict[object, list[int]]
"""The assigned residues that use each peak or spin system."""


def scope(result: Result) -> str:
    return "Backbone and side-chain assignment" if any(aliphatic_atoms(result).values()) else "Backbone assignment"


def title(result: Result) -> str:
    return one_line(result.protein.name) or scope(result)


def content(job: Job, result: Result, export_confidence: float) -> dict[str, Any]:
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
        "leftovers": [
            asdict(left) | {"peaks": len(left.peaks), "echoes": _named(result, left.residue)}
            for left in leftovers(result)
        ],
        "strips": strips(job, result),
        "otherPeaks": list(_other_hsqc_peaks(job, result)),
        "nh2Peaks": list(nh2_peaks(result)),
        "carbonPeaks": list(carbon_hsqc_peaks(job, result)),
        "sources": [{"name": peaks.name, "numbering": "Line" if peaks.lines else "Peak"} for peaks in job.lists],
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
        "best": residue.best and _amide(residue.best) | {"peaks": list(_peaks(job, result, residue.best))},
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


def _peaks(job: Job, result: Result, amide: Candidate) -> Iterator[tuple[str, str, str]]:
    for use in amide.peaks:
        peaks = job.lists[use.list]
        yield peaks.where(use.row) + _origin(peaks, use.row), spell(use.label), further_shifts(job, result, use)


def _origin(peaks: PeakList, row: int) -> str:
    """Nothing for a peak of the user's."""
    if peaks.reliabilities is None or math.isnan(reliability := peaks.reliabilities[row]):
        return ""
    return f" ({'sought' if peaks.sought and peaks.sought[row] else 'picked'}, {probability(reliability, 2)})"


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


def _named(result: Result, number: int | None) -> str:
    return f"{result.protein.type_of(number)}{number}" if number is not None else ""


def _other_hsqc_peaks(job: Job, result: Result) -> Iterator[dict[str, Any]]:
    """HSQC peaks that no residue, side chain or leftover accounts for, so that the plot is the whole spectrum."""
    shown = {(use.list, use.row) for residue in result.residues if residue.best for use in residue.best.peaks}
    shown |= {(use.list, use.row) for chain in result.side_chains for use in chain.peaks}
    shown |= {place for left in result.leftovers for place in left.peaks}
    for index, (peaks, health) in enumerate(zip(job.lists, result.lists, strict=True)):
        if health.experiment == "HSQC" and health.axes:
            n, h = (peaks.positions[:, health.axes.index(axis)] - health.offsets.get(axis, 0) for axis in "NH")
            rows = (row for row in range(len(n)) if (index, row) not in shown and not peaks.is_doubtful[row])
            yield from ({"n": n[row], "h": h[row], "where": peaks.where(row)} for row in rows)
