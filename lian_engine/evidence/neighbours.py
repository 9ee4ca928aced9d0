"""Lists whose strips show the amides of neighbouring residues: their N in an HNN, and their H in a NOESY.

Such a list is put on the roots' scale by what is believed of which root follows which. At first only the carbons say
that, and later a solution does.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lian_engine.backbone.groupings import Groupings
from lian_engine.evidence.links import Fragments
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.axes import Axis
from lian_engine.lists.offsets import find_offset, matched
from lian_engine.lists.strips import Strips
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import best_of_each, join, near
from lian_engine.model.atoms import CA, GLYCINE_CA_BELOW, GLYCINE_SHARE
from lian_engine.model.result import MORE_LIKELY_THAN_NOT

HAS_NEIGHBOUR = 0.85  # the chance that the residue beside an amide has one too
UNPLACED_AMIDE = 0.25  # the chance that an empty residue has an amide all the same, which its neighbours show
GLYCINE_BY_CA, OTHER_BY_CA = 0.97, 0.005  # the chance of a Gly, at a low CA and at any other
NEIGHBOUR_DOUBT = 0.02  # no solution is surer than this of a root's neighbours
ENOUGH_CROSS_PEAKS = 20  # with fewer, the noise goes by the diagonal too, though that is taller and scatters less
MIRRORED = 0.3  # the share of a list's peaks that must mirror another, if its offset is to go by those
PEAKS_PER_SHIFT = 2  # at least so many strips show one amide's shift, so their peaks are no separate witnesses


@dataclass(frozen=True, eq=False)
class Neighbours:
    """What is believed of each root's neighbours, before a list that shows them is used."""

    follows: Floats | None
    """At [a, b], the chance that root b follows root a. None if nothing is known."""
    unknown: Floats
    """The chance of an amide that `follows` does not name, before each root and after it. Shape (2, roots)."""
    glycine: Floats
    """The chance that each root's residue is a Gly, and that the preceding is. Shape (2, roots)."""

    @classmethod
    def by_carbons(cls, first_choices: Groupings, follows: Floats | None = None) -> "Neighbours":
        """What each root's first choice says of Gly, together with any links that are known."""
        named = np.zeros((2, len(first_choices)))
        if follows is not None:
            named = np.array([follows.sum(axis=0), follows.sum(axis=1)])
        ca = np.array([first_choices.shift(CA(0)), first_choices.shift(CA(-1))])
        glycine = np.select([np.isnan(ca), ca < GLYCINE_CA_BELOW], [GLYCINE_SHARE, GLYCINE_BY_CA], OTHER_BY_CA)
        return cls(follows, HAS_NEIGHBOUR * np.maximum(1 - named, 0), glycine)

    @cached_property
    def present(self) -> Floats:
        """The chance of an amide before each root, at it and after it. Shape (roots, 3)."""
        before, after = self.unknown
        if self.follows is not None:
            before, after = before + self.follows.sum(axis=0), after + self.follows.sum(axis=1)
        return np.minimum(np.column_stack([before, np.ones(len(before)), after]), 1)

    @cached_property
    def glycine_cases(self) -> Floats:
        """The chance of each root's being a Gly or not, and following one or not. Shape (roots, 4)."""
        own, preceding = (np.column_stack([1 - chance, chance]) for chance in self.glycine)
        return (own[:, :, None] * preceding[:, None]).reshape(-1, 4)

    @cached_property
    def beside(self) -> Floats:
        """At [a, b], the chance that the two roots are neighbours, either way round."""
        roots = self.unknown.shape[1]
        return np.zeros((roots, roots)) if self.follows is None else self.follows + self.follows.T


def neighbours_in_fragments(first_choices: Groupings, fragments: Fragments) -> Neighbours:
    """The neighbours by the carbons' links alone, before there is any solution."""
    follows = np.zeros((len(first_choices), len(first_choices)))
    np.add.at(follows, (fragments.before, fragments.after), fragments.chance)
    return Neighbours.by_carbons(first_choices, (1 - NEIGHBOUR_DOUBT) * follows)


def neighbours_in_solution(first_choices: Groupings, chances: Floats, sequence: str) -> Neighbours:
    """The neighbours by the chance of each root at each residue.

    As far as a root is not placed, its carbons say what they can.
    """
    placed = (1 - NEIGHBOUR_DOUBT) * chances / np.maximum(chances.sum(axis=0), 1)
    unplaced, otherwise = 1 - placed.sum(axis=0), Neighbours.by_carbons(first_choices)
    letters = np.array(list(f"X{sequence}X"))
    is_gap = UNPLACED_AMIDE * (letters != "P") * np.pad(np.maximum(1 - placed.sum(axis=1), 0), 1, constant_values=1)
    unknown = np.array([is_gap[:-2], is_gap[2:]]) @ placed + unplaced * otherwise.unknown
    glycine = np.array([letters[1:-1] == "G", letters[:-2] == "G"]) @ placed + unplaced * otherwise.glycine
    return Neighbours(placed[:-1].T @ placed[1:], unknown, glycine)


def matched_to_neighbours(strips: Strips, shifts: Floats, neighbours: Neighbours, may_fold: bool) -> AlignedList:
    """The list with the offset that puts its third axis on the roots' own `shifts` of that nucleus.

    The diagonal and the likely neighbours tell most. If there are too few of those, it goes by peaks that mirror each
    other: each lies at the other's root, so their shifts and their roots' have the same sum.
    """
    strips, axis = strips.take(strips.nearest), strips.peaks.axes[ROOT_AXES]
    sums = strips.shifts + shifts[strips.root]
    if not len(strips) or _is_reversed_diagonal(sums, axis):
        return strips.peaks.with_axis(ROOT_AXES, replace(axis, clarity=0.0))
    span = float(np.ptp(strips.shifts)) if may_fold else None
    weights = (np.eye(len(shifts)) + neighbours.beside)[strips.root]
    row, other = np.nonzero(weights > NEIGHBOUR_DOUBT)
    gaps = strips.shifts[row] - shifts[other]
    found = matched(axis, gaps, np.minimum(weights[row, other], 1), span, PEAKS_PER_SHIFT)
    if not found.is_matched:
        one, other = near(sums[:, None], sums[:, None], axis.nucleus.scatter)
        gaps = strips.shifts[one] - shifts[strips.root[other]]
        # Some peaks mirror each other by chance in any list whose shifts are amides', however they are shuffled.
        if find_offset(gaps, axis.nucleus.scatter, axis.nucleus.usual_offset).is_supported_by(MIRRORED * len(strips)):
            found = matched(axis, gaps, np.ones(len(gaps)), None, PEAKS_PER_SHIFT)
    return strips.peaks.with_axis(ROOT_AXES, found)


def refined_by_neighbours(strips: Strips, shifts: Floats, neighbours: Neighbours) -> AlignedList:
    """The list with its offsets made exact and its noise learned, from rows that are likely to be real."""
    axis = strips.peaks.axes[ROOT_AXES]

    def residuals(is_partner: Bools) -> Floats:
        """For each root and partner, the gap to the peak in the root's strip that is nearest the partner's shift."""
        root, partner = np.nonzero(is_partner)
        pair, row = join(root, strips.root)
        places = axis.unfolded(strips.shifts[row])
        gaps, pair = (places - shifts[partner[pair], None]).ravel(), pair.repeat(places.shape[1])
        gaps = gaps[best_of_each(pair, -np.abs(gaps))]
        return gaps[np.abs(gaps) < axis.tolerance]

    found = residuals(neighbours.beside > MORE_LIKELY_THAN_NOT)
    if len(found) < ENOUGH_CROSS_PEAKS:
        found = np.append(found, residuals(np.eye(len(shifts), dtype=bool)))
    return strips.with_root_axes_refined(strips.nearest).with_axis(ROOT_AXES, axis.refined(found))


def _is_reversed_diagonal(sums: Floats, axis: Axis) -> bool:
    """Whether many peaks have the same sum of their two shifts, as a reversed axis's diagonal does."""
    return find_offset(sums - np.median(sums), axis.nucleus.scatter, np.ptp(sums)).is_supported_by(ENOUGH_CROSS_PEAKS)
