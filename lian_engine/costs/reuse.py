"""What a path may use only once: each root, and each contested peak, which is one that several roots want.

The graph alone would let a path place one spin system at two residues. So the solver is told what each grouping uses,
and what it costs to use that again. A root's penalty is so high as to forbid it. A peak's is not, since peaks overlap.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from lian_engine.backbone.carbon_strips import CarbonStrips
from lian_engine.backbone.groupings import Groupings
from lian_engine.graph.layers import FORBIDDING_PENALTY
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_max
from lian_engine.model.job import Options

LEAST_GAIN = 1.5  # what even a doubtful peak is taken to have gained
OVERLAP_COST = 1.5  # and what sharing it costs beyond that, since overlap is the exception
PUBLISHED_PENALTY = 5.0  # the paper's, for any reuse


@dataclass(frozen=True, eq=False)
class Uses:
    """What the groupings use. Its columns are the roots, and then the contested peaks."""

    matrix: csr_array
    """Which roots and contested peaks each grouping uses. The last row, the dummy's, is empty."""
    penalties: Floats
    """The cost of using each root and contested peak again."""
    contested: Ints
    """The row of each contested peak in the table of peaks."""


def find_uses(groupings: Groupings, strips: CarbonStrips, roots: int) -> Uses:
    """What each grouping uses, with the default model's penalties.

    An overlapped peak does belong to two residues, but is not evidence for both. So sharing one costs what it gained.
    """
    grouping, slot = np.nonzero(groupings.peak >= 0)
    peak, peaks = groupings.peak[grouping, slot], int(strips.peak.max(initial=0)) + 1
    is_used = _table(grouping, peak, (len(groupings) + 1, peaks))
    is_wanted = _table(groupings.root[grouping], peak, (roots, peaks))
    contested = np.flatnonzero(is_wanted.sum(axis=0) > 1)
    own_root = _table(np.arange(len(groupings)), groupings.root, (len(groupings) + 1, roots))
    gain = group_max(strips.peak, strips.gain.max(axis=1), peaks, LEAST_GAIN)[contested]
    penalties = np.append(np.full(roots, FORBIDDING_PENALTY), gain + OVERLAP_COST)
    return Uses(hstack([own_root, is_used[:, contested]], format="csr"), penalties, contested)


def penalties_for(options: Options, usual: Floats, roots: int, groupings: Groupings, is_grouped: bool) -> Floats:
    """The penalties under the user's options. `usual` are those of `Uses`, for so many `roots` and then the peaks.

    Only LIAN-2 may use again what the user gave: a peak, or if the peaks came grouped, a whole spin system.
    """
    if options.solver != "lian2":
        return np.full(len(usual), FORBIDDING_PENALTY)
    is_published = options.model == "published"
    penalty = PUBLISHED_PENALTY if options.penalty is None and is_published else options.penalty
    if penalty is None:
        return usual
    penalties = np.append(usual[:roots], np.full(len(usual) - roots, penalty))
    if is_grouped:
        # The paper's penalty is for each peak, and a spin system stands for several: its amide and each carbon.
        peaks = 1 + (groupings.peak >= 0).sum(axis=1) if is_published else 1
        penalties[groupings.root] = penalty * peaks
    return penalties


def _table(rows: Ints, columns: Ints, shape: tuple[int, int]) -> csr_array:
    """A sparse matrix with 1 at each of these places, however often it is named."""
    return csr_array((np.ones(len(rows), dtype=bool), (rows, columns)), shape=shape).astype(float)
