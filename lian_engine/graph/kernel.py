"""The one loop that sums paths: carry weight along arcs, one arc after another.

SciPy has it compiled, as its product of a sparse matrix and a vector. Its public form checks and copies for longer
than a small stage takes, and cannot add into the vector that it reads. So the loop is called directly. That is no
promised part of SciPy, so it is tried once, and numpy stands in if it fails.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from lian_engine.maths import Floats, Ints


def carry(sources: Ints, targets: Ints, weights: Floats, before: Floats, after: Floats) -> None:
    """For each arc, add its weight times what is `before` at its source to what is `after` at its target.

    If `goes_in_turn()`, the two may be one array, and an arc then carries on what earlier ones have brought.
    """
    if compiled := _compiled():
        compiled(len(weights), targets, sources, weights, before, after)
    else:
        np.add.at(after, targets, before[sources] * weights)


def goes_in_turn() -> bool:
    return _compiled() is not None


@cache
def _compiled() -> Callable[..., None] | None:
    chain, reached = np.arange(4, dtype=np.int32), np.array([1.0, 0, 0, 0])
    try:
        from scipy.sparse._sparsetools import coo_matvec

        coo_matvec(3, chain[1:], chain[:-1], np.array([2.0, 3.0, 5.0]), reached, reached)
    except (ImportError, TypeError, ValueError):
        return None
    return coo_matvec if reached.tolist() == [1, 2, 6, 30] else None
