"""What a root is worth if no residue takes it, and so what placing it must beat.

Charging it as junk alone would force every side chain and minor form into some gap of the sequence.
"""

from dataclasses import dataclass

import numpy as np

from lian_engine.group.picks import NO_PICK
from lian_engine.group.plausibility import Plausibility
from lian_engine.group.spin_systems import Grouped
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_logsumexp, lookup
from lian_engine.priors.any_residue import LETTERS

CROWDING_RELIEF = 8.0  # the most that a root is worth less, unplaced, for peaks that its neighbours take
GLYCINE_SHARE = 0.08  # the chance that an unknown residue is a Gly


@dataclass(frozen=True)
class Extras:
    """How common the roots are that belong to no residue."""

    spin_systems: float
    """How many well-formed ones are expected."""
    echo_cost: float
    """The log odds that a root which echoes a stronger one is no residue."""


def unplaced_worth(grouped: Grouped, extras: Extras) -> Floats:
    """Each root's log odds, against junk, as junk or as a spin system of something else."""
    groupings, strips, plausibility = grouped.groupings, grouped.strips, grouped.plausibility.total
    as_system = group_logsumexp(groupings.root, plausibility, len(grouped.roots))
    # In a crowd, it would have to make do with the peaks that its neighbours leave.
    claimed_gain = (strips.claimed > 0) * np.maximum(strips.gain.max(axis=1), 0)
    lost = lookup(claimed_gain, groupings.member, 0).sum(axis=1)
    in_a_crowd = group_logsumexp(groupings.root, plausibility - lost, len(grouped.roots))
    as_system -= np.minimum(as_system - in_a_crowd, CROWDING_RELIEF) * (grouped.picks != NO_PICK)
    side_chains, echoes = grouped.non_backbone.side_chains, grouped.non_backbone.echoes
    as_non_backbone = np.maximum(side_chains.cost, extras.echo_cost * echoes.belief)
    return np.logaddexp(0, np.log(extras.spin_systems) + as_system) + as_non_backbone


class PeakOdds:
    """Log odds of each grouping's peaks against its root's being unplaced, leaving out the shifts' density."""

    def __init__(self, plausibility: Plausibility, root: Ints, worth: Floats, types: Floats | None) -> None:
        """`types` is `Evidence.types`."""
        self._without_shifts = plausibility.without_shifts
        self._worth, self._root, self._types = worth[root], root, types
        self._by_glycine: dict[tuple[tuple[float, float], ...], Floats] = {}

    def between(self, own: str, preceding: str) -> Floats:
        """At a residue of the type `own`, after one of the type `preceding`."""
        key = _log_chances(own), _log_chances(preceding)
        if key not in self._by_glycine:
            by_glycines = self._without_shifts + np.add.outer(*key)[..., None]
            self._by_glycine[key] = by_glycines.max(axis=(0, 1)) - self._worth
        odds = self._by_glycine[key]
        if self._types is None:
            return odds
        sides = zip(self._types, (own, preceding), strict=True)
        by_types = [by_type[LETTERS.index(letter)] for by_type, letter in sides if letter in LETTERS]
        return odds + np.sum(by_types, axis=0)[self._root] if by_types else odds


def _log_chances(letter: str) -> tuple[float, float]:
    """That a residue is no Gly, and that it is one."""
    return {"G": (-np.inf, 0.0), "X": (0.0, np.log(GLYCINE_SHARE))}.get(letter, (0.0, -np.inf))
