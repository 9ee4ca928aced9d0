"""The chance that each maximum is a peak of the protein. It takes the place of a threshold.

A spectrum's maxima are a mixture, and how many there are of each kind is learned from the spectrum itself:

- noise lies anywhere, has either sign, and is known by how far it stands out. Its tail may be long;
- ghosts, such as those of impurities and of the pulse sequence, lie anywhere and are far lower than the usual peak;
- real peaks have about the usual height and the usual signs, and most lie on an amide that is known.
"""

import numpy as np

from lian_engine.maths import Floats, Ints, student
from lian_engine.pick.amides import OnAmides
from lian_engine.pick.search import Maxima

LEARNED_FROM = 3.0  # deviations: the maxima below are too many, and not all of them are found
CLEAR, CLEAR_IN_A_STRIP = 6.0, 4.0  # deviations: the first guess at the real peaks
IN_A_STRIP = 10.0  # times the density of peaks that lie anywhere
NOISE_SCALES = (0.85, 1.0, 1.15, 1.35, 1.7)  # the noise is taken as a mixture of Gaussians so wide, and a long tail
TAIL_POWER, LEAST_TAIL = (
    3.5,
    2e-4,
)  # how that tail falls, as after non-uniform sampling, and its least share of the noise
GHOSTS, GHOST_POWER = (
    3e-4,
    1.5,
)  # for each real peak and unit of log height: at the usual height, and how it rises below
HEIGHT_TAIL, LEAST_SPREAD = 4.0, 0.5  # of Student's t for the real peaks' log heights, and its least scale
BROADENED, BROADENED_RANGE = 0.12, np.log(40)  # the share of real peaks that exchange has made lower, and by how much
LEAST_OFF_AMIDES, LEAST_SIGN = 0.02, 0.03  # shares of the real peaks
MOST_CROWDING = 2.5  # times their share of the real peaks may lie where it is noisy; with more, artefacts pass for them
TOGETHER = 1.0  # of an amide's strength, that its peaks are expected to have
FEWEST_REAL = 1.0
ROUNDS = 25
SUREST = 0.99  # as a peak that a person picked may be junk too


def reliabilities(maxima: Maxima, known: OnAmides | None = None) -> Floats:
    on_amides, strength = known or (np.ones(len(maxima)), np.zeros(len(maxima)))
    is_clear = maxima.signals > np.where(on_amides > IN_A_STRIP, CLEAR_IN_A_STRIP, CLEAR)
    learned = maxima.signals > LEARNED_FROM
    if not is_clear.any():
        return np.zeros(len(maxima))
    sizes, is_positive = np.log(np.abs(maxima.heights)), maxima.heights > 0
    kinds = _noise_densities(maxima.signals, len(maxima.widths))
    counts = np.full(len(kinds), (learned & ~is_clear).sum() / len(kinds))
    # In a spectrum with a long tail of noise, the peaks are first told by being the clearest of all.
    chances = np.minimum(maxima.signals / np.quantile(maxima.signals[is_clear], 0.9), 1) * is_clear.astype(float)
    on_share, noisiness = 0.5, _noisiness(maxima)
    crowding = np.ones(noisiness.max() + 1)
    for _ in range(ROUNDS):
        total = max(chances.sum(), FEWEST_REAL)
        usual = _weighted_median(sizes, chances)
        gaps = sizes - usual - TOGETHER * strength
        spread = max(1.3 * _weighted_median(np.abs(gaps), chances), LEAST_SPREAD)
        positive = np.clip(chances @ is_positive / total, LEAST_SIGN, 1 - LEAST_SIGN)
        by_place = on_share * on_amides + 1 - on_share
        real = total * _height_density(gaps, spread) * by_place * crowding[noisiness]
        real *= 2 * np.where(is_positive, positive, 1 - positive)
        ghosts = total * GHOSTS * np.exp(-GHOST_POWER * np.maximum(sizes - usual, -BROADENED_RANGE))
        noise = counts[:, None] * kinds
        every = real + ghosts + noise.sum(axis=0)
        chances = real / every
        counts = (noise[:, learned] / every[learned]).sum(axis=1)
        counts[-1] = max(counts[-1], LEAST_TAIL * counts.sum())
        of_real, of_noise = (np.bincount(noisiness, each) for each in (chances, (1 - chances) * learned))
        crowding = np.clip((of_real + 1) / (total * of_noise / max(of_noise.sum(), 1) + 1), 1, MOST_CROWDING)
        taller = chances * (sizes >= usual)
        on_share = min(taller @ (on_share * on_amides / by_place) / max(taller.sum(), 1e-9), 1 - LEAST_OFF_AMIDES)
    return np.minimum(chances, SUREST)


def _noisiness(maxima: Maxima) -> Ints:
    """How many times the noise at each maximum is doubled, against the usual. Peaks crowd where they make noise."""
    noise = np.abs(maxima.heights) / maxima.signals
    return np.log2(noise / np.median(noise)).round().clip(0).astype(np.int64)


def _noise_densities(signals: Floats, axes: int) -> Floats:
    """Of the log signal, for each kind of noise, such that each has one maximum above LEARNED_FROM."""

    def gaussian(signal: Floats) -> Floats:
        scaled = signal / np.array(NOISE_SCALES)[:, None]
        return scaled ** (axes + 1) * np.exp(-(scaled**2) / 2)

    step = 0.005
    above = gaussian(LEARNED_FROM * np.exp(np.arange(step / 2, 2, step))).sum(axis=1, keepdims=True) * step
    return np.vstack([gaussian(signals) / above, TAIL_POWER * (signals / LEARNED_FROM) ** -TAIL_POWER])


def _height_density(gaps: Floats, spread: float) -> Floats:
    """`gaps` are the log heights less the usual one."""
    is_lower = (gaps < 0) & (gaps > -BROADENED_RANGE)
    return (1 - BROADENED) * student.density(gaps, spread, HEIGHT_TAIL) + BROADENED * is_lower / BROADENED_RANGE


def _weighted_median(values: Floats, weights: Floats) -> float:
    counted = np.flatnonzero(weights >= 1e-3 * weights.max())
    order = counted[np.argsort(values[counted])]
    below = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(below, below[-1] / 2)]])
