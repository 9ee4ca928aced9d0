"""What the protons in a root's strips say of its two residues' types, beyond what its carbons say."""

import numpy as np

from lian_engine.group.expected_protons import KINDS, SIDES
from lian_engine.group.proton_strips import ProtonRoles
from lian_engine.maths import Floats
from lian_engine.maths.arrays import best_of_each
from lian_engine.priors.any_residue import LETTERS

MOST_PEAKS = 6  # of a strip, those likeliest to be its own; each further one doubles the work
DIM, DIM_SHARE = 0.4, 0.25  # a weak amide shows so much of what the others do, and this share of them is weak
UNTELLING = 0.05  # the chance that a strip says nothing: it is another amide's, or a ring has moved its protons
TEMPER = 0.7  # the priors are not exact, and a residue that shows from both its amides is typed twice
MOST_ODDS = 3.0  # as a logarithm: no strip counts for more


def type_odds(lists: list[ProtonRoles]) -> Floats:
    """Log odds against the types that the carbons suggest, shape (SIDES, LETTERS, roots).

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
    """Shape (LETTERS, roots)."""
    expected, ratios = roles.expected, _ratios(roles, side)
    detection = np.array([roles.rate[side, each.kind] * each.apart for each in expected.protons])
    by_type = np.zeros((len(LETTERS), len(roles.protons.has_strip)))
    for index in range(len(LETTERS)):
        mine = np.array([each.type == index for each in expected.protons]) & (detection > 0)
        for brightness, share in (1, 1 - DIM_SHARE), (DIM, DIM_SHARE):
            by_type[index] += share * _over_matchings(ratios[mine], brightness * detection[mine])
    odds = by_type / (by_type * expected.types[side].T).sum(axis=0)
    # Of two overlapped amides, often only one has its strip picked.
    is_telling = (1 - UNTELLING) * roles.protons.is_own_strip
    return np.minimum(np.log(1 - is_telling + is_telling * odds), MOST_ODDS)


def _ratios(roles: ProtonRoles, side: int) -> Floats:
    """Each peak's density as each proton, over that as anything but this residue's. Shape (protons, peaks, roots)."""
    expected = roles.expected
    rows = best_of_each(roles.root, roles.chances[:, side].sum(axis=1), MOST_PEAKS)
    root, otherwise = roles.root[rows], (roles.total - roles.in_roles[:, side].sum(axis=1))[rows]
    place = np.arange(len(rows)) - np.searchsorted(root, root)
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
