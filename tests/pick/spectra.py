"""Small simulated spectra, and how their picks compare with the peaks that they were made from."""

from dataclasses import replace

import numpy as np

from lian_engine import PeakList
from lian_engine.model.peaks import RELIABLE
from lian_engine.pick.maxima import find_all_maxima
from lian_engine.pick.reliability import reliabilities
from lian_engine.run import Run
from lian_engine.simulate.time_domain import Recording, simulate_spectrum

SMALL = Recording(increments=(150, 24, 32), points=(300, 48, 64), phase_error=0.0)


def scattered(count=40, seed=0):
    """An HNCACB-like list whose peaks are well apart, with both signs and a tenfold range of heights."""
    rng = np.random.default_rng(seed)
    grid = np.array([(n, c, h) for n in range(108, 130, 4) for c in range(20, 70, 8) for h in (7.0, 7.7, 8.4, 9.1)])
    positions = rng.permutation(grid)[:count] + rng.uniform(-1, 1, (count, 3)) * (0.8, 1.5, 0.2)
    return PeakList("HNCACB", positions, rng.choice([-1, 1], count) * 10 ** rng.uniform(-0.5, 0.5, count))


def with_more(peaks, positions, heights):
    return replace(peaks, positions=np.vstack([peaks.positions, positions]), heights=np.append(peaks.heights, heights))


def picked(peaks, **settings):
    return reliable_maxima(simulate_spectrum(peaks, replace(SMALL, **settings)))


def reliable_maxima(spectrum):
    maxima = find_all_maxima(spectrum, Run())
    return maxima.take(reliabilities(maxima) >= RELIABLE)


def distances(peaks, maxima):
    """In line widths, at [peak, pick]."""
    return np.linalg.norm((peaks.positions[:, None] - maxima.positions) / maxima.widths, axis=2)


def lost_and_false(peaks, maxima):
    apart = distances(peaks, maxima)
    return int((apart.min(axis=1) > 0.4).sum()), len(maxima) - len(set(apart.argmin(axis=1)[apart.min(axis=1) <= 0.4]))
