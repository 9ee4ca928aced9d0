"""Put the default model's graph together."""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.clock import in_time
from lian_engine.costs.default.contacts import contact_evidence
from lian_engine.costs.default.crossings import Arrival, Crossings
from lian_engine.costs.default.evidence import Evidence, summed
from lian_engine.costs.default.links import best_earnings, find_links, with_evidence
from lian_engine.costs.default.placements import AmideDensity, Typed, Typing
from lian_engine.costs.default.unplaced import Extras, PeakOdds, unplaced_worth
from lian_engine.costs.default.visibility import Visibility, visibility_along
from lian_engine.costs.reuse import find_uses
from lian_engine.graph.building import BEFORE_THE_SEQUENCE, Layer, build
from lian_engine.graph.layers import DEAREST, DUMMY, Graph, Stage
from lian_engine.group.constraints import Constraints
from lian_engine.group.groupings import Ends
from lian_engine.group.spin_systems import Grouped
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.priors.residues import ResiduePrior
from lian_engine.register.noise import Scatter
from lian_engine.register.table import RegisteredPeaks

USUAL_THRESHOLD = 3.0  # at which an empty residue costs nothing
THRESHOLD_STEP = 3.0  # what each further unit of the user's threshold adds to that

# Pruning. A placement stays only if it comes close to paying its way, by what its best links would earn.
MARGIN_WHILE_LEARNING, LAST_MARGIN = 3.0, 8.0  # how close; only the last pass needs the far rivals
DEAREST_PLACEMENT = 16.0  # links seldom repay more
PRICE_TRUST = 0.7  # the share of a root's price in the pass before that counts against its placements


@dataclass(frozen=True)
class Rates:
    """How often this data set has what is no residue, and lacks what is one."""

    extras: Extras
    visibility: Visibility
    strays: float
    """The share of amides whose position says nothing of their residue."""


@dataclass(frozen=True, eq=False)
class Pruning:
    margin: float
    root_prices: Floats
    threshold: float = USUAL_THRESHOLD


@dataclass(frozen=True, eq=False)
class Costed:
    graph: Graph
    contested: Ints
    """The peak that each of the graph's uses stands for, after the roots."""
    earnings: Floats
    """About the most that each grouping can earn by its links."""
    fixed_costs: dict[int, float]
    """What each fixed residue's best grouping costs. In the graph, its costs are relative to that."""


def default_graph(
    peaks: RegisteredPeaks,
    grouped: Grouped,
    constraints: Constraints,
    priors: list[ResiduePrior],
    scatter: Scatter,
    rates: Rates,
    pruning: Pruning,
    evidence: Evidence | None = None,
) -> Costed:
    """`evidence` is what other lists than a NOESY say of the roots' neighbours and types."""
    groupings, sequence = grouped.groupings, "".join(prior.letter for prior in priors[:-1])
    evidence = summed([evidence, contact_evidence(peaks, grouped.roots.position)])
    links = find_links(groupings.own, groupings.preceding, scatter)
    links = with_evidence(links, groupings.own, groupings.preceding, evidence)
    earnings = best_earnings(links, groupings.own, groupings.preceding)
    empty = THRESHOLD_STEP * (pruning.threshold - USUAL_THRESHOLD)
    cutoff = earnings + pruning.margin - PRICE_TRUST * pruning.root_prices[groupings.root]
    cutoff = np.clip(cutoff, MARGIN_WHILE_LEARNING, DEAREST_PLACEMENT) + max(empty, 0)

    typing, layers, arriving, fixed_costs = _typing(grouped, rates, evidence), [], [], {}
    for residue, allowed in in_time(enumerate(constraints.allowed)):
        typed = typing.at(priors, residue, allowed, residue in constraints.fixed)
        arriving.append(typed.arriving)
        if residue in constraints.fixed:
            fixed_costs[residue] = float(typed.unlinked_costs.min())
            layers.append(_fixed_layer(typed))
        else:
            layers.append(_pruned_layer(typed, cutoff, empty if allowed.any() else 0.0))

    kinds = dict(enumerate(sequence)) | {BEFORE_THE_SEQUENCE: ""}
    crossings = Crossings(groupings, links, _may_follow(kinds, layers, groupings.preceding), evidence)
    visibility = visibility_along(sequence, rates.visibility, constraints.invisible)
    arrivals = [Arrival(*each) for each in zip([*arriving, np.zeros(0)], visibility, [*sequence, ""], strict=True)]

    def crossing(residue: int, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        return crossings.after(priors[residue], kinds[residue], arrivals[residue + 1], own, preceding)

    uses = find_uses(groupings, grouped.strips, len(grouped.roots))
    stages = build(layers, sequence, crossing, groupings.own.of, groupings.preceding.of)
    return Costed(Graph(stages, uses.matrix, uses.penalties), uses.contested, earnings, fixed_costs)


def _pruned_layer(typed: Typed, cutoff: Floats, dummy_cost: float) -> Layer:
    stays = typed.unlinked_costs < cutoff[typed.groupings]
    return Layer(np.append(typed.groupings[stays], DUMMY), np.append(typed.costs[stays], dummy_cost))


def _fixed_layer(typed: Typed) -> Layer:
    """It has no dummy to go round by, so its costs are kept within what a weight can hold."""
    return Layer(typed.groupings, np.minimum(typed.costs - typed.costs.min(), DEAREST))


def _typing(grouped: Grouped, rates: Rates, evidence: Evidence | None) -> Typing:
    plausibility, typical, root = grouped.plausibility, grouped.plausibility.typical, grouped.groupings.root
    if evidence:
        plausibility = replace(plausibility, without_shifts=plausibility.without_shifts + evidence.glycines[..., root])
    odds = PeakOdds(plausibility, root, unplaced_worth(grouped, rates.extras), evidence.types if evidence else None)
    density = AmideDensity(grouped.images, rates.strays * np.exp(typical.amide))
    return Typing(grouped.groupings, odds, typical, density)


def _may_follow(kinds: dict[int, str], layers: list[Layer], preceding: Ends) -> dict[str, Bools]:
    found = {kind: np.zeros(len(preceding), dtype=bool) for kind in kinds.values()}
    for residue, layer in enumerate(layers):
        found[kinds[residue - 1]][preceding.of[layer.groupings[layer.groupings != DUMMY]]] = True
    return found
