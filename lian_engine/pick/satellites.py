"""In a sample with D2O, each peak of an NH2 has a weak copy upfield in N, from NHD. Nobody picks those."""

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import near
from lian_engine.model.atoms import Range

NH2_N, NH2_H = Range(100, 118), Range(5.5, 8.6)
STEP_N, REACH_H = Range(0.35, 0.85), 0.025  # ppm
RATIO = 3.0  # of the heights in an HSQC, at least


def is_satellite(amides: Floats, heights: Floats) -> Bools:
    """For the peaks of an HSQC, by their N and H."""
    peak, parent = _copies(amides, amides)
    return np.isin(np.arange(len(amides)), peak[heights[parent] / heights[peak] > RATIO])


def lies_as_a_satellite(places: Floats, amides: Floats) -> Bools:
    """For the peaks of a 3D spectrum, which often shows the NHD and not the NH2 itself."""
    return np.isin(np.arange(len(places)), _copies(places, amides)[0])


def _copies(places: Floats, amides: Floats) -> tuple[Ints, Ints]:
    place, parent = near(places, amides, (STEP_N.high, REACH_H))
    n, h = amides[parent].T
    is_copy = STEP_N.holds(n - places[place, 0]) & NH2_N.holds(n) & NH2_H.holds(h)
    return place[is_copy], parent[is_copy]
