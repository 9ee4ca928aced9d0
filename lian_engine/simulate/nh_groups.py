"""Every NH group that gives peaks, with all that its strips can show.

Beside the backbone's amides are those that are mistaken for them: second forms, truncation artefacts, and the side
chains of Asn, Gln, Trp and Arg.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, ROLES, AtomName, H, N, Role
from lian_engine.model.experiments import ROOT
from lian_engine.model.molecule import GROUPS
from lian_engine.model.protein import Atom, Label, Protein
from lian_engine.simulate.conditions import Settings
from lian_engine.simulate.true_shifts import (
    SideChain,
    Spin,
    intensities,
    observed_chains,
    observed_shifts,
    sample_shifts,
)

AMIDE_DIAGONAL_HEIGHT = 3.0
"""The height of the amide proton's own peak in a strip of protons, relative to HA's."""

SIDE_CHAIN_CARBONS = {
    "E": (36.1,), "I": (27.8, 17.5, 13.4), "K": (24.9, 29.0, 41.9), "L": (26.8, 24.6, 24.1), "M": (32.0,),
    "P": (27.2, 50.3), "Q": (33.8,), "R": (27.2, 43.2), "T": (21.5,), "V": (21.5, 21.3),
}  # fmt: skip
"""Mean shifts of the carbons beyond CB that a carbon TOCSY reaches, for a protein without true ones. They scatter by
about 1 ppm."""
SIDE_CHAIN_HEIGHT = 0.5
LOBE_HEIGHT = -0.12
"""Height of a truncated signal's first side lobe, relative to its peak."""

NHD_SHIFT = -0.55
"""The heavy water of the lock turns some NH2 into NHD, whose nitrogen reads this much lower, in ppm."""
BEHIND_NH2 = {"N": {"C-1": "CG", "CA-1": "CB", "CB-1": "CA"}, "Q": {"C-1": "CD", "CA-1": "CG", "CB-1": "CB"}}
"""The carbonyl and the two carbons behind it pass for those of a preceding residue."""


@dataclass(frozen=True)
class NHGroup:
    """One NH group. `kind` is "amide" for the backbone's main form, and otherwise as in Leftover."""

    kind: str
    residue: int
    n: float
    h: float
    intensity: float
    carbons: dict[str, float] = field(default_factory=dict)
    """The carbon shifts in its strips, each by the role that the pulse sequence takes it for."""
    spins: dict[str, list[Spin]] = field(default_factory=dict)
    """The side chains' protons and further carbons in its strips, by role. A role may have several."""
    atoms: dict[str, Atom] = field(default_factory=dict)
    """What N, H and each of `carbons` truly are."""
    strip_intensity: float = 1.0
    """How strong its 3D peaks are, for its intensity in the HSQC."""

    def seen_as(self, role: Role) -> list[Spin]:
        name = str(role)
        if role == H(0):
            return [Spin(self.atoms.get(name), self.h, AMIDE_DIAGONAL_HEIGHT)]
        return [Spin(self.atoms.get(name), self.carbons[name])] if name in self.carbons else self.spins.get(name, [])

    def is_glycine_ca(self, role: str) -> bool:
        return role in self.atoms and self.atoms[role][1:] == ("G", "CA")

    def labels(self, *further: Atom | None) -> tuple[Label, ...]:
        """The label of one of its peaks, or none if it is not a group that LIAN should assign."""
        return ((self.atoms["N"], self.atoms["H"], *further),) if self.kind in ("amide", "side-chain NH2") else ()


def find_nh_groups(
    protein: Protein, shifts: Floats, chains: Sequence[SideChain], settings: Settings, rng: np.random.Generator
) -> list[NHGroup]:
    """All NH groups of the sample. `chains` is empty if the true side chains are not known."""
    amides = list(_amides(protein, shifts, chains, settings, rng))
    nh_groups = amides + list(_minor_forms(amides, settings.minor_forms, rng))
    nh_groups += _unfolded_form(protein, settings, rng) if settings.unfolded_form else []
    nh_groups += _side_lobes(amides, settings.truncation, rng)
    for chain in chains or _up_to_cb(protein, shifts):
        nh_groups += _side_chain_groups(chain, bool(chains), settings, rng)
    return nh_groups


def _up_to_cb(protein: Protein, shifts: Floats) -> list[SideChain]:
    return observed_chains(protein, shifts, [{}] * len(shifts), referencing=0)


def _amides(
    protein: Protein, shifts: Floats, chains: Sequence[SideChain], settings: Settings, rng: np.random.Generator
) -> Iterator[NHGroup]:
    strengths = intensities(len(shifts), settings.intensity_spread, rng)
    residues = chains or _up_to_cb(protein, shifts)
    for index in map(int, np.flatnonzero(np.isfinite(shifts[:, N.column]))):
        roles = [role for role in (*ROOT, *ROLES) if index + role.offset >= 0]
        atoms = {str(role): residues[index + role.offset].atom(str(role.atom)) for role in roles}
        carbons = {str(role): shifts[index + role.offset, role.atom.column] for role in roles if role in ROLES}
        # These carbons are drawn even where the true ones are known, so that the later draws stay the same.
        spins = {"CX-1": _random_carbons(residues[index - 1], settings.referencing, rng)} if index else {}
        if chains:
            spins = _spins_of(chains[index], 0) | (_spins_of(chains[index - 1], -1) if index else {})
        n, h = shifts[index, AMIDE_COLUMNS]
        yield NHGroup("amide", protein.numbers[index], n, h, strengths[index], _known(carbons), spins, atoms)


def _random_carbons(chain: SideChain, referencing: float, rng: np.random.Generator) -> list[Spin]:
    return [
        Spin(chain.atom(group.heavy), rng.normal(mean + referencing, 1.0), SIDE_CHAIN_HEIGHT)
        for group, mean in zip(GROUPS[chain.letter][2:], SIDE_CHAIN_CARBONS.get(chain.letter, ()), strict=False)
    ]


def _minor_forms(amides: list[NHGroup], share: float, rng: np.random.Generator) -> Iterator[NHGroup]:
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


def _unfolded_form(protein: Protein, settings: Settings, rng: np.random.Generator) -> list[NHGroup]:
    shifts = observed_shifts(protein.sequence, sample_shifts(protein.sequence, rng, disordered=True), settings, rng)
    return [
        replace(amide, kind="minor form", intensity=amide.intensity * settings.unfolded_form)
        for amide in _amides(protein, shifts, (), settings, rng)
    ]


def _side_lobes(amides: list[NHGroup], share: float, rng: np.random.Generator) -> list[NHGroup]:
    """Faint copies of the strongest strips, at one distance above and below them in N."""
    spacing = rng.uniform(0.5, 0.9)
    strongest = sorted(amides, key=lambda amide: -amide.intensity)[: round(share * len(amides))]
    return [
        replace(amide, kind="truncation artefact", n=amide.n + step, intensity=amide.intensity * LOBE_HEIGHT)
        for amide in strongest
        for step in (-spacing, spacing)
    ]


def _side_chain_groups(chain: SideChain, is_given: bool, settings: Settings, rng: np.random.Generator) -> list[NHGroup]:
    """The NH groups of a side chain. Its shifts beyond CB are drawn here, unless `is_given` says that it has them."""
    if chain.letter in BEHIND_NH2 and settings.side_chain_amides:
        return _nh2(chain, is_given, settings.referencing, rng)
    if chain.letter == "W" and settings.tryptophan_ne1:
        return [NHGroup("Trp NE1", chain.residue, rng.normal(129.3, 1.6), rng.normal(10.1, 0.4), 1.0)]
    if chain.letter == "R" and settings.arginine_ne:
        return [_arginine(chain.residue, settings.referencing, rng)]
    return []


def _nh2(chain: SideChain, is_given: bool, referencing: float, rng: np.random.Generator) -> list[NHGroup]:
    """Two protons on one nitrogen. All is drawn even if it is given, so that the later draws stay the same."""
    group, names = GROUPS[chain.letter][-1], BEHIND_NH2[chain.letter]
    if chain.letter == "N":
        drawn = {"ND2": rng.normal(112.8, 1.7), "CG": rng.normal(176.7, 1.0) + referencing}
    else:
        drawn = {"NE2": rng.normal(111.9, 1.4), "CD": rng.normal(180.0, 0.7) + referencing}
        drawn["CG"] = rng.normal(33.8, 0.8) + referencing
    intensity = 1.5 * rng.lognormal(0, 0.4)
    drawn |= zip(group.protons, (rng.normal(7.55, 0.25), rng.normal(6.85, 0.2)), strict=True)
    shifts = ({names["C-1"]: drawn[names["C-1"]]} if is_given else drawn) | dict(chain.shifts)
    carbons = _known({role: shifts.get(name, np.nan) for role, name in names.items()})
    spins = _spins_of(chain, offset=-1, start=names["CA-1"])
    spins.pop("CX-1", None)
    nh_groups = []
    for proton in group.protons:
        n, h = (shifts.get(name, np.nan) for name in (group.heavy, proton))
        atoms = {role: chain.atom(name) for role, name in {"N": group.heavy, "H": proton, **names}.items()}
        nh_groups.append(NHGroup("side-chain NH2", chain.residue, n, h, intensity, carbons, spins, atoms, 0.3))
        if rng.random() < 0.4:
            nh_groups.append(NHGroup("side-chain NH2", chain.residue, n + NHD_SHIFT, h, intensity / 10, atoms=atoms))
    return [nh for nh in nh_groups if np.isfinite(nh.n + nh.h)]


def _arginine(number: int, referencing: float, rng: np.random.Generator) -> NHGroup:
    """NE sees CD and CG as an amide sees its own CA and CB, but weakly, so far from the nitrogen carrier."""
    carbons = {"CA": rng.normal(43.2 + referencing, 0.7), "CB": rng.normal(27.2 + referencing, 1.0)}
    n, h = rng.normal(84.6, 1.0), rng.normal(7.35, 0.3)
    return NHGroup("Arg NE", number, n, h, 0.6 * rng.lognormal(0, 0.5), carbons, strip_intensity=0.6)


def _known(carbons: dict[str, float]) -> dict[str, float]:
    return {role: float(shift) for role, shift in carbons.items() if np.isfinite(shift)}


def _spins_of(chain: SideChain, offset: int, start: str = "CA") -> dict[str, list[Spin]]:
    spins: dict[str, list[Spin]] = {}
    for atom, spin in chain.spins_by_role(start):
        spins.setdefault(str(AtomName(atom)(offset)), []).append(spin)
    return spins
