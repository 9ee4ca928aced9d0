"""Pair the residues of another sequence with this protein's, for expected shifts and for structures alike."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import islice
from typing import Any

import numpy as np

from lian_engine.model.protein import Protein

GAP_SCORES = {"open_gap_score": -12, "extend_gap_score": -1}
CHANCE_SCALE, CHANCE_DECAY = 0.041, 0.267
"""These are BLAST's gap scores for BLOSUM62, and the K and lambda that say what unrelated sequences score with them."""
MOST_BY_CHANCE = 0.003
"""An alignment counts if unrelated sequences of these lengths give as good a one less often than this."""
CHANCE_IDENTITY = 0.1
"""An aligner finds about this share of residues the same in unrelated stretches."""
HIGHEST_IDENTITY = 0.9
"""An alignment's ends are held to no higher identity than this, so that one mutation does not cut an end off."""
MOST_TIES = 200
"""So many equally good alignments are compared, of the countless ones that a repetitive sequence may have."""


def align(letters: str, numbers: Sequence[int], protein: Protein) -> dict[int, int]:
    """The protein's residue number for each index of `letters` that a significant local alignment pairs with one.

    X stands for a residue that is unknown or missing. Between equally good alignments, the one with its gaps beside
    an X wins. Then, as in a repeat, the one wins that keeps `numbers`, the other sequence's own numbering.
    """
    ours = protein.sequence
    alignments = _aligner().align(letters, ours)
    by_chance = CHANCE_SCALE * len(letters) * len(ours) * math.exp(-CHANCE_DECAY * alignments.score)
    if by_chance > MOST_BY_CHANCE:
        return {}
    is_known = np.array(list(letters)) != "X"
    kept_index = np.array(numbers) - protein.first_residue

    def merit(pairs: np.ndarray) -> tuple[int, int]:
        return -_opens_gap(pairs, is_known).sum(), (pairs[:, 1] == kept_index[pairs[:, 0]]).sum()

    ties = (alignment.indices.T for alignment in islice(alignments, MOST_TIES))
    pairs = max((pairs[(pairs >= 0).all(axis=1)] for pairs in ties), key=merit)
    return {int(i): protein.numbers[j] for i, j in _without_chance_ends(pairs, letters, ours)}


@cache
def _aligner() -> Any:
    from Bio.Align import PairwiseAligner, substitution_matrices  # Only a run that aligns waits for this import.

    scores = substitution_matrices.load("BLOSUM62")
    scores["X", :] = scores[:, "X"] = 0
    return PairwiseAligner(mode="local", substitution_matrix=scores, **GAP_SCORES)


def _opens_gap(pairs: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """Whether each pair follows a gap that no missing residue accounts for."""
    missing_before = np.append(0, np.cumsum(~is_known))
    is_whole = missing_before[pairs[1:, 0] + 1] == missing_before[pairs[:-1, 0]]
    return np.append(False, (np.diff(pairs, axis=0) > 1).any(axis=1) & is_whole)


def _without_chance_ends(pairs: np.ndarray, letters: str, ours: str) -> np.ndarray:
    """The pairs without any end that is more like chance than like the rest, as where a tag meets other residues."""
    is_known = np.array(list(letters)) != "X"
    counts = np.array(["X" not in (letters[i], ours[j]) for i, j in pairs])
    is_same = np.array([letters[i] == ours[j] for i, j in pairs])
    # A homologue's ends differ more than its core, so they are held only to the square of its identity.
    identity = np.clip(is_same[counts].mean() ** 2, 1.1 * CHANCE_IDENTITY, HIGHEST_IDENTITY)
    same, different = np.log(identity / CHANCE_IDENTITY), np.log((1 - identity) / (1 - CHANCE_IDENTITY))
    log_odds = np.where(is_same, same, different) * counts
    # A gap is as unlikely as three changed residues.
    after = np.cumsum(log_odds + 3 * different * _opens_gap(pairs, is_known))
    before = after - log_odds
    last = np.argmax(after - np.minimum.accumulate(before))
    return pairs[np.argmin(before[: last + 1]) : last + 1]
