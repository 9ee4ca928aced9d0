"""Learn how each list was picked, from the groupings that are believed so far. The peaks outside them are junk."""

import numpy as np

from lian_engine.group.strips import Strips
from lian_engine.learn.examples import Examples
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum
from lian_engine.maths.estimates import PSEUDO_COUNT
from lian_engine.model.atoms import CB
from lian_engine.register.picking import EITHER_SIGN, Look, Picking, first_detection, first_looks, may_be_glycine
from lian_engine.register.sources import Slots
from lian_engine.register.table import RegisteredPeaks

DETECTION_LIMITS = (0.01, 0.985)  # no peak is ever certain to be there, or to be missing
LEAST_JUNK, LEAST_JUNK_SHARE = 0.5, 0.01  # peaks, and the share of its peaks, that the cleanest list keeps as junk
LOOKS_WEIGHT, UNSEEN_LOOK = 2 * PSEUDO_COUNT, 0.1  # peaks that the first looks are worth, and that each look starts at
SIGN_WEIGHT, SIGN_LIMITS = 1.5, (0.01, 0.99)  # peaks that an even chance is worth, and how sure a sign can get


def learn_picking(
    old: Picking, peaks: RegisteredPeaks, strips: Strips, examples: Examples, is_leftover: Bools
) -> Picking:
    slots, member = peaks.slots, examples.groupings.member
    is_leftover = is_leftover & peaks.is_reliable  # The other picks are explained as noise.
    junk = np.flatnonzero(is_leftover[strips.peak])
    junk = junk[best_of_each(strips.peak[junk], strips.gain[junk].max(axis=1))]  # One row of the strips for each.
    source = peaks.source[strips.peak]
    in_strips = group_sum(source[junk], strips.in_strip[junk], len(peaks.sources))
    spare = np.bincount(peaks.source[is_leftover], minlength=len(peaks.sources))
    least = LEAST_JUNK + LEAST_JUNK_SHARE * peaks.counts

    looks, positive, glycine_positive = first_looks(slots), old.positive.copy(), old.glycine_positive.copy()
    junk_positive = old.junk_positive.copy()
    for slot, (index, role) in enumerate(zip(slots.source, slots.role, strict=True)):
        real, false, every = member[member[:, slot] >= 0, slot], junk[source[junk] == index], source == index
        looks[slot] = _look_odds(looks[slot], strips.look[real], strips.look[false], strips.look[every])
        if peaks.sources[index].given_signs is None:
            like_glycine = may_be_glycine(role.atom, strips.carbon[real])
            positive[slot] = _positive_share(strips.sign[real[~like_glycine]])
            glycine_positive[slot] = _positive_share(strips.sign[real[like_glycine]])
        junk_positive[index] = _positive_share(strips.sign[false], _positive_share(strips.sign[every]), PSEUDO_COUNT)
    detection = learn_detection(slots, examples, np.ones(len(member)))
    return Picking(
        detection, spare - in_strips + least, in_strips + least, looks, positive, glycine_positive, junk_positive
    )


def learn_detection(slots: Slots, examples: Examples, weights: Floats) -> Floats:
    has_no_atom = np.outer(examples.is_glycine, slots.of(CB(0))) | np.outer(examples.follows_glycine, slots.of(CB(-1)))
    seen, expected = weights @ (examples.groupings.member >= 0), weights @ ~has_no_atom
    return np.clip((seen + first_detection(slots)) / (expected + 1), *DETECTION_LIMITS)


def _look_odds(first: Floats, real: Ints, junk: Ints, every: Ints) -> Floats:
    """How far a height tells a real peak from junk, from the looks of each kind and of the list as a whole."""

    def shares(looks: Ints, prior: Floats) -> Floats:
        counts = np.bincount(looks, minlength=len(Look)) + LOOKS_WEIGHT * prior / prior.sum()
        return counts / counts.sum()

    overall = np.bincount(every, minlength=len(Look)).astype(float) + UNSEEN_LOOK
    return shares(real, overall * first) / shares(junk, overall)


def _positive_share(signs: Floats, start: float = EITHER_SIGN, weight: float = SIGN_WEIGHT) -> float:
    return float(np.clip(((signs > 0).sum() + start * weight) / ((signs != 0).sum() + weight), *SIGN_LIMITS))
