"""Every subset of CA, CB and C has a number, so that millions of links can each name theirs cheaply."""

import numpy as np

from lian_engine.maths import Bools, Ints
from lian_engine.model.atoms import CARBONS

_BITS = 1 << np.arange(len(CARBONS))

NONE, COUNT = 0, 2 ** len(CARBONS)
MEMBERS = (np.arange(COUNT)[:, None] & _BITS) > 0
"""Which of CARBONS each set holds."""
SIZE = MEMBERS.sum(axis=1)


def number_of(members: Bools) -> Ints:
    return members @ _BITS


def common(first: Ints, second: Ints) -> Ints:
    return first & second
