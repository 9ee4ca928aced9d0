"""Fit the weights of confidence/calibration.py: `python -m benchmarks.fit_calibration [DRAWS]`.

It assigns proteins of the tune split under random mixes of experiments and faults, from seven degraded lists, and from
sparse lists, also joined into proteins of up to 750 residues. It prints the logistic regression of being right on each
placement's features.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.cases import DEGRADED, Plan, shared_folder, simulate_entry
from benchmarks.unseen import STYLES, long_entries, sparse_case, varied_case
from lian_engine.backbone.registration import pool
from lian_engine.confidence.calibration import WEIGHTS
from lian_engine.learn.placement_confidence import features_on
from lian_engine.maths import Floats
from lian_engine.model.atoms import SAME_SHIFTS
from lian_engine.pipeline import choose_path, register_and_learn
from lian_engine.run import Run
from lian_engine.simulate import Simulation

LONGEST = 200
"""No protein that is taken singly has more residues."""


def simulations(shared: Path, draws: int) -> list[Callable[[], Simulation]]:
    """The long ones come first, so that none is left to run alone at the end."""
    plan = Plan(shared, split="tune")
    long, short = list(long_entries(plan))[::-1], plan.entries(1000, lambda entry: len(entry.sequence) <= LONGEST)
    return [
        *(partial(sparse_case, *each) for each in product(long, STYLES, range(draws))),
        *(partial(sparse_case, entry, STYLES[1], 0) for entry in short),
        *(partial(simulate_entry, entry, DEGRADED, 0) for entry in short),
        *(partial(varied_case, *each) for each in product(short, range(2 * draws))),
    ]


def placements(make: Callable[[], Simulation]) -> Floats:
    """A row for each placed residue: 1 if it is right, then its features."""
    simulation = make()
    known, last = register_and_learn(simulation.job, pool(simulation.job)[0], Run())
    path = choose_path(simulation.job, known, last, Run())[1]
    found = last.grouped.roots.position[path.root]
    truths = simulation.shifts[:, :2], np.column_stack([simulation.peak_nitrogens, simulation.shifts[:, 1]])
    right = np.any([(np.abs(found - truth) <= SAME_SHIFTS.amide).all(axis=1) for truth in truths], axis=0)
    features = features_on(path, known, last)
    return np.column_stack([right, *(features[name] for name in WEIGHTS)])[path.root >= 0]


def main() -> None:
    runs = simulations(shared_folder(), int(sys.argv[1]) if sys.argv[1:] else 2)
    with ProcessPoolExecutor() as workers:
        print_fit(np.vstack(list(workers.map(placements, runs))), list(WEIGHTS), len(runs))


def print_fit(rows: Floats, names: list[str], runs: int) -> None:
    """The logistic regression of the first column on the others."""
    right, features = rows[:, 0], rows[:, 1:]

    def loss(weights: Floats) -> float:
        return float(np.logaddexp(0, (1 - 2 * right) * (features @ weights)).sum() + weights @ weights)

    weights = minimize(loss, np.zeros(features.shape[1])).x
    sure = expit(features @ weights) >= 0.95
    print(f"{runs} runs: {len(right)} judged, {int((1 - right).sum())} wrong.")
    print(f"Sure: {sure.sum()}, of which {int((1 - right[sure]).sum())} wrong.")
    print("WEIGHTS =", dict(zip(names, weights.round(2).tolist(), strict=True)))


if __name__ == "__main__":
    main()
