"""Assign HA and the aliphatic atoms, and say which peaks they should have."""

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite
from typing import NamedTuple

import numpy as np

from lian_engine.lists.aligned import AlignedList
from lian_engine.model.experiments import DIAGONALS, Experiment
from lian_engine.model.protein import Protein
from lian_engine.model.result import Shift
from lian_engine.run import Run
from lian_engine.side_chains.anchors import CARBONS, Anchors
from lian_engine.side_chains.choice import Choice, choose
from lian_engine.side_chains.expected import NO_ATOM, Expected
from lian_engine.side_chains.picking import counts
from lian_engine.side_chains.rivals import LEAST_OFFERED, Alternative
from lian_engine.side_chains.rounds import run_rounds


class Learned(NamedTuple):
    """Of one list."""

    peaks: AlignedList
    detected: float


class Aliphatic(NamedTuple):
    choices: list[Choice]
    lists: list[Learned]
    anchors: Anchors

    def shifts(self, protein: Protein) -> Iterator[Shift]:
        """Of every atom that meets a peak, CA and CB too, however unsure."""
        for choice in self.choices:
            readings, expected = choice.readings, choice.readings.expected
            measured = np.stack([readings.shifts, choice.errors, choice.confidence], axis=2)
            for row, atom in np.argwhere(np.isfinite(choice.errors) & ~expected.is_amide).tolist():
                number = protein.numbers[readings.residue[row]]
                yield Shift(number, expected.letter, expected.atoms[atom], *measured[row, atom].round(4).tolist())

    def alternatives(self, protein: Protein) -> list[list[Alternative]]:
        """For each residue, every shift that is worth offering for one of its atoms, the chosen ones too."""
        found: list[list[Alternative]] = [[] for _ in protein.numbers]
        for choice in self.choices:
            readings, expected, others = choice.readings, choice.readings.expected, choice.runners_up
            seen = np.nonzero(np.isfinite(choice.errors) & ~expected.is_amide)
            chosen = *seen, readings.shifts[seen[0]], choice.confidence[seen]
            rest = others.row, others.atom, others.shifts, choice.confidence_of_runners_up
            rows, atoms, shifts, confidences = map(np.concatenate, zip(chosen, rest, strict=True))
            for at in np.flatnonzero(confidences >= LEAST_OFFERED).tolist():
                named = zip(expected.atoms, shifts[at].round(4).tolist(), expected.is_amide, strict=True)
                side_chain = {atom: value for atom, value, is_amide in named if not is_amide and isfinite(value)}
                k, atom = readings.residue[rows[at]], expected.atoms[atoms[at]]
                shift = Shift(protein.numbers[k], expected.letter, atom, side_chain[atom], 0.0, float(confidences[at]))
                found[k].append(Alternative(shift, side_chain))
        return found

    def due(self, index: int) -> dict[int, list[tuple[str, ...]]]:
        """By residue, the atoms of each peak that one list should have, under Expected's names."""
        found: dict[int, list[tuple[str, ...]]] = {}
        for choice in self.choices:
            peaks = _peaks_of(choice.readings.expected, index, self.lists[index].peaks.experiment)
            found |= dict.fromkeys(choice.readings.residue.tolist(), peaks)
        return found


def assign_aliphatic(lists: list[AlignedList], anchors: Anchors, run: Run) -> Aliphatic:
    if not lists or not anchors.types_seen:
        return Aliphatic([], [], anchors)
    evidence, types = run_rounds(lists, anchors, run)
    looked_for, met = counts(evidence, types).reshape(2, len(evidence.sets), -1).sum(axis=2)
    learned = []
    for index, peaks in enumerate(lists):
        own = index if peaks.experiment.further_axes else -1  # A 13C-HSQC has only roots.
        both = zip(peaks.axes, evidence.sets[own].axes, strict=True)
        axes = tuple(replace(axis.moved(refined.offset), noise=refined.noise) for axis, refined in both)
        learned.append(Learned(replace(peaks, axes=axes), met[own] / max(looked_for[own], 1)))
    choices = []
    for each in types:
        run.check_time()
        choices.append(choose(each, evidence, anchors))
    return Aliphatic(choices, learned, anchors)


def _peaks_of(expected: Expected, index: int, experiment: Experiment) -> list[tuple[str, ...]]:
    """The atoms of each peak of one list, with its diagonal. The backbone labels the C(CO)NH's CA and CB."""
    names = [tuple(expected.atoms[atom] for atom in peak if atom != NO_ATOM) for peak in expected.on_axis.tolist()]
    cross_peaks = [peak for peak, peak_set in zip(names, expected.peak_set, strict=True) if peak_set == index]
    if experiment.has_amides:
        has_diagonal = any(peak.roles[0] in DIAGONALS for peak in experiment.peaks)
        return [peak for peak in cross_peaks if peak[-1] not in CARBONS] + [("N", "H", "H")] * has_diagonal
    roots = [dict(zip("Ch", peak, strict=True)) for peak in names if len(peak) == 2]
    return cross_peaks + [tuple(root[axis] for axis in experiment.axes) for root in roots]
