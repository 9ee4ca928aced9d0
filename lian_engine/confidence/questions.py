"""Which residue the user should look at next: the one whose answer would settle the most labels.

Doubts come in stretches. A run of linked strips is either all right or all wrong, so one answer within it settles the
rest. To see such ties, whole assignments are drawn at random, each as often as it is probable. Those in which a residue
has a certain amide show what its neighbours would have, were that the answer. Residues count from 0.
"""

import numpy as np
from scipy.special import expit, logit

from lian_engine.confidence.beliefs import Beliefs
from lian_engine.confidence.calibration import WEIGHTS
from lian_engine.graph.layers import Graph
from lian_engine.graph.sums import PathSums
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_max, lookup
from lian_engine.model.result import SURE
from lian_engine.solve.smooth import KEEP_VERTEX, SHARPNESS, Smoothed

DRAWS = 1000
LEAST_SHARE = 3 / DRAWS  # so many draws cannot tell a smaller share from none
POSSIBLE = 0.02  # a less probable amide is not counted among a residue's answers
REACH = 12  # residues on either side, beyond which an answer settles next to nothing
SURE_WORTH = 0.5  # of a label's being sure, where its being right is worth 1


def worth_of_decisions(graph: Graph, smoothed: Smoothed, beliefs: Beliefs, best: Ints, confidence: Floats) -> Floats:
    """For each residue, what its answer is expected to add to those of the residues that are worth more.

    `best` is the root that each residue is shown with, or -1, and `confidence` is that of its label.
    """
    is_open = (confidence < SURE) & (beliefs.roots.max(axis=1) > POSSIBLE)
    if not is_open.any():
        return np.zeros(len(best))
    likely_part = graph.subgraph([chances > KEEP_VERTEX for chances in smoothed.vertices])
    paths = PathSums(likely_part, SHARPNESS).draw(smoothed.prices * SHARPNESS, DRAWS)
    residue, root = np.nonzero((beliefs.roots > POSSIBLE) & is_open[:, None])
    drawn = lookup(beliefs.groupings.root, paths, -1)[:, residue] == root
    shown_with = np.where(best[residue] == root, confidence[residue], np.nan)
    return _one_after_another(_gains(len(best), residue, drawn.astype(np.float32), shown_with))


def _gains(residues: int, residue: Ints, drawn: Floats, shown_with: Floats) -> Floats:
    """What the answer for each residue adds to the worth of each label within REACH. Shape (residues, 2 REACH + 1).

    An answer is an amide for `residue`. `drawn`, of shape (draws, answers), is 1 where a draw has that answer.
    `shown_with` is the confidence of the answers that are the present labels, and NaN for the others.
    """
    share = drawn.mean(axis=0)
    # Confidences are more modest than probabilities. A label keeps the allowance that its calibration has made.
    allowance = logit(shown_with.clip(0.01, 0.99)) - _log_odds(share)
    allowance = np.where(np.isnan(allowance), WEIGHTS["constant"], allowance)
    now = group_max(residue, _worth(expit(_log_odds(share) + allowance)), residues, 0.0)
    gains = np.zeros((residues, 2 * REACH + 1))
    for asked in np.unique(residue).tolist():
        own, near = (slice(*residue.searchsorted((asked - by, asked + by + 1))) for by in (0, REACH))
        given_answer = drawn[:, own].T @ drawn[:, near] / np.maximum(drawn[:, own].sum(axis=0), 1)[:, None]
        neighbours, firsts = np.unique(residue[near], return_index=True)
        after = np.maximum.reduceat(_worth(expit(_log_odds(given_answer) + allowance[near])), firsts, axis=1)
        gains[asked, neighbours - asked + REACH] = share[own] @ (after - now[neighbours])
        gains[asked, REACH] = share[own].sum() * _worth(np.ones(1))[0] - now[asked]
    return gains.clip(0)


def _one_after_another(gains: Floats) -> Floats:
    """Take the best question first. What that gains for a label, a later question cannot gain again."""
    residues, width = gains.shape
    gained = np.zeros(residues + width - 1)
    by_question = np.lib.stride_tricks.sliding_window_view(gained, width)
    worth, left = np.zeros(residues), gains.sum(axis=1)
    while left[asked := left.argmax()] > 0:
        worth[asked] = left[asked]
        gained[asked : asked + width] = np.maximum(by_question[asked], gains[asked])
        near = slice(max(asked - width, 0), asked + width)
        left[near] = (gains[near] - by_question[near]).clip(0).sum(axis=1)
    return worth


def _log_odds(share: Floats) -> Floats:
    return WEIGHTS["odds"] * logit(share.clip(LEAST_SHARE, 1 - LEAST_SHARE))


def _worth(confidence: Floats) -> Floats:
    """Of a label. The first part rises as it comes to be assigned and right, and the second as it comes to be sure."""
    return confidence**2 + SURE_WORTH * confidence**20
