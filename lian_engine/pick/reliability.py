"""The chance that each maximum is a peak of the protein. It takes the place of a threshold.

A spectrum's maxima are a mixture, and how many there are of each kind is learned from the spectrum itself:

- noise lies anywhere, has either sign, and is known by how far it stands out. Its tail may be long;
- ghost peaks, such as those of impurities and of the pulse sequence, lie anywhere and are far lower than most peaks;
- real peaks have about the usual height and the usual signs, and most lie on an amide that some spectrum shows.

In a sample with D2O, each peak of an NH2 also has a weak satellite upfield in N, from NHD. Nobody picks those.
"""

from typing import NamedTuple

import numpy as np

from lian_engine.lists.alignment import root_offset
from lian_engine.maths import Bools, Floats, Ints, student
from lian_engine.maths.arrays import group_sum, near
from lian_engine.model.atoms import SCATTER, Range
from lian_engine.pick.maxima import Maxima

DRIFT = np.array([0.05, 0.005])  # ppm in N and H, by which an amide differs between spectra
TAIL, REACH = 5.0, 5.0  # of Student's t, and in how many of its scales an amide counts at all
FEWEST_TO_ALIGN = 8  # amides

ROUNDS = 25
CLEAR, CLEAR_IN_A_STRIP = 6.0, 4.0  # deviations: the first guess at the real peaks
IN_A_STRIP = 10.0  # times the density of peaks that lie anywhere
SUREST = 0.99  # as a peak that a person picked may be junk too

# Noise
LEARNED_FROM = 3.0  # deviations: the maxima below are too many, and not all of them are found
NOISE_SCALES = (0.85, 1.0, 1.15, 1.35, 1.7)  # it is taken as a mixture of Gaussians so wide, and a long tail
TAIL_POWER = 3.5  # as after non-uniform sampling; with a steeper tail, the artefacts of that pass for peaks
LEAST_TAIL = 2e-4  # its share of the noise

# Ghosts
GHOSTS = 3e-4  # for each real peak and each unit of log height, at the usual height
GHOST_POWER = 1.5  # by which they grow commoner below it

# Real peaks
HEIGHT_TAIL, LEAST_SPREAD = 4.0, 0.5  # of Student's t for their log heights, and its least scale
SCALE_PER_MEDIAN = 1.3  # that scale, over the median distance from the centre
BROADENED, BROADENED_RANGE = 0.12, np.log(40)  # the share of them that exchange has made lower, and by how much
LEAST_OFF_AMIDES, LEAST_SIGN = 0.02, 0.03  # shares of them
MOST_CROWDING = 2.5  # times their share of them may lie where it is noisy; with more, artefacts pass for peaks

# Satellites
NH2_N, NH2_H = Range(100, 118), Range(5.5, 8.6)
SATELLITE_STEP_N, SATELLITE_REACH_H = Range(0.35, 0.85), 0.025  # ppm
SATELLITE_RATIO = 3.0  # of the heights in an HSQC, at least


class AmidePlane(NamedTuple):
    """The amide plane of one spectrum or list, by its clear peaks."""

    columns: list[int]
    """The list's columns of N and H."""
    amides: Floats
    """Each peak's N and H. Shape (peaks, 2)."""
    strengths: Floats
    """The log of each peak's height over the usual one."""

    @classmethod
    def of(cls, columns: list[int], positions: Floats, heights: Floats) -> "AmidePlane":
        logs = np.ma.log(np.ma.masked_invalid(np.abs(heights)))
        return cls(
            columns, positions[:, columns], (logs - np.ma.median(logs)).filled(0) if logs.count() else logs.filled(0)
        )

    def with_others(self, others: list["AmidePlane"]) -> "AmidePlane":
        """This plane's peaks, and after them those of the other planes, moved onto its scale."""
        amides = np.vstack([self.amides, *(_moved_onto(self, other.amides) for other in others)])
        return AmidePlane(self.columns, amides, np.concatenate([each.strengths for each in (self, *others)]))


class OnAmides(NamedTuple):
    """What the known amides say of each maximum."""

    density: Floats
    """The density of the amides' peaks at the maximum, over that of peaks that lie anywhere."""
    strength: Floats
    """The strength of the amide that it lies on, as in `AmidePlane`. An amide's peaks are high or low together."""

    def take(self, rows: Bools) -> "OnAmides":
        return OnAmides(self.density[rows], self.strength[rows])


def reliabilities(maxima: Maxima, known: OnAmides | None = None) -> Floats:
    """The chance that each maximum is a real peak.

    Each round learns the three kinds of maxima from the chances so far, and then the chances from the kinds.
    """
    on_amides, strength = known or (np.ones(len(maxima)), np.zeros(len(maxima)))
    is_clear = maxima.signals > np.where(on_amides > IN_A_STRIP, CLEAR_IN_A_STRIP, CLEAR)
    if not is_clear.any():
        return np.zeros(len(maxima))
    sizes, learned, noisiness = np.log(np.abs(maxima.heights)), maxima.signals > LEARNED_FROM, _noisiness(maxima)
    kinds = _noise_densities(maxima.signals, len(maxima.widths))
    noise_counts = np.full(len(kinds), (learned & ~is_clear).sum() / len(kinds))
    # In a spectrum with a long tail of noise, the peaks are first told by being the clearest of all.
    chances = np.minimum(maxima.signals / np.quantile(maxima.signals[is_clear], 0.9), 1) * is_clear.astype(float)
    share_on_amides, crowding = 0.5, np.ones(noisiness.max() + 1)
    for _ in range(ROUNDS):
        count, usual = max(chances.sum(), 1), _weighted_median(sizes, chances)
        by_place = share_on_amides * on_amides + 1 - share_on_amides
        by_height = _height_density(sizes - usual - strength, chances) * _sign_odds(maxima.heights > 0, chances, count)
        real = count * by_height * by_place * crowding[noisiness]
        ghosts = count * GHOSTS * np.exp(-GHOST_POWER * np.maximum(sizes - usual, -BROADENED_RANGE))
        noise = noise_counts[:, None] * kinds
        every = real + ghosts + noise.sum(axis=0)
        chances = real / every

        noise_counts = (noise[:, learned] / every[learned]).sum(axis=1)
        noise_counts[-1] = max(noise_counts[-1], LEAST_TAIL * noise_counts.sum())
        of_real, of_noise = (np.bincount(noisiness, each) for each in (chances, (1 - chances) * learned))
        crowding = np.clip((of_real + 1) / (count * of_noise / max(of_noise.sum(), 1) + 1), 1, MOST_CROWDING)
        taller = chances * (sizes >= usual)  # Ghosts would teach that many peaks lie on no amide.
        on_an_amide = taller @ (share_on_amides * on_amides / by_place)
        share_on_amides = min(on_an_amide / max(taller.sum(), 1e-9), 1 - LEAST_OFF_AMIDES)
    return np.minimum(chances, SUREST)


def _sign_odds(is_positive: Bools, chances: Floats, count: float) -> Floats:
    """The odds of each maximum's sign in a real peak, against an even chance."""
    positive = np.clip(chances @ is_positive / count, LEAST_SIGN, 1 - LEAST_SIGN)
    return 2 * np.where(is_positive, positive, 1 - positive)


def _noisiness(maxima: Maxima) -> Ints:
    """How many times the noise at each maximum is doubled, against the usual. Peaks crowd where they make noise."""
    noise = np.abs(maxima.heights) / maxima.signals
    return np.log2(noise / np.median(noise)).round().clip(0).astype(np.int64)


def _noise_densities(signals: Floats, axes: int) -> Floats:
    """The density of the log signal in each kind of noise, scaled to one maximum above LEARNED_FROM."""

    def gaussian(signal: Floats) -> Floats:
        scaled = signal / np.array(NOISE_SCALES)[:, None]
        return scaled ** (axes + 1) * np.exp(-(scaled**2) / 2)

    step = 0.005
    above = gaussian(LEARNED_FROM * np.exp(np.arange(step / 2, 2, step))).sum(axis=1, keepdims=True) * step
    return np.vstack([gaussian(signals) / above, TAIL_POWER * (signals / LEARNED_FROM) ** -TAIL_POWER])


def _height_density(gaps: Floats, chances: Floats) -> Floats:
    """The density of a real peak's log height. `gaps` are the log heights less the expected one."""
    spread = max(SCALE_PER_MEDIAN * _weighted_median(np.abs(gaps), chances), LEAST_SPREAD)
    is_lower = (gaps < 0) & (gaps > -BROADENED_RANGE)
    return (1 - BROADENED) * student.density(gaps, spread, HEIGHT_TAIL) + BROADENED * is_lower / BROADENED_RANGE


def _weighted_median(values: Floats, weights: Floats) -> float:
    counted = np.flatnonzero(weights >= 1e-3 * weights.max())
    order = counted[np.argsort(values[counted])]
    below = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(below, below[-1] / 2)]])


def on_amides(maxima: Maxima, known: AmidePlane, sweep_width: float | None) -> OnAmides:
    """Compare each maximum's N and H with the known amides. `sweep_width` is that of the spectrum's N axis."""
    # An amide counts once, however many peaks show it.
    multiplicity = np.bincount(near(known.amides, known.amides, SCATTER.amide)[0])
    places, scales = maxima.positions[:, known.columns], np.hypot(maxima.errors[:, known.columns], DRIFT)
    amides = folded_beside(known.amides, places, np.array([sweep_width or np.inf, np.inf]))
    point, amide = near(places, amides, REACH * np.median(scales, axis=0))
    is_itself = (places[point] == amides[amide]).all(axis=1)  # No peak vouches for itself.
    others = np.maximum(multiplicity[amide] - np.isin(point, point[is_itself]), 1)
    each = student.density(places[point] - amides[amide], scales[point], TAIL).prod(axis=1) * ~is_itself / others
    each *= maxima.spans[known.columns].prod() / (1 / multiplicity).sum()
    density, summed = (group_sum(point, weights, len(maxima)) for weights in (each, each * known.strengths[amide]))
    return OnAmides(density, summed / (density + 1))


def folded_beside(positions: Floats, window: Floats, sweep_widths: Floats) -> Floats:
    """The positions, moved by whole sweep widths to lie among those of a spectrum. A width may be infinite."""
    middle = (window.min(axis=0) + window.max(axis=0)) / 2
    folds = np.round((positions - middle) / sweep_widths)
    return positions - folds * np.where(folds, sweep_widths, 0)


def _moved_onto(own: AmidePlane, amides: Floats) -> Floats:
    can_align = min(len(own.amides), len(amides)) >= FEWEST_TO_ALIGN
    return amides + root_offset(own.amides, amides, "NH") if can_align else amides


def is_satellite(amides: Floats, heights: Floats) -> Bools:
    """Whether each peak of an HSQC is an NHD satellite, by its N, its H and its height."""
    peak, parent = _copies(amides, amides)
    return np.isin(np.arange(len(amides)), peak[heights[parent] / heights[peak] > SATELLITE_RATIO])


def lies_as_a_satellite(places: Floats, amides: Floats) -> Bools:
    """Whether each peak of a 3D spectrum lies where an NHD would. Such a spectrum often lacks the NH2 itself."""
    return np.isin(np.arange(len(places)), _copies(places, amides)[0])


def _copies(places: Floats, amides: Floats) -> tuple[Ints, Ints]:
    """The pairs of a place and an amide that lie as an NHD satellite and its NH2 do."""
    place, parent = near(places, amides, (SATELLITE_STEP_N.high, SATELLITE_REACH_H))
    n, h = amides[parent].T
    is_copy = SATELLITE_STEP_N.holds(n - places[place, 0]) & NH2_N.holds(n) & NH2_H.holds(h)
    return place[is_copy], parent[is_copy]
