"""report.html, and the figure hsqc.svg.

The report is one file that needs no network. This module gathers what it shows as plain data. The scripts beside it
draw the page from that, starting in page.js, and set all text as text.
"""

import html
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from string import Template
from typing import Any, NamedTuple
from xml.etree.ElementTree import tostring

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job, Options
from lian_engine.model.molecule import GROUPS, twin_of
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom
from lian_engine.model.result import GRADES, Candidate, Comparison, PeakUse, Residue, Result, Shift, SideChain
from lian_engine.model.stored import json_text
from lian_engine.version import VERSION
from lian_engine.write import comparisons, findings
from lian_engine.write.labelled_lists import labels_by_list, residue_name, spell
from lian_engine.write.report.hsqc_figure import STYLE, draw_figure, svg_file
from lian_engine.write.report.hsqc_plot import HsqcPlot, plot_of, positions_on
from lian_engine.write.report.label_places import RULES
from lian_engine.write.report.strip_panels import strips
from lian_engine.write.safe_text import one_line, probability

_SCRIPTS = (
    *("common", "place", "sequence", "label_places", "spectrum", "figure", "hsqc", "side_chains", "track"),
    *("secondary", "comparisons", "links", "residue", "contours", "strip", "strips", "page"),
)

CONTOUR_UNITS = (0.0002, 0.002)
"""Contours are rounded to these ppm of H and of N, at which they are still smooth when one peak fills the plot."""

Holders = dict[object, list[int]]
"""The assigned residues that use each peak or spin system."""


class PeakRow(NamedTuple):
    """A labelled peak as a short row, since a protein has thousands. `readPeak` in common.js names the columns."""

    list: int
    row: int
    line: int
    """The peak's line in the list's file, or 0 if it has none."""
    origin: str
    """How LIAN picked the peak. It is empty for a peak of the user's."""
    label: str
    shifts: str
    """Where the peak lies on the axes that are not the amide's."""
    chance: str
    atoms: str
    """All atoms that the peak shows, such as "S4 CB,S4 HB2,S4 HB3"."""


class PairRow(NamedTuple):
    """An expected shift beside the measured one, as a short row. `readPair` in comparisons.js names the columns."""

    residue: int
    atom: str
    expected: float
    width: float
    coil: float
    measured: float | None = None
    confidence: str | None = None


def report_and_figure(job: Job, result: Result, export_confidence: float) -> tuple[str, str]:
    """The texts of report.html and of hsqc.svg. The report holds the figure too, to print it and to hand it out."""
    plot = plot_of(job, result)
    figure = draw_figure(plot, _title(result))
    data = json_text(_page_data(job, result, export_confidence, plot), separators=(",", ":"))
    page = Template(_asset("page.html")).substitute(
        figure=tostring(figure, "unicode"),
        title=html.escape(_title(result)),
        headline=html.escape(findings.headline(result)),
        scope=_scope(result).lower(),
        side_chains=html.escape(findings.side_chain_line(result)),
        style=_asset("page.css"),
        data=data.replace("<", "\\u003c"),  # so that no name can close the element that holds the data
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )
    return page, svg_file(figure)


def _asset(name: str) -> str:
    return (files(__name__) / name).read_text(encoding="utf-8")


def _scope(result: Result) -> str:
    return (
        "Backbone and side-chain assignment"
        if any(findings.aliphatic_atoms(result).values())
        else "Backbone assignment"
    )


def _title(result: Result) -> str:
    return one_line(result.protein.name) or _scope(result)


def _page_data(job: Job, result: Result, export_confidence: float, plot: HsqcPlot) -> dict[str, Any]:
    shifts = defaultdict(list)
    for shift in result.shifts:
        shifts[shift.residue].append(shift)
    tally, holders, defaults = findings.tally(result), _holders(result), asdict(Options())
    chains = {chain.residue: _side_chain(job, result, chain) for chain in result.side_chains if chain.shifts}
    aliphatic, all_shifts = findings.aliphatic_atoms(result), result.all_shifts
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
        "leftovers": [asdict(left) | {"peaks": len(left.peaks)} for left in findings.leftovers(result)],
        "strips": strips(job, result),
        "hsqc": _hsqc(plot),
        "labelRules": RULES,
        "figure": STYLE,
        "carbonPeaks": list(_carbon_hsqc_peaks(job, result)),
        "comparisons": [_comparison(each, result) for each in result.comparisons],
        "comparedAtoms": comparisons.ATOMS,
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


def _rounded(atoms: findings.Confidences) -> Iterator[tuple[str, str | None]]:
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
        "shifts": _shift_rows(shifts),
        "best": residue.best and _amide(residue.best),
        "peaks": [_peak_row(job, result, use) for use in (residue.best.peaks if residue.best else ())],
        "alternatives": [_amide(rival) | {"holder": _holder(holders, rival)} for rival in residue.alternatives],
    }


def _side_chain(job: Job, result: Result, chain: SideChain) -> dict[str, Any]:
    return {
        "shifts": _shift_rows(chain.shifts),
        "hasPairs": any(twin_of(shift.type, shift.atom) for shift in chain.shifts),
        "restsOn": chain.rests_on,
        "peaks": sorted((_peak_row(job, result, use) for use in chain.peaks), key=lambda row: (row.list, row.label)),
    }


def _shift_rows(shifts: Iterable[Shift]) -> list[tuple[str, float, str]]:
    return [(shift.atom, round(shift.value, 3), probability(shift.confidence, 2)) for shift in shifts]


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
        for part in _peaks_or_spin_system(residue.best) if residue.is_assigned and residue.best else ():
            holders[part].append(residue.number)
    return holders


def _holder(holders: Holders, rival: Candidate) -> int | None:
    """The number of the assigned residue that now has most of this amide's peaks, or its spin system."""
    votes = Counter(number for part in _peaks_or_spin_system(rival) for number in holders.get(part, ()))
    return min(votes, key=lambda number: (-votes[number], number), default=None)


def _peaks_or_spin_system(amide: Candidate) -> set[object]:
    return {(use.list, use.row) for use in amide.peaks} or {amide.spin_system or (amide.n, amide.h)}


def _comparison(comparison: Comparison, result: Result) -> dict[str, Any]:
    pairs = comparisons.pairs_of(comparison, result)
    return {
        "name": comparison.name,
        "kind": comparison.kind,
        "fit": comparisons.fit_line(comparison, result),
        "pairs": list(map(_pair_row, pairs)),
        "rms": comparisons.sure_rms(pairs),
        "setAside": comparison.set_aside,
        "isSetAside": comparison.fits_nowhere,
        "disagreements": [
            asdict(each) | {"text": comparisons.disagreement_text(each, result)} for each in comparison.disagreements
        ],
    }


def _pair_row(pair: comparisons.Pair) -> PairRow:
    expected, shift = pair.expected, pair.measured
    row = PairRow(
        expected.residue, expected.atom, round(expected.value, 3), round(expected.width, 3), round(expected.coil, 3)
    )
    return row._replace(measured=round(shift.value, 3), confidence=probability(shift.confidence, 2)) if shift else row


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


def _carbon_hsqc_peaks(job: Job, result: Result) -> Iterator[dict[str, Any]]:
    """Every peak of each 13C-HSQC, folded or not as it is in the list, with its label if it has one."""
    for index, (peaks, health) in enumerate(zip(job.lists, result.lists, strict=True)):
        if not (health.experiment and health.axes and EXPERIMENTS[health.experiment].axes == "Ch"):
            continue
        c, h = positions_on("Ch", peaks, health).T
        by_row = labels_by_list(result)[index]
        for row in range(len(c)):
            point = {"n": round(c[row], 2), "h": round(h[row], 3), "list": index, "row": row}
            if row in by_row and (proton := by_row[row][0].label[health.axes.index("h")]):
                first = by_row[row][0]
                point |= {"label": spell(first.label), "confidence": probability(first.confidence, 2)}
                yield point | {"residue": proton.residue, "proton": proton.name}
            else:
                yield point | {"where": peaks.where(row)}


def _peak_row(job: Job, result: Result, use: PeakUse) -> PeakRow:
    peaks = job.lists[use.list]
    by_axis = zip(result.lists[use.list].axes or "", peaks.positions[use.row].tolist(), strict=False)
    return PeakRow(
        use.list,
        use.row,
        peaks.lines[use.row] if peaks.lines else 0,
        _pick_remark(peaks, use.row),
        spell(use.label),
        " ".join([f"{ppm:.2f}" for axis, ppm in by_axis if axis not in "NH"]),
        probability(use.chance, 2),
        ",".join([_atom_names(atom) for atom in use.label if atom]),
    )


def _pick_remark(peaks: PeakList, row: int) -> str:
    if peaks.reliabilities is None or math.isnan(reliability := peaks.reliabilities[row]):
        return ""
    return f" ({'sought' if peaks.sought and peaks.sought[row] else 'picked'}, {probability(reliability, 2)})"


@cache
def _atom_names(atom: Atom) -> str:
    """The names of all atoms that one in a label stands for, as QB does for HB2 and HB3."""
    names = next((each.protons for each in GROUPS.get(atom.type, ()) if each.pseudo_atom == atom.name), (atom.name,))
    return ",".join(f"{residue_name(atom)} {name}" for name in names)
