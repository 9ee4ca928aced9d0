"""What the shifts of a list say about its axes and its experiment.

Everything here goes by medians and shares, so that junk, folded peaks and strays do not move it.
"""

from itertools import permutations
from typing import Literal

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import CA, CB, CX, HX, SCATTER, C, H, N, Role
from lian_engine.model.experiments import EXPERIMENTS, ROOT, Experiment
from lian_engine.model.peaks import PeakList

Carbons = Literal["carbonyl", "CA", "CB", "CA and CB"]

HOMONYMS = {
    "HNCACB": "HN(CA)CB",
    "HN(CA)CB": "HNCACB",
    "HN(CO)CACB": "HN(COCA)CB",
    "HN(COCA)CB": "HN(CO)CACB",
    "CBCA(CO)NH": "HN(COCA)CB",
}
"""Names that differ only in their brackets, which people leave out. The peaks decide between them."""
SIDE_CHAINS_ONLY = ((5.0, 16.5), (21.0, 26.5))
"""In ppm, where methyls and CG lie and hardly any CA or CB. Real lists have under 4% there, and a C(CO)NH over 10%."""
ENOUGH_PEAKS = 30
"""With fewer, a whole class of carbons may be absent by chance."""
STRIP_WIDTH = 4 / 3 * SCATTER.amide
"""Peaks this close in N and H are counted as one strip."""
STRIP_SAMPLE = 3000
"""Strips are counted on at most this many peaks, since every pair is compared."""


def find_axes(positions: Floats) -> str:
    """One letter an axis: N, C, H for the amide proton, h for any other, and ? for what is no shift in ppm."""
    if not len(positions):
        return "?" * positions.shape[1]
    medians = np.sort(positions, axis=0)[len(positions) // 2]
    letters = [next((atom.axis for atom in (HX, CX, N, C) if atom.median.holds(median)), "?") for median in medians]
    shares = {axis: _share(positions[:, axis], *H.median) for axis, kind in enumerate(letters) if kind == "h"}
    amides = [axis for axis, share in shares.items() if share >= max(0.25, max(shares.values()) - 0.2)]
    if len(amides) > 1 and "N" in letters:
        # Both protons look like amides. The one bound to the nitrogen lines the peaks up in strips.
        amides.sort(key=lambda axis: _strip_count(positions[:, [letters.index("N"), axis]]))
    if amides:
        letters[amides[0]] = "H"
    return "".join(letters)


def fitting_experiments(positions: Floats, axes: str) -> list[str]:
    """The experiments that the peaks could come from. One is ruled out only where that is plain."""
    same_axes = [experiment for experiment in EXPERIMENTS.values() if sorted(axes) == sorted(experiment.axes)]
    if not same_axes or "C" not in axes:
        return [experiment.name for experiment in same_axes]
    amide = [axes.index("N"), axes.index("H")]
    allowed = {column: _possible_carbons(positions[:, [*amide, column]]) for column, a in enumerate(axes) if a == "C"}
    return [
        experiment.name
        for experiment in same_axes
        if all(
            column not in allowed or _carbons_of(experiment.roles_on(axis)) in allowed[column]
            for axis, column in enumerate(_columns(positions, axes, experiment)[len(amide) :])
        )
    ]


def _possible_carbons(peaks: Floats) -> set[str]:
    """What an experiment may show on the axis that these rows of N, H and carbon are from."""
    if seen := carbons_seen(peaks, "NHC"):
        # Side chains lie where CB do, and a C(CO)NH is often picked for them alone.
        return {seen, "side chains"} if seen in ("CB", "CA and CB") else {seen}
    carbons = _backbone_carbons(peaks, "NHC")
    has_cb = len(carbons) >= ENOUGH_PEAKS and _share(carbons, 5, 36) >= 0.25
    return {"CB", "CA and CB", "side chains"} | (set() if has_cb else {"CA"})


def columns_of(peaks: PeakList, experiment: Experiment) -> tuple[int, ...]:
    """An identified list's column for each axis of its experiment."""
    return _columns(peaks.positions, peaks.axes or experiment.axes, experiment)


def _columns(positions: Floats, axes: str, experiment: Experiment) -> tuple[int, ...]:
    """Axes of one nucleus are told apart by their shifts. If those do not, they keep their order."""
    orders = [order for order in permutations(range(len(axes))) if "".join(axes[c] for c in order) == experiment.axes]
    if len(orders) == 1:
        return orders[0]
    medians = np.median(positions, axis=0)
    typical = [np.mean([role.atom.typical for role in experiment.roles_on(axis)]) for axis in experiment.further_axes]
    return min(orders, key=lambda order: ((medians[list(order[len(ROOT) :])] - typical) ** 2).sum().round(6))


def homonyms(named: list[str], positions: Floats, axes: str) -> list[str]:
    """The experiments that the peaks plainly are, and that go by these names when their brackets are left out."""
    possible = fitting_experiments(positions, axes)
    found = [HOMONYMS[name] for name in named if HOMONYMS.get(name) in possible]
    return found if found and carbons_seen(positions, axes) else []


def has_strips(amides: Floats, axes: str) -> bool:
    """Whether many of the peaks share their N and H with another, as they do in most 3D spectra and in no HSQC."""
    return bool(np.mean(_strip_sizes(amides[:, [axes.index("N"), axes.index("H")]]) > 1) > 0.5)


def carbons_seen(positions: Floats, axes: str) -> Carbons | None:
    """Which carbons a list holds, or None if that is unclear.

    About half of all CB lie below 36 ppm, where no CA does, and three CA in four lie between 50 and 60 ppm,
    where no CB does. The limits leave room for a few ppm of bad referencing.
    """
    carbons = _backbone_carbons(positions, axes)
    if np.median(positions[:, axes.index("C")]) > 100:
        return "carbonyl"
    if len(carbons) < ENOUGH_PEAKS:
        return None
    low, middle = _share(carbons, 5, 36), _share(carbons, 50, 60)
    if _share(carbons, 5, 39) < 0.02 and np.median(carbons) < 62:
        return "CA"
    if low > 0.25 and middle < 0.06:
        return "CB"
    return "CA and CB" if low > 0.18 and middle > 0.25 else None


def guess_experiment(positions: Floats, heights: Floats | None, axes: str) -> str | None:
    """The experiment, where the peaks leave only one."""
    if len(axes) == 2:
        return "HSQC"
    if len(positions) < ENOUGH_PEAKS:
        return None
    if len(axes) > 3:
        possible = fitting_experiments(positions, axes)
        return possible[0] if len(possible) == 1 else None
    peaks = positions[:, [axes.index(letter) for letter in ("NHh" if "h" in axes else "NHC")]]
    if "h" in axes:
        # A TOCSY's only peaks among the amide protons are on its diagonal.
        return "NOESY" if _share(peaks[abs(peaks[:, 1] - peaks[:, 2]) > 0.1, 2], *H.median) > 0.1 else None
    seen = carbons_seen(positions, axes)
    sizes = _strip_sizes(peaks[:, :2])
    single, double, several = (np.average(test, weights=1 / sizes) for test in (sizes == 1, sizes == 2, sizes > 2))
    if seen == "carbonyl":
        return "HNCO" if single > 0.75 else "HN(CA)CO" if double > 0.6 else None
    if sum(_share(_backbone_carbons(positions, axes), *span) for span in SIDE_CHAINS_ONLY) > 0.08 and several > 0.2:
        # Noise fills those ranges too, but no fuller than that between 46 and 50 ppm, where few carbons lie.
        return "C(CO)NH" if _share(peaks[:, 2], 46.5, 50) < _share(peaks[:, 2], *SIDE_CHAINS_ONLY[1]) / 3 else None
    if seen == "CB":
        return "HN(CA)CB" if double > 0.6 else None
    own = _glycines_see_themselves(peaks)
    if own is None and (double if seen == "CA" else several) > 0.8:
        own = True  # The preceding residue alone gives no more than one CA and one CB.
    if seen == "CA":
        return "HNCA" if own and double > 0.5 else "HN(CO)CA" if own is False and single > 0.75 else None
    if seen == "CA and CB" and own and several > 0.5:
        return "HNCACB"
    if seen == "CA and CB" and own is False and double > 0.6:
        signed = heights is not None and 0.25 < np.mean(heights < 0) < 0.75
        return "HN(CO)CACB" if signed else "CBCA(CO)NH"
    return None


def _backbone_carbons(positions: Floats, axes: str) -> Floats:
    """Without the corner of the Asn and Gln NH2 groups, which show their CB or CG where a CA would be."""
    n, h, c = (positions[:, axes.index(letter)] for letter in "NHC")
    return c[(n < 108) | (n > 116) | (h > 7.8)]


def _carbons_of(roles: tuple[Role, ...]) -> str:
    """As `carbons_seen` would call them."""
    atoms = {role.atom for role in roles}
    if CX in atoms:
        return "side chains"
    return "carbonyl" if C in atoms else " and ".join(atom for atom in (CA, CB) if atom in atoms)


def _glycines_see_themselves(peaks: Floats) -> bool | None:
    """Most amides below 111 ppm in N are Gly, so their strips show a CA near 45 ppm if they show their own CA."""
    upfield = peaks[(peaks[:, 0] > 100) & (peaks[:, 0] < 111) & (peaks[:, 1] > 7.6)]
    strips = _strip_count(upfield[:, :2])
    if strips < 3:
        return None
    share = _strip_count(upfield[(upfield[:, 2] > 43) & (upfield[:, 2] < 48), :2]) / strips
    return True if share > 0.55 else False if share < 0.3 else None


def _strip_sizes(amides: Floats) -> Floats:
    """For each peak, how many peaks share its N and H, itself included."""
    amides = amides[np.lexsort(amides.T[::-1])][:STRIP_SAMPLE]
    near_n, near_h = (abs(ppm[:, None] - ppm) <= limit for ppm, limit in zip(amides.T, STRIP_WIDTH, strict=True))
    return (near_n & near_h).sum(axis=1).astype(float)


def _strip_count(amides: Floats) -> float:
    return float((1 / _strip_sizes(amides)).sum())


def _share(shifts: Floats, low: float, high: float) -> float:
    return float(np.mean((shifts >= low) & (shifts <= high))) if len(shifts) else 0.0
