"""Fit the weights of confidence/calibration.py: `python -m benchmarks.fit_calibration [--structures] [DRAWS]`.

It assigns proteins of the tune split under random mixes of experiments and faults, from seven degraded lists, and from
sparse lists, also joined into proteins of up to 750 residues. It prints the logistic regression of being right on each
placement's features.

With --structures, it fits what a prediction changes of those weights. The proteins are then those with a structure that
the networks were not fitted to. Some get a homologue's or a wrong domain, and more have thin data, as users' do.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.cases import DEGRADED, Plan, shared_folder, simulate_entry
from benchmarks.knowledge import HNCA_ALONE, LIKE_DDAH
from benchmarks.structure_corpus import Modelled, for_fitting, readable, with_homologues
from benchmarks.unseen import STYLES, long_entries, sparse_case, varied_case
from benchmarks.with_structures import DEGRADED_ON_CA, FAR_APART, WRONG_SHARE, refolded, well_assigned, with_structure
from lian_engine.backbone.registration import pool
from lian_engine.confidence.calibration import WEIGHTS, WITH_A_PREDICTION
from lian_engine.learn.placement_confidence import features_on
from lian_engine.maths import Floats
from lian_engine.model.atoms import SAME_SHIFTS
from lian_engine.model.structure import Structure
from lian_engine.pipeline import choose_path, register_and_learn
from lian_engine.run import Run
from lian_engine.simulate import Settings, Simulation

LONGEST = 200
"""No protein that is taken singly has more residues."""
HARDLY_LINKED = replace(LIKE_DDAH, experiments=DEGRADED_ON_CA.experiments)
THIN = DEGRADED_ON_CA, HNCA_ALONE, LIKE_DDAH, HARDLY_LINKED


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


def simulations_with_structures(shared: Path, draws: int) -> list[Callable[[], Simulation]]:
    pairs = well_assigned(for_fitting(shared, "tune"))
    homologues = well_assigned([each for each in with_homologues(shared, pairs) if each.method == "homologue"])
    pairs, homologues = ([each for each, _ in readable(shared, kind)] for kind in (pairs, homologues))
    by_crystals = [each for each in pairs if each.method != "nmr"]
    joined = [by_crystals[start : start + count] for count in (4, 3) for start in range(0, len(by_crystals), count)]
    runs: list[Callable[[], Simulation]] = []
    runs += [partial(joined_case, chain, shared, thin, draw) for chain in joined for draw, thin in enumerate(THIN[1:])]
    for each in pairs + homologues:
        makers = [partial(varied_case, each.entry, draw) for draw in range(2 * draws)]
        makers += [partial(simulate_entry, each.entry, thin, 100 + draw) for thin in THIN for draw in range(draws // 2)]
        runs += [partial(_modelled, make, each, shared, 0.0) for make in makers]
    for each in by_crystals:
        runs.append(partial(_modelled, partial(simulate_entry, each.entry, THIN[0], 200), each, shared, WRONG_SHARE))
    return runs


def _modelled(make: Callable[[], Simulation], pair: Modelled, shared: Path, wrong_share: float) -> Simulation:
    simulation = make()
    structure = pair.structure(shared, protein := simulation.job.protein)
    return with_structure(simulation, refolded(wrong_share, structure, protein, shared) if wrong_share else structure)


def joined_case(pairs: list[Modelled], shared: Path, settings: Settings, draw: int) -> Simulation:
    """Proteins joined end to end, whose structures lie well clear of each other."""
    letters, atoms, positions = "", [], []
    for place, structure in enumerate(each.structure(shared) for each in pairs):
        atoms += [(number + len(letters), name) for number, name in structure.atoms]
        positions.append(structure.positions + FAR_APART * place)
        letters += structure.sequence
    sequence, shifts = "".join(each.entry.sequence for each in pairs), np.vstack([each.entry.shifts for each in pairs])
    simulation = simulate_entry(replace(pairs[0].entry, sequence=sequence, shifts=shifts), settings, len(pairs) + draw)
    return with_structure(simulation, Structure("joined", letters, tuple(atoms), np.vstack(positions)))


def placements(make: Callable[[], Simulation]) -> dict[str, Floats]:
    """The features of each placed residue, whether it is "right", and the "share" of its chain that is predicted."""
    simulation = make()
    known, last = register_and_learn(simulation.job, pool(simulation.job)[0], Run())
    path = choose_path(simulation.job, known, last, Run())[1]
    found = last.grouped.roots.position[path.root]
    truths = simulation.shifts[:, :2], np.column_stack([simulation.peak_nitrogens, simulation.shifts[:, 1]])
    right = np.any([(np.abs(found - truth) <= SAME_SHIFTS.amide).all(axis=1) for truth in truths], axis=0)
    features = features_on(path, known, last)
    features |= {"right": right, "share": np.full(len(right), features["predicted"].mean())}
    return {name: values[path.root >= 0] for name, values in features.items()}


def main() -> None:
    has_structures, draws = "--structures" in sys.argv, int(sys.argv[-1]) if sys.argv[-1].isdecimal() else 2
    runs = (simulations_with_structures if has_structures else simulations)(shared_folder(), draws)
    with ProcessPoolExecutor() as workers:
        found = list(workers.map(placements, runs))
    columns = {name: np.concatenate([each[name] for each in found]) for name in found[0]}
    names, start = list(WITH_A_PREDICTION if has_structures else WEIGHTS), np.zeros(len(columns["right"]))
    features = np.column_stack([columns[name] for name in names])
    if has_structures:
        start = np.sum([weight * columns[name] for name, weight in WEIGHTS.items()], axis=0)
        features *= columns["share"][:, None]
    print_fit(np.column_stack([columns["right"], features]), names, len(runs), start)


def print_fit(rows: Floats, names: list[str], runs: int, start: Floats | float = 0.0) -> None:
    """The logistic regression of the first column on the others, as an addition to the log odds `start`."""
    right, features = rows[:, 0], rows[:, 1:]

    def loss(weights: Floats) -> float:
        return float(np.logaddexp(0, (1 - 2 * right) * (start + features @ weights)).sum() + weights @ weights)

    weights = minimize(loss, np.zeros(features.shape[1])).x
    sure = expit(start + features @ weights) >= 0.95
    print(f"{runs} runs: {len(right)} judged, {int((1 - right).sum())} wrong.")
    print(f"Sure: {sure.sum()}, of which {int((1 - right[sure]).sum())} wrong.")
    print("The weights:", dict(zip(names, weights.round(2).tolist(), strict=True)))


if __name__ == "__main__":
    main()
