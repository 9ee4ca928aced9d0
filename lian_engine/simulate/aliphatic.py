"""The spectra that show no amide: the 13C-HSQC and the HCCH experiments."""

from collections.abc import Iterator
from itertools import product
from math import prod

import numpy as np

from lian_engine.model.atoms import AtomName, Role
from lian_engine.model.experiments import Experiment
from lian_engine.model.side_chains import Group, aliphatic_groups
from lian_engine.simulate.peaks import Origin, Peak
from lian_engine.simulate.sample import intensities
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.side_chains import Chain, Spin

DIAGONAL_HEIGHT = 3.0
"""Most of the signal stays on the carbon that it started from."""


def aliphatic_peaks(
    experiment: Experiment, chains: list[Chain], settings: Settings, rng: np.random.Generator
) -> Iterator[Peak]:
    """Each carbon with each of its protons, and on any further axis all that these reach, themselves included."""
    roles = experiment.peaks[0].roles
    offsets = [settings.aliphatic_referencing * (axis == "C") for axis in experiment.axes]
    for chain, intensity in zip(chains, intensities(len(chains), settings.intensity_spread, rng), strict=True):
        origin = Origin("side chain", chain.residue, " ".join(map(str, roles)))
        for group in aliphatic_groups(chain.letter):
            partners = [list(_partners(chain, group, role)) for role in roles]
            for spins in product(chain.carbons(group), chain.protons(group), *partners):
                position = tuple(spin.shift + offset for spin, offset in zip(spins, offsets, strict=True))
                # The root's proton stands for its carbon too.
                height = intensity * prod(spin.height for spin in spins[1:])
                yield Peak(position, height, origin, (tuple(spin.atom for spin in spins),))


def _partners(chain: Chain, root: Group, role: Role) -> Iterator[Spin]:
    for group, bonds in chain.reach(root).items():
        if bonds <= 1 or role.atom in (AtomName.CTOCSY, AtomName.HTOCSY):
            for spin in chain.carbons(group) if role.atom.axis == "C" else chain.protons(group):
                yield spin.after(bonds) if bonds else spin._replace(height=spin.height * DIAGONAL_HEIGHT)
