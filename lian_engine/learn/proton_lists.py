"""Learn what a proton list is like, and whether it fits the carbons. One that does not must count for nothing."""

from dataclasses import replace

import numpy as np

from lian_engine.group.expected_protons import ExpectedProtons
from lian_engine.group.proton_strips import ProtonReading, ProtonStrips, roles_of
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum

STRONG, WEAK, START_JUNK = 0.8, 0.4, 0.2  # the detection of the table's peaks, and the junk in a strip, to begin with
MOST_DETECTION, LEAST_JUNK = 0.9, 0.05
MOST_JUNK = 0.35  # of the peaks in its strips. Random shifts reach about 0.45, as the rest pass for protons.
ROUNDS = 3
OFFSETS = np.arange(-0.6, 0.61, 0.15)  # ppm: those that are tried, before the best is made exact
SHUFFLES = (0.23, 0.41, 0.62, 0.79)  # a strip is also tried on the roots that come so far round the list after its own
LEAST_CLARITY = 3.5  # in standard errors, by which the strips must fit their own roots better than those
MIRRORED = 0.75  # of the clarity with own and preceding exchanged: a list with less is of another experiment


def read_protons(strips: ProtonStrips, expected: ExpectedProtons) -> ProtonReading:
    """With the list's offset, detection and junk learned."""
    shown, is_weak = (roles_of(strips.peaks.experiment, weak_only) for weak_only in (False, True))
    detection = np.select([is_weak, shown], [WEAK, STRONG], 0.0)
    reading = _with_offset(ProtonReading(strips, expected, 0.0, detection, START_JUNK))
    for _ in range(ROUNDS):
        reading = _with_picking(reading)
    return reading


def fits_the_carbons(reading: ProtonReading) -> bool:
    """The protons go with the carbons of their roots, in the way that the list's name says."""
    if reading.junk * reading.has_strip.sum() > MOST_JUNK * reading.strips.share.sum():
        return False
    clarity = _clarity(reading)
    return clarity > LEAST_CLARITY and clarity > MIRRORED * _clarity(
        replace(reading, detection=reading.detection[::-1])
    )


def _log_fit(reading: ProtonReading, per_ppm: Floats) -> Floats:
    strips = reading.strips
    return strips.share * np.log((per_ppm * reading.detection).sum(axis=(1, 2)) + reading.junk * strips.as_junk)


def _with_offset(reading: ProtonReading) -> ProtonReading:
    if np.isfinite(given := reading.strips.peaks.given_offset):
        return replace(reading, offset=given)
    trials = (replace(reading, offset=offset) for offset in OFFSETS)
    fits = np.array([_log_fit(each, each.per_ppm).sum() for each in trials])
    best = int(np.clip(fits.argmax(), 1, len(fits) - 2))
    around = slice(best - 1, best + 2)
    parabola, finely = np.polyfit(OFFSETS[around], fits[around], 2), np.linspace(*OFFSETS[around][::2])
    return replace(reading, offset=float(finely[np.polyval(parabola, finely).argmax()]))


def _clarity(reading: ProtonReading) -> float:
    """How much better the strips fit their own roots' carbons than other roots', in standard errors."""
    strips, roots = reading.strips, len(reading.has_strip)
    having, place = np.unique(strips.root, return_inverse=True)
    others = (having[(place + int(step * len(having))) % len(having)] for step in SHUFFLES)
    by_chance = np.mean([_relative_fit(reading, root) for root in others], axis=0)
    gain = group_sum(strips.root, _relative_fit(reading, strips.root) - by_chance, roots)
    return float(gain.sum() / np.sqrt((gain**2).sum() + 1))


def _relative_fit(reading: ProtonReading, root: Ints) -> Floats:
    """Less what a root gains merely by expecting more peaks."""
    peaks = (reading.expected.counts * reading.detection[:, None]).sum(axis=(0, 2)) + reading.junk
    return _log_fit(reading, reading.per_ppm_at(root)) - reading.strips.share * np.log(peaks[root])


def _with_picking(old: ProtonReading) -> ProtonReading:
    """Among the roots that have a strip, as owners leave many strips unpicked."""
    detection = old.chances.sum(axis=0) / (old.has_strip @ old.expected.counts + 1)
    junk = (old.junk * old.strips.as_junk / old.total).sum() / (old.has_strip.sum() + 1)
    return replace(old, detection=np.minimum(detection, MOST_DETECTION), junk=max(float(junk), LEAST_JUNK))
