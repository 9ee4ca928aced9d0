"""Learn what each N-N list is like: read its strips by what is believed of the neighbours, count, and repeat."""

from dataclasses import replace

import numpy as np

from lian_engine.group.nitrogen_roles import Neighbours, Reading, read_strips
from lian_engine.group.nitrogen_strips import Amides, find_nitrogen_strips
from lian_engine.learn.nitrogen_axis import matched_axis
from lian_engine.learn.parameters import Parameters
from lian_engine.learn.picking import LEAST_JUNK, LEAST_JUNK_SHARE, LOOKS_WEIGHT, SIGN_WEIGHT
from lian_engine.maths import Floats
from lian_engine.maths.arrays import group_sum
from lian_engine.maths.estimates import PSEUDO_COUNT, robust_scale
from lian_engine.model.atoms import Ppm
from lian_engine.model.result import MORE_LIKELY_THAN_NOT
from lian_engine.register.nitrogens import (
    AFTER,
    BEFORE,
    DIAGONAL,
    FEW_CROSS_PEAKS,
    HEIGHT_CLASSES,
    START_DETECTION,
    NitrogenList,
    shown_roles,
)
from lian_engine.register.noise import MIN_NOISE, Noise
from lian_engine.register.picking import EITHER_SIGN
from lian_engine.register.table import PeakTable, RegisteredPeaks

ROUNDS = 6
DETECTION_LIMITS = (0.01, 0.92)  # a weak amide loses the peaks of both strips at once, so a missing one proves little
SIGN_LIMITS = (0.03, 0.97)  # overlap and folding turn peaks over
ENOUGH_CROSS_PEAKS = 20  # with fewer, the noise goes by the diagonal too, though that is taller and scatters less


def learn_nitrogens(table: PeakTable, known: Parameters, amides: Amides, neighbours: Neighbours) -> Parameters:
    peaks, learned = table.less(known.offsets), []
    for each in known.nitrogens:
        strips = find_nitrogen_strips(peaks, each, amides, known.noise)
        each = matched_axis(strips, neighbours, known.offsets.amide[each.source, 0])
        learned.append(_learned(peaks, each, amides, known.noise, neighbours) if each.is_matched else each)
    return replace(known, nitrogens=tuple(learned))


def _learned(
    peaks: RegisteredPeaks, known: NitrogenList, amides: Amides, noise: Noise, neighbours: Neighbours
) -> NitrogenList:
    """A role that the experiment lacks is tried too: links read the wrong way round would mislead."""
    known = replace(known, detection=np.where(known.detection, known.detection, FEW_CROSS_PEAKS))
    for _ in range(ROUNDS):
        reading = read_strips(find_nitrogen_strips(peaks, known, amides, noise), neighbours)
        known = _with_picking(_with_noise(known, reading), reading)
    is_shown = (shown_roles(peaks.sources[known.source]) > 0) | (known.detection > FEW_CROSS_PEAKS)
    return replace(known, detection=known.detection * is_shown)


def _with_noise(old: NitrogenList, reading: Reading) -> NitrogenList:
    """And with the offset made exact. Both go by the peaks whose role, and whose root in that role, are known."""
    strips, follows = reading.strips, reading.neighbours.follows
    source, chances = strips.peaks.sources[old.source], reading.chances.sum(axis=1)
    real = np.flatnonzero(chances.sum(axis=1) > MORE_LIKELY_THAN_NOT)
    gap_n, gap_h = (strips.peaks.amide[strips.rows[strips.peak[real]]] - strips.amides.position[strips.root[real]]).T

    def gaps_in(role: int, partners: Floats) -> Floats:
        rows = np.flatnonzero(
            (chances[:, role] > MORE_LIKELY_THAN_NOT) & (partners.max(axis=1) > MORE_LIKELY_THAN_NOT)[strips.root]
        )
        place = strips.amides.likeliest_place[partners.argmax(axis=1)[strips.root[rows]]]
        gaps = strips.shifts[strips.peak[rows]] - place[:, None]
        gaps = gaps[np.arange(len(rows)), np.abs(gaps).argmin(axis=1)]
        return gaps[np.abs(gaps) < strips.scatter.tolerance(old.noise.c)]

    gaps = np.zeros(0) if follows is None else np.append(gaps_in(BEFORE, follows.T), gaps_in(AFTER, follows))
    if len(gaps) < ENOUGH_CROSS_PEAKS:
        gaps = np.append(gaps, gaps_in(DIAGONAL, np.eye(len(strips.amides))))
    move = float(np.median(gaps)) if len(gaps) > PSEUDO_COUNT and np.isnan(source.given_offsets.c) else 0.0
    noise = [robust_scale(*axis) for axis in zip((gap_n, gap_h, gaps - move), old.noise, strict=True)]
    least = np.maximum(source.least_noise, (*MIN_NOISE.amide, MIN_NOISE.n))
    return replace(old, noise=Ppm(*np.maximum(noise, least).tolist()), offset=old.offset + move)


def _with_picking(old: NitrogenList, reading: Reading) -> NitrogenList:
    strips, chances = reading.strips, reading.chances
    in_role, peaks = chances.sum(axis=1), len(strips.rows)
    detection = (in_role.sum(axis=0) + START_DETECTION) / (reading.is_real @ reading.neighbours.present + 1)
    is_junk = np.maximum(1 - group_sum(strips.peak, in_role.sum(axis=1), peaks), 0)
    scattered, in_strips = np.array(strips.as_junk) / np.sum(strips.as_junk, axis=0) @ is_junk
    least = LEAST_JUNK + LEAST_JUNK_SHARE * peaks

    is_look = strips.look[:, None] == np.arange(HEIGHT_CLASSES)
    usual = (is_look.sum(axis=0) + 1) / (peaks + HEIGHT_CLASSES)
    real, false = in_role.T @ is_look[strips.peak] + LOOKS_WEIGHT * usual, is_junk @ is_look + LOOKS_WEIGHT * usual
    return replace(
        old,
        detection=np.clip(detection, *DETECTION_LIMITS),
        scattered_junk=scattered + least,
        strip_junk=in_strips + least,
        looks=(real / real.sum(axis=1, keepdims=True) / (false / false.sum())).T,
        positive=_positive_share(strips.sign[strips.peak], chances, _usual(strips.sign)).reshape(old.positive.shape),
        junk_positive=float(_positive_share(strips.sign, is_junk, _usual(strips.sign))),
    )


def _usual(signs: Floats) -> float:
    """A list that is all of one sign must not make much of it."""
    return float(_positive_share(signs, np.ones(len(signs)), EITHER_SIGN))


def _positive_share(signs: Floats, weights: Floats, start: float) -> Floats:
    positive, signed = (np.tensordot(is_so, weights, axes=1) for is_so in (signs > 0, signs != 0))
    return np.clip((positive + start * SIGN_WEIGHT) / (signed + SIGN_WEIGHT), *SIGN_LIMITS)
