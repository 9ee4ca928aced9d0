"""Every NH group that gives peaks: backbone amides, and the things that are mistaken for them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import ROLES
from lian_engine.model.experiments import ROOT
from lian_engine.model.protein import Protein
from lian_engine.model.side_chains import GROUPS
from lian_engine.simulate.sample import H, N, intensities, observed_shifts
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.shifts import sample_shifts
from lian_engine.simulate.side_chain_nh import side_chain_sources
from lian_engine.simulate.side_chains import Chain, Spin, observed_chains
from lian_engine.simulate.source import Source, known, spins_of

SIDE_CHAIN_CARBONS = {
    "E": (36.1,), "I": (27.8, 17.5, 13.4), "K": (24.9, 29.0, 41.9), "L": (26.8, 24.6, 24.1), "M": (32.0,),
    "P": (27.2, 50.3), "Q": (33.8,), "R": (27.2, 43.2), "T": (21.5,), "V": (21.5, 21.3),
}  # fmt: skip
"""Mean shifts of the carbons beyond CB that a carbon TOCSY reaches, for a protein without true ones. They scatter by
about 1 ppm."""
SIDE_CHAIN_HEIGHT = 0.5
LOBE_HEIGHT = -0.12
"""Height of a truncated signal's first side lobe, relative to its peak."""


def find_sources(
    protein: Protein, shifts: Floats, chains: Sequence[Chain], settings: Settings, rng: np.random.Generator
) -> list[Source]:
    """`chains` is empty if the true side chains are not known."""
    amides = list(_amides(protein, shifts, chains, settings, rng))
    sources = amides + list(_minor_forms(amides, settings.minor_forms, rng))
    sources += _unfolded_form(protein, settings, rng) if settings.unfolded_form else []
    sources += _side_lobes(amides, settings.truncation, rng)
    for chain in chains or _up_to_cb(protein, shifts):
        sources += side_chain_sources(chain, bool(chains), settings, rng)
    return sources


def _up_to_cb(protein: Protein, shifts: Floats) -> list[Chain]:
    return observed_chains(protein, shifts, [{}] * len(shifts), referencing=0)


def _amides(
    protein: Protein, shifts: Floats, chains: Sequence[Chain], settings: Settings, rng: np.random.Generator
) -> Iterator[Source]:
    strengths = intensities(len(shifts), settings.intensity_spread, rng)
    residues = chains or _up_to_cb(protein, shifts)
    for index in map(int, np.flatnonzero(np.isfinite(shifts[:, N]))):
        roles = [role for role in (*ROOT, *ROLES) if index + role.offset >= 0]
        atoms = {str(role): residues[index + role.offset].atom(str(role.atom)) for role in roles}
        carbons = {str(role): shifts[index + role.offset, role.atom.column] for role in roles if role in ROLES}
        # They are drawn even where the true ones are known, so that the later draws stay the same.
        spins = {"CX-1": _random_carbons(residues[index - 1], settings.referencing, rng)} if index else {}
        if chains:
            spins = spins_of(chains[index], 0) | (spins_of(chains[index - 1], -1) if index else {})
        n, h = shifts[index, [N, H]]
        yield Source("amide", protein.numbers[index], n, h, strengths[index], known(carbons), spins, atoms)


def _random_carbons(chain: Chain, referencing: float, rng: np.random.Generator) -> list[Spin]:
    return [
        Spin(chain.atom(group.heavy), rng.normal(mean + referencing, 1.0), SIDE_CHAIN_HEIGHT)
        for group, mean in zip(GROUPS[chain.letter][2:], SIDE_CHAIN_CARBONS.get(chain.letter, ()), strict=False)
    ]


def _minor_forms(amides: list[Source], share: float, rng: np.random.Generator) -> Iterator[Source]:
    """Runs of amides in a second conformation. Those of one run link to each other better than to the main form."""
    wanted = round(share * len(amides))
    while wanted > 0:
        start, population = rng.integers(len(amides)), rng.uniform(0.15, 0.4)
        run = amides[start : start + min(wanted, int(rng.integers(1, 4)))]
        moved = {shift: rng.normal(shift, 0.15) for amide in run for shift in amide.carbons.values()}
        for amide in run:
            side = rng.choice((-1, 1), 2)
            yield replace(
                amide,
                kind="minor form",
                n=amide.n + side[0] * rng.uniform(0.2, 1.5),
                h=amide.h + side[1] * rng.uniform(0.03, 0.2),
                intensity=amide.intensity * population,
                carbons={role: moved[shift] for role, shift in amide.carbons.items()},
            )
        wanted -= len(run)


def _unfolded_form(protein: Protein, settings: Settings, rng: np.random.Generator) -> list[Source]:
    shifts = observed_shifts(protein.sequence, sample_shifts(protein.sequence, rng, disordered=True), settings, rng)
    return [
        replace(amide, kind="minor form", intensity=amide.intensity * settings.unfolded_form)
        for amide in _amides(protein, shifts, (), settings, rng)
    ]


def _side_lobes(amides: list[Source], share: float, rng: np.random.Generator) -> list[Source]:
    """Faint copies of the strongest strips, at one distance above and below them in N."""
    spacing = rng.uniform(0.5, 0.9)
    strongest = sorted(amides, key=lambda amide: -amide.intensity)[: round(share * len(amides))]
    return [
        replace(amide, kind="truncation artefact", n=amide.n + step, intensity=amide.intensity * LOBE_HEIGHT)
        for amide in strongest
        for step in (-spacing, spacing)
    ]
