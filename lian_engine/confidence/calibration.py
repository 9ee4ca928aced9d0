"""From the smoothed solution's probabilities to confidences that can be taken at their word.

The model is never quite true, and it errs in known places: sparse and weak strips, short runs that fill a gap, strips
that are there twice, and the N terminus. A logistic regression on these signs corrects for that.
`python -m benchmarks.fit_calibration` fits it to simulated proteins.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from lian_engine.confidence.beliefs import Beliefs
from lian_engine.group.groupings import Groupings
from lian_engine.maths import Floats
from lian_engine.model.result import SURE

WEIGHTS = {
    "constant": -0.68,
    "odds": 0.81,
    "even odds": 0.46,
    "long odds": -0.58,
    "close rivals": 1.11,
    "length": 0.11,
    "odds by length": 0.26,
    "carbons": 0.15,
    "sparse": -0.09,
    "weak": 0.31,
    "N terminus": -2.27,
    "links": 0.28,
    "confirmed links": 0.34,
    "short run": -0.19,
    "linked elsewhere": -0.2,
    "unplaced double": -0.36,
    "placed double": -0.48,
}
CLOSE_CONFIDENCE = 0.94  # the most that rivals with the same shifts raise a confidence to
MAX_CONFIDENCE = 0.999  # simulations cannot vouch for more
# Every strip without a firm place may be a look-alike, and real data have more of those than simulations.
UNSETTLED, SURE_FROM = (10, 80), (SURE, 0.99)  # with so many of them, a label is sure only from this confidence
NOT_QUITE_SURE = SURE - 0.001


@dataclass(frozen=True, eq=False)
class Confidence:
    """Of each residue's placement on a path."""

    amide: Floats
    roles: Floats
    """How certain each role's value is, were the amide right. Shape (residues, ROLES)."""
    trust: float
    """The chance that the input is what it claims to be, which `amide` allows for."""


def confidence_of(
    path: Groupings,
    beliefs: Beliefs,
    signs: dict[str, Floats],
    trust: float,
    local_trust: Floats,
    fixed: Collection[int],
) -> Confidence:
    """`trust` is in the input as a whole, and `local_trust` in the sequence and the form at each residue."""
    unsettled = beliefs.roots.sum() - (beliefs.amides.max(axis=1) > SURE).sum()
    amide = held_back(calibrate(signs), unsettled) * trust * local_trust * (path.root >= 0)
    amide[list(fixed)] = 1
    return Confidence(amide, np.minimum(beliefs.agreeing(path), MAX_CONFIDENCE), trust)


def calibrate(signs: dict[str, Floats]) -> Floats:
    """A close rival would leave the shifts right, but the label on another peak. So it never makes a label sure."""
    odds = sum(weight * signs[name] for name, weight in WEIGHTS.items())
    of_peak = expit(odds - WEIGHTS["close rivals"] * signs["close rivals"])
    return np.minimum(expit(odds), np.clip(of_peak, CLOSE_CONFIDENCE, MAX_CONFIDENCE))


def held_back(confidence: Floats, unsettled: float) -> Floats:
    return sure_only_from(float(np.interp(unsettled, UNSETTLED, SURE_FROM)), confidence)


def sure_only_from(bar: float, confidence: Floats) -> Floats:
    return np.where(confidence >= bar, confidence, np.minimum(confidence, NOT_QUITE_SURE))
