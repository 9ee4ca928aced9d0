"""Which of its expected peaks a list has, how much junk it holds, and what a peak's height and sign say.

A peak is evidence only as far as it would be unlikely as junk, and a missing peak only as far as the list seldom
misses one. So both are learned for each list, by counting. The expected peaks come in classes that are detected about
equally often, such as the CA of the preceding residue in an HNCACB.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import blurred
from lian_engine.maths.student import PSEUDO_COUNT

STRONG_DETECTION, WEAK_DETECTION = 0.9, 0.7  # of the experiment table's peaks, until a list has shown its own
LEAST_DETECTION, MOST_DETECTION = 0.01, 0.985  # no peak is ever certain to be missing, or to be there

START_JUNK = 0.08  # of a list's peaks, both scattered and within strips
LEAST_JUNK, LEAST_JUNK_SHARE = 0.5, 0.01  # peaks, and the share of its peaks, that the cleanest list keeps as junk
EVEN_JUNK = 0.45  # this share of the junk lies anywhere in the list's range, and the rest where its peaks mostly do
CELLS_PER_WIDTH = 3  # of the grid on which that is worked out
# In N and H, junk lies mostly among the amides, since that is where people pick.
AMONG_AMIDES = 0.7
AMIDE_CENTRE, AMIDE_SPREAD = np.array([119.0, 8.2]), np.array([6.0, 0.8])
PLANE_AREA = 36 * 5.0  # ppm of N times ppm of H, over which the rest is spread

QUARTERS = 4  # peaks are ranked by height into so many classes
HEIGHTS_WEIGHT = 2 * PSEUDO_COUNT  # how many peaks the first guess at the odds of each height is worth
UNSEEN_HEIGHT = 0.1  # peaks that each class of height starts with
EITHER_SIGN = 0.5
SIGN_WEIGHT = 1.5  # how many peaks of one class the list's usual sign is worth
SIGN_LIMITS = (0.01, 0.99)  # overlap and folding turn peaks over


@dataclass(frozen=True, eq=False)
class Detection:
    """How one list was picked."""

    rate: Floats
    """For each class of expected peak, the chance that it is in the list. It is 0 for a class that is not shown."""
    scattered_junk: float
    """How many false peaks lie anywhere."""
    strip_junk: float
    """How many lie in the strip of some root."""
    height_odds: Floats
    """The odds that a peak is real rather than junk, at [class of peak, class of height]."""
    positive: Floats
    """The chance that a real peak is positive, at [case, class of peak]. The cases are Gly and other residues."""
    junk_positive: float = EITHER_SIGN
    most: float = MOST_DETECTION
    """The highest rate that may be learned."""

    @classmethod
    def guessed(cls, peaks: float, rate: Floats, cases: int = 1, most: float = MOST_DETECTION) -> "Detection":
        """A first guess for a list of so many peaks, whose heights and signs say nothing yet."""
        positive = np.full((cases, len(rate)), EITHER_SIGN)
        return cls(rate, START_JUNK * peaks, START_JUNK * peaks, np.ones((len(rate), QUARTERS)), positive, most=most)

    def rate_from(self, found: Floats, looked_for: Floats) -> Floats:
        """The rate that these counts show, with this one as the first guess."""
        return detection_rate(found, looked_for, self.rate).clip(LEAST_DETECTION, self.most) * (self.rate > 0)


class Tally(NamedTuple):
    """What an assignment makes of a list. Up to `junk`, the arrays have a row for each peak in each strip."""

    height: Ints
    """The peak's class of height."""
    sign: Floats
    """1, -1, or 0 for none."""
    real: Floats
    """The chance that the peak is an expected one of this strip, at [row, case, class of peak]."""
    junk: Floats
    """The chance that it is junk. A peak in several strips shares that out among them."""
    looked_for: Floats
    """For each class, how many peaks were expected."""
    scattered_junk: float
    strip_junk: float
    peaks: float
    """How many the list has."""


def learn_detection(start: Detection, tally: Tally) -> Detection:
    """What the tally shows, drawn towards the first guess where it has few peaks."""
    by_class, least = tally.real.sum(axis=1), LEAST_JUNK + LEAST_JUNK_SHARE * tally.peaks
    # A list that is all of one sign must not make much of it, so every class starts from the list's own share.
    usual_sign = _positive_share(tally.sign, np.ones(len(tally.sign)), EITHER_SIGN, SIGN_WEIGHT)
    return Detection(
        rate=start.rate_from(by_class.sum(axis=0), tally.looked_for),
        scattered_junk=tally.scattered_junk + least,
        strip_junk=tally.strip_junk + least,
        height_odds=_height_odds(start.height_odds, tally.height, by_class, tally.junk),
        positive=_positive_share(tally.sign, tally.real, usual_sign, SIGN_WEIGHT),
        junk_positive=float(_positive_share(tally.sign, tally.junk, usual_sign, PSEUDO_COUNT)),
        most=start.most,
    )


def detection_rate(found: Floats, looked_for: Floats, start: Floats | float, weight: float = 1.0) -> Floats:
    """The share that was found, where the first guess counts as `weight` observations."""
    return (found + weight * start) / (looked_for + weight)


def _height_odds(start: Floats, height: Ints, real: Floats, junk: Floats) -> Floats:
    """How much commoner each class of height is among each class of real peak than among the junk."""
    is_of_height = height[:, None] == np.arange(start.shape[1])
    usual = _shares(is_of_height.sum(axis=0) + UNSEEN_HEIGHT)
    among_real = _shares(real.T @ is_of_height + HEIGHTS_WEIGHT * _shares(usual * start))
    return among_real / _shares(junk @ is_of_height + HEIGHTS_WEIGHT * usual)


def _shares(counts: Floats) -> Floats:
    return counts / counts.sum(axis=-1, keepdims=True)


def _positive_share(signs: Floats, weights: Floats, start: Floats | float, start_weight: float) -> Floats:
    positive, signed = (np.tensordot(is_so, weights, axes=1) for is_so in (signs > 0, signs != 0))
    return detection_rate(positive, signed, start, start_weight).clip(*SIGN_LIMITS)


def height_quarters(sizes: Floats, typical: Floats) -> Ints:
    """In which quarter of the `typical` sizes each size lies, from 0. That is blind to the scale of the heights."""
    limits = np.quantile(typical, np.arange(1, QUARTERS) / QUARTERS) if len(typical) else np.zeros(0)
    return np.searchsorted(limits, sizes)


def sign_odds(signs: Floats, positive: Floats | float) -> Floats:
    """The chance of each sign over the even chance that a peak without a sign has."""
    return 1 + signs * (2 * positive - 1)


def junk_density(points: Floats, widths: Floats) -> Floats:
    """The density of junk at each of a list's peaks, along these axes. It adds up to 1 over their range.

    `widths` are the `crowd_width` of each axis's nucleus.
    """
    cell = widths / CELLS_PER_WIDTH
    cells = np.round((points - points.min(axis=0)) / cell).astype(np.int64)
    counts = np.zeros(cells.max(axis=0) + 1)
    np.add.at(counts, tuple(cells.T), 1)
    # The range leaves out strays, and is at least a few widths.
    extent = np.maximum(np.ptp(np.quantile(points, (0.01, 0.99), axis=0), axis=0), 5 * widths)
    among_peaks = blurred(counts, CELLS_PER_WIDTH)[tuple(cells.T)] / (len(points) * cell.prod())
    return (1 - EVEN_JUNK) * among_peaks + EVEN_JUNK / extent.prod()


def amide_density(amides: Floats) -> Floats:
    """The density of scattered junk at each N and H."""
    distance = (((amides - AMIDE_CENTRE) / AMIDE_SPREAD) ** 2).sum(axis=1)
    return AMONG_AMIDES * np.exp(-distance / 2) / (2 * np.pi * AMIDE_SPREAD.prod()) + (1 - AMONG_AMIDES) / PLANE_AREA
