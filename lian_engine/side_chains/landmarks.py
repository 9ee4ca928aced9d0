"""The C-H pairs that are known before the side chains are, by which their lists are put on the backbone's scale.

The backbone gives each CA and CB, and the priors say roughly where its proton should then be.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Floats, Ints
from lian_engine.model.atoms import STRIP_REACH
from lian_engine.model.molecule import GROUPS, aliphatic_groups
from lian_engine.priors.side_chain_priors import aliphatic_prior, usual_shift
from lian_engine.side_chains.anchors import Anchors

PROTON_SLACK = 0.12  # ppm added to the spread of HA and HB, as the protons' referencing is not yet known
ROOT_SPREAD = 0.025  # ppm, of one proton between two lists
NO_RESIDUE = -1


@dataclass(frozen=True, eq=False)
class Landmarks:
    """C-H pairs that are known before the side chains are: carbons, and where their protons are expected.

    They are in the order of their residues.
    """

    residue: Ints
    carbon: Floats
    proton: Floats
    spread: Floats

    def fit(self, which: Ints, protons: Floats) -> Floats:
        """How well each proton would do for one of these carbons: at most 1."""
        return np.exp(-0.5 * ((protons - self.proton[which]) / self.spread[which]) ** 2)


def backbone_landmarks(anchors: Anchors) -> Landmarks:
    """A landmark for each assigned CA and CB, whose proton is where the prior expects it."""
    proton, spread = np.full((2, *anchors.carbons.shape), np.nan)
    for letter in set(anchors.sequence) - {"X"}:
        prior, groups = aliphatic_prior(letter), aliphatic_groups(letter)[:2]
        residues = [k for k, each in enumerate(anchors.sequence) if each == letter]
        shifts = np.full((len(residues), len(prior.atoms)), np.nan)
        carbons = [prior.atoms.index(group.heavy) for group in groups]
        shifts[:, carbons] = (anchors.carbons - anchors.carbon_offset)[residues, : len(groups)]
        for column, group in enumerate(groups):
            expected = list(prior.expect_each(map(prior.atoms.index, group.protons), shifts))
            centres = np.array([each.centre for each in expected])
            proton[residues, column] = centres.mean(axis=0)
            spread[residues, column] = np.ptp(centres, axis=0) / 2 + (expected[0].share * expected[0].scale).sum(axis=1)
    known = np.isfinite(anchors.carbons + proton)
    return Landmarks(np.nonzero(known)[0], anchors.carbons[known], proton[known], spread[known] + PROTON_SLACK)


@cache
def usual_bonded_pairs() -> Floats:
    """The usual shifts of each aliphatic carbon with each of its protons, in every type of residue."""
    groups = ((letter, group) for letter in GROUPS for group in aliphatic_groups(letter))
    pairs = ((letter, (group.heavy, proton)) for letter, group in groups for proton in group.protons)
    return np.array([[usual_shift(letter, atom) for atom in atoms] for letter, atoms in pairs])


def landmarks_at(roots: Floats) -> Landmarks:
    """A landmark for each C-H root of the lists that are on the scale already."""
    return Landmarks(np.full(len(roots), NO_RESIDUE), roots[:, 0], roots[:, 1], np.full(len(roots), ROOT_SPREAD))


def in_assigned_strips(peaks: AlignedList, anchors: Anchors) -> tuple[Ints, Ints]:
    """The peaks at an assigned amide, and the residue that they show if they are strong ones."""
    strips = find_strips(peaks, anchors.amide, STRIP_REACH.amide)
    return strips.peak, strips.root + peaks.experiment.peaks[0].roles[0].offset
