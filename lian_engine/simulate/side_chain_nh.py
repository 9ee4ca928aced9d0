"""The NH groups of side chains, which give peaks among the amides': Asn, Gln, Trp and Arg."""

import numpy as np

from lian_engine.model.side_chains import GROUPS
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.side_chains import Chain
from lian_engine.simulate.source import Source, known, spins_of

NHD_SHIFT = -0.55
"""The heavy water of the lock turns some NH2 into NHD, whose nitrogen reads this much lower, in ppm."""
BEHIND_NH2 = {"N": {"C-1": "CG", "CA-1": "CB", "CB-1": "CA"}, "Q": {"C-1": "CD", "CA-1": "CG", "CB-1": "CB"}}
"""The carbonyl and the two carbons behind it pass for those of a preceding residue."""


def side_chain_sources(chain: Chain, is_given: bool, settings: Settings, rng: np.random.Generator) -> list[Source]:
    """`is_given` says that the chain holds the true shifts beyond CB, which otherwise are drawn here."""
    if chain.letter in BEHIND_NH2 and settings.side_chain_amides:
        return _nh2(chain, is_given, settings.referencing, rng)
    if chain.letter == "W" and settings.tryptophan_ne1:
        return [Source("Trp NE1", chain.residue, rng.normal(129.3, 1.6), rng.normal(10.1, 0.4), 1.0)]
    if chain.letter == "R" and settings.arginine_ne:
        return [_arginine(chain.residue, settings.referencing, rng)]
    return []


def _nh2(chain: Chain, is_given: bool, referencing: float, rng: np.random.Generator) -> list[Source]:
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
    carbons = known({role: shifts.get(name, np.nan) for role, name in names.items()})
    spins = spins_of(chain, offset=-1, start=names["CA-1"])
    spins.pop("CX-1", None)
    sources = []
    for proton in group.protons:
        n, h = (shifts.get(name, np.nan) for name in (group.heavy, proton))
        atoms = {role: chain.atom(name) for role, name in {"N": group.heavy, "H": proton, **names}.items()}
        sources.append(Source("side-chain NH2", chain.residue, n, h, intensity, carbons, spins, atoms, 0.3))
        if rng.random() < 0.4:
            sources.append(Source("side-chain NH2", chain.residue, n + NHD_SHIFT, h, intensity / 10, atoms=atoms))
    return [source for source in sources if np.isfinite(source.n + source.h)]


def _arginine(number: int, referencing: float, rng: np.random.Generator) -> Source:
    """NE sees CD and CG as an amide sees its own CA and CB, but weakly, so far from the nitrogen carrier."""
    carbons = {"CA": rng.normal(43.2 + referencing, 0.7), "CB": rng.normal(27.2 + referencing, 1.0)}
    n, h = rng.normal(84.6, 1.0), rng.normal(7.35, 0.3)
    return Source("Arg NE", number, n, h, 0.6 * rng.lognormal(0, 0.5), carbons, strip_intensity=0.6)
