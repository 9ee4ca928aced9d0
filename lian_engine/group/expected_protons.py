"""Where each root's carbons lead one to expect the protons of its two residues, whatever the type of each."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from lian_engine.group.groupings import Groupings
from lian_engine.maths import Floats, Ints, student
from lian_engine.model.atoms import CA, CARBON_COLUMNS, CB, HA, HB, HS, OWN_COLUMNS, PRECEDING_COLUMNS
from lian_engine.model.experiments import Experiment
from lian_engine.model.side_chains import expected_peaks
from lian_engine.priors.any_residue import LETTERS, AnyResidue
from lian_engine.priors.mixtures import normalised
from lian_engine.priors.sample import Sample
from lian_engine.priors.side_chains import TAIL, aliphatic_prior

OWN, PRECEDING = SIDES = 0, 1
"""A root's two residues. A role's side is minus its offset."""
KINDS = (HA, HB, HS)
SLACK = 0.05  # ppm added to a proton's width, for noise and for what is left of the list's offset
MISREAD = 0.03  # the chance that a root's best grouping has the wrong carbons, which then say nothing of the type
LEAST_COUNT = 0.2  # of residues, for a type that the sequence lacks


class Proton(NamedTuple):
    """One proton or methyl of one residue type."""

    type: int
    """Its place in LETTERS."""
    kind: int
    """Its place in KINDS."""
    atom: int
    """Its place in the type's prior."""
    apart: float
    """The chance that it has a peak of its own, and does not share its twin's."""


@cache
def protons_of(experiments: tuple[Experiment, ...]) -> tuple[Proton, ...]:
    """Those that any of the experiments shows."""
    found = []
    for index, letter in enumerate(LETTERS):
        prior = aliphatic_prior(letter)
        apart = 1 - prior.share @ prior.coinciding * (prior.twin >= 0)
        peaks = (peak for each in experiments for peak in expected_peaks(each, letter) if not peak.is_from_nh2)
        shown = {(KINDS.index(peak.role.atom), prior.atoms.index(peak.atoms[-1])) for peak in peaks}
        found += [Proton(index, kind, atom, float(apart[atom])) for kind, atom in sorted(shown)]
    return tuple(found)


@dataclass(frozen=True, eq=False)
class ExpectedProtons:
    protons: tuple[Proton, ...]
    mean: Floats
    scale: Floats
    """Shape (SIDES, roots, protons)."""
    types: Floats
    """The chance of each type by the carbons alone, shape (SIDES, roots, LETTERS)."""

    @cached_property
    def _of_types(self) -> Floats:
        """The chance that a residue has each proton, with a peak of its own."""
        return self.types[..., [each.type for each in self.protons]] * [each.apart for each in self.protons]

    @cached_property
    def _is_kind(self) -> Floats:
        return np.eye(len(KINDS))[[each.kind for each in self.protons]]

    @cached_property
    def counts(self) -> Floats:
        """The number of distinct protons to expect, shape (SIDES, roots, KINDS)."""
        return self._of_types @ self._is_kind

    def density(self, side: int, root: Ints, shift: Floats) -> Floats:
        """Of each of these roots' shifts as each proton, shape (shifts, protons)."""
        return student.density(shift.astype(np.float32)[:, None] - self.mean[side, root], self.scale[side, root], TAIL)

    def per_ppm(self, side: int, root: Ints, shift: Floats) -> Floats:
        """How many protons to expect there, whatever the type. Shape (shifts, KINDS)."""
        return (self.density(side, root, shift) * self._of_types[side, root]) @ self._is_kind


def expect_protons(
    picks: Groupings, experiments: list[Experiment], sequence: str, sample: Sample, any_residue: AnyResidue
) -> ExpectedProtons:
    """`picks` has a grouping for each root."""
    carbons, protons = (
        np.vstack([picks.value[:, OWN_COLUMNS], picks.value[:, PRECEDING_COLUMNS]]),
        protons_of(tuple(experiments)),
    )
    mean, scale = np.zeros((2, len(carbons), len(protons)), dtype=np.float32)  # Single precision, for speed.
    for index, letter in enumerate(LETTERS):
        prior, columns = aliphatic_prior(letter), [k for k, each in enumerate(protons) if each.type == index]
        given = np.full((len(carbons), len(prior.atoms)), np.nan)
        for name, shifts in zip((CA, CB), (carbons - sample.added_to(index)[CARBON_COLUMNS]).T, strict=False):
            if name in prior.atoms:
                given[:, prior.atoms.index(name)] = shifts
        for column, parts in zip(columns, prior.expect_each([protons[k].atom for k in columns], given), strict=True):
            mean[:, column] = parts.centre
            spread = parts.scale**2 + (parts.mean - parts.centre[:, None]) ** 2
            scale[:, column] = np.sqrt((parts.share * spread).sum(axis=1) + SLACK**2)
    make_up = normalised(np.array([sequence.count(letter) + LEAST_COUNT for letter in LETTERS]))
    types = normalised(make_up * (any_residue.carbons_by_type(carbons).astype(float) + np.finfo(np.float32).tiny))
    types = (1 - MISREAD) * types + MISREAD * make_up
    by_side: list[np.ndarray] = [each.reshape(len(SIDES), len(picks), -1) for each in (mean, scale, types)]
    return ExpectedProtons(protons, *by_side)
