"""From the smoothed solution's probabilities to confidences that can be taken at their word.

The model is never quite true, and it errs in known places: sparse strips, strips that are there twice, and the N
terminus. A logistic regression on these signs corrects for that. `python -m benchmarks.fit_calibration` fits it to
simulated proteins.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from lian_engine.confidence.beliefs import Beliefs
from lian_engine.group.echoes import ECHO_REACH, MAY_BE_ECHO, TELLING_ROLES
from lian_engine.group.groupings import Groupings, link_gaps
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import near
from lian_engine.model.atoms import SAME_AMIDE, SAME_SHIFTS
from lian_engine.register.noise import MIN_TOLERANCE

WEIGHTS = {
    "constant": -0.93,
    "odds": 0.76,
    "even odds": 0.45,
    "close rivals": 1.41,
    "carbons": 0.21,
    "N terminus": -2.2,
    "links": 0.37,
    "sparse": -0.12,
    "unplaced double": -0.51,
    "placed double": -0.67,
}
EVEN_ODDS = 2.0  # log odds within this have a slope of their own, since the model is truer there than at the extremes
CLOSE_RIVALS = 2.0  # the most that rivals with the same shifts add to the log odds, before their weight
CLOSE_CONFIDENCE = 0.94  # and the most that they raise a confidence to
MAX_CONFIDENCE = 0.999  # simulations cannot vouch for more
LEAST_DOUBT = 1e-5  # smoothing is not solved more closely than this
SPARSE = 2  # a strip with no more carbons than this is overrated by the model
GRID_SLACK = 1.1  # in steps: on a coarse grid, linked shifts may be a whole step apart


@dataclass(frozen=True, eq=False)
class Confidence:
    """Of each residue's placement on a path."""

    amide: Floats
    roles: Floats
    """How certain each role's value is, were the amide right. Shape (residues, ROLES)."""
    trust: float
    """The chance that the input is what it claims to be, which `amide` allows for."""


def confidence_of(
    path: Groupings, beliefs: Beliefs, signs: Floats, trust: float, local_trust: Floats, fixed: Collection[int]
) -> Confidence:
    """`trust` is in the input as a whole, and `local_trust` in the sequence and the form at each residue."""
    amide = calibrate(signs) * trust * local_trust * (path.root >= 0)
    amide[list(fixed)] = 1
    return Confidence(amide, np.minimum(beliefs.agreeing(path), MAX_CONFIDENCE), trust)


def calibrate(signs: Floats) -> Floats:
    """A close rival would leave the shifts right, but the label on another peak. So it never makes a label sure."""
    odds = signs * list(WEIGHTS.values())
    of_peak = expit(np.delete(odds, list(WEIGHTS).index("close rivals"), axis=1).sum(axis=1))
    return np.minimum(expit(odds.sum(axis=1)), np.clip(of_peak, CLOSE_CONFIDENCE, MAX_CONFIDENCE))


def signs_of(path: Groupings, beliefs: Beliefs, picks: Groupings, strength: Floats, grid: float) -> Floats:
    """A row for each residue, with a column for each of WEIGHTS.

    `picks` and `strength` are each root's own best grouping and height, and `grid` is the coarsest list's step.
    """
    residue = np.arange(len(path))
    odds, carbons = _odds(beliefs.amides[residue, path.root]), np.isfinite(path.value).sum(axis=1)
    is_linked = (np.abs(link_gaps(path)) < max(MIN_TOLERANCE.c, GRID_SLACK * grid)).sum(axis=1) > 0
    unplaced, placed = _doubles(path, picks, beliefs.positions, strength)
    columns = {
        "constant": np.ones(len(path)),
        "odds": odds,
        "even odds": np.clip(odds, -EVEN_ODDS, EVEN_ODDS),
        "close rivals": np.minimum(_odds(beliefs.shifts[residue, path.root]) - odds, CLOSE_RIVALS),
        "carbons": carbons,
        "N terminus": residue == 0,
        "links": is_linked + np.append(is_linked[1:], 0),
        "sparse": np.maximum(odds, 0) * (carbons <= SPARSE),
        "unplaced double": np.maximum(odds, 0) * unplaced,
        "placed double": placed,
    }
    return np.column_stack([columns[name] for name in WEIGHTS])


def _odds(probability: Floats) -> Floats:
    return logit(np.clip(probability, LEAST_DOUBT, 1 - LEAST_DOUBT))


def _doubles(path: Groupings, picks: Groupings, positions: Floats, strength: Floats) -> tuple[Bools, Bools]:
    """Whether a nearby root, no weaker, shows the same carbons: one that is left unplaced, and one that is placed."""
    residue, other = near(positions[path.root], positions, ECHO_REACH.amide)
    mine, gaps = path.root[residue], np.abs(path.value[residue] - picks.value[other])
    is_double = ((gaps < SAME_SHIFTS.c).sum(axis=1) >= TELLING_ROLES) & ~(gaps > MIN_TOLERANCE.c).any(axis=1)
    is_double &= (np.abs(positions[mine] - positions[other]) > SAME_AMIDE.amide).any(axis=1)
    is_double &= strength[mine] - strength[other] < MAY_BE_ECHO
    is_placed, residues = np.isin(other, path.root), np.arange(len(path))
    return np.isin(residues, residue[is_double & ~is_placed]), np.isin(residues, residue[is_double & is_placed])
