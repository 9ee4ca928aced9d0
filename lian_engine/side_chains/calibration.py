"""From the chances within the model to confidences that can be taken at their word.

The model takes each peak for a separate witness, and so is too sure. A logistic regression on the signs of
choice.py corrects for that. `python -m benchmarks.fit_side_chain_calibration` fits it to simulated proteins.
"""

import numpy as np
from scipy.special import expit

from lian_engine.maths import Floats

WEIGHTS = {
    "constant": 0.0,
    "odds": 0.6,
    "softer odds": 0.0,
    "odds without rivals": 0.0,
    "own peaks": 0.0,
    "amide peaks": 0.0,
    "missed": 0.0,
    "missed in residue": 0.0,
    "error": 0.0,
    "carbon": 0.0,
    "alpha": 0.0,
    "coincides": 0.0,
    "unusual": 0.0,
    "off anchor": 0.0,
}
MAX_CONFIDENCE = 0.999  # simulations cannot vouch for more


def calibrate(signs: dict[str, Floats]) -> Floats:
    """The chance that each shift is right, if the backbone is."""
    return np.minimum(expit(sum(weight * signs[name] for name, weight in WEIGHTS.items())), MAX_CONFIDENCE)
