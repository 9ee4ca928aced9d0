"""Which axis of a list is which, by its shifts. It goes by medians and shares, so junk and strays do not move it."""

from itertools import permutations

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import CX, HX, SCATTER, C, H, N, Range
from lian_engine.model.experiments import ROOT, Experiment

AMIDE_SHARE = 0.25  # of a proton axis's shifts must lie where amides do, for it to be the amide's
RIVAL_SHARE = 0.2  # a second one that comes this close to the first may be the amide's instead
STRIP_WIDTH = 4 / 3 * SCATTER.amide  # peaks this close in N and H are counted as one strip
STRIP_SAMPLE = 3000  # strips are counted on at most this many peaks, since every pair is compared


def find_axes(positions: Floats) -> str:
    """One letter an axis: N, C, H for the amide proton, h and n for any other, and ? for no shift in ppm."""
    if not len(positions):
        return "?" * positions.shape[1]
    medians = np.sort(positions, axis=0)[len(positions) // 2]
    letters = [next((atom.axis for atom in (CX, HX, N, C) if atom.median.holds(median)), "?") for median in medians]
    shares = {axis: share_in(H.median, positions[:, axis]) for axis, letter in enumerate(letters) if letter == "h"}
    amides = [axis for axis, share in shares.items() if share >= max(AMIDE_SHARE, max(shares.values()) - RIVAL_SHARE)]
    if len(amides) > 1 and "N" in letters:
        # Both protons look like amides. The one bound to the nitrogen lines the peaks up in strips.
        amides.sort(key=lambda axis: strip_count(positions[:, [letters.index("N"), axis]]))
    if amides:
        letters[amides[0]] = "H"
        nitrogens = [axis for axis, letter in enumerate(letters) if letter == "N"]
        for axis in sorted(nitrogens, key=lambda axis: strip_count(positions[:, [axis, amides[0]]]))[1:]:
            letters[axis] = "n"
    return "".join(letters)


def columns_of(positions: Floats, axes: str, experiment: Experiment) -> tuple[int, ...]:
    """A list's column for each axis of the experiment. Two of one nucleus go by their shifts, or keep their order."""
    orders = [order for order in permutations(range(len(axes))) if "".join(axes[c] for c in order) == experiment.axes]
    if len(orders) == 1:
        return orders[0]
    medians = np.median(positions, axis=0)
    typical = [np.mean([role.atom.typical for role in experiment.roles_on(axis)]) for axis in experiment.further_axes]
    return min(orders, key=lambda order: ((medians[list(order[len(ROOT) :])] - typical) ** 2).sum().round(6))


def amides_of(positions: Floats, axes: str) -> Floats:
    return positions[:, [axes.index("N"), axes.index("H")]]


def has_strips(positions: Floats, axes: str) -> bool:
    """Whether most of the peaks share their N and H with another, as they do in most 3D spectra and in no HSQC."""
    return bool(np.mean(strip_sizes(amides_of(positions, axes)) > 1) > 0.5)


def strip_sizes(amides: Floats) -> Floats:
    """For each peak, how many peaks share its N and H, itself included."""
    amides = amides[np.lexsort(amides.T[::-1])][:STRIP_SAMPLE]
    near_n, near_h = (abs(ppm[:, None] - ppm) <= limit for ppm, limit in zip(amides.T, STRIP_WIDTH, strict=True))
    return (near_n & near_h).sum(axis=1).astype(float)


def strip_count(amides: Floats) -> float:
    return float((1 / strip_sizes(amides)).sum())


def share_in(span: Range, shifts: Floats) -> float:
    return float(np.mean(span.holds(shifts))) if len(shifts) else 0.0
