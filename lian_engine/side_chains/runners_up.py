"""The shifts that each atom has in the readings that were not chosen, and the signs by which they may be right."""

from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_max
from lian_engine.side_chains.calibration import calibrate
from lian_engine.side_chains.per_atom import PerAtom
from lian_engine.side_chains.signs import NO_RIVAL

MOST_WEIGHED = 6  # of each atom's other shifts
FAR_BEHIND = 400.0  # log odds, beyond which a reading's lag says no more


class RunnersUp(NamedTuple):
    """Of the side chains of one type. The arrays have a row for each other shift of each atom."""

    row: Ints
    """Of the chosen reading."""
    atom: Ints
    shifts: Floats
    """Of all atoms, in the best reading that gives the atom this shift."""
    signs: dict[str, Floats]


def runners_up(per_atom: PerAtom, signs_of_chosen: dict[str, Floats]) -> RunnersUp:
    weighed, chosen, expected = per_atom.weighed, per_atom.chosen, per_atom.chosen.expected
    rows, readings = per_atom.with_every_reading
    shifts = weighed.readings.named_like(per_atom.rows[rows], readings)
    differs = np.isfinite(shifts) & ~(np.abs(shifts - chosen.shifts[rows]) < expected.same_shift)
    pair, atom = np.nonzero(differs & ~expected.is_amide)
    row, reading, steps = rows[pair], readings[pair], shifts[pair] / expected.same_shift
    own, twins = (steps[np.arange(len(pair)), each] for each in (atom, expected.twins[atom]))
    leader, rank = _clustered(row * len(expected.atoms) + atom, own, weighed.score[reading])
    best, members = np.flatnonzero(leader == np.arange(len(leader))), np.flatnonzero(leader >= 0)

    def lead(score: Floats) -> Floats:
        """Of the best reading with this shift, over the chosen one."""
        top = group_max(leader[members], score[reading[members]], len(leader))[best]
        return np.arcsinh((top - score[per_atom.rows[row[best]]]).clip(-FAR_BEHIND, NO_RIVAL) / 2)

    confidence = calibrate(signs_of_chosen) * np.isfinite(per_atom.errors)
    signs = {
        "constant": np.ones(len(best)),
        "doubt of the chosen": np.log1p(-confidence[row[best], atom[best]]),
        "lead": lead(weighed.score),
        "lead alone": lead(weighed.score_alone),
        "rank": np.log1p(rank[best]),
        "readings": np.log(np.bincount(leader[members])[best]),
        "at its twin's shift": ((expected.twins[atom] != atom) & (np.abs(own - twins) < 1))[best] * 1.0,
    }
    return RunnersUp(row[best], atom[best], shifts[pair[best]], signs)


def _clustered(groups: Ints, values: Floats, scores: Floats) -> tuple[Ints, Ints]:
    """Within each group, the best row leads all those within 1 of its value, and so on with the rest.

    Returns each row's leader, or -1 if it is too far behind, and that leader's rank in the group.
    """
    leader, rank = np.full((2, len(groups)), -1)
    for place in range(MOST_WEIGHED):
        left = np.flatnonzero(leader < 0)
        best = left[best_of_each(groups[left], scores[left])]
        nearest = best[np.searchsorted(groups[best], groups[left])]
        is_close = np.abs(values[left] - values[nearest]) < 1
        leader[left[is_close]], rank[left[is_close]] = nearest[is_close], place
    return leader, rank
