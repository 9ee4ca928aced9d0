"""The assigned shifts beside those that a structure or a file expects, and how well they agree, in words.

The report, expected.tsv and the terminal all take their numbers from here.
"""

import math
from dataclasses import dataclass, replace
from statistics import fmean

from lian_engine.model.atoms import BACKBONE
from lian_engine.model.result import SURE, Comparison, Disagreement, Expected, Result, Shift
from lian_engine.write.findings import span
from lian_engine.write.safe_text import count

ATOMS = (*BACKBONE, "HA")
"""The atoms that may be expected, in the order in which they are shown."""


@dataclass(frozen=True)
class Pair:
    """One atom's expected shift, and its assigned shift if it has one."""

    expected: Expected
    measured: Shift | None


def pairs_of(comparison: Comparison, result: Result) -> list[Pair]:
    """Every expected shift, residue by residue. The measured HA of a Gly is the mean of its two, and needs both."""
    measured = {(shift.residue, shift.atom): shift for shift in result.all_shifts}
    for number in result.protein.numbers:
        if (first := measured.get((number, "HA2"))) and (second := measured.get((number, "HA3"))):
            mean, least = (first.value + second.value) / 2, min(first.confidence, second.confidence)
            measured[number, "HA"] = replace(first, atom="HA", value=mean, confidence=least)
    in_order = sorted(comparison.shifts, key=lambda each: (each.residue, ATOMS.index(each.atom)))
    return [Pair(each, measured.get((each.residue, each.atom))) for each in in_order]


def sure_rms(pairs: list[Pair]) -> dict[str, float]:
    """For each atom with a sure shift, the root mean square of measured minus expected, in ppm."""
    squares: dict[str, list[float]] = {atom: [] for atom in ATOMS}
    for pair in pairs:
        if pair.measured and pair.measured.confidence >= SURE:
            squares[pair.expected.atom].append((pair.measured.value - pair.expected.value) ** 2)
    return {atom: math.sqrt(fmean(each)) for atom, each in squares.items() if each}


def fit_line(comparison: Comparison, result: Result) -> str:
    """How a structure or a file fits, in a sentence or two."""
    if comparison.fits_nowhere:
        return f"{comparison.name} does not fit the peaks, and was set aside."
    covered = len({each.residue for each in comparison.shifts})
    line = f"{comparison.name} covers {covered} of {count(len(result.residues), 'residue')}"
    line += f", and was set aside for {len(comparison.set_aside)}." if comparison.set_aside else "."
    rms = ", ".join(f"{ppm:.2f} in {atom}" for atom, ppm in sure_rms(pairs_of(comparison, result)).items())
    if not rms:
        return f"{line} There is no sure shift to compare with it."
    return f"{line} The sure shifts differ from it by {rms} (RMS, ppm)."


def disagreement_text(disagreement: Disagreement, result: Result) -> str:
    stretch = [each for each in result.residues if disagreement.first <= each.number <= disagreement.last]
    return f"{span(stretch)} {disagreement.text}."
