"""The solvers against brute force, and the priced solve against the whole linear program."""

import time
from functools import cache

import numpy as np
import pytest

from lian_engine.backbone.registration import pool
from lian_engine.graph.layers import FORBIDDING_PENALTY
from lian_engine.pipeline import register_and_learn
from lian_engine.run import Run
from lian_engine.solve import solvers
from lian_engine.solve.smooth import SHARPNESS, smooth, without_own_bids
from lian_engine.solve.solvers import price, solve
from tests.engine.graphs import as_graph, cold_start, enumerate_paths, random_puzzle, warm_start, whole_program
from tests.engine.proteins import measure

SEEDS = range(10)
SOLVERS = [("lian1", FORBIDDING_PENALTY), ("lian2", 5.0), ("lian2", 1.0)]
CLOSE = 1e-3

pytestmark = pytest.mark.usefixtures("route")


@cache
def case(seed, penalty):
    puzzle = random_puzzle(seed, penalty)
    graph = as_graph(puzzle)
    return graph, enumerate_paths(puzzle), whole_program(graph)


@pytest.mark.parametrize("penalty", [FORBIDDING_PENALTY, 5.0])
def test_the_random_graphs_have_both_integral_and_fractional_relaxations(penalty):
    gaps = np.array([case(seed, penalty)[1].penalised.min() - case(seed, penalty)[2] for seed in SEEDS])
    assert (gaps > 0.05).sum() >= 3
    assert (abs(gaps) < 1e-6).sum() >= 2


@pytest.mark.parametrize("seed", SEEDS)
def test_path_solver_finds_the_cheapest_path_whatever_it_reuses(seed):
    graph, paths, _ = case(seed, FORBIDDING_PENALTY)
    found = solve(graph, "path", cold_start(graph), Run())
    assert paths.row_of(found.path) == paths.costs.argmin()
    assert found.objective == found.bound == pytest.approx(paths.costs.min())


@pytest.mark.parametrize("start", [warm_start, cold_start])
@pytest.mark.parametrize("seed", SEEDS)
def test_exact_solver_finds_the_cheapest_path_that_reuses_nothing(seed, start):
    graph, paths, _ = case(seed, FORBIDDING_PENALTY)
    allowed = np.where(paths.usage.max(axis=1) <= 1, paths.costs, np.inf)
    found = solve(graph, "exact", start(graph), Run())
    assert paths.row_of(found.path) == allowed.argmin()
    assert [found.objective, found.bound] == pytest.approx([allowed.min()] * 2, abs=CLOSE)


@pytest.mark.parametrize(("solver", "penalty"), SOLVERS)
@pytest.mark.parametrize("seed", SEEDS)
def test_lian_is_bracketed_by_its_bound_and_optimal_where_the_relaxation_is(seed, solver, penalty):
    graph, paths, relaxed = case(seed, penalty)
    found, best = solve(graph, solver, warm_start(graph), Run()), paths.penalised.min()
    row = paths.row_of(found.path)
    assert found.objective == pytest.approx(paths.penalised[row], abs=CLOSE)
    assert found.bound == pytest.approx(relaxed, abs=CLOSE)
    assert found.bound - CLOSE <= best <= found.objective + CLOSE
    assert solver == "lian2" or paths.usage[row].max() <= 1
    assert best - relaxed > 1e-6 or found.objective == pytest.approx(best, abs=CLOSE)


@pytest.mark.parametrize("seed", SEEDS)
def test_among_many_rivals_rounding_gives_a_valid_path_and_its_true_cost(seed, monkeypatch):
    monkeypatch.setattr(solvers, "FEW_RIVALS", 0)
    graph, paths, _ = case(seed, FORBIDDING_PENALTY)
    found = solve(graph, "lian1", warm_start(graph), Run())
    row = paths.row_of(found.path)
    assert found.objective == pytest.approx(paths.penalised[row], abs=CLOSE)
    assert paths.usage[row].max() <= 1


def test_lian2_reuses_a_root_where_that_is_worth_the_penalty():
    graph, paths, _ = case(0, 1.0)
    assert paths.usage[paths.row_of(solve(graph, "lian2", warm_start(graph), Run()).path)].max() > 1


@pytest.mark.parametrize("seed", SEEDS)
def test_a_solver_out_of_time_still_gives_a_valid_path_and_a_true_bound(seed):
    graph, paths, _ = case(seed, FORBIDDING_PENALTY)
    found = solve(graph, "exact", cold_start(graph), Run(deadline=time.monotonic() - 1, grace=60))
    row = paths.row_of(found.path)
    assert found.timed_out
    assert paths.usage[row].max() <= 1
    assert found.objective == pytest.approx(paths.costs[row])
    assert found.bound <= paths.penalised.min() + CLOSE


@pytest.mark.parametrize("penalty", [FORBIDDING_PENALTY, 2.0])
@pytest.mark.parametrize("seed", range(4))
def test_pricing_from_nothing_reaches_the_whole_program_s_optimum(seed, penalty):
    graph = as_graph(random_puzzle(seed, penalty, residues=12, roots=9, peaks=4))
    found = price(graph, cold_start(graph), Run())
    assert [found.flow.objective, found.bound] == pytest.approx([whole_program(graph)] * 2, abs=CLOSE)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [{"lost": 0.3, "junk": 0.2}, {"table": ("CA", "CA-1"), "preceding_noise": (0.2, 0.2, 0.2)}],
    ids=["lists", "table"],
)
def test_pricing_a_protein_s_graph_reaches_the_whole_program_s_optimum_on_a_part_of_it(settings):
    job = measure(**settings).job
    last = register_and_learn(job, pool(job)[0], Run())[1]
    graph = last.costed.graph
    found = price(graph, last.smoothed, Run())
    assert [found.flow.objective, found.bound] == pytest.approx([whole_program(graph)] * 2, abs=CLOSE)
    assert found.part.size < graph.size / 2


def test_giving_back_own_bids_brings_the_probabilities_nearer_to_those_over_all_valid_paths():
    errors = []
    for seed in range(20):
        puzzle = random_puzzle(seed, FORBIDDING_PENALTY, roots=6, peaks=0)
        weak_links = [np.where(np.isfinite(each), each / 10, 0) for each in puzzle.edges]
        puzzle = puzzle._replace(nodes=[2 * each for each in puzzle.nodes], edges=weak_links)
        graph, paths = as_graph(puzzle), enumerate_paths(puzzle)
        weights = np.exp(-paths.costs) * (paths.usage <= 1).all(axis=1)
        plain = smooth(graph, np.zeros(len(graph.penalties)), SHARPNESS, 10, 0.001, Run())

        def error(found, paths=paths, weights=weights):
            exact = weights @ (paths.groupings[:, found.residue] == found.grouping) / weights.sum()
            return np.abs(found.probability - exact).sum()

        errors.append((error(plain), error(without_own_bids(graph, plain, np.arange(12) // 2, 1.0, Run()))))
    plain, truer = np.mean(errors, axis=0)
    assert truer < 0.7 * plain
