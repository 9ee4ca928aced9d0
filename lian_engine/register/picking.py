"""How each list was picked: its missing peaks and its junk, and what a peak's height and sign say."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import CA, CB, GLYCINE_CA_BELOW, AtomName
from lian_engine.register.sources import Slots
from lian_engine.register.table import RegisteredPeaks


class Look(IntEnum):
    """A peak's height against the others of its amide."""

    SHADOWED = 0
    LOWEST_QUARTER = 1
    SECOND_QUARTER = 2
    THIRD_QUARTER = 3
    HIGHEST_QUARTER = 4
    NO_HEIGHT = 5
    FAINT = 6


# What a list is taken to be like until it has been learned.
STRONG_DETECTION, WEAK_DETECTION = 0.9, 0.7
START_JUNK = 0.08  # of its peaks, both scattered and within strips
STRONG_LOOKS = (0.05, 0.5, 0.9, 1.3, 1.6, 1.0, 0.1)  # for each Look: the odds of a real peak against junk
WEAK_LOOKS = (0.3, 1.2, 1.2, 0.8, 0.4, 1.0, 0.6)
EITHER_SIGN = 0.5
STATED_SIGN = 0.98  # even the user's word on the signs allows for a peak that overlap has turned over
FIRST_SIGN_LIMITS = (0.05, 0.95)  # a guess from ungrouped peaks is held less firmly


@dataclass(frozen=True, eq=False)
class Picking:
    detection: Floats
    """The chance that an amide's peak is in each slot."""
    scattered_junk: Floats
    strip_junk: Floats
    """How many peaks of each source are junk: anywhere, and at the N and H of some amide."""
    looks: Floats
    """The odds that a peak of each Look is real rather than junk, shape (slots, looks)."""
    positive: Floats
    """The chance that a real peak in each slot is positive."""
    glycine_positive: Floats
    """The same in the range of Gly CA, which takes either sign."""
    junk_positive: Floats
    """And for each source's junk."""


def first_picking(peaks: RegisteredPeaks) -> Picking:
    """A guess, before any peaks are grouped."""
    slots = peaks.slots
    positive = [_positive_share(peaks, index, role.atom) for index, role in zip(slots.source, slots.role, strict=True)]
    return Picking(
        detection=first_detection(slots),
        scattered_junk=START_JUNK * peaks.counts,
        strip_junk=START_JUNK * peaks.counts,
        looks=first_looks(slots),
        positive=np.array(positive),
        glycine_positive=np.full(len(slots), EITHER_SIGN),
        junk_positive=np.full(len(peaks.sources), EITHER_SIGN),
    )


def first_detection(slots: Slots) -> Floats:
    return np.where(slots.is_weak, WEAK_DETECTION, STRONG_DETECTION)


def first_looks(slots: Slots) -> Floats:
    return np.where(slots.is_weak[:, None], WEAK_LOOKS, STRONG_LOOKS)


def may_be_glycine(atom: AtomName, carbons: Floats) -> Bools:
    """Which of an atom's shifts have their sign judged by `glycine_positive`."""
    return (atom is CA) & (carbons < GLYCINE_CA_BELOW)


def _positive_share(peaks: RegisteredPeaks, source: int, atom: AtomName) -> float:
    """By the user's word, or else of the taller peaks that can hardly be any other carbon."""
    given = peaks.sources[source].given_signs
    if given in ("ca-positive", "ca-negative"):
        is_positive = (given == "ca-positive") != (atom is CB)
        return STATED_SIGN if is_positive else 1 - STATED_SIGN
    heights = peaks.height[(peaks.source == source) & atom.unmistakable.holds(peaks.shift) & np.isfinite(peaks.height)]
    if given == "ignore" or not len(heights):
        return EITHER_SIGN
    taller = heights[np.abs(heights) >= np.median(np.abs(heights))]
    return float(np.clip(((taller > 0).sum() + 1) / (len(taller) + 2), *FIRST_SIGN_LIMITS))
