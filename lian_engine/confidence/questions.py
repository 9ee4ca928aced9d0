"""Which residue the user should look at next: the one whose answer would settle the most labels.

Doubts come in stretches. A run of linked strips is either all right or all wrong, so one answer within it settles the
rest. To see such ties, whole assignments are drawn at random, each as often as it is probable. Those in which a residue
has a certain amide show what its neighbours would have, were that the answer. An answer also takes its amide from every
other residue, however far away. Residues count from 0.
"""

import numpy as np
from scipy.special import expit, logit

from lian_engine.confidence.beliefs import Beliefs
from lian_engine.confidence.calibration import WEIGHTS
from lian_engine.graph.layers import Graph
from lian_engine.graph.paths import PathSums
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import lookup
from lian_engine.model.result import SURE
from lian_engine.solve.smooth import KEEP_VERTEX, SHARPNESS, Smoothed

DRAWS = 1000  # whole assignments
LEAST_DRAWN = 3 / DRAWS  # so many draws cannot tell a smaller share from none
POSSIBLE = 0.02  # a less probable amide is not counted among a residue's answers
FURTHEST_TIE = 12  # residues on either side, beyond which the draws show no ties but by chance
LEAST_WORTH = 1e-3  # of a label's worth: a question that gains less is not asked
SURE_WORTH = 0.3  # of a label's being sure, where its being right is worth 1. Chosen on sparse simulations.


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
    return _one_after_another(_gains(len(best), residue, root, drawn.astype(np.float32), shown_with))


def _gains(residues: int, residue: Ints, root: Ints, drawn: Floats, shown_with: Floats) -> Floats:
    """What knowing the amide of the row's residue is expected to add to the worth of the column's label.

    An answer is a `root` for a `residue`. `drawn`, of shape (draws, answers), is 1 where a draw has that answer.
    `shown_with` is the confidence of the answers that are the present labels, and NaN for the others.
    """
    share = drawn.mean(axis=0)
    asked, firsts, owner = np.unique(residue, return_index=True, return_inverse=True)
    # Confidences are more modest than probabilities. A label keeps the allowance that its calibration has made.
    allowance = logit(shown_with.clip(0.01, 0.99)) - _log_odds(share)
    allowance = np.where(np.isnan(allowance), WEIGHTS["constant"], allowance)

    def worth_of_labels(chances: Floats) -> Floats:
        return _worth(expit(np.maximum.reduceat(_log_odds(chances) + allowance, firsts, axis=-1)))

    now, gains = worth_of_labels(share), np.zeros((residues, residues), dtype=np.float32)
    for place, k in enumerate(asked.tolist()):
        own, near = (slice(*residue.searchsorted((k - by, k + by + 1))) for by in (0, FURTHEST_TIE))
        given = np.tile(share, (own.stop - own.start, 1))  # The chance of each answer, given one of this residue's.
        given[:, near] = drawn[:, own].T @ drawn[:, near] / np.maximum(DRAWS * share[own, None], 1)
        is_taken = root == root[own, None]
        freed = np.add.reduceat(given * is_taken, firsts, axis=1)[:, owner]
        given = np.where(is_taken, 0, given / np.maximum(1 - freed, POSSIBLE))
        gains[k, asked] = share[own] @ (worth_of_labels(given) - now)
        gains[k, k] = share[own].sum() * (1 + SURE_WORTH) - now[place]
    return gains.clip(0)


def _one_after_another(gains: Floats) -> Floats:
    """The worth of each question, if the best is asked first. What one gains, a later one cannot gain again."""
    worth, left = np.zeros(len(gains)), gains.sum(axis=1, dtype=float)
    while left[asked := left.argmax()] > LEAST_WORTH:
        worth[asked], helped = left[asked], gains[asked].nonzero()[0]
        gained = np.minimum(gains[:, helped], gains[asked, helped])
        gains[:, helped] -= gained
        left -= gained.sum(axis=1, dtype=float)
    return worth


def _log_odds(share: Floats) -> Floats:
    """The log odds of an answer with this share of the draws, scaled as the calibration scales them."""
    return WEIGHTS["odds"] * logit(share.clip(LEAST_DRAWN, 1 - LEAST_DRAWN))


def _worth(confidence: Floats) -> Floats:
    """The worth of a label. Its first part rises as the label comes to be assigned, and its second as it gets sure."""
    return confidence**2 + SURE_WORTH * confidence**20
