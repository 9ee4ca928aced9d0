"""Learn the backbone lists' noise, offsets, detection and junk from examples: groupings that count as real amides.

Several lists show the same shift. So each measurement is compared with the mean of the others: the scatter of those
gaps is a list's noise, and their centre is what is left of its offset. The old offsets are off the peaks already, so
what is learned is how far to move them.

A list's detection is the share of the examples that have each of its peaks. The peaks that no root took are its junk.
"""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.backbone.carbon_strips import CarbonStrips, first_detection, sign_case
from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.groupings import Groupings, link_gaps
from lian_engine.backbone.pooled_peaks import PeakTable, Slots
from lian_engine.backbone.registration import SAME_SCALE, are_free
from lian_engine.backbone.roots import Roots
from lian_engine.lists.aligned import ROOT_AXES
from lian_engine.lists.axes import NUCLEI, Axis
from lian_engine.lists.detection import Detection, learn_detection
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import lookup
from lian_engine.model.atoms import CA, CB, GLYCINE_CA_BELOW, PRECEDING_ROLES

FEWEST_EXAMPLES = 3  # fewer amides teach nothing about the lists
HALF_WAY = 0.5  # a list moves only so far, since the lists that it is compared with move the rest of the way
ROUNDS = 4  # the carbons' noise and offsets depend on each other, so they are found in turn
MAX_NOISE_RATIO = 3.0  # to the median list: a slot that seems noisier is being filled with the wrong peaks
WEAK_NOISE_RATIO = 2.0  # likewise, of a weak peak to the strong one of its list


@dataclass(frozen=True, eq=False)
class Examples:
    """The groupings that are taken for real amides, and whether each is a Gly or follows one, and so lacks a CB."""

    groupings: Groupings
    is_glycine: Bools
    follows_glycine: Bools
    path: Groupings | None = None
    """The examples by residue, once the sequence has been used. Neighbours can then be compared."""


def examples_by_shifts(groupings: Groupings) -> Examples:
    """Examples that have no residues yet, so that a Gly is told by its CA."""
    return Examples(groupings, groupings.shift(CA(0)) < GLYCINE_CA_BELOW, groupings.shift(CA(-1)) < GLYCINE_CA_BELOW)


def examples_at(groupings: Groupings, residues: Ints, sequence: str) -> Examples:
    """Examples that are placed at these residues."""
    is_glycine = np.array(list("X" + sequence)) == "G"
    return Examples(groupings, is_glycine[residues + 1], is_glycine[residues])


def examples_on_path(path: Groupings, sequence: str) -> Examples:
    """Examples from the residues that a path fills."""
    filled = np.flatnonzero(path.root >= 0)
    return replace(examples_at(path.take(filled), filled, sequence), path=path)


def learn_lists(peaks: PeakTable, grouped: Grouped, examples: Examples, is_leftover: Bools) -> PeakTable:
    """The table with all that the examples show of its lists. `is_leftover` marks the peaks that no root has taken."""
    if len(examples.groupings) < FEWEST_EXAMPLES:
        return peaks
    is_junk = is_leftover & peaks.is_reliable  # LIAN's doubtful picks are explained as noise.
    with_detection = {
        number: replace(each, detection=_detection(peaks, number, grouped.strips, examples, is_junk))
        for number, each in peaks.with_carbons
    }
    peaks = _with_amide_axes(peaks.with_lists(with_detection), grouped.roots, examples.groupings)
    return _with_carbon_axes(peaks, grouped.strips, examples)


def with_rates_from(peaks: PeakTable, examples: Examples, weights: Floats) -> PeakTable:
    """The table with its rates of detection learned anew, from examples that each count for their weight."""
    if weights.sum() < FEWEST_EXAMPLES:
        return peaks
    found, looked_for = weights @ (examples.groupings.member >= 0), weights @ _has_atom(peaks.slots, examples)
    changed = {}
    for number, each in peaks.with_carbons:
        mine = peaks.slots.list_number == number
        rate = first_detection(peaks, number).rate_from(found[mine], looked_for[mine])
        changed[number] = replace(each, detection=replace(each.detection, rate=rate))
    return peaks.with_lists(changed)


def _detection(peaks: PeakTable, number: int, carbons: CarbonStrips, examples: Examples, is_junk: Bools) -> Detection:
    """The detection of one list, by counting which of its peaks the examples have and which are junk."""
    slots, strips, start = peaks.slots, carbons.by_list[number], first_detection(peaks, number)
    in_list = np.isin(peaks.source, slots.source[slots.list_number == number])
    mine, height, sign = in_list[carbons.peak], np.zeros(len(strips), dtype=np.int64), np.zeros(len(strips))
    height[carbons.row_in_list[mine]], sign[carbons.row_in_list[mine]] = carbons.height[mine], carbons.sign[mine]

    real = np.zeros((len(strips), *start.positive.shape))
    for slot in np.flatnonzero(slots.list_number == number).tolist():
        rows = examples.groupings.member[examples.groupings.member[:, slot] >= 0, slot]
        case = sign_case(slots.role[slot].atom, carbons.carbon[rows])
        np.add.at(real, (carbons.row_in_list[rows], case, slots.peak_class[slot]), 1)
    junk = is_junk[in_list].reshape(-1, len(strips.peaks)).mean(axis=0)  # A 4D peak has a row for each carbon.
    looked_for = _has_atom(slots, examples).sum(axis=0)[slots.list_number == number]
    learned = learn_detection(start, strips.tally(real, junk, looked_for, height, sign))
    return replace(learned, positive=start.positive) if strips.peaks.peak_list.signs else learned


def _has_atom(slots: Slots, examples: Examples) -> Bools:
    """Whether there is a peak to look for, at [example, slot]. A Gly has no CB."""
    return ~(np.outer(examples.is_glycine, slots.of(CB(0))) | np.outer(examples.follows_glycine, slots.of(CB(-1))))


def _with_amide_axes(peaks: PeakTable, roots: Roots, real: Groupings) -> PeakTable:
    """The table with each list's noise and offset in N and H, from the peaks that share a root."""
    members = _without_repeats(np.column_stack([real.peak, roots.peak[real.root]]))
    source, blur, others = peaks.source[members], peaks.blur[members], ~np.eye(members.shape[1], dtype=bool)
    others[:-1, :-1] &= ~peaks.slots.same_peak  # The axes of one 4D peak have the very same N and H.
    list_number, lists = np.array([each.number for each in peaks.sources])[source], list(peaks.lists)
    for k in range(ROOT_AXES):
        values = lookup(peaks.amide[:, k], members, np.nan)
        gaps = _from_the_others(values, peaks.amide_noise[source, k] * blur, others)[0] / blur
        axes = [each.axes[k].refined(gaps[list_number == number], HALF_WAY) for number, each in enumerate(lists)]
        shape = axes[0].shape.fitted(gaps, np.array([axis.noise for axis in axes])[list_number] ** 2)
        of_first = axes[0].offset - lists[0].axes[k].offset  # The first list sets the scale, and so moves back.
        axes = [replace(axis.moved(-of_first), shape=shape) for axis in axes]
        lists = [each.with_axis(k, axis) for each, axis in zip(lists, axes, strict=True)]
    return replace(peaks, lists=tuple(lists))


def _with_carbon_axes(peaks: PeakTable, strips: CarbonStrips, examples: Examples) -> PeakTable:
    """The table with each list's noise and offset in carbon, from the peaks that show one atom.

    On a path, what the next amide sees of a residue is compared with what its own amide sees.
    """
    real, is_path = examples.path or examples.groupings, examples.path is not None
    slots, values = peaks.slots, lookup(strips.carbon, _without_repeats(real.member), np.nan)
    blur = lookup(peaks.blur, real.peak, 1)
    if is_path:
        preceding = slots.of(*PRECEDING_ROLES)
        values[:-1, preceding], values[-1, preceding] = values[1:, preceding], np.nan
        blur[:-1, preceding] = blur[1:, preceding]
    same_shift = slots.same_atom if is_path else slots.column[:, None] == slots.column
    others = same_shift & ~np.eye(len(slots), dtype=bool)

    source_of, axes = slots.source.tolist(), {index: peaks.sources[index].axis for index in slots.source.tolist()}
    if is_path:
        links = link_gaps(real)
        axes = {index: axis.as_exact_as(links) for index, axis in axes.items()}
    before, least = np.array([(axes[index].offset, axes[index].least_noise) for index in source_of]).T
    # Two slots that are compared only with each other share their scatter as they start, so all start alike.
    noise = np.full(len(slots), np.median(peaks.slot_noise))
    for _ in range(ROUNDS):
        moves = np.array([axes[index].offset for index in source_of]) - before
        gaps, others_variance = _from_the_others(values - moves, noise * blur, others)
        own_part = gaps * noise / np.sqrt((noise * blur) ** 2 + others_variance)
        by_slot = [replace(axes[index], noise=noise[k]).with_noise(own_part[:, k]) for k, index in enumerate(source_of)]
        noise = _within_reason(slots, np.array([axis.noise for axis in by_slot]), least)
        axes = {index: axis.centred(gaps[:, slots.source == index], HALF_WAY) for index, axis in axes.items()}

    shape = replace(peaks.carbon_shape, is_tidy=False)
    shape = shape.fitted(gaps, (noise * blur) ** 2 + others_variance) if is_path else shape
    axes = {i: replace(axis, noise=float(noise[source_of.index(i)]), shape=shape) for i, axis in axes.items()}
    return replace(peaks.with_axes(_on_the_same_scale(peaks, axes)), learned_slot_noise=noise)


def _on_the_same_scale(peaks: PeakTable, axes: dict[int, Axis]) -> dict[int, Axis]:
    """The sources' new axes, moved together such that the lists which set the result's scale still do."""
    for _, sources in peaks.carbon_scales:
        if are_free(peaks, sources):
            setting = peaks.may_set_the_scale(sources, peaks.carbon_offsets)
            before = np.abs(peaks.carbon_offsets[setting])
            sets_the_scale = before <= max(SAME_SCALE, before.min())
            drift = np.median(np.array([axes[index].offset for index in setting])[sets_the_scale])
            axes = axes | {index: axes[index].moved(-drift) for index in sources}
    return axes


def _from_the_others(values: Floats, noise: Floats, others: Bools) -> tuple[Floats, Floats]:
    """Each value less the weighted mean of the `others` in its row, and that mean's variance. NaN if there are none."""
    weight = np.isfinite(values) / noise**2
    total = weight @ others
    variance = 1 / np.where(total > 0, total, np.nan)
    return values - (np.nan_to_num(values) * weight) @ others * variance, variance


def _within_reason(slots: Slots, noise: Floats, least: Floats) -> Floats:
    """Each slot's noise, capped by that of the usual slot, and a weak peak's by that of the strong one."""
    usual = max(np.median(noise), NUCLEI["C"].start_noise)
    noise = np.minimum(noise, np.maximum(MAX_NOISE_RATIO * usual, least))
    strong = np.argmax(slots.same_source & slots.same_atom & ~slots.is_weak, axis=1)
    return np.where(slots.is_weak, np.minimum(noise, WEAK_NOISE_RATIO * noise[strong]), noise)


def _without_repeats(members: Ints) -> Ints:
    """The slots' peaks, with -1 for a peak that fills an earlier slot of its row too."""
    earlier = np.tri(members.shape[1], k=-1, dtype=bool)
    return np.where(((members[:, :, None] == members[:, None]) & earlier).any(axis=2), -1, members)
