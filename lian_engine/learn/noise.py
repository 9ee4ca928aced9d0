"""Learn what the lists are like from the groupings that are believed so far."""

from dataclasses import replace

import numpy as np

from lian_engine import tuning
from lian_engine.group.plausibility import Evidence
from lian_engine.group.roots import add_roots, amide_positions, match_hsqc
from lian_engine.group.strips import Claims, Roots
from lian_engine.maths.arrays import Bools, Ints, best_of_each, group_sum, is_tidy, robust_scale
from lian_engine.model.peaks import Floats
from lian_engine.register.noise import Quality, least_carbon_noise
from lian_engine.register.table import Data

PSEUDO = tuning.PSEUDO_COUNT


def learn_quality(evidence: Evidence, picks: Ints, teachers: Ints, sequence: str | None = None) -> Quality:
    """`picks` has each root's grouping, or -1. Peaks outside them are junk.

    Only `teachers` count as real amides. With a `sequence` they are one grouping, or -1, for each residue, so that
    neighbours can be compared. Without, they are any groupings.
    """
    data, quality, groupings = evidence.data, evidence.quality, evidence.groupings
    real = teachers[teachers >= 0]
    if len(real) < 3:
        return quality
    member, junk = groupings.member[real], _junk_rows(evidence, picks)
    if sequence is None:
        glycine = (groupings.value[real][:, [0, 3]] < tuning.GLYCINE_CA_BELOW).T
    else:
        glycine = (np.array([list(sequence), list("X" + sequence[:-1])]) == "G")[:, teachers >= 0]
    expected = ~((data.slots[:, 1] == 1) & glycine[0, :, None]) & ~((data.slots[:, 1] == 4) & glycine[1, :, None])
    start = np.array(tuning.START_DETECTION)[data.weak.astype(int)]
    detection = ((member >= 0).sum(axis=0) + start) / (expected.sum(axis=0) + 1)
    source, in_strip = data.source[evidence.strips.peak[junk]], evidence.strips.in_strip[junk]
    counts = np.bincount(data.source, minlength=len(data.sources))
    spare = np.bincount(data.source[leftover_peaks(evidence, picks)], minlength=len(counts))
    striped = group_sum(source, in_strip, len(counts))
    quality = replace(
        quality,
        detection=np.clip(detection, *tuning.DETECTION_RANGE),
        junk=np.column_stack([spare - striped, striped]) + 0.5 + tuning.MIN_JUNK * counts[:, None],
    )
    quality = _learn_appearance(evidence, quality, member, junk)
    if data.systems is None:
        quality = _learn_amides(evidence, quality, real)
    return _learn_carbons(evidence, quality, teachers, sequence is not None)


def leftover_peaks(evidence: Evidence, picks: Ints) -> Bools:
    leftover = np.ones(len(evidence.data.row) + 1, dtype=bool)
    leftover[evidence.peaks[picks[picks >= 0]]] = False
    return leftover[:-1]


def next_roots(evidence: Evidence, quality: Quality, picks: Ints) -> tuple[Roots, Ints]:
    """Centre each root on its peaks, drop those that came to nothing, and add new ones. Also who was kept.

    The kept roots come first. After them come new roots, and then every HSQC peak that is left without one.
    """
    data, roots = evidence.data, evidence.roots
    if data.systems is not None:
        return roots, np.arange(len(roots))
    kept = np.flatnonzero(picks >= 0)
    peaks = evidence.peaks[picks[kept]]
    roots = Roots(amide_positions(data, quality, roots, kept, peaks), roots.peak[kept])
    least = max(2, tuning.NEW_ROOT_SHARE * np.median((peaks >= 0).sum(axis=1))) if len(kept) else 2
    return match_hsqc(data, quality, add_roots(data, quality, roots, leftover_peaks(evidence, picks), least)), kept


def claims_of(evidence: Evidence, picks: Ints, placed: Ints) -> Claims:
    """In terms of the next roots, whose first are those with a pick."""
    owner, firmness = np.full(len(evidence.data.row) + 1, -1), np.zeros(len(evidence.data.row) + 1)
    if evidence.data.systems is None:
        picks = picks[picks >= 0]
        for firm, chosen in zip(tuning.CLAIM, (picks >= 0, np.isin(picks, placed)), strict=True):
            owner[evidence.peaks[picks[chosen]]] = np.flatnonzero(chosen)[:, None]
            firmness[evidence.peaks[picks[chosen]]] = firm
    return Claims(owner, firmness)


def _junk_rows(evidence: Evidence, picks: Ints) -> Ints:
    """One row of the strips for each leftover peak that lies in any."""
    strips = evidence.strips
    rows = np.flatnonzero(leftover_peaks(evidence, picks)[strips.peak])
    return rows[best_of_each(strips.peak[rows], strips.gain[rows].max(axis=1))]


def _learn_appearance(evidence: Evidence, quality: Quality, member: Ints, junk: Ints) -> Quality:
    """How far heights and signs tell a real peak from junk, and one role from another."""
    data, strips = evidence.data, evidence.strips
    looks = quality.looks.copy()
    positive = quality.positive.copy()
    junk_positive = quality.junk_positive.copy()
    kinds = looks.shape[1]
    for slot, (source, role) in enumerate(data.slots):
        real = member[member[:, slot] >= 0, slot]
        false = junk[data.source[strips.peak[junk]] == source]
        overall = np.bincount(strips.look[data.source[strips.peak] == source], minlength=kinds) + 0.1
        overall /= overall.sum()
        if data.systems is None:
            start = overall * tuning.START_LOOKS[int(data.weak[slot])]
            as_real, as_junk = (
                (np.bincount(strips.look[rows], minlength=kinds) + 2 * PSEUDO * prior / prior.sum())
                / (len(rows) + 2 * PSEUDO)
                for rows, prior in ((real, start), (false, overall))
            )
            looks[slot] = as_real / as_junk
        if getattr(data.sources[source].peak_list, "signs", None) is None:
            glycine = (role % 3 == 0) & (strips.carbon[real] < tuning.GLYCINE_CA_BELOW)
            positive[slot] = [_positive(strips.sign[real[glycine == kind]], 0.5, 1.5) for kind in (False, True)]
        junk_positive[source] = _positive(
            strips.sign[false], _positive(strips.sign[data.source[strips.peak] == source], 0.5, 1.5), PSEUDO
        )
    return replace(quality, looks=looks, positive=positive, junk_positive=junk_positive)


def _positive(signs: Floats, start: float, weight: float) -> float:
    return float(np.clip(((signs > 0).sum() + start * weight) / ((signs != 0).sum() + weight), 0.01, 0.99))


def _learn_amides(evidence: Evidence, quality: Quality, real: Ints) -> Quality:
    """Compare each peak's N and H with the mean of the rest of its amide's peaks."""
    data = evidence.data
    peaks = np.column_stack([evidence.peaks[real], evidence.roots.peak[evidence.groupings.root[real]]])
    peaks = _without_repeats(peaks)
    values = np.where(peaks[..., None] >= 0, quality.shifts(data)[peaks, :2], np.nan)
    source = data.source[peaks]
    weight = np.isfinite(values) / quality.amide_noise[source] ** 2
    rest = weight.sum(axis=1, keepdims=True) - weight
    with np.errstate(invalid="ignore", divide="ignore"):
        gaps = values - (np.nansum(values * weight, axis=1, keepdims=True) - values * weight) / np.where(
            rest > 1e-6, rest, np.nan
        )
    noise, offsets = quality.amide_noise.copy(), quality.offsets.copy()
    for index, axis in np.ndindex(len(data.sources), 2):
        mine = gaps[..., axis][(source == index) & np.isfinite(gaps[..., axis])]
        noise[index, axis] = robust_scale(mine, float(noise[index, axis]))
        if len(mine) > PSEUDO and np.isnan(data.sources[index].by_axis("offsets")[axis]):
            offsets[index, axis] += np.median(mine) / 2
    # The first list sets the scale.
    free = np.isnan([source.by_axis("offsets")[:2] for source in data.sources])
    offsets[:, :2] -= free * (offsets[0, :2] - quality.offsets[0, :2])
    noise = np.maximum(noise, tuning.MIN_NOISE[:2])
    tidy = [is_tidy(gaps[..., axis], noise[source, axis] ** 2, axis) for axis in (0, 1)]
    return replace(quality, amide_noise=noise, offsets=offsets, tidy=(*tidy, quality.tidy[2]))


def _without_repeats(peaks: Ints) -> Ints:
    """Blank a peak that fills an earlier slot of its row too."""
    earlier = np.tri(peaks.shape[1], k=-1, dtype=bool)
    return np.where(((peaks[:, :, None] == peaks[:, None]) & earlier).any(axis=2), -1, peaks)


def _learn_carbons(evidence: Evidence, quality: Quality, teachers: Ints, chained: bool) -> Quality:
    """Compare each measurement of an atom with the mean of the others."""
    data, role = evidence.data, evidence.data.slots[:, 1]
    member = np.where(teachers[:, None] >= 0, evidence.groupings.member[teachers], -1)
    values = np.append(evidence.strips.carbon, np.nan)[_without_repeats(member)]
    if chained:
        values[:, role >= 3] = np.vstack([values[1:, role >= 3], np.full((role >= 3).sum(), np.nan)])
    atom = role % 3 if chained else role
    others = (atom[:, None] == atom) & ~np.eye(len(role), dtype=bool)
    # Two slots that are compared only with each other share their scatter as they start, so all start alike.
    noise, moved = np.full(len(role), np.median(quality.carbon_noise)), np.zeros(len(data.sources))
    strong = np.argmax((data.slots[:, :1] == data.slots[:, 0]) & (role[:, None] % 3 == role % 3), axis=1)
    least = least_carbon_noise(data)
    for _ in range(4):
        weight = np.isfinite(values) / noise**2
        rest = np.where(weight @ others > 0, weight @ others, np.nan)
        gaps = values - np.nan_to_num(values) * weight @ others / rest
        for slot in range(len(role)):
            compared = np.isfinite(gaps[:, slot])
            share = noise[slot] / np.sqrt(noise[slot] ** 2 + 1 / rest[compared, slot])
            noise[slot] = max(robust_scale(gaps[compared, slot] * share, noise[slot]), least[slot])
        noise = np.minimum(
            noise, np.maximum(tuning.MAX_NOISE_RATIO * max(np.median(noise), tuning.START_NOISE[2]), least)
        )
        noise = np.where(data.weak, np.minimum(noise, tuning.WEAK_NOISE_RATIO * noise[strong]), noise)
        step = _offset_steps(data, gaps)
        values, moved = values - step[data.slots[:, 0]], moved + step
    offsets = quality.offsets.copy()
    for _, family in data.families:
        if all(np.isnan(data.sources[i].by_axis("offsets")[2]) for i in family):
            on_scale = np.abs(offsets[family, 2]) <= max(0.3, np.abs(offsets[family, 2]).min())
            moved[family] -= np.median((offsets[family, 2] + moved[family])[on_scale])
    offsets[:, 2] += moved
    tidy = chained and is_tidy(gaps, noise**2 + 1 / rest, 2)
    return replace(quality, carbon_noise=noise, offsets=offsets, tidy=(*quality.tidy[:2], tidy))


def _offset_steps(data: Data, gaps: Floats) -> Floats:
    """Half of each list's median gap: the lists that it is compared with move the other half."""
    steps = np.zeros(len(data.sources))
    for index, source in enumerate(data.sources if data.systems is None else ()):
        mine = gaps[:, data.slots[:, 0] == index]
        if np.isfinite(mine).sum() > PSEUDO and np.isnan(source.by_axis("offsets")[2]):
            steps[index] = np.nanmedian(mine) / 2
    return steps
