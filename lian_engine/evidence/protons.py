"""What the amides' proton lists tell the backbone: links by HA and HB, and the residues' types.

If one root follows another, the first's own HA and HB should be the second's preceding ones. How well two lists agree
on one proton is learned from the links that the carbons suggest. If the protons do not bear those out, they link
nothing.

The number of protons in a strip, and their shifts, also say more of its two residues' types than the carbons do alone.

Both kinds of evidence start from each peak's chance of each role, which `proton_roles.py` works out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.evidence.links import Fragments, find_fragments
from lian_engine.evidence.log_odds import Evidence
from lian_engine.evidence.proton_roles import (
    KINDS,
    OWN,
    PRECEDING,
    SIDES,
    ProtonRoles,
    expect_protons,
    fits_the_carbons,
    learn_proton_roles,
)
from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.axes import NOISE_TAIL, Axis
from lian_engine.lists.offsets import find_offset
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import TINY, best_of_each, group_sum, near
from lian_engine.model.atoms import HA, HB, STRIP_REACH
from lian_engine.model.protein import Protein
from lian_engine.priors.any_residue import LETTERS, any_residue_of
from lian_engine.priors.residue_priors import Sample

# Links.
LINKING = [KINDS.index(HA), KINDS.index(HB)]  # those beyond are too crowded, and too seldom seen from their own amide
MOST_LINKING_PEAKS = 3  # of a strip, the likeliest in a role: a pair of twins, and one that may be taken for them
LEAST_DENSITY = 0.05  # per ppm: two odd shifts that agree prove no more than two rare ones

# How well two lists agree, as it is learned from the carbons' links.
BETWEEN_LISTS = replace(Axis.of("h"), noise=0.02, least_noise=0.01)  # to begin with
AGREEMENTS = (0.3, 0.5, 0.7, 0.8, 0.9)  # the shares of agreeing protons that are tried
LARGEST_OFFSET = 0.2  # ppm between two lists, once each is referenced
NOISE_ROUNDS, LEAST_ODDS = 2, 0.1  # each peak's likeliest partner teaches the noise, if it has these odds
LEAST_SUPPORT = 8.0  # the log odds by which the protons must bear out the carbons' links, to count for any
LEAST_LINK = 0.005  # a link by carbons that is less likely teaches nothing

# Types.
MOST_TYPING_PEAKS = 6  # of a strip, those likeliest to be its own; each further one doubles the work
WEAK_AMIDE, WEAK_SHARE = 0.4, 0.25  # a weak amide shows so much of what the others do, and this share is weak
UNTELLING = 0.05  # the chance that a strip says nothing: it is another amide's, or a ring has moved its protons
TEMPER = 0.7  # the priors are not exact, and a residue that shows from both its amides is typed twice
MOST_TYPE_ODDS = 3.0  # as a logarithm: no strip counts for more


def proton_evidence(
    protons: Sequence[AlignedList], peaks: PeakTable, grouped: Grouped, protein: Protein, sample: Sample
) -> Evidence | None:
    """The evidence of the proton lists, or None unless some list fits.

    No solution has a say in it, so a wrong one cannot confirm itself.
    """
    if not protons:
        return None
    first_choices = grouped.groupings.along(grouped.first_choices)
    roots, is_real = grouped.roots.position, grouped.is_spin_system(grouped.first_choices)
    experiments, any_residue = [each.experiment for each in protons], any_residue_of(protein, sample)
    expected = expect_protons(first_choices, experiments, protein.sequence, sample, any_residue)
    lists = [roles for each in protons if (roles := learn_proton_roles(each, roots, is_real, expected))]

    pairs, linked = np.zeros((len(roots), len(roots))), set[ProtonRoles]()
    if any(candidates := [_showing_both_sides(lists, kind) for kind in LINKING]):
        fragments = find_fragments(first_choices, is_real, peaks.carbon_shape, any_residue)
        for kind, of_kind in zip(LINKING, candidates, strict=True):
            learned = {two: found for two in of_kind if (found := _learned(Comparison.of(*two, kind), fragments))}
            pairs += _link_odds(list(learned.values()), roots)
            linked.update(*learned)
    # An HA alone goes only loosely with its CA, so an HNHA may prove itself by its links instead.
    fitting = [each for each in lists if each in linked or fits_the_carbons(each)]
    return Evidence.of(len(first_choices), pairs=pairs, types=_type_odds(fitting)) if fitting else None


def _showing_both_sides(lists: list[ProtonRoles], kind: int) -> list[tuple[ProtonRoles, ProtonRoles]]:
    """Each list that shows such protons as a root's own, with each that shows the preceding residue's."""
    own, preceding = ([each for each in lists if each.rate[side, kind]] for side in (OWN, PRECEDING))
    return list(product(own, preceding))


class Sightings(NamedTuple):
    """The peaks that may be one kind of proton of one of a root's residues. Arrays have the shape (peaks, roots)."""

    shift: Floats
    chance: Floats
    density: Floats
    """The density of the shift, for such a proton beside the root's carbons."""
    protons: Floats
    """How many such protons each root's residue has."""


def _sightings(roles: ProtonRoles, side: int, kind: int) -> Sightings:
    """The peaks of each strip that are likeliest to be this kind of proton, of the residue on this side."""
    chance = roles.chances[:, side, kind]
    protons = np.maximum(roles.expected.counts[side, :, kind], 1)
    rows = best_of_each(roles.root, chance, MOST_LINKING_PEAKS)
    root = roles.root[rows]
    # A strip has no more of them than the residue has.
    chance = chance[rows] / np.maximum(group_sum(root, chance[rows], len(protons)) / protons, 1)[root]
    table = np.zeros((3, MOST_LINKING_PEAKS, len(protons)))
    table[:, _place_in_strip(root), root] = roles.shift[rows], chance, roles.per_ppm[rows, side, kind] / protons[root]
    return Sightings(table[0], table[1], table[2] + LEAST_DENSITY, protons)


@dataclass(frozen=True, eq=False)
class Comparison:
    """One list's own protons of one kind, against the preceding ones of another list or of the same."""

    own: Sightings
    preceding: Sightings
    axis: Axis = BETWEEN_LISTS
    """How much higher the preceding protons' axis reads, and the noise between two peaks of one proton."""
    agreement: float = 0.8
    """The share of the protons that do agree, where both neighbours seem to show them."""

    @classmethod
    def of(cls, own: ProtonRoles, preceding: ProtonRoles, kind: int) -> "Comparison":
        return cls(_sightings(own, OWN, kind), _sightings(preceding, PRECEDING, kind))

    def odds(self, first: Ints, second: Ints) -> Floats:
        """The odds that each second root follows the first, against its following any residue with those carbons."""
        own, preceding = self.own, self.preceding
        shares, odds = (self.agreement * own.chance / own.protons)[:, first], np.ones(1)
        for shift, chance, density in zip(preceding.shift, preceding.chance, preceding.density, strict=True):
            fit = student.density(shift[second] - self.axis.offset - own.shift[:, first], self.axis.noise, NOISE_TAIL)
            odds = odds * (1 + chance[second] * (shares * (fit / density[second] - 1)).sum(axis=0))
        return odds

    @property
    def weight(self) -> Floats:
        """At [a, b], how much there is to compare."""
        return self.agreement * np.outer(self.own.chance.sum(axis=0), self.preceding.chance.sum(axis=0))


def _link_odds(comparisons: list[Comparison], amides: Floats) -> Floats:
    """At [a, b], the log odds that b follows a. All are of the same protons, so only the fullest of them counts."""
    odds, most = np.ones((len(amides), len(amides))), np.zeros((len(amides), len(amides)))
    for each in comparisons:
        weight = each.weight
        first, second = np.nonzero(weight > most)
        odds[first, second], most = each.odds(first, second), np.maximum(weight, most)
    odds[near(amides, amides, STRIP_REACH.amide)] = 1  # Overlapped roots share their peaks, which then agree anyway.
    return np.log(odds)


def _learned(comparison: Comparison, fragments: Fragments) -> Comparison | None:
    """The comparison as the carbons' links teach it, or None if the protons agree on those only by chance."""
    likely = fragments.chance > LEAST_LINK
    first, second, chance = fragments.before[likely], fragments.after[likely], fragments.chance[likely]

    def gain(trial: Comparison) -> float:
        """Each root has one of its possible successors, or none."""
        by_root = 1 + group_sum(first, chance * (trial.odds(first, second) - 1), 0)
        return float(np.log(np.maximum(by_root, LEAST_LINK)).sum())

    axis = _between(comparison, first, second, chance)
    comparison = max((replace(comparison, axis=axis, agreement=share) for share in AGREEMENTS), key=gain)
    return comparison if gain(comparison) > LEAST_SUPPORT else None


def _between(comparison: Comparison, first: Ints, second: Ints, chance: Floats) -> Axis:
    """The offset and the noise between the two lists' protons, from links that each have this chance."""
    own, preceding, axis = comparison.own, comparison.preceding, comparison.axis
    mine, theirs, link = np.indices((MOST_LINKING_PEAKS, MOST_LINKING_PEAKS, len(chance))).reshape(3, -1)
    of_own, of_preceding = (mine, first[link]), (theirs, second[link])
    gaps = preceding.shift[of_preceding] - own.shift[of_own]
    weights = chance[link] * own.chance[of_own] * preceding.chance[of_preceding]
    found = find_offset(gaps, axis.nucleus.scatter, LARGEST_OFFSET, weights / weights.max(initial=TINY))
    axis, own_peak = axis.moved(found.ppm[0]), first[link] * MOST_LINKING_PEAKS + mine
    for _ in range(NOISE_ROUNDS):
        residuals = gaps - axis.offset
        odds = weights * axis.density(residuals) / preceding.density[of_preceding]
        likeliest = best_of_each(own_peak, odds)
        axis = axis.refined(residuals[likeliest[odds[likeliest] > LEAST_ODDS]])
    return axis


def _type_odds(lists: list[ProtonRoles]) -> Floats:
    """The log odds of each type, against those that the carbons suggest. Shape (SIDES, LETTERS, roots).

    Two lists show the same protons, so they count as their mean, by how much each has of a strip.
    """
    odds, weights = np.zeros((2, len(SIDES), len(LETTERS), len(lists[0].protons.has_strip)))
    for roles in lists:
        for side in np.flatnonzero(roles.rate.any(axis=1)).tolist():
            peaks = np.bincount(roles.root, roles.chances[:, side].sum(axis=1), len(roles.protons.has_strip))
            odds[side] += _by_one_strip(roles, side) * peaks
            weights[side] += peaks
    return TEMPER * odds / np.maximum(weights, 1e-9)


def _by_one_strip(roles: ProtonRoles, side: int) -> Floats:
    """The log odds of each type by one list, for the residue on one side. Shape (LETTERS, roots)."""
    expected, ratios = roles.expected, _ratios(roles, side)
    detection = np.array([roles.rate[side, each.kind] * each.apart for each in expected.protons])
    by_type = np.zeros((len(LETTERS), len(roles.protons.has_strip)))
    for index in range(len(LETTERS)):
        mine = np.array([each.type == index for each in expected.protons]) & (detection > 0)
        for strength, share in (1, 1 - WEAK_SHARE), (WEAK_AMIDE, WEAK_SHARE):
            by_type[index] += share * _over_matchings(ratios[mine], strength * detection[mine])
    odds = by_type / (by_type * expected.types[side].T).sum(axis=0)
    # Of two overlapped amides, often only one has its strip picked.
    is_telling = (1 - UNTELLING) * roles.protons.is_own_strip
    return np.minimum(np.log(1 - is_telling + is_telling * odds), MOST_TYPE_ODDS)


def _ratios(roles: ProtonRoles, side: int) -> Floats:
    """Each peak's density as each proton, over that as anything but this residue's. Shape (protons, peaks, roots)."""
    expected = roles.expected
    rows = best_of_each(roles.root, roles.chances[:, side].sum(axis=1), MOST_TYPING_PEAKS)
    root, otherwise = roles.root[rows], (roles.total - roles.in_roles[:, side].sum(axis=1))[rows]
    place = _place_in_strip(root)
    by_height = roles.protons.by_height[rows, side] @ np.eye(len(KINDS))[:, [each.kind for each in expected.protons]]
    ratios = np.zeros((len(expected.protons), place.max() + 1, len(roles.protons.has_strip)))
    ratios[:, place, root] = (expected.density(side, root, roles.shift[rows]) * by_height).T / otherwise
    return ratios


def _over_matchings(ratios: Floats, detection: Floats) -> Floats:
    """For each root, the sum over every way to give each proton a peak of its own or none."""
    _, peaks, roots = ratios.shape
    ways = np.zeros((2**peaks, roots))  # A row for each set of peaks that are taken, as bits.
    ways[0] = 1
    for of_peaks, seen in zip(ratios, detection, strict=True):
        before, ways = ways, (1 - seen) * ways
        for peak, ratio in enumerate(seen * of_peaks):
            by_bit = -1, 2, 2**peak, roots
            ways.reshape(by_bit)[:, 1] += before.reshape(by_bit)[:, 0] * ratio
    return ways.sum(axis=0)


def _place_in_strip(root: Ints) -> Ints:
    """For rows that are sorted by root, the place of each among those of its root."""
    return np.arange(len(root)) - np.searchsorted(root, root)
