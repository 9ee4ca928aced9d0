"""Choose one reading for each residue, and measure its shifts."""

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite
from typing import NamedTuple

import numpy as np

from lian_engine.confidence.rules import SIDE_CHAIN_ATOM
from lian_engine.lists.aligned import AlignedList
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, join
from lian_engine.model.experiments import DIAGONALS, Experiment
from lian_engine.model.protein import Protein
from lian_engine.model.result import Shift
from lian_engine.run import Run
from lian_engine.side_chains.anchors import CARBONS, Anchors
from lian_engine.side_chains.atom_confidence import (
    RUNNER_UP_WEIGHTS,
    PerAtom,
    RunnersUp,
    calibrate,
    runners_up,
    signs_of,
)
from lian_engine.side_chains.candidates import Readings
from lian_engine.side_chains.competition import Weighed
from lian_engine.side_chains.decisions import LEAST_OFFERED, Alternative
from lian_engine.side_chains.expected_in_lists import NO_ATOM, Expected
from lian_engine.side_chains.peak_sets import Evidence
from lian_engine.side_chains.rounds import counts, run_rounds

WORTH_A_LOOK = 0.002  # the least chance of a reading that is compared with the others


class Choice(NamedTuple):
    """The side chains of one type. The arrays have a row for each residue, and a column for each atom."""

    readings: Readings
    errors: Floats
    """NaN for an atom that meets no peak."""
    trust: Floats
    """The confidence of the backbone from which the atom is reached."""
    signs: dict[str, Floats]
    runners_up: RunnersUp

    @property
    def confidence(self) -> Floats:
        """Twins of one shift share theirs, so that they are exported together or not at all."""
        own, shifts, twins = self.trust * calibrate(self.signs), self.readings.shifts, self.readings.expected.twins
        return SIDE_CHAIN_ATOM.applied_to(np.where(shifts == shifts[:, twins], (own + own[:, twins]) / 2, own))

    @property
    def confidence_of_runners_up(self) -> Floats:
        """An atom that has no shift in the chosen reading is trusted as far as the best of its residue's."""
        trust = np.where(np.isfinite(self.errors), self.trust, self.trust.max(axis=1, keepdims=True))
        return trust[self.runners_up.row, self.runners_up.atom] * calibrate(self.runners_up.signs, RUNNER_UP_WEIGHTS)


def choose(weighed: Weighed, evidence: Evidence, anchors: Anchors) -> Choice:
    per_atom = PerAtom(weighed, _most_agreed(weighed), evidence)
    signs = signs_of(per_atom, evidence, anchors)
    return Choice(per_atom.chosen, per_atom.errors, _trust(per_atom, anchors), signs, runners_up(per_atom, signs))


def _most_agreed(weighed: Weighed) -> Ints:
    """Each residue's reading with the most atoms right, as the chances go. That need not be its likeliest."""
    readings, likely = weighed.readings, np.flatnonzero(weighed.chance > WORTH_A_LOOK)
    likely = likely[np.argsort(readings.residue[likely], kind="stable")]
    one, other = join(readings.residue[likely], readings.residue[likely])
    right = readings.agree(likely[one], likely[other]).sum(axis=1) * weighed.chance[likely[other]]
    merit = group_sum(one, right, len(likely)) + weighed.chance[likely] / 100
    return likely[best_of_each(readings.residue[likely], merit)]


def _trust(per_atom: PerAtom, anchors: Anchors) -> Floats:
    """An atom is reached from an amide, or through the HCCH spectra from CA or CB, or from such an atom."""
    residue, from_next = per_atom.chosen.residue[:, None], per_atom.is_from_next
    by_own = (per_atom.total(per_atom.is_from_amide & ~from_next) > 0) * anchors.amide_confidence[residue]
    by_amide = np.maximum(by_own, (per_atom.total(from_next) > 0) * anchors.amide_confidence[residue + 1])
    by_carbons = anchors.carbon_confidence[per_atom.chosen.residue].max(axis=1)
    linked = np.maximum(by_carbons, by_amide.max(axis=1))[:, None]
    return np.maximum(by_amide, (per_atom.total(~per_atom.is_from_amide) > 0) * linked)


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
