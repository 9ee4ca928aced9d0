"""Fit the weights of side_chains/atom_confidence.py: `python -m benchmarks.fit_side_chain_calibration [DRAWS]`.

It assigns proteins of the tune split from random mixes of lists and faults. It prints the logistic regression of being
right on each shift's features, among those whose backbone is sure and whose lists are in no doubt: first for the
chosen shifts, then the runners-up.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.cases import Plan, shared_folder
from benchmarks.fit_calibration import print_fit
from benchmarks.scoring import Truth, puts_right, simulated_truth, verdicts
from benchmarks.side_chains import entries, varied_case
from lian_engine.backbone.registration import pool
from lian_engine.maths import Floats
from lian_engine.model.protein import Protein
from lian_engine.model.result import SURE, Shift
from lian_engine.pipeline import assign_backbone
from lian_engine.run import Run
from lian_engine.side_chains.aliphatic import AliphaticAssignment
from lian_engine.side_chains.atom_confidence import RUNNER_UP_WEIGHTS, WEIGHTS
from lian_engine.side_chains.side_chain_result import find_aliphatic
from lian_engine.simulate import Simulation


def judged_features(make: Callable[[], Simulation]) -> tuple[Floats, Floats]:
    """The chosen shifts and the runners-up each get a table. A shift's row is 1 if it is right, then its features."""
    simulation = make()
    job, (peaks, _) = simulation.job, pool(simulation.job)
    backbone = assign_backbone(job, peaks, Run())
    assert backbone.known
    found, _ = find_aliphatic(job, backbone.known.peaks, backbone.result, Run())
    if any(axis.doubt for each in found.lists for axis in each.peaks.axes):  # A rule caps what these show.
        found = found._replace(choices=[])
    given = {(shift.residue, shift.atom) for shift in backbone.result.shifts}
    truth = {key: shift for key, shift in simulated_truth(simulation)[0].items() if key not in given}
    return _of_chosen(found, job.protein, truth), _of_runners_up(found, job.protein, truth)


def _of_chosen(found: AliphaticAssignment, protein: Protein, truth: Truth) -> Floats:
    rows = []
    for shift, is_right in verdicts(found.shifts(protein), truth):
        choice = next(each for each in found.choices if each.proposals.expected.letter == shift.type)
        row = choice.proposals.residue.tolist().index(shift.residue - protein.first_residue)
        place = row, choice.proposals.expected.atoms.index(shift.atom)
        if choice.backbone_confidence[place] >= SURE:
            rows.append([is_right, *(choice.features[name][place] for name in WEIGHTS)])
    return np.reshape(rows, (-1, 1 + len(WEIGHTS)))


def _of_runners_up(found: AliphaticAssignment, protein: Protein, truth: Truth) -> Floats:
    chosen, rows = {(shift.residue, shift.atom): shift for shift in found.shifts(protein)}, []
    for choice in found.choices:
        expected, others = choice.proposals.expected, choice.runners_up
        for at, (row, atom) in enumerate(zip(others.row, others.atom, strict=True)):
            number = protein.numbers[choice.proposals.residue[row]]
            shift = Shift(number, expected.letter, expected.atoms[atom], others.shifts[at, atom], 0.0, 0.0)
            if (
                choice.backbone_confidence[row].max() >= SURE
                and (is_right := puts_right(shift, chosen, truth)) is not None
            ):
                rows.append([is_right, *(others.features[name][at] for name in RUNNER_UP_WEIGHTS)])
    return np.reshape(rows, (-1, 1 + len(RUNNER_UP_WEIGHTS)))


def main() -> None:
    plan, draws = Plan(shared_folder(), split="tune"), int(sys.argv[1]) if sys.argv[1:] else 5
    runs = [partial(varied_case, plan.shared, entry, seed) for entry in entries(plan, 1000) for seed in range(draws)]
    with ProcessPoolExecutor() as workers:
        judged = list(workers.map(judged_features, runs))
    for rows, weights in zip(zip(*judged, strict=True), (WEIGHTS, RUNNER_UP_WEIGHTS), strict=True):
        print_fit(np.vstack(rows), list(weights), len(runs))


if __name__ == "__main__":
    main()
