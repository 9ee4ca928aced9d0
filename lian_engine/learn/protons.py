"""What the amides' proton lists tell the backbone: residue types, and links by HA and HB."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from lian_engine.confidence.fragments import Fragments, find_fragments
from lian_engine.costs.default.evidence import Evidence
from lian_engine.costs.default.proton_links import Comparison, link_odds
from lian_engine.costs.default.proton_types import type_odds
from lian_engine.group.expected_protons import KINDS, OWN, PRECEDING, expect_protons
from lian_engine.group.proton_strips import ProtonReading, find_proton_strips, roles_of
from lian_engine.group.spin_systems import Grouped
from lian_engine.learn.parameters import Parameters
from lian_engine.learn.proton_lists import fits_the_carbons, read_protons
from lian_engine.maths.arrays import group_sum
from lian_engine.model.atoms import HA, HB
from lian_engine.priors.any_residue import AnyResidue

LINKING = (
    KINDS.index(HA),
    KINDS.index(HB),
)  # the protons beyond are too crowded, and too seldom seen from their own amide
TRIALS: tuple[tuple[str, Iterable[Any]], ...] = (
    ("offset", np.arange(-0.195, 0.2, 0.015)),
    ("noise", (0.01, 0.014, 0.02, 0.028, 0.04, 0.056)),
    ("agreement", (0.3, 0.5, 0.7, 0.8, 0.9)),
)
"""The fields of a Comparison that are learned, in turn, and the values that are tried."""
LEAST_GAIN = 8.0  # the log odds by which the protons must bear out the carbons' links, to count for any
LEAST_CHANCE = 0.005  # a link by carbons that is less likely teaches nothing


def proton_evidence(known: Parameters, grouped: Grouped, sequence: str, any_residue: AnyResidue) -> Evidence | None:
    """None unless some list fits. No solution has a say in it, so a wrong one cannot confirm itself."""
    if not known.protons:
        return None
    picks, is_real = grouped.groupings.along(grouped.picks), grouped.is_spin_system(grouped.picks)
    is_shown = np.any([roles_of(each.experiment) for each in known.protons], axis=(0, 1))
    kinds = tuple(kind for kind, shown in zip(KINDS, is_shown, strict=True) if shown)
    expected = expect_protons(picks, kinds, sequence, known.sample, any_residue)
    strips = (find_proton_strips(each, grouped.roots.position, is_real) for each in known.protons)
    readings = [read_protons(each, expected) for each in strips if each]
    pairs, linked = np.zeros((len(picks), len(picks))), set[ProtonReading]()
    if any(candidates := [_showing_both_sides(readings, kind) for kind in LINKING]):
        fragments = find_fragments(picks, is_real, known.noise.c, any_residue)
        for kind, of_kind in zip(LINKING, candidates, strict=True):
            learned = {lists: found for lists in of_kind if (found := _learned(Comparison.of(*lists, kind), fragments))}
            pairs += link_odds(list(learned.values()), grouped.roots.position)
            linked.update(*learned)
    # An HA alone goes only loosely with its CA, so an HNHA may prove itself by its links instead.
    fitting = [each for each in readings if each in linked or fits_the_carbons(each)]
    return replace(Evidence.of_pairs(pairs), types=type_odds(fitting)) if fitting else None


def _showing_both_sides(readings: list[ProtonReading], kind: int) -> list[tuple[ProtonReading, ProtonReading]]:
    """Each list that shows such protons as a root's own, with each that shows the preceding residue's."""
    own, preceding = ([each for each in readings if each.detection[side, kind]] for side in (OWN, PRECEDING))
    return list(product(own, preceding))


def _learned(comparison: Comparison, fragments: Fragments) -> Comparison | None:
    """From the links that the carbons suggest. None if the protons agree on those no better than by chance."""
    likely = fragments.chance > LEAST_CHANCE
    first, second, chance = fragments.before[likely], fragments.after[likely], fragments.chance[likely]

    def gain(trial: Comparison) -> float:
        """Each root has one of its possible successors, or none."""
        by_root = 1 + group_sum(first, chance * (trial.odds(first, second) - 1), 0)
        return float(np.log(np.maximum(by_root, LEAST_CHANCE)).sum())

    for name, values in TRIALS:
        comparison = max((replace(comparison, **{name: value}) for value in values), key=gain)
    return comparison if gain(comparison) > LEAST_GAIN else None
