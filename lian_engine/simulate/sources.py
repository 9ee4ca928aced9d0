"""Every NH group that gives peaks: backbone amides, and the things that are mistaken for them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import CARBONS
from lian_engine.model.protein import Protein
from lian_engine.simulate.sample import CA, CB, H, N, intensities, observed_shifts
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.shifts import sample_shifts

SIDE_CHAIN_CARBONS = {
    "E": (36.1,), "I": (27.8, 17.5, 13.4), "K": (24.9, 29.0, 41.9), "L": (26.8, 24.6, 24.1), "M": (32.0,),
    "P": (27.2, 50.3), "Q": (33.8,), "R": (27.2, 43.2), "T": (21.5,), "V": (21.5, 21.3),
}  # fmt: skip
"""Mean shifts of the aliphatic carbons beyond CB that a carbon TOCSY reaches. They scatter by about 1 ppm."""
NHD_SHIFT = -0.55
"""The heavy water of the lock turns some NH2 into NHD, whose nitrogen reads this much lower, in ppm."""
LOBE_HEIGHT = -0.12
"""Height of a truncated signal's first side lobe, relative to its peak."""


@dataclass(frozen=True)
class Source:
    """One NH group. `kind` is "amide" for the backbone's main form, and otherwise as in Leftover."""

    kind: str
    residue: int
    n: float
    h: float
    intensity: float
    carbons: dict[str, float] = field(default_factory=dict)
    """What its strips show, by the role that the pulse sequence takes it for."""
    side_chain: tuple[float, ...] = ()
    """The further carbons that C(CO)NH shows."""
    glycine: tuple[str, ...] = ()
    """The roles that are a Gly CA."""
    strip_intensity: float = 1.0
    """How strong its 3D peaks are, for its intensity in the HSQC."""


def find_sources(protein: Protein, shifts: Floats, settings: Settings, rng: np.random.Generator) -> list[Source]:
    amides = list(_amides(protein, shifts, settings, rng))
    sources = amides + list(_minor_forms(amides, settings.minor_forms, rng))
    sources += _unfolded_form(protein, settings, rng) if settings.unfolded_form else []
    sources += _side_lobes(amides, settings.truncation, rng)
    for number, letter, own in zip(protein.numbers, protein.sequence, shifts, strict=True):
        if letter in "NQ" and settings.side_chain_amides:
            sources += _side_chain_amide(number, letter, own, settings.referencing, rng)
        elif letter == "W" and settings.tryptophan_ne1:
            sources.append(Source("Trp NE1", number, rng.normal(129.3, 1.6), rng.normal(10.1, 0.4), 1.0))
        elif letter == "R" and settings.arginine_ne:
            sources.append(_arginine(number, settings.referencing, rng))
    return sources


def _known(carbons: dict[str, float]) -> dict[str, float]:
    return {role: float(shift) for role, shift in carbons.items() if np.isfinite(shift)}


def _amides(protein: Protein, shifts: Floats, settings: Settings, rng: np.random.Generator) -> Iterator[Source]:
    strengths = intensities(len(shifts), settings.intensity_spread, rng)
    for index in np.flatnonzero(np.isfinite(shifts[:, N])):
        carbons = dict(zip(map(str, CARBONS), shifts[index, CA:], strict=True))
        letter, before = protein.sequence[index], protein.sequence[index - 1] if index else ""
        if index:
            carbons |= {f"{atom}-1": shift for atom, shift in zip(CARBONS, shifts[index - 1, CA:], strict=True)}
        yield Source(
            "amide",
            protein.numbers[index],
            shifts[index, N],
            shifts[index, H],
            strengths[index],
            _known(carbons),
            tuple(rng.normal(mean + settings.referencing, 1.0) for mean in SIDE_CHAIN_CARBONS.get(before, ())),
            tuple(role for role, owner in (("CA", letter), ("CA-1", before)) if owner == "G"),
        )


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
        for amide in _amides(protein, shifts, settings, rng)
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


def _side_chain_amide(
    number: int, letter: str, own: Floats, referencing: float, rng: np.random.Generator
) -> list[Source]:
    """Two protons on one nitrogen. The two carbons behind the carbonyl pass for a preceding CA and CB."""
    if letter == "N":
        n, carbonyl, near, far = rng.normal(112.8, 1.7), rng.normal(176.7, 1.0), own[CB], own[CA]
    else:
        n, carbonyl, near, far = rng.normal(111.9, 1.4), rng.normal(180.0, 0.7), rng.normal(33.8, 0.8), own[CB]
        near += referencing
    carbons = _known({"C-1": carbonyl + referencing, "CA-1": near, "CB-1": far})
    intensity = 1.5 * rng.lognormal(0, 0.4)
    sources = []
    for h in rng.normal(7.55, 0.25), rng.normal(6.85, 0.2):
        sources.append(Source("side-chain NH2", number, n, h, intensity, carbons, strip_intensity=0.3))
        if rng.random() < 0.4:
            sources.append(Source("side-chain NH2", number, n + NHD_SHIFT, h, intensity / 10))
    return sources


def _arginine(number: int, referencing: float, rng: np.random.Generator) -> Source:
    """NE sees CD and CG as an amide sees its own CA and CB, but weakly, so far from the nitrogen carrier."""
    carbons = {"CA": rng.normal(43.2 + referencing, 0.7), "CB": rng.normal(27.2 + referencing, 1.0)}
    n, h = rng.normal(84.6, 1.0), rng.normal(7.35, 0.3)
    return Source("Arg NE", number, n, h, 0.6 * rng.lognormal(0, 0.5), carbons, strip_intensity=0.6)
