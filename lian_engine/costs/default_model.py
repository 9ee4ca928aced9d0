"""The default cost model: minus the log odds of a placement against leaving its peaks unplaced.

A path's cost has three parts for each residue. Placing a grouping pays for its peaks and for its own shifts under the
residue's prior (placements.py). The link to the next grouping pays for the atoms that both see. Arriving there pays for
the atoms that only the next grouping sees (crossings.py). An empty residue pays only for being invisible.

Most placements are hopeless, and would only make the graph large. So one stays only if it comes close to paying its
way, by what its best links would earn.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from lian_engine.backbone.constraints import Constraints
from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.costs.anomalies import Anomalies, unplaced_worth, visibility_along
from lian_engine.costs.crossings import Arrival, Crossings
from lian_engine.costs.placements import NOTHING, PeakOdds, Typed, Typing
from lian_engine.costs.reuse import find_uses
from lian_engine.costs.shortlist import ToTry
from lian_engine.evidence.links import best_earnings, find_links, with_evidence
from lian_engine.evidence.log_odds import Evidence
from lian_engine.graph.layers import BEFORE_THE_SEQUENCE, DEAREST, DUMMY, Graph, Layer, Stage, build
from lian_engine.maths import Floats, Ints
from lian_engine.priors.residue_priors import ResiduePrior, Spacing
from lian_engine.run import Run

USUAL_THRESHOLD = 3.0  # at which an empty residue costs nothing
THRESHOLD_STEP = 3.0  # what each further unit of the user's threshold adds to that

MARGIN_WHILE_LEARNING, LAST_MARGIN = 3.0, 8.0  # of the Pruning; only the last pass needs the far rivals
DEAREST_PLACEMENT = 16.0  # links seldom repay more
PRICE_TRUST = 0.7  # the share of a root's price in the pass before that counts against its placements

MOST_ROOTS = 0.5  # with a larger share of them to try, selecting them would take longer than trying all


@dataclass(frozen=True, eq=False)
class Pruning:
    """What decides which placements the graph has."""

    to_try: ToTry
    margin: float
    """How far a placement may fall short of paying its way, in log odds."""
    root_prices: Floats
    """What each root was worth to the other residues in the pass before."""
    threshold: float = USUAL_THRESHOLD
    """The user's threshold. A higher one makes an empty residue dearer, and so keeps more placements."""


@dataclass(frozen=True, eq=False)
class Costed:
    """The default model's graph, and what was found out while costing it."""

    graph: Graph
    contested: Ints
    """The peak that each of the graph's uses stands for, after the roots."""
    earnings: Floats
    """About the most that each grouping can earn by its links."""
    fixed_costs: dict[int, float]
    """What each fixed residue's best grouping costs. In the graph, its costs are relative to that."""


def default_graph(
    peaks: PeakTable,
    grouped: Grouped,
    constraints: Constraints,
    priors: list[ResiduePrior],
    anomalies: Anomalies,
    pruning: Pruning,
    evidence: Evidence | None,
    run: Run,
) -> Costed:
    """Cost every placement and link, and build the graph. `evidence` is what the lists without carbons say."""
    groupings, sequence = grouped.groupings, "".join(prior.letter for prior in priors[:-1])
    to_try = pruning.to_try
    links = find_links(groupings.own, groupings.preceding, peaks.carbon_shape, to_try.for_links(groupings))
    links = with_evidence(links, groupings.own, groupings.preceding, evidence)
    earnings = best_earnings(links, groupings.own, groupings.preceding)
    empty = THRESHOLD_STEP * (pruning.threshold - USUAL_THRESHOLD)
    cutoff = earnings + pruning.margin - PRICE_TRUST * pruning.root_prices[groupings.root]
    cutoff = np.clip(cutoff, MARGIN_WHILE_LEARNING, DEAREST_PLACEMENT) + max(empty, 0)

    layers, arrivals, fixed_costs = [], [], {}
    has_contacts = evidence is not None and evidence.by_spacing.any()
    spacings = [prior.spacing if has_contacts else Spacing.UNKNOWN for prior in priors]
    visibility = visibility_along(sequence, anomalies.visibility, constraints.invisible)
    odds = PeakOdds(grouped, unplaced_worth(grouped, anomalies.extras), evidence)
    for residue, typed in enumerate(_typed(grouped, constraints, to_try, priors, odds, anomalies.strays)):
        run.check_time()
        if residue in constraints.fixed:
            fixed_costs[residue] = float(typed.unlinked_costs.min())
            layers.append(_fixed_layer(typed))
        else:
            typed = typed.take(typed.unlinked_costs < cutoff.take(typed.groupings))
            dummy_cost = empty if constraints.allowed[residue].any() else 0.0
            layers.append(Layer(np.append(typed.groupings, DUMMY), np.append(typed.costs, dummy_cost)))
        ends = groupings.preceding.of.take(typed.groupings)
        arrivals.append(Arrival(ends, typed.arriving, visibility[residue], sequence[residue], spacings[residue]))
    arrivals.append(Arrival(NOTHING.groupings, NOTHING.arriving, visibility[-1], ""))

    # A residue with few roots to try has links of its own: those of its whole type would be many times as many.
    kinds: list[Hashable] = [k if to_try.are_few(k) else (sequence[k], spacings[k + 1]) for k in range(len(sequence))]
    crossings = Crossings(groupings, links, evidence, [BEFORE_THE_SEQUENCE, *kinds], arrivals)

    def crossing(residue: int, own: Ints, preceding: Ints) -> tuple[Stage, ...]:
        return crossings.after(residue, priors[residue], own, preceding)

    uses = find_uses(groupings, grouped.strips, len(grouped.roots))
    stages = build(layers, kinds, crossing, groupings.own.of, groupings.preceding.of, run)
    return Costed(Graph(stages, uses.matrix, uses.penalties), uses.contested, earnings, fixed_costs)


def _typed(
    grouped: Grouped,
    constraints: Constraints,
    to_try: ToTry,
    priors: list[ResiduePrior],
    odds: PeakOdds,
    strays: float,
) -> Iterator[Typed]:
    """The groupings that fit each residue in turn. Most residues try all the rivals, which are made ready once."""
    root, rivals = grouped.groupings.root, to_try.rivals
    of_all = Typing(grouped, np.flatnonzero(rivals), odds, strays)
    for residue, roots in enumerate(to_try.roots):
        is_fixed = residue in constraints.fixed
        if not roots.any():
            yield NOTHING
        elif roots.mean() > MOST_ROOTS:
            typed = of_all.at(priors, residue, is_fixed)
            yield typed.take(roots.take(root.take(typed.groupings)))
        else:
            yield Typing(grouped, (rivals & roots.take(root)).nonzero()[0], odds, strays).at(priors, residue, is_fixed)


def _fixed_layer(typed: Typed) -> Layer:
    """The layer of a fixed residue. With no dummy to go round by, its costs must stay within what a weight holds."""
    return Layer(typed.groupings, np.minimum(typed.costs - typed.costs.min(), DEAREST))
