"""Warnings about the sample: lists that do not belong together, a second form, and a chain that is written twice."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from lian_engine.backbone.peak_table import PeakTable
from lian_engine.confidence.hsqc import HsqcMatch
from lian_engine.group.groupings import Groupings
from lian_engine.learn.parameters import SecondForm
from lian_engine.lists.aligned import ROOT_AXES
from lian_engine.model.protein import Protein
from lian_engine.model.result import SURE


def odd_lists(peaks: PeakTable, matches: list[HsqcMatch]) -> Iterator[str]:
    moved = {match.source: match.moved for match in matches if match.moved}
    for index, source in peaks.users_sources:
        if index in moved:
            yield (
                f"{source.name} does not match the 3D lists: about {moved[index]:.0%} of its peaks have moved, each "
                "differently. Is it of another pH or temperature? None of its labels is sure. Give an HSQC of the "
                "same sample, or check them."
            )
        elif source.peaks.is_odd and source.column == ROOT_AXES:
            yield (
                f"{source.name} matches no other list in N and H, so none of its labels is sure. Is it of another "
                "sample, pH or temperature? Then leave it out. If it is only referenced differently, give its --offset."
            )


def two_forms(protein: Protein, second: SecondForm | None, answer: Groupings) -> Iterator[str]:
    if second:
        residues = np.flatnonzero(second.path.root >= 0)
        first, last = protein.numbers[residues[0]], protein.numbers[residues[-1]]
        unsure = np.flatnonzero(second.trust_in(answer) < SURE)
        doubt = f" At {_ranges(protein, unsure)} it is not sure which form is the stronger." if len(unsure) else ""
        yield (
            f"The protein shows two forms: {len(residues)} residues have a second strip, from {first} to {last}."
            f" The stronger form is assigned, and the shifts of the other are in minor_form.tsv.{doubt}"
        )


def repeated_chain(protein: Protein, copies: dict[int, int]) -> Iterator[str]:
    if copies:
        yield (
            f"Residues {_ranges(protein, copies)} repeat {_ranges(protein, copies.values())}, and the lists show one "
            "set of peaks, so nothing tells the copies apart. The first copy is assigned. For a homodimer, give the "
            "chain once."
        )


def _ranges(protein: Protein, residues: Iterable[int]) -> str:
    """Such as "3-7, 12", for residues counted from 0."""
    numbers = sorted({protein.numbers[residue] for residue in residues})
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
