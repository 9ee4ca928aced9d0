"""The carbon peaks in each amide's strips, and the evidence that each fills a slot of that amide and is no junk.

That evidence is the peak's gain in the slot. It comes from how close the peak lies to the amide, from its height
against the amide's other peaks, and from its sign. What a height or a sign says differs from list to list, so it starts
as a guess (`first_detection`) and is then learned. A peak between two roots is in the strips of both, and a peak that
may be folded has a row for each shift that it may stand for.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.backbone.roots import Claims, Roots
from lian_engine.lists.detection import (
    EITHER_SIGN,
    STRONG_DETECTION,
    WEAK_DETECTION,
    Detection,
    height_quarters,
    sign_odds,
)
from lian_engine.lists.strips import Strips, find_strips
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_max, group_sum, log, lookup
from lian_engine.model.atoms import CA, CB, FOLDS, GLYCINE_CA_BELOW, AtomName

# For each Height, the odds of a real peak against junk until the list has shown its own.
STRONG_HEIGHT_ODDS = (0.05, 0.5, 0.9, 1.3, 1.6, 1.0, 0.1)
WEAK_HEIGHT_ODDS = (0.3, 1.2, 1.2, 0.8, 0.4, 1.0, 0.6)
OFF_THE_STRIP = 3  # a peak that fits the root this much worse than the best is another root's, and sets no scale
FAINT_BELOW = 0.2  # of the height that its strip leads one to expect

STATED_SIGN = 0.98  # even the user's word on the signs allows for a peak that overlap has turned over
FIRST_SIGN_LIMITS = (0.05, 0.95)  # a guess from ungrouped peaks is held less firmly
CLEAR_SIGN = 0.35  # a slot's sign can vote if its chance of being positive is this far from even
CLEAR_CONTRAST = 0.5  # between the chances that a CA and a CB peak are positive, for a list to count as signed
OTHER, GLYCINE = 0, 1
"""The two cases of a slot's sign, since the CA of a Gly may take either."""

COLUMN_SLIP = 0.01  # the share of a spin-system table's values that stand in the other residue's column


class Height(IntEnum):
    """A peak's height against the others of its amide."""

    WIGGLE = 0
    LOWEST_QUARTER = 1
    SECOND_QUARTER = 2
    THIRD_QUARTER = 3
    HIGHEST_QUARTER = 4
    UNKNOWN = 5
    FAINT = 6


@dataclass(frozen=True, eq=False)
class CarbonStrips:
    """The arrays have a row for each peak near each root, and for each way to unfold its carbon. Sorted by root."""

    by_list: dict[int, Strips]
    """The strips of each list with carbons, by its number in the table."""
    row_in_list: Ints
    """The row among the strips of the peak's own list."""
    root: Ints
    peak: Ints
    """The peak's row in the table."""
    carbon: Floats
    """The peak's shift, unfolded in this row's way."""
    height: Ints
    """The peak's class of Height."""
    sign: Floats
    without_root: Floats
    """The share of the peak's density as junk that would remain, were its root not there."""
    claimed: Floats
    """How firmly another root took the peak in the pass before. It guides the search, and is no part of any cost."""
    gain: Floats
    """The log of the peak's density in each slot over its density as junk, shape (rows, slots).

    The density of the carbon's shift as that atom's is left out, since it depends on the residue.
    """


def find_carbon_strips(peaks: PeakTable, roots: Roots, claims: Claims) -> CarbonStrips:
    """The carbon peaks of all lists at each root, with their gain in each slot."""
    by_list = {number: _strips_of(peaks, number, roots) for number, _ in peaks.with_carbons}
    pairs = _pooled(peaks, by_list)
    pair, carbon = _unfolded_carbons(peaks, pairs.peak)
    root, peak = pairs.root[pair], pairs.peak[pair]
    height, sign = _heights(peaks, roots, pairs)[pair], _signs(peaks, pairs)[pair]
    return CarbonStrips(
        by_list=by_list,
        row_in_list=pairs.row_in_list[pair],
        root=root,
        peak=peak,
        carbon=carbon,
        height=height,
        sign=sign,
        without_root=pairs.without_root[pair],
        claimed=claims.firmness[peak] * (claims.owner[peak] != root),
        gain=_gains(peaks, peak, carbon, pairs.fit[pair], height, sign),
    )


def first_detection(peaks: PeakTable, number: int) -> Detection:
    """A guess at how one of the lists with carbons was picked, before any peaks are grouped."""
    slots, mine = peaks.slots, np.flatnonzero(peaks.slots.list_number == number)
    is_weak = slots.is_weak[mine]
    guess = Detection.guessed(peaks.lists[number].count, np.where(is_weak, WEAK_DETECTION, STRONG_DETECTION), cases=2)
    guess.positive[OTHER] = [_first_positive(peaks, slots.source[slot], slots.role[slot].atom) for slot in mine]
    return replace(guess, height_odds=np.where(is_weak[:, None], WEAK_HEIGHT_ODDS, STRONG_HEIGHT_ODDS))


def sign_case(atom: AtomName, carbons: Floats) -> Ints:
    """Whether each of an atom's shifts has its sign judged as that of a GLYCINE or of any OTHER residue."""
    return np.where((atom is CA) & (carbons < GLYCINE_CA_BELOW), GLYCINE, OTHER)


def _first_positive(peaks: PeakTable, source: int, atom: AtomName) -> float:
    """The chance of a positive peak: by the user's word, or by the taller peaks that can hardly be another atom."""
    given = peaks.sources[source].peaks.peak_list.signs
    if given in ("ca-positive", "ca-negative"):
        is_positive = (given == "ca-positive") != (atom is CB)
        return STATED_SIGN if is_positive else 1 - STATED_SIGN
    heights = peaks.height[(peaks.source == source) & atom.unmistakable.holds(peaks.shift) & np.isfinite(peaks.height)]
    if given == "ignore" or not len(heights):
        return EITHER_SIGN
    taller = heights[np.abs(heights) >= np.median(np.abs(heights))]
    return float(np.clip(((taller > 0).sum() + 1) / (len(taller) + 2), *FIRST_SIGN_LIMITS))


def _gains(peaks: PeakTable, peak: Ints, carbon: Floats, fit: Floats, height: Ints, sign: Floats) -> Floats:
    """The gain of each row of the strips in each slot. It is minus infinity where the peak cannot fill the slot."""
    slots = peaks.slots
    known_sign = sign * (carbon == peaks.shift[peak])  # Folding may or may not invert a peak.
    stated_role = peaks.grouping.role[peak] if peaks.grouping else np.full(len(peak), -1)
    gain = np.full((len(peak), len(slots)), -np.inf)
    for index in np.unique(slots.source).tolist():
        source = peaks.sources[index]
        detection, as_junk = source.peaks.detection, log(source.peaks.junk_density(source.column))
        for slot in np.flatnonzero(slots.source == index).tolist():
            role, kind = slots.role[slot], slots.peak_class[slot]
            rows = np.flatnonzero((peaks.source[peak] == index) & role.atom.possible.holds(carbon))
            positive = detection.positive[sign_case(role.atom, carbon[rows]), kind]
            by_sign = sign_odds(known_sign[rows], positive) / sign_odds(known_sign[rows], detection.junk_positive)
            whole_peak = fit[rows] + np.log(detection.height_odds[kind, height[rows]] * by_sign)
            by_column = np.log(_column_odds(stated_role[rows], role.column))
            along_strip = by_column - as_junk[peak[rows] - peaks.first_peak[index]]
            gain[rows, slot] = slots.share[slot] * whole_peak + along_strip
    return gain


def _column_odds(stated: Ints, column: int) -> Floats:
    """The odds of a role, given the column that the user put each value in. Junk is in either residue's alike."""
    return np.select([stated < 0, stated == column], [1, 2], 2 * COLUMN_SLIP)


class _PeaksAtRoots(NamedTuple):
    """The arrays have a row for each pair of a peak and a root that it may belong to."""

    root: Ints
    peak: Ints
    row_in_list: Ints
    fit: Floats
    """The log odds, by N and H alone, that the peak is the root's and not junk."""
    without_root: Floats


def _strips_of(peaks: PeakTable, number: int, roots: Roots) -> Strips:
    """The strips of one list. A peak that the user has put in one spin system is in no other's strip."""
    strips = find_strips(peaks.lists[number], roots.position)
    if not peaks.is_grouped:
        return strips
    system_of_peak = peaks.row[peaks.first_peak[number] + strips.peak]
    system_of_root = lookup(peaks.row, roots.peak, -1)[strips.root]
    return strips.take(system_of_peak == system_of_root)


def _pooled(peaks: PeakTable, by_list: dict[int, Strips]) -> _PeaksAtRoots:
    """The strips of all lists in one set of arrays, sorted by root."""
    parts = []
    for index in np.unique(peaks.slots.source).tolist():
        strips = by_list[peaks.sources[index].number]
        # A peak that lies nearer another root is more likely that root's, whether or not that root finds a place.
        fit = np.log(strips.fit / strips.as_junk * strips.share)
        without_root = 1 - strips.share * strips.as_strip_junk / strips.as_junk
        parts.append((strips.root, peaks.first_peak[index] + strips.peak, np.arange(len(strips)), fit, without_root))
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    by_root = np.argsort(columns[0], kind="stable")
    return _PeaksAtRoots(*(column[by_root] for column in columns))


def _unfolded_carbons(peaks: PeakTable, chosen: Ints) -> tuple[Ints, Floats]:
    """Each shift that these peaks' carbons may have: the index into `chosen`, and the shift."""
    places = np.full((len(chosen), len(FOLDS)), np.nan)
    places[:, 0] = peaks.shift[chosen]
    for index, source in enumerate(peaks.sources):
        if source.roles and np.isfinite(source.axis.sweep_width):
            mine = peaks.source[chosen] == index
            folded = source.axis.unfolded(places[mine, 0])[:, 1:]
            is_possible = np.any([atom.possible.holds(folded) for atom in source.atoms], axis=0)
            places[mine, 1:] = np.where(is_possible, folded, np.nan)
    which, fold = np.nonzero(np.isfinite(places))
    return which, places[which, fold]


def _heights(peaks: PeakTable, roots: Roots, pairs: _PeaksAtRoots) -> Ints:
    """The class of Height of each peak, seen against the other peaks of the root that it is paired with."""
    size, source = np.abs(peaks.height[pairs.peak]), peaks.source[pairs.peak]
    strip, count = _strip_numbers(peaks, pairs), len(roots) * len(peaks.sources)
    is_close = np.isfinite(size) & (pairs.fit > group_max(strip, pairs.fit, count)[strip] - OFF_THE_STRIP)
    tallest = group_max(strip[is_close], np.log(size[is_close]), count).reshape(len(roots), -1)
    if peaks.sources[0].is_root_list:
        tallest[:, 0] = np.log(np.abs(lookup(peaks.height, roots.peak, np.nan)))
    relative = size / np.exp(_usual_heights(tallest)).ravel()[strip]

    height = np.full(len(size), Height.UNKNOWN)
    for index in np.unique(source[is_close]):
        mine = (source == index) & np.isfinite(size)
        if np.ptp(size[mine]) > 0:
            height[mine] = Height.LOWEST_QUARTER + height_quarters(relative[mine], relative[mine & is_close])
    height[relative < FAINT_BELOW] = Height.FAINT
    height[peaks.is_wiggle[pairs.peak]] = Height.WIGGLE
    return height


def _usual_heights(tallest: Floats) -> Floats:
    """The log height to expect in each strip, from that of its tallest peak. Both have the shape (roots, sources).

    It lies halfway between that peak and what the root's other strips predict, so that a lone peak can be weak.
    """
    logs = np.ma.masked_invalid(tallest)
    usual = np.ma.median(logs, axis=0)
    strengths, is_seen = (logs - usual).filled(0), ~np.ma.getmaskarray(logs)
    of_others = strengths.sum(axis=1, keepdims=True) - strengths
    others = is_seen.sum(axis=1, keepdims=True) - is_seen
    predicted = np.where(others, of_others / np.maximum(others, 1), strengths)
    return usual.filled(0) + np.where(is_seen, (strengths + predicted) / 2, predicted)


def _signs(peaks: PeakTable, pairs: _PeaksAtRoots) -> Floats:
    """The sign of each pair's peak: 1, -1, or 0 for none.

    A strip that is folded in N may be inverted as a whole. If its unmistakable peaks say so, it is turned back.
    """
    slots, peak = peaks.slots, pairs.peak
    sign, expected = np.concatenate([source.peaks.signs for source in peaks.sources])[peak], np.zeros(len(peak))
    for source, role, kind in zip(slots.source, slots.role, slots.peak_class, strict=True):
        positive = peaks.sources[source].peaks.detection.positive[OTHER, kind]
        if abs(positive - EITHER_SIGN) > CLEAR_SIGN:
            can_vote = (peaks.source[peak] == source) & role.atom.unmistakable.holds(peaks.shift[peak])
            expected[can_vote] = np.sign(positive - EITHER_SIGN)
    strip = _strip_numbers(peaks, pairs)
    against, agree = (group_sum(strip, votes, 0)[strip] for votes in (expected * sign < 0, expected * sign > 0))
    sign[(agree == 0) & (against > 1)] *= -1
    sign[(agree == 0) & (against == 1)] = 0  # One vote is too few to tell.
    return sign


def _strip_numbers(peaks: PeakTable, pairs: _PeaksAtRoots) -> Ints:
    """A number for each root's strip in each source."""
    return pairs.root * len(peaks.sources) + peaks.source[pairs.peak]
