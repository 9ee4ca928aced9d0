"""From the smoothed solution's probabilities to confidences that can be taken at their word.

The model is never quite true, and it errs in known places: sparse and weak strips, short runs that fill a gap, strips
that are there twice, and the N terminus. A logistic regression on these features corrects for that. `python -m
benchmarks.fit_calibration` fits its weights to simulated proteins.

With predicted shifts the model errs otherwise, and above all is too modest. So the weights change, as far as the
prediction is trusted along the chain.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from lian_engine.backbone.groupings import Groupings, link_gaps
from lian_engine.backbone.non_backbone import ECHO_REACH, MAY_BE_ECHO, TELLING_ROLES
from lian_engine.confidence.beliefs import Beliefs
from lian_engine.confidence.rules import CEILING, CLOSE_RIVAL
from lian_engine.evidence.links import LINKING_ODDS, Fragments
from lian_engine.evidence.log_odds import Evidence
from lian_engine.lists.axes import NUCLEI
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_sum, near
from lian_engine.model.atoms import SAME_AMIDE, SAME_SHIFTS

EVEN_ODDS = 2.0  # log odds within this have a slope of their own, since the model is truer there than at the extremes
LONG_ODDS = 5.0  # and so have those beyond this, where what the model lacks matters more than what it has
CLOSE_RIVALS = 2.0  # the most that rivals with the same shifts add to the log odds, before their weight
LEAST_DOUBT = 1e-5  # smoothing is not solved more closely than this
SPARSE = 2  # a strip with no more carbons than this is overrated by the model
GRID_SLACK = 1.1  # in steps: on a coarse grid, linked shifts may be a whole step apart
USUAL_LENGTH = 100  # residues; smoothing spreads a longer protein's probabilities too thinly
SHORTEST = 50  # residues: the weights are fitted to no shorter protein
WEAKEST = -2.0  # in log height, below which a strip is no more suspect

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
WITH_A_PREDICTION = {
    "constant": 0.66,
    "odds": 0.22,
    "even odds": -0.55,
    "long odds": -0.04,
    "close rivals": -0.49,
    "length": -0.34,
    "odds by length": -0.13,
    "sparse": 0.39,
    "links": -0.02,
    "confirmed links": -0.83,
    "short run": -0.19,
    "placed double": -1.45,
    "predicted": 0.23,
    "odds by doubt": 0.8,
}
"""What is added to each weight if a prediction is trusted at every residue."""


def calibrate(features: dict[str, Floats]) -> Floats:
    """The confidence in each residue's placement, from its features.

    A close rival would leave the shifts right, but the label on another peak. So it never makes a label sure.
    """
    share = features["predicted"].mean()
    weights = {name: WEIGHTS.get(name, 0) + share * WITH_A_PREDICTION.get(name, 0) for name in features}
    odds = sum(weight * features[name] for name, weight in weights.items())
    of_shifts = expit(odds)
    of_peak = expit(odds - weights["close rivals"] * features["close rivals"])
    return CEILING.applied_to(np.maximum(CLOSE_RIVAL.applied_to(of_shifts), np.minimum(of_peak, of_shifts)))


class PeakFacts(NamedTuple):
    """What the peaks say of the roots without the sequence. A placement is the surer for agreeing with it."""

    first_choices: Groupings
    """Each root's first choice."""
    strength: Floats
    """The log of each root's peak heights, against the usual ones."""
    fragments: Fragments
    evidence: Evidence | None
    grid: float
    """The coarsest digital resolution of any list with carbons, in ppm."""


def features_of(
    path: Groupings, beliefs: Beliefs, facts: PeakFacts, is_known: Bools, trust: Floats
) -> dict[str, Floats]:
    """The features that WEIGHTS names, each with a value for each residue of the path.

    `is_known` marks the residues that an earlier assignment has. They do not rest on links, nor on having few rivals.
    `trust` is how far a prediction is trusted at each.
    """
    residue, carbons = np.arange(len(path)), np.isfinite(path.value).sum(axis=1)
    odds = _log_odds(beliefs.amides[residue, path.root])
    claimed = np.maximum(odds, 0)  # A feature that is multiplied by this takes back a share of the model's claim.
    length = np.log(max(len(path), SHORTEST) / USUAL_LENGTH)
    is_linked, run = linked_runs(path, facts)
    run_length = np.bincount(run)[run]
    confirmed, elsewhere = _links_without_the_sequence(path.root, beliefs.same_amide, facts.fragments)
    unplaced, placed = _doubles(path, facts.first_choices, beliefs.positions, facts.strength)
    doubt = max(1 - beliefs.amides.max(axis=1).sum() / max(beliefs.roots.sum(), 1), 0)  # of the average placement
    features = {
        "constant": 1,
        "odds": odds,
        "even odds": np.clip(odds, -EVEN_ODDS, EVEN_ODDS),
        "long odds": np.maximum(odds - LONG_ODDS, 0),
        "close rivals": np.minimum(_log_odds(beliefs.shifts[residue, path.root]) - odds, CLOSE_RIVALS),
        "length": length,
        "odds by length": claimed * length * ~is_known,
        "carbons": carbons,
        "sparse": claimed * (carbons <= SPARSE),
        "weak": np.clip(facts.strength[path.root], WEAKEST, 0),
        "N terminus": residue == 0,
        "links": is_linked + np.append(is_linked[1:], 0),
        "confirmed links": confirmed,
        "short run": claimed / run_length * ~is_known,
        "linked elsewhere": claimed * np.bincount(run, elsewhere)[run] / run_length,
        "unplaced double": claimed * unplaced,
        "placed double": placed,
        "predicted": trust,
        "odds by doubt": claimed * doubt,
    }
    return {name: np.zeros(len(path)) + value for name, value in features.items()}


def linked_runs(path: Groupings, facts: PeakFacts) -> tuple[Bools, Ints]:
    """Whether each residue is linked to the one before it, and the number of its run of links without a break."""
    gaps, tolerance = np.abs(link_gaps(path)), max(NUCLEI["C"].least_tolerance, GRID_SLACK * facts.grid)
    is_linked = (gaps < tolerance).sum(axis=1) > 0
    if facts.evidence:
        is_linked |= facts.evidence.along(path.root) > LINKING_ODDS
    return is_linked, np.cumsum(~is_linked | (gaps >= tolerance).any(axis=1))


def _links_without_the_sequence(root: Ints, same_amide: Bools, fragments: Fragments) -> tuple[Floats, Floats]:
    """How many of each residue's two links by the peaks alone go to its neighbours, and how many not."""
    size = len(same_amide) + 1  # The last place is for the empty residues.
    following, preceding = np.full((2, size), -1)
    following[root[:-1]], preceding[root[1:]] = root[1:], root[:-1]
    onwards, backwards = following[fragments.before], preceding[fragments.after]
    is_on_path = (onwards >= 0) & same_amide[onwards, fragments.after]
    is_on_path |= (backwards >= 0) & same_amide[backwards, fragments.before]
    confirmed, elsewhere = (
        (group_sum(fragments.before, chance, size) + group_sum(fragments.after, chance, size))[root]
        for chance in (fragments.chance * is_on_path, fragments.chance * ~is_on_path)
    )
    return confirmed, elsewhere


def _log_odds(probability: Floats) -> Floats:
    return logit(np.clip(probability, LEAST_DOUBT, 1 - LEAST_DOUBT))


def _doubles(path: Groupings, first_choices: Groupings, positions: Floats, strength: Floats) -> tuple[Bools, Bools]:
    """Whether a nearby root, no weaker, shows the same carbons: one that is left unplaced, and one that is placed."""
    residue, other = near(positions[path.root], positions, ECHO_REACH.amide)
    mine, gaps = path.root[residue], np.abs(path.value[residue] - first_choices.value[other])
    is_double = (gaps < SAME_SHIFTS.c).sum(axis=1) >= TELLING_ROLES
    is_double &= ~(gaps > NUCLEI["C"].least_tolerance).any(axis=1)
    is_double &= (np.abs(positions[mine] - positions[other]) > SAME_AMIDE.amide).any(axis=1)
    is_double &= strength[mine] - strength[other] < MAY_BE_ECHO
    is_placed, residues = np.isin(other, path.root), np.arange(len(path))
    return np.isin(residues, residue[is_double & ~is_placed]), np.isin(residues, residue[is_double & is_placed])
