"""Line another protein's sequence up with this one's."""

import numpy as np

MATCH, MISMATCH, GAP_OPEN, GAP_EXTEND = 3.0, -1.0, 8.0, 1.0
"""An alignment grows wherever more than a quarter of the residues are the same."""
SIGNIFICANT = 27.0
"""Nine residues in a row. Unrelated proteins of a thousand residues each reach about 20."""
_SAME_NUMBER = 0.001
"""Between equally good alignments, as in a repeat, the one that keeps the numbering wins."""


def align(theirs: str, ours: str, offset: int) -> tuple[list[tuple[int, int]], float]:
    """The places paired by the best local alignment (Smith and Waterman's, with affine gaps), and its score.

    X is a residue of unknown type, and scores nothing. `offset` is ours minus theirs where the numbers agree.
    """
    letters = np.array(list(ours))
    columns = np.arange(len(ours) + 1)
    paired = np.zeros((len(theirs) + 1, len(ours) + 1), dtype=np.float32)
    """The best score of an alignment that ends with these two residues paired."""
    best, below = np.zeros(len(ours) + 1), np.full(len(ours) + 1, -np.inf)
    for row, letter in enumerate(theirs, 1):
        scores = np.where((letters == "X") | (letter == "X"), 0.0, np.where(letters == letter, MATCH, MISMATCH))
        paired[row, 1:] = best[:-1] + scores + _SAME_NUMBER * (columns[1:] == row + offset)
        below = np.maximum(below - GAP_EXTEND, paired[row - 1] - GAP_OPEN)
        running = np.maximum.accumulate(paired[row] + GAP_EXTEND * columns)
        beside = np.r_[-np.inf, running[:-1] - GAP_OPEN - GAP_EXTEND * columns[:-1]]
        best = np.maximum.reduce([paired[row], below, beside, np.zeros_like(best)])
    return _trace_back(paired), float(paired.max())


def _trace_back(paired: np.ndarray) -> list[tuple[int, int]]:
    row, column = map(int, np.unravel_index(paired.argmax(), paired.shape))
    pairs = []
    while row and column:
        pairs.append((row - 1, column - 1))
        row, column = row - 1, column - 1
        up = paired[: row + 1, column] - _gap_costs(row)
        left = paired[row, : column + 1] - _gap_costs(column)
        if max(up.max(), left.max()) <= 0:
            break
        row, column = (int(up.argmax()), column) if up.max() >= left.max() else (row, int(left.argmax()))
    return pairs[::-1]


def _gap_costs(place: int) -> np.ndarray:
    """Of a gap from each earlier place up to this one."""
    lengths = np.arange(place, -1, -1)
    return np.where(lengths > 0, GAP_OPEN + GAP_EXTEND * (lengths - 1), 0.0)
