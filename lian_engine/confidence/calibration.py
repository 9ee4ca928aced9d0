"""From the smoothed solution's probabilities to confidences that can be taken at their word.

The model is never quite true, and it errs in known places: sparse and weak strips, short runs that fill a gap, strips
that are there twice, and the N terminus. A logistic regression on these signs corrects for that.
`python -m benchmarks.fit_calibration` fits it to simulated proteins.
"""

import numpy as np
from scipy.special import expit

from lian_engine.confidence.rules import CEILING, CLOSE_RIVAL
from lian_engine.maths import Floats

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


def calibrate(signs: dict[str, Floats]) -> Floats:
    """A close rival would leave the shifts right, but the label on another peak. So it never makes a label sure."""
    odds = sum(weight * signs[name] for name, weight in WEIGHTS.items())
    of_peak = expit(odds - WEIGHTS["close rivals"] * signs["close rivals"])
    return CEILING.applied_to(np.maximum(CLOSE_RIVAL.applied_to(expit(odds)), np.minimum(of_peak, expit(odds))))
