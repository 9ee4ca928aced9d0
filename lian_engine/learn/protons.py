"""What the amides' proton lists tell the backbone: residue types, and links by HA and HB."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from lian_engine.backbone.peak_table import PeakTable
from lian_engine.confidence.fragments import Fragments, find_fragments
from lian_engine.costs.default.evidence import Evidence
from lian_engine.costs.default.proton_links import MOST_PEAKS, Comparison, link_odds
from lian_engine.costs.default.proton_types import type_odds
from lian_engine.group.expected_protons import KINDS, OWN, PRECEDING, expect_protons
from lian_engine.group.proton_strips import ProtonRoles, fits_the_carbons, learn_proton_roles
from lian_engine.group.spin_systems import Grouped
from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.axes import Axis
from lian_engine.lists.offsets import find_offset
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import TINY, best_of_each, group_sum
from lian_engine.model.atoms import HA, HB
from lian_engine.model.protein import Protein
from lian_engine.priors.any_residue import any_residue_of
from lian_engine.priors.sample import Sample

LINKING = [KINDS.index(HA), KINDS.index(HB)]  # those beyond are too crowded, and too seldom seen from their own amide
AGREEMENTS = (0.3, 0.5, 0.7, 0.8, 0.9)  # the shares of agreeing protons that are tried
LARGEST_OFFSET = 0.2  # ppm between two lists, once each is referenced
NOISE_ROUNDS, LEAST_ODDS = 2, 0.1  # each peak's likeliest partner teaches the noise, if it has these odds
LEAST_GAIN = 8.0  # the log odds by which the protons must bear out the carbons' links, to count for any
LEAST_CHANCE = 0.005  # a link by carbons that is less likely teaches nothing


def proton_evidence(
    protons: Sequence[AlignedList], peaks: PeakTable, grouped: Grouped, protein: Protein, sample: Sample
) -> Evidence | None:
    """None unless some list fits. No solution has a say in it, so a wrong one cannot confirm itself."""
    if not protons:
        return None
    picks, is_real = grouped.groupings.along(grouped.picks), grouped.is_spin_system(grouped.picks)
    roots, any_residue = grouped.roots.position, any_residue_of(protein, sample)
    expected = expect_protons(picks, [each.experiment for each in protons], protein.sequence, sample, any_residue)
    lists = [roles for each in protons if (roles := learn_proton_roles(each, roots, is_real, expected))]

    pairs, linked = np.zeros((len(picks), len(picks))), set[ProtonRoles]()
    if any(candidates := [_showing_both_sides(lists, kind) for kind in LINKING]):
        fragments = find_fragments(picks, is_real, peaks.carbon_shape, any_residue)
        for kind, of_kind in zip(LINKING, candidates, strict=True):
            learned = {two: found for two in of_kind if (found := _learned(Comparison.of(*two, kind), fragments))}
            pairs += link_odds(list(learned.values()), roots)
            linked.update(*learned)
    # An HA alone goes only loosely with its CA, so an HNHA may prove itself by its links instead.
    fitting = [each for each in lists if each in linked or fits_the_carbons(each)]
    return Evidence.of(len(picks), pairs=pairs, types=type_odds(fitting)) if fitting else None


def _showing_both_sides(lists: list[ProtonRoles], kind: int) -> list[tuple[ProtonRoles, ProtonRoles]]:
    """Each list that shows such protons as a root's own, with each that shows the preceding residue's."""
    own, preceding = ([each for each in lists if each.rate[side, kind]] for side in (OWN, PRECEDING))
    return list(product(own, preceding))


def _learned(comparison: Comparison, fragments: Fragments) -> Comparison | None:
    """From the links that the carbons suggest. None if the protons agree on those no better than by chance."""
    likely = fragments.chance > LEAST_CHANCE
    first, second, chance = fragments.before[likely], fragments.after[likely], fragments.chance[likely]

    def gain(trial: Comparison) -> float:
        """Each root has one of its possible successors, or none."""
        by_root = 1 + group_sum(first, chance * (trial.odds(first, second) - 1), 0)
        return float(np.log(np.maximum(by_root, LEAST_CHANCE)).sum())

    axis = _between(comparison, first, second, chance)
    comparison = max((replace(comparison, axis=axis, agreement=share) for share in AGREEMENTS), key=gain)
    return comparison if gain(comparison) > LEAST_GAIN else None


def _between(comparison: Comparison, first: Ints, second: Ints, chance: Floats) -> Axis:
    """The offset and the noise between the two lists' protons, from links that each have this chance."""
    own, preceding, axis = comparison.own, comparison.preceding, comparison.axis
    mine, theirs, link = np.indices((MOST_PEAKS, MOST_PEAKS, len(chance))).reshape(3, -1)
    of_own, of_preceding = (mine, first[link]), (theirs, second[link])
    gaps = preceding.shift[of_preceding] - own.shift[of_own]
    weights = chance[link] * own.chance[of_own] * preceding.chance[of_preceding]
    found = find_offset(gaps, axis.nucleus.scatter, LARGEST_OFFSET, weights / weights.max(initial=TINY))
    axis, own_peak = axis.moved(found.ppm[0]), first[link] * MOST_PEAKS + mine
    for _ in range(NOISE_ROUNDS):
        residuals = gaps - axis.offset
        odds = weights * axis.density(residuals) / preceding.density[of_preceding]
        likeliest = best_of_each(own_peak, odds)
        axis = axis.refined(residuals[likeliest[odds[likeliest] > LEAST_ODDS]])
    return axis
