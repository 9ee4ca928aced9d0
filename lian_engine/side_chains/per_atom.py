"""Sums over the peaks that the chosen readings of one type meet, for each residue and atom."""

from functools import cached_property

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum, join
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.expected import NO_ATOM
from lian_engine.side_chains.rivalry import Weighed


class PerAtom:
    """`rows` are the chosen among the weighed readings. The `is_` arrays go by their meetings."""

    def __init__(self, weighed: Weighed, rows: Ints, evidence: Evidence) -> None:
        self.weighed, self.rows, self.chosen = weighed, rows, weighed.readings.take(rows)
        expected, meetings, place = self.chosen.expected, weighed.meetings, np.full(len(weighed.readings), -1)
        place[rows] = np.arange(len(rows))
        atoms = expected.on_axis[meetings.expected]
        self.is_from_amide, self.is_from_next = expected.is_amide[atoms[:, 0]], expected.is_next[atoms[:, 0]]
        self._meeting, axis = np.nonzero((place[meetings.reading, None] >= 0) & (atoms != NO_ATOM))
        self._cell = place[meetings.reading[self._meeting]] * len(expected.atoms) + atoms[self._meeting, axis]
        self._noise = evidence.noise[expected.peak_set[meetings.expected[self._meeting]], axis]
        self._gaps = meetings.gaps[self._meeting, axis]

    @cached_property
    def with_every_reading(self) -> tuple[Ints, Ints]:
        """Each chosen reading paired with all of its residue's: its row here, and the other's among the weighed."""
        residues = self.weighed.readings.residue
        order = np.argsort(residues, kind="stable")
        row, other = join(self.chosen.residue, residues[order])
        return row, order[other]

    def total(self, by_meeting: np.ndarray) -> Floats:
        return self._sum(by_meeting[self._meeting])

    @cached_property
    def errors(self) -> Floats:
        precision = self._sum(self._noise**-2)
        return np.where(precision > 0, precision, np.nan) ** -0.5

    @property
    def scatter(self) -> Floats:
        """The mean square of the gaps to the atom's peaks, in units of their noise."""
        return self._sum((self._gaps / self._noise) ** 2) / (self._sum(np.ones(len(self._gaps))) + 1)

    def _sum(self, values: np.ndarray) -> Floats:
        """A proton at its twin's very shift has the twin's peaks."""
        sums = group_sum(self._cell, values, self.chosen.shifts.size).reshape(self.chosen.shifts.shape)
        return np.where(self.chosen.is_echo, np.roll(sums, 1, axis=1), sums)
