"""Which carbons a list holds, and so which experiments it could be.

About half of all CB lie below 36 ppm, where no CA does, and three CA in four lie where no CB does. The shares here
leave room for junk and for a few ppm of bad referencing.
"""

from typing import Literal

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import CA, CB, CX, C, Range, Role
from lian_engine.model.experiments import EXPERIMENTS, ROOT
from lian_engine.register.identify.axes import amides_of, columns_of, share_in

Carbons = Literal["carbonyl", "CA", "CB", "CA and CB"]

ENOUGH_PEAKS = 30  # with fewer, a whole class of carbons may be absent by chance
LOW_CB, BELOW_GLYCINE = Range(5, 36), Range(5, 39)
MANY_LOW, SOME_LOW, HARDLY_ANY_LOW = 0.25, 0.18, 0.02  # the share there: of CB alone, of CA and CB, and of CA alone
MANY_CA, HARDLY_ANY_CA = 0.25, 0.06  # the share of unmistakable CA: beside CB, and among CB alone
CA_MEDIAN_BELOW = 62  # the CB of Ser and Thr alone would lie above
NH2_CORNER_N, NH2_CORNER_BELOW_H = Range(108, 116), 7.8  # where Asn and Gln show their CB or CG, as if it were a CA

HOMONYMS = {
    "HNCACB": "HN(CA)CB",
    "HN(CA)CB": "HNCACB",
    "HN(CO)CACB": "HN(COCA)CB",
    "HN(COCA)CB": "HN(CO)CACB",
    "CBCA(CO)NH": "HN(COCA)CB",
}
"""Names that differ only in their brackets, which people leave out. The peaks decide between them."""


def fitting_experiments(positions: Floats, axes: str) -> list[str]:
    """The experiments that the peaks could come from. One is ruled out only where that is plain."""
    same_axes = [experiment for experiment in EXPERIMENTS.values() if sorted(axes) == sorted(experiment.axes)]
    if "N" not in axes or not same_axes:
        carbons = (positions[:, column] for column, letter in enumerate(axes) if letter == "C")
        return [e.name for e in same_axes] if all(CX.median.holds(np.median(each)) for each in carbons) else []
    amides = amides_of(positions, axes)
    possible = {c: _possible_carbons(amides, positions[:, c]) for c, letter in enumerate(axes) if letter == "C"}
    return [
        experiment.name
        for experiment in same_axes
        if all(
            column not in possible or _carbons_of(experiment.roles_on(axis)) in possible[column]
            for axis, column in enumerate(columns_of(positions, axes, experiment)[len(ROOT) :])
        )
    ]


def homonyms(named: list[str], positions: Floats, axes: str) -> list[str]:
    """The experiments that the peaks plainly are, and that go by these names when their brackets are left out."""
    possible = fitting_experiments(positions, axes)
    found = [HOMONYMS[name] for name in named if HOMONYMS.get(name) in possible]
    return found if found and carbons_seen(amides_of(positions, axes), positions[:, axes.index("C")]) else []


def carbons_seen(amides: Floats, shifts: Floats) -> Carbons | None:
    """Which carbons an axis holds, or None if that is unclear."""
    if C.median.holds(np.median(shifts)):
        return "carbonyl"
    carbons = backbone_carbons(amides, shifts)
    if len(carbons) < ENOUGH_PEAKS:
        return None
    low, ca = share_in(LOW_CB, carbons), share_in(CA.unmistakable, carbons)
    if share_in(BELOW_GLYCINE, carbons) < HARDLY_ANY_LOW and np.median(carbons) < CA_MEDIAN_BELOW:
        return "CA"
    if low > MANY_LOW and ca < HARDLY_ANY_CA:
        return "CB"
    return "CA and CB" if low > SOME_LOW and ca > MANY_CA else None


def backbone_carbons(amides: Floats, shifts: Floats) -> Floats:
    return shifts[outside_nh2_corner(amides)]


def outside_nh2_corner(amides: Floats) -> Bools:
    n, h = amides.T
    return ~NH2_CORNER_N.holds(n) | (h > NH2_CORNER_BELOW_H)


def _possible_carbons(amides: Floats, shifts: Floats) -> set[str]:
    if seen := carbons_seen(amides, shifts):
        # Side chains lie where CB do, and a C(CO)NH is often picked for them alone.
        return {seen, "side chains"} if seen in ("CB", "CA and CB") else {seen}
    carbons = backbone_carbons(amides, shifts)
    has_cb = len(carbons) >= ENOUGH_PEAKS and share_in(LOW_CB, carbons) >= MANY_LOW
    return {"CB", "CA and CB", "side chains"} | (set() if has_cb else {"CA"})


def _carbons_of(roles: tuple[Role, ...]) -> str:
    """As `carbons_seen` would call them."""
    atoms = {role.atom for role in roles}
    if CX in atoms:
        return "side chains"
    return "carbonyl" if C in atoms else " and ".join(atom for atom in (CA, CB) if atom in atoms)
