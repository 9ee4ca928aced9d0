"""Label the peaks that lie where the assigned atoms put them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats
from lian_engine.maths.arrays import best_of_each, near
from lian_engine.model.protein import Atom
from lian_engine.model.result import PeakUse, Shift
from lian_engine.model.side_chains import GROUPS
from lian_engine.side_chains.lists import SideList
from lian_engine.side_chains.peak_sets import REACH

DISTANCES, SHARES_KEPT = (2.5, REACH), (1.0, 0.6)
"""At so many units of the noise from its atoms, a label keeps this share of its chance."""


class Due(NamedTuple):
    """A peak that should be there."""

    residue: int
    """Whose side chain it belongs to."""
    atoms: tuple[Shift, ...]
    """On each of the experiment's axes."""


def labels_in(peaks: SideList, noise: Floats, due: Iterable[Due]) -> dict[int, list[PeakUse]]:
    """By residue. Each label goes to the nearest peak, and is as sure as the least sure of its atoms."""
    due, found = list(dict.fromkeys(due)), defaultdict(list)
    peak, positions = peaks.images()
    places = np.reshape([[atom.value for atom in each.atoms] for each in due], (-1, len(noise)))
    which, image = near(places, positions, REACH * noise)
    distance = np.linalg.norm((places[which] - positions[image]) / noise, axis=1)
    nearest = [row for row in best_of_each(which, -distance).tolist() if distance[row] < REACH]
    axes = np.argsort(peaks.columns).tolist()
    for row, share in zip(nearest, np.interp(distance[nearest], DISTANCES, SHARES_KEPT).tolist(), strict=True):
        residue, atoms = due[which[row]]
        label = tuple(Atom(atoms[axis].residue, atoms[axis].type, atoms[axis].atom) for axis in axes)
        chance = round(share * min(atom.confidence for atom in atoms), 4)
        found[residue].append(PeakUse(peaks.index, int(peaks.rows[peak[image[row]]]), label, chance))
    return found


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
