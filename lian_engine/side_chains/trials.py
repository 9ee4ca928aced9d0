"""The shifts that one more atom may have in each reading, and how likely each is before its peaks are counted."""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_max
from lian_engine.model.atoms import Range
from lian_engine.model.side_chains import element_of
from lian_engine.priors.side_chains import COINCIDE, SideChainPrior, aliphatic_prior
from lian_engine.side_chains.matches import Matches, Piles
from lian_engine.side_chains.peak_sets import closeness
from lian_engine.side_chains.readings import Readings
from lian_engine.side_chains.start import ANCHOR_NOISE, Start

STEP = {"H": 0.015, "C": 0.15}  # ppm between trial shifts
FURTHEST = {"H": 2.2, "C": 6.0}  # ppm beyond the means of the prior's parts, where an atom is still looked for
ANCHOR_STEPS = np.array([0.0, -0.15, 0.15, -0.3, 0.3, -0.5, 0.5, -0.7, 0.7])
"""In ppm. The HCCH spectra may show CA and CB a little apart from the backbone's value."""


class Trials(NamedTuple):
    reading: Ints
    shift: Floats
    chance: Floats
    gain: Floats
    """Roughly what its peaks would bring."""


def limits_of(letter: str, atom: int, start: Start) -> Range:
    prior = aliphatic_prior(letter)
    means, furthest = prior.mean[:, atom] + start.error[:, atom].mean(), FURTHEST[element_of(prior.atoms[atom])]
    fixed = [shift for each in start.decided.values() for shift in each.fixed_for(letter, prior.atoms[atom])]
    given = np.append(start.shifts[np.isfinite(start.shifts[:, atom]), atom], fixed)
    return Range(min([means.min() - furthest, *(given - 1)]), max([means.max() + furthest, *(given + 1)]))


def trials_for(readings: Readings, start: Start, atom: int, matches: Matches, is_again: bool) -> tuple[Trials, Floats]:
    """Also, for each reading, the chance left for the atom's lying where no peak shows it."""
    prior, own = aliphatic_prior(readings.expected.letter), np.searchsorted(start.residues, readings.residue)
    every, unseen = np.arange(len(readings)), np.ones(len(readings))
    piles = matches.piles(STEP[element_of(prior.atoms[atom])])
    piles = piles.take(_is_in_order(prior, atom, readings.shifts, piles))

    may_coincide = prior.twin[atom] >= 0 and not is_again
    asked = every if may_coincide else np.union1d(piles.reading, every[:1])
    outlook = prior.expect(atom, (readings.shifts - start.error[own])[asked][:, ~readings.expected.is_amide])
    by_part = outlook.parts_at(
        np.searchsorted(asked, piles.reading), piles.shift - start.error[own, atom][piles.reading]
    )
    is_apart = 1 - prior.unresolved[:, atom] * may_coincide
    found = [Trials(piles.reading, piles.shift, by_part @ is_apart * np.sqrt(2 * np.pi) * piles.error, piles.gain)]
    if is_again:
        return found[0], unseen

    ample = group_max(piles.reading, piles.gain, len(readings), 0.0)  # so that the trials below are worked out
    if may_coincide:
        first = readings.shifts[:, prior.twin[atom]]
        coinciding = np.where(np.isnan(first), 0, outlook.share @ prior.unresolved[:, atom])
        found, unseen = [*found, Trials(every, first, coinciding, ample)], 1 - coinciding
    given, doubt = start.shifts[own, atom], start.doubt[own, atom]
    found, unseen = [each._replace(chance=each.chance * doubt[each.reading]) for each in found], unseen * doubt
    if np.isfinite(given).any():
        for step in ANCHOR_STEPS if (readings.expected.root >= 0).any() else ANCHOR_STEPS[:1]:
            found.append(Trials(every, given + step, (1 - doubt) * closeness((step / ANCHOR_NOISE) ** 2), ample))
    return Trials(*map(np.concatenate, zip(*found, strict=True))), unseen


def _is_in_order(prior: SideChainPrior, atom: int, shifts: Floats, piles: Piles) -> Bools:
    """A first twin lies above the second."""
    least_gap = COINCIDE[element_of(prior.atoms[atom])]
    if prior.twin[atom] >= 0:
        return ~(piles.shift > shifts[piles.reading, prior.twin[atom]] - least_gap)
    if atom in prior.twin:
        return ~(piles.shift < shifts[piles.reading, np.argmax(prior.twin == atom)] + least_gap)
    return np.ones(len(piles.shift), dtype=bool)
