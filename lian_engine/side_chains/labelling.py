"""Label the peaks that lie where the assigned atoms put them.

The labels do not come from the search's matches. Each peak that a side chain should give is looked for afresh at its
final shifts, so the same steps serve the user's fixed shifts, the NH2 groups, the diagonals and the rivals. A label
goes to the nearest peak, and is as sure as the least sure of its atoms.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite
from typing import NamedTuple

import numpy as np

from lian_engine.confidence.rules import FAR_PEAK
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.maths.arrays import best_of_each, near
from lian_engine.model.experiments import DIAGONALS, Experiment
from lian_engine.model.molecule import GROUPS, NEXT_AMIDE, OWN_AMIDE, expected_peaks, nh2_group
from lian_engine.model.protein import Atom
from lian_engine.model.result import PeakUse, Result, Shift
from lian_engine.side_chains.aliphatic import AliphaticAssignment
from lian_engine.side_chains.anchors import ANCHOR_CARBONS
from lian_engine.side_chains.expected_in_lists import NO_ATOM, ExpectedPeaks
from lian_engine.side_chains.peak_sets import REACH, carbon_images, widened_noise

# At so many units of the noise from its atoms, a label keeps this share of its chance. In between it falls evenly.
DISTANCES, SHARES_KEPT = (2.5, REACH), (1.0, FAR_PEAK.factor)

AtomNames = tuple[str, ...]
"""The names of a peak's atoms, on each of its experiment's axes."""


class ToLabel(NamedTuple):
    """A side chain whose peaks are wanted."""

    residue: int
    atoms: Mapping[str, Shift]
    only: str | None = None
    """If an atom is named here, only its peaks are wanted."""


class _PredictedPeak(NamedTuple):
    """A peak that should be there."""

    side_chain: int
    """The place of its side chain among those that are labelled."""
    atoms: tuple[Shift, ...]
    """The atom on each of the experiment's axes."""


class Labeller(NamedTuple):
    """The lists, and what is known besides the side chains' shifts."""

    result: Result
    aliphatic: AliphaticAssignment
    backbone_lists: list[AlignedList]

    def peaks_of(self, side_chains: Sequence[ToLabel]) -> list[list[PeakUse]]:
        """The labelled peaks of each side chain. A peak that the user has labelled gets no other label."""
        found: list[list[PeakUse]] = [[] for _ in side_chains]
        taken = {(use.list, use.row) for each in self.aliphatic.anchors.decisions.values() for use in each.peaks}
        side_chains = [each._replace(atoms=self._with_amides(each)) for each in side_chains]
        for peaks, aliphatic_peaks in self._lists():
            nh2_peaks = {letter: _nh2_peaks(letter, peaks.experiment) for letter in GROUPS}
            predicted = [
                _PredictedPeak(place, tuple(atoms[name] for name in names))
                for place, (k, atoms, only) in enumerate(side_chains)
                for names in (*aliphatic_peaks.get(k, ()), *nh2_peaks[self.result.protein.sequence[k]])
                if (only is None or only in names) and atoms.keys() >= set(names)
            ]
            for place, use in _labels_in(peaks, list(dict.fromkeys(predicted))):
                if (use.list, use.row) not in taken:
                    found[place].append(use)
        return found

    def _lists(self) -> Iterator[tuple[AlignedList, dict[int, list[AtomNames]]]]:
        """Each list, with the aliphatic peaks that each residue should have in it. The backbone's have none."""
        for index, (peaks, _) in enumerate(self.aliphatic.lists):
            by_residue: dict[int, list[AtomNames]] = {}
            for choice in self.aliphatic.choices:
                names = _aliphatic_peaks(choice.proposals.expected, index, peaks.experiment)
                by_residue |= dict.fromkeys(choice.proposals.residue.tolist(), names)
            yield peaks, by_residue
        for peaks in self.backbone_lists:
            yield peaks, {}

    def _with_amides(self, side_chain: ToLabel) -> dict[str, Shift]:
        """A side chain's atoms that have a place, and its residue's amide and the next, where their peaks are."""
        found = {name: shift for name, shift in side_chain.atoms.items() if isfinite(shift.value)}
        residues = self.result.residues[side_chain.residue : side_chain.residue + 2]
        for residue, names in zip(residues, (OWN_AMIDE, NEXT_AMIDE), strict=False):
            if residue.best and residue.is_assigned:
                for name, atom, value in zip(names, "NH", (residue.best.n, residue.best.h), strict=True):
                    found[name] = Shift(residue.number, residue.type, atom, value, 0.0, residue.confidence)
        return found


def as_labelled(letter: str, shifts: Mapping[str, Shift]) -> dict[str, Shift]:
    """A residue's shifts as labels name them: two protons of one shift both go under their pseudo-atom."""
    found = dict(shifts)
    for group in GROUPS[letter]:
        pair = [shifts[name] for name in group.protons if name in shifts]
        if len(pair) == 2 and pair[0].value == pair[1].value:
            least = min(pair, key=lambda shift: shift.confidence)
            both = Shift(least.residue, letter, group.pseudo_atom, least.value, least.error, least.confidence)
            found |= dict.fromkeys(group.protons, both)
    return found


def _aliphatic_peaks(expected: ExpectedPeaks, index: int, experiment: Experiment) -> list[AtomNames]:
    """The peaks of one residue type in one list, with the diagonal. The backbone labels the C(CO)NH's CA and CB."""
    names = [tuple(expected.atoms[atom] for atom in peak if atom != NO_ATOM) for peak in expected.on_axis.tolist()]
    cross_peaks = [peak for peak, peak_set in zip(names, expected.peak_set, strict=True) if peak_set == index]
    if experiment.has_amides:
        has_diagonal = any(peak.roles[0] in DIAGONALS for peak in experiment.peaks)
        return [peak for peak in cross_peaks if peak[-1] not in ANCHOR_CARBONS] + [("N", "H", "H")] * has_diagonal
    roots = [dict(zip("Ch", peak, strict=True)) for peak in names if len(peak) == ROOT_AXES]
    return cross_peaks + [tuple(root[axis] for axis in experiment.axes) for root in roots]


def _nh2_peaks(letter: str, experiment: Experiment) -> list[AtomNames]:
    """The peaks of a residue's NH2 in one list, if it has one."""
    group = nh2_group(letter)
    if not group or not experiment.has_amides or len(experiment.axes) > 3 or experiment.shows_contacts:
        return []
    if not experiment.further_axes:
        return [(group.heavy, proton) for proton in group.protons]
    return [peak.atoms for peak in expected_peaks(experiment, letter) if peak.is_from_nh2]


def _labels_in(peaks: AlignedList, predicted: list[_PredictedPeak]) -> Iterator[tuple[int, PeakUse]]:
    """For each predicted peak that the list has, the place of its side chain and the labelled peak."""
    peak, positions = carbon_images(peaks)
    noise = widened_noise(peaks.experiment.axes, peaks.axes)
    places = np.reshape([[atom.value for atom in each.atoms] for each in predicted], (-1, len(noise)))
    which, image = near(places, positions, REACH * noise)
    distance = np.linalg.norm((places[which] - positions[image]) / noise, axis=1)
    nearest = [row for row in best_of_each(which, -distance).tolist() if distance[row] < REACH]
    axes = np.argsort(peaks.columns).tolist()
    for row, share in zip(nearest, np.interp(distance[nearest], DISTANCES, SHARES_KEPT).tolist(), strict=True):
        side_chain, atoms = predicted[which[row]]
        label = tuple(Atom(atoms[axis].residue, atoms[axis].type, atoms[axis].atom) for axis in axes)
        chance = round(share * min(atom.confidence for atom in atoms), 4)
        yield side_chain, PeakUse(peaks.index, int(peaks.rows[peak[image[row]]]), label, chance)
