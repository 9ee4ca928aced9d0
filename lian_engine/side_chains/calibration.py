"""From the chances within the model to confidences that can be taken at their word.

The model takes each peak for a separate witness, and so is too sure. A logistic regression on the signs of
signs.py corrects for that. `python -m benchmarks.fit_side_chain_calibration` fits it to simulated proteins.
"""

from scipy.special import expit, logit

from lian_engine.confidence.rules import CEILING, NH2_ATOM
from lian_engine.maths import Floats

WEIGHTS = {
    "constant": -0.01,
    "odds": 0.3,
    "lead over none": -0.34,
    "lead alone": 0.14,
    "lead by fit": 0.14,
    "least lead in residue": 0.33,
    "own peaks": 0.54,
    "shared peaks": 0.61,
    "amide peaks": 0.72,
    "own amide peaks": 0.64,
    "only amide peaks": -0.59,
    "missed in residue": -1.59,
    "scatter": -0.42,
    "error": -0.52,
    "at its twin's shift": -1.19,
    "close to another": -0.45,
    "usual shifts": 0.28,
    "off anchor": -2.56,
    "no anchor": -1.06,
}
RUNNER_UP_WEIGHTS = {
    "constant": -1.1,
    "doubt of the chosen": 0.81,
    "lead": 0.23,
    "lead alone": 0.17,
    "rank": -0.41,
    "readings": 0.61,
    "at its twin's shift": 0.35,
}
"""The same for the shifts that were not chosen, from the signs of runners_up.py and one draw of each protein."""
NH2_SLOPE = 0.5
"""An NH2's log odds count by half."""


def calibrate(signs: dict[str, Floats], weights: dict[str, float] = WEIGHTS) -> Floats:
    """The chance that each shift is right, if the backbone is."""
    return CEILING.applied_to(expit(sum(weight * signs[name] for name, weight in weights.items())))


def calibrate_nh2(chances: Floats) -> Floats:
    """The same for an NH2's atoms."""
    return NH2_ATOM.applied_to(expit(NH2_SLOPE * logit(chances.clip(0, 1))))
