"""Sums over all paths against enumeration."""

from functools import reduce

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from lian_engine.graph.paths import PathSums, RepeatedSums
from lian_engine.run import Run
from lian_engine.solve.smooth import smooth
from tests.engine.graphs import as_graph, enumerate_paths, random_puzzle


def repeated_sums(graph):
    """As a function of the prices."""
    sum_at = RepeatedSums(graph.flat, 1.0, np.zeros(len(graph.layers)))
    return lambda prices: sum_at(graph.uses[graph.flat.groupings] @ prices)


def with_proline(puzzle, residue):
    """That residue can only take the dummy."""
    layers, nodes, edges = list(puzzle.layers), list(puzzle.nodes), list(puzzle.edges)
    layers[residue], nodes[residue] = layers[residue][:1], nodes[residue][:1] + 0.7
    edges[residue - 1 : residue] = [table[:, :1] + 0.3 for table in edges[residue - 1 : residue]]
    edges[residue : residue + 1] = [table[:1] - 0.2 for table in edges[residue : residue + 1]]
    return puzzle._replace(layers=layers, nodes=nodes, edges=edges)


def enumerated(puzzle, prices):
    paths = enumerate_paths(puzzle)
    scores = -paths.costs - paths.usage @ prices
    chances = [softmax(scores) @ (paths.groupings[:, [k]] == layer) for k, layer in enumerate(puzzle.layers)]
    return logsumexp(scores), np.concatenate(chances)


@pytest.mark.parametrize("seed", range(6))
def test_stage_by_stage_sum_is_that_of_every_path(seed):
    puzzle, prices = random_puzzle(seed, 5), np.random.default_rng(seed).uniform(0, 4, 6)
    graph = as_graph(puzzle)
    found, (log_total, chances) = PathSums(graph)(prices), enumerated(puzzle, prices)
    assert found.log_total == pytest.approx(log_total)
    assert found.placements == pytest.approx(chances)
    assert [row.sum() for row in graph.by_stage(found.vertices)] == pytest.approx([1] * len(graph.stages))


@pytest.mark.parametrize("seed", range(6))
def test_repeated_sum_is_that_of_every_path_as_prices_creep_and_leap(seed):
    puzzle, rng = random_puzzle(seed, 5), np.random.default_rng(seed)
    sum_at = repeated_sums(as_graph(puzzle))
    for highest in (1, 1, 4, 100, 0, 2):
        prices = rng.uniform(0, highest, 6)
        (found_total, found), (log_total, chances) = sum_at(prices), enumerated(puzzle, prices)
        assert found_total == pytest.approx(log_total, abs=1e-9)
        assert found == pytest.approx(chances, abs=1e-9)


def test_a_total_beyond_the_range_of_floats_is_summed():
    puzzle = random_puzzle(0, 5, residues=6)
    puzzle = puzzle._replace(nodes=[nodes - 200 for nodes in puzzle.nodes])
    sum_at = repeated_sums(as_graph(puzzle))
    for prices in np.zeros(6), np.arange(6.0):
        log_total, chances = enumerated(puzzle, prices)
        assert log_total > 1000
        assert np.hstack(sum_at(prices)) == pytest.approx(np.append(log_total, chances))


@pytest.mark.parametrize("prolines", [[0], [2], [5], [1, 2], [1, 4], range(6)], ids=str)
@pytest.mark.parametrize("earned", [0, 200, -200])
def test_prolines_anywhere_in_the_chain_leave_the_repeated_sum_that_of_every_path(prolines, earned):
    puzzle, prices = reduce(with_proline, prolines, random_puzzle(0, 5, residues=6)), np.arange(6.0)
    puzzle = puzzle._replace(nodes=[nodes - earned for nodes in puzzle.nodes])
    assert np.hstack(repeated_sums(as_graph(puzzle))(prices)) == pytest.approx(np.hstack(enumerated(puzzle, prices)))


@pytest.mark.parametrize("seed", range(6))
def test_what_is_marked_in_a_subgraph_gives_the_same_paths_in_the_whole_graph(seed):
    graph, rng = as_graph(random_puzzle(seed, 5)), np.random.default_rng(seed)
    vertices = PathSums(graph)(np.zeros(6)).vertices
    part = graph.subgraph(graph.by_stage(vertices > 0.01))
    marks = [rng.random(stage.shape[1]) < 0.9 for stage in part.stages]
    narrowed, direct = part.subgraph(marks), graph.subgraph(graph.marked_in(part, marks))
    assert narrowed.size == direct.size < graph.size
    assert all(np.array_equal(a.costs, b.costs) for a, b in zip(narrowed.stages, direct.stages, strict=True))


@pytest.mark.parametrize("seed", range(6))
def test_smoothing_uses_each_root_at_most_once_on_average(seed):
    puzzle = random_puzzle(seed, 500)
    found = smooth(as_graph(puzzle), np.zeros(6), 1.0, 8, 0.001, Run())
    usage = found.probability @ puzzle.uses[found.grouping]
    assert usage.max() < 1.05
    assert usage[found.prices > 0.1] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_drawn_paths_have_each_pair_of_neighbours_as_often_as_all_paths_do(seed):
    puzzle, prices = random_puzzle(seed, 5), np.random.default_rng(seed).uniform(0, 4, 6)
    paths, drawn = enumerate_paths(puzzle), PathSums(as_graph(puzzle)).draw(prices, 20_000)
    chances = softmax(-paths.costs - paths.usage @ prices)
    for k in range(drawn.shape[1] - 1):
        for pair in np.unique(paths.groupings[:, k : k + 2], axis=0):
            expected = chances @ (paths.groupings[:, k : k + 2] == pair).all(axis=1)
            assert (drawn[:, k : k + 2] == pair).all(axis=1).mean() == pytest.approx(expected, abs=0.015)
