"""Find the straight line that takes the shifts which are expected to those which an axis shows.

An axis that is right has a line of slope 1 and no offset. One that is reversed, stretched or moved has another. A peak
may be any of several atoms, or junk, so the line and the peaks' atoms are found in turn.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import TINY
from lian_engine.maths.student import PSEUDO_COUNT

TAIL = 5.0  # of Student's t, for a shift about where it is expected
JUNK = 0.2  # the share of peaks that are taken to be none of their atoms
FLAT = 0.3  # a flatter line only says that the peaks lie somewhere. It fits where some kinds of atom were not picked.
LEAST_SCATTER = 0.05  # lists that were copied from each other agree exactly
ROUNDS, SETTLED = 12, 0.05  # the most rounds of a fit, and the gain in log odds below which it stops sooner


class Line(NamedTuple):
    """How an axis reads against the shifts that are expected."""

    slope: float = 1.0
    offset: float = 0.0
    """How much too high it reads in the middle."""
    scatter: float = 1.0
    """How far its peaks lie from the line, in units of their expected scales."""
    log_odds: float = -np.inf
    """Of the peaks as their atoms, against their being junk."""
    peaks: float = 0.0
    """How many of them fit."""
    slope_error: float = np.inf
    offset_error: float = np.inf


@dataclass(frozen=True, eq=False)
class Pairs:
    """The arrays have a row for each peak with each shift that it may be expected at."""

    peak: Ints
    seen: Floats
    expected: Floats
    scale: Floats
    weight: Floats
    """How likely the peak is to be this one, against the others that it may be."""
    junk: Floats
    """The density of the peak's position, were it junk."""

    def __len__(self) -> int:
        return len(self.peak)

    @classmethod
    def joined(cls, several: list["Pairs"]) -> "Pairs":
        """The pairs of several axes as those of one."""
        arrays = {each.name: np.concatenate([getattr(pairs, each.name) for pairs in several]) for each in fields(cls)}
        counts = [pairs.peak.max(initial=-1) + 1 for pairs in several]
        arrays["peak"] += np.repeat(np.cumsum([0, *counts[:-1]]), [len(pairs) for pairs in several])
        return cls(**arrays)

    def log_odds(self) -> float:
        """The log odds of the peaks as they stand, against their being junk."""
        return self._weighed(self.seen - self.expected, 1.0)[0]

    def best_line(self) -> Line:
        """The line that fits best, which has no peaks if none fits.

        It is sought from the axis as it stands, and from the two lines, forwards and backwards, that give it the mean
        and the spread that are expected.
        """
        if not len(self):
            return Line()
        middle, centre = (np.average(each, weights=self._share) for each in (self.expected, self.seen))
        expected = np.average((self.expected - middle) ** 2 + self.scale**2, weights=self._share)
        stretch = np.sqrt(np.average((self.seen - centre) ** 2, weights=self._share) / expected) + LEAST_SCATTER
        starts = [(1.0, 0.0, 1.0), *((slope, centre - slope * middle, stretch) for slope in (stretch, -stretch))]
        lines = (self._refined(*start) for start in starts)
        return max((line for line in lines if abs(line.slope) > FLAT), key=lambda line: line.log_odds, default=Line())

    @cached_property
    def _share(self) -> Floats:
        """The weights, made to add up to 1 for each peak."""
        return self.weight / np.bincount(self.peak, self.weight)[self.peak]

    def _refined(self, slope: float, intercept: float, scatter: float) -> Line:
        """Improve the line, shift seen = intercept + slope * shift expected, by weighted least squares."""
        line = Line()
        for _ in range(ROUNDS):
            log_odds, chance, weight = self._weighed(self.seen - intercept - slope * self.expected, scatter)
            total, peaks, gain = weight.sum() + TINY, chance.sum(), log_odds - line.log_odds
            seen, expected = weight @ self.seen / total, weight @ self.expected / total
            lever = self.expected - expected
            spread = weight @ lever**2 + TINY
            slope = weight @ (lever * (self.seen - seen)) / spread
            intercept = seen - slope * expected
            squares = weight @ (self.seen - intercept - slope * self.expected) ** 2
            scatter = max(np.sqrt((squares + PSEUDO_COUNT * slope**2) / (peaks + PSEUDO_COUNT)), LEAST_SCATTER)
            errors = scatter / np.sqrt(spread), scatter / np.sqrt(total)
            line = Line(slope, seen - expected, scatter, log_odds, peaks, *errors)
            if gain < SETTLED:
                break
        return line

    def _weighed(self, gaps: Floats, scatter: float) -> tuple[float, Floats, Floats]:
        """The log odds of these gaps from a line, the chance of each pair, and its weight in a fit."""
        scale = scatter * self.scale
        distance = (gaps / scale) ** 2
        odds = (1 - JUNK) * self._share * student.standard_density(distance, 1, TAIL) / (scale * self.junk)
        by_peak = np.bincount(self.peak, odds)[self.peak] + JUNK
        chance = odds / by_peak
        weight = chance * (TAIL + 1) / ((TAIL + distance) * self.scale**2)  # Student's t discounts outliers.
        return float(self._share @ np.log(by_peak)), chance, weight
