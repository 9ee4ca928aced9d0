"""From the chances within the model to confidences that can be taken at their word.

The model takes each peak for a separate witness, and so is too sure. A logistic regression on the signs of
signs.py corrects for that. `python -m benchmarks.fit_side_chain_calibration` fits it to simulated proteins.
"""

import numpy as np
from scipy.special import expit

from lian_engine.maths import Floats

WEIGHTS = {
    "constant": -0.7,
    "odds": 0.29,
    "lead": 0.03,
    "lead over none": -0.32,
    "lead alone": 0.12,
    "lead by fit": 0.1,
    "least lead": 0.25,
    "lead of HA": 0.14,
    "own peaks": 0.61,
    "shared": 1.62,
    "shared in residue": -0.11,
    "amide peaks": 0.48,
    "own amide peaks": 1.08,
    "amide peaks in residue": 0.02,
    "no HCCH": -0.41,
    "root": 0.1,
    "missed": 0.08,
    "missed in residue": -1.13,
    "scatter": -0.57,
    "error": -0.51,
    "carbon": 0.54,
    "alpha": 0.11,
    "long": -0.19,
    "coincides": -1.12,
    "has echo": -1.02,
    "close twin": 0.17,
    "lone twin": 0.19,
    "close to another": -0.49,
    "unseen": 0.08,
    "unusual": 0.21,
    "off anchor": -3.01,
    "no anchor": -0.5,
}
MAX_CONFIDENCE = 0.999  # simulations cannot vouch for more


def calibrate(signs: dict[str, Floats]) -> Floats:
    """The chance that each shift is right, if the backbone is."""
    return np.minimum(expit(sum(weight * signs[name] for name, weight in WEIGHTS.items())), MAX_CONFIDENCE)
