"""The signals that each experiment shows, at their true shifts, before anybody picks them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from lian_engine.model.atoms import CA, CB, CX, HA, AtomName, N, Role
from lian_engine.model.experiments import Experiment
from lian_engine.model.molecule import Group, aliphatic_groups
from lian_engine.model.protein import Label
from lian_engine.simulate.conditions import Settings
from lian_engine.simulate.nh_groups import LOBE_HEIGHT, NHD_SHIFT, NHGroup
from lian_engine.simulate.true_shifts import SideChain, Spin, intensities

SENSITIVITY = {
    "HSQC": 4.0,
    "HNCO": 2.0,
    "HN(CO)CA": 1.4,
    "HNCA": 1.3,
    "HN(CA)CO": 0.8,
    "iHNCO": 0.8,
    "C(CO)NH": 0.8,
    "4D HNCACO": 0.7,
}
"""Signal to noise of a strong peak, relative to HNCACB's CA, after more scans for the less sensitive experiments."""
PRECEDING_HEIGHT = 0.4
"""The two-bond coupling from N to the preceding CA passes on less than the one-bond coupling to its own."""
CB_HEIGHT = 0.7
HEIGHT_SCATTER = 0.25
"""Standard deviation of the logarithm of a signal's height, within one strip."""
ONE_SIGN = ("CBCA(CO)NH", "C(CO)NH")
"""These experiments start from the side chain's protons, so CA and CB do not come out with opposite signs."""

HNN_CROSS_HEIGHT = -0.7
OWN_PATH, PRECEDING_PATH = 1.0, 0.4
"""What returns to the diagonal of an HNN from the amide's own CA and from the preceding. HN(C)N has only the latter."""
BACKBONE_KINDS = ("amide", "minor form", "truncation artefact")

CARBON_DIAGONAL_HEIGHT = 3.0
"""Most of the signal stays on the carbon that it started from."""


class Origin(NamedTuple):
    """What a peak or spin system really is. `kind` is an NHGroup's kind, "side chain" or "junk"."""

    kind: str
    residue: int | None = None
    role: str = ""


class Signal(NamedTuple):
    """A signal, with one shift for each of its experiment's axes."""

    position: tuple[float, ...]
    height: float
    origin: Origin
    labels: tuple[Label, ...] = ()
    """Its true label, and then those of the weaker signals that it hides."""


def record(
    experiment: Experiment,
    nh_groups: list[NHGroup],
    chains: list[SideChain],
    settings: Settings,
    rng: np.random.Generator,
) -> list[Signal]:
    """The signals of one spectrum, at their true shifts."""
    if settings.drift:
        nh_groups = [
            replace(nh, n=rng.normal(nh.n, 6 * settings.drift), h=rng.normal(nh.h, settings.drift)) for nh in nh_groups
        ]
    if not experiment.has_amides:
        signals = list(_aliphatic_signals(experiment, chains, settings, rng))
    elif experiment.shows_contacts:
        signals = list(_contacts(nh_groups, rng))
    elif experiment.shows_neighbours:
        signals = list(_nitrogen_strips(experiment, nh_groups))
    elif experiment.further_axes:
        sees_only_nhd = rng.random() < 0.5
        signals = [signal for nh in nh_groups for signal in _strip(nh, experiment, settings, sees_only_nhd)]
    else:
        signals = [Signal((nh.n, nh.h), nh.intensity, Origin(nh.kind, nh.residue), nh.labels()) for nh in nh_groups]
        signals = _moved(signals, settings.moved_in_hsqc, rng) if settings.moved_in_hsqc else signals
    sensitivity = SENSITIVITY.get(experiment.name, 1.0)
    signals = [
        signal._replace(height=signal.height * sensitivity * rng.lognormal(0, HEIGHT_SCATTER)) for signal in signals
    ]
    return signals + _carbon_lobes(signals, settings.truncation, rng) if experiment.roles else signals


def _moved(signals: list[Signal], share: float, rng: np.random.Generator) -> list[Signal]:
    moves = np.column_stack([rng.normal(0, 0.4, len(signals)), rng.uniform(0.03, 0.1, len(signals))])
    moves *= (rng.choice((-1, 1), len(signals)) * (rng.random(len(signals)) < share))[:, None]
    return [
        signal._replace(position=tuple(signal.position + move)) for signal, move in zip(signals, moves, strict=True)
    ]


def _strip(nh: NHGroup, experiment: Experiment, settings: Settings, sees_only_nhd: bool) -> Iterator[Signal]:
    """A delay that is tuned to NH cancels NH2, and then a side chain's strip is that of its NHD."""
    is_nh2 = nh.kind == "side-chain NH2"
    n = nh.n + NHD_SHIFT if is_nh2 and sees_only_nhd else nh.n
    intensity = nh.intensity * nh.strip_intensity
    has_two_signs = {CA, CB} <= {role.atom for role in experiment.roles} and experiment.name not in ONE_SIGN
    for roles, is_weak in experiment.peaks:
        if is_weak and experiment.name in settings.own_only:
            continue
        is_cb = any(role.atom is CB for role in roles)
        height = intensity * (PRECEDING_HEIGHT if is_weak else 1) * (CB_HEIGHT if is_cb else 1)
        name = " ".join(map(str, roles))
        if has_two_signs and (is_cb or (settings.negative_glycine and nh.is_glycine_ca(name))):
            height = -height
        if experiment.name == "HNHA" and HA(0) in roles:
            height = -height  # It measures a coupling, so its cross peaks oppose the diagonal.
        origin = Origin(nh.kind, nh.residue, "side chain" if CX(-1) in roles else name)
        for spins in product(*map(nh.seen_as, roles)):
            atoms, shifts, heights = zip(*spins, strict=True)
            yield Signal((n, nh.h, *shifts), height * prod(heights), origin, nh.labels(*atoms))


def _carbon_lobes(signals: list[Signal], share: float, rng: np.random.Generator) -> list[Signal]:
    spacing = rng.uniform(0.7, 1.0)
    strongest = sorted(signals, key=lambda signal: -abs(signal.height))[: round(share * len(signals))]
    return [
        Signal((*others, carbon + step), height * LOBE_HEIGHT, Origin("truncation artefact", origin.residue))
        for (*others, carbon), height, origin, _ in strongest
        for step in (-spacing, spacing)
    ]


def _contacts(nh_groups: list[NHGroup], rng: np.random.Generator) -> Iterator[Signal]:
    """A 15N-edited NOESY: the diagonal, amides near in the sequence or in space, and aliphatic protons."""
    amides = {nh.residue: nh for nh in nh_groups if nh.kind == "amide"}
    numbers = list(amides)
    for number, amide in amides.items():
        origin = Origin("amide", number, "NOE")
        yield Signal((amide.n, amide.h, amide.h), 10 * amide.intensity, origin, amide.labels(amide.atoms["H"]))
        for proton in (*rng.normal(4.4, 0.5, 2), *rng.uniform(0.6, 3.2, rng.poisson(5))):
            yield Signal(
                (amide.n, amide.h, proton), amide.intensity * rng.lognormal(0, 0.6), origin, amide.labels(None)
            )
        # Six sequential contacts in ten show in a protein of mixed helix and strand.
        for partner, chance, height in (
            (number + 1, 0.6, 1.5),
            (number + 2, 0.2, 0.6),
            (rng.choice(numbers), 0.25, 0.8),
        ):
            if partner in amides and partner != number and rng.random() < chance:
                for one, other in (amide, amides[partner]), (amides[partner], amide):
                    position, labels = (one.n, one.h, other.h), one.labels(other.atoms["H"])
                    yield Signal(position, one.intensity * height, origin._replace(residue=one.residue), labels)


def _nitrogen_strips(experiment: Experiment, nh_groups: list[NHGroup]) -> Iterator[Signal]:
    """HNN and HN(C)N, which pass magnetisation from one amide's nitrogen to the next by way of the CA between them.

    While it rests on that CA, the coupling to CB inverts it. Gly has no CB, so whatever passes through a Gly CA comes
    out with the other sign.
    """
    roles = experiment.roles_on(0)
    forms = {(nh.kind, nh.residue): nh for nh in nh_groups if nh.kind != "truncation artefact"}
    for nh in (nh for nh in nh_groups if nh.kind in BACKBONE_KINDS):
        own, preceding = (-1 if nh.is_glycine_ca(str(role)) else 1 for role in (CA(0), CA(-1)))
        diagonal = OWN_PATH * own + PRECEDING_PATH * preceding if N(-1) in roles else preceding
        heights = {N(-1): HNN_CROSS_HEIGHT * preceding, N(0): diagonal, N(1): HNN_CROSS_HEIGHT * own}
        for role in roles:
            number = nh.residue + role.offset
            if partner := forms.get((nh.kind, number)) or forms.get(("amide", number)):
                origin = Origin(nh.kind, nh.residue, str(role))
                labels = nh.labels(partner.atoms["N"])
                yield Signal((nh.n, nh.h, partner.n), nh.intensity * heights[role], origin, labels)


def _aliphatic_signals(
    experiment: Experiment, chains: list[SideChain], settings: Settings, rng: np.random.Generator
) -> Iterator[Signal]:
    """The 13C-HSQC and HCCH: each carbon with each of its protons, and on any further axis all that these reach."""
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
                yield Signal(position, height, origin, (tuple(spin.atom for spin in spins),))


def _partners(chain: SideChain, root: Group, role: Role) -> Iterator[Spin]:
    for group, bonds in chain.reach(root).items():
        if bonds <= 1 or role.atom in (AtomName.CTOCSY, AtomName.HTOCSY):
            for spin in chain.carbons(group) if role.atom.axis == "C" else chain.protons(group):
                yield spin.after(bonds) if bonds else spin._replace(height=spin.height * CARBON_DIAGONAL_HEIGHT)
