"""Readings one step from the best, which the search may have passed over."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.model.side_chains import aliphatic_groups, bonds_between
from lian_engine.side_chains.readings import Readings
from lian_engine.side_chains.start import Start

SUITS = 0.7  # ppm: a spin system may be another residue's if it has that one's CA or CB within this
MOST_OFFERS = 6  # of other residues' spin systems, for each residue
MOST_BRANCHES = 2  # of those, whose branches are offered too
SWAPPABLE = 9.0  # ppm: groups whose carbons lie further apart are never taken for each other


def variants_of(best: Readings, start: Start) -> tuple[Ints, Floats]:
    """Residues and shifts. Those of which the user has decided anything get none."""
    found = [*_exchanged(best, start), *((best.residue, shifts) for shifts in _rearranged(best))]
    residue, shifts = map(np.concatenate, zip(*found, strict=True))
    is_open = ~np.isin(residue, list(start.decided))
    return residue[is_open], shifts[is_open]


def _exchanged(best: Readings, start: Start) -> Iterator[tuple[Ints, Floats]]:
    """Each residue is offered the spin systems of the others of its type whose CA and CB are most like its own.

    From the closest it is also offered each branch alone.
    """
    carbons = ~best.expected.is_amide & np.isfinite(start.shifts).any(axis=0)
    gaps = np.abs(start.shifts[:, None, carbons] - best.shifts[:, carbons])
    misfit = np.nan_to_num(gaps, nan=SUITS / 2).clip(0, 2 * SUITS).sum(axis=2)
    misfit[(start.residues[:, None] == best.residue) | ~(gaps < SUITS).any(axis=2)] = np.inf
    offers = np.argsort(misfit, axis=1, kind="stable")[:, :MOST_OFFERS]
    row, rank = np.nonzero(np.isfinite(np.take_along_axis(misfit, offers, axis=1)))
    residue, offered, is_close = start.residues[row], best.shifts[offers[row, rank]], rank < MOST_BRANCHES
    yield residue, offered
    own = best.shifts[np.searchsorted(best.residue, residue[is_close])]
    for branch in _branches(best.expected.letter):
        yield residue[is_close], np.where(np.isin(best.expected.atoms, branch), offered[is_close], own)


def _branches(letter: str) -> Iterator[list[str]]:
    """The atoms from each gamma carbon on."""
    groups = aliphatic_groups(letter)
    for gamma in (group for group in groups if group.depth == 2):
        branch = (group for group in groups if bonds_between(letter, gamma, group) == group.depth - gamma.depth)
        yield [atom for group in branch for atom in (group.heavy, *group.protons)]


def _rearranged(best: Readings) -> Iterator[Floats]:
    """With two groups in each other's places, with a CH2's protons at one shift, and without a proton."""
    atoms, usual = best.expected.atoms, np.nan_to_num(best.shifts).max(axis=0)
    groups = [[atoms.index(atom) for atom in (g.heavy, *g.protons)] for g in aliphatic_groups(best.expected.letter)]
    for one, other in combinations(groups, 2):
        if len(one) == len(other) and abs(usual[one[0]] - usual[other[0]]) < SWAPPABLE:
            yield _with(best.shifts, one + other, best.shifts[:, other + one])
    for _, *protons in groups:
        for proton in protons:
            yield _with(best.shifts, [proton], np.nan)
            if len(protons) == 2:
                yield _with(best.shifts, protons, best.shifts[:, [proton]])


def _with(shifts: Floats, atoms: list[int], values: Floats | float) -> Floats:
    shifts = shifts.copy()
    shifts[:, atoms] = values
    return shifts
