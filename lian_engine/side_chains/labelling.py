"""Label the peaks that lie where the assigned atoms put them."""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite
from typing import NamedTuple

import numpy as np

from lian_engine.confidence.rules import FAR_PEAK
from lian_engine.lists.aligned import AlignedList
from lian_engine.maths.arrays import best_of_each, near
from lian_engine.model.molecule import GROUPS, NEXT_AMIDE, OWN_AMIDE
from lian_engine.model.protein import Atom
from lian_engine.model.result import PeakUse, Result, Shift
from lian_engine.side_chains.aliphatic import Aliphatic
from lian_engine.side_chains.decisions import Decided
from lian_engine.side_chains.nh2 import due_from_nh2
from lian_engine.side_chains.peak_sets import REACH, carbon_images, widened_noise

DISTANCES, SHARES_KEPT = (2.5, REACH), (1.0, FAR_PEAK.factor)
"""At so many units of the noise from its atoms, a label keeps this share of its chance."""


class ToLabel(NamedTuple):
    """A side chain whose peaks are wanted."""

    residue: int
    """Counted from 0."""
    atoms: Mapping[str, Shift]
    only: str | None = None
    """If given, only this atom's peaks are wanted."""


class Due(NamedTuple):
    """A peak that should be there."""

    side_chain: int
    """Its place among those that are labelled."""
    atoms: tuple[Shift, ...]
    """On each of the experiment's axes."""


class Labeller(NamedTuple):
    """The lists, and what is known besides the side chains' shifts."""

    result: Result
    aliphatic: Aliphatic
    backbone_lists: list[AlignedList]
    decided: Mapping[int, Decided]

    def peaks_of(self, side_chains: Sequence[ToLabel]) -> list[list[PeakUse]]:
        """For each of them. A peak that the user has labelled gets no other label."""
        found: list[list[PeakUse]] = [[] for _ in side_chains]
        taken = {(use.list, use.row) for each in self.decided.values() for use in each.peaks}
        side_chains = [each._replace(atoms=self._with_amides(each)) for each in side_chains]
        for index, peaks in enumerate([each.peaks for each in self.aliphatic.lists] + self.backbone_lists):
            aliphatic = self.aliphatic.due(index) if index < len(self.aliphatic.lists) else {}
            nh2 = {letter: due_from_nh2(letter, peaks.experiment) for letter in GROUPS}
            due = [
                Due(place, tuple(atoms[name] for name in peak))
                for place, (k, atoms, only) in enumerate(side_chains)
                for peak in (*aliphatic.get(k, ()), *nh2[self.result.protein.sequence[k]])
                if (only is None or only in peak) and atoms.keys() >= set(peak)
            ]
            for place, use in _labels_in(peaks, list(dict.fromkeys(due))):
                if (use.list, use.row) not in taken:
                    found[place].append(use)
        return found

    def _with_amides(self, side_chain: ToLabel) -> dict[str, Shift]:
        """Its atoms that have a place, and the residue's amide and the next, where their peaks are."""
        k, found = side_chain.residue, {name: each for name, each in side_chain.atoms.items() if isfinite(each.value)}
        for residue, names in zip(self.result.residues[k : k + 2], (OWN_AMIDE, NEXT_AMIDE), strict=False):
            if residue.best and residue.is_assigned:
                for name, atom, value in zip(names, "NH", (residue.best.n, residue.best.h), strict=True):
                    found[name] = Shift(residue.number, residue.type, atom, value, 0.0, residue.confidence)
        return found


def _labels_in(peaks: AlignedList, due: list[Due]) -> Iterator[tuple[int, PeakUse]]:
    """Each with its side chain. A label goes to the nearest peak, and is as sure as the least sure of its atoms."""
    (peak, positions), noise = carbon_images(peaks), widened_noise(peaks.experiment.axes, peaks.axes)
    places = np.reshape([[atom.value for atom in each.atoms] for each in due], (-1, len(noise)))
    which, image = near(places, positions, REACH * noise)
    distance = np.linalg.norm((places[which] - positions[image]) / noise, axis=1)
    nearest = [row for row in best_of_each(which, -distance).tolist() if distance[row] < REACH]
    axes = np.argsort(peaks.columns).tolist()
    for row, share in zip(nearest, np.interp(distance[nearest], DISTANCES, SHARES_KEPT).tolist(), strict=True):
        side_chain, atoms = due[which[row]]
        label = tuple(Atom(atoms[axis].residue, atoms[axis].type, atoms[axis].atom) for axis in axes)
        chance = round(share * min(atom.confidence for atom in atoms), 4)
        yield side_chain, PeakUse(peaks.index, int(peaks.rows[peak[image[row]]]), label, chance)


def as_labelled(letter: str, shifts: Mapping[str, Shift]) -> dict[str, Shift]:
    """The same, but two protons of one shift both go under their pseudo-atom."""
    found = dict(shifts)
    for group in GROUPS[letter]:
        pair = [shifts[name] for name in group.protons if name in shifts]
        if len(pair) == 2 and pair[0].value == pair[1].value:
            least = min(pair, key=lambda shift: shift.confidence)
            both = Shift(least.residue, letter, group.pseudo_atom, least.value, least.error, least.confidence)
            found |= dict.fromkeys(group.protons, both)
    return found
