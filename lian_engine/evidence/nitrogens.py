"""N-N lists. In an HNN or HN(C)N, an amide's strip shows its neighbours' nitrogens, and its own on the diagonal.

Each peak is junk, or one root's diagonal, or the nitrogen before or after that root. Within a strip, every way to give
its peaks those roles is counted. Overlapped strips settle the peaks that they both want by belief propagation. That
one step serves for learning what the list is like, for the evidence on links, and for labelling the peaks.

`nitrogen_roles` is that step, `nitrogen_evidence` hands it on to the costs, and `learn_nitrogens` learns a list by it.
Last come the user's labels on such a list. Each names an amide, which is fixed like any other, and a neighbour's N.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lian_engine.backbone.constraints import Constraints
from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.groupings import NO_CHOICE, Groupings
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.evidence.log_odds import Evidence
from lian_engine.evidence.neighbours import UNPLACED_AMIDE, Neighbours, matched_to_neighbours, refined_by_neighbours
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.detection import Detection, height_quarters, learn_detection, sign_odds
from lian_engine.lists.strips import Strips, find_strips
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import TINY, group_sum, log
from lian_engine.model.atoms import N, Role
from lian_engine.model.experiments import Experiment
from lian_engine.model.result import MORE_LIKELY_THAN_NOT
from lian_engine.priors.any_residue import AnyResidue
from lian_engine.priors.folded_shifts import BACKBONE_N, STRAY_DENSITY

NITROGEN_ROLES = (N(-1), N(0), N(1))
"""The classes of peak of an N-N list."""
BEFORE, DIAGONAL, AFTER = range(len(NITROGEN_ROLES))
GLYCINE_CASES = 4
"""A strip's signs depend on whether its residue is a Gly, and the preceding one: Gly has no CB to turn them over."""

# The rate of detection, which is the share of its expected peaks that a list has.
FIRST_NITROGEN_RATES = np.array([0.75, 0.5, 0.75])  # for each role; many people do not pick the diagonal
MOST_NITROGEN_RATE = 0.92  # a weak amide loses the peaks of both strips at once, so a missing one proves little
FEW_CROSS_PEAKS = 0.3  # a list with a smaller share of one kind of cross peak hardly shows that neighbour
NITROGEN_ROUNDS = 6  # of giving the peaks their roles and counting them

# The roles of the peaks.
REAL_WITH_CARBONS, REAL_WITHOUT_CARBONS = 0.95, 0.3  # the chance that a root is an amide, before its N-N strip is seen
WITHOUT_ROOT = 0.1  # the chance that a neighbour's amide is not among the roots
SHARING_ROUNDS = 12  # of belief propagation; each moves half way, on a log scale
LEAST_LEFT = 1e-9  # of a peak, that a root leaves to the others
DIAGONAL_WIDTH_N = 0.5  # ppm: a cross peak this close to the diagonal may merge with it, or cancel
LOST_UNDER_DIAGONAL = 0.6  # the chance of that


@dataclass(frozen=True, eq=False)
class Amides:
    """The roots, as an N-N list sees them."""

    position: Floats
    is_real: Floats
    """The chance that each root is an amide."""
    places: Floats
    """The shifts that the roots' true N may have. A root that is not folded has one such place."""
    at_places: csr_array
    """At [root, place], the chance that the root's N is truly there."""
    any_residue: AnyResidue

    def __len__(self) -> int:
        return len(self.position)

    @cached_property
    def likeliest_place(self) -> Floats:
        return self.places[self.at_places.argmax(axis=1)]


def unfolded_amides(grouped: Grouped, any_residue: AnyResidue) -> Amides:
    """The roots with their true N. One that is folded in the other lists need not be so on the second N axis."""
    images = grouped.images
    kept = np.flatnonzero((images.step == 0) | images.is_width_known)
    root, places = images.root[kept], images.amide[kept, N.column]
    weight = images.weight[kept] * (any_residue.nitrogen(places) + STRAY_DENSITY)
    chance = weight / group_sum(root, weight, len(grouped.roots))[root]
    is_real = np.where(grouped.first_choices != NO_CHOICE, REAL_WITH_CARBONS, REAL_WITHOUT_CARBONS)
    at_places = csr_array((chance, (root, np.arange(len(root)))))
    return Amides(grouped.roots.position, is_real, places, at_places, any_residue)


@dataclass(frozen=True, eq=False)
class NitrogenStrips:
    """The strips of one N-N list, and whose nitrogen each peak may be."""

    strips: Strips
    amides: Amides

    @classmethod
    def of(cls, peaks: AlignedList, amides: Amides) -> "NitrogenStrips":
        return cls(find_strips(peaks, amides.position), amides)

    @property
    def peaks(self) -> AlignedList:
        return self.strips.peaks

    @cached_property
    def places(self) -> Floats:
        """Each shift that each peak's second nitrogen may stand for."""
        return self.peaks.axes[ROOT_AXES].unfolded(self.peaks.shifts)

    @cached_property
    def of_roots(self) -> Floats:
        """At [peak, root], the density of the peak's second nitrogen, were it that root's."""
        axis, amides = self.peaks.axes[ROOT_AXES], self.amides
        within = (shifts for shifts in self.places.T if BACKBONE_N.holds(shifts).any() or self.places.shape[1] == 1)
        return (amides.at_places @ sum(axis.density(amides.places[:, None] - shifts) for shifts in within)).T

    @cached_property
    def of_no_root(self) -> Floats:
        """The density of each peak's second nitrogen, were it that of an amide which is no root."""
        return (self.amides.any_residue.nitrogen(self.places) + STRAY_DENSITY).sum(axis=1)

    @cached_property
    def heights(self) -> Ints:
        """Each row's class of height. Without heights, all peaks are of one class."""
        sizes = np.nan_to_num(np.abs(self.peaks.heights))
        return height_quarters(sizes[self.strips.peak], sizes)

    @cached_property
    def by_root(self) -> csr_array:
        """The matrix that adds up the rows of each root."""
        count = len(self.strips)
        return csr_array((np.ones(count), (self.strips.root, np.arange(count))), shape=(len(self.amides), count))


@dataclass(frozen=True, eq=False)
class NitrogenRoles:
    """The weight of each way to give each strip's peaks their roles, against their being junk or other roots'.

    Arrays have a row for each root, or for each row of the strips. Then come the GLYCINE_CASES, and the roles.
    """

    nitrogens: NitrogenStrips
    neighbours: Neighbours
    gain: Floats
    """The odds of a peak in a role, all but the density of its second nitrogen."""
    density: Floats
    """The density of its second nitrogen in that role."""

    @property
    def _root(self) -> Ints:
        return self.nitrogens.strips.root

    @cached_property
    def missing(self) -> Floats:
        """The weight of each role's having no peak."""
        return (1 - self.nitrogens.peaks.detection.rate * self.neighbours.present)[:, None]

    @cached_property
    def _filled(self) -> Floats:
        """The weight of each role's having a row's peak."""
        return self.gain * self.density[:, None]

    def _added(self, by_row: Floats) -> Floats:
        """The sum over the rows of each root."""
        shape = GLYCINE_CASES, len(NITROGEN_ROLES)
        return (self.nitrogens.by_root @ by_row.reshape(-1, np.prod(shape))).reshape(-1, *shape)

    @cached_property
    def _others(self) -> tuple[Floats, Floats]:
        """For each role, the weight of the two others: if it has no peak, and if it has a row's."""
        root, filled = self._root, self._filled
        either = self.missing + self._added(filled)
        one, other = [1, 2, 0], [2, 0, 1]
        both_here = filled[..., one] * filled[..., other]
        twice, rest = self._added(both_here), either[root] - filled
        least = self.missing[..., one] * self.missing[..., other]  # Rounding must not take a weight below this.
        without = either[..., one] * either[..., other] - twice
        beside = rest[..., one] * rest[..., other] - (twice[root] - both_here)
        return np.maximum(without, least), np.maximum(beside, least[root])

    @cached_property
    def by_case(self) -> Floats:
        """The weight of each strip, shape (roots, GLYCINE_CASES)."""
        without, beside = self._others
        return (self.missing * without + self._added(self._filled * beside))[..., DIAGONAL]

    @cached_property
    def total(self) -> Floats:
        return (self.by_case * self.neighbours.glycine_cases).sum(axis=1)

    @cached_property
    def _prior(self) -> Floats:
        return (self.neighbours.glycine_cases / self.total[:, None])[..., None]

    @cached_property
    def if_empty(self) -> Floats:
        """The weight of a strip whose role is sure to have no peak, against `total`. Shape (roots, roles)."""
        return (self._prior * self._others[0]).sum(axis=1)

    @cached_property
    def if_taken(self) -> Floats:
        """The weight of a strip with a row's peak in the role, but for the density of its second nitrogen."""
        return self._prior[self._root] * self.gain * self._others[1]

    @cached_property
    def is_real(self) -> Floats:
        """The chance that each root is an amide, now that its strip is seen."""
        before = self.nitrogens.amides.is_real
        return before * self.total / (before * self.total + 1 - before)

    @cached_property
    def chances(self) -> Floats:
        """The chance that each row's root is of each case, and has the peak in each role."""
        return self.if_taken * self.density[:, None] * self.is_real[self._root, None, None]


def nitrogen_roles(nitrogens: NitrogenStrips, neighbours: Neighbours) -> NitrogenRoles:
    """Share out a list's peaks among the roles of the roots that they lie near, and junk."""
    strips, peaks, detection = nitrogens.strips, nitrogens.peaks, nitrogens.peaks.detection
    signs = peaks.signs[strips.peak]
    as_junk = strips.as_junk * peaks.junk_density()[strips.peak] * sign_odds(signs, detection.junk_positive)
    by_role = strips.fit[:, None] * detection.rate * detection.height_odds.T[nitrogens.heights]
    as_real = sign_odds(signs[:, None, None], detection.positive) * by_role[:, None]
    density, wanted = _densities(nitrogens, neighbours), as_junk
    # `wanted` is how strongly each row's root claims the peak. To the peak's other roots, that acts as more junk.
    for _ in range(SHARING_ROUNDS):
        elsewhere = as_junk + np.maximum(strips.over_roots(wanted) - wanted, 0)
        roles = NitrogenRoles(nitrogens, neighbours, as_real / elsewhere[:, None, None], density)
        share = roles.chances.sum(axis=(1, 2))
        wanted = np.sqrt(wanted * elsewhere * share / np.maximum(1 - share, LEAST_LEFT)) + TINY
    return roles


def _densities(nitrogens: NitrogenStrips, neighbours: Neighbours) -> Floats:
    """The density of each row's second nitrogen in each role, times the chance that the role has an amide."""
    root, peak = nitrogens.strips.root, nitrogens.strips.peak
    is_real, of_roots = nitrogens.amides.is_real, nitrogens.of_roots
    of_any = (1 - WITHOUT_ROOT) * of_roots @ is_real / is_real.sum() + WITHOUT_ROOT * nitrogens.of_no_root
    density = np.empty((len(root), len(NITROGEN_ROLES)))
    density[:, DIAGONAL] = of_roots[peak, root]
    density[:, [BEFORE, AFTER]] = (neighbours.unknown[:, root] * of_any[peak]).T
    if neighbours.follows is not None:
        density[:, BEFORE] += (of_roots @ neighbours.follows)[peak, root]
        density[:, AFTER] += (of_roots @ neighbours.follows.T)[peak, root]
    return density


def nitrogen_evidence(nitrogens: NitrogenStrips, first_choices: Groupings) -> Evidence:
    """The evidence that one root follows another: each strip should show the other's nitrogen."""
    roles = nitrogen_roles(nitrogens, Neighbours.by_carbons(first_choices))  # Known links would count twice.
    onwards, ends_onwards = _one_way(roles, AFTER)
    backwards, ends_backwards = _one_way(roles, BEFORE)
    glycines = log(roles.by_case / roles.total[:, None]).T.reshape(2, 2, -1)
    pairs = onwards + backwards.T
    return Evidence.of(len(pairs), pairs=pairs, onwards=ends_onwards, backwards=ends_backwards, glycines=glycines)


def _one_way(roles: NitrogenRoles, role: int) -> tuple[Floats, Floats]:
    """The log odds by a's strip: at [a, b] that b has this role, and at [a, Beside] that something else has."""
    nitrogens, strips, if_empty = roles.nitrogens, roles.nitrogens.strips, roles.if_empty[:, role]
    shape = len(strips.roots), len(strips.peaks)
    if_taken = csr_array((roles.if_taken[..., role].sum(axis=1), (strips.root, strips.peak)), shape=shape)
    lost, shifts = 1 - strips.peaks.detection.rate[role], strips.roots[:, N.column]
    is_close = np.abs(shifts[:, None] - shifts) < DIAGONAL_WIDTH_N
    lost_in_pair = np.where(is_close, max(lost, LOST_UNDER_DIAGONAL), lost)
    pairs = lost_in_pair * if_empty[:, None] + if_taken @ nitrogens.of_roots
    beside_any = lost * if_empty + if_taken @ nitrogens.of_no_root
    beside_a_gap = (1 - UNPLACED_AMIDE) * if_empty + UNPLACED_AMIDE * beside_any
    return log(pairs), log(np.column_stack([lost * if_empty, beside_a_gap, if_empty]))


def shown_roles(experiment: Experiment) -> Bools:
    """Which of NITROGEN_ROLES the experiment shows."""
    return np.array([role in experiment.roles_on(0) for role in NITROGEN_ROLES])


def first_nitrogen_detection(peaks: AlignedList) -> Detection:
    """A guess at how an N-N list was picked, before any peaks are grouped.

    A role that the experiment lacks is allowed for too: links that are taken the wrong way round would mislead.
    """
    rate = np.where(shown_roles(peaks.experiment), FIRST_NITROGEN_RATES, FEW_CROSS_PEAKS)
    return Detection.guessed(peaks.count, rate, GLYCINE_CASES, MOST_NITROGEN_RATE)


def learn_nitrogens(peaks: AlignedList, amides: Amides, neighbours: Neighbours) -> AlignedList:
    """Match the list's second nitrogen to the amides. Then give its peaks their roles, count them, and repeat."""
    strips = find_strips(peaks, amides.position)
    peaks = matched_to_neighbours(strips, amides.likeliest_place, neighbours, may_fold=True)
    if not peaks.axes[ROOT_AXES].is_matched:
        return peaks
    start, rate = first_nitrogen_detection(peaks), peaks.detection.rate
    peaks = replace(peaks, detection=replace(peaks.detection, rate=np.where(rate, rate, start.rate)))
    for _ in range(NITROGEN_ROUNDS):
        nitrogens = NitrogenStrips.of(peaks, amides)
        strips, roles = nitrogens.strips, nitrogen_roles(nitrogens, neighbours)
        is_real = roles.chances.sum(axis=(1, 2))
        junk = np.maximum(1 - group_sum(strips.peak, is_real, len(peaks)), 0)
        looked_for = roles.is_real @ neighbours.present
        tally = strips.tally(roles.chances, junk, looked_for, nitrogens.heights, peaks.signs[strips.peak])
        peaks = refined_by_neighbours(strips.take(is_real > MORE_LIKELY_THAN_NOT), amides.likeliest_place, neighbours)
        peaks = replace(peaks, detection=learn_detection(start, tally))
    rate = peaks.detection.rate
    is_shown = shown_roles(peaks.experiment) | (rate > FEW_CROSS_PEAKS)
    return replace(peaks, detection=replace(peaks.detection, rate=rate * is_shown))


class NamedNitrogen(NamedTuple):
    """A peak in the strip of `residue`, whose second nitrogen the user has labelled."""

    peak: int
    """The peak's row in the table."""
    residue: int
    role: Role
    roots: Bools
    """The roots that may have that role, as their N lies at the peak's."""


def named_nitrogens(peaks: PeakTable, nitrogens: NitrogenStrips, constraints: Constraints) -> Iterator[NamedNitrogen]:
    """The user's labels on one N-N list. A label that no root can honour is left out, and the result says so."""
    amides, axis = nitrogens.amides, nitrogens.peaks.axes[ROOT_AXES]
    for item in constraints.labelled:
        if item.role and item.residue is not None and peaks.sources[peaks.source[item.peak]].peaks is nitrogens.peaks:
            places = axis.unfolded(peaks.shift[[item.peak]])
            is_near = (np.abs(amides.places[:, None] - places) <= axis.tolerance).any(axis=1)
            roots, named = amides.at_places @ is_near > 0, item.residue + item.role.offset
            if 0 <= named < len(constraints.allowed) and (constraints.allowed[named] & roots).any():
                yield NamedNitrogen(item.peak, item.residue, item.role, roots)


def with_named_nitrogens(peaks: PeakTable, lists: list[NitrogenStrips], constraints: Constraints) -> Constraints:
    """The constraints, where a residue whose nitrogen is named can take only a root that has it."""
    for nitrogens in lists:
        allowed = constraints.allowed.copy()
        for named in named_nitrogens(peaks, nitrogens, constraints):
            allowed[named.residue + named.role.offset] &= named.roots
        constraints = replace(constraints, allowed=allowed)
    return constraints
