"""Assign HA and the aliphatic atoms: run the rounds, choose one proposal for each residue, and measure its shifts.

A residue takes the proposal that should have the most atoms right, which need not be its likeliest. A shift's
confidence has two factors: the calibrated chance that it is right if the backbone is, and the confidence of the amide,
or the CA or CB, from which the atom is reached.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite
from typing import NamedTuple

import numpy as np

from lian_engine.confidence.rules import SIDE_CHAIN_ATOM
from lian_engine.lists.aligned import AlignedList
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, join
from lian_engine.model.protein import Protein
from lian_engine.model.result import Shift
from lian_engine.run import Run
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.atom_confidence import (
    RUNNER_UP_WEIGHTS,
    ChosenAtoms,
    Features,
    RunnersUp,
    calibrated,
    features_of,
    runners_up,
)
from lian_engine.side_chains.competition import ScoredProposals
from lian_engine.side_chains.peak_sets import ObservedPeaks
from lian_engine.side_chains.proposals import Proposals
from lian_engine.side_chains.rivals import LEAST_OFFERED, Alternative
from lian_engine.side_chains.rounds import detection_counts, run_rounds
from lian_engine.side_chains.sightings import Sightings, sightings_in

LEAST_CHANCE = 0.002  # of a proposal that is compared with the others for the choice
TIE_BREAK = 100  # a proposal's own chance is divided by this, so that it only decides between equals


def assign_aliphatic(lists: list[AlignedList], anchors: Anchors, run: Run) -> "AliphaticAssignment":
    """The aliphatic shifts that these lists show. They must be on the backbone's scale already."""
    if not lists or not anchors.types_seen:
        return AliphaticAssignment([], [], [], anchors)
    observed, types = run_rounds(lists, anchors, run)
    used = _used_lists(lists, observed, types)
    chosen = [ChosenAtoms(scored, _with_most_atoms_right(scored), observed) for scored in types]
    seen = sightings_in([each.peaks for each in used], [each.proposals for each in chosen], len(anchors.sequence))
    choices = []
    for each in chosen:
        run.check_time()
        choices.append(_choice(each, features_of(each, observed, seen, anchors), anchors))
    return AliphaticAssignment(choices, used, seen, anchors)


class UsedList(NamedTuple):
    """A list with the offsets and the noise that the rounds have learned for it."""

    peaks: AlignedList
    detected: float
    """The share of the peaks that were looked for in it which it has."""


class Choice(NamedTuple):
    """The chosen side chains of one type. The arrays have a row for each residue, and a column for each atom."""

    proposals: Proposals
    errors: Floats
    """The standard error of each shift, or NaN for an atom that matches no peak."""
    backbone_confidence: Floats
    """The confidence of the backbone's atoms from which each atom is reached."""
    features: Features
    runners_up: RunnersUp

    @property
    def is_measured(self) -> Bools:
        """Whether each atom is an aliphatic one that matches a peak."""
        return np.isfinite(self.errors) & ~self.proposals.expected.is_amide

    @property
    def confidence(self) -> Floats:
        """Each shift's confidence. Twins of one shift share theirs, so they are exported together or not at all."""
        own = self.backbone_confidence * calibrated(self.features)
        shifts, twins = self.proposals.shifts, self.proposals.expected.twins
        return SIDE_CHAIN_ATOM.applied_to(np.where(shifts == shifts[:, twins], (own + own[:, twins]) / 2, own))

    @property
    def confidence_of_runners_up(self) -> Floats:
        """Each runner-up's confidence. An atom without a chosen shift goes by its residue's surest backbone atom."""
        surest = self.backbone_confidence.max(axis=1, keepdims=True)
        backbone = np.where(np.isfinite(self.errors), self.backbone_confidence, surest)
        others = self.runners_up
        return backbone[others.row, others.atom] * calibrated(others.features, RUNNER_UP_WEIGHTS)


class AliphaticAssignment(NamedTuple):
    """The chosen side chains of all types, with the lists and the anchors that they came from."""

    choices: list[Choice]
    lists: list[UsedList]
    sightings: list[Sightings]
    """What each of the lists shows of those side chains."""
    anchors: Anchors

    def shifts(self, protein: Protein) -> Iterator[Shift]:
        """The shift of every atom that matches a peak, CA and CB too, however unsure."""
        for choice in self.choices:
            proposals, expected = choice.proposals, choice.proposals.expected
            measured = np.stack([proposals.shifts, choice.errors, choice.confidence], axis=2)
            for row, atom in np.argwhere(choice.is_measured).tolist():
                number = protein.numbers[proposals.residue[row]]
                yield Shift(number, expected.letter, expected.atoms[atom], *measured[row, atom].round(4).tolist())

    def alternatives(self, protein: Protein) -> list[list[Alternative]]:
        """For each residue, every shift that is worth offering for one of its atoms, the chosen ones too."""
        found: list[list[Alternative]] = [[] for _ in protein.numbers]
        for choice in self.choices:
            proposals, expected, others = choice.proposals, choice.proposals.expected, choice.runners_up
            chosen_rows, chosen_atoms = np.nonzero(choice.is_measured)
            rows = np.append(chosen_rows, others.row)
            atoms = np.append(chosen_atoms, others.atom)
            shifts = np.vstack([proposals.shifts[chosen_rows], others.shifts])
            confidences = np.append(choice.confidence[choice.is_measured], choice.confidence_of_runners_up)
            for at in np.flatnonzero(confidences >= LEAST_OFFERED).tolist():
                named = zip(expected.atoms, shifts[at].round(4).tolist(), expected.is_amide, strict=True)
                side_chain = {atom: value for atom, value, is_amide in named if not is_amide and isfinite(value)}
                k, atom = proposals.residue[rows[at]], expected.atoms[atoms[at]]
                shift = Shift(protein.numbers[k], expected.letter, atom, side_chain[atom], 0.0, float(confidences[at]))
                found[k].append(Alternative(shift, side_chain))
        return found


def _choice(chosen: ChosenAtoms, features: Features, anchors: Anchors) -> Choice:
    backbone_confidence = _backbone_confidence(chosen, anchors)
    return Choice(chosen.proposals, chosen.errors, backbone_confidence, features, runners_up(chosen, features))


def _with_most_atoms_right(scored: ScoredProposals) -> Ints:
    """The row of each residue's proposal that agrees on the most atoms with its others, as their chances go."""
    proposals = scored.proposals
    likely = np.flatnonzero(scored.chance > LEAST_CHANCE)
    likely = likely[np.argsort(proposals.residue[likely], kind="stable")]
    one, other = join(proposals.residue[likely], proposals.residue[likely])
    right = proposals.agree(likely[one], likely[other]).sum(axis=1) * scored.chance[likely[other]]
    merit = group_sum(one, right, len(likely)) + scored.chance[likely] / TIE_BREAK
    return likely[best_of_each(proposals.residue[likely], merit)]


def _backbone_confidence(chosen: ChosenAtoms, anchors: Anchors) -> Floats:
    """The confidence of the surest way to each atom.

    An atom is reached from an amide, or through the HCCH spectra from CA or CB, or from an atom that an amide reaches.
    """
    residue = chosen.proposals.residue
    is_at_own_amide = chosen.total(chosen.is_from_amide & ~chosen.is_from_next_amide) > 0
    is_at_next_amide = chosen.total(chosen.is_from_next_amide) > 0
    is_in_hcch = chosen.total(~chosen.is_from_amide) > 0
    by_amide = np.maximum(
        is_at_own_amide * anchors.amide_confidence[residue, None],
        is_at_next_amide * anchors.amide_confidence[residue + 1, None],
    )
    by_hcch = np.maximum(anchors.carbon_confidence[residue].max(axis=1), by_amide.max(axis=1))
    return np.maximum(by_amide, is_in_hcch * by_hcch[:, None])


def _used_lists(lists: list[AlignedList], observed: ObservedPeaks, types: list[ScoredProposals]) -> list[UsedList]:
    looked_for, matched = detection_counts(observed, types)
    used = []
    for index, peaks in enumerate(lists):
        own = index if peaks.experiment.further_axes else -1  # A 13C-HSQC has only roots, which are the last set.
        both = zip(peaks.axes, observed.sets[own].axes, strict=True)
        axes = tuple(replace(axis.moved(refined.offset), noise=refined.noise) for axis, refined in both)
        used.append(UsedList(replace(peaks, axes=axes), matched[own].sum() / max(looked_for[own].sum(), 1)))
    return used
