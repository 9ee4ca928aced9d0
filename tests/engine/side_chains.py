"""A small protein with side-chain lists, and its result held against the truth."""

from functools import cache

import numpy as np

from benchmarks.scoring import is_counted, simulated_truth, verdicts
from lian_engine import Protein, assign
from lian_engine.model.molecule import element_of
from lian_engine.model.result import SURE
from lian_engine.simulate import Settings, simulate
from lian_engine.simulate.true_shifts import sample_side_chains
from tests.engine.proteins import FOUR_LISTS, true_shifts

PROTEIN = Protein("MSEKITVYFNGKDLEVPADATWRQLKGMIAEHSGVNTDQF", first_residue=11)
USUAL = ("HBHA(CO)NH", "H(CCO)NH", "C(CO)NH", "HCCH-TOCSY")
NOISE = 0.04, 0.004, 0.06


@cache
def measured(lists=USUAL, **settings):
    shifts, settings = true_shifts(PROTEIN), {"side_chain_amides": True, "junk": 0.05, "noise": NOISE} | settings
    side_chains = sample_side_chains(PROTEIN.sequence, np.random.default_rng([1, 1]), shifts)
    return simulate(PROTEIN, shifts, Settings(experiments=FOUR_LISTS + lists, **settings), 1, side_chains)


@cache
def solved(lists=USUAL, **settings):
    simulation = measured(lists, **settings)
    return simulation, assign(simulation.job)


def shifts_of(result):
    return {(shift.residue, shift.atom): shift for chain in result.side_chains for shift in chain.shifts}


def judged(simulation, result):
    return list(verdicts(shifts_of(result).values(), simulated_truth(simulation)[0]))


def share_right(simulation, result):
    """Of HA and the aliphatic atoms beyond CB that some peak shows."""
    right = [each for each in judged(simulation, result) if each.is_right]
    return sum(is_counted(each.shift.type, each.shift.atom) for each in right) / simulated_truth(simulation)[1]


def sure_atoms(result, element):
    """How many of the side chains' carbons, or of their protons, are sure."""
    return sum(each.confidence >= SURE and element_of(each.atom) == element for each in shifts_of(result).values())


def sure_and_wrong(simulation, result):
    return [each.shift for each in judged(simulation, result) if each.shift.confidence >= SURE and not each.is_right]
