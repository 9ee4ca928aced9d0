"""Learn each list's noise and offsets, by comparing each measurement of a shift with the mean of the others.

The old offsets are off the peaks already, so what is learned of the offsets is how far to move them.
"""

from dataclasses import replace

import numpy as np

from lian_engine.group.groupings import Groupings
from lian_engine.group.roots import Roots
from lian_engine.group.strips import Strips
from lian_engine.learn.examples import Examples
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import lookup
from lian_engine.maths.estimates import PSEUDO_COUNT, robust_scale
from lian_engine.model.atoms import PRECEDING_ROLES, H, N
from lian_engine.register.noise import START_NOISE, Noise, least_amide_noise, least_carbon_noise
from lian_engine.register.offsets import SAME_SCALE
from lian_engine.register.table import RegisteredPeaks

ROUNDS = 4  # the carbons' noise and offsets depend on each other, so they are found in turn
MAX_NOISE_RATIO = 3.0  # to the median list: a slot that seems noisier is being filled with the wrong peaks
WEAK_NOISE_RATIO = 2.0  # likewise, of a weak peak to the strong one of its list


def learn_amide_noise(old: Noise, peaks: RegisteredPeaks, roots: Roots, real: Groupings) -> tuple[Noise, Floats]:
    """The noise, and what to add to each source's offsets in N and H."""
    members = _without_repeats(np.column_stack([real.peak, roots.peak[real.root]]))
    source, others = peaks.source[members], ~np.eye(members.shape[1], dtype=bool)
    others[:-1, :-1] &= ~peaks.slots.same_peak  # The axes of one 4D peak have the very same N and H.
    is_free = np.isnan([each.given_offsets.amide for each in peaks.sources])
    noise, moves, shapes = old.amide.copy(), np.zeros_like(old.amide), []
    for axis, scatter in (N.column, old.n), (H.column, old.h):
        values, blur = lookup(peaks.amide[:, axis], members, np.nan), peaks.blur[members]
        gaps = _from_the_others(values, old.amide[source, axis] * blur, others)[0] / blur
        for index, least in enumerate(least_amide_noise(peaks)[:, axis]):
            mine = gaps[(source == index) & np.isfinite(gaps)]
            noise[index, axis] = max(robust_scale(mine, old.amide[index, axis]), least)
            moves[index, axis] = _half_the_median(mine) * is_free[index, axis]
        shapes.append(scatter.fitted(gaps, noise[source, axis] ** 2))
    n, h = shapes
    return replace(old, amide=noise, n=n, h=h), moves - is_free * moves[0]  # The first list sets the scale.


def learn_carbon_noise(old: Noise, peaks: RegisteredPeaks, strips: Strips, examples: Examples) -> tuple[Noise, Floats]:
    """The noise, and what to add to each source's offset. On a path, neighbours are compared too."""
    real, is_path = examples.path or examples.groupings, examples.path is not None
    slots, values = peaks.slots, lookup(strips.carbon, _without_repeats(real.member), np.nan)
    blur = lookup(peaks.blur, real.peak, 1)
    if is_path:
        preceding = slots.of(*PRECEDING_ROLES)
        values[:-1, preceding], values[-1, preceding] = values[1:, preceding], np.nan
        blur[:-1, preceding] = blur[1:, preceding]
    same_shift = slots.same_atom if is_path else slots.column[:, None] == slots.column
    others = same_shift & ~np.eye(len(slots), dtype=bool)
    # Two slots that are compared only with each other share their scatter as they start, so all start alike.
    noise, moves = np.full(len(slots), np.median(old.carbon)), np.zeros(len(peaks.sources))
    least = least_carbon_noise(peaks)
    for _ in range(ROUNDS):
        gaps, others_variance = _from_the_others(values - moves[slots.source], noise * blur, others)
        own_part = gaps * noise / np.sqrt((noise * blur) ** 2 + others_variance)
        noise = np.array(
            [robust_scale(mine[np.isfinite(mine)], start) for mine, start in zip(own_part.T, noise, strict=True)]
        )
        noise = _within_reason(peaks, np.maximum(noise, least), least)
        for index, source in enumerate(peaks.sources):
            if np.isnan(source.given_offsets.c):
                moves[index] += _half_the_median(gaps[:, slots.source == index])
    scatter = old.c.fitted(gaps, (noise * blur) ** 2 + others_variance) if is_path else replace(old.c, is_tidy=False)
    return replace(old, carbon=noise, c=scatter), moves


def on_the_same_scale(peaks: RegisteredPeaks, offsets: Floats, moves: Floats) -> Floats:
    """The carbon offsets after their moves, such that the lists which set the result's scale still do."""
    moved = offsets + moves
    for _, sources in peaks.carbon_scales:
        if all(np.isnan(peaks.sources[index].given_offsets.c) for index in sources):
            sets_the_scale = np.abs(offsets[sources]) <= max(SAME_SCALE, np.abs(offsets[sources]).min())
            moved[sources] -= np.median(moved[sources][sets_the_scale])
    return moved


def _from_the_others(values: Floats, noise: Floats, others: Bools) -> tuple[Floats, Floats]:
    """Each value less the weighted mean of the `others` in its row, and that mean's variance. NaN if there are none."""
    weight = np.isfinite(values) / noise**2
    total = weight @ others
    variance = 1 / np.where(total > 0, total, np.nan)
    return values - (np.nan_to_num(values) * weight) @ others * variance, variance


def _within_reason(peaks: RegisteredPeaks, noise: Floats, least: Floats) -> Floats:
    slots = peaks.slots
    noise = np.minimum(noise, np.maximum(MAX_NOISE_RATIO * max(np.median(noise), START_NOISE.c), least))
    strong = np.argmax(slots.same_source & slots.same_atom & ~slots.is_weak, axis=1)
    return np.where(slots.is_weak, np.minimum(noise, WEAK_NOISE_RATIO * noise[strong]), noise)


def _half_the_median(gaps: Floats) -> float:
    """A list moves only half way, since the lists that it is compared with move the other half."""
    return float(np.nanmedian(gaps)) / 2 if np.isfinite(gaps).sum() > PSEUDO_COUNT else 0.0


def _without_repeats(members: Ints) -> Ints:
    """Blank a peak that fills an earlier slot of its row too."""
    earlier = np.tri(members.shape[1], k=-1, dtype=bool)
    return np.where(((members[:, :, None] == members[:, None]) & earlier).any(axis=2), -1, members)
