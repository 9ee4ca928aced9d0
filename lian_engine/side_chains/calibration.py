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
}
MAX_CONFIDENCE = 0.999  # simulations cannot vouch for more


def calibrate(signs: dict[str, Floats]) -> Floats:
    """The chance that each shift is right, if the backbone is."""
    return np.minimum(expit(sum(weight * signs[name] for name, weight in WEIGHTS.items())), MAX_CONFIDENCE)
