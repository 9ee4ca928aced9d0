"""Fit the weights of side_chains/calibration.py: `python -m benchmarks.fit_side_chain_calibration [DRAWS]`.

It assigns proteins of the tune split from random mixes of lists and faults. It prints the logistic regression of being
right on each shift's signs, among those whose backbone is sure.
"""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.cases import Plan
from benchmarks.fit_calibration import print_fit
from benchmarks.side_chain_scoring import simulated_truth, verdicts
from benchmarks.side_chains import entries, varied_case
from lian_engine.maths import Floats
from lian_engine.model.result import SURE
from lian_engine.pipeline import assign_backbone
from lian_engine.register.pooling import pool
from lian_engine.side_chains.calibration import WEIGHTS
from lian_engine.side_chains.describe import find_aliphatic
from lian_engine.simulate import Simulation


def judged_signs(make: Callable[[], Simulation]) -> Floats:
    """A row for each shift: 1 if it is right, then its signs."""
    simulation = make()
    job, (peaks, _) = simulation.job, pool(simulation.job)
    backbone = assign_backbone(job, peaks)
    found, rows = find_aliphatic(job, peaks, backbone)[0], []
    given = {(shift.residue, shift.atom) for shift in backbone.shifts}
    for shift, is_right in verdicts(found.shifts(job.protein), simulated_truth(simulation)[0]):
        choice = next(each for each in found.choices if each.readings.expected.letter == shift.type)
        row = choice.readings.residue.tolist().index(shift.residue - job.protein.first_residue)
        place = row, choice.readings.expected.atoms.index(shift.atom)
        if choice.trust[place] >= SURE and (shift.residue, shift.atom) not in given:
            rows.append([is_right, *(choice.signs[name][place] for name in WEIGHTS)])
    return np.reshape(rows, (-1, 1 + len(WEIGHTS)))


def main() -> None:
    if "LIAN_SHARED" not in os.environ:
        sys.exit("Set LIAN_SHARED to the folder that holds data/bmrb.")
    plan, draws = Plan(Path(os.environ["LIAN_SHARED"]), split="tune"), int(sys.argv[1]) if sys.argv[1:] else 3
    runs = [partial(varied_case, plan.shared, entry, seed) for entry in entries(plan, 1000) for seed in range(draws)]
    with ProcessPoolExecutor() as workers:
        print_fit(np.vstack(list(workers.map(judged_signs, runs))), list(WEIGHTS), len(runs))


if __name__ == "__main__":
    main()
