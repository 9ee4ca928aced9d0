"""Search the side chains several times, and learn between the rounds how each list was picked.

In each round, every residue type gets a pool of proposals: new ones from the search, the better ones of the round
before, and variants of its best. All pools then compete for the peaks. The best proposals show who has each peak, and
for each list which peaks it detects, how much junk it holds, and how far its peaks lie from their atoms. The next round
starts from that, and searches again only the residues that have the fewest peaks of their own.
"""

from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.detection import QUARTERS, detection_rate, height_quarters
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, near
from lian_engine.maths.student import PSEUDO_COUNT
from lian_engine.priors.side_chain_priors import aliphatic_prior
from lian_engine.run import Run
from lian_engine.side_chains.anchors import Anchors, KnownShifts, known_shifts
from lian_engine.side_chains.competition import ScoredProposals, settle
from lian_engine.side_chains.expected_in_lists import CLASS_SHAPE, expected_in_lists
from lian_engine.side_chains.peak_sets import NO_PEAK, ObservedPeaks, PeakSet, carbon_root_set, cross_peak_set
from lian_engine.side_chains.proposal_search import search
from lian_engine.side_chains.refinement import Draft, refined, variants_of


class RoundSettings(NamedTuple):
    """How one round searches."""

    avoidance: float
    """How far the search leaves other residues' peaks to them."""
    share_searched: float
    """The share of the residues that are searched."""
    kept: int
    """How many proposals the search keeps for each residue."""


ROUNDS = (
    RoundSettings(avoidance=0.0, share_searched=1.0, kept=18),  # finds what each residue would like best
    RoundSettings(avoidance=0.5, share_searched=0.3, kept=30),  # finds rival claims
    RoundSettings(avoidance=0.95, share_searched=0.2, kept=30),  # finds what the others have left
    RoundSettings(avoidance=0.9, share_searched=0.0, kept=0),  # only tries variants
)
CARRIED_OVER, CARRIED_MARGIN = 12, 20.0  # so many proposals of a residue go on to the next round, within these log odds

START_DETECTION = np.array([0.7, 0.3])[:, None, None]  # of strong peaks and of weak ones, until a list shows its own
DETECTION_LIMITS = 0.03, 0.95  # no peak is ever certain to be missing, or to be there
START_UNEXPLAINED = 0.15  # the share of a list's peaks that belong to no assigned atom, until it shows its own
LEAST_UNEXPLAINED = 0.03  # the share that even the cleanest list keeps
IN_STRIP = 2.0  # in units of the noise: a peak this close to a root is in its strip


def run_rounds(lists: list[AlignedList], anchors: Anchors, run: Run) -> tuple[ObservedPeaks, list[ScoredProposals]]:
    """The observed peaks as the last round saw them, and its scored proposals for each residue type."""
    experiments = [each.experiment for each in lists]
    expected_by_type = [expected_in_lists(letter, experiments) for letter in anchors.types_seen]
    observed = _first_observed(lists, anchors)
    ownership, proton_offset = observed.ownership, 0.0
    searched = np.flatnonzero(anchors.is_seen)
    types: list[ScoredProposals] = []
    for settings in ROUNDS:
        if types:
            observed = _learned(observed, types, ownership)
            proton_offset = _proton_offset(types, anchors)
            searched = _least_supported(types, observed, settings.share_searched)
        observed = replace(observed, avoidance=settings.avoidance)
        pools = []
        for expected, earlier in zip_longest(expected_by_type, types):
            run.check_time()
            known = known_shifts(expected, anchors, proton_offset)
            drafts = _carried_over(earlier, known) if earlier else []
            if len((to_search := known.only(searched)).residues):
                found = search(to_search, observed, settings.kept)
                drafts.append(Draft(found.residue, found.shifts))
            pools.append(refined(Draft.joined(drafts), known, observed))
        types, ownership = settle(pools, observed)
    return observed, types


def _carried_over(earlier: ScoredProposals, known: KnownShifts) -> list[Draft]:
    """The shifts of each residue's better proposals, of the one that it would take if alone, and of variants."""
    proposals = earlier.proposals
    better = best_of_each(proposals.residue, earlier.score, CARRIED_OVER, CARRIED_MARGIN)
    rows = np.union1d(better, best_of_each(proposals.residue, earlier.score_alone))
    return [Draft(proposals.residue[rows], proposals.shifts[rows]), variants_of(earlier.best, known)]


def _least_supported(types: list[ScoredProposals], observed: ObservedPeaks, share: float) -> Ints:
    """That share of the residues which have the fewest of their expected peaks to themselves, and the fewest shifts."""
    residues, support = [], []
    for each in types:
        best, expected = each.best, each.proposals.expected
        own_peaks = group_sum(each.matches.proposal, each.chance_own, len(each.proposals))[each.best_rows]
        expected_count = ~(best.is_degenerate @ expected.involves.T) @ expected.detection(observed)
        share_unseen = np.isnan(best.shifts[:, ~expected.is_amide]).mean(axis=1)
        residues.append(best.residue)
        support.append((own_peaks + 1) / (expected_count + 1) - share_unseen)
    order = np.argsort(np.concatenate(support), kind="stable")
    return np.concatenate(residues)[order[: int(np.ceil(share * len(order)))]]


def _first_observed(lists: list[AlignedList], anchors: Anchors) -> ObservedPeaks:
    """The lists' peaks, with a first guess at how they were picked. No residue has any of them yet."""
    sets = [cross_peak_set(each) for each in lists]
    roots, has_carbon_strip = carbon_root_set(lists, sets)
    peak_count = sum(map(len, sets)) + len(roots)
    return ObservedPeaks(
        sets=[*sets, roots],
        has_carbon_strip=has_carbon_strip,
        has_amide_strip=np.array([_has_amide_strips(*each, anchors) for each in zip(lists, sets, strict=True)]),
        detection=np.broadcast_to(START_DETECTION, (len(sets) + 1, *CLASS_SHAPE)),
        unexplained=np.full(peak_count, START_UNEXPLAINED),
        ownership=csr_array((len(anchors.sequence), peak_count)),
    )


def _has_amide_strips(peaks: AlignedList, crosses: PeakSet, anchors: Anchors) -> Bools:
    """Whether the list has a cross peak at each residue's amide."""
    strips = find_strips(peaks.take(np.unique(crosses.peak)), anchors.amide, IN_STRIP * crosses.noise[:ROOT_AXES])
    return np.isin(np.arange(len(anchors.amide)), strips.root)


def _learned(observed: ObservedPeaks, types: list[ScoredProposals], ownership: csr_array) -> ObservedPeaks:
    """The observed peaks with what a round has shown of their owners, noise, detection and junk."""
    owned = np.split(ownership.sum(axis=0).clip(0, 1), observed.first_peak[1:-1])
    unexplained = np.concatenate([_unexplained(*each) for each in zip(observed.sets, owned, strict=True)])
    peak_set, residuals = map(np.concatenate, zip(*map(_residuals, types), strict=True))
    sets = [_with_axes_refined(peaks, residuals[peak_set == index]) for index, peaks in enumerate(observed.sets)]
    detection = _detection(observed, types)
    return replace(observed, sets=sets, detection=detection, unexplained=unexplained, ownership=ownership)


def detection_counts(observed: ObservedPeaks, types: list[ScoredProposals]) -> tuple[Floats, Floats]:
    """How many peaks the best proposals looked for, and how many they matched, at [set, fields of a PeakClass]."""
    looked_for, matched = np.zeros((2, *observed.detection.shape))
    for each in types:
        best, expected = each.best, each.proposals.expected
        place = expected.peak_set, *expected.peak_class.T
        np.add.at(looked_for, place, best.looked_for(observed).sum(axis=0))
        np.add.at(matched, place, (best.image != NO_PEAK).sum(axis=0))
    return looked_for, matched


def _detection(observed: ObservedPeaks, types: list[ScoredProposals]) -> Floats:
    """The rates of detection. A rare class is taken to be like others over as many bonds, and those like their list."""
    looked_for, matched = detection_counts(observed, types)
    bonds, protons = 2, 3  # the axes of these fields of a PeakClass
    rate = START_DETECTION
    for pooled in (bonds, protons), (protons,), ():
        found, sought = matched.sum(pooled, keepdims=True), looked_for.sum(pooled, keepdims=True)
        rate = detection_rate(found, sought, rate, PSEUDO_COUNT)
    return rate.clip(*DETECTION_LIMITS)


def _unexplained(peaks: PeakSet, owned: Floats) -> Floats:
    """For each peak, the share of those about as strong that no residue has. In 3D, only strips in use are counted."""
    counted = np.unique(peaks.peak)
    if len(peaks.axes) > ROOT_AXES:
        roots = peaks.positions[:, :ROOT_AXES]
        in_used_strip, _ = near(roots, roots[owned[peaks.peak] > 0.5], IN_STRIP * peaks.noise[:ROOT_AXES])
        counted = np.unique(peaks.peak[in_used_strip])
    strength = np.nan_to_num(peaks.strength)
    quarter = height_quarters(strength, strength[counted])  # Junk is commoner among the weak peaks.
    left = group_sum(quarter[counted], 1 - owned[counted], QUARTERS)
    count = group_sum(quarter[counted], np.ones(len(counted)), QUARTERS)
    return detection_rate(left, count, START_UNEXPLAINED, PSEUDO_COUNT)[quarter].clip(LEAST_UNEXPLAINED)


def _residuals(scored: ScoredProposals) -> tuple[Ints, Floats]:
    """For each peak of the best proposals: its set, and on each axis its gap from the atom's other peaks, or NaN.

    An amide's shifts are the backbone's, so there the gap is from those.
    """
    expected, matches = scored.proposals.expected, scored.matches
    chosen = np.isin(matches.proposal, scored.best_rows) & (matches.if_alone > 0)
    expected_peak, gaps = matches.expected_peak[chosen], matches.gaps[chosen]
    atoms = expected.on_axis[expected_peak]
    keys = matches.proposal[chosen, None] * (len(expected.atoms) + 1) + atoms
    _, group, count = np.unique(keys, return_inverse=True, return_counts=True)
    group = group.reshape(gaps.shape)
    others = np.where(count > 1, count - 1, np.nan)
    mean_of_others = (group_sum(group.ravel(), gaps.ravel(), len(count))[group] - gaps) / others[group]
    return expected.peak_set[expected_peak], np.where(expected.is_amide[atoms], gaps, gaps - mean_of_others)


def _with_axes_refined(peaks: PeakSet, residuals: Floats) -> PeakSet:
    return replace(peaks, axes=tuple(axis.refined(residuals[:, k]) for k, axis in enumerate(peaks.axes)))


def _proton_offset(types: list[ScoredProposals], anchors: Anchors) -> float:
    """How much higher the protons lie than in the priors. It goes by those that are not in a CH2."""
    gaps = [np.zeros(int(PSEUDO_COUNT))]
    for each in types:
        best, expected = each.best, each.proposals.expected
        prior, is_aliphatic = aliphatic_prior(expected.letter), ~expected.is_amide
        as_in_prior = best.shifts - anchors.carbon_offset[best.residue, 1:]
        carbons = np.where(expected.is_carbon, as_in_prior, np.nan)[:, is_aliphatic]
        is_in_ch2 = expected.is_second_proton | np.roll(expected.is_second_proton, -1)
        protons = np.flatnonzero(is_aliphatic & ~expected.is_carbon & ~is_in_ch2).tolist()
        gaps += [best.shifts[:, atom] - prior.expect(atom, carbons).centre for atom in protons]
    return float(np.nanmedian(np.concatenate(gaps)))
