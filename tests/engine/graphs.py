"""Small random graphs, and oracles for them that share no code with the solvers."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, lil_array

from lian_engine.graph.layers import DUMMY, Graph, Stage
from lian_engine.run import Run
from lian_engine.solve.smooth import smooth


class Puzzle(NamedTuple):
    """The published form: layers of nodes, the dummy first, with a table of edge costs between neighbours."""

    layers: list
    nodes: list
    edges: list
    uses: np.ndarray
    penalties: np.ndarray


def random_puzzle(seed, penalty, residues=5, roots=4, peaks=2):
    """Two rival groupings a root, too few roots to go round, and some peaks that several roots want."""
    rng, count = np.random.default_rng(seed), 2 * roots
    uses = np.zeros((count + 1, roots + peaks))
    uses[np.arange(count), np.arange(count) // 2] = 1
    uses[:count, roots:] = rng.random((count, peaks)) < 0.25
    layers = [np.append(DUMMY, rng.choice(count, 4, replace=False)) for _ in range(residues)]
    nodes = [np.append(0, rng.normal(-2, 1, 4)) for _ in layers]
    edges = [
        np.pad(np.where(rng.random((4, 4)) < 0.3, np.inf, rng.normal(-1, 3, (4, 4))), ((1, 0), (1, 0)))
        for _ in layers[1:]
    ]
    return Puzzle(layers, nodes, edges, uses, np.full(roots + peaks, float(penalty)))


def as_graph(puzzle):
    tables = [np.zeros((1, len(puzzle.layers[0]))), *puzzle.edges, np.zeros((len(puzzle.layers[-1]), 1))]
    stages = []
    for k, table in enumerate(tables):
        tails, heads = np.nonzero(np.isfinite(table))
        stages.append(Stage(tails, heads, table[tails, heads], table.shape, shared=k % 2 == 1))
        if k < len(puzzle.layers):
            size = len(puzzle.layers[k])
            stages.append(Stage(np.arange(size), np.arange(size), puzzle.nodes[k], (size, size), puzzle.layers[k]))
    return Graph(tuple(stages), csr_array(puzzle.uses), puzzle.penalties)


class Paths(NamedTuple):
    """Every path, one a row."""

    groupings: np.ndarray
    costs: np.ndarray
    usage: np.ndarray
    penalised: np.ndarray

    def row_of(self, path):
        (row,) = np.flatnonzero((self.groupings == path).all(axis=1))
        return row


def enumerate_paths(puzzle):
    choices = np.array(list(product(*(range(len(layer)) for layer in puzzle.layers))))
    groupings = np.column_stack([layer[choices[:, k]] for k, layer in enumerate(puzzle.layers)])
    costs = sum(nodes[choices[:, k]] for k, nodes in enumerate(puzzle.nodes))
    costs = costs + sum(edges[choices[:, k], choices[:, k + 1]] for k, edges in enumerate(puzzle.edges))
    groupings, costs = groupings[np.isfinite(costs)], costs[np.isfinite(costs)]
    usage = puzzle.uses[groupings].sum(axis=1)
    return Paths(groupings, costs, usage, costs + np.maximum(usage - 1, 0) @ puzzle.penalties)


def whole_program(graph):
    """The optimum of the linear relaxation with a column for every arc, by scipy."""
    resources, costs = len(graph.penalties), np.concatenate([stage.costs for stage in graph.stages])
    starts = np.cumsum([0, graph.stages[0].shape[0], *(stage.shape[1] for stage in graph.stages)])
    balance, usage = lil_array((starts[-1], len(costs) + resources)), np.zeros((resources, len(costs)))
    first = 0
    for k, stage in enumerate(graph.stages):
        arcs = first + np.arange(len(stage.costs))
        balance[starts[k] + stage.tails, arcs], balance[starts[k + 1] + stage.heads, arcs] = 1, -1
        if stage.groupings is not None:
            usage[:, arcs] = graph.uses.toarray()[stage.groupings].T
        first += len(arcs)
    supply = np.zeros(starts[-1])
    supply[0], supply[starts[-2]] = 1, -1
    limits = csr_array(np.hstack([usage, -np.eye(resources)]))
    found = linprog(np.append(costs, graph.penalties), limits, np.ones(resources), balance.tocsr(), supply)
    assert found.success
    return found.fun


def warm_start(graph):
    return smooth(graph, np.zeros(len(graph.penalties)), 1.5, 4, 0.01, Run())


def cold_start(graph):
    """No prices and no likely vertices, so that pricing has to find every column."""
    start = smooth(graph, np.zeros(len(graph.penalties)), 1.0, 0, 0.0, Run())
    return replace(start, vertices=[np.zeros_like(row) for row in start.vertices])
