"""Which axis of a list is which, by its shifts. It goes by medians and shares, so junk and strays do not move it."""

import re
from itertools import permutations

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import CX, HX, SCATTER, C, H, N, Range
from lian_engine.model.experiments import ROOT, Experiment

AMIDE_SHARE = 0.25  # of a proton axis's shifts must lie where amides do, for it to be the amide's
AMIDE_SHARE_ALONE = 0.5  # the same without a nitrogen, where those are more likely a 13C list's aromatic peaks
RIVAL_SHARE = 0.2  # a second one that comes this close to the first may be the amide's instead
STRIP_WIDTH = 4 / 3 * SCATTER.amide  # peaks this close in N and H are counted as one strip
CLEARLY_MORE = 1.5  # times as many peaks on known amides overrule what a list's own strips say
STRIP_SAMPLE = 3000  # strips are counted on at most this many peaks, since every pair is compared


def find_axes(positions: Floats) -> str:
    """One letter an axis: N, C, H for the amide proton, h and n for any other, and ? for no shift in ppm."""
    if not len(positions):
        return "?" * positions.shape[1]
    medians = np.sort(positions, axis=0)[len(positions) // 2]
    letters = [next((atom.axis for atom in (CX, HX, N, C) if atom.median.holds(median)), "?") for median in medians]
    shares = {axis: share_in(H.median, positions[:, axis]) for axis, letter in enumerate(letters) if letter == "h"}
    least = AMIDE_SHARE if "N" in letters else AMIDE_SHARE_ALONE
    amides = [axis for axis, share in shares.items() if share >= max(least, max(shares.values()) - RIVAL_SHARE)]
    if len(amides) > 1 and "N" in letters:
        # Both protons look like amides. The one bound to the nitrogen lines the peaks up in strips.
        amides.sort(key=lambda axis: strip_count(positions[:, [letters.index("N"), axis]]))
    if amides:
        letters[amides[0]] = "H"
        nitrogens = [axis for axis, letter in enumerate(letters) if letter == "N"]
        if len(nitrogens) > 1:
            nitrogens.sort(key=lambda axis: strip_count(positions[:, [axis, amides[0]]]))
        for axis in nitrogens[1:]:
            letters[axis] = "n"
    return "".join(letters)


def stated_axes(given: str, found: str) -> str:
    """The user's letters, whose case counts only where it tells the amide's N or H from a second one."""
    letters = list(found)
    for element in "NH" if "N" in found else "":
        at = [axis for axis, letter in enumerate(given) if letter.upper() == element]
        if len(at) == 1 or (element in given and element.lower() in given):
            for axis in at:
                letters[axis] = element if len(at) == 1 else given[axis]
    return "".join(letters)


def oriented(positions: Floats, axes: str, amides: Floats) -> str:
    """The axes of a list with two nitrogens, whose own strips may not tell which is the amide's, by known amides."""
    swapped = axes.translate(str.maketrans("Nn", "nN"))
    as_found, as_swapped = (
        np.isin(_patches(amides_of(positions, each)), _patches(amides)).sum() for each in (axes, swapped)
    )
    return swapped if as_swapped > CLEARLY_MORE * as_found else axes


def _patches(amides: Floats) -> np.ndarray:
    n, h = np.floor(amides / (2 * STRIP_WIDTH)).T
    return n + 1j * h


def has_root(axes: str) -> bool:
    """Whether there is an amide among the axes, or an aliphatic carbon and a proton."""
    return {"N", "H"} <= set(axes) or {"C", "h"} <= set(axes)


def element_named(nucleus: str) -> str:
    """H for "1H", "HN" or "h", and nothing for "w1"."""
    match = re.match(r"\d*([HCN])", nucleus.upper())
    return match[1] if match else ""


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
