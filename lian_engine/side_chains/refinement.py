"""Make proposals from their shifts alone, each at its best, so that all compete on equal terms.

The search fixes a shift before it knows most of its peaks. With a hundred peaks, that can decide between two residues.
So `refined` matches the peaks afresh, moves each atom to the mean of its peaks, and works out the prior in full.

The search may also have passed over a proposal that is one step from the best, such as one with two groups in each
other's places, or with another residue's branch. `variants_of` gives the shifts of those, to be refined with the rest.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each_run, group_sum
from lian_engine.model.molecule import aliphatic_groups, bonds_between, element_of
from lian_engine.priors.side_chain_priors import COINCIDE, aliphatic_prior
from lian_engine.side_chains.anchors import ANCHOR_NOISE, KnownShifts
from lian_engine.side_chains.decisions import is_as_meant
from lian_engine.side_chains.expected_in_lists import ExpectedPeaks
from lian_engine.side_chains.peak_sets import ObservedPeaks, closeness
from lian_engine.side_chains.proposals import Proposals, match_gains

NEAREST = 2  # observed peaks, among which an expected one chooses
HALF_WEIGHT_AT = 6.0  # the squared distance, in units of the noise, at which a peak counts half towards a mean
ANCHOR_REACH = 5 * ANCHOR_NOISE  # ppm: a CA or CB further from the backbone's is not drawn towards it
LARGEST_ERROR = {"C": 0.3, "H": 0.03}  # ppm: a prior is taken over no wider an error, however few peaks the atom has
AT_ANCHOR = 1 / (2.4 * ANCHOR_NOISE)  # per ppm: the density of a right CA or CB at the backbone's value
ANY_CARBON = 0.15  # per ppm: the density of a wrong CA or CB near the right one

SUITS = 0.7  # ppm: a side chain may be another residue's if it has that one's CA or CB within this
MOST_BORROWED = 6  # other residues whose side chains each residue tries
MOST_BRANCHES = 2  # of those residues, whose branches it also tries alone
SWAPPABLE = 9.0  # ppm: groups whose carbons lie further apart are never taken for each other


class Draft(NamedTuple):
    """The bare shifts of some proposals of one residue type, with a row for each."""

    residue: Ints
    shifts: Floats

    @classmethod
    def joined(cls, drafts: list["Draft"]) -> "Draft":
        return cls(*map(np.concatenate, zip(*drafts, strict=True)))


def refined(draft: Draft, known: KnownShifts, observed: ObservedPeaks) -> Proposals:
    """The distinct proposals that a draft leads to. An atom that matches no peak loses its shift, unless anchored."""
    expected, rows = known.expected, known.rows_of(draft.residue)
    anchored = np.where(np.abs(draft.shifts - known.shifts[rows]) < ANCHOR_REACH, known.shifts[rows], np.nan)
    shifts = np.where(expected.is_amide, known.shifts[rows], draft.shifts)
    first = _with_peaks(expected, draft.residue, _with_twins_in_order(expected, shifts), observed)

    means, precision = _means(first, observed, anchored)
    shifts = np.where(expected.is_amide | known.is_fixed[rows], first.shifts, means)
    shifts = _without_forbidden(draft.residue, _with_twins_in_order(expected, shifts), known)
    proposals = _with_peaks(expected, draft.residue, shifts, observed)
    proposals.prior[:] = _prior(proposals, precision, known)
    return proposals.take(proposals.distinct(proposals.prior))


def _with_twins_in_order(expected: ExpectedPeaks, shifts: Floats) -> Floats:
    """The shifts with the higher of two twins first, and with both at their mean if they nearly coincide."""
    shifts, prior = shifts.copy(), aliphatic_prior(expected.letter)
    for second in np.flatnonzero(prior.twin >= 0).tolist():
        first = prior.twin[second]
        moved = [first, second]
        if expected.is_carbon[second]:
            moved += [first + 1, second + 1]  # A methyl's protons come next after its carbon.
        rows = np.flatnonzero(shifts[:, second] > shifts[:, first])[:, None]
        shifts[rows, moved] = shifts[rows, expected.twins[moved]]
        rows = np.flatnonzero(shifts[:, first] - shifts[:, second] < COINCIDE[element_of(prior.atoms[second])])[:, None]
        shifts[rows, [first, second]] = shifts[rows, [first, second]].mean(axis=1, keepdims=True)
    return shifts


def _with_peaks(expected: ExpectedPeaks, residue: Ints, shifts: Floats, observed: ObservedPeaks) -> Proposals:
    """Proposals of these shifts, in which each expected peak matches the best of the nearest few observed ones."""
    proposals = Proposals.unmatched(expected, residue, shifts)
    resolved, odds = proposals.resolved_shifts, expected.detection_odds(observed)
    for index in np.unique(expected.peak_set).tolist():
        peaks, in_set = observed.sets[index], np.flatnonzero(expected.peak_set == index)
        places = resolved[:, expected.on_axis[in_set, : len(peaks.axes)]]
        row, column = np.nonzero(np.isfinite(places.sum(axis=2)))
        place, image, distance = peaks.nearest(places[row, column], NEAREST)
        row, expected_peak = row[place], in_set[column[place]]
        image = observed.first_image[index] + image
        peak = observed.peak_of[image]
        if_shared, if_alone = match_gains(
            odds[expected_peak], distance, observed.likelihood_ratio[peak], expected.weight[expected_peak]
        )
        best = best_of_each_run(place, if_shared + if_alone * observed.chance_free(residue[row], peak))
        proposals.image[row[best], expected_peak[best]] = image[best]
    return proposals


def _means(proposals: Proposals, observed: ObservedPeaks, anchored: Floats) -> tuple[Floats, Floats]:
    """The weighted mean of each atom's peaks, and its precision. The backbone's value counts as one more peak."""
    expected, shifts = proposals.expected, proposals.shifts
    row, expected_peak, gaps = proposals.gaps_to_peaks(observed)
    noise = observed.noise[expected.peak_set[expected_peak]]
    weights = 1 / noise**2 / (1 + ((gaps / noise) ** 2).sum(axis=1, keepdims=True) / HALF_WEIGHT_AT)
    cells = (row[:, None] * len(expected.atoms) + expected.on_axis[expected_peak].clip(0)).ravel()

    def by_atom(values: Floats) -> Floats:
        return group_sum(cells, values.ravel(), shifts.size).reshape(shifts.shape)

    precision = by_atom(weights) + np.isfinite(anchored) / ANCHOR_NOISE**2
    pull = by_atom(weights * gaps) + np.nan_to_num(anchored - shifts) / ANCHOR_NOISE**2
    means = shifts + pull / np.where(precision > 0, precision, np.nan)
    return proposals.shared_with_degenerate(means), precision


def _without_forbidden(residue: Ints, shifts: Floats, known: KnownShifts) -> Floats:
    """The shifts with NaN for any that the user has forbidden. Its peaks can draw a nearby shift onto such a one."""
    shifts = shifts.copy()
    for k, decisions in known.decisions.items():
        for atom, name in enumerate(known.expected.atoms):
            for shift in decisions.forbidden_for(known.expected.letter, name):
                shifts[(residue == k) & is_as_meant(name, shifts[:, atom], shift), atom] = np.nan
    return shifts


def _prior(proposals: Proposals, precision: Floats, known: KnownShifts) -> Floats:
    """The log chance of shifts within the errors of each proposal's, and of the backbone's CA and CB given those."""
    expected, rows = known.expected, known.rows_of(proposals.residue)
    prior, is_aliphatic = aliphatic_prior(expected.letter), ~expected.is_amide
    shifts = (proposals.shifts - known.offset[rows])[:, is_aliphatic]
    has_own_shift = np.isfinite(shifts) & ~prior.coincide(shifts)
    least_precision = np.where(expected.is_carbon, LARGEST_ERROR["C"], LARGEST_ERROR["H"])[is_aliphatic] ** -2
    precision = np.maximum(precision[:, is_aliphatic], least_precision)
    widths = (has_own_shift * np.log(2 * np.pi / precision)).sum(axis=1) / 2

    fit = np.nan_to_num(closeness(((proposals.shifts - known.shifts[rows]) / ANCHOR_NOISE) ** 2)) * AT_ANCHOR
    by_backbone = np.log(known.doubt[rows] + (1 - known.doubt[rows]) * fit / ANY_CARBON).sum(axis=1)
    return prior.log_density(shifts) + widths + by_backbone


def variants_of(best: Proposals, known: KnownShifts) -> Draft:
    """The shifts one step from each residue's best proposal. A residue with decisions of the user's gets none."""
    rearranged = (Draft(best.residue, shifts) for shifts in _rearranged(best))
    residue, shifts = Draft.joined([*_borrowed(best, known), *rearranged])
    is_open = ~np.isin(residue, list(known.decisions))
    return Draft(residue[is_open], shifts[is_open])


def _borrowed(best: Proposals, known: KnownShifts) -> Iterator[Draft]:
    """Each residue tries the side chains of the others of its type whose CA and CB are most like its own.

    From the closest of those it also tries each branch alone.
    """
    carbons = ~best.expected.is_amide & np.isfinite(known.shifts).any(axis=0)
    gaps = np.abs(known.shifts[:, None, carbons] - best.shifts[:, carbons])
    misfit = np.nan_to_num(gaps, nan=SUITS / 2).clip(0, 2 * SUITS).sum(axis=2)
    misfit[(known.residues[:, None] == best.residue) | ~(gaps < SUITS).any(axis=2)] = np.inf
    lenders = np.argsort(misfit, axis=1, kind="stable")[:, :MOST_BORROWED]
    row, rank = np.nonzero(np.isfinite(np.take_along_axis(misfit, lenders, axis=1)))
    residue, borrowed = known.residues[row], best.shifts[lenders[row, rank]]
    yield Draft(residue, borrowed)

    is_close = rank < MOST_BRANCHES
    own = best.shifts[np.searchsorted(best.residue, residue[is_close])]
    for branch in _branches(best.expected.letter):
        yield Draft(residue[is_close], np.where(np.isin(best.expected.atoms, branch), borrowed[is_close], own))


def _branches(letter: str) -> Iterator[list[str]]:
    """The atoms from each gamma carbon on."""
    groups = aliphatic_groups(letter)
    for gamma in (group for group in groups if group.depth == 2):
        branch = (group for group in groups if bonds_between(letter, gamma, group) == group.depth - gamma.depth)
        yield [atom for group in branch for atom in (group.heavy, *group.protons)]


def _rearranged(best: Proposals) -> Iterator[Floats]:
    """The shifts with two groups in each other's places, without a proton, and with a CH2's protons at one shift."""
    atoms, highest = best.expected.atoms, np.nan_to_num(best.shifts).max(axis=0)
    groups = [
        [atoms.index(atom) for atom in (group.heavy, *group.protons)]
        for group in aliphatic_groups(best.expected.letter)
    ]
    for one, other in combinations(groups, 2):
        if len(one) == len(other) and abs(highest[one[0]] - highest[other[0]]) < SWAPPABLE:
            yield _replaced(best.shifts, one + other, best.shifts[:, other + one])
    for _, *protons in groups:
        for proton in protons:
            yield _replaced(best.shifts, [proton], np.nan)
            if len(protons) == 2:
                yield _replaced(best.shifts, protons, best.shifts[:, [proton]])


def _replaced(shifts: Floats, atoms: list[int], values: Floats | float) -> Floats:
    shifts = shifts.copy()
    shifts[:, atoms] = values
    return shifts
