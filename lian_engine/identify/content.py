"""What the shifts of a list say about its axes and its experiment.

Everything here goes by medians and shares, so that junk, folded peaks and strays do not move it.
"""

from typing import Literal

import numpy as np

from lian_engine.experiments import EXPERIMENTS, Experiment
from lian_engine.peaks import Floats

Carbons = Literal["carbonyl", "CA", "CB", "CA and CB"]

MEDIANS = (("h", -1, 13), ("C", 13, 90), ("N", 95, 140), ("C", 150, 200))
"""Where the median of each kind of axis lies, in ppm, with room for bad referencing."""
AMIDE_H = (6.0, 11.0)
ENOUGH_PEAKS = 30
"""With fewer, a whole class of carbons may be absent by chance."""
SAME_AMIDE = (0.2, 0.02)
"""Peaks this close in N and H are counted as one strip."""
STRIP_SAMPLE = 3000
"""Strips are counted on at most this many peaks, since every pair is compared."""


def find_axes(positions: Floats) -> str:
    """One letter an axis: N, C, H for the amide proton, h for any other, and ? for what is no shift in ppm."""
    if not len(positions):
        return "?" * positions.shape[1]
    medians = np.sort(positions, axis=0)[len(positions) // 2]
    letters = [next((kind for kind, low, high in MEDIANS if low <= median < high), "?") for median in medians]
    shares = {axis: _share(positions[:, axis], *AMIDE_H) for axis, kind in enumerate(letters) if kind == "h"}
    amides = [axis for axis, share in shares.items() if share >= max(0.25, max(shares.values()) - 0.2)]
    if len(amides) > 1 and "N" in letters:
        # Both protons look like amides. The one bound to the nitrogen lines the peaks up in strips.
        amides.sort(key=lambda axis: _strip_count(positions[:, [letters.index("N"), axis]]))
    if amides:
        letters[amides[0]] = "H"
    return "".join(letters)


def fits(experiment: Experiment, positions: Floats, axes: str) -> bool:
    """Whether the peaks could come from this experiment. It says no only where that is plain."""
    if sorted(axes) != sorted(experiment.axes):
        return False
    if "C" not in axes:
        return True
    seen, expected = carbons_seen(positions, axes), _carbons_of(experiment)
    if "carbonyl" in (seen, expected):
        return seen == expected
    if seen is None and expected == "CA":
        carbons = _backbone_carbons(positions, axes)
        return len(carbons) < ENOUGH_PEAKS or _share(carbons, 5, 36) < 0.25
    return seen in (expected, None)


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
    """The experiment, where the peaks leave only one. `axes` is a permutation of NH, NHC or NHh."""
    if len(axes) == 2:
        return "HSQC"
    if len(positions) < ENOUGH_PEAKS:
        return None
    peaks = positions[:, [axes.index(letter) for letter in ("NHh" if "h" in axes else "NHC")]]
    if "h" in axes:
        # A TOCSY's only peaks among the amide protons are on its diagonal.
        return "NOESY" if _share(peaks[abs(peaks[:, 1] - peaks[:, 2]) > 0.1, 2], *AMIDE_H) > 0.1 else None
    seen = carbons_seen(positions, axes)
    sizes = _strip_sizes(peaks[:, :2])
    single, double, several = (np.average(test, weights=1 / sizes) for test in (sizes == 1, sizes == 2, sizes > 2))
    if seen == "carbonyl":
        return "HNCO" if single > 0.75 else "HN(CA)CO" if double > 0.6 else None
    if seen == "CB":
        return "HN(CA)CB" if double > 0.6 else None
    own = _glycines_see_themselves(peaks)
    if seen == "CA":
        return "HNCA" if own and double > 0.5 else "HN(CO)CA" if own is False and single > 0.75 else None
    if seen == "CA and CB" and own and several > 0.5:
        return "HNCACB"
    if seen == "CA and CB" and own is False and double > 0.6:
        signed = heights is not None and 0.25 < np.mean(heights < 0) < 0.75
        return "HN(CO)CACB" if signed else "CBCA(CO)NH"
    return None


def fitting_experiments(positions: Floats, axes: str) -> list[str]:
    return [name for name, experiment in EXPERIMENTS.items() if fits(experiment, positions, axes)]


def _backbone_carbons(positions: Floats, axes: str) -> Floats:
    """Without the corner of the Asn and Gln NH2 groups, which show their CB or CG where a CA would be."""
    n, h, c = (positions[:, axes.index(letter)] for letter in "NHC")
    return c[(n < 108) | (n > 116) | (h > 7.8)]


def _carbons_of(experiment: Experiment) -> Carbons:
    atoms = {role.removesuffix("-1") for role in experiment.roles}
    return "carbonyl" if "C" in atoms else "CA and CB" if len(atoms) > 1 else "CA" if "CA" in atoms else "CB"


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
    near_n, near_h = (abs(ppm[:, None] - ppm) <= limit for ppm, limit in zip(amides.T, SAME_AMIDE, strict=True))
    return (near_n & near_h).sum(axis=1).astype(float)


def _strip_count(amides: Floats) -> float:
    return float((1 / _strip_sizes(amides)).sum())


def _share(shifts: Floats, low: float, high: float) -> float:
    return float(np.mean((shifts >= low) & (shifts <= high))) if len(shifts) else 0.0
