"""A small simulated protein, and ways to change its job and to read a result against the truth."""

from dataclasses import replace

import numpy as np

from lian_engine import Knowledge, Options, Placement, Protein, assign
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.result import SURE
from lian_engine.simulate import Settings, simulate
from lian_engine.simulate.simulation import EXAMPLE_PROTEIN
from lian_engine.simulate.true_shifts import sample_shifts

PROTEIN = Protein("MSEKITVYFNGKDLEVPADATWRQLKGMIA", first_residue=11)
LONGER = EXAMPLE_PROTEIN
FOUR_LISTS = ("HSQC", "HNCO", "HNCACB", "CBCA(CO)NH")
TABLE = ("CA", "CB", "C", "CA-1", "CB-1", "C-1")
N, H, CA, CB, C = range(5)


def true_shifts(protein=PROTEIN, seed=1):
    return sample_shifts(protein.sequence, np.random.default_rng(seed))


def measure(protein=PROTEIN, shifts=None, seed=1, **settings):
    settings = {"experiments": FOUR_LISTS, "noise": (0.04, 0.004, 0.06)} | settings
    return simulate(protein, true_shifts(protein, seed) if shifts is None else shifts, Settings(**settings), seed)


def knowing(simulation, options=None, **knowledge):
    return assign(replace(simulation.job, knowledge=Knowledge(**knowledge), options=options or Options()))


def with_options(simulation, **options):
    return assign(replace(simulation.job, options=Options(**options)))


def with_list(job, index, **changes):
    return replace(job, lists=[replace(item, **changes) if k == index else item for k, item in enumerate(job.lists)])


def index_of(simulation, number):
    return simulation.job.protein.numbers.index(number)


def amide(simulation, number):
    """Where the residue's peak is."""
    index = index_of(simulation, number)
    return float(simulation.peak_nitrogens[index]), float(simulation.shifts[index, H])


def placement(simulation, number, at=None):
    """The residue, paired with its own amide or with that of the residue `at`."""
    return Placement(number, *amide(simulation, number if at is None else at))


def residue(result, number):
    return result.residues[result.protein.numbers.index(number)]


def shift(result, number, atom):
    return next((item for item in result.shifts if (item.residue, item.atom) == (number, atom)), None)


def lies_at(found, position):
    return found is not None and abs(found.n - position[0]) < 0.2 and abs(found.h - position[1]) < 0.02


def right(simulation, result):
    return {r.number for r in result.residues if r.is_assigned and lies_at(r.best, amide(simulation, r.number))}


def sure(result):
    return {r.number for r in result.residues if r.is_assigned and r.confidence >= SURE}


def sure_and_wrong(simulation, result):
    return sure(result) - right(simulation, result)


def wrong_sure_shifts(simulation, result):
    return [
        item
        for item in result.shifts
        if item.confidence >= SURE
        and not abs(item.value - simulation.shifts[index_of(simulation, item.residue), BACKBONE.index(item.atom)])
        < (0.04 if item.atom == "H" else 0.5)
    ]


def assert_solved(simulation, result, share=0.9):
    assert len(right(simulation, result)) >= share * np.isfinite(simulation.shifts[:, N]).sum()
    assert not sure_and_wrong(simulation, result)
    assert not wrong_sure_shifts(simulation, result)


def said(result, level="warning"):
    return " ".join(notice.text for notice in result.notices if notice.level == level)


def peak_labels(simulation, result, index):
    """Of one list: each label's own confidence, and whether it names the amide that the peak is of."""
    return [
        (found.confidence * use.chance, simulation.origins[index][use.row].residue == found.number)
        for found in result.residues
        if found.is_assigned
        for use in found.best.peaks
        if use.list == index
    ]
