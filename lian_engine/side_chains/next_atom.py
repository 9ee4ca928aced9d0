"""One step of the search: the shifts that one more atom may have in each proposal, and the peaks that each matches.

Each expected peak whose other atoms are placed marks out a line in its spectrum, along the new atom's axis. The
observed peaks on those lines are the `partial_matches`, and where several agree on a shift they form a cluster. The
`trial_shifts` are those clusters, the shift of the atom's twin, the backbone's CA or CB, and what the user has fixed.
Each has a chance before its peaks are counted. For the trials that the search keeps, the matches are then `completed`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import distinct_pairs, group_max, spans
from lian_engine.model.atoms import Range
from lian_engine.model.molecule import element_of
from lian_engine.priors.side_chain_priors import COINCIDE, SideChainPrior, aliphatic_prior
from lian_engine.side_chains.anchors import ANCHOR_NOISE, KnownShifts
from lian_engine.side_chains.decisions import is_as_meant
from lian_engine.side_chains.peak_sets import REACH, ObservedPeaks, PeakSet, closeness
from lian_engine.side_chains.proposals import Proposals, match_gains

BEYOND_PRIOR = {"H": 2.2, "C": 6.0}  # ppm beyond the means of the prior's parts, where an atom is still looked for
BEYOND_KNOWN = 1.0  # ppm beyond a shift that the backbone or the user gives, where it is looked for too
CLUSTER_BIN = {"H": 0.015, "C": 0.15}  # ppm: the width of the bins in which clusters are found
# The HCCH spectra may show CA and CB a little apart from the backbone's value, so these ppm are added to it in turn.
ANCHOR_STEPS = np.array([0.0, -0.15, 0.15, -0.3, 0.3, -0.5, 0.5, -0.7, 0.7])

OUT_OF_ORDER = 1e-6  # the chance given to a fixed shift that puts its twins in the wrong order
FIXED_GAIN = 100.0  # a rough gain that no other trial beats, so that a fixed shift is never dropped unseen
PROPOSAL_SPACING = 1000.0  # ppm: all proposals' shifts are laid along one line this far apart, for one sort to serve


class NextAtom(NamedTuple):
    """The atom that the search is placing."""

    atom: int
    """The atom's place among the expected atoms."""
    expected_peaks: Ints
    """The expected peaks that have this atom, and whose other atoms are placed."""
    is_retry: bool
    """Whether the atom has been tried before. If so, only its new peaks can place it."""
    known: KnownShifts

    @property
    def name(self) -> str:
        return self.known.expected.atoms[self.atom]

    @property
    def prior(self) -> SideChainPrior:
        return aliphatic_prior(self.known.expected.letter)

    @property
    def limits(self) -> Range:
        """The shifts between which the atom is looked for."""
        known, beyond = self.known, BEYOND_PRIOR[element_of(self.name)]
        means = self.prior.mean[:, self.atom] + known.offset[:, self.atom].mean()
        fixed = [ppm for each in known.decisions.values() for ppm in each.fixed_for(known.expected.letter, self.name)]
        anchors = known.shifts[:, self.atom]
        given = np.append(anchors[np.isfinite(anchors)], fixed)
        lowest = min([means.min() - beyond, *(given - BEYOND_KNOWN)])
        return Range(lowest, max([means.max() + beyond, *(given + BEYOND_KNOWN)]))


class TrialShifts(NamedTuple):
    """Shifts that are tried for the atom. The arrays have a row for each trial in each proposal."""

    proposal: Ints
    shift: Floats
    chance: Floats
    """The chance of the shift before its peaks are counted."""
    gain: Floats
    """Roughly what the shift's matches would gain."""

    @classmethod
    def joined(cls, parts: list["TrialShifts"]) -> "TrialShifts":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: Bools) -> "TrialShifts":
        return TrialShifts(self.proposal[rows], self.shift[rows], self.chance[rows], self.gain[rows])


class ShiftClusters(NamedTuple):
    """Shifts on which partial matches agree. The arrays have a row for each cluster in each proposal."""

    proposal: Ints
    shift: Floats
    error: Floats
    gain: Floats
    """Roughly what the cluster's matches would gain."""

    def take(self, rows: Bools) -> "ShiftClusters":
        return ShiftClusters(self.proposal[rows], self.shift[rows], self.error[rows], self.gain[rows])


class TrialMatches(NamedTuple):
    """The arrays have a row for each expected peak that matches an observed one, if a trial shift holds."""

    trial: Ints
    expected_peak: Ints
    image: Ints
    gain: Floats


@dataclass(frozen=True, eq=False)
class PartialMatches:
    """Observed peaks that fit an expected one on all axes but the atom's own, ordered by proposal and then shift."""

    proposal: Ints
    shift: Floats
    """Where the observed peak lies on the atom's axis."""
    expected_peak: Ints
    image: Ints
    peak: Ints
    distance: Floats
    """The squared distance on the other axes, in units of the noise."""
    chance_free: Floats
    """The chance that neither this proposal nor another residue accounts for the peak already."""
    noise: Floats
    """The noise on the atom's axis."""
    odds: Floats
    """The odds that the expected peak is detected."""
    weight: Floats
    likelihood_ratio: Floats

    def clusters(self, bin_width: float) -> ShiftClusters:
        """A cluster for each bin whose matches gain more than those of both its neighbours, which count half in it."""
        bins = np.round((self.proposal * PROPOSAL_SPACING + self.shift) / bin_width)
        starts = np.flatnonzero(np.diff(bins, prepend=-np.inf))
        if_shared, if_alone = match_gains(self.odds, self.distance, self.likelihood_ratio, self.weight)
        precision = closeness(self.distance) / self.noise**2
        terms = if_shared + self.chance_free * if_alone, precision, precision * self.shift
        sums = np.add.reduceat(terms, starts, axis=1) if len(starts) else np.zeros((len(terms), 0))

        adjoins = np.diff(bins[starts]) == 1
        before, after = np.zeros((2, *sums.shape))
        before[:, 1:] = sums[:, :-1] * adjoins
        after[:, :-1] = sums[:, 1:] * adjoins
        is_top = (sums[0] > before[0]) & (sums[0] >= after[0])
        gain, precision, weighted_shift = (sums + (before + after) / 2)[:, is_top]
        error = np.minimum(precision**-0.5, self.noise.max(initial=0))
        return ShiftClusters(self.proposal[starts[is_top]], weighted_shift / precision, error, gain)

    def completed(self, proposal: Ints, shift: Floats) -> TrialMatches:
        """Each expected peak's best match at these trial shifts. A peak that two match is new evidence only once."""
        line = self.proposal * PROPOSAL_SPACING + self.shift
        places = proposal * PROPOSAL_SPACING + shift
        reach = REACH * self.noise.max(initial=0)
        trial, match = spans(np.searchsorted(line, places - reach), np.searchsorted(line, places + reach))
        distance = self.distance[match] + ((self.shift[match] - shift[trial]) / self.noise[match]) ** 2
        within = np.flatnonzero(distance < REACH**2)
        trial, match, distance = trial[within], match[within], distance[within]

        if_shared, if_alone = match_gains(self.odds[match], distance, self.likelihood_ratio[match], self.weight[match])
        if_alone *= self.chance_free[match]
        best = _best_of_each_item(trial, self.expected_peak[match], if_shared + if_alone)
        trial, match = trial[best], match[best]
        gain, if_alone = if_shared[best], if_alone[best]
        first = _best_of_each_item(trial, self.peak[match], if_alone)
        gain[first] += if_alone[first]
        return TrialMatches(trial, self.expected_peak[match], self.image[match], gain)


def partial_matches(proposals: Proposals, step: NextAtom, observed: ObservedPeaks) -> PartialMatches:
    """The observed peaks that could give the atom a shift in each proposal."""
    expected, usable = proposals.expected, step.expected_peaks
    shifts, limits = proposals.resolved_shifts, step.limits
    axis_of = (expected.on_axis == step.atom).argmax(axis=1)
    none = np.zeros(0, dtype=np.int64)
    parts = [(none, none, none, np.zeros(0))]
    for index, axis in sorted(set(zip(expected.peak_set[usable].tolist(), axis_of[usable].tolist(), strict=True))):
        alike = usable[(expected.peak_set[usable] == index) & (axis_of[usable] == axis)]
        peaks = observed.sets[index]
        others = shifts[:, np.delete(expected.on_axis[alike, : len(peaks.axes)], axis, axis=1)]
        proposal, column, image, distance = _in_one_set(peaks, axis, others, limits)
        parts.append((proposal, alike[column], observed.first_image[index] + image, distance))
    proposal, expected_peak, image, distance = map(np.concatenate, zip(*parts, strict=True))

    shift = observed.positions[image, axis_of[expected_peak]]
    order = np.argsort(proposal * PROPOSAL_SPACING + shift)
    proposal, expected_peak, image = proposal[order], expected_peak[order], image[order]
    peak = observed.peak_of[image]
    is_new = ~_is_matched_already(proposals, observed, proposal, peak)
    return PartialMatches(
        proposal=proposal,
        shift=shift[order],
        expected_peak=expected_peak,
        image=image,
        peak=peak,
        distance=distance[order],
        chance_free=observed.chance_free(proposals.residue[proposal], peak) * is_new,
        noise=observed.noise[expected.peak_set, axis_of][expected_peak],
        odds=expected.detection_odds(observed)[expected_peak],
        weight=expected.weight[expected_peak],
        likelihood_ratio=observed.likelihood_ratio[peak],
    )


def trial_shifts(proposals: Proposals, step: NextAtom, partial: PartialMatches) -> tuple[TrialShifts, Floats]:
    """The shifts to try, and for each proposal the chance that is left for the atom's lying where no peak shows it."""
    clusters = partial.clusters(CLUSTER_BIN[element_of(step.name)])
    clusters = clusters.take(_is_in_order(clusters, proposals.shifts, step))
    at_clusters, coinciding = _by_prior(clusters, proposals, step)
    if step.is_retry:
        return _as_decided(at_clusters, np.ones(len(proposals)), proposals, step)

    # The trials below are given their proposal's best rough gain, so that they are worked out in full.
    best_gain = group_max(clusters.proposal, clusters.gain, len(proposals), 0.0)
    every, twin = np.arange(len(proposals)), step.prior.twin[step.atom]
    found = [at_clusters]
    if twin >= 0:
        found.append(TrialShifts(every, proposals.shifts[:, twin], coinciding, best_gain))

    rows = step.known.rows_of(proposals.residue)
    anchor, doubt = step.known.shifts[rows, step.atom], step.known.doubt[rows, step.atom]
    found = [each._replace(chance=each.chance * doubt[each.proposal]) for each in found]
    if np.isfinite(anchor).any():
        for gap in ANCHOR_STEPS if proposals.expected.is_hcch.any() else ANCHOR_STEPS[:1]:
            chance = (1 - doubt) * closeness((gap / ANCHOR_NOISE) ** 2)
            found.append(TrialShifts(every, anchor + gap, chance, best_gain))
    return _as_decided(TrialShifts.joined(found), (1 - coinciding) * doubt, proposals, step)


def _by_prior(clusters: ShiftClusters, proposals: Proposals, step: NextAtom) -> tuple[TrialShifts, Floats]:
    """The clusters with their prior chances, and for each proposal the chance that the atom has its twin's shift."""
    prior, atom = step.prior, step.atom
    offset = step.known.offset[step.known.rows_of(proposals.residue)]
    may_coincide = prior.twin[atom] >= 0 and not step.is_retry
    # The prior is slow, so it is asked only about the proposals that need it, and about one at least.
    every = np.arange(len(proposals))
    asked = every if may_coincide else np.union1d(clusters.proposal, every[:1])
    expectation = prior.expect(atom, (proposals.shifts - offset)[asked][:, ~proposals.expected.is_amide])

    as_in_prior = clusters.shift - offset[clusters.proposal, atom]
    by_part = expectation.parts_at(np.searchsorted(asked, clusters.proposal), as_in_prior)
    resolved = 1 - prior.unresolved[:, atom] * may_coincide
    chance = by_part @ resolved * np.sqrt(2 * np.pi) * clusters.error
    coinciding = np.zeros(len(proposals))
    if may_coincide:
        has_no_twin = np.isnan(proposals.shifts[:, prior.twin[atom]])
        coinciding = np.where(has_no_twin, 0, expectation.share @ prior.unresolved[:, atom])
    return TrialShifts(clusters.proposal, clusters.shift, chance, clusters.gain), coinciding


def _is_in_order(clusters: ShiftClusters, shifts: Floats, step: NextAtom) -> Bools:
    """Whether each cluster leaves the first of two twins above the second. It does if the other twin has no shift."""
    twin, least_gap = step.prior.twin, COINCIDE[element_of(step.name)]
    if twin[step.atom] >= 0:
        return ~(clusters.shift > shifts[clusters.proposal, twin[step.atom]] - least_gap)
    if step.atom in twin:
        return ~(clusters.shift < shifts[clusters.proposal, np.argmax(twin == step.atom)] + least_gap)
    return np.ones(len(clusters.shift), dtype=bool)


def _as_decided(
    trials: TrialShifts, chance_unseen: Floats, proposals: Proposals, step: NextAtom
) -> tuple[TrialShifts, Floats]:
    """The trials without the user's forbidden shifts and with the fixed ones, and what is left of `chance_unseen`."""
    letter, atom = proposals.expected.letter, step.atom
    twin = proposals.expected.twins[atom]
    chance, at_fixed = trials.chance.copy(), []
    for residue, decisions in step.known.decisions.items():
        is_mine = proposals.residue[trials.proposal] == residue
        for shift in decisions.forbidden_for(letter, step.name):
            chance[is_mine & is_as_meant(step.name, trials.shift, shift)] = 0
        fixed = decisions.fixed_for(letter, step.name)
        if step.is_retry or not fixed:
            continue
        shift = max(fixed) if twin >= atom else min(fixed)
        rows = np.flatnonzero(proposals.residue == residue)
        # If only one of two twins is fixed, the first may take the shift or leave it. The second takes what is left.
        is_left = (twin < atom) & (proposals.shifts[rows, twin] != shift)
        must_take = is_left | (twin == atom or len(fixed) == 2)
        chance[np.isin(trials.proposal, rows[must_take])] = 0
        chance_unseen[rows[must_take]] = 0

        rows = rows[must_take | (twin > atom)]
        is_out_of_order = (proposals.shifts[rows, twin] < shift) & (step.name[0] != "M")
        its_chance = np.where(is_out_of_order, OUT_OF_ORDER, 1.0)
        at_fixed.append(TrialShifts(rows, np.full(len(rows), shift), its_chance, np.full(len(rows), FIXED_GAIN)))
    trials = TrialShifts.joined([trials._replace(chance=chance), *at_fixed])
    return trials.take(trials.chance > 0), chance_unseen


def _in_one_set(peaks: PeakSet, axis: int, others: Floats, limits: Range) -> tuple[Ints, Ints, Ints, Floats]:
    """The partial matches in one set: the proposal, the column of `others`, the image and the squared distance.

    At [proposal, expected peak], `others` has the shifts on the one or two other axes. Proposals share most of their
    shifts, so each distinct line is looked up once.
    """
    proposal, column = np.nonzero(np.isfinite(others[..., 0] + others[..., -1]))
    first, last, line_of = distinct_pairs(others[proposal, column, 0], others[proposal, column, -1])
    lines = np.column_stack([first, last])[:, : others.shape[2]]
    line, image, distance = peaks.along(axis, lines)
    inside = np.flatnonzero(limits.holds(peaks.positions[image, axis]))
    counts = np.bincount(line[inside], minlength=len(lines))
    ends = counts.cumsum()
    asked, match = spans((ends - counts)[line_of], ends[line_of])
    return proposal[asked], column[asked], image[inside[match]], distance[inside[match]]


def _is_matched_already(proposals: Proposals, observed: ObservedPeaks, proposal: Ints, peak: Ints) -> Bools:
    """Whether each of these proposals has a match with its peak already."""
    is_asked = np.zeros(observed.peak_count + 1, dtype=bool)
    is_asked[peak] = True
    column = np.cumsum(is_asked) * is_asked  # The peaks that are not asked about share column 0.
    table = np.zeros((len(proposals), is_asked.sum() + 1), dtype=bool)
    table[np.arange(len(proposals))[:, None], column[observed.peak_of][proposals.image]] = True
    return table[proposal, column[peak]]


def _best_of_each_item(trial: Ints, item: Ints, gain: Floats) -> Ints:
    """The row of most gain for each item of each trial. One sort of nearly sorted numbers does it."""
    key = trial * (item.max(initial=0) + 1.0) + item
    order = np.argsort(key + 1 / (2 + gain), kind="stable")
    return order[np.diff(key[order], prepend=-1) > 0]
