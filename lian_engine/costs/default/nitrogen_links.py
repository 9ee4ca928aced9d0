"""An N-N list as evidence that one root follows another: each strip should show the other's nitrogen."""

import numpy as np
from scipy.sparse import csr_array

from lian_engine.costs.default.evidence import Evidence
from lian_engine.group.nitrogen_roles import Reading
from lian_engine.maths import Floats
from lian_engine.maths.arrays import log
from lian_engine.model.atoms import N
from lian_engine.register.nitrogens import AFTER, BEFORE

DIAGONAL_WIDTH = 0.5  # ppm: a cross peak this close to the diagonal may merge with it, or cancel
LOST_UNDER_DIAGONAL = 0.6  # the chance of that
UNPLACED_AMIDE = 0.25  # the chance that an empty residue has an amide all the same, which its neighbours show


def nitrogen_evidence(reading: Reading) -> Evidence:
    """`reading` must know nothing of which root follows which, or that would count twice."""
    (onwards, ends_onwards), (backwards, ends_backwards) = (_one_way(reading, role) for role in (AFTER, BEFORE))
    glycines = log(reading.by_kind / reading.total[:, None]).T.reshape(2, 2, -1)
    return Evidence(onwards + backwards.T, ends_onwards, ends_backwards, glycines)


def _one_way(reading: Reading, role: int) -> tuple[Floats, Floats]:
    """The log odds by a's strip: at [a, b] that b has this role, and at [a, Beside] that something else has."""
    strips, if_empty = reading.strips, reading.if_empty[:, role]
    shape = len(strips.amides), len(strips.rows)
    if_taken = csr_array((reading.if_taken[..., role].sum(axis=1), (strips.root, strips.peak)), shape=shape)
    lost, nitrogens = 1 - strips.known.detection[role], strips.amides.position[:, N.column]
    is_close = np.abs(nitrogens[:, None] - nitrogens) < DIAGONAL_WIDTH
    pairs = np.where(is_close, max(lost, LOST_UNDER_DIAGONAL), lost) * if_empty[:, None] + if_taken @ strips.of_roots
    beside_any = lost * if_empty + if_taken @ strips.of_no_root
    beside_a_gap = (1 - UNPLACED_AMIDE) * if_empty + UNPLACED_AMIDE * beside_any
    return log(pairs), log(np.column_stack([lost * if_empty, beside_a_gap, if_empty]))
