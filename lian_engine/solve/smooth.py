"""The linear program with an entropy term, which makes it smooth.

Its solution weights every path by exp(-cost), at prices under which each root is used at most once on average. The
problem is convex, so unlike belief propagation it cannot settle on one of two equal answers and call it certain. It
gives each placement's probability, and it tells the linear program where to start.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array

from lian_engine.graph.layers import Graph
from lian_engine.graph.paths import LARGEST_EXPONENT, PathSums, RepeatedSums, Sums
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import group_sum
from lian_engine.run import Run

SHARPNESS = 1.5  # smoothing counts only half the cost of swapping two roots, which this makes up for
MAX_PRICE = 120.0  # higher prices would underflow the weights, and no root earns this much
KEEP_VERTEX = 3e-6  # each round works on the vertices at least this probable
FADING = 0.01  # what is left, a round later, of a vertex's having been probable
SWINGING = 5.0  # times the slack: so far off, the prices have not begun to settle, as with links by NOEs alone
PRICE_STEP = 9.0  # the most that one round moves a price
FEWEST_STEPS, MOST_STEPS, WORK = 40, 150, 2e7  # of descent in a round, and between those, arcs times steps
REMEMBERED_STEPS = 20  # from which the descent judges the curvature
USAGE_TOLERANCE = 0.02  # a root used this much too often, or too seldom, counts as settled
SOFT_STARTS, SOFT_SLACK = (SHARPNESS / 4, SHARPNESS / 2), 2.0  # from no prices: a softer round moves them further
NEGLIGIBLE = 1e-9  # a placement less probable than this is not reported

# Giving a placement its own bid back.
OWN_BID = 0.75  # how much of it: a half is exact for two roots that may swap, and all of it for a tree of rivals
OWN_BID_ROUNDS, SUREST_BID = 4, 0.99  # so few rounds, and this cap, keep a slight lead from feeding on itself
SETTLING, SETTLING_SLACK = 4, 0.01  # the rounds of smoothing after each, and their slack for each root


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The placements that are at all likely, with their probabilities."""

    prices: Floats
    residue: Ints
    grouping: Ints
    probability: Floats
    free_energy: float
    vertices: list[Floats]
    """The probability of each head of each stage."""
    sharpest: float = np.inf
    """How far the costs can safely be sharpened from here."""


def smooth(
    graph: Graph, prices: Floats, sharpness: float, rounds: int, slack: float, run: Run, spare_rounds: int = 0
) -> Smoothed:
    """Improve the prices on the likely part of the graph, look at the whole again, and repeat.

    Paths are weighted by exp(-sharpness * cost). It stops when the roots' use is off by less than `slack` in all.
    The `spare_rounds` are taken only if the prices still swing after the others, and they forget no vertex.
    """
    run.check_time()
    sum_at, limits = PathSums(graph, sharpness), np.minimum(graph.penalties * sharpness, MAX_PRICE)
    prices = np.minimum(prices * sharpness, limits)
    sums, seen = sum_at(prices), np.zeros(graph.first_vertices[-1], dtype=np.float32)
    for number in range(rounds + spare_rounds):
        if run.is_late() or _violation(graph, sums, prices, limits) < slack * (SWINGING if number == rounds else 1):
            break
        # What was likely a round ago stays, or the prices would swing between two sets of rivals.
        np.maximum(seen * (FADING if number < rounds else 1), sums.vertices, out=seen)
        part = graph.flat_subgraph(graph.by_stage(seen > KEEP_VERTEX))
        sum_part = RepeatedSums(part, sharpness, sums.log_scales)
        steps = int(np.clip(WORK / part.size, FEWEST_STEPS, MOST_STEPS))
        prices = _descend(sum_part, graph.uses[part.groupings], prices, limits, steps, run)
        sums = sum_at(prices)
    likely, energy = sums.placements > NEGLIGIBLE, -(sums.log_total + prices.sum()) / sharpness
    residue, grouping = (part[likely].astype(int) for part in graph.placements)
    vertices = graph.by_stage(sums.vertices.astype(np.float32))
    return Smoothed(prices / sharpness, residue, grouping, sums.placements[likely], energy, vertices)


def anneal(graph: Graph, rounds: int, slack: float, run: Run) -> Smoothed:
    """Smooth a graph whose prices are not known even roughly: softly at first, and then more sharply."""
    softest, *sharper = (*SOFT_STARTS, SHARPNESS)
    smoothed = smooth(graph, np.zeros(len(graph.penalties)), softest, rounds, SOFT_SLACK, run)
    for sharpness in sharper:
        safe = min(sharpness, _safe_sharpness(graph, smoothed.prices))
        smoothed = smooth(graph, smoothed.prices, safe, rounds, slack, run)
    return replace(smoothed, sharpest=_safe_sharpness(graph, smoothed.prices))


def without_own_bids(graph: Graph, smoothed: Smoothed, root: Ints, strength: float, run: Run) -> Smoothed:
    """Truer probabilities, in which a placement does not pay for the part of its root's price that is its own bid.

    One price for all bidders flattens the probabilities wherever a root has a clear favourite, and SHARPNESS makes up
    for that only on average. Here each placement gets its own share back, as in Bethe's approximation, and sharpness is
    no longer needed. `root` is that of each grouping, and a `strength` from 0 to 1 says how far to go.
    """
    likely_part, roots = graph.subgraph([chances > KEEP_VERTEX for chances in smoothed.vertices]), root.max() + 1
    sharpness, column = SHARPNESS + strength * (1 - SHARPNESS), np.append(root, roots)  # The dummy's is the last.
    slack = SETTLING_SLACK * roots
    for _ in range(OWN_BID_ROUNDS):
        chances = np.zeros((len(likely_part.layers), roots + 1))
        np.add.at(chances, (smoothed.residue, column[smoothed.grouping]), smoothed.probability)
        chances[:, -1] = 0
        rebates, stages = -OWN_BID * strength * np.log1p(-chances.clip(0, SUREST_BID)), list(likely_part.stages)
        for rebate, index in zip(rebates / sharpness, likely_part.layers, strict=True):
            stages[index] = replace(stages[index], costs=stages[index].costs - rebate[column[stages[index].groupings]])
        smoothed = smooth(replace(likely_part, stages=tuple(stages)), smoothed.prices, sharpness, SETTLING, slack, run)
    return smoothed


def _safe_sharpness(graph: Graph, prices: Floats) -> float:
    """The sharpness beyond which MAX_PRICE would cut these prices, or an arc's weight would underflow."""
    dearest = max(stage.costs.max(initial=1.0) for stage in set(graph.stages))
    return float(min(MAX_PRICE / prices.max(initial=1.0), LARGEST_EXPONENT / dearest))


def _violation(graph: Graph, sums: Sums, prices: Floats, limits: Floats) -> float:
    """How far, in all, roots and peaks are used more than once, or less than once though they have a price."""
    by_grouping = group_sum(graph.placements[1] + 1, sums.placements, graph.uses.shape[0])  # The dummy's comes first.
    usage = np.roll(by_grouping, -1) @ graph.uses
    excess = np.abs(np.clip(prices + usage - 1, 0, limits) - prices)
    return float(excess[excess > USAGE_TOLERANCE].sum())


def _descend(sum_at: RepeatedSums, uses: csr_array, prices: Floats, limits: Floats, steps: int, run: Run) -> Floats:
    """Better prices, by minimising the dual on a subgraph. `uses` has a row for each of its placements.

    Prices move a limited way, since beyond it the subgraph says nothing.
    """
    # A root with no price that no placement uses would stay so, and the minimiser takes long to set up each unknown.
    is_open = prices > 0
    is_open[uses.indices] = True
    uses, improved = uses[:, is_open], prices.copy()
    users, start = uses.T, prices[is_open]

    def dual(trial: Floats) -> tuple[float, Floats]:
        log_total, placements = sum_at(uses @ trial)
        return log_total + trial.sum(), 1 - users @ placements

    def keep_step(reached: Floats) -> None:
        improved[is_open] = reached
        if run.is_late():
            raise StopIteration

    bounds = Bounds(np.maximum(start - PRICE_STEP, 0), np.minimum(start + PRICE_STEP, limits[is_open]))
    options = {"maxfun": steps, "maxiter": steps, "gtol": USAGE_TOLERANCE / 2, "ftol": 0, "maxcor": REMEMBERED_STEPS}
    with suppress(OverflowError):  # The steps so far stand, and the next round starts from the whole graph's scales.
        minimize(dual, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options, callback=keep_step)
    return improved
