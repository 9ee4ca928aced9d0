"""From the smoothed solution's probabilities to confidences that can be taken at their word.

The model is never quite true, and it errs in known places: sparse strips, strips that are there twice, and the N
terminus. A logistic regression on these signs corrects for that. `python -m benchmarks.fit_calibration` fits it to
simulated proteins.
"""

import numpy as np
from scipy.special import expit, logit

from lian_engine import tuning
from lian_engine.confidence.beliefs import Beliefs
from lian_engine.group.plausibility import Evidence
from lian_engine.maths.arrays import Ints, group_max, near
from lian_engine.model.peaks import Floats


def calibrate(features: Floats) -> Floats:
    """A close rival would leave the shifts right, but the label on another peak. So it never makes a label sure."""
    odds = features * list(tuning.CALIBRATION.values())
    of_peak = expit(np.delete(odds, list(tuning.CALIBRATION).index("close rivals"), axis=1).sum(axis=1))
    return np.minimum(expit(odds.sum(axis=1)), np.clip(of_peak, tuning.CLOSE_CONFIDENCE, tuning.MAX_CONFIDENCE))


def path_features(beliefs: Beliefs, root: Ints, values: Floats) -> Floats:
    """A row for each residue, with the columns of tuning.CALIBRATION. `values` are its carbons by role."""
    evidence, residue = beliefs.evidence, np.arange(len(root))
    odds, carbons = _odds(beliefs.amides[residue, root]), np.isfinite(values).sum(axis=1)
    gaps = np.abs(values[:-1, :3] - values[1:, 3:])
    linked = (gaps < np.maximum(tuning.MIN_TOLERANCE[2], evidence.data.grid.max() * 1.1)).any(axis=1).astype(float)
    unplaced, placed = _doubles(evidence, root, values)
    columns = {
        "constant": np.ones(len(root)),
        "odds": odds,
        "even odds": np.clip(odds, -tuning.EVEN_ODDS, tuning.EVEN_ODDS),
        "close rivals": np.minimum(_odds(beliefs.shifts[residue, root]) - odds, tuning.CLOSE_RIVALS),
        "carbons": carbons,
        "N terminus": residue == 0,
        "links": np.append(linked, 0) + np.append(0, linked),
        "sparse": np.maximum(odds, 0) * (carbons <= 2),
        "unplaced double": np.maximum(odds, 0) * unplaced,
        "placed double": placed,
    }
    return np.column_stack([columns[name] for name in tuning.CALIBRATION])


def _odds(probability: Floats) -> Floats:
    return logit(np.clip(probability, 1e-5, 1 - 1e-5))


def _doubles(evidence: Evidence, root: Ints, values: Floats) -> tuple[Floats, Floats]:
    """Whether a nearby root, no weaker, shows the same carbons: one that is left unplaced, and one that is placed."""
    position = evidence.roots.position
    strength = evidence.extras.strength
    picked = np.flatnonzero(evidence.picks >= 0)
    residue, other = near(position[root], position[picked], tuning.ECHO_REACH)
    other, mine = picked[other], root[residue]
    gaps = np.abs(values[residue] - evidence.groupings.value[evidence.picks[other]])
    alike = ((gaps < tuning.SAME_CARBON).sum(axis=1) >= 3) & ~(gaps > tuning.MIN_TOLERANCE[2]).any(axis=1)
    alike &= (np.abs(position[mine] - position[other]) > tuning.SAME_AMIDE).any(axis=1)
    alike &= strength[mine] - strength[other] < np.log(tuning.ECHO_RATIOS[0])
    unplaced, placed = (
        group_max(residue, 1.0 * (alike & (np.isin(other, root) == kind)), len(root), 0.0) for kind in (False, True)
    )
    return unplaced, placed
