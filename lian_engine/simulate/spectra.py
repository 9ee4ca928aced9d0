"""The signals in each spectrum, before anybody picks them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np

from lian_engine.model.atoms import CA, CB, CX, HA
from lian_engine.model.experiments import Experiment
from lian_engine.simulate.aliphatic import aliphatic_peaks
from lian_engine.simulate.nitrogens import nitrogen_strips
from lian_engine.simulate.peaks import Origin, Peak
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.side_chain_nh import NHD_SHIFT
from lian_engine.simulate.side_chains import Chain
from lian_engine.simulate.source import Source
from lian_engine.simulate.sources import LOBE_HEIGHT

SENSITIVITY = {
    "HSQC": 4.0,
    "HNCO": 2.0,
    "HN(CO)CA": 1.4,
    "HNCA": 1.3,
    "HN(CA)CO": 0.8,
    "C(CO)NH": 0.8,
    "4D HNCACO": 0.7,
}
"""Signal to noise of a strong peak, relative to HNCACB's CA, after more scans for the less sensitive experiments."""
PRECEDING_HEIGHT = 0.4
"""The two-bond coupling from N to the preceding CA passes on less than the one-bond coupling to its own."""
CB_HEIGHT = 0.7
HEIGHT_SCATTER = 0.25
"""Standard deviation of the logarithm of a peak's height, within one strip."""
ONE_SIGN = ("CBCA(CO)NH", "C(CO)NH")
"""These start from the side chain's protons, so CA and CB do not come out with opposite signs."""


def record(
    experiment: Experiment, sources: list[Source], chains: list[Chain], settings: Settings, rng: np.random.Generator
) -> list[Peak]:
    """The signals of one spectrum, at their true shifts."""
    if settings.drift:
        sources = [
            replace(source, n=rng.normal(source.n, 6 * settings.drift), h=rng.normal(source.h, settings.drift))
            for source in sources
        ]
    if not experiment.has_amides:
        peaks = list(aliphatic_peaks(experiment, chains, settings, rng))
    elif experiment.shows_contacts:
        peaks = list(_contacts(sources, rng))
    elif experiment.shows_neighbours:
        peaks = list(nitrogen_strips(experiment, sources))
    elif experiment.further_axes:
        sees_only_nhd = rng.random() < 0.5
        peaks = [peak for source in sources for peak in _strip(source, experiment, settings, sees_only_nhd)]
    else:
        peaks = [Peak((s.n, s.h), s.intensity, Origin(s.kind, s.residue), s.labels()) for s in sources]
        peaks = _moved(peaks, settings.moved_in_hsqc, rng) if settings.moved_in_hsqc else peaks
    sensitivity = SENSITIVITY.get(experiment.name, 1.0)
    peaks = [peak._replace(height=peak.height * sensitivity * rng.lognormal(0, HEIGHT_SCATTER)) for peak in peaks]
    return peaks + _carbon_lobes(peaks, settings.truncation, rng) if experiment.roles else peaks


def _moved(peaks: list[Peak], share: float, rng: np.random.Generator) -> list[Peak]:
    moves = np.column_stack([rng.normal(0, 0.4, len(peaks)), rng.uniform(0.03, 0.1, len(peaks))])
    moves *= (rng.choice((-1, 1), len(peaks)) * (rng.random(len(peaks)) < share))[:, None]
    return [peak._replace(position=tuple(peak.position + move)) for peak, move in zip(peaks, moves, strict=True)]


def _strip(source: Source, experiment: Experiment, settings: Settings, sees_only_nhd: bool) -> Iterator[Peak]:
    """A delay that is tuned to NH cancels NH2, and then a side chain's strip is that of its NHD."""
    is_nh2 = source.kind == "side-chain NH2"
    n = source.n + NHD_SHIFT if is_nh2 and sees_only_nhd else source.n
    intensity = source.intensity * source.strip_intensity
    has_two_signs = {CA(-1), CB(-1)} <= set(experiment.roles) and experiment.name not in ONE_SIGN
    for roles, is_weak in experiment.peaks:
        if is_weak and experiment.name in settings.own_only:
            continue
        is_cb = any(role.atom is CB for role in roles)
        height = intensity * (PRECEDING_HEIGHT if is_weak else 1) * (CB_HEIGHT if is_cb else 1)
        name = " ".join(map(str, roles))
        if has_two_signs and (is_cb or (settings.negative_glycine and source.is_glycine_ca(name))):
            height = -height
        if experiment.name == "HNHA" and HA(0) in roles:
            height = -height  # It measures a coupling, so its cross peaks oppose the diagonal.
        origin = Origin(source.kind, source.residue, "side chain" if CX(-1) in roles else name)
        for spins in product(*map(source.seen_as, roles)):
            atoms, shifts, heights = zip(*spins, strict=True)
            yield Peak((n, source.h, *shifts), height * prod(heights), origin, source.labels(*atoms))


def _carbon_lobes(peaks: list[Peak], share: float, rng: np.random.Generator) -> list[Peak]:
    spacing = rng.uniform(0.7, 1.0)
    strongest = sorted(peaks, key=lambda peak: -abs(peak.height))[: round(share * len(peaks))]
    return [
        Peak((*others, carbon + step), height * LOBE_HEIGHT, Origin("truncation artefact", origin.residue))
        for (*others, carbon), height, origin, _ in strongest
        for step in (-spacing, spacing)
    ]


def _contacts(sources: list[Source], rng: np.random.Generator) -> Iterator[Peak]:
    """A 15N-edited NOESY: the diagonal, amides near in the sequence or in space, and aliphatic protons."""
    amides = {source.residue: source for source in sources if source.kind == "amide"}
    numbers = list(amides)
    for number, amide in amides.items():
        origin = Origin("amide", number, "NOE")
        yield Peak((amide.n, amide.h, amide.h), 10 * amide.intensity, origin, amide.labels(amide.atoms["H"]))
        for proton in (*rng.normal(4.4, 0.5, 2), *rng.uniform(0.6, 3.2, rng.poisson(5))):
            yield Peak((amide.n, amide.h, proton), amide.intensity * rng.lognormal(0, 0.6), origin, amide.labels(None))
        # Six sequential contacts in ten show in a protein of mixed helix and strand.
        for partner, chance, height in (
            (number + 1, 0.6, 1.5),
            (number + 2, 0.2, 0.6),
            (rng.choice(numbers), 0.25, 0.8),
        ):
            if partner in amides and partner != number and rng.random() < chance:
                for one, other in (amide, amides[partner]), (amides[partner], amide):
                    position, labels = (one.n, one.h, other.h), one.labels(other.atoms["H"])
                    yield Peak(position, one.intensity * height, origin._replace(residue=one.residue), labels)
