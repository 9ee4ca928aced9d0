"""Estimates from few and unruly values."""

import numpy as np

from lian_engine.maths import Floats

PSEUDO_COUNT = 6.0
"""How many observations a starting value is worth, and the fewest that anything is learned from."""
_QUANTILES = {0.5: 0.741, 0.85: 1.778}
"""Of the size of a residual that follows Student's t with 4 degrees of freedom, in units of its scale."""


def robust_scale(residuals: Floats, start: float) -> float:
    """The scale of Student's t from the residuals' quantiles, drawn towards `start` when there are few."""
    if not len(residuals):
        return start
    share = len(residuals) / (len(residuals) + PSEUDO_COUNT)
    typical = np.mean(np.quantile(np.abs(residuals), list(_QUANTILES)) / list(_QUANTILES.values()))
    return float(share * typical + (1 - share) * start)


def blurred(counts: np.ndarray, width: float) -> Floats:
    """A histogram of any number of axes, smoothed by a Gaussian whose standard deviation is so many bins."""
    for axis, size in enumerate(counts.shape):
        padded = 16 * int(np.ceil((size + 4 * width) / 16))  # Else each end would spill over into the other.
        damping = np.exp(-2 * (np.pi * width * np.fft.rfftfreq(padded)) ** 2)
        spectrum = np.fft.rfft(np.moveaxis(counts, axis, -1), padded)
        counts = np.moveaxis(np.fft.irfft(spectrum * damping, padded)[..., :size], -1, axis)
    return np.maximum(counts, 0)
