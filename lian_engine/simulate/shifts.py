"""Shifts drawn from the priors."""

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CA, CB
from lian_engine.priors.side_chains import draw
from lian_engine.priors.table import RANDOM_COIL, neighbour_effects, table, type_indices


def sample_shifts(sequence: str, rng: np.random.Generator, disordered: bool = False) -> Floats:
    """Plausible shifts for a made-up protein, shape (residues, BACKBONE), with NaN for atoms that give no peak."""
    priors, effects = table(), neighbour_effects(sequence)
    shifts, odds = np.empty((len(sequence), len(BACKBONE))), priors.start
    for k, kind in enumerate(type_indices(sequence.replace("X", "A"))):
        odds = odds * priors.propensity[kind]
        state = RANDOM_COIL if disordered else rng.choice(len(odds), p=odds / odds.sum())
        amide, carbons = (
            np.linalg.cholesky(scale[kind, state]) @ rng.standard_normal(scale.shape[-1])
            for scale in (priors.amide_scale, priors.carbon_scale)
        )
        shifts[k] = priors.mean[kind, state] + effects[k, state] + np.concatenate([amide, carbons])
        odds = priors.transition[state]
    letters = np.array(list(sequence))
    shifts[letters == "P", AMIDE_COLUMNS] = shifts[0, AMIDE_COLUMNS] = shifts[letters == "G", CB.column] = np.nan
    return shifts


def sample_side_chains(sequence: str, rng: np.random.Generator, shifts: Floats | None = None) -> list[dict[str, float]]:
    """Plausible shifts of each residue's HA and all beyond CB, which go with its CA and CB in `shifts`."""
    shifts = sample_shifts(sequence, rng) if shifts is None else shifts
    return [draw(letter, own[CA.column], own[CB.column], rng) for letter, own in zip(sequence, shifts, strict=True)]
